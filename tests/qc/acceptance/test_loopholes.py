"""Ways in which a failure could slip away, or absent work could pass. The order of entry matters in most."""

import pytest

from pilebook import ImportRefusal
from tests.sites import SITE, assess, finished, log, probe, remedy, site

WEAK = {"pile": "P10", "date": "2026-06-01", "type": "pile", "capacity_kn": 40}
DONE = {"action": "treated", "approved_by": "Designer"}


def verdict(settings=None, remedies=(), **more):
    tables = finished()
    return assess(
        settings, remedies=remedies, **{k: tables.get(k, []) + more.get(k, []) for k in tables | more}
    ).acceptance


@pytest.mark.parametrize("rule", ["log.overfill", "pile_capacity"])
def test_a_back_dated_remedy_does_not_turn_a_failure_into_an_early_test(rule):
    assert verdict(load_tests=[WEAK], remedies=[remedy("P10", rule, "2026-05-31")]).verdict == "rejected"


def test_a_test_too_soon_after_a_recorded_treatment_is_early(job):
    job.put(log("P10"))
    job.project.remedy("P10", rule="log.depth", date="2026-05-31", **DONE)
    job.put(WEAK)
    assert [result.standing for result in job.project.accept()[0].item("pile_capacity").all_results] == ["early"]


def test_driving_the_pile_again_on_the_day_it_failed_does_not_erase_the_failure():
    again = log("P10", attempt=2, start="2026-06-01 15:00", end=None)
    assert verdict(load_tests=[WEAK], rig_log=[again]).verdict == "rejected"


def test_a_test_dated_after_today_cannot_pass(job):
    job.put_all({"rig_log": [log()], "dpt": probe("P1", "2099-01-01")})
    item = job.project.accept()[0].item("density")
    assert item.tested == 0
    assert "dated after today" in item.reasons[0]("en")


def test_a_remedy_answers_only_for_the_value_that_was_on_record(job):
    job.put(log(depth_m=5.4, current_a=None))
    job.project.remedy("P1", rule="log.depth", date="2026-04-01", concession=True, **DONE)
    job.put(log(depth_m=5.4))
    assert [f.open for f in job.project.check()] == [False]
    job.put(log(depth_m=5.0), revise="measured again")
    assert [f.open for f in job.project.check() if f.rule == "log.depth"] == [True]


def test_fifty_blows_over_a_metre_are_not_refusal():
    row = {"pile": "P1", "date": "2026-06-01", "depth_m": 1, "blows": 50, "penetration_mm": 1000}
    assert assess(rig_log=[log()], dpt=[row]).acceptance.item("density").tested == 0


def test_a_capacity_in_the_wrong_column_is_refused(job):
    with pytest.raises(ImportRefusal, match="other type's column"):
        job.put(WEAK | {"type": "composite"})


def test_a_cushion_failure_is_retested_at_its_own_spot():
    spot = {"chainage": "K12+020", "as_designed": True}
    thin = spot | {"offset_m": -8, "date": "2026-07-01", "thickness_mm": 100}
    for offset, status in ((8, "fail"), (-8, "pass")):
        retest = spot | {"offset_m": offset, "date": "2026-07-09", "thickness_mm": 400}
        result = verdict(cushion=[thin, retest], remedies=[remedy("K12+020", "cushion", "2026-07-05")])
        assert result.item("cushion").status == status


def test_an_older_pile_cannot_stand_in_for_a_retest():
    more = {"piles": [{"pile": "Q", "replaces": "P10"}], "rig_log": [log("Q")]}
    tests = [WEAK, WEAK | {"pile": "Q", "date": "2026-06-05", "capacity_kn": 99}]
    assert (
        verdict(load_tests=tests, remedies=[remedy("P10", "pile_capacity", "2026-06-02")], **more).verdict == "rejected"
    )


def test_a_replacement_is_as_long_as_the_pile_it_replaces():
    schedule = [{"pile": "P0", "length_m": 9, "status": "cancelled"}, {"pile": "P1", "replaces": "P0"}]
    assert [(f.rule, f.limit) for f in assess(piles=schedule, rig_log=[log()]).findings] == [("log.depth", 9)]


def test_a_pile_cancelled_without_a_notice_shows():
    schedule = [{"pile": "P1"}, {"pile": "P2", "status": "cancelled"}]
    assert [(f.subject, f.rule) for f in assess(piles=schedule, rig_log=[log()]).findings] == [
        ("P2", "record.cancelled")
    ]


def test_a_zone_that_the_schedule_never_names_holds_the_verdict():
    assert verdict(site(zones=[{"id": "deep", "pile": {"length_m": 9}}])).verdict == "incomplete"


def test_failures_removed_by_new_settings_show(job):
    job.put(log(depth_m=5.4))
    job.project.configure({"name": "Test", "sites": [site(pile={"length_m": 5})]})
    assert job.findings() == [("A", "record.settings", "advisory")]
    job.project.configure({"name": "Test", "sites": [SITE]})
    assert job.findings() == [("P1", "log.depth", "fail")]


@pytest.mark.parametrize("depths", [[(5.6, 4.6)], [(5.6, 4.6), (1, 0)]])
def test_lifts_that_cover_part_of_a_pile_do_not_fill_its_blanks(depths):
    lifts = [
        {"pile": "P1", "lift": n, "from_depth_m": a, "to_depth_m": b, "dwell_s": 40} for n, (a, b) in enumerate(depths)
    ]
    assert [f.rule for f in assess(rig_log=[log(dwell_s=None)], lifts=lifts).findings] == [
        "log.complete",
        "record.lifts",
    ]


def test_zero_current_is_no_measurement():
    assert [(f.rule, f.status) for f in assess(rig_log=[log(current_a=0)]).findings] == [("log.complete", "missing")]
