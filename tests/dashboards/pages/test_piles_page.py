"""The Piles page: what its filters leave, and the files that it gives."""

import datetime as dt
import io

import docx
import openpyxl
import pytest

from tests.sites import log

NIGHT = {"start": "2026-03-02 23:40", "end": "2026-03-03 00:20"}


@pytest.fixture
def site(job):
    logs = [
        log("P1", rig="R1"),
        log("P2", rig="R/2", fill_m3=1.0, **NIGHT),
        log("P3", rig="R1", start="2026-03-06 08:00", end="2026-03-06 08:20"),
        log("P4", rig="R1", start=None, end=None),
    ]
    job.put_all({"piles": [{"pile": f"P{number}"} for number in range(1, 17)], "rig_log": logs})


def sheet(screen, key):
    headings, *rows = openpyxl.load_workbook(io.BytesIO(screen.downloads[key]())).active.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def listed(screen):
    return [row["桩位编号"] for row in sheet(screen, "piles-excel")]


def test_the_counts_the_list_and_the_files_follow_the_filters(site, screen):
    screen.visit("piles", lang="zh")
    assert "桩数16" in screen.text and "无施工记录12" in screen.text and "第 1–10 条，共 16 条" in screen.text
    assert screen.file_names["piles-excel"] == "A 桩位清单.xlsx"

    screen.visit("piles", "day=2026-03-03&rig=rig R/2&status=fail", lang="zh")
    assert "筛选出（共 16 根）1✕ 不合格1" in screen.text and "无施工记录12" not in screen.text
    assert screen.file_names["findings-excel"] == "A 2026-03-03 R_2 不合格 检查结果.xlsx"
    (finding,), (pile,) = sheet(screen, "findings-excel"), sheet(screen, "piles-excel")
    for row in (finding, pile):
        assert (row["成桩日期"], row["桩机编号"]) == (dt.datetime(2026, 3, 3), "R/2")
    assert finding["实测值"] == pile["计算充盈系数"] == 0.909


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("day=2026-03-02", ["P1"]),
        ("day=2026-03-03&until=2026-03-06", ["P2", "P3"]),
        ("day=2026-03-06&until=2026-03-02", ["P3"]),
        ("day=none", ["P4"]),
        ("status=unbuilt", [f"P{number}" for number in range(5, 17)]),
    ],
)
def test_piles_are_listed_by_the_day_they_were_finished_and_unbuilt_ones_too(site, screen, query, names):
    screen.visit("piles", query, lang="zh")
    assert listed(screen) == names and screen.rows[-1].startswith(names[:10][-1])


def test_the_report_covers_the_chosen_days_or_any_period_that_has_piles(site, screen):
    screen.visit("piles", "day=2026-03-02&until=2026-03-03")
    assert screen.file_names["daily-docx"] == "A 2026-03-02 to 2026-03-03 Piling report.docx"
    facts = docx.Document(io.BytesIO(screen.downloads["daily-docx"]())).tables[0]
    assert "2 in the period; 2 of 16 by then" in [cell.text for row in facts.rows for cell in row.cells]
    screen.expand("another period")
    assert screen.file_names["period-pdf"] == "A 2026-02-28 to 2026-03-06 Piling report.pdf"
    for day, said in ((dt.date(2026, 3, 1), "No pile was finished"), (dt.date(2026, 2, 1), "Swap the two days")):
        screen.box("To", "date_input").set_value(day)
        screen.redraw()
        assert said in screen.text and "The period's report" not in screen.text
