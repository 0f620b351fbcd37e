"""Stored columns as arrays: float64 for numbers and truth values, datetime64[us] for days and times, objects for text."""

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import chain
from typing import Any, cast

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import sqlalchemy as sa

Values = npt.NDArray[Any]
_OFTEN_CONSTANT = ("change_id", "source_sheet", "attempt")


def dtype_of(column: sa.Column[Any]) -> str:
    if isinstance(column.type, sa.Date | sa.DateTime):
        return "datetime64[us]"
    return "object" if isinstance(column.type, sa.Text) else "float64"


@lru_cache(maxsize=256)
def _select_untyped(table: sa.Table, names: tuple[str, ...]) -> sa.Select[*tuple[Any, ...]]:
    """Without a type, SQLAlchemy converts nothing. Times come as text, which NumPy reads faster than it does objects."""
    columns = (table.c[name] for name in names)
    plain = (sa.cast(each, sa.Text) if dtype_of(each) == "datetime64[us]" else each for each in columns)
    return sa.select(*(sa.type_coerce(each, sa.types.NullType()) for each in plain))


def fetch(connection: sa.Connection, table: sa.Table, names: Sequence[str], *where: Any) -> Values:
    """Rows as one array with named fields. They go in straight from the driver, so none lives on as Python objects."""
    with connection.execute(_select_untyped(table, tuple(names)).where(*where)) as result:
        rows = chain.from_iterable(iter(partial(cast(Any, result.cursor).fetchmany, 200), []))
        return np.fromiter(rows, [(name, dtype_of(table.c[name])) for name in names])


@lru_cache(maxsize=256)
def _count_others(table: sa.Table, blank: tuple[str, ...], filled: tuple[str, ...]) -> sa.Select[*tuple[Any, ...]]:
    others = [sa.func.nullif(table.c[name], sa.bindparam(f"first_{name}")) for name in filled]
    return sa.select(*map(sa.func.count, (*(table.c[name] for name in blank), *others)))


def uniform(connection: sa.Connection, table: sa.Table, names: tuple[str, ...], *where: Any) -> dict[str, Any]:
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


def for_driver(column: sa.Column[Any], values: Values) -> list[Any]:
    """Plain values that both drivers take as they are. Times go as text, in the form that SQLAlchemy reads."""
    listed: list[Any]
    if values.dtype == object:
        listed = values.tolist()
    elif values.dtype == np.float64:
        blank = np.isnan(values)
        listed = (
            values if isinstance(column.type, sa.Double) else np.where(blank, 0, values).astype(np.int64)
        ).tolist()
        for place in np.flatnonzero(blank).tolist():
            listed[place] = None
    else:
        blank, seconds = np.isnat(values), values.astype("datetime64[s]")
        times = pa.array(seconds if ((seconds == values) | blank).all() else values, mask=blank)
        written = (times.cast(pa.date32()) if isinstance(column.type, sa.Date) else times).cast(pa.string())
        listed = written.to_numpy(zero_copy_only=False).tolist()
    return listed
