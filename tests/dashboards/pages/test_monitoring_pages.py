"""Entering monitoring records on the pages."""

import datetime as dt
import io

import docx
from streamlit.testing.v1 import AppTest

from tests.dashboards.steps import address, fill, shown, visit
from tests.sites import day, monitored, series


def test_the_conditions_are_on_the_page_and_in_the_report(screen, job):
    job.put_all(monitored())
    screen.visit("monitoring")
    (row,) = (row for row in screen.rows if "last reading is recent enough" in row)
    assert "Not met" in row
    assert "Overdue: S1, T1" in row
    report = docx.Document(io.BytesIO(job.project.monitoring_report(end="2026-07-03", format="docx")))
    rows = [[cell.text for cell in row.cells] for table in report.tables for row in table.rows]
    assert ["没有未解除的预警", "5.3.7", "满足", "未发生过预警。"] in rows


def test_a_mistyped_year_is_asked_about_then_voided_by_picking_it(screen, job):
    job.put_all(monitored())
    screen.visit("monitoring", "part=enter")
    screen.fill({"Time read": "2062-07-04 08:00", "Cumulative movement": "6"})
    screen.press("Save")
    screen.shown("Dated later than it was recorded")
    screen.press("Save")
    screen.shown("Not saved yet")
    assert job.project.doubts() == []
    screen.confirm()
    screen.shown("Saved.")
    assert [doubt.rule for doubt in job.project.doubts()] == ["monitor.date"]
    screen.choose("What to enter", "Past readings: void or correct")
    screen.choose("Reading to void", "2062-07-04 08:00 · Cumulative movement 6 mm")
    screen.fill({"Why it is void": "wrong year"})
    screen.press("Void the reading")
    screen.shown("Voided")
    assert job.project.doubts() == []


def test_the_fill_form_shows_the_height_and_asks_about_a_fall(screen, job):
    job.put_all(monitored() | {"fill": [{"time": day(0, 14), "height_m": 1.5}]})
    screen.visit("monitoring", "part=enter&kind=fill")
    screen.shown("Present height: 1.5 m")
    screen.fill({"Time placed": "2026-07-02 14:00", "Fill height": "0.3"})
    screen.press("Save")
    screen.shown("The height falls from 1.5 m to 0.3 m")
    screen.fill({"Fill height": "", "Layer thickness": "0.3"})
    screen.press("Save")
    screen.shown("Present height: 1.8 m")


def test_the_fill_form_asks_about_a_height_that_makes_no_layer(screen, job):
    job.put_all(monitored() | {"fill": [{"time": day(0, 14), "height_m": 1.5}]})
    screen.visit("monitoring", "part=enter&kind=fill")
    screen.fill({"Time placed": "2026-07-02 14:00", "Fill height": "1.5"})
    screen.press("Save")
    screen.shown("taken as a survey and not as a new layer")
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


def test_the_hint_is_the_new_rods_level(screen, job):
    job.put(*monitored()["points"])
    job.put(*series("S1", 29.997, column="elevation_m", elevation_after_m=30.997))
    screen.visit("monitoring", "part=enter")
    screen.shown("Last, on the new rod: 30.997 m")


def test_the_form_for_points_stays_after_the_first_is_saved(screen, job):
    screen.visit("monitoring", "part=enter")
    screen.fill({"Point": "S1"})
    screen.choose("Point type", "Settlement plate")
    screen.press("Save")
    screen.shown("Saved.")
    screen.shown("Point to change or retire")


def test_a_project_on_utc_is_asked_for_its_time_zone(screen, job):
    job.project.configure(job.project.settings.to_dict() | {"time_zone": "UTC"})
    screen.visit("overview")
    screen.follow("Set the time zone")
    screen.choose("Time zone of the site", "Asia/Urumqi")
    screen.press("Save the time zone")
    screen.shown("The settings are saved")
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


def test_the_settlement_tab_gives_the_lost_fill_and_says_what_a_bridge_head_lacks(screen, job):
    point = {"point": "S1", "type": "settlement", "chainage": "K12+050", "offset_m": 0, "location": "abutment"}
    job.put_all({"points": [point], "readings": series("S1", 0, 2, 6)})
    screen.visit("monitoring", "part=settlement")
    screen.shown("The abutment's chainage is not known")
    screen.shown("No section has an area")
    assert any("(6.0)*" in row for row in screen.rows)
    assert {"unloading-pdf", "paving-docx", "settlement-workbook"} <= set(screen.downloads)
