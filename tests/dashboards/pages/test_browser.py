import io
import re

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from dashboards.frame import PAGES
from pilebook import Upload
from pilebook.demo import as_csv as frame_as_csv
from pilebook.demo.synthetic import DESIGN
from pilebook.demo.synthetic_monitoring import Section
from tests.dashboards.screen import Screen
from tests.dashboards.steps import (
    address,
    downloaded,
    drop,
    fill,
    press,
    shown,
    text_of,
    turn_to,
    visit,
)
from tests.sites import Job, as_csv, finished, log, monitored, series, site

HOSTILE = "![x](http://127.0.0.1:9/x)<b>1</b>"


def test_a_bad_file_comes_back_marked_and_a_revision_asks_why(page, job):
    job.put(log(depth_m=5.4))
    visit(page, address(job, "upload"))
    drop(page, as_csv([log("P2", dwell_s="about 45")], "bad.csv"), as_csv([log()], "corrected.csv"))
    shown(page, "is only approximate")
    expect(page.get_by_role("button", name="Save")).to_be_disabled()
    marked = openpyxl.load_workbook(io.BytesIO(downloaded(page, "bad cells marked"))).active
    assert "approximate" in marked["H2"].comment.text
    fill(page, {"Reason for changing": "mistyped"})
    page.keyboard.press("Enter")
    press(page, "Save 1 of 2 files")
    shown(page, "1 revised")
    shown(page, "Not saved")
    assert job.findings() == [("P1", "record.revised", "advisory")]

    page.get_by_text("or undo a change").click()
    fill(page, {"Reason for undoing": "it was right"})
    press(page, "Undo this change")
    shown(page, "Change 3 is undone")
    assert job.findings() == [("P1", "log.depth", "fail")]


def test_a_corrected_mapping_is_remembered(screen, job):
    screen.visit("upload")
    screen.drop(as_csv([{"ID_7": "P1", "CH1": 540}]))
    screen.shown("No table with known headings")
    screen.choose("Column A", "Pile")
    screen.choose("Column B", "Depth (cm)")
    screen.press("Read it this way")
    screen.shown("Depth is 5.4 m")
    screen.press("Save")
    screen.shown("Saved.")
    job.put({"ID_7": "P2", "CH1": 560})
    assert job.project.records("rig_log")["depth_m"].tolist() == [5.4, 5.6]


def test_a_page_whose_server_has_stopped_says_so_in_its_own_language(page, job):
    page.add_init_script(
        "WebSocket = class extends WebSocket { constructor(...a) { super(...a); window.line = this } }"
    )
    visit(page, address(job, "history").replace("lang=en", "lang=zh"))
    page.route("**/_stcore/**", lambda route: route.abort())
    page.evaluate("line.close()")
    expect(page.get_by_role("dialog").get_by_text("Connection error")).to_be_attached()
    assert page.get_by_role("dialog").inner_text() == ""
    assert "连接不上 Pilebook" in page.get_by_role("dialog").evaluate("box => getComputedStyle(box, '::after').content")


def with_a_short_pile(job):
    tables = finished()
    tables["piles"] = [row | {"chainage": f"K12+{n:03}", "offset_m": n % 2} for n, row in enumerate(tables["piles"])]
    tables["rig_log"][7]["depth_m"] = 5.4
    job.put_all(tables)


def test_the_plan_shows_a_new_failure_and_a_click_on_it_opens_that_pile_and_no_neighbour(page, job):
    with_a_short_pile(job)
    job.put({"pile": "Beside", "chainage": "K12+007.02", "offset_m": 1}, kind="piles")
    visit(page, address(job, "piles"))
    failing = page.locator(".st-key-plan .scatterlayer .trace").last.locator(".point")
    expect(failing).to_have_count(1)
    job.put(log("P9", depth_m=5.4), revise="measured again")
    turn_to(page, address(job, "piles", "&rig=all"))
    expect(failing).to_have_count(2)
    expect(page.locator(".st-key-plan .modebar-btn").first).to_have_attribute("data-title", "Whole plan")
    page.locator(".st-key-plan").scroll_into_view_if_needed()
    box = failing.first.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    shown(page, "Actual beside limit")
    assert "pile=P8" in page.url


def test_a_plan_is_drawn_anew_when_only_a_piles_place_has_changed(page, job):
    piles = [{"pile": f"N{n}", "chainage": f"K12+0{n}0", "offset_m": n} for n in range(3)]
    job.put(*piles, kind="piles")
    visit(page, address(job, "piles"))
    middle = page.locator(".st-key-plan .scatterlayer .point").nth(1)
    before = middle.get_attribute("transform")
    job.put(piles[1] | {"offset_m": 0.2}, kind="piles", revise="surveyed again")
    turn_to(page, address(job, "piles", "&rig=all"))
    expect(middle).not_to_have_attribute("transform", before)
    expect(middle).to_be_visible()


def test_the_dots_of_a_large_plan_stand_on_their_piles_and_answer_the_legend_and_a_click(page, job):
    # A block of 3,100 piles, and one that stands alone at the far corner.
    piles = [{"pile": f"N{n}", "chainage": f"K12+{n // 62:03}", "offset_m": n % 62 - 31} for n in range(3100)]
    job.put_all({"piles": [*piles, {"pile": "<b>Far</b>", "chainage": "K12+090", "offset_m": 35}]})
    visit(page, address(job, "piles"))
    dots = page.locator(".st-key-plan .shapelayer path")
    expect(dots).to_have_css("stroke-linecap", "square")
    assert dots.get_attribute("d").count("M") == 3101
    assert page.locator(".st-key-plan canvas").count() == 0
    for count in (0, 1):
        page.locator(".st-key-plan .legendtoggle").click()
        expect(dots).to_have_count(count)
    page.locator(".st-key-plan").scroll_into_view_if_needed()
    box = dots.bounding_box()
    x, y = box["x"] + box["width"] - 1, box["y"] + box["height"] - 1
    page.mouse.move(x, y)
    expect(page.locator(".st-key-plan .hovertext")).to_contain_text("<b>Far</b>")
    # `click` would move again, and Plotly drops the pile if it gets round to that move while the button is down.
    page.mouse.down()
    page.mouse.up()
    page.wait_for_url(re.compile("pile=%3Cb%3EFar"))


def test_a_remedy_closes_a_failure_and_leads_to_the_handover(screen, job):
    with_a_short_pile(job)
    screen.visit("pile", "pile=P8")
    screen.fill({"What was done": "driven again", "Approved by": "Designer"})
    screen.press("Record the remedy")
    screen.shown("The remedy is recorded")
    screen.visit("acceptance")
    screen.shown("Do not sign yet. The quality is accepted")

    screen.visit("handover")
    screen.shown("Items not complete: 7 of 10")
    screen.drop(Upload("drawings.pdf", b"%PDF"))
    screen.press("Attach")
    screen.shown("drawings.pdf")
    screen.shown("Items not complete: 6 of 10")
    listed = openpyxl.load_workbook(io.BytesIO(screen.downloaded("Download the list"))).active
    assert "drawings.pdf" in [cell for row in listed.values for cell in row]


def fill_with_hostile_text(job):
    job.project.configure(job.project.settings.to_dict() | {"name": HOSTILE})
    job.put_all(finished() | monitored())
    job.put({"point": HOSTILE, "type": "toe"})
    job.put(*series(HOSTILE, 0, 9))
    job.put(log(HOSTILE, depth_m=5.4, rig=HOSTILE), name=f"{HOSTILE}.csv")


@pytest.mark.parametrize("filled", [False, True])
def test_every_page_draws_in_both_languages(tmp_path, draw, filled):
    job = Job(tmp_path / "project")
    if filled:
        fill_with_hostile_text(job)
    for name, (label, _, _) in PAGES.items():
        for lang in ("en", "zh"):
            app = draw(job.folder, name, {"lang": lang, "pile": "P1"})
            assert re.findall("<h1>(.*?)</h1>", text_of(app.main)) == [label(lang)]
            assert not re.search("could not be finished|未能完整显示", text_of(app)), name
            assert not app.exception


def test_every_page_keeps_users_text_as_text(page, job):
    fill_with_hostile_text(job)
    visit(page, address(job, "settings"))
    for name, (label, _, _) in PAGES.items():
        turn_to(page, address(job, name, "&pile=P1"))
        main = page.get_by_test_id("stMain")
        expect(main.locator("h1")).to_have_text(label.en)
        assert "could not be finished" not in main.inner_text(), name
        assert main.locator("img[alt=x]").count() == 0
    turn_to(page, address(job, "piles"))
    page.get_by_role("link", name=HOSTILE).first.click()
    shown(page, f"{HOSTILE}.csv, row 2")


def test_settings_and_zones_are_saved_from_their_forms(screen, job):
    screen.visit("settings")
    screen.choose("Crews measure depth from", "The working platform")
    screen.fill({"Platform height": "0.5"})
    screen.press("Save the site")
    screen.shown("The settings are saved")
    assert job.project.history()[-1].detail["differences"].keys() == {"A.depth_datum", "A.platform_height_m"}
    for part, text in {"limits": "shall be ≥ 5.5 m", "project": "These names head", "zones": "A zone"}.items():
        screen.tab(part)
        screen.shown(text)
    screen.fill({"Zone id": "south"})
    screen.choose("Soil", "Sand")
    screen.press("Save the zone")
    screen.shown("The settings are saved")
    assert job.project.settings.site().in_zone("south").soil_class == "sand"


def test_a_typed_reading_raises_a_hold_that_is_later_released(screen, job):
    def enter(value, time):
        screen.visit("monitoring", "part=enter")
        screen.fill({"Time read": time, "Cumulative movement": value})
        screen.press("Save")

    job.put_all(monitored())
    enter("20", "2026-07-04 08:00")
    screen.shown("Not saved yet")
    assert not job.project.monitor()[0].hold
    screen.confirm()
    screen.shown("Stop work: the site is on hold")
    screen.visit("overview")
    screen.follow("raised by S1")
    screen.fill({"The cause and what was done": "a soft pocket"})
    assert screen.box("Release the hold", "button").disabled
    screen.press("Record the cause")
    screen.shown("Recorded.")
    screen.fill({"The cause and what was done": "looks calm"})
    screen.press("Release the hold")
    screen.shown("The hold stays")
    enter("21", "2026-07-05 08:00")
    screen.shown("Saved.")
    screen.visit("monitoring")
    screen.fill({"The cause and what was done": "calm again"})
    screen.press("Release the hold")
    screen.shown("Recorded.")
    assert [hold.release.text for hold in job.project.monitor()[0].holds] == ["calm again"]


def test_every_monitoring_chart_and_form_draws(screen, job):
    section = Section("A", "K12+100", pd.Timestamp("2026-01-01"), [2, 9, 16], seed=1)
    tables = section.points(), section.fill(), section.readings(list(range(0, 90, 3)))
    job.project.import_files(*(frame_as_csv("table.csv", rows) for rows in tables))
    parts = {"charts": 4, "charts&type=inclinometer": 3, "charts&type=pore_pressure": 3, "forecast": 1, "alerts": 0}
    for part, charts in (
        parts | {f"enter&kind={kind}": 0 for kind in ("fill", "points", "point_events", "past")}
    ).items():
        screen.visit("monitoring", f"part={part}")
        assert screen.charts == charts
        assert "could not be finished" not in screen.text, part


def test_the_server_sends_alerts_with_no_page_open(server, job, hook):
    job.project.alerts.add(hook.url, lang="en")
    job.put_all(monitored() | {"readings": series("S1", 0, 14)})
    assert hook.arrived.wait(60)
    assert "S1: Alarm" in hook.messages[0]["message"]


def test_a_design_is_tried_then_changed_and_saved(screen, job):
    job.project.configure({"name": "Test", "sites": [site(design=DESIGN, required={"settlement_mm": 300})]})
    job.put_all(finished())
    for part, text in {"result": "Pile bending", "built": "Bay by bay", "working": "min(100, 97.45)"}.items():
        screen.visit("design", f"part={part}")
        screen.shown(text)
    before = len(job.project.history())
    screen.visit("design", "part=try")
    screen.fill({"Spacing": "1.5"})
    screen.shown("108.5 kPa")
    assert len(job.project.history()) == before
    screen.visit("design", "part=edit")
    screen.fill({"Soil capacity fsk": "40"})
    screen.press("Save the design")
    screen.choose("Which is this edit?", "It corrects a mistake: the design always was so")
    screen.press("Confirm and save")
    screen.shown("Not met: Composite capacity")
    assert job.project.settings.site().design.soil_capacity_kpa == 40


def test_among_many_sites_a_hold_shows_wherever_it_is(screen, job):
    job.project.configure({"name": "Test", "sites": [site(id=name) for name in "ABCDEF"]})
    screen.visit("overview")
    job.put(*monitored()["points"], site="F")
    job.put(*series("S1", 0, 14), site="F")
    screen.tab("sites")
    screen.shown("Site F is on hold")
    assert len(screen.rows) == 6


def test_an_upload_shows_to_others_at_their_next_click(draw, job):
    engineer, supervisor = Screen(draw, job.folder), Screen(draw, job.folder)
    job.put(log())
    supervisor.visit("piles")
    engineer.visit("upload")
    engineer.drop(as_csv([log("P77", depth_m=5.21)]))
    engineer.shown("P77")
    engineer.press("Save")
    engineer.shown("Saved.")
    supervisor.redraw()
    supervisor.shown("Depth is 5.21 m")
