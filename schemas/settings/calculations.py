"""The inputs of stand-alone calculations. A file's `method` chooses among them."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.settings.base import Label, SettingsTable, need, number
from schemas.settings.design import Cohesion, Friction, Gain, Seismic, UnitWeight

Coordinate = Annotated[float, number(-1e7, 1e7)]


def _left_to_right(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    xs = [x for x, _ in points]
    need(xs == sorted(xs) and xs[0] < xs[-1], "give its points from left to right", "请自左向右给出各点")
    # A vertical face is leaned by a millimetre, so that the line has one level at each x.
    line = [points[0]]
    for x, y in points[1:]:
        line.append((max(x, line[-1][0] + 0.001), y))
    return tuple(line)


Line = Annotated[
    tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=2, max_length=500), AfterValidator(_left_to_right)
]


class SlopeLayer(SettingsTable):
    """The soil below a line, down to the next layer's."""

    # fmt: off
    top: Annotated[Line, Label("Its top, as [x, y] from left to right; the first layer's is the ground. It runs on level beyond its ends", "顶面线 [x, y]，自左向右；第一层即地面；两端以外按水平延伸")]
    unit_weight_kn_m3: UnitWeight
    cohesion_kpa: Cohesion
    friction_deg: Friction
    cohesion_gain_kpa_m: Gain = 0
    cohesion_datum_m: Annotated[float | None, number(-1e7, 1e7), Label("Level below which it gains; else its highest point", "强度起算高程（不填取顶面最高点）", "m")] = None
    # fmt: on


class Load(SettingsTable):
    """A strip of even pressure on the ground."""

    from_m: Annotated[Coordinate, Label("From", "起点", "m")]
    to_m: Annotated[Coordinate, Label("To", "终点", "m")]
    pressure_kpa: Annotated[float, number(0, 10_000), Label("Pressure", "荷载", "kPa")]

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        need(self.from_m < self.to_m, "a load must start before it ends", "荷载的起点须小于终点", "from_m", "to_m")
        return self


class Circle(SettingsTable):
    """A slip circle's centre and radius, in m."""

    x: Coordinate
    y: Coordinate
    r: Annotated[float, number(0.01, 1e5)]


class SlopeSection(SettingsTable):
    """A slope of any shape, with its water and loads."""

    # fmt: off
    method: str
    base_m: Annotated[Coordinate, Label("Level of hard ground", "硬层顶面高程", "m")]
    layers: Annotated[tuple[SlopeLayer, ...], Field(min_length=1, max_length=50), Label("Layers", "土层")]
    water_table: Annotated[Line | None, Label("Water table, as [x, y] from left to right", "地下水位线 [x, y]，自左向右")] = None
    ru: Annotated[float, number(0, 0.9), Label("Pore pressure ratio", "孔压比")] = 0
    seismic_coefficient: Seismic = 0
    loads: Annotated[tuple[Load, ...], Label("Loads", "荷载")] = ()
    circle: Annotated[Circle | None, Label("The given circle", "指定的滑弧")] = None
    # fmt: on

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        need(
            self.base_m <= min(y for _, y in self.layers[0].top),
            "the hard ground is above the surface",
            "硬层顶面高于地面",
            "base_m",
        )
        for n, (upper, lower) in enumerate(pairwise(self.layers[1:]), 2):
            need(
                min(y for _, y in lower.top) <= max(y for _, y in upper.top),
                f"layer {n + 1} lies wholly above layer {n}; list them from the top down",
                f"第 {n + 1} 层完全位于第 {n} 层之上，请自上而下排列",
            )
        need(
            not (self.ru and self.water_table),
            "give a pore pressure ratio or a water table, not both",
            "孔压比与地下水位线只能选其一",
            "ru",
            "water_table",
        )
        return self


class SlopeInput(SlopeSection):
    """A slope of any shape, to be analysed by circular slips."""

    method: Literal["slope"]


class ReductionInput(SlopeSection):
    """A slope of any shape, to be analysed by strength reduction (3.5.5)."""

    # fmt: off
    method: Literal["strength_reduction"]
    reach_m: Annotated[Coordinate | None, Label("Level that a slip must get down to; else every slip counts", "滑面须达到的高程（不填则计入所有滑面）", "m")] = None
    elements: Annotated[int | None, number(100, 10_000), Label("Triangles in the last mesh; else to suit the section", "最终网格的单元数（不填则自动确定）")] = None
    # fmt: on

    @model_validator(mode="after")
    def _reach_in_the_soil(self) -> Self:
        need(
            self.reach_m is None or self.base_m <= self.reach_m < max(y for _, y in self.layers[0].top),
            "it must lie between the hard ground and the highest ground",
            "须在硬层顶面与地面最高点之间",
            "reach_m",
        )
        return self


class Block(SettingsTable):
    """One block of a broken slip, for each metre of road."""

    # fmt: off
    weight_kn_m: Annotated[float, number(0, 1e7), Label("Weight", "条块重力", "kN/m")]
    dip_deg: Annotated[float, number(-80, 89), Label("Dip of its base; negative if it rises", "滑面倾角（反倾为负）", "°")]
    length_m: Annotated[float, number(0.01, 1e4), Label("Length of its base", "滑面长度", "m")]
    cohesion_kpa: Cohesion
    friction_deg: Friction
    pore_pressure_kpa: Annotated[float, number(0, 5000), Label("Mean pore pressure on its base", "滑面平均孔隙水压力", "kPa")] = 0
    # fmt: on


class TransferInput(SettingsTable):
    """A broken slip, to be analysed by transfer coefficients (3.5.5)."""

    # fmt: off
    method: Literal["transfer"]
    safety_factor: Annotated[float, number(0.5, 5), Label("Safety factor", "安全系数")]
    blocks: Annotated[tuple[Block, ...], Field(min_length=1, max_length=500), Label("Blocks, from the top down", "条块（自上而下）")]
    # fmt: on
