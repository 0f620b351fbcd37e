"""Says which changes of the journal bear on a site."""

from itertools import product

from data.db.repository import Repository
from schemas.names import loose_batch_key
from schemas.records.kinds import BATCH_KINDS, KINDS
from schemas.results.imports import Change
from schemas.settings.site import Site

_ACTIONS_WITHOUT_RECORDS = (
    "dossier",
    "statement",
    "strength_reduction",
    "sign",
    "account",
    "request",
    "approved",
    "declined",
)
_IN_NO_DOSSIER = ("time_zone", "planned_finish")
_IMPORT_EFFECTS = ("added", "revised", "filled", "questions", "reads", "dismisses")


def touches(change: Change, site: Site) -> bool:
    """Whether a change to the site, or to the one that has its trial, can alter what its documents say of the work."""
    sites = {site.id, site.process.trial_site or site.id}
    if change.action == "configure":
        of_project = [key for key in change.detail["differences"] if "." not in key and key not in _IN_NO_DOSSIER]
        return bool(of_project) or any(map(change.concerns, sites))
    if change.action == "import" and not any(map(change.detail.get, _IMPORT_EFFECTS)):
        return False
    return change.detail.get("of", change.action) not in _ACTIONS_WITHOUT_RECORDS and any(map(change.concerns, sites))


def is_of_batches(change: Change) -> bool:
    """Whether a change holds records of material batches, which other sites' logs may name."""
    return not set(change.detail.get("kinds", ())).isdisjoint(BATCH_KINDS)


def changes_since(repository: Repository, site: Site, change: int) -> tuple[int, ...]:
    """The later changes to the site, and to other sites' records of the batches that its logs name."""
    later = repository.changes(after=change)
    of_batches = set[int]()
    if any(map(is_of_batches, later)):
        batch_names = " ".join(
            loose_batch_key(name)
            for column in ("sleeve_batch", "stone_batch")
            for name in repository.names(site.id, column)
        )
        for supplier, kind in product(repository.suppliers_of(site.id), BATCH_KINDS):
            rows = repository.ledger(KINDS[kind], supplier).history
            rows = rows[[loose_batch_key(batch) in batch_names for batch in rows["batch"]]] if len(rows) else rows
            of_batches |= {*rows["change_id"], *rows["undone_by"]}
    return tuple(each.id for each in later if touches(each, site) or each.id in of_batches)
