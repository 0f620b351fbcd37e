import datetime as dt
from unittest.mock import Mock

import pytest

from pilebook import LoginNeeded, Project
from pilebook.page_access import PageAccess
from pilebook.services import assessments
from pilebook.services.judging_ahead import JudgingAhead
from schemas.clock import Clock
from tests import team
from tests.sites import log


def test_sites_are_judged_once_before_they_are_asked_for_and_again_after_a_save_or_a_night(job, monkeypatch):
    built, pause = Mock(wraps=assessments.Assessment), Mock()
    monkeypatch.setattr(assessments, "Assessment", built)
    judging = JudgingAhead(pause)

    def judged_ahead():
        built.reset_mock()
        pause.reset_mock()
        judging.catch_up(job.folder)
        return built.call_count

    job.put(log("P1"))
    assert judged_ahead() == 1
    assert [each for each in job.project.check() if each.rule == "log.depth"] == []
    assert built.call_count == 1
    assert (judged_ahead(), pause.called) == (0, False)

    job.put(log("P2", depth_m=5.0))
    assert judged_ahead() == 1
    assert [each.subject for each in job.project.check() if each.rule == "log.depth"] == ["P2"]

    tomorrow = Clock().now() + dt.timedelta(days=2)
    monkeypatch.setattr(Clock, "now", lambda _: tomorrow)
    assert judged_ahead() == 1


def test_a_project_with_accounts_is_judged_ahead_and_its_results_still_need_a_login(job, monkeypatch):
    job.put(log("P1", depth_m=5.0))
    team.staff(job.project)
    JudgingAhead(Mock()).catch_up(job.folder)

    monkeypatch.setattr(assessments, "Assessment", Mock(side_effect=AssertionError("It was judged again.")))
    brief = PageAccess(team.as_user(job.folder, "viewer")).brief("A")
    assert [each.subject for each in brief.findings if each.rule == "log.depth"] == ["P1"]
    with pytest.raises(LoginNeeded):
        PageAccess(Project(job.folder)).brief("A")
