import inspect
from functools import partial

import pytest

import pilebook
from pilebook import Project, Refusal, Upload
from tests.sites import SITE, log, prepared, probe, site, whole_section

pytestmark = pytest.mark.both_databases

REMEDY = {"rule": "log.depth", "date": "2026-04-01", "action": "redriven", "approved_by": "Designer"}


def test_the_public_names_load_and_are_documented():
    methods = [member for name, member in inspect.getmembers(Project) if not name.startswith("_")]
    assert all(inspect.getdoc(each) for each in methods + [getattr(pilebook, name) for name in pilebook.__all__])


def test_a_project_is_never_created_over_another(job):
    with pytest.raises(Refusal, match="already holds"):
        Project.create(job.folder, {"name": "Other"})
    assert job.project.settings.name == "Test"


def test_bad_settings_leave_no_folder(tmp_path):
    with pytest.raises(Refusal, match="not valid TOML"):
        Project.create(tmp_path / "new", Upload("p.toml", b"name = "))
    assert not (tmp_path / "new").exists()


def test_a_project_without_sites_is_not_accepted(tmp_path):
    with pytest.raises(Refusal, match="no site"):
        Project.create(tmp_path, {"name": "Empty"}).accept()


def test_new_settings_change_the_verdict_and_show_in_the_history(job):
    job.put(log())
    assert job.findings() == []
    assert job.project.configure({"name": "Test", "sites": [SITE]}) is None
    job.project.configure({"name": "Test", "sites": [site(pile={"length_m": 6})]}, reason="design change")
    assert job.findings() == [("P1", "log.depth", "fail")]
    assert job.project.history()[-1].detail["differences"] == {"A.pile.length_m": [5.5, 6]}


def test_a_site_with_records_cannot_be_dropped(job):
    job.put(log())
    with pytest.raises(Refusal, match="has records"):
        job.project.configure({"name": "Test", "sites": [site(id="B")]})


@pytest.mark.parametrize(
    ("subjects", "changes", "says"),
    [
        (["P1", "P9"], {}, "no record of P9"),
        ([], {}, "at least one"),
        ("P1", {"rule": "depth"}, "log.depth"),
        ("P1", {"date": "2099-01-01"}, "future"),
        ("P1", {"date": "01/04/2026"}, "not a date"),
        ("P1", {"approved_by": " "}, "approver is empty"),
        ("P1", {"rule": "density", "concession": True}, "key item"),
    ],
)
def test_a_faulty_remedy_is_refused(job, subjects, changes, says):
    job.put(log(depth_m=5.4))
    with pytest.raises(Refusal, match=says):
        job.project.remedy(subjects, **REMEDY | changes)
    assert job.project.check()[0].open


def test_a_remedy_covers_many_piles_and_can_be_undone(job):
    job.put(log(depth_m=5.4), log("P2", depth_m=5.4), log("P3"))
    (note,) = job.project.remedy(["p1", "P2", "P3"], **REMEDY)
    assert note("en").startswith("P3: nothing fails")
    assert [finding.open for finding in job.project.check()] == [False, False]
    job.project.undo(len(job.project.history()), reason="not done")
    assert [finding.open for finding in job.project.check()] == [True, True]


def test_a_remedy_says_when_the_retest_counts(job):
    job.put_all({"rig_log": [log()], "dpt": probe("P1", blows={1.0: 2})})
    notes = job.project.remedy("P1", **REMEDY | {"rule": "density", "date": "2026-06-03"})
    assert notes[-1]("en").endswith("Test P1 again on 2026-07-01 or later.")


def test_attachments_are_kept_once_and_lead_to_ready(job):
    job.put_all(prepared() | whole_section())
    report = Upload("报告.pdf", b"%PDF report")
    for item in (1, 2, 3, 4, 6, 7, 8):
        assert job.project.attach(report, report, item=item) == ["报告.pdf"]
    for sort in ("certificate", "report"):
        job.project.attach(report, item=3, sort=sort)
    assert not job.project.handover().ready
    job.project.confirm_ranges(by="Supervisor")
    job.project.confirm([clause.clause for clause in job.project.clauses()], by="Supervisor")
    listed = job.project.handover()
    assert (listed.ready, listed.documents[2].files) == (True, ["报告.pdf"])
    assert job.project.original(listed.documents[2].attachments[0].change) == report


def test_an_empty_attachment_refuses_the_lot(job):
    with pytest.raises(Refusal, match="empty"):
        job.project.attach(Upload("a.pdf", b"x"), Upload("b.pdf", b""), item=1)
    assert job.project.handover().documents[0].files == []


def test_a_schedule_is_generated_once(job):
    assert job.project.generate_schedule(left_m=1.2, right_m=1.2).added == job.project.accept()[0].piles == 483
    with pytest.raises(Refusal, match="already has a schedule"):
        job.project.generate_schedule(left_m=3, right_m=3)


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_imports_again_unchanged(job, format):
    job.put(log("007", operator="=cmd|' /C calc'!A0", sleeve_top_m=-0.02), log("+P2"))
    content = job.project.export("rig_log", format=format)
    assert b",=cmd" not in content
    assert job.project.import_files(Upload("export", content))[0].unchanged == 2


def test_confirming_ranges_keeps_a_limit_that_was_tightened_meanwhile(job, monkeypatch):
    job.put_all(prepared())
    project = Project(job.folder)
    writing = project._session.writing

    def overtaken(action):
        job.project.configure({"name": "Test", "sites": [site(monitoring={"settlement_mm_d": 5})]})
        return writing(action)

    monkeypatch.setattr(project._session, "writing", overtaken)
    project.confirm_ranges(by="Supervisor")
    stored = project.settings.site(None)
    assert (stored.monitoring.settlement_mm_d, stored.process.confirmed_by) == (5, "Supervisor")


def test_an_unknown_language_is_refused(job):
    job.put(log())
    for call in (
        partial(job.project.export, "rig_log"),
        partial(job.project.sample_workbook, job.project.sample()),
        partial(job.project.alerts.add, "not an address"),
        job.project.handover_workbook,
        partial(pilebook.template, "dpt"),
        partial(pilebook.marked_workbook, Upload("a.csv", b"pile\nP1"), []),
        partial(pilebook.calculation_sheet, {}),
    ):
        with pytest.raises(Refusal, match="zh or en"):
            call(lang="cn")
