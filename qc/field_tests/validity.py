"""Which test results count: waiting times (5.2.1(3)), retests and concessions.

The rules lean one way. A pass counts only when nothing is in doubt; a failure stands until a remedy and a retest answer it,
and one inside the waiting time until the pile is tested again.
"""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import pandas as pd

from qc.acceptance.items import ItemRule, breaches_of
from qc.engine.piles import Piles
from qc.engine.remedies import Remedies
from schemas.results.acceptance import Result, Retest
from schemas.wording.text import Text

_UNKNOWN = Text(
    "The pile is neither scheduled nor logged. Check its name.", "该桩既不在桩位表中，也没有施工记录。请核对编号。"
)
_CANCELLED = Text("The pile is cancelled.", "该桩已取消。")
_UNDATED = Text(
    "The pile has no dated log, so its age at the test is unknown.", "该桩没有带日期的施工记录，无法确定间隔期。"
)
_BEFORE_BUILT = Text("The test is dated before the pile was built, on {date}.", "检测日期早于成桩日期 {date}。")
_FUTURE = Text("The test is dated after today. Check its date.", "检测日期在今天之后。请核对日期。")
_EARLY = Text("It is too early: a test counts from {date}.", "间隔期未满，{date} 起检测方可计入。")
_REPLACED = Text(
    "Remedied on {remedied}, and tested again on {date} ({subject}).", "{remedied} 已处理，{date} 复检（{subject}）。"
)
_CONCEDED = Text("Conceded on {date} by {who}.", "{date} 经 {who} 同意让步接收。")


def _with_note(result: Result, note: Text) -> Text:
    return result.note + note if result.note else note


class TestValidity:
    """Decides the standing of each result on one site."""

    def __init__(self, piles: Piles, remedies: Remedies, waiting_days: Mapping[str, int]) -> None:
        self._piles, self._remedies, self._days = piles, remedies, waiting_days

    @cached_property
    def _finished(self) -> list[dt.date | None]:
        days: list[dt.date | None] = self._piles.finished.to_numpy().astype("datetime64[D]").tolist()
        return days

    def _builds(self, place: int, result: Result) -> list[dt.date]:
        """The day of each attempt. One that was logged only after a failure cannot turn it into an early test."""
        if self._piles.attempt[place] <= 1:
            return [day] if (day := self._finished[place]) else []
        log = self._piles.records["rig_log"][self._piles.log_pile == place]
        if not result.passed:
            logged = self._piles.records.ledgers["rig_log"].sources(log.index, "start")
            log = log[
                (log["attempt"] == log["attempt"].min())
                | pd.Series([source.change <= result.source.change for source in logged], log.index)
            ]
        return [time.date() for time in log["end"].fillna(log["start"]).dropna()]

    def _wait(self, pile: str) -> dt.timedelta:
        return dt.timedelta(days=self._days[self._piles.design(pile).site.soil_class])

    def due(self, pile: str) -> dt.date | None:
        """The first day on which a density or load test of the pile counts."""
        built = self._finished[self._piles.position[pile]]
        return max([built, *self._remedies.treatments(pile)]) + self._wait(pile) if built else None

    def due_dates(self) -> "pd.Series[pd.Timestamp]":
        """`due` for every pile at once."""
        piles = self._piles
        waits = pd.Series([self._days[design.site.soil_class] for design in piles.designs], dtype="int64")
        due = piles.finished.dt.normalize() + pd.to_timedelta(waits.to_numpy()[piles.design_of], unit="D")
        for name in {remedy.subject for remedy in piles.records.remedies} & piles.position.keys():
            if day := self.due(name):
                due.iloc[piles.position[name]] = pd.Timestamp(day)
        return due

    def _worked(self, result: Result, builds: list[dt.date], failed_before: bool) -> list[dt.date]:
        """The days up to a test on which the pile was built or treated."""
        treatments = self._remedies.treatments(result.subject)
        if result.passed:
            return [day for day in builds + treatments if day <= result.date]
        # Work on the day of a failure answers it, and a remedy entered afterwards cannot turn it into an early test.
        if not failed_before:
            treatments = self._remedies.treatments(result.subject, before=result.source.change)
        return [day for day in builds + treatments if day < result.date or day == min(builds) == result.date]

    def _timed(self, item: ItemRule, result: Result, failed_before: bool) -> Result:
        place, today = self._piles.position.get(result.subject), self._piles.records.today
        built = None if place is None else self._finished[place]
        if place is not None and item.key and (builds := self._builds(place, result)):
            worked = self._worked(result, builds, failed_before)
            due = max(worked, default=min(builds)) + self._wait(result.subject)
            if result.date < due and (worked or result.passed):
                return replace(result, standing="early", note=_with_note(result, _EARLY.format(date=due)))
        if not result.passed:
            return result
        doubt = None
        if result.date > today:
            doubt = _FUTURE
        elif item.id == "cushion":
            return result
        elif place is None:
            doubt = _UNKNOWN
        elif self._piles.cancelled[place]:
            doubt = _CANCELLED
        elif built is None and item.key:
            doubt = _UNDATED
        elif built and result.date < built:
            doubt = _BEFORE_BUILT.format(date=built)
        return replace(result, standing="uncounted", note=doubt) if doubt else result

    def _stand_ins(self, failure: Result) -> list[str]:
        """The pile's replacements that were built in answer to the failure."""
        others = self._piles.replacements.get(failure.subject, ())
        return [name for name in others if (self._finished[self._piles.position[name]] or dt.date.min) >= failure.date]

    def _answered(self, item: ItemRule, failure: Result, counted: dict[str, list[Result]]) -> Result:
        remedies = [remedy for remedy in self._remedies.of(failure.subject, item.id) if remedy.date >= failure.date]
        retests = [
            result
            for subject in (failure.subject, *self._stand_ins(failure))
            for result in counted.get(subject, ())
            if result.date > failure.date and result.offset_m == failure.offset_m
        ]
        for remedy in (remedy for remedy in remedies if not remedy.concession):
            for retest in (retest for retest in retests if retest.date >= remedy.date):
                note = _REPLACED.format(remedied=remedy.date, date=retest.date, subject=retest.subject)
                return replace(failure, standing="replaced", note=_with_note(failure, note))
        for remedy in remedies:
            conceded = remedy.concession and not item.key
            if conceded and self._remedies.answers_for(remedy, failure.breaches, failure.source.change):
                note = _CONCEDED.format(date=remedy.date, who=remedy.approved_by)
                return replace(failure, conceded=True, note=_with_note(failure, note))
        return failure

    def settle(self, item: ItemRule, results: Iterable[Result]) -> list[Result]:
        """Every result of one item with its standing, oldest first."""
        timed: list[Result] = []
        counted: dict[str, list[Result]] = {}
        for result in sorted(results, key=lambda result: result.date):
            result = result if result.passed else replace(result, breaches=breaches_of(result))
            if result.standing == "counted":
                failed_before = any(not earlier.passed for earlier in counted.get(result.subject, ()))
                result = self._timed(item, result, failed_before)
            if result.standing == "counted":
                counted.setdefault(result.subject, []).append(result)
            timed.append(result)
        return [
            self._answered(item, result, counted) if result.standing == "counted" and not result.passed else result
            for result in timed
        ]

    def _retest(self, item: ItemRule, failure: Result, stand_ins: Sequence[str], not_before: dt.date) -> Retest:
        """The retest that is due of the pile or, once that is cancelled, of its replacement."""
        subject = stand_ins[0] if stand_ins and self._remedies.withdrawn(failure.subject) else failure.subject
        due: dt.date | None = not_before
        if item.key and subject in self._piles.position:
            due = self.due(subject)
        day = due and max(due, not_before, failure.date + dt.timedelta(days=1))
        return Retest(subject, day, failure.standing == "early", failure)

    def retests(self, item: ItemRule, results: Sequence[Result]) -> list[Retest]:
        """Those that settled results call for: after a failure inside the waiting time, and after the treatment of any other."""
        due: dict[str, Retest] = {}
        for failure in (result for result in results if not result.passed):
            pile = failure.subject
            if failure.standing == "early":
                # While the pile is in use, only one that was built in answer to its failure can stand in for it.
                withdrawn = self._remedies.withdrawn(pile)
                others = self._piles.replacements.get(pile, []) if withdrawn else self._stand_ins(failure)
                tested = any(r.valid and r.date > failure.date and r.subject in (pile, *others) for r in results)
                if not tested and (others or not withdrawn):
                    due[pile] = self._retest(item, failure, others, failure.date)
            elif failure.standing == "counted" and not failure.conceded:
                remedies = self._remedies.of(pile, item.id)
                if days := [
                    remedy.date for remedy in remedies if not remedy.concession and remedy.date >= failure.date
                ]:
                    due[pile] = self._retest(item, failure, self._stand_ins(failure), min(days))
        return list(due.values())
