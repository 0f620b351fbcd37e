"""On PostgreSQL: a link that is lost at commit, and a writer that vanishes with the lock."""

import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from data.db import backends, server_writers
from data.db.backends import locate
from pilebook import OutcomeUnknown, Project, Unavailable
from pilebook.cli.app import run
from tests.links import Link
from tests.sites import Job, as_csv, log

COMMIT = b"COMMIT\0"

pytestmark = pytest.mark.postgresql


@pytest.fixture
def database():
    return "postgresql"


@pytest.fixture
def link(job):
    with closing(Link(job.folder)) as link:
        yield link


def piles(job):
    assert job.project.verify().intact
    return list(job.project.records("rig_log")["pile"])


def test_a_commit_that_landed_is_reported_as_stored(job, link):
    link.fail(COMMIT, "after")
    assert (Job.at(link.url).put(log()).added, link.failed.is_set(), piles(job)) == (1, True, ["P1"])


def test_a_restore_that_landed_is_reported_as_stored(job, vacancy, tmp_path):
    head = job.project.backup(tmp_path / "backup")
    with closing(Link(vacancy())) as link:
        link.fail(COMMIT, "after")
        assert (Project.restore(tmp_path / "backup", link.url).head, link.failed.is_set()) == (head, True)


@pytest.mark.parametrize("how", ["before", "unnoticed"])
def test_a_commit_that_never_arrived_changed_nothing_and_frees_the_lock(job, link, how):
    link.fail(COMMIT, how)
    with pytest.raises(Unavailable, match="nothing was changed"):
        Job.at(link.url).put(log())
    job.put(log("P2"))
    assert piles(job) == ["P2"]


@pytest.mark.parametrize(("how", "stored"), [("before", False), ("after", True)])
def test_an_outcome_that_cannot_be_learnt_is_unknown_and_can_be_checked(job, link, how, stored, monkeypatch):
    monkeypatch.setattr(server_writers, "INQUIRY_S", 0.3)
    link.fail(COMMIT, how, stay_down=True)
    with pytest.raises(OutcomeUnknown, match="not known whether") as refusal:
        Job.at(link.url).put(log())
    assert "nothing was changed" not in str(refusal.value)
    link.mend()
    head = re.search(r"--head ([\w-]+)", str(refusal.value))[1]
    assert run(["-p", link.url, "verify", "--head", head]) == (0 if stored else 1)
    assert (Job.at(link.url).put(log()).added, piles(job)) == (0 if stored else 1, ["P1"])


def test_the_command_marks_an_unknown_outcome(link, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(server_writers, "INQUIRY_S", 0)
    (file := tmp_path / "day.csv").write_bytes(as_csv([log()]).content)
    link.fail(COMMIT, "after", stay_down=True)
    assert run(["-p", link.url, "import", str(file), "--json"]) == 2
    assert json.loads(capsys.readouterr().out)["outcome"] == "unknown"


def test_a_read_that_fails_does_not_speak_for_a_change_before_it(link):
    (job := Job.at(link.url)).put(log())
    link.fail(b"REPEATABLE READ", "before")
    with pytest.raises(Unavailable) as refusal:
        job.project.history()
    assert "nothing was changed" not in str(refusal.value)


@pytest.mark.parametrize(("marker", "limit"), [(b"INSERT INTO seals", "SILENCE_S"), (b'COPY "rig_log"', "STALL_S")])
def test_a_vanished_writer_loses_the_lock(job, link, marker, limit, monkeypatch):
    monkeypatch.setattr(server_writers, limit, 2)
    monkeypatch.setattr(backends, "_LOCK_TIMEOUT_S", 20)
    link.fail(marker, "silent")
    with ThreadPoolExecutor() as threads, closing(link):
        vanished = threads.submit(Job.at(link.url).put, log("LOST"))
        assert link.failed.wait(60)
        job.put(log())
    assert "nothing was changed" in str(vanished.exception())
    assert piles(job) == ["P1"]


def test_a_slow_writer_keeps_the_lock_and_whoever_gives_up_is_told_why(job, monkeypatch):
    for limit in ("SILENCE_S", "STALL_S"):
        monkeypatch.setattr(server_writers, limit, 1.5)
    monkeypatch.setattr(backends, "_LOCK_TIMEOUT_S", 4)
    database = locate(job.folder)
    with ThreadPoolExecutor() as threads, database.transaction(writing=True) as slow:
        waiter = threads.submit(job.put, log())
        slow.exec_driver_sql("SELECT pg_sleep(2.5)")
        time.sleep(2)
        assert re.match("Someone else has been saving .* nothing was changed", str(waiter.exception()))
        database.commit(slow)
