"""The limits of chapter 3, each with its force. A limit whose input is not given shows as not checked."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Literal

from design import doubts, ground
from design.column import encased_length_m, is_fully_encased
from design.stability import SEISMIC_REDUCTION, allowed_factor, face_factor
from schemas.results.design import Check, Slip
from schemas.results.findings import Origin, Rule
from schemas.settings.design import DesignInputs
from schemas.settings.limits import (
    LEAST_GRID_KN_M,
    LEAST_RELATIVE_DENSITY,
    MOST_GRID_STRAIN_PCT,
    MOST_MUD_PCT,
    MOST_OVER_TUBE,
    MOST_STONE_MM,
)
from schemas.settings.site import Site
from schemas.wording.text import Text

LEAST_VANE_KPA, LEAST_UNTRIED_VANE_KPA = 10, 15
"""The least vane strength of ground that may be treated, with a site trial and without one (3.1.1)."""
BELOW_SLIP_M = 2.0
"""How far below the critical slip the sleeve and the pile must reach, where stability governs (3.3.2, 3.3.4)."""
LEAST_SLEEVE_M = 2
"""The shortest top sleeve (3.3.2)."""
LEAST_CUSHION_MM = 400
"""The thinnest cushion (3.3.3)."""
DIAMETER_MM = (300, 500)
"""The range of the pile's diameter (3.3.4)."""
SPACING_DIAMETERS = (2, 4)
"""The range of the spacing, in diameters (3.3.4)."""
REDUCTION_FACTOR = (2, 4)
"""The range of ψr (3.4.2)."""
LEAST_SOIL_FACTOR = 2
"""The value that 3.4.4 gives for Ks."""
TIP_FACTOR = (0.4, 0.6)
"""The range of αp (3.4.5)."""
_EPSILON = 1e-9


def advisory_outside(limits: tuple[float, float], unit: str = "", spec: str = "g") -> Text:
    """The description of a rule that advises against values outside a range. `spec` formats its ends."""
    low, high = format(limits[0], spec), f"{limits[1]:{spec}} {unit}".rstrip()
    return Text(f"Advisory outside {low} to {high}.", f"超出 {low}～{high} 提示。")


# fmt: off
RULES = {rule.id: rule for rule in (
    Rule("design.inputs", "3.1.2", Text("Design inputs", "设计参数"), Text("Missing until the site has its ground, fill and materials.", "未填写土层、路堤和材料参数时记为缺失。")),
    Rule("design.pile_capacity", "3.4.3", Text("Pile capacity", "单桩承载力"), Text("Fails below the required value. Missing without one.", "小于设计要求不合格；未填写要求时记为缺失。")),
    Rule("design.composite_capacity", "3.5.2", Text("Composite capacity", "复合地基承载力"), Text("Fails below the required value. Missing without one.", "小于设计要求不合格；未填写要求时记为缺失。")),
    Rule("design.settlement", "3.5.3", Text("Settlement", "总沉降"), Text("Fails above the allowed value. Missing without one.", "大于容许值不合格；未填写容许值时记为缺失。")),
    Rule("design.stability", "3.5.6, 3.5.9", Text("Factor of safety", "稳定安全系数"), Text("Fails below table 3.5.9, or below the design's own value if that is higher.", "小于表 3.5.9 的容许值（设计要求更高时按设计）不合格。")),
    Rule("design.static", "3.5.9", Text("Factor of safety without the earthquake", "不计地震的安全系数"), Text("With a seismic coefficient, the section must also pass without it.", "计入地震时，不计地震的工况同样须满足。")),
    Rule("design.sleeve_only", "3.5.7", Text("Factor of safety, crediting only the sleeved length", "仅计套筒段黏聚力的安全系数"), Text("Advisory when it is too low: the standard credits the sleeve's cohesion below the sleeve too.", "低于容许值时提示：规程对套筒以下的桩体也计入了等效黏聚力。")),
    Rule("design.face", "3.5.4", Text("The fill's own face", "路堤边坡表层稳定"), Text("Advisory when tan φ / tan β is too low, for fill with no cohesion.", "无黏聚力填料的 tan φ / tan β 低于容许值时提示。")),
    Rule("design.strength_reduction", "3.5.5", Text("Strength reduction", "强度折减法验证"), Text("Advisory when its factor is below the governing circle's by more than its error.", "安全系数低于控制滑弧、且差值超过误差时提示。")),
    Rule("design.strength_due", "3.5.5", Text("Strength reduction to be run", "强度折减法待计算"), Text("Advisory when an important stretch has not had it, or when the inputs or the piles have changed since it was run.", "重要路段尚未计算，或计算后设计参数、施工记录有变化时提示。")),
    Rule("design.below_slip", "3.3.2, 3.3.4", Text("Sleeve and pile below the slip", "套筒和桩伸入滑动面以下"), Text(f"Where stability governs, fails unless both reach {BELOW_SLIP_M:g} m below the critical slip.", f"稳定性控制的工程，套筒和桩未伸入最危险滑动面以下 {BELOW_SLIP_M:g} m 不合格。")),
    Rule("design.vane", "3.1.1", Text("Vane strength", "十字板抗剪强度"), Text(f"Fails below {LEAST_VANE_KPA} kPa. From {LEAST_VANE_KPA} to under {LEAST_UNTRIED_VANE_KPA}, missing until a site trial is confirmed.", f"小于 {LEAST_VANE_KPA} kPa 不合格；{LEAST_VANE_KPA}～{LEAST_UNTRIED_VANE_KPA} kPa 且未经现场试验确认时记为缺失。")),
    Rule("design.beyond_toe", "3.1.4", Text("Treatment beyond the toe", "坡脚外加固宽度"), Text("Fails if it does not pass the toe. Advisory under one row.", "未超出坡脚不合格；不足一排桩时提示。")),
    Rule("design.grid_strength", "3.2.2", Text("Geogrid strength", "土工格栅抗拉强度"), Text(f"Fails below {LEAST_GRID_KN_M} kN/m.", f"小于 {LEAST_GRID_KN_M} kN/m 不合格。")),
    Rule("design.grid_strain", "3.2.2", Text("Geogrid strain", "土工格栅应变"), Text(f"Fails when the design counts on more than the {MOST_GRID_STRAIN_PCT}% that a geogrid may stretch.", f"设计采用的应变大于 {MOST_GRID_STRAIN_PCT}% 的极限延伸率时不合格。")),
    Rule("design.stone_size", "3.2.4", Text("Largest stone", "填料最大粒径"), Text(f"Advisory above {MOST_STONE_MM} mm.", f"大于 {MOST_STONE_MM} mm 提示。")),
    Rule("design.stone_mud", "3.2.4", Text("Mud content", "含泥量"), Text(f"Advisory at {MOST_MUD_PCT}% or more.", f"不小于 {MOST_MUD_PCT}% 时提示。")),
    Rule("design.stone_density", "3.2.4", Text("Relative density", "相对密实度"), Text(f"Advisory at {LEAST_RELATIVE_DENSITY} or less.", f"不大于 {LEAST_RELATIVE_DENSITY} 时提示。")),
    Rule("design.sleeve_length", "3.3.2", Text("Sleeve length", "套筒长度"), Text(f"Advisory below {LEAST_SLEEVE_M:.1f} m, or when full encasement is given a sleeve shorter than the pile.", f"小于 {LEAST_SLEEVE_M:.1f} m，或全长筋箍却填写了短于桩长的套筒长度时提示。")),
    Rule("design.cushion", "3.3.3", Text("Cushion thickness", "褥垫层厚度"), Text(f"Advisory below {LEAST_CUSHION_MM} mm.", f"小于 {LEAST_CUSHION_MM} mm 提示。")),
    Rule("design.diameter", "3.3.4", Text("Pile diameter", "桩径"), advisory_outside(DIAMETER_MM, "mm")),
    Rule("design.tube", "3.3.4", Text("Diameter over the tube's", "桩径与套管直径之比"), Text(f"Advisory above {MOST_OVER_TUBE}.", f"大于 {MOST_OVER_TUBE} 提示。")),
    Rule("design.spacing", "3.3.4", Text("Spacing over diameter", "桩间距与桩径之比"), advisory_outside(SPACING_DIAMETERS)),
    Rule("design.reduction", "3.4.2", Text("Reduction factor ψr", "综合折减系数 ψr"), advisory_outside(REDUCTION_FACTOR, spec=".1f")),
    Rule("design.soil_factor", "3.4.4", Text("Soil safety factor Ks", "桩侧土抗力安全系数 Ks"), Text(f"Advisory below {LEAST_SOIL_FACTOR:.1f}.", f"小于 {LEAST_SOIL_FACTOR:.1f} 提示。")),
    Rule("design.tip_factor", "3.4.5", Text("Tip factor αp", "端阻力发挥系数 αp"), advisory_outside(TIP_FACTOR)),
    Rule("design.confinement", "3.4.4", Text("Confinement σru1", "侧限力 σru1"), Text("Advisory above all three estimates.", "大于三种估算值时提示。")),
    Rule("design.confinement_below", "3.4.4", Text("Confinement σru2", "侧限力 σru2"), Text("Advisory below σru1, as the commentary says, or above Brauns's estimate.", "小于 σru1（见条文说明）或大于 Brauns 估算值时提示。")),
    Rule("design.weak_pile", "3.4.3", Text("Weakest pile as built", "实际施工的最弱桩"), Text("Advisory for each bay whose weakest pile is below the required capacity, though its mean is not.", "区段平均值满足要求、但其中最弱的桩低于单桩承载力要求时提示。")),
    Rule("design.as_built", "3.5.1", Text("As built", "按实际施工复核"), Text("Fails for each built bay that misses a requirement which the design meets; advisory for one under way that will. Missing when its lengths are not recorded.", "已完成的区段不满足某项要求（而原设计满足）时不合格；施工中的区段照此做完将不满足时提示；桩长没有记录时记为缺失。")),
)} | doubts.RULES
# fmt: on


def check_limits(
    rule: Rule,
    force: Literal["fail", "advisory"],
    value: float | None,
    *,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    origin: Origin = "standard",
    strict: bool = False,
) -> Check:
    """Judges a value against its limits. Beyond them its status is `force`; with `strict`, also on them.

    With no value it is not checked, and with no limit it is missing. `origin` says who set the limits.

    >>> [check_limits(RULES["design.cushion"], "advisory", value, low=400).status for value in (400, 399, None)]
    ['pass', 'advisory', 'not_checked']
    """
    check = partial(Check, rule, value=value, unit=unit, low=low, high=high, origin=origin)
    if value is None:
        return check(status="not_checked")
    if low is None and high is None:
        note = Text("No required value is set. Enter it in the settings.", "尚未填写设计要求。请在设置中填写。")
        return check(status="missing", note=note)
    slack = -_EPSILON if strict else _EPSILON
    too_low = low is not None and value < low - slack
    too_high = high is not None and value > high + slack
    return check(status=force if too_low or too_high else "pass")


def check_range(
    rule: Rule, force: Literal["fail", "advisory"], value: float | None, *, limits: tuple[float, float], unit: str = ""
) -> Check:
    """`check_limits` for a range, given as its low and high ends."""
    return check_limits(rule, force, value, unit=unit, low=limits[0], high=limits[1])


def _standard_factor(design: DesignInputs) -> float:
    return allowed_factor(
        design.strength_test, consolidated=design.consolidation_counted, seismic=bool(design.seismic_coefficient)
    )


def required_factor(site: Site, design: DesignInputs) -> tuple[float, Origin]:
    """The factor of safety to meet, and who set it: table 3.5.9, or the design if it asks for more."""
    by_design, by_standard = site.required.safety_factor or 0, _standard_factor(design)
    return (by_design, "design") if by_design > by_standard else (by_standard, "standard")


def _vane_check(site: Site, design: DesignInputs) -> Check:
    """Clause 3.1.1, on the weakest undrained layer beside the pile."""
    rule = RULES["design.vane"]
    beside = [stretch for stretch in ground.stretches(design) if stretch.top < site.pile.length_m - _EPSILON]
    weakest = min((stretch.strength_kpa for stretch in beside if stretch.undrained), default=None)
    if weakest is None or weakest < LEAST_VANE_KPA or design.site_trial_confirmed:
        return check_limits(rule, "fail", weakest, unit="kPa", low=LEAST_VANE_KPA)
    if weakest < LEAST_UNTRIED_VANE_KPA:
        note = Text(
            "Such ground needs a site trial; confirm it in the design.",
            "此类地基须经现场试验确认其适用性，请在设计参数中确认。",
        )
        return Check(
            rule,
            status="missing",
            value=weakest,
            unit="kPa",
            low=LEAST_UNTRIED_VANE_KPA,
            high=None,
            origin="standard",
            note=note,
        )
    return check_limits(rule, "fail", weakest, unit="kPa", low=LEAST_UNTRIED_VANE_KPA)


def _requirement_checks(site: Site, known: Mapping[str, float]) -> Iterator[Check]:
    """Capacity and settlement, against what the design requires."""
    required = site.required
    yield check_limits(
        RULES["design.pile_capacity"], "fail", known["Ra"], unit="kN", low=required.pile_capacity_kn, origin="design"
    )
    yield check_limits(
        RULES["design.composite_capacity"],
        "fail",
        known["fspk"],
        unit="kPa",
        low=required.composite_capacity_kpa,
        origin="design",
    )
    yield check_limits(
        RULES["design.settlement"], "fail", known["s"], unit="mm", high=required.settlement_mm, origin="design"
    )


def _stability_checks(
    site: Site, design: DesignInputs, *, slips: Mapping[str, Slip], governing: str, static_fs: float | None
) -> Iterator[Check]:
    """Clauses 3.5.4 to 3.5.9, and the depth that the sleeve must reach below the slip."""
    factor, origin = required_factor(site, design)
    yield check_limits(RULES["design.stability"], "fail", slips[governing].fs, low=factor, origin=origin)
    if static_fs is not None:
        static_limit = round(_standard_factor(design) + SEISMIC_REDUCTION, 2)
        yield check_limits(RULES["design.static"], "fail", static_fs, low=static_limit)
    if design.governed_by == "stability":
        slip_depth_m = -slips[governing].lowest_m
        sleeve_m = encased_length_m(site.pile)
        yield check_limits(RULES["design.below_slip"], "fail", sleeve_m, unit="m", low=slip_depth_m + BELOW_SLIP_M)
    if not is_fully_encased(design, site.pile):
        yield check_limits(RULES["design.sleeve_only"], "advisory", slips["sleeve_only"].fs, low=factor, origin=origin)
    if (face_fs := face_factor(design)) is not None:
        yield check_limits(RULES["design.face"], "advisory", face_fs, low=factor, origin=origin)


def _beyond_toe_check(site: Site, design: DesignInputs) -> Check:
    """Clause 3.1.4: the treatment must pass the toe, and should do so by a row."""
    rule, beyond_m, row_m = RULES["design.beyond_toe"], design.treated_beyond_toe_m, site.pile.spacings_m[1]
    if beyond_m > 0:
        return check_limits(rule, "advisory", beyond_m, unit="m", low=row_m)
    return check_limits(rule, "fail", beyond_m, unit="m", low=0, strict=True)


def _material_checks(design: DesignInputs) -> Iterator[Check]:
    """Clause 3.2."""
    if design.sleeve_material == "geogrid":
        yield check_limits(
            RULES["design.grid_strength"], "fail", design.sleeve_strength_kn_m, unit="kN/m", low=LEAST_GRID_KN_M
        )
        yield check_limits(
            RULES["design.grid_strain"], "fail", design.sleeve_strain * 100, unit="%", high=MOST_GRID_STRAIN_PCT
        )
    yield check_limits(RULES["design.stone_size"], "advisory", design.stone_max_size_mm, unit="mm", high=MOST_STONE_MM)
    yield check_limits(
        RULES["design.stone_mud"], "advisory", design.stone_mud_pct, unit="%", high=MOST_MUD_PCT, strict=True
    )
    yield check_limits(
        RULES["design.stone_density"],
        "advisory",
        design.stone_relative_density,
        low=LEAST_RELATIVE_DENSITY,
        strict=True,
    )


def _layout_checks(site: Site) -> Iterator[Check]:
    """Clauses 3.3.3 and 3.3.4. Of two spacings, the one further from the middle of its range is judged."""
    pile, cushion_mm = site.pile, site.required.cushion_thickness_mm
    yield check_limits(RULES["design.cushion"], "advisory", cushion_mm, unit="mm", low=LEAST_CUSHION_MM)
    yield check_range(RULES["design.diameter"], "advisory", pile.diameter_mm, limits=DIAMETER_MM, unit="mm")
    over_tube = pile.tube_diameter_mm and pile.diameter_mm / pile.tube_diameter_mm
    yield check_limits(RULES["design.tube"], "advisory", over_tube, high=MOST_OVER_TUBE)
    ratios = [spacing_m / (pile.diameter_mm / 1000) for spacing_m in pile.spacings_m]
    furthest = max(ratios, key=lambda ratio: abs(ratio - sum(SPACING_DIAMETERS) / 2))
    yield check_range(RULES["design.spacing"], "advisory", furthest, limits=SPACING_DIAMETERS)


def _column_checks(site: Site, design: DesignInputs, known: Mapping[str, float]) -> Iterator[Check]:
    """The factors and confinements that 3.4 is worked with, and the length of the sleeve."""
    pile = site.pile
    yield check_range(RULES["design.reduction"], "advisory", design.reduction_factor, limits=REDUCTION_FACTOR)
    yield check_limits(RULES["design.soil_factor"], "advisory", design.soil_safety_factor, low=LEAST_SOIL_FACTOR)
    highest_estimate = max(known["σB"], known["σC"], known["σH"])
    yield check_limits(
        RULES["design.confinement"], "advisory", known["σru1"], unit="kPa", high=highest_estimate, origin="default"
    )
    if is_fully_encased(design, pile):
        yield check_range(RULES["design.tip_factor"], "advisory", design.tip_factor, limits=TIP_FACTOR)
        if pile.sleeve_length_m:
            yield check_limits(
                RULES["design.sleeve_length"], "advisory", pile.sleeve_length_m, unit="m", low=pile.length_m
            )
    else:
        yield check_limits(
            RULES["design.sleeve_length"], "advisory", encased_length_m(pile), unit="m", low=LEAST_SLEEVE_M
        )
        limits = known["σru1"], max(known["σB2"], known["σru1"])
        yield check_range(RULES["design.confinement_below"], "advisory", known["σru2"], limits=limits, unit="kPa")


def design_checks(
    site: Site,
    design: DesignInputs,
    *,
    known: Mapping[str, float],
    slips: Mapping[str, Slip],
    governing: str,
    static_fs: float | None,
) -> Iterator[Check]:
    """Every limit of chapter 3 that applies to a design.

    `known` holds the recalculated values by their symbols, and `slips` each case's critical slip, of which `governing`
    names the one that is judged. `static_fs` is the factor of safety without the earthquake, if one is counted.
    """
    yield from _requirement_checks(site, known)
    yield from doubts.input_checks(site, design, known)
    yield from _stability_checks(site, design, slips=slips, governing=governing, static_fs=static_fs)
    yield _vane_check(site, design)
    yield _beyond_toe_check(site, design)
    yield from _material_checks(design)
    yield from _layout_checks(site)
    yield from _column_checks(site, design, known)
