import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pilebook.demo.synthetic_quality import as_samples, trace
from qc.engine.traces import read_trace
from tests.sites import assess, log, site

START = pd.Timestamp("2026-03-02 08:00")


def read(shape):
    return read_trace(*shape.to_numpy(dtype=float).T)


def raised(shape, settings=None, **changes):
    samples = as_samples(shape, "A", "P1", START).to_dict("records")
    return {(f.rule, f.status) for f in assess(settings, rig_log=[log(**changes)], rig_trace=samples).findings}


@given(
    speeds=st.lists(st.floats(0.5, 2.5), min_size=4, max_size=4),
    dwells=st.lists(st.integers(20, 70), min_size=3, max_size=3),
    noise=st.sampled_from([0, 0.005, 0.01, 0.02]),
    step=st.sampled_from([1, 2]),
    seed=st.integers(0, 999),
)
@example(speeds=[1.0, 1.0, 1.5, 1.25], dwells=[10, 10, 23], noise=0.01, step=1, seed=0)
def test_lifts_and_dwells_come_back_through_noise(speeds, dwells, noise, step, seed):
    shape = trace(6, speeds, dwells, noise_m=noise, step_s=step, seed=seed)
    shape.loc[np.random.RandomState(seed).choice(np.arange(5, len(shape) - 5, 7), 3), "depth_m"] += 1.5
    found = read(shape)
    assert found.whole
    assert [lift.extract_speed_m_min for lift in found.lifts] == pytest.approx(speeds, rel=0.08)
    assert [lift.dwell_s for lift in found.lifts[:3]] == pytest.approx(dwells, abs=4)
    assert (found.bottom_dwell_s, found.sleeve_dwell_s) == pytest.approx((45, 40), abs=4)
    assert found.depth_m == pytest.approx(6, abs=0.02)
    assert found.surges == ()


@given(st.lists(st.tuples(st.floats(-1, 9), st.floats(0, 200) | st.just(np.nan)), max_size=80))
def test_any_scribble_can_be_read(samples):
    depth, current = np.array(samples).reshape(-1, 2).T
    assert not any(
        lift.end_s < lift.start_s - 16 for lift in read_trace(np.arange(len(depth), dtype=float), depth, current).lifts
    )


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (trace(5.6), set()),
        (trace(5.6, step_s=5), set()),
        (trace(5.6, speeds=(1.3, 1.3, 2, 1.3)), {("log.extract_speed", "advisory")}),
        (trace(5.6, dwells=(42, 12, 42)), {("log.dwell", "fail")}),
        (trace(5.6, dwells=(0, 42, 42)), {("log.lift", "fail")}),
        (trace(5.1), {("log.depth", "fail")}),
        (trace(5.6, surge_m=3), {("process.surge", "advisory")}),
        (trace(5.6)[:430], {("record.trace", "advisory")}),
        (trace(5.6).drop(range(360, 470)), {("record.trace", "advisory")}),
        (trace(5.6, step_s=30), {("record.trace", "advisory")}),
        (trace(5.6).query("current_a > 0"), set()),
        (trace(5.6).assign(current_a=np.nan), set()),
    ],
)
def test_the_recorder_overrules_a_tidy_log(shape, expected):
    assert raised(shape) == expected


def test_time_at_rest_with_the_vibrator_off_is_no_dwell():
    shape = trace(5.6)
    shape.loc[(shape["depth_m"] - 4.2).abs().lt(0.015) & (shape["seconds"] > 330), "current_a"] = 0
    assert ("log.dwell", "fail") in raised(shape)


def test_only_a_whole_trace_with_its_current_fills_blanks():
    blank = dict.fromkeys(("start", "depth_m", "current_a", "extract_speed_m_min", "dwell_s"))
    assert raised(trace(5.6), **blank) == set()
    assert ("log.complete", "missing") in raised(trace(5.6)[:600], **blank)
    assert ("log.complete", "missing") in raised(trace(5.6).assign(current_a=np.nan), dwell_s=None)


def test_the_platform_comes_off_a_trace():
    assert ("log.depth", "fail") in raised(
        trace(5.6), site(depth_datum="platform", platform_height_m=0.5), depth_m=None
    )


def test_a_reinsertion_is_measured():
    legs = np.cumsum([0, 200, 40, 80, 35, 16, 80, 40, 80]), [0, 4, 4, 2.4, 2.4, 2.8, 1.2, 1.2, 0]
    seconds = np.arange(legs[0][-1], dtype=float)
    first, second, _ = read_trace(seconds, np.interp(seconds, *legs), np.full(len(seconds), 70.0)).lifts
    assert (first.reinsert_m, first.dwell_s, second.from_depth_m) == pytest.approx((0.4, 35, 2.8), abs=0.03)
