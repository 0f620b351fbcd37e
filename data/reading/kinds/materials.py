"""Reading a ledger of materials: names with their grades, one column for every quantity, and papers that are missing."""

import re

import pandas as pd

from data.reading.cells.columns import BLANKS, NO_WORDS, choice_key, choice_spellings, read_column
from data.reading.cells.numbers import plain
from data.reading.cells.parsed import ParsedColumns
from data.reading.cells.units import unit_named
from data.reading.profile import ReadingProfile
from schemas.records.columns import Column
from schemas.wording.text import Text

_COLUMN_OF_DIMENSION = {"volume": "volume_m3", "area": "area_m2", "mass": "mass_t"}
_COLUMN_OF_COUNT = dict.fromkeys(("卷", "roll", "rolls"), "rolls") | dict.fromkeys(
    ("条", "个", "只", "套", "根", "pcs", "pieces", "sacks", "sleeves"), "pieces"
)
_NO_PAPER = "(?i)" + "|".join(
    [*NO_WORDS.split(), "缺|缺失|暂无|没有|none|missing|pending|待.{1,3}|未.{1,3}|无[^0-9]{1,4}"]
)
_NOT_CONVERTED = Text(
    "On rows {rows} the quantity is not a figure in m³, t, m², rolls or pieces, and was left out. To store it, give it with one of those units.",
    "第 {rows} 行的数量不是以 m³、吨、m²、卷或条为单位的数值，未导入。如需保存，请按其中一种单位填写并注明单位。",
)


def material_named(column: Column, cell: str) -> str | None:
    """The one material that a cell names beside its grade or size, as 双向土工格栅 TGSG50-50 does."""
    named = {value for spelling, value in choice_spellings(column).items() if spelling in choice_key(cell)}
    if "cushion" in named:
        named.discard("stone")
    return named.pop() if len(named) == 1 else None


def _read_quantities(table: ParsedColumns) -> None:
    """Send each quantity to the column of its unit, which its cell, the cell for units or its heading may give."""
    cells, match = table.text["quantity"], table.raw.plan.match_of("quantity")
    heading = plain(table.heading_of("quantity")).lower().rstrip(")] ") if match else ""
    heading_unit = (match and match.unit and match.unit.symbol) or re.split(r"[(\[/ ]+", heading, maxsplit=1)[-1]
    with_unit, targets = {}, pd.Series("", cells.index, dtype="str")
    for index, (cell, unit_cell) in enumerate(zip(cells, table.text["quantity_unit"], strict=True)):
        if cell in BLANKS:
            continue
        number = re.match(r"[+-]?\d[\d.,' ]*(?:[eE][+-]?\d+)?", plain(cell))
        own_unit = plain(cell)[number.end() :].strip() if number else ""
        written = own_unit or (heading_unit if unit_cell in BLANKS else unit_cell)
        if counted := _COLUMN_OF_COUNT.get(plain(written).lower()):
            with_unit[index], targets[index] = number[0].strip() if number else cell, counted
        elif (unit := unit_named(written)) and unit.dimension in _COLUMN_OF_DIMENSION:
            with_unit[index] = cell if own_unit else f"{cell} {unit.symbol}"
            targets[index] = _COLUMN_OF_DIMENSION[unit.dimension]
    for name in sorted(set(targets) - {""}):
        texts = pd.Series(with_unit, cells.index, dtype="str").where(targets == name, "")
        values, faults = read_column(texts, table.kind[name], unit=None, locale=table.locale)
        table.records[name] = table.records[name].fillna(values)
        if table.kind[name].dispensable:
            targets = targets.mask((targets == name) & values.isna(), "")
        else:
            table.add_faults("quantity", faults)
    if (left_out := ~cells.isin(BLANKS) & (targets == "")).any():
        table.notes.append(_NOT_CONVERTED.format(rows=table.row_listing(left_out)))


class MaterialsProfile(ReadingProfile):
    """One ledger lists deliveries of every material."""

    def guess_choice(self, column: Column, cell: str) -> str | None:
        """A material's name may carry its grade."""
        return material_named(column, cell) if column.name == "material" else None

    def finish(self, table: ParsedColumns) -> None:
        """Sort the quantities by unit. Blank a paper that is said to be missing, since any text counts as its number."""
        _read_quantities(table)
        for name in ("certificate", "report"):
            is_missing = table.text[name].str.normalize("NFKC").str.fullmatch(_NO_PAPER)
            table.records[name] = table.records[name].mask(is_missing)
