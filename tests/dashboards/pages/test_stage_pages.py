"""The stages on the Monitoring page and in the periodic report."""

import io

import docx

from tests.monitoring.staged import FILLED, PLAN, tables
from tests.sites import site


def test_paving_is_entered_and_monitoring_closed(screen, job):
    project = job.project
    project.configure(project.settings.to_dict() | {"sites": [site(monitoring=PLAN | {"monthly_intervals_d": [3, 7]})]})
    job.put_all(tables(FILLED, 9))
    report = docx.Document(io.BytesIO(project.monitoring_report(end="2026-07-10", format="docx")))
    rows = [[cell.text for cell in row.cells][:2] for table in report.tables for row in table.rows]
    assert ["全工点", "预压期"] in rows
    assert "卸载的条件" in [paragraph.text for paragraph in report.paragraphs]
    screen.visit("monitoring")
    screen.shown("The site is not all paved yet")
    screen.visit("monitoring", "part=forecast")
    screen.shown("judged by the top of the interval")
    screen.visit("monitoring", "part=enter&kind=fill")
    screen.fill({"Time placed": "2026-07-11 08:00"})
    screen.box("This is the start of paving", "checkbox").check()
    screen.press("Save")
    assert project.monitor()[0].stage == "preloading", "paving with no decision is asked about first"
    screen.confirm()
    assert project.monitor()[0].stage == "paved"
    screen.visit("monitoring")
    assert "not all paved" not in screen.text
    screen.fill({"Why monitoring may end": "stable"})
    screen.press("Close monitoring")
    screen.shown("Monitoring was closed on")
    assert project.monitor()[0].closing.reason == "stable"


def test_a_stored_interval_can_be_emptied_to_make_way_for_monthly_ones(screen, job):
    job.project.configure(job.project.settings.to_dict() | {"sites": [site(monitoring=PLAN, depth_datum="pile_top")]})
    screen.visit("settings")
    screen.fill({"Days between readings in each month": "7，15，30"})
    screen.press("Save")
    screen.shown("(15 days) follows the monthly intervals, so leave it out or make it at least 30")
    screen.fill({"Days between readings once filled": "a month"})
    screen.press("Save")
    assert job.project.settings.sites[0].monitoring.intervals_once_filled_d == (15,)
    screen.fill({"Days between readings once filled": "", "Surcharge above": "１。５"})
    screen.press("Save")
    plan = job.project.settings.sites[0].monitoring
    assert (plan.intervals_once_filled_d, plan.surcharge_m) == ((7, 15, 30), 1.5)
