"""Compares incoming rows with what was said before about the same records."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schemas.columns import Kind


@dataclass(frozen=True)
class Clash:
    """Incoming row `row` gives `column` a value other than the `earlier` one, which `earlier_row` gave."""

    row: int
    column: str
    earlier: Any
    now: Any
    earlier_row: int


@dataclass(frozen=True)
class Differences:
    """For each incoming row: it starts a record, changes a value, or only fills blanks. Otherwise it says nothing new."""

    added: "np.ndarray[Any, Any]"
    revised: "np.ndarray[Any, Any]"
    filled: "np.ndarray[Any, Any]"
    clashes: list[Clash]


def compare(kind: Kind, earlier: pd.DataFrame, rows: pd.DataFrame) -> Differences:
    """Each row is compared with `earlier` and with the rows above it. Rows count from 0; earlier ones are negative."""
    key = ["site", *kind.key]
    added = ~pd.concat([earlier[key], rows[key]]).duplicated().to_numpy()[len(earlier) :]
    revised, filled = np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    clashes: list[Clash] = []
    if added.all():
        return Differences(added, revised, filled, clashes)
    both = pd.concat([earlier[kind.names], rows[kind.names]], ignore_index=True)
    both.index -= len(earlier)
    both = both[both.duplicated(key, keep=False)]
    record = both.groupby(key, sort=False, dropna=False).ngroup()
    for name in kind.values:
        values = both[name].dropna()
        above = values.index.to_series().groupby(record[values.index]).shift()
        above = above[above.index >= 0]
        filled[above.index[above.isna()]] = True
        above = above.dropna().astype("int64")
        now, before = values[above.index].to_numpy(), values[above.to_numpy()].to_numpy()
        # The same figure can come back from a workbook a few bits different.
        differs = np.abs(now - before) > 1e-9 if kind[name].type == "number" else now != before
        for row in above.index[differs]:
            revised[row] = True
            clashes.append(Clash(row, name, values[above[row]], values[row], int(above[row])))
    return Differences(added, revised, filled & ~added & ~revised, clashes)
