"""The quantities that the construction rules judge, from the log, the lifts and the trace."""

import math

import numpy as np
import pandas as pd
import pytest

from pilebook.demo.synthetic_quality import as_samples, trace
from qc.rules import measures
from tests.qc.builders import assessed, blocking, lifts, raised
from tests.sites import log, site

VOLUME = math.pi * 0.25**2 * 5.6
DEPTHS = (5.6, 4.2, 2.8, 1.4, 0)
PLATFORM = site(depth_datum="platform", platform_height_m=0.5)
RANGES = site(
    process={
        "filling_coefficient": [1.1, 1.4],
        "extract_speed_m_min": [1, 1.4],
        "dwell_s": [20, 50],
        "frequency_hz": [16, 18],
    }
)
BLANK = dict.fromkeys(("depth_m", "fill_m3", "extract_speed_m_min", "dwell_s"))


def failed(settings=None, **rows):
    return [rule for _, rule in blocking(assessed(settings, **rows))]


def samples(shape, pile="P1"):
    return as_samples(shape, "A", pile, pd.Timestamp("2026-03-02 08:00")).to_dict("records")


def recorded(depth, **more):
    return trace(depth, noise_m=0, step_s=2, **more)


WHOLE = recorded(5.6, speeds=(1.2, 1.4, 1.3, 1.3), dwells=(50, 36, 44))


@pytest.mark.parametrize(
    ("settings", "column", "on_limit", "beyond", "rule"),
    [
        (None, "effective_length_m", 5.5, 5.49, "log.depth"),
        (None, "position_mm", 125, 125.1, "log.position"),
        (None, "position_mm", -125, -125.1, "log.position"),
        (None, "fill_m3", VOLUME, 0.999 * VOLUME, "log.fill"),
        (None, "sleeve_top_m", 0.1, 0.10001, "log.sleeve_position"),
        (None, "sleeve_top_m", -0.1, -0.10001, "log.sleeve_position"),
        (None, "sleeve_length_m", 2.1, 2.10001, "log.sleeve_length"),
        (None, "sleeve_dwell_s", 30, 29.9, "log.sleeve_dwell"),
        (site(tolerance={"sleeve_length_mm": 0}), "sleeve_length_m", 2, 1.99, "log.sleeve_length"),
        (site(process={"filling_coefficient": [0.5, 1.4]}), "fill_m3", VOLUME, 0.999 * VOLUME, "log.fill"),
        (RANGES, "fill_m3", 1.1 * VOLUME, 1.099 * VOLUME, "log.fill"),
        (RANGES, "extract_speed_m_min", 1.4, 1.41, "log.extract_speed"),
        (RANGES, "dwell_s", 20, 19.9, "log.dwell"),
        (RANGES, "frequency_hz", 16, 15.9, "process.frequency"),
        (None, "current_a", 0.5, 0, "log.complete"),
        (None, "extract_speed_m_min", 0.5, 0, "log.complete"),
    ],
)
def test_a_value_on_the_limit_passes_and_one_beyond_does_not(settings, column, on_limit, beyond, rule):
    logs = [log("on", **{column: on_limit}), log("beyond", **{column: beyond})]
    assert blocking(assessed(settings, rig_log=logs)) == [("beyond", rule)]


def test_the_effective_length_has_no_platform_to_take_off_and_does_not_excuse_the_depth():
    assert failed(PLATFORM, rig_log=[log(depth_m=6, effective_length_m=5.5)]) == []
    assert failed(PLATFORM, rig_log=[log(depth_m=5.99, effective_length_m=5.5)]) == ["log.depth"]


@pytest.mark.parametrize(("north", "expected"), [(0.075, []), (0.07501, ["log.position"])])
def test_a_stated_position_does_not_excuse_the_coordinates(north, expected):
    built = log(north_m=3120000 + north, east_m=511994.1, position_mm=10)
    assert failed(piles=[{"pile": "P1", "north_m": 3120000, "east_m": 511994}], rig_log=[built]) == expected


def test_piles_of_designs_with_different_numbers_of_limits():
    zoned = site(zones=[{"id": "tried", "process": {"filling_coefficient": [1.25, 1.5], "frequency_hz": [16, 18]}}])
    schedule = [{"pile": "P1"}, {"pile": "P2", "zone": "tried"}, {"pile": "P3", "zone": "tried"}]
    logs = [
        log(name, fill_m3=share * VOLUME, frequency_hz=hz)
        for name, share, hz in (("P1", 1.2, 9), ("P2", 1.2, 16), ("P3", 1.45, 9))
    ]
    found = assessed(zoned, piles=schedule, rig_log=logs).findings
    assert [(f.subject, f.rule, f.status) for f in found] == [
        ("P2", "log.fill", "fail"),
        ("P3", "process.frequency", "fail"),
    ]


def test_each_pile_is_judged_by_its_gravest_and_then_its_furthest_value():
    rows = lifts(*DEPTHS, dwell_s=(200, 25, 20, 40)) + lifts(*DEPTHS, pile="P2", dwell_s=(40, 35, 40, 40))
    found = assessed(rig_log=[log(), log("P2"), log("P3", dwell_s=29)], lifts=rows)
    assert [(f.subject, f.status, f.value, f.source.file, f.source.row) for f in found.findings] == [
        ("P1", "fail", 20, "lifts.csv", 4),
        ("P3", "fail", 29, "rig_log.csv", 4),
    ]
    assert found.judged["log.dwell"].value.tolist() == [20, 35, 29]


@pytest.mark.parametrize("before", [[], [log("P0")]])
def test_a_failing_log_is_not_hidden_by_an_advisory_on_its_lift(before):
    assert failed(rig_log=[*before, log(dwell_s=29)], lifts=lifts(5.6, 4, dwell_s=[70])) == ["log.dwell"]


def test_a_value_on_the_limit_passes_where_there_are_several_designs():
    schedule = [{"pile": "P1"}, {"pile": "P2", "length_m": 5.6}]
    assert failed(piles=schedule, rig_log=[log(verticality_pct=1), log("P2")]) == []


@pytest.mark.parametrize(
    ("settings", "rows", "expected"),
    [
        (None, lifts(5.6, 3.6, 1.6, 0), []),
        (None, lifts(5.6, 3.59, 1.6, 0), ["log.lift"]),
        (None, lifts(*DEPTHS, dwell_s=(40, 40, 40, 0)), []),
        (None, lifts(*DEPTHS, dwell_s=(40, 40, 40, 0.5)), ["log.dwell"]),
        (None, lifts(*DEPTHS, dwell_s=(40, 40, 0, 40)), ["log.dwell"]),
        (None, lifts(2, 0.1, dwell_s=[0]), ["log.dwell"]),
        (None, lifts(4, 2, 0.1, dwell_s=(40, 0)), []),
        (None, lifts(4, 2, 0.11, dwell_s=(40, 0)), ["log.dwell"]),
        (None, lifts(2, 0.1, 0, dwell_s=(0, 0)), ["log.dwell"]),
        (None, lifts(2, 0, 1, dwell_s=(0, 40)), []),
        (None, lifts(None, None, 1.4, 0, dwell_s=(40, 40, 0)), []),
        (None, lifts(1.4, 0, None, dwell_s=(0, 40)), ["log.dwell"]),
        (PLATFORM, lifts(4, 2, 0.6, dwell_s=(40, 0)), []),
    ],
)
def test_lifts(settings, rows, expected):
    assert failed(settings, rig_log=[log(depth_m=6)], lifts=rows) == expected


def summary(**rows):
    piles = assessed(**rows).piles
    return [float(measures.summary(piles, column)[0]) for column in BLANK]


def test_whole_lifts_fill_the_logs_blanks_and_overrule_none_of_its_values():
    rows = lifts(*DEPTHS, fill_m3=[0.25] * 4, extract_speed_m_min=(1.2, 1.4, 1.3, 1.3), dwell_s=(50, 35, 40, None))
    assert summary(rig_log=[log(**BLANK)], lifts=rows) == [5.6, 1, 1.4, 35]
    assert summary(rig_log=[log()], lifts=rows) == [5.6, 1.43, 1.3, 45]
    assert summary(rig_log=[log(**BLANK)], lifts=rows[:3]) == pytest.approx([5.6, *[np.nan] * 3], nan_ok=True)
    assert failed(rig_log=[log(**BLANK)], lifts=rows) == ["log.fill"]
    rows[1]["fill_m3"] = None
    assert failed(rig_log=[log(**BLANK)], lifts=rows) == ["log.complete"]


def test_a_short_pile_fails_by_its_lifts():
    assert "log.depth" in failed(rig_log=[log(depth_m=None)], lifts=lifts(5.4, 3.6, 1.8, 0))


@pytest.mark.parametrize(("depth", "expected"), [(0, ["log.depth"]), (0.5, ["log.depth", "log.fill"])])
def test_a_pile_of_no_depth_has_no_filling_coefficient(depth, expected):
    assert failed(rig_log=[log(depth_m=depth, fill_m3=0.01)]) == expected


def test_a_whole_trace_fills_the_logs_blanks():
    blank = [log(**BLANK | {"fill_m3": 1.43, "start": None, "current_a": None})]
    assert summary(rig_log=blank, rig_trace=samples(WHOLE)) == pytest.approx([5.6, 1.43, 1.4, 36], rel=0.06)
    assert summary(rig_log=[log()], rig_trace=samples(WHOLE)) == [5.6, 1.43, 1.3, 45]
    assert failed(rig_log=blank, rig_trace=samples(WHOLE)) == []
    assert failed(rig_log=blank, rig_trace=samples(WHOLE[:300])) == ["log.complete"]
    assert failed(rig_log=[log(dwell_s=None)], rig_trace=samples(WHOLE.assign(current_a=np.nan))) == ["log.complete"]


@pytest.mark.parametrize(
    ("settings", "logged", "shape", "expected"),
    [
        (None, 5.5, recorded(5.42), []),
        (None, 5.5, recorded(5.4), []),
        (None, 5.5, recorded(5.38), ["log.depth"]),
        (None, 5.5, recorded(5.38)[:100], []),
        (PLATFORM, 6.2, recorded(5.9), ["log.depth"]),
        (None, 5.6, recorded(5.6, dwells=(42, 12, 42)), ["log.dwell"]),
        (None, 6, recorded(5.85, speeds=[1.3] * 3, dwells=[42] * 2), []),
        (None, 6, recorded(6.09, speeds=[1.3] * 3, dwells=[42] * 2), ["log.lift"]),
        (RANGES, 5.6, recorded(5.6, speeds=(1.3, 1.3, 2, 1.3)), ["log.extract_speed"]),
    ],
)
def test_a_trace_overrules_the_log(settings, logged, shape, expected):
    assert failed(settings, rig_log=[log(depth_m=logged)], rig_trace=samples(shape)) == expected


@pytest.mark.parametrize(("amperes", "blank"), [(0, True), (0.4, True), (1, False)])
def test_a_trace_with_no_current_shows_no_dwell(amperes, blank):
    assert (
        "log.complete" in failed(rig_log=[log(dwell_s=None)], rig_trace=samples(WHOLE.assign(current_a=amperes)))
    ) is blank


@pytest.mark.parametrize(
    ("settings", "changes", "rule"),
    [
        (RANGES, {"fill_m3": 1.5 * VOLUME}, "log.fill"),
        (RANGES, {"frequency_hz": 19}, "process.frequency"),
        (site(process={"sink_speed_m_min": [0.8, 1]}), {"sink_speed_m_min": 1.1}, "log.sink_speed"),
    ],
)
def test_going_above_these_ranges_of_a_trial_is_only_an_advisory(settings, changes, rule):
    assert raised(assessed(settings, rig_log=[log(**changes)])) == [(rule, "advisory")]


def test_a_depth_that_is_the_effective_length_is_already_below_the_platform():
    assert failed(PLATFORM, rig_log=[log(depth_m=5.5, effective_length_m=5.5)]) == []
    assert failed(PLATFORM, rig_log=[log(depth_m=5.5)]) == ["log.depth"]


def test_a_shallow_reinsertion_is_only_an_advisory():
    found = assessed(rig_log=[log()], lifts=lifts(*DEPTHS, reinsert_m=(0.2, 0, 0, 0)))
    assert raised(found) == [("log.reinsert", "advisory")]


def test_a_traces_times_count_from_its_first_sample():
    ((read, _),) = assessed(rig_trace=samples(WHOLE)).piles.traces.values()
    assert read.lifts[0].start_s == pytest.approx(325, abs=5)
