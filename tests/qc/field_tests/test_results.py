import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.field_tests.load_curves import characteristic
from schemas.settings.site_tables import LoadTesting
from tests.sites import TESTED, assess, log, probe, site

GENTLE = [1.5, 3.2, 5.2, 7.5, 10.2, 13.3, 17, 21.5]


def curve(settlements, kind="pile", most=None, pile="P1", **more):
    column, most = ("load_kn", most or 190) if kind == "pile" else ("load_kpa", most or 250)
    steps = enumerate(settlements, 1)
    return [
        {
            "pile": pile,
            "date": TESTED,
            "type": kind,
            "step": n,
            column: most * n / 8,
            "settlement_mm": mm,
            "plate_m": 1.26,
        }
        | more
        for n, mm in steps
    ]


def result(rows, kind="pile", **more):
    (found,) = assess(rig_log=[log()], load_curves=rows, **more).results(f"{kind}_capacity")
    return found.value, found.passed if found.standing == "counted" else None


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (curve(GENTLE), (95, True)),
        (curve([*GENTLE[:6], 35]), (71.25, False)),
        (curve([5, 10, 15, 20, 26, 32, 38, 46]), (86.09375, False)),
        (curve(GENTLE[:6]), (71.25, None)),
        (curve([0.5, 1, 1.01, 1.4, 1.9, 2.5, 3.2, 4]), (95, True)),
        (curve([*GENTLE[:3], None, *GENTLE[4:]]), (95, None)),
        (curve([0.9, 1, 2.2, 3.3, 4.4, 5.6, 6.8, 8]), (95, True)),
        (curve([0, 2.5, 5, 8, 11, 14, 17, 21]), (95, True)),
        (curve([5, 12, 20, 29, 38, 4, 14, 25]), (95, None)),
        (curve([0] * 8), (95, None)),
        ([*curve(GENTLE), curve(GENTLE)[3] | {"step": 9, "settlement_mm": 18}], (95, True)),
        ([*curve(GENTLE), curve(GENTLE)[6] | {"step": 9, "settlement_mm": 38}], (83.125, False)),
    ],
)
def test_a_single_pile(rows, expected):
    assert result(rows) == expected


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (curve(GENTLE, "composite"), (125, True)),
        (curve([4.2, 8.4, 12.6, 17], "composite"), (62.5, False)),
        (curve([4.2, 8.4, 12.6, 17, 22, 28, 35, 43], "composite"), (93.75, False)),
        (curve([8, 16, 24, 32, 40, 48, 56, 64], "composite", plate_m=3), (78.125, False)),
        (curve(GENTLE, "composite", most=240), (120, None)),
        (curve(GENTLE, "composite", plate_m=None), (125, None)),
        (
            [row | {"load_kpa": None, "load_kn": row["load_kpa"] * 1.26**2} for row in curve(GENTLE, "composite")],
            (125, True),
        ),
    ],
)
def test_composite_ground(rows, expected):
    assert result(rows, "composite") == expected


def test_a_report_cannot_outdo_its_own_curve():
    def reported(value):
        return [{"pile": "P1", "date": TESTED, "type": "pile", "capacity_kn": value}]

    assert result(curve([*GENTLE[:6], 35]), load_tests=reported(100)) == (71.25, False)
    assert result(curve(GENTLE[:6]), load_tests=reported(100))[1] is None
    assert result(curve(GENTLE[:3]), load_tests=reported(100))[1] is None
    assert result(curve(GENTLE), load_tests=reported(80)) == (80, False)


@given(
    st.lists(st.tuples(st.floats(1, 100), st.floats(0, 30)), min_size=1, max_size=12),
    st.sampled_from(["pile", "composite"]),
)
def test_no_curve_gives_more_than_half_its_greatest_load(steps, kind):
    load, settlement = np.cumsum(steps, axis=0).T
    assert 0 < characteristic(load, settlement, kind, 1.2, LoadTesting())[0] <= load[-1] / 2 + 1e-9


def test_the_mean_is_given_only_for_tests_that_agree():
    def mean(*mosts):
        rows = [row for n, most in enumerate(mosts) for row in curve(GENTLE, most=most, pile=f"P{n}")]
        return assess(rig_log=[log(f"P{n}") for n in range(3)], load_curves=rows).acceptance.item("pile_capacity").mean

    assert (mean(190, 200, 210), mean(190, 200, 300), mean(190, 200)) == (100, None, None)


def test_another_probe_counts_only_with_the_designers_correlation():
    def density(kind, **correlation):
        (found,) = assess(site(density=correlation), rig_log=[log()], dpt=probe("P1", probe=kind)).results("density")
        return found.value, found.passed, found.standing

    agreed = {"other_probe": "dpsh_b", "other_factor": 0.4, "correlation_by": "Designer"}
    assert density("dpsh_b") == density("light", **agreed) == (None, False, "uncounted")
    assert density("dpsh_b", **agreed) == (4, False, "counted")
    assert density("heavy", **agreed) == (10, True, "counted")
