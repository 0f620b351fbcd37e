"""The same records from every container, encoding and separator."""

import datetime as dt
import io

import openpyxl
import pytest

from tests.data.reading.forms import Shown, csv, html, ods, refusal, rewritten, values, xls, xlsx

LOG = "桩号 | 桩机 | 实际桩长(m) | 灌入量(m³)\n007 | 一号机 | 5.6 | 1.43\n008 | 〃 | 5.7 | —"
ROWS = [("007", "一号机", 5.6, 1.43), ("008", "一号机", 5.7, None)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gb18030"])
@pytest.mark.parametrize("separator", ",;\t")
def test_text_files(encoding, separator):
    assert values(csv(LOG, separator, encoding), "pile rig depth_m fill_m3") == ROWS


@pytest.mark.parametrize("container", [xlsx, xls, ods, html])
def test_workbooks(container):
    assert values(container(LOG), "pile rig depth_m fill_m3") == ROWS


def test_a_european_export():
    form = csv("Pile | Crew | Depth (m) | Fill (m³)\nP1 | Équipe Süd | 5,6 | 1,411", ";", "cp1252")
    assert values(form, "operator depth_m fill_m3") == [("Équipe Süd", 5.6, 1.411)]


@pytest.mark.parametrize("container", [xlsx, xls])
def test_number_formats_that_change_what_a_cell_says(container):
    log = [
        ["桩号", "日期", "开始时间", "结束时间", "垂直度(%)", "沉管深度"],
        [Shown(7, "000"), dt.date(2026, 3, 15), dt.time(23, 50), Shown(1 + 1 / 96, "h:mm"), Shown(0.008, "0.0%"), 5.6],
        [Shown(8, '"P"000'), 46097, dt.time(8), dt.time(8, 20), Shown(0.8, '0.0"%"'), Shown(560, '0"cm"')],
    ]
    assert values(container(log), "pile start end verticality_pct depth_m") == [
        ("007", "2026-03-15 23:50", "2026-03-16 00:15", 0.8, 5.6),
        ("P008", "2026-03-16 08:00", "2026-03-16 08:20", 0.8, 5.6),
    ]
    cushion = [["桩号", "日期", "厚度"], [Shown(12040.5, r"\K0\+000"), dt.date(2026, 7, 1), 400]]
    assert values(container(cushion), "chainage", "cushion") == ["K12+040.5"]


def test_a_point_among_semicolons_may_separate_thousands():
    form = "Chainage | Date | Thickness (mm)\nK12+020 | 2026-07-01 | 1.400"
    assert "decimal point or separate thousands" in refusal(csv(form, ";"))
    assert values(csv("Pile | Depth | Fill\nP1 | 5.600 | 1.411", ";"), "depth_m fill_m3") == [(5.6, 1.411)]


def test_the_1904_date_system():
    book = xlsx([["桩号", "开始时间", "实长"], ["P1", dt.datetime(2026, 3, 15, 8, 30), 5.6]], date_1904=True)
    assert values(book, "start") == ["2026-03-15 08:30"]


def test_typed_ods_cells():
    def number(shown, value, kind="float"):
        return shown, {"valuetype": kind, "value": value}

    headings = ["桩号", "垂直度", "超灌高度"]
    row = [number("007", 7), number("0.8%", 0.008, "percentage"), number("30 cm", 30)]
    assert values(ods([headings, row]), "pile verticality_pct overfill_mm") == [("007", 0.8, 300)]
    assert "B2: The cell shows an Excel error" in refusal(ods([headings, ["P1", number("#DIV/0!", 0), "300"]]))


def test_excel_2003_xml_with_a_percent_cell():
    def cell(value, style=""):
        return f"<Cell{style}><Data>{value}</Data></Cell>"

    book = (
        '<?xml version="1.0"?><Workbook><Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style></Styles>'
        f'<Worksheet ss:Name="Log"><Table><Row>{cell("桩号")}{cell("灌入量")}{cell("垂直度(%)")}</Row>'
        f"<Row>{cell('P1')}{cell(1.4)}{cell('8.0E-3', ' ss:StyleID=p')}</Row></Table></Worksheet></Workbook>"
    )
    assert values(book.encode(), "fill_m3 verticality_pct") == [(1.4, 0.8)]


def test_formulas_without_a_value_are_not_blanks():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["桩号", "实长", "灌入量"], ["P1", "=2+3", "#REF!"]):
        book.active.append(row)
    book.save(stream)
    problems = refusal(stream.getvalue())
    assert "B2: The cell's formula was saved without its result" in problems
    assert "C2: The cell shows an Excel error" in problems


def test_stray_formatting_down_to_the_last_row():
    last = b'<row r="1048576"><c r="XFD1048576" s="1"/></row></sheetData>'
    book = rewritten(rewritten(xlsx(LOG), b"</sheetData>", last), b'ref="A1:D3"', b'ref="A1:XFD1048576"')
    assert values(book, "pile rig depth_m fill_m3") == ROWS


def test_bare_quotes_are_ditto_marks():
    form = b'pile,rig,depth_m\nP1,R1,5.6\nP2,",5.7\nP3,",5.8\n'
    assert values(form, "pile rig depth_m") == [("P1", "R1", 5.6), ("P2", "R1", 5.7), ("P3", "R1", 5.8)]


def test_a_remark_may_span_lines():
    form = b'pile,remarks,depth_m,fill_m3\nP1,"stopped,\nthen went on",5.6,1.4\nP2,,5.7,1.5\n'
    assert values(form, "pile depth_m") == [("P1", 5.6), ("P2", 5.7)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'pile,rig,depth_m\nP1,"R1,5.6\nP2,R1,5.7\n', "Row 2 opens a quotation mark"),
        (b'pile,rig,depth_m\nP1,"R1,5.6\nP2,R1",5.7\n', "Row 2 opens a quotation mark"),
        (b"pile,depth_m,fill_m3\nP1,5,6,1.4\n", "more cells than there are headings"),
        (b"pile,depth_m,fill_m3,remarks\nP1,5.6,1.4,\nP2,5,6,1.4,\n", "more cells than there are headings"),
        (b"pile,depth_m,fill_m3\nP1,5.6,1.4\nP2,5", "stops in the middle"),
        (b"pile,depth_m,fill_m3\n", "headings but no records"),
        (b"", "empty"),
        (b"%PDF-1.7", "not a spreadsheet"),
        (b"AC1027\0\0", "DWG"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a table"),
    ],
)
def test_refusals_name_the_cause(content, cause):
    assert cause in refusal(content)
