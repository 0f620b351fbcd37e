"""Nothing that is printed or shown may make a failure look like a pass."""

import io
from dataclasses import replace
from types import SimpleNamespace

import docx
import openpyxl
import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from dashboards.components import ui
from dashboards.launch import LAUNCH
from pilebook.cli.app import run
from pilebook.demo.synthetic import DESIGN
from pilebook.services.documents import DocumentService
from pilebook_reports import drawings
from pilebook_reports.documents import charts, sections
from pilebook_reports.documents.model import cell_text
from pilebook_reports.tables import design, results
from schemas.results.design import Bay
from tests.sites import TESTED, Job, assess, day, finished, log, monitored, series, site, whole_section

WORD = {"format": "docx", "lang": "en"}


def words(content):
    return " ".join(docx.Document(io.BytesIO(content)).element.xpath("//w:t/text()"))


@pytest.fixture
def opened(monkeypatch, no_component_search):
    """Opens one page of a job's dashboard."""

    def open_page(job, page, **params):
        navigation = st.navigation
        monkeypatch.setattr(LAUNCH, "project", str(job.folder))
        monkeypatch.setattr(
            st, "navigation", lambda pages, **more: SimpleNamespace(run=navigation(pages, **more).run, url_path=page)
        )
        app = AppTest.from_string("from dashboards.frame import main; main()", default_timeout=120)
        app.query_params.update({"lang": "en", "site": "A"} | params)
        return app.run()

    return open_page


def test_the_monitoring_report_says_that_the_piles_are_not_accepted(job):
    job.put_all(whole_section())
    text = words(job.project.monitoring_report(end="2026-07-03", **WORD))
    assert "The next layer may go on. This is monitoring's answer alone" in text


def test_a_failed_test_is_among_the_printed_findings(job):
    job.put(log())
    job.put({"pile": "P1", "date": TESTED, "type": "pile", "capacity_kn": 60})
    for content in (job.project.pile_report("P1", **WORD), job.project.daily_report(**WORD)):
        assert f"Tested on {TESTED}" in words(content)


def test_an_unstated_datum_is_printed_as_an_assumption(job):
    job.put(log())
    assert "Depths are assumed" in words(job.project.daily_report(**WORD))


def test_a_table_keeps_the_digits_that_hold_a_value_off_its_limit():
    assert ">1.2996<" in ui._cell(None, 1.2996).markup
    assert [cell_text(value, "en") for value in (1.29996, 1 / 3, 0.1 + 0.2, 100)] == ["1.29996", "0.3333", "0.3", "100"]


def test_a_design_value_is_not_rounded_onto_its_limit(tmp_path):
    job = Job(tmp_path, site(design=DESIGN, required={"settlement_mm": 300}))
    own, found = job.project.settings.site(), job.project.design()[0].designs[0]
    fs = round(found.required_fs - 0.0004, 4)
    found = replace(found, stability={case: replace(slip, fs=fs) for case, slip in found.stability.items()})
    assert {row[1] for row in design.stability_table(found, "en").rows} == {fs}
    assert drawings.design_section("en", own, own.design, found).shapes[-1].name.endswith(f"· {fs}")
    bay = Bay(
        "a",
        "b",
        None,
        1,
        1,
        ra_kn=94.97,
        fspk_kpa=124.97,
        s_mm=300.03,
        fs=fs,
        least_ra_kn=94.96,
        weakest_pile="P1",
        margin=0.99,
    )
    assert design.bays_table([bay], "en", [found]).rows[0][3:8] == [94.97, 124.97, 300.03, fs, "P1: 94.96"]


def test_each_load_curve_is_drawn_against_its_own_zone(tmp_path, monkeypatch, opened):
    job = Job(tmp_path, site(zones=[{"id": "Strong", "required": {"pile_capacity_kn": 150}}]))
    steps = [
        {"pile": pile, "date": TESTED, "type": "pile", "step": n, "load_kn": 30 * n, "settlement_mm": 2 * n}
        for pile in ("P1", "P2")
        for n in range(1, 9)
    ]
    job.put_all(
        {
            "piles": [{"pile": "P1"}, {"pile": "P2", "zone": "Strong"}],
            "rig_log": [log(), log("P2")],
            "load_curves": steps,
        }
    )
    monkeypatch.setattr(charts, "load_curves", lambda _, curves, required: ([c.pile for c in curves], required))
    assert list(sections.curve_charts(DocumentService(job.project._session).report_context(None, "en"), "pile")) == [
        (["P1"], 95),
        (["P2"], 150),
    ]
    assert len(opened(job, "testing", part="loads").get("plotly_chart")) == 2


def test_rod_lengths_can_be_typed_where_the_site_corrects_for_them(tmp_path, opened):
    job = Job(tmp_path, site(density={"rod_corrected": True}))
    job.put(log())
    assert "Rod length" in opened(job, "testing", part="enter", kind="dpt").text_area[0].label


def test_a_pile_built_during_a_hold_is_among_the_pages_findings(job, opened):
    job.put_all(monitored() | {"readings": series("S1", 0, 2, 40)})
    job.put(log(start=day(3), end=day(3, 9)))
    shown = " ".join(element.proto.body for element in opened(job, "piles").get("html"))
    assert "The pile was built while the site was on hold." in shown


def test_the_items_of_wrapped_columns_are_not_named_after_another_standard():
    wrapped = site(standard="wrapped", wrapped={"soil_capacity_kpa": 70, "stress_ratio": 3})
    assert "5.4.3" not in results.items_table(assess(wrapped, **finished()).acceptance, "en").name


def test_a_failed_test_is_among_the_workbooks_findings(job):
    job.put(log())
    job.put({"pile": "P1", "date": TESTED, "type": "pile", "capacity_kn": 60})
    sheet = openpyxl.load_workbook(io.BytesIO(job.project.handover_workbook()))["Findings"]
    assert any(f"Tested on {TESTED}" in str(cell) for row in sheet.values for cell in row)


def test_the_monitor_command_says_that_the_piles_are_not_accepted(tmp_path, capsys):
    Job(tmp_path).put_all(whole_section())
    run(["-p", str(tmp_path), "monitor", "--as-of", "2026-07-03"])
    assert "This is monitoring's answer alone" in " ".join(capsys.readouterr().out.split())
