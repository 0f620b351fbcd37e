"""The design's prediction on the pages and in the monitoring report."""

import io

import docx

from pilebook.demo.synthetic import DESIGN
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
