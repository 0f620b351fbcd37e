"""The limits of chapter 3, each with its force. A limit whose input is not given shows as not checked."""

from collections.abc import Iterator, Mapping
from typing import Literal

from design import ground
from design.column import encased_length_m, is_full
from design.stability import allowed_factor, face_factor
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
from schemas.settings.project import Site
from schemas.wording.text import Text

BELOW_SLIP_M = 2.0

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
    Rule("design.below_slip", "3.3.2, 3.3.4", Text("Sleeve and pile below the slip", "套筒和桩伸入滑动面以下"), Text("Where stability governs, fails unless both reach 2 m below the critical slip.", "稳定性控制的工程，套筒和桩未伸入最危险滑动面以下 2 m 不合格。")),
    Rule("design.vane", "3.1.1", Text("Vane strength", "十字板抗剪强度"), Text("Fails below 10 kPa. From 10 to under 15, missing until a site trial is confirmed.", "小于 10 kPa 不合格；10～15 kPa 且未经现场试验确认时记为缺失。")),
    Rule("design.beyond_toe", "3.1.4", Text("Treatment beyond the toe", "坡脚外加固宽度"), Text("Fails if it does not pass the toe. Advisory under one row.", "未超出坡脚不合格；不足一排桩时提示。")),
    Rule("design.grid_strength", "3.2.2", Text("Geogrid strength", "土工格栅抗拉强度"), Text("Fails below 30 kN/m.", "小于 30 kN/m 不合格。")),
    Rule("design.grid_strain", "3.2.2", Text("Geogrid strain", "土工格栅应变"), Text("Fails when the design counts on more than the 3% that a geogrid may stretch.", "设计采用的应变大于 3% 的极限延伸率时不合格。")),
    Rule("design.stone_size", "3.2.4", Text("Largest stone", "填料最大粒径"), Text("Advisory above 50 mm.", "大于 50 mm 提示。")),
    Rule("design.stone_mud", "3.2.4", Text("Mud content", "含泥量"), Text("Advisory at 5% or more.", "不小于 5% 时提示。")),
    Rule("design.stone_density", "3.2.4", Text("Relative density", "相对密实度"), Text("Advisory at 0.6 or less.", "不大于 0.6 时提示。")),
    Rule("design.sleeve_length", "3.3.2", Text("Sleeve length", "套筒长度"), Text("Advisory below 2.0 m, or when full encasement is given a sleeve shorter than the pile.", "小于 2.0 m，或全长筋箍却填写了短于桩长的套筒长度时提示。")),
    Rule("design.cushion", "3.3.3", Text("Cushion thickness", "褥垫层厚度"), Text("Advisory below 400 mm.", "小于 400 mm 提示。")),
    Rule("design.diameter", "3.3.4", Text("Pile diameter", "桩径"), Text("Advisory outside 300 to 500 mm.", "超出 300～500 mm 提示。")),
    Rule("design.tube", "3.3.4", Text("Diameter over the tube's", "桩径与套管直径之比"), Text("Advisory above 1.5.", "大于 1.5 提示。")),
    Rule("design.spacing", "3.3.4", Text("Spacing over diameter", "桩间距与桩径之比"), Text("Advisory outside 2 to 4.", "超出 2～4 提示。")),
    Rule("design.reduction", "3.4.2", Text("Reduction factor ψr", "综合折减系数 ψr"), Text("Advisory outside 2.0 to 4.0.", "超出 2.0～4.0 提示。")),
    Rule("design.soil_factor", "3.4.4", Text("Soil safety factor Ks", "桩侧土抗力安全系数 Ks"), Text("Advisory below 2.0.", "小于 2.0 提示。")),
    Rule("design.tip_factor", "3.4.5", Text("Tip factor αp", "端阻力发挥系数 αp"), Text("Advisory outside 0.4 to 0.6.", "超出 0.4～0.6 提示。")),
    Rule("design.confinement", "3.4.4", Text("Confinement σru1", "侧限力 σru1"), Text("Advisory above all three estimates.", "大于三种估算值时提示。")),
    Rule("design.confinement_below", "3.4.4", Text("Confinement σru2", "侧限力 σru2"), Text("Advisory below σru1, as the commentary says, or above Brauns's estimate.", "小于 σru1（见条文说明）或大于 Brauns 估算值时提示。")),
    Rule("design.weak_pile", "3.4.3", Text("Weakest pile as built", "实际施工的最弱桩"), Text("Advisory for each bay whose weakest pile is below the required capacity, though its mean is not.", "区段平均值满足要求、但其中最弱的桩低于单桩承载力要求时提示。")),
    Rule("design.as_built", "3.5.1", Text("As built", "按实际施工复核"), Text("Fails for each built bay that misses a requirement which the design meets; advisory for one under way that will. Missing when its lengths are not recorded.", "已完成的区段不满足某项要求（而原设计满足）时不合格；施工中的区段照此做完将不满足时提示；桩长没有记录时记为缺失。")),
)}
# fmt: on


def checked(
    rule: Rule, force: Literal["fail", "advisory"], value: float | None, unit: str = "", low: float | None = None,
    high: float | None = None, origin: Origin = "standard", strict: bool = False,
) -> Check:  # fmt: skip
    """With `strict`, a value on the limit is beyond it."""
    slack = -1e-9 if strict else 1e-9
    if value is None:
        return Check(rule, "not_checked", None, unit, low, high, origin)
    if low is None and high is None:
        return Check(
            rule,
            "missing",
            value,
            unit,
            low,
            high,
            origin,
            Text("No required value is set. Enter it in the settings.", "尚未填写设计要求。请在设置中填写。"),
        )
    beyond = (low is not None and value < low - slack) or (high is not None and value > high + slack)
    return Check(rule, force if beyond else "pass", value, unit, low, high, origin)


def required_factor(site: Site, design: DesignInputs) -> tuple[float, Origin]:
    own = site.required.safety_factor or 0
    return (own, "design") if own > allowed_factor(design) else (allowed_factor(design), "standard")


def _vane(site: Site, design: DesignInputs) -> Check:
    beside = [each for each in ground.stretches(design) if each.top < site.pile.length_m - 1e-9]
    weakest = min(
        (s.strength_kpa for s in beside if s.undrained),
        default=None,
    )
    if weakest is None or weakest < 10 or design.site_trial_confirmed:
        return checked(RULES["design.vane"], "fail", weakest, "kPa", 10)
    note = Text(
        "Such ground needs a site trial; confirm it in the design.",
        "此类地基须经现场试验确认其适用性，请在设计参数中确认。",
    )
    return (
        Check(RULES["design.vane"], "missing", weakest, "kPa", 15, None, "standard", note)
        if weakest < 15
        else checked(RULES["design.vane"], "fail", weakest, "kPa", 15)
    )


def checks(
    site: Site,
    design: DesignInputs,
    known: Mapping[str, float],
    slips: Mapping[str, Slip],
    governing: str,
    static: float | None,
) -> Iterator[Check]:
    """`known` holds the recalculated values, by their symbols."""
    pile, required, (factor, origin) = site.pile, site.required, required_factor(site, design)
    top, diameter_m, across = not is_full(design, pile), pile.diameter_mm / 1000, pile.spacings_m[1]
    yield checked(RULES["design.pile_capacity"], "fail", known["Ra"], "kN", required.pile_capacity_kn, origin="design")
    yield checked(
        RULES["design.composite_capacity"],
        "fail",
        known["fspk"],
        "kPa",
        required.composite_capacity_kpa,
        origin="design",
    )
    yield checked(RULES["design.settlement"], "fail", known["s"], "mm", high=required.settlement_mm, origin="design")
    yield checked(RULES["design.stability"], "fail", slips[governing].fs, low=factor, origin=origin)
    if static is not None:
        yield checked(RULES["design.static"], "fail", static, low=round(allowed_factor(design) + 0.1, 2))
    if design.governed_by == "stability":
        yield checked(
            RULES["design.below_slip"], "fail", encased_length_m(pile), "m", BELOW_SLIP_M - slips[governing].lowest_m
        )
    if top:
        yield checked(RULES["design.sleeve_only"], "advisory", slips["sleeve_only"].fs, low=factor, origin=origin)
    if (face := face_factor(design)) is not None:
        yield checked(RULES["design.face"], "advisory", face, low=factor, origin=origin)
    yield _vane(site, design)
    beyond = design.treated_beyond_toe_m
    yield (
        checked(RULES["design.beyond_toe"], "advisory", beyond, "m", across)
        if beyond > 0
        else checked(RULES["design.beyond_toe"], "fail", beyond, "m", 0, strict=True)
    )
    if design.sleeve_material == "geogrid":
        yield checked(RULES["design.grid_strength"], "fail", design.sleeve_strength_kn_m, "kN/m", LEAST_GRID_KN_M)
        yield checked(RULES["design.grid_strain"], "fail", design.sleeve_strain * 100, "%", high=MOST_GRID_STRAIN_PCT)
    yield checked(RULES["design.stone_size"], "advisory", design.stone_max_size_mm, "mm", high=MOST_STONE_MM)
    yield checked(RULES["design.stone_mud"], "advisory", design.stone_mud_pct, "%", high=MOST_MUD_PCT, strict=True)
    yield checked(
        RULES["design.stone_density"],
        "advisory",
        design.stone_relative_density,
        low=LEAST_RELATIVE_DENSITY,
        strict=True,
    )
    yield checked(RULES["design.cushion"], "advisory", required.cushion_thickness_mm, "mm", 400)
    yield checked(RULES["design.diameter"], "advisory", pile.diameter_mm, "mm", 300, 500)
    yield checked(
        RULES["design.tube"],
        "advisory",
        pile.tube_diameter_mm and pile.diameter_mm / pile.tube_diameter_mm,
        high=MOST_OVER_TUBE,
    )
    yield checked(
        RULES["design.spacing"],
        "advisory",
        max((s / diameter_m for s in pile.spacings_m), key=lambda ratio: abs(ratio - 3)),
        low=2,
        high=4,
    )
    yield checked(RULES["design.reduction"], "advisory", design.reduction_factor, low=2, high=4)
    yield checked(RULES["design.soil_factor"], "advisory", design.soil_safety_factor, low=2)
    yield checked(
        RULES["design.confinement"],
        "advisory",
        known["σru1"],
        "kPa",
        high=max(known[name] for name in ("σB", "σC", "σH")),
        origin="default",
    )
    if top:
        yield checked(RULES["design.sleeve_length"], "advisory", encased_length_m(pile), "m", 2)
        yield checked(
            RULES["design.confinement_below"],
            "advisory",
            known["σru2"],
            "kPa",
            known["σru1"],
            max(known["σB2"], known["σru1"]),
        )
    else:
        yield checked(RULES["design.tip_factor"], "advisory", design.tip_factor, low=0.4, high=0.6)
        if pile.sleeve_length_m:
            yield checked(RULES["design.sleeve_length"], "advisory", pile.sleeve_length_m, "m", pile.length_m)
