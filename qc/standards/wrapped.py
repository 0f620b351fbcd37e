"""The construction rules and acceptance items of the code for wrapped stone columns (裹体碎石桩). Clauses are its own."""

from collections.abc import Iterator
from dataclasses import replace

from qc.acceptance.items import ITEMS as USUAL_ITEMS
from qc.acceptance.items import at_most
from qc.engine.limits import Limit, LimitRule
from qc.engine.piles import PileGroupDesign, Piles
from qc.engine.rows import Bound, MustBeTrue, RequiredColumns, Row, RowRule, Term
from qc.field_tests.cushion import cushion_results
from qc.rules import materials
from qc.rules.construction import LIMIT_RULES as USUAL_RULES
from qc.rules.construction import fixed, logged
from qc.rules.equipment import designs_of
from schemas.wording.text import Text

SACK_SPARE_M = 0.5
LEAST_COMPACTION = 0.94
# Appendix A, by the design's composite capacity in kPa. Strengths are turned from N in 5 cm into kN/m.
_CAPACITIES = (150, 180, 210, 250, 300)
_LEAST = {
    "mass_g_m2": (200, 250, 300, 350, 400), "thickness_mm": (0.6, 0.72, 0.81, 0.85, 0.89),
    "strength_along_kn_m": (54, 66, 82, 92, 100), "strength_across_kn_m": (46, 50, 54, 56, 60),
    "tear_n": (700, 800, 1200, 1300, 1400), "burst_n": (4300, 4500, 6000, 7000, 8000),
    "opening_mm": (0.05,) * 5, "permeability_cm_s": (0.001,) * 5,
}  # fmt: skip
_MOST = {"elongation_along_pct": 30, "elongation_across_pct": 28, "opening_mm": 0.25, "permeability_cm_s": 0.01}
_USUAL = {rule.id: rule for rule in USUAL_RULES}


def _fill(design: PileGroupDesign) -> list[Limit]:
    trial = design.site.process.filling_coefficient
    return _USUAL["log.fill"].limits(design) if trial else [Limit("fail", "below", 1.0, "default")]


def _sack(design: PileGroupDesign) -> list[Limit]:
    return [Limit("fail", "below", round(design.length_m + SACK_SPARE_M, 10))]


def _fabric(row: Row, piles: Piles) -> Iterator[Term]:
    capacity = max(design.site.required.composite_capacity_kpa or 0 for design in designs_of(piles))
    column = next((place for place, most in enumerate(_CAPACITIES) if capacity <= most), len(_CAPACITIES) - 1)
    yield from (Bound(name, Limit("advisory", "below", least[column])) for name, least in _LEAST.items())
    yield from (Bound(name, Limit("advisory", "above", most)) for name, most in _MOST.items())


def _stone(row: Row, piles: Piles) -> Iterator[Term]:
    if materials.material_of(row, piles) != "cushion":
        yield from (Bound("max_size_mm", Limit("advisory", "above", 50)), Bound("mud_pct", Limit("fail", "above", 5)))


def _made(row: Row, piles: Piles) -> Iterator[Term]:
    design = min(designs_of(piles), key=lambda design: abs(design.length_m + SACK_SPARE_M - row.get("length_m", 0)))
    yield RequiredColumns(("overlap_mm", "length_m", "seam_ok"), row)
    yield from (Bound("length_m", limit) for limit in _sack(design))
    yield from (Bound("overlap_mm", Limit("fail", "below", 50)), MustBeTrue("seam_ok"), MustBeTrue("surface_ok"))


# fmt: off
LIMIT_RULES = (
    replace(_USUAL["log.depth"], clause="5.0.5"),
    replace(_USUAL["log.fill"], clause="5.0.8", limits=_fill,
            about=Text("Fails below 1.0 or below the trial's range. Advisory above that range.", "小于 1.0 或低于试桩范围不合格；高于试桩范围提示。")),
    replace(_USUAL["log.bottom_dwell"], clause="5.0.5", title=Text("Dwell at the bottom", "孔底留钻时间"), limits=fixed(Limit("fail", "below", 15)),
            about=Text("Fails below 15 s.", "小于 15 s 不合格。")),
    replace(_USUAL["log.sleeve_length"], clause="4.0.8", title=Text("Sack length", "土工布袋长度"), limits=_sack,
            about=Text("Fails unless it is at least 500 mm longer than the pile.", "比设计桩长长出不足 500 mm 不合格。")),
    replace(_USUAL["log.verticality"], clause="5.0.5"),
    replace(_USUAL["log.position"], clause="5.0.5", limits=lambda design: [Limit("fail", "above", design.diameter_mm / 4)],
            about=Text("Fails further than a quarter of the diameter from the scheduled position.", "偏离设计桩位超过桩径的 1/4 不合格。")),
    LimitRule("process.setting_out", "5.0.1", Text("Setting-out error", "放线误差"), Text("Fails above 10 mm.", "大于 10 mm 不合格。"),
              "mm", logged("setting_out_mm"), fixed(Limit("fail", "above", 10))),
)
ROW_RULES = (
    replace(materials.complete(geotextile=("mass_g_m2", *materials.STRENGTHS), stone=("max_size_mm", "mud_pct")), clause="4.0.7, 6.0.1"),
    RowRule("material.sheet", "4.0.7", Text("Geotextile", "土工织物"),
            Text("Advisory beyond the column of Appendix A for the design's capacity. The code asks this of saline ground; Pilebook applies it to all.",
                 "不满足附录 A 中与设计承载力对应的指标时提示。规程仅对盐渍土作此规定，Pilebook 对各类地基均予提示。"), "materials", _fabric),
    RowRule("material.stone", "4.0.6", Text("Stone", "桩体填料"),
            Text("Fails above 5% of mud. Advisory above 50 mm.", "含泥量大于 5% 不合格；最大粒径大于 50 mm 提示。"), "materials", _stone),
    replace(materials.AS_DESIGNED, clause="6.0.1"),
    RowRule("sleeve.sack", "4.0.8", Text("Made-up sack", "土工布袋制作"),
            Text("Fails when it is under 500 mm longer than the pile, with an overlap under 50 mm, or with an unsound seam. Missing when one of these is blank.",
                 "比桩长长出不足 500 mm、搭接宽度小于 50 mm 或缝线不合格时不合格；有缺项记为缺失。"), "sleeves", _made),
)

# The code counts only load tests. Whatever else is measured must pass, since it has no allowance of 80%.
ITEMS = {item.id: replace(item, strict=True) for item in (
    replace(USUAL_ITEMS["position"], minimum=0, requirement=Text("At most a quarter of the diameter", "不大于桩径的 1/4"),
            results=at_most("position_mm", lambda design: design.diameter_mm / 4)),
    *(replace(USUAL_ITEMS[name], minimum=0) for name in ("verticality", "length", "diameter", "pile_capacity")),
    replace(USUAL_ITEMS["sleeve"], minimum=0, title=Text("Sack", "土工布袋")),
    USUAL_ITEMS["composite_capacity"],
    replace(USUAL_ITEMS["cushion"], results=lambda piles: cushion_results(piles, LEAST_COMPACTION, 300),
            requirement=Text("Thick enough, as designed, and compacted to 0.94", "厚度满足、符合设计，且压实系数不小于 0.94")),
)}
# fmt: on
