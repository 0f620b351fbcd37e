import datetime as dt
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pilebook import Output, Progress, Refusal
from pilebook_reports.tables.progress import finish_text
from qc.progress.finish import contract_finish, site_finish
from qc.progress.periods import period_of
from tests.progress_sites import TODAY, daily_logs, progress_of, row_of_piles


def on(days):
    return TODAY + dt.timedelta(days=days)


def output(*daily, last=0):
    return [Output("A", on(last - ago), "R1", piles) for ago, piles in enumerate(reversed(daily)) if piles]


def test_idle_days_slow_the_pace_and_the_best_and_worst_week_give_the_range():
    finish = site_finish(output(*[10, 10, 10, 10, 10, 0, 0], *[20] * 7), left=190, today=TODAY)
    assert (finish.earliest, finish.likely, finish.latest) == (on(10), on(14), on(27))
    assert finish.piles_a_day == 13.57


def test_only_the_latest_four_weeks_set_the_pace():
    assert site_finish(output(*[100] * 10, *[5] * 28), left=50, today=TODAY).likely == on(10)


def test_late_logs_do_not_slow_the_pace_or_put_the_day_in_the_past():
    assert site_finish(output(*[10] * 7, last=-7), left=5, today=TODAY).likely == on(1)


def test_a_week_without_work_leaves_no_latest_day():
    finish = site_finish(output(*[10] * 7, *[0] * 7, *[10] * 6), left=65, today=TODAY)
    assert (finish.likely, finish.latest) == (on(10), None)
    assert "no latest day" in finish_text(Progress(TODAY, (), finish)).en


def test_trial_piles_and_misdated_ones_do_not_set_the_pace():
    others = [Output("A", on(-20), "R1", 7, trial=7), Output("A", on(30), "R1", 500), Output("A", None, "R1", 9)]
    assert site_finish([*others, *output(*[10] * 5)], left=100, today=TODAY).likely == on(10)


@pytest.mark.parametrize(
    ("rows", "options", "outlook"),
    [
        (output(*[10] * 7), {"left": None}, "no_schedule"),
        (output(*[10] * 7), {"left": 0}, "finished"),
        (output(*[10] * 7), {"on_hold": True}, "on_hold"),
        (output(*[10] * 7, last=-8), {}, "stopped"),
        (output(10, 10, 0, 0, 10, 10), {}, "too_few_days"),
        (output(*[10] * 9, *[0] * 40, 10, 10), {}, "too_few_days"),
        (output(*[1] * 7), {"left": 10**7}, "too_few_days"),
        ([Output("A", None, None, 50)], {}, "too_few_days"),
        ([Output("A", TODAY, None, 7, trial=7)], {}, "not_started"),
        ([], {}, "not_started"),
    ],
)
def test_no_day_is_given_that_the_record_cannot_support(rows, options, outlook):
    finish = site_finish(rows, **{"left": 100, "today": TODAY} | options)
    assert (finish.outlook, finish.likely, finish.earliest, finish.latest) == (outlook, None, None, None)


def test_the_last_day_of_finished_work_is_not_known_while_a_pile_has_no_date():
    assert site_finish(output(3, 4, last=-2), left=0, today=TODAY).finished_on == on(-2)
    assert site_finish([*output(3), Output("A", None, None, 1)], left=0, today=TODAY).finished_on is None


@given(st.lists(st.integers(0, 60), max_size=40), st.integers(1, 3000), st.integers(1, 500))
def test_the_likely_day_lies_in_its_range_and_more_piles_never_bring_it_forward(daily, left, more):
    finish, later = (site_finish(output(*daily), left=each, today=TODAY) for each in (left, left + more))
    assert (finish.outlook == "dated") == bool(finish.likely)
    if finish.likely:
        assert TODAY < finish.earliest <= finish.likely <= (finish.latest or dt.date.max)
        assert finish.likely <= (later.likely or dt.date.max)


def test_the_contract_ends_with_its_last_site_and_has_no_day_while_one_has_none():
    near, far, done, waiting = (
        replace(progress_of(piles=row_of_piles(piles), rig_log=daily_logs(built)), site=name)
        for name, piles, built in (("N", 20, 14), ("F", 40, 14), ("D", 14, 14), ("W", 14, 0))
    )
    finish = contract_finish([near, far, done], TODAY)
    assert (finish.earliest, finish.likely, finish.latest) == (on(12), on(13), on(15))
    assert finish.basis.en.startswith("Site F finishes last.")
    finish = contract_finish([far, waiting], TODAY)
    assert (finish.outlook, finish.likely) == ("waits", None)
    assert "W (not started)" in finish.basis.en
    assert "the 40 piles left are about 20 days of work" in finish.basis.en
    assert contract_finish([done, done], TODAY).finished_on == TODAY


@pytest.mark.parametrize(
    ("planned", "words"),
    [(7, "Days behind the plan of 2026-03-17: 3."), (10, "slow end of the range does not"), (12, "of 2026-03-22. ")],
)
def test_the_day_is_set_against_the_plan(planned, words):
    finish = site_finish(output(*[10] * 7), left=100, today=TODAY)
    assert words in finish_text(Progress(TODAY, (), finish, on(planned))).en


def test_a_period_is_a_week_or_a_calendar_month_and_ends_by_today():
    def days(*arguments):
        period = period_of(*arguments, today=TODAY)
        return str(period.first), str(period.last), period.title.zh

    assert days("week", None, None) == ("2026-03-04", "2026-03-10", "施工进度周报")
    assert days("month", None, dt.date(2026, 2, 28)) == ("2026-02-01", "2026-02-28", "施工进度月报")
    assert days("month", None, dt.date(2026, 3, 31)) == ("2026-03-01", "2026-03-10", "施工进度月报")
    assert days("week", dt.date(2026, 1, 5), None) == ("2026-01-05", "2026-03-10", "施工进度阶段报告")
    for arguments, words in (
        (("week", on(-1), on(-2)), "Swap"),
        (("week", on(1), None), "after today"),
        (("year", None, None), "a week or a month"),
    ):
        with pytest.raises(Refusal, match=words):
            days(*arguments)


def test_work_is_not_said_to_have_finished_on_a_day_that_has_not_come():
    assert site_finish(output(5, 5), left=0, today=TODAY).finished_on == TODAY
    assert site_finish(output(5, 5, last=1), left=0, today=TODAY).finished_on is None
