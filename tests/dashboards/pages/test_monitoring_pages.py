"""Entering monitoring records in the browser."""

import datetime as dt
import io

import docx
from playwright.sync_api import expect
from streamlit.testing.v1 import AppTest

from tests.dashboards.steps import address, choose, confirm, fill, press, shown, visit
from tests.sites import day, monitored, series


def test_the_conditions_are_on_the_page_and_in_the_report(page, job):
    job.put_all(monitored())
    visit(page, address(job, "monitoring"))
    row = page.get_by_role("row").filter(has_text="last reading is recent enough")
    expect(row).to_contain_text("Not met")
    expect(row).to_contain_text("Overdue: S1, T1")
    report = docx.Document(io.BytesIO(job.project.monitoring_report(end="2026-07-03", format="docx")))
    rows = [[cell.text for cell in row.cells] for table in report.tables for row in table.rows]
    assert ["没有未解除的预警", "5.3.7", "满足", "未发生过预警。"] in rows


def test_a_mistyped_year_is_asked_about_then_voided_by_picking_it(page, job):
    job.put_all(monitored())
    visit(page, address(job, "monitoring", "&part=enter"))
    fill(page, {"Time read": "2062-07-04 08:00", "Cumulative movement": "6"})
    press(page, "Save")
    shown(page, "Dated later than it was recorded")
    press(page, "Save")
    shown(page, "Not saved yet")
    assert job.project.doubts() == []
    confirm(page)
    shown(page, "Saved.")
    assert [doubt.rule for doubt in job.project.doubts()] == ["monitor.date"]
    choose(page, "What to enter", "Past readings: void or correct")
    choose(page, "Reading to void", "2062-07-04 08:00 · Cumulative movement 6 mm")
    fill(page, {"Why it is void": "wrong year"})
    press(page, "Void the reading")
    shown(page, "Voided")
    assert job.project.doubts() == []


def test_the_fill_form_shows_the_height_and_asks_about_a_fall(page, job):
    job.put_all(monitored() | {"fill": [{"time": day(0, 14), "height_m": 1.5}]})
    visit(page, address(job, "monitoring", "&part=enter&kind=fill"))
    shown(page, "Present height: 1.5 m")
    fill(page, {"Time placed": "2026-07-02 14:00", "Fill height": "0.3"})
    press(page, "Save")
    shown(page, "The height falls from 1.5 m to 0.3 m")
    fill(page, {"Fill height": "", "Layer thickness": "0.3"})
    press(page, "Save")
    shown(page, "Present height: 1.8 m")


def test_the_fill_form_asks_about_a_height_that_makes_no_layer(page, job):
    job.put_all(monitored() | {"fill": [{"time": day(0, 14), "height_m": 1.5}]})
    visit(page, address(job, "monitoring", "&part=enter&kind=fill"))
    fill(page, {"Time placed": "2026-07-02 14:00", "Fill height": "1.5"})
    press(page, "Save")
    shown(page, "taken as a survey and not as a new layer")
    assert len(job.project.records("fill")) == 1


def test_a_double_click_never_leaves_the_answer_as_it_stood_before(page, job):
    today = job.project.settings.clock.now().replace(second=0) - dt.timedelta(hours=1)
    job.put(*monitored()["points"])
    for number, delay in enumerate((50, 150, 400)):
        read = today + dt.timedelta(minutes=10 * number + 1)
        times = (today - dt.timedelta(days=1), read)
        job.put(*({"point": point, "time": time, "value_mm": 0} for point in ("S1", "T1") for time in times))
        visit(page, address(job, "monitoring", "&part=enter&kind=fill"))
        shown(page, "The next layer may go on")
        fill(page, {"Time placed": str(read + dt.timedelta(minutes=5)), "Layer thickness": "0.3"})
        button = page.get_by_role("button", name="Save").first
        button.scroll_into_view_if_needed()
        place = button.bounding_box()
        for _ in range(2):
            page.mouse.click(place["x"] + 10, place["y"] + 10)
            page.wait_for_timeout(delay)
        shown(page, "Not read since the last layer")
        assert len(job.project.records("fill")) == number + 1


def test_the_hint_is_the_new_rods_level(page, job):
    job.put(*monitored()["points"])
    job.put(*series("S1", 29.997, column="elevation_m", elevation_after_m=30.997))
    visit(page, address(job, "monitoring", "&part=enter"))
    shown(page, "Last, on the new rod: 30.997 m")


def test_the_form_for_points_stays_after_the_first_is_saved(page, job):
    visit(page, address(job, "monitoring", "&part=enter"))
    page.get_by_test_id("stForm").get_by_role("textbox").first.fill("S1")
    choose(page, "Point type", "Settlement plate")
    press(page, "Save")
    shown(page, "Saved.")
    shown(page, "Point to change or retire")


def test_a_project_on_utc_is_asked_for_its_time_zone(page, job):
    job.project.configure(job.project.settings.to_dict() | {"time_zone": "UTC"})
    visit(page, address(job, "overview"))
    page.get_by_role("link", name="Set the time zone").click()
    choose(page, "Time zone of the site", "Asia/Urumqi")
    press(page, "Save the time zone")
    shown(page, "The settings are saved")
    assert job.project.settings.time_zone == "Asia/Urumqi"


def form_with_a_time():
    from types import SimpleNamespace

    import streamlit as st

    from dashboards.components.time_box import TimeBox

    def say(en, zh, **values):
        return en.format(**values)

    page = SimpleNamespace(tr=say, clock=SimpleNamespace(now=lambda: st.session_state["now"]))
    with st.form("form"):
        box = TimeBox(page, "Time", "form")
        st.session_state["saved"] = box.text if box.submitted("Save") else None


def test_the_time_on_offer_is_the_present_one():
    app = AppTest.from_function(form_with_a_time)

    def later(minutes, press=True):
        app.session_state["now"] = day(0) + dt.timedelta(minutes=minutes)
        (app.button[0].click() if press else app).run()
        return app.text_input[0].value[-5:], app.session_state["saved"] is not None

    assert [later(0, False), later(60, False), later(80)] == [("08:00", False), ("09:00", False), ("09:00", True)]
    assert [later(200), later(201)] == [("11:20", False), ("11:20", True)]
    app.text_input[0].set_value("2026-07-01 07:30")
    assert later(400) == ("07:30", True)
