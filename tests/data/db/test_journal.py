import zipfile

import numpy as np
import pandas as pd
import pytest
import sqlalchemy as sa
from hypothesis import given
from hypothesis import strategies as st

from data.db.journal import digest_of
from pilebook import Project, Refusal, Upload
from schemas.tables import METADATA
from tests.sites import Job, log
from tests.team import as_user, behind_its_back

pytestmark = pytest.mark.both_databases


@pytest.fixture
def kept(job):
    """Changes 2 and 4 are imports, and 3 is a document."""
    job.put(log(depth_m=5.4, operator="张 '\"\\\t😀", sleeve_top_m="-0.0"), log("P2", current_a=None))
    job.project.attach(Upload("scan.pdf", b"scan"), item=1)
    job.put(log("P3"))
    assert job.project.verify().intact
    return job


LAST = [
    "DELETE FROM rig_log WHERE change_id = 4",
    "DELETE FROM seals WHERE change_id = 4",
    "DELETE FROM files WHERE sha256 IN (SELECT file_sha256 FROM changes WHERE id = 4)",
    "DELETE FROM changes WHERE id = 4",
]


@pytest.mark.parametrize(
    ("statements", "change"),
    [
        (["UPDATE rig_log SET depth_m = 5.400000001 WHERE pile = 'P1'"], 2),
        (["UPDATE rig_log SET current_a = 70 WHERE pile = 'P2'"], 2),
        (["UPDATE rig_log SET rig = '' WHERE pile = 'P3'"], 4),
        (["DELETE FROM rig_log WHERE pile = 'P1'"], 2),
        (["DELETE FROM attachments"], 3),
        (["UPDATE rig_log SET change_id = 99 WHERE pile = 'P3'"], 4),
        (["INSERT INTO remedies VALUES (2, 1, 'A', 'P1', 'log.depth', '2026-04-01', 'x', 'Designer', true, NULL)"], 2),
        (["UPDATE files SET content = 'scam' WHERE size = 4"], 3),
        (["DELETE FROM files WHERE size = 4"], 3),
        (["UPDATE changes SET actor = 'another' WHERE id = 3"], 3),
        (["DELETE FROM attachments", "DELETE FROM seals WHERE change_id = 3", "DELETE FROM changes WHERE id = 3"], 3),
        (["UPDATE seals SET parts = 'nonsense' WHERE change_id = 2"], 2),
        (LAST, 4),
        (["DELETE FROM journal_head"], 5),
        (["DROP TABLE remedies"], None),
    ],
)
def test_what_is_altered_is_found_with_its_change(kept, statements, change):
    with behind_its_back(kept.folder) as sql:
        for statement in statements:
            sql(statement)
    assert Project(kept.folder).verify().faults[0].change == change


def test_every_column_of_every_table_is_covered(busy):
    """One cell at a time, in a transaction that is rolled back."""
    from data.db import journal
    from data.db.backends import locate

    other = {
        sa.Text: "'other'",
        sa.Date: "'2001-01-01'",
        sa.DateTime: "'2001-01-01 00:00:00'",
        sa.Double: "77.5",
        sa.Integer: "77",
    }
    missed, tried = [], 0
    with locate(busy).transaction() as connection:
        for name in ("changes", "accounts", "settings", "remedies", "attachments", "alarms", "defect_steps", "cushion"):
            table = METADATA.tables[name]
            key = next(iter(table.primary_key))
            first = connection.scalar(sa.select(sa.func.min(key)))
            before = journal._stored_digest(connection, table, key=key, change=first)
            for column in (c for c in table.c if not c.primary_key and not c.foreign_keys):
                with connection.begin_nested() as trial:
                    value = other.get(type(column.type), f'"{column.name}" IS NOT TRUE')
                    connection.exec_driver_sql(
                        f'UPDATE {name} SET "{column.name}" = {value} WHERE {key.name} = {first}'
                    )
                    missed += [str(column)] * (
                        journal._stored_digest(connection, table, key=key, change=first) == before
                    )
                    tried += 1
                    trial.rollback()
    assert (missed, tried > 50) == ([], True)


def test_removing_the_accounts_shows(busy):
    with behind_its_back(busy) as sql:
        sql("DELETE FROM accounts")
    assert len(Project(busy).verify().faults) == 8


def test_nothing_is_added_to_a_journal_that_was_cut_short(kept):
    with behind_its_back(kept.folder) as sql:
        for statement in LAST:
            sql(statement)
    with pytest.raises(Refusal, match="end of the journal"):
        kept.put(log("P4"))


def test_only_a_head_that_was_kept_shows_a_journal_that_was_rewritten(kept, tmp_path):
    head, earlier = kept.project.head, kept.project.history()[2].head
    (report := tmp_path / "report.pdf").write_bytes(kept.project.daily_report())
    with behind_its_back(kept.folder) as sql:
        for statement in (
            *LAST,
            "UPDATE journal_head SET change_id = 3, digest = (SELECT digest FROM seals WHERE change_id = 3)",
        ):
            sql(statement)
    kept.put(log("P3", depth_m=5.7))
    verify = kept.project.verify
    assert [each.intact for each in (verify(), verify(head=earlier), verify(head=head), verify(report))] == [
        True,
        True,
        False,
        False,
    ]


def test_documents_carry_the_head(busy, tmp_path, vacancy):
    viewer, stranger = as_user(busy, "viewer"), Job(vacancy()).project
    for name, content in {
        "a.pdf": viewer.pile_report("P1", "A", lang="en"),
        "a.docx": viewer.daily_report(site="A", format="docx"),
        "a.xlsx": viewer.handover_workbook("A"),
    }.items():
        (tmp_path / name).write_bytes(content)
        result = viewer.verify(tmp_path / name)
        assert (result.intact, viewer.head in str(result.notes[-1]), "not its figures" in str(result.notes[0])) == (
            True,
            True,
            True,
        )
        assert not stranger.verify(tmp_path / name).intact
    (tmp_path / "other.pdf").write_bytes(b"%PDF no mark")
    for options, says in (
        ({"document": tmp_path / "other.pdf"}, "no verification code"),
        ({"document": tmp_path / "absent"}, "cannot be read"),
        ({"head": "#3-abc"}, "Copy it whole"),
    ):
        with pytest.raises(Refusal, match=says):
            viewer.verify(**options)


def test_a_dossier_is_checked_file_by_file(kept, tmp_path):
    kept.project.issue_dossier(path := tmp_path / "A.zip", lang="en")
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
        assert "byte for byte" in str(kept.project.verify(archive.extract("Acceptance report.pdf", tmp_path)).notes[0])
    assert [str(note)[:17] for note in kept.project.verify(path).notes] == ["A.zip holds, byte", "The journal holds"]
    without_index = b"".join(line for line in files["SHA256SUMS"].splitlines(keepends=True) if b"Index.pdf" not in line)
    for changes, says in (
        ({"Index.pdf": b"forged"}, "Index.pdf"),
        ({"extra.pdf": b"added"}, "extra.pdf"),
        ({"Index.pdf": None, "SHA256SUMS": without_index}, "no record of issuing"),
    ):
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in (files | changes).items():
                if content:
                    archive.writestr(f"unpacked/{name}", content)
        assert says in str(kept.project.verify(path).faults[0].message)


cells = st.lists(st.none() | st.text('a,"\\', max_size=3), min_size=1, max_size=3)


@given(cells, cells)
def test_different_texts_have_different_digests(first, second):
    digests = {
        digest_of({"position": np.arange(len(each), dtype=float), "a": np.array(each, dtype=object)})
        for each in (first, second)
    }
    assert (len(digests) == 1) == (first == second)


def test_a_blank_column_changes_no_digest():
    rows = {"a": np.array([1.0, np.nan])}
    assert digest_of(rows) == digest_of(
        rows | {"b": np.array([None, None]), "c": pd.Series([None, None], dtype="datetime64[us]").to_numpy()}
    )
