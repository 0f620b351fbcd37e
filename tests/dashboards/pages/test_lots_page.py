"""A lot from the contractor's request to its sheet."""

import pytest

from tests.lot_sites import IN_LOTS, cushion, first_lot_done, later_log
from tests.papers import docx_text
from tests.sites import log


@pytest.fixture
def in_lots(job):
    job.project.configure({"name": "Test", "sites": [IN_LOTS]})
    job.put_all(first_lot_done())
    return job


def test_a_lot_is_accepted_while_piling_goes_on_in_the_next(in_lots, screen):
    in_lots.project.request_lot("L1")
    screen.visit("overview")
    screen.follow("Lots that await the supervisor: L1")
    screen.fill({"Opinion": "Heads are clean"})
    in_lots.put(later_log("Q1"), later_log("Q2", depth_m=5.2))
    screen.press("Accept the lot")
    in_lots.put(later_log("Q3"))
    screen.redraw()
    screen.shown("which releases its cushion")
    sheet = docx_text(screen.downloaded("Word"))
    assert "accepted the piles of lot L1" in sheet
    assert "Heads are clean" in sheet
    assert "DRAFT" not in sheet


def test_undoing_an_acceptance_says_that_it_will_no_longer_stand(in_lots, screen):
    in_lots.project.request_lot("L1")
    in_lots.project.accept_lot("L1")
    screen.visit("lots", "lot=L1", "zh")
    screen.follow("登记有误的")
    screen.expand("撤销某次操作")
    screen.shown("以下事项不再有效：检验批报验与验收：检验批 L1：同意交工")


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
