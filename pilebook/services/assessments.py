"""Keeps what has been worked out about each site, until a change touches that site."""

import datetime as dt
import threading
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import product
from typing import Any, TypeVar

from data.db.repository import Repository
from data.db.store import Store
from monitoring.assessment import MonitoringAssessment
from qc.assessment import Assessment
from schemas.names import loose_batch_key
from schemas.records.construction_kinds import RIG_LOG, RIG_TRACE
from schemas.records.kinds import BATCH_KINDS, CONSTRUCTION_KINDS, KINDS
from schemas.records.monitoring_kinds import FILL, POINT_EVENTS, POINTS, READINGS
from schemas.results.imports import Change
from schemas.results.journal import JournalPosition
from schemas.settings.project import Settings, Site

T = TypeVar("T")
_MOST_PROJECTS = 2
_cache: dict[str, dict[tuple[str, str], tuple[JournalPosition, object, Any]]] = {}
_lock = threading.RLock()
_NO_RECORD = ("dossier", "sign", "account", "request", "approved", "declined")
_WITH_EFFECT = ("added", "revised", "filled", "questions", "reads", "dismisses")


def _touches(change: Change, site: Site) -> bool:
    """Whether a change to the site, or to the one that has its trial, can alter what its documents say of the work."""
    sites = {site.id, site.process.trial_site or site.id}
    if change.action == "configure":
        of_project = [key for key in change.detail["differences"] if "." not in key and key != "time_zone"]
        return bool(of_project) or any(map(change.concerns, sites))
    if change.action == "import" and not any(map(change.detail.get, _WITH_EFFECT)):
        return False
    return change.detail.get("of", change.action) not in _NO_RECORD and any(map(change.concerns, sites))


def _is_of_batches(change: Change) -> bool:
    return not set(change.detail.get("kinds", ())).isdisjoint(BATCH_KINDS)


def changes_since(repository: Repository, site: Site, change: int) -> tuple[int, ...]:
    """The later changes to the site, and to other sites' records of the batches that its logs name."""
    later, of_batches = repository.changes(after=change), set[int]()
    if any(map(_is_of_batches, later)):
        named = " ".join(
            loose_batch_key(name)
            for column in ("sleeve_batch", "stone_batch")
            for name in repository.names(site.id, column)
        )
        for other, kind in product(repository.suppliers_of(site.id), BATCH_KINDS):
            rows = repository.ledger(KINDS[kind], other).history
            rows = rows[[loose_batch_key(batch) in named for batch in rows["batch"]]] if len(rows) else rows
            of_batches |= {*rows["change_id"], *rows["undone_by"]}
    return tuple(each.id for each in later if _touches(each, site) or each.id in of_batches)


def _still_holds(repository: Repository, site: Site, position: JournalPosition) -> bool:
    """Whether a result from that state of the journal is still right. The mark tells a restored or rebuilt project apart.

    Another site reaches this one through an answer that holds on every site, and through a batch or the design that judges it.
    """
    later = repository.changes(after=position.change)
    if repository.position(position.change) != position or any(
        _touches(c, site) or c.detail.get("of", c.action) == "answer" for c in later
    ):
        return False
    return not any(_is_of_batches(c) or c.action == "configure" for c in later) or not repository.suppliers_of(site.id)


def cached(store: Store, site: str | None, every: bool, what: str, work: Callable[[Repository, Site], T]) -> list[T]:
    """One site's result or, with `every` and no `site`, those of all sites as they stood at one moment."""
    with _lock, store.read() as repository:
        settings, head = repository.settings() or Settings(name="?"), repository.position()
        beside = settings.clock, settings.clock.today(), [fault.key for fault in repository.damage]
        found: list[Any] = []
        _cache[store.database.shown] = held = _cache.pop(store.database.shown, {})
        if len(_cache) > _MOST_PROJECTS:
            del _cache[next(iter(_cache))]
        for chosen in settings.sites if every and site is None and settings.sites else [settings.site(site)]:
            position, then, result = held.get((chosen.id, what), (head, None, None))
            if then != beside or (position != head and not _still_holds(repository, chosen, position)):
                result = work(repository, chosen)
            held[chosen.id, what] = head, beside, result
            found.append(result)
        return found


def load_monitoring(repository: Repository, site: Site, points: Collection[str] | None = None) -> MonitoringAssessment:
    """A site's monitoring. With `points`, the readings of the others may be left out."""
    records = repository.records(site, (POINTS, FILL, POINT_EVENTS))
    readings = repository.ledger(READINGS, site.id, points)
    piling = {RIG_LOG.name: repository.ledger(RIG_LOG, site.id), RIG_TRACE.name: repository.trace_openings(site.id)}
    ledgers = {**records.ledgers, READINGS.name: readings, **piling}
    questions = tuple(question for question in repository.questions() if site.id in question.sites)
    records = replace(
        records, ledgers=ledgers, questions=questions, clock=repository.clock(), imported_at=repository.import_times()
    )
    return MonitoringAssessment(records, repository.alarms(site.id), repository.steps(site.id))


def may_be_held(repository: Repository, site: str) -> bool:
    """Whether a site can be on hold. Each import stores its alarms, but format 0001 rated readings more leniently."""
    return bool(repository.alarms(site)) or (
        repository.holds(READINGS, site)
        and any(
            "how" not in change.detail and READINGS.name in change.detail["kinds"] and change.concerns(site)
            for change in repository.changes("import")
        )
    )


def assess_monitoring(
    store: Store, site: str | None, *, every: bool = False, as_of: dt.datetime | None = None
) -> list[MonitoringAssessment]:
    return [each.at(as_of) for each in cached(store, site, every, "watch", load_monitoring)]


def assess_uncached(repository: Repository, site: Site) -> Assessment:
    """A site's construction as one transaction sees it, without its holds."""
    host = site.process.trial_site
    borrowed = (
        (lambda: assess_uncached(repository, (repository.settings() or Settings(name="?")).site(host)).trial)
        if host
        else None
    )
    return Assessment(repository.records(site, CONSTRUCTION_KINDS), borrowed=borrowed)


def assess(store: Store, site: str | None, *, every: bool = False) -> list[Assessment]:
    def work(repository: Repository, chosen: Site) -> Assessment:
        # Readings are loaded only for a verdict, and only where there can be a hold.
        held = may_be_held(repository, chosen.id)
        return Assessment(
            repository.records(chosen, CONSTRUCTION_KINDS),
            lambda: assess_monitoring(store, chosen.id)[0].against_acceptance() if held else [],
            (lambda: assess(store, chosen.process.trial_site)[0].trial) if chosen.process.trial_site else None,
            lambda: assess_monitoring(store, chosen.id)[0].breaches if held else [],
        )

    return cached(store, site, every, "assessment", work)
