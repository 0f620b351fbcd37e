import itertools

import pytest

from pilebook import Refusal
from pilebook.demo.synthetic import DESIGN
from tests.sites import (
    GRID,
    SLEEVE,
    STONE,
    TUBE,
    Job,
    assess,
    batch,
    finished,
    inspection,
    joined,
    log,
    prepared,
    remedy,
    site,
    trial,
)


def raised(settings=None, **rows):
    return [(f.rule, f.status) for f in assess(settings, **{"rig_log": [log()]} | rows).findings]


def test_values_on_their_limits_pass():
    assert assess(**prepared()).findings == []


@pytest.mark.parametrize(
    ("kind", "row", "rule", "status"),
    [
        ("materials", batch(GRID, strength_across_kn_m=29.9), "material.sheet", "fail"),
        ("materials", batch(GRID, elongation_along_pct=3.1), "material.sheet", "fail"),
        ("materials", batch(GRID, certificate=None), "material.complete", "missing"),
        ("materials", batch(GRID, elongation_across_pct=None), "material.complete", "missing"),
        ("materials", batch(STONE, mud_pct=5), "material.stone", "fail"),
        ("materials", batch(STONE, relative_density=0.6), "material.stone", "fail"),
        ("materials", batch(STONE, max_size_mm=60), "material.stone", "advisory"),
        ("materials", batch(STONE, as_designed=False), "material.as_designed", "fail"),
        ("sleeves", SLEEVE | {"overlap_mm": 149}, "sleeve.seam", "fail"),
        ("sleeves", SLEEVE | {"tie_spacing_mm": 201}, "sleeve.seam", "fail"),
        ("sleeves", SLEEVE | {"material": "wire_mesh", "overlap_mm": 100, "seam": "tied"}, "sleeve.seam", "fail"),
        ("sleeves", SLEEVE | {"outer_diameter_mm": 481}, "sleeve.size", "fail"),
        ("sleeves", SLEEVE | {"outer_diameter_mm": 469}, "sleeve.size", "fail"),
        ("sleeves", SLEEVE | {"length_m": 1.89}, "sleeve.size", "fail"),
        ("sleeves", SLEEVE | {"seam_ok": None}, "sleeve.complete", "missing"),
        ("tubes", TUBE | {"wall_mm": 7.7}, "tube.body", "fail"),
        ("tubes", TUBE | {"bore_mm": 499}, "tube.body", "fail"),
        ("tubes", TUBE | {"shoe_flaps": 6}, "tube.body", "advisory"),
        ("tubes", TUBE | {"slot_height_m": 1.9}, "tube.gate", "fail"),
        ("tubes", TUBE | {"gate_gap_mm": 2.5}, "tube.gate", "fail"),
        ("tubes", TUBE | {"slot_width_mm": 170}, "tube.gate", "advisory"),
        ("tubes", TUBE | {"test_run_ok": False}, "tube.working", "fail"),
        ("tubes", TUBE | {"test_run_ok": None}, "tube.complete", "missing"),
    ],
)
def test_each_fault_is_found(kind, row, rule, status):
    assert raised(**{kind: [row]}) == [(rule, status)]


def test_the_design_may_ask_more_than_the_standard():
    assert raised(site(design=DESIGN), materials=[batch(GRID, strength_along_kn_m=35)]) == [("material.sheet", "fail")]


def test_a_failed_batch_reaches_its_piles_until_it_is_conceded():
    rows = finished() | {"materials": [batch(STONE, mud_pct=7), batch(STONE, test=2), batch(STONE, batch="S2")]}
    rows["rig_log"] = [
        row | {"stone_batch": name}
        for row, name in zip(rows["rig_log"], ["s1", "S2/S1", None, *["S2"] * 7], strict=True)
    ]

    def still_open(*remedies):
        return [f.subject for f in assess(remedies=remedies, **rows).findings if f.open]

    assert still_open() == ["S1", "P1", "P2"]
    assert "Another 1 name no batch" in assess(**rows).findings[0].message("en")
    assert assess(**rows).acceptance.verdict == "incomplete"
    assert still_open(remedy("S1", "material.stone", "2026-04-01")) == ["P1", "P2"]
    assert still_open(remedy("S1", "material.stone", "2026-04-01", concession=True)) == []


def test_a_batch_or_rig_is_not_the_pile_of_the_same_name():
    assessment = assess(rig_log=[log("1")], tubes=[TUBE | {"rig": "1", "wall_mm": 5}])
    assert assessment.table["status"].tolist() == ["clear"]


def test_logs_are_held_to_the_ledgers_that_exist():
    logs = [log(rig="R1", stone_batch="S9"), log("P2", rig="R2"), log("P3", rig="R1", start="2026-03-16", end=None)]
    assert raised(rig_log=logs) == []
    assert sorted(raised(rig_log=logs, materials=[batch(STONE)], tubes=[TUBE])) == [
        ("material.unknown", "missing"),
        ("tube.unchecked", "advisory"),
        ("tube.unchecked", "missing"),
    ]


def test_a_batchs_failure_does_not_vanish_by_revision(job):
    job.put_all({"rig_log": [log(stone_batch="S1")], "materials": [batch(STONE, mud_pct=7), batch(STONE, batch="S2")]})
    job.put(log(stone_batch="S2"), revise="mistyped")
    job.put(batch(STONE), revise="mistyped")
    assert {subject for subject, rule, _ in job.findings() if rule == "record.revised"} == {"P1", "S1"}


def test_a_trial_passes_and_proposes_ranges():
    found = assess(**trial()).trial
    assert (found.passed, str(found.passed_on)) == (True, "2026-02-02")
    assert (found.proposal["frequency_hz"], found.proposal["filling_coefficient"]) == ((16, 18), (1.3, 1.35))


@pytest.mark.parametrize(
    ("rows", "settings", "says"),
    [
        (trial([(n, 0) for n in range(7)]), None, "six around it"),
        (trial(), site(pile={"pattern": "square"}), "7 of the 9"),
        (trial(), site(monitoring={"important": True}), "7 of the 8"),
        (trial() | {"dpt": []}, None, "Density"),
        (trial() | {"lifts": []}, None, "Fill of each lift"),
        (joined(trial(), {"inspections": [inspection("T3", position_mm=140)]}), None, "open failure: T3"),
    ],
)
def test_a_trial_that_falls_short(rows, settings, says):
    assert says in assess(settings, **rows).trial.reasons[0]("en")


def test_a_remedied_trial_pile_does_not_widen_the_ranges():
    rows = trial()
    rows["rig_log"][0]["dwell_s"] = 10
    assert assess(remedies=[remedy("T1", "log.dwell", "2026-01-05")], **rows).trial.proposal["dwell_s"] == (45, 45)


def test_a_square_trial_is_three_rows_of_three():
    assert assess(site(pile={"pattern": "square"}), **trial(list(itertools.product(range(3), range(3))))).trial.passed


def test_production_must_wait_for_the_trial_and_is_sampled_apart_from_it():
    early = assess(**joined(trial(), {"piles": [{"pile": "P1"}], "rig_log": [log(start="2026-02-01", end=None)]}))
    assert [(f.rule, f.status) for f in early.findings] == [("trial.first", "fail")]
    assert early.acceptance.item("density").tested == 0


def test_a_trial_that_lacks_its_tests_stays_missing_once_production_begins():
    found = assess(**joined(trial() | {"dpt": []}, {"piles": [{"pile": "P1"}], "rig_log": [log()]}))
    assert ("trial.passed", "missing") in [(f.rule, f.status) for f in found.findings if f.open]


def test_confirmed_ranges_govern_the_logs_of_a_site_that_borrows_the_trial(tmp_path):
    job = Job(tmp_path, site(), site(id="B", process={"trial_site": "A"}))
    job.put(log(frequency_hz=12), site="B")
    with pytest.raises(Refusal, match="has not passed"):
        job.project.confirm_ranges("B", by="Supervisor")
    for rows in trial().values():
        job.put(*rows, site="A")
    assert job.project.check("B") == []
    job.project.confirm_ranges("B", by="Supervisor")
    assert [(f.rule, f.status, f.origin) for f in job.project.check("B")] == [("process.frequency", "fail", "trial")]
