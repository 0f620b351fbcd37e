"""A lot from the contractor's request to its sheet."""

import pytest

from tests.dashboards.pages.test_team_browser import log_in
from tests.dashboards.steps import address, downloaded, drop, fill, press, shown, turn_to
from tests.lot_sites import IN_LOTS, cushion, first_lot_done, later_log
from tests.papers import docx_text
from tests.sites import as_csv, log
from tests.team import as_user, staff


@pytest.fixture
def in_lots(job):
    job.project.configure({"name": "Test", "sites": [IN_LOTS]})
    job.put_all(first_lot_done())
    return job


def test_a_lot_goes_from_its_request_to_its_signed_sheet_while_piling_goes_on(in_lots, server, page, visitor):
    staff(in_lots.project)
    contractor, supervisor = page, visitor(server[0])
    log_in(contractor, "contractor", address(in_lots, "lots", "&lot=L1"))
    press(contractor, "Request inspection")
    shown(contractor, "Lot L1 awaits the supervisor")

    log_in(supervisor, "supervisor", address(in_lots, "overview"))
    supervisor.get_by_role("link", name="Lots that await the supervisor: L1").click()
    shown(supervisor, "Lot L1 awaits the supervisor")
    fill(supervisor, {"Opinion": "Heads are clean"})

    turn_to(contractor, address(in_lots, "upload"))
    drop(contractor, as_csv([later_log("Q1"), later_log("Q2", depth_m=5.2)], "day.csv"))
    shown(contractor, "It can be saved")
    press(contractor, "Save")
    shown(contractor, "Saved.")

    press(supervisor, "Accept the lot")
    shown(supervisor, "supervisor accepted the piles of lot L1")
    as_user(in_lots.folder, "contractor").import_files(as_csv([later_log("Q3")]))
    turn_to(contractor, address(in_lots, "lots", "&lot=L1"))
    shown(contractor, "which releases its cushion")
    sheet = docx_text(downloaded(contractor, "Word"))
    assert "supervisor accepted the piles of lot L1" in sheet
    assert "Heads are clean" in sheet
    assert "DRAFT" not in sheet


def test_a_site_with_no_lots_is_shown_where_to_make_them(screen):
    screen.visit("lots")
    screen.follow("Divide it into lots")
    assert screen.app.query_params["part"] in ("lots", ["lots"])


def test_a_return_needs_its_reason_and_a_stale_lot_says_why(in_lots, screen):
    in_lots.project.request_lot("L1")
    screen.visit("lots")
    assert ["Awaits the supervisor" in row for row in screen.rows] == [True, False]
    assert "There is no rig log" in screen.rows[1]
    screen.follow("L1 · Decide")
    screen.press("Return it")
    screen.shown("Fill in: “Opinion, or the reason for a return”.")
    screen.fill({"reason for a return": "<b>Clear the heads</b>"})
    screen.press("Return it")
    screen.shown("The reason: <b>Clear the heads</b>")
    screen.press("Request inspection")
    in_lots.put(log("P2", depth_m=5.7), revise="mistyped")
    screen.press("Accept the lot")
    screen.shown("not as they were when you looked")
    screen.press("Accept the lot")
    screen.shown("which releases its cushion")
    in_lots.put(log("P2", depth_m=5.4), revise="mistyped")
    screen.visit("overview")
    screen.follow("must be looked at again: L1")
    screen.shown("revised: P2")
    assert screen.box("Accept the lot", "button").disabled


def test_cushion_laid_too_soon_is_shown_with_the_way_to_answer_it(in_lots, screen):
    in_lots.put(cushion("2026-05-20"))
    screen.visit("overview")
    screen.follow("Cushion laid too soon in lots: L1")
    screen.shown("before its piles were accepted, at K12+095")
    screen.follow("record a remedy")
    assert screen.box("For which check", "selectbox").options == ["Cushion laid too soon"]
