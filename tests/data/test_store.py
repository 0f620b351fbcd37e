import re
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy.dialects import postgresql

from data.book import Book
from data.migrations import HEAD
from pilebook import Project, Refusal, Upload
from schemas.tables import METADATA
from tests.sites import as_csv, log


def test_the_migrations_build_exactly_the_declared_tables(job):
    with sa.create_engine(f"sqlite:///{job.folder / 'pilebook.db'}", poolclass=sa.NullPool).connect() as connection:
        context = MigrationContext.configure(connection)
        assert compare_metadata(context, METADATA) == []
        assert context.get_current_revision() == HEAD


def test_the_tables_need_no_sequence_and_no_single_precision_on_postgresql():
    statements = [str(sa.schema.CreateTable(t).compile(dialect=postgresql.dialect())) for t in METADATA.sorted_tables]
    assert "DOUBLE PRECISION" in "".join(statements)
    assert not re.search("SERIAL|REAL|FLOAT|VARCHAR", "".join(statements))


def test_nothing_is_ever_updated_or_deleted(job):
    verbs = set()

    def note(connection, cursor, statement, *_):
        verbs.add(statement.split()[0])

    sa.event.listen(job.project._store._engine, "before_cursor_execute", note)
    job.put(log(depth_m=5.4))
    job.project.remedy("P1", rule="log.depth", date="2026-04-01", action="redriven", approved_by="Designer")
    job.project.undo(job.put(log(), revise="mistyped").change, reason="wrong")
    job.project.attach(Upload("a.pdf", b"x"), item=1)
    job.project.configure(job.project.settings.to_dict() | {"name": "Other"})
    assert verbs == {"BEGIN", "SELECT", "INSERT"}


def test_a_project_of_the_first_tables_opens_whole(job):
    job.put(log(depth_m=5.4))
    later = [
        "points",
        "readings",
        "fill",
        "point_events",
        "alarms",
        "hold_steps",
        "rig_trace",
        "load_curves",
        "materials",
        "sleeves",
        "tubes",
    ]
    with closing(sqlite3.connect(job.folder / "pilebook.db")) as connection, connection:
        for table in (*later, "picks", "confirmations", "defect_subjects", "defect_steps"):
            connection.execute(f"DROP TABLE {table}")
        for column in (
            "piles.important",
            "rig_log.filling_coefficient",
            "rig_log.setting_out_mm",
            "dpt.probe",
            "attachments.sort",
            "attachments.party",
            "attachments.dated",
        ):
            connection.execute("ALTER TABLE {} DROP COLUMN {}".format(*column.split(".")))
        connection.execute("UPDATE alembic_version SET version_num = '0001'")
    project = Project(job.folder)
    assert ([finding.rule for finding in project.check()], project.monitor()[0].points) == (["log.depth"], ())


def test_a_newer_database_is_refused_and_left_alone(job):
    path = job.folder / "pilebook.db"
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    before = path.read_bytes()
    with pytest.raises(Refusal, match="newer Pilebook"):
        Project(job.folder)
    assert path.read_bytes() == before


def test_a_damaged_or_absent_database_is_a_refusal(tmp_path):
    with pytest.raises(Refusal, match="no project"):
        Project(tmp_path)
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "pilebook.db").write_bytes(b"not a database" * 100)
    with pytest.raises(Refusal, match="cannot be used"):
        Project(tmp_path)


def test_a_crash_part_way_stores_nothing(job, monkeypatch):
    def crash(*_):
        raise MemoryError

    monkeypatch.setattr(Book, "add_records", crash)
    with pytest.raises(MemoryError):
        job.put(log())
    assert job.project.change_number == 1


def test_writers_at_once_store_each_pile_once_and_number_changes_without_gaps(job):
    def put(number):
        return Project(job.folder).import_files(as_csv([log(), log(f"Q{number}")]))[0].added

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(put, range(4))) == [1, 1, 1, 2]
    assert [change.id for change in job.project.history()] == [1, 2, 3, 4, 5]
