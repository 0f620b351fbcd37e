"""Measured records, which are written and read in bulk: a DataFrame goes in, and a `Ledger` comes out."""

from collections.abc import Collection
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from data.db import arrays, site_ids
from data.db.active_rows import is_active
from data.db.arrays import Values, dtype_of
from schemas.records.columns import Kind
from schemas.records.construction_kinds import RIG_TRACE
from schemas.records.kinds import KINDS
from schemas.records.ledger import Ledger, blank_column
from schemas.records.shorthand import WRITTEN
from schemas.tables import CHANGES, RECORDS

_MOST_VALUES_IN_A_QUERY = 900
"""Old versions of SQLite take 999 parameters in one statement."""
_UNDO = CHANGES.alias("undo")
_FILES_AND_UNDOS = sa.select(CHANGES.c.id, CHANGES.c.file_name, _UNDO.c.id.label("undone_by")).select_from(
    CHANGES.outerjoin(_UNDO, _UNDO.c.undoes == CHANGES.c.id)
)


def columns_to_store(kind: Kind, rows: pd.DataFrame) -> dict[str, Values]:
    """The arrays that store these rows. A column that is blank throughout is left out."""
    table = RECORDS[kind.name]
    filled = (
        name for name in (*kind.names, WRITTEN, "cleared", "held_by") if name in rows and rows[name].notna().any()
    )
    return {name: arrays.from_series(table.c[name], rows[name]) for name in ("source_sheet", "source_row", *filled)}


def _pandas_array(values: Values, dtype: str) -> Any:
    if dtype == "str":
        return pd.array(pa.array(values, pa.large_string()), dtype="str")
    if dtype not in ("Int64", "boolean"):
        return values.astype(dtype)
    blank = np.isnan(values)
    numbers = np.where(blank, 0, values)
    if dtype == "Int64":
        return pd.arrays.IntegerArray(numbers.astype(np.int64), blank)
    return pd.arrays.BooleanArray(numbers.astype(bool), blank)


def _constant_array(value: object, column: sa.Column[Any], *, dtype: str, size: int) -> Any:
    if value is None:
        return blank_column(dtype, size)
    return _pandas_array(np.array([value], dtype_of(column)), dtype).take(np.zeros(size, np.intp))


def _stored_dtypes(kind: Kind) -> dict[str, str]:
    """The pandas type of each column that a ledger takes from the kind's table."""
    dtypes = {"change_id": "int64", "source_row": "int64", "source_sheet": "str", "cleared": "str"}
    dtypes |= {WRITTEN: "str"} if kind.ranged else {}
    return dtypes | {column.name: column.dtype for column in kind.columns if column.name != "site"}


@cache
def empty(kind: str) -> Ledger:
    """A ledger without rows. It is made once, because most are empty and pandas is slow to build even those."""
    dtypes = _stored_dtypes(KINDS[kind]) | {"site": "str", "source_file": "str", "undone_by": "int64"}
    columns = {name: blank_column(dtype, 0) for name, dtype in dtypes.items()}
    return Ledger(KINDS[kind], pd.DataFrame(columns, copy=False))


@cache
def _any_row_query(kind: str) -> sa.Select[Any]:
    return sa.select(RECORDS[kind].c.site).where(RECORDS[kind].c.site.in_(site_ids.SITE)).limit(1)


def has_rows(connection: sa.Connection, kind: Kind, site: str) -> bool:
    """Whether the site has ever had a record of this kind."""
    return connection.execute(_any_row_query(kind.name), site_ids.bound(connection, site)).first() is not None


def _read_columns(connection: sa.Connection, kind: Kind, conditions: list[Any]) -> dict[str, Any]:
    """Whole columns, in the order they were stored. One that is the same throughout is fetched only once."""
    table, dtypes = RECORDS[kind.name], {"position": "int64", **_stored_dtypes(kind), "held_by": "float64"}
    constants = arrays.constant_columns(connection, table, tuple(dtypes), where=conditions)
    rows = arrays.fetch(connection, table, [name for name in dtypes if name not in constants], where=conditions)
    order = np.lexsort([rows[name] for name in ("position", "change_id") if name not in constants])
    if (np.diff(order) < 0).any():
        rows = rows[order]
    columns = {}
    del dtypes["position"]
    for name, dtype in dtypes.items():
        if name in constants:
            columns[name] = _constant_array(constants[name], table.c[name], dtype=dtype, size=len(rows))
        else:
            columns[name] = _pandas_array(rows[name], dtype)
    return columns


def _read(connection: sa.Connection, kind: Kind, site: str, *, where: list[Any]) -> Ledger:
    """The site's rows that meet the conditions, each with its file and the change that undid it."""
    if not has_rows(connection, kind, site):
        return empty(kind.name)
    history = _read_columns(connection, kind, [site_ids.is_of(connection, RECORDS[kind.name].c.site, site), *where])
    held_by = np.asarray(history.pop("held_by"))
    if not np.isnan(held_by).all():
        # A row that an undo kept takes its place among those of the file that holds it.
        imports = np.where(np.isnan(held_by), history["change_id"], held_by).astype("int64")
        order = np.argsort(imports, kind="stable")
        history = {name: pd.Series(values).array.take(order) for name, values in history.items()}
        history["change_id"] = imports[order]
    numbers, change_of_row = np.unique(history["change_id"], return_inverse=True)
    query = _FILES_AND_UNDOS
    if len(numbers) <= _MOST_VALUES_IN_A_QUERY:
        query = query.where(CHANGES.c.id.in_(numbers.tolist()))
    changes = {row.id: row for row in connection.execute(query)} if len(numbers) else {}
    history["site"] = pd.array([site], dtype="str").take(np.zeros_like(change_of_row))
    history["source_file"] = pd.array([changes[n].file_name for n in numbers], dtype="str").take(change_of_row)
    history["undone_by"] = np.array([changes[n].undone_by or 0 for n in numbers], dtype="int64")[change_of_row]
    return Ledger(kind, pd.DataFrame(history, pd.RangeIndex(len(change_of_row)), copy=False))


def ledger(connection: sa.Connection, kind: Kind, site: str, *, subjects: Collection[str] | None = None) -> Ledger:
    """A site's rows of one kind. With `subjects`, the rows of other subjects may be left out."""
    if subjects is None or len(subjects) > _MOST_VALUES_IN_A_QUERY:
        return _read(connection, kind, site, where=[])
    return _read(connection, kind, site, where=[RECORDS[kind.name].c[kind.subject].in_(list(subjects))])


def trace_openings(connection: sa.Connection, site: str) -> Ledger:
    """Only the first sample of each of a site's recorder traces."""
    own, other = RECORDS[RIG_TRACE.name].c, RECORDS[RIG_TRACE.name].alias().c
    first = sa.select(other.pile, other.attempt, sa.func.min(other.time)).group_by(other.pile, other.attempt)
    first = first.where(site_ids.is_of(connection, other.site, site), is_active(other))
    return _read(connection, RIG_TRACE, site, where=[sa.tuple_(own.pile, own.attempt, own.time).in_(first)])
