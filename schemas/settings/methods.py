"""The inputs of the related methods: composite shear strength, rigid piles, and ground with defective piles."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.settings.base import Label, SettingsTable, need, number
from schemas.settings.design import Cohesion, Course, Embankment, Fill, Friction, HardGround, Seismic, Soil

Diameter = Annotated[float, number(0.1, 3), Label("Diameter", "桩径", "m")]
Spacing = Annotated[float, number(0.3, 10), Label("Spacing", "桩间距", "m")]
Length = Annotated[float, number(1, 100), Label("Pile length", "桩长", "m")]
Beyond = Annotated[float, number(0, 50), Label("Treated beyond the toe", "坡脚外加固宽度", "m")]
RequiredFs = Annotated[float, number(1, 3), Label("Required factor of safety", "要求的安全系数")]
Count = Annotated[int, Field(ge=0, le=1_000_000)]
_OFFSET = number(-1000, 1000)
_FROM, _TO = Label("From offset; left is negative", "起点偏距（左负右正）", "m"), Label("To offset", "终点偏距", "m")
_EMBANKMENT, _LAYERS = Label("Embankment", "路堤"), Label("Layers, from the ground down", "土层（自地面向下）")


def _need_separate_zones(spans: list[tuple[float, float]]) -> None:
    need(
        all(start < end for start, end in spans),
        "a zone must start before it ends",
        "分区的起点须小于终点",
        "from_m",
        "to_m",
    )
    need(all(a[1] <= b[0] for a, b in pairwise(sorted(spans))), "the zones overlap", "各分区不得重叠")


class ShearSection(SettingsTable):
    """The embankment and ground on which the mixed strengths are tried."""

    pile_length_m: Length
    treated_beyond_toe_m: Beyond = 0
    seismic_coefficient: Seismic = 0
    required_fs: RequiredFs = 1.2
    hard_ground_m: HardGround = None
    embankment: Annotated[Embankment, _EMBANKMENT]
    layers: Annotated[tuple[Soil, ...], Field(min_length=1, max_length=30), _LAYERS]


class ShearInput(SettingsTable):
    """The columns and soil whose composite shear strength is wanted."""

    # fmt: off
    method: Literal["shear_strength"]
    replacement_ratio: Annotated[float, number(0.001, 0.9), Label("Replacement ratio m", "面积置换率 m")]
    stress_ratio: Annotated[float, number(1, 20), Label("Stress ratio n; JTJ 246 takes 1 for stability", "桩土应力比 n（JTJ 246 稳定计算取 1）")] = 1
    stone_friction_deg: Annotated[float, number(20, 60), Label("Stone's friction angle φp", "碎石内摩擦角 φp", "°")]
    soil_friction_deg: Annotated[float | None, number(0, 60), Label("Soil's friction angle; else the first layer's", "桩间土内摩擦角（不填取第 1 层）", "°")] = None
    soil_cohesion_kpa: Annotated[float | None, number(0, 1000), Label("Soil's cohesion; else the first layer's", "桩间土黏聚力（不填取第 1 层）", "kPa")] = None
    column_cohesion_kpa: Annotated[float, number(0, 10_000), Label("Cohesion cp that the sleeve gives", "套筒提供的黏聚力 cp", "kPa")] = 0
    poisson_ratio: Annotated[float, number(0, 0.5), Label("Soil's Poisson's ratio", "桩间土泊松比")] = 1 / 3
    section: Annotated[ShearSection | None, Label("The section, for factors of safety", "横断面（用于计算安全系数）")] = None
    # fmt: on

    @model_validator(mode="after")
    def _has_soil(self) -> Self:
        need(
            self.section or None not in (self.soil_friction_deg, self.soil_cohesion_kpa),
            "give the soil's friction angle and cohesion, or a section",
            "请给出桩间土的内摩擦角和黏聚力，或给出横断面",
            "soil_friction_deg",
            "soil_cohesion_kpa",
        )
        return self


class RigidPile(SettingsTable):
    """A rigid pile on a square grid. Its length includes the working platform."""

    diameter_m: Diameter
    length_m: Length
    spacing_m: Spacing
    cap_m: Annotated[float | None, number(0, 10), Label("Side of the square cap", "方形桩帽边长", "m")] = None
    bell_diameter_m: Annotated[float | None, number(0.1, 5), Label("Diameter of the bell", "扩底直径", "m")] = None
    bell_length_m: Annotated[float | None, number(0, 10), Label("Length of the bell", "扩底段长度", "m")] = None
    tension_kn: Annotated[float, number(0, 100_000), Label("Tensile strength Qtk", "桩身抗拉极限承载力 Qtk", "kN")] = 0

    @model_validator(mode="after")
    def _fits(self) -> Self:
        need(
            max(self.diameter_m, self.cap_m or 0, self.bell_diameter_m or 0) < self.spacing_m,
            "the pile, its cap and its bell must be narrower than the spacing",
            "桩径、桩帽边长和扩底直径须小于桩间距",
        )
        need(
            (self.bell_diameter_m is None) == (self.bell_length_m is None),
            "give both the bell's diameter and its length",
            "扩底直径和扩底段长度须同时给出",
            "bell_diameter_m",
            "bell_length_m",
        )
        need(
            (self.bell_diameter_m or 5) >= self.diameter_m and (self.bell_length_m or 0) < self.length_m,
            "a bell is wider than its pile, and shorter",
            "扩底直径不得小于桩径，扩底段须短于桩长",
        )
        return self


class RigidZone(SettingsTable):
    """A treated stretch of the section. It has the file's pile, unless it has one of its own."""

    from_m: Annotated[float, _OFFSET, _FROM]
    to_m: Annotated[float, _OFFSET, _TO]
    pile: Annotated[RigidPile | None, Label("Its own pile", "本区单独的桩型")] = None


_SIDE = Label("Ultimate side resistance qs", "极限侧阻力 qs", "kPa")


class Platform(Course):
    """The working platform between the ground and the caps."""

    side_resistance_kpa: Annotated[float, number(0, 1000), _SIDE]


class RigidLayer(Soil):
    """A layer of the ground, with the resistance that it gives a rigid pile."""

    # fmt: off
    side_resistance_kpa: Annotated[float, number(0, 1000), _SIDE]
    tip_resistance_kpa: Annotated[float, number(0, 50_000), Label("Ultimate tip resistance qp", "极限端阻力 qp", "kPa")] = 0
    # fmt: on


class Comparison(SettingsTable):
    """What the methods that are shown beside the modified weight method assume."""

    # fmt: off
    pile_cohesion_kpa: Annotated[float, number(0, 100_000), Label("Pile's cohesion, for composite shear", "桩身黏聚力（复合抗剪强度法）", "kPa")] = 15_000
    sand_friction_deg: Annotated[float, number(0, 60), Label("Friction angle, as a sand pile", "断桩内摩擦角（砂桩法）", "°")] = 30
    stress_ratio: Annotated[float, number(1, 100), Label("Stress ratio, as a sand pile", "桩土应力比（砂桩法）")] = 7
    # fmt: on


class RigidInput(SettingsTable):
    """An embankment on rigid piles."""

    # fmt: off
    method: Literal["rigid_piles"]
    required_fs: RequiredFs = 1.2
    soil_capacity_kpa: Annotated[float | None, number(0, 5000), Label("Ultimate capacity fsu under a cap; else 5.14 c", "桩间土极限承载力 fsu（不填取 5.14c）", "kPa")] = None
    tip_soil_m: Annotated[float, number(0.5, 1), Label("Thickness Te that takes the tip's load", "桩端土厚度 Te", "m")] = 0.5
    pile: Annotated[RigidPile, Label("Pile", "刚性桩")]
    embankment: Annotated[Fill, Label("Embankment; its height includes platform, cushion and traffic", "路堤（高度含工作垫层、褥垫层和车辆等效厚度）")]
    cushion: Annotated[Course | None, Label("Cushion, above the caps", "褥垫层（桩帽以上）")] = None
    platform: Annotated[Platform | None, Label("Working platform, below the caps", "工作垫层（桩帽顶面以下）")] = None
    layers: Annotated[tuple[RigidLayer, ...], Field(min_length=1, max_length=30), _LAYERS]
    zones: Annotated[tuple[RigidZone, ...], Field(max_length=12), Label("Treated zones; else from toe to toe", "加固分区（不填则两坡脚之间满布）")] = ()
    comparison: Annotated[Comparison, Label("The comparison methods", "对比方法的参数")] = Comparison()
    # fmt: on

    @property
    def head_m(self) -> float:
        """The level of the caps."""
        return self.platform.thickness_m if self.platform else 0.0

    @property
    def treated(self) -> list[tuple[float, float, RigidPile]]:
        """Each treated zone's offsets and pile, from left to right."""
        toe = self.embankment.toe_m
        return sorted(
            ((zone.from_m, zone.to_m, zone.pile or self.pile) for zone in self.zones), key=lambda zone: zone[0]
        ) or [(-toe, toe, self.pile)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _need_separate_zones([(start, end) for start, end, _ in self.treated])
        need(
            self.head_m + (self.cushion.thickness_m if self.cushion else 0) < self.embankment.height_m,
            "the embankment must be higher than its platform and cushion",
            "路堤高度须大于工作垫层与褥垫层厚度之和",
        )
        depth = sum(layer.thickness_m for layer in self.layers)
        need(
            all(0 < pile.length_m - self.head_m <= depth + 1e-9 for _, _, pile in self.treated),
            "each pile must end within the layers; add the one that it stands in",
            "桩端须位于所列土层之内，请补上桩端所在的土层",
        )
        return self


class Core(SettingsTable):
    """One broken zone of a cored pile, or a sound pile if it has no depth."""

    # fmt: off
    pile: Annotated[str, Field(min_length=1, max_length=100), Label("Pile", "桩位编号")]
    zone: Annotated[str | None, Label("Zone", "区域")] = None
    offset_m: Annotated[float | None, _OFFSET, Label("Offset, in place of the zone", "偏距（可代替区域）", "m")] = None
    depth_m: Annotated[float | None, number(0, 100), Label("Depth of the broken zone's top", "破碎带顶面深度", "m")] = None
    length_m: Annotated[float | None, number(0, 100), Label("Length of the broken zone", "破碎带长度", "m")] = None
    snapped: Annotated[bool, Label("The pile is broken right through", "断桩")] = False
    # fmt: on

    @model_validator(mode="after")
    def _whole(self) -> Self:
        need(
            self.depth_m is not None or not (self.length_m or self.snapped),
            f"{self.pile} has a defect with no depth; give it",
            f"{self.pile} 有缺陷但未填深度，请补上",
        )
        need(
            self.depth_m is None or self.length_m or self.snapped,
            f"{self.pile} has a depth with no length; give it, or leave both blank if the pile is sound",
            f"{self.pile} 填了深度但没有长度；请补上，完整桩则两项都不填",
        )
        return self


DEPTH_BANDS, LENGTH_BANDS = ("shallow", "middle", "deep"), ("short", "medium", "long")
COUNTS = ("tested", "defective", "multiple", *DEPTH_BANDS, *LENGTH_BANDS, "snapped")


class DefectZone(SettingsTable):
    """A stretch of the section. Its counts are given here, or come from the cores."""

    name: Annotated[str, Field(min_length=1, max_length=100), Label("Name", "名称")]
    from_m: Annotated[float | None, _OFFSET, _FROM] = None
    to_m: Annotated[float | None, _OFFSET, _TO] = None
    tested: Annotated[Count, Label("Piles cored", "抽检桩数")] = 0
    defective: Annotated[Count, Label("Defective piles", "缺陷桩数")] = 0
    multiple: Annotated[Count, Label("With several broken zones", "多破碎带桩数")] = 0
    snapped: Annotated[Count, Label("Broken right through", "断桩数")] = 0
    shallow: Annotated[Count, Label("Shallow broken zones", "浅部破碎带数")] = 0
    middle: Annotated[Count, Label("Middle ones", "中部破碎带数")] = 0
    deep: Annotated[Count, Label("Deep ones", "底部破碎带数")] = 0
    short: Annotated[Count, Label("Up to 1 m long", "长 0~1 m 的破碎带数")] = 0
    medium: Annotated[Count, Label("1 to 2 m long", "长 1~2 m 的破碎带数")] = 0
    long: Annotated[Count, Label("Over 2 m long", "长于 2 m 的破碎带数")] = 0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        need(
            max(self.multiple, self.snapped) <= self.defective <= self.tested,
            "defective cannot exceed tested, nor multiple or snapped exceed defective",
            "缺陷桩数不得多于抽检桩数，多破碎带桩数和断桩数不得多于缺陷桩数",
        )
        need(
            (self.from_m is None) == (self.to_m is None),
            "give both the start and the end",
            "起点和终点偏距须同时给出",
            "from_m",
            "to_m",
        )
        return self


class Strength(SettingsTable):
    """The shear strength of a pile's material."""

    cohesion_kpa: Cohesion
    friction_deg: Friction


class AntiSlide(SettingsTable):
    """One row of anti-slide piles along the road, at both toes."""

    beyond_toe_m: Annotated[float, number(-50, 50), Label("Distance beyond the toe", "距坡脚的距离（向外为正）", "m")]
    diameter_m: Diameter
    length_m: Length
    spacing_m: Annotated[float, number(0.3, 20), Label("Spacing along the road", "沿线桩距", "m")]
    bending_knm: Annotated[float, number(1, 100_000), Label("Ultimate bending moment", "极限弯矩", "kN·m")]


class Geogrid(SettingsTable):
    """One level geogrid across the foot of the fill, from face to face. Only strength reduction counts it."""

    # fmt: off
    height_m: Annotated[float, number(0, 60), Label("Height above the ground", "距地面的高度", "m")]
    strength_kn_m: Annotated[float, number(1, 5000), Label("Long-term tensile strength", "长期抗拉强度（折减后）", "kN/m")]
    interaction: Annotated[float, number(0.1, 1), Label("Share of the soil's tan φ that resists pull-out", "抗拔摩擦系数与土的 tan φ 之比")] = 2 / 3
    # fmt: on


class DefectSection(SettingsTable):
    """The embankment, ground and piles on which arrangements of defects are tried."""

    # fmt: off
    pile_length_m: Length
    hard_ground_m: HardGround = None
    treated_beyond_toe_m: Beyond = 0
    water_depth_m: Annotated[float | None, number(0, 100), Label("Depth of the water table", "地下水埋深", "m")] = None
    bending_knm: Annotated[float | None, number(0.1, 10_000), Label("A sound pile's ultimate bending moment", "完整桩的极限弯矩", "kN·m")] = None
    required_fs: RequiredFs = 1.25
    samples: Annotated[int, Field(ge=20, le=20_000), Label("Arrangements to try", "缺陷分布的抽样次数")] = 1000
    seed: Annotated[int, Field(ge=0, lt=2**32), Label("Seed", "随机种子")] = 0
    strength_reduction: Annotated[bool, Label("Also by strength reduction, which takes minutes", "另按强度折减法计算（需数分钟）")] = False
    elements: Annotated[int | None, Field(ge=100, le=10_000), Label("Triangles for strength reduction; else it chooses", "强度折减法的单元数（不填则自动选取）")] = None
    pile: Annotated[Strength, Label("A sound pile", "完整桩体")]
    broken: Annotated[Strength, Label("A broken zone", "破碎带")]
    embankment: Annotated[Embankment, _EMBANKMENT]
    cushion: Annotated[Course | None, Label("Cushion", "褥垫层")] = None
    layers: Annotated[tuple[Soil, ...], Field(min_length=1, max_length=30), _LAYERS]
    anti_slide: Annotated[tuple[AntiSlide, ...], Field(max_length=10), Label("Rows of anti-slide piles", "抗滑桩（每排一项）")] = ()
    geogrids: Annotated[tuple[Geogrid, ...], Field(max_length=10), Label("Geogrids, for strength reduction", "土工格栅（每层一项，仅用于强度折减法）")] = ()
    # fmt: on

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(
            not self.cushion or self.cushion.thickness_m < self.embankment.height_m,
            "the embankment must be higher than its cushion",
            "路堤高度须大于褥垫层厚度",
        )
        need(
            self.broken.cohesion_kpa <= self.pile.cohesion_kpa,
            "a broken zone cannot be stronger than a sound pile",
            "破碎带的强度不得高于完整桩体",
        )
        need(
            all(grid.height_m < self.embankment.height_m for grid in self.geogrids),
            "a geogrid must lie below the embankment's crest; give its height above the ground in metres",
            "土工格栅须低于路堤顶面；请以米为单位填写其距地面的高度",
            "geogrids",
        )
        return self


class DefectsInput(SettingsTable):
    """The piles' layout and what coring found in them."""

    # fmt: off
    method: Literal["defects"]
    diameter_m: Diameter
    spacing_m: Spacing
    pattern: Annotated[Literal["triangular", "square"], Label("Pattern", "布桩形式")]
    shallow_to_m: Annotated[float, number(0.1, 100), Label("Shallow means down to", "浅部的下界", "m")] = 2
    middle_to_m: Annotated[float, number(0.1, 100), Label("Middle means down to", "中部的下界", "m")] = 7
    zones: Annotated[tuple[DefectZone, ...], Field(max_length=50), Label("Zones of the section", "横断面分区")] = ()
    cores: Annotated[tuple[Core, ...], Label("Coring results", "取芯结果")] = ()
    section: Annotated[DefectSection | None, Label("The section, for factors of safety", "横断面（用于计算安全系数）")] = None
    # fmt: on

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(
            self.diameter_m < self.spacing_m,
            "the diameter must be less than the spacing",
            "桩径须小于桩间距",
            "diameter_m",
            "spacing_m",
        )
        need(
            self.shallow_to_m < self.middle_to_m,
            "the shallow part must end above the middle part's end",
            "浅部的下界须浅于中部的下界",
            "shallow_to_m",
            "middle_to_m",
        )
        need(
            len({zone.name for zone in self.zones}) == len(self.zones),
            "two zones have the same name",
            "分区名称不得重复",
        )
        _need_separate_zones(
            [(zone.from_m, zone.to_m) for zone in self.zones if zone.from_m is not None and zone.to_m is not None]
        )
        counted = any(zone.tested for zone in self.zones)
        need(
            counted or self.cores,
            "no pile was cored; give the zones' counts, or coring results",
            "没有取芯数据；请填写各分区的桩数，或提供取芯结果",
        )
        need(
            not (counted and self.cores),
            "give the zones' counts or coring results, not both",
            "分区桩数与取芯结果只能给出其一",
        )
        return self
