"""The doubts about a plate whose two months are within the limit."""

import random

import pytest

from tests.monitoring.unloading.builders import FULL, PLAN, curve, plate, read, said, status, unload, unmet
from tests.sites import Job, day, site

TOE = {"point": "T1", "type": "toe", "chainage": "K12+100", "offset_m": 20}
FIVE_DAYS = range(0, 301, 5)


def doubts(result):
    return [(finding.rule, finding.subject) for finding in result.findings if finding.doubt and finding.open]


def quickening(mm):
    return read(values=lambda n: curve(min(n, 285)) + max(n - 285, 0) * mm / 15, days=FIVE_DAYS)


def toe(mm_month):
    return {"points": [plate(), TOE], "readings": read() + read("T1", lambda n: n * mm_month / 30)}


def copied(*names, since=120):
    return [row for name in names for row in read(name, lambda n: curve(min(n, since)))]


def test_plates_that_all_stop_dead_together_are_in_doubt():
    result = status(points=[plate(), plate("S2", offset_m=12)], readings=copied("S1", "S2"))
    assert doubts(result) == [("monitor.stopped_dead", "S1"), ("monitor.stopped_dead", "S2")]
    assert "two_months" in unmet(result.unloading)
    assert "not copied" in said(result.unloading)


@pytest.mark.parametrize(("since", "in_doubt"), [(230, True), (270, False)])
def test_a_slow_plate_is_in_doubt_once_its_rate_would_have_passed_the_limit(since, in_doubt):
    assert bool(doubts(status(readings=copied("S1", since=since)))) is in_doubt


def test_a_plate_that_dies_away_in_whole_millimetres_is_not_in_doubt():
    result = status(readings=read(values=lambda n: round(curve(n, 200, 30))))
    assert (doubts(result), result.may_unload) == ([], True)


def test_a_plate_may_stop_when_the_surcharge_comes_off():
    assert (
        doubts(status(readings=copied("S1", since=240), fill=[{"time": day(-3), "height_m": 4.8}, FULL, unload(240)]))
        == []
    )


@pytest.mark.parametrize(("mm", "in_doubt"), [(4.5, True), (3, False)])
def test_a_plate_that_quickens_inside_its_last_month_is_in_doubt(mm, in_doubt):
    result = status(readings=quickening(mm))
    assert doubts(result) == [("monitor.quickening", "S1")] * in_doubt
    assert result.unloading.plates[0].quiet is not in_doubt


@pytest.mark.parametrize(("mm_month", "in_doubt"), [(10, False), (10.5, True), (-12, True)])
def test_a_toe_that_moves_beside_quiet_plates_is_in_doubt(mm_month, in_doubt):
    result = status(**toe(mm_month))
    assert (doubts(result), result.may_unload) == ([("monitor.toe_moving", "T1")] * in_doubt, not in_doubt)


def test_a_moving_toe_is_no_doubt_while_the_plates_still_settle():
    days = range(0, 121, 10)
    assert doubts(status(120, points=[plate(), TOE], readings=read(days=days) + read("T1", lambda n: n, days))) == []


def test_retiring_a_plate_in_doubt_does_not_make_a_yes():
    lost = plate("S2", "K12+110", 12, retired=day(205, 0), retired_reason="hit")
    result = status(points=[plate(), lost], readings=read() + copied("S2")[:21])
    assert (doubts(result), unmet(result.unloading)) == ([("monitor.stopped_dead", "S2")], ["plates"])


@pytest.mark.parametrize("seed", range(10))
def test_a_millimetre_of_scatter_raises_no_doubt(seed):
    chance = random.Random(seed)
    readings = read(values=lambda n: round(curve(n) + chance.uniform(-1, 1)), days=FIVE_DAYS)
    assert doubts(status(readings=readings)) == []


def test_a_supervisors_answer_lets_the_site_be_unloaded_until_the_toe_moves_again(tmp_path):
    job = Job(tmp_path, site(monitoring=PLAN))
    days = range(0, 121, 10)
    readings = read(values=lambda n: curve(n, 60, 20), days=days) + read("T1", lambda n: n / 2, days)
    job.put_all({"points": [plate(), TOE], "fill": [FULL], "readings": readings})
    assert not job.project.monitor(as_of=day(120, 22))[0].may_unload
    assert ("monitor.toe_moving", "T1") in [(doubt.rule, doubt.subject) for doubt in job.project.doubts()]
    job.project.answer("T1", rule="monitor.toe_moving", reason="the haul road pushes the stake")
    assert job.project.monitor(as_of=day(120, 22))[0].may_unload
    job.put_all({"readings": read(values=lambda n: curve(n, 60, 20), days=[130]) + read("T1", lambda n: n / 2, [130])})
    assert not job.project.monitor(as_of=day(130, 22))[0].may_unload
