import datetime as dt

import numpy as np
import pytest

from tests.sites import STONE, assess, batch, finished, log, site


def shift(count, **columns):
    """One rig's piles, half an hour apart. Each column gives a value for each."""
    starts = [dt.datetime(2026, 3, 2, 6) + dt.timedelta(minutes=30 * n) for n in range(count)]
    return [
        log(f"P{n}", rig="R1", start=start, end=start + dt.timedelta(minutes=20))
        | {name: values[n] for name, values in columns.items()}
        for n, start in enumerate(starts)
    ]


def subjects(rule, settings=None, **rows):
    return [finding.subject for finding in assess(settings, **rows).findings if finding.rule == rule]


def test_too_fast_needs_clock_times():
    logs = [
        log(end="2026-03-02 08:03"),
        log("P2", end="2026-03-02 08:06"),
        log("P3", start="2026-03-02", end="2026-03-02"),
    ]
    assert subjects("record.too_fast", rig_log=logs) == ["P1"]


def test_the_later_of_two_piles_at_once():
    logs = shift(5)
    logs[0]["end"], logs[3]["end"] = logs[2]["end"], logs[4]["start"]
    assert subjects("record.rig_overlap", rig_log=[*logs[::-1], logs[1] | {"pile": "Q", "rig": "R2"}]) == ["P2", "P1"]


@pytest.mark.parametrize("seed", range(5))
def test_hand_rounded_logs_are_quiet_and_a_copied_run_is_not(seed):
    random = np.random.RandomState(seed)
    rounded = {
        "depth_m": random.choice([5.5, 5.6], 300),
        "fill_m3": random.choice([1.4, 1.45], 300),
        "current_a": random.choice([70, 75], 300),
    }
    assert (
        subjects("record.copied", rig_log=shift(300, **rounded)) == subjects("record.copied", rig_log=shift(300)) == []
    )
    read = {
        name: random.normal(mean, mean / 30, 40).round(2)
        for name, mean in (("depth_m", 6), ("fill_m3", 1.5), ("current_a", 70), ("dwell_s", 45))
    }
    for values in read.values():
        values[11:15] = values[10]
    assert subjects("record.copied", rig_log=shift(40, **read)) == [f"P{n}" for n in range(10, 15)]


def test_a_stated_coefficient_must_agree_with_the_fill():
    assert subjects("record.coefficient", rig_log=shift(4, filling_coefficient=[1.3, 1.32, 1.2, 1.41])) == ["P2", "P3"]


def test_more_stone_than_was_delivered():
    logs = shift(10, stone_batch=["S1"] * 8 + ["S2"] * 2)
    for volumes, doubted in (((12, 3), []), ((10, 9), ["S1"]), ((10, 3), ["S1", "A"]), ((12, None), [])):
        batches = [batch(STONE, batch=f"S{n}", volume_m3=volume) for n, volume in enumerate(volumes, 1)]
        assert subjects("record.stone", rig_log=logs, materials=batches) == doubted


@pytest.mark.parametrize(
    ("order", "settings", "wrong"),
    [
        ([*range(10, 21), *range(9, -1, -1)], site(), False),
        ([*range(10), *range(20, 9, -1)], site(), True),
        ([*range(0, 21, 2), *range(1, 21, 2)], site(), False),
        ([*range(10), *range(20, 9, -1)], site(soil_class="sand"), False),
        ([*range(10, 21), *range(9, -1, -1)], site(soil_class="sand"), True),
        (range(21), site(process={"structure_side": "left"}), False),
        (range(21), site(process={"structure_side": "right"}), True),
    ],
)
def test_driving_order(order, settings, wrong):
    schedule = [
        {"pile": f"P{n}", "chainage": "K12+010", "offset_m": 1.2 * (place - 10)} for n, place in enumerate(order)
    ]
    assert subjects("process.order", settings, piles=schedule, rig_log=shift(21)) == ["R1"] * wrong


def test_a_thin_lift_shows_as_necking():
    fills = (0.4, 0.25, 0.39, 0.39)
    lifts = [
        {"pile": "P1", "lift": n, "from_depth_m": 5.6 - 1.4 * n, "to_depth_m": round(4.2 - 1.4 * n, 1), "fill_m3": fill}
        for n, fill in enumerate(fills)
    ]
    (finding,) = assess(rig_log=[log()], lifts=lifts).findings
    assert (finding.rule, round(finding.value), finding.source.row) == ("process.necking", 477, 3)


@pytest.mark.parametrize(
    ("changes", "rule", "status"),
    [
        ({"date": "2026-05-01"}, "cushion.timing", "fail"),
        ({"overhang_mm": 0}, "cushion.spread", "fail"),
        ({"overhang_mm": 399}, "cushion.spread", "advisory"),
        ({"passes": 3}, "cushion.spread", "advisory"),
    ],
)
def test_the_cushion_touches_the_verdict_but_not_the_piles_gate(changes, rule, status):
    rows = finished()
    rows["cushion"][0] |= changes
    found = assess(**rows)
    assert [(f.rule, f.status) for f in found.findings] == [(rule, status)]
    assert (found.acceptance.piles_verdict, found.acceptance.verdict) == (
        "accepted",
        "incomplete" if status == "fail" else "accepted",
    )


def test_plant_keeps_away_for_a_day(job):
    job.put(log(), log("P2", start="2026-03-02", end=None))
    assert list(job.project.fresh_piles(at="2026-03-03 08:19")) == ["P1", "P2"]
    assert job.project.fresh_piles(at="2026-03-03 08:20") == {"P2": dt.datetime(2026, 3, 4)}
