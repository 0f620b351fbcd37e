"""The command that makes the newest format's stored project."""

import gzip
import json

import pytest
import sqlalchemy as sa

from data import migrations
from data.db.backends import DATABASE, locate
from schemas.tables import METADATA, RECORDS
from scripts import format_fixture
from tests.data.db.stored_project import contents
from tests.team import as_user


@pytest.fixture
def fixture_file(tmp_path, monkeypatch):
    monkeypatch.setattr(format_fixture, "FOLDER", tmp_path)
    (path := tmp_path / f"{migrations.HEAD}.db.gz").write_bytes(b"earlier")
    return path


def test_an_unreleased_format_gets_a_project_with_a_row_in_every_table(fixture_file, tmp_path, monkeypatch):
    monkeypatch.setattr(migrations, "RELEASED", ())
    format_fixture.main([])
    (tmp_path / DATABASE).write_bytes(gzip.decompress(fixture_file.read_bytes()))
    project = as_user(tmp_path, "contractor")
    assert contents(project) == json.loads((tmp_path / f"{migrations.HEAD}.json").read_text(encoding="utf-8"))
    assert project.verify().intact
    columns = [next(iter(table.c)) for table in METADATA.tables.values()]
    columns += [RECORDS["rig_log"].c.cleared, RECORDS["rig_log"].c.held_by]
    with locate(tmp_path).transaction() as connection:
        assert [str(column) for column in columns if not connection.scalar(sa.select(sa.func.count(column)))] == []


def test_a_released_format_is_never_overwritten(fixture_file, monkeypatch):
    monkeypatch.setattr(migrations, "RELEASED", (migrations.HEAD,))
    with pytest.raises(SystemExit, match="never overwritten"):
        format_fixture.main([])
    assert fixture_file.read_bytes() == b"earlier"
