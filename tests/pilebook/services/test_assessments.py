"""What keeps a large project quick must never show an old or a partial result."""

import weakref

import pytest

from pilebook import Project
from pilebook.services import cache, import_batch
from tests.sites import Job, log, monitored, series, site


@pytest.mark.both_databases
def test_a_save_by_someone_else_renews_its_site_and_no_other(vacancy):
    job = Job(vacancy(), site(), site(id="B"))
    job.put(log(site="A"), log(site="B"))
    before = {name: job.project._session.assessment(name) for name in "AB"}
    job.put(log("P2", site="B", depth_m=5.4))
    reader = Project(job.folder)
    assert reader._session.assessment("A") is before["A"]
    assert [(finding.site, finding.subject) for finding in reader.check()] == [("B", "P2")]
    job.project.undo(len(job.project.history()), reason="wrong site")
    assert [finding.rule for finding in reader.check() if finding.open] == []


def test_new_settings_renew_their_site_and_those_that_borrow_its_trial(tmp_path):
    sites = [site(), site(id="B", process={"trial_site": "A"}), site(id="C")]
    job = Job(tmp_path, *sites)
    job.put(*(log(site=name) for name in "ABC"))
    before = {name: job.project._session.assessment(name) for name in "ABC"}
    job.project.configure({"name": "Test", "sites": [site(pile={"length_m": 6}), *sites[1:]]})
    assert [name for name in "ABC" if job.project._session.assessment(name) is before[name]] == ["C"]
    assert [finding.site for finding in job.project.check() if finding.rule == "log.depth"] == ["A"]


def test_a_long_import_says_that_it_was_not_judged_but_still_raises_alarms(tmp_path, monkeypatch):
    monkeypatch.setattr(import_batch, "_MOST_ROWS_JUDGED", 1)
    job = Job(tmp_path)
    rows = log(depth_m=5.4), log("P2")
    assert [finding.rule for finding in job.put(*rows, dry_run=True).findings] == ["log.depth"]
    report = job.put(*rows)
    assert report.findings is None
    assert "check" in report.notes[-1].en
    job.put_all(monitored() | {"readings": series("S1", 0, 14)})
    job.put(*series("S1", 0, 2), revise="mistyped")
    assert job.project.monitor()[0].hold


def test_holds_lists_only_the_sites_on_hold(tmp_path):
    job = Job(tmp_path, site(), site(id="B"), site(id="C"))
    for name, values in {"A": (0, 2), "B": (0, 14), "C": (0, 14, 15)}.items():
        job.put(*monitored()["points"], site=name)
        job.put(*series("S1", *values), site=name)
    job.project.release("C", reason="calm again")
    assert [status.site for status in job.project.holds()] == ["B"]


@pytest.fixture
def five_sites(tmp_path, monkeypatch):
    """Each has one pile, and there is room to remember only the fewest assessments."""
    monkeypatch.setattr(cache, "MOST_ROWS", 0)
    job = Job(tmp_path, *(site(id=name) for name in "ABCDE"))
    job.put(*(log(site=name) for name in "ABCDE"))
    return job


def test_going_over_every_site_keeps_the_verdicts_and_frees_the_assessments_used_longest_ago(five_sites):
    project = five_sites.project
    first = weakref.ref(project._session.assessment("A"))
    verdicts = project.accept()
    assert [(each.site, each.built) for each in verdicts] == [(name, 1) for name in "ABCDE"]
    assert first() is None

    last = project._session.assessment("E")
    five_sites.put(log("P2", site="A"))
    again = project.accept()
    assert [new is old for new, old in zip(again, verdicts, strict=True)] == [False, True, True, True, True]
    assert again[0].built == 2
    assert project._session.assessment("E") is last


def test_assessments_that_were_needed_together_stay_for_a_while(five_sites, monkeypatch):
    project = five_sites.project
    project.quantities()
    first = weakref.ref(project._session.assessment("A"))
    project.check()
    assert first() is not None

    later = cache.time.monotonic() + 601
    monkeypatch.setattr(cache.time, "monotonic", lambda: later)
    project._session.assessment("E")
    assert first() is None
