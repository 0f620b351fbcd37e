"""Project settings: the sites, their designs, and the limits that the design and the trial set.

Each field carries its label and unit, from which the settings form and the reference page are drawn.
"""

import datetime as dt
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator

from schemas.chainage import alignment, chainage_m, same_road
from schemas.clock import Clock
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.settings.base import Label, SettingsTable, need, number
from schemas.settings.design import DesignInputs
from schemas.settings.field_types import (
    Chainage,
    Datum,
    Name,
    OtherProbe,
    Range,
    SoilClass,
    compaction_as_ratio,
    known_time_zone,
)
from schemas.wording.text import Text, listing

_Party = Annotated[str | None, Field(max_length=100)]
MOST_SETTLEMENT_MM_D, MOST_HORIZONTAL_MM_D = 15, 5
"""The highest daily rates that Pilebook lets a plan allow. 5.3.5 gives no figures and refers to JTG/T D31-02."""


# fmt: off
class PileDesign(SettingsTable):
    """The piles' size, layout and sleeve."""

    diameter_mm: Annotated[float, number(100, 3000), Label("Pile diameter", "设计桩径", "mm")]
    length_m: Annotated[float, number(0.5, 100), Label("Pile length", "设计桩长", "m")]
    pattern: Annotated[Literal["triangular", "square", "rectangular"], Label("Pattern", "布桩形式")]
    spacing_m: Annotated[float, number(0.2, 20), Label("Spacing", "桩间距", "m")]
    spacing_across_m: Annotated[
        float | None, number(0.2, 20), Label("Spacing across, if rectangular", "横向桩间距（矩形布桩）", "m")] = None
    encasement: Annotated[Literal["top", "full"], Label("Encasement", "筋箍形式")]
    sleeve_length_m: Annotated[
        float | None, number(0.1, 100), Label("Sleeve length, if top encased", "套筒长度（顶部筋箍）", "m")] = None
    tube_diameter_mm: Annotated[float | None, number(100, 3000), Label("Tube diameter", "套管直径", "mm")] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(self.encasement == "full" or self.sleeve_length_m,
              "a top-encased pile needs its sleeve length (sleeve_length_m)", "顶部筋箍须填写套筒长度（sleeve_length_m）")
        need(self.encasement == "full" or (self.sleeve_length_m or 0) <= self.length_m,
              "the sleeve is longer than the pile", "套筒长度大于桩长")
        for name in ("spacing_m", "spacing_across_m"):
            need((getattr(self, name) or 99) >= self.diameter_mm / 1000,
                 f"the piles would overlap: {name} is less than the diameter", f"桩体相互重叠：{name} 小于桩径")
        need(self.pattern != "rectangular" or self.spacing_across_m,
              "a rectangular pattern needs spacing_across_m", "矩形布桩须填写横向桩间距（spacing_across_m）")
        return self

    @property
    def spacings_m(self) -> tuple[float, float]:
        """The spacing along the road, and across it."""
        return self.spacing_m, (self.spacing_across_m if self.pattern == "rectangular" else None) or self.spacing_m


class Required(SettingsTable):
    """What the design requires of the piles, the treated ground and the cushion."""

    pile_capacity_kn: Annotated[
        float | None, number(1, 20000), Label("Pile capacity", "单桩承载力特征值", "kN")] = None
    composite_capacity_kpa: Annotated[
        float | None, number(1, 10000), Label("Composite capacity", "复合地基承载力特征值", "kPa")] = None
    cushion_thickness_mm: Annotated[float | None, number(10, 5000), Label("Cushion thickness", "褥垫层厚度", "mm")] = None
    cushion_compaction: Annotated[
        float | None, number(0.5, 100), AfterValidator(compaction_as_ratio), Label("Cushion compaction, as 0.94 or 94", "褥垫层压实度（如 0.94 或 94）")] = None
    settlement_mm: Annotated[float | None, number(1, 5000), Label("Total settlement allowed", "容许总沉降", "mm")] = None
    safety_factor: Annotated[float | None, number(1, 3), Label("Factor of safety, if above table 3.5.9", "稳定安全系数（高于表 3.5.9 时）")] = None


class Process(SettingsTable):
    """The ranges that the trial set for building the piles, and related facts of the site."""

    filling_coefficient: Annotated[Range | None, Label("Filling coefficient", "充盈系数")] = None
    sink_speed_m_min: Annotated[Range | None, Label("Sinking speed", "沉管速度", "m/min")] = None
    extract_speed_m_min: Annotated[Range | None, Label("Extraction speed", "拔管速度", "m/min")] = None
    dwell_s: Annotated[Range | None, Label("Dwell", "留振时间", "s")] = None
    frequency_hz: Annotated[Range | None, Label("Frequency", "振动频率", "Hz")] = None
    confirmed_by: Annotated[str | None, Field(max_length=200), Label("Ranges confirmed by", "工艺参数确认人")] = None
    trial_site: Annotated[Name | None, Label("Site of the trial, if not this one", "试桩所在工点（不在本工点时）")] = None
    wear_check_d: Annotated[float, number(1, 365), Label("Days between checks of a tube", "桩管磨损检查间隔", "d")] = 14
    structure_side: Annotated[Literal["left", "right"] | None, Label("Side with a neighbouring structure", "邻近构筑物所在一侧")] = None


class Tolerance(SettingsTable):
    """The deviations that the design allows."""

    sleeve_length_mm: Annotated[float | None, number(0, 1000), Label("Sleeve length", "套筒长度允许偏差", "mm")] = None
    length_mm: Annotated[float | None, number(0, 1000), Label("Measured length", "实测桩长允许负偏差", "mm")] = None
    diameter_mm: Annotated[float | None, number(0, 200), Label("Measured diameter", "实测桩径允许负偏差", "mm")] = None


class Sampling(SettingsTable):
    """The share of piles to test for each item. The least that each may be is the standard's."""

    position_pct: Annotated[float, number(2, 100), Label("Position", "桩位偏差", "%")] = 2
    verticality_pct: Annotated[float, number(2, 100), Label("Verticality", "桩身垂直度", "%")] = 2
    length_pct: Annotated[float, number(1, 100), Label("Length", "有效桩长", "%")] = 1
    diameter_pct: Annotated[float, number(1, 100), Label("Diameter", "桩体直径", "%")] = 1
    density_pct: Annotated[float, number(1, 100), Label("Density", "桩体密实度", "%")] = 1
    sleeve_pct: Annotated[float, number(0.5, 100), Label("Sleeve", "筋箍套筒", "%")] = 0.5
    pile_capacity_pct: Annotated[float, number(0.5, 100), Label("Pile capacity", "单桩承载力", "%")] = 0.5
    composite_capacity_pct: Annotated[float, number(0.5, 100), Label("Composite capacity", "复合地基承载力", "%")] = 0.5


class Density(SettingsTable):
    """How the blow counts of dynamic probes are read."""

    rod_corrected: Annotated[bool, Label("Correct blow counts for rod length", "锤击数按杆长修正")] = False
    ignore_top_m: Annotated[float, number(0, 2), Label("Top depth left out", "桩顶不计入的深度", "m")] = 0
    depth_datum: Annotated[Datum | None, Label("Probe depths start at, if not as the logs", "触探深度起算面（与施工记录不同时）")] = None
    other_probe: Annotated[OtherProbe | None, Label("Another type of probe", "采用的其他触探类型")] = None
    other_factor: Annotated[float | None, number(0.01, 20), Label("Heavy blows for each of its blows", "其每击折合重型触探的击数")] = None
    correlation_by: Annotated[str | None, Field(max_length=200), Label("Designer who set the correlation", "确定对应关系的设计人员")] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(len({bool(self.other_probe), bool(self.other_factor), bool(self.correlation_by)}) == 1,
             "a correlation needs all of other_probe, other_factor and correlation_by", "对应关系须同时填写触探类型、折合击数和设计人员")
        return self


class LoadTesting(SettingsTable):
    """How a capacity is read from a load curve. The defaults are from secondary sources on JGJ 79."""

    relative_settlement: Annotated[float, number(0.004, 0.015), Label("Settlement over plate size, for composite ground", "复合地基的相对变形值 s/b")] = 0.01
    pile_settlement_mm: Annotated[float, number(10, 60), Label("Settlement at a pile's ultimate load", "单桩极限荷载对应的沉降", "mm")] = 40


class WrappedDesign(SettingsTable):
    """The design inputs of a site that follows the code for wrapped columns."""

    saline: Annotated[bool, Label("Saline ground", "盐渍土地基")] = False
    soil_capacity_kpa: Annotated[float | None, number(1, 1000), Label("Soil capacity fsk", "桩间土承载力特征值 fsk", "kPa")] = None
    stress_ratio: Annotated[float | None, number(1, 20), Label("Stress ratio n", "桩土应力比 n")] = None
    cushion_factor: Annotated[float | None, number(1, 1.25), Label("Factor k on saline ground; else from n", "盐渍土的调整系数 k（不填按 n 内插）")] = None
    soil_modulus_mpa: Annotated[float | None, number(0.1, 500), Label("Soil modulus Es", "桩间土压缩模量 Es", "MPa")] = None
    undrained_strength_kpa: Annotated[float | None, number(0.5, 500), Label("Undrained strength", "不排水抗剪强度", "kPa")] = None
    beyond_edge_m: Annotated[float | None, number(0, 50), Label("Treated beyond the foundation", "基础外缘以外的处理宽度", "m")] = None


class MonitoringPlan(SettingsTable):
    """The limits and intervals by which a site's monitoring is judged.

    The default limits come from secondary sources on JTG/T D31-02. The approved plan (5.3.1) governs.
    """

    settlement_mm_d: Annotated[float, number(0.1, MOST_SETTLEMENT_MM_D), Label("Settlement limit", "沉降速率控制值", "mm/d")] = 10
    horizontal_mm_d: Annotated[float, number(0.1, MOST_HORIZONTAL_MM_D), Label("Horizontal limit", "水平位移速率控制值", "mm/d")] = 5
    piling_settlement_mm_d: Annotated[
        float | None, number(0.1, MOST_SETTLEMENT_MM_D), Label("Settlement limit while piling", "成桩期沉降速率控制值", "mm/d")] = None
    piling_horizontal_mm_d: Annotated[
        float | None, number(0.1, MOST_HORIZONTAL_MM_D), Label("Horizontal limit while piling", "成桩期水平位移速率控制值", "mm/d")] = None
    warning_ratio: Annotated[float, number(0.1, 1), Label("Warning, as a share of the limit", "预警值与控制值之比")] = 0.8
    approved_by: Annotated[str | None, Field(max_length=200), Label("Plan approved by", "监测方案审查人")] = None
    approved_on: Annotated[dt.date | None, Label("Plan approved on", "监测方案审查日期")] = None
    critical_height_m: Annotated[float | None, number(0.5, 60), Label("Critical fill height", "临界填筑高度", "m")] = None
    final_height_m: Annotated[float | None, number(0.5, 60), Label("Final fill height", "最终填筑高度", "m")] = None
    completed_interval_d: Annotated[
        int | None, Field(ge=3, le=92), Label("Days between readings once filled", "填筑完成后的观测间隔", "d")] = None
    fill_weight_kn_m3: Annotated[float, number(1, 30), Label("Unit weight of fill, for charts", "填料重度（用于绘图）", "kN/m³")] = 20
    important: Annotated[bool, Label("High fill, bridge approach or deep soft ground", "高路堤、桥头或深厚软土路段")] = False
    near_structures: Annotated[bool, Label("Buildings or pipelines nearby", "邻近建（构）筑物或管线")] = False
    location: Annotated[Literal["general", "culvert", "abutment"], Label("Location", "路段类别")] = "general"
    allowance_mm: Annotated[
        float | None, number(1, 1000), Label("Settlement allowed after paving, if not by location", "容许工后沉降（不按路段类别时）", "mm")] = None
    paving_mm_month: Annotated[float, number(0.5, 30), Label("Monthly settlement before paving", "铺筑前的月沉降量上限", "mm")] = 5

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(self.final_height_m or not self.completed_interval_d,
              "an interval for completed filling needs final_height_m", "填写填筑完成后的观测间隔时，须同时填写最终填筑高度")
        return self


class ZoneError(ValueError):
    """Carries a zone's id and what is wrong with its settings."""


class Zone(SettingsTable):
    """A part of a site with its own design or soil. Each table lists only what differs from the site's."""

    id: Name
    soil_class: SoilClass | None = None
    platform_height_m: Annotated[float | None, number(0, 10)] = None
    pile: dict[str, Any] = Field(default_factory=dict)
    required: dict[str, Any] = Field(default_factory=dict)
    process: dict[str, Any] = Field(default_factory=dict)
    tolerance: dict[str, Any] = Field(default_factory=dict)
    design: dict[str, Any] = Field(default_factory=dict)
    wrapped: dict[str, Any] = Field(default_factory=dict)


class Site(SettingsTable):
    """A site (工点): the unit that is sampled, accepted and handed over."""

    id: Annotated[Name, Label("Site id", "工点编号")]
    name: Annotated[str, Field(max_length=200), Label("Site name", "工点名称")] = ""
    standard: Annotated[Literal["resc", "wrapped"], Label("Standard", "执行标准")] = "resc"
    soil_class: Annotated[SoilClass, Label("Soil", "地基土类别")]
    chainage: Annotated[tuple[Chainage, Chainage], Label("Chainage", "起止里程")]
    depth_datum: Annotated[Datum | None, Label("Crews measure depth from", "深度起算面")] = None
    platform_height_m: Annotated[
        float | None, number(0, 10), Label("Platform height above the pile top", "工作面高出设计桩顶", "m")] = None
    pile: Annotated[PileDesign, Label("Pile design", "桩体设计")]
    required: Annotated[Required, Label("Design requirements", "设计要求")] = Required()
    process: Annotated[Process, Label("Ranges from the trial", "试桩确定的工艺参数")] = Process()
    tolerance: Annotated[Tolerance, Label("Tolerances set by the design", "设计规定的允许偏差")] = Tolerance()
    sampling: Annotated[Sampling, Label("Share of piles to test", "抽检比例")] = Sampling()
    density: Annotated[Density, Label("Dynamic probes", "动力触探")] = Density()
    load_testing: Annotated[LoadTesting, Label("Load curves", "静载试验取值")] = LoadTesting()
    wrapped: Annotated[WrappedDesign, Label("Design of wrapped columns", "裹体碎石桩设计参数")] = WrappedDesign()
    monitoring: Annotated[MonitoringPlan, Label("Monitoring plan", "监测方案")] = MonitoringPlan()
    design: Annotated[DesignInputs | None, Label("Design inputs", "设计参数")] = None
    zones: Annotated[tuple[Zone, ...], Label("Zones", "分区")] = ()

    @model_validator(mode="before")
    @classmethod
    def _whole_sack(cls, raw: Any) -> Any:
        wrapped = isinstance(raw, dict) and raw.get("standard") == "wrapped" and isinstance(raw.get("pile"), dict)
        return overlaid({"pile": {"encasement": "full"}}, raw) if wrapped else raw

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(self.length_m > 0, "the site must end at a higher chainage than it starts", "终点里程应大于起点里程")
        need("platform" not in (self.depth_datum, self.density.depth_datum) or self.platform_height_m is not None,
              "depths from the platform need its height (platform_height_m)",
              "自工作面起算深度时须填写工作面高度（platform_height_m）")
        need(self.depth_datum or not self.platform_height_m,
              'with a platform height, say where depths start: depth_datum = "platform" or "pile_top"',
              '填写了工作面高度，还须说明深度起算面：depth_datum = "platform" 或 "pile_top"')
        need(len({name_key(zone.id) for zone in self.zones}) == len(self.zones), "two zones share an id", "分区编号重复")
        need(self.density.ignore_top_m < self.pile.length_m / 2,
              "ignore_top_m leaves out half the pile or more", "ignore_top_m 不得达到桩长的一半")
        need(self.standard != "wrapped" or not self.design,
             "wrapped columns are designed under [sites.wrapped], not [sites.design]", "裹体碎石桩的设计参数请填在 [sites.wrapped] 中，而不是 [sites.design]")
        if self.design and self.pile.encasement == "full":
            need(None not in (self.design.tip_capacity_kpa, self.design.tip_factor),
                 "a fully encased pile needs tip_capacity_kpa and tip_factor", "全长筋箍桩须填写 tip_capacity_kpa 和 tip_factor")
        need(self.design or not any(zone.design for zone in self.zones),
             "a zone's design needs the site's, [sites.design]", "分区的设计参数须以工点的 [sites.design] 为基础")
        for zone in self.zones:
            try:
                self.in_zone(zone.id)
            except ValidationError as error:
                raise ZoneError(zone.id, error) from None
        return self
    # fmt: on

    @property
    def length_m(self) -> float:
        """The length of road it covers."""
        return round(chainage_m(self.chainage[1]) - chainage_m(self.chainage[0]), 3)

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
        first, last = map(chainage_m, self.chainage)
        return self.on_alignment(alignment(chainage)) and first <= chainage_m(chainage) <= last

    def in_zone(self, zone_id: str | None) -> "Site":
        """The settings that hold in one zone. A zone with none of its own has the site's."""
        zone = next((zone for zone in self.zones if zone.id == zone_id), None)
        if zone is None:
            return self
        merged = self.model_dump(exclude={"zones"})
        for key, value in zone.model_dump(exclude={"id"}, exclude_none=True).items():
            if value != {}:
                merged[key] = overlaid(merged[key], value)
        return Site.model_validate(merged)


class Settings(SettingsTable):
    """Everything that `init` and `configure` store."""

    name: Annotated[Name, Label("Project name", "项目名称")]
    contract_section: Annotated[_Party, Label("Contract section", "合同段")] = None
    owner: Annotated[_Party, Label("Owner", "建设单位")] = None
    designer: Annotated[_Party, Label("Designer", "设计单位")] = None
    contractor: Annotated[_Party, Label("Contractor", "施工单位")] = None
    supervisor: Annotated[_Party, Label("Supervisor", "监理单位")] = None
    laboratory: Annotated[_Party, Label("Laboratory", "检测单位")] = None
    monitor: Annotated[_Party, Label("Monitoring firm", "监测单位")] = None
    time_zone: Annotated[str | None, AfterValidator(known_time_zone), Label("Time zone of the site", "工地所在时区")] = None
    sites: tuple[Site, ...] = ()

    @property
    def clock(self) -> Clock:
        """The clock of the project's time zone."""
        return Clock(self.time_zone)

    def with_time_zone(self, zone: str | None) -> "Settings":
        """These settings, with `zone` as their time zone unless they name one."""
        return self if self.time_zone or not zone else self.model_copy(update={"time_zone": zone})

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        need(len({name_key(site.id) for site in self.sites}) == len(self.sites), "two sites share an id", "工点编号重复")
        hosts = {(site.id, site.standard) for site in self.sites if not site.process.trial_site}
        for site in (site for site in self.sites if site.process.trial_site):
            need(
                (site.process.trial_site, site.standard) in hosts,
                f"trial_site of {site.id} must be another site, of the same standard and with its own trial",
                f"工点 {site.id} 的试桩所在工点（trial_site）须为执行同一标准、且自行试桩的另一个工点",
            )
        return self

    def site(self, site_id: str | None = None) -> Site:
        """The site with this id. The id may be left out when there is only one."""
        if not self.sites:
            raise Refusal(Text("The project has no site yet. Add one in its settings.", "项目还没有工点。请先在设置中添加。"))
        if site_id is None and len(self.sites) == 1:
            return self.sites[0]
        for site in self.sites:
            if site_id is not None and name_key(site.id) == name_key(site_id):
                return site
        cause = Text("There is no site “{id}”.", "没有工点“{id}”。").format(id=site_id)
        if site_id is None:
            cause = Text("The project has several sites.", "项目有多个工点。")
        choose = Text("Choose one of: {known}.", "请从中选择：{known}。")
        raise Refusal(cause + choose.format(known=listing(site.id for site in self.sites)))

    def to_dict(self) -> dict[str, Any]:
        """The settings as they were given, in the shape of the TOML file."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)

    def differences(self, new: "Settings") -> dict[str, list[Any]]:
        """The old and the new value of each setting that differs, by a path such as A.pile.length_m."""
        before, after = (
            dict(_flat(side.model_dump(exclude={"sites"}) | {site.id: site.model_dump(mode="json") for site in side.sites}))
            for side in (self, new)
        )
        return {key: [before.get(key), after.get(key)] for key in before | after if before.get(key) != after.get(key)}


PARTIES = {
    role: next(entry.text for entry in Settings.model_fields[role].metadata if isinstance(entry, Label))
    for role in ("owner", "designer", "contractor", "supervisor", "laboratory", "monitor")
}


def overlaid(under: Any, over: Any) -> Any:
    """Settings with others laid over them, table by table."""
    if not (isinstance(under, dict) and isinstance(over, dict)):
        return over
    return under | {key: overlaid(under.get(key), value) for key, value in over.items()}


def _flat(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
