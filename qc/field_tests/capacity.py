"""Load tests as results: a reported value, a curve, or the lesser of the two where one test has both."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import pandas as pd

from qc.engine.piles import EPSILON, Piles
from qc.field_tests.load_curves import Curve, curves
from qc.field_tests.results import NO_DESIGN_VALUE, unjudged_result, with_note
from schemas.results.acceptance import Result
from schemas.wording.text import Text, figure

_BLANK = Text("The test has no value in the column for its type.", "该试验未在对应类型的列中填写承载力。")
_STOPPED_SHORT = Text(
    "The test stopped short of twice the design value, so it proves nothing.",
    "最大加载未达到设计值的 2 倍，不能据此评定。",
)
_REPORTED = Text("The report says {value}.", "报告值为 {value}。")


def _judge(result: Result) -> Result:
    """The result against its design value. Capacity is a key item, so any failure is gross."""
    if result.value is None:
        return replace(result, standing="uncounted", note=_BLANK)
    if result.limit is None:
        return replace(result, standing="uncounted", note=NO_DESIGN_VALUE)
    passed = result.value >= result.limit - EPSILON
    return replace(result, passed=passed, gross=not passed)


def _curve_result(curve: Curve, design_value: float | None) -> Result:
    """A curve fails only where the ground gave way. One that is in doubt, or was not loaded far enough, does not count."""
    result = unjudged_result(
        curve.pile, curve.date.date(), curve.source, value=curve.value, limit=design_value, party=curve.party
    )
    result = _judge(replace(result, note=curve.basis))
    ground_held = design_value is not None and curve.ground_limit >= design_value - EPSILON
    if ground_held and (curve.doubt or not result.passed):
        return replace(result, passed=False, gross=False, standing="uncounted", note=curve.doubt or _STOPPED_SHORT)
    return result


def _lesser_result(reported: Result, curve: Curve) -> Result:
    """The result of a test that has both a report and a curve. A curve that cannot pass leaves a reported pass unproved."""
    of_curve = _curve_result(curve, reported.limit)
    if reported.value is None:
        return of_curve
    only_report_fails = reported.gross and not of_curve.gross
    report_is_lower = of_curve.standing == "counted" and reported.value < (of_curve.value or 0)
    if only_report_fails or report_is_lower:
        return reported
    note = _REPORTED.format(value=f"{figure(reported.value)} {curve.unit}")
    return replace(with_note(of_curve, note), party=of_curve.party or reported.party)


def capacity_results(kind: str, column: str, setting: str) -> Callable[[Piles], Iterator[Result]]:
    """The `results` of an item for one `kind` of load test, "pile" or "composite".

    `column` holds the reported value, and `setting` names the design value among the site's requirements.
    """

    def results(piles: Piles) -> Iterator[Result]:
        def design_value(pile: str) -> float | None:
            value: float | None = getattr(piles.design(pile).site.required, setting)
            return value

        unmatched = {(curve.pile, curve.date, curve.test): curve for curve in curves(piles, kind)}
        ledger = piles.records.ledgers["load_tests"]
        if ledger.history.empty and not unmatched:
            return
        rows = ledger.current[ledger.current["type"] == kind]
        columns = (rows[name].tolist() for name in ("pile", "date", "test", column, "party"))
        for pile, date, test, *optional, source in zip(*columns, ledger.sources(rows.index, column), strict=True):
            value, party = (None if pd.isna(cell) else cell for cell in optional)
            reported = _judge(
                unjudged_result(pile, date.date(), source, value=value, limit=design_value(pile), party=party)
            )
            curve = unmatched.pop((pile, date, test), None)
            yield _lesser_result(reported, curve) if curve else reported
        for curve in unmatched.values():
            yield _curve_result(curve, design_value(curve.pile))

    return results
