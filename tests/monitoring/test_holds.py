import pytest

from pilebook import Refusal
from pilebook_reports.tables.monitoring import events_table
from schemas.wording.words import action_word
from tests.sites import day, finished, log, monitored, series, site

pytestmark = pytest.mark.both_databases

DONE = {"date": "2026-08-01", "action": "removed and laid again", "approved_by": "Designer"}


@pytest.fixture
def held(job):
    """S1 jumps on day 1 and is still fast on day 2."""
    job.report = job.put_all(monitored() | {"readings": series("S1", 0, 14, 23) + series("T1", 0, 1, 2)})[-1]
    return job


def state(job, as_of=None):
    return job.project.monitor(as_of=as_of)[0]


def calm_and_release(job):
    job.put(*series("S1", 24, start=3))
    return job.project.release(reason="calm", at=day(3, 12))


def test_the_import_says_what_it_raises(held):
    assert [(f.subject, f.rule) for f in held.report.findings] == [("S1", "monitor.level")]
    assert [(e.start, e.last, e.level, e.rate) for e in state(held).events] == [(day(1), day(2), "alarm", 14)]


def test_only_a_release_lifts_a_hold_and_only_once_it_is_calm(held):
    with pytest.raises(Refusal, match="S1 had not read normal"):
        held.project.release(reason="looks fine")
    held.put(*series("S1", 24, start=3))
    assert state(held).hold
    with pytest.raises(Refusal, match="S1 had not read normal"):
        held.project.release(reason="back-dated", at=day(2, 12))
    change = calm_and_release(held)
    assert [state(held, when).hold for when in (day(0), day(3), day(4), None)] == [False, True, False, False]
    held.project.undo(change, reason="too soon")
    assert state(held).hold


def test_a_hold_has_a_life(held):
    stages = [state(held).holds[0].stage]
    for step in (
        held.project.acknowledge,
        lambda: held.project.explain(cause="soft pocket"),
        lambda: calm_and_release(held),
    ):
        step()
        stages.append(state(held).holds[0].stage)
    assert stages == ["raised", "acknowledged", "explained", "released"]
    assert {step.actor for step in state(held).holds[0].steps} == {"engineer"}


@pytest.mark.parametrize("how", ["revise", "void", "undo", "limit"])
def test_taking_the_reading_back_does_not_take_the_alarm_back(job, how):
    job.put_all(monitored())
    raised = job.put(*series("S1", 15, start=3))
    if how == "revise":
        job.put(*series("S1", 5, start=3), revise="mistyped")
    elif how == "void":
        job.put({"point": "S1", "time": day(3), "event": "void", "reason": "staff was tilted"})
    elif how == "undo":
        job.project.undo(raised.change, reason="wrong file")
    else:
        job.put({"point": "S1", "type": "settlement", "rate_limit_mm_d": 15})
    result = state(job)
    assert (result.points[0].level, result.hold) == ("normal", True)
    assert [(e.level, e.rate, e.withdrawn) for e in result.events] == [("alarm", 11, True)]
    job.put(*series("S1", 8, start=4))
    job.project.release(reason="a reading error")
    assert (state(job).hold, len(state(job).events)) == (False, 1)


def test_a_hold_whose_every_event_was_withdrawn_is_released_on_a_supervisors_word(job):
    job.put_all(monitored())
    job.project.undo(job.put(*series("S1", 15, 40, start=3)).change, reason="another site")
    with pytest.raises(Refusal, match="lasted until at least 2026-07-05 08:00"):
        job.project.release(reason="voided", at=day(3, 12))
    job.project.release(reason="voided")
    assert not state(job).hold


def test_a_withdrawn_event_does_not_excuse_one_that_stands(held):
    held.project.undo(held.put(*series("T1", 30, start=3)).change, reason="another site")
    with pytest.raises(Refusal, match="The hold stays: S1 had"):
        held.project.release(reason="another site")


def test_a_cause_does_not_explain_what_is_raised_afterwards(job):
    def stages():
        (hold,) = state(job).holds
        return hold.stage, [hold.stage_of(event) for event in hold.events]

    job.put_all(monitored() | {"readings": series("S1", 0, 9) + series("T1", 0, 1)})
    job.project.explain(cause="soft pocket")
    job.put(*series("S1", 18.5, start=2))
    assert stages() == ("explained", ["explained"])
    job.put(*series("T1", 9, start=2))
    assert stages() == ("raised", ["explained", "raised"])
    job.project.acknowledge()
    assert stages() == ("acknowledged", ["explained", "acknowledged"])
    job.put(*series("S1", 40, start=3))
    assert stages() == ("raised", ["raised", "acknowledged"])


def test_a_scripts_reason_stands_as_the_cause(held):
    calm_and_release(held)
    assert "stands as the cause" in next(iter(events_table(state(held).holds, "en").rows))[-1]


def test_the_history_does_not_call_a_warning_an_alarm(job):
    job.put_all(monitored() | {"readings": series("S1", 0, 9)})
    assert action_word(job.project.history()[-1].action).zh == "触发预警"


def test_a_misdated_reading_does_not_hold_the_site_until_that_day(job):
    job.put_all(monitored())
    job.project.undo(job.put({"point": "T1", "time": "2031-07-04", "value_mm": 19000}).change, reason="mistyped")
    assert state(job).hold
    job.project.release(reason="a typing error")
    assert not state(job).hold


def test_a_late_reading_from_before_the_release_holds_the_site_again(held):
    calm_and_release(held)
    held.put({"point": "T1", "time": day(1, 20), "value_mm": 30})
    assert [hold.stage for hold in state(held).holds] == ["released", "raised"]


def test_the_same_readings_again_do_not(held):
    calm_and_release(held)
    held.put(*series("S1", 0, 14, 23, 24, 25))
    assert not state(held).hold


def test_a_destroyed_point_needs_a_reason_and_a_replacement(held):
    held.put({"point": "S1", "type": "settlement", "retired": "2026-07-04", "retired_reason": "hit by a roller"})
    with pytest.raises(Refusal, match="retire the point"):
        held.project.release(reason="destroyed")
    held.put({"point": "T1", "type": "toe", "replaces": "S1"})
    with pytest.raises(Refusal, match="of its type"):
        held.project.release(reason="destroyed")
    held.put({"point": "S1a", "type": "settlement", "replaces": "s1"})
    held.project.release(reason="destroyed")
    assert [reason("en") for reason in state(held).reasons] == ["Never read: S1a.", "Overdue: T1."]


def test_work_during_a_hold_keeps_the_site_from_acceptance_until_remedied(held):
    held.put_all(finished())
    held.put(
        {"time": day(0, 14), "height_m": 0.3},
        {"time": day(2, 14), "height_m": 0.6},
        {"time": day(3, 14), "height_m": 0.9},
    )
    assert "on hold" in held.project.accept()[0].reasons[0]("en")
    calm_and_release(held)
    (finding,) = [f for f in state(held).findings if f.status == "fail"]
    assert (finding.rule, finding.subject, held.project.accept()[0].verdict) == (
        "monitor.fill_during_hold",
        "2026-07-03T14:00:00",
        "incomplete",
    )
    held.project.remedy(finding.subject, rule=finding.rule, **DONE)
    assert held.project.accept()[0].verdict == "accepted"


def test_a_pile_built_during_a_hold(held):
    report = held.put(log(start=day(0), end=None), log("P2", start=day(2), end=None))
    assert [(f.subject, f.rule) for f in report.findings] == [("P2", "monitor.piling_during_hold")]


def test_a_remedy_does_not_answer_for_driving_the_pile_again_during_a_hold(held):
    def status():
        return held.project._session.assessment("A").table["status"].tolist()

    held.put(log(start=day(2), end=None))
    assert status() == ["fail"]
    held.project.remedy("P1", rule="monitor.piling_during_hold", **DONE)
    held.put(log(start=day(2), end=None, operator="filled in later"))
    assert status() == ["closed"]
    held.put(log(start=day(3), end=None, attempt=2))
    assert status() == ["fail"]


def test_a_pile_that_only_its_trace_dates_to_a_hold(held):
    def trace(pile, when):
        return [
            {"pile": pile, "time": f"{when:%Y-%m-%d %H:%M}:0{n}", "depth_m": n / 10, "current_a": 60} for n in range(5)
        ]

    held.put(log("P1", start=None, end=None), log("P2", start=day(0), end=None))
    held.put(*trace("P1", day(2)), *trace("P2", day(0)), *trace("P3", day(3)), *trace("P4", day(0)), kind="rig_trace")
    assert [f.subject for f in state(held).findings if f.rule == "monitor.piling_during_hold"] == ["P1", "P3"]


def test_registering_a_point_or_tightening_a_limit_raises_what_was_already_read(job):
    job.put(*series("S1", 0, 7))
    job.put(*monitored()["points"])
    assert not state(job).hold
    settings = job.project.settings.to_dict()
    settings["sites"][0]["monitoring"] = {"settlement_mm_d": 6}
    job.project.configure(settings)
    assert job.project.history()[-1].action == "alarm"


@pytest.mark.parametrize("later", ["settings", "retired"])
def test_a_remedy_for_lacking_instruments_does_not_answer_for_a_later_lack(job, later):
    def lacks():
        return [finding.open for finding in state(job).findings if finding.rule == "monitor.instruments"]

    def configure(**plan):
        job.project.configure({"name": "Test", "sites": [site(monitoring=plan)]}, reason="review")

    job.put_all(monitored())
    configure(near_structures=True)
    job.project.remedy("A", rule="monitor.instruments", **DONE)
    assert lacks() == [False]
    if later == "settings":
        configure(near_structures=True, important=True)
    else:
        job.put({"point": "T1", "type": "toe", "retired": "2026-08-02"}, kind="points")
    assert lacks() == [True]
    job.project.remedy("A", rule="monitor.instruments", **DONE | {"date": "2026-08-03"})
    assert lacks() == [False]
