import errno
import os
import stat
import sys
from pathlib import Path

import pytest

from data.db import output_files
from data.db.output_files import output_file, scratch_folder, write_file
from pilebook import Refusal

POSIX_RIGHTS = pytest.mark.not_on_windows("Windows has no permission bits")


def listed(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize(
    "name", ["pilebook.db", "Pilebook.db", "PILEBOOK.DB. ", "pilebook.DB-wal", "Pilebook.db-SHM", "Service.db"]
)
def test_no_file_takes_the_name_of_a_database(tmp_path, name):
    with pytest.raises(Refusal, match="project's database"):
        write_file(tmp_path / name, b"x")
    assert listed(tmp_path) == []


def test_a_database_or_a_backup_is_known_under_any_other_name(job, tmp_path):
    job.project.backup(tmp_path / "friday.xlsx")
    (tmp_path / "linked.xlsx").hardlink_to(job.folder / "pilebook.db")
    for name in ("friday.xlsx", "linked.xlsx"):
        with pytest.raises(Refusal, match="database or a backup"):
            write_file(tmp_path / name, b"x")
        assert (tmp_path / name).read_bytes().startswith(b"SQLite")


@pytest.mark.not_on_windows("Only an administrator may make symbolic links")
def test_a_link_is_followed_but_not_to_a_databases_log(tmp_path):
    (tmp_path / "a.csv").symlink_to("shared.csv")
    (tmp_path / "b.csv").symlink_to("pilebook.db-wal")
    write_file(tmp_path / "a.csv", b"new")
    with pytest.raises(Refusal, match="project's database"):
        write_file(tmp_path / "b.csv", b"new")
    assert listed(tmp_path) == ["a.csv", "b.csv", "shared.csv"]
    assert (tmp_path / "shared.csv").read_bytes() == b"new"


@pytest.mark.parametrize("name", ["NUL", "con.xlsx", "Com1.pdf", "log 10:30.xlsx", "what?.csv"])
def test_a_name_that_windows_would_swallow_is_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(output_files, "_WINDOWS", True)
    with pytest.raises(Refusal, match="Windows allows no file"):
        write_file(tmp_path / name, b"x")
    write_file(tmp_path / "control.xlsx", b"x")
    assert listed(tmp_path) == ["control.xlsx"]


def test_a_write_that_fails_leaves_the_earlier_file_and_nothing_else(tmp_path):
    write_file(target := tmp_path / "台账.xlsx", b"old")
    with pytest.raises(Refusal, match=r"台账\.xlsx cannot be written \(No space"), output_file(target) as draft:
        draft.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert (listed(tmp_path), target.read_bytes()) == (["台账.xlsx"], b"old")


@pytest.mark.parametrize("name", [".", "missing/a.xlsx"])
def test_a_folder_or_a_missing_one_is_refused(tmp_path, name):
    with pytest.raises(Refusal, match="cannot be written"):
        write_file(tmp_path / name, b"x")
    assert listed(tmp_path) == []


def test_a_file_that_is_open_elsewhere_is_named_and_kept(job, tmp_path, monkeypatch):
    def in_use(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    (folder := tmp_path / "out").mkdir()
    write_file(target := folder / "dossier.zip", b"old")
    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", in_use)
    monkeypatch.setattr("pilebook_reports.handover.dossier.write_dossier", lambda *_: b"sums")
    with target.open("rb"):
        for write in (lambda: write_file(target, b"new"), lambda: job.project.issue_dossier(target)):
            with pytest.raises(Refusal, match=r"dossier\.zip .* open in Excel"):
                write()
    assert (listed(folder), target.read_bytes(), job.project.dossiers()) == (["dossier.zip"], b"old", [])


def test_a_file_is_made_in_its_own_folder_so_that_it_gets_that_folders_rights(tmp_path):
    with output_file(tmp_path / "a.zip") as draft:
        assert draft.parent.samefile(tmp_path)


@POSIX_RIGHTS
def test_only_a_private_file_is_its_owners_alone_and_a_replaced_one_keeps_its_rights(tmp_path):
    def rights(path):
        return stat.S_IMODE(path.stat().st_mode)

    mask = os.umask(0o022)
    try:
        (tmp_path / "kept").touch(0o640)
        for name in ("new", "kept"):
            write_file(tmp_path / name, b"x")
        with output_file(tmp_path / "private", private=True), scratch_folder(tmp_path) as scratch:
            assert rights(scratch) == 0o755
    finally:
        os.umask(mask)
    assert {path.name: rights(path) for path in tmp_path.iterdir()} == {"new": 0o644, "kept": 0o640, "private": 0o600}


@pytest.mark.not_on_windows("Windows has no pipes among its files")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_file(pipe, b"x")
        assert (reader.read(), pipe.is_fifo()) == (b"x", True)
