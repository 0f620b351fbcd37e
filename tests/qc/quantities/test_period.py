"""What a period counts, and what it holds back."""

import pytest

from pilebook_reports.tables.quantities import totals_table
from schemas.results.quantities import Tally
from tests.sites import GRID, TUBE, assess, batch, inspection, remedy, site
from tests.statements import Statements, built

ONE = Tally(1, 5.5, 5.6, 1.43, 2.0)
LOTS = site(lots=[{"id": "L1", "chainage": ["K12+000", "K12+100"]}, {"id": "L2", "chainage": ["K12+100", "K12+150"]}])


def measured(settings=None, first=2, last=3, lot=None, **rows):
    return Statements().look(assess(settings, **rows), first, last, lot).sites[0]


def notes(found):
    return " ".join(note.en for note in (*found.queries, *found.notes))


def test_a_pile_counts_on_the_day_it_was_finished_and_both_ends_of_the_period_are_in_it():
    night = {"start": "2026-03-01 23:50", "end": "2026-03-02 00:10"}
    late = {"start": "2026-03-03 23:50", "end": "2026-03-04 00:10"}
    found = measured(rig_log=[built("P1", 1), built("P2", 1, **night), built("P3", 3), built("P4", 3, **late)])
    assert (found.working.previous, found.working.period) == (ONE, ONE + ONE)
    assert found.working.cumulative.piles == 3
    assert [(part.name, part.figures.period.piles) for part in found.by_day] == [("2026-03-02", 1), ("2026-03-03", 1)]


def test_only_the_last_attempt_counts():
    found = measured(rig_log=[built("P1", 1, depth_m=3), built("P1", 2, attempt=2)])
    assert (found.working.previous, found.working.payable) == (Tally(), ONE)


def test_trial_replacement_and_cancelled_piles_are_apart_from_the_working_piles():
    schedule = [
        {"pile": "P1"},
        {"pile": "P2", "status": "cancelled"},
        {"pile": "P3"},
        {"pile": "T1", "status": "trial"},
        {"pile": "B1", "replaces": "P2"},
        {"pile": "B2", "status": "replacement"},
    ]
    found = measured(piles=schedule, rig_log=[built(name, 2) for name in ("P1", "P2", "T1", "B1", "B2")])
    assert (found.working.payable, found.trial.payable, found.replacement.payable) == (ONE, ONE, ONE + ONE)
    assert (found.working.scheduled, found.cancelled) == (Tally(2, 11), ONE)
    assert "built and then cancelled, which are in none of the figures: 1 (P2)" in notes(found)


def test_design_metres_are_by_each_piles_own_design():
    change = {"ref": "C1", "from": "2026-03-03", "pile": {"length_m": 5.0}}
    settings = site(zones=[{"id": "Z", "pile": {"length_m": 4.0}}], changes=[change])
    schedule = [{"pile": "P1"}, {"pile": "P2", "zone": "Z"}, {"pile": "P3", "length_m": 3}, {"pile": "P4"}]
    found = measured(settings, piles=schedule, rig_log=[*(built(f"P{n}", 2) for n in (1, 2, 3)), built("P4", 3)])
    assert found.working.period.design_m == found.working.scheduled.design_m == 5.5 + 4 + 3 + 5


@pytest.mark.parametrize(
    ("rows", "rule", "words"),
    [
        ({"rig_log": [built("P1", 2, depth_m=5.2)]}, "log.depth", "沉管深度 5.2 m，低于限值 5.5 m"),
        ({"rig_log": [built("P1", 2, fill_m3=None)]}, "log.complete", "施工记录缺少"),
        ({"rig_log": [built("P1", 2, remark="堵管")]}, "log.remark", "堵管"),
        ({"inspections": [inspection("P1", length_m=4)]}, "length", "桩长"),
        ({"materials": [batch(GRID, strength_along_kn_m=10)]}, "process.batch", "批次 G1 不合格"),
    ],
)
def test_what_is_open_against_a_pile_holds_it_back_with_the_reason(rows, rule, words):
    found = measured(**{"rig_log": [built("P1", 2, sleeve_batch="G1")]} | rows)
    (held,) = found.held
    assert (found.working.held_back.piles, found.working.payable, found.lines) == (1, Tally(), ())
    assert held.rules == (rule,)
    assert words in held.reasons[0].zh


def test_a_closed_finding_and_an_advisory_hold_nothing_back():
    concession = remedy("P1", "log.depth", "2026-03-05", concession=True)
    found = measured(
        piles=[{"pile": "P1"}], rig_log=[built("P1", 2, depth_m=5.2), built("P1O", 2)], remedies=[concession]
    )
    assert (found.working.payable.piles, found.held) == (2, ())
    assert "not in the schedule: 1 (P1O)" in notes(found)


def test_a_failed_batch_holds_back_the_piles_that_cannot_be_ruled_out_until_it_is_remedied():
    rows = {
        "rig_log": [built("P1", 2), built("P2", 3), built("P3", 3, sleeve_batch="G2")],
        "materials": [batch(GRID, strength_along_kn_m=10, delivered="2026-03-03"), batch(GRID, batch="G2")],
    }
    found = measured(**rows)
    assert [(each.pile.pile, "does not rule out" in each.reasons[0].en) for each in found.held] == [("P2", True)]
    assert "nothing is held back for it" not in notes(found)
    assert measured(remedies=[remedy("G1", "material.sheet", "2026-03-05")], **rows).held == ()


def test_a_failure_that_is_against_no_pile_is_noted():
    found = measured(rig_log=[built("P1", 2, rig="R1")], tubes=[TUBE | {"welds_ok": False}])
    assert found.held == ()
    assert "nothing is held back for it" in notes(found)
    assert "(R1)" in notes(found)


def test_wrapped_columns_are_measured_by_their_own_rules():
    settings = site(standard="wrapped", pile={"encasement": "full", "sleeve_length_m": 6.0})
    rows = {"start": "2026-03-02", "fill_m3": 1.3, "sleeve_length_m": 6.0}
    found = measured(settings, rig_log=[rows | {"pile": "P1", "depth_m": 5.6}, rows | {"pile": "P2", "depth_m": 5}])
    assert (found.working.payable, found.held[0].pile.pile) == (Tally(1, 5.5, 5.6, 1.3, 6), "P2")


def test_a_pile_with_no_date_is_in_no_period_even_when_that_is_conceded():
    concession = remedy("P1", "log.complete", "2026-03-05", concession=True)
    found = measured(rig_log=[built("P1", 2, start=None, end=None)], remedies=[concession])
    assert (found.working.cumulative, found.undated) == (Tally(), ONE)
    assert "Add the date" in found.held[0].reasons[-1].en


def test_a_blank_is_told_and_is_no_zero():
    found = measured(rig_log=[built("P1", 2), built("P2", 2, sleeve_length_m=None)])
    assert found.blanks == {"driven_m": 0, "stone_m3": 0, "sleeve_m": 1}
    assert [line.now.sleeve_m for line in found.lines] == [2, None]
    assert "no figure for their sleeve length: 1 (P2)" in notes(found)


def test_lifts_give_the_depth_and_the_stone_that_the_log_lacks():
    lifts = [
        {
            "pile": "P1",
            "lift": n + 1,
            "from_depth_m": 5.6 - 1.4 * n,
            "to_depth_m": round(4.2 - 1.4 * n, 1),
            "fill_m3": 0.36,
        }
        for n in range(4)
    ]
    found = measured(rig_log=[built("P1", 2, depth_m=None, fill_m3=None)], lifts=lifts)
    assert found.working.period == Tally(1, 5.5, 5.6, 1.44, 2)


def test_lots_and_rigs_add_up_to_the_site_with_what_is_in_none():
    rows = {
        "piles": [{"pile": f"P{n}", "chainage": f"K12+{at:03}"} for n, at in enumerate((10, 20, 110, 190))],
        "rig_log": [built(f"P{n}", 2, rig=rig) for n, rig in enumerate(("R10", "r10", "R2", None))],
    }
    found = measured(LOTS, **rows)
    assert [(part.name, part.figures.payable.piles) for part in found.by_lot] == [("L1", 2), ("L2", 1), (None, 1)]
    assert [(part.name, part.figures.payable.piles) for part in found.by_rig] == [("R2", 1), ("R10", 2), (None, 1)]
    assert "in no lot, which count for the site alone: 1 (P3)" in notes(found)
    assert measured(LOTS, lot="L1", **rows).working == found.by_lot[0].figures


def test_a_replaced_pile_that_counts_beside_its_replacement_is_noted():
    schedule = [{"pile": "P1"}, {"pile": "P1B", "status": "replacement", "replaces": "P1"}]
    rows = {"piles": schedule, "rig_log": [built("P1", 2, depth_m=5.2), built("P1B", 3)]}
    assert "a replacement was built" not in notes(measured(**rows))
    found = measured(**rows, remedies=[remedy("P1", "log.depth", "2026-03-03")])
    assert (found.working.payable.piles, found.replacement.payable.piles) == (1, 1)
    assert "a replacement was built for them, which counts too: 1 (P1)" in notes(found)


def test_a_slipped_decimal_point_that_no_rule_fails_is_noted():
    logs = [
        built("P1", 2, depth_m=56, fill_m3=14.3),
        built("P2", 2, fill_m3=14.3),
        built("P3", 3, depth_m=7.5, fill_m3=2),
    ]
    found = notes(measured(rig_log=logs))
    assert "depth is over 2 times the design's, and counts as logged: 1 (P1)" in found
    assert "stone is over 3 times the design's, and counts as logged: 2 (P1, P2)" in found


def test_the_share_that_is_built_is_rounded_down_as_in_the_progress_report():
    schedule = [{"pile": name} for name in ("P1", "P2", "P3")]
    found = Statements().look(assess(piles=schedule, rig_log=[built("P1", 2), built("P2", 2)]), 2, 3)
    assert [row[-1] for row in totals_table(found, "en").rows][:2] == [66.6, 66.6]
