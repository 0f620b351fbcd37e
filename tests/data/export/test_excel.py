"""A workbook loses nothing that Excel cannot hold on one sheet, and says its values in words."""

import io
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pilebook
from data.export import excel, excel_limits
from data.export.excel import TextTable, to_xlsx
from data.export.record_words import value_words
from pilebook import Upload
from schemas.records.kinds import KINDS
from tests.data.reading.forms import read
from tests.sites import log

LONG = "甲乙 丙𠮷" * 9000 + "完"


def sheets(content):
    return {sheet.title: [list(row) for row in sheet.values] for sheet in openpyxl.load_workbook(io.BytesIO(content))}


@pytest.mark.parametrize("in_memory", [2, 100])
@pytest.mark.parametrize(("count", "lengths"), [(0, [0]), (3, [3]), (4, [3, 1]), (6, [3, 3]), (7, [3, 3, 1])])
def test_rows_that_do_not_fit_go_on_under_the_same_title_and_headings(monkeypatch, in_memory, count, lengths):
    monkeypatch.setattr(excel_limits, "MOST_ROWS", 6)
    monkeypatch.setattr(excel, "_ROWS_IN_MEMORY", in_memory)
    book = sheets(to_xlsx(TextTable("台账", ["序号"], ([n] for n in range(count)), title=["一标段"])))
    assert list(book) == ["台账", "台账（续1）", "台账（续2）"][: len(lengths)]
    assert [(rows[:3], len(rows) - 3) for rows in book.values()] == [
        ([["一标段"], [None], ["序号"]], n) for n in lengths
    ]
    assert [n for rows in book.values() for (n,) in rows[3:]] == list(range(count))


def test_no_sheet_has_more_cells_than_an_import_takes(monkeypatch):
    monkeypatch.setattr(excel, "MAX_CELLS", 7)
    assert [len(rows) for rows in sheets(to_xlsx(TextTable("T", "ab", [[1, 2]] * 3))).values()] == [3, 2]


def test_columns_that_do_not_fit_go_on_beside_the_first(monkeypatch):
    monkeypatch.setattr(excel_limits, "MOST_COLUMNS", 3)
    assert sheets(to_xlsx(TextTable("T", "abcd", iter([["P1", 1, 2, 3]])))) == {
        "T": [["a", "b", "c"], ["P1", 1, 2]],
        "T (continued 1)": [["a", "d"], ["P1", 3]],
    }


@given(
    st.lists(st.sampled_from(["", "a", "A", "a (2)", "History", "'", "a/b", "a:b", "长" * 40, "𠮷" * 31]), max_size=6)
)
def test_every_table_gets_a_sheet_whose_name_excel_accepts(names):
    book = sheets(to_xlsx(*(TextTable(name, ["n"], [[n]]) for n, name in enumerate(["a", *names]))))
    assert [rows[1][0] for rows in book.values()] == list(range(len(names) + 1))
    assert all(len(name.encode("utf-16-le")) <= 62 and name != "History" for name in book)


@pytest.mark.parametrize(("heading", "words"), [("合格", ["是", "否"]), ("Passed", ["Yes", "No"])])
def test_any_table_says_yes_and_no_in_its_language(heading, words):
    rows = sheets(to_xlsx(TextTable("T", [heading], [[True], [np.False_]])))["T"]
    assert [cell for (cell,) in rows[1:]] == words


def test_cells_that_xlsxwriter_would_spoil_are_written():
    rows = [["<r>a & b</r>", float("inf")]]
    assert sheets(to_xlsx(TextTable("T", "ab", rows)))["T"][1] == ["<r>a & b</r>", "∞"]


@pytest.mark.parametrize("lang", ["zh", "en", None])
def test_an_export_on_several_sheets_imports_again_whole(job, monkeypatch, lang):
    job.put(*(log(f"P{n}") for n in range(1, 6)))
    monkeypatch.setattr(excel_limits, "MOST_ROWS", 3)
    content = job.project.export("rig_log", lang=lang)
    assert len(sheets(content)) == 3
    (report,) = job.project.import_files(Upload("export.xlsx", content))
    assert (report.unchanged, report.added) == (5, 0)


def whole(book, name, row, column):
    """The text of a cell, with its parts from the last sheet."""
    *_, parts = book.values()
    return book[name][row][column].partition("…")[0] + "".join(part for _, _, part in parts[1:])


def test_a_text_too_long_for_a_cell_goes_on_in_a_sheet_of_its_own():
    book = sheets(to_xlsx(TextTable("台账", ["桩号", "说明"], [["P1", LONG]])))
    assert book["台账"][1][1].endswith("…（续见工作表“长文本”）")
    assert [row[:2] for row in book["长文本"][1:]] == [["台账", "B2"]] * 2
    assert whole(book, "台账", 1, 1) == LONG


def test_a_marked_copy_keeps_a_long_text():
    content = f"桩号,实际桩长,记录人\nP1,x,{LONG}\n".encode()
    book = sheets(pilebook.marked_workbook(Upload("log.csv", content), read(content).problems, lang="zh"))
    assert whole({name: book[name] for name in ("Sheet1", "长文本")}, "Sheet1", 1, 2) == LONG


@pytest.mark.parametrize("name", KINDS)
def test_every_coded_value_of_every_kind_has_a_chinese_word(name):
    for column in (column for column in KINDS[name].columns if column.type in ("choice", "yes_no")):
        words = list(value_words(column, "zh").values())
        assert len(set(words)) == len(words) > 0
        assert [word for word in words if re.search("[a-z]{3}|_", word)] == [], column.name


def test_a_chinese_export_has_words_and_one_for_programs_has_codes(job):
    job.project.import_files(Upload("piles.csv", "桩位编号,桩位状态,重点区域\nP1,正常,是\nP2,,否\n".encode()))

    def cells(lang):
        (rows,) = sheets(job.project.export("piles", lang=lang)).values()
        return [[row[KINDS["piles"].names.index(name)] for name in ("status", "important")] for row in rows[1:]]

    assert cells("zh") == [["计划", "是"], ["计划", "否"]]
    assert cells("en") == [["Planned", "Yes"], ["Planned", "No"]]
    assert cells(None) == [["planned", True], ["planned", False]]
