"""Forms with a fixed number of rows or values, which continue on further pages."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.export.form_filling import TemplateRefusal
from tests.data.export.form_filling.workbooks import filled, grid, logs, merges, notes, opened, parts

LINE = ["{{row.number}}", "{{log.pile}}", "{{log.depth}}"]
FORM = [["{{site}}", "{{page.number}}/{{page.count}}"], LINE, LINE, ["Total", "=ROW()-3", "=SUM(C2:C3)"]]


def test_the_whole_form_is_repeated_and_its_last_lines_stay_ruled():
    def prepare(book, sheet):
        sheet.write_row("A3", LINE, ruled := book.add_format({"border": 1}))
        sheet.merge_range("A5:C5", "Signed")
        sheet.write("A7", "Not printed")
        sheet.print_area("A1:C5")
        sheet.repeat_rows(0)
        sheet.fit_to_pages(1, 1)
        sheet.conditional_format("C2:C3", {"type": "formula", "criteria": "=C2>$C$4", "format": ruled})

    form = filled(FORM, prepare, log=logs(3))
    assert grid(form, data_only=True) == [
        ["K23+420", "1/2", None],
        [1, "P1", 1],
        [2, "P2", 2],
        ["Total", 1, 3],
        ["Signed", None, None],
        ["K23+420", "2/2", None],
        [3, "P3", 3],
        [None, None, None],
        ["Total", 1, 3],
        ["Signed", None, None],
        [None, None, None],
        ["Not printed", None, None],
    ]
    sheet = opened(form)
    assert (form.pages, form.notes, merges(form)) == (2, (), ["A10:C10", "A5:C5"])
    assert (sheet["C9"].value, sheet["B8"].border.left.style) == ("=SUM(C7:C8)", "thin")
    assert (sheet.print_area, sheet.print_title_rows) == ("'Form'!$A$1:$C$10", None)
    assert ([entry.id for entry in sheet.row_breaks.brk], sheet.page_setup.fitToHeight) == ([5], 0)
    assert [(str(r.sqref), r.rules[0].formula) for r in sheet.conditional_formatting] == [
        ("C2:C3", ["C2>$C$4"]),
        ("C7:C8", ["C7>$C$9"]),
    ]


def test_a_form_that_was_shrunk_to_the_papers_height_keeps_that_scale_on_every_page():
    def prepare(_, sheet):
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 1)
        for row in range(4):
            sheet.set_row(row, 367)

    sheet = opened(filled(FORM, prepare, log=logs(3)))
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.scale) == (False, 48)


def test_a_total_on_another_sheet_takes_every_page_or_says_that_it_does_not():
    def prepare(book, _):
        book.add_worksheet("Sum").write_row(0, 0, ["=SUM(Form!C2:C3)", "=Form!C4", "=Form!A1"])

    form = filled(FORM, prepare, log=logs(5))
    assert grid(form, "Sum", data_only=True) == [[15, 3, "K23+420"]]
    assert "first page only: Sum!B1." in notes(form)


@pytest.mark.parametrize("pattern", ["{{d}}", "{{d.%d}}", "{{d[%d]}}", "{{ d%d }}", "{{d_%02d}}", "｛｛d（%d）｝｝"])
def test_a_series_in_three_cells_gives_three_values_to_a_page(pattern):
    form = filled([[pattern % n if "%" in pattern else pattern for n in (1, 2, 3)]], d=(5, 6, 7, 8))
    assert (grid(form), form.pages) == ([[5, 6, 7], [8, None, None]], 2)


@pytest.mark.parametrize(
    ("rows", "first_page"),
    [
        ([["{{log.pile}}"] * 2] * 2, [["P1", "P2"], ["P3", "P4"]]),
        ([["{{log.pile}}", "{{log.depth}}"] * 2] * 2, [["P1", 1, "P3", 3], ["P2", 2, "P4", 4]]),
        ([["{{序号}}"] * 2, ["{{log.pile}}"] * 2, ["{{log.stone}}"] * 2], [[1, 2], ["P1", "P2"], [10, 20]]),
        ([["{{log.pile}}"], ["{{log.stone}}"]] * 2, [["P1"], [10], ["P2"], [20]]),
        ([["{{log.pile}}"], [], ["{{log.pile}}"]], [["P1"], [None], ["P2"]]),
        (
            [["{{log.pile}}"]] * 2 + [["Subtotal"]] + [["{{log.pile}}"]] * 2,
            [["P1"], ["P2"], ["Subtotal"], ["P3"], ["P4"]],
        ),
        ([["{{序号}}", "{{log.pile.2}}"], ["{{序号}}", "{{log[1].pile}}"]], [[2, "P2"], [1, "P1"]]),
        ([["{{序号}}", "{{d}}"]] * 2, [[1, 5], [2, 6]]),
    ],
    ids=["across", "two halves", "in columns", "two rows each", "spaced", "subtotal", "numbered", "numbered series"],
)
def test_the_layouts_of_real_forms(rows, first_page):
    form = filled(rows, log=logs(5), d=(5, 6, 7))
    assert grid(form)[: len(rows)] == first_page and form.pages > 1


def test_a_records_own_values_run_on_to_further_lines_that_add_nothing_to_a_total():
    tests = [{"pile": "Diameter", "depth": 3, "values": [5, 6, 7]}, {"pile": "Spacing", "depth": 0, "values": []}]
    form = filled([["{{tests.pile}}", "{{tests.values}}", "{{tests.values}}", "{{tests.depth}}"]], tests=tests)
    assert grid(form) == [["Diameter", 5, 6, 3], ["Diameter", 7, None, None], ["Spacing", None, None, 0]]


def test_a_series_in_one_cell_is_listed_there_and_the_row_is_made_high_enough():
    form = filled([["{{d}}"]], lambda _, sheet: sheet.set_column(0, 0, 60), d=tuple(range(500, 650)))
    assert [int(value) for row in grid(form) for value in row[0].split(", ")] == list(range(500, 650))
    assert opened(form).row_dimensions[1].height > 100 and opened(form)["A1"].alignment.wrap_text


def test_a_growing_list_on_a_form_of_several_pages_is_given_once():
    assert grid(filled([["{{d}}", "{{d}}"], ["{{log.pile}}"], ["End"]], d=(1, 2, 3), log=logs(2))) == [
        *([1, 2], ["P1", None], ["P2", None], ["End", None]),
        *([3, None], [None, None], ["End", None]),
    ]


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        ([["{{d.1}}", "{{d.3}}"]], "A1", "These are missing: 2."),
        ([["{{d.0}}", "{{d.1}}"]], "A1", "must start at 1"),
        ([["{{d.1}}", "{{d}}"]], "B1", "with and without a number"),
        ([["{{log.pile.1}}", "{{log.depth.1}}"], ["{{log.pile.2}}"]], "B1", "These are missing: 2."),
        ([LINE, LINE, LINE[:2]], "C1", "would be incomplete"),
        ([["{{log.depth}}"], ["{{log.pile}}"], ["{{log.pile}}"], ["{{log.pile}}"]], "A1", "would be incomplete"),
        ([["{{row.number}}"], [], ["{{log.pile}}"]], "A1", "belongs in a row"),
        ([["{{log.pile}}", "{{d}}", "{{d}}"]], "A1", "one table below the other"),
        ([["{{d}}", "{{d}}", "{{d}}", "{{d}}"]], "D1", "is hidden"),
    ],
)
def test_a_notation_that_would_lose_something_is_refused(rows, cell, words):
    with pytest.raises(TemplateRefusal) as refused:
        filled(rows, lambda _, sheet: sheet.set_column("D:D", 9, None, {"hidden": True}))
    assert [(fault.cell, words in fault.text.en) for fault in refused.value.faults] == [(cell, True)]


def test_a_field_under_a_merged_cell_takes_no_value():
    def prepare(_, sheet):
        sheet.merge_range("A1:B1", "")
        sheet.write_row("A1", ["{{d}}"] * 3)

    assert grid(filled([], prepare, d=(1, 2, 3))) == [[1, None, 2], [3, None, None]]


def test_more_pages_than_excel_has_breaks_for_are_all_there_and_reported():
    form = filled([["{{d.1}}"]], d=tuple(range(1100)))
    assert (len(grid(form)), len(opened(form).row_breaks.brk)) == (1100, 1023)
    assert "has 1100 pages" in notes(form)


@settings(max_examples=30)
@given(
    lines=st.integers(1, 4),
    height=st.integers(1, 2),
    across=st.integers(2, 4),
    records=st.integers(0, 12),
    values=st.integers(0, 12),
)
def test_every_record_and_value_is_given_once_in_order_and_the_totals_add_up(lines, height, across, records, values):
    last = 1 + lines * height

    def prepare(_, sheet):
        for top in range(1, last, height):
            sheet.merge_range(top, 0, top + height - 1, 1, "{{log.pile}}")
            sheet.write(top + height - 1, 2, "{{log.depth}}")
        sheet.write_row(last, 3, [f"=SUM(C2:C{last})", *["{{d}}"] * across])

    form = filled([["Title"]], prepare, log=logs(records), d=tuple(range(values)))
    rows = grid(form, data_only=True)
    assert [row[0] for row in rows if row[0] not in (None, "Title")] == [log["pile"] for log in logs(records)]
    assert [value for row in rows for value in row[4:] if value is not None] == list(range(values))
    assert sum(row[3] or 0 for row in rows) == records * (records + 1) / 2
    assert (
        sum(row[0] == "Title" for row in rows)
        == form.pages
        == max(1, -(-values // across), -(-records // lines) * (lines > 1))
    )
    covered = [cell for merge in opened(form).merged_cells.ranges for cell in merge.cells]
    assert len(covered) == len(set(covered))


def test_a_record_that_takes_several_ruled_lines_is_named_once_on_each_page():
    tests = [
        {"pile": "Diameter", "depth": 1, "values": [4]},
        {"pile": "Spacing", "depth": 5, "values": [5, 6, 7, 8, 9]},
    ]
    form = filled([["{{tests.pile}}", "{{tests.values}}", "{{tests.values}}", "{{tests.depth}}"]] * 3, tests=tests)
    assert grid(form)[:4] == [
        ["Diameter", 4, None, 1],
        ["Spacing", 5, 6, 5],
        [None, 7, 8, None],
        ["Spacing", 9, None, "5 (cont.)"],
    ]
    assert merges(form) == ["A2:A3", "D2:D3"]


def test_each_page_has_its_own_text_box_and_data_bar():
    def prepare(_, sheet):
        sheet.insert_textbox("D1", "Page {{page.number}}", {"height": 15})
        sheet.insert_textbox("H4", "", {"height": 15, "textlink": "=$C$4"})
        sheet.conditional_format("C2:C3", {"type": "data_bar", "data_bar_2010": True})

    after = parts(filled(FORM, prepare, log=logs(3)).content)
    drawing, sheet = after["xl/drawings/drawing1.xml"].decode(), after["xl/worksheets/sheet1.xml"].decode()
    assert re.findall(r"Page \d|\$C\$\d", drawing) == ["Page 1", "Page 2", "$C$4", "$C$8"]
    first, second, *halves = re.findall(r"\{\w{8}-AAAA[\w-]+\}", sheet)
    assert first != second and halves == [first, second]
