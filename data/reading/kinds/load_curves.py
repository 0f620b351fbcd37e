"""What a load test's sheet needs to be a curve: one date, steps in order, and total settlement positive downward."""

import re

import pandas as pd

from data.reading.layout.headings import LOOSE
from data.reading.tables import ParsedColumns, Table
from schemas.wording.text import Text

_TURNED = Text(
    "Settlement is written as negative here, and was stored as positive downward.",
    "该表以负值表示下沉，已换算为向下为正。",
)
_NUMBERED = Text("The steps of each test were numbered in the order of the rows.", "各试验的荷载级数已按行的顺序编号。")
_ONE_DATE = Text(
    "Rows {rows} carry on a test begun on an earlier day, and were given its date.",
    "第 {rows} 行是此前开始的试验的后续荷载级，已按试验开始日期保存。",
)
_LAST_READING = Text(
    "Each step was stored with its last reading; {n} earlier readings were left out.",
    "每级荷载按最后一次读数保存，此前的 {n} 次读数未导入。",
)
_TAKEN_AS_TOTAL = Text(
    "“{heading}” was taken as the total settlement. Check that it is not each step's own.",
    "“{heading}”已按累计沉降导入。请确认它不是本级沉降。",
)
_NOT_TOTAL = Text(
    "The settlement falls while the load rises, so this column looks like each step's own settlement. Give the total; "
    "if this is the total, say so (--map HEADING=settlement_mm).",
    "荷载增加而沉降减小，该列像是本级沉降。请填写累计沉降；若确为累计值，请指定（--map 表头=settlement_mm）。",
)
_ELAPSED = re.compile(r"历时|时间|时刻|time|elapsed|\bmin", re.IGNORECASE)
_STAGE_WORDS = r"[加卸][载荷]?.{0,4}|预压|回弹|初始|初读数?|(?i:(?:un|re)?load(?:ing)?.{0,4}|u ?[0-9]+)"


def _tests(table: ParsedColumns, *more: str) -> "pd.Series[int]":
    names = ["site", "pile", "type", "test", *more]
    return pd.DataFrame({name: table.records[name] for name in names}).groupby(names, dropna=False).ngroup()


def _load(table: ParsedColumns) -> "pd.Series[float]":
    load: pd.Series[float] = table.records["load_kn"].fillna(table.records["load_kpa"])
    return load


def _one_date(table: ParsedColumns) -> None:
    """A slow test runs for days. Dated by its rows it would become several tests, each with part of the curve."""
    records, test = table.records, _tests(table)
    date, sunk = records["date"], records["settlement_mm"].abs()
    step = records["step"].astype("float64")
    goes_on = (step >= step.shift()) & (step > 1) | step.isna() & (sunk > sunk.shift() / 2)
    days = date.diff().dt.days
    joined = (test == test.shift()) & ((days == 0) | days.between(1, 2) & goes_on)
    first = date.groupby((~joined).cumsum()).transform("first")
    if (moved := date.notna() & (first != date)).any():
        records["date"] = first
        table.notes.append(_ONE_DATE.format(rows=table.rows(moved)))


def _last_readings(table: ParsedColumns, test: "pd.Series[int]") -> "pd.Series[bool]":
    """A field sheet reads the gauges several times at each load. Gives the rows that end a step."""
    raw, records = table.raw, table.records
    if not any(_ELAPSED.search(text) for position, text in raw.headings.items() if position not in raw.plan.columns):
        return pd.Series(True, test.index)
    # The load and its step are written on the first of their readings.
    run = (_load(table).notna() | records["step"].notna() | (test != test.shift())).cumsum()
    for name in ("step", "load_kn", "load_kpa"):
        records[name] = records[name].groupby(run).ffill()
    load, step = _load(table), records["step"].fillna(-1)
    again = ((test == test.shift()) & (load == load.shift()) & (step == step.shift())).fillna(False).astype(bool)
    stage = (~again).cumsum()
    read = records["settlement_mm"].notna()
    last = test.index.to_series().where(read | ~read.groupby(stage).transform("any")).groupby(stage).transform("max")
    table.spare = last != test.index
    if table.spare.any():
        table.notes.append(_LAST_READING.format(n=int(table.spare.sum())))
    return ~table.spare


def _unloading_restarts(step: "pd.Series[float]", load: "pd.Series[float]") -> bool:
    """Whether the steps run in order up to the peak, and only those of unloading are numbered in some other way."""
    disorder = (step.isna() | (step <= step.shift())).to_numpy()
    first = int(disorder.argmax())
    return first > 1 and bool(load.iloc[first - 1 :].is_monotonic_decreasing)


def _number_steps(table: ParsedColumns, test: "pd.Series[int]", kept: "pd.Series[bool]") -> None:
    step, load = table.records["step"].astype("float64"), _load(table)
    worded = table.text["step"].str.fullmatch(_STAGE_WORDS)
    for _, part in test[kept].groupby(test):
        rows = part.index
        unsaid = step[rows].isna()
        in_order = step[rows].dropna().is_monotonic_increasing and step[rows].dropna().is_unique
        if unsaid.all() or (in_order and worded[rows].any()) or _unloading_restarts(step[rows], load[rows]):
            step[rows] = pd.Series(range(1, len(rows) + 1), rows, dtype="float64")
            table.notes.append(_NUMBERED)
            for row in worded.index[worded & (test == test[rows[0]])]:
                table.faults.pop((row, "step"), None)
    table.records["step"] = step.mask(~kept, step.fillna(0)).astype("Int64")


def finish_curves(table: ParsedColumns) -> None:
    records, plan = table.records, table.raw.plan
    _one_date(table)
    test = _tests(table, "date")
    # Ground under a load test never rises on the whole.
    if (negative := records["settlement_mm"].groupby(test).transform("sum") < 0).any():
        records["settlement_mm"] = records["settlement_mm"].mask(negative, 0.0 - records["settlement_mm"])
        table.notes.append(_TURNED)
    _number_steps(table, test, _last_readings(table, test))
    position = plan.fields.get("settlement_mm")
    if position is not None and plan.columns[position].rank <= LOOSE:
        table.notes.append(_TAKEN_AS_TOTAL.format(heading=table.raw.headings[position]))
        load = _load(table)
        record_load = (load == load.groupby(test).cummax()) & (load.groupby(test).diff() > 0)
        if (falls := record_load & (records["settlement_mm"].groupby(test).diff() < -0.05)).any():
            table.faults[int(falls.argmax()), "settlement_mm"] = _NOT_TOTAL


def join_halves(left: Table, right: Table) -> None:
    """Where a form prints the end of a test beside its beginning, number the right half's steps on from the left's."""
    if left.raw.plan.kind is not right.raw.plan.kind or max(left.raw.plan.columns) >= min(right.raw.plan.columns):
        return
    names = ["pile", "date", "type", "test"]
    begun = dict(list(left.records.groupby(names)))
    for test, rows in right.records.groupby(names):
        if test not in begun or rows["step"].isna().any() or (rows["step"] > begun[test]["step"].max()).all():
            continue
        before, loads = (part["load_kn"].fillna(part["load_kpa"]) for part in (begun[test], rows))
        unloads = loads.is_monotonic_decreasing and loads.iloc[0] <= before.iloc[-1]
        if unloads or loads.iloc[0] > before.iloc[-1]:
            right.records.loc[rows.index, "step"] = begun[test]["step"].max() + 1 + rows.reset_index().index
            right.notes.append(_NUMBERED)
