"""The verdict on a site or a lot (5.4.4). This is the one place where it is decided.

A site is **rejected** when an item of table 5.4.3 fails; `item_status` says when that is. Otherwise it is **incomplete**
while an item is short of results or any work is open: an open failure or doubt, a pile with no log or an incomplete one,
no schedule, a zone with no piles, a problem that is not closed, or something that monitoring has against it. Only when
every item passes and nothing is open is it **accepted**. So a finding never rejects a site, but holds it up until it is
closed, and an advisory does neither.

This is decided twice. `piles_verdict` leaves out the cushion and what is tested on it, since the piles must pass before
it is laid (4.6(1)). `verdict` covers everything.

A lot is judged in the same way, on its own items and on what `concerns` says bears on it. A pile whose lot cannot be told
holds up each lot that it could be in. A site with lots also needs every lot accepted, and every working pile in one.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

from qc.acceptance.concerns import findings_for, is_of_cushion, problems_for
from qc.engine.piles import Piles
from qc.engine.scope import Scope
from schemas.results.acceptance import Acceptance, Item, ItemStatus, Verdict
from schemas.results.findings import Finding
from schemas.results.quality import Defect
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
_IN_NO_LOT = Text(
    "Piles in no lot: {count} ({names}). Extend the lots to them, or give their chainage or lot in the schedule.",
    "{count} 根桩不属于任何检验批（{names}）。请调整检验批范围，或在桩位表中填写其里程或检验批。",
)
_UNPLACED = Text(
    "Piles that may be in this lot: {count} ({names}). Give or correct their chainage and offset, or their lot, in the schedule.",
    "{count} 根桩（{names}）无法确定是否属于本检验批。请在桩位表中填写或更正其里程和偏距，或所属检验批。",
)
_EMPTY_LOT = Text(
    "The schedule puts no working pile in this lot. Upload its piles, or correct or remove the lot.",
    "桩位表中没有属于本检验批的工程桩。请上传其桩位，或更正、删除该检验批。",
)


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
    scope: Scope,
    *,
    findings: Sequence[Finding],
    items: Sequence[Item],
    items_before_cushion: Sequence[Item],
    holds: Sequence[Text],
    lots: Sequence[Acceptance] = (),
) -> Acceptance:
    """The verdict on the piles alone and on the whole of a site or a lot, with every reason against.

    `findings` are those of the whole site that are open, `holds` are monitoring's reasons, and `lots` the verdicts on a site's lots.
    """
    piles, findings, problems = scope.piles, findings_for(scope, findings), problems_for(scope)
    of_cushion = [defect for defect in problems if scope.lot and is_of_cushion(defect)]
    open_before_cushion = [
        *holds,
        *_gaps_in_schedule(scope),
        *_gaps_in_lots(scope),
        *_gaps_in_logs(scope),
        *_open_findings([finding for finding in findings if finding.of != "spot"]),
        *_open_problems(piles, [defect for defect in problems if defect not in of_cushion]),
    ]
    open_on_cushion = _open_findings([finding for finding in findings if finding.of == "spot"])
    open_work = [*open_before_cushion, *open_on_cushion, *_open_problems(piles, of_cushion), *_open_lots(lots)]

    piles_verdict = verdict_of(
        (item.status for item in items_before_cushion),
        work_is_open=bool(open_before_cushion) or any(lot.piles_verdict != "accepted" for lot in lots),
    )
    verdict = verdict_of((item.status for item in items), work_is_open=bool(open_work))

    return Acceptance(
        site=piles.records.site.id,
        verdict=verdict,
        piles_verdict=piles_verdict,
        piles=int(scope.standing.sum()),
        built=int((piles.built & scope.standing).sum()),
        reasons=(*_item_reasons(scope, items, "fail"), *open_work, *_item_reasons(scope, items, "incomplete")),
        items=tuple(items),
        lot=scope.lot.id if scope.lot else None,
        lots=tuple(lots),
        chainage=scope.stretch,
        length_m=scope.length_m,
        standard=piles.records.site.standard,
        side=scope.lot.side if scope.lot else None,
        problems=tuple(defect.number for defect in problems),
        piles_reasons=(
            *_item_reasons(scope, items_before_cushion, "fail"),
            *open_before_cushion,
            *_item_reasons(scope, items_before_cushion, "incomplete"),
            *_open_lots([lot for lot in lots if lot.piles_verdict != "accepted"]),
        ),
    )


def unlogged(piles: Piles) -> list[str]:
    """Scheduled piles that have no log."""
    names: list[str] = piles.names[~piles.built & ~piles.cancelled].tolist()
    return names


def _zones_within_reach(scope: Scope) -> list[str]:
    """The site's zones, less those whose stretch lies clear of a lot's."""
    first, last = scope.stations_m if scope.lot and scope.stations_m else (-math.inf, math.inf)
    elsewhere = {zone for start, end, zone in scope.site.zone_stretches if end <= first or last <= start}
    return [zone.id for zone in scope.site.zones if zone.id not in elsewhere]


def _gaps_in_schedule(scope: Scope) -> Iterator[Text]:
    """A reason if there is no schedule, or if it leaves a zone without piles. That zone's could be any that have no zone."""
    piles = scope.piles
    if not piles.scheduled.any():
        yield Text(
            "There is no pile schedule, so nobody can tell whether every pile is built.",
            "没有桩位表，无法确认是否已全部施工。",
        )
    elif scope.lot and piles.zones[scope.standing].notna().all():
        return
    elif empty_zones := [zone for zone in _zones_within_reach(scope) if not (piles.zones == zone).any()]:
        text = Text(
            "The schedule puts no pile in zone {zones}, so its design is not being checked. Fill in the zone column.",
            "桩位表中没有属于分区 {zones} 的桩，该分区的设计参数未被采用。请填写“分区”列。",
        )
        yield text.format(zones=listing(empty_zones, 8))


def _gaps_in_lots(scope: Scope) -> Iterator[Text]:
    """A reason if a lot has no working pile or may have more than is known, and if a site with lots has a pile in none."""
    piles = scope.piles
    working = ~piles.cancelled & ~piles.trial
    if not scope.lot:
        if piles.records.site.lots and len(names := piles.names[working & piles.lots.in_none]):
            yield _IN_NO_LOT.format(count=len(names), names=listing(names, 3))
        return
    if len(names := piles.names[working & scope.unplaced]):
        yield _UNPLACED.format(count=len(names), names=listing(names, 3))
    elif not (working & scope.members).any():
        yield _EMPTY_LOT


def _gaps_in_logs(scope: Scope) -> Iterator[Text]:
    """A reason if no pile is logged, or if a scheduled one is not."""
    piles = scope.piles
    if not (piles.built & scope.standing).any():
        yield Text("There is no rig log.", "没有施工记录。")
    elif len(names := piles.names[~piles.built & scope.relied_on & ~piles.cancelled]):
        text = Text("Scheduled piles with no log: {count} ({names}).", "{count} 根设计桩没有施工记录（{names}）。")
        yield text.format(count=len(names), names=listing(names, 3))


def _open_lots(lots: Sequence[Acceptance]) -> Iterator[Text]:
    """A reason if any of a site's lots is not accepted."""
    if ids := [lot.lot for lot in lots if lot.verdict != "accepted"]:
        text = Text("Lots that are not accepted: {count} ({ids}).", "{count} 个检验批尚未合格（{ids}）。")
        yield text.format(count=len(ids), ids=listing(ids, 8))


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


def _open_problems(piles: Piles, problems: Sequence[Defect]) -> Iterator[Text]:
    """A reason if a problem in the register is not closed, or its replacement piles are no longer on record."""
    numbers = [
        defect.number
        for defect in problems
        if defect.open or (defect.measure == "replacement" and piles.unreplaced(defect))
    ]
    if numbers:
        text = Text(
            "Problems that are not closed, or whose replacement piles are not on record: no. {numbers}.",
            "第 {numbers} 号质量问题尚未关闭，或其补桩没有记录。",
        )
        yield text.format(numbers=listing(numbers, 8))


def _item_reasons(scope: Scope, items: Sequence[Item], status: ItemStatus) -> list[Text]:
    """The reasons of the items that have this status, each under its item's title.

    Lots give many items the same reason, so on a site with lots each is given once, under all its items' titles.
    """
    text = Text("{title}: {reason}", "{title}：{reason}")
    pairs = [(item.title, reason) for item in items if item.status == status for reason in item.reasons]
    if not scope.site.lots:
        return [text.format(title=title, reason=reason) for title, reason in pairs]
    return [
        text.format(title=listing(title for title, own in pairs if own == reason), reason=reason)
        for reason in dict.fromkeys(reason for _, reason in pairs)
    ]
