"""The acceptance items of table 5.4.3, each declared once, and how each turns records into test results."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from qc.engine.number_words import share_in_words
from qc.engine.piles import Piles
from qc.field_tests.capacity import capacity_results
from qc.field_tests.cushion import cushion_results
from qc.field_tests.inspections import at_least, at_most, sleeve_results
from qc.field_tests.probes import INCREMENT_MM, LEAST_BLOWS, probe_results
from qc.rules.construction_limits import POSITION_LIMIT_MM, POSITION_SHARE, VERTICALITY_LIMIT_PCT, position_allowance_mm
from schemas.results.acceptance import Result
from schemas.results.breaches import Breach
from schemas.results.findings import Origin
from schemas.wording.text import Text

INSPECTED = {
    "position": "position_mm",
    "verticality": "verticality_pct",
    "length": "length_m",
    "diameter": "diameter_mm",
    "sleeve": "sleeve_ok",
}
"""The column of the inspections that each of these items judges."""


@dataclass(frozen=True, kw_only=True)
class ItemRule:
    """One line of the table. `results` gives its tests on record, in `unit`, and `origin` says who set their limit.

    A site needs at least `minimum` results, and the share of its piles that the sampling setting `share_setting` gives,
    which cannot go below the standard's. An item with no `minimum` needs no sample, and appears only once it has results.
    The three `key` items (5.4.4) are also the ones that must wait after building (5.2.1(3)). A `strict` item fails on any
    bad result. `tolerance_setting` names the design's tolerance, for an item that may have one.
    """

    id: str
    title: Text
    requirement: Text
    unit: str
    minimum: int
    key: bool
    results: Callable[[Piles], Iterable[Result]]
    origin: Origin = "design"
    share_setting: str = ""
    tolerance_setting: str = ""
    strict: bool = False


def breaches_of(result: Result) -> tuple[Breach, ...]:
    """What a failed result is wrong by; nothing for one that passes or cannot be judged."""
    if result.breaches or result.passed or result.standing == "uncounted":
        return result.breaches
    return (Breach(str(result.date), abs(float(result.value or 0) - (result.limit or 0))),)


_AS_DESIGNED = Text("At least the design value", "不小于设计值")
_TABLE = (
    ItemRule(
        id="position",
        title=Text("Position", "桩位偏差"),
        requirement=Text(
            "At most {share} of the diameter, and {mm} mm",
            "不大于桩径的 {share}，且不大于 {mm} mm",
        ).format(share=share_in_words(POSITION_SHARE), mm=POSITION_LIMIT_MM),
        unit="mm",
        minimum=5,
        share_setting="position_pct",
        key=False,
        results=at_most(
            "position_mm", lambda design: min(position_allowance_mm(design.diameter_mm), POSITION_LIMIT_MM)
        ),
        origin="standard",
    ),
    ItemRule(
        id="verticality",
        title=Text("Verticality", "桩身垂直度"),
        requirement=Text("At most {most:g}%", "不大于 {most:g}%").format(most=VERTICALITY_LIMIT_PCT),
        unit="%",
        minimum=5,
        share_setting="verticality_pct",
        key=False,
        results=at_most("verticality_pct", lambda _: VERTICALITY_LIMIT_PCT),
        origin="standard",
    ),
    ItemRule(
        id="length",
        title=Text("Length", "有效桩长"),
        requirement=_AS_DESIGNED,
        unit="m",
        minimum=3,
        share_setting="length_pct",
        key=False,
        results=at_least(
            "length_m",
            design_value=lambda design: design.length_m,
            tolerance=lambda design: (design.site.tolerance.length_mm or 0) / 1000,
        ),
        tolerance_setting="length_mm",
    ),
    ItemRule(
        id="diameter",
        title=Text("Diameter", "桩体直径"),
        requirement=_AS_DESIGNED,
        unit="mm",
        minimum=3,
        share_setting="diameter_pct",
        key=False,
        results=at_least(
            "diameter_mm",
            design_value=lambda design: design.diameter_mm,
            tolerance=lambda design: design.site.tolerance.diameter_mm or 0,
        ),
        tolerance_setting="diameter_mm",
    ),
    ItemRule(
        id="density",
        title=Text("Density", "桩体密实度"),
        requirement=Text(
            "At least {blows} blows for every {mm} mm",
            "每贯入 {mm} mm 不少于 {blows} 击",
        ).format(blows=LEAST_BLOWS, mm=INCREMENT_MM),
        unit="",
        minimum=3,
        share_setting="density_pct",
        key=True,
        results=probe_results,
        origin="standard",
    ),
    ItemRule(
        id="sleeve",
        title=Text("Sleeve", "筋箍套筒"),
        requirement=Text("Intact, in place and as designed", "完整、就位准确且符合设计"),
        unit="",
        minimum=3,
        share_setting="sleeve_pct",
        key=False,
        results=sleeve_results,
    ),
    ItemRule(
        id="pile_capacity",
        title=Text("Pile capacity", "单桩承载力"),
        requirement=_AS_DESIGNED,
        unit="kN",
        minimum=3,
        share_setting="pile_capacity_pct",
        key=True,
        results=capacity_results("pile", column="capacity_kn", setting="pile_capacity_kn"),
    ),
    ItemRule(
        id="composite_capacity",
        title=Text("Composite capacity", "复合地基承载力"),
        requirement=_AS_DESIGNED,
        unit="kPa",
        minimum=3,
        share_setting="composite_capacity_pct",
        key=True,
        results=capacity_results("composite", column="capacity_kpa", setting="composite_capacity_kpa"),
    ),
    ItemRule(
        id="cushion",
        title=Text("Cushion", "褥垫层"),
        requirement=Text("Thick enough and as designed", "厚度满足且符合设计"),
        unit="mm",
        minimum=3,
        key=False,
        results=cushion_results,
    ),
)
ITEMS: dict[str, ItemRule] = {item.id: item for item in _TABLE}
"""The lines of the table in its order, by id."""
