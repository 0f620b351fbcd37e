"""The reach of a narrowed hold, and the work and the answers that go by it, in memory."""

import random

import pytest

from monitoring.assessment import MonitoringAssessment
from monitoring.extents import held_stretches
from monitoring.notices import new_notices, reassures, says_stop
from qc.engine.pile_spans import pile_spans
from qc.engine.piles import Piles
from schemas.results.monitoring import Alarm, HoldStep
from tests.sites import day, log, records, series, site

POINTS = [
    {"point": f"{name}{number}", "type": kind, "chainage": chainage}
    for number, chainage in ((1, "K12+040"), (2, "K12+180"))
    for name, kind in (("S", "settlement"), ("T", "toe"))
]
CALM = (0, 1, 2, 3, 4)
JUMPS_ON_DAY_3 = (0, 1, 2, 30, 31)


def narrowing(start="K12+150", end="K12+200", at=None, change=10):
    return HoldStep("narrowed", at or day(1, 12), "local", change=change, stretch=(start, end))


def held(*steps, s1=CALM, s2=(0, 30, 31, 32, 33), alarms=(), settings=None, **tables):
    """S2, at K12+180, raises a hold on day 1 at 08:00. Without `steps` it is narrowed to K12+150–200 at noon."""
    readings = series("S1", *s1) + series("S2", *s2) + series("T1", *CALM) + series("T2", *CALM)
    stored = records(settings, **{"points": POINTS, "readings": readings} | tables)
    return MonitoringAssessment(stored, alarms, steps or [narrowing()], pile_spans=pile_spans(Piles(stored)))


def reaches(monitoring):
    return [(each.since, each.extent and each.extent.start) for each in monitoring.holds[-1].reaches]


def pile(chainage, start, **more):
    return {"piles": [{"pile": "P1", "chainage": chainage}], "rig_log": [log(**{"start": start, "end": None} | more)]}


@pytest.mark.parametrize(
    ("chainage", "start", "words"),
    [
        ("K12+010", day(1, 7), None),
        ("K12+010", day(1, 11), "the site was on hold"),
        ("K12+010", day(1, 12), None),
        ("K12+149.9", day(2), None),
        ("ZK12+010", day(2), None),
        ("K12+150", day(2), "K12+150–K12+200 was on hold"),
        ("K12+200.5", day(2), "K12+150–K12+200 was on hold"),
        (None, day(2), "place is not known"),
        ("K11+010", day(2), "place is not known"),
        ("AK12+010", day(2), "place is not known"),
    ],
)
def test_a_pile_is_clear_only_when_known_to_be_outside_and_later(chainage, start, words):
    found = held(**pile(chainage, start)).breaches
    assert [words in each.message.en for each in found] == ([True] if words else [])


@pytest.mark.parametrize(
    ("times", "fails"),
    [
        ({"start": day(2, 0)}, True),
        ({"start": day(3, 0)}, False),
        ({"start": None, "end": day(2, 13)}, True),
        ({"start": day(2, 13)}, False),
    ],
)
def test_a_pile_with_no_hour_on_the_day_of_the_narrowing_is_inside(times, fails):
    assert bool(held(narrowing(at=day(2, 12)), **pile("K12+010", **times)).breaches) == fails


def test_a_pile_with_no_hour_on_the_day_of_a_widening_is_inside():
    assert [each.subject for each in held(s1=JUMPS_ON_DAY_3, **pile("K12+010", day(3, 0))).breaches] == ["P1"]


def test_a_pile_with_only_the_day_on_which_the_hold_began_is_in_doubt():
    shown = [
        [each.shown_as for each in held(**pile("K12+010", day(1, 0), end=end)).breaches] for end in (None, day(1, 1))
    ]
    assert shown == [["doubt"], []]


def test_a_doubled_chainage_may_be_at_either_place():
    broken = site(chain_breaks=[["K12+120", "K12+080"]])
    step = narrowing("K12+100(断链后)", "K12+200")
    found = [bool(held(step, settings=broken, **pile(at, day(2))).breaches) for at in ("K12+110", "K12+110(断链前)")]
    assert found == [True, False]


@pytest.mark.parametrize(
    ("section", "time", "start", "shown"),
    [
        ("K12+040", day(2, 6), "K12+150", []),
        ("K12+040", day(2, 6), "K12+110", ["doubt"]),
        ("K12+140", day(2, 6), "K12+150", ["doubt"]),
        ("K12+150", day(2, 6), "K12+150", ["fail"]),
        (None, day(2, 6), "K12+150", ["fail"]),
        ("ramp", day(2, 6), "K12+150", ["doubt"]),
        ("K12+040", day(1, 10), "K12+150", ["fail"]),
        ("K12+040", day(1, 0), "K12+150", ["doubt"]),
    ],
)
def test_a_layer_reaches_halfway_to_the_next_section(section, time, start, shown):
    fill = [{"time": time, "section": section, "height_m": 0.3}]
    assert [each.shown_as for each in held(narrowing(start), fill=fill).breaches] == shown


def test_a_layer_with_no_hour_on_the_day_of_the_narrowing_is_in_doubt():
    fill = [{"time": day(number, 0), "section": "K12+040", "thickness_m": 0.3} for number in (2, 3)]
    found = held(narrowing(at=day(2, 12)), fill=fill).breaches
    assert [(each.subject[:10], each.shown_as) for each in found] == [("2026-07-03", "doubt")]


def test_an_event_outside_widens_the_hold_from_its_own_time():
    monitoring = held(s1=JUMPS_ON_DAY_3)
    assert reaches(monitoring) == [(day(1), None), (day(1, 12), "K12+150"), (day(3), None)]
    hold = monitoring.open_hold
    assert hold.reach.widened_by == ("S1",)
    assert [hold.covers(12010, at) for at in (day(1, 9), day(2), day(3), None)] == [True, False, True, True]
    assert [monitoring.at(when).open_hold.covers(12010) for when in (day(1, 9), day(2), day(3))] == [True, False, True]


def test_an_event_outside_that_is_dated_before_the_narrowing_voids_it():
    assert not any(start for _, start in reaches(held(narrowing(at=day(3, 12)), s1=JUMPS_ON_DAY_3)))


def test_a_new_event_inside_keeps_the_stretch():
    assert held(s2=(0, 9, 10, 40, 41)).open_hold.extent.start == "K12+150"


@pytest.mark.parametrize("chainage", ["K12+100", None])
def test_a_point_that_proves_not_to_be_inside_voids_the_narrowing(chainage):
    points = [each | {"chainage": chainage} if each["point"] == "S2" else each for each in POINTS]
    assert [each.subject for each in held(points=points, **pile("K12+010", day(2))).breaches] == ["P1"]


def test_a_mistaken_reading_outside_needs_a_further_narrowing():
    mistaken = [Alarm("S1", day(3), day(3), "alarm", 28, "mm", change=11)]
    assert held(alarms=mistaken).open_hold.extent is None
    again = held(narrowing(), narrowing(at=day(3, 12), change=12), alarms=mistaken)
    assert reaches(again)[2:] == [(day(3), None), (day(3, 12), "K12+150")]


def test_the_next_hold_starts_on_the_whole_site():
    first = [Alarm("S2", day(1), day(1), "alarm", 30, "mm", change=5)]
    release = HoldStep("released", day(2, 12), "calm", change=11)
    monitoring = held(narrowing(), release, s2=(0, 30, 31, 60, 61), alarms=first)
    assert [hold.extent and hold.extent.start for hold in monitoring.holds] == ["K12+150", None]


def test_the_road_outside_answers_to_its_own_points():
    status = held().status(day(4, 20))
    (outside,) = status.outside
    assert (status.may_fill, outside.may_fill, outside.points) == (False, True, ("S1", "T1"))
    assert (outside.extent.start, outside.extent.end) == ("K12+000", "K12+150")
    (late,) = held(s1=(0, 1)).status(day(5, 20)).outside
    assert [each.id for each in late.conditions if not each.met] == ["read_in_time"]


def test_a_stretch_with_no_points_answers_to_the_nearest():
    before, after = held(narrowing(end="K12+190"), s2=(0, 30, 60, 90, 120)).status(day(4, 20)).outside
    assert (before.may_fill, after.may_fill, after.points) == (True, False, ("S2", "T2"))


def test_a_point_with_no_place_serves_every_stretch():
    (outside,) = held(points=[*POINTS, {"point": "S9", "type": "settlement"}]).status(day(4, 20)).outside
    assert [reason.en for reason in outside.reasons] == ["Never read: S9."]


def test_a_stretch_that_is_paved_takes_no_fill():
    layers = [{"time": day(-9), "section": at, "height_m": 0.3} for at in ("K12+040", "K12+180")]
    paved = {"time": day(-5), "section": "K12+040", "event": "pave"}
    (outside,) = held(fill=[*layers, paved]).status(day(4, 20)).outside
    assert [each.id for each in outside.conditions if not each.met] == ["stage"]


def test_the_strip_shows_the_stretch():
    assert [(each.extent.start, each.extent.end) for each in held_stretches(held())] == [("K12+150", "K12+200")]


def test_a_narrowing_and_a_widening_are_each_told_once():
    monitoring, sent, told = held(s1=JUMPS_ON_DAY_3), {}, []
    for when in (day(1, 9), day(1, 13), day(1, 14), day(3, 9)):
        notices, states = new_notices(monitoring.at(when), monitoring.at(when).status(when), sent)
        sent |= states
        told.append([(each.urgent, each.body.en.split("\n")) for each in notices])
    _, ((is_urgent, (stop, narrowed)),), nothing, ((is_urgent_again, lines),) = told
    assert (is_urgent, nothing, is_urgent_again) == (False, [], True)
    assert says_stop(stop) and "K12+150–K12+200" in stop and reassures(narrowed)
    assert lines[0].startswith("The site is on hold") and any("whole site again: S1" in line for line in lines)


def test_a_hold_always_covers_each_point_from_its_event_on():
    draw = random.Random(19)
    for _ in range(25):
        ends = (sorted(draw.sample(range(0, 201, 10), 2)) for _ in range(3))
        steps = [
            narrowing(f"K12+{start:03}", f"K12+{end:03}", day(1, draw.randrange(8, 90)), change=10 + number)
            for number, (start, end) in enumerate(ends)
        ]
        hold = held(*steps, s1=JUMPS_ON_DAY_3).open_hold
        assert all(hold.covers(12180, day(1, hour)) and hold.covers(12040, day(3, hour)) for hour in range(8, 100))
