"""Inspections of finished piles as results: position, verticality, length, diameter and sleeve."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from qc.engine.designs import PileGroupDesign
from qc.engine.piles import EPSILON, Piles
from qc.field_tests.results import unjudged_result
from schemas.results.acceptance import Result

GROSS = 1.5
"""A general item fails on one point that deviates by more than this many times what is allowed (5.4.4)."""


class Outcome(NamedTuple):
    """Whether one measurement `passed`, and whether it is so `gross` a failure that it fails its item by itself."""

    passed: bool
    gross: bool


def judge_deviation(deviation: float, allowed: float) -> Outcome:
    """One measurement of a general item under clause 5.4.4. Where nothing is allowed, any deviation is gross.

    >>> judge_deviation(100, allowed=100), judge_deviation(150, allowed=100), judge_deviation(151, allowed=100)
    (Outcome(passed=True, gross=False), Outcome(passed=False, gross=False), Outcome(passed=False, gross=True))
    """
    return Outcome(passed=deviation <= allowed + EPSILON, gross=deviation > GROSS * allowed + EPSILON)


def _inspections(piles: Piles, column: str) -> Iterator[Result]:
    """Each inspection that gives a value in this column, as a result that is still to be judged."""
    ledger = piles.records.ledgers["inspections"]
    if ledger.history.empty or not ledger.current[column].count():
        return
    rows = ledger.current[ledger.current[column].notna()]
    columns = rows["pile"].tolist(), rows["date"].dt.date, rows[column].tolist(), rows["party"].fillna("").tolist()
    for pile, date, value, party, source in zip(*columns, ledger.sources(rows.index, column), strict=True):
        yield unjudged_result(pile, date, source, value=value, limit=None, party=party or None)


def at_most(column: str, limit_of: Callable[[PileGroupDesign], float]) -> Callable[[Piles], Iterator[Result]]:
    """The `results` of an item whose `column` is a deviation, which may not exceed a limit."""

    def results(piles: Piles) -> Iterator[Result]:
        for result in _inspections(piles, column):
            limit = limit_of(piles.design(result.subject))
            passed, gross = judge_deviation(float(result.value or 0), allowed=limit)
            yield replace(result, limit=limit, passed=passed, gross=gross)

    return results


def at_least(
    column: str, design_value: Callable[[PileGroupDesign], float], tolerance: Callable[[PileGroupDesign], float]
) -> Callable[[Piles], Iterator[Result]]:
    """The `results` of an item whose `column` may fall short of a design value by no more than a tolerance."""

    def results(piles: Piles) -> Iterator[Result]:
        for result in _inspections(piles, column):
            design = piles.design(result.subject)
            wanted, allowed = design_value(design), tolerance(design)
            passed, gross = judge_deviation(wanted - float(result.value or 0), allowed=allowed)
            yield replace(result, limit=round(wanted - allowed, 10), passed=passed, gross=gross)

    return results


def sleeve_results(piles: Piles) -> Iterator[Result]:
    """One result for each inspection of a sleeve, which is either sound or not."""
    for result in _inspections(piles, "sleeve_ok"):
        yield replace(result, value=bool(result.value), passed=bool(result.value))
