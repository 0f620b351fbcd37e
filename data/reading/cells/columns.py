"""Reads whole columns. Clean cells are converted at once; the others are parsed once for each distinct text."""

import contextlib
import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from data.reading.cells.numbers import (
    IN_DOUBT,
    DecimalMark,
    UnreadableCell,
    parse_number,
    plain,
    scale_column,
    shows_seconds,
)
from data.reading.cells.times import CellTime, parse_moment
from data.reading.cells.units import Unit, factor
from data.reading.formats.sheets import NO_RESULT
from schemas.chainage import tidy_chainage
from schemas.names import tidy_name
from schemas.records.columns import Column
from schemas.results.imports import DateOrder
from schemas.wording.text import Text, listing

_BLANK_SIGNS = "/ ／ \\ ＼ - -- --- － －－ — —— – ― _"
_BLANK_WORDS = "N/A n/a NA 无 未测 未检 待检 空 NaN nan NaT null NULL None"
BLANKS = frozenset(["", *_BLANK_SIGNS.split(), *_BLANK_WORDS.split()])
"""What a cell without a value may hold."""
DITTOS = frozenset(["同上", "同前", "〃", '"', "″", "”", "“", "''", "＂", "ditto", "Ditto"])
"""What a cell holds that repeats the one above."""
CLEARS = frozenset(f"{a}{word}{b}" for word in ("clear", "Clear", "CLEAR", "清除") for a in "(（" for b in ")）")
"""What a correction writes in a cell to empty the stored value."""
_LONG_COLUMN = 5000
PLAIN_NUMBER = r"-?[0-9]{1,12}(?:\.[0-9]{1,20})?"

_YES = "yes y true 1 ok pass passed intact 是 合格 符合 符合要求 符合设计 完整 完好 良好 满足 满足要求 符合设计要求 通过 正常 灵活 牢固 平整 √ ✓ ✔ ☑"
NO_WORDS = "no n false 0 ng fail failed damaged 否 不合格 不符合 不符合要求 不完整 破损 损坏 不满足 不符合设计 不符合设计要求 不通过 异常 不正常 不灵活 卡滞 不牢固 不平整 × ✗ ✘ x"
_YES_NO = dict.fromkeys(_YES.split(), True) | dict.fromkeys(NO_WORDS.split(), False)
_PLAIN_YES_NO = {word: _YES_NO[word] for word in ("yes", "y", "true", "1", "是", "no", "n", "false", "0", "否")}
_ISO = r"(?:199|20[0-9])[0-9]-[0-9]{2}-[0-9]{2}(?:[ T][0-9]{2}:[0-9]{2}(?::[0-9]{2})?)?"
_CLOCK = r"(?:[01]?[0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]{1,9})?"
# How CSV exports keep Excel from dropping the zeros of 007, or from running text as a formula.
_GUARDED = re.compile(r"""="(.+)"|'([=+@\d-].*)""", re.DOTALL)
_EXCEL_ERROR = re.compile(r"#(?:ERROR|N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|#+)|Err:\d+")

_BROKEN_FORMULA = Text(
    "The cell shows an Excel error instead of a value. Correct its formula, or type the value.",
    "单元格显示的是 Excel 错误，而不是数值。请更正公式，或直接填写数值。",
)
UNCALCULATED = Text(
    "The cell's formula was saved without its result. Open the file in Excel and save it again, or type the value.",
    "单元格的公式没有保存计算结果。请用 Excel 或 WPS 打开文件并重新保存，或直接填写数值。",
)
_LONE_DITTO = Text(
    "“{cell}” repeats the cell above, but there is none. Type the value.",
    "“{cell}”表示同上，但上方没有内容。请直接填写。",
)
_NOT_YES_NO = Text(
    "“{cell}” is neither yes nor no. Write yes or no.", "“{cell}”无法判断是“是”还是“否”。请填“是”或“否”。"
)
_NOT_CHAINAGE = Text("“{cell}” is not a chainage. Write it like K12+340.", "“{cell}”不是里程桩号。请写成 K12+340。")
_NAME_SPOILT = Text(
    "“{cell}” looks like a name that Excel turned into a date or a number. Format the column as text and type it again.",
    "“{cell}”像是被 Excel 自动改成日期或数字的编号。请将该列设为文本格式后重新输入。",
)
_SEVERAL_PILES = Text(
    "“{cell}” names several piles. Give each pile a row of its own.", "“{cell}”包含多根桩。请每根桩单独填一行。"
)
_GARBLED = Text(
    "“{cell}” holds garbled characters. Type it again, and save the file as .xlsx.",
    "“{cell}”含有乱码。请重新输入，并另存为 .xlsx。",
)
_NOT_A_CHOICE = Text(
    "“{{cell}}” is not one of: {known}. Choose one of them.", "“{{cell}}”不是有效的取值。请填：{known}。"
)


@dataclass(frozen=True)
class FileLocale:
    """How one file writes its numbers and dates: its decimal `mark`, its date `order`, and the `year` of dates without one."""

    mark: DecimalMark = None
    order: DateOrder | None = None
    year: int | None = None


Faults = dict[int, Text]
"""What is wrong with a cell, by the label of its row."""
ChoiceGuesser = Callable[[str], str | None]
"""Gives the choice that a cell means although it is none of the column's spellings, or None."""


def unguarded(cell: str) -> str:
    """A cell without the marks that keep Excel from changing it."""
    guarded = _GUARDED.fullmatch(cell)
    return guarded[1] or guarded[2] if guarded else cell


def _parse_each(cells: "pd.Series[str]", parse: Callable[[str], Any], faults: Faults) -> "pd.Series[Any]":
    """The value of each cell that `parse` can read. The others are dropped, and added to `faults`."""
    values: dict[str, Any] = {}
    refused: dict[str, Text] = {}
    for cell in cells.unique().tolist():
        try:
            if cell == NO_RESULT or _EXCEL_ERROR.fullmatch(cell):
                raise UnreadableCell(UNCALCULATED if cell == NO_RESULT else _BROKEN_FORMULA)
            if cell in DITTOS:
                raise UnreadableCell(_LONE_DITTO)
            values[cell] = parse(unguarded(cell))
        except UnreadableCell as error:
            refused[cell] = error.text.format(cell=cell[:60])
    if refused:
        bad = cells[cells.isin(list(refused))]
        faults.update(zip(bad.index, (refused[cell] for cell in bad), strict=True))
        cells = cells.drop(bad.index)
    return pd.Series([values[cell] for cell in cells.tolist()], cells.index, dtype=object)


def _read_numbers(
    cells: "pd.Series[str]", column: Column, *, unit: Unit | None, locale: FileLocale, faults: Faults
) -> "pd.Series[Any]":
    by = (factor(unit, column.unit) if unit else None) or 1.0
    clean = cells.str.fullmatch(r"-?[0-9]{1,12}" if locale.mark == "," or column.type == "integer" else PLAIN_NUMBER)
    if locale.mark == "either":
        clean &= ~cells.str.fullmatch(f"-?{IN_DOUBT.pattern}")
    plain_cells = cells if clean.all() else cells[clean]
    quick: pd.Series[float] = pd.Series(pa.chunked_array(plain_cells).cast(pa.float64()).to_numpy(), plain_cells.index)
    if plain_cells is cells:
        return scale_column(quick, by)
    seconds_shown = column.unit == "s" and shows_seconds(cells[~clean].unique())
    parse = partial(parse_number, column=column, unit=unit, mark=locale.mark, seconds_shown=seconds_shown)
    rest = _parse_each(cells[~clean], parse, faults)
    return pd.concat([scale_column(quick, by), rest.astype("float64")])


def _parse_text(cell: str) -> str:
    if re.search("[\0-\x08\x0e-\x1f\ufffd\ud800-\udfff]", cell):
        raise UnreadableCell(_GARBLED)
    return cell


def _parse_name(cell: str, column: Column) -> str | None:
    if column.name in ("pile", "replaces") and re.fullmatch(
        r"(19|20)\d\d[-/]\d\d?[-/]\d\d?( .*)?|\d\d?月\d\d?日|\d\d?-(Jan|Feb|Ma[ry]|Apr|Ju[nl]|Aug|Sep|Oct|Nov|Dec)|\d\.\d+[eE]\+\d+",
        cell,
    ):
        raise UnreadableCell(_NAME_SPOILT)
    if column.name == "pile" and re.search(r"\d[#号]? ?[~、,至] ?\D{0,3}\d", plain(cell)):
        raise UnreadableCell(_SEVERAL_PILES)
    return tidy_name(_parse_text(cell)) or None


def _parse_chainage(cell: str) -> str:
    try:
        return tidy_chainage(cell)
    except ValueError:
        raise UnreadableCell(_NOT_CHAINAGE) from None


def _parse_yes_no(cell: str, column: Column) -> bool:
    answer = (_PLAIN_YES_NO if column.yes_is_bad else _YES_NO).get(plain(cell).lower())
    if answer is None:
        raise UnreadableCell(_NOT_YES_NO)
    return answer


def choice_key(text: str) -> str:
    """What is left of a choice's spelling without case, width, spaces, hyphens and underscores."""
    return re.sub(r"[ _-]", "", plain(text).lower())


def choice_spellings(column: Column) -> dict[str, str]:
    """The stored value of each of a column's choices, by the key of each spelling. Of two, the earlier choice wins."""
    return {
        choice_key(spelling): value
        for value, (label, others) in reversed(list(column.choices.items()))
        for spelling in (value, label.en, label.zh, *others.split("|"))
        if spelling
    }


def _parse_choice(cell: str, column: Column, guess: ChoiceGuesser | None) -> str:
    if choice := choice_spellings(column).get(choice_key(cell)) or (guess and guess(cell)):
        return choice
    known = listing(Text(value, label.zh) for value, (label, _) in column.choices.items())
    raise UnreadableCell(_NOT_A_CHOICE.format(known=known))


def read_column(
    cells: "pd.Series[str]",
    column: Column,
    unit: Unit | None,
    locale: FileLocale,
    guess_choice: ChoiceGuesser | None = None,
) -> tuple["pd.Series[Any]", Faults]:
    """The values of any column but a date or a time, written in `unit`. An unreadable cell becomes a blank and a fault."""
    read = partial(_read_cells, column=column, unit=unit, locale=locale, guess_choice=guess_choice)
    if len(cells) <= _LONG_COLUMN or 2 * cells[:_LONG_COLUMN].nunique() >= _LONG_COLUMN:
        return read(cells)
    # Measurements repeat, so each distinct text of a long column is read once.
    codes, distinct = pd.factorize(cells)
    values, faults = read(pd.Series(distinct))
    bad_rows: list[int] = np.flatnonzero(np.isin(codes, list(faults))).tolist() if faults else []
    return pd.Series(values.array.take(codes), cells.index), {cells.index[row]: faults[codes[row]] for row in bad_rows}


def _read_cells(
    cells: "pd.Series[str]",
    *,
    column: Column,
    unit: Unit | None,
    locale: FileLocale,
    guess_choice: ChoiceGuesser | None,
) -> tuple["pd.Series[Any]", Faults]:
    faults: Faults = {}
    filled, dtype = cells[~cells.isin(BLANKS)], pd.api.types.pandas_dtype(column.dtype)
    if filled.empty:
        return pd.Series(None, cells.index, dtype), faults
    if column.holds_numbers:
        values = _read_numbers(filled, column, unit=unit, locale=locale, faults=faults)
    elif column.type == "name":
        clean = filled.str.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*[0-9]|[0-9]+")
        values = filled
        if not clean.all():
            rest = _parse_each(filled[~clean], partial(_parse_name, column=column), faults)
            values = pd.concat([filled[clean], rest.astype("str")])
    else:
        parsers: dict[str, Callable[[str], Any]] = {
            "text": _parse_text,
            "chainage": _parse_chainage,
            "yes_no": partial(_parse_yes_no, column=column),
            "choice": partial(_parse_choice, column=column, guess=guess_choice),
        }
        values = _parse_each(filled, parsers[column.type], faults)
    return values.astype(dtype).reindex(cells.index), faults


def _read_timestamps(cells: "pd.Series[str]", locale: FileLocale) -> pd.DataFrame:
    """The cells that end in a clock time with seconds, as a recorder writes them. Each date is parsed only once."""
    cells = cells[cells.str.fullmatch(f"(?:.*[0-9日][ T])?{_CLOCK}")]
    dates = cells.str.replace(f"{_CLOCK}$", "", regex=True)
    days: dict[str, dt.date | None] = {}
    for date in dates.unique().tolist():
        with contextlib.suppress(UnreadableCell):
            moment = parse_moment(f"{date}00:00:00", locale.order, locale.year)
            if not moment.clock:
                days[date] = moment.day
    known = dates.isin(list(days))
    clocks = cells[known].str.replace("^.*[ T]", "", regex=True).str.replace("^([0-9]:)", r"0\1", regex=True)
    hours, minutes, seconds = (clocks.str.slice(*part).astype("float64") for part in ((0, 2), (3, 5), (6, None)))
    clock = ((hours * 3600 + minutes * 60 + seconds + 0.5) // 1).to_numpy("int64").astype("timedelta64[s]")
    codes, distinct = pd.factorize(dates[known])
    day = np.array([days[date] for date in distinct], "datetime64[us]")[codes]
    return pd.DataFrame({"day": day, "clock": clock.astype("timedelta64[us]")}, clocks.index)


def read_moments(cells: "pd.Series[str]", locale: FileLocale) -> tuple[pd.DataFrame, Faults]:
    """The `day` and the `clock` of each cell of a date or time column; either may be blank."""
    faults: Faults = {}
    filled = cells[~cells.isin(BLANKS)]
    if filled.empty:
        blank = {"day": "datetime64[us]", "clock": "timedelta64[us]"}
        return pd.DataFrame({name: pd.Series(None, cells.index, dtype) for name, dtype in blank.items()}), faults
    standard = filled[filled.str.fullmatch(_ISO)]
    try:
        quick = pd.Series(pa.chunked_array(standard).cast(pa.timestamp("us")).to_numpy(), standard.index)
    except pa.ArrowInvalid:
        quick = pd.to_datetime(standard, format="ISO8601", errors="coerce").dropna().astype("datetime64[us]")
    midnight = quick.dt.normalize()
    parts = [pd.DataFrame({"day": midnight, "clock": quick - midnight})]
    if len(quick) < len(filled):
        filled = filled.drop(quick.index)
        parts.append(_read_timestamps(filled, locale))
        filled = filled.drop(parts[-1].index)
        rest = _parse_each(filled, lambda cell: parse_moment(cell, locale.order, locale.year), faults)
        codes, distinct = pd.factorize(rest)
        moments: list[CellTime] = distinct.tolist()
        days = np.array([day for day, _ in moments], "datetime64[us]")
        clocks = np.array([clock for _, clock in moments], "timedelta64[us]")
        parts.append(pd.DataFrame({"day": days[codes], "clock": clocks[codes]}, rest.index))
    return pd.concat(parts).reindex(cells.index), faults
