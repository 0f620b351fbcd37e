"""The acceptance items of table 5.4.3, each declared once, and how each turns records into test results."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from qc.engine.piles import EPSILON, PileGroupDesign, Piles
from qc.field_tests.capacity import capacity_results
from qc.field_tests.cushion import cushion_results
from qc.field_tests.probes import probe_results
from qc.rules.construction import POSITION_LIMIT_MM, VERTICALITY_LIMIT_PCT
from schemas.results.acceptance import Result
from schemas.results.breaches import Breach
from schemas.wording.text import Text

GROSS = 1.5
"""A general item fails on one point that is this many times its limit (5.4.4)."""
INSPECTED = {
    "position": "position_mm",
    "verticality": "verticality_pct",
    "length": "length_m",
    "diameter": "diameter_mm",
    "sleeve": "sleeve_ok",
}
"""The column of the inspections that each of these items judges."""


@dataclass(frozen=True)
class ItemRule:
    """One line of the table. The share of piles is a setting, which cannot go below the standard's.

    The three `key` items are also the ones that must wait after building (5.2.1(3)). A `strict` item fails on any bad result.
    One with no `minimum` needs no sample, and appears only once it has results.
    """

    id: str
    title: Text
    requirement: Text
    unit: str
    minimum: int
    key: bool
    results: Callable[[Piles], Iterable[Result]]
    strict: bool = False


def breaches_of(result: Result) -> tuple[Breach, ...]:
    """What a failed result is wrong by; nothing for one that passes or cannot be judged."""
    if result.breaches or result.passed or result.standing == "uncounted":
        return result.breaches
    return (Breach(str(result.date), abs(float(result.value or 0) - (result.limit or 0))),)


def _inspected(piles: Piles, column: str) -> Iterator[Result]:
    """Each inspection that gives a value in this column, as a result that is still to be judged."""
    ledger = piles.records.ledgers["inspections"]
    if ledger.history.empty:
        return
    rows = ledger.current[ledger.current[column].notna()]
    columns = rows["pile"].tolist(), rows["date"].dt.date, rows[column].tolist(), rows["party"].fillna("").tolist()
    for pile, date, value, party, source in zip(*columns, ledger.sources(rows.index, column), strict=True):
        yield Result(pile, date, value, None, False, False, source, party=party or None)


def at_most(column: str, limit_of: Callable[[PileGroupDesign], float]) -> Callable[[Piles], Iterator[Result]]:
    def results(piles: Piles) -> Iterator[Result]:
        for result in _inspected(piles, column):
            value, limit = float(result.value or 0), limit_of(piles.design(result.subject))
            yield replace(result, limit=limit, passed=value <= limit + EPSILON, gross=value > GROSS * limit + EPSILON)

    return results


def _at_least(
    column: str, terms: Callable[[PileGroupDesign], tuple[float, float]]
) -> Callable[[Piles], Iterator[Result]]:
    """`terms` gives the design value and its tolerance. With no tolerance to multiply, any shortfall is gross."""

    def results(piles: Piles) -> Iterator[Result]:
        for result in _inspected(piles, column):
            wanted, tolerance = terms(piles.design(result.subject))
            short = wanted - float(result.value or 0) - EPSILON
            limit = round(wanted - tolerance, 10)
            yield replace(result, limit=limit, passed=short <= tolerance, gross=short > GROSS * tolerance)

    return results


def _sleeves(piles: Piles) -> Iterator[Result]:
    for result in _inspected(piles, "sleeve_ok"):
        yield replace(result, value=bool(result.value), passed=bool(result.value))


_AS_DESIGNED = Text("At least the design value", "不小于设计值")

# fmt: off
ITEMS: dict[str, ItemRule] = {item.id: item for item in (
    ItemRule("position", Text("Position", "桩位偏差"),
             Text("At most a quarter of the diameter, and 100 mm", "不大于桩径的 1/4，且不大于 100 mm"), "mm", 5, False,
             at_most("position_mm", lambda design: min(design.diameter_mm / 4, POSITION_LIMIT_MM))),
    ItemRule("verticality", Text("Verticality", "桩身垂直度"), Text("At most 1%", "不大于 1%"), "%", 5, False,
             at_most("verticality_pct", lambda _: VERTICALITY_LIMIT_PCT)),
    ItemRule("length", Text("Length", "有效桩长"), _AS_DESIGNED, "m", 3, False,
             _at_least("length_m", lambda design: (design.length_m, (design.site.tolerance.length_mm or 0) / 1000))),
    ItemRule("diameter", Text("Diameter", "桩体直径"), _AS_DESIGNED, "mm", 3, False,
             _at_least("diameter_mm", lambda design: (design.diameter_mm, design.site.tolerance.diameter_mm or 0))),
    ItemRule("density", Text("Density", "桩体密实度"),
             Text("At least 5 blows for every 100 mm", "每贯入 100 mm 不少于 5 击"), "", 3, True, probe_results),
    ItemRule("sleeve", Text("Sleeve", "筋箍套筒"),
             Text("Intact, in place and as designed", "完整、就位准确且符合设计"), "", 3, False, _sleeves),
    ItemRule("pile_capacity", Text("Pile capacity", "单桩承载力"), _AS_DESIGNED, "kN", 3, True,
             capacity_results("pile", "capacity_kn", "pile_capacity_kn")),
    ItemRule("composite_capacity", Text("Composite capacity", "复合地基承载力"), _AS_DESIGNED, "kPa", 3, True,
             capacity_results("composite", "capacity_kpa", "composite_capacity_kpa")),
    ItemRule("cushion", Text("Cushion", "褥垫层"), Text("Thick enough and as designed", "厚度满足且符合设计"), "mm", 3, False,
             cushion_results),
)}
# fmt: on
