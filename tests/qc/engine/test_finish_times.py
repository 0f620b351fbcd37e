"""The one day of a pile is the day on which it was finished."""

import datetime as dt

import pytest

from tests.sites import assess, log

NIGHT = "2026-03-02 23:40"


def trace(*times):
    return [{"pile": "P1", "time": time, "depth_m": 1, "current_a": 70} for time in times]


@pytest.mark.parametrize(
    ("times", "traced", "day"),
    [
        ({"start": NIGHT, "end": "2026-03-03 00:20"}, (), 3),
        ({"start": None, "end": "2026-03-03 00:20"}, (), 3),
        ({"start": NIGHT, "end": "2026-03-02"}, (), 2),
        ({"start": "2026-03-02", "end": None}, (), 2),
        ({"start": NIGHT, "end": None}, (), 2),
        ({"start": NIGHT, "end": None, "extract_end": "2026-03-03 00:20"}, (), 3),
        ({"start": None, "end": None, "sink_end": "2026-03-03 00:05"}, (), 3),
        ({"start": NIGHT, "end": None}, (NIGHT, "2026-03-03 00:20"), 3),
        ({"start": "2026-03-02", "end": None}, (NIGHT, "2026-03-03 00:20"), 3),
        ({"start": NIGHT, "end": None}, ("2026-03-09 08:00", "2026-03-09 08:20"), 2),
        ({"start": NIGHT, "end": "2026-03-02 23:58"}, (NIGHT, "2026-03-03 00:20"), 2),
    ],
)
def test_a_pile_counts_on_the_day_that_it_was_finished(times, traced, day):
    piles = assess(rig_log=[log(**times)], rig_trace=trace(*traced)).piles
    assert piles.finished_day.tolist() == [dt.date(2026, 3, day)]


def test_only_the_last_attempt_dates_a_pile_and_one_with_no_date_has_no_day():
    logs = [log(), log(attempt=2, start=NIGHT, end="2026-03-03 00:20")]
    logs += [log("P2"), log("P2", attempt=2, start=None, end=None)]
    piles = assess(piles=[{"pile": name} for name in ("P1", "P2", "P3")], rig_log=logs).piles
    assert piles.finished_day.tolist() == [dt.date(2026, 3, 3), None, None]


def test_a_site_with_no_piles_has_no_days():
    assert assess().piles.finished_day.tolist() == []
