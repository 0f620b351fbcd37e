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
from qc.decisions.remedies import Remedies
from qc.engine.piles import Piles
from qc.field_tests.results import with_note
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


def counts_from(days_of_work: Iterable[dt.date], waiting_days: int) -> dt.date:
    """The first day on which a density or load test counts, for a pile that was built or treated on these days.

    >>> counts_from([dt.date(2026, 3, 2), dt.date(2026, 3, 10)], waiting_days=28)
    datetime.date(2026, 4, 7)
    """
    return max(days_of_work) + dt.timedelta(days=waiting_days)


class TestValidity:
    """Decides the standing of each result on one site. `waiting_days` is the standard's wait, by class of soil."""

    def __init__(self, piles: Piles, remedies: Remedies, waiting_days: Mapping[str, int]) -> None:
        self._piles, self._remedies, self._days_by_soil = piles, remedies, waiting_days

    @cached_property
    def _finish_days(self) -> list[dt.date | None]:
        days: list[dt.date | None] = self._piles.finished_day.tolist()
        return days

    def _day_built(self, pile: str) -> dt.date | None:
        """The day of a known pile's last attempt; None if it has no dated log."""
        return self._finish_days[self._piles.position[pile]]

    def _waiting_days(self, pile: str) -> int:
        return self._days_by_soil[self._piles.design(pile).site.soil_class]

    def due(self, pile: str) -> dt.date | None:
        """The first day on which a density or load test of the pile counts; None if it has no dated log."""
        built = self._day_built(pile)
        return counts_from([built, *self._remedies.treatments(pile)], self._waiting_days(pile)) if built else None

    def due_dates(self) -> "pd.Series[pd.Timestamp]":
        """`due` for every pile at once, by place."""
        piles = self._piles
        waits = pd.Series([self._days_by_soil[design.site.soil_class] for design in piles.designs], dtype="int64")
        due = piles.finished.dt.normalize() + pd.to_timedelta(waits.to_numpy()[piles.design_of], unit="D")
        for name in {remedy.subject for remedy in piles.records.remedies} & piles.position.keys():
            if day := self.due(name):
                due.iloc[piles.position[name]] = pd.Timestamp(day)
        return due

    def _attempt_days(self, result: Result) -> list[dt.date]:
        """The day of each attempt at the pile. One that was logged only after a failure cannot turn it into an early test."""
        piles, place = self._piles, self._piles.position.get(result.subject)
        if place is None:
            return []
        if piles.attempt[place] <= 1:
            built = self._day_built(result.subject)
            return [built] if built else []
        log = piles.records["rig_log"][piles.log_pile == place]
        if not result.passed:
            sources = piles.records.ledgers["rig_log"].sources(log.index, "start")
            logged_by_then = pd.Series([source.change <= result.source.change for source in sources], log.index)
            log = log[(log["attempt"] == log["attempt"].min()) | logged_by_then]
        return [time.date() for time in log["end"].fillna(log["start"]).dropna()]

    def _days_of_work(self, result: Result, attempts: list[dt.date], failed_before: bool) -> list[dt.date]:
        """The days up to a test on which the pile was built or treated."""
        treatments = self._remedies.treatments(result.subject)
        if result.passed:
            return [day for day in attempts + treatments if day <= result.date]
        # Work on the day of a failure answers it, and a remedy entered afterwards cannot turn it into an early test.
        if not failed_before:
            treatments = self._remedies.treatments(result.subject, before=result.source.change)
        return [day for day in attempts + treatments if day < result.date or day == min(attempts) == result.date]

    def _end_of_unfinished_wait(self, result: Result, failed_before: bool) -> dt.date | None:
        """The day from which a test would have counted, if it was made too early; else None.

        A failure that is dated before all work on its pile is not early: it stands.
        """
        attempts = self._attempt_days(result)
        if not attempts:
            return None
        days_of_work = self._days_of_work(result, attempts, failed_before)
        if not days_of_work and not result.passed:
            return None
        due = counts_from(days_of_work or [min(attempts)], self._waiting_days(result.subject))
        return due if result.date < due else None

    def _doubt_about_pass(self, item: ItemRule, result: Result) -> Text | None:
        """Why a result that passed cannot be relied on; None if it can."""
        piles = self._piles
        if result.date > piles.records.today:
            return _FUTURE
        if item.id == "cushion":
            return None
        if result.subject not in piles.position:
            return _UNKNOWN
        if piles.cancelled[piles.position[result.subject]]:
            return _CANCELLED
        built = self._day_built(result.subject)
        if built is None:
            return _UNDATED if item.key else None
        return _BEFORE_BUILT.format(date=built) if result.date < built else None

    def _with_standing(self, item: ItemRule, result: Result, failed_before: bool) -> Result:
        """The result, marked as early or uncounted if it is."""
        if item.key and (due := self._end_of_unfinished_wait(result, failed_before)):
            return replace(with_note(result, _EARLY.format(date=due)), standing="early")
        if result.passed and (doubt := self._doubt_about_pass(item, result)):
            return replace(result, standing="uncounted", note=doubt)
        return result

    def _replacements_since(self, failure: Result) -> list[str]:
        """The pile's replacements that were built in answer to the failure: on its day or later."""
        names = self._piles.replacements.get(failure.subject, ())
        return [name for name in names if (self._day_built(name) or dt.date.min) >= failure.date]

    def _with_answer(self, item: ItemRule, failure: Result, counted: dict[str, list[Result]]) -> Result:
        """The failure, marked as replaced if it was treated and then tested again, or else as conceded if it was (5.4.5)."""
        remedies = [remedy for remedy in self._remedies.of(failure.subject, item.id) if remedy.date >= failure.date]
        retests = [
            result
            for subject in (failure.subject, *self._replacements_since(failure))
            for result in counted.get(subject, ())
            if result.date > failure.date and result.offset_m == failure.offset_m
        ]
        for remedy in remedies:
            retest = next((retest for retest in retests if retest.date >= remedy.date), None)
            if retest and not remedy.concession:
                note = _REPLACED.format(remedied=remedy.date, date=retest.date, subject=retest.subject)
                return replace(with_note(failure, note), standing="replaced")
        if item.key:
            return failure
        for remedy in remedies:
            if remedy.concession and self._remedies.answers_for(remedy, failure.breaches, failure.source.change):
                note = _CONCEDED.format(date=remedy.date, who=remedy.approved_by)
                return replace(with_note(failure, note), conceded=True)
        return failure

    def settle(self, item: ItemRule, results: Iterable[Result]) -> list[Result]:
        """Every result of one item with its standing, oldest first."""
        in_order: list[Result] = []
        counted: dict[str, list[Result]] = {}
        for result in sorted(results, key=lambda result: result.date):
            if not result.passed:
                result = replace(result, breaches=breaches_of(result))
            if result.standing == "counted":
                failed_before = any(not earlier.passed for earlier in counted.get(result.subject, ()))
                result = self._with_standing(item, result, failed_before)
            if result.standing == "counted":
                counted.setdefault(result.subject, []).append(result)
            in_order.append(result)
        return [
            self._with_answer(item, result, counted) if result.standing == "counted" and not result.passed else result
            for result in in_order
        ]

    def _retest(self, item: ItemRule, failure: Result, *, replacements: Sequence[str], not_before: dt.date) -> Retest:
        """The retest that is due of the pile or, once that is cancelled, of its replacement."""
        subject = replacements[0] if replacements and self._remedies.withdrawn(failure.subject) else failure.subject
        due: dt.date | None = not_before
        if item.key and subject in self._piles.position:
            due = self.due(subject)
        day = max(due, not_before, failure.date + dt.timedelta(days=1)) if due else None
        return Retest(subject, counts_from=day, early=failure.standing == "early", answers=failure)

    def _retest_after_early_failure(self, item: ItemRule, failure: Result, results: Sequence[Result]) -> Retest | None:
        """None once the pile or a replacement has been tested again, or if the pile is withdrawn with no replacement."""
        if self._remedies.withdrawn(failure.subject):
            replacements = self._piles.replacements.get(failure.subject, [])
            if not replacements:
                return None
        else:
            # While the pile is in use, only one that was built in answer to its failure can stand in for it.
            replacements = self._replacements_since(failure)
        subjects = (failure.subject, *replacements)
        if any(result.valid and result.date > failure.date and result.subject in subjects for result in results):
            return None
        return self._retest(item, failure, replacements=replacements, not_before=failure.date)

    def _retest_after_treatment(self, item: ItemRule, failure: Result) -> Retest | None:
        """None until the failure has been treated."""
        remedies = self._remedies.of(failure.subject, item.id)
        days = [remedy.date for remedy in remedies if not remedy.concession and remedy.date >= failure.date]
        if not days:
            return None
        return self._retest(item, failure, replacements=self._replacements_since(failure), not_before=min(days))

    def retests(self, item: ItemRule, results: Sequence[Result]) -> list[Retest]:
        """The retests that settled results call for: after a failure inside the waiting time, and after the treatment of any other."""
        by_pile: dict[str, Retest] = {}
        for failure in (result for result in results if not result.passed):
            retest = None
            if failure.standing == "early":
                retest = self._retest_after_early_failure(item, failure, results)
            elif failure.standing == "counted" and not failure.conceded:
                retest = self._retest_after_treatment(item, failure)
            if retest:
                by_pile[failure.subject] = retest
        return list(by_pile.values())
