"""Reading documents back: as text, and page by page as a PDF reader or an office suite shows them."""

import datetime as dt
import io
import shutil
import subprocess

import docx
import pypdf
import pytest

from monitoring.assessment import MonitoringAssessment
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.formats import render
from schemas.results.journal import JournalPosition
from schemas.settings.project import Settings


def context(assessment, lang="zh", **names):
    """The context of a site in memory."""
    settings = Settings(name="Road", sites=(assessment.records.site,), **names)
    position, now = JournalPosition(1234, "0123456789abcdef" * 4), dt.datetime(2026, 9, 1)
    return ReportContext(
        settings, assessment, MonitoringAssessment(assessment.records), (), bytes, "10.20.30", position, now, lang
    )


def word_text(content):
    return " ".join(docx.Document(io.BytesIO(content)).element.xpath("//w:t/text()"))


def pages(document, format, folder):
    """The text of each page, line by line. A Word file is laid out by LibreOffice."""
    content = render(document, format)
    if format == "docx":
        if not (office := shutil.which("soffice")):
            pytest.skip("LibreOffice is not installed")
        (folder / "paper.docx").write_bytes(content)
        profile = f"-env:UserInstallation={(folder.parent / 'office').as_uri()}"
        command = [office, profile, "--headless", "--convert-to", "pdf", "paper.docx"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=300)
        content = (folder / "paper.pdf").read_bytes()
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages]
