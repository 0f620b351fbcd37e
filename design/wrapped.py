"""Chapter 4 of the code for wrapped stone columns: its layout limits, capacity, settlement and stability. Clauses are its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from design import wrapped_checks
from design.checks import advisory_outside, check_limits, check_range
from design.column import served_diameter_m
from design.stability import fill_face_factor
from design.working import Working
from design.wrapped_columns import improvement
from design.wrapped_stability import is_asked, required_factor
from schemas.results.design import Check, Recalculation
from schemas.results.findings import Rule
from schemas.settings.site import Site
from schemas.settings.site_tables import WrappedDesign
from schemas.wording.text import Text

UNDRAINED_STRENGTH_KPA = (10, 20)
"""The range of undrained strength that the method suits (3.0.1)."""
LEAST_BEYOND_ROWS, LEAST_BEYOND_M, LEAST_SALINE_BEYOND_M = 3, 3, 5
"""How far the treatment must pass the foundation: in rows and in metres, or on saline ground (4.0.2)."""
DIAMETER_MM = (300, 400)
"""The range of the pile's diameter (4.0.3)."""
SPACING_DIAMETERS, SALINE_SPACING_M = (3, 4), 1
"""The range of the spacing in diameters, and the spacing on saline ground (4.0.4)."""
SALINE_LENGTH_M = (4, 8)
"""The range of the pile's length on saline ground (4.0.5)."""
CUSHION_MM = (300, 500)
"""The range of the cushion's thickness (4.0.9)."""
STRESS_RATIOS = {"saline": (6.2, 9.4), "clay": (2, 4), "other": (1.5, 3)}
"""The range of the stress ratio n, by ground (4.0.10, 4.0.11)."""
CUSHION_FACTORS = (1.25, 1.05)
"""The factor k at each end of the range of n on saline ground (4.0.10)."""
MOST_SALINE_CAPACITY_KPA = 250
"""The most capacity that is advised for treated saline ground (4.0.10)."""

# fmt: off
RULES = {rule.id: rule for rule in (
    Rule("design.composite_capacity", "4.0.10", Text("Composite capacity", "复合地基承载力"),
         Text("Fails below the required value. Missing without it, or without fsk and n.", "小于设计要求不合格；未填写要求、fsk 或 n 时记为缺失。")),
    Rule("design.ceiling", "4.0.10", Text("Capacity on saline ground", "盐渍土复合地基承载力"), Text(f"Advisory when more than {MOST_SALINE_CAPACITY_KPA} kPa is required.", f"设计要求大于 {MOST_SALINE_CAPACITY_KPA} kPa 时提示。")),
    Rule("design.stress_ratio", "4.0.10, 4.0.11", Text("Stress ratio n", "桩土应力比 n"),
         Text("Advisory outside {saline[0]} to {saline[1]} on saline ground, {clay[0]} to {clay[1]} in clay, or {other[0]} to {other[1]} in silt and sand.".format(**STRESS_RATIOS),
              "盐渍土超出 {saline[0]}～{saline[1]}、黏性土超出 {clay[0]}～{clay[1]}、粉土和砂土超出 {other[0]}～{other[1]} 时提示。".format(**STRESS_RATIOS))),
    Rule("design.vane", "3.0.1", Text("Undrained strength", "不排水抗剪强度"), advisory_outside(UNDRAINED_STRENGTH_KPA, "kPa")),
    Rule("design.pattern", "4.0.2", Text("Pattern", "布桩形式"), Text("Fails unless it is triangular.", "不是正三角形布置不合格。")),
    Rule("design.beyond_toe", "4.0.2", Text("Treatment beyond the foundation", "基础外处理宽度"),
         Text(f"Fails under three rows or {LEAST_BEYOND_M} m, or under {LEAST_SALINE_BEYOND_M} m on saline ground. Missing until it is given.", f"不足三排桩或 {LEAST_BEYOND_M} m（盐渍土 {LEAST_SALINE_BEYOND_M} m）不合格；未填写时记为缺失。")),
    Rule("design.diameter", "4.0.3", Text("Pile diameter", "桩径"), advisory_outside(DIAMETER_MM, "mm")),
    Rule("design.spacing", "4.0.4", Text("Spacing", "桩间距"), Text(f"Advisory outside {SPACING_DIAMETERS[0]} to {SPACING_DIAMETERS[1]} diameters; on saline ground, unless it is {SALINE_SPACING_M:.1f} m.", f"超出 {SPACING_DIAMETERS[0]}～{SPACING_DIAMETERS[1]} 倍桩径时提示；盐渍土不是 {SALINE_SPACING_M:.1f} m 时提示。")),
    Rule("design.length", "4.0.5", Text("Pile length", "桩长"), Text(f"On saline ground, advisory outside {SALINE_LENGTH_M[0]} to {SALINE_LENGTH_M[1]} m.", f"盐渍土中超出 {SALINE_LENGTH_M[0]}～{SALINE_LENGTH_M[1]} m 提示。")),
    Rule("design.cushion", "4.0.9", Text("Cushion thickness", "垫层厚度"), Text(f"Fails outside {CUSHION_MM[0]} to {CUSHION_MM[1]} mm. Missing until it is given.", f"超出 {CUSHION_MM[0]}～{CUSHION_MM[1]} mm 不合格；未填写时记为缺失。")),
)} | wrapped_checks.RULES
# fmt: on
_VALUE_KEYS = {
    "m": "m",
    "fspk": "fspk_kpa",
    "Esp": "esp_mpa",
    "s1": "s1_mm",
    "s2": "s2_mm",
    "Ēs": "equivalent_modulus_mpa",
    "ψs": "settlement_factor",
    "s": "s_mm",
}
"""The key in `Recalculation.values` of each symbol of the working."""
_UNSET = Text("It is not given. Enter it on the Design page.", "尚未填写。请在“设计复核”页填写。")


def _least_beyond_m(site: Site) -> float:
    """How far the treatment must pass the foundation (4.0.2). Rows of a triangular pattern are √3/2 spacings apart."""
    if site.wrapped.saline:
        return LEAST_SALINE_BEYOND_M
    return max(LEAST_BEYOND_M, round(LEAST_BEYOND_ROWS * site.pile.spacing_m * 3**0.5 / 2, 3))


def _mandatory_checks(site: Site, capacity_kpa: float | None) -> Iterator[Check]:
    """The limits that fail a design. One whose value is not given is missing."""
    required = site.required
    rule, least_kpa = RULES["design.composite_capacity"], required.composite_capacity_kpa
    check = check_limits(rule, "fail", capacity_kpa, unit="kPa", low=least_kpa, origin="design")
    yield check if capacity_kpa else wrapped_checks.lacking(site, ("soil_capacity_kpa", "stress_ratio"), check)
    for check in (
        check_limits(
            RULES["design.beyond_toe"], "fail", site.wrapped.beyond_edge_m, unit="m", low=_least_beyond_m(site)
        ),
        check_range(RULES["design.cushion"], "fail", required.cushion_thickness_mm, limits=CUSHION_MM, unit="mm"),
    ):
        yield replace(check, status="missing", note=_UNSET) if check.value is None else check
    rule = RULES["design.pattern"]
    yield Check(
        rule,
        status="pass" if site.pile.pattern == "triangular" else "fail",
        value=None,
        unit="",
        low=None,
        high=None,
        origin="standard",
        note=rule.about,
    )


def _advisory_checks(site: Site) -> Iterator[Check]:
    pile, inputs, diameter_m = site.pile, site.wrapped, site.pile.diameter_mm / 1000
    spacing_limits: tuple[float, float]
    if inputs.saline:
        stress_ratios, spacing_limits = STRESS_RATIOS["saline"], (SALINE_SPACING_M, SALINE_SPACING_M)
    else:
        stress_ratios = STRESS_RATIOS["clay" if site.soil_class == "clay" else "other"]
        spacing_limits = SPACING_DIAMETERS[0] * diameter_m, SPACING_DIAMETERS[1] * diameter_m
    yield check_range(RULES["design.stress_ratio"], "advisory", inputs.stress_ratio, limits=stress_ratios)
    yield check_range(
        RULES["design.vane"], "advisory", inputs.undrained_strength_kpa, limits=UNDRAINED_STRENGTH_KPA, unit="kPa"
    )
    yield check_range(RULES["design.diameter"], "advisory", pile.diameter_mm, limits=DIAMETER_MM, unit="mm")
    yield check_range(RULES["design.spacing"], "advisory", max(pile.spacings_m), limits=spacing_limits, unit="m")
    if inputs.saline:
        required_kpa = site.required.composite_capacity_kpa
        yield check_range(RULES["design.length"], "advisory", pile.length_m, limits=SALINE_LENGTH_M, unit="m")
        yield check_limits(RULES["design.ceiling"], "advisory", required_kpa, unit="kPa", high=MOST_SALINE_CAPACITY_KPA)


def saline_cushion_factor(stress_ratio: float) -> float:
    """The factor k on the capacity of saline ground (4.0.10), interpolated from the stress ratio n.

    >>> round(saline_cushion_factor(7.8), 3)
    1.15
    """
    return float(np.interp(stress_ratio, STRESS_RATIOS["saline"], CUSHION_FACTORS))


def _cushion_factor(inputs: WrappedDesign) -> float:
    return (inputs.cushion_factor or saline_cushion_factor(inputs.stress_ratio or 0)) if inputs.saline else 1


def capacity_kpa(inputs: WrappedDesign, replacement_ratio: float) -> float | None:
    """The capacity fspk of 4.0.10, if n and fsk are given. With no columns it is the soil's own."""
    if not (inputs.stress_ratio and inputs.soil_capacity_kpa):
        return None
    k = _cushion_factor(inputs) if replacement_ratio else 1
    return k * improvement(replacement_ratio, inputs.stress_ratio) * inputs.soil_capacity_kpa


def recalculate(site: Site) -> Recalculation:
    """The capacity, modulus, settlement, stability and checks of a design of wrapped columns.

    The formula of 4.0.10 is garbled in the code's text. This is the lower of its two readings.
    """
    inputs, diameter_m, served_m = site.wrapped, site.pile.diameter_mm / 1000, served_diameter_m(site.pile)
    working = Working(d=diameter_m, de=served_m, n=inputs.stress_ratio or 0)
    working.add(
        "m",
        Text("Replacement ratio", "面积置换率"),
        "4.0.10",
        formula="{d}² / {de}²",
        value=(diameter_m / served_m) ** 2,
    )
    gain = improvement(working.known["m"], working.known["n"])
    if capacity := capacity_kpa(inputs, working.known["m"]):
        formula = ("{k} × " if inputs.saline else "") + "(1 + {m} × ({n} − 1)) × {fsk}"
        title = Text("Composite capacity (formula inferred)", "复合地基承载力（公式为推定）")
        working.add(
            "fspk",
            title,
            "4.0.10",
            formula=formula,
            value=capacity,
            unit="kPa",
            k=_cushion_factor(inputs),
            fsk=inputs.soil_capacity_kpa or 0,
        )
    if inputs.stress_ratio and inputs.soil_modulus_mpa:
        title = Text("Composite modulus", "复合土层压缩模量")
        working.add(
            "Esp",
            title,
            "4.0.11",
            formula="(1 + {m} × ({n} − 1)) × {Es}",
            value=gain * inputs.soil_modulus_mpa,
            unit="MPa",
            Es=inputs.soil_modulus_mpa,
        )
    settlement, slips = wrapped_checks.add_settlement(working, site), wrapped_checks.add_stability(working, site)
    face_fs = fill_face_factor(inputs.embankment) if inputs.embankment and slips else None
    values = {key: working.known.get(symbol) for symbol, key in _VALUE_KEYS.items()}
    checks = (
        *_mandatory_checks(site, capacity),
        *wrapped_checks.settlement_checks(site, settlement),
        *wrapped_checks.stability_checks(site, slips, face_fs),
        *wrapped_checks.input_checks(site),
        *_advisory_checks(site),
    )
    return Recalculation(
        site=site.id,
        zone=None,
        values=values,
        stability=slips,
        governing="composite" if slips else None,
        required_fs=required_factor(site)[0] if is_asked(site) else None,
        face_fs=face_fs,
        steps=tuple(working.steps),
        checks=checks,
    )
