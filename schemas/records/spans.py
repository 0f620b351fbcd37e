"""A column of quantities, each known exactly, or only to lie in a range, or not at all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np
import numpy.typing as npt
import pandas as pd

from schemas.records.shorthand import Cells, Mask, is_sort, unpack
from schemas.wording.text import figure

Numbers = npt.NDArray[np.float64]


def span_text(low: float, high: float, strict: bool = False, places: int = 3) -> str:
    """A range or a bound in figures.

    >>> span_text(5.5, 6), span_text(-math.inf, 1, strict=True), span_text(30, math.inf), span_text(2, 2)
    ('5.5~6', '<1', '≥30', '2')
    """
    if math.isinf(low) and math.isinf(high):
        return "?"
    if math.isinf(low):
        return ("<" if strict else "≤") + figure(high, places=places)
    if math.isinf(high):
        return (">" if strict else "≥") + figure(low, places=places)
    return "~".join(dict.fromkeys(figure(end, places=places) for end in (low, high)))


@lru_cache(maxsize=256)
def _nothing_written(size: int) -> tuple[Mask, npt.NDArray[np.object_]]:
    """The `strict` and `written` of quantities that were not written as ranges. They are read-only, and take no room."""
    return np.broadcast_to(False, size), np.broadcast_to(np.array(None), size)


@dataclass(frozen=True)
class Spans:
    """Each quantity lies from `low` to `high`. The two are equal for a figure, and NaN for a blank or a word.

    A bound has one infinite end, and is `strict` if it leaves out the other. `written` has the text of a range that
    stands as it was written, and None for a figure or for a range that was worked out.

    Most columns hold only figures. Their `low` and `high` are then one array, and no work is spent on the rest.
    """

    low: Numbers
    high: Numbers
    strict: Mask
    written: npt.NDArray[np.object_]

    @classmethod
    def between(cls, low: npt.ArrayLike, high: npt.ArrayLike) -> Self:
        """Ranges that were worked out."""
        low, high = np.asarray(low, dtype=np.float64), np.asarray(high, dtype=np.float64)
        return cls(low, high, *_nothing_written(len(low)))

    @classmethod
    def of(cls, numbers: npt.ArrayLike, cells: Cells | None = None) -> Self:
        """Figures, with the ranges among the `cells` in their blanks."""
        figures = np.asarray(numbers, dtype=np.float64)
        if cells is None:
            return cls.between(figures, figures)
        spans = cls(figures.copy(), figures.copy(), np.zeros(len(cells), bool), np.empty(len(cells), object))
        ranged = is_sort(cells, "range")
        for own, name in ((spans.low, "low"), (spans.high, "high"), (spans.strict, "strict"), (spans.written, "text")):
            own[ranged] = [getattr(cell, name) for cell in cells[ranged]]
        return spans

    @classmethod
    def in_rows(cls, rows: pd.DataFrame, column: str) -> Self:
        """One column of a table of records."""
        return cls.of(rows[column].to_numpy(dtype=np.float64), unpack(rows).get(column))

    @classmethod
    def joined(cls, parts: Sequence["Spans"]) -> Self:
        """The parts, one after another."""
        if all(part._only_figures for part in parts):
            return cls.of(np.concatenate([part.low for part in parts]))
        return cls(*(np.concatenate(arrays) for arrays in zip(*(part._arrays for part in parts), strict=True)))

    @property
    def _only_figures(self) -> bool:
        return self.low is self.high

    @property
    def _arrays(self) -> list[npt.NDArray[Any]]:
        return [getattr(self, each.name) for each in fields(self)]

    def __len__(self) -> int:
        return len(self.low)

    def __getitem__(self, chosen: npt.NDArray[Any]) -> "Spans":
        if self._only_figures:
            return Spans.of(self.low[chosen])
        return Spans(*(array[chosen] for array in self._arrays))

    def take(self, rows: npt.NDArray[np.intp]) -> "Spans":
        """The quantities at these positions, with a blank for each -1."""
        return Spans.joined([self, Spans.of([np.nan])])[rows]

    @property
    def given(self) -> Mask:
        """Where there is a figure or a range."""
        return np.asarray(~np.isnan(self.low))

    @property
    def ranged(self) -> Mask:
        """Where there is a range, and so no one figure."""
        return np.asarray(self.low < self.high)

    @property
    def exact(self) -> Numbers:
        """The figures, with NaN in place of each range."""
        return np.where(self.low == self.high, self.low, np.nan)

    def where(self, kept: Mask, other: "Spans | float" = np.nan) -> "Spans":
        """These quantities where `kept`, and elsewhere the `other` ones or a blank."""
        if self._only_figures and (not isinstance(other, Spans) or other._only_figures):
            return Spans.of(np.where(kept, self.low, other.low if isinstance(other, Spans) else other))
        others: list[Any] = other._arrays if isinstance(other, Spans) else [other, other, False, None]
        return Spans(*(np.where(kept, own, theirs) for own, theirs in zip(self._arrays, others, strict=True)))

    def plus(self, amounts: Numbers) -> "Spans":
        """Each quantity with an amount added. A range that moves no longer stands as it was written."""
        if self._only_figures:
            return Spans.of(np.where(amounts == 0, self.low, np.round(self.low + amounts, 10)))
        moved = replace(
            Spans.between(np.round(self.low + amounts, 10), np.round(self.high + amounts, 10)), strict=self.strict
        )
        return self.where(np.asarray(amounts == 0), moved)

    def at_least(self, least: float) -> "Spans":
        """The quantities, where none can be less than this."""
        return Spans.between(np.maximum(self.low, least), np.maximum(self.high, least))

    def same_as(self, other: "Spans") -> Mask:
        """Where both are given, and are the same figure or the same range."""
        return np.asarray((self.low == other.low) & (self.high == other.high))

    def gap(self, other: "Spans") -> Numbers:
        """How far apart each quantity and its `other` must at least be.

        >>> Spans.between([5, 5, 5], [6, 6, 5]).gap(Spans.of([5.5, 7, 4])).tolist()
        [0.0, 1.0, 1.0]
        """
        return np.asarray(np.maximum(np.maximum(self.low - other.high, other.low - self.high), 0))

    def in_figures(self, position: int, places: int = 3) -> str:
        """One quantity that is given, as a sentence shows it."""
        low, high, strict, written = (array[position] for array in self._arrays)
        return str(written or span_text(low, high, strict, places))

    def text(self, position: int) -> str | None:
        """One range as it was written or worked out; None for a figure or a blank."""
        return self.in_figures(position) if self.low[position] < self.high[position] else None

    def shown(self, places: int) -> list[float | str]:
        """Each quantity as a table shows it: a rounded number, or the text of a range."""
        return [self.text(at) or value for at, value in enumerate(pd.Series(self.exact).round(places).tolist())]

    def total(self) -> "Spans":
        """The sum of all that are given, as one quantity."""
        return Spans.between([np.nansum(self.low)], [np.nansum(self.high)])
