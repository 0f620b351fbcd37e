"""The names of the files that tables download as. Each says what the page was showing: its site, its lot and its filters."""

from contextvars import ContextVar

_SHOWING: ContextVar[tuple[str, ...]] = ContextVar("showing", default=())


def start_afresh() -> None:
    """Forgets what the last page was showing."""
    _SHOWING.set(())


def narrow_to(*parts: str | None) -> None:
    """Adds to the names of the files that the rest of the page offers."""
    _SHOWING.set((*_SHOWING.get(), *filter(None, parts)))


def table_file(table_name: str, whole: str = "") -> str:
    """The name for a table's workbook. `whole` names what it is of, where the page is narrowed to nothing."""
    return " ".join(filter(None, (*(_SHOWING.get() or (whole,)), table_name))) + ".xlsx"
