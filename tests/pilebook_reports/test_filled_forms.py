"""Templates filled with the fields of sites in memory."""

import pytest

from data.export.form_filling import fill, read_template
from pilebook_reports.form_fields.catalogue import BlankValues
from pilebook_reports.form_fields.values import ProjectValues
from tests.data.export.form_filling.workbooks import grid, notes, template
from tests.employer_forms import InMemory
from tests.sites import inspection, log, monitored, records

TESTED = {
    "rig_log": [log("P1"), log("P2", depth_m=5.7), log("P3", depth_m=5.8)],
    "inspections": [inspection("P2", diameter_mm=430), inspection("P3"), inspection("P3", date="2026-06-02")],
}
MIXED = ["{{row.number}}", "{{rig_log.pile}}", "{{rig_log.depth_m}}", "{{inspections.diameter_mm}}"]


def filled(rows, stored, prepare=None):
    content = template(rows, prepare)
    names = [use.name for use in read_template(content, BlankValues()).fields]
    return fill(content, ProjectValues(InMemory(records(**stored), "en").selection, names), "en")


@pytest.mark.parametrize("ruled_rows", [1, 2, 4])
def test_a_test_stands_beside_its_own_pile(ruled_rows):
    form = filled([MIXED] * ruled_rows, TESTED)
    assert grid(form) == [[1, "P1", 5.6, None], [2, "P2", 5.7, 430], [3, "P3", 5.8, 520], [3, "P3", None, 520]]
    assert form.notes == ()


def test_a_test_stands_beside_the_last_attempt():
    stored = {"rig_log": [log("P1"), log("P1", attempt=2)], "inspections": [inspection("P1")]}
    form = filled([["{{rig_log.pile}}", "{{rig_log.attempt}}", "{{inspections.diameter_mm}}"]], stored)
    assert grid(form) == [["P1", 1, None], ["P1", 2, 520]]


def test_records_whose_pile_has_no_row_are_counted():
    form = filled([["{{rig_log.depth_m}}", "{{inspections.pile}}"]], TESTED)
    assert grid(form) == [[5.7, "P2"], [None, "P3"], [5.8, "P3"]]
    assert "from A1" in notes(form) and "left out: 1." in notes(form)


def test_lists_that_each_name_their_piles_run_side_by_side():
    form = filled([["{{rig_log.pile}}", "{{inspections.pile}}"]], TESTED)
    assert grid(form) == [["P1", "P2"], ["P2", "P3"], ["P3", "P3"]]


def test_a_field_of_records_in_a_heading_is_pointed_out():
    form = filled([["Rig: {{rig_log.rig}}"], ["Pile"], ["{{rig_log.pile}}"]], TESTED)
    assert "Row 1 of sheet “Form” holds a field of records" in notes(form) and "{{total.rigs}}" in notes(form)


def test_a_reading_stands_beside_its_own_point():
    form = filled([["{{readings.point}}", "{{readings.value_mm}}", "{{points.chainage}}"]], monitored_at("K12+050"))
    assert [row for row in grid(form) if row[2]] == [["T1", 2, "K12+050"]]


def monitored_at(chainage):
    stored = monitored()
    stored["points"][1]["chainage"] = chainage
    return stored


def test_a_percentage_reads_the_same_in_a_cell_that_is_formatted_as_one():
    def prepare(book, sheet):
        for column, field in enumerate(
            ["item.diameter.pass_rate", "item.verticality.values.1", "item.diameter.tested"]
        ):
            sheet.write(0, column, f"{{{{{field}}}}}", book.add_format({"num_format": "0.0%"}))
        sheet.write("D1", "{{item.diameter.pass_rate}}", book.add_format({"num_format": '0.0"%"'}))

    assert grid(filled([], TESTED, prepare))[0] == [0.5, 0.005, 2, 50]


def test_an_item_that_runs_on_keeps_its_limit_and_recalls_its_counts():
    names = [f"P{number}" for number in range(1, 6)]
    stored = {"rig_log": [log(name) for name in names], "inspections": [inspection(name) for name in names]}
    row = ["{{items.limit}}", "{{items.values}}", "{{items.values}}", "{{items.tested}}", "{{items.pass_rate}}"]
    assert grid(filled([row] * 2, stored))[:3] == [
        [100, 30, 30, 5, 100],
        [None, 30, 30, None, None],
        [100, 30, None, "5 (cont.)", 100],
    ]
