"""All that strength reduction is told of a site's section. Two equal descriptions have the same result."""

import hashlib
from typing import Annotated

from schemas.settings.base import Label, SettingsTable
from schemas.settings.design import Embankment, Soil

_METHOD_VERSION = 1
"""Raise it when a description comes to be modelled differently, so that the results which were kept go out of date."""


class Columns(SettingsTable):
    """The columns under an embankment. With a `row_spacing_m` they are walls, and otherwise part of composite ground."""

    replacement_ratio: Annotated[float, Label("Replacement ratio m", "面积置换率 m")]
    length_m: Annotated[float, Label("Length", "桩长", "m")]
    friction_deg: Annotated[float, Label("Stone's φp", "填料 φp", "°")]
    cohesion_kpa: Annotated[float, Label("Cohesion cp", "黏聚力 cp", "kPa")]
    cohesive_m: Annotated[float, Label("Length with cp", "计入 cp 的长度", "m")]
    beyond_toe_m: Annotated[float, Label("Treated beyond the toe", "坡脚外加固宽度", "m")]
    row_spacing_m: Annotated[float | None, Label("Spacing across the road", "横向桩间距", "m")] = None


class GroundSection(SettingsTable):
    """An embankment on its layers."""

    horizontal_coefficient: Annotated[float, Label("Horizontal load over weight", "水平荷载与重力之比")] = 0
    embankment: Annotated[Embankment, Label("Embankment", "路堤")]
    layers: Annotated[tuple[Soil, ...], Label("Layers", "土层")]


class SiteSection(SettingsTable):
    """An embankment on its layers, with or without columns."""

    ground: GroundSection
    columns: Columns | None = None

    @property
    def key(self) -> str:
        """The digest under which its result is kept."""
        described = f"{_METHOD_VERSION} {self.model_dump_json(exclude_defaults=True)}"
        return hashlib.sha256(described.encode()).hexdigest()[:32]
