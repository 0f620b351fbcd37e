"""Test results in the form of findings, so that they can be listed and remedied beside those of the logs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from qc.acceptance.items import ItemRule
from qc.engine.piles import EPSILON, Piles
from qc.rules.construction import BAD_SLEEVE, WIDE_PILE
from schemas.results.acceptance import Item, Result
from schemas.results.findings import Finding
from schemas.settings.limits import MOST_OVER_TUBE
from schemas.wording.text import Text


def bad_sleeves(site: str, results: Iterable[Result]) -> Iterator[Finding]:
    """A failure for each of these inspections of a sleeve that did not pass."""
    text = Text("The sleeve was found unsound on {date}.", "{date} 检查发现套筒不合格。")
    for result in results:
        if not result.passed:
            note = text.format(date=result.date)
            finding = BAD_SLEEVE.finding(site, result.subject, "fail", note, result.source, *result.breaches)
            yield replace(finding, day=result.date)


def wide_piles(piles: Piles, results: Iterable[Result]) -> Iterator[Finding]:
    """An advisory for each of these measured diameters that is too far above the tube's (table 5.4.3)."""
    for result in results:
        tube_mm = piles.design(result.subject).site.pile.tube_diameter_mm
        if tube_mm and result.value and result.value > MOST_OVER_TUBE * tube_mm + EPSILON:
            yield Finding(
                site=piles.records.site.id,
                subject=result.subject,
                rule=WIDE_PILE.id,
                clause=WIDE_PILE.clause,
                status="advisory",
                title=WIDE_PILE.title,
                value=result.value,
                limit=MOST_OVER_TUBE * tube_mm,
                unit="mm",
                origin="standard",
                source=result.source,
            )


def missing_retests(item: Item, *, site: str, clause: str) -> Iterator[Finding]:
    """A finding for each test of this item that failed inside its waiting time, and has not been made again."""
    for retest in item.retests:
        if retest.early:
            yield Finding(
                site=site,
                subject=retest.answers.subject,
                rule=item.item,
                clause=clause,
                status="missing",
                title=item.title,
                source=retest.answers.source,
                note=retest.message,
                retest=True,
            )


def failed_test(item: ItemRule, result: Result, *, site: str, clause: str) -> Finding:
    """The finding of one failed result. A cushion that failed for another reason than its thickness shows no limit."""
    is_cushion = item.id == "cushion"
    too_thin = result.value and result.limit and result.value < result.limit
    note = Text("Tested on {date}.", "检测日期 {date}。").format(date=result.date)
    return Finding(
        site=site,
        subject=result.subject,
        rule=item.id,
        clause=clause,
        status="fail",
        title=item.title,
        value=result.value,
        limit=None if is_cushion and not too_thin else result.limit,
        unit=item.unit,
        origin=item.origin,
        source=result.source,
        note=note + result.note if result.note else note,
        of="spot" if is_cushion else "pile",
    )
