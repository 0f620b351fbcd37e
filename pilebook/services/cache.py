"""Remembers what has been worked out about each site, so that pages open quickly. It alters no result."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from data.db.repository import Repository
from data.db.store import Store
from pilebook.services.site_changes import is_of_batches, touches
from schemas.results.journal import JournalPosition
from schemas.settings.project import Settings
from schemas.settings.site import Site

T = TypeVar("T")
_MOST_PROJECTS = 2


class _Entry(NamedTuple):
    """A result, the journal's head when it was last known to be right, and what it rests on outside the journal."""

    position: JournalPosition
    conditions: object
    result: Any


_cache: dict[str, dict[tuple[str, str], _Entry]] = {}
"""By project, with the one used last at the end; then by site and by the result's name."""

_lock = threading.RLock()


def _still_holds(repository: Repository, site: Site, position: JournalPosition, strict: bool) -> bool:
    """Whether a result from that state of the journal is still right.

    Another site reaches this one through an answer that holds on every site, and through a batch or the design that
    judges it. A `strict` result outlasts nothing but other sites' imports.
    """
    if repository.position(position.change) != position:  # The project was restored or rebuilt.
        return False
    later = repository.changes(after=position.change)
    if strict and any(change.action not in ("import", "alarm") or change.concerns(site.id) for change in later):
        return False
    if any(touches(change, site) or change.detail.get("of", change.action) == "answer" for change in later):
        return False
    if any(is_of_batches(change) or change.action == "configure" for change in later):
        return not repository.suppliers_of(site.id)
    return True


def _entries_of(store: Store) -> dict[tuple[str, str], _Entry]:
    """One project's entries. Those of the project that was used longest ago are dropped to make room."""
    entries = _cache[store.database.shown] = _cache.pop(store.database.shown, {})
    if len(_cache) > _MOST_PROJECTS:
        del _cache[next(iter(_cache))]
    return entries


def cached(
    store: Store,
    site: str | None,
    *,
    every: bool,
    name: str,
    work: Callable[[Repository, Site], T],
    strict: bool = False,
) -> list[T]:
    """What `work` gives for one site or, with `every` and no `site`, for all sites as they stood at one moment.

    A result is remembered under `name` and shared between callers, so it must not be changed. It is worked out again
    when a change touches its site, or when the day, the time zone or the damage on record is different.
    """
    with _lock, store.read() as repository:
        settings = repository.settings() or Settings(name="?")
        head = repository.position()
        conditions = settings.clock, settings.clock.today(), [fault.key for fault in repository.damage]
        entries = _entries_of(store)
        sites = settings.sites if every and site is None and settings.sites else [settings.site(site)]
        results: list[T] = []
        for chosen in sites:
            entry = entries.get((chosen.id, name))
            if (
                entry
                and entry.conditions == conditions
                and (entry.position == head or _still_holds(repository, chosen, entry.position, strict))
            ):
                result = entry.result
            else:
                result = work(repository, chosen)
            entries[chosen.id, name] = _Entry(head, conditions, result)
            results.append(result)
        return results


def site_memos(store: Store, site: str | None = None) -> dict[str, dict[str, Any]]:
    """For one site or for each, by its id, a place to keep what is slow to work out. It is emptied by a change or a new day.

    Unlike the work of `cached`, filling it keeps no other caller waiting.
    """
    return dict(cached(store, site, every=True, name="memos", work=lambda _, each: (each.id, {}), strict=True))
