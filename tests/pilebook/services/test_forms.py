"""Filling forms from a stored project, and keeping templates with it."""

import datetime as dt

import pytest

from pilebook import Project, Refusal, Upload
from pilebook_reports.tables.imports import change_summary
from tests import lots
from tests.employer_forms import cells, workbook
from tests.sites import SITE, Job, build_finished, log, site

LOG = workbook(["{{site.id}}", "{{工点.桩间距}}"], ["{{rig_log.pile}}", "{{施工记录.沉管深度}}"], name="日报.xlsx")
OTHER = workbook(["{{project.name}}"], name="日报.xlsx")


def build_two_sites(place):
    job = Job(place, SITE, site(id="B", chainage=["K13+000", "K13+200"]))
    job.put(log("P1", site="A"), log("P2", site="A", depth_m="合格"), log("P1", site="B"), log("Q7", site="B"))


@pytest.fixture
def two_sites(copy_of):
    return Job.at(copy_of(build_two_sites)).project


@pytest.mark.both_databases
def test_a_form_is_filled_for_a_site_and_a_day(two_sites):
    form = two_sites.fill_form(LOG, "a", day="2026/3/2")
    assert cells(form.content) == [["A", 1.2], ["P1", 5.6], ["P2", "“合格”（非实测值）"]]
    assert (form.file_name, form.records, form.notes) == ("A 2026-03-02 日报.xlsx", {"rig_log": 2}, ())
    assert form.choice.day == dt.date(2026, 3, 2)


def test_the_site_is_needed_only_where_it_matters(two_sites):
    assert cells(two_sites.fill_form(OTHER).content) == [["Test"]]
    assert two_sites.fill_form(workbook(["{{rig_log.pile}}"])).records == {"rig_log": 4}
    assert cells(two_sites.fill_form(LOG, pile="q7").content) == [["B", 1.2], ["Q7", 5.6]]
    with pytest.raises(Refusal, match=r"^The project has several sites. Choose one of: A, B. .* A1 site.id, B1"):
        two_sites.fill_form(LOG)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"pile": "P1"}, "Several sites have P1. Choose one of: A, B"),
        ({"pile": "P9"}, "No site has P9"),
        ({"site": "A", "pile": "Q7"}, "no record of Q7"),
        ({"site": "A", "point": "S1"}, "no record of S1"),
        ({"site": "A", "lot": "L1"}, "has no lots"),
        ({"day": "soon"}, "not a date"),
        ({"day": "2026-03-02", "end": "2026-03-03"}, "not both"),
        ({"start": "2026-03-04", "end": "2026-03-03"}, "starts after it ends"),
    ],
)
def test_a_choice_that_names_nothing_is_refused(two_sites, choice, message):
    with pytest.raises(Refusal, match=message):
        two_sites.fill_form(LOG, **choice)


def test_a_pile_of_another_lot_is_refused(copy_of):
    project = Project(copy_of(lots.build_first_lot_tested))
    assert cells(project.fill_form(workbook(["{{lot.id}}", "{{lot.state}}"]), lot="l1").content) == [["L1", "未报验"]]
    with pytest.raises(Refusal, match="not in lot L2"):
        project.fill_form(LOG, lot="L2", pile="P1")


@pytest.mark.both_databases
def test_a_template_is_kept_replaced_removed_and_brought_back(job, tmp_path):
    project = job.project

    def kept():
        return [
            (each.name, project.form_template(each.name).content) for each in project.form_templates() if each.change
        ]

    first = project.keep_form_template(LOG)
    assert project.keep_form_template(LOG) is None
    with pytest.raises(Refusal, match="kept already"):
        project.keep_form_template(OTHER)
    second = project.keep_form_template(OTHER, replace=True)
    assert cells(project.fill_form("日报").content) == [["Test"]]
    removal = project.remove_form_template("日报.xlsx")
    assert kept() == []
    with pytest.raises(Refusal, match="no template “日报”"):
        project.fill_form("日报")
    assert [change_summary(change).zh for change in project.history()[first - 1 :]] == [
        "保存模板“日报”",
        "替换模板“日报”",
        "删除模板“日报”",
    ]
    project.undo(removal, reason="slip")
    project.undo(second, reason="wrong file")
    assert kept() == [("日报", LOG.content)]
    project.backup(tmp_path / "backup")
    project = Project.restore(tmp_path / "backup", tmp_path / "restored")
    assert (kept(), project.verify().intact) == ([("日报", LOG.content)], True)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (workbook(["", "{{site.idd}}"]), "B1"),
        (workbook(["nothing"]), "has no field"),
        (Upload("form.xlsx", b"not a workbook"), "xlsx"),
    ],
)
def test_a_faulty_template_is_not_kept(job, file, message):
    with pytest.raises(Refusal, match=message):
        job.project.keep_form_template(file)
    assert len(job.project.history()) == 1


def test_a_shipped_form_is_listed_filled_and_given_as_a_starting_point(two_sites):
    assert [each.name for each in two_sites.form_templates()] == [
        "piling-record",
        "settlement-record",
        "lot-inspection",
    ]
    form = two_sites.fill_form("当日成桩施工记录表", "B", day="2026-03-02")
    assert (form.file_name, form.records) == ("B 2026-03-02 当日成桩施工记录表.xlsx", {"rig_log": 2})
    assert two_sites.keep_form_template(two_sites.form_template("lot-inspection", lang="en"), name="Ours")


def test_a_spacing_is_uploaded_doubted_and_answered(copy_of):
    project = Project(copy_of(build_finished))
    sheet = "桩号,检测日期,桩距(mm)\nP1,2026-06-01,1230\nP2,2026-06-01,1400\n"
    project.import_files(Upload("桩距.csv", sheet.encode()))
    (doubt,) = project.doubts()
    assert (doubt.subject, project.accept()[0].verdict) == ("P2", "incomplete")
    assert "+200 mm from the design's 1.2 m" in doubt.message.en
    project.answer("P2", rule=doubt.rule, reason="Moved round a drain", by="Supervisor")
    assert project.accept()[0].verdict == "accepted"
    form = project.fill_form(workbook(["{{item.spacing.verdict}}", "{{item.spacing.failed}}"]))
    assert cells(form.content) == [["已处理", "P2 200 mm"]]
