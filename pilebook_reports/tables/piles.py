"""A list of piles, and their findings with each pile's day and rig."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, overload

import numpy as np
import pandas as pd

from data.export.excel import TextTable
from pilebook_reports.tables.results import findings_table
from qc.assessment import Assessment
from qc.rules.measures import summary_spans
from schemas.records.construction_kinds import PILES, RIG_LOG
from schemas.records.ledger import Positions
from schemas.results.findings import Finding
from schemas.wording.text import Lang, Text
from schemas.wording.words import WORDS

_FINISHED = Text("Finished on", "成桩日期")
_LOGGED = ("depth_m", "fill_m3", "sleeve_length_m", "current_a", "extract_speed_m_min", "dwell_s")
ON_A_PAGE = (0, 1, 2, 4, 5, 7, 8, 11, 12, 13)
"""The columns of `piles_table` that fit a page."""
LOT_COLUMN = 2


class _PileRows(Sequence[Sequence[Any]]):
    """The rows of some piles. They are made only when asked for, since a page shows a few of many thousands."""

    def __init__(self, assessment: Assessment, places: Positions, lang: Lang) -> None:
        self._assessment, self._places, self._lang = assessment, places, lang

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, at: int) -> Sequence[Any]: ...
    @overload
    def __getitem__(self, at: slice) -> list[Sequence[Any]]: ...
    def __getitem__(self, at: int | slice) -> Sequence[Any]:
        return self._rows(self._places[at]) if isinstance(at, slice) else self._rows(self._places[[at]])[0]

    def __iter__(self) -> Iterator[Sequence[Any]]:
        return iter(self[:])

    def _rows(self, places: Positions) -> list[Sequence[Any]]:
        piles, rows = self._assessment.piles, self._assessment.table.iloc[places]
        columns = [
            rows["pile"],
            [WORDS[status](self._lang) for status in rows["status"]],
            rows["lot"],
            rows["zone"],
            piles.chainages.iloc[places],
            np.round(piles.offset_m[places], 2).tolist(),
            [attempt or None for attempt in piles.attempt[places].tolist()],
            rows["rig"],
            piles.finished_day[places].tolist(),
            rows["start"],
            piles.logged("end").iloc[places],
            np.round(piles.designed("length_m")[places], 3).tolist(),
            *(piles.cached(summary_spans, name)[places].shown(places=3) for name in _LOGGED),
            self._assessment.judged["log.fill"].worst[places].shown(places=3),
        ]
        return [[None if pd.isna(value) else value for value in row] for row in zip(*columns, strict=True)]


def piles_table(assessment: Assessment, places: Positions, lang: Lang) -> TextTable:
    """A row for each of these piles, built or not: where it is, and the day, the rig and the log of its last attempt."""
    headings = [
        PILES["pile"].heading(lang),
        Text("Status", "状态")(lang),
        *(PILES[name].heading(lang) for name in ("lot", "zone", "chainage", "offset_m")),
        *(RIG_LOG[name].heading(lang) for name in ("attempt", "rig")),
        _FINISHED(lang),
        *(RIG_LOG[name].heading(lang) for name in ("start", "end", "design_length_m", *_LOGGED)),
        Text("Filling coefficient", "计算充盈系数")(lang),
    ]
    return TextTable(Text("Piles", "桩位清单")(lang), headings, _PileRows(assessment, places, lang))


def with_days_and_rigs(assessment: Assessment, findings: Sequence[Finding], lang: Lang) -> TextTable:
    """The table of findings, with two more columns at its end: the day and the rig of each one's pile."""
    piles, table = assessment.piles, findings_table(findings, lang)
    places = np.array([piles.position.get(each.subject, -1) if each.of == "pile" else -1 for each in findings], np.intp)
    days = np.append(piles.finished_day, np.datetime64("NaT", "D"))[places].tolist()
    rigs = piles.logged("rig").array.take(places, allow_fill=True).to_numpy(dtype=object, na_value=None)
    rows = [[*row, day, rig] for row, day, rig in zip(table.rows, days, rigs, strict=True)]
    return replace(table, headings=[*table.headings, _FINISHED(lang), RIG_LOG["rig"].heading(lang)], rows=rows)
