"""Fields in cells, and the values that they are filled with."""

import datetime as dt
import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from data.export.form_filling import FieldUse, TemplateRefusal, fill, read_template
from tests.data.export.form_filling.workbooks import Values, filled, grid, notes, opened, parts, template

DAY = dt.date(2026, 4, 27)


def faults(rows, prepare=None):
    with pytest.raises(TemplateRefusal) as refused:
        read_template(template(rows, prepare), Values())
    return [(fault.cell, fault.text.en) for fault in refused.value.faults]


@pytest.mark.parametrize(
    "written", ["{{site}}", " {{ site }} ", "｛｛ｓｉｔｅ｝｝", "{｛Site}｝", "{{\u3000si\u200bte\n}}", "{ {site} }"]
)
def test_a_field_is_read_however_it_was_typed(written):
    assert grid(filled([[written]], site=5.5)) == [[5.5]]


@pytest.mark.parametrize(
    ("value", "alone", "code", "within"),
    [
        (3, 3, "General", "3"),
        (0.1 + 0.2, 0.3, "General", "0.3"),
        (np.int64(7), 7, "General", "7"),
        (1e-7, 1e-7, "General", "0.0000001"),
        (DAY, dt.datetime(2026, 4, 27), "yyyy-mm-dd", "2026-04-27"),
        (
            pd.Timestamp("2026-04-27 08:05+08:00"),
            dt.datetime(2026, 4, 27, 8, 5),
            "yyyy-mm-dd hh:mm",
            "2026-04-27 08:05",
        ),
        (dt.time(8, 5, 9), dt.time(8, 5, 9), "hh:mm:ss", "08:05:09"),
        (dt.date(1800, 1, 1), "1800-01-01", "General", "1800-01-01"),
        (False, "No", "General", "No"),
        *((blank, None, "General", "") for blank in (None, float("nan"), float("inf"), pd.NaT, pd.NA)),
    ],
)
def test_a_value_alone_keeps_its_type_and_within_text_is_written_out(value, alone, code, within):
    sheet = opened(filled([["{{x}}", "({{x}}) at {{site}}"]], x=value))
    assert (sheet["A1"].value, sheet["A1"].number_format) == (alone, code)
    assert sheet["B1"].value == f"({within}) at K23+420"


def test_a_date_keeps_its_cells_date_format_but_not_a_text_format():
    def prepare(book, sheet):
        sheet.set_column(0, 0, 20)
        for column, code in enumerate(['yyyy"年"m"月"d"日"', "@", '0.00"m"']):
            sheet.write(0, column, "{{x}}", book.add_format({"num_format": code, "border": 1}))

    cells = opened(fill(template([], prepare, date_1904=True), Values(x=DAY)))[1]
    assert [cell.number_format for cell in cells] == ['yyyy"年"m"月"d"日"', "yyyy-mm-dd", "yyyy-mm-dd"]
    assert {(cell.value.date(), cell.border.left.style) for cell in cells} == {(DAY, "thin")}
    assert [bool(cell.alignment.shrink_to_fit) for cell in cells] == [False, True, True]


def test_a_field_split_across_runs_takes_the_font_that_it_begins_in():
    def prepare(book, sheet):
        underlined = book.add_format({"underline": 1})
        sheet.write_rich_string("A1", "Site: ", underlined, "{{si", "te}", book.add_format({"bold": 1}), "} end")

    runs = opened(filled([], prepare), rich_text=True)["A1"].value
    assert [str(run) for run in runs] == ["Site: ", "K23+420", " end"]
    assert (runs[1].font.u, runs[2].font.b) == ("single", True)


@pytest.mark.parametrize("text", ["=1+1", "001", "{{site}}", "@A1", "1e5", "TRUE", "#N/A", "<a>&amp;", " x ", "a\nb"])
def test_text_stays_text(text):
    sheet = opened(filled([["{{x}}", "{{log.pile}}"]], x=text, log=[{"pile": text}]))
    assert [(cell.value, cell.data_type) for cell in sheet[1]] == [(text, "s")] * 2


def test_text_that_looks_like_a_formula_stays_text_when_its_cell_is_edited():
    assert opened(filled([["{{x}}"]], x="=1+1"))["A1"].quotePrefix


@settings(max_examples=30)
@given(st.text(st.characters() | st.sampled_from("_x0D{}&<\r\ud800"), max_size=30) | st.just("_x000D_"))
def test_any_text_is_read_back_but_for_what_a_file_cannot_hold(text):
    form = filled([["[{{x}}]"]], x=text)
    shown = CalamineWorkbook.from_filelike(io.BytesIO(form.content)).get_sheet_by_index(0).to_python()[0][0]
    unwritable = "[^\t\n -~\x80-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]"
    assert shown == "[" + re.sub(unwritable, " ", re.sub("\r\n?", "\n", text)) + "]"


def test_text_longer_than_a_cell_is_cut_and_reported():
    form = filled([["{{site}}: {{x}}."]], x="𠀀" * 20_000)
    text = grid(form)[0][0]
    assert text.startswith("K23+420: 𠀀") and text.endswith("𠀀….")
    assert 32_700 < len(text.encode("utf-16-le")) // 2 <= 32_767
    assert "A1 on sheet “Form” is longer than a cell can hold" in notes(form)


def test_text_that_its_cell_would_hide_is_reported():
    assert "A1 on sheet “Form” may not show in full" in notes(filled([["{{x}}", "next"]], x="第三合同段项目经理部"))
    assert not filled([["{{x}}"]], x="第三合同段项目经理部").notes


def test_the_fields_are_listed_by_sheet_and_cell():
    content = template([["{{site}} {{页码}}"], [None, "{{log.pile}}"]], lambda _, sheet: sheet.set_footer("&C{{site}}"))
    assert read_template(content, Values()).fields == (
        FieldUse("Form", "A1", "site"),
        FieldUse("Form", "A1", "page.number"),
        FieldUse("Form", "B2", "log.pile"),
        FieldUse("Form", "", "site"),
    )


def test_every_faulty_field_is_refused_at_once_by_its_cell():
    written = ["{{sight}}", "{{site", "{{site}", "site}}", "{site}", "{{}}", "{{site.2}}", "{% for x in y %}"]
    written += ["{{site.__class__}}", "{{1+1}}", "{{site|upper}}", '="{{site}}"', "{{log.pil.3}}"]
    found = faults([[text] for text in [*written, "{a set}", "{{site}}"]])
    assert [cell for cell, _ in found] == [f"A{row}" for row in range(1, len(written) + 1)]
    assert found[0][1] == "There is no field “sight”. Did you mean site?"
    assert "Did you mean log.pile?" in found[-1][1]


def test_a_refusal_names_the_sheet_in_both_languages():
    def prepare(book, _):
        book.add_worksheet("附表").write("C7", "{{nothing}}")

    with pytest.raises(TemplateRefusal) as refused:
        filled([["{{site}}"]], prepare)
    assert "Sheet “附表”, cell C7: There is no field “nothing”." in refused.value.text.en
    assert "工作表“附表”单元格 C7：没有“nothing”这个字段。" in refused.value.text.zh


def test_a_header_and_a_text_box_take_only_single_values():
    def prepare(_, sheet):
        sheet.set_header("{{log.pile}}")
        sheet.insert_textbox("A1", "{{nothing}}")

    assert [text.partition(":")[0] for _, text in faults([], prepare)] == ["In the header or footer", "In a text box"]


def test_a_header_is_filled_without_a_value_becoming_a_code():
    form = filled([], lambda _, sheet: sheet.set_header("&L&14{{x}}&R{{page.number}}/{{page.count}}"), x="3 R&D")
    assert (
        b"<oddHeader>&amp;L&amp;14 3 R&amp;&amp;D&amp;R&amp;P/&amp;N<"
        in parts(form.content)["xl/worksheets/sheet1.xml"]
    )


@pytest.mark.parametrize("letter", "x&")
def test_a_header_is_cut_to_what_excel_allows(letter):
    form = filled([], lambda _, sheet: sheet.set_header("&C{{x}}"), x=letter * 400)
    header = re.search("<oddHeader>(.*)</oddHeader>", parts(form.content)["xl/worksheets/sheet1.xml"].decode())[1]
    assert 240 < len(header.replace("&amp;", "&")) <= 255
    assert "longer than Excel allows" in notes(form)


@settings(max_examples=30)
@given(st.text("{}｛｝ site.log[]1%", max_size=20))
def test_a_cell_is_either_refused_or_left_with_no_double_braces(text):
    try:
        form = filled([["{{site}}", f"a{text}"]])
    except TemplateRefusal as refusal:
        assert {fault.cell for fault in refusal.faults} == {"B1"}
    else:
        assert not re.search("[{｛]{2}|[}｝]{2}", grid(form)[0][1])


def test_a_slip_that_was_copied_down_is_told_once_with_all_its_cells():
    with pytest.raises(TemplateRefusal) as refused:
        filled([["{{log.pil}}"]] * 3)
    assert refused.value.text.en.splitlines()[1:] == [
        "Sheet “Form”, cells A1, A2, A3: There is no field “log.pil”. Did you mean log.pile?"
    ]
