"""The Quantities page, from a period's figures to its statement."""

import io

import openpyxl

from tests.statements import built


def test_an_empty_site_is_told_to_upload(screen):
    screen.visit("quantities")
    screen.shown("Upload the rig logs")
    screen.tab("statements")
    screen.shown("No statement has been issued")


def test_a_statement_is_issued_as_it_was_seen_then_downloaded_and_withdrawn(job, screen):
    job.put(built("P1", 2), built("<b>P2", 3, depth_m=5.2))
    screen.visit("quantities", "&to=2026-03-05")
    assert any("<b>P2" in row and "below the limit" in row for row in screen.rows)
    job.put(built("P3", 4))
    screen.press("Issue it")
    screen.shown("not as they were when you looked")
    screen.press("Issue it")
    assert job.project.statement().quantities.total().payable.piles == 2

    screen.visit("quantities", "&part=statements")
    book = openpyxl.load_workbook(io.BytesIO(screen.downloaded("Download the statement")))
    assert book.worksheets[0]["A1"].value == "Interim statement of quantities no. 1"
    screen.fill({"Reason for withdrawing": "wrong day"})
    screen.press("Withdraw it")
    screen.shown("is void")


def test_a_wrong_day_can_be_put_right_and_issued_days_are_not_offered_again(job, screen):
    job.put(built("P1", 2))
    job.project.issue_statement(end="2026-03-05")
    screen.visit("quantities", "&from=2026-03-01&to=soon")
    screen.shown("is not a date")
    screen.fill({"To, inclusive": "2026-03-04"})
    screen.redraw()
    screen.shown("not for payment")
    assert "Issue it" not in screen.text


def test_a_stale_tab_is_told_in_plain_view_that_nothing_was_issued(job, screen):
    job.put(built("P1", 2), built("P2", 7))
    screen.visit("quantities", "&to=2026-03-10")
    job.project.issue_statement(end="2026-03-05")
    screen.press("Issue it")
    screen.shown("not as they were when you looked")
    assert not any(
        "not as they were" in str(each.proto) for box in screen.app.expander for each in box if hasattr(each, "proto")
    )
    assert len(job.project.statements()) == 1


def test_a_queried_pile_is_issued_once_the_page_is_told_what_was_checked(job, screen):
    job.put(built("P1", 2, fill_m3=14.3))
    screen.visit("quantities", "&to=2026-03-05")
    screen.press("Issue it")
    screen.shown("Nothing was issued")
    assert job.project.statements() == []
    screen.fill({"What was checked": "a cavity"})
    screen.press("Issue it")
    assert job.project.statement().checked == "a cavity"
