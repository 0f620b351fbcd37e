"""The form gives every measured value, or says where it is and how many are left out."""

import pytest

from data.export.excel import TextTable
from pilebook_reports.documents import measured
from pilebook_reports.documents.model import Paragraph, Table, ValuesRow, table_blocks
from pilebook_reports.tables.results import results_table
from tests.pilebook_reports.documents.printed import context
from tests.sites import assess, finished, inspection, log, site


def position_blocks(values):
    names = [f"P{number}" for number in range(len(values))]
    inspections = [inspection(name, position_mm=value) for name, value in zip(names, values, strict=True)]
    assessment = assess(rig_log=[log(name) for name in names], inspections=inspections)
    report, items = context(assessment, "en"), assessment.items[:1]
    table, _ = measured.items_blocks(report, items)
    return table.rows[0], list(measured.annex_blocks(report, items)), measured.annex_lines(report, items)


def cells(annex):
    return [cell for block in annex if isinstance(block, Table) for row in block.rows for cell in row[1:] if cell]


def test_fifty_values_stand_in_the_form_and_a_near_miss_keeps_its_digits():
    row, annex, lines = position_blocks([100.001, 100, *range(48)])
    assert sorted(row.values) == sorted(["100.001*", "100", *map(str, range(48))])
    assert (row.note, annex, lines, row.after[0]) == ("", [], [], "98%\n49/50")


def test_more_go_to_a_numbered_annex_under_their_piles_and_the_failures_stay():
    row, annex, lines = position_blocks([*range(50), 120])
    assert (row.note, row.values) == ("51 values: see Annex 1. These fail:", ["120*"])
    assert sorted(cells(annex)) == sorted([*(f"P{n}\n{n}" for n in range(50)), "P50\n120*"])
    assert annex[0].text.startswith("Annex 1. Position (mm)") and len(lines) == 1


@pytest.mark.parametrize(("failing", "left_out"), [(25, 0), (65, 5)])
def test_a_full_annex_leaves_out_passes_first_and_counts_what_it_leaves(monkeypatch, failing, left_out):
    monkeypatch.setattr(measured, "MOST_IN_AN_ANNEX", 60)
    row, annex, _ = position_blocks([10] * (70 - failing) + [120] * failing)
    assert f"{failing} fail" in row.note and len(row.values) == 20
    assert len(cells(annex)) == 60 and sum(cell.endswith("*") for cell in cells(annex)) == failing - left_out
    (note,) = (block.text for block in annex if isinstance(block, Paragraph))
    assert f"Of 70 values, 10 are not printed, and {left_out} of those fail." in note


@pytest.mark.parametrize(
    ("tolerance", "limit", "result"), [({}, "±150 mm（暂定）", "待核实"), ({"spacing_mm": 100}, "±100 mm", "不合格")]
)
def test_measured_spacings_have_a_line_of_the_form(tolerance, limit, result):
    def lines(*spacings):
        inspections = [inspection(f"P{n}", spacing_m=value) for n, value in enumerate(spacings, 1)]
        assessment = assess(site(tolerance=tolerance), **finished() | {"inspections": inspections})
        report = context(assessment)
        return next(measured.items_blocks(report, measured.with_spacing(report, assessment.items))).rows

    row = lines(1.21, 0.9)[-1]
    assert (row.before[1:3], row.values, row.after) == (("桩距偏差 (mm)", limit), ["10", "-300*"], ("50%\n1/2", result))
    assert lines(1.21)[-1].after == ("100%\n1/1", "合格")
    assert len(lines(None)) == 9


def test_wide_values_get_wider_columns():
    assert [ValuesRow((), [value], ()).per_line(70) for value in ("5.56*", "100.001*", "1" * 12)] == [10, 5, 2]


def test_the_frequency_is_that_of_the_sites_settings_and_standard():
    def methods(**settings):
        assessment = assess(site(**settings), **finished())
        table, _ = measured.items_blocks(context(assessment), assessment.items)
        return [row.before[3] for row in table.rows]

    usual = methods(sampling={"position_pct": 80})
    assert (usual[0], usual[-1]) == (
        "钢尺量测；抽检 80%且不少于 5，应检 8",
        "现场量测；每 100 m 测 1 处且不少于 3，应检 3",
    )
    wrapped = methods(standard="wrapped", wrapped={"soil_capacity_kpa": 70, "stress_ratio": 3})
    assert wrapped[0] == "钢尺量测；规程未规定频率" and "静载荷试验；抽检 0.5%且不少于 3，应检 3" in wrapped


def test_the_parts_of_a_wide_table_are_numbered_unless_their_first_column_tells_the_rows_apart():
    def second_part(*names):
        return table_blocks(TextTable("", ["Rig", "a", "b"], [[name, 1, 2] for name in names]), "en", most_columns=2)[1]

    assert second_part("R1", "R2") == Table(["Rig", "b"], [["R1", "2"], ["R2", "2"]])
    assert second_part("R1", "R1") == Table(["No.", "Rig", "b"], [["1", "R1", "2"], ["2", "R1", "2"]])


def test_a_blow_count_has_its_unit():
    item = assess(**finished()).acceptance.item("density")
    assert results_table([(item, item.results[0])], "zh").rows[0][3:5] == ["10 击", "5 击"]
