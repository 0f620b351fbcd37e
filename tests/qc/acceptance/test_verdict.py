"""What holds up each gate, starting from a site that is accepted."""

import pytest

from qc.assessment import Assessment
from schemas.results.doubts import Question
from schemas.results.journal import Fault
from schemas.results.quality import Defect, DefectStep
from schemas.wording.text import Text
from tests.qc.builders import assessed, check, date, finished_with, gates, load_test, remedied, stored
from tests.sites import STONE, TUBE, batch, finished, inspection, joined, log, site, trial

ACCEPTED, HELD = ("accepted", "accepted"), ("incomplete", "incomplete")
CUSHION_HELD = ("accepted", "incomplete")


def problem(measure, *steps, noticed="2026-03-02"):
    steps = (DefectStep(step, date(noticed), "Supervisor", "", measure) for step in ("notice", "plan", *steps))
    return (Defect("A", 1, (("P9", "other"),), tuple(steps)),)


def replacement(**changes):
    return {"piles": [{"pile": "Q", "replaces": "P9"}], "rig_log": [log("Q", **changes)]}


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({}, ACCEPTED),
        ({"rig_log": [log("P9", depth_m=5.4)]}, HELD),
        ({"rig_log": [log("P9", remark="堵管")]}, HELD),
        ({"rig_log": [log("P9", remark="夜班")]}, ACCEPTED),
        ({"rig_log": [log("Q", current_a=None)]}, HELD),
        ({"piles": [{"pile": "Q"}]}, HELD),
        ({"piles": [{"pile": "Q", "status": "cancelled"}]}, ACCEPTED),
        ({"tubes": [TUBE | {"wall_mm": 5}]}, HELD),
        ({"tubes": [TUBE | {"wall_mm": None}]}, ACCEPTED),
        ({"materials": [batch(STONE, mud_pct=7)]}, HELD),
        ({"materials": [batch(STONE, mud_pct=None)]}, ACCEPTED),
        ({"questions": (Question("column", "偏差", "", 1),)}, HELD),
        ({"damage": (Fault(1, Text("Altered.", "被改动。")),)}, HELD),
        ({"inspections": [inspection("P9", sleeve_ok=False)]}, HELD),
        ({"load_tests": [load_test("P9", kn=94)]}, ("rejected", "rejected")),
        ({"load_tests": [load_test("P9", "2026-03-10", kn=94)]}, HELD),
        ({"load_tests": [load_test("P9", kn=None, type="composite", capacity_kpa=124)]}, ("rejected", "rejected")),
        ({"cushion": [check("K12+060", thickness_mm=300)]}, ("accepted", "rejected")),
        ({"cushion": [check("K13+060", thickness_mm=300)]}, CUSHION_HELD),
        ({"cushion": [check("K13+060")]}, ACCEPTED),
        ({"cushion": [check("K12+060", overhang_mm=0)]}, CUSHION_HELD),
        ({"defects": problem("treatment")}, HELD),
        ({"defects": problem("treatment", "close")}, ACCEPTED),
        ({"defects": problem("replacement", "close")}, HELD),
        ({"defects": problem("replacement", "close")} | replacement(), ACCEPTED),
        ({"defects": problem("replacement", "close", noticed="2026-03-03")} | replacement(), HELD),
        (
            {"defects": problem("replacement", "close", noticed="2026-03-03")}
            | replacement(start="2026-03-03", end=None),
            ACCEPTED,
        ),
    ],
)
def test_what_holds_up_each_gate(more, expected):
    found = finished_with(**more)
    assert gates(found) == expected
    assert bool(found.acceptance.reasons) is (expected != ACCEPTED)


def test_a_failure_of_the_site_holds_it_up():
    late = trial()
    late["dpt"] = [row | {"date": "2026-03-03"} for row in late["dpt"]]
    assert gates(finished_with(**late)) == HELD
    assert gates(finished_with(**trial())) == ACCEPTED


def test_a_hold_holds_it_up():
    assert gates(Assessment(stored(**finished()), holds=lambda: [Text("A hold is open.", "暂停未解除。")])) == HELD


def test_a_rigs_failure_stops_holding_it_up_once_it_is_remedied():
    thin = [TUBE | {"wall_mm": 5}]
    assert gates(finished_with(tubes=thin, remedies=[remedied(assessed(tubes=thin), "R1", "tube.body")])) == ACCEPTED


def test_it_needs_a_schedule_and_a_pile_in_every_zone():
    assert gates(assessed(**finished() | {"piles": []})) == HELD
    zoned = site(zones=[{"id": "north"}])
    assert gates(finished_with(zoned)) == HELD
    schedule = [row | {"zone": "north"} for row in finished()["piles"]]
    assert gates(assessed(zoned, **finished() | {"piles": schedule})) == ACCEPTED


def test_a_pile_outside_the_schedule_or_outside_the_zones_does_not_hold_it_up():
    assert gates(finished_with(rig_log=[log("Q")])) == ACCEPTED
    schedule = [{"pile": name, "zone": "north"} for name in ("P1", "P4")]
    assert gates(finished_with(site(zones=[{"id": "north"}]), piles=schedule)) == ACCEPTED


def test_it_needs_every_item():
    assert gates(assessed(**finished() | {"dpt": []})) == HELD
    assert gates(assessed(**finished() | {"cushion": []})) == CUSHION_HELD


def test_cancelled_piles_are_neither_due_nor_built():
    schedule = [{"pile": "P1", "status": "cancelled"}, {"pile": "P2"}, {"pile": "P3"}]
    found = assessed(piles=schedule, rig_log=[log("P1")]).acceptance
    assert (found.piles, found.built) == (2, 0)
    assert "There is no rig log." in [reason("en") for reason in found.reasons]
    assert assessed(piles=schedule, rig_log=[log("P1"), log("P2")]).acceptance.built == 1


def test_failing_items_are_the_first_reasons():
    found = assessed(rig_log=[log()], load_tests=[load_test(kn=94)]).acceptance
    assert found.reasons[0]("en") == "Pile capacity: P1 failed, and a key item allows no failure."


def test_a_problem_needs_one_replacement_built_since_its_notice():
    days = {"notice": "2026-03-03", "plan": "2026-03-20", "close": "2026-04-01"}
    steps = tuple(DefectStep(step, date(day), "Supervisor", "", "replacement") for step, day in days.items())
    more = joined(
        replacement(start="2026-03-10", end=None), {"piles": [{"pile": "R", "replaces": "P9"}], "rig_log": [log("R")]}
    )
    assert gates(finished_with(defects=(Defect("A", 1, (("P9", "other"),), steps),), **more)) == ACCEPTED
