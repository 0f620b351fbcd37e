"""One column and the ground it improves (3.4, 3.5.2), with the working of each formula."""

import math
import re
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
from scipy.optimize import brentq

from design import ground
from design.slices import Numbers
from schemas.design import Step
from schemas.design_settings import DesignInputs
from schemas.settings import PileDesign
from schemas.text import Text

USUAL_ALPHA = 0.301


def sleeve_length_m(pile: PileDesign) -> float:
    return min(pile.sleeve_length_m or pile.length_m, pile.length_m) if pile.encasement == "top" else pile.length_m


def spacings_m(pile: PileDesign) -> tuple[float, float]:
    """Along the road and across it."""
    return pile.spacing_m, (pile.spacing_across_m if pile.pattern == "rectangular" else None) or pile.spacing_m


def served_diameter_m(pile: PileDesign) -> float:
    return (1.05 if pile.pattern == "triangular" else 1.13) * math.sqrt(math.prod(spacings_m(pile)))


@dataclass(frozen=True)
class Confinement:
    """What the soil can give, in kPa: three estimates for the sleeve, one for below it, and the values that govern."""

    brauns: float
    cavity_expansion: float
    hughes_withers: float
    brauns_below: float
    adopted: float
    adopted_below: float
    weakest: ground.Stretch
    weakest_below: ground.Stretch


def _estimates(stretch: ground.Stretch, friction: float) -> tuple[float, float, float]:
    strength = stretch.strength_kpa
    return (
        ground.brauns(strength, friction),
        ground.cavity_expansion(strength, stretch.layer.modulus_mpa),
        ground.hughes_withers(strength),
    )


def _clays(stretches: list[ground.Stretch]) -> list[ground.Stretch]:
    """The estimates are for undrained ground, so sand counts only where there is nothing else."""
    return [each for each in stretches if each.undrained] or stretches


def is_full(design: DesignInputs, pile: PileDesign) -> bool:
    """Also a top sleeve that reaches the tip, once the tip's capacity is given."""
    return sleeve_length_m(pile) == pile.length_m and None not in (design.tip_capacity_kpa, design.tip_factor)


def confinement(design: DesignInputs, pile: PileDesign, sleeve_m: float | None = None) -> Confinement:
    """The weakest layer beside each part of the column counts. The engineer's value governs; without one, the lowest estimate."""
    sleeve, friction = sleeve_length_m(pile) if sleeve_m is None else sleeve_m, design.stone_friction_deg
    beside = [each for each in ground.stretches(design, [sleeve]) if each.top < pile.length_m - 1e-9]
    upper = min(
        _clays([each for each in beside if each.top < sleeve - 1e-9] or beside[:1]),
        key=lambda each: min(_estimates(each, friction)),
    )
    lower = min(
        _clays([each for each in beside if each.top >= sleeve - 1e-9]) or [upper],
        key=lambda each: ground.brauns(each.strength_kpa, friction, each.overburden_kpa),
    )
    estimates = _estimates(upper, friction)
    below = ground.brauns(lower.strength_kpa, friction, lower.overburden_kpa)
    return Confinement(
        *estimates, below, design.confinement_kpa or min(estimates), design.confinement_below_kpa or below, upper, lower
    )


class Column:
    """The capacities of columns of one design. The dimensions may be arrays, one entry for each column as built.

    `bare` marks those whose sleeve stops short of the tip, so that even a design of full encasement can bulge below it.
    `below` is the share of the confinement under the sleeve that each has.
    """

    def __init__(
        self,
        design: DesignInputs,
        pile: PileDesign,
        diameter_m: npt.ArrayLike,
        sleeve_m: npt.ArrayLike,
        soil: Confinement,
        bare: npt.ArrayLike = False,
        below: Numbers | float = 1,
    ) -> None:
        self.ta = math.ceil(design.sleeve_strength_kn_m / design.reduction_factor - 1e-9)
        self.kpp = math.tan(math.radians(45 + design.stone_friction_deg / 2)) ** 2
        self.r0: Numbers = np.asarray(diameter_m, dtype=np.float64) / 2
        self.rp = self.r0 * (1 + design.sleeve_strain)
        self.ap = np.pi * (self.rp if design.area == "deformed" else self.r0) ** 2
        self.girth, self.friction = 2 * np.pi * self.r0, ground.friction_down_to(design, sleeve_m)
        self.ra1 = self.ap * (soil.adopted / design.soil_safety_factor + self.ta / self.rp) * self.kpp
        bearing = below * soil.adopted_below / design.soil_safety_factor * self.kpp
        if is_full(design, pile):
            tip = (design.tip_factor or 0) * (design.tip_capacity_kpa or 0)
            bearing = np.where(bare, np.minimum(tip, bearing), tip)
        self.ra2 = self.ap * bearing + self.girth * self.friction
        self.ra = np.minimum(self.ra1, self.ra2)
        self.cohesion = self.ta / (2 * self.rp) * math.sqrt(self.kpp)
        self.fc = (soil.adopted + self.ta / self.rp) * self.kpp


def bending(column: Column, solve: bool) -> tuple[float, float, float, float]:
    """α, β1, β2 and Mu of clause 3.5.8."""
    stone, sleeve = float(column.fc * column.ap), float(column.ta * column.girth)

    def unbalanced(alpha: float) -> float:
        return stone * (alpha - math.sin(2 * math.pi * alpha) / (2 * math.pi)) + (3 * alpha - 1.25) * sleeve

    alpha = brentq(unbalanced, 1e-6, 0.5) if solve else USUAL_ALPHA
    first = 2 * math.sin(math.pi * alpha) ** 3 / (3 * math.pi)
    second = (math.sin(math.pi * alpha) + math.sin(math.pi * (1.25 - 2 * alpha))) / math.pi
    return alpha, first, second, (first * stone + second * sleeve) * float(column.rp)


class Working:
    """Formulas in the order they are used. Each is written once, and shown with its symbols and with its numbers."""

    def __init__(self, **known: float) -> None:
        self.known, self.steps = dict(known), list[Step]()

    def add(
        self,
        symbol: str,
        title: Text,
        clause: str,
        formula: str,
        value: npt.ArrayLike,
        unit: str = "",
        numbers: str = "",
        **more: float,
    ) -> None:
        self.known |= more
        numbers = numbers or re.sub(
            r"\{(\w+)\}", lambda name: f"{self.known[name[1]]:.4g}".replace("e+0", "e"), formula
        )
        self.known[symbol] = float(np.asarray(value))
        self.steps.append(Step(symbol, title, clause, re.sub("[{}]", "", formula), numbers, self.known[symbol], unit))


def working(design: DesignInputs, pile: PileDesign, soil: Confinement, column: Column) -> Working:
    """Everything that does not depend on the embankment."""
    d, full = pile.diameter_mm / 1000, is_full(design, pile)
    along, across = spacings_m(pile)
    w = Working(
        d=d, r0=d / 2, S=along, S2=across, Tu=design.sleeve_strength_kn_m, ψr=design.reduction_factor, εr=design.sleeve_strain,
        φp=design.stone_friction_deg, Ks=design.soil_safety_factor, fsk=design.soil_capacity_kpa, cu=soil.weakest.strength_kpa,
        Es=soil.weakest.layer.modulus_mpa * 1000, δp=45 + design.stone_friction_deg / 2, Στh=float(column.friction),
    )  # fmt: skip
    served = {"triangular": "1.05 × {S}", "square": "1.13 × {S}", "rectangular": "1.13 × √({S} × {S2})"}[pile.pattern]
    adopted = Text("Confinement adopted", "侧限力取值")
    # fmt: off
    w.add("de", Text("Diameter served", "等效圆直径"), "3.5.2", served, served_diameter_m(pile), "m")
    w.add("m", Text("Replacement ratio", "面积置换率"), "3.5.2-2", "{d}² / {de}²", (d / w.known["de"]) ** 2)
    w.add("Ta", Text("Sleeve design strength", "筋材抗拉强度设计值"), "3.4.2", "⌈{Tu} / {ψr}⌉", column.ta, "kN/m")
    w.add("rp", Text("Deformed radius", "变形后半径"), "3.4.4", "{r0} × (1 + {εr})", column.rp, "m")
    w.add("Ap", Text("Section", "桩身截面积"), "3.4.4", "π × {rp}²" if design.area == "deformed" else "π × {r0}²", column.ap, "m²")
    w.add("Cp", Text("Girth", "桩身周长"), "3.4.4", "2π × {r0}", column.girth, "m")
    w.add("Kpp", Text("Passive coefficient", "被动土压力系数"), "3.4.4", "tan²(45° + {φp}° / 2)", column.kpp)
    w.add("δ", Text("Brauns's angle", "Brauns 破坏面夹角"), "A.3.2", "tan {δp}° = ½ tan δ (tan² δ − 1)", math.degrees(ground.brauns_angle(design.stone_friction_deg)), "°")
    w.add("σB", Text("Confinement, Brauns", "侧限力：Brauns 法"), "A.3.2", "2 × {cu} / sin(2 × {δ}°) × (tan {δp}° / tan {δ}° + 1)", soil.brauns, "kPa")
    w.add("σC", Text("Confinement, cavity expansion", "侧限力：圆孔扩张理论"), "A.3.2", "{cu} × ln({Es} / (2 × {cu}))", soil.cavity_expansion, "kPa")
    w.add("σH", Text("Confinement, Hughes and Withers", "侧限力：Hughes–Withers 法"), "A.3.2", "6 × {cu}", soil.hughes_withers, "kPa")
    w.add("σru1", adopted, "3.4.4", "" if design.confinement_kpa else "min({σB}, {σC}, {σH})", soil.adopted, "kPa")
    w.add("Ra1", Text("Capacity, bulging in the sleeve", "筋箍段控制的承载力"), "3.4.5-1" if full else "3.4.4-2", "{Ap} × ({σru1} / {Ks} + {Ta} / {rp}) × {Kpp}", column.ra1, "kN")
    if full:
        w.add("Ra2", Text("Capacity, side and tip", "侧阻和端阻控制的承载力"), "3.4.5-2", "{Cp} × {Στh} + {αp} × {qp} × {Ap}", column.ra2, "kN",
              αp=design.tip_factor or 0, qp=design.tip_capacity_kpa or 0)
    else:
        w.add("σB2", Text("Confinement below the sleeve, Brauns", "非筋箍段侧限力：Brauns 法"), "A.3.2", "(2 × {cu2} / sin(2 × {δ}°) + {γh}) × (tan {δp}° / tan {δ}° + 1)",
              soil.brauns_below, "kPa", cu2=soil.weakest_below.strength_kpa, γh=soil.weakest_below.overburden_kpa)
        w.add("σru2", adopted + Text("below the sleeve", "（非筋箍段）"), "3.4.4", "" if design.confinement_below_kpa else "{σB2}", soil.adopted_below, "kPa")
        w.add("Ra2", Text("Capacity, bulging below the sleeve", "非筋箍段控制的承载力"), "3.4.4-3", "{Ap} × {σru2} / {Ks} × {Kpp} + {Cp} × {Στh}", column.ra2, "kN")
    w.add("Ra", Text("Pile capacity", "单桩承载力特征值"), "3.4.5-3" if full else "3.4.4-1", "min({Ra1}, {Ra2})", column.ra, "kN")
    share = w.known["m"]
    w.add("fspk", Text("Composite capacity", "复合地基承载力特征值"), "3.5.2-1", "{m} × {Ra} / {Ap} + (1 − {m}) × {fsk}",
          share * column.ra / column.ap + (1 - share) * design.soil_capacity_kpa, "kPa")
    w.add("cp", Text("Column's equivalent cohesion", "桩体等效黏聚力"), "3.5.7-4", "{Ta} / (2 × {rp}) × tan(45° + {φp}° / 2)", column.cohesion, "kPa")
    w.add("fc", Text("Column's equivalent strength", "桩体等效抗压强度"), "3.5.8-5", "({σru1} + {Ta} / {rp}) × {Kpp}", column.fc, "kPa")
    alpha, first, second, moment = bending(column, design.solve_alpha)
    w.add("Mu", Text("Critical moment, at α = {a:.3f}", "桩体临界弯矩（α = {a:.3f}）").format(a=alpha), "3.5.8-4", "{β1} × {fc} × {Ap} × {rp} + {β2} × {Ta} × {Cp} × {rp}",
          moment, "kN·m", β1=first, β2=second)
    # fmt: on
    return w
