"""The design's predictions, and the coefficients that readings imply, as tables of words."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from schemas.results.consolidation import Implied
from schemas.results.forecasts import Forecast
from schemas.wording.text import Lang, Text, listing

STANDING = Text(
    "The design's prediction is radial consolidation toward the piles, under the fill on record and no more. It is for comparison, and decides neither unloading nor paving.",
    "理论沉降按向桩体的径向固结和实际填筑过程计算，未计入今后的填土；仅供对照，不作为卸载或铺筑的依据。",
)
_NOT_YET = Text("Not yet known", "尚不能确定")
_THOUSANDTHS = 1000


def _short(value: float) -> str:
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")


def implied_text(implied: Implied | None, lang: Lang, times: float = 1) -> str | None:
    """A value with its range, or the bounds that the readings set.

    >>> [implied_text(each, "en") for each in (Implied(1.52, 1.2, 2.04), Implied(low=3), Implied())]
    ['1.5 (1.2–2)', '≥ 3', 'Not yet known']
    """
    if implied is None:
        return None
    value, low, high = (each and _short(each * times) for each in (implied.value, implied.low, implied.high))
    if not (low or high):
        return _NOT_YET(lang)
    bounds = f"{low}–{high}" if low and high else f"≥ {low}" if low else f"≤ {high}"
    return f"{value} ({bounds})" if value else bounds


def _rounded(value: float | None) -> int | None:
    return None if value is None else round(value)


def _without_empty_columns(title: Text, headings: Sequence[Text], rows: list[list[Any]], lang: Lang) -> TextTable:
    """A table of the plates and the columns that have something to show."""
    rows = [row for row in rows if any(cell is not None for cell in row[1:])]
    kept = [n for n in range(len(headings)) if any(row[n] is not None for row in rows)]
    return table_of(title, [headings[n] for n in kept], [[row[n] for n in kept] for row in rows], lang=lang)


def predictions_table(forecasts: Sequence[Forecast], lang: Lang) -> TextTable:
    """Each plate's settlement by the design, beside what was measured."""
    headings = (
        Text("Plate", "沉降板"),
        Text("On", "日期"),
        Text("Measured (mm)", "实测沉降（mm）"),
        Text("By design (mm)", "理论沉降（mm）"),
        Text("Consolidation by design", "理论固结度"),
        Text("By design on {day} (mm)", "{day} 理论沉降（mm）").format(day=forecasts[0].at.date() if forecasts else ""),
        Text("Final by design (mm)", "理论最终沉降（mm）"),
        Text("Of it below the piles", "其中下卧层"),
    )
    rows = [
        [
            forecast.point,
            each.on.date(),
            _rounded(forecast.settled_mm),
            _rounded(each.settled_mm),
            None if each.consolidation is None else f"{each.consolidation:.0%}",
            *map(_rounded, (each.at_mm, each.final_mm, each.below_mm)),
        ]
        for forecast in forecasts
        if (each := forecast.prediction) and (each.final_mm, each.consolidation) != (None, None)
    ]
    return _without_empty_columns(Text("The design's prediction", "理论沉降（按设计参数）"), headings, rows, lang)


def coefficients_table(forecasts: Sequence[Forecast], lang: Lang) -> TextTable:
    """The design's coefficients of consolidation, beside those that each plate's readings imply."""
    headings = (
        Text("Plate", "沉降板"),
        Text("Stress ratio", "桩土应力比"),
        Text("Radial, design", "径向：设计值"),
        Text("Radial, implied", "径向：反算值"),
        Text("Below the piles, design", "下卧层：设计值"),
        Text("Below the piles, implied", "下卧层：反算值"),
        Text("Implied if all is radial", "全按径向反算"),
        Text("Settlement over the design's", "沉降量与理论值之比"),
    )
    rows = [
        [
            forecast.point,
            each.stress_ratio and _short(each.stress_ratio),
            each.radial_cm2_s and f"{each.radial_cm2_s * _THOUSANDTHS:g}",
            implied_text(each.implied_radial, lang, _THOUSANDTHS),
            each.vertical_cm2_s and f"{each.vertical_cm2_s * _THOUSANDTHS:g}",
            implied_text(each.implied_vertical, lang, _THOUSANDTHS),
            implied_text(each.implied_overall if each.implied_vertical else None, lang, _THOUSANDTHS),
            implied_text(each.implied_scale, lang),
        ]
        for forecast in forecasts
        if (each := forecast.prediction) and (each.radial_cm2_s or each.implied_radial)
    ]
    title = Text("Coefficients of consolidation (0.001 cm²/s)", "固结系数（0.001 cm²/s）")
    return _without_empty_columns(title, headings, rows, lang)


def prediction_tables(forecasts: Sequence[Forecast], lang: Lang) -> list[TextTable]:
    """Those of the two tables that have a row."""
    return [table for table in (predictions_table(forecasts, lang), coefficients_table(forecasts, lang)) if table.rows]


def prediction_notes(forecasts: Sequence[Forecast]) -> Iterator[Text]:
    """What is to be said of the design's predictions."""
    return plate_notes([(each.point, each.prediction.notes) for each in forecasts if each.prediction])


def plate_notes(notes: Sequence[tuple[str, Sequence[Text]]]) -> Iterator[Text]:
    """Each of some plates' notes once, after the plates that it is about unless it is about them all."""
    for note in dict.fromkeys(note for _, own in notes for note in own):
        plates = [plate for plate, own in notes if note in own]
        about = Text("{plates}: {note}", "{plates}：{note}").format(plates=listing(plates), note=note)
        yield note if len(plates) == len(notes) else about
