import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.sites import assess, log, remedy, site

VOLUME = math.pi * 0.25**2 * 5.6


def raised(assessment):
    return [(finding.rule, finding.status) for finding in assessment.findings]


def lifts(pile="P1", depths=(5.6, 4.2, 2.8, 1.4, 0), **changes):
    rows = [
        {
            "pile": pile,
            "lift": n + 1,
            "from_depth_m": depths[n],
            "to_depth_m": depths[n + 1],
            "fill_m3": 0.255 * (depths[n] - depths[n + 1]),
        }
        | {"extract_speed_m_min": 1.3, "dwell_s": 40}
        for n in range(len(depths) - 1)
    ]
    for column, (number, value) in changes.items():
        rows[number - 1][column] = value
    return rows


@pytest.mark.parametrize(
    ("column", "on_limit", "beyond", "rule", "status"),
    [
        ("depth_m", 5.5, 5.499, "log.depth", "fail"),
        ("fill_m3", 1.2 * VOLUME, 1.199 * VOLUME, "log.fill", "advisory"),
        ("fill_m3", 1.4 * VOLUME, 1.401 * VOLUME, "log.fill", "advisory"),
        ("fill_m3", 1.2 * VOLUME, 0.999 * VOLUME, "log.fill", "fail"),
        ("sink_speed_m_min", 1.5, 1.51, "log.sink_speed", "advisory"),
        ("extract_speed_m_min", 1.5, 1.51, "log.extract_speed", "advisory"),
        ("dwell_s", 30, 29.9, "log.dwell", "fail"),
        ("dwell_s", 30, 0, "log.dwell", "fail"),
        ("dwell_s", 60, 61, "log.dwell", "advisory"),
        ("bottom_dwell_s", 30, 29, "log.bottom_dwell", "fail"),
        ("bottom_dwell_s", 60, 61, "log.bottom_dwell", "advisory"),
        ("sleeve_dwell_s", 30, 29, "log.sleeve_dwell", "fail"),
        ("sleeve_length_m", 2.1, 2.101, "log.sleeve_length", "fail"),
        ("sleeve_length_m", 1.9, 1.899, "log.sleeve_length", "fail"),
        ("sleeve_top_m", 0.1, 0.101, "log.sleeve_position", "fail"),
        ("sleeve_top_m", -0.1, -0.101, "log.sleeve_position", "fail"),
        ("overfill_mm", 50, 49, "log.overfill", "fail"),
        ("overfill_mm", 100, 101, "log.overfill", "advisory"),
        ("verticality_pct", 1.0, 1.0001, "log.verticality", "fail"),
    ],
)
def test_a_value_on_the_limit_passes_and_one_beyond_does_not(column, on_limit, beyond, rule, status):
    found = assess(rig_log=[log("on", **{column: on_limit}), log("beyond", **{column: beyond})]).findings
    assert [(f.subject, f.rule, f.status, f.source.row) for f in found] == [("beyond", rule, status, 3)]


def test_going_slowly_raises_nothing():
    assert raised(assess(rig_log=[log(end="2026-03-02 08:40", sink_speed_m_min=0.3, extract_speed_m_min=0.5)])) == []


@pytest.mark.parametrize(
    ("diameter", "north", "east", "expected"),
    [(500, 0.06, 0.08, []), (500, 0.061, 0.08, ["advisory"]), (500, 0.126, 0, ["fail"]), (300, 0.08, 0, ["fail"])],
)
def test_position_between_survey_coordinates(diameter, north, east, expected):
    at = {"north_m": 3120000.013, "east_m": 511994.007}
    built = log(north_m=round(at["north_m"] + north, 3), east_m=round(at["east_m"] + east, 3))
    found = assess(site(pile={"diameter_mm": diameter}), piles=[{"pile": "P1"} | at], rig_log=[built]).findings
    assert [f.status for f in found if f.rule == "log.position"] == expected


def test_a_message_never_shows_a_failing_value_as_equal_to_its_limit():
    (finding,) = assess(rig_log=[log(depth_m=5.49996)]).findings
    assert finding.message("en") == "Depth is 5.49996 m, below the limit of 5.5 m from the design."
    assert "5.49996 m" in finding.message("zh")


def test_blanks_give_one_finding_that_names_them():
    blank = log(depth_m=None, current_a=None, sleeve_top_m=None)
    site_ = assess(rig_log=[blank, log("P2", sleeve_length_m=None)])
    assert raised(site_) == [("log.complete", "missing"), ("log.complete", "advisory")]
    assert site_.findings[0].message("en") == "The log lacks: Depth, Current, Sleeve top."
    assert {r.rule: r.status for r in site_.rule_checks("P1")}["log.fill"] == "not_checked"


def test_a_site_without_logs_does_not_check_clean():
    (finding,) = assess(piles=[{"pile": "P1"}]).findings
    assert (finding.rule, finding.open) == ("site.logs", True)


def test_the_trial_replaces_the_defaults():
    trial = site(process={"filling_coefficient": [1.35, 1.5], "extract_speed_m_min": [1.0, 1.2], "dwell_s": [20, 40]})
    found = assess(trial, rig_log=[log(dwell_s=25)]).findings
    assert [(f.rule, f.status, f.limit, f.origin) for f in found] == [
        ("log.fill", "fail", 1.35, "trial"),
        ("log.extract_speed", "fail", 1.2, "trial"),
    ]


def test_no_trial_can_allow_less_stone_than_hole():
    trial = site(process={"filling_coefficient": [0.8, 1.4]})
    assert raised(assess(trial, rig_log=[log(fill_m3=0.9 * VOLUME)])) == [("log.fill", "fail")]


def test_depth_from_the_platform_does_not_pass_a_short_pile():
    platform = site(depth_datum="platform", platform_height_m=0.5)
    (finding,) = assess(platform, rig_log=[log(), log("P2", depth_m=6.0, fill_m3=1.53)]).findings
    assert (finding.subject, finding.rule, finding.value) == ("P1", "log.depth", pytest.approx(5.1))


def test_each_pile_is_held_to_its_own_length_and_zone():
    zoned = site(zones=[{"id": "deep", "pile": {"length_m": 8}}, {"id": "plain"}])
    schedule = [{"pile": "P1", "zone": "deep"}, {"pile": "P2", "zone": "plain"}, {"pile": "P3", "length_m": 6}]
    found = assess(zoned, piles=schedule, rig_log=[log("P1"), log("P2"), log("P3")]).findings
    assert [(f.subject, f.limit) for f in found] == [("P1", 8), ("P3", 6)]


def test_a_full_sleeve_is_as_long_as_its_pile():
    full = site(pile={"encasement": "full", "sleeve_length_m": None})
    found = assess(full, rig_log=[log(), log("P2", sleeve_length_m=5.5)]).findings
    assert [(f.subject, f.rule) for f in found] == [("P1", "log.sleeve_length")]


def test_the_last_attempt_is_the_pile():
    rows = [log(depth_m=3), log(attempt=2), log("P2", attempt=2, dwell_s=10), log("P2")]
    assert [(f.subject, f.source.row) for f in assess(rig_log=rows, lifts=lifts(dwell_s=(1, 5))).findings] == [
        ("P2", 4)
    ]


def test_the_worst_lift_counts_and_is_the_source():
    (finding,) = assess(rig_log=[log(dwell_s=70)], lifts=lifts(dwell_s=(2, 20))).findings
    assert (finding.status, finding.value, finding.source.file, finding.source.row) == ("fail", 20, "lifts.csv", 3)


def test_lift_height_and_reinsertion():
    rows = lifts(depths=(5.6, 3.59, 1.59, 0), reinsert_m=(1, 0.6))
    assert raised(assess(rig_log=[log()], lifts=rows)) == [("log.lift", "fail"), ("log.reinsert", "advisory")]
    assert raised(assess(rig_log=[log()], lifts=lifts(reinsert_m=(1, 0)))) == []


def test_only_the_lift_that_reaches_the_top_needs_no_dwell():
    assert raised(assess(rig_log=[log()], lifts=lifts(dwell_s=(4, 0)))) == []
    assert raised(assess(rig_log=[log()], lifts=lifts(dwell_s=(3, 0))[:3]))[0] == ("log.dwell", "fail")


def test_lifts_fill_the_summary_only_when_each_has_the_value():
    blank = log(depth_m=None, fill_m3=None, extract_speed_m_min=None, dwell_s=None)
    assert raised(assess(rig_log=[blank], lifts=lifts())) == []
    assert raised(assess(rig_log=[blank], lifts=lifts(dwell_s=(2, None)))) == [("log.complete", "missing")]


def test_unscheduled_only_once_there_is_a_schedule():
    assert raised(assess(rig_log=[log()])) == []
    assert raised(assess(piles=[{"pile": "P2"}], rig_log=[log()])) == [("record.unscheduled", "advisory")]


@pytest.mark.parametrize(
    ("treatment", "still_open"),
    [
        (remedy("P1", "log.depth", "2026-03-02"), False),
        (remedy("P1", "log.depth", "2026-03-01"), True),
        (remedy("P1", "log.fill", "2026-03-09"), True),
        (remedy("P2", "log.depth", "2026-03-09"), True),
    ],
)
def test_a_remedy_closes_only_what_it_names_and_follows(treatment, still_open):
    (finding,) = assess(rig_log=[log(depth_m=5.4)], remedies=[treatment]).findings
    assert finding.open is still_open


@pytest.mark.parametrize(
    ("more", "others", "still_open"),
    [({}, [], True), ({"change_ref": "DC-7"}, [], False), ({}, [{"pile": "P1a", "replaces": "P1"}], False)],
)
def test_cancelling_a_pile_needs_a_replacement_or_a_notice_to_close_its_failure(more, others, still_open):
    schedule = [{"pile": "P1", "status": "cancelled"} | more, *others]
    finding = assess(piles=schedule, rig_log=[log(depth_m=5.4)]).findings[0]
    assert finding.open is still_open


@given(st.lists(st.tuples(st.integers(450, 650) | st.none(), st.integers(0, 90) | st.none()), min_size=1, max_size=12))
def test_whole_columns_agree_with_judging_each_pile_alone(piles):
    rows = [log(f"P{n}", depth_m=cm and cm / 100, dwell_s=dwell) for n, (cm, dwell) in enumerate(piles)]
    expected = set()
    for n, (cm, dwell) in enumerate(piles):
        checks = {
            "log.complete": cm is None or dwell is None,
            "log.depth": cm is not None and cm < 550,
            "log.dwell": dwell is not None and dwell < 30,
        }
        expected |= {(f"P{n}", rule) for rule, broken in checks.items() if broken}
    assert {(f.subject, f.rule) for f in assess(rig_log=rows).findings if f.open} == expected


@pytest.mark.parametrize(
    ("more", "others", "shows"),
    [({}, [], True), ({"change_ref": "DC-7"}, [], False), ({}, [{"pile": "Q", "replaces": "P2"}], False)],
)
def test_a_pile_cancelled_for_no_stated_reason_is_an_advisory(more, others, shows):
    schedule = [{"pile": "P1"}, {"pile": "P2", "status": "cancelled"} | more, *others]
    assert raised(assess(piles=schedule, rig_log=[log()])) == [("record.cancelled", "advisory")] * shows
