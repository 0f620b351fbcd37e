"""The quick test of a table must agree with its pandera schema."""

import datetime as dt

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandera.errors import SchemaErrors

from schemas.records.kinds import READABLE
from schemas.records.validation import LONGEST, schema, surely_valid


def cells(column):
    """Values that the column allows, and values that it may not."""
    if column.low is not None and column.high is not None:
        low, high = (column.low, column.high) if column.type == "number" else (int(column.low), int(column.high))
        return [low, high], [low - 1, high + 1, None]
    if column.type in ("date", "time"):
        return [dt.datetime(1990, 1, 1), dt.datetime(2100, 1, 1)], [
            dt.datetime(1989, 12, 31),
            dt.datetime(2100, 1, 2),
            None,
        ]
    if column.type in LONGEST:
        return ["a", "桩" * LONGEST[column.type]], ["a" * (LONGEST[column.type] + 1), None]
    if column.choices:
        return list(column.choices), ["unheard of", None]
    return ([True, False] if column.type == "yes_no" else ["K1+000"]), [None]


@pytest.mark.parametrize("name", READABLE)
@settings(max_examples=20)
@given(data=st.data())
def test_the_quick_test_agrees_with_pandera(name, data):
    kind, size = READABLE[name], data.draw(st.integers(0, 2))
    odd = data.draw(st.sampled_from([None, *kind.names]))
    rows = {}
    for column in kind.columns:
        good, bad = cells(column)
        choices = good + [None] * kind.may_be_blank(column.name) + bad * (column.name == odd)
        rows[column.name] = pd.Series([data.draw(st.sampled_from(choices)) for _ in range(size)], dtype=column.dtype)
    frame = pd.DataFrame(rows)
    try:
        schema(name).validate(frame, lazy=True)
    except SchemaErrors:
        assert not surely_valid(kind, frame)
    else:
        assert surely_valid(kind, frame)


@pytest.mark.parametrize("name", READABLE)
def test_no_value_out_of_range_is_sure(name):
    kind = READABLE[name]
    blank = pd.DataFrame(
        {
            c.name: pd.Series([None if kind.may_be_blank(c.name) else cells(c)[0][0]], dtype=c.dtype)
            for c in kind.columns
        }
    )
    for column in kind.columns:
        for value in cells(column)[1][:-1]:
            assert not surely_valid(kind, blank.assign(**{column.name: pd.Series([value], dtype=column.dtype)}))
