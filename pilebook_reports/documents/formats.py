"""Writes a ReportDocument in the format that was asked for."""

from pilebook_reports.documents.model import ReportDocument
from pilebook_reports.documents.pdf import to_pdf
from pilebook_reports.documents.word import to_docx
from schemas.errors import Refusal
from schemas.wording.text import Text


def render(document: ReportDocument, format: str) -> bytes:
    """A document as the bytes of a "pdf" or a "docx" file."""
    if format not in ("pdf", "docx"):
        raise Refusal(Text("The format must be pdf or docx.", "格式只能是 pdf 或 docx。"))
    return to_pdf(document) if format == "pdf" else to_docx(document)
