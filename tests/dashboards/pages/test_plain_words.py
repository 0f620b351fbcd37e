"""No Chinese page, paper or workbook shows a programmer's words. New ones are found without being listed."""

import datetime as dt
import inspect

import pytest

from dashboards.components import ui
from dashboards.frame import PAGES
from pilebook import Project, Refusal
from pilebook_reports.tables.imports import change_summary
from tests.plain_words import programmers_words, text_of
from tests.sites import Job, as_csv, inspection, log, monitored, site
from tests.strength import SETTINGS as DESIGNED
from tests.strength import stand_in_solver

ARGUMENTS = {"kind": "piles", "pile": "P2", "number": 1, "problem": 1, "lot": "L1", "site": "A", "lang": "zh"}
"""What to pass to a method that writes a file, by the parameter's name."""
LAYERS = [{"time": f"2026-07-0{day}", "section": "K12+100", "height_m": day * 0.3} for day in (5, 6, 7)]


def troubled(place):
    """A site with failures, a doubt, a problem, a lot, changed settings, and layers that were placed unwatched."""
    lots = [{"id": "L1", "chainage": ["K12+000", "K12+100"]}]
    project = Job(place, site(lots=lots)).project
    tables = monitored() | {
        "piles": [{"pile": f"P{n}", "chainage": f"K12+00{n}", "offset_m": 0, "important": n == 1} for n in range(1, 5)],
        "rig_log": [log("P1"), log("P2", depth_m=5.2), log("P3", remark="堵管")],
        "inspections": [inspection("P1")],
        "fill": LAYERS,
    }
    project.import_files(*(as_csv(rows, f"{kind}.csv") for kind, rows in tables.items()))
    project.notice("P2", text="桩长不足")
    layer = next(finding for finding in project.monitor()[0].findings if "@" in finding.subject)
    project.remedy(layer.subject, rule=layer.rule, date=dt.date.today(), action="补测", approved_by="设计")
    zones = [{"id": "Z1", "soil_class": "sand", "pile": {"length_m": 6}}]
    project.configure(project.settings.to_dict() | {"sites": [site(lots=lots, zones=zones)]})


@pytest.fixture
def job(copy_of):
    return Job.at(copy_of(troubled))


def writers():
    """The methods of a project that give a file in a language."""
    for name, method in inspect.getmembers(Project, inspect.isfunction):
        signature = inspect.signature(method)
        if signature.return_annotation in (bytes, "bytes") and "lang" in signature.parameters:
            yield name


def call(project, name):
    """A parameter that is named after a method, such as `quantities`, is given that method's result."""
    parameters = inspect.signature(getattr(project, name)).parameters.values()
    wanted = [each.name for each in parameters if each.default is each.empty or each.name == "lang"]
    given = {each: ARGUMENTS.get(each) or getattr(project, each.replace("plan", "sample"))() for each in wanted}
    return getattr(project, name)(**given)


@pytest.mark.parametrize("name", list(writers()))
def test_a_paper_or_a_workbook(job, name, monkeypatch):
    if name in ("design_sheet", "strength_sheet"):
        job.project.configure(job.project.settings.to_dict() | {"sites": [DESIGNED]}, reason="补填设计参数")
        stand_in_solver(monkeypatch)
        job.project.strength_reduction()
    text = text_of(call(job.project, name))
    assert (len(text) > 50, programmers_words(text)) == (True, [])


def test_the_dossier(job, tmp_path):
    job.project.issue_dossier(tmp_path / "dossier.zip")
    text = text_of((tmp_path / "dossier.zip").read_bytes())
    assert ("2026-07-06 K12+100" in text, programmers_words(text)) == (True, [])


@pytest.mark.parametrize("name", PAGES)
def test_every_part_of_a_page_and_its_tables(screen, job, monkeypatch, name):
    parts, tabs = [], ui.tabs
    monkeypatch.setattr(ui, "tabs", lambda page, own: (parts.extend(own), tabs(page, own)))

    def found(query):
        screen.downloads.clear()
        screen.visit(name, f"pile=P2&{query}", "zh")
        tables = [make() for key, make in screen.downloads.items() if str(key).endswith("-excel")]
        return programmers_words("\n".join([screen.text.replace(job.project.location, ""), *map(text_of, tables)]))

    assert [*found(""), *(word for part in parts[1:] for word in found(f"part={part}"))] == []


@pytest.mark.parametrize(
    "text",
    ["对象", "日志链头", "2026-05-26T00:00:00@K23+420", "sites[1].pile", "是planned", "True", "沉管log.depth", "为nan"],
)
def test_the_search_finds_them(text):
    assert programmers_words(text)


def test_the_history_names_a_zones_settings_and_a_refusal_names_a_layer_by_its_day(job):
    summary = change_summary(job.project.history()[-1]).zh
    assert summary == "工点 A 分区：– → （编号 Z1、桩体设计 （设计桩长（m） 6）、地基土类别 砂土）"
    with pytest.raises(Refusal, match="Row 2: 2026-07-05: "):
        job.project.import_files(as_csv([LAYERS[0] | {"height_m": 1.4}]))


def test_a_layer_is_answered_by_the_name_that_is_shown(job):
    layer = next(each for each in job.project.monitor()[0].findings if each.subject == "2026-07-06T00:00:00@K12+100")
    remedy = {"rule": layer.rule, "date": dt.date.today(), "action": "补测", "approved_by": "设计"}
    job.project.remedy("2026-07-06 K12+100", **remedy)
    assert job.project.history()[-1].detail["subjects"] == [layer.subject]
    with pytest.raises(Refusal, match="no record of 2026-07-16 K12"):
        job.project.remedy("2026-07-16 K12+100", **remedy)


def test_a_bad_setting_on_the_page_is_named_without_the_keys_of_a_file(screen):
    screen.visit("settings", lang="zh")
    screen.choose("深度起算面", "设计桩顶")
    screen.fill({"桩间距": "0.4"})
    screen.press("保存工点")
    screen.shown("工点 A，桩体设计：桩体相互重叠：桩间距小于桩径")
    assert programmers_words(screen.text) == []
