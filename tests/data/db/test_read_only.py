"""A project that cannot be written is read, verified and backed up, and is left as it was."""

import gzip
import json
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing

import psycopg
import pytest

from data.db import backups, private_copies
from data.db.backends import DATABASE, SERVICE, SqliteDatabase, locate
from data.db.store import Store
from pilebook import LoginNeeded, Project, ReadOnly
from pilebook.auth.credentials import Throttled
from pilebook.auth.login_service import LoginService
from pilebook.backups import attempt
from pilebook.cli.app import run
from scripts.format_fixture import FOLDER
from tests.data.db.stored_project import contents
from tests.read_only import protected, read_only
from tests.sites import Job, as_csv, build_finished, log
from tests.team import PASSWORD, as_user, behind_its_back

NO_FOLDER_MODE = pytest.mark.not_on_windows("Windows has no mode for a folder")


def files_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def piles(place):
    return list(Project(place).records("rig_log")["pile"])


@pytest.mark.parametrize("names", [[DATABASE], pytest.param(["."], marks=NO_FOLDER_MODE), [".", DATABASE]])
def test_a_read_only_file_or_folder_is_read_verified_and_backed_up(job, names, tmp_path, capsys):
    job.put(log())
    (file := tmp_path / "new.csv").write_bytes(as_csv([log("P2")]).content)
    before, project = files_of(job.folder), ["-p", str(job.folder)]
    with protected(*(job.folder / name for name in names)):
        assert (piles(job.folder), run([*project, "verify"])) == (["P1"], 0)
        assert run([*project, "backup", str(tmp_path / "backup")]) == 0
        assert run([*project, "import", str(file)]) == 2
    assert f"read-only, since {job.folder / names[-1]} cannot be written" in capsys.readouterr().err
    assert files_of(job.folder) == before
    assert Project.restore(tmp_path / "backup", tmp_path / "restored").head == job.project.head
    assert Job.at(job.folder).put(log("P2")).added == 1


@pytest.mark.parametrize("left", [["-wal"], ["-wal", "-shm"]])
def test_what_was_committed_to_a_log_left_beside_it_is_read(job, left, tmp_path):
    (disc := tmp_path / "disc").mkdir()
    with closing(sqlite3.connect(job.folder / DATABASE)) as holds_the_log:
        holds_the_log.executescript("BEGIN; SELECT * FROM changes")
        job.put(log())
        for suffix in ("", *left):
            shutil.copy(job.folder / f"{DATABASE}{suffix}", disc)
    before = files_of(disc)
    assert b"file.csv" in before[f"{DATABASE}-wal"] and b"file.csv" not in before[DATABASE]
    with read_only(disc):
        assert (piles(disc), Project(disc).backup(tmp_path / "backup")) == (["P1"], job.project.head)
        assert Project.restore(disc / DATABASE, tmp_path / "restored").head == job.project.head
    assert files_of(disc) == before


def test_an_archived_project_leaves_its_backup_folder_alone_and_does_not_warn(job, tmp_path):
    job.project.backups.choose(folder := tmp_path / "usb")
    with read_only(job.folder):
        project = Project(job.folder)
        assert (attempt(Store(locate(job.folder))), project.backups.status().warnings) == (None, ())
        for change in (project.backups.run, project.backups.stop, lambda: project.backups.choose(keep=3)):
            with pytest.raises(ReadOnly, match="no automatic backups"):
                change()
    assert list(folder.iterdir()) == []


def test_a_reader_follows_what_someone_with_more_rights_stores(job):
    with read_only(job.folder):
        reader = Project(job.folder)
    assert (reader.read_only, len(reader.records("rig_log"))) == (True, 0)
    job.put(log())
    assert len(reader.records("rig_log")) == 1


@pytest.mark.both_databases
def test_accounts_still_guard_it_and_every_change_is_refused(busy, database, tmp_path):
    held = contents(as_user(busy, "viewer"))
    if database == "sqlite":
        (busy / SERVICE).chmod(0)
    with read_only(busy) as place:
        admin, supervisor, logins = as_user(place, "admin"), as_user(place, "supervisor"), LoginService(place)
        assert (contents(admin), admin.backup(tmp_path / "backup")) == (held, held["head"])
        assert supervisor.acceptance_report("A", format="docx").startswith(b"PK")
        assert (admin.may("backup"), admin.may("accounts"), admin.alerts.targets()) == (True, False, [])
        for change in (
            lambda: as_user(place, "contractor").import_files(as_csv([log("N1")]), site="B"),
            lambda: supervisor.sign("A"),
            lambda: supervisor.issue_dossier(tmp_path / "A.zip", "A"),
            lambda: admin.accounts.issue_token("rig", "contractor"),
            lambda: admin.alerts.add("http://127.0.0.1:1/hook"),
        ):
            with pytest.raises(ReadOnly, match=r"read-only.*nothing was changed"):
                change()
        cookie = logins.log_in("viewer", PASSWORD, "here")
        assert logins.admits(cookie)
        logins.log_out(cookie)
        assert not logins.admits(cookie)
        for refusal in [LoginNeeded] * 5 + [Throttled]:
            with pytest.raises(refusal):
                logins.log_in("viewer", "a wrong password", "here")


@pytest.mark.postgresql
def test_a_database_that_the_server_keeps_read_only(vacancy, tmp_path):
    Job(url := vacancy("postgresql")).put(log())
    with psycopg.connect(url, autocommit=True) as owner:
        owner.execute(f"ALTER DATABASE {url.rpartition('/')[2]} SET default_transaction_read_only = on")
    job = Job.at(f"{url}?application_name=later")
    assert job.project.verified_backup(tmp_path / "backup").intact
    with pytest.raises(ReadOnly):
        job.put(log("P2"))


@pytest.mark.both_databases
def test_the_released_format_is_read_without_being_upgraded(database, vacancy, tmp_path):
    (place := tmp_path / "old").mkdir()
    (place / DATABASE).write_bytes(gzip.decompress((FOLDER / "0001.db.gz").read_bytes()))
    if database == "postgresql":
        old, place = SqliteDatabase(place / DATABASE), vacancy()
        with old.transaction() as source, backups.vacant(locate(place)) as target:
            backups._copy_rows(source, target)
            target.commit()
    recorded = {"doubts": []} | json.loads((FOLDER / "0001.json").read_text(encoding="utf-8"))
    with read_only(place) as unwritable:
        admin = as_user(unwritable, "admin")
        assert (contents(admin), admin.verified_backup(tmp_path / "backup").intact) == (recorded, True)
        with pytest.raises(ReadOnly):
            admin.accounts.issue_token("another", "contractor")
    with behind_its_back(place) as sql:
        assert sql("SELECT version_num FROM alembic_version").scalar() == "0001"
    Project.restore(tmp_path / "backup", tmp_path / "restored")
    assert contents(as_user(tmp_path / "restored", "admin")) == recorded


@pytest.mark.both_databases
def test_an_altered_record_is_not_accepted_though_it_cannot_remember_being_verified(copy_of):
    with behind_its_back(place := copy_of(build_finished)) as sql:
        sql("UPDATE rig_log SET depth_m = depth_m + 0.01")
    assert not Project(place).damaged
    if sys.platform == "win32" and not isinstance(place, str):
        (place / SERVICE).touch()  # There the folder stays writable, and this file could still be made.
    with read_only(place) as unwritable:
        assert Project(unwritable).damaged
        assert Project(unwritable).accept()[0].verdict != "accepted"


def test_the_copies_of_a_killed_process_are_removed_and_those_in_use_are_not(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    killed, running = (tmp_path / f"pilebook-read-only-{name}" for name in ("killed", "running"))
    for folder in (killed, running):
        (folder / "copy").mkdir(parents=True)
    private_copies._claim(killed, "rwc").close()
    with closing(private_copies._claim(running, "rwc")):
        private_copies._remove_abandoned()
    assert (killed.exists(), running.exists()) == (False, True)
