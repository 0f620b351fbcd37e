"""The storage formats: the migrations build the declared tables, and a stored project of each format still opens."""

import gzip
import json

import pytest

from data import migrations
from data.db.backends import DATABASE, locate
from pilebook import Project
from scripts.format_fixture import FOLDER
from scripts.migration import advice
from scripts.table_differences import compare, compare_migrations
from tests.data.db.stored_project import contents
from tests.sites import as_csv, log, series
from tests.team import as_user

pytestmark = pytest.mark.both_databases
FORMATS = list(dict.fromkeys([*migrations.RELEASED, migrations.HEAD]))
MAKE_FIXTURE = "Run: python -m scripts.format_fixture"


def unpack_fixture(revision, path):
    """Writes a format's stored project to `path`. It fails, saying what to do, if that is absent or out of date."""
    if differences := compare_migrations():
        pytest.fail(advice(differences), pytrace=False)
    if not (fixture := FOLDER / f"{revision}.db.gz").exists():
        pytest.fail(f"Format {revision} has no stored project. {MAKE_FIXTURE}", pytrace=False)
    path.write_bytes(gzip.decompress(fixture.read_bytes()))
    with locate(path.parent).transaction() as connection:
        if set(str(compare(connection)).splitlines()) == set(str(compare_migrations(revision)).splitlines()):
            return
    if revision in migrations.RELEASED:
        remedy = "It is released, so undo the edit to its migration, and run: python -m scripts.migration"
    else:
        remedy = MAKE_FIXTURE
    pytest.fail(f"The tables of format {revision} have changed since its project was stored. {remedy}", pytrace=False)


def test_the_migrations_build_exactly_the_declared_tables(vacancy):
    database = locate(place := vacancy())
    if database.folder:
        place.mkdir()
    with database.transaction(writing=True, create=True) as connection:
        migrations.upgrade(connection, "head")
        newest, differences = migrations.revision(connection), compare(connection)
    assert newest == migrations.HEAD, f'Set HEAD = "{newest}" in data/migrations/__init__.py.'
    if differences:
        pytest.fail(advice(differences), pytrace=False)


def test_every_format_but_the_newest_is_released():
    revisions = {path.name.partition("_")[0] for path in (migrations.SCRIPTS / "versions").glob("*.py")}
    assert revisions == set(FORMATS), "Amend the unreleased migration, or list it in data.migrations.RELEASED."


@pytest.mark.parametrize("revision", FORMATS)
def test_a_project_of_each_format_opens_and_restores_whole(revision, tmp_path, vacancy):
    unpack_fixture(revision, tmp_path / DATABASE)
    Project.restore(tmp_path / DATABASE, restored := vacancy())
    recorded = {"doubts": []} | json.loads((FOLDER / f"{revision}.json").read_text(encoding="utf-8"))
    for place in (tmp_path, restored):
        project = as_user(place, "contractor")
        assert contents(project) == recorded
        assert project.import_files(as_csv([log("new")]), site="B")[0].added == 1
        assert project.verify().intact


@pytest.mark.parametrize("revision", migrations.RELEASED)
def test_a_sign_off_of_an_earlier_release_is_judged_like_any_other(revision, tmp_path):
    unpack_fixture(revision, tmp_path / DATABASE)
    monitor, contractor = as_user(tmp_path, "monitor"), as_user(tmp_path, "contractor")
    monitor.import_files(as_csv(series("S1", 5, start=3)), site="A")
    assert [signoff.stale for signoff in monitor.handover("A").signoffs] == [False]
    contractor.import_files(as_csv([log("P11")], "late.csv"), site="A")
    assert "(late.csv): Rig log added: P11." in monitor.handover("A").signoffs[0].reasons[0].en


@pytest.mark.parametrize("name", ["0002-early", "0002-lots"])
def test_a_project_stored_before_format_0002_was_complete_opens_and_restores_whole(name, tmp_path, vacancy):
    (tmp_path / DATABASE).write_bytes(gzip.decompress((FOLDER / f"{name}.db.gz").read_bytes()))
    Project.restore(tmp_path / DATABASE, restored := vacancy())
    for place in (tmp_path, restored):
        project = as_user(place, "contractor")
        assert contents(project) == json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
        assert project.import_files(as_csv([log("new")]), site="B")[0].added == 1
        assert project.verify().intact
        with locate(place).transaction() as connection:
            assert not compare(connection)
    assert len(list(tmp_path.glob("before-upgrade-0002-*"))) == 1
