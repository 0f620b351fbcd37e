"""A site's section as strength reduction takes it. x is the offset from the centreline, and y the height above the
ground.
"""

from dataclasses import replace

from design import sections
from design.elements.model import Model, Zone, rectangle
from design.slices import Section, Stratum
from schemas.settings.sections import Columns, GroundSection, SiteSection

THINNEST_WALL_M = 0.1
"""Columns that would make thinner walls make fewer of them instead. Pilebook's own choice."""
_LEAST_HEIGHT_M = 1e-3
_ELEMENTS_A_WALL = 300
"""A shear band must be meshed through each wall that it crosses. This many leave an error of a few per cent."""
_WALL_ELEMENTS = (3000, 12_000)


def wall_places(ground: GroundSection, columns: Columns) -> list[tuple[float, float]]:
    """The two faces of each wall, from left to right.

    There is a wall for each row of columns, and together they take the columns' share of the treated width.
    """
    edge, share = ground.embankment.toe_m + columns.beyond_toe_m, min(columns.replacement_ratio, 1)
    rows = round(edge / (columns.row_spacing_m or edge))
    count = max(min(rows, int(share * edge / THINNEST_WALL_M)), 1)
    pitch = edge / count
    return [((n + (1 - share) / 2) * pitch, (n + (1 + share) / 2) * pitch) for n in range(-count, count)]


def _walls(ground: GroundSection, columns: Columns, base: float) -> tuple[Zone, ...]:
    """The walls, with the sleeve's cohesion down to its end and bare stone below. They weigh what the soil does."""
    tip = max(-columns.length_m, base)
    sleeve_end = max(-columns.cohesive_m, tip)
    return tuple(
        Zone(rectangle(left, right, bottom, top), None, cohesion, sections.tan(columns.friction_deg))
        for left, right in wall_places(ground, columns)
        for top, bottom, cohesion in ((0.0, sleeve_end, columns.cohesion_kpa), (sleeve_end, tip, 0.0))
        if top - bottom > _LEAST_HEIGHT_M
    )


def _composite(ground: GroundSection, columns: Columns) -> Section:
    """The ground with the columns' strength counted by area (3.5.7)."""
    cuts = columns.cohesive_m, columns.length_m
    bare = sections.untreated(ground.embankment, ground.layers, cuts=cuts, beyond_m=columns.beyond_toe_m)

    def with_columns(stratum: Stratum, depth: float) -> Stratum:
        return replace(
            stratum,
            share=columns.replacement_ratio,
            column_cohesion=columns.cohesion_kpa if depth < columns.cohesive_m - 1e-9 else 0.0,
            column_tan_friction=sections.tan(columns.friction_deg),
        )

    return sections.treated(bare, columns.length_m, with_columns)


def model_of(described: SiteSection) -> Model:
    """The model of a section. As with the slip circles, only what reaches `sections.LEAST_DEPTH_M` down counts.

    Without a horizontal load the section is symmetric, and its left half is enough.
    """
    ground, columns = described.ground, described.columns
    zones: tuple[Zone, ...] = ()
    if columns and not columns.row_spacing_m:
        section = _composite(ground, columns)
    else:
        section = sections.untreated(ground.embankment, ground.layers, beyond_m=columns.beyond_toe_m if columns else 0)
        zones = _walls(ground, columns, section.base) if columns else ()
    whole = bool(ground.horizontal_coefficient)
    return Model(
        replace(section, seismic=ground.horizontal_coefficient),
        zones=tuple(zone for zone in zones if whole or zone.corners[0][0] < 0),
        reach=max(-sections.LEAST_DEPTH_M, section.base / 2),
        right=None if whole else 0,
    )


def elements_for(model: Model) -> int | None:
    """How many triangles a model with walls needs; None for any other, which the solver suits by itself."""
    if not model.zones:
        return None
    walls = len({zone.corners[0][0] for zone in model.zones})
    least, most = _WALL_ELEMENTS
    return min(max(_ELEMENTS_A_WALL * walls, least), most)
