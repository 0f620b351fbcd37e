"""Load tests as results: a reported value, a curve, or the lesser of the two where one test has both."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import pandas as pd

from qc.engine.piles import EPSILON, Piles
from qc.field_tests.cushion import NO_DESIGN_VALUE
from qc.field_tests.load_curves import Curve, curves
from schemas.results.acceptance import Result
from schemas.wording.text import Text, figure

_BLANK = Text("The test has no value in the column for its type.", "该试验未在对应类型的列中填写承载力。")
_SHORT = Text(
    "The test stopped short of twice the design value, so it proves nothing.",
    "最大加载未达到设计值的 2 倍，不能据此评定。",
)
_REPORTED = Text("The report says {value}.", "报告值为 {value}。")


def _judged(result: Result) -> Result:
    if result.value is None or result.limit is None:
        return replace(result, standing="uncounted", note=_BLANK if result.value is None else NO_DESIGN_VALUE)
    passed = result.value >= result.limit - EPSILON
    return replace(result, passed=passed, gross=not passed)


def _of_curve(curve: Curve, wanted: float | None) -> Result:
    result = _judged(
        Result(
            curve.pile,
            curve.date.date(),
            curve.value,
            wanted,
            False,
            False,
            curve.source,
            note=curve.basis,
            party=curve.party,
        )
    )
    if wanted is not None and curve.shown >= wanted - EPSILON and (curve.doubt or not result.passed):
        return replace(result, passed=False, gross=False, standing="uncounted", note=curve.doubt or _SHORT)
    return result


def _of_both(reported: Result, curve: Curve, drawn: Result) -> Result:
    """A curve that cannot pass leaves a reported pass unproved."""
    if reported.value is None:
        return drawn
    if (reported.gross and not drawn.gross) or (drawn.standing == "counted" and reported.value < (drawn.value or 0)):
        return reported
    said = _REPORTED.format(value=f"{figure(reported.value)} {curve.unit}")
    return replace(drawn, note=drawn.note + said if drawn.note else said, party=drawn.party or reported.party)


def capacity_results(kind: str, column: str, setting: str) -> Callable[[Piles], Iterator[Result]]:
    def results(piles: Piles) -> Iterator[Result]:
        def wanted(pile: str) -> float | None:
            value: float | None = getattr(piles.design(pile).site.required, setting)
            return value

        drawn = {(curve.pile, curve.date, curve.test): curve for curve in piles.once(curves, kind)}
        ledger = piles.records.ledgers["load_tests"]
        if ledger.history.empty and not drawn:
            return
        rows = ledger.current[ledger.current["type"] == kind]
        columns = (rows[name].tolist() for name in ("pile", "date", "test", column, "party"))
        for pile, date, test, *given, source in zip(*columns, ledger.sources(rows.index, column), strict=True):
            value, party = (None if pd.isna(each) else each for each in given)
            result = _judged(Result(pile, date.date(), value, wanted(pile), False, False, source, party=party))
            curve = drawn.pop((pile, date, test), None)
            yield _of_both(result, curve, _of_curve(curve, result.limit)) if curve else result
        for curve in drawn.values():
            yield _of_curve(curve, wanted(curve.pile))

    return results
