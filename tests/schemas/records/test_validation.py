"""The pandera schemas: what they accept, how they name what they refuse, and how a user calls them."""

import datetime as dt
import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandera.config import config_context
from pandera.errors import SchemaErrors

from schemas.records.construction_kinds import INSPECTIONS, RIG_LOG
from schemas.records.kinds import KINDS, READABLE
from schemas.records.validation import LONGEST, schema, user_schema, violations
from tests.sites import finished

FIRST, LAST = dt.datetime(1990, 1, 1), dt.datetime(2100, 1, 1)
EARLY, LATE = dt.datetime(2026, 3, 1, 8), dt.datetime(2026, 3, 1, 9)


def extremes(column):
    """The values at the edge of what a column allows, and those just beyond it."""
    if column.type in ("number", "integer"):
        return [column.low, column.high], [column.low - 1, column.high + 1]
    if column.holds_times:
        return [FIRST, LAST], [FIRST - dt.timedelta(seconds=1), LAST + dt.timedelta(seconds=1)]
    if column.type in LONGEST:
        return ["a", "桩" * LONGEST[column.type]], ["a" * (LONGEST[column.type] + 1)]
    if column.choices:
        return list(column.choices), ["unheard of"]
    return ([True, False] if column.type == "yes_no" else ["K1+000"]), []


def table(kind, rows):
    """Rows in the stored types. A key column that a row leaves out gets a possible value."""
    rows = [{name: extremes(kind[name])[0][0] for name in kind.key} | row for row in rows]
    return pd.DataFrame({c.name: pd.Series([row.get(c.name) for row in rows], dtype=c.dtype) for c in kind.columns})


def failed_checks(checker, rows):
    with pytest.raises(SchemaErrors) as caught:
        checker.validate(rows, lazy=True)
    return set(caught.value.failure_cases["check"])


@pytest.mark.parametrize("name", READABLE)
@settings(max_examples=3)
@given(random=st.randoms(use_true_random=True))
def test_exactly_the_impossible_cells_are_named(name, random):
    kind, rows, spoilt = READABLE[name], [{}, {}, {}], set()
    for number, row in enumerate(rows):
        for column in kind.columns:
            good, bad = extremes(column)
            (good if column.name == "site" or kind.may_be_blank(column.name) else bad).append(None)
            if column.choices:
                bad.remove("unheard of")  # The reader refuses it before the schema sees it.
            is_spoilt = bool(bad) and random.random() < 0.1
            row[column.name] = random.choice(bad if is_spoilt else good)
            if is_spoilt:
                spoilt.add((number, column.name))
    frame = table(kind, rows)
    broken = {(row, check.column) for check in kind.checks for row in frame.index[check.is_broken(frame)]}
    assert violations(kind, frame).keys() == spoilt | broken


@pytest.mark.parametrize("name", READABLE)
def test_every_column_refuses_the_values_just_beyond_its_range(name):
    kind = READABLE[name]
    cells = [(column.name, value) for column in kind.columns for value in extremes(column)[1]]
    with pytest.raises(SchemaErrors) as caught:
        schema(kind).validate(table(kind, [dict([cell]) for cell in cells]), lazy=True)
    failures = caught.value.failure_cases.query("schema_context == 'Column'")
    assert sorted(zip(failures["index"], failures["column"], strict=True)) == list(enumerate(c for c, _ in cells))


BETWEEN_COLUMNS = [
    ("piles", "replaces_another_pile", {"pile": "P1", "replaces": "P2"}, {"replaces": "P1"}),
    ("rig_log", "end_not_before_start", {"start": LATE, "end": EARLY.replace(hour=0)}, {"end": EARLY}),
    ("lifts", "to_depth_not_below_from_depth", {"from_depth_m": 2, "to_depth_m": 2}, {"to_depth_m": 2.1}),
    ("load_tests", "capacity_in_the_column_of_its_type", {"type": "pile", "capacity_kn": 9}, {"type": "composite"}),
    ("load_curves", "single_pile_loaded_in_kn", {"type": "composite", "load_kpa": 9}, {"type": "pile"}),
    ("materials", "made_not_after_delivery_or_test", {"made": EARLY, "tested": EARLY}, {"made": LATE}),
    ("tubes", "bore_less_than_outer_diameter", {"outer_diameter_mm": 500, "bore_mm": 499}, {"bore_mm": 500}),
    ("tubes", "wall_less_than_half_the_diameter", {"outer_diameter_mm": 300, "wall_mm": 149}, {"wall_mm": 150}),
    ("tubes", "slot_within_the_tube", {"length_m": 9, "slot_bottom_m": 7, "slot_height_m": 2}, {"length_m": 8.9}),
    ("points", "replaces_another_point", {"point": "S1", "replaces": "S2"}, {"replaces": "S1"}),
    ("points", "horizontal_rate_limit_within_the_maximum", {"rate_limit_mm_d": 10}, {"type": "toe"}),
    ("readings", "level_given_before_extending", {"elevation_m": 1, "elevation_after_m": 2}, {"elevation_m": None}),
    ("point_events", "event_has_a_reason", {"reason": "Hit by a lorry"}, {"reason": None}),
]


@pytest.mark.parametrize(("name", "check", "sound", "change"), BETWEEN_COLUMNS, ids=[c[1] for c in BETWEEN_COLUMNS])
def test_a_check_between_columns_fails_under_its_own_name(name, check, sound, change):
    kind = KINDS[name]
    assert not violations(kind, table(kind, [sound]))
    assert failed_checks(schema(kind), table(kind, [sound | change])) == {check}


def test_stored_records_pass_both_schemas(job):
    job.put_all(finished())
    for name, kind in KINDS.items():
        schema(kind).validate(job.project.records(name))
        user_schema(kind).validate(job.project.records(name))


def test_an_ordinary_dataframe_passes_the_user_schema_and_is_left_as_it_was():
    log = pd.DataFrame(
        {
            "pile": pd.Series(["P1", "P2"], dtype=object),
            "rig": pd.Series(["R1", None], dtype=object),
            "start": ["2026-03-15", "2026-03-15 08:30"],
            "end": [None, dt.date(2026, 3, 16)],
            "depth_m": [6, 7],
            "weather": ["fine", "rain"],
        }
    )
    original = log.copy()
    checked = user_schema(RIG_LOG).validate(log)
    assert checked[["attempt", "depth_m"]].to_numpy().tolist() == [[1, 6.0], [1, 7.0]]
    assert checked["rig"].isna().tolist() == [False, True]
    pd.testing.assert_frame_equal(log, original)


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"length_m": 560}, "in_range(0, 100)"),
        ({"pile": None}, "not_nullable"),
        ({"length_m": "5~6"}, "coerce_dtype('float64')"),
        ({"date": "03/04/2026"}, "coerce_dtype('datetime64[ns]')"),
        ({"sleeve_ok": "no"}, "coerce_dtype('boolean')"),
    ],
)
def test_the_user_schema_names_what_is_wrong_and_guesses_nothing(change, check):
    rows = pd.DataFrame([{"pile": "P1", "date": "2026-06-01"} | change])
    assert check in failed_checks(user_schema(INSPECTIONS), rows)


@pytest.mark.parametrize("build", [schema, user_schema])
def test_changing_a_schema_does_not_change_what_imports_use(build):
    own = build(RIG_LOG)
    own.columns["depth_m"].checks.clear()
    own.checks.clear()
    rows = table(RIG_LOG, [{"depth_m": 560, "start": LATE, "end": EARLY}])
    assert violations(RIG_LOG, rows).keys() == {(0, "depth_m"), (0, "end")}


@pytest.mark.parametrize("setting", [{"validation_enabled": False}, {"validation_depth": "SCHEMA_ONLY"}])
def test_switching_pandera_off_does_not_switch_off_the_check_of_imports(setting):
    with config_context(**setting):
        assert violations(RIG_LOG, table(RIG_LOG, [{"depth_m": 560}])).keys() == {(0, "depth_m")}


def test_pandera_is_loaded_late_or_by_preload():
    code = (
        "import sys, data.reading.file; from schemas.records.validation import preload\n"
        "assert 'pandera' not in sys.modules; preload(); assert 'pandera' in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
