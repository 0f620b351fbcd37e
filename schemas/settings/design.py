"""The inputs of the design recalculation: [sites.design]."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.settings.base import Label, SettingsTable, number
from schemas.settings.field_types import NumberList

# fmt: off
UnitWeight = Annotated[float, number(1, 40), Label("Unit weight", "重度", "kN/m³")]
Cohesion = Annotated[float, number(0, 100_000), Label("Cohesion", "黏聚力", "kPa")]
Friction = Annotated[float, number(0, 60), Label("Friction angle", "内摩擦角", "°")]
Gain = Annotated[float, number(0, 100), Label("Cohesion's gain with depth", "黏聚力随深度的增量", "kPa/m")]
Seismic = Annotated[float, number(0, 0.5), Label("Horizontal seismic coefficient", "水平地震系数")]
HardGround = Annotated[float | None, number(0.05, 3000), Label("Depth of hard ground, from the boreholes", "硬层顶面深度（按勘察资料）", "m")]
CheckedValues = Annotated[NumberList | None, Label("Unusual values that were checked", "已核对的异常数值")]


class Fill(SettingsTable):
    """The shape and soil of an embankment that is the same on both sides."""

    height_m: Annotated[float, number(0.5, 60), Label("Height", "路堤高度", "m")]
    crest_m: Annotated[float, number(1, 200), Label("Crest width", "顶面宽度", "m")]
    slope: Annotated[float, number(0.2, 10), Label("Side slope, across for 1 up", "边坡坡率（1:n）")]
    unit_weight_kn_m3: UnitWeight
    cohesion_kpa: Cohesion
    friction_deg: Friction

    @property
    def toe_m(self) -> float:
        """The distance from the centreline to each toe."""
        return self.crest_m / 2 + self.slope * self.height_m


class Embankment(Fill):
    """A fill with traffic on its crest."""

    traffic_kpa: Annotated[float, number(0, 200), Label("Traffic", "车辆荷载", "kPa")]


class Course(SettingsTable):
    """A level course of soil, such as a cushion."""

    thickness_m: Annotated[float, number(0.05, 100), Label("Thickness", "厚度", "m")]
    unit_weight_kn_m3: UnitWeight
    cohesion_kpa: Cohesion
    friction_deg: Friction


class Soil(Course):
    """A layer of the ground, whose cohesion may rise with depth."""

    cohesion_gain_kpa_m: Gain = 0


class CompressibleSoil(Soil):
    """From the pile top down. Ground below the last layer is hard."""

    modulus_mpa: Annotated[float, number(0.1, 500), Label("Modulus", "压缩模量", "MPa")]


class Layer(CompressibleSoil):
    """From the pile top down. Ground below the last layer is hard."""

    side_friction_kpa: Annotated[float, number(0, 300), Label("Side friction", "侧阻力特征值", "kPa")]
    vane_strength_kpa: Annotated[float | None, number(0.5, 500), Label("Vane strength, if not the cohesion", "十字板强度（与黏聚力不同时）", "kPa")] = None


class DesignInputs(SettingsTable):
    """The materials, ground and embankment from which chapter 3 is recalculated."""

    sleeve_material: Annotated[Literal["geogrid", "wire_mesh"], Label("Sleeve material", "筋材")] = "geogrid"
    sleeve_strength_kn_m: Annotated[float, number(1, 2000), Label("Ultimate strength Tu", "筋材极限抗拉强度 Tu", "kN/m")]
    reduction_factor: Annotated[float, number(1, 10), Label("Reduction factor ψr", "综合折减系数 ψr")]
    sleeve_strain: Annotated[float, number(0, 0.3), Label("Strain at Ta, as 0.03 for 3%", "筋材拉应变 εr（3% 填 0.03）")]
    stone_friction_deg: Annotated[float, number(20, 60), Label("Stone's friction angle φp", "填料内摩擦角 φp", "°")]
    stone_modulus_mpa: Annotated[float, number(1, 2000), Label("Column modulus Ep", "非筋箍段桩体模量 Ep", "MPa")]
    encased_modulus_mpa: Annotated[float, number(1, 2000), Label("Encased modulus Epg", "筋箍段桩体模量 Epg", "MPa")]
    soil_capacity_kpa: Annotated[float, number(1, 1000), Label("Soil capacity fsk", "桩间土承载力特征值 fsk", "kPa")]
    treated_beyond_toe_m: Annotated[float, number(0, 50), Label("Treated beyond the toe", "坡脚外加固宽度", "m")]
    strength_test: Annotated[Literal["UU", "CU", "CD"], Label("Strength test", "抗剪强度试验方法")]
    confinement_kpa: Annotated[float | None, number(1, 3000), Label("Adopted σru1; else the lowest estimate", "侧限力 σru1（不填取最小估算值）", "kPa")] = None
    confinement_below_kpa: Annotated[float | None, number(1, 3000), Label("Adopted σru2; else Brauns's", "侧限力 σru2（不填按 Brauns 法）", "kPa")] = None
    tip_capacity_kpa: Annotated[float | None, number(0, 5000), Label("Tip capacity qp, if fully encased", "桩端土承载力 qp（全长筋箍）", "kPa")] = None
    tip_factor: Annotated[float | None, number(0, 1), Label("Tip factor αp, if fully encased", "端阻力发挥系数 αp（全长筋箍）")] = None
    soil_safety_factor: Annotated[float, number(1, 5), Label("Soil safety factor Ks", "桩侧土抗力安全系数 Ks")] = 2
    settlement_factor: Annotated[float, number(0.1, 3), Label("Settlement factor ψs", "沉降经验系数 ψs")] = 1
    area: Annotated[Literal["initial", "deformed"], Label("Radius for the section Ap", "计算 Ap 所用的半径")] = "initial"
    seismic_coefficient: Seismic = 0
    governed_by: Annotated[Literal["deformation", "stability"], Label("What governs the design", "设计控制因素")] = "deformation"
    stability_method: Annotated[Literal["composite", "bending"] | None, Label("Stability method; else the lower", "稳定分析方法（不指定则取两者较小值）")] = None
    stone_max_size_mm: Annotated[float | None, number(1, 300), Label("Largest stone", "填料最大粒径", "mm")] = None
    stone_mud_pct: Annotated[float | None, number(0, 50), Label("Mud content", "含泥量", "%")] = None
    stone_relative_density: Annotated[float | None, number(0, 1), Label("Relative density Dr", "相对密实度 Dr")] = None
    bay_m: Annotated[float, number(5, 1000), Label("Length of an as-built bay", "复核区段长度", "m")] = 20
    hard_ground_m: HardGround = None
    checked_values: CheckedValues = None
    consolidation_counted: Annotated[bool, Label("The strengths count consolidation", "强度指标已考虑固结")] = False
    site_trial_confirmed: Annotated[bool, Label("A site trial has proved the ground (3.1.1)", "已经现场试验确认适用性（3.1.1）")] = False
    solve_alpha: Annotated[bool, Label("Solve for α, rather than take 0.301", "求解 α（而不取 0.301）")] = False
    embankment: Annotated[Embankment, Label("Embankment", "路堤")]
    layers: Annotated[tuple[Layer, ...], Field(min_length=1, max_length=30), Label("Layers", "土层")]
# fmt: on
