"""Every rule that a finding can name, whether construction or monitoring raises it."""

from collections.abc import Iterable

from monitoring.rules import RULES as MONITORING_RULES
from qc.acceptance.items import ITEMS
from qc.standards.registry import RULES as CONSTRUCTION_RULES
from schemas.results.findings import Finding, Rule
from schemas.wording.text import Text, listing

RULES: dict[str, Rule] = CONSTRUCTION_RULES | MONITORING_RULES
"""Each rule by its id."""
REMEDIABLE: dict[str, Text] = {
    **{rule.id: rule.title for rule in RULES.values() if rule.remediable},
    **{item.id: item.title for item in ITEMS.values()},
}
"""The title of each rule and acceptance item that a remedy may name, by its id."""


def rule_choices(ids: Iterable[str]) -> Text:
    """The ids that a command would accept, each with the name by which the pages and papers know it."""
    text = Text("{id} ({title})", "{id}（{title}）")
    return listing(text.format(id=each, title=REMEDIABLE.get(each) or RULES[each].title) for each in ids)


def topic_of(finding: Finding) -> str:
    """The topic of a finding's rule. A failed test names an acceptance item instead, and belongs to "inspections"."""
    return RULES[finding.rule].topic if finding.rule in RULES else "inspections"


def is_of_monitoring(rule: str) -> bool:
    """Whether it is monitoring that raises the rule with this id."""
    return rule in MONITORING_RULES
