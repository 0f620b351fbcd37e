"""The command that keeps the migrations in step with the declared tables."""

import shutil

import pytest
import sqlalchemy as sa

from data import migrations
from pilebook import Project
from scripts.migration import main
from tests.sites import TUBE, log
from tests.team import behind_its_back

pytestmark = pytest.mark.both_databases
FORGET_ADDITIONS = ('op.drop_table("tubes")', 'op.drop_table("picks")', 'op.drop_column("rig_log", "remark")')


@pytest.fixture
def lagging(tmp_path, monkeypatch):
    """Installs a copy of the migrations whose head ends with these operations, so that it lacks what is declared."""

    def install(*operations, released):
        scripts = shutil.copytree(migrations.SCRIPTS, tmp_path / "migrations")
        (head,) = scripts.glob(f"versions/{migrations.HEAD}_*.py")
        lines = ["from alembic import op as _op", *(f"_{operation}" for operation in operations)]
        head.write_text(head.read_text(encoding="utf-8") + "".join(f"    {line}\n" for line in lines), encoding="utf-8")
        monkeypatch.setattr(migrations, "SCRIPTS", scripts)
        monkeypatch.setattr(migrations, "RELEASED", (migrations.HEAD,) if released else ())
        return head

    return install


def built_tables():
    """What the migrations build, with the keys and the deferred checks that Alembic does not compare."""
    with sa.create_engine("sqlite://", poolclass=sa.NullPool).begin() as connection:
        migrations.upgrade(connection, "head")
        inspector = sa.inspect(connection)
        columns = {
            (table, each["name"], str(each["type"]), each["nullable"], each["primary_key"])
            for (_, table), found in inspector.get_multi_columns().items()
            for each in found
        }
        return columns, inspector.get_multi_foreign_keys(), inspector.get_multi_indexes()


def refusal(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    return stop.value.code


def test_it_says_what_is_missing_and_where_it_belongs_and_changes_nothing(lagging):
    head = lagging(*FORGET_ADDITIONS, released=False)
    before, message = head.read_text(encoding="utf-8"), refusal()
    for part in ("table tubes is missing", "rig_log.remark is missing", head.name, "scripts.migration --write"):
        assert part in message
    assert 'op.add_column("rig_log", sa.Column("remark", sa.Text))' in message
    assert head.read_text(encoding="utf-8") == before


def test_an_unreleased_head_is_amended(lagging, capsys):
    expected = built_tables()
    head = lagging(*FORGET_ADDITIONS, released=False)
    files = set(head.parent.glob("*.py"))
    main(["--write"])
    assert (built_tables(), set(head.parent.glob("*.py"))) == (expected, files)
    assert "python -m scripts.format_fixture" in capsys.readouterr().out


@pytest.mark.parametrize("forgotten", [FORGET_ADDITIONS, FORGET_ADDITIONS[:1], FORGET_ADDITIONS[2:]])
def test_a_released_head_is_followed_by_a_new_migration(lagging, forgotten):
    expected, following = built_tables(), f"{int(migrations.HEAD) + 1:04}"
    head = lagging(*forgotten, released=True)
    before = head.read_text(encoding="utf-8")
    main(["--write"])
    assert (built_tables(), head.read_text(encoding="utf-8")) == (expected, before)
    assert len(list(head.parent.glob(f"{following}_*.py"))) == 1
    assert f'HEAD = "{following}"' in (migrations.SCRIPTS / "__init__.py").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("operations", "says"),
    [
        (['op.add_column("fill", sa.Column("old", sa.Text))'], "fill.old is no longer declared"),
        (['op.create_table("old", sa.Column("a", sa.Text))'], "table old is no longer declared"),
        (['op.drop_column("tubes", "date")'], "tubes.date is new, but may not be blank"),
        (['op.drop_index("ix_tubes_subject")'], "add index ix_tubes_subject on the table tubes"),
        (['op.drop_table("journal_head")'], "journal_head is missing, and needs"),
        (
            ['op.drop_column("tubes", "wall_mm")', 'op.add_column("tubes", sa.Column("wall_mm", sa.Text))'],
            "tubes.wall_mm has type TEXT",
        ),
    ],
)
def test_anything_but_an_addition_is_not_written(lagging, operations, says):
    head = lagging(*operations, released=False)
    before, message = head.read_text(encoding="utf-8"), refusal("--write")
    assert (says in message, "cannot be written automatically" in message, head.read_text(encoding="utf-8")) == (
        True,
        True,
        before,
    )


def test_a_project_made_before_an_amendment_is_backed_up_and_updated(job, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("PILEBOOK_HOME", str(tmp_path / "home"))
    job.put(log())
    head = job.project.head
    with behind_its_back(job.folder) as sql:
        sql("DROP TABLE tubes")
        sql("ALTER TABLE rig_log DROP COLUMN remark")
    main(["--update", str(job.folder)])
    (backup,) = tmp_path.rglob("before-upgrade-*")
    assert Project.restore(backup, tmp_path / "restored").verify(head=head).intact
    assert (job.put(TUBE, kind="tubes").added, job.put(log("P2", remark="calm")).added) == (1, 1)
    assert job.project.verify(head=head).intact
    main(["--update", str(job.folder)])
    assert "already has the declared tables" in capsys.readouterr().out


def test_a_project_that_needs_more_than_additions_is_left_alone(job, tmp_path):
    with behind_its_back(job.folder) as sql:
        sql("ALTER TABLE rig_log ADD COLUMN abandoned TEXT")
    assert "rig_log.abandoned is no longer declared" in refusal("--update", str(job.folder))
    assert "no project" in refusal("--update", str(tmp_path / "absent"))
