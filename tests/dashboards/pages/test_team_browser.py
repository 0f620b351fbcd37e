"""Several parties on one server, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from pilebook import Project, Upload
from tests.dashboards.steps import (
    address,
    choose,
    downloaded,
    drop,
    fill,
    press,
    serving,
    settled,
    shown,
    turn_to,
    visit,
)
from tests.sites import Job, as_csv, log
from tests.team import PASSWORD, staff


def log_in(page, name, path=None):
    if path:
        page.goto(path)
    fill(page, {"Name": name, "Password": PASSWORD})
    press(page, "Log in")
    settled(page)


@pytest.mark.both_databases
def test_a_contractor_uploads_and_a_supervisor_acts_on_it(visitor, vacancy, tmp_path):
    job = Job(vacancy())
    staff(job.project)
    with serving(job.folder, tmp_path) as server:
        contractor, supervisor, stranger = (visitor(server) for _ in range(3))
        log_in(contractor, "contractor", "/upload?lang=en")
        log_in(supervisor, "supervisor", "/?lang=en")
        drop(contractor, as_csv([log(depth_m=5.4), log("P2", depth_m=5.3)], "day.csv"))
        shown(contractor, "It can be saved")
        press(contractor, "Save")
        shown(contractor, "Saved.")
        assert "pbs_" not in contractor.evaluate("document.cookie")

        turn_to(supervisor, "/problems?lang=en")
        fill(supervisor, {"What is wrong": "short of the design"})
        drop(contractor, as_csv([log()], "corrected.csv"))
        fill(contractor, {"Reason for changing": "mistyped"})
        contractor.keyboard.press("Enter")
        shown(contractor, "would need a supervisor")
        press(contractor, "Send for approval")
        shown(contractor, "kept as request")
        # What the supervisor had typed outlasts the contractor's save.
        supervisor.get_by_test_id("stForm").get_by_role("button", name="Give notice").click()
        shown(supervisor, "Problem no. 1 is open")

        turn_to(supervisor, "/?lang=en")
        supervisor.get_by_role("link", name="wait for the supervisor").click()
        shown(supervisor, "P1: this failure disappears")
        with supervisor.expect_download() as download:
            press(supervisor, "The file that came with it")
        assert (supervisor.request.get(download.value.url).status, stranger.request.get(download.value.url).status) == (
            200,
            401,
        )
        press(supervisor, "Approve")
        shown(supervisor, "Approved.")
        assert [finding.subject for finding in job.project.check() if finding.status == "fail"] == ["P2"]

        press(supervisor, "Log out")
        expect(supervisor.get_by_role("button", name="Log in")).to_be_visible()
        job.project.accounts.change("contractor", disabled=True)
        contractor.get_by_role("link", name="Overview").click()
        shown(contractor, "You are not logged in")


def test_from_one_person_to_a_team_with_a_backup(page, job):
    job.put(log())
    visit(page, address(job, "settings", "&part=people"))
    fill(page, {"Name, as": "监理工程师", "New password": PASSWORD, "The same again": PASSWORD})
    press(page, "Add the account")
    page.get_by_role("link", name="Log in").click()
    log_in(page, "监理工程师")
    shown(page, "Supervisor, administrator")
    turn_to(page, address(job, "settings", "&part=backup"))
    backup = Upload("copy.pilebook", downloaded(page, "Download a backup"))
    turn_to(page, address(job, "history"))
    choose(page, "Action", "Import")
    expect(page.locator("tbody tr")).to_have_count(1)
    turn_to(page, address(job, "history", "&part=verify"))
    page.get_by_test_id("stForm").get_by_role("button", name="Verify").click()
    shown(page, "Intact")
    turn_to(page, address(job, "new"))
    page.get_by_text("Or restore a backup").click()
    drop(page, backup)
    shown(page, "copy.pilebook")
    press(page, "Restore it")
    expect(page.locator("h1 ~ [role=status]")).to_contain_text(re.compile("Restored from copy.pilebook .* Intact"))
    log_in(page, "监理工程师")
    shown(page, "Restored from copy.pilebook")
    assert Project(job.folder.with_name("copy")).verify().head == Project(job.folder).verify().head
