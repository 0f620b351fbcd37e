"""The piling report of a day or a period, and the one day that a night-shift pile has."""

import datetime as dt
import io

import docx
import pytest

from pilebook import Upload
from pilebook.cli.app import run
from pilebook.page_access import PageAccess
from schemas.errors import Refusal
from tests.lots import LOTTED, scheduled
from tests.sites import Job, joined, log

WORD = {"format": "docx", "lang": "en"}


def tables(content):
    """Each table's rows below its headings, by its first heading."""
    found = [
        [[cell.text for cell in row.cells] for row in each.rows] for each in docx.Document(io.BytesIO(content)).tables
    ]
    return {rows[0][0]: rows[1:] for rows in found}


def on(day, pile, **more):
    return log(pile, start=f"2026-03-{day:02} 08:00", end=f"2026-03-{day:02} 08:20", **more)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("daily") / "project"


@pytest.fixture(scope="module")
def project(folder):
    job = Job(folder, LOTTED)
    night = log("P3", rig="R1", start="2026-03-02 23:40", end="2026-03-03 00:20")
    logs = [on(7, "P1", rig="R1", depth_m=5.2), on(2, "P2", rig="R1"), night, on(3, "P11", rig="R2")]
    job.put_all(joined(scheduled(1), scheduled(2), {"rig_log": [*logs, log("P4", start=None, end=None)]}))
    return job.project


def test_a_period_has_each_day_the_days_without_work_and_the_total(project):
    content = project.daily_report("2026-03-08", start="2026-03-01", **WORD)
    found = tables(content)
    assert [row[:5] for row in found["Finished on"]] == [
        ["2026-03-01", "0", "", "", ""],
        ["2026-03-02", "1", "5.6", "1.43", "0"],
        ["2026-03-03", "2", "11.2", "2.86", "0"],
        ["2026-03-04 to 2026-03-06", "0", "", "", ""],
        ["2026-03-07", "1", "5.2", "1.43", "1"],
        ["2026-03-08", "0", "", "", ""],
        ["Total", "4", "22", "5.72", "1"],
    ]
    assert [row[:2] for row in found["Rig"]] == [["R1", "3"], ["R2", "1"]]
    assert [row[0] for row in found["Pile"]] == ["P2", "P3", "P11", "P1"]
    assert "no day's report: 1 (P4)" in docx.Document(io.BytesIO(content)).element.xml


def test_a_long_period_keeps_its_totals_and_findings_and_says_that_it_leaves_out_the_logs(project, monkeypatch):
    monkeypatch.setattr("pilebook_reports.documents.daily.MOST_LOGS", 3)
    content = project.daily_report(start="2026-03-01", **WORD)
    found, xml = tables(content), docx.Document(io.BytesIO(content)).element.xml
    assert found["Finished on"][-1][:2] == ["Total", "4"] and "Pile" not in found
    assert "logs are not printed" in xml and "5.2 m" in xml


@pytest.mark.parametrize(
    ("days", "names"),
    [
        ({}, ["P1"]),
        ({"day": "2026-03-02"}, ["P2"]),
        ({"start": "2026-03-03"}, ["P3", "P11", "P1"]),
        ({"start": dt.date(2026, 3, 1), "lot": "L2"}, ["P11"]),
    ],
)
def test_a_report_ends_with_the_latest_pile_and_keeps_to_its_lot(project, days, names):
    assert [row[0] for row in tables(project.daily_report(**days, **WORD))["Pile"]] == names


@pytest.mark.parametrize(
    ("days", "said"),
    [
        ({"start": "2026-03-07", "day": "2026-03-02"}, "Swap the two days"),
        ({"start": "2026-03-04", "day": "2026-03-06"}, "No pile is logged from 2026-03-04 to 2026-03-06"),
        ({"start": "2026-03-04", "lot": "L2"}, "No pile is logged from 2026-03-04.*the last on 2026-03-03"),
        ({"start": "2099-01-01"}, "No pile is logged on 2099-01-01"),
        ({"start": "Monday"}, "is not a date"),
    ],
)
def test_a_period_that_is_reversed_or_empty_is_refused(project, days, said):
    with pytest.raises(Refusal, match=said):
        project.daily_report(**days, **WORD)


def test_the_command_takes_a_period_and_says_where_it_has_no_use_for_one(project, folder, tmp_path, capsys):
    def report(*arguments, out="report.docx"):
        status = run(["--project", str(folder), "--lang", "en", "report", *arguments, "--out", str(tmp_path / out)])
        return status, capsys.readouterr().err

    for last in (["2026-03-03"], ["--to", "2026-03-03"]):
        assert report("daily", *last, "--from", "2026-03-01", "--lot", "L1")[0] == 0
        assert [row[0] for row in tables((tmp_path / "report.docx").read_bytes())["Pile"]] == ["P2", "P3"]
    assert report("daily", "--from", "2026-03-01", out="report.pdf")[0] == 0
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    assert report("daily", "2026-03-03", "--to", "2026-03-07")[0] == 2
    status, said = report("pile", "P1", "--from", "2026-03-01")
    assert status == 0 and "has no period" in said


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("施工日期,开始时间,结束时间", "2026-03-02,23:40,00:20"),
        ("施工日期,开始时间,结束时间", "2026-03-02,2340,0020"),
        ("施工日期,开始时间,结束时间", "2026-03-02,23:40,24:20"),
        ("施工日期,开始时间,结束时间", "2026-03-02,23:40,次日0:20"),
        ("施工日期,起止时间", "2026-03-02,23:40-00:20"),
        ("开始时间,结束时间", "2026-03-02 23:40,00:20"),
        ("开始时间,结束时间", "23:40,2026-03-03 00:20"),
        ("开始时间,结束时间", "2026-03-02 23:40,2026-03-03 00:20"),
        ("施工日期,沉管开始时间,沉管结束时间,拔管开始时间,拔管结束时间", "2026-03-02,23:40,23:55,00:02,00:20"),
    ],
)
def test_a_night_shift_pile_has_one_day_however_its_log_writes_it(job, headings, cells):
    job.project.import_files(Upload("log.csv", f"桩号,沉管深度,填料量,{headings}\nP1,5.6,1.43,{cells}\n".encode()))
    assert PageAccess(job.project).assessment("A").piles.finished_day.tolist() == [dt.date(2026, 3, 3)]


def test_a_pile_cancelled_after_it_was_built_is_listed_but_counted_as_progress_counts_it(job):
    job.put_all({"piles": [{"pile": "P1"}, {"pile": "P2"}], "rig_log": [on(2, "P1"), on(2, "P2")]})
    job.project.cancel_piles("P2", change_ref="BG-01")
    content = job.project.daily_report("2026-03-03", start="2026-03-02", **WORD)
    found, text = tables(content), docx.Document(io.BytesIO(content)).element.xml
    assert found["Finished on"][-1][:4] == ["Total", "1", "5.6", "1.43"]
    assert [row[0] for row in found["Pile"]] == ["P1", "P2"]
    assert "1 in the period; 1 of 1 by then" in text
    assert "in no total: 1 (P2)" in text
