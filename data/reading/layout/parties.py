"""Finds who made a sheet's tests, where no heading says so in as many words."""

import pandas as pd

from data.reading.cells.columns import BLANKS
from data.reading.layout.titles import PARTY_WORDS
from data.reading.tables import RawTable


def party_column(raw: RawTable, otherwise: "pd.Series[str]") -> "pd.Series[str]":
    """The left-out column that says only 自检 or 抽检, under whatever heading; `otherwise` if there is none."""
    for position in sorted(raw.headings.keys() - raw.plan.columns.keys() - raw.plan.dismissed):
        cells = raw.column(position)
        filled = cells[~cells.isin(BLANKS)]
        if len(filled) and filled.str.fullmatch(f".{{0,6}}(?:{PARTY_WORDS})").all():
            return cells
    return otherwise
