"""Dynamic probes: the loosest increment, and whether the probe shows the whole pile."""

import numpy as np
import pytest

from qc.field_tests.probes import rod_factor
from tests.qc.builders import assessed
from tests.sites import TESTED, log, probe, site

IGNORING = site(density={"ignore_top_m": 0.3})
CORRECTED = site(density={"rod_corrected": True})
PLATFORM = site(depth_datum="platform", platform_height_m=0.5)


def correlated(factor):
    return site(density={"other_probe": "light", "other_factor": factor, "correlation_by": "Designer"})


def increment(depth, blows, mm=100, **more):
    return {"pile": "P1", "date": TESTED, "depth_m": depth, "blows": blows, "penetration_mm": mm} | more


def outcome(result):
    assert result.gross is (result.standing == "counted" and not result.passed)
    assert not result.passed or result.standing == "counted"
    return result.value, result.passed if result.standing == "counted" else None


@pytest.mark.parametrize(
    ("settings", "rows", "expected"),
    [
        (None, probe("P1", blows={2.0: 5}), (5, True)),
        (None, probe("P1", blows={2.0: 4}), (4, False)),
        (None, probe("P1")[::-1], (10, True)),
        (None, probe("P1", blows={0.1: 1}), (1, False)),
        (None, probe("P1", blows={5.5: 1}), (1, False)),
        (None, probe("P1", to=5.6, blows={5.6: 1}), (10, True)),
        (None, [*probe("P1", to=5.4), increment(5.6, 2, 200)], (1, False)),
        (None, [*probe("P1", to=5.4), increment(5.60005, 2, 200)], (10, True)),
        (None, [increment(7, 10)], (None, None)),
        (None, probe("P1", blows={2.0: None}), (10, None)),
        (None, probe("P1", blows={2.0: None, 3.0: 4}), (4, False)),
        (None, [increment(1, None)], (None, None)),
        (None, probe("P1")[1:], (10, None)),
        (None, [*probe("P1", to=5.4), increment(5.51, 10)], (10, True)),
        (None, [*probe("P1", to=5.4), increment(5.512, 10)], (10, None)),
        (None, [increment(0.022, 2, 11), increment(0.1, 10, 78), *probe("P1")[1:]], (10, True)),
        (None, probe("P1", to=5.0), (10, True)),
        (None, probe("P1", to=4.9), (10, None)),
        (None, probe("P1", to=3, blows={3.0: 50}), (10, True)),
        (None, probe("P1", to=3, blows={3.0: 49}), (10, None)),
        (None, probe("P1", to=3, blows={2.9: 50}), (10, None)),
        (None, [*probe("P1", to=3), increment(3.05, 30, 50)], (10, None)),
        (None, [*probe("P1", to=3), increment(3.101, 60, 101)], (10, None)),
        (IGNORING, probe("P1", blows={0.3: 1}), (10, True)),
        (IGNORING, probe("P1", blows={0.4: 1}), (1, False)),
        (IGNORING, probe("P1")[3:], (10, True)),
        (PLATFORM, probe("P1", to=5.5, blows={0.5: 1}), (10, True)),
        (PLATFORM, probe("P1", to=5.4), (10, None)),
        (PLATFORM | {"density": {"depth_datum": "pile_top"}}, probe("P1", blows={0.1: 1}), (1, False)),
        (PLATFORM | {"platform_height_m": 0}, probe("P1", blows={0.1: 1}), (1, False)),
        (CORRECTED, probe("P1", rod_length_m=6), (9, True)),
        (CORRECTED, probe("P1", blows={2.0: 5}, rod_length_m=4), (4.8, False)),
        (CORRECTED, probe("P1", blows={2.0: 4}, rod_length_m=4), (3.84, False)),
        (CORRECTED, probe("P1", blows={2.0: 4}), (4, False)),
        (CORRECTED, probe("P1", blows={2.0: 5}), (None, None)),
        (CORRECTED, probe("P1", rod_length_m=20.1), (None, None)),
        (None, [increment(1, 2, probe="light")], (None, None)),
        (correlated(0.5), probe("P1", probe="dpl"), (None, None)),
        (correlated(0.5), probe("P1"), (10, True)),
        (correlated(0.5), probe("P1", probe="light"), (5, True)),
        (correlated(0.5), probe("P1", to=3, blows={3.0: 99}, probe="light"), (5, None)),
        (correlated(0.5), probe("P1", to=3, blows={3.0: 100}, probe="light"), (5, True)),
        (correlated(2), probe("P1", to=3, blows={3.0: 49}, probe="light"), (20, None)),
    ],
)
def test_one_probe(settings, rows, expected):
    (result,) = assessed(settings, rig_log=[log()], dpt=rows).results("density")
    assert outcome(result) == expected


def test_probes_are_told_apart_however_their_rows_are_mixed():
    rows = sorted(probe("P1") + probe("P2", blows={1.0: 3}) + probe("P1", test=2, to=4), key=lambda row: row["depth_m"])
    results = assessed(rig_log=[log(), log("P2")], dpt=[increment(1, 2, pile="P3"), *rows]).results("density")
    assert [(r.subject, *outcome(r)) for r in results] == [
        ("P3", 2, False),
        ("P1", 10, True),
        ("P2", 3, False),
        ("P1", 10, None),
    ]


def test_the_rod_factors_are_those_of_the_table():
    rods, counts = np.meshgrid(np.arange(2.0, 21, 2), [5.0, 10, 15, 20, 25, 30, 35, 40, 50], indexing="ij")
    table = rod_factor(rods, counts)
    assert table.sum(axis=1) == pytest.approx([9, 8.12, 7.52, 7.02, 6.58, 6.15, 5.74, 5.36, 4.98, 4.62], abs=0.005)
    assert table[-1] == pytest.approx([0.75, 0.67, 0.59, 0.53, 0.48, 0.44, 0.41, 0.39, 0.36])
    between = rod_factor(rods[:-1, :-1] + 1, (counts[:-1, :-1] + counts[:-1, 1:]) / 2)
    assert between == pytest.approx((table[:-1, :-1] + table[1:, :-1] + table[:-1, 1:] + table[1:, 1:]) / 4)
