"""Deciding on unloading, and entering it, on the pages."""

import pytest

from dashboards.components.context import VisitorContext
from dashboards.pages.next_steps import monitoring_steps
from tests.monitoring.unloading.builders import both, build_settled, plate, read, status
from tests.sites import Job


@pytest.fixture
def job(copy_of):
    return Job.at(copy_of(build_settled))


def test_a_decision_against_the_answer_takes_a_reason(screen, job):
    screen.visit("monitoring", "part=unloading&where=lot:L1")
    screen.shown("K12+000 to K12+100: Do not unload yet.")
    screen.fill({"Signed by": "D", "Opinion": "go on"})
    screen.press("Record the decision")
    screen.shown("Fill in: “Party”, “Decision”.")
    screen.choose("Party", "Designer")
    screen.choose("Decision", "Agrees")
    screen.press("Record the decision")
    screen.shown("state the reason")
    screen.fill({"Reason, if you agree": "programme"})
    screen.press("Record the decision")
    assert any("programme" in row and "Conditions not met" in row for row in screen.rows)
    assert job.project.clearance("unload").decisions[0].part.end == "K12+100"


def test_the_form_for_fill_asks_before_an_undecided_unloading(screen, job):
    screen.visit("monitoring", "part=enter&kind=fill")
    screen.fill({"Time placed": "2026-10-30 08:00", "Fill height": "4"})
    screen.tick("This is unloading")
    screen.press("Save")
    screen.shown("Unloading needs the agreement")
    assert job.project.monitor()[0].stage == "preloading"
    screen.confirm()
    assert job.project.monitor()[0].stage == "unloaded"


@pytest.mark.parametrize(
    ("given", "badge", "address"),
    [
        ({"plan": {"paving_mm_month": 0.5}}, "observing", "./monitoring?site=A"),
        ({}, "incomplete", "./monitoring?site=A&part=unloading&work=unload"),
        ({"decisions": both()}, "normal", "./monitoring?site=A"),
    ],
)
def test_the_overview_is_green_only_once_unloading_is_allowed_and_agreed(given, badge, address):
    watched = status(points=[plate(), plate("T1", type="toe")], readings=read() + read("T1", lambda _: 0), **given)
    found, _, url = next(monitoring_steps(VisitorContext("en", {}, {}), watched))
    assert (found, url) == (badge, address)
