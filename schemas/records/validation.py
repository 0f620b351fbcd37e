"""The pandera schema of each record kind: what is physically possible, not what the standard allows."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import pandas as pd

from schemas.records.columns import Column, Kind
from schemas.records.kinds import READABLE
from schemas.settings.project import MOST_HORIZONTAL_MM_D
from schemas.wording.text import Text, figure

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema

FIRST_YEAR, LAST_YEAR = 1990, 2100
LONGEST = {"name": 100, "text": 1000}

_REQUIRED = Text(
    "This cell is empty, but every row needs it. Fill it in.", "此单元格为空，但每一行都必须填写。请补填。"
)


@dataclass(frozen=True)
class _Relation:
    """A condition between the cells of one row, reported on `column`."""

    column: str
    broken: Callable[[pd.DataFrame], "pd.Series[bool]"]
    text: Text


def _ends_before_start(log: pd.DataFrame) -> "pd.Series[bool]":
    bare_date_of_same_day = log["end"].eq(log["start"].dt.normalize())
    return log["end"].lt(log["start"]) & ~bare_date_of_same_day


_RELATIONS: dict[str, tuple[_Relation, ...]] = {
    "piles": (
        _Relation(
            "replaces",
            lambda rows: rows["replaces"] == rows["pile"],
            Text("A pile cannot replace itself. Name the other pile.", "桩不能替代自身。请填写被替代桩的编号。"),
        ),
    ),
    "rig_log": (
        _Relation(
            "end",
            _ends_before_start,
            Text(
                "The pile ends before it starts. Correct one of the two times.",
                "结束时间早于开始时间。请核对两个时间。",
            ),
        ),
    ),
    "load_tests": (
        _Relation(
            "type",
            lambda rows: (
                rows["capacity_kn"].where(rows["type"] == "pile", rows["capacity_kpa"]).isna()
                & rows[["capacity_kn", "capacity_kpa"]].notna().any(axis=1)
                & rows["type"].notna()
            ),
            Text(
                "The capacity is in the other type's column: a single pile is in kN, composite ground in kPa. Correct one.",
                "承载力填在了另一类试验的列中：单桩用 kN，复合地基用 kPa。请更正试验类型或所填的列。",
            ),
        ),
    ),
    "load_curves": (
        _Relation(
            "type",
            lambda rows: (rows["type"] == "pile") & rows["load_kn"].isna() & rows["load_kpa"].notna(),
            Text(
                "A single pile is loaded in kN, but this row has only a pressure in kPa. Give the load, or correct the type.",
                "单桩试验的荷载应以 kN 计，但该行只有 kPa 压力。请填写荷载，或更正试验类型。",
            ),
        ),
    ),
    "materials": (
        _Relation(
            "made",
            lambda rows: (rows["made"] > rows["delivered"]) | (rows["made"] > rows["tested"]),
            Text(
                "The batch was made after it was delivered or tested. Correct one of the dates.",
                "生产日期晚于进场日期或复验日期。请核对日期。",
            ),
        ),
    ),
    "tubes": (
        _Relation(
            "bore_mm",
            lambda rows: rows["bore_mm"] >= rows["outer_diameter_mm"],
            Text(
                "The bore must be less than the outer diameter. Check whether the two are swapped.",
                "桩管内径必须小于外径。请核对两者是否填反。",
            ),
        ),
        _Relation(
            "wall_mm",
            lambda rows: 2 * rows["wall_mm"] >= rows["outer_diameter_mm"],
            Text(
                "A wall this thick leaves the tube no bore. Check it and the outer diameter.",
                "壁厚不可能达到外径的一半。请核对壁厚和外径。",
            ),
        ),
        _Relation(
            "slot_height_m",
            lambda rows: (
                (rows["slot_bottom_m"].fillna(0) + rows["slot_height_m"].fillna(0)).round(6) > rows["length_m"]
            ),
            Text(
                "The slot would end above the top of the tube. Check its place, its height and the tube's length.",
                "槽口顶端超出了桩管长度。请核对槽口位置、槽口高度和桩管长度。",
            ),
        ),
    ),
    "points": (
        _Relation(
            "replaces",
            lambda rows: rows["replaces"] == rows["point"],
            Text("A point cannot replace itself. Name the other point.", "测点不能替代自身。请填写被替代测点的编号。"),
        ),
        _Relation(
            "rate_limit_mm_d",
            lambda rows: rows["type"].isin(["toe", "inclinometer"]) & (rows["rate_limit_mm_d"] > MOST_HORIZONTAL_MM_D),
            Text(
                "A horizontal limit cannot be above {most} mm/d. Lower it.",
                "水平位移速率控制值不得大于 {most} mm/d。请调低。",
            ).format(most=MOST_HORIZONTAL_MM_D),
        ),
    ),
    "readings": (
        _Relation(
            "elevation_m",
            lambda rows: rows["elevation_after_m"].notna() & rows["elevation_m"].isna(),
            Text(
                "The level before the rod was extended is needed too. If it was not taken, give the new level here and record a datum change.",
                "还须填写接管前的高程。若未测，请把接管后的高程填在此列，并登记一次基准变更。",
            ),
        ),
    ),
    "point_events": (
        _Relation(
            "reason",
            lambda rows: rows["reason"].isna(),
            Text(
                "An event changes what the readings mean, so it needs a reason. Give one.",
                "该事件会改变读数的含义，须填写原因。",
            ),
        ),
    ),
    "lifts": (
        _Relation(
            "to_depth_m",
            lambda rows: rows["to_depth_m"] > rows["from_depth_m"],
            Text(
                "A lift goes up, so it cannot end deeper than it starts. Swap the two depths.",
                "拔管自下而上，终止深度不能大于起始深度。请对调两个深度。",
            ),
        ),
    ),
}


def _range(column: Column) -> tuple[Any, Any] | None:
    if column.low is not None and column.high is not None:
        return column.low, column.high
    if column.type in ("date", "time"):
        return pd.Timestamp(FIRST_YEAR, 1, 1), pd.Timestamp(LAST_YEAR, 1, 1)
    return None


def _nullable(kind: Kind, column: Column) -> bool:
    return column.name == "site" or kind.may_be_blank(column.name)


@cache
def schema(kind_name: str) -> "DataFrameSchema":
    """The schema of one kind, for a table that is already in standard columns, types and units."""
    import pandera.pandas as pa

    def checks(column: Column) -> list[pa.Check]:
        if ends := _range(column):
            return [pa.Check.in_range(*ends)]
        if column.type in LONGEST:
            return [pa.Check.str_length(max_value=LONGEST[column.type])]
        return [pa.Check.isin(list(column.choices))] if column.choices else []

    def holds(relation: _Relation) -> pa.Check:
        return pa.Check(lambda rows: ~relation.broken(rows), name=relation.column, ignore_na=False)

    kind = READABLE[kind_name]
    return pa.DataFrameSchema(
        {c.name: pa.Column(c.dtype, checks(c), nullable=_nullable(kind, c)) for c in kind.columns},
        checks=[holds(relation) for relation in _RELATIONS.get(kind.name, ())],
        name=kind.name,
    )


def _fits(column: Column, values: "pd.Series[Any]") -> bool:
    if ends := _range(column):
        return bool(ends[0] <= values.min() and values.max() <= ends[1])
    if column.type in LONGEST:
        return bool(values.str.len().max() <= LONGEST[column.type])
    return not column.choices or bool(values.dropna().isin(list(column.choices)).all())


def surely_valid(kind: Kind, rows: pd.DataFrame) -> bool:
    """Whether each column's extremes pass the schema. Loading pandera takes longer than this does on 200,000 rows."""
    for column in kind.columns:
        values = rows[column.name]
        if values.dtype != column.dtype:
            return False
        filled = values.count()
        if (filled < len(values) and not _nullable(kind, column)) or (filled and not _fits(column, values)):
            return False
    return not any(relation.broken(rows).any() for relation in _RELATIONS.get(kind.name, ()))


def _impossible(column: Column, value: object) -> Text:
    if column.type in ("date", "time"):
        return Text(
            "{value} is not between {low} and {high}. Correct the date.",
            "{value} 不在 {low} 至 {high} 年之间。请更正日期。",
        ).format(value=value, low=FIRST_YEAR, high=LAST_YEAR)
    if column.low is None or column.high is None:
        return Text("The text is longer than {n} characters. Shorten it.", "文字超过 {n} 个字符。请缩短。").format(
            n=LONGEST[column.type]
        )
    return Text(
        "{value} is impossible here: it must be from {low} to {high}. Check the value and its unit.",
        "{value} 不可能出现：应在 {low} 至 {high} 之间。请核对数值和单位。",
    ).format(
        value=f"{figure(float(str(value)))} {column.unit}".strip(),
        low=figure(column.low),
        high=f"{figure(column.high)} {column.unit}".strip(),
    )


def violations(kind: Kind, rows: pd.DataFrame) -> dict[tuple[int, str], Text]:
    """Every cell that the schema rejects, by row label and column."""
    if surely_valid(kind, rows):
        return {}
    from pandera.errors import SchemaErrors

    try:
        schema(kind.name).validate(rows, lazy=True, inplace=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases
    else:
        return {}
    relations = {relation.column: relation.text for relation in _RELATIONS.get(kind.name, ())}
    found: dict[tuple[int, str], Text] = {}
    for context, name, check, index in cases[["schema_context", "column", "check", "index"]].itertuples(index=False):
        if context == "DataFrameSchema":
            found.setdefault((int(index), check), relations[check])
        elif check == "not_nullable":
            found[int(index), name] = _REQUIRED
        else:
            found[int(index), name] = _impossible(kind[name], rows.at[int(index), name])
    return found
