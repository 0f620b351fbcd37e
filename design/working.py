"""The working of 3.4 and 3.5.2: each formula with its symbols, and with its numbers."""

import math
import re

import numpy as np
import numpy.typing as npt

from design import ground
from design.column import (
    SERVED_DIAMETER_FACTORS,
    Column,
    Confinement,
    bending,
    is_fully_encased,
    served_diameter_m,
)
from design.column_formulas import composite_capacity_kpa
from schemas.results.design import Step
from schemas.settings.design import DesignInputs
from schemas.settings.site_tables import PileDesign
from schemas.wording.text import Text


class Working:
    """The steps of a calculation in order. `known` holds the value of each symbol so far.

    Each formula is written once, and shown both with its symbols and with its numbers.
    """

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
        """Adds the step that gives `symbol` its `value`.

        `formula` has its symbols in braces, and `more` gives those that are not yet known. `numbers`, if given, is
        shown in place of the formula with its numbers put in.
        """
        self.known |= more
        numbers = numbers or re.sub(
            r"\{(\w+)\}", lambda name: f"{self.known[name[1]]:.4g}".replace("e+0", "e"), formula
        )
        self.known[symbol] = float(np.asarray(value))
        self.steps.append(
            Step(
                symbol=symbol,
                title=title,
                clause=clause,
                formula=re.sub("[{}]", "", formula),
                numbers=numbers,
                value=self.known[symbol],
                unit=unit,
            )
        )


def column_working(design: DesignInputs, pile: PileDesign, soil: Confinement, column: Column) -> Working:
    """The working for the columns themselves: everything that does not depend on the embankment."""
    d, full = pile.diameter_mm / 1000, is_fully_encased(design, pile)
    along, across = pile.spacings_m
    working = Working(
        d=d,
        r0=d / 2,
        S=along,
        S2=across,
        Tu=design.sleeve_strength_kn_m,
        ψr=design.reduction_factor,
        εr=design.sleeve_strain,
        φp=design.stone_friction_deg,
        Ks=design.soil_safety_factor,
        fsk=design.soil_capacity_kpa,
        cu=soil.weakest.strength_kpa,
        Es=soil.weakest.layer.modulus_mpa * 1000,
        δp=45 + design.stone_friction_deg / 2,
        Στh=float(column.friction),
    )
    spacing = "√({S} × {S2})" if pile.pattern == "rectangular" else "{S}"
    served = f"{SERVED_DIAMETER_FACTORS[pile.pattern]} × {spacing}"
    adopted = Text("Confinement adopted", "侧限力取值")
    # fmt: off
    working.add("de", Text("Diameter served", "等效圆直径"), "3.5.2", served, served_diameter_m(pile), "m")
    working.add("m", Text("Replacement ratio", "面积置换率"), "3.5.2-2", "{d}² / {de}²", (d / working.known["de"]) ** 2)
    working.add("Ta", Text("Sleeve design strength", "筋材抗拉强度设计值"), "3.4.2", "⌈{Tu} / {ψr}⌉", column.ta, "kN/m")
    working.add("rp", Text("Deformed radius", "变形后半径"), "3.4.4", "{r0} × (1 + {εr})", column.rp, "m")
    working.add("Ap", Text("Section", "桩身截面积"), "3.4.4", "π × {rp}²" if design.area == "deformed" else "π × {r0}²", column.ap, "m²")
    working.add("Cp", Text("Girth", "桩身周长"), "3.4.4", "2π × {r0}", column.girth, "m")
    working.add("Kpp", Text("Passive coefficient", "被动土压力系数"), "3.4.4", "tan²(45° + {φp}° / 2)", column.kpp)
    working.add("δ", Text("Brauns's angle", "Brauns 破坏面夹角"), "A.3.2", "tan {δp}° = ½ tan δ (tan² δ − 1)", math.degrees(ground.brauns_angle(design.stone_friction_deg)), "°")
    working.add("σB", Text("Confinement, Brauns", "侧限力：Brauns 法"), "A.3.2", "2 × {cu} / sin(2 × {δ}°) × (tan {δp}° / tan {δ}° + 1)", soil.brauns, "kPa")
    working.add("σC", Text("Confinement, cavity expansion", "侧限力：圆孔扩张理论"), "A.3.2", "{cu} × ln({Es} / (2 × {cu}))", soil.cavity_expansion, "kPa")
    working.add("σH", Text("Confinement, Hughes and Withers", "侧限力：Hughes–Withers 法"), "A.3.2", "6 × {cu}", soil.hughes_withers, "kPa")
    working.add("σru1", adopted, "3.4.4", "" if design.confinement_kpa else "min({σB}, {σC}, {σH})", soil.adopted, "kPa")
    working.add("Ra1", Text("Capacity, bulging in the sleeve", "筋箍段控制的承载力"), "3.4.5-1" if full else "3.4.4-2", "{Ap} × ({σru1} / {Ks} + {Ta} / {rp}) × {Kpp}", column.ra1, "kN")
    if full:
        working.add("Ra2", Text("Capacity, side and tip", "侧阻和端阻控制的承载力"), "3.4.5-2", "{Cp} × {Στh} + {αp} × {qp} × {Ap}", column.ra2, "kN",
              αp=design.tip_factor or 0, qp=design.tip_capacity_kpa or 0)
    else:
        working.add("σB2", Text("Confinement below the sleeve, Brauns", "非筋箍段侧限力：Brauns 法"), "A.3.2", "(2 × {cu2} / sin(2 × {δ}°) + {γh}) × (tan {δp}° / tan {δ}° + 1)",
              soil.brauns_below, "kPa", cu2=soil.weakest_below.strength_kpa, γh=soil.weakest_below.overburden_kpa)
        working.add("σru2", adopted + Text("below the sleeve", "（非筋箍段）"), "3.4.4", "" if design.confinement_below_kpa else "{σB2}", soil.adopted_below, "kPa")
        working.add("Ra2", Text("Capacity, bulging below the sleeve", "非筋箍段控制的承载力"), "3.4.4-3", "{Ap} × {σru2} / {Ks} × {Kpp} + {Cp} × {Στh}", column.ra2, "kN")
    working.add("Ra", Text("Pile capacity", "单桩承载力特征值"), "3.4.5-3" if full else "3.4.4-1", "min({Ra1}, {Ra2})", column.ra, "kN")
    fspk = composite_capacity_kpa(replacement_ratio=working.known["m"], pile_kn=float(column.ra), area_m2=float(column.ap), soil_kpa=design.soil_capacity_kpa)
    working.add("fspk", Text("Composite capacity", "复合地基承载力特征值"), "3.5.2-1", "{m} × {Ra} / {Ap} + (1 − {m}) × {fsk}", fspk, "kPa")
    working.add("cp", Text("Column's equivalent cohesion", "桩体等效黏聚力"), "3.5.7-4", "{Ta} / (2 × {rp}) × tan(45° + {φp}° / 2)", column.cohesion, "kPa")
    working.add("fc", Text("Column's equivalent strength", "桩体等效抗压强度"), "3.5.8-5", "({σru1} + {Ta} / {rp}) × {Kpp}", column.fc, "kPa")
    alpha, beta1, beta2, moment = bending(column, design.solve_alpha)
    working.add("Mu", Text("Critical moment, at α = {a:.3f}", "桩体临界弯矩（α = {a:.3f}）").format(a=alpha), "3.5.8-4", "{β1} × {fc} × {Ap} × {rp} + {β2} × {Ta} × {Cp} × {rp}",
          moment, "kN·m", β1=beta1, β2=beta2)
    # fmt: on
    return working
