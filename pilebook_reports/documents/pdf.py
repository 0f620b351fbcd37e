"""Writes a ReportDocument as PDF through Typst, with Pilebook's own font and none of the machine's."""

import io
import json
import logging
import tempfile
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import pypdf
import typst

from pilebook_reports.documents.model import (
    MARGIN_MM,
    PAGE_LABEL,
    VOLUME_LABEL,
    Facts,
    Picture,
    ReportDocument,
    Signatures,
    Table,
    ValuesTable,
)

FONT_FOLDER = Path(str(files("noto_cjk_sans_otc")))
logging.getLogger("pypdf").setLevel(logging.ERROR)


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False, font_paths=[str(FONT_FOLDER)])


def to_pdf(document: ReportDocument) -> bytes:
    """A document as PDF. Its text reaches `layout.typ` as JSON, so none of it is read as markup."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        blocks: list[dict[str, Any]] = []
        kept = document.kept_with_signatures
        for number, block in enumerate(document.blocks):
            fields: dict[str, Any] = vars(block) | {"kind": type(block).__name__}
            if isinstance(block, Facts):
                fields["label_mm"] = block.label_mm
            if isinstance(block, Table):
                fields["widths"] = block.widths(document.text_width_mm)
                fields["kept_rows"] = block.kept_rows
            if isinstance(block, ValuesTable):
                fields["rows"] = [vars(row) | {"per_line": row.per_line(block.values_width_mm)} for row in block.rows]
            if isinstance(block, Signatures):
                fields |= {"boxes": block.boxes, "room_mm": block.room_mm}
            if isinstance(block, Picture):
                fields = {
                    "kind": "Picture",
                    "caption": block.caption,
                    "file": f"{number}.{'svg' if block.svg else 'jpg'}",
                }
                (folder / fields["file"]).write_bytes(block.svg.encode() or block.bitmap)
            fields |= {"kept": number in kept, "tail": []}
            # What a table's last rows are kept with is laid out inside that table.
            is_tail = number - 1 in kept and blocks[-1]["kind"] == "Table" and blocks[-1]["kept"]
            (blocks[-1]["tail"] if is_tail else blocks).append(fields)
        page = {
            "margin": MARGIN_MM,
            "footer": document.footer_parts,
            "number": document.number_text,
            "page_label": PAGE_LABEL(document.lang),
            "volume_label": VOLUME_LABEL(document.lang),
        }
        return typeset("layout.typ", vars(document) | page | {"blocks": blocks}, folder)


def typeset(layout: str, report: dict[str, Any], folder: Path) -> bytes:
    """The PDF that a Typst file beside this module makes of `report`, which it reads as JSON from the scratch `folder`."""
    (folder / "report.json").write_text(json.dumps(report), encoding="utf-8")
    (folder / layout).write_bytes(Path(__file__).with_name(layout).read_bytes())
    pdf = typst.Compiler(str(folder / layout), font_paths=_fonts()).compile(format="pdf", pdf_tags=False)
    # Typst keeps a document's layout, some 100 MB for a ledger, until ten more have been compiled.
    for _ in range(11):
        typst.Compiler(b"", font_paths=_fonts()).compile(format="pdf")
    assert isinstance(pdf, bytes)
    return pdf


def page_count(content: bytes) -> int | None:
    """The pages of a PDF or a picture; None for any other file, or a PDF that cannot be opened."""
    if not content.startswith(b"%PDF"):
        return 1 if content.startswith((b"\xff\xd8\xff", b"\x89PNG")) else None
    try:
        return len(pypdf.PdfReader(io.BytesIO(content)).pages)
    except Exception:  # A damaged file can fail in any way, and is filed all the same.
        return None
