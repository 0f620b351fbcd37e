"""The parties' decisions on unloading, in a stored project."""

import json

import pytest

from pilebook import Project, Refusal
from pilebook.cli.app import run
from pilebook.services.session import Session
from pilebook.services.since.signature import reasons_to_sign_again
from pilebook_reports.tables.imports import change_summary
from tests.monitoring.unloading.builders import build_settled, unload
from tests.sites import Job, day

pytestmark = pytest.mark.both_databases
DAY = day(120).date()


@pytest.fixture
def job(copy_of):
    return Job.at(copy_of(build_settled))


def agree(project, party="designer", **more):
    return project.decide("unload", **{"party": party, "opinion": "agreed", "date": DAY} | more)


def still_open(project):
    return [each for each in project.monitor(as_of=day(122))[0].findings if each.open and "undecided" in each.rule]


def test_a_decision_keeps_the_answer_of_its_day_and_can_be_undone(job):
    project = job.project
    with pytest.raises(Refusal, match="state the reason"):
        agree(project, date=day(40).date())
    early = agree(project, date=day(40).date(), reason="programme")
    made = agree(project, "supervisor")
    answer = project.clearance("unload", as_of=DAY)
    assert [(each.outcome, each.reason) for each in answer.decisions] == [("no", "programme"), ("yes", None)]
    assert (answer.decisions[0].unmet[0].zh, answer.decided) == (early.unmet[0].zh, True)
    assert "不具备条件" in change_summary(next(c for c in project.history() if c.id == early.change)).zh
    project.undo(made.change, reason="slip")
    assert not project.clearance("unload", as_of=DAY).decided
    session = Session(job.folder, actor="engineer", user=None, password=None, token=None)
    assert "Withdrawn: Decision" in reasons_to_sign_again(session, "A", made.change, day=DAY)[0].en


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"party": None}, "Name the party"),
        ({"opinion": " "}, "is empty"),
        ({"date": "2999-01-01"}, "future"),
        ({"section": "nowhere"}, "no section"),
        ({"stretch": ("K12+000", "K99+000")}, "no stretch"),
        ({"section": "K12+100", "lot": "L1"}, "only one"),
    ],
)
def test_a_decision_that_makes_no_sense_is_refused(job, given, words):
    with pytest.raises(Refusal, match=words):
        agree(job.project, **given)


def test_a_decision_is_not_recorded_twice(job):
    agree(job.project)
    with pytest.raises(Refusal, match="already on record"):
        agree(job.project)


def test_undecided_unloading_holds_up_the_handover_until_a_remedy(job):
    project = job.project
    job.put(unload(121))
    (finding,) = still_open(project)
    assert "Unloaded without a decision" in json.dumps(project.handover("A").to_dict())
    with pytest.raises(Refusal, match="count for nothing"):
        agree(project, date=day(122).date())
    project.remedy(finding.subject, rule=finding.rule, date=day(122).date(), action="reviewed", approved_by="D")
    assert still_open(project) == []
    assert "Unloaded without a decision" not in json.dumps(project.handover("A").to_dict())


def test_decisions_made_on_paper_are_entered_and_checked(job, tmp_path):
    project = job.project
    job.put(unload(121))
    assert [agree(project, party, date=day(121).date()).outcome for party in ("designer", "supervisor")] == ["yes"] * 2
    (doubt,) = project.doubts()
    assert (doubt.rule, still_open(project)) == ("monitor.decision_late", [])
    project.answer(doubt.subject, rule=doubt.rule, reason="seen the minutes")
    assert project.doubts() == []
    project.backup(tmp_path / "backup")
    restored = Project.restore(tmp_path / "backup", tmp_path / "restored")
    assert len(restored.clearance("unload").decisions) == 2


def test_the_command_shows_and_records_for_a_lot(job, capsys):
    def cli(*arguments):
        status = run(["--project", str(job.folder), "--lang", "en", *arguments])
        return status, "".join(capsys.readouterr())

    show = ("decide", "unload", "--lot", "L1", "--date", str(DAY))
    status, words = cli(*show)
    assert (status, "K12+000 to K12+100: The conditions for unloading are met" in words) == (1, True)
    assert cli(*show, "--opinion", "fine")[0] == 2
    for party in ("designer", "supervisor"):
        assert cli(*show, "--agree", "--party", party, "--opinion", "fine")[0] == 0
    assert cli(*show)[0] == 0
    for lot, decided in (("L1", True), ("L2", False)):
        (site,) = json.loads(cli("monitor", "--lot", lot, "--as-of", str(DAY), "--json")[1])["sites"]
        assert (site["may_unload"], site["unloading"]["decided"]) == (True, decided)
