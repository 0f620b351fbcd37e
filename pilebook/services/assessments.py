"""Loads a site's records, and builds the assessments of its construction and its monitoring from them."""

import datetime as dt
from collections.abc import Collection
from dataclasses import replace

from data.db.ledgers import empty
from data.db.repository import Repository
from data.db.store import Store
from monitoring.assessment import MonitoringAssessment
from pilebook.services.cache import cached
from qc.assessment import Assessment
from qc.engine.pile_spans import lot_span, pile_spans
from qc.engine.piles import Piles
from qc.engine.scope import Scope
from schemas.records.construction_kinds import RIG_LOG, RIG_TRACE
from schemas.records.kinds import CONSTRUCTION_KINDS, KINDS
from schemas.records.ledger import SiteRecords
from schemas.records.monitoring_kinds import FILL, POINT_EVENTS, POINTS, READINGS
from schemas.results.quality import Trial
from schemas.results.reaches import Span
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.wording.text import Text

PLACING = frozenset({"piles", "centreline"})
"""The kinds of record that say where piles are, beside their logs."""
_LOG_TIMES = replace(
    RIG_LOG, columns=tuple(RIG_LOG[name] for name in ("site", *RIG_LOG.key, "start", "end")), checks=(), ranged=()
)
"""What monitoring reads of the rig log."""


def load_monitoring(repository: Repository, site: Site, points: Collection[str] | None = None) -> MonitoringAssessment:
    """A site's monitoring. With `points`, the readings of the others may be left out."""
    records = repository.records(site, (POINTS, FILL, POINT_EVENTS))
    readings = repository.ledger(READINGS, site.id, points)
    piling = {RIG_LOG.name: repository.ledger(_LOG_TIMES, site.id), RIG_TRACE.name: repository.trace_openings(site.id)}
    ledgers = {**records.ledgers, READINGS.name: readings, **piling}
    questions = tuple(question for question in repository.questions() if site.id in question.sites)
    records = replace(
        records, ledgers=ledgers, questions=questions, clock=repository.clock(), imported_at=repository.import_times()
    )
    steps = repository.steps(site.id)
    spans = load_pile_spans(repository, records) if any(step.stretch for step in steps) else None
    return MonitoringAssessment(records, repository.alarms(site.id), steps, pile_spans=spans)


def is_narrowed(repository: Repository, site: str) -> bool:
    """Whether any hold of a site has been narrowed, so that the places of its piles bear on its monitoring."""
    return any(step.stretch for step in repository.steps(site))


def load_pile_spans(repository: Repository, records: SiteRecords) -> dict[str, Span]:
    """Where the piles are of the site whose monitoring `records` these are."""
    placing = {name: repository.ledger(KINDS[name], records.site.id) for name in (*PLACING, RIG_LOG.name)}
    return pile_spans(Piles(replace(records, ledgers={**records.ledgers, **placing, "lifts": empty("lifts")})))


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
    """The monitoring of one site or, with `every` and no `site`, of each. `as_of` leaves out later records."""
    assessments = cached(store, site, every=every, name="monitoring", work=load_monitoring)
    return [each.at(as_of) for each in assessments]


def assess_uncached(repository: Repository, site: Site) -> Assessment:
    """A site's construction as one transaction sees it, without its holds."""
    host = site.process.trial_site

    def host_trial() -> Trial:
        settings = repository.settings() or Settings(name="?")
        return assess_uncached(repository, settings.site(host)).trial

    return Assessment(repository.records(site, CONSTRUCTION_KINDS), borrowed=host_trial if host else None)


def _against_lot(monitoring: MonitoringAssessment, scope: Scope) -> list[Text]:
    """What monitoring has against one lot."""
    return monitoring.against_acceptance() and monitoring.against_acceptance(lot_span(scope), scope.concerned_by_pile)


def _rows(assessment: Assessment) -> int:
    return sum(len(ledger.history) for ledger in assessment.records.ledgers.values())


def assess(store: Store, site: str | None, *, every: bool = False) -> list[Assessment]:
    """The construction of one site or, with `every` and no `site`, of each, judged together with its holds."""

    def work(repository: Repository, chosen: Site) -> Assessment:
        # Readings are loaded only for a verdict, and only where there can be a hold.
        can_be_on_hold = may_be_held(repository, chosen.id)
        return Assessment(
            repository.records(chosen, CONSTRUCTION_KINDS),
            holds=lambda: assess_monitoring(store, chosen.id)[0].against_acceptance() if can_be_on_hold else [],
            borrowed=(lambda: assess(store, chosen.process.trial_site)[0].trial) if chosen.process.trial_site else None,
            breaches=lambda: assess_monitoring(store, chosen.id)[0].breaches if can_be_on_hold else [],
            lot_holds=lambda scope: _against_lot(assess_monitoring(store, chosen.id)[0], scope),
        )

    return cached(store, site, every=every, name="assessment", work=work, rows=_rows)
