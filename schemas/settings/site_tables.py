"""The tables within a site's settings: its pile, what is required of it, its process, its tests and its monitoring."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.settings.base import Label, SettingsTable, need, number
from schemas.settings.design import CheckedValues, CompressibleSoil, Embankment, HardGround
from schemas.settings.field_types import (
    Chainage,
    Datum,
    MonthlyIntervals,
    Name,
    OtherProbe,
    Range,
    compaction_as_ratio,
)

MOST_SETTLEMENT_MM_D, MOST_HORIZONTAL_MM_D = 15, 5
"""The highest daily rates that Pilebook lets a plan allow. 5.3.5 gives no figures and refers to JTG/T D31-02."""


class PileDesign(SettingsTable):
    """The piles' size, layout and sleeve."""

    diameter_mm: Annotated[float, number(100, 3000), Label("Pile diameter", "设计桩径", "mm")]
    length_m: Annotated[float, number(0.5, 100), Label("Pile length", "设计桩长", "m")]
    pattern: Annotated[Literal["triangular", "square", "rectangular"], Label("Pattern", "布桩形式")]
    spacing_m: Annotated[float, number(0.2, 20), Label("Spacing", "桩间距", "m")]
    spacing_across_m: Annotated[
        float | None, number(0.2, 20), Label("Spacing across, if rectangular", "横向桩间距（矩形布桩）", "m")
    ] = None
    encasement: Annotated[Literal["top", "full"], Label("Encasement", "筋箍形式")]
    sleeve_length_m: Annotated[
        float | None, number(0.1, 100), Label("Sleeve length, if top encased", "套筒长度（顶部筋箍）", "m")
    ] = None
    tube_diameter_mm: Annotated[float | None, number(100, 3000), Label("Tube diameter", "套管直径", "mm")] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(
            self.encasement == "full" or self.sleeve_length_m,
            "a top-encased pile needs its sleeve length",
            "顶部筋箍须填写套筒长度",
            "sleeve_length_m",
        )
        need(
            self.encasement == "full" or (self.sleeve_length_m or 0) <= self.length_m,
            "the sleeve is longer than the pile",
            "套筒长度大于桩长",
        )
        for name in ("spacing_m", "spacing_across_m"):
            need(
                (getattr(self, name) or 99) >= self.diameter_mm / 1000,
                "the piles would overlap: their spacing is less than their diameter",
                "桩体相互重叠：桩间距小于桩径",
                name,
            )
        need(
            self.pattern != "rectangular" or self.spacing_across_m,
            "a rectangular pattern needs its spacing across the road",
            "矩形布桩须填写横向桩间距",
            "spacing_across_m",
        )
        return self

    @property
    def spacings_m(self) -> tuple[float, float]:
        """The spacing along the road, and across it."""
        return self.spacing_m, (self.spacing_across_m if self.pattern == "rectangular" else None) or self.spacing_m


class Required(SettingsTable):
    """What the design requires of the piles, the treated ground and the cushion."""

    pile_capacity_kn: Annotated[float | None, number(1, 20000), Label("Pile capacity", "单桩承载力特征值", "kN")] = None
    composite_capacity_kpa: Annotated[
        float | None, number(1, 10000), Label("Composite capacity", "复合地基承载力特征值", "kPa")
    ] = None
    cushion_thickness_mm: Annotated[float | None, number(10, 5000), Label("Cushion thickness", "褥垫层厚度", "mm")] = (
        None
    )
    cushion_compaction: Annotated[
        float | None,
        number(0.5, 100),
        AfterValidator(compaction_as_ratio),
        Label("Cushion compaction, as 0.94 or 94", "褥垫层压实度（如 0.94 或 94）"),
    ] = None
    settlement_mm: Annotated[float | None, number(1, 5000), Label("Total settlement allowed", "容许总沉降", "mm")] = (
        None
    )
    safety_factor: Annotated[
        float | None, number(1, 3), Label("Factor of safety, if above table 3.5.9", "稳定安全系数（高于表 3.5.9 时）")
    ] = None


class Process(SettingsTable):
    """The ranges that the trial set for building the piles, and related facts of the site."""

    filling_coefficient: Annotated[Range | None, Label("Filling coefficient", "充盈系数")] = None
    sink_speed_m_min: Annotated[Range | None, Label("Sinking speed", "沉管速度", "m/min")] = None
    extract_speed_m_min: Annotated[Range | None, Label("Extraction speed", "拔管速度", "m/min")] = None
    dwell_s: Annotated[Range | None, Label("Dwell", "留振时间", "s")] = None
    frequency_hz: Annotated[Range | None, Label("Frequency", "振动频率", "Hz")] = None
    confirmed_by: Annotated[str | None, Field(max_length=200), Label("Ranges confirmed by", "工艺参数确认人")] = None
    trial_site: Annotated[Name | None, Label("Site of the trial, if not this one", "试桩所在工点（不在本工点时）")] = (
        None
    )
    wear_check_d: Annotated[float, number(1, 365), Label("Days between checks of a tube", "桩管磨损检查间隔", "d")] = 14
    structure_side: Annotated[
        Literal["left", "right"] | None, Label("Side with a neighbouring structure", "邻近构筑物所在一侧")
    ] = None


class Tolerance(SettingsTable):
    """The deviations that the design allows."""

    sleeve_length_mm: Annotated[float | None, number(0, 1000), Label("Sleeve length", "套筒长度允许偏差", "mm")] = None
    length_mm: Annotated[float | None, number(0, 1000), Label("Measured length", "实测桩长允许负偏差", "mm")] = None
    diameter_mm: Annotated[float | None, number(0, 200), Label("Measured diameter", "实测桩径允许负偏差", "mm")] = None
    spacing_mm: Annotated[float | None, number(0, 1000), Label("Measured spacing", "实测桩距允许偏差", "mm")] = None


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
    depth_datum: Annotated[
        Datum | None, Label("Probe depths start at, if not as the logs", "触探深度起算面（与施工记录不同时）")
    ] = None
    other_probe: Annotated[OtherProbe | None, Label("Another type of probe", "采用的其他触探类型")] = None
    other_factor: Annotated[
        float | None, number(0.01, 20), Label("Heavy blows for each of its blows", "其每击折合重型触探的击数")
    ] = None
    correlation_by: Annotated[
        str | None, Field(max_length=200), Label("Designer who set the correlation", "确定对应关系的设计人员")
    ] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(
            len({bool(self.other_probe), bool(self.other_factor), bool(self.correlation_by)}) == 1,
            "a correlation needs the type of probe, its factor and the designer's name",
            "对应关系须同时填写触探类型、折合击数和设计人员",
            "other_probe",
            "other_factor",
            "correlation_by",
        )
        return self


class LoadTesting(SettingsTable):
    """How a capacity is read from a load curve. The defaults are from secondary sources on JGJ 79."""

    relative_settlement: Annotated[
        float,
        number(0.004, 0.015),
        Label("Settlement over plate size, for composite ground", "复合地基的相对变形值 s/b"),
    ] = 0.01
    pile_settlement_mm: Annotated[
        float, number(10, 60), Label("Settlement at a pile's ultimate load", "单桩极限荷载对应的沉降", "mm")
    ] = 40


class WrappedDesign(SettingsTable):
    """The design inputs of a site that follows the code for wrapped columns.

    Those for settlement and stability default to None, so that requests which were stored without them still match.
    """

    saline: Annotated[bool, Label("Saline ground", "盐渍土地基")] = False
    soil_capacity_kpa: Annotated[
        float | None, number(1, 1000), Label("Soil capacity fsk", "桩间土承载力特征值 fsk", "kPa")
    ] = None
    stress_ratio: Annotated[float | None, number(1, 20), Label("Stress ratio n", "桩土应力比 n")] = None
    cushion_factor: Annotated[
        float | None,
        number(1, 1.25),
        Label("Factor k on saline ground; else from n", "盐渍土的调整系数 k（不填按 n 内插）"),
    ] = None
    soil_modulus_mpa: Annotated[
        float | None, number(0.1, 500), Label("Soil modulus Es", "桩间土压缩模量 Es", "MPa")
    ] = None
    undrained_strength_kpa: Annotated[
        float | None, number(0.5, 500), Label("Undrained strength", "不排水抗剪强度", "kPa")
    ] = None
    beyond_edge_m: Annotated[
        float | None, number(0, 50), Label("Treated beyond the foundation", "基础外缘以外的处理宽度", "m")
    ] = None
    settlement_factor: Annotated[
        float | None,
        number(0.1, 3),
        Label("Settlement factor ψs; else from an unconfirmed table", "沉降经验系数 ψs（不填按未经核实的表值）"),
    ] = None
    stability_required: Annotated[
        bool | None, Label("On a slope, or under large horizontal loads (3.0.7)", "位于斜坡上或受较大水平荷载（3.0.7）")
    ] = None
    ground_slope_deg: Annotated[
        float | None, number(0, 20), Label("Slope of the ground across the road", "地面横坡", "°")
    ] = None
    horizontal_coefficient: Annotated[
        float | None,
        number(0, 0.5),
        Label("Horizontal load over weight, as for an earthquake", "水平荷载与重力之比（如水平地震系数）"),
    ] = None
    stone_friction_deg: Annotated[
        float | None, number(20, 60), Label("Stone's friction angle φp", "填料内摩擦角 φp", "°")
    ] = None
    column_cohesion_kpa: Annotated[
        float | None,
        number(0, 500),
        Label("Cohesion that the sack gives, cp; else none", "布袋提供的桩体等效黏聚力 cp（不填不计）", "kPa"),
    ] = None
    least_safety_factor: Annotated[
        float | None,
        number(1.05, 3),
        Label("Least factor of safety; else an unconfirmed 1.2", "最小稳定安全系数（不填取 1.2，未经核实）"),
    ] = None
    bay_m: Annotated[
        float | None, number(5, 1000), Label("Length of an as-built bay; else 20", "复核区段长度（不填取 20）", "m")
    ] = None
    hard_ground_m: HardGround = None
    checked_values: CheckedValues = None
    embankment: Annotated[Embankment | None, Label("Embankment", "路堤")] = None
    layers: Annotated[
        tuple[CompressibleSoil, ...] | None, Field(min_length=1, max_length=30), Label("Layers", "土层")
    ] = None


class MonitoringPlan(SettingsTable):
    """The limits and intervals by which a site's monitoring is judged.

    The default limits come from secondary sources on JTG/T D31-02. The approved plan (5.3.1) governs.
    """

    settlement_mm_d: Annotated[
        float, number(0.1, MOST_SETTLEMENT_MM_D), Label("Settlement limit", "沉降速率控制值", "mm/d")
    ] = 10
    horizontal_mm_d: Annotated[
        float, number(0.1, MOST_HORIZONTAL_MM_D), Label("Horizontal limit", "水平位移速率控制值", "mm/d")
    ] = 5
    piling_settlement_mm_d: Annotated[
        float | None,
        number(0.1, MOST_SETTLEMENT_MM_D),
        Label("Settlement limit while piling", "成桩期沉降速率控制值", "mm/d"),
    ] = None
    piling_horizontal_mm_d: Annotated[
        float | None,
        number(0.1, MOST_HORIZONTAL_MM_D),
        Label("Horizontal limit while piling", "成桩期水平位移速率控制值", "mm/d"),
    ] = None
    warning_ratio: Annotated[float, number(0.1, 1), Label("Warning, as a share of the limit", "预警值与控制值之比")] = (
        0.8
    )
    approved_by: Annotated[str | None, Field(max_length=200), Label("Plan approved by", "监测方案审查人")] = None
    approved_on: Annotated[dt.date | None, Label("Plan approved on", "监测方案审查日期")] = None
    critical_height_m: Annotated[float | None, number(0.5, 60), Label("Critical fill height", "临界填筑高度", "m")] = (
        None
    )
    final_height_m: Annotated[float | None, number(0.5, 60), Label("Final fill height", "最终填筑高度", "m")] = None
    surcharge_m: Annotated[
        float | None, number(0, 20), Label("Surcharge above the final height", "超载高度（最终填筑高度以上）", "m")
    ] = None
    completed_interval_d: Annotated[
        int | None, Field(ge=3, le=92), Label("Days between readings once filled", "填筑完成后的观测间隔", "d")
    ] = None
    monthly_intervals_d: Annotated[
        MonthlyIntervals | None,
        Label(
            "Days between readings in each month once filled, as 3, 7, 15",
            "填筑完成后逐月的观测间隔（如 3、7、15）",
            "d",
        ),
    ] = None
    rebound_mm: Annotated[
        float, number(0, 200), Label("Rebound expected after unloading, at most", "卸载后预计的最大回弹量", "mm")
    ] = 50
    fill_weight_kn_m3: Annotated[
        float, number(1, 30), Label("Unit weight of fill, for charts", "填料重度（用于绘图）", "kN/m³")
    ] = 20
    important: Annotated[
        bool, Label("High fill, bridge approach or deep soft ground", "高路堤、桥头或深厚软土路段")
    ] = False
    near_structures: Annotated[bool, Label("Buildings or pipelines nearby", "邻近建（构）筑物或管线")] = False
    location: Annotated[Literal["general", "culvert", "abutment"], Label("Location", "路段类别")] = "general"
    allowance_mm: Annotated[
        float | None,
        number(1, 1000),
        Label("Settlement allowed after paving, if not by location", "容许工后沉降（不按路段类别时）", "mm"),
    ] = None
    paving_mm_month: Annotated[
        float, number(0.5, 30), Label("Monthly settlement before paving", "铺筑前的月沉降量上限", "mm")
    ] = 5
    abutment_chainage: Annotated[Chainage | None, Label("Chainage of the abutment", "桥台里程")] = None
    second_abutment_chainage: Annotated[
        Chainage | None, Label("Chainage of a second abutment", "另一桥台里程（两端均接桥时）")
    ] = None
    approach_slab_m: Annotated[
        float | None, number(1, 100), Label("Length of the approach slab or transition", "搭板或过渡段长度", "m")
    ] = None
    gradient_limit_pct: Annotated[
        float | None,
        number(0.05, 5),
        Label("Change of gradient allowed at a bridge head", "桥头容许纵坡变化", "%"),
    ] = None
    base_width_m: Annotated[
        float | None,
        number(5, 300),
        Label("Width of the embankment's base, for lost fill", "路堤底宽（用于沉降补方）", "m"),
    ] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(
            self.final_height_m or not (self.completed_interval_d or self.monthly_intervals_d),
            "an interval for completed filling needs the final height",
            "填写填筑完成后的观测间隔时，须同时填写最终填筑高度",
            "final_height_m",
        )
        monthly = list(self.monthly_intervals_d or ())
        need(
            monthly == sorted(monthly),
            "the monthly intervals may only lengthen",
            "逐月的观测间隔只能逐渐加长",
            "monthly_intervals_d",
        )
        last, after = max(monthly, default=0), self.completed_interval_d
        need(
            after is None or after >= last,
            f"the interval once filled ({after} days) follows the monthly intervals, so leave it out or make it at least {last}",
            f"“填筑完成后的观测间隔”（现为 {after} 天）用于逐月间隔之后的各月，请将其清空，或改为不少于 {last} 天",
            "monthly_intervals_d",
        )
        need(
            self.final_height_m or not self.surcharge_m,
            "a surcharge needs the final height that it stands on",
            "填写超载高度时，须同时填写最终填筑高度",
            "final_height_m",
        )
        return self

    @property
    def intervals_once_filled_d(self) -> tuple[int, ...]:
        """The days between readings in each month from the full height on. The last holds for every later month.

        >>> MonitoringPlan(final_height_m=4, monthly_intervals_d=[3, 7], completed_interval_d=15).intervals_once_filled_d
        (3, 7, 15)
        """
        return (*(self.monthly_intervals_d or ()), *filter(None, [self.completed_interval_d]))

    @property
    def full_height_m(self) -> float | None:
        """The height at which filling ends and preloading begins: the final height and the surcharge."""
        return None if self.final_height_m is None else round(self.final_height_m + (self.surcharge_m or 0), 6)
