"""Writes a Paper in the format that was asked for."""

from handover.papers.model import Paper
from handover.papers.pdf import to_pdf
from handover.papers.word import to_docx
from schemas.errors import Refusal
from schemas.text import Text


def written(paper: Paper, format: str) -> bytes:
    if format not in ("pdf", "docx"):
        raise Refusal(Text("The format must be pdf or docx.", "格式只能是 pdf 或 docx。"))
    return to_pdf(paper) if format == "pdf" else to_docx(paper)
