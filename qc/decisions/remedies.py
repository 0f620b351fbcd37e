"""What decisions do: remedies and answers close findings, and a treatment restarts its pile's wait."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from qc.acceptance.items import ITEMS
from qc.decisions.legacy_remedies import covered_when_made
from qc.engine.piles import Piles
from qc.rules.construction import BAD_SLEEVE
from qc.standards.registry import RULES
from schemas.names import name_key
from schemas.records.ledger import Remedy
from schemas.results.breaches import Breach, covers
from schemas.results.doubts import PROJECT_WIDE, Answer
from schemas.results.findings import Finding
from schemas.results.shared_rules import PILING_DURING_HOLD
from schemas.wording.text import Text, listing

# A bad sleeve is both a finding and a failed result, and one remedy answers both.
_ITEM_OF_RULE = {BAD_SLEEVE.id: "sleeve"}
_RESTARTS_WAIT = {
    *(rule.id for rule in (*RULES.values(), PILING_DURING_HOLD) if rule.restarts_wait),
    *(item for item in ITEMS if item != "cushion"),
}
"""The rules and acceptance items whose remedies are work on a pile."""


def same_rule(one: str, other: str) -> bool:
    """Whether a remedy for one rule or item is a remedy for the other.

    >>> same_rule("inspection.sleeve", "sleeve"), same_rule("log.depth", "length")
    (True, False)
    """
    return _ITEM_OF_RULE.get(one, one) == _ITEM_OF_RULE.get(other, other)


def is_work_on_a_pile(remedy: Remedy) -> bool:
    """Whether something was done to a pile, under whichever rule. A batch or a rig may have the same name as a pile."""
    return not remedy.concession and remedy.rule in _RESTARTS_WAIT


def _answer_key(rule: str, subject: str) -> tuple[str, str]:
    """What an answer is looked up by.

    A question about a file is the same in the next file, and damage the same on the next site, so they have no subject.
    """
    if rule in PROJECT_WIDE or (rule in RULES and RULES[rule].of == "file"):
        return rule, ""
    return rule, subject


class Remedies:
    """A site's remedies and answers, by subject."""

    def __init__(self, piles: Piles) -> None:
        self._piles = piles
        self._by_subject: dict[str, list[Remedy]] = {}
        for remedy in sorted(piles.records.remedies, key=lambda remedy: remedy.date):
            self._by_subject.setdefault(remedy.subject, []).append(remedy)
        self._spellings = {name_key(subject): subject for subject in self._by_subject}
        self._answers: dict[tuple[str, str], list[Answer]] = {}
        for answer in piles.records.answers:
            self._answers.setdefault(_answer_key(answer.rule, answer.subject), []).append(answer)

    def of(self, subject: str, rule: str) -> list[Remedy]:
        """The remedies that name this subject and rule, oldest first."""
        return [remedy for remedy in self._by_subject.get(subject, ()) if same_rule(remedy.rule, rule)]

    def treatments(self, subject: str, before: float = math.inf) -> list[dt.date]:
        """The days on which work was done to the pile, each of which restarts its wait, as recorded `before` a change."""
        remedies = self._by_subject.get(subject, ())
        return [remedy.date for remedy in remedies if is_work_on_a_pile(remedy) and remedy.change < before]

    def answers_for(self, remedy: Remedy, breaches: Iterable[Breach], recorded: int) -> bool:
        """Whether a remedy covers these breaches, whose values were `recorded` by that change.

        Where nothing tells what the remedy was for, it covers whatever was on record before it.
        """
        covered = covered_when_made(self._piles, remedy) if remedy.covers is None else remedy.covers
        return remedy.change > recorded if covered is None else covers(covered, breaches)

    def withdrawn(self, pile: str) -> Text | None:
        """Why a pile has stopped mattering: it is cancelled, and a replacement or a change notice answers for it.

        None for a pile that still matters.
        """
        piles, place = self._piles, self._piles.position.get(pile)
        if place is None or not piles.cancelled[place]:
            return None
        if others := piles.replacements.get(pile):
            text = Text("The pile is cancelled, and replaced by {others}.", "该桩已取消，由 {others} 替代。")
            return text.format(others=listing(others))
        notice = piles.planned("change_ref").iloc[place]
        text = Text("The pile is cancelled by change {notice}.", "该桩已按变更 {notice} 取消。")
        return text.format(notice=notice) if pd.notna(notice) else None

    def _day_of_fault(self, finding: Finding) -> dt.date | None:
        """The day of the check that found it, or else the day on which its pile was built."""
        if finding.day is not None or finding.of != "pile" or finding.subject not in self._piles.position:
            return finding.day
        built = self._piles.finished.iloc[self._piles.position[finding.subject]]
        return built.date() if pd.notna(built) else None

    def _remedy(self, finding: Finding) -> Remedy | None:
        """The first remedy that names its subject and rule, is dated no earlier than the fault, and covers all of it."""
        subject = self._spellings.get(name_key(finding.subject)) if finding.of in ("batch", "rig") else finding.subject
        if subject not in self._by_subject:
            return None
        since = self._day_of_fault(finding)
        has_value = finding.status != "missing" or finding.doubt
        recorded = finding.source.change if finding.source and has_value else 0
        for remedy in self.of(subject, finding.rule):
            if (since is None or remedy.date >= since) and self.answers_for(remedy, finding.breaches, recorded):
                return remedy
        return None

    def _answer(self, finding: Finding) -> Text | None:
        """The words of the first supervisor's answer that covers all of the finding."""
        for answer in self._answers.get(_answer_key(finding.rule, finding.subject), ()):
            if covers(answer.covers, finding.breaches):
                return answer.message
        return None

    def close(self, finding: Finding) -> Finding:
        """The finding, closed by a remedy or an answer that covers it, or by the withdrawal of its pile."""
        closed_by = self._remedy(finding) or self._answer(finding)
        if closed_by is None and finding.of == "pile":
            closed_by = self.withdrawn(finding.subject)
        return replace(finding, closed_by=closed_by) if closed_by else finding

    def close_all(self, findings: Iterable[Finding]) -> list[Finding]:
        """The findings, each closed if something closes it."""
        return [self.close(finding) for finding in findings]
