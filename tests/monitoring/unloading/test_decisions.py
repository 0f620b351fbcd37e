"""Unloading and paving against the parties' decisions."""

import pytest

from schemas.results.monitoring import Alarm, HoldStep
from schemas.results.unloading import Part
from tests.monitoring.unloading.builders import FULL, assessed, both, curve, decision, read, status, unload
from tests.sites import day

PAVE = {"time": day(305), "event": "pave"}


def found(decisions=(), fill=None, **more):
    findings = assessed(decisions=decisions, fill=fill or [FULL, unload()], **more).decisions.findings
    return [(each.rule.removeprefix("monitor."), each.shown_as) for each in findings]


@pytest.mark.parametrize(
    "decisions",
    [
        [],
        [decision("designer")],
        [decision("designer"), decision("designer")],
        both(302),
        both(work="pave"),
        both(part=Part(None, "K12+000", "K12+100")),
        [*both(299), decision("supervisor", agrees=False)],
        [*both(299), decision("supervisor", agrees=False, part=Part(None, "K12+000", "K12+100"))],
    ],
)
def test_unloading_needs_both_agreements_beforehand(decisions):
    assert found(decisions) == [("unloaded_undecided", "fail")]


def test_agreed_work_raises_nothing_and_paving_needs_its_own_decision():
    assert found(both()) == found(both(301)) == []
    assert found(both(), [FULL, unload(), PAVE]) == [("paved_undecided", "fail")]
    assert found(both() + both(304, "pave"), [FULL, unload(), PAVE]) == []


def test_several_lifts_are_one_finding_which_reaches_the_handover():
    monitoring = assessed(fill=[FULL, unload(height_m=4.6), unload(302)])
    (finding,) = (each for each in monitoring.shortfalls if each.rule == "monitor.unloaded_undecided")
    assert finding in monitoring.status(day(303)).findings


def test_a_decision_entered_after_the_work_is_a_doubt():
    assert found(both(recorded=day(302))) == [("decision_late", "doubt")]


def test_new_fill_overtakes_a_decision():
    fill = [FULL, {"time": day(290), "thickness_m": 0.2}, unload()]
    assert found(both(280), fill) == [("unloaded_undecided", "fail")]
    assert found(both(280) + both(300), fill) == []


def test_a_warning_overtakes_a_decision():
    result = status(decisions=both(280), readings=read(values=lambda n: curve(n) + 200 * (n > 285)))
    assert "overtaken by the warning" in result.unloading.undecided[0]("en")


def test_a_stretch_covers_the_sections_in_it():
    decisions = both(part=Part(None, "K12+050", "K12+150"))
    assert found(decisions, [FULL, unload(section="K12+100")]) == []
    assert found(decisions, [FULL, unload(section="K12+200")]) == [("unloaded_undecided", "fail")]
    before = assessed(decisions=decisions).decisions.before_recording
    assert [len(before("unload", section, day(301))) for section in ("K12+100", "K12+200", "")] == [0, 2, 2]


def test_emergency_unloading_is_not_blamed():
    assert found(fill=[FULL | {"height_m": 3}, unload(5, 2)]) == []
    assert found(readings=read(values=lambda n: curve(n) + 200 * (n > 295))) == []


@pytest.mark.parametrize(
    ("unloaded", "released", "is_blamed"),
    [
        (day(301, 10), day(301, 10.1), False),
        (day(301, 10), day(301, 10.01), True),
        (day(301, 0), day(301, 9), True),
        (day(301, 0), day(302, 9), False),
    ],
    ids=["minutes before", "the same minute", "the same day, with no hour", "the day before, with no hour"],
)
def test_emergency_unloading_must_be_shown_to_precede_the_release(unloaded, released, is_blamed):
    findings = found(
        fill=[FULL, unload(time=unloaded)],
        readings=read(values=lambda n: curve(n) + 200 * (n > 285)),
        alarms=[Alarm("S1", day(290), day(290), "alarm", 21, "mm", 2, day(290))],
        steps=[HoldStep("released", released, "calm", change=1000)],
    )
    assert findings == [("unloaded_undecided", "fail")] * is_blamed


def test_agreeing_against_the_answer_shows_and_changes_nothing():
    result = status(100, readings=read(days=range(0, 101, 10)), decisions=both(100, outcome="no", reason="programme"))
    assert (result.may_unload, result.unloading.decided) == (False, True)
    assert sum("programme" in each.message("en") for each in result.findings) == 2
