"""Keeps the latest assessment of each site, for as long as its project has not changed."""

import datetime as dt
import threading

from data.store import Store
from qc.assessment import Assessment
from schemas.settings import Settings

_MOST_SITES = 32
_cache: dict[tuple[str, str], tuple[tuple[int, int, dt.date], Assessment]] = {}
_lock = threading.Lock()


def assess(store: Store, site: str | None, *, every: bool = False) -> list[Assessment]:
    """One site's assessment or, with `every` and no `site`, those of all sites as they stood at one moment."""
    with _lock, store.read() as book:
        settings = book.settings() or Settings(name="?")
        # The file's time tells a restored or rebuilt project from the one that had the same change number.
        stamp = book.head(), store.path.stat().st_mtime_ns, dt.date.today()
        found = []
        for chosen in settings.sites if every and site is None and settings.sites else [settings.site(site)]:
            key = str(store.path), chosen.id
            entry = _cache.pop(key, None)
            _cache[key] = entry if entry and entry[0] == stamp else (stamp, Assessment(book.records(chosen)))
            found.append(_cache[key][1])
            while len(_cache) > _MOST_SITES:
                del _cache[next(iter(_cache))]
        return found
