import datetime as dt
import json
import shutil
import sqlite3
import subprocess
import sys
import threading
from itertools import count

import pytest

from data.db import backup_folder, backups, store
from pilebook import Project, Refusal, Text, backup_watch
from pilebook.backup_watch import LONGEST_WAIT_S, QUIET_S, RECHECK_S, RETRY_S, Watch
from pilebook.cli.app import run
from pilebook.services import auto_backup
from tests.sites import as_csv, log
from tests.team import as_user, behind_its_back, staff

_NAMES = count()


@pytest.fixture(autouse=True)
def _only_this_tests_projects(monkeypatch):
    monkeypatch.setattr(store, "WRITTEN", {})


@pytest.fixture
def usb(job, tmp_path):
    folder = tmp_path / "U 盘"
    assert job.project.backups.choose(folder, keep=2)
    return folder


def change(project):
    project.configure(project.settings.to_dict() | {"name": f"标段 {next(_NAMES)}"})


@pytest.fixture
def back_up(job, monkeypatch):
    """Changes a project, and backs it up when the clock shows a day of May."""

    def at(day, hour=17, project=job.project):
        change(project)
        monkeypatch.setattr(auto_backup, "_name_and_time", lambda _: ("Test", dt.datetime(2026, 5, day, hour)))
        return project.backups.run().path

    return at


def warnings(project):
    """The tests have only one disk."""
    return [each for each in project.backups.status().warnings if each != "same_disk"]


@pytest.mark.both_databases
def test_a_backup_holds_everything_and_changes_nothing(job, usb, tmp_path):
    job.put(log())
    head = job.project.head
    assert job.project.backups.status().waiting == 2
    file = job.project.backups.run()
    status = job.project.backups.status()
    assert (status.files, status.waiting, status.last_at, warnings(job.project)) == ((file,), 0, file.at, [])
    assert Project.restore(file.path, tmp_path / "restored").verify().head == job.project.head == head
    assert job.project.backups.run() is None
    assert list(usb.iterdir()) == [file.path]


def test_the_last_of_each_day_is_kept_for_so_many_days(usb, back_up):
    first, _, second = back_up(1), back_up(2, hour=9), back_up(2)
    assert set(usb.iterdir()) == {first, second}
    third = back_up(20)
    assert set(usb.iterdir()) == {second, third}


def test_a_wrong_clock_neither_reorders_backups_nor_makes_every_day_one(job, usb, back_up):
    back_up(31)
    evening, next_morning = back_up(1), back_up(1, hour=8)
    assert [file.path for file in job.project.backups.status().files] == [next_morning, evening]


def test_only_the_projects_own_backups_are_deleted(job, usb, back_up, tmp_path):
    first = back_up(1)
    copy = Project(shutil.copytree(job.folder, tmp_path / "copy"))
    job.project.backup(by_hand := usb / "by hand.pilebook")
    renamed = shutil.copy(first, first.with_stem(f"{first.stem} - 副本"))
    (unreadable := first.with_name(first.name.replace("05-01", "04-01"))).write_text("not a backup")
    of_copy = [back_up(day, project=copy) for day in (2, 3, 4)]
    assert first.exists()
    own = [back_up(day) for day in (5, 6)]
    assert set(usb.iterdir()) == {by_hand, renamed, unreadable, *of_copy[1:], *own}


def test_putting_back_an_older_project_keeps_the_backups_of_what_it_lacks(job, usb, back_up):
    older, newer = back_up(1), back_up(2)
    (job.folder / "pilebook.db").unlink()
    project = Project.restore(older, job.folder)
    assert project.backups.status().last_at is None
    later = [back_up(day, project=project) for day in (3, 4, 5)]
    assert set(usb.iterdir()) == {newer, *later[1:]}


def test_a_damaged_project_never_pushes_out_sound_backups(job, usb, back_up):
    job.put(log())
    sound = [back_up(1), back_up(2)]
    with behind_its_back(job.folder) as sql:
        sql("UPDATE rig_log SET depth_m = depth_m + 1")
    unsound = [back_up(day) for day in (2, 3, 4)]
    assert set(usb.iterdir()) == {*sound, *unsound[1:]}
    assert all("UNVERIFIED" in path.name for path in unsound)
    assert (warnings(job.project), job.project.damaged, job.project.backups.run()) == (["damaged"], True, None)
    assert backup_folder.backups_in(usb)[0].path == sound[1]


def test_a_copy_that_does_not_verify_is_discarded_and_deletes_nothing(job, usb, back_up, monkeypatch):
    kept, write = {back_up(1), back_up(2)}, backups.write_draft

    def faulty(source, draft):
        write(source, draft)
        assert {path for path in usb.iterdir() if path.suffix == ".pilebook"} == kept
        with sqlite3.connect(draft) as copy:
            copy.execute("UPDATE changes SET actor = 'noise'")
        copy.close()

    with monkeypatch.context() as patch:
        patch.setattr(backups, "write_draft", faulty)
        with pytest.raises(Refusal, match="did not read back"):
            back_up(3)
    assert (set(usb.iterdir()), warnings(job.project), job.project.damaged) == (kept, ["failed"], False)
    assert job.project.backups.run().sound
    assert warnings(job.project) == []


def test_a_disk_that_fills_up_meanwhile_is_named_and_left_clean(job, usb, monkeypatch):
    copy_rows = backups._copy_rows

    def cramped(source, target):
        target.exec_driver_sql("PRAGMA max_page_count = 5")
        copy_rows(source, target)

    monkeypatch.setattr(backups, "_copy_rows", cramped)
    with pytest.raises(Refusal):
        job.project.backups.run()
    assert "磁盘已满" in job.project.backups.status().messages[0].zh
    assert list(usb.iterdir()) == []


def test_what_a_killed_backup_left_is_cleared_away(usb, back_up):
    series = back_up(1).stem.split("auto-")[1][:8]
    (own := usb / f"auto-{series}.partial").write_text("half")
    (other := usb / "auto-00000000.partial").write_text("another project's, under way")
    back_up(2)
    assert (own.exists(), other.exists()) == (False, True)


def test_each_breakdown_is_warned_of(job, usb, back_up, monkeypatch):
    project, file = job.project, back_up(1)
    assert project.backups.status().warnings == ("same_disk",)
    unplugged = usb.rename(usb.with_name("unplugged"))
    with pytest.raises(Refusal, match="cannot be reached"):
        project.backups.run()
    assert (warnings(project), usb.exists(), project.backups.status().waiting) == (["folder_gone"], False, 0)
    unplugged.rename(usb)
    monkeypatch.setattr(auto_backup, "OLD_AFTER", dt.timedelta(0))
    assert warnings(project) == []
    change(project)
    assert warnings(project) == ["old"]
    usage = shutil.disk_usage(usb)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(Refusal, match="no room"):
        project.backups.run()
    assert (warnings(project), list(usb.iterdir())) == (["full", "old"], [file])
    assert (project.backups.stop(), project.backups.stop(), warnings(project)) == (True, False, ["no_folder"])


def test_a_backup_that_was_deleted_or_cut_short_is_taken_again(job, usb, back_up):
    back_up(1).write_bytes(b"SQLite")
    assert job.project.backups.status().last_at is None
    job.project.backups.run().path.unlink()
    assert job.project.backups.run().sound


def spoil(path):
    """Keeps its size, as a failing USB stick does."""
    content = path.read_bytes()
    path.write_bytes(content[:-100] + bytes(255 - each for each in content[-100:]))


def test_a_backup_that_went_bad_on_its_disk_is_marked_and_taken_again(job, usb, back_up):
    spoil(back_up(1))
    new = job.project.backups.run()
    assert [(file.sound, file.path == new.path) for file in backup_folder.backups_in(usb)] == [
        (True, True),
        (False, False),
    ]
    watch = Watch(str(job.folder))
    assert not watch.is_time(0)
    spoil(new.path)
    assert (watch.is_time(RECHECK_S - 1), job.project.backups.status().waiting) == (False, 0)
    watch.is_time(RECHECK_S)
    assert (watch.is_time(RECHECK_S + QUIET_S), job.project.backups.status().last_at) == (True, None)


def test_a_backup_that_lacks_its_last_bytes_is_not_restored(job, tmp_path):
    job.project.backup(file := tmp_path / "short.pilebook")
    file.write_bytes(file.read_bytes()[:-1])
    with pytest.raises(Refusal, match="damaged"):
        Project.restore(file, tmp_path / "restored")
    assert not (tmp_path / "restored").exists()


def test_a_folder_that_does_not_answer_holds_up_no_page(job, usb, monkeypatch):
    answered = threading.Event()
    monkeypatch.setattr(backup_folder, "contents", lambda _: answered.wait() and None)
    monkeypatch.setattr(backup_folder, "_PATIENCE_S", 0.01)
    assert warnings(job.project) == warnings(job.project) == ["folder_gone"]
    answered.set()


def test_bad_choices_are_refused_and_leave_the_plan(job, usb, tmp_path):
    (tmp_path / "file").touch()
    for folder, keep, words in (
        (job.folder / "backups", None, "own folder"),
        (tmp_path / "absent" / "backups", None, "plugged in"),
        (tmp_path / "file", None, "cannot be used"),
        (" ", None, "Choose a folder"),
        (usb, 0, "from 1 to 1000"),
        (usb, 2.5, "whole number"),
    ):
        with pytest.raises(Refusal, match=words):
            job.project.backups.choose(folder, keep=keep)
    assert not job.project.backups.choose(usb, keep=2)


def test_only_an_administrator_is_told_paths(job, usb):
    job.project.backups.run()
    staff(job.project)
    admin, viewer = (as_user(job.folder, name).backups.status() for name in ("admin", "viewer"))
    assert (admin.folder, len(admin.files)) == (usb, 1)
    assert (viewer.folder, viewer.files, viewer.waiting) == (None, (), admin.waiting)


def test_a_command_backs_up_what_it_saved_and_a_failure_hides_no_save(job, tmp_path, capsys, monkeypatch):
    def command(*words):
        status = run(["-p", str(job.folder), *map(str, words), "--json"])
        out, err = capsys.readouterr()
        return status, json.loads(out), err

    def upload(pile):
        (file := tmp_path / f"{pile}.csv").write_bytes(as_csv([log(pile)]).content)
        return command("import", file)

    assert command("auto-backup")[0] == 1
    status, answer, _ = command("auto-backup", usb := tmp_path / "usb", "--keep", 3)
    assert (status, answer["keep"], len(answer["files"])) == (0, 3, 1)
    usual = upload("P1")[0]
    assert job.project.backups.status().waiting == 0
    unplugged = usb.rename(tmp_path / "unplugged")
    status, _, remark = upload("P2")
    assert (status, job.project.backups.status().waiting) == (usual, 1)
    assert "saved, but not yet backed up" in remark
    unplugged.rename(usb)
    monkeypatch.setenv("PILEBOOK_AUTO_BACKUP", "later")
    upload("P3")
    assert command("auto-backup")[1]["waiting"] == 2
    assert command("auto-backup", "--now")[1]["waiting"] == 0
    assert command("auto-backup", "--off")[1]["folder"] is None


def test_a_script_backs_up_as_it_ends(job, usb):
    script = (
        "import sys, pilebook; p = pilebook.Project(sys.argv[1]); p.configure(p.settings.to_dict() | {'name': 'B'})"
    )
    assert subprocess.run([sys.executable, "-c", script, job.folder], check=False).returncode == 0
    assert [file.change for file in job.project.backups.status().files] == [2]


def test_the_server_backs_up_at_its_start_after_a_lull_and_under_ceaseless_changes(job, usb, monkeypatch):
    taken, failures = [], []

    def apart(_):
        taken.append(now)
        return failures.pop() if failures else job.project.backups.run() and None

    monkeypatch.setattr(backup_watch, "back_up_apart", apart)
    watch = Watch(str(job.folder))
    watch.look(now := 0)
    watch.look(now := 1000)
    change(job.project)
    for now in (1010, 1009 + QUIET_S, 1010 + QUIET_S, 2000):
        watch.look(now)
    for now in (2010, 1999 + LONGEST_WAIT_S, 2000 + LONGEST_WAIT_S):
        change(job.project)
        watch.look(now)
    change(job.project)
    failures.append(Text("failed", "失败"))
    for now in (5000, 5000 + QUIET_S, 5000 + RETRY_S):
        watch.look(now)
    assert taken == [0, 1010 + QUIET_S, 2000 + LONGEST_WAIT_S, 5000, 5000 + RETRY_S]


def test_a_process_that_dies_is_warned_of(job, usb, monkeypatch):
    monkeypatch.setattr(backup_watch, "_CHILD", "raise SystemExit(3)")
    assert backup_watch.back_up_apart(str(job.folder)) is not None
    assert warnings(job.project) == ["failed"]
