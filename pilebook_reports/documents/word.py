"""Writes a Paper as an editable Word file."""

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
    plain,
)

_SVG = (
    '<a:extLst {namespaces}><a:ext uri="{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}">'
    '<s:svgBlip xmlns:s="http://schemas.microsoft.com/office/drawing/2016/SVG/main" r:embed="{link}"/></a:ext></a:extLst>'
)


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _write(paragraph: Any, text: str, size: float, bold: bool = False) -> Any:
    run = paragraph.add_run(plain(text))
    run.font.size, run.bold = Pt(size), bold
    return run


def _grid(
    document: Any,
    rows: Sequence[Sequence[str]],
    widths: Sequence[float],
    size: float,
    headed: bool = False,
    whole: bool = False,
) -> None:
    """A `whole` one is kept on one page."""
    table = document.add_table(0, len(widths), "Table Grid")
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Mm(width)
    for number, values in enumerate(rows):
        row, heading = table.add_row(), headed and number == 0
        row._tr.get_or_add_trPr().extend([_element("cantSplit"), *[_element("tblHeader")] * heading])
        for cell, value in zip(row.cells, values, strict=False):
            paragraph = cell.paragraphs[0]
            _write(paragraph, value, size, heading)
            paragraph.paragraph_format.space_before = paragraph.paragraph_format.space_after = Pt(2)
            paragraph.paragraph_format.keep_with_next = heading or (whole and number + 1 < len(rows))
            if heading:
                cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill="ECECEC"))
    document.add_paragraph().paragraph_format.space_after = Pt(0)


def _picture(document: Any, picture: Picture) -> None:
    paragraph, caption = document.add_paragraph(), document.add_paragraph()
    size = {"width": Mm(172)} if picture.svg else {"height": Mm(70)}
    shape = paragraph.add_run().add_picture(io.BytesIO(picture.bitmap), **size)
    if picture.svg:
        package = document.part.package
        part = Part(package.next_partname("/word/media/chart%d.svg"), "image/svg+xml", picture.svg.encode(), package)
        link = document.part.relate_to(part, RELATIONSHIP_TYPE.IMAGE)
        shape._inline.xpath(".//a:blip")[0].append(parse_xml(_SVG.format(namespaces=nsdecls("a", "r"), link=link)))
    _write(caption, picture.caption, 9)
    paragraph.alignment = caption.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True


def _block(document: Any, block: Block, width: float) -> None:
    if isinstance(block, Heading):
        _write(document.add_heading(level=2), block.text, 11, bold=True).font.color.rgb = RGBColor(0, 0, 0)
    elif isinstance(block, Paragraph):
        if block.boxed:
            _grid(document, [[block.text]], [width], 10)
        else:
            _write(document.add_paragraph(), block.text, 10)
    elif isinstance(block, Facts):
        lines = [
            [text for pair in block.pairs[start : start + 2] for text in pair]
            for start in range(0, len(block.pairs), 2)
        ]
        _grid(document, lines, [27, width / 2 - 27] * 2, 9.5)
    elif isinstance(block, Table):
        _grid(document, [block.headings, *block.rows], block.widths(width), 8, headed=True)
    elif isinstance(block, Picture):
        _picture(document, block)
    else:
        boxes = ["\n\n".join([party, *block.lines]) for party in block.parties]
        _grid(
            document, [boxes[start : start + 2] for start in range(0, len(boxes), 2)], [width / 2] * 2, 9.5, whole=True
        )


def to_docx(paper: ReportDocument) -> bytes:
    document: Any = docx.Document()
    about, section = document.core_properties, document.sections[0]
    about.title, about.author, about.comments = plain(paper.title)[:250], "Pilebook", ""
    for name in ("Normal", "Heading 2"):
        style = document.styles[name]
        style.element.get_or_add_rPr()._remove_rFonts()
        style.font.name, style.paragraph_format.line_spacing = "Arial", 1
        style.element.rPr.rFonts.set(qn("w:eastAsia"), "SimSun")
    section.page_width, section.page_height = (Mm(297), Mm(210)) if paper.landscape else (Mm(210), Mm(297))
    section.orientation = WD_ORIENT.LANDSCAPE if paper.landscape else WD_ORIENT.PORTRAIT
    section.left_margin = section.right_margin = Mm(MARGIN_MM)
    header, footer, title = section.header.paragraphs[0], section.footer.paragraphs[0], document.add_paragraph()
    _write(header, f"{paper.header}    ", 8)
    _write(header, paper.mark, 11, bold=True).font.color.rgb = RGBColor(0xB3, 0x26, 0x1E)
    for before, field in ((f"{paper.footer}    ", "PAGE"), (" / ", "NUMPAGES")):
        _write(footer, before, 7)
        number = _element("fldSimple", instr=field)
        number.append(_write(footer, "1", 7)._r)
        footer._p.append(number)
    _write(title, paper.title, 17, bold=True)
    title.alignment = WD_ALIGN_PARAGRAPH.CENTER
    for block in paper.blocks:
        _block(document, block, paper.text_width_mm)
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()
