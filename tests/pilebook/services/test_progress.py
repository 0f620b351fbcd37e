"""Progress in a stored project: the command, the report, and what is remembered between calls."""

import datetime as dt
import io
import json
from dataclasses import replace

import docx
import pypdf
import pytest

from pilebook import Defect, DefectStep, Project, Refusal
from pilebook.cli.app import run
from pilebook.page_access import PageAccess
from pilebook_reports.tables.progress_period import SiteInPeriod, problems_table
from qc.assessment import Assessment
from qc.progress.periods import Period
from tests import team
from tests.papers import docx_text
from tests.progress_sites import build_contract, log_on, progress_of
from tests.sites import SITE, Job, day, inspection, log, monitored, records, series


@pytest.fixture
def job(copy_of):
    return Job.at(copy_of(build_contract))


def words(job, *arguments, **options):
    return docx_text(job.project.progress_report(*arguments, format="docx", lang="en", **options))


@pytest.mark.both_databases
def test_the_command_gives_each_site_and_agrees_with_the_quantities(job, capsys):
    assert run(["--project", str(job.folder), "progress", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    first, second = found["sites"]
    assert (found["built"], found["piles"], found["finish"]["outlook"]) == (24, 54, "waits")
    assert [(each["lot"], each["stage"]) for each in first["judged"]] == [("L1", "tested"), ("L2", "untested")]
    assert second["finish"]["likely"] == str(dt.date.fromisoformat(found["day"]) + dt.timedelta(days=10))
    for own, measured in zip(found["sites"], job.project.quantities().sites, strict=True):
        sums = [sum(each[name] for each in own["output"]) for name in ("piles", "design_m", "driven_m")]
        assert sums == pytest.approx(measured.all_piles.cumulative.figures[:3])
    assert run(["--project", str(job.folder), "progress", "--lot", "L1", "--daily"]) == 0
    assert "The last was finished on 2026-03-02." in capsys.readouterr().out
    assert run(["--project", str(job.folder), "progress", "--site", "C"]) == 2


def test_progress_follows_each_change_and_its_undo(job):
    def stage():
        return job.project.progress("A").sites[0].judged[0].stage

    assert stage() == "tested"
    job.project.request_lot("L1", by="Contractor")
    job.project.accept_lot("L1", by="Supervisor")
    assert stage() == "handed_over"
    change = job.put(inspection("P2", diameter_mm=300), site="A").change
    assert stage() == "rejected"
    job.project.undo(change, reason="Another site's")
    assert stage() != "rejected"


def test_a_sites_memo_outlasts_only_changes_to_other_sites(job):
    access = PageAccess(job.project)
    for memo in access.site_memos().values():
        memo["kept"] = True
    job.put(log("P11"), site="A")
    assert access.site_memos() == {"A": {}, "B": {"kept": True}}
    access.site_memos()["A"]["kept"] = True
    job.project.request_lot("L1", by="Contractor")
    assert access.site_memos() == {"A": {}, "B": {"kept": True}}
    team.staff(job.project)
    assert PageAccess(team.as_user(job.folder, "viewer")).site_memos()["B"] == {}


def test_the_planned_day_is_a_setting_that_stales_no_handover(job):
    job.project.request_lot("L1", by="Contractor")
    job.project.accept_lot("L1", by="Supervisor")
    settings, planned = job.project.settings.to_dict(), job.project.progress().day + dt.timedelta(days=4)
    job.project.configure(settings | {"planned_finish": planned})
    progress = job.project.progress("B")
    assert (progress.planned_finish, progress.to_dict()["days_late"]) == (planned, 6)
    assert job.project.lot_handovers(lot="L1")[0].state == "accepted"
    with pytest.raises(Refusal, match="must be a date"):
        job.project.configure(settings | {"planned_finish": 20270101})


def test_a_past_period_is_reported_as_it_was_and_todays_state_is_called_todays(job):
    job.put(log_on("P11", "2026-07-02"), log_on("P12", "2026-07-20"), log("P13", start=None, end=None), site="A")
    job.put(inspection("P2", date="2026-07-01", diameter_mm=300), inspection("P3", date="2026-07-09"), site="A")
    job.project.notice("P2", text="Thin", by="Supervisor", date="2026-07-03", site="A")
    job.put(monitored()["points"][0], site="A")
    job.put(*series("S1", 0, 2, 30, start=2), *series("S1", 31, start=20), site="A")
    job.put({"time": day(2, 7), "height_m": 0.3}, {"time": day(15), "height_m": 0.6}, site="A")
    job.project.request_lot("L1", by="Foreman", date="2026-07-06")
    text = words(job, end="2026-07-07")
    for expected in (
        "Weekly progress report",
        "ZB-20260701-20260707",
        "Piles finished in the period: 1, with 5.5 m of design length, against 0 in the 7 days before.",
        "To its end, 11 of 54 were built (20.3%).",
        "in none of these figures: 1.",
        "Test results: 5, of which 1 failed. Problems opened: 1; closed: 0; open at the end: 1. On hold at the end: A.",
        f"On {job.project.progress().day}, piles with an open failure: 2;",
        "A 1 1 3 1 0.3",
        "A L1 Inspection requested 2026-07-06 Foreman",
        "It is not the state on 2026-07-07, when the period ended.",
        "Find the cause of the hold",
    ):
        assert expected in text
    before = words(job, span="month", end="2026-06", lot="L2")
    assert "2026-06-01 – 2026-06-30" in before
    assert "Points read" not in before
    assert "To its end, 0 of 10 were built" in before
    assert "Test results: 0, of which 0 failed. Problems opened: 0; closed: 0; open at the end: 0." in before
    assert "On hold at the end" not in before


def test_a_problem_that_was_closed_later_was_still_open_at_the_periods_end():
    def problem(number, *days):
        steps = zip(("notice", "close"), days, strict=False)
        taken = tuple(DefectStep(step, dt.date(2026, 3, at), "Supervisor", "Short") for step, at in steps)
        return Defect("A", number, (("P1", "log.depth"),), taken)

    problems = problem(1, 1, 2), problem(2, 1, 5), problem(3, 4, 20), problem(4, 11)
    assessment = Assessment(replace(records(rig_log=[log()]), defects=problems))
    week = Period("week", dt.date(2026, 3, 4), dt.date(2026, 3, 10))
    table = problems_table([SiteInPeriod(progress_of(), assessment, None, week)], "en")
    assert [(row[1], row[-1]) for row in table.rows] == [(2, "Closed on 2026-03-05"), (3, "Open")]


def test_a_contract_may_have_both_kinds_of_column(job):
    settings = job.project.settings.to_dict()
    pile = {"diameter_mm": 400, "length_m": 4, "pattern": "triangular", "spacing_m": 1.2}
    settings["sites"].append(SITE | {"id": "W", "standard": "wrapped", "pile": pile})
    job.project.configure(settings)
    job.put({"pile": "W1", "start": "2026-05-25", "depth_m": 4.1}, site="W")
    content = job.project.progress_report(end="2026-05-25", format="docx", lang="en")
    assert "with 4 m of design length" in docx_text(content)
    assert "The total is not known, since W has no pile schedule." in docx_text(content)
    footer = docx.Document(io.BytesIO(content)).sections[0].footer._element.xml
    assert ("T/CECS" in footer, "Wrapped stone columns" in footer) == (True, True)


def test_the_command_writes_this_weeks_report_of_one_site(job, tmp_path, capsys):
    out, start = tmp_path / "week.pdf", ["--project", str(job.folder), "--lang", "en", "report"]
    assert run([*start, "weekly", "--site", "B", "--out", str(out)]) == 0
    text = " ".join(
        " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(out.read_bytes())).pages).split()
    )
    assert "in the period: 12, with 66 m of design length, against 2" in text
    assert "Piling is likely to end on" in text
    assert "It is not the state on" not in text
    assert run([*start, "monthly", "2026-03-01", "--from", "2026-03-09", "--out", str(out)]) == 2
    assert "Swap the two days" in capsys.readouterr().err


def test_a_project_with_no_site_has_no_progress_and_no_report(tmp_path):
    project = Project.create(tmp_path / "bare", {"name": "Bare"})
    assert (project.progress().sites, project.progress().finish.likely) == ((), None)
    with pytest.raises(Refusal, match="no site yet"):
        project.progress_report()
