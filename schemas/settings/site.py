"""The settings of one site: where it is, its design, and its zones, lots and design changes.

Each field carries its label and unit, from which the settings form and the reference page are drawn.
"""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, model_validator

from schemas.chainage import alignment, same_road
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.road.stationing import Stationing, stationing
from schemas.settings import change_scopes
from schemas.settings.base import Label, SettingsTable, need, number
from schemas.settings.changes import DesignChange, Overrides, Path, asks_more, nested, value_at
from schemas.settings.consolidation import ConsolidationInputs
from schemas.settings.design import DesignInputs
from schemas.settings.field_types import (
    Chainage,
    ChainBreak,
    Datum,
    Name,
    SoilClass,
)
from schemas.settings.lots import Lot, check_lots
from schemas.settings.site_tables import (
    Density,
    LoadTesting,
    MonitoringPlan,
    PileDesign,
    Process,
    Required,
    Sampling,
    Tolerance,
    WrappedDesign,
)
from schemas.wording.text import Text, listing


class ZoneError(ValueError):
    """Carries a zone's id and what is wrong with its settings."""


class ChangeError(ValueError):
    """Carries the references of some design changes, a zone, and what is wrong with the settings that they give there."""


class Zone(Overrides):
    """A part of a site with its own design or soil. Each table lists only what differs from the site's.

    One with a `chainage` has the piles of that stretch for which the schedule names no zone.
    """

    id: Name
    chainage: Annotated[tuple[Chainage, Chainage] | None, Label("Chainage", "起止里程")] = None


class Site(SettingsTable):
    """A site (工点): the unit that is sampled, accepted and handed over."""

    id: Annotated[Name, Label("Site id", "工点编号")]
    name: Annotated[str, Field(max_length=200), Label("Site name", "工点名称")] = ""
    former_ids: Annotated[tuple[Name, ...], Label("Ids before it was renamed; Pilebook keeps these", "曾用编号")] = ()
    standard: Annotated[Literal["resc", "wrapped"], Label("Standard", "执行标准")] = "resc"
    soil_class: Annotated[SoilClass, Label("Soil", "地基土类别")]
    chainage: Annotated[tuple[Chainage, Chainage], Label("Chainage", "起止里程")]
    chain_breaks: Annotated[tuple[ChainBreak, ...], Label("Chain breaks", "断链")] = ()
    depth_datum: Annotated[Datum | None, Label("Crews measure depth from", "深度起算面")] = None
    platform_height_m: Annotated[
        float | None, number(0, 10), Label("Platform height above the pile top", "工作面高出设计桩顶", "m")
    ] = None
    stone_density_t_m3: Annotated[
        float | None,
        number(1, 2.5),
        Label("Bulk density of stone that is delivered by weight", "按吨进场的碎石堆积密度", "t/m³"),
    ] = None
    pile: Annotated[PileDesign, Label("Pile design", "桩体设计")]
    required: Annotated[Required, Label("Design requirements", "设计要求")] = Required()
    process: Annotated[Process, Label("Ranges from the trial", "试桩确定的工艺参数")] = Process()
    tolerance: Annotated[Tolerance, Label("Tolerances set by the design", "设计规定的允许偏差")] = Tolerance()
    sampling: Annotated[Sampling, Label("Share of piles to test", "抽检比例")] = Sampling()
    density: Annotated[Density, Label("Dynamic probes", "动力触探")] = Density()
    load_testing: Annotated[LoadTesting, Label("Load curves", "静载试验取值")] = LoadTesting()
    wrapped: Annotated[WrappedDesign, Label("Design of wrapped columns", "裹体碎石桩设计参数")] = WrappedDesign()
    monitoring: Annotated[MonitoringPlan, Label("Monitoring plan", "监测方案")] = MonitoringPlan()
    consolidation: Annotated[ConsolidationInputs, Label("Consolidation", "固结参数")] = ConsolidationInputs()
    design: Annotated[DesignInputs | None, Label("Design inputs", "设计参数")] = None
    zones: Annotated[tuple[Zone, ...], Label("Zones", "分区")] = ()
    lots: Annotated[tuple[Lot, ...], Label("Inspection lots", "检验批")] = ()
    changes: Annotated[tuple[DesignChange, ...], Label("Design changes", "设计变更")] = ()

    @model_validator(mode="before")
    @classmethod
    def _whole_sack(cls, raw: Any) -> Any:
        wrapped = isinstance(raw, dict) and raw.get("standard") == "wrapped" and isinstance(raw.get("pile"), dict)
        return overlaid({"pile": {"encasement": "full"}}, raw) if wrapped else raw

    @model_validator(mode="after")
    def _on_the_road(self) -> Self:
        need(
            all(self.on_alignment(alignment(end)) for pair in self.chain_breaks for end in pair),
            "a chain break must be on the site's own line",
            "断链桩号须与工点位于同一条路线上",
        )
        need(
            all(self.on_alignment(alignment(end)) for zone in self.zones for end in zone.chainage or ()),
            "a zone's chainage must be on the site's own line",
            "分区的起止里程须与工点位于同一条路线上",
        )
        for chainage in self._stretch_ends():
            if fault := self.road.fault(chainage):
                raise ValueError(fault)
        reached = self.station_m(self.chainage[0])
        for start, end, zone in self.zone_stretches:
            need(
                reached <= start < end <= self.station_m(self.chainage[1]),
                f"zone {zone} must run from a lower chainage to a higher, within the site and clear of the other zones",
                f"分区 {zone} 的终点里程应大于起点里程，且须在工点范围之内、不与其他分区重叠",
            )
            reached = end
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(self.length_m > 0, "the site must end at a higher chainage than it starts", "终点里程应大于起点里程")
        need(
            "platform" not in (self.depth_datum, self.density.depth_datum) or self.platform_height_m is not None,
            "depths from the platform need its height",
            "自工作面起算深度时须填写工作面高度",
            "platform_height_m",
        )
        need(
            self.depth_datum or not self.platform_height_m,
            "with a platform height, say whether depths start at the platform or at the pile top",
            "填写了工作面高度，还须说明深度起算面是施工工作面还是设计桩顶",
            'depth_datum = "platform" / "pile_top"',
        )
        need(
            len({name_key(zone.id) for zone in self.zones}) == len(self.zones), "two zones share an id", "分区编号重复"
        )
        need(
            self.density.ignore_top_m < self.pile.length_m / 2,
            "the loose top that probes leave out is half the pile or more",
            "触探不计入的桩顶松散段不得达到桩长的一半",
            "density.ignore_top_m",
        )
        need(
            self.standard != "wrapped" or not self.design,
            "wrapped columns have design inputs of their own, so leave out those of encased columns",
            "裹体碎石桩请填写“裹体碎石桩设计参数”，而不是筋箍碎石桩的“设计参数”",
            "[sites.design] → [sites.wrapped]",
        )
        if self.design and self.pile.encasement == "full":
            need(
                None not in (self.design.tip_capacity_kpa, self.design.tip_factor),
                "a fully encased pile needs the bearing capacity at its tip, and its factor",
                "全长筋箍桩须填写桩端土承载力和端阻力发挥系数",
                "design.tip_capacity_kpa",
                "design.tip_factor",
            )
        need(
            self.design or not any(zone.design for zone in self.zones),
            "a zone's design needs the site's",
            "请先填写工点的设计参数，分区的设计参数以它为基础",
            "[sites.design]",
        )
        check_lots(self.lots, self.chainage, self.station_m)
        for zone in self.zones:
            try:
                self.in_zone(zone.id)
            except ValidationError as error:
                raise ZoneError(zone.id, error) from None
        if self.changes:
            self._check_changes()
        return self

    @property
    def length_m(self) -> float:
        """The length of road it covers."""
        return round(self.station_m(self.chainage[1]) - self.station_m(self.chainage[0]), 3)

    @property
    def section_inputs(self) -> DesignInputs | WrappedDesign | None:
        """The inputs that hold its embankment and its layers, for either kind of column; None until both are given."""
        has_wrapped = self.standard == "wrapped" and self.wrapped.embankment and self.wrapped.layers
        return self.design or (self.wrapped if has_wrapped else None)

    @property
    def has_section(self) -> bool:
        """Whether it has an embankment to recalculate, or a zone or a design change has."""
        tables = (self.wrapped.model_dump(), *(part.wrapped for part in (*self.zones, *self.changes)))
        return bool(self.design) or (self.standard == "wrapped" and any(each.get("embankment") for each in tables))

    @property
    def road(self) -> Stationing:
        """Turns its chainages into stations and back, across its chain breaks."""
        return stationing(self.chainage[0], self.chain_breaks)

    def station_m(self, chainage: str) -> float:
        """Where a chainage is along the road. The difference of two stations is the true distance between them.

        A doubled chainage that does not say which it is counts as the first; `road.stations_m` gives both.
        """
        return self.road.station_m(chainage)

    @property
    def zone_stretches(self) -> list[tuple[float, float, str]]:
        """The first and the last station of each zone that has a chainage, with its id, in order along the road."""
        with_ends = ((zone.chainage, zone.id) for zone in self.zones if zone.chainage)
        return sorted((self.station_m(start), self.station_m(end), zone) for (start, end), zone in with_ends)

    def _stretch_ends(self) -> list[str]:
        """The chainages at which the site, or a part of it, starts or ends."""
        parts: tuple[Site | Lot | Zone | DesignChange, ...] = (self, *self.lots, *self.zones, *self.changes)
        return [end for part in parts for end in part.chainage or ()]

    @property
    def boundaries_m(self) -> list[float]:
        """The stations at which the site, or a part of it, starts or ends, in order."""
        return sorted(set(map(self.station_m, self._stretch_ends())))

    def lot(self, lot_id: str) -> Lot:
        """The lot with this id."""
        for lot in self.lots:
            if name_key(lot.id) == name_key(lot_id):
                return lot
        if not self.lots:
            text = Text(
                "Site {site} has no lots. Add them in its settings.", "工点 {site} 未划分检验批。请先在设置中划分。"
            )
            raise Refusal(text.format(site=self.id))
        text = Text(
            "Site {site} has no lot “{id}”. Choose one of: {known}.",
            "工点 {site} 没有检验批“{id}”。请从中选择：{known}。",
        )
        raise Refusal(text.format(site=self.id, id=lot_id, known=listing(lot.id for lot in self.lots)))

    @property
    def ids(self) -> tuple[str, ...]:
        """Its id, and then the others that it has had."""
        return tuple(dict.fromkeys((self.id, *self.former_ids)))

    @property
    def first_id(self) -> str:
        """The id that it started with, which no renaming alters."""
        return (*self.former_ids, self.id)[0]

    @property
    def title(self) -> str:
        """The site's id, followed by its name if it has one."""
        return f"{self.id} {self.name}".strip()

    @property
    def states_tolerances(self) -> bool:
        """Whether somebody has said how short and how thin a pile may be, and how much of its top a probe leaves
        out.
        """
        probed = self.standard != "resc" or "ignore_top_m" in self.density.model_fields_set
        return probed and None not in (self.tolerance.length_mm, self.tolerance.diameter_mm)

    def on_alignment(self, line: str) -> bool:
        """Whether the site lies on the line that a chainage's prefix names."""
        return any(same_road(line, alignment(end)) for end in self.chainage)

    def contains(self, chainage: str) -> bool:
        """Whether a chainage is on the site's alignment and between its ends."""
        first, last = map(self.station_m, self.chainage)
        return self.on_alignment(alignment(chainage)) and first <= self.station_m(chainage) <= last

    def in_zone(self, zone_id: str | None) -> "Site":
        """The settings that hold in one zone before any design change. A zone with none of its own has the site's."""
        zone = next((zone for zone in self.zones if zone.id == zone_id), None)
        return self if zone is None else Site.model_validate(overlaid(self.own_settings(), nested(zone.values)))

    def own_settings(self) -> dict[str, Any]:
        """The site's settings as tables, without its zones, lots and design changes."""
        return self.model_dump(exclude={"zones", "lots", "changes"})

    def values_changed(self, zone_id: str | None, changes: Sequence[DesignChange]) -> dict[Path, Any]:
        """What these changes set in a zone, each laid over those before it.

        A zone keeps what it sets for itself against a change to the whole site, unless the change asks more.
        """
        zone = next((zone for zone in self.zones if zone.id == zone_id), None)
        own = zone.values if zone else {}
        in_zone = self.in_zone(zone_id).own_settings() if own else {}
        values: dict[Path, Any] = {}
        for change in changes:
            for path, value in change.values.items():
                kept = change.covers_site and path in own
                if not kept or asks_more(path, value, than=values.get(path, value_at(in_zone, path))):
                    values[path] = value
            resized = change.values.keys() & values.keys() & {("pile", "length_m"), ("pile", "encasement")}
            is_full = (
                values.get(("pile", "encasement"), own.get(("pile", "encasement"), self.pile.encasement)) == "full"
            )
            if resized and is_full and "sleeve_length_m" not in change.pile:
                # A full sleeve follows the new pile, and not the length that was given for the old one.
                values["pile", "sleeve_length_m"] = None
        return values

    def changed_by(self, zone_id: str | None, changes: Sequence[DesignChange]) -> "Site":
        """The settings that hold in a zone under these changes, which are in the order that they take effect."""
        before = self.in_zone(zone_id)
        if not changes:
            return before
        return Site.model_validate(overlaid(before.own_settings(), nested(self.values_changed(zone_id, changes))))

    def _check_changes(self) -> None:
        change_scopes.check_scopes(self)
        for zone, stack in change_scopes.stacks(self):
            changes = [self.changes[number] for number in stack]
            try:
                self.changed_by(zone, changes)
            except ValidationError as error:
                raise ChangeError([change.ref for change in changes], zone, error) from None


def overlaid(under: Any, over: Any) -> Any:
    """Settings with others laid over them, table by table."""
    if not (isinstance(under, dict) and isinstance(over, dict)):
        return over
    return under | {key: overlaid(under.get(key), value) for key, value in over.items()}
