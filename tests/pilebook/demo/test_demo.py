from pathlib import Path

import numpy as np
import pytest

from pilebook import ImportRefusal, Refusal
from pilebook.demo import build_demo

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return build_demo(tmp_path_factory.mktemp("demo"))


def test_one_site_is_part_way_and_one_is_accepted(demo):
    large, small, *_ = demo.accept()
    assert (large.verdict, small.verdict) == ("incomplete", "accepted")
    assert (demo.handover("A").ready, demo.handover("B").ready) == (False, True)
    assert 13_500 < large.piles < 14_500
    assert 0.01 < len({finding.subject for finding in demo.check("A")}) / large.built < 0.05


def test_the_large_site_has_lots_in_each_state_a_design_change_and_a_curve(demo):
    lots = demo.accept("A")[0].lots
    assert [(lot.handover.state, lot.piles_verdict, lot.verdict) for lot in lots[:5]] == [
        ("accepted", "accepted", "accepted"),
        ("building", "incomplete", "incomplete"),
        ("requested", "accepted", "incomplete"),
        ("building", "incomplete", "incomplete"),
        ("returned", "incomplete", "incomplete"),
    ]
    log = demo.records("rig_log", lot="L12")
    assert (log["depth_m"] > 6).groupby(log["start"] >= "2026-04-24").mean().round(1).tolist() == [0, 1]
    line = demo.records("centreline", "A")
    bearings = np.degrees(np.arctan2(line["east_m"].diff(), line["north_m"].diff()))
    assert bearings.iloc[[1, -1]].round().tolist() == [72, 88]


def test_one_hold_was_released_and_one_is_open_today(demo):
    _, preloading, filling, *_ = demo.monitor()
    assert [hold.stage for hold in filling.holds] == ["released", "raised"]
    assert not [point for point in filling.points + preloading.points if point.overdue]
    assert filling.findings == preloading.findings == ()
    assert all(each.paving_from for each in demo.forecast("B"))


def test_one_site_under_surcharge_may_be_unloaded_and_the_bridge_head_not_yet(demo):
    sites = demo.monitor()[3:]
    assert [(each.stage, each.may_unload, each.findings) for each in sites] == [
        ("preloading", True, ()),
        ("preloading", False, ()),
    ]
    assert [each.sections[0].surcharge_m for each in sites] == [0.9, 0.9]
    assert demo.settlement("E")[0].gradients[0].middle_pct > 0.4
    assert demo.forecast("E", point="E2-S1")[0].prediction.final_mm == pytest.approx(307, abs=10)


def test_a_statement_is_issued_and_the_next_has_released_piles_and_an_adjustment(demo):
    large = demo.quantities().sites[0]
    assert {line.cause for line in large.lines} == {"built", "released", "held"}
    assert [each.status for each in large.materials] == ["within", "within"]


def test_one_rig_drifts(demo):
    too_fast = [finding.subject for finding in demo.check("A") if finding.rule == "log.extract_speed"]
    assert set(demo.records("rig_log", "A").set_index("pile").loc[too_fast, "rig"]) == {"R3"}


def test_the_example_logs_do_what_their_names_say(demo):
    with pytest.raises(ImportRefusal) as refusal:
        demo.import_files(*sorted(EXAMPLES.glob("2026-*")), dry_run=True)
    sound, short, bad = refusal.value.reports
    assert (sound.added, sound.findings) == (26, ())
    assert [(f.subject, f.rule, f.value, f.source.row) for f in short.findings] == [("P094-39", "log.depth", 5.21, 10)]
    assert [problem.cell for problem in bad.problems] == ["F4"]


def test_the_demo_is_seeded(demo):
    name = "2026-04-27_R1_sound.csv"
    assert (demo.path / "try-these" / name).read_bytes() == (EXAMPLES / name).read_bytes()


def test_a_real_project_is_left_alone(job, demo):
    assert len(build_demo(demo.path).history()) == len(demo.history())
    with pytest.raises(Refusal, match="real project"):
        build_demo(job.folder)
