"""Remembers what has been worked out about each site, so that pages open quickly. It alters no result."""

import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from data.db.repository import Repository
from data.db.store import Store
from pilebook.services.site_changes import is_of_batches, touches
from schemas.results.imports import Change
from schemas.results.journal import JournalPosition
from schemas.settings.project import Settings
from schemas.settings.site import Site

T = TypeVar("T")
_MOST_PROJECTS = 2
MOST_ROWS = 130_000
"""How many records the large results of one project may rest on: those of about ten sites of 5,000 piles."""
_FEWEST_LARGE = 3
"""So many large results stay whatever their size, so that a site and the one that has its trial never displace each other."""
_TOGETHER_S = 600
"""Large results that were asked for together all stay this long, since the next click is likely to need them all again."""


class _Entry(NamedTuple):
    """A result, the journal's head when it was last known to be right, and what it rests on outside the journal.

    A large result has its number of `rows`, and is not dropped before the monotonic time `needed_until`.
    """

    position: JournalPosition
    conditions: object
    result: Any
    rows: int
    needed_until: float


_cache: dict[str, dict[tuple[str, str], _Entry]] = {}
"""By project, and then by site and the result's name. At both levels, the one used last is at the end."""

_lock = threading.RLock()


def _is_elsewhere(change: Change, site: Site) -> bool:
    """Whether a change is known to be about other sites alone."""
    is_of_sites = change.action in ("import", "alarm") or change.detail.get("sites")
    return bool(is_of_sites) and not any(map(change.concerns, (*site.ids, site.process.trial_site or site.id)))


def _still_holds(repository: Repository, site: Site, position: JournalPosition, strict: bool) -> bool:
    """Whether a result from that state of the journal is still right.

    Another site reaches this one through an answer that holds on every site, and through a batch or the design that
    judges it. A `strict` result outlasts nothing but changes to other sites.
    """
    if repository.position(position.change) != position:  # The project was restored or rebuilt.
        return False
    later = repository.changes(after=position.change)
    if strict and not all(_is_elsewhere(change, site) for change in later):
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


def _make_room(entries: dict[tuple[str, str], _Entry]) -> None:
    """Drops the large results that were used longest ago, until the others are within `MOST_ROWS`."""
    large = [(key, entry) for key, entry in entries.items() if entry.rows and entry.needed_until <= time.monotonic()]
    rows = sum(entry.rows for _, entry in large)
    for key, entry in large[:-_FEWEST_LARGE]:
        if rows > MOST_ROWS:
            del entries[key]
            rows -= entry.rows


def cached(
    store: Store,
    site: str | None,
    *,
    every: bool,
    name: str,
    work: Callable[[Repository, Site], T],
    strict: bool = False,
    rows: Callable[[T], int] = lambda _: 0,
) -> list[T]:
    """What `work` gives for one site or, with `every` and no `site`, for all sites as they stood at one moment.

    A result is remembered under `name` and shared between callers, so it must not be changed. It is worked out again
    when a change touches its site, or when the day, the time zone or the damage on record is different.
    A result that is large gives its number of `rows`, and may be forgotten to make room.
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
            needed_until = time.monotonic() + _TOGETHER_S if len(sites) > 1 else entry.needed_until if entry else 0
            entries.pop((chosen.id, name), None)
            entries[chosen.id, name] = _Entry(head, conditions, result, rows(result), needed_until)
            results.append(result)
        _make_room(entries)
        return results


def site_memos(store: Store, site: str | None = None) -> dict[str, dict[str, Any]]:
    """For one site or for each, by its id, a place to keep what is slow to work out. It is emptied by a change or a new day.

    Unlike the work of `cached`, filling it keeps no other caller waiting.
    """
    return dict(cached(store, site, every=True, name="memos", work=lambda _, each: (each.id, {}), strict=True))


def site_by_site(store: Store, site: str | None, *, name: str, work: Callable[[str], T]) -> list[T]:
    """What `work` gives for the id of one site or of each, kept in their `site_memos` under `name`.

    It is for a small result of a large assessment, so that going over all the sites needs only one in memory at a time.
    """
    results: list[T] = []
    for each, memo in site_memos(store, site).items():
        if name not in memo:
            memo[name] = work(each)
        results.append(memo[name])
    return results
