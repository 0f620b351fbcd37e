import shutil
from types import SimpleNamespace

import pytest
import streamlit as st

from dashboards.components import relay, restoring
from dashboards.components.context import VisitorContext
from dashboards.components.typed_paths import typed_folder
from dashboards.launch import LAUNCH, projects
from dashboards.pages.administration import backup
from pilebook import Project
from tests.team import behind_its_back


def test_from_the_warning_to_a_backup_and_its_restoring(screen, job, tmp_path):
    screen.visit("overview")
    screen.shown("No folder is chosen")
    screen.follow("Set up backups")
    screen.fill({"Backup folder": "usb"})
    screen.press("Save and back up")
    screen.shown("give its whole path")
    screen.fill({"Backup folder": f'"{(usb := tmp_path / "U 盘")}"'})
    screen.press("Save and back up")
    screen.shown("holds every change")
    screen.shown("same disk")
    (file,) = usb.iterdir()
    screen.follow("Restore a backup")
    screen.press("Restore this backup")
    screen.shown(f"Restored from {file.name}")
    assert Project(projects()["Test"]).head == job.project.head
    usb.rename(tmp_path / "unplugged")
    screen.visit("overview", "notice=made-up", lang="zh")
    screen.shown("找不到备份文件夹")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("E:", "E:\\"),
        ("E：\\一标、二标（备份）", "E:\\一标、二标（备份）"),
        ("\u202aE:\\备份", "E:\\备份"),
        (" “E:备份” ", "E:\\备份"),
        (r"\\office\备份", r"\\office\备份"),
    ],
)
def test_a_folder_is_read_as_it_was_meant(typed, meant):
    assert typed_folder(typed) == meant


@pytest.mark.parametrize("damage", ["file", "settings"])
def test_a_project_that_does_not_open_leads_to_its_backup(screen, job, tmp_path, damage):
    job.project.backups.choose(tmp_path / "usb")
    file, head = job.project.backups.run(), job.project.head
    if damage == "file":
        (broken := tmp_path / "broken").mkdir()
        (broken / "pilebook.db").write_bytes(file.path.read_bytes()[:20_000])
        shutil.copy(job.folder / "auto-backup.json", broken)
        screen._place = broken
    else:
        with behind_its_back(job.folder) as sql:
            sql("UPDATE settings SET body = substr(body, 1, 30)")
    screen.visit("overview")
    screen.follow("Restore a backup")
    screen.press("Restore this backup")
    assert Project(projects()["Test"]).head == head


def test_a_double_click_restores_once(screen, job, tmp_path, monkeypatch):
    job.project.backups.choose(tmp_path / "usb")
    job.project.backups.run()
    # The second click stops the page before it has turned.
    monkeypatch.setattr(VisitorContext, "go", lambda *_, **__: st.stop())
    screen.visit("new", "part=restore")
    screen.press("Restore this backup")
    screen.press("Restore this backup")
    assert list(projects()) == ["", "Test"]


def test_a_restored_project_that_fails_verification_says_where(job, tmp_path):
    with behind_its_back(job.folder) as sql:
        sql("UPDATE changes SET actor = 'noise'")
    job.project.backup(file := tmp_path / "altered.pilebook")
    notice = relay.peek(restoring.restore(file, file.name)[relay.PARAM])
    assert (notice.is_good, job.project.verify().faults[0].message.zh in notice.text.zh) == (False, True)


@pytest.mark.parametrize(
    ("url", "address", "headers", "may_choose"),
    [
        (None, None, {}, True),
        (None, "192.0.2.7", {}, False),
        (None, None, {"x-real-ip": "192.0.2.7"}, False),
        ("https://pilebook.example", None, {}, False),
    ],
)
def test_a_shared_servers_folder_is_chosen_at_the_server(monkeypatch, url, address, headers, may_choose):
    monkeypatch.setattr(LAUNCH, "shared", True)
    monkeypatch.setattr(LAUNCH, "url", url)
    monkeypatch.setattr(st, "context", SimpleNamespace(ip_address=address, headers=headers))
    assert backup._is_at_the_server() is may_choose
