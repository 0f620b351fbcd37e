from types import SimpleNamespace

import pytest
import streamlit as st

from dashboards.launch import LAUNCH, projects
from dashboards.pages.administration import backup
from pilebook import Project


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
