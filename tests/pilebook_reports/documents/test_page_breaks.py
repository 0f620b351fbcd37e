"""Where the pages of a document may break, in PDF and in Word. One document holds every length, each from a new page."""

import datetime as dt
import re
from dataclasses import replace

import pytest

from pilebook_reports.documents.closing import Opinion, closing_blocks
from pilebook_reports.documents.lot_sheet import lot_sheet
from pilebook_reports.documents.model import Heading, Paragraph, Signatures, Table
from schemas.results.accounts import SIGNING
from schemas.results.lot_handover import LotHandover, LotStep
from tests.lots import LOTTED, built, sampled, scheduled
from tests.pilebook_reports.documents.printed import context, pages
from tests.sites import assess, joined

DAY = dt.date(2026, 8, 1)
BOTH_FORMATS = pytest.mark.parametrize("format", ["pdf", pytest.param("docx", marks=pytest.mark.libreoffice)])


def rows(count):
    return Table(["HEAD", "Value"], [[f"ROW{count}x{number}x", "1"] for number in range(count)])


def concluded(report, count, *, remark, details):
    opinions = dict.fromkeys(SIGNING, remark and Opinion("signed", remark, DAY, remark))
    *before, closing = closing_blocks(
        report, lines=[f"VERDICT{count}x", "b", "c", "d", "e"], details=details, opinions=opinions
    )
    return [
        Heading("Case", new_page=True),
        rows(count),
        *before,
        replace(closing, heading=f"TITLE{count}x", lines=[f"SIGN{count}x", "Date"]),
    ]


@BOTH_FORMATS
def test_signatures_share_a_page_with_their_conclusion_or_the_last_rows(format, tmp_path):
    report = context(assess(), **dict.fromkeys(SIGNING, "单位\n" * 33))
    short, long, plain = range(16, 56, 2), range(1, 40, 6), range(39, 61, 2)
    blocks = [block for count in short for block in concluded(report, count, remark=None, details=[])]
    for count in long:
        details = ["因" * 48] * (8 if count < 20 else 70)
        blocks += concluded(report, count, remark="意见\n" * 660, details=details)
    for count in plain:
        blocks += [
            Heading("Case", new_page=True),
            rows(count),
            *([Heading("Findings"), Paragraph("None.")] if count % 4 == 1 else []),
            Signatures(["A", "B"], [f"PLAIN{count}x", "Date"]),
        ]
    texts = [re.sub(r"\s", "", text) for text in pages(report.document("T", blocks, filed=False), format, tmp_path)]
    moved = []
    for count in (*short, *long):
        (page,) = (text for text in texts if f"SIGN{count}x" in text)
        assert page.count(f"SIGN{count}x") == 4 and f"VERDICT{count}x" in page and f"TITLE{count}x" in page, count
        moved.append("Case" not in page)
    assert not moved[0] and moved[len(short) - 1], "the lengths must cross the end of a page"
    moved = []
    for count in plain:
        (page,) = (text for text in texts if f"PLAIN{count}x" in text)
        assert f"ROW{count}x{count - 1}x" in page and "HEAD" in page, count
        moved.append("Case" not in page)
    assert any(moved) and all("ROW" in text for text in texts if "Case" in text)


@BOTH_FORMATS
def test_a_lots_sheet_is_one_page_whose_footer_does_not_wrap(format, tmp_path):
    assessment = assess(LOTTED, **joined(scheduled(1), built(1), sampled(1, 10)))
    steps = LotStep("L1", "request", DAY, "Foreman", "Checked"), LotStep("L1", "accept", DAY, "Inspector", "Agreed")
    report = context(assessment, "en", contractor="The contractor's company", supervisor="The supervisor's company")
    (page,) = pages(lot_sheet(report, LotHandover("A", "L1", "accepted", steps)), format, tmp_path)
    lines = [line.replace(" ", "") for line in page.splitlines()]
    for whole in (str(report.position), "Page1of1", "No.A-JG-L1", "Dateofacceptance:2026-08-01"):
        assert any(whole in line for line in lines), whole
    assert any("CECS" in line and "2026-09-01" in line for line in lines)


def test_grounds_that_would_not_fit_go_before_the_conclusion_in_full():
    details = [f"Reason {number}" for number in range(9)]
    _, grounds, closing = closing_blocks(
        context(assess(), "en"), lines=["No"], details=details, opinions={"owner": None}
    )
    assert grounds == Paragraph("\n".join(details)) and closing.conclusion.startswith("No\nSee “Grounds")
