"""A column of pile spacings on an inspection sheet: measured, a deviation, or the design's."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.data.reading.forms import read, refusal, values

UNREAD = [(None, None), (None, None)]


def sheet(heading, *cells):
    rows = (f"P{number}|2026-06-01|30|{cell}" for number, cell in enumerate(cells, 1))
    return "\n".join([f"桩号|检测日期|桩位偏差(mm)|{heading}", *rows])


def spacings(form):
    return values(form, "spacing_m spacing_deviation_mm", "inspections")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("实测桩距(m)", "1.23 1.18"),
        ("桩距(mm)", "1230 1180"),
        ("桩间距（cm）", "123 118"),
        ("桩距", "1.23 1.18"),
        ("桩距", "1230 1180"),
        ("桩距", "1.23m 118cm"),
        ("实测桩间距", "123 118"),
        ("桩距(±150mm)", "1230 1180"),
        ("spacing_m", "1.23 1.18"),
        ("spacing_mm", "1230 1180"),
        ("Pile spacing (m)", "1.23 1.18"),
    ],
)
def test_a_measured_spacing(heading, cells):
    assert spacings(sheet(heading, *cells.split())) == [(1.23, None), (1.18, None)]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("桩距偏差(mm)", "+30 -20"), ("桩间距误差(cm)", "3 -2"), ("桩距(mm)", "30 -20"), ("实测桩距(±150mm)", "30 -20")],
)
def test_a_deviation(heading, cells):
    assert spacings(sheet(heading, *cells.split())) == [(None, 30), (None, -20)]


@pytest.mark.parametrize(
    ("heading", "cells", "is_asked"),
    [
        ("桩距(m)", "1.2 1.2", True),
        ("桩距", "120 135", True),
        ("桩距(mm)", "1.0 1.23", True),
        ("实测桩距(mm)", "1.000 1.230", True),
        ("桩距", "1.2×1.5 1.23", True),
        ("桩距(m)", "1.23 1230", True),
        ("实测桩距(m)", "1.23 1230", True),
        ("桩距", "合格 合格", False),
        ("设计桩距(m)", "1.23 1.18", False),
        ("桩距允许偏差(mm)", "150 150", False),
    ],
)
def test_what_may_not_be_a_measurement_is_left_out_and_the_file_still_imports(heading, cells, is_asked):
    form = sheet(heading, *cells.split())
    assert spacings(form) == UNREAD
    assert [each.text for each in read(form).tables[0].questions] == [heading] * is_asked


def test_round_figures_are_measured_if_the_heading_or_a_design_column_says_so():
    assert spacings(sheet("实测桩距(m)", 1.2, 1.2)) == [(1.2, None)] * 2
    assert spacings(sheet("设计桩距(m)|桩距(m)", "1.5|1.2", "1.5|1.2")) == [(1.2, None)] * 2


def test_a_thousands_separator_does_not_turn_a_spacing_into_a_deviation():
    assert spacings(sheet("桩距(mm)", '"1,000"', '"1,230"')) == [(1.0, None), (1.23, None)]


def test_an_impossible_typed_spacing_is_refused_by_its_cell():
    assert "1230" in str(refusal(sheet("spacing_m", 1.23, 1230)))


def test_a_sheet_of_spacings_alone_is_an_inspection_and_a_schedule_stays_one():
    assert spacings("桩号|检测日期|桩距(mm)\nP1|2026-06-01|1230\nP2|2026-06-01|1180") == [(1.23, None), (1.18, None)]
    assert values("桩号|里程|桩距(m)\nP1|K12+010|1.23\nP2|K12+011|1.18", "spacing_m", "piles") == [1.23, 1.18]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.integers(700, 3000), min_size=1, max_size=4), st.sampled_from([1, 10, 1000]))
def test_a_measured_spacing_with_no_unit_reads_the_same_in_each(millimetres, size):
    found = spacings(sheet("实测桩距", *(value / size for value in millimetres)))
    assert [spacing for spacing, _ in found] == pytest.approx([value / 1000 for value in millimetres])
