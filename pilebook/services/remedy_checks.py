"""Checks that a remedy may name its rule, and finds what it covers."""

from dataclasses import replace

from data.db.repository import Repository
from pilebook.rules import REMEDIABLE, is_of_monitoring, rule_choices
from pilebook.services.assessments import assess_uncached
from pilebook.services.subjects import monitoring_findings
from qc.acceptance.items import ITEMS
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.records.ledger import Remedy
from schemas.results.breaches import Breach
from schemas.settings.site import Site
from schemas.wording.text import Text


def check_rule(rule: str, concession: bool) -> None:
    """Refuse a rule that no remedy can name, and a concession of a key item (5.4.4)."""
    if rule not in REMEDIABLE:
        text = Text("A remedy cannot name “{rule}”. Use one of: {known}.", "处理记录不能针对“{rule}”。可选：{known}。")
        raise Refusal(text.format(rule=rule, known=rule_choices(REMEDIABLE)))
    if concession and rule in ITEMS and ITEMS[rule].key:
        text = Text(
            "{title} is a key item (5.4.4) and cannot be conceded. Treat the pile and test it again.",
            "{title}为主控项目（5.4.4），不能让步接收。请处理后复检。",
        )
        raise Refusal(text.format(title=ITEMS[rule].title))


def with_breaches(repository: Repository, site: Site, remedies: list[Remedy]) -> list[Remedy]:
    """The remedies, each covering what its subject now has against its rule."""
    found: dict[str, dict[str, list[Breach]]] = {}
    assessment = assess_uncached(repository, site)
    for rule in {remedy.rule for remedy in remedies}:
        if is_of_monitoring(rule):
            found[rule] = {}
            for finding in monitoring_findings(repository, site, rule):
                found[rule].setdefault(name_key(finding.subject), []).extend(finding.breaches)
        else:
            found[rule] = assessment.breaches(rule)
    return [replace(each, covers=tuple(found[each.rule].get(name_key(each.subject), ()))) for each in remedies]
