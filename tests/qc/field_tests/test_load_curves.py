"""Load curves: the plunge, what governs the value, and when a curve proves nothing."""

import numpy as np
import pytest

from qc.field_tests.load_curves import characteristic
from schemas.settings.site_tables import LoadTesting
from tests.qc.builders import assessed, load_test
from tests.sites import TESTED, log, site


def value(settlements, loads=None, kind="pile", plate=1.0):
    """The value and that which the ground set. Loads rise by 100 unless they are given."""
    load = np.array(loads or [100 * (n + 1) for n in range(len(settlements))], dtype=float)
    return characteristic(load, np.array(settlements, dtype=float), kind, plate_m=plate, settings=LoadTesting())[:2]


def steps(loads=(40, 80, 120, 190), settlements=(1, 2, 3, 5), kind="pile", **more):
    column = "load_kn" if kind == "pile" else "load_kpa"
    return [
        {"pile": "P1", "date": TESTED, "type": kind, "step": n, column: load, "settlement_mm": mm} | more
        for n, (load, mm) in enumerate(zip(loads, settlements, strict=True), 1)
    ]


def outcome(rows, *reported, kind="pile", settings=None):
    (found,) = assessed(settings, rig_log=[log()], load_curves=rows, load_tests=reported).results(f"{kind}_capacity")
    assert found.gross is (found.standing == "counted" and not found.passed)
    assert not found.passed or found.standing == "counted"
    return found.value, found.passed if found.standing == "counted" else None


@pytest.mark.parametrize(
    ("settlements", "ultimate"),
    [
        # Over five times the step before, and beyond 40 mm.
        ([5, 10, 15, 40.1, 42], 300),
        ([5, 10, 15, 40], 400),
        ([4, 8, 12, 40, 41], 400),
        ([6, 41, 42], 100),
        ([8, 16, 24, 64], 340),
        ([50, 52], 80),
        # Short of 40 mm, only if it never recovers.
        ([1, 2, 3, 9], 300),
        ([1, 2, 3, 9, 14.1], 300),
        ([1, 2, 3, 9, 14], 500),
        ([1, 2, 3, 9, 10, 11], 600),
        ([1, 2, 5, 21, 37], 300),
        ([1, 2, 5, 21, 36], 500),
        ([0.5, 1.01, 4], 200),
        ([1, 2, 4, 14], 400),
        # Within the noise of a gauge.
        ([0.375, 0.75, 1.125, 3.125], 400),
        ([0.375, 0.75, 1.125, 3.13], 300),
        # One stiff step does not make the next a plunge.
        ([2, 4, 4.25, 7, 10], 500),
        ([2, 4, 4.25, 14.25], 400),
        ([2, 4, 4.25, 14.3], 300),
        ([1, 4, 4.25, 14.25], 400),
        ([1, 4, 4.25, 14.3], 300),
        # Nor does a stiff first step, unless one more would reach 40 mm.
        ([1, 7, 13, 19], 400),
        ([1, 8, 15, 22, 29], 500),
        ([1, 14, 27], 300),
        ([1, 14, 27.1], 100),
        ([1, 20, 24, 39], 400),
        ([0, 2, 14], 300),
        # Nor do steps that only seated the plate.
        ([0.5, 1, 4], 300),
        ([0, 40, 41], 200),
        ([0, 0, 35], 300),
        ([0, 20, 60], 250),
    ],
)
def test_where_a_curve_plunges(settlements, ultimate):
    assert value(settlements)[0] == ultimate / 2


@pytest.mark.parametrize(
    ("loads", "settlements", "ultimate"),
    [
        ([100, 200, 210, 810], [1, 2, 2.1, 8.1], 810),
        ([100, 200, 300, 340], [1, 2, 3, 5.1], 300),
        ([0, 100, 200, 300], [0, 1, 2, 3], 300),
        ([0, 100, 200, 300], [8, 1, 2, 3], 200),
        ([0.5, 0.5, 1], [20, 40, 45], 0.5),
        ([100, 200, 300, 300], [1, 2, 3, 9], 200),
        ([100, 200, 300, 300], [1, 2, 9, 3], 200),
        ([100, 200, 300, 400], [10, 20, 19, 60], 300),
        ([100, 200, 300, 100, 0], [1, 2, 3, 2.5, 1], 300),
        ([100, 200, 300, 200], [1, 2, 3, 5], 300),
        ([100, 200, 300, 200], [1, 2, 3, 5.1], 200),
        ([100, 200, 300, 200], [2, 5, 9, 13], 300),
        ([100, 200, 300, 200], [2, 5, 9, 13.1], 200),
        ([100, 200, 300], [10, 30, 50], 250),
        ([100, 200], [50, 100], 80),
    ],
)
def test_unequal_held_and_falling_loads(loads, settlements, ultimate):
    assert value(settlements, loads)[0] == ultimate / 2


@pytest.mark.parametrize(
    ("kind", "plate", "settlements", "expected"),
    [
        ("pile", 1, [10, 20, 30, 39], (200, np.inf)),
        ("pile", 1, [10, 20, 30, 40], (200, 200)),
        ("composite", 1, [2, 4, 6, 9], (200, np.inf)),
        ("composite", 1, [8, 16, 24, 32], (125, 125)),
        ("composite", 0.5, [4, 8, 12, 16], (125, 125)),
        ("composite", 3, [16, 32, 48, 64], (125, 125)),
        ("composite", 1, [3, 10, 25, 60], (200, 200)),
        ("composite", 1, [2, 6, 22, 60], (200, 200)),
        ("composite", 1, [2, 6, 22, 59.99], (200, 225)),
        ("composite", 2, [4, 12, 44, 120], (200, 200)),
        ("composite", 2, [4, 12, 44, 119], (200, 225)),
        ("composite", np.nan, [20, 40, 60, 80], (200, np.inf)),
    ],
)
def test_the_settlement_that_governs(kind, plate, settlements, expected):
    assert value(settlements, kind=kind, plate=plate) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (steps(), (95, True)),
        (steps()[::-1], (95, True)),
        (steps((40, 80, 120, 189)), (94.5, None)),
        (steps((40, 80, 190), (1, 2, 5)), (95, None)),
        (steps((0, 40, 80, 190), (0, 1, 2, 5)), (95, None)),
        (steps((40, 80, 190, 120), (1, 2, 5, 4)), (95, None)),
        (steps((1, 80, 120, 190), (0.1, 2, 3, 5)), (95, True)),
        (steps((0, 40, 80, 120, 190), (None, 1, 2, 3, 5)), (95, True)),
        (steps((1, 40, 80, 120, 190), (None, 1, 2, 3, 5)), (95, None)),
        (steps((20, 40, None, 120, 190), (0.5, 1, 2, 3, 5)), (95, None)),
        (steps((0,), (0,)), (None, None)),
        (steps((1,), (80,)), (0.25, False)),
        (steps(settlements=(0, 0, 0, 0)), (95, None)),
        (steps(settlements=(0, 0.1, 0.2, 0.3)), (95, True)),
        (steps(settlements=(3, 1, 3, 5)), (95, True)),
        (steps(settlements=(3.1, 1, 3, 5)), (95, None)),
        (steps((40, 40.5, 120, 190), (3.1, 1, 3, 5)), (95, None)),
        (steps((40, 80, 120, 190, 190, 0), (2, 4, 6, 10, 7, 1)), (95, True)),
        (steps(settlements=(10, 20, 30, 40)), (95, True)),
        (steps(settlements=(10, 20, None, 40)), (95, None)),
        (steps(settlements=(20, 40, None, 80)), (40, False)),
    ],
)
def test_only_a_whole_curve_passes_but_any_can_fail(rows, expected):
    assert outcome(rows) == expected


@pytest.mark.parametrize(("shape", "kpa"), [("round", 125 * 4 / np.pi), ("square", 125)])
def test_a_load_on_a_plate_becomes_a_pressure(shape, kpa):
    rows = steps((360, 720, 1080, 2250), plate_m=3, plate_shape=None, type="composite")
    rows[0] |= {"plate_shape": shape}
    assert outcome(rows, kind="composite") == (pytest.approx(kpa), True)


def test_of_two_plate_sizes_the_smaller_holds():
    rows = steps((100, 200, 300, 400), (10, 20, 30, 40), "composite", plate_m=2)
    rows[0]["plate_m"] = 1
    assert outcome(rows, kind="composite") == (100, False)


SOUND, STOPPED = steps((50, 100, 150, 200)), steps((40, 80, 120, 160))
FAILED = steps(settlements=(20, 40, 60, 80))


@pytest.mark.parametrize(
    ("rows", "reported", "expected"),
    [
        ([], 95, (95, True)),
        ([], 94.9, (94.9, False)),
        ([], None, (None, None)),
        (SOUND, None, (100, True)),
        (SOUND, 110, (100, True)),
        (SOUND, 96, (96, True)),
        (SOUND, 90, (90, False)),
        (STOPPED, 110, (80, None)),
        (STOPPED, 90, (90, False)),
        (steps((50, 100, 200), (1, 2, 4)), 96, (100, None)),
        (FAILED, 110, (40, False)),
        (FAILED, 90, (40, False)),
        (FAILED, 30, (30, False)),
    ],
)
def test_the_lesser_of_a_report_and_its_curve_counts(rows, reported, expected):
    assert outcome(rows, load_test(kn=reported)) == expected


def test_without_a_design_value_a_curve_proves_nothing():
    assert outcome(SOUND, settings=site(required={"pile_capacity_kn": None})) == (100, None)


@pytest.mark.parametrize(("drawn", "reported"), [("监理", None), (None, "监理")])
def test_the_party_may_be_on_the_curve_or_the_report(drawn, reported):
    found = assessed(rig_log=[log()], load_curves=steps(party=drawn), load_tests=[load_test(kn=99, party=reported)])
    assert found.results("pile_capacity")[0].party == "监理"
