"""Gathers all that a verdict on one site rests on."""

from collections.abc import Iterable
from dataclasses import replace

from sqlmodel import Session

from data.db import decisions, history, ledgers, settings_versions, stage_decisions, stored_names
from schemas.names import name_key
from schemas.records.columns import Kind
from schemas.records.construction_kinds import RIG_LOG
from schemas.records.kinds import BATCH_KINDS, KINDS
from schemas.records.ledger import SiteRecords
from schemas.results.journal import Fault
from schemas.settings.project import PARTIES, Settings
from schemas.settings.site import Site


def read(session: Session, site: Site, kinds: Iterable[Kind], *, damage: tuple[Fault, ...]) -> SiteRecords:
    """A site's records of these kinds, with its decisions, documents and earlier settings."""
    records = SiteRecords(
        site=site,
        ledgers={kind.name: ledgers.ledger(session.connection(), kind, site.id) for kind in kinds},
        remedies=decisions.remedies(session, site.id),
        attachments=decisions.attachments(session, site.id),
        earlier=settings_versions.earlier(session, site.id),
        today=settings_versions.clock(session).today(),
        picks=decisions.picks(session, site.id),
        confirmations=decisions.confirmations(session, site),
        defects=decisions.defects(session, site.id),
        answers=decisions.answers(session, site.id),
        lot_steps=decisions.lot_steps(session, site.id),
        stage_decisions=stage_decisions.read(session, site.id),
        damage=damage,
    )
    return _with_construction_context(session, records) if RIG_LOG.name in records.ledgers else records


def _batch_records(session: Session, site: Site) -> SiteRecords:
    """A site's records of batches, and no others."""
    batches = {name: ledgers.ledger(session.connection(), KINDS[name], site.id) for name in BATCH_KINDS}
    return SiteRecords(site, {name: ledgers.empty(name) for name in KINDS} | batches)


def _with_construction_context(session: Session, records: SiteRecords) -> SiteRecords:
    """Adds what the verdict on construction also needs: the imports' questions, other sites' batches, and who is who."""
    site, settings = records.site.id, settings_versions.current(session) or Settings(name="?")
    site_ids = {each.id for each in settings.sites}
    suppliers = (other for other in stored_names.suppliers_of(session.connection(), site) if other in site_ids)
    return replace(
        records,
        questions=tuple(question for question in history.questions(session) if site in question.sites),
        elsewhere=tuple(_batch_records(session, settings.site(other)) for other in suppliers),
        parties={name_key(firm): role for role in PARTIES if (firm := getattr(settings, role))},
        uploaders=history.import_roles(session),
    )
