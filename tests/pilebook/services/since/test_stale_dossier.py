import datetime as dt

import pytest

from pilebook import Upload
from schemas.clock import Clock
from tests.employer_forms import workbook
from tests.pilebook.services.since.signed import calm, change_of, configure, signed
from tests.sites import Job, log, prepared
from tests.team import brief_dossiers


def issue(job, folder):
    with brief_dossiers():
        return job.project.issue_dossier(folder / "A.zip", "A").dossier


@pytest.fixture
def job(copy_of, tmp_path):
    job = Job.at(copy_of(signed))
    assert not issue(job, tmp_path).stale
    return job


def reasons(job):
    dossier = job.project.handover("A").dossier
    assert dossier.stale == bool(dossier.reasons)
    return " ".join(reason.en for reason in dossier.reasons)


def test_what_it_does_not_print_leaves_it_as_it_is(job, monkeypatch):
    project = job.project
    job.put(log("N1"), site="B")
    job.put(*prepared()["rig_log"], name="again.csv", site="A")
    project.undo(job.put(*calm(3), site="A").change, reason="too soon")
    project.undo(change_of(job, "minutes.pdf"), reason="a slip")
    project.attach(Upload("minutes.pdf", b"minutes"), item=10, site="A")
    project.undo(change_of(job, "dpt.csv"), reason="a slip")
    job.put(*prepared()["dpt"], name="dpt.csv", site="A")
    configure(job, monitoring={"fill_weight_kn_m3": 19})
    project.configure(project.settings.to_dict() | {"laboratory": "Another"})
    later = project.settings.clock.now() + dt.timedelta(days=40)
    monkeypatch.setattr(Clock, "now", lambda _: later)
    assert reasons(job) == ""


def test_form_templates_touch_neither_it_nor_the_sign_offs_nor_the_list(job):
    project, before = job.project, job.project.handover("A").documents
    project.keep_form_template(workbook(["{{site.id}}"]))
    project.undo(project.remove_form_template("form"), reason="a slip")
    handover = project.handover("A")
    assert (reasons(job), handover.signed, handover.documents) == ("", True, before)


def test_what_it_prints_makes_it_stale_though_the_sign_offs_stand(job):
    reading = job.put(*calm(3), name="week.csv", site="A").change
    job.project.attach(Upload("signed.pdf", b"signed"), item=10, site="A")
    configure(job, name="East bank")
    job.project.configure(job.project.settings.to_dict() | {"owner": "Roads"})
    said, handover = reasons(job), job.project.handover("A")
    assert (handover.signed, handover.dossier.since) == (True, tuple(range(reading, reading + 4)))
    for expected in ("(week.csv): Readings added: S1", "(signed.pdf): Attachment", "East bank", "Owner: – → Roads"):
        assert expected in said


def test_a_setting_that_shows_only_in_the_results_counts_when_they_differ(job):
    configure(job, load_testing={"pile_settlement_mm": 30})
    assert "40 → 30" not in reasons(job)
    # The same number of tests is due, but the acceptance report gives the frequency.
    configure(job, sampling={"position_pct": 3})
    assert "Position (%): 2 → 3" in reasons(job)


def test_a_sign_off_that_is_withdrawn_or_given_makes_it_stale(job, tmp_path):
    undo = job.project.undo(job.project.handover("A").signoffs[0].change, reason="too soon")
    assert reasons(job).endswith("It lists sign-offs that no longer stand: Owner.")
    assert job.project.handover("A").dossier.since == (undo,)
    assert not issue(job, tmp_path).stale
    change = job.project.sign("A", party="owner", by="Agent").change
    assert reasons(job) == f"Change {change}: It lacks the sign-off of the Owner, by Agent."


def test_one_that_an_earlier_release_issued_is_judged_by_what_that_listed(job):
    def issue_as_before():
        with job.project._session.writing("dossier") as repository:
            detail = {"sites": ["A"], "ready": True, "up_to": repository.head(), "lang": "zh"}
            repository.add_change("engineer", "dossier", detail, file=Upload("SHA256SUMS", b"sums"))

    issue_as_before()
    assert reasons(job) == ""
    job.put(*calm(3), site="A")
    issue_as_before()
    assert reasons(job).count("It lacks the sign-off") == 4


def test_a_new_id_for_the_site_makes_it_stale_and_leaves_the_sign_offs(job, tmp_path):
    job.project.rename_site("A", "East")
    handover = job.project.handover("East")
    assert handover.signed
    assert [reason.en.endswith("Site id: A → East.") for reason in handover.dossier.reasons] == [True]
    assert job.project.copy_dossier(tmp_path / "copy.zip", "East") == handover.dossier.change
