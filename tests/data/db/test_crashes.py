"""Real processes: killed, short of disk, and eight at once."""

import threading

import pytest

from pilebook import Project, Refusal
from tests.processes import python
from tests.sites import as_csv, log
from tests.team import behind_its_back

pytestmark = pytest.mark.both_databases
ROWS = 6000

# It stops after the named function of the store returns, says so, and waits to be killed or told to go on.
IMPORTER = """
import sys
from data.db import arrays, change_writer, journal
from pilebook import Project
from pilebook.services import imports

place, file, stop = sys.argv[1:]
owners = {"add_change": change_writer.ChangeWriter, "insert_columns": arrays, "seal": journal, "raise_if_refused": imports}
module = owners[stop]
function = getattr(module, stop)

def paused(*arguments, **options):
    result = function(*arguments, **options)
    if stop != "insert_columns" or arguments[1] == "rig_log":
        print(flush=True)
        sys.stdin.readline()
    return result

arrays._ROWS_AT_ONCE = 1000
setattr(module, stop, paused)
Project(place).import_files(file)
"""
WRITER = """
import sys
from pilebook import Project, Upload

project = Project(sys.argv[1], actor=sys.argv[2])
print(flush=True)
sys.stdin.readline()
for n in range(3):
    rows = f"pile,start,depth_m\\nSHARED,2026-03-02 08:00,5.6\\nW{sys.argv[2]}-{n},2026-03-02 08:00,5.6"
    project.import_files(Upload("day.csv", rows.encode()), kind="rig_log")
"""
ON_A_SMALL_DISK = """
import sys
from pilebook.cli import main

if sys.platform == "win32":
    # Windows cannot limit the size of a process's files, so SQLite is told that its file may not grow.
    from data.db import backends

    connect = backends._connect
    backends._connect = lambda *arguments: connect(*arguments).execute("PRAGMA max_page_count = 1").connection
else:
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, 2**20))
sys.stderr = sys.stdout
main()
"""


@pytest.fixture
def large(tmp_path):
    (path := tmp_path / "large.csv").write_bytes(
        as_csv([log(f"P{n}", operator="x" * 150) for n in range(ROWS)]).content
    )
    return path


def stored(place):
    project = Project(place)
    assert project.verify().intact
    return len(project.history()), len(project.records("rig_log"))


def test_an_import_that_is_killed_is_whole_or_absent(job, large, tmp_path, vacancy):
    for stop, left in (
        ("add_change", (1, 0)),
        ("insert_columns", (1, 0)),
        ("seal", (1, 0)),
        ("raise_if_refused", (2, ROWS)),
    ):
        with python(IMPORTER, job.folder, large, stop, pipes=True) as process:
            assert process.stdout.readline()
            job.project.backup(tmp_path / stop)
            process.kill()
        assert stored(job.folder) == left
        assert len(Project.restore(tmp_path / stop, vacancy("sqlite")).history()) == left[0]
    assert job.project.import_files(large)[0].unchanged == ROWS


def test_an_import_that_meets_a_full_disk_is_absent_and_can_be_run_again(job, large, database):
    if database == "sqlite":
        with python(ON_A_SMALL_DISK, "-p", job.folder, "import", large, pipes=True) as process:
            said = process.stdout.read().decode()
        assert (process.returncode, "not full" in said, "Traceback" in said) == (2, True, False)
    else:
        # The server's own error for a full disk, raised part of the way through the rows.
        with behind_its_back(job.folder) as sql:
            sql("CREATE FUNCTION fill() RETURNS trigger AS $$ BEGIN RAISE disk_full; END $$ LANGUAGE plpgsql")
            sql(
                "CREATE TRIGGER fill BEFORE INSERT ON rig_log FOR EACH ROW WHEN (NEW.position = 4000) EXECUTE FUNCTION fill()"
            )
        with pytest.raises(Refusal, match="has room"):
            job.project.import_files(large)
        with behind_its_back(job.folder) as sql:
            sql("DROP TRIGGER fill ON rig_log")
    assert stored(job.folder) == (1, 0)
    assert job.project.import_files(large)[0].added == ROWS


def test_eight_writers_at_once_all_succeed_while_backups_stay_consistent(job, tmp_path):
    writers, done, backups = [python(WRITER, job.folder, n, pipes=True) for n in range(8)], threading.Event(), []

    def back_up():
        while not done.wait(0.3):
            backups.append((path := tmp_path / f"{len(backups)}.pilebook", job.project.backup(path)))

    assert all(writer.stdout.readline() for writer in writers)
    (thread := threading.Thread(target=back_up)).start()
    for writer in writers:
        writer.stdin.close()
    statuses = [writer.wait() for writer in writers]
    done.set()
    thread.join()
    assert (statuses, stored(job.folder)) == ([0] * 8, (25, 25))
    assert sum(change.detail.get("added", 0) for change in job.project.history()) == 25
    for path, head in (backups[0], backups[len(backups) // 2]):
        assert Project.restore(path, path.with_suffix("")).verify(head=head).intact
        assert job.project.verify(head=head).intact
