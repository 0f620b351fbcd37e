"""Finds failures that a revision, an undo or a change of the settings made disappear."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from qc.acceptance.items import ItemRule
from qc.rules.construction import RELAXED, REVISED
from schemas.records.ledger import SiteRecords, Source
from schemas.results.acceptance import Item, Result
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, quantity
from schemas.settings.site import Site
from schemas.wording.text import Text, listing


@dataclass(frozen=True)
class Failure:
    """A failed rule or test, or a `doubt`, identified well enough to tell whether it is still there.

    `what` is its key among the failures of its subject, and `shown` describes it for people.
    """

    subject: str
    what: str
    shown: Text = field(compare=False)
    source: Source | None = field(compare=False)
    doubt: bool = field(default=False, compare=False)


def rule_failures(findings: Iterable[Finding]) -> Iterator[Failure]:
    """The failures and doubts among these findings, whether open or closed."""
    text = Text("{title} {value}", "{title} {value}")
    for finding in findings:
        if finding.status == "fail" or finding.doubt:
            value = finding.written or quantity(finding.value, finding.unit, finding.limit)
            shown = text.format(title=finding.title, value=value)
            yield Failure(finding.subject, finding.rule, shown=shown, source=finding.source, doubt=finding.doubt)


def item_failures(item: ItemRule, results: Iterable[Result]) -> Iterator[Failure]:
    """The failures among one item's results.

    That a failed test counts, and that it is gross, are failures of their own, since a revision can remove either.
    """
    for result in results:
        if not result.breaches:
            continue
        shown = Text("{title} on {date}", "{date} 的{title}检测").format(title=item.title, date=result.date)
        failure = Failure(result.subject, f"{item.id} {result.date}", shown=shown, source=result.source)
        yield failure
        if result.valid:
            yield replace(failure, what=f"{failure.what} counted")
        if result.valid and result.gross:
            yield replace(failure, what=f"{failure.what} gross")


def sample_failures(items: Iterable[Item], lot: str | None) -> Iterator[Failure]:
    """The results that fail an item only by their share, of one `lot`'s sample or of the site's. Another sample may bear them."""
    text = Text("{title} has too few passes in lot {lot}", "检验批 {lot} 的{title}合格率不足")
    whole = Text("{title} has too few passes", "{title}合格率不足")
    for item in (item for item in items if item.status == "fail"):
        shown = text.format(title=item.title, lot=lot) if lot else whole.format(title=item.title)
        for result in item.results:
            if not result.passed and not result.gross:
                yield Failure(result.subject, f"{item.item} share", shown=shown, source=result.source)


FailuresOf = Callable[[SiteRecords], Sequence[Failure]]
"""Judges any version of a site's records."""


def revised_away(
    records: SiteRecords, current: Callable[[], set[Failure]], failures_of: FailuresOf
) -> Iterator[Finding]:
    """An advisory for each subject that failed before a revision or an undo, and is not among the `current` failures.

    Each altered subject is judged as it stood before each alteration: all first ones together, then all second ones.
    """
    altered = [frame for ledger in records.ledgers.values() if len(frame := ledger.alterations())]
    if not altered:
        return
    alterations = pd.concat(altered, ignore_index=True).drop_duplicates().sort_values("change")
    remaining = current()
    removed: dict[str, dict[Failure, int]] = {}
    for _, part in alterations.groupby(alterations.groupby("subject").cumcount()):
        changes = dict(zip(part["subject"].tolist(), part["change"].tolist(), strict=True))
        for failure in failures_of(records.before(changes)):
            if failure not in remaining:
                removed.setdefault(failure.subject, {})[failure] = int(changes.get(failure.subject, 0))
    text = Text(
        "An earlier version of the record failed: {failures}. It was revised or withdrawn; check the reason in the history.",
        "此前的记录曾不合格：{failures}。该记录已被更正或撤销，请在修改历史中核对原因。",
    )
    for subject, failures in removed.items():
        note = text.format(failures=listing(dict.fromkeys(failure.shown for failure in failures)))
        breaches = (Breach(f"{failure.what} {change}") for failure, change in failures.items())
        yield REVISED.finding(records.site.id, subject, "advisory", note, next(iter(failures)).source, *breaches)


def relaxed_away(records: SiteRecords, lost_since: Callable[[Site], Iterable[Failure]]) -> Iterator[Finding]:
    """An advisory for each change of the settings that took away failures of the records that were there by then.

    `lost_since` gives what fails under earlier settings and not under the present ones.
    """
    histories = (ledger.history for ledger in records.ledgers.values())
    first_import = min((history["change_id"].min() for history in histories if len(history)), default=math.inf)
    text = Text(
        "Before change {n} to the settings, these failed ({count}): {names}. Check the reason in the history.",
        "第 {n} 次变更修改设置之前，{names} 共 {count} 根桩（处）曾不合格。请在修改历史中核对原因。",
    )
    back_dated = Text(
        "Design change {refs} was entered then, and reaches back to them. Check its first day against the notice.",
        "该次录入的设计变更 {refs} 追溯适用于这些桩，请对照变更单核对起始日期。",
    )
    site = records.site.id
    reported: set[Failure] = set()
    for change, settings in reversed(list(records.earlier.items())):
        if change <= first_import:
            continue
        failures = dict.fromkeys(
            failure for failure in lost_since(settings) if failure.source and failure.source.change < change
        )
        removed = failures.keys() - reported
        reported |= removed
        if names := dict.fromkeys(failure.subject for failure in failures if failure in removed):
            note = text.format(n=change, count=len(names), names=listing(names, 5))
            following = records.settings_at(change).changes
            if refs := dict.fromkeys(each.ref for each in following if each not in settings.changes):
                note += back_dated.format(refs=listing(refs))
            yield RELAXED.finding(site, site, "advisory", note, None, Breach(str(change), len(removed)))
