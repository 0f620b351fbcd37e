"""From which day a lot's piles could be, and were, accepted; and the cushion that was laid before then (4.6(1))."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qc.engine.piles import Mask
from qc.engine.scope import Scope
from qc.rules.process import CUSHION_REACH_M, TIMING, first_test_days, placed_checks
from schemas.records.ledger import Remedy
from schemas.results.acceptance import Item, Result
from schemas.results.breaches import Breach
from schemas.results.findings import Finding
from schemas.results.lot_handover import LotStep, steps_of
from schemas.wording.text import Text, listing

_CHECKED = Text(
    "It was checked on {date}, before the piles of lot {lot} were accepted.",
    "检验日期 {date} 时，检验批 {lot} 的桩体尚未验收。",
)
_UNBUILT = Text("Not built by then: {names}.", "当时尚未成桩：{names}。")
_UNTESTED = Text("Not tested in full by then: {names}.", "当时尚未检满：{names}。")
_FAILING = Text("Still failing then: {names}.", "当时尚未处理合格：{names}。")
_NOT_SIGNED = Text(
    "No acceptance by the supervisor is dated that day or earlier. If one was signed on paper, record it with its own date.",
    "没有日期不晚于该日的监理验收记录；如已签纸质交工证书，请按其日期补登。",
)
_NO_SIDE = Text("The check gives no offset, so it may be in this lot.", "该测点未填偏距，可能位于本检验批内。")


@dataclass(frozen=True)
class LotEvidence:
    """What the records of one lot's piles showed on a given day.

    `items` are the lot's lines that must pass before the cushion, and `findings` those of the site's logs.
    """

    scope: Scope
    items: Sequence[Item]
    findings: Sequence[Finding] = ()

    @cached_property
    def build_days(self) -> list[dt.date]:
        """The days on which the lot's piles were built, in order."""
        return sorted(set(self.scope.piles.finished[self.scope.standing].dropna().dt.date))

    def unbuilt(self, day: dt.date) -> Mask:
        """The piles still to be built after a day. Replacements and second attempts answer a fault, and are left out."""
        piles = self.scope.piles
        later = piles.finished_day > np.datetime64(day)
        is_first = (piles.attempt <= 1) & piles.planned("replaces").isna().to_numpy()
        return np.asarray(self.scope.standing & is_first & (later | ~piles.built))

    def untested(self, day: dt.date) -> list[Text]:
        """The items whose sample was not full."""
        return [item.title for item in self.items if sum(each <= day for each in first_test_days(item)) < item.required]

    def _was_answered(self, item: Item, failure: Result, day: dt.date) -> bool:
        retested = (failure.subject, *self.scope.piles.replacements.get(failure.subject, ()))
        passes = (each for each in item.all_results if each.valid and each.passed and each.subject in retested)
        return failure.conceded or (failure.standing == "replaced" and any(each.date <= day for each in passes))

    def failed_tests(self, day: dt.date) -> list[str]:
        """The piles whose failed test stood against its item."""
        return [
            result.subject
            for item in self.items
            for result in item.all_results
            if result.valid and not result.passed and result.date <= day
            if (result.gross or item.status == "fail") and not self._was_answered(item, result, day)
        ]

    @cached_property
    def _log_failures(self) -> list[Finding]:
        return [f for f in self.findings if f.of == "pile" and f.status == "fail" and self.scope.has_pile(f.subject)]

    def failed_logs(self, day: dt.date) -> list[str]:
        """The piles whose log has a failure that had no remedy yet."""
        return [
            finding.subject
            for finding in self._log_failures
            if finding.open or (isinstance(finding.closed_by, Remedy) and finding.closed_by.date > day)
        ]

    @property
    def complete_from(self) -> dt.date:
        """For piles that pass: the first day by which each was built and treated, and the samples were full and sound."""
        piles = self.scope.piles
        own = set(piles.names[self.scope.members])
        treated = (remedy.date for remedy in piles.records.remedies if remedy.subject in own)
        worked = max((*self.build_days, *treated), default=dt.date.min)
        days = sorted({worked, *(max(each.date, worked) for item in self.items for each in item.all_results)})
        return next((day for day in days if not self.untested(day) and not self.failed_tests(day)), days[-1])


def _was_released(steps: Sequence[LotStep], day: dt.date) -> bool:
    """Whether the supervisor's last decision by that day was to accept."""
    decisions = [step.step for step in steps if step.step != "request" and step.date <= day]
    return decisions[-1:] == ["accept"]


def _against(lot: LotEvidence, lot_id: str, chainage: str, day: dt.date) -> tuple[list[Text], list[str]]:
    """Why the lot's cushion could not be laid by a day, and which piles near a chainage were not built yet.

    Once the supervisor has released it, piles that are added further off, and faults that a log shows later, are no
    fault of the cushion.
    """
    piles, all_steps = lot.scope.piles, lot.scope.piles.records.lot_steps
    steps = steps_of(lot_id, all_steps)
    released = _was_released(steps, day)
    unbuilt = lot.unbuilt(day)
    near = unbuilt & (np.abs(piles.station_m - piles.records.site.station_m(chainage)) <= CUSHION_REACH_M)
    lacking: dict[Text, Sequence[object]] = {
        _UNBUILT: piles.names[near if released else unbuilt].tolist(),
        _UNTESTED: lot.untested(day),
        _FAILING: list(dict.fromkeys([*lot.failed_tests(day), *([] if released else lot.failed_logs(day))])),
    }
    reasons = [text.format(names=listing(names, 3)) for text, names in lacking.items() if names]
    steps_are_kept = bool(steps) or any(step.date <= day for step in all_steps)
    if steps_are_kept and not released and not reasons:
        reasons.append(_NOT_SIGNED)
    return reasons, piles.names[near].tolist()


def early_cushion(lot: LotEvidence) -> Iterator[Finding]:
    """A failure for each chainage at which a lot's cushion was checked before its piles were accepted.

    The records must show that they passed by that day. The supervisor's acceptance must be dated by then too, if the
    lot has a step on record, or if another lot of the site had one by that day.
    """
    piles, declared = lot.scope.piles, lot.scope.lot
    ledger, site = piles.records.ledgers["cushion"], piles.records.site
    if ledger.history.empty or declared is None:
        return
    checks, lots = placed_checks(piles)
    own, may_be = lots.members(declared.id), lots.possible_members(declared.id) & bool(lot.scope.stretch)
    spots = checks.assign(own=own)[own | may_be].drop_duplicates("chainage")
    for spot, source in zip(spots.to_dict("records"), ledger.sources(spots.index), strict=True):
        day = spot["date"].date()
        reasons, near = _against(lot, declared.id, spot["chainage"], day)
        if reasons:
            note = sum((*reasons, *([] if spot["own"] else [_NO_SIDE])), _CHECKED.format(date=day, lot=declared.id))
            breaches = Breach(f"lot {declared.id}"), *map(Breach, near)
            yield replace(TIMING.finding(site.id, spot["chainage"], "fail", note, source, *breaches), lot=declared.id)
