"""The Overview of several sites."""

import re

import pytest
import streamlit as st

from dashboards.pages.next_steps import work_steps
from tests.papers import docx_text
from tests.progress_sites import build_contract
from tests.sites import Job, log, site


@pytest.fixture
def job(copy_of):
    return Job.at(copy_of(build_contract))


def test_like_steps_are_grouped_with_the_gravest_first_and_none_is_lost(screen, job):
    settings = job.project.settings.to_dict()
    settings["sites"] += [site(id=f"N{n}", name="<b>x</b>") for n in range(3)]
    job.project.configure(settings)
    screen.visit("overview")
    assert "open failure" not in screen.text
    job.put(log("P15", depth_m=5.0), site="B")
    screen.redraw()
    steps = re.search('<div class="actions">.*', screen.markup)[0]
    screen.shown("All of site A ✕ Fails B: Piles with an open failure: 1")
    screen.shown("2 more like it: N1, N2")
    assert steps.count("Upload the first rig log") == 3
    assert "Show the other" in steps
    assert "<b>x</b>" not in screen.markup
    screen.tab("sites")
    assert len(screen.rows) == 5
    screen.follow("B Ramp")
    screen.shown("15 of 34 piles logged")
    screen.follow("The whole contract")
    screen.shown("To do")


def test_the_strip_the_output_and_the_report_are_on_the_page(screen, job, monkeypatch):
    screen.visit("overview")
    screen.shown("24 / 54")
    assert 'title="K12+000–K12+100: L1 Piles pass"' in screen.markup
    screen.tab("output")
    assert (screen.charts, len(screen.rows)) == (1, 8)
    screen.visit("overview", "part=report&span=month&covers=site&site=A&lot=L1")
    text = docx_text(screen.downloaded("Word"))
    assert "Monthly progress report" in text
    assert "To its end, 10 of 10 were built (100%)." in text
    monkeypatch.setattr("pilebook.Project.damaged", True)
    screen.visit("overview")
    assert "L1 Piles pass" not in screen.markup
    screen.shown("Not to be relied on")


def test_the_planned_day_is_typed_in_the_settings_and_shows_on_the_overview(screen, job):
    screen.visit("settings", "part=project", lang="zh")
    screen.fill({"成桩计划完工日期": "月底"})
    screen.press("保存名称")
    screen.shown("须为日期")
    screen.fill({"成桩计划完工日期": "2026-01-31"})
    screen.press("保存名称")
    screen.visit("history", lang="zh")
    screen.shown("成桩计划完工日期：– → 2026-01-31")
    screen.visit("overview", lang="zh")
    screen.shown("计划完工日 2026-01-31 已过。")


def test_a_step_on_the_whole_site_says_what_is_lacking_and_not_the_sites_id(screen, job):
    job.put({"pile": "T1", "status": "trial"}, kind="piles", site="A")
    lacking = job.project.trial("A").reasons[0]
    screen.visit("overview")
    screen.shown(f"A: Trial piles: {lacking.en}")


def test_while_a_site_is_being_judged_the_list_says_so_and_no_progress_is_drawn(draw, job, monkeypatch):
    def stopping_at_b(page, site):
        if site == "B":
            st.stop()
        return work_steps(page, site)

    monkeypatch.setattr("dashboards.pages.priorities.work_steps", stopping_at_b)
    app = draw(job.folder, "overview", {"lang": "en"})
    markup = "".join(each.proto.body for each in app.main.get("html"))
    assert app.main.get("progress")[0].proto.text.startswith("Sites looked at: 1 of 2. The list is not complete yet")
    assert "<b>A: </b>" in markup
    assert "<b>B: </b>" not in markup
    assert "Sites accepted" not in markup
