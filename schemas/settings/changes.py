"""Zones and dated design changes (设计变更): settings that hold for only some of a site's piles."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

from schemas.settings.base import Label, SettingsTable, need, number
from schemas.settings.field_types import Chainage, Day, Name, SoilClass
from schemas.settings.lots import Side

Path = tuple[str, ...]
"""Where a setting is within a site's, such as ("pile", "length_m")."""

_STRICTER = {
    ("pile", "length_m"): max,
    ("pile", "diameter_mm"): max,
    ("pile", "sleeve_length_m"): max,
    ("pile", "spacing_m"): min,
    ("pile", "spacing_across_m"): min,
    ("required", "pile_capacity_kn"): max,
    ("required", "composite_capacity_kpa"): max,
    ("required", "cushion_thickness_mm"): max,
    ("required", "safety_factor"): max,
    ("required", "settlement_mm"): min,
    ("tolerance", "sleeve_length_mm"): min,
    ("tolerance", "length_mm"): min,
    ("tolerance", "diameter_mm"): min,
    ("tolerance", "spacing_mm"): min,
}
"""How to pick, of two values of a setting, the one that asks more of the work."""


def asks_more(path: Path, value: Any, than: Any) -> bool:
    """Whether one value of a setting is known to ask more of the work than another.

    >>> asks_more(("pile", "length_m"), 7.5, than=5.5), asks_more(("pile", "spacing_m"), 1.5, than=1.2)
    (True, False)
    """
    if path == ("pile", "encasement"):
        return (value, than) == ("full", "top")
    if not all(isinstance(each, int | float) for each in (value, than)) or value == than:
        return False
    if path == ("required", "cushion_compaction"):
        return bool((value / 100 if value > 1 else value) > than)
    return path in _STRICTER and bool(_STRICTER[path](value, than) == value)


def leaves(table: dict[str, Any], within: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Each value in some nested tables, with its path.

    >>> list(leaves({"pile": {"length_m": 8}, "soil_class": "sand"}))
    [(('pile', 'length_m'), 8), (('soil_class',), 'sand')]
    """
    for key, value in table.items():
        if isinstance(value, dict):
            yield from leaves(value, (*within, key))
        else:
            yield (*within, key), value


def value_at(table: Any, path: Path) -> Any:
    """The value at a path in some nested tables, or None."""
    for key in path:
        table = table.get(key) if isinstance(table, dict) else None
    return table


def nested(values: dict[Path, Any]) -> dict[str, Any]:
    """The nested tables whose `leaves` these are."""
    tables: dict[str, Any] = {}
    for (*within, key), value in values.items():
        table = tables
        for name in within:
            table = table.setdefault(name, {})
        table[key] = value
    return tables


class Overrides(SettingsTable):
    """Settings that differ from a site's. Each table lists only what differs."""

    soil_class: SoilClass | None = None
    platform_height_m: Annotated[float | None, number(0, 10)] = None
    pile: dict[str, Any] = Field(default_factory=dict)
    required: dict[str, Any] = Field(default_factory=dict)
    process: dict[str, Any] = Field(default_factory=dict)
    tolerance: dict[str, Any] = Field(default_factory=dict)
    design: dict[str, Any] = Field(default_factory=dict)
    wrapped: dict[str, Any] = Field(default_factory=dict)
    # Left out of a dump when empty, so that requests which were stored without it still match.
    consolidation: dict[str, Any] = Field(default_factory=dict, exclude_if=lambda table: not table)

    @property
    def values(self) -> dict[Path, Any]:
        """Each value that it sets, by its path."""
        return dict(leaves({name: own for name in Overrides.model_fields if (own := getattr(self, name)) is not None}))


class DesignChange(Overrides):
    """New design values for the piles that are started on or after `first_day`, which settings write as `from`.

    It covers the whole site, or only the piles that are within all of its `chainage`, `side`, `lot` and `zone`.
    """

    model_config = ConfigDict(serialize_by_alias=True)

    ref: Annotated[Name, Label("Reference of the change notice", "变更单号")]
    first_day: Annotated[Day, Field(alias="from"), Label("First day", "起始日期")]
    chainage: Annotated[tuple[Chainage, Chainage] | None, Label("Chainage", "起止里程")] = None
    side: Annotated[Side | None, Label("Side of the centreline", "左右幅")] = None
    lot: Annotated[Name | None, Label("Lot", "检验批")] = None
    zone: Annotated[Name | None, Label("Zone", "分区")] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(
            self.values,
            f"change {self.ref} sets nothing; give its new values, such as the pile length",
            f"变更 {self.ref} 没有任何新值；请填写变更后的参数，如设计桩长",
            "pile.length_m = 7.5",
        )
        need(self.chainage or not self.side, "a change to one side needs its chainage", "分左右幅的变更须填写起止里程")
        need(
            "trial_site" not in self.process,
            "the trial site holds for the whole site, so a change cannot set it",
            "试桩所在工点适用于整个工点，请在工点的工艺参数中填写",
            "process.trial_site",
        )
        return self

    @property
    def covers_site(self) -> bool:
        """Whether it names no stretch, lot or zone."""
        return not (self.chainage or self.lot or self.zone)
