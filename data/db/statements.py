"""How an issued statement of quantities is kept: whole, as the compressed file of its change, which the journal seals."""

import datetime as dt
import zlib
from functools import cache, lru_cache

from pydantic import TypeAdapter

from data.db.repository import Repository
from schemas.errors import Refusal
from schemas.results.imports import Change, Upload
from schemas.results.quantities import Quantities, Statement
from schemas.wording.text import Text

ACTION = "statement"
_UNREADABLE = Text(
    "Statement {number} cannot be read, so nothing can be set against it. Verify the record, and restore a backup.",
    "第 {number} 期计量单无法读取，不能据以计量。请校验记录，并从备份恢复。",
)


@cache
def _adapter() -> TypeAdapter[Quantities]:
    return TypeAdapter(Quantities)


def encode(quantities: Quantities) -> bytes:
    """Quantities as they are stored: JSON without the defaults, in zlib's format."""
    return zlib.compress(_adapter().dump_json(quantities, exclude_defaults=True))


@lru_cache(maxsize=128)
def decode(content: bytes) -> Quantities:
    """The quantities that were stored. They are shared between callers."""
    return _adapter().validate_json(zlib.decompress(content))


def add(
    repository: Repository,
    quantities: Quantities,
    *,
    actor: str,
    person: str,
    note: str | None,
    checked: str | None = None,
) -> int:
    """Record that a statement is issued today, and return the change's number."""
    detail = {
        "sites": [site.site for site in quantities.sites],
        "number": quantities.number,
        "from": str(quantities.start),
        "to": str(quantities.end),
        "date": str(repository.clock().today()),
        "person": person,
    } | ({"checked": checked} if checked else {})
    return repository.add_change(actor, ACTION, detail, reason=note, file=Upload("", encode(quantities)))


def read(repository: Repository, change: Change) -> Statement:
    """The statement that a change issued."""
    detail, file = change.detail, repository.original(change.id)
    try:
        quantities = decode(file.content if file else b"")
    except (ValueError, zlib.error) as error:
        raise Refusal(_UNREADABLE.format(number=detail["number"])) from error
    return Statement(
        quantities,
        sites=tuple(detail["sites"]),
        change=change.id,
        date=dt.date.fromisoformat(detail["date"]),
        person=detail["person"],
        note=change.reason,
        withdrawn_by=change.undone_by,
        checked=detail.get("checked"),
    )


def standing(repository: Repository) -> list[Statement]:
    """The statements that have not been withdrawn, oldest first."""
    return [read(repository, change) for change in repository.changes(ACTION) if change.undone_by is None]
