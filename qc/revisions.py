"""Finds failures that a revision or an undo made disappear."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import pandas as pd

from qc.construction import noted
from qc.rules import REVISED
from schemas.ledger import SiteRecords, Source
from schemas.results import Finding
from schemas.text import Text, listing

_TEXT = Text(
    "An earlier version of the record failed: {failures}. It was revised or withdrawn; check the reason in the history.",
    "此前的记录曾不合格：{failures}。该记录已被更正或撤销，请在修改历史中核对原因。",
)


@dataclass(frozen=True)
class Failure:
    """A failed rule or test, identified well enough to tell whether it is still there."""

    subject: str
    what: str
    shown: Text = field(compare=False)
    source: Source | None = field(compare=False)


def revised_away(
    records: SiteRecords, now: Callable[[], set[Failure]], failures_of: Callable[[SiteRecords], list[Failure]]
) -> Iterator[Finding]:
    """Judges each altered subject as it stood before each alteration: all first ones together, then all second ones."""
    altered = [frame for ledger in records.ledgers.values() if len(frame := ledger.alterations())]
    if not altered:
        return
    alterations = pd.concat(altered, ignore_index=True).drop_duplicates().sort_values("change")
    standing = now()
    gone: dict[str, dict[Failure, None]] = {}
    for _, part in alterations.groupby(alterations.groupby("subject").cumcount()):
        for failure in failures_of(records.before(dict(zip(part["subject"], part["change"], strict=True)))):
            if failure not in standing:
                gone.setdefault(failure.subject, {}).setdefault(failure)
    for subject, failures in gone.items():
        note = _TEXT.format(failures=listing(dict.fromkeys(failure.shown for failure in failures)))
        yield noted(records.site.id, subject, REVISED, "advisory", note, next(iter(failures)).source)
