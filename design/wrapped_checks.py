"""The working and the checks of settlement and stability on wrapped columns. Clauses are those of their own code."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from design import doubts, sections, wrapped_settlement, wrapped_stability
from design.checks import BELOW_SLIP_M, check_limits
from design.checks import RULES as USUAL_RULES
from design.working import Working
from design.wrapped_columns import as_designed
from design.wrapped_settlement import Part, Settlement
from schemas.results.design import CASE_TITLES, LAYERS_RULE, UNUSUAL_RULE, Check, Slip
from schemas.results.findings import Rule, quantity
from schemas.settings.design import Embankment
from schemas.settings.labels import path_label
from schemas.settings.site import Site
from schemas.wording.text import Text, listing

_LEAST = wrapped_stability.LEAST_FACTOR
# fmt: off
RULES = {rule.id: rule for rule in (
    Rule("design.settlement", "3.0.6, 4.0.11", Text("Settlement", "总沉降"),
         Text("Fails above the allowed value. With an embankment or an allowed value, missing without the other, the layers or n. Missing too if it passes only by a ψs below 1 from the unconfirmed table.",
              "大于容许值不合格。填写了路堤或容许值，而缺少另一项、土层或 n 时记为缺失；仅靠未经核实的表值 ψs < 1 才满足时，同样记为缺失。")),
    Rule("design.stability", "3.0.7", Text("Factor of safety", "稳定安全系数"),
         Text(f"Fails below the design's value, or an unconfirmed {_LEAST}. An embankment, a slope, a horizontal load or a required factor asks for it, and it is then missing without its inputs.",
              f"小于设计要求（未填写时取 {_LEAST}，未经核实）不合格。填写了路堤、斜坡、水平荷载或安全系数要求即须验算，参数不全时记为缺失。")),
    Rule("design.tip_below_slip", "4.0.5", Text("Pile below the slip", "桩伸入滑动面以下"),
         Text(f"Advisory unless the pile reaches hard ground, or {BELOW_SLIP_M:g} m below the critical slip, as the commentary asks.", f"桩未达硬层，且未伸入最危险滑动面以下 {BELOW_SLIP_M:g} m 时提示（见条文说明）。")),
    replace(USUAL_RULES["design.face"], clause="3.0.7"),
    replace(USUAL_RULES[LAYERS_RULE], clause="3.0.3"),
    replace(USUAL_RULES[UNUSUAL_RULE], clause="3.0.3"),
    replace(USUAL_RULES["design.as_built"], clause="3.0.6, 3.0.7, 4.0.10", about=USUAL_RULES["design.as_built"].about + Text("Missing too while piles have no chainage.", "桩没有里程时同样记为缺失。")),
)}
# fmt: on
_USUAL = (
    doubts.Usual("soil_capacity_kpa", high=250),
    doubts.Usual("stone_friction_deg", high=50),
    doubts.Usual("column_cohesion_kpa", high=150),
    doubts.Usual("stress_ratio", high=10),
    doubts.Usual("beyond_edge_m", high=10),
    doubts.Usual("settlement_factor", 0.2),
    doubts.Usual("horizontal_coefficient", 0.0125),
)
_LACKING = Text(
    "It cannot be calculated without: {names}. Enter them on the Design page.",
    "缺少以下参数，无法计算：{names}。请在“设计复核”页填写。",
)
_WHICH_LOAD = Text(
    "The site is on a slope or under horizontal loads, but neither is given. Enter the slope of the ground or the horizontal load; enter 0 if the embankment is the only one.",
    "工点位于斜坡上或受较大水平荷载，但未给出数值。请填写地面横坡或水平荷载；除路堤外别无其他的，请填 0。",
)
_ON_THE_TABLE = Text(
    "It is met only by ψs = {factor:.2f}, from a table that is unconfirmed; before that factor it is {sum}. Enter the designer's ψs.",
    "仅在取 ψs = {factor:.2f} 时满足，而该表值未经核实；修正前为 {sum}。请填写设计采用的 ψs。",
)


def lacking(site: Site, needed: Sequence[str], check: Check) -> Check:
    """The check as missing, with a note that names those of the `needed` inputs that are blank."""
    names = listing(path_label(("wrapped", name)) for name in needed if getattr(site.wrapped, name) is None)
    return replace(check, status="missing", note=_LACKING.format(names=names))


def _terms(parts: Sequence[Part], fill: Embankment) -> str:
    terms = (f"{part.stress_kpa(fill):.4g} × {part.thickness_m:.4g} / {part.modulus_mpa:.4g}" for part in parts)
    return " + ".join(terms) or "0"


def add_settlement(working: Working, site: Site) -> Settlement | None:
    """The design's settlement, if its inputs are given, with its steps added to the working."""
    inputs, fill = site.wrapped, site.wrapped.embankment
    if fill is None or not wrapped_settlement.can_calculate(inputs):
        return None
    result, clause = wrapped_settlement.settlement(inputs, as_designed(site)), "4.0.11"
    within, below = ([part for part in result.parts if part.treated is treated] for treated in (True, False))
    # fmt: off
    working.add("p0", Text("Pressure on the ground", "基底附加压力"), clause, "{γ} × {H} + {q}", wrapped_settlement.base_pressure_kpa(fill), "kPa",
                γ=fill.unit_weight_kn_m3, H=fill.height_m, q=fill.traffic_kpa)
    for number, part in enumerate(within, 1):
        title = Text("Composite modulus of layer {n}", "第 {n} 层复合土层压缩模量").format(n=number)
        working.add(f"Esp{number}", title, clause, "(1 + {m} × ({n} − 1)) × {Es}", part.modulus_mpa, "MPa", Es=part.soil_mpa)
    working.add("s1", Text("Compression beside the piles", "加固区压缩量"), clause, "Σ Δp × h / Esp", result.within_mm, "mm", _terms(within, fill))
    working.add("s2", Text("Compression below the piles", "下卧层压缩量"), clause, "Σ Δp × h / Es", result.below_mm, "mm", _terms(below, fill))
    working.add("Ēs", Text("Equivalent modulus", "压缩模量当量值"), clause, "{ΣΔph} / ({s1} + {s2})", result.modulus_mpa, "MPa",
                ΣΔph=result.modulus_mpa * (result.within_mm + result.below_mm))
    if inputs.settlement_factor:
        working.add("ψs", Text("Settlement factor", "沉降经验系数"), clause, "", result.factor)
    else:
        title = Text("Settlement factor, from table 5.3.5 of GB 50007 (unconfirmed)", "沉降经验系数（GB 50007 表 5.3.5，未经核实）")
        formula = "f({Ēs}, {p0} / {fsk})" if inputs.soil_capacity_kpa else "f({Ēs})"
        working.add("ψs", title, clause, formula, result.factor, fsk=inputs.soil_capacity_kpa or 0)
    working.add("s", Text("Total settlement", "总沉降"), clause, "{ψs} × ({s1} + {s2})", result.mm, "mm")
    # fmt: on
    return result


def table_doubt(site: Site, result: Settlement) -> Text | None:
    """The doubt on a settlement that is within its limit only because the unconfirmed table lowers it."""
    limit, sum_mm = site.required.settlement_mm, result.within_mm + result.below_mm
    if site.wrapped.settlement_factor or limit is None or not result.mm <= limit + 1e-9 < sum_mm:
        return None
    return _ON_THE_TABLE.format(factor=result.factor, sum=quantity(sum_mm, "mm", limit, places=1))


def settlement_checks(site: Site, result: Settlement | None) -> Iterator[Check]:
    """Clauses 3.0.6 and 4.0.11, if the settings give an allowed settlement, an embankment or layers."""
    rule, limit = RULES["design.settlement"], site.required.settlement_mm
    check = check_limits(rule, "fail", result.mm if result else None, unit="mm", high=limit, origin="design")
    if result:
        doubt = table_doubt(site, result)
        yield replace(check, status="missing", note=doubt) if doubt else check
    elif limit or site.wrapped.embankment or site.wrapped.layers:
        yield lacking(site, wrapped_settlement.NEEDED, check)


def add_stability(working: Working, site: Site) -> dict[str, Slip]:
    """The design's critical slips, if their inputs are given, with their steps added to the working."""
    inputs, clause = site.wrapped, "3.0.7"
    if not (inputs.layers and inputs.stone_friction_deg and wrapped_stability.can_calculate(inputs)):
        return {}
    m, stone_deg, top_m = working.known["m"], inputs.stone_friction_deg, 0.0
    # fmt: off
    for number, layer in enumerate(inputs.layers, 1):
        if top_m < site.pile.length_m - 1e-9:
            cp, tan = inputs.column_cohesion_kpa or 0, m * sections.tan(stone_deg) + (1 - m) * sections.tan(layer.friction_deg)
            working.add(f"csp{number}", Text("Composite cohesion of layer {n}", "第 {n} 层复合土体黏聚力").format(n=number), clause, "{m} × {cp} + (1 − {m}) × {c}",
                        m * cp + (1 - m) * layer.cohesion_kpa, "kPa", cp=cp, c=layer.cohesion_kpa)
            working.add(f"tan φsp{number}", Text("Composite friction of layer {n}", "第 {n} 层复合土体摩擦系数").format(n=number), clause, "{m} × tan {φp}° + (1 − {m}) × tan {φ}°",
                        tan, φp=stone_deg, φ=layer.friction_deg)
        top_m += layer.thickness_m
    if share := wrapped_stability.horizontal_share(inputs):
        working.add("kx", Text("Force along the ground, over the weight", "顺坡向力与重力之比"), clause, "{kh} + tan {β}°", share,
                    kh=inputs.horizontal_coefficient or 0, β=inputs.ground_slope_deg or 0)
    # fmt: on
    slips = wrapped_stability.design_slips(site)
    for case, slip in slips.items():
        moments = f"({slip.fill_knm:.0f} + {slip.ground_knm:.0f}) / {slip.driving_knm:.0f}"
        working.add("Fs", CASE_TITLES[case], clause, formula="(MRe + MRc) / MD", value=slip.fs, numbers=moments)
    return slips


def stability_checks(site: Site, slips: Mapping[str, Slip], face_fs: float | None) -> Iterator[Check]:
    """Clause 3.0.7 where it is asked for, and the depth that the commentary on 4.0.5 wants below the slip."""
    if not wrapped_stability.is_asked(site):
        return
    inputs, slip = site.wrapped, slips.get("composite")
    factor, origin = wrapped_stability.required_factor(site)
    check = check_limits(RULES["design.stability"], "fail", slip.fs if slip else None, low=factor, origin=origin)
    if slip is None:
        yield lacking(site, wrapped_stability.NEEDED, check)
        return
    unstated = inputs.stability_required and inputs.ground_slope_deg is None and inputs.horizontal_coefficient is None
    yield replace(check, status="missing", note=_WHICH_LOAD) if unstated and check.status == "pass" else check
    depth_m = min(BELOW_SLIP_M - slip.lowest_m, sum(layer.thickness_m for layer in inputs.layers or ()))
    yield check_limits(RULES["design.tip_below_slip"], "advisory", site.pile.length_m, unit="m", low=round(depth_m, 2))
    if face_fs is not None:
        yield check_limits(RULES["design.face"], "advisory", face_fs, low=factor, origin=origin)


def input_checks(site: Site) -> Iterator[Check]:
    """The doubts on the inputs that are given, as `design.doubts` raises them."""
    inputs = site.wrapped
    unusual = doubts.unusual_checks(inputs, _USUAL, inputs.checked_values or ())
    for check in (*doubts.section_checks(site, inputs), *unusual):
        yield replace(check, rule=RULES[check.rule.id])
