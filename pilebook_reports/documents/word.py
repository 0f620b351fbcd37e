"""Writes a ReportDocument as an editable Word file."""

import io
import math
import re
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, RGBColor

from data.export.excel import shown_width
from pilebook_reports.documents.model import (
    MARGIN_MM,
    PAGE_LABEL,
    Block,
    Facts,
    Heading,
    Paragraph,
    Picture,
    ReportDocument,
    Signatures,
    Table,
    ValuesRow,
    ValuesTable,
    plain_text,
)
from pilebook_reports.documents.word_parts import (
    CELL_MARGIN_MM,
    add_row,
    add_text,
    centre_vertically,
    drop_rule,
    element,
    end_table,
    new_table,
    shade,
    space,
)

_FORM_SIZE = 7.5
_FIELDS = {"{page}": "PAGE", "{pages}": "NUMPAGES"}
_MM_FOR_A_POINT_OF_TYPE = 0.2
"""The mean width of a Latin character in a wide font, or of half a Chinese one."""
_SVG = (
    '<a:extLst {namespaces}><a:ext uri="{{96DAC541-7B7A-43D3-8B79-37D633B846F1}}">'
    '<s:svgBlip xmlns:s="http://schemas.microsoft.com/office/drawing/2016/SVG/main" r:embed="{link}"/></a:ext></a:extLst>'
)


def _add_facts(document: Any, facts: Facts, width: float, signed: bool) -> None:
    table = new_table(document, [facts.label_mm, width / 2 - facts.label_mm] * 2)
    for start in range(0, len(facts.pairs), 2):
        texts = [text for pair in facts.pairs[start : start + 2] for text in pair]
        cells = add_row(table, texts, 9, with_next=signed and start + 2 >= len(facts.pairs))
        for label in cells[::2]:
            shade(label)
        centre_vertically(cells)
    end_table(document, with_next=signed)


def _add_table(document: Any, block: Table, width: float, signed: bool) -> None:
    table = new_table(document, block.widths(width))
    add_row(table, block.headings, 8, heading=True)
    first_kept = len(block.rows) - (block.kept_rows if signed else 0)
    for place, texts in enumerate(block.rows):
        add_row(table, texts, 8, with_next=place >= first_kept)
    end_table(document, with_next=signed)


def _add_values(cell: Any, row: ValuesRow, width: float) -> None:
    """Fill a cell with a row's values, which tab stops hold in their columns."""
    paragraph = cell.paragraphs[0]
    paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT
    count = row.per_line(width)
    for place in range(count):
        centre = (width - 2 * CELL_MARGIN_MM) * (place + 0.5) / count
        paragraph.paragraph_format.tab_stops.add_tab_stop(Mm(centre), WD_TAB_ALIGNMENT.CENTER)
    add_text(paragraph, row.note, _FORM_SIZE)
    for place, value in enumerate(row.values):
        add_text(paragraph, "\n\t" if place % count == 0 and (place or row.note) else "\t", _FORM_SIZE)
        fails = value.endswith("*")
        add_text(paragraph, value, _FORM_SIZE, bold=fails).underline = fails


def _add_values_table(document: Any, block: ValuesTable) -> None:
    table = new_table(document, block.widths)
    headings = add_row(table, block.headings, _FORM_SIZE, heading=True)
    centred = list(headings)
    centre_vertically(headings)
    for row in block.rows:
        cells = add_row(table, [*row.before, "", *row.after], _FORM_SIZE, pad=1)
        _add_values(cells[len(row.before)], row, block.values_width_mm)
        centre_vertically(cells)
        centred += [cells[0], *cells[len(row.before) + 1 :]]
    for cell in centred:
        cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
    end_table(document)


def _add_signatures(document: Any, block: Signatures, width: float) -> None:
    """Add the conclusion and the boxes as one table, each row of which is kept with the next."""
    if block.heading:
        _add_heading(document, Heading(block.heading))
    table = new_table(document, [width / 2] * 2)
    if block.conclusion:
        left, right = add_row(table, [], 9, with_next=True, pad=3)
        add_text(left.merge(right).paragraphs[0], block.conclusion, 9)
    lines = "\n\n".join("\t".join(block.lines[start : start + 2]) for start in range(0, len(block.lines), 2))
    for start in range(0, len(block.parties), 2):
        pair = block.boxes[start : start + 2]
        for cell in add_row(table, pair, 9, with_next=True, pad=3):
            cell.paragraphs[0].paragraph_format.space_after = Mm(block.room_mm)
            drop_rule(cell, "bottom")
        texts = [f"\t\t{block.seal}\n{lines}" if block.seal else lines] * len(pair)
        for cell in add_row(table, texts, 9, with_next=start + 2 < len(block.parties), pad=5):
            stops = cell.paragraphs[0].paragraph_format.tab_stops
            stops.add_tab_stop(Mm(width / 4))
            stops.add_tab_stop(Mm(width / 2 - 4), WD_TAB_ALIGNMENT.RIGHT)
            drop_rule(cell, "top")
    space(document.add_paragraph(), 1)


def _add_heading(document: Any, heading: Heading) -> None:
    paragraph = space(document.add_heading(level=2), 11, before=3, after=3, with_next=True)
    paragraph.paragraph_format.page_break_before = heading.new_page
    add_text(paragraph, heading.text, 11, bold=True).font.color.rgb = RGBColor(0, 0, 0)


def _add_paragraph(document: Any, block: Paragraph, width: float, signed: bool) -> None:
    if block.boxed:
        add_row(new_table(document, [width]), [block.text], 9.5, with_next=signed, pad=3)
        end_table(document, with_next=signed)
    else:
        size = 8 if block.small else 9.5
        add_text(space(document.add_paragraph(), size, after=4, with_next=signed), block.text, size)


def _add_picture(document: Any, picture: Picture, signed: bool) -> None:
    paragraph = document.add_paragraph()
    caption = document.add_paragraph()
    size = {"width": Mm(172)} if picture.svg else {"height": Mm(70)}
    shape = paragraph.add_run().add_picture(io.BytesIO(picture.bitmap), **size)
    if picture.svg:
        package = document.part.package
        part = Part(package.next_partname("/word/media/chart%d.svg"), "image/svg+xml", picture.svg.encode(), package)
        link = document.part.relate_to(part, RELATIONSHIP_TYPE.IMAGE)
        shape._inline.xpath(".//a:blip")[0].append(parse_xml(_SVG.format(namespaces=nsdecls("a", "r"), link=link)))
    add_text(space(caption, 9, after=6, with_next=signed), picture.caption, 9)
    paragraph.alignment = caption.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True


def _add_block(document: Any, block: Block, width: float, signed: bool) -> None:
    """Add a block. The end of one that is `signed` is kept with the signatures after it."""
    if isinstance(block, Heading):
        _add_heading(document, block)
    elif isinstance(block, Paragraph):
        _add_paragraph(document, block, width, signed)
    elif isinstance(block, Facts):
        _add_facts(document, block, width, signed)
    elif isinstance(block, Table):
        _add_table(document, block, width, signed)
    elif isinstance(block, ValuesTable):
        _add_values_table(document, block)
    elif isinstance(block, Picture):
        _add_picture(document, block, signed)
    else:
        _add_signatures(document, block, width)


def _add_header(section: Any, report: ReportDocument) -> None:
    header = space(section.header.paragraphs[0], 9)
    header.style = "Normal"
    header.paragraph_format.tab_stops.add_tab_stop(Mm(report.text_width_mm), WD_TAB_ALIGNMENT.RIGHT)
    add_text(header, f"{report.header}\t", 8)
    add_text(header, report.mark, 10, bold=True).font.color.rgb = RGBColor(0xB3, 0x26, 0x1E)
    add_text(header, f"  {report.number_text}", 9)


def _add_footer(section: Any, report: ReportDocument) -> None:
    """Add the page's number, and below it the document's origin in type that is small enough for one line."""
    pages, origin = space(section.footer.paragraphs[0], 8), space(section.footer.add_paragraph(), 7)
    pages.style = "Normal"
    pages.paragraph_format.tab_stops.add_tab_stop(Mm(report.text_width_mm), WD_TAB_ALIGNMENT.RIGHT)
    beside, line = report.footer_parts
    add_text(pages, f"{beside}\t", 7)
    for piece in re.split(r"({\w+})", PAGE_LABEL(report.lang)):
        if field := _FIELDS.get(piece):
            number = element("fldSimple", instr=field)
            number.append(add_text(pages, "1", 8)._r)
            pages._p.append(number)
        else:
            add_text(pages, piece, 8)
    fitting = report.text_width_mm / (_MM_FOR_A_POINT_OF_TYPE * max(shown_width(line), 1))
    add_text(origin, line, min(7, max(5, math.floor(2 * fitting) / 2)))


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
        style.element.rPr.append(element("lang", eastAsia="zh-CN"))
    section.page_width, section.page_height = (Mm(297), Mm(210)) if report.landscape else (Mm(210), Mm(297))
    section.orientation = WD_ORIENT.LANDSCAPE if report.landscape else WD_ORIENT.PORTRAIT
    section.left_margin = section.right_margin = Mm(MARGIN_MM)
    section.top_margin = section.bottom_margin = Mm(19)
    section.header_distance = section.footer_distance = Mm(10)
    _add_header(section, report)
    _add_footer(section, report)
    title = space(document.add_paragraph(), 17, after=4)
    add_text(title, report.title, 17, bold=True)
    title.alignment = WD_ALIGN_PARAGRAPH.CENTER
    kept = report.kept_with_signatures
    for place, block in enumerate(report.blocks):
        _add_block(document, block, report.text_width_mm, signed=place in kept)
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()
