"""Writes a ReportDocument as an editable Word file."""

import io
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.part import Part
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from pilebook_reports.documents.model import (
    MARGIN_MM,
    Block,
    Facts,
    Heading,
    Paragraph,
    Picture,
    ReportDocument,
    Table,
    plain_text,
)

_SVG = (
    '<a:extLst {namespaces}><a:ext uri="{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}">'
    '<s:svgBlip xmlns:s="http://schemas.microsoft.com/office/drawing/2016/SVG/main" r:embed="{link}"/></a:ext></a:extLst>'
)


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _add_text(paragraph: Any, text: str, size: float, bold: bool = False) -> Any:
    run = paragraph.add_run(plain_text(text))
    run.font.size = Pt(size)
    run.bold = bold
    return run


def _add_table(
    document: Any,
    rows: Sequence[Sequence[str]],
    widths: Sequence[float],
    size: float,
    headed: bool = False,
    whole: bool = False,
) -> None:
    """Add a ruled table, with `widths` in mm and text of `size` points. A `whole` one is kept on one page."""
    table = document.add_table(0, len(widths), "Table Grid")
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Mm(width)
    for number, values in enumerate(rows):
        row = table.add_row()
        heading = headed and number == 0
        properties = row._tr.get_or_add_trPr()
        properties.append(_element("cantSplit"))
        if heading:
            properties.append(_element("tblHeader"))
        for cell, value in zip(row.cells, values, strict=False):
            paragraph = cell.paragraphs[0]
            _add_text(paragraph, value, size, bold=heading)
            paragraph.paragraph_format.space_before = paragraph.paragraph_format.space_after = Pt(2)
            paragraph.paragraph_format.keep_with_next = heading or (whole and number + 1 < len(rows))
            if heading:
                cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill="ECECEC"))
    document.add_paragraph().paragraph_format.space_after = Pt(0)


def _add_picture(document: Any, picture: Picture) -> None:
    paragraph = document.add_paragraph()
    caption = document.add_paragraph()
    size = {"width": Mm(172)} if picture.svg else {"height": Mm(70)}
    shape = paragraph.add_run().add_picture(io.BytesIO(picture.bitmap), **size)
    if picture.svg:
        package = document.part.package
        part = Part(package.next_partname("/word/media/chart%d.svg"), "image/svg+xml", picture.svg.encode(), package)
        link = document.part.relate_to(part, RELATIONSHIP_TYPE.IMAGE)
        shape._inline.xpath(".//a:blip")[0].append(parse_xml(_SVG.format(namespaces=nsdecls("a", "r"), link=link)))
    _add_text(caption, picture.caption, 9)
    paragraph.alignment = caption.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True


def _add_block(document: Any, block: Block, width: float) -> None:
    if isinstance(block, Heading):
        _add_text(document.add_heading(level=2), block.text, 11, bold=True).font.color.rgb = RGBColor(0, 0, 0)
    elif isinstance(block, Paragraph):
        if block.boxed:
            _add_table(document, [[block.text]], [width], size=10)
        else:
            _add_text(document.add_paragraph(), block.text, 10)
    elif isinstance(block, Facts):
        lines = [
            [text for pair in block.pairs[start : start + 2] for text in pair]
            for start in range(0, len(block.pairs), 2)
        ]
        _add_table(document, lines, [27, width / 2 - 27] * 2, size=9.5)
    elif isinstance(block, Table):
        _add_table(document, [block.headings, *block.rows], block.widths(width), size=8, headed=True)
    elif isinstance(block, Picture):
        _add_picture(document, block)
    else:
        boxes = ["\n\n".join([party, *block.lines]) for party in block.parties]
        _add_table(
            document,
            [boxes[start : start + 2] for start in range(0, len(boxes), 2)],
            [width / 2] * 2,
            size=9.5,
            whole=True,
        )


def to_docx(report: ReportDocument) -> bytes:
    """A document as a Word file."""
    document: Any = docx.Document()
    properties = document.core_properties
    section = document.sections[0]
    properties.title = plain_text(report.title)[:250]
    properties.author = "Pilebook"
    properties.comments = ""
    for name in ("Normal", "Heading 2"):
        style = document.styles[name]
        style.element.get_or_add_rPr()._remove_rFonts()
        style.font.name, style.paragraph_format.line_spacing = "Arial", 1
        style.element.rPr.rFonts.set(qn("w:eastAsia"), "SimSun")
    section.page_width, section.page_height = (Mm(297), Mm(210)) if report.landscape else (Mm(210), Mm(297))
    section.orientation = WD_ORIENT.LANDSCAPE if report.landscape else WD_ORIENT.PORTRAIT
    section.left_margin = section.right_margin = Mm(MARGIN_MM)
    header = section.header.paragraphs[0]
    footer = section.footer.paragraphs[0]
    title = document.add_paragraph()
    _add_text(header, f"{report.header}    {report.number}    ", 8)
    _add_text(header, report.mark, 11, bold=True).font.color.rgb = RGBColor(0xB3, 0x26, 0x1E)
    for before, field in ((f"{report.footer}    ", "PAGE"), (" / ", "NUMPAGES")):
        _add_text(footer, before, 7)
        number = _element("fldSimple", instr=field)
        number.append(_add_text(footer, "1", 7)._r)
        footer._p.append(number)
    _add_text(title, report.title, 17, bold=True)
    title.alignment = WD_ALIGN_PARAGRAPH.CENTER
    for block in report.blocks:
        _add_block(document, block, report.text_width_mm)
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()
