"""Finds failures that a revision or an undo made disappear."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import pandas as pd

from qc.rules.construction import RELAXED, REVISED
from schemas.records.ledger import SiteRecords, Source
from schemas.results.breaches import Breach
from schemas.results.findings import Finding
from schemas.wording.text import Text, listing

_TEXT = Text(
    "An earlier version of the record failed: {failures}. It was revised or withdrawn; check the reason in the history.",
    "此前的记录曾不合格：{failures}。该记录已被更正或撤销，请在修改历史中核对原因。",
)


@dataclass(frozen=True)
class Failure:
    """A failed rule or test, or a `doubt`, identified well enough to tell whether it is still there."""

    subject: str
    what: str
    shown: Text = field(compare=False)
    source: Source | None = field(compare=False)
    doubt: bool = field(default=False, compare=False)


def revised_away(
    records: SiteRecords, now: Callable[[], set[Failure]], failures_of: Callable[[SiteRecords], list[Failure]]
) -> Iterator[Finding]:
    """Judges each altered subject as it stood before each alteration: all first ones together, then all second ones."""
    altered = [frame for ledger in records.ledgers.values() if len(frame := ledger.alterations())]
    if not altered:
        return
    alterations = pd.concat(altered, ignore_index=True).drop_duplicates().sort_values("change")
    standing = now()
    gone: dict[str, dict[Failure, int]] = {}
    for _, part in alterations.groupby(alterations.groupby("subject").cumcount()):
        changes = dict(zip(part["subject"], part["change"], strict=True))
        for failure in failures_of(records.before(changes)):
            if failure not in standing:
                gone.setdefault(failure.subject, {})[failure] = int(changes.get(failure.subject, 0))
    for subject, failures in gone.items():
        note = _TEXT.format(failures=listing(dict.fromkeys(failure.shown for failure in failures)))
        breaches = (Breach(f"{failure.what} {change}") for failure, change in failures.items())
        yield REVISED.finding(records.site.id, subject, "advisory", note, next(iter(failures)).source, *breaches)


def relaxed_away(
    records: SiteRecords, now: Callable[[], set[Failure]], failures_of: Callable[[SiteRecords], list[Failure]]
) -> Iterator[Finding]:
    """Judges the records that were there at each change of the settings by the settings that it replaced."""
    first = min(
        ledger.history["change_id"].min() if len(ledger.history) else math.inf for ledger in records.ledgers.values()
    )
    text = Text(
        "Before change {n} to the settings, these failed ({count}): {names}. Check the reason in the history.",
        "第 {n} 次变更修改设置之前，{names} 共 {count} 根桩（处）曾不合格。请在修改历史中核对原因。",
    )
    reported: set[Failure] = set()
    for change, site in reversed([entry for entry in records.earlier.items() if entry[0] > first]):
        then = failures_of(replace(records, site=site))
        failures = dict.fromkeys(f for f in then if f.source and f.source.change < change and not f.doubt)
        gone = failures.keys() - now() - reported
        reported |= gone
        if names := dict.fromkeys(failure.subject for failure in failures if failure in gone):
            note = text.format(n=change, count=len(names), names=listing(names, 5))
            yield RELAXED.finding(
                records.site.id, records.site.id, "advisory", note, None, Breach(str(change), len(gone))
            )
