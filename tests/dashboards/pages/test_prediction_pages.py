"""The design's prediction on the pages and in the monitoring report."""

import io

import docx

from pilebook.demo.synthetic import DESIGN
from schemas.settings.change_words import value_text
from tests.sites import day, monitored


def test_a_coefficient_entered_on_the_design_page_gives_a_curve_before_any_forecast(screen, job):
    settings = job.project.settings.to_dict()
    settings["sites"][0]["design"] = DESIGN
    job.project.configure(settings, reason="design")
    job.put_all(monitored() | {"fill": [{"time": day(0, 14), "height_m": 0.5}]})
    screen.visit("monitoring", "part=forecast")
    screen.shown("needs the radial coefficient")
    screen.visit("design", "part=edit")
    screen.fill({"Radial coefficient of consolidation": 2.0, "Reason for the change": "from the ground report"})
    screen.press("Save the design")
    screen.shown("enter 0.002")
    screen.fill({"Radial coefficient of consolidation": 0.002})
    screen.press("Save the design")
    screen.visit("monitoring", "part=forecast")
    screen.shown("Consolidation by design")
    assert screen.charts == 1
    report = docx.Document(io.BytesIO(job.project.monitoring_report(end="2026-07-03", format="docx")))
    assert "理论固结度" in [cell.text for table in report.tables for cell in table.rows[0].cells]


def test_a_note_on_the_forecasts_is_said_once_below_the_table(screen, job):
    job.put_all(monitored())
    screen.visit("monitoring", "part=forecast")
    assert screen.text.count("Too little data: a forecast needs") == 1


def test_an_ordinary_location_is_not_called_a_class_of_item():
    assert value_text("general").zh == "一般路段"
