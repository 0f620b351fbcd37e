"""The catalogue of form fields, and their values on sites in memory."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import pytest

from pilebook_reports.form_fields.catalogue import ENTRIES, entry_named, near_names
from pilebook_reports.form_fields.values import ProjectValues
from schemas.records.kinds import KINDS
from schemas.results.doubts import Question
from tests import lots
from tests.employer_forms import InMemory
from tests.sites import day, finished, inspection, joined, log, monitored, prepared, records, remedy, series, site


def test_each_name_belongs_to_one_field():
    assert [name for entry in ENTRIES for name in entry.spellings if entry_named(name) is not entry] == []


def test_the_names_that_templates_may_hold_are_kept():
    """A Chinese name follows its label, so rewording a label would break users' templates."""
    lines = (Path(__file__).parents[1] / "release/form_fields.txt").read_text(encoding="utf-8").splitlines()
    groups = [(line.split()[:2], [pair.split("=") for pair in line.split()[2:]]) for line in lines]
    pairs = [(f"{en}.{key}", f"{zh}.{chinese}") for (en, zh), keys in groups for key, chinese in keys]
    assert len(pairs) > 700
    assert [
        pair for pair in pairs if not entry_named(pair[0]) or entry_named(pair[0]) is not entry_named(pair[1])
    ] == []


def test_every_exported_column_is_a_field():
    assert [(k.name, name) for k in KINDS.values() for name in k.names if not entry_named(f"{k.name}.{name}")] == []


@pytest.mark.parametrize("typed", ["工点.编号", "工点。编号", "Site.ID", "ｓｉｔｅ．ｉｄ", "工点.id", " site . id"])
def test_a_name_may_be_typed_in_either_language_and_width(typed):
    assert entry_named(typed).name == "site.id"


def test_a_slip_gets_suggestions_in_its_own_language():
    assert near_names("rig_log.depth")[0] == "rig_log.depth_m"
    assert "施工记录.沉管深度" in near_names("沉管深度")
    assert entry_named("site.__class__") is None


@pytest.mark.parametrize("standard", ["resc", "wrapped"])
@pytest.mark.parametrize("rows", [{}, joined(prepared(), monitored())], ids=["empty", "full"])
def test_every_field_has_a_value_or_says_what_to_choose(standard, rows):
    choice = {"pile": "P1", "point": "S1"} if rows else {}
    fields = ProjectValues(InMemory(records(site(standard=standard), **rows), **choice).selection, ()).fields()
    assert {field.name.partition(".")[0] for field in fields if field.lack} == (
        {"day"} if rows else {"day", "pile", "point"}
    )
    raw = {"True", "False", "nan", "NaT", "None", "<NA>", "planned", "heavy", "clay", "pass", "settlement"}
    assert [field.name for field in fields if raw & set(field.value.split("; "))] == []


def test_a_field_with_no_one_value_says_what_to_choose():
    form = InMemory(records(lots.LOTTED, **lots.both_finished(), **monitored()), start="2026-03-01")
    assert form["lot.id"] == "Choose a lot: L1, L2."
    assert form["pile.depth_m"] == "Choose a pile."
    assert form["day.date"] == "Choose one day."
    assert form["point.id"] == "Choose a monitoring point: S1, T1."


def test_a_night_shift_pile_is_on_the_day_it_was_finished():
    night = log("P2", start="2026-03-02 23:50", end="2026-03-03 00:15", fill_m3=None)
    stored = records(rig_log=[log("P10"), night, log("P9"), log("P3", start=None, end=None)])
    assert InMemory(stored, day="2026-03-02")["rig_log.pile"] == ["P9", "P10"]
    form = InMemory(stored, day="2026-03-03")
    assert form.rows("rig_log.pile", "rig_log.day", "rig_log.end_clock", "rig_log.duration_min", "rig_log.verdict") == [
        ("P2", dt.date(2026, 3, 3), "00:15", 25, "缺失")
    ]
    assert [form[f"total.{key}"] for key in ("piles", "piles_to_date", "depth_m", "fill_m3")] == [
        1,
        3,
        5.6,
        "0（1 根未记录）",
    ]
    assert "no date" in form.notes("rig_log.pile")[0]
    assert "no record matches A 2026-03-09" in InMemory(stored, day="2026-03-09").notes("rig_log.pile")[0]


def test_an_earlier_attempt_is_listed_only_where_it_can_be_told_apart():
    again = log(attempt=2, start="2026-03-04 08:00", end="2026-03-04 08:20")
    form = InMemory(records(rig_log=[log(depth_m=4), again]), pile="P1")
    assert form["rig_log.depth_m"] == [5.6]
    assert "earlier attempts were left out: 1" in form.notes("rig_log.depth_m")[0]
    assert form.rows("rig_log.attempt", "rig_log.depth_m", "rig_log.verdict") == [
        (1, 4, "已重打"),
        (2, 5.6, "未见问题"),
    ]
    assert (form["pile.depth_m"], form["total.depth_m"], form["day.date"]) == (5.6, 5.6, dt.date(2026, 3, 4))


def test_a_value_just_short_is_not_rounded_onto_its_limit():
    form = InMemory(records(rig_log=[log(depth_m=5.4996)]))
    assert form.rows("rig_log.built_length_m", "rig_log.verdict", "rig_log.findings") == [
        (5.4996, "不合格", "沉管深度")
    ]


def test_design_values_are_those_of_the_chosen_piles():
    stored = records(piles=[{"pile": "P1"}, {"pile": "P2", "length_m": 7}])
    assert InMemory(stored)["site.pile.length_m"] == "5.5、7"
    assert InMemory(stored, pile="P2")["site.pile.length_m"] == 7
    assert InMemory(stored)["piles.length_m"] == [5.5, 7]


def test_an_item_shows_its_failed_value_though_it_passes_by_share():
    rows = finished()
    rows["inspections"][1]["position_mm"] = 120
    form = InMemory(records(**rows))
    assert form["item.position.values"] == [30, 120, 30, 30, 30]
    assert form["检验.桩位.标注实测值"] == [30, "△120", 30, 30, 30]
    shown = [form[f"item.position.{key}"] for key in ("limit", "tested", "passed", "pass_rate", "verdict", "failed")]
    assert shown == [100, 5, 4, 80, "合格", "P2 120 mm"]
    assert form["inspections.verdict"] == ["合格", "不合格", "合格", "合格", "合格"]
    assert form["item.sleeve.values"] == ["是"] * 5
    assert form["item.spacing.verdict"] == "未检查"


def test_a_lot_has_its_own_results_whatever_the_day():
    rows = lots.both_finished()
    rows["inspections"][-1]["diameter_mm"] = 400
    stored = records(lots.LOTTED, **rows)
    first, second = InMemory(stored, lot="L1"), InMemory(stored, lot="L2", day="2026-03-02", lang="en")
    assert (first["lot.verdict"], first["site.verdict"], first["cushion.chainage"]) == (
        "验收合格",
        "验收不合格",
        ["K12+020", "K12+080"],
    )
    assert ("Diameter", [520, 400], "Fails") in second.rows("items.title", "items.values", "items.verdict")
    assert InMemory(stored, pile="P12")["lot.id"] == "L2"


def test_a_test_that_is_early_or_from_a_doubtful_file_does_not_pass():
    rows = finished()
    rows["load_tests"][0]["date"] = "2026-03-05"
    stored = records(**rows)
    assert InMemory(stored)["load_tests.verdict"][:2] == ["间隔期未满", "合格"]
    assert InMemory(stored)["item.pile_capacity.verdict"] == "未完成"
    question = Question("column", "x", "", 2, kind="inspections", file="inspections.csv", change=1, sites=("A",))
    doubted = InMemory(replace(stored, questions=(question,)))
    assert (set(doubted["inspections.verdict"]), doubted["item.position.verdict"]) == ({"待核实"}, "待核实")


def test_a_spacing_beyond_its_tolerance_never_reads_as_a_pass():
    rows = finished() | {"inspections": [inspection("P1", spacing_m=1.23), inspection("P2", spacing_m=1.0)]}
    form = InMemory(records(**rows))
    assert (form["item.spacing.marked_values"], form["item.spacing.verdict"]) == ([30, "△-200"], "待核实")
    assert (form["item.spacing.requirement"], form["inspections.verdict"]) == ("±150 mm（暂定）", ["合格", "待核实"])
    conceded = InMemory(records(remedies=[remedy("P2", "inspection.spacing", "2026-06-02", concession=True)], **rows))
    assert (conceded["item.spacing.verdict"], conceded["item.spacing.pass_rate"]) == ("已处理", 50)


def test_readings_run_on_from_before_the_period_and_leave_a_voided_one_out():
    stored = records(
        points=[{"point": "S1", "type": "settlement"}],
        readings=series("S1", 0, 2, 90, 8),
        point_events=[{"point": "S1", "time": day(2), "event": "void", "reason": "misread"}],
        fill=[{"time": day(0, 14), "height_m": 0.3}],
    )
    form = InMemory(stored, start="2026-07-02")
    columns = [f"readings.{key}" for key in ("total", "change", "days", "rate", "fill_height_m")]
    assert form.rows(*columns) == [(2, 2, 1, 2, 0.3), (8, 6, 2, 3, 0.3)]
    assert "Voided readings were left out: 1" in form.notes(*columns)[0]
    assert form.rows("readings.value_mm", "readings.total", "readings.status")[1] == (90, None, "已作废")
    assert InMemory(stored, end="2026-07-02")["point.total"] == 2


def test_the_spacing_of_a_pile_that_is_not_built_is_no_pass():
    form = InMemory(records(rig_log=[log()], inspections=[inspection("P99", spacing_m=1.21)]))
    assert (form["item.spacing.verdict"], form["item.spacing.values"]) == ("未检查", [])


def test_a_settlement_record_names_the_points_whose_type_is_not_known():
    form = InMemory(records(points=monitored()["points"], readings=monitored()["readings"] + series("X1", 0, 1)))
    assert set(form["settlement.point"]) == {"S1"}
    assert "not listed as settlement plates: X1" in form.notes("settlement.point")[0]
