"""The monthly settlement table (月沉降量表): a row for each plate, and a column for each month."""

import datetime as dt
from collections.abc import Callable, Sequence
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from schemas.results.settlement import MonthCell, PlateMonths
from schemas.wording.text import Lang, Text, figure, listing

_NAME = Text("Monthly settlement (mm)", "月沉降量表（mm）")
_PLACE = Text("Plate", "沉降板"), Text("Chainage", "里程"), Text("Offset (m)", "偏距（m）")
_LATEST = Text("30 days before", "前 30 天"), Text("Last 30 days", "最近 30 天")
_TOTAL = Text("Total", "累计")
MONTHLY_METHOD = Text(
    "Months are interpolated between readings. The two spans of 30 days end at each plate's last reading; unloading and paving are judged on them.",
    "各月沉降量按相邻两次观测内插。“最近 30 天”和“前 30 天”自各板末次观测倒推，卸载和铺筑按这两段判定。",
)


def monthly_key(limit_mm: float) -> Text:
    """What the table's columns and marks mean."""
    marks = Text(
        "* is over {limit:g} mm, ( ) is part of a month, and ? is not shown by the readings.",
        "* 表示大于 {limit:g} mm，（ ）表示不足整月，？表示观测记录不足以确定。",
    )
    return MONTHLY_METHOD + marks.format(limit=limit_mm)


def _name(moment: dt.datetime) -> str:
    return f"{moment:%Y-%m}"


def _is_part(month: MonthCell) -> bool:
    """Whether a calendar month lacks days at either end."""
    return month.start.day > 1 or _name(month.end + dt.timedelta(days=1)) == _name(month.start)


def _marked(month: MonthCell | None, limit_mm: float, *, is_part: bool = False) -> str:
    if month is None or month.settled_mm is None:
        return "?"
    text = figure(month.settled_mm, limit_mm, places=1)
    text += "" if "." in text else ".0"
    return (f"({text})" if is_part else text) + ("*" if month.over else "")


def _latest(plate: PlateMonths) -> list[MonthCell | None]:
    return [None, None, *plate.latest][-2:]


def _month_names(plates: Sequence[PlateMonths]) -> list[str]:
    return sorted({_name(month.start) for plate in plates for month in plate.months})


def _place(plate: PlateMonths, lang: Lang) -> list[Any]:
    name = Text("{name} (retired)", "{name}（已停用）").format(name=plate.point)(lang) if plate.retired else plate.point
    return [name, plate.chainage, plate.offset_m]


def _total(plate: PlateMonths) -> float | None:
    return None if plate.total_mm is None else round(plate.total_mm, 1) + 0.0


def monthly_table(plates: Sequence[PlateMonths], limit_mm: float, lang: Lang, months: int | None = None) -> TextTable:
    """The table for reading, with the marks of `monthly_key`. With `months` it has only so many of the latest."""
    names = _month_names(plates)[-(months or 0) :]
    rows = []
    for plate in plates:
        marked = {_name(month.start): _marked(month, limit_mm, is_part=_is_part(month)) for month in plate.months}
        first = min(marked, default="")
        cells = [marked.get(name, "" if plate.retired or name < first else "?") for name in names]
        latest = ["" if plate.retired else _marked(month, limit_mm) for month in _latest(plate)]
        rows.append([*_place(plate, lang), *cells, *latest, _total(plate)])
    return table_of(_NAME, (*_PLACE, *(Text(name, name) for name in names), *_LATEST, _TOTAL), rows, lang=lang)


def monthly_figures_table(plates: Sequence[PlateMonths], limit_mm: float, lang: Lang) -> TextTable:
    """The table for a workbook. Its cells are numbers, and the last columns name the months that `monthly_table` marks."""
    remarks: dict[Text, Callable[[MonthCell], bool]] = {
        Text("Over {limit:g} mm", "大于 {limit:g} mm 的月份").format(limit=limit_mm): lambda month: month.over,
        Text("Part months", "不足整月的月份"): _is_part,
        Text("Not shown by readings", "无法确定的月份"): lambda month: month.settled_mm is None,
    }

    def number(month: MonthCell | None) -> float | None:
        return None if month is None or month.settled_mm is None else float(figure(month.settled_mm, limit_mm, 1))

    names, rows = _month_names(plates), []
    for plate in plates:
        by_name = {_name(month.start): month for month in plate.months}
        cells = [number(month) for month in (*map(by_name.get, names), *_latest(plate))]
        marked = [listing(name for name in by_name if applies(by_name[name]))(lang) for applies in remarks.values()]
        rows.append([*_place(plate, lang), *cells, _total(plate), plate.read and plate.read.date(), *marked])
    months = (Text(name, name) for name in names)
    return table_of(
        _NAME, (*_PLACE, *months, *_LATEST, _TOTAL, Text("Last read", "最近观测"), *remarks), rows, lang=lang
    )
