"""Works out what a remedy of storage format 0001 covers, since it was stored without saying."""

from dataclasses import replace

from qc.acceptance.items import breaches_of
from qc.engine.limits import LimitEvaluation, LimitRule
from qc.engine.piles import Piles
from qc.standards.registry import STANDARDS
from schemas.records.ledger import Remedy
from schemas.results.breaches import Breach


def _covered(piles: Piles, change: str, rule_id: str) -> dict[str, list[Breach]] | None:
    records, number = piles.records, int(change)
    site = records.settings_at(number)
    rule, item = STANDARDS[site.standard].rules.get(rule_id), STANDARDS[site.standard].items.get(rule_id)
    if not isinstance(rule, LimitRule) and (item is None or item.id == "cushion"):
        return None
    named = [remedy.subject for remedy in records.remedies if remedy.change == number]
    schedule = records.ledgers["piles"].history
    # A replacement takes its design from the pile that it replaces.
    named += schedule["replaces"][schedule["pile"].isin(named)].dropna().tolist()
    then = Piles(replace(records.before(dict.fromkeys(named, number)), site=site))
    if isinstance(rule, LimitRule):
        return {then.name_list[pile]: own for pile, own in LimitEvaluation(rule, then).breaches().items()}
    found: dict[str, list[Breach]] = {}
    for result in item.results(then) if item else ():
        found.setdefault(result.subject, []).extend(breaches_of(result))
    return found


def covered_then(piles: Piles, remedy: Remedy) -> list[Breach] | None:
    """What the pile's records broke when the remedy was made; None unless its rule is a limit on a pile or a test of one."""
    found = piles.once(_covered, str(remedy.change), remedy.rule)
    return None if found is None else found.get(remedy.subject, [])
