"""The Forms page: filling, the list of fields, and keeping templates."""

import pytest

from tests import lots
from tests.employer_forms import cells, workbook
from tests.sites import Job

MINE = workbook(["{{lot.id}}", "{{day.date}}"], ["{{rig_log.pile}}"], name="日报.xlsx")


@pytest.fixture
def job(copy_of):
    return Job.at(copy_of(lots.build_first_lot_tested))


def test_an_uploaded_form_starts_at_the_lot_and_the_day_that_it_needs(screen):
    screen.visit("forms", lang="zh")
    screen.choose("模板", "上传自己的表格……")
    screen.drop(workbook(["", "{{工点.编码}}"]))
    screen.shown("B1")
    screen.drop(MINE)
    screen.press("填表")
    screen.shown("已填好：A L1 2026-03-02 日报.xlsx")
    assert [row[0] for row in cells(screen.downloaded("下载填好的表格"))] == ["L1", *lots.names(1)]
    screen.fill({"桩位编号": "P99"})
    screen.press("填表")
    screen.shown("没有 P99 的记录")
    assert not screen.app.main.get("download_button")


def test_fields_are_found_in_either_language_with_their_values(screen):
    screen.visit("forms", "part=fields", lang="zh")
    screen.fill({"搜索字段": "lot.extent"})
    assert "请选择检验批" in screen.rows[0]
    screen.choose("检验批", "L2")
    (row,) = screen.rows
    assert row.startswith("{{检验批.范围}}K12+100–K12+200{{lot.extent}}")


def test_a_template_is_kept_and_removed(screen, job):
    screen.visit("forms", "part=templates")
    screen.drop(MINE)
    screen.press("Keep the template")
    assert job.project.form_template("日报").content == MINE.content
    screen.visit("forms", "part=templates")
    assert screen.downloaded("Download it") == MINE.content
    screen.press("Remove it")
    screen.shown("Template “日报” is removed")
    assert all(each.shipped for each in job.project.form_templates())


def test_a_spacing_is_typed_in_and_then_awaits_an_answer(screen, job):
    screen.visit("testing", "part=enter")
    screen.fill({"Pile": "P2", "Measured spacing (m)": "1.4"})
    screen.press("Save")
    assert job.project.records("inspections")["spacing_m"].dropna().tolist() == [1.4]
    screen.visit("problems", "part=doubts")
    screen.shown("+200 mm from the design's 1.2 m")
