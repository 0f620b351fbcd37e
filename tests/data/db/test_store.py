"""The two databases, upgrades and backups."""

import shutil
import socket
import sys
import traceback

import pytest
import sqlalchemy as sa

from data import migrations
from pilebook import Project, Refusal, Upload
from pilebook.cli.app import run
from tests.data.db.stored_project import contents
from tests.sites import Job, log
from tests.team import as_user, behind_its_back

pytestmark = pytest.mark.both_databases


def test_only_the_journals_head_is_ever_updated(job):
    statements = set()

    def note(connection, cursor, statement, *_):
        statements.add(" ".join(statement.split()[:2]))

    sa.event.listen(sa.Engine, "before_cursor_execute", note)
    try:
        job.put(log(depth_m=5.4))
        job.project.undo(job.put(log(), revise="mistyped").change, reason="wrong")
        job.project.attach(Upload("a.pdf", b"x"), item=1)
        job.project.configure(job.project.settings.to_dict() | {"name": "Other"})
    finally:
        sa.event.remove(sa.Engine, "before_cursor_execute", note)
    assert {each for each in statements if each.startswith(("UPDATE", "DELETE"))} == {"UPDATE journal_head"}


@pytest.fixture
def next_format(job, tmp_path, monkeypatch):
    """A later Pilebook, whose migration adds a column and then does whatever it is given."""

    def install(then="pass"):
        scripts = shutil.copytree(migrations.SCRIPTS, tmp_path / "migrations")
        lines = [
            f"import sqlalchemy as sa; from alembic import op; revision, down_revision = 'next', '{migrations.HEAD}'",
            f"def upgrade(): op.add_column('rig_log', sa.Column('more', sa.Text)); {then}",
        ]
        (scripts / "versions/next.py").write_text("\n".join(lines))
        monkeypatch.setattr(migrations, "SCRIPTS", scripts)
        monkeypatch.setattr(migrations, "HEAD", "next")

    job.put(log())
    return install


def test_a_migration_backs_up_first(job, next_format, tmp_path, monkeypatch):
    monkeypatch.setenv("PILEBOOK_HOME", str(tmp_path / "home"))
    before, scripts, head = job.project.head, migrations.SCRIPTS, migrations.HEAD
    next_format()
    assert Project(job.folder).head == before
    (backup,) = tmp_path.rglob("before-upgrade-*")
    assert len(Project.restore(backup, tmp_path / "in the later").records("rig_log")) == 1
    monkeypatch.setattr(migrations, "SCRIPTS", scripts)
    monkeypatch.setattr(migrations, "HEAD", head)
    assert Project.restore(backup, tmp_path / "in the earlier").verify(head=before).intact
    with pytest.raises(Refusal, match="newer Pilebook"):
        Project(job.folder)


def test_a_migration_that_fails_changes_nothing(job, next_format):
    next_format("1 / 0")
    with pytest.raises(ZeroDivisionError):
        Project(job.folder)
    assert job.project.verify().intact


def test_a_damaged_or_absent_database_is_a_refusal(tmp_path, vacancy):
    for place in (tmp_path, vacancy()):
        with pytest.raises(Refusal, match="no project"):
            Project(place)
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "pilebook.db").write_bytes(b"not a database" * 100)
    with pytest.raises(Refusal, match="cannot be used"):
        Project(tmp_path)


def test_a_folders_name_may_hold_anything(tmp_path):
    question = "" if sys.platform == "win32" else "?"  # Windows allows none in a name.
    assert Job(tmp_path / f"工地 #1 100%{question}mode=ro").put(log()).added == 1


@pytest.mark.postgresql
def test_a_backup_moves_a_project_to_the_other_database_and_back(busy, vacancy, database, tmp_path):
    place, held = busy, contents(as_user(busy, "viewer"))
    records = as_user(busy, "viewer").records("rig_log")
    for number, sort in enumerate(("sqlite", "postgresql")[:: 1 if database == "postgresql" else -1]):
        assert as_user(place, "admin").backup(backup := tmp_path / f"{number}.pilebook") == held["head"]
        assert Project.restore(backup, place := vacancy(sort)).verify().intact
        assert contents(as_user(place, "viewer")) == held
        assert as_user(place, "viewer").records("rig_log").equals(records)


def test_neither_a_restore_nor_a_backup_overwrites(job, busy_backup, tmp_path):
    with pytest.raises(Refusal, match="never overwritten"):
        Project.restore(busy_backup, job.folder)
    (tmp_path / "log.xlsx").write_bytes(b"mine")
    with pytest.raises(Refusal, match="never overwrites"):
        job.project.backup(tmp_path / "log.xlsx")
    assert (len(job.project.history()), (tmp_path / "log.xlsx").read_bytes()) == (1, b"mine")


def test_a_damaged_backup_restores_nothing(busy_backup, vacancy, tmp_path):
    whole, place = busy_backup.read_bytes(), vacancy()
    for content in (b"", b"PK not a backup", whole[: len(whole) // 2], whole[:8192] + bytes(8192) + whole[16384:]):
        (tmp_path / "backup").write_bytes(content)
        with pytest.raises(Refusal, match="nothing was restored"):
            Project.restore(tmp_path / "backup", place)
        assert not Project.exists(place)
    assert Project.restore(busy_backup, place).verify().intact


def test_a_backup_does_not_launder_an_altered_record(job, vacancy, tmp_path):
    job.put(log(depth_m=5.4))
    with behind_its_back(job.folder) as sql:
        sql("UPDATE rig_log SET depth_m = 5.6")
    assert run(["-p", str(job.folder), "backup", str(tmp_path / "backup")]) == 1
    assert run(["-p", str(vacancy()), "restore", str(tmp_path / "backup")]) == 1


@pytest.mark.postgresql
def test_a_database_that_is_not_utf8_is_refused(vacancy):
    with pytest.raises(Refusal, match="UTF-8"):
        Job(vacancy("postgresql", "ENCODING 'SQL_ASCII' TEMPLATE template0"))


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://user:hush-hush@{}/db",
        "postgresql://user:hush@hush/#?@{}/db",
        "postgres://user:hush%40hush@{}/db",
        "postgresql://{}/db?user=a@b&password=hush",
        "postgresql://user:hush@{}x/db",
        "mysql://user:hush@{}/db",
        "postgresql:/user:hush@{}/db",
        "postgresql:\\user:hush@{}\\db",
    ],
)
def test_a_password_in_a_url_is_never_printed(url, capsys):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = url.format(f"127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(Refusal) as refusal:
            Project(url)
        commands = (
            ["-p", url, "check", "--json"],
            ["-p", url, "serve"],
            [url, "check"],
            ["check", url],
            ["demo", url],
            ["calc", url],
        )
        assert {run(command) for command in commands} == {2}
    assert "hush" not in "".join([*capsys.readouterr(), *traceback.format_exception(refusal.value)])


def test_times_read_the_same_whatever_style_the_server_prefers(vacancy, monkeypatch):
    monkeypatch.setenv("PGDATESTYLE", "SQL, DMY")
    job = Job(vacancy())
    job.put(log(start="2026-03-05 08:30", end="2026-03-05 08:50"))
    assert str(job.project.records("rig_log")["start"][0]) == "2026-03-05 08:30:00"
    assert job.project.verify().intact
