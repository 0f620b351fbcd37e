"""Rows that are repeated for each record, and all that moves with them."""

import io
import re

import pytest
from PIL import Image

from data.export.form_filling import fill
from schemas.errors import Refusal
from tests.data.export.form_filling.workbooks import (
    Values,
    edited,
    filled,
    grid,
    logs,
    merges,
    notes,
    opened,
    parts,
    template,
)

FORM = [["Pile", "Depth"], ["{{log.pile}}", "{{log.depth}}"], ["Total", "=SUM(B2)"]]


def picture():
    stream = io.BytesIO()
    Image.new("RGB", (10, 10), "red").save(stream, "PNG")
    return {"image_data": stream}


def test_a_row_is_repeated_with_its_looks_and_what_is_below_moves_down():
    def prepare(book, sheet):
        look = book.add_format({"border": 2, "font_name": "宋体", "bg_color": "#FFFF00", "num_format": "0.00"})
        sheet.merge_range("C2:D2", "{{序号}}", look)
        sheet.merge_range("A4:D4", "Signed", look)
        sheet.set_row(1, 30)
        sheet.set_row(3, 45)

    form = filled(FORM, prepare, log=logs(3))
    sheet = opened(form)
    assert [row[:3] for row in grid(form)[1:5]] == [
        ["P1", 1, 1],
        ["P2", 2, 2],
        ["P3", 3, 3],
        ["Total", "=SUM(B2:B4)", None],
    ]
    assert merges(form) == ["A6:D6", "C2:D2", "C3:D3", "C4:D4"]
    assert [sheet.row_dimensions[row].height for row in range(2, 7)] == [30, 30, 30, None, 45]
    cell = sheet["C4"]
    assert (cell.font.name, cell.border.top.style, cell.fill.fgColor.rgb) == ("宋体", "medium", "FFFFFF00")
    assert (cell.number_format, form.pages, form.notes) == ("0.00", 1, ())


def test_no_records_leave_one_blank_line():
    assert grid(filled(FORM), data_only=True) == [["Pile", "Depth"], [None, None], ["Total", 0]]


def test_a_record_of_two_rows_is_repeated_whole_and_a_label_beside_it_stretches():
    def prepare(_, sheet):
        sheet.merge_range("A1:A4", "Piles")
        sheet.merge_range("B2:B3", "{{log.pile}}")
        sheet.merge_range("E2:E4", "Remarks")

    rows = [
        [],
        [None, None, "{{log.depth}}", "driven"],
        [None, None, "{{log.stone}}", "stone"],
        [None, None, "=SUM(C2)"],
    ]
    form = filled(rows, prepare, log=logs(2))
    assert merges(form) == ["A1:A6", "B2:B3", "B4:B5", "E2:E6"]
    assert grid(form)[3:] == [
        [None, "P2", 2, "driven", None],
        [None, None, 20, "stone", None],
        [None, None, "=SUM(C2,C4)", None, None],
    ]
    assert "SUMPRODUCT(--(MOD(ROW(C2:C600)-2,2)<=0),C2:C600)" in grid(filled(rows, prepare, log=logs(300)))[-1][2]
    with pytest.raises(Refusal, match="Form!A3 takes only some of the rows"):
        filled([["{{log.depth}}"], ["{{log.stone}}"], ['=COUNTIF(A1:A1,">1")']], log=logs(2))


def test_two_lists_grow_one_below_the_other_or_side_by_side():
    given = {"log": logs(2), "tests": logs(3)}
    below = filled([["{{log.pile}}"], ["{{tests.depth}}"], ["=SUM(A2:A2)"]], **given)
    assert grid(below) == [["P1"], ["P2"], [1], [2], [3], ["=SUM(A3:A5)"]]
    beside = filled([["{{row.number}}", "{{log.pile}}", "{{row.number}}", "{{tests.pile}}"]], **given)
    assert grid(beside) == [[1, "P1", 1, "P1"], [2, "P2", 2, "P2"], [None, None, 3, "P3"]]


def test_a_field_at_both_ends_of_a_row_is_one_record():
    form = filled([["{{log.pile}}", "{{log.depth}}", "{{log.pile}}"]], log=logs(2))
    assert grid(form) == [["P1", 1, "P1"], ["P2", 2, "P2"]]


@pytest.mark.parametrize(
    ("formula", "third"),
    [
        ("=A3*2", "=A5*2"),
        ("=A3*A1+$A$1", "=A5*A1+$A$1"),
        ("=N(B2)+A3", "=N(B4)+A5"),
        ("=SUM($A$3:A3)", "=SUM($A$3:A5)"),
        ("=RANK(A3,A$3:A$3)", "=RANK(A5,A$3:A$5)"),
        ("=A3/A4", "=A5/A6"),
        ("=ROW()-2", "=ROW()-2"),
        ("=ROW(A1)", "=ROW(A3)"),
        ('="A3"&LOG10(Form!A3)&SUM(A:A)', '="A3"&LOG10(Form!A5)&SUM(A:A)'),
    ],
)
def test_a_formula_in_the_row_follows_its_record(formula, third):
    assert grid(filled([[2], ["Depth"], ["{{log.depth}}", formula], [9]], log=logs(3)))[4][1] == third


def test_a_shared_formula_is_moved_in_each_cell_that_shares_it():
    content = template([["{{log.depth}}", "{{log.stone}}"], ["=SUM(A1:A1)", "=2"]])
    content = edited(content, "xl/worksheets/sheet1.xml", b"<f>SUM", b'<f t="shared" ref="A2:B2" si="0">SUM')
    content = edited(content, "xl/worksheets/sheet1.xml", b"<f>2</f>", b'<f t="shared" si="0"/>')
    assert grid(fill(content, Values(log=logs(2))))[2] == ["=SUM(A1:A2)", "=SUM(B1:B2)"]


def test_other_sheets_names_and_charts_follow():
    def prepare(book, _):
        other = book.add_worksheet("汇总 表")
        other.write_row(0, 0, ["=Form!B3", "=MAX('Form'!$B$2:$B$2)", "=A3", "kept"])
        book.define_name("Depths", "=Form!$B$2:$B$2")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Form!$B$1:$B$2"})
        other.insert_chart("A5", chart)

    form = filled(FORM, prepare, log=logs(3))
    assert grid(form, "汇总 表") == [["=Form!B5", "=MAX('Form'!$B$2:$B$4)", "=A3", "kept"]]
    assert grid(form, "汇总 表", data_only=True) == [[6, 3, 0, "kept"]]
    assert opened(form).parent.defined_names["Depths"].value == "Form!$B$2:$B$4"
    assert b"<c:f>Form!$B$1:$B$4</c:f></c:numRef>" in parts(form.content)["xl/charts/chart1.xml"]


def test_the_print_set_up_and_the_rules_follow():
    def prepare(book, sheet):
        sheet.print_area("A1:B5")
        sheet.repeat_rows(0)
        sheet.set_h_pagebreaks([3])
        sheet.set_margins(left=1.25)
        sheet.set_print_scale(85)
        sheet.conditional_format("B2", {"type": "formula", "criteria": "=B2>$B$3", "format": book.add_format()})
        sheet.data_validation("A4", {"validate": "list", "source": "=$A$2:$A$3"})
        sheet.write_url("A5", "https://example.org")
        sheet.write_comment("A3", "Add up")

    form = filled(FORM, prepare, log=logs(3))
    sheet = opened(form)
    assert (sheet.print_area, sheet.print_title_rows) == ("'Form'!$A$1:$B$7", "$1:$1")
    assert ([entry.id for entry in sheet.row_breaks.brk], sheet.page_margins.left, sheet.page_setup.scale) == (
        [5],
        1.25,
        85,
    )
    assert [(str(r.sqref), r.rules[0].formula) for r in sheet.conditional_formatting] == [("B2:B4", ["B2>$B$5"])]
    assert [(str(v.sqref), v.formula1) for v in sheet.data_validations.dataValidation] == [("A6", "$A$2:$A$5")]
    assert (sheet["A7"].hyperlink.target, sheet["A5"].comment.text) == ("https://example.org", "Add up")
    assert b"<x:Row>4</x:Row>" in parts(form.content)["xl/drawings/vmlDrawing1.vml"]


def test_an_excel_table_grows():
    form = filled(FORM[:2], lambda _, sheet: sheet.add_table("A1:B2"), log=logs(3))
    assert [(table.ref, table.autoFilter.ref) for table in opened(form).tables.values()] == [("A1:B4", "A1:B4")]


def test_pictures_and_text_boxes_stay_repeat_or_move():
    def prepare(_, sheet):
        for cell in ("C1", "C2", "C3"):
            sheet.insert_image(cell, "logo.png", picture())
        sheet.insert_textbox("E4", "At {{site}}")
        sheet.set_header("&L&G", {"image_left": "logo.png", "image_data_left": picture()["image_data"]})

    content = template(FORM, prepare)
    after = parts(fill(content, Values(log=logs(3))).content)
    drawing = after["xl/drawings/drawing1.xml"].decode()
    assert re.findall(r"<xdr:from>.*?<xdr:row>(\d+)", drawing) == ["0", "1", "2", "3", "4", "5"]
    assert len(set(re.findall(r'cNvPr id="(\d+)"', drawing))) == 6
    assert "At K23+420" in drawing
    assert after.keys() == parts(content).keys()


def test_a_sheet_fitted_to_one_page_runs_on_rather_than_become_unreadable():
    few, many = (filled([*FORM, ["{{总页数}}"]], lambda _, s: s.fit_to_pages(1, 1), log=logs(n)) for n in (20, 200))
    assert (opened(few).page_setup.fitToHeight, few.notes) == (None, ())
    assert opened(many).page_setup.fitToHeight == 0
    assert "runs on to further pages" in notes(many) and "page count in the footer" in notes(many)


def test_blank_ruled_rows_below_a_repeating_row_are_pointed_out():
    def prepare(book, sheet):
        sheet.write_column("A1", ["{{log.pile}}", "", "", ""], book.add_format({"border": 1}))

    assert "copy the fields into each of them" in notes(filled([], prepare))


def test_more_rows_than_excel_holds_are_refused():
    with pytest.raises(Refusal, match="would have 1,048,600 rows"):
        filled([], lambda _, sheet: sheet.merge_range("A1:A100", "{{log.pile}}"), log=[{}] * 10_486)


def test_a_running_total_in_a_record_of_two_rows_leaves_the_other_row_out():
    form = filled([["{{log.depth}}", "=SUM($A$1:A1)"], ["{{log.stone}}", "{{log.pile}}"]], log=logs(3))
    assert [row[1] for row in grid(form, data_only=True)[::2]] == [1, 3, 6]


@pytest.mark.parametrize(
    ("formula", "second"),
    [
        ("=ROW()-1", "=(ROW()-2)-1"),
        ("=ROW()-ROW($A$1)", "=ROW()-ROW($A$1)"),
        ("=SUM(A$1:INDEX(A:A,ROW()-1))", "=SUM(A$1:INDEX(A:A,ROW()-1))"),
    ],
)
def test_row_is_corrected_for_the_rows_above_only_where_it_numbers_a_line(formula, second):
    assert grid(filled([["{{log.depth}}"], ["{{tests.pile}}", formula]], log=logs(3), tests=logs(2)))[4][1] == second


def test_an_address_that_cannot_follow_and_a_field_that_will_not_print_are_pointed_out():
    form = filled([["{{log.depth}}", "{{site}}"], ['=INDIRECT("A1")']], lambda _, s: s.print_area("A1:A2"), log=logs(2))
    assert "give to INDIRECT have not: Form!A2" in notes(form)
    assert "B1 on sheet “Form” are outside its print area" in notes(form)
