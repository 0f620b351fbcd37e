"""The hash chain over the changes. docs/explanations/storage.md defines it; a later version must give the same digests."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sqlalchemy as sa

from data.db.arrays import Values, fetch
from data.db.originals import unpack
from schemas.records.kinds import KINDS
from schemas.results.journal import Fault, JournalPosition, Verification
from schemas.tables import CHANGES, FILES, JOURNAL_HEAD, METADATA, SEALS
from schemas.wording.text import Text

_SEALED_TABLES = {name: table for name, table in METADATA.tables.items() if table not in (FILES, SEALS, JOURNAL_HEAD)}

_ENTRY_ALTERED = Text("Entry {n} of the journal was altered or removed.", "修改历史的第 {n} 条被改动或删除。")
_ROWS_ALTERED = Text(
    "Change {n}: rows of “{table}” were altered, added or removed.",
    "第 {n} 次变更：“{table}”的记录被改动、增加或删除。",
)
_FILE_ALTERED = Text("Change {n}: the file {name} was altered or removed.", "第 {n} 次变更：文件 {name} 被改动或删除。")
_TABLE_ALTERED = Text(
    "The table “{table}” was removed, or its columns changed.", "数据表“{table}”被删除，或其列被改动。"
)


def _column_bytes(values: Values) -> list[bytes]:
    """The bytes that a column adds to a digest. One that is blank throughout adds none."""
    if values.dtype == object:
        texts = values.tolist()
        if not texts or texts[0] != texts[-1] or texts.count(texts[0]) < len(texts):
            return [json.dumps(texts, separators=(",", ":")).encode()] if texts else []
        one = json.dumps(texts[0]).encode()
        return [] if texts[0] is None else [b"[", (one + b",") * (len(texts) - 1), one, b"]"]
    blank = np.isnan(values)
    filled = values[~blank] if blank.any() else values
    # Adding zero turns -0.0 into 0.0, as SQLite does.
    numbers = (filled + 0.0).astype("<f8", copy=False) if values.dtype == np.float64 else filled.astype("<i8")
    return [blank.tobytes(), numbers.tobytes()] if len(filled) else []


def digest_of(columns: Mapping[str, Values]) -> str:
    """The SHA-256 of one change's rows in one table. Blank columns are left out, so that a migration can add one."""
    total = hashlib.sha256()
    for name, values in sorted(columns.items()):
        if parts := _column_bytes(values):
            for part in (f"{name}:{sum(map(len, parts))}:".encode(), *parts):
                total.update(part)
    return total.hexdigest()


def _link(previous: str, parts: str) -> str:
    return hashlib.sha256(f"{previous}{parts}".encode()).hexdigest()


def head(connection: sa.Connection) -> JournalPosition:
    """The journal's last entry, as the row that names it has it; change 0 before the first."""
    row = connection.execute(sa.select(JOURNAL_HEAD)).first()
    return JournalPosition(row.change_id, str(row.digest)) if row else JournalPosition(0, "")


def seal(connection: sa.Connection, changes: Mapping[int, Mapping[str, str]]) -> None:
    """Chain new changes, each given as the digests of its tables, and move the head."""
    first = last = head(connection)
    for change, digests in sorted(changes.items()):
        parts = json.dumps(digests, sort_keys=True, separators=(",", ":"))
        last = JournalPosition(change, _link(last.digest, parts))
        connection.execute(SEALS.insert(), {"change_id": change, "parts": parts, "digest": last.digest})
    if changes:
        move = JOURNAL_HEAD.update() if first.change else JOURNAL_HEAD.insert().values(id=1)
        connection.execute(move.values(change_id=last.change, digest=last.digest))


def _stored_digest(connection: sa.Connection, table: sa.Table, *, key: sa.Column[Any], change: int) -> str:
    """The digest of a change's rows as they are stored now. `key` is the column that holds the change's number."""
    counts = connection.execute(sa.select(*(sa.func.count(column) for column in table.c)).where(key == change)).one()
    filled = [column.name for column, count in zip(table.c, counts, strict=True) if count]
    try:
        rows = fetch(connection, table, filled, where=[key == change])
        rows = rows[np.argsort(rows["position"])] if "position" in filled else rows
        return digest_of({name: rows[name] for name in filled})
    except (ValueError, TypeError, OverflowError):
        return "unreadable"


def _table_faults(connection: sa.Connection) -> Iterator[Fault]:
    """A fault for each table that is gone or whose columns are not the declared ones."""
    found = {name: columns for (_, name), columns in sa.inspect(connection).get_multi_columns().items()}
    for name, table in METADATA.tables.items():
        if {column["name"] for column in found.get(name, ())} != set(table.c.keys()):
            yield Fault(None, _TABLE_ALTERED.format(table=name))


def _broken_links(seals: Sequence[sa.Row[Any]], last: JournalPosition) -> Iterator[int]:
    """The entries that do not follow from the one before, and the first of each run that is gone."""
    previous = JournalPosition(0, "")
    for row in seals:
        if row.change_id != previous.change + 1:
            yield previous.change + 1
        elif row.digest != _link(previous.digest, row.parts):
            yield row.change_id
        previous = JournalPosition(row.change_id, row.digest)
    if previous != last or not seals:
        only_head_altered = bool(seals) and last.change == previous.change
        yield previous.change if only_head_altered else previous.change + 1


def _parse_parts(text: str) -> dict[str, str]:
    try:
        return dict(json.loads(text))
    except (ValueError, TypeError):
        return {}


def _row_faults(connection: sa.Connection, sealed: Mapping[int, Mapping[str, str]]) -> Iterator[Fault]:
    """A fault wherever a change's rows in a table differ from the digests that are `sealed` for it."""
    for name, table in _SEALED_TABLES.items():
        key = table.c.id if table is CHANGES else table.c.change_id
        stored = set(connection.scalars(sa.select(key).distinct()))
        for change in stored | {change for change, parts in sealed.items() if name in parts}:
            digest = _stored_digest(connection, table, key=key, change=change) if change in stored else None
            if digest != sealed.get(change, {}).get(name):
                text = _ENTRY_ALTERED if table is CHANGES else _ROWS_ALTERED
                label = KINDS[name].label if name in KINDS else name
                yield Fault(
                    change if isinstance(change, int) else None, text.format(n=change, table=label), digest or ""
                )


def _file_faults(connection: sa.Connection) -> Iterator[Fault]:
    """A fault for each uploaded file or kept dossier that was altered or removed, and one if any belongs to no change."""
    stored: dict[str, str] = {}
    with_files = sa.select(CHANGES.c.id, CHANGES.c.file_name, CHANGES.c.file_sha256).where(
        CHANGES.c.file_sha256.is_not(None)
    )
    pieces = METADATA.tables["dossier_pieces"].c
    of_dossiers = sa.select(pieces.change_id, sa.literal("dossier.zip"), pieces.sha256)
    for change, name, digest in (*connection.execute(with_files), *connection.execute(of_dossiers)):
        if digest not in stored:
            query = sa.select(FILES.c.size, sa.type_coerce(FILES.c.content, sa.types.NullType()))
            size, content = connection.execute(query.where(FILES.c.sha256 == digest)).first() or (0, None)
            whole = unpack(content, size) if isinstance(content, bytes) else None
            stored[digest] = hashlib.sha256(whole).hexdigest() if whole is not None and len(whole) == size else ""
        if stored[digest] != digest:
            yield Fault(change, _FILE_ALTERED.format(n=change, name=name), stored[digest])
    if set(connection.scalars(sa.select(FILES.c.sha256))) - stored.keys():
        yield Fault(None, Text("A stored file belongs to no change.", "有文件不属于任何一次变更。"))


def verify(connection: sa.Connection) -> Verification:
    """Work every digest out again from what is stored now."""
    if faults := list(_table_faults(connection)):
        return Verification("", 0, tuple(faults))
    seals = connection.execute(sa.select(SEALS).order_by(SEALS.c.change_id)).all()
    last = head(connection)
    faults = [Fault(change, _ENTRY_ALTERED.format(n=change)) for change in _broken_links(seals, last)]
    faults += [
        *_row_faults(connection, {row.change_id: _parse_parts(row.parts) for row in seals}),
        *_file_faults(connection),
    ]
    in_order = sorted({fault: fault for fault in faults}.values(), key=lambda fault: fault.change or np.inf)
    return Verification(str(last), len(seals), tuple(in_order))
