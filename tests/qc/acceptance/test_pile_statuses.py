"""The one word that each pile is shown under, and all that stands against it."""

from dataclasses import replace

import pytest

from qc.assessment import Assessment
from qc.standards.registry import OTHER
from schemas.results.doubts import Question
from schemas.results.journal import Fault
from schemas.wording.text import Text
from tests.qc.builders import assessed, check, lifts, load_test, stored
from tests.sites import STONE, TUBE, batch, inspection, log, probe, remedy

COLUMN = Question("column", "偏差", "", 1, "rig_log", "layout", 7, change=1)
CANCELLED = [{"pile": "P1", "status": "cancelled"}]
TREATED = [remedy("P1", "pile_capacity", "2026-06-02")]
CONCEDED = [remedy("P1", "position", "2026-06-02", concession=True)]


def statuses(found):
    return dict(zip(found.table["pile"], found.table["status"], strict=True))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ({}, "clear"),
        ({"rig_log": [], "piles": [{"pile": "P1"}]}, "unbuilt"),
        ({"piles": CANCELLED}, "cancelled"),
        ({"piles": CANCELLED, "rig_log": [log(depth_m=5.4)]}, "fail"),
        ({"piles": CANCELLED, "questions": [COLUMN]}, "cancelled"),
        ({"rig_log": [log(dwell_s=70)]}, "advisory"),
        ({"rig_log": [log(dwell_s=70, depth_m=5.4)], "remedies": [remedy("P1", "log.depth", "2026-04-01")]}, "closed"),
        ({"rig_log": [log(dwell_s=70, current_a=None)]}, "missing"),
        ({"rig_log": [log(remark="堵管", current_a=None)]}, "doubt"),
        ({"rig_log": [log(remark="堵管", depth_m=5.4)]}, "fail"),
        ({"load_tests": [load_test()]}, "clear"),
        ({"load_tests": [load_test(kn=40)]}, "fail"),
        ({"load_tests": [load_test("P9", kn=40)]}, "clear"),
        ({"load_tests": [load_test(day="2026-03-10", kn=40)]}, "retest"),
        ({"load_tests": [load_test(kn=40), load_test(day="2026-07-15")], "remedies": TREATED}, "closed"),
        ({"inspections": [inspection("P1", position_mm=160)], "remedies": CONCEDED}, "closed"),
        (
            {
                "inspections": [inspection("P1", position_mm=160)],
                "remedies": CONCEDED,
                "rig_log": [],
                "piles": [{"pile": "P1"}],
            },
            "unbuilt",
        ),
        (
            {"inspections": [inspection("P1", sleeve_ok=False)], "remedies": [remedy("P1", "sleeve", "2026-06-02")]},
            "fail",
        ),
        ({"inspections": [inspection("P1", diameter_mm=750)]}, "clear"),
        ({"inspections": [inspection("P1", diameter_mm=751)]}, "advisory"),
        ({"tubes": [TUBE | {"rig": "P1", "wall_mm": 5}]}, "clear"),
    ],
)
def test_a_pile_is_shown_under_the_gravest_thing_against_it(rows, expected):
    assert statuses(assessed(**{"rig_log": [log()]} | rows))["P1"] == expected


@pytest.mark.parametrize(
    ("more", "doubted"),
    [
        ({"questions": [COLUMN]}, ["P1"]),
        ({"questions": [replace(COLUMN, change=2, kind="lifts")]}, ["P2"]),
        ({"questions": [replace(COLUMN, kind="inspections")]}, []),
        ({"questions": [replace(COLUMN, sort="remark", subject="p2")]}, ["P2"]),
        ({"questions": [replace(COLUMN, read_by=3)]}, []),
        ({"questions": [COLUMN, replace(COLUMN, change=2, read_by=3)]}, ["P1"]),
        ({"damage": (Fault(1, Text("Altered.", "被改动。")),)}, ["P1", "P2"]),
    ],
)
def test_a_doubt_about_a_file_touches_the_piles_that_it_logged(more, doubted):
    found = assessed(
        piles=[{"pile": name} for name in ("P1", "P2", "P3")],
        rig_log=[log(), log("P2", change=2)],
        lifts=lifts(5.6, 3.8, 1.9, 0, pile="P2", change=[2] * 3),
        inspections=[inspection("P1")],
        **more,
    )
    assert [pile for pile, status in statuses(found).items() if status == "doubt"] == doubted
    assert [pile for pile in ("P1", "P2", "P3", "P4") if found.findings_on([pile])] == doubted
    assert bool(found.findings_on(["P1", "P2", "P3"])) is bool(doubted)


def test_work_during_a_hold_stands_against_its_pile():
    breach = OTHER.finding("A", "P1", "fail", Text("During a hold.", "暂停期间施工。"), None)
    found = Assessment(stored(rig_log=[log(), log("P2")]), breaches=lambda: [breach])
    assert statuses(found) == {"P1": "fail", "P2": "clear"}
    assert (found.findings_on(["P1"]), found.findings_on(["P2"])) == ([breach], [])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ({"dpt": probe("P1", blows={1.0: 2})}, [("density", "fail", "pile", 5, "standard")]),
        ({"load_tests": [load_test(kn=40)], "remedies": TREATED}, [("pile_capacity", "fail", "pile", 95, "design")]),
        ({"load_tests": [load_test(kn=40), load_test(day="2026-07-15")], "remedies": TREATED}, []),
        ({"load_tests": [load_test(day="2026-03-10", kn=40)]}, [("pile_capacity", "missing", "pile", None, None)]),
        ({"inspections": [inspection("P1", position_mm=160)], "remedies": CONCEDED}, []),
        ({"inspections": [inspection("P1", sleeve_ok=False)]}, []),
        ({"cushion": [check(thickness_mm=300)]}, [("cushion", "fail", "spot", 400, "design")]),
        ({"cushion": [check(as_designed=False)]}, [("cushion", "fail", "spot", None, "design")]),
    ],
)
def test_failed_tests_that_nothing_has_answered(rows, expected):
    found = assessed(rig_log=[log()], **rows).test_findings()
    assert [(f.rule, f.status, f.of, f.limit, f.origin) for f in found] == expected


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ({"rig_log": [log(dwell_s=70, current_a=None)]}, []),
        ({"rig_log": [log(depth_m=5.4, remark="堵管")]}, ["log.depth", "log.remark"]),
        ({"materials": [batch(STONE, mud_pct=7)]}, ["material.stone"]),
        ({"load_tests": [load_test(day="2026-03-10", kn=40)]}, ["pile_capacity 2026-03-10"]),
        ({"inspections": [inspection("P1", position_mm=120)]}, ["position 2026-06-01", "position 2026-06-01 counted"]),
        (
            {"inspections": [inspection("P1", position_mm=160)]},
            [f"position 2026-06-01{how}" for how in ("", " counted", " gross")],
        ),
    ],
)
def test_the_failures_whose_removal_must_show(rows, expected):
    assert [failure.what for failure in assessed(**{"rig_log": [log()]} | rows).failures()] == expected
