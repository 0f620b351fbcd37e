import json

import pytest

from tests.pilebook.services.test_narrowing import build_held, build_on_day_2, narrow
from tests.sites import Job


@pytest.fixture
def job(copy_of):
    return Job.at(copy_of(build_held))


def test_the_form_shows_what_it_would_clear_before_it_saves(job, screen):
    build_on_day_2(job, "P11")
    screen.visit("monitoring")
    assert "S2 (K12+180)" in screen.text
    typed = {"First chainage": "K12+150", "Last chainage": "K12+170", "From when": "2026-07-02 12:00"}
    screen.fill(typed | {"Why work may go on": "local"})
    screen.press("Preview the narrowing")
    assert "leaves out S2" in screen.text
    screen.fill({"Last chainage": "K12+200"})
    screen.press("Preview the narrowing")
    assert "1 (P11)" in screen.text and job.project.monitor()[0].held_extent is None
    screen.press("Confirm and save")
    assert job.project.monitor()[0].held_extent.start == "K12+150"
    assert "K12+000–K12+150, outside the hold" in screen.text


def test_the_other_pages_show_the_stretch(job, screen):
    narrow(job)
    for name in ("overview", "rig"):
        screen.visit(name)
        assert "Stop work on K12+150–K12+200" in screen.text
    screen.visit("monitoring", "lot=L2")
    assert any("Lot L2" in row and "the hold reaches it" in row for row in screen.rows)
    screen.visit("lots", "lot=L1")
    assert "clear of this lot" in screen.text
    screen.visit("piles")
    plan = json.loads(screen.app.get("plotly_chart")[0].proto.spec)
    (band,) = (shape for shape in plan["layout"]["shapes"] if shape["type"] == "rect")
    assert (band["x0"], band["x1"]) == (12150, 12200)
