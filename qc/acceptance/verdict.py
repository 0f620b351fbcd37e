"""The verdict on a site (5.4.4). This is the one place where it is decided.

A site is **rejected** when an item of table 5.4.3 fails; `item_status` says when that is. Otherwise it is **incomplete**
while an item is short of results or any work is open: an open failure or doubt, a pile with no log or an incomplete one,
no schedule, a zone with no piles, a problem that is not closed, or something that monitoring has against it. Only when
every item passes and nothing is open is it **accepted**. So a finding never rejects a site, but holds it up until it is
closed, and an advisory does neither.

This is decided twice. `piles_verdict` leaves out the cushion and what is tested on it, since the piles must pass before
it is laid (4.6(1)). `verdict` covers everything.
"""

from collections.abc import Iterable, Iterator, Sequence

from qc.engine.piles import Piles
from schemas.results.acceptance import Acceptance, Item, ItemStatus, Verdict
from schemas.results.findings import Finding
from schemas.wording.text import Text, listing

_OPEN_ON_PILES = {
    "fail": Text("Piles with an open failure: {count} ({names}).", "{count} 根桩有未处理的不合格项（{names}）。"),
    "doubt": Text(
        "Piles whose record is in doubt: {count} ({names}).", "{count} 根桩的记录有疑问，尚待核实（{names}）。"
    ),
    "missing": Text("Piles with an incomplete log: {count} ({names}).", "{count} 根桩的施工记录不完整（{names}）。"),
}
"""The findings on a pile that hold up the verdict, by how they are shown."""
_OPEN_ON_OTHERS = {
    "fail": Text("Also failing: {names}.", "其他未处理的不合格项：{names}。"),
    "doubt": Text("Also in doubt: {names}.", "其他待核实的事项：{names}。"),
}
"""The same for any other subject. What a batch, a rig or the trial lacks holds up the handover file, but not the verdict."""


def verdict_of(statuses: Iterable[ItemStatus], work_is_open: bool) -> Verdict:
    """The verdict that follows from the statuses of the items, and from whether anything else is open.

    >>> verdict_of(["pass", "pass"], work_is_open=False)
    'accepted'
    >>> verdict_of(["pass", "pass"], work_is_open=True), verdict_of(["pass", "incomplete"], work_is_open=False)
    ('incomplete', 'incomplete')
    >>> verdict_of(["fail", "incomplete"], work_is_open=True)
    'rejected'
    """
    statuses = list(statuses)
    if "fail" in statuses:
        return "rejected"
    if work_is_open or any(status != "pass" for status in statuses):
        return "incomplete"
    return "accepted"


def decide(
    piles: Piles,
    *,
    findings: Sequence[Finding],
    items: Sequence[Item],
    items_before_cushion: Sequence[Item],
    holds: Sequence[Text],
) -> Acceptance:
    """The verdict on the piles alone and on the whole site, with every reason against. `holds` are monitoring's reasons."""
    open_before_cushion = [
        *holds,
        *_gaps_in_schedule(piles),
        *_gaps_in_logs(piles),
        *_open_findings([finding for finding in findings if finding.of != "spot"]),
        *_open_problems(piles),
    ]
    open_on_cushion = _open_findings([finding for finding in findings if finding.of == "spot"])
    open_work = [*open_before_cushion, *open_on_cushion]

    piles_verdict = verdict_of((item.status for item in items_before_cushion), work_is_open=bool(open_before_cushion))
    verdict = verdict_of((item.status for item in items), work_is_open=bool(open_work))

    return Acceptance(
        site=piles.records.site.id,
        verdict=verdict,
        piles_verdict=piles_verdict,
        piles=int((~piles.cancelled).sum()),
        built=int((piles.built & ~piles.cancelled).sum()),
        reasons=(*_item_reasons(items, "fail"), *open_work, *_item_reasons(items, "incomplete")),
        items=tuple(items),
    )


def unlogged(piles: Piles) -> list[str]:
    """Scheduled piles that have no log."""
    names: list[str] = piles.names[~piles.built & ~piles.cancelled].tolist()
    return names


def _gaps_in_schedule(piles: Piles) -> Iterator[Text]:
    """A reason if there is no schedule, or if it leaves a zone without piles."""
    if not piles.scheduled.any():
        yield Text(
            "There is no pile schedule, so nobody can tell whether every pile is built.",
            "没有桩位表，无法确认是否已全部施工。",
        )
    elif empty_zones := [zone.id for zone in piles.records.site.zones if not (piles.zones == zone.id).any()]:
        text = Text(
            "The schedule puts no pile in zone {zones}, so its design is not being checked. Fill in the zone column.",
            "桩位表中没有属于分区 {zones} 的桩，该分区的设计参数未被采用。请填写“分区”列。",
        )
        yield text.format(zones=listing(empty_zones, 8))


def _gaps_in_logs(piles: Piles) -> Iterator[Text]:
    """A reason if no pile is logged, or if a scheduled one is not."""
    if not (piles.built & ~piles.cancelled).any():
        yield Text("There is no rig log.", "没有施工记录。")
    elif names := unlogged(piles):
        text = Text("Scheduled piles with no log: {count} ({names}).", "{count} 根设计桩没有施工记录（{names}）。")
        yield text.format(count=len(names), names=listing(names, 3))


def _open_findings(findings: Sequence[Finding]) -> Iterator[Text]:
    """A reason for each sort of finding that stands in the way."""
    on_piles = [finding for finding in findings if finding.of == "pile"]
    on_others = [finding for finding in findings if finding.of != "pile"]
    for status, text in _OPEN_ON_PILES.items():
        if names := dict.fromkeys(finding.subject for finding in on_piles if finding.shown_as == status):
            yield text.format(count=len(names), names=listing(names, 3))
    label = Text("{subject} ({title})", "{subject}（{title}）")
    for status, text in _OPEN_ON_OTHERS.items():
        labels = [label.format(subject=f.subject, title=f.title) for f in on_others if f.shown_as == status]
        if labels:
            yield text.format(names=listing(dict.fromkeys(labels), 3))


def _open_problems(piles: Piles) -> Iterator[Text]:
    """A reason if a problem in the register is not closed, or its replacement piles are no longer on record."""
    numbers = [
        defect.number
        for defect in piles.records.defects
        if defect.open or (defect.measure == "replacement" and piles.unreplaced(defect))
    ]
    if numbers:
        text = Text(
            "Problems that are not closed, or whose replacement piles are not on record: no. {numbers}.",
            "第 {numbers} 号质量问题尚未关闭，或其补桩没有记录。",
        )
        yield text.format(numbers=listing(numbers, 8))


def _item_reasons(items: Sequence[Item], status: ItemStatus) -> list[Text]:
    """The reasons of the items that have this status, each under its item's title."""
    text = Text("{title}: {reason}", "{title}：{reason}")
    return [
        text.format(title=item.title, reason=reason)
        for item in items
        if item.status == status
        for reason in item.reasons
    ]
