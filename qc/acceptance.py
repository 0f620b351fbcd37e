"""Table 5.4.3 and the verdict of clause 5.4.4."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from qc.items import CUSHION_SPACING_M, GROSS, ItemRule
from qc.piles import Piles
from schemas.results import Acceptance, Finding, Item, ItemStatus, Result, Verdict
from schemas.text import Text, listing

PASS_SHARE = Fraction(4, 5)

_KEY_FAILS = Text("{subjects} failed, and a key item allows no failure.", "{subjects} 不合格；主控项目须全部合格。")
_GROSS = Text(
    "{subjects} missed by more than {times} times what is allowed.", "{subjects} 的偏差超过允许值的 {times} 倍。"
)
_SHORT = Text("{subjects} fell short by more than the design allows.", "{subjects} 小于设计值，且超出设计允许的范围。")
_UNDER_SHARE = Text(
    "{passed} of {tested} passed, which is under 80%.", "{tested} 个测点中 {passed} 个合格，合格率低于 80%。"
)
_TOO_FEW = Text("{tested} of {required} tested; {more} more needed.", "应检 {required}，已检 {tested}，还差 {more}。")
_LEFT_OUT = Text("Not counted: {n}, such as {subject}. {why}", "另有 {n} 个结果不计入，如 {subject}：{why}")
_ZONES = Text("Nothing is tested in zone {zones}.", "分区 {zones} 尚无检测结果。")
_TRIAL = Text("A trial pile speaks for the trial, not for the works.", "试桩的检测结果不计入工程桩的抽检数量。")
_STRICT = Text("{subjects} failed, and this standard allows no failure.", "{subjects} 不合格；本规程没有合格率的放宽。")
_NO_ZONE = Text("(none)", "（未分区）")


def required_count(item: ItemRule, piles: Piles) -> int:
    """The share of the piles rounded up, at least the minimum, and at most all of them."""
    site = piles.records.site
    if item.id == "cushion":
        return max(item.minimum, math.ceil(Fraction(str(site.length_m)) / CUSHION_SPACING_M))
    if not item.minimum:
        return 0
    count = int((~piles.cancelled).sum())
    share = Fraction(str(getattr(site.sampling, f"{item.id}_pct"))) / 100
    # With no piles yet the minimum still stands, so that nothing tested is never enough.
    return min(max(math.ceil(count * share), item.minimum), count - int(piles.trial.sum()) or item.minimum)


def _gravity(result: Result) -> tuple[bool, bool, bool]:
    return result.gross and not result.conceded, not result.passed, not result.conceded


def _deciding(results: Sequence[Result]) -> list[Result]:
    """For each subject its gravest counted result, and of equals the latest."""
    deciding: dict[str, Result] = {}
    for result in results:
        held = deciding.get(result.subject)
        if result.standing == "counted" and (held is None or _gravity(result) >= _gravity(held)):
            deciding[result.subject] = result
    return list(deciding.values())


def _untested_zones(piles: Piles, deciding: list[Result]) -> list[str | Text]:
    zones = piles.zones
    if zones.isna().all():
        return []
    zones = zones.fillna("")
    tested = set(zones.iloc[[piles.position[r.subject] for r in deciding if r.subject in piles.position]])
    return [zone or _NO_ZONE for zone in zones[piles.scheduled & ~piles.cancelled].unique() if zone not in tested]


def judge_item(item: ItemRule, piles: Piles, results: Sequence[Result]) -> Item:
    """One line of the table, from its settled results. Items are judged one by one, never pooled."""
    if piles.trial.any():
        trial = set(piles.names[piles.trial])
        results = [
            replace(r, standing="uncounted", note=_TRIAL) if r.passed and r.subject in trial else r for r in results
        ]
    deciding, required = _deciding(results), required_count(item, piles)
    tested, passed = len(deciding), sum(result.passed for result in deciding)
    failing, lacking = [], []
    if gross := [
        result.subject
        for result in deciding
        if (result.gross or (item.strict and not result.passed)) and not result.conceded
    ]:
        text = (
            _KEY_FAILS
            if item.key
            else _STRICT
            if item.strict
            else _SHORT
            if item.id in ("length", "diameter")
            else _GROSS
        )
        failing.append(text.format(subjects=listing(gross, 8), times=GROSS))
    if not item.key and not item.strict and tested >= required and passed < PASS_SHARE * tested:
        failing.append(_UNDER_SHARE.format(passed=passed, tested=tested))
    if tested < required:
        lacking.append(_TOO_FEW.format(tested=tested, required=required, more=required - tested))
        counted = {result.subject for result in deciding}
        if left_out := [r for r in results if r.standing in ("early", "uncounted") and r.subject not in counted]:
            why = left_out[-1].note or ""
            lacking[-1] += _LEFT_OUT.format(n=len({r.subject for r in left_out}), subject=left_out[-1].subject, why=why)
    if tested and required and item.id != "cushion" and (zones := _untested_zones(piles, deciding)):
        lacking.append(_ZONES.format(zones=listing(zones, 8)))
    status: ItemStatus = "fail" if failing else "incomplete" if lacking else "pass"
    early = len({result.subject for result in results if result.standing == "early"})
    return Item(
        item.id, item.title, item.requirement, item.unit, item.key, required, tested, passed, early, status,
        (*failing, *lacking), tuple(deciding), tuple(results),
    )  # fmt: skip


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
    for status, text in (
        ("fail", Text("Piles with an open failure: {count} ({names}).", "{count} 根桩有未处理的不合格项（{names}）。")),
        (
            "missing",
            Text("Piles with an incomplete log: {count} ({names}).", "{count} 根桩的施工记录不完整（{names}）。"),
        ),
    ):
        subjects = dict.fromkeys(f.subject for f in findings if f.status == status and f.open and f.of == "pile")
        if subjects:
            reasons.append(text.format(count=len(subjects), names=listing(subjects, 3)))
    return reasons + _other_failures(findings, ("batch", "rig", "site"))


def _other_failures(findings: Sequence[Finding], subjects: Sequence[str]) -> list[Text]:
    failures = dict.fromkeys(
        Text("{subject} ({title})", "{subject}（{title}）").format(subject=f.subject, title=f.title)
        for f in findings
        if f.status == "fail" and f.open and f.of in subjects
    )
    return (
        [Text("Also failing: {names}.", "其他未处理的不合格项：{names}。").format(names=listing(failures, 3))]
        if failures
        else []
    )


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
    open_work, on_cushion = [*holds, *_open_work(piles, findings)], _other_failures(findings, ["spot"])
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
