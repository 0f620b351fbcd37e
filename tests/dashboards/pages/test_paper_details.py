"""The pages take a notice's addressee and day, a paper's own number, and the day of acceptance."""

from tests.pilebook_reports.documents.printed import word_text
from tests.sites import finished, log


def test_a_notice_is_addressed_numbered_and_shown_as_overdue(screen, job):
    job.put(log(depth_m=5))
    screen.visit("problems")
    screen.fill({"What is wrong": "Short", "Date": "2026-03-05", "Addressee": "<b>Crew", "Reply by": "2026-03-01"})
    screen.press("Give notice")
    screen.shown("is before that of the notice")
    screen.fill({"Reply by": "2026-03-08"})
    screen.press("Give notice")
    screen.visit("problems")
    screen.shown("the reply from <b>Crew was due by 2026-03-08")
    screen.tick("Give it another number")
    screen.fill({"own number": "TZ17"})
    screen.press("Save the number")
    screen.shown("Document no. TZ17")
    screen.visit("settings", "part=project")
    screen.fill({"Prefix of document numbers": "HG2"})
    screen.press("Save the names")
    screen.shown("HG2-A-TZ-001")
    assert [own.number for own in job.project.settings.document_numbers] == ["TZ17"]


def test_the_report_is_offered_only_with_a_date_that_can_be_true(screen, job):
    job.put_all(finished())
    screen.visit("acceptance")
    screen.fill({"Date of acceptance": "2026-06-01"})
    assert "were not accepted on 2026-06-01" in screen.text and "Acceptance report PDF" not in screen.text
    screen.fill({"Date of acceptance": "2026-08-01"})
    assert "Date of acceptance: 2026-08-01" in word_text(screen.downloaded("Word"))
