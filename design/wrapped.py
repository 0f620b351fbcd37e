"""Chapter 4 of the code for wrapped stone columns: its layout limits and its capacity formula. Clauses are its own."""

from collections.abc import Iterator

import numpy as np

from design.checks import checked
from design.column import served_diameter_m
from design.working import Working
from schemas.results.design import Check, Recalculation
from schemas.results.findings import Rule
from schemas.settings.project import Site
from schemas.wording.text import Text

# fmt: off
RULES = {rule.id: rule for rule in (
    Rule("design.composite_capacity", "4.0.10", Text("Composite capacity", "复合地基承载力"),
         Text("Fails below the required value. Missing without it, or without fsk and n.", "小于设计要求不合格；未填写要求、fsk 或 n 时记为缺失。")),
    Rule("design.ceiling", "4.0.10", Text("Capacity on saline ground", "盐渍土复合地基承载力"), Text("Advisory when more than 250 kPa is required.", "设计要求大于 250 kPa 时提示。")),
    Rule("design.stress_ratio", "4.0.10, 4.0.11", Text("Stress ratio n", "桩土应力比 n"),
         Text("Advisory outside 6.2 to 9.4 on saline ground, 2 to 4 in clay, or 1.5 to 3 in silt and sand.", "盐渍土超出 6.2～9.4、黏性土超出 2～4、粉土和砂土超出 1.5～3 时提示。")),
    Rule("design.vane", "3.0.1", Text("Undrained strength", "不排水抗剪强度"), Text("Advisory outside 10 to 20 kPa.", "超出 10～20 kPa 提示。")),
    Rule("design.pattern", "4.0.2", Text("Pattern", "布桩形式"), Text("Fails unless it is triangular.", "不是正三角形布置不合格。")),
    Rule("design.beyond_toe", "4.0.2", Text("Treatment beyond the foundation", "基础外处理宽度"),
         Text("Fails under three rows or 3 m, or under 5 m on saline ground. Missing until it is given.", "不足三排桩或 3 m（盐渍土 5 m）不合格；未填写时记为缺失。")),
    Rule("design.diameter", "4.0.3", Text("Pile diameter", "桩径"), Text("Advisory outside 300 to 400 mm.", "超出 300～400 mm 提示。")),
    Rule("design.spacing", "4.0.4", Text("Spacing", "桩间距"), Text("Advisory outside 3 to 4 diameters; on saline ground, unless it is 1.0 m.", "超出 3～4 倍桩径时提示；盐渍土不是 1.0 m 时提示。")),
    Rule("design.length", "4.0.5", Text("Pile length", "桩长"), Text("On saline ground, advisory outside 4 to 8 m.", "盐渍土中超出 4～8 m 提示。")),
    Rule("design.cushion", "4.0.9", Text("Cushion thickness", "垫层厚度"), Text("Fails outside 300 to 500 mm. Missing until it is given.", "超出 300～500 mm 不合格；未填写时记为缺失。")),
)}
# fmt: on
_UNSET = Text("It is not given. Enter it in the settings.", "尚未填写。请在设置中填写。")


def _checks(site: Site, capacity: float | None) -> Iterator[Check]:
    pile, given, required, diameter_m = site.pile, site.wrapped, site.required, site.pile.diameter_mm / 1000
    rule = {name.removeprefix("design."): each for name, each in RULES.items()}
    beyond = 5 if given.saline else max(3, round(3 * pile.spacing_m * 3**0.5 / 2, 3))
    for check in (
        checked(rule["composite_capacity"], "fail", capacity, "kPa", required.composite_capacity_kpa, origin="design"),
        checked(rule["beyond_toe"], "fail", given.beyond_edge_m, "m", beyond),
        checked(rule["cushion"], "fail", required.cushion_thickness_mm, "mm", 300, 500),
    ):
        yield (
            check
            if check.value is not None
            else Check(check.rule, "missing", None, check.unit, check.low, check.high, check.origin, _UNSET)
        )
    yield Check(
        rule["pattern"],
        "pass" if pile.pattern == "triangular" else "fail",
        None,
        "",
        None,
        None,
        "standard",
        rule["pattern"].about,
    )
    ratios = (6.2, 9.4) if given.saline else (2, 4) if site.soil_class == "clay" else (1.5, 3)
    yield checked(rule["stress_ratio"], "advisory", given.stress_ratio, "", *ratios)
    yield checked(rule["vane"], "advisory", given.undrained_strength_kpa, "kPa", 10, 20)
    yield checked(rule["diameter"], "advisory", pile.diameter_mm, "mm", 300, 400)
    yield checked(
        rule["spacing"],
        "advisory",
        max(pile.spacings_m),
        "m",
        *((1, 1) if given.saline else (3 * diameter_m, 4 * diameter_m)),
    )
    if given.saline:
        yield checked(rule["length"], "advisory", pile.length_m, "m", 4, 8)
        yield checked(rule["ceiling"], "advisory", required.composite_capacity_kpa, "kPa", high=250)


def recalculate(site: Site) -> Recalculation:
    """The formula of 4.0.10 is garbled in the code's text. This is the lower of its two readings."""
    given, served = site.wrapped, served_diameter_m(site.pile)
    w = Working(d=site.pile.diameter_mm / 1000, de=served, n=given.stress_ratio or 0)
    w.add("m", Text("Replacement ratio", "面积置换率"), "4.0.10", "{d}² / {de}²", (w.known["d"] / served) ** 2)
    gain = 1 + w.known["m"] * (w.known["n"] - 1)
    if given.stress_ratio and given.soil_capacity_kpa:
        factor = (
            (given.cushion_factor or float(np.interp(given.stress_ratio, (6.2, 9.4), (1.25, 1.05))))
            if given.saline
            else 1
        )
        title = Text("Composite capacity (formula inferred)", "复合地基承载力（公式为推定）")
        formula = "{k} × " * given.saline + "(1 + {m} × ({n} − 1)) × {fsk}"
        w.add(
            "fspk",
            title,
            "4.0.10",
            formula,
            factor * gain * given.soil_capacity_kpa,
            "kPa",
            k=factor,
            fsk=given.soil_capacity_kpa,
        )
    if given.stress_ratio and given.soil_modulus_mpa:
        title = Text("Composite modulus", "复合土层压缩模量")
        w.add(
            "Esp",
            title,
            "4.0.11",
            "(1 + {m} × ({n} − 1)) × {Es}",
            gain * given.soil_modulus_mpa,
            "MPa",
            Es=given.soil_modulus_mpa,
        )
    values = {"m": w.known["m"], "fspk_kpa": w.known.get("fspk"), "esp_mpa": w.known.get("Esp")}
    return Recalculation(
        site.id, None, values, {}, None, None, None, tuple(w.steps), tuple(_checks(site, values["fspk_kpa"]))
    )
