"""What is left to test, and the earliest day on which it can count."""

import datetime as dt
from dataclasses import dataclass

import pandas as pd

from qc.assessment import Assessment
from schemas.results.acceptance import Item


@dataclass(frozen=True)
class StillToTest:
    """`more` results are needed. `ready` untested piles can be tested today; by `enough_on` there will be `more` of them.

    `enough_on` is None when too few piles are built yet, and both are None for the cushion.
    """

    item: Item
    more: int
    ready: int | None
    enough_on: dt.date | None


def still_to_test(assessment: Assessment, today: dt.date) -> list[StillToTest]:
    """One entry for each item whose sample is short."""
    table, piles, entries = assessment.table, assessment.piles, []
    for item in assessment.acceptance.items:
        if item.tested >= item.required:
            continue
        more = item.required - item.tested
        if item.item == "cushion":
            entries.append(StillToTest(item, more, ready=None, enough_on=None))
            continue
        untested = ~table["pile"].isin([result.subject for result in item.results]) & ~piles.cancelled & ~piles.trial
        days = table.loc[untested, "test_from" if item.key else "built"].dropna().dt.normalize().sort_values()
        enough_on = days.iloc[more - 1].date() if len(days) >= more else None
        ready = int((days <= pd.Timestamp(today)).sum())
        entries.append(StillToTest(item, more, ready=ready, enough_on=enough_on))
    return entries
