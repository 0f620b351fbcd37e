"""What a paper bears besides the records: its date of acceptance, the opinions, its own number and a notice's reply."""

import datetime as dt
import json

import pytest

from pilebook import Refusal
from pilebook.cli.app import run
from pilebook_reports.documents.notice import notice_report
from pilebook_reports.documents.word import to_docx
from schemas.clock import Clock
from schemas.results.quality import Defect, DefectStep
from tests.pilebook.services.since.signed import signed
from tests.pilebook_reports.documents.printed import context, word_text
from tests.sites import Job, assess, log
from tests.team import brief_dossiers

WORD = {"format": "docx", "lang": "en"}


@pytest.fixture
def project(copy_of):
    return Job.at(copy_of(signed)).project


def test_the_date_is_the_recorded_day_or_a_blank_and_never_the_day_of_printing(project, monkeypatch):
    day = project.handover("A").signoffs[-1].at.date()
    later = project.settings.clock.now() + dt.timedelta(days=2)
    monkeypatch.setattr(Clock, "now", lambda _: later)
    assert f"Date of acceptance: {day}" in word_text(project.acceptance_report("A", **WORD))
    with pytest.raises(Refusal, match="had signed by"):
        project.acceptance_day("A", accepted_on=later.date())
    project.undo(project.handover("A").signoffs[0].change, reason="a slip")
    text = word_text(project.acceptance_report("A", **WORD))
    assert "Date of acceptance: ____" in text and text.count("Signed off in Pilebook") == 3
    assert "Date of acceptance: None: not accepted" in word_text(project.acceptance_report("B", **WORD))


def test_a_given_date_must_be_one_that_the_records_allow(project):
    assert "Date of acceptance: 2026-07-01" in word_text(project.acceptance_report("A", accepted_on="2026/7/1", **WORD))
    wrong = [("A", "2026-06-30", "run to 2026-07-01"), ("A", "2199-01-01", "future"), ("A", "soon", "not a date")]
    for site, day, why in [*wrong, ("B", "2026-08-01", "not accepted")]:
        with pytest.raises(Refusal, match=why):
            project.acceptance_report(site, accepted_on=day)


def test_a_remark_is_in_its_box_and_a_long_one_is_also_given_whole(project):
    project.sign("A", party="owner", by="Another", note="Agreed, with thanks")
    project.sign("A", party="designer", by="Other", note="Watch the toe. " * 30 + "End.")
    text = word_text(project.acceptance_report("A", **WORD))
    assert "Opinion: Agreed, with thanks" in text and "(in full above)" in text and "toe. End." in text


def test_an_own_number_is_kept_and_stales_only_the_dossier_that_prints_it(project, tmp_path):
    with brief_dossiers():
        project.issue_dossier(tmp_path / "A.zip", "A")
    project.number_document("b-ys", "JL-2026-017")
    project.number_document("A-DZ-P1", "Z1")
    assert not project.handover("A").dossier.stale
    assert (
        project.number_document("A-YS", "监验〔2026〕1号")
        and project.number_document("A-YS", "监验〔2026〕1号") is None
    )
    handover = project.handover("A")
    assert handover.signed and "A-YS: the default → 监验〔2026〕1号" in handover.dossier.reasons[0].en
    assert "监验〔2026〕1号" in word_text(project.acceptance_report("A", **WORD))
    project.number_document("监验〔2026〕1号", None)
    assert not project.handover("A").dossier.stale
    project.prefix_documents("HG2")
    assert project.handover("A").dossier.stale and project.handover("A").signed


def test_a_number_that_is_taken_or_is_of_no_paper_is_refused(job):
    job.project.number_document("A-YS", "17")
    for paper, number, why in [
        ("A-ML", "17", "no two papers"),
        ("A-ML", "A-SZ", "another paper"),
        ("Z-YS", "18", "not the number of a paper"),
        ("A-YS-2", "18", "not the number of a paper"),
        ("A-TZ-001", "18", "problem"),
        ("A-JG-L1", "18", "lot"),
        ("A-ML", "1" * 61, "60"),
    ]:
        with pytest.raises(Refusal, match=why):
            job.project.number_document(paper, number)
    assert [own.number for own in job.project.settings.document_numbers] == ["17"]


@pytest.mark.both_databases
def test_a_notice_keeps_its_addressee_and_is_overdue_until_the_reply(job):
    project = job.project
    job.put(log(depth_m=5), log("P2", depth_m=5))
    project.configure(project.settings.to_dict() | {"contractor": "Builders"})
    with pytest.raises(Refusal, match="before that of the notice"):
        project.notice("P1", text="Short", date="2026-03-05", reply_by="2026-03-04")
    first = project.notice("P1", text="Short", date="2026-03-05", reply_by="2026-03-05")
    second = project.notice("P2", text="Short", to="Crew 2")
    assert [(each.addressee, each.reply_by) for each in (first, second)] == [
        ("Builders", dt.date(2026, 3, 5)),
        ("Crew 2", None),
    ]
    assert [first.days_overdue(dt.date(2026, 3, day)) for day in (4, 5, 6)] == [0, 0, 1]
    text = word_text(project.notice_report(1, **WORD))
    assert all(part in text for part in ("To: Builders", "plan by 2026-03-05", "A-TZ-001"))
    (answered,) = project.advance(1, "cause", text="A boulder", date="2026-03-09")
    assert (answered.days_overdue(dt.date(2026, 4, 1)), answered.to_dict()["replied_on"]) == (0, "2026-03-09")


def test_an_old_notice_has_blanks_to_fill_in():
    old = Defect("A", 1, (("P1", "other"),), (DefectStep("notice", dt.date(2026, 3, 5), "Inspector", "Cracked"),))
    text = word_text(to_docx(notice_report(context(assess(rig_log=[log()]), contractor="Builders"), old)))
    assert "致：____" in text and text.count("____年____月____日") == 2


def test_the_command_line_takes_them_all(job, capsys):
    def pilebook(*words):
        return run(["-p", str(job.folder), "--lang", "en", *words]), capsys.readouterr()

    job.put(log(depth_m=5))
    assert (
        pilebook("notice", "P1", "--text", "Short", "--date", "2026-03-05", "--to", "Crew", "--reply-by", "2026-03-08")[
            0
        ]
        == 0
    )
    assert "the reply from Crew was due by 2026-03-08" in pilebook("problems")[1].out
    assert pilebook("numbers", "--prefix", "HG2")[0] == 0
    said = json.loads(pilebook("numbers", "HG2-A-TZ-1", "TZ17", "--json")[1].out)
    assert (said["prefix"], said["numbers"]) == ("HG2", [{"paper": "A-TZ-001", "number": "TZ17"}])
    assert pilebook("numbers", "TZ17")[0] == 2 and pilebook("numbers", "TZ17", "--reset")[0] == 0
    assert not job.project.settings.document_numbers
    status, said = pilebook("report", "acceptance", "--accepted-on", "2026-08-01", "--out", str(job.folder / "a.pdf"))
    assert status == 2 and "not accepted" in said.err
