"""Works out what a remedy of storage format 0001 covers, since it was stored without saying."""

from dataclasses import replace

from qc.acceptance.items import breaches_of
from qc.engine.caching import cached_per_site
from qc.engine.limits import LimitEvaluation, LimitRule
from qc.engine.piles import Piles
from qc.standards.registry import STANDARDS
from schemas.records.ledger import Remedy, SiteRecords
from schemas.results.breaches import Breach


def _piles_before(records: SiteRecords, change: int) -> Piles:
    """The piles that a change remedied, with the records and settings that they had just before it."""
    names = [remedy.subject for remedy in records.remedies if remedy.change == change]
    schedule = records.ledgers["piles"].history
    # A replacement takes its design from the pile that it replaces.
    names += schedule["replaces"][schedule["pile"].isin(names)].dropna().tolist()
    return Piles(replace(records.before(dict.fromkeys(names, change)), site=records.settings_at(change)))


@cached_per_site
def _breaches_before(piles: Piles, change: str, rule_id: str) -> dict[str, list[Breach]] | None:
    """What each pile that a change remedied then had against a rule or an item; None if that cannot be worked out."""
    standard = STANDARDS[piles.records.settings_at(int(change)).standard]
    rule, item = standard.rules.get(rule_id), standard.items.get(rule_id)
    if isinstance(rule, LimitRule):
        earlier = _piles_before(piles.records, int(change))
        return {earlier.name_list[place]: own for place, own in LimitEvaluation(rule, earlier).breaches().items()}
    if item is None or item.id == "cushion":
        return None
    breaches: dict[str, list[Breach]] = {}
    for result in item.results(_piles_before(piles.records, int(change))):
        breaches.setdefault(result.subject, []).extend(breaches_of(result))
    return breaches


def covered_when_made(piles: Piles, remedy: Remedy) -> list[Breach] | None:
    """What the pile's records broke when the remedy was made; None unless its rule is a limit on a pile or a test of one."""
    breaches = _breaches_before(piles, str(remedy.change), remedy.rule)
    return None if breaches is None else breaches.get(remedy.subject, [])
