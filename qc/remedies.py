"""What remedies do: they close findings, and they let a retest replace a failure."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from qc.piles import Piles
from qc.rules import BAD_SLEEVE
from schemas.ledger import Remedy
from schemas.names import name_key
from schemas.results import Finding
from schemas.text import Text, listing

# A bad sleeve is both a finding and a failed result, and one remedy answers both.
_SAME = {BAD_SLEEVE.id: "sleeve"}
# Remedies for these put the paperwork right, or concern no pile, and leave any pile of that name as it was.
_PAPERWORK = ("log.complete", "record.", "site.", "monitor.", "material.", "sleeve.", "tube.", "trial.", "cushion")


class Remedies:
    """A site's remedies, by subject."""

    def __init__(self, piles: Piles) -> None:
        self._piles = piles
        self._by_subject: dict[str, list[Remedy]] = {}
        for remedy in sorted(piles.records.remedies, key=lambda remedy: remedy.date):
            self._by_subject.setdefault(remedy.subject, []).append(remedy)
        self._spelt = {name_key(subject): subject for subject in self._by_subject}

    def of(self, subject: str, rule: str) -> list[Remedy]:
        """Those that name this subject and rule, oldest first."""
        rule = _SAME.get(rule, rule)
        return [remedy for remedy in self._by_subject.get(subject, ()) if _SAME.get(remedy.rule, remedy.rule) == rule]

    def treatments(self, subject: str, before: float = math.inf) -> list[dt.date]:
        """The days on which work was done to the pile, each of which restarts its wait, as recorded `before` a change."""
        return [
            remedy.date
            for remedy in self._by_subject.get(subject, ())
            if not remedy.concession and not remedy.rule.startswith(_PAPERWORK) and remedy.change < before
        ]

    def _withdrawn(self, place: int) -> Text | None:
        """A cancelled pile stops mattering only once something on record answers for it."""
        piles = self._piles
        if others := piles.replacements.get(piles.name_list[place]):
            return Text("The pile is cancelled, and replaced by {others}.", "该桩已取消，由 {others} 替代。").format(
                others=listing(others)
            )
        notice = piles.records["piles"]["change_ref"].iloc[piles.schedule_row[place]]
        if pd.notna(notice):
            return Text("The pile is cancelled by change {notice}.", "该桩已按变更 {notice} 取消。").format(
                notice=notice
            )
        return None

    def close(self, finding: Finding, since: dt.date | None = None) -> Finding:
        """The finding, closed if a remedy dated no earlier than the fault names its subject and rule.

        A remedy answers for the value that was on record when it was made, not for one that came after.
        """
        recorded = finding.source.change if finding.source and finding.status != "missing" else 0
        place = self._piles.position.get(finding.subject) if finding.of == "pile" else None
        since = since or finding.day
        subject = self._spelt.get(name_key(finding.subject)) if finding.of in ("batch", "rig") else finding.subject
        if subject in self._by_subject:
            if since is None and place is not None and pd.notna(built := self._piles.finished.iloc[place]):
                since = built.date()
            for remedy in self.of(subject, finding.rule):
                if (since is None or remedy.date >= since) and remedy.change > recorded:
                    return replace(finding, closed_by=remedy)
        if place is not None and self._piles.cancelled[place]:
            return replace(finding, closed_by=self._withdrawn(place))
        return finding

    def close_all(self, findings: Iterable[Finding]) -> list[Finding]:
        if not self._by_subject and not self._piles.cancelled.any():
            return list(findings)
        return [self.close(finding) for finding in findings]
