"""A plate's settlement month by month."""

import datetime as dt

import numpy as np
import pytest

from monitoring.months import Readings

START = dt.datetime(2026, 1, 1)


def plate(totals, joined=()):
    time = np.array([START + dt.timedelta(day) for day in totals], dtype="datetime64[us]")
    return Readings(time, np.array(list(totals.values()), dtype=float), np.array([day in joined for day in totals]))


def settled(months):
    return [month.settled_mm for month in months]


def test_months_run_back_from_the_last_reading():
    readings = plate({0: 0, 20: 20, 40: 30, 70: 33})
    assert settled(readings.running_months()) == [20, 3]
    assert settled(readings.running_months(1)) == [3]
    assert plate({0: 0, 29: 1}).running_months() == plate({}).running_months() == []


def test_a_long_gap_is_not_interpolated():
    months = plate({0: 0, 60: 8}).running_months()
    assert [(month.settled_mm, month.at_most_mm) for month in months] == [(None, 8), (None, 8)]


def test_heave_does_not_hide_a_fall():
    (month,) = plate({0: 0, 15: 9, 30: 1}).running_months()
    assert (month.settled_mm, month.deepest_mm) == (1, 9)


def test_a_join_breaks_its_month_unless_it_was_made_within_a_day():
    assert settled(plate({0: 0, 30: 2, 45: 2, 60: 3}, joined=[45]).running_months()) == [2, None]
    assert settled(plate({0: 0, 30: 2, 31: 2, 60: 3}, joined=[31]).running_months()) == [2, 1]


def test_rebound_does_not_cancel_settlement():
    readings = plate({0: 0, 30: 6, 40: -4, 60: -1}).without_rebound(START + dt.timedelta(35))
    assert settled(readings.running_months()) == [6, 4]


@pytest.mark.parametrize("seed", range(5))
def test_calendar_months_add_up_to_the_whole(seed):
    random = np.random.default_rng(seed)
    days, totals = np.cumsum(random.integers(1, 30, 20)).tolist(), np.cumsum(random.normal(2, 3, 20))
    months = plate(dict(zip(days, totals, strict=True))).calendar_months()
    assert sum(settled(months)) == pytest.approx(totals[-1] - totals[0], abs=1e-4)
    assert sum(month.readings for month in months) == 19
