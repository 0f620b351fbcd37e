"""The verdict of clause 5.4.4, from the items of table 5.4.3 and all else that is still open."""

from collections.abc import Iterator, Sequence

from qc.engine.piles import Piles
from schemas.results.acceptance import Acceptance, Item, ItemStatus, Verdict
from schemas.results.findings import Finding
from schemas.wording.text import Text, listing

_OF_PILES = {
    "fail": Text("Piles with an open failure: {count} ({names}).", "{count} 根桩有未处理的不合格项（{names}）。"),
    "doubt": Text(
        "Piles whose record is in doubt: {count} ({names}).", "{count} 根桩的记录有疑问，尚待核实（{names}）。"
    ),
    "missing": Text("Piles with an incomplete log: {count} ({names}).", "{count} 根桩的施工记录不完整（{names}）。"),
}
_OF_OTHERS = {
    "fail": Text("Also failing: {names}.", "其他未处理的不合格项：{names}。"),
    "doubt": Text("Also in doubt: {names}.", "其他待核实的事项：{names}。"),
}
"""What a batch, a rig or the trial lacks holds up the handover file, but not the verdict."""


def unlogged(piles: Piles) -> list[str]:
    """Scheduled piles that have no log."""
    names: list[str] = piles.names[~piles.built & ~piles.cancelled].tolist()
    return names


def _open_work(piles: Piles, findings: Sequence[Finding]) -> list[Text]:
    """What keeps a site from acceptance apart from its tests."""
    reasons = []
    if not piles.scheduled.any():
        reasons.append(
            Text(
                "There is no pile schedule, so nobody can tell whether every pile is built.",
                "没有桩位表，无法确认是否已全部施工。",
            )
        )
    elif empty := [zone.id for zone in piles.records.site.zones if not (piles.zones == zone.id).any()]:
        text = Text(
            "The schedule puts no pile in zone {zones}, so its design is not being checked. Fill in the zone column.",
            "桩位表中没有属于分区 {zones} 的桩，该分区的设计参数未被采用。请填写“分区”列。",
        )
        reasons.append(text.format(zones=listing(empty, 8)))
    if not (piles.built & ~piles.cancelled).any():
        reasons.append(Text("There is no rig log.", "没有施工记录。"))
    elif names := unlogged(piles):
        text = Text("Scheduled piles with no log: {count} ({names}).", "{count} 根设计桩没有施工记录（{names}）。")
        reasons.append(text.format(count=len(names), names=listing(names, 3)))
    return [*reasons, *_open_findings([finding for finding in findings if finding.of != "spot"])]


def _open_findings(findings: Sequence[Finding]) -> Iterator[Text]:
    """A reason for each sort of finding that stands in the way."""
    for word, text in _OF_PILES.items():
        if piles := dict.fromkeys(f.subject for f in findings if f.of == "pile" and f.shown_as == word):
            yield text.format(count=len(piles), names=listing(piles, 3))
    named = Text("{subject} ({title})", "{subject}（{title}）")
    for word, text in _OF_OTHERS.items():
        others = [f for f in findings if f.of != "pile" and f.shown_as == word]
        if names := dict.fromkeys(named.format(subject=f.subject, title=f.title) for f in others):
            yield text.format(names=listing(names, 3))


def _verdict(items: Sequence[Item], open_work: bool) -> Verdict:
    if any(item.status == "fail" for item in items):
        return "rejected"
    return "incomplete" if open_work or any(item.status != "pass" for item in items) else "accepted"


def decide(
    piles: Piles,
    findings: Sequence[Finding],
    items: Sequence[Item],
    holds: Sequence[Text],
    before_cushion: Sequence[Item],
) -> Acceptance:
    """The verdict on the piles alone and on the whole site, with every reason against."""
    open_work = [*holds, *_open_work(piles, findings)]
    on_cushion = list(_open_findings([finding for finding in findings if finding.of == "spot"]))
    if numbers := [
        defect.number
        for defect in piles.records.defects
        if defect.open or (defect.measure == "replacement" and piles.unreplaced(defect))
    ]:
        text = Text(
            "Problems that are not closed, or whose replacement piles are not on record: no. {numbers}.",
            "第 {numbers} 号质量问题尚未关闭，或其补桩没有记录。",
        )
        open_work.append(text.format(numbers=listing(numbers, 8)))

    def reasons(status: ItemStatus) -> list[Text]:
        text = Text("{title}: {reason}", "{title}：{reason}")
        return [text.format(title=i.title, reason=reason) for i in items if i.status == status for reason in i.reasons]

    return Acceptance(
        site=piles.records.site.id,
        verdict=_verdict(items, bool(open_work or on_cushion)),
        piles_verdict=_verdict(before_cushion, bool(open_work)),
        piles=int((~piles.cancelled).sum()),
        built=int((piles.built & ~piles.cancelled).sum()),
        reasons=(*reasons("fail"), *open_work, *on_cushion, *reasons("incomplete")),
        items=tuple(items),
    )
