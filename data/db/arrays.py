"""Stored columns as arrays: float64 for numbers and truth values, datetime64[us] for days and times, objects for text.

The journal's digests are taken from these arrays, and the bulk path moves them to and from the database driver.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from itertools import chain
from typing import Any, cast

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from data.db.backends import insert_columns

Values = npt.NDArray[Any]
_ROWS_AT_ONCE = 2000
"""Few enough to stay in the processor's cache."""
_OFTEN_CONSTANT = ("change_id", "source_sheet", "attempt")
_BLANKS: dict[str, Any] = {"object": None, "float64": np.nan, "datetime64[us]": np.datetime64("NaT", "us")}


def dtype_of(column: sa.Column[Any]) -> str:
    """The NumPy type of a column's array."""
    if isinstance(column.type, sa.Date | sa.DateTime):
        return "datetime64[us]"
    return "object" if isinstance(column.type, sa.Text) else "float64"


def without_time_of_day(column: sa.Column[Any], values: Values) -> Values:
    """The values of a column of days, cut to midnight as the database will cut them. Other columns are left as they are."""
    return values.astype("datetime64[D]").astype(values.dtype) if isinstance(column.type, sa.Date) else values


def from_values(column: sa.Column[Any], values: Sequence[Any]) -> Values:
    """A column's array, from Python values. None is a blank."""
    return without_time_of_day(column, np.array(values, dtype=dtype_of(column)))


def to_values(column: sa.Column[Any], values: Values) -> list[Any]:
    """A column's array as the Python values that a model holds. A blank is None."""
    if isinstance(column.type, sa.Date):
        values = values.astype("datetime64[D]")
    if values.dtype != np.float64:
        return list(values.tolist())
    return [None if np.isnan(value) else column.type.python_type(value) for value in values]


def from_series(column: sa.Column[Any], series: "pd.Series[Any]") -> Values:
    """A column's array, from a column of a DataFrame."""
    dtype = dtype_of(column)
    if dtype == "object" and len(series) > _ROWS_AT_ONCE and 2 * series[:_ROWS_AT_ONCE].nunique() < _ROWS_AT_ONCE:
        # Texts that repeat are made once. A blank's code is -1.
        codes, distinct = pd.factorize(series)
        return np.array([*distinct, None], dtype=object)[codes]
    return series.to_numpy(dtype=dtype, na_value=_BLANKS[dtype])


@lru_cache(maxsize=256)
def _select_untyped(table: sa.Table, names: tuple[str, ...]) -> sa.Select[*tuple[Any, ...]]:
    """Selects columns without a type, so that SQLAlchemy converts nothing. Times come as text, which NumPy reads faster."""
    columns = (table.c[name] for name in names)
    plain = (sa.cast(each, sa.Text) if dtype_of(each) == "datetime64[us]" else each for each in columns)
    return sa.select(*(sa.type_coerce(each, sa.types.NullType()) for each in plain))


def fetch(connection: sa.Connection, table: sa.Table, names: Sequence[str], *, where: Sequence[Any]) -> Values:
    """Rows as one array with named fields. They go in straight from the driver, so none lives on as Python objects."""
    with connection.execute(_select_untyped(table, tuple(names)).where(*where)) as result:
        rows = chain.from_iterable(iter(partial(cast(Any, result.cursor).fetchmany, 200), []))
        return np.fromiter(rows, [(name, dtype_of(table.c[name])) for name in names])


@lru_cache(maxsize=256)
def _count_others(table: sa.Table, blank: tuple[str, ...], filled: tuple[str, ...]) -> sa.Select[*tuple[Any, ...]]:
    """Selects, for each column, how many rows differ from the first, in which it is `blank` or `filled`."""
    others = [sa.func.nullif(table.c[name], sa.bindparam(f"first_{name}")) for name in filled]
    return sa.select(*map(sa.func.count, (*(table.c[name] for name in blank), *others)))


def constant_columns(
    connection: sa.Connection, table: sa.Table, names: tuple[str, ...], *, where: Sequence[Any]
) -> dict[str, Any]:
    """The value of each column that is blank in all these rows, and of those in `_OFTEN_CONSTANT` that are constant."""
    row = connection.execute(_select_untyped(table, names).where(*where).limit(1)).first()
    if row is None:
        return {}
    first = dict(zip(names, row, strict=True))
    blank = tuple(name for name in names if first[name] is None)
    filled = tuple(name for name in names if name in _OFTEN_CONSTANT and not table.c[name].nullable)
    values = {f"first_{name}": first[name] for name in filled}
    counts = connection.execute(_count_others(table, blank, filled).where(*where), values).one()
    return {name: first[name] for name, count in zip(blank + filled, counts, strict=True) if not count}


def _for_driver(column: sa.Column[Any], values: Values) -> list[Any]:
    """Plain values that both drivers take as they are. Times go as text, in the form that SQLAlchemy reads."""
    plain: list[Any]
    if values.dtype == object:
        plain = values.tolist()
    elif values.dtype == np.float64:
        blank = np.isnan(values)
        numbers = values if isinstance(column.type, sa.Double) else np.where(blank, 0, values).astype(np.int64)
        plain = numbers.tolist()
        for place in np.flatnonzero(blank).tolist():
            plain[place] = None
    else:
        blank, seconds = np.isnat(values), values.astype("datetime64[s]")
        times = pa.array(seconds if ((seconds == values) | blank).all() else values, mask=blank)
        texts = (times.cast(pa.date32()) if isinstance(column.type, sa.Date) else times).cast(pa.string())
        plain = texts.to_numpy(zero_copy_only=False).tolist()
    return plain


def _is_long_and_constant(values: Values) -> bool:
    return len(values) > _ROWS_AT_ONCE and values[0] == values[-1] and bool((values == values[0]).all())


def insert(connection: sa.Connection, table: sa.Table, columns: Mapping[str, Values]) -> None:
    """Insert rows from their columns. One must vary, as `position` does; a long constant one is converted only once."""
    constants = {
        name: _for_driver(table.c[name], values[:1])[0]
        for name, values in columns.items()
        if _is_long_and_constant(values)
    }
    varying = {name: values for name, values in columns.items() if name not in constants}
    for start in range(0, len(next(iter(varying.values()))), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        chunk = {name: _for_driver(table.c[name], values[rows]) for name, values in varying.items()}
        insert_columns(connection, table.name, chunk, constants=constants)
