"""What the ledgers of materials and sleeves need: quantities sent to the column of their unit, and samples numbered."""

import re

import pandas as pd

from data.reading.cells.columns import BLANKS, NO_WORDS, read_column
from data.reading.cells.numbers import plain
from data.reading.cells.units import unit_named
from data.reading.tables import ParsedColumns
from schemas.wording.text import Text

_COLUMNS = {"volume": "volume_m3", "area": "area_m2"}
_NOT_CONVERTED = Text(
    "On rows {rows} the quantity is not stated in m³ or m², and was left out. To store it, give it with one of those units.",
    "第 {rows} 行的数量未注明为 m³ 或 m²，未导入。如需保存，请按这两种单位之一填写并注明单位。",
)
_NUMBERED = Text(
    "Sleeves of one batch and day were numbered in the order of the rows.", "同一批同一天的套筒已按行的顺序编号。"
)
_NO_PAPER = "(?i)" + "|".join(
    [*NO_WORDS.split(), "缺|缺失|暂无|没有|none|missing|pending|待.{1,3}|未.{1,3}|无[^0-9]{1,4}"]
)


def _quantities(table: ParsedColumns) -> None:
    """One column of a ledger holds the stone in m³, the geogrid in m², and the rest in tonnes or rolls."""
    plan, cells = table.raw.plan, table.text["quantity"]
    headed = plan.columns[plan.fields["quantity"]].unit if "quantity" in plan.fields else None
    written, names = {}, pd.Series("", cells.index, dtype="str")
    for index, (cell, beside) in enumerate(zip(cells, table.text["quantity_unit"], strict=True)):
        figure = re.match(r"[+-]?\d[\d.,' ]*(?:[eE][+-]?\d+)?", plain(cell))
        own = plain(cell)[figure.end() :].strip() if figure else ""
        unit = unit_named(own or beside) if own or beside not in BLANKS else headed
        if unit and cell not in BLANKS and unit.dimension in _COLUMNS:
            written[index], names[index] = cell if own else f"{cell} {unit.symbol}", _COLUMNS[unit.dimension]
    for name in _COLUMNS.values():
        texts = pd.Series(written, cells.index, dtype="str").where(names == name, "")
        values, faults = read_column(texts, plan.kind[name], None, table.locale)
        table.records[name] = table.records[name].fillna(values)
        table.faults |= {(index, "quantity"): text for index, text in faults.items()}
    if (left := ~cells.isin(BLANKS) & (names == "")).any():
        table.notes.append(_NOT_CONVERTED.format(rows=table.rows(left)))


def finish_materials(table: ParsedColumns) -> None:
    _quantities(table)
    for name in ("certificate", "report"):
        # Any text here would count as the paper's number.
        table.records[name] = table.records[name].mask(table.text[name].str.normalize("NFKC").str.fullmatch(_NO_PAPER))


def finish_sleeves(table: ParsedColumns) -> None:
    if (table.text["test"] == "").all():
        names = ["site", "batch", "date"]
        place = pd.DataFrame({name: table.records[name] for name in names}).groupby(names, dropna=False).cumcount()
        table.records["test"] = (place + 1).astype("Int64")
        table.notes += [_NUMBERED] if place.any() else []
