"""The three forms that come with Pilebook."""

import io

import openpyxl
import pytest

from data.export.form_filling import fill, read_template
from pilebook_reports.form_fields.catalogue import BlankValues
from pilebook_reports.form_fields.values import ProjectValues
from pilebook_reports.shipped_forms import SHIPPED_FORMS, shipped_form
from schemas.errors import Refusal
from tests.employer_forms import InMemory, cells
from tests.sites import finished, inspection, log, records, series


def filled(name, stored, lang="zh", **choice):
    content = shipped_form(name, lang)
    names = [use.name for use in read_template(content, BlankValues()).fields]
    form = fill(content, ProjectValues(InMemory(stored, lang, **choice).selection, names), lang)
    return form, cells(form.content)


@pytest.mark.parametrize("lang", ["zh", "en"])
@pytest.mark.parametrize("name", SHIPPED_FORMS)
def test_a_form_fits_one_a4_page_and_has_its_fields_in_its_own_language(name, lang):
    template = read_template(shipped_form(name, lang), BlankValues())
    names = {use.name for use in template.fields} - {"page.number", "page.count", "row.number"}
    assert ({name.isascii() for name in names}, template.notes) == ({lang == "en"}, ())
    sheet = openpyxl.load_workbook(io.BytesIO(shipped_form(name, lang))).active
    paper = 595 if sheet.page_setup.orientation == "landscape" else 842
    room = paper - 72 * (sheet.page_margins.top + sheet.page_margins.bottom)
    assert sheet.page_setup.paperSize == 9
    assert 0.9 * room < sum(sheet.row_dimensions[n + 1].height for n in range(sheet.max_row)) < 0.97 * room


def test_the_piling_record_has_the_days_piles_and_their_total_on_every_page():
    logs = [log(f"P{n}", depth_m=5.0 if n == 16 else 5.6) for n in range(1, 17)]
    other_day = log("P17", start="2026-03-03 08:00", end="2026-03-03 08:20")
    form, rows = filled("piling-record", records(rig_log=[*logs, other_day]), day="2026-03-02")
    lines = [row for row in rows if isinstance(row[0], int)]
    assert ([row[1] for row in lines], form.pages) == ([f"P{n}" for n in range(1, 17)], 2)
    assert (lines[-1][5], lines[-1][6], lines[-1][14]) == (5.5, 5, "不合格")
    assert [(row[0], row[6]) for row in rows if "合计" in str(row[0])] == [("本日合计（各页）：16 根", 89)] * 2


def test_the_settlement_record_has_only_settlement_plates():
    points = [{"point": "S1", "type": "settlement"}, {"point": "T1", "type": "toe"}]
    _, rows = filled(
        "settlement-record", records(points=points, readings=series("S1", 0, 2, 5) + series("T1", 0, 1)), "en"
    )
    lines = [(row[1], *row[6:9]) for row in rows if isinstance(row[0], int)]
    assert lines == [("S1", None, 0, None), ("S1", 2, 2, 2), ("S1", 3, 5, 3)]


def test_the_lot_form_has_ten_values_to_a_line_under_their_piles_and_marks_a_failed_spacing():
    checks = [inspection(f"P{n}", spacing_m=1.0 if n == 11 else 1.2 + n / 1000) for n in range(1, 12)]
    form, rows = filled("lot-inspection", records(**finished(11) | {"inspections": checks}))
    top = next(number for number, row in enumerate(rows) if row[1] == "桩距偏差")
    assert [row[6:16] for row in rows[top : top + 4]] == [
        [f"P{n}" for n in range(1, 11)],
        list(range(1, 11)),
        ["P11", *[None] * 9],
        ["△-200", *[None] * 9],
    ]
    assert (rows[top][16:18], rows[top][19], form.pages, form.notes) == ([11, 10], "待核实", 2, ())


def test_a_form_that_needs_a_day_asks_for_one_and_does_not_call_its_field_unknown():
    with pytest.raises(Refusal, match=r"cell P5: “day\.date” cannot be filled yet\. Choose one day\."):
        filled("piling-record", records(rig_log=[log()]), "en")
