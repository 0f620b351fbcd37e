"""One site between an earlier change and now: both states, and the changes that lie between, in words."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from data.db.repository import Repository
from data.importing.drafts import as_written
from monitoring.assessment import MonitoringAssessment
from pilebook.services.session import Session
from pilebook.services.since.ledgers import as_it_stood, has_moved
from pilebook_reports.tables.imports import change_summary, differences
from qc.assessment import Assessment
from qc.engine.piles import Piles
from schemas.records.columns import Kind
from schemas.records.ledger import Attachment, SiteRecords
from schemas.records.monitoring_kinds import MONITORING_KINDS
from schemas.results.imports import Change
from schemas.settings.site import Site
from schemas.wording.text import Text, listing
from schemas.wording.words import WORDS

_EFFECTS = {
    "added": Text("{kind} added: {names}.", "{kind}有新增：{names}。"),
    "revised": Text("{kind} revised: {names} ({columns}).", "{kind}有修改：{names}（{columns}）。"),
    "removed": Text("{kind} removed: {names}.", "{kind}被撤销：{names}。"),
}
_DECISIONS = (
    "remedies",
    "attachments",
    "picks",
    "confirmations",
    "questions",
    "answers",
    "lot_steps",
    "stage_decisions",
)
_MONITORING = {kind.name for kind in MONITORING_KINDS}
_PAPERWORK = (
    "decide",
    "template",
    "sign",
    "dossier",
    "statement",
    "strength_reduction",
    "account",
    "attach",
    "request",
    "approved",
    "declined",
)


class Reason(NamedTuple):
    """Something that has happened, with the number of the change that did it, or None if no one change did."""

    change: int | None
    text: Text


def flat_settings(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Each value of nested settings by its path.

    >>> flat_settings({"pile": {"length_m": 6}, "zones": []})
    {'pile.length_m': 6, 'zones': []}
    """
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= flat_settings(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def setting_differences(old: Site, new: Site, ignored: Iterable[str]) -> dict[str, list[Any]]:
    """The old and the new value of each setting of a site that differs, but for the `ignored` settings and tables."""
    before, after = (flat_settings(site.model_dump(mode="json")) for site in (old, new))
    prefixes = tuple(f"{path}." for path in ignored)
    return {
        path: [before.get(path), after.get(path)]
        for path in before | after
        if before.get(path) != after.get(path) and not f"{path}.".startswith(prefixes)
    }


def _records_at(records: SiteRecords, change: int) -> SiteRecords:
    """A site's records just after a change, less the decisions that have been withdrawn since."""
    decisions: dict[str, Any] = {
        name: tuple(each for each in getattr(records, name) if each.change <= change) for name in _DECISIONS
    }
    defects = (
        replace(defect, steps=tuple(step for step in defect.steps if step.change <= change))
        for defect in records.defects
    )
    return replace(
        records,
        site=records.settings_at(change),
        ledgers={name: as_it_stood(ledger, change) for name, ledger in records.ledgers.items()},
        earlier={number: site for number, site in records.earlier.items() if number <= change},
        defects=tuple(defect for defect in defects if defect.steps),
        elsewhere=tuple(_records_at(other, change) for other in records.elsewhere),
        damage=(),
        **decisions,
    )


def _summary(change: Change) -> Text | str:
    if change.action in ("acknowledged", "explained", "released"):
        return change.reason or str(change.local_at.date())
    return change_summary(change)


class Interval:
    """A site as it is `now`, and as it was `then`, just after the change whose number is `start`."""

    def __init__(self, session: Session, repository: Repository, site: Site, start: int) -> None:
        self.session, self.repository, self.site, self.start = session, repository, site, start

    @cached_property
    def later(self) -> dict[int, Change]:
        """Every change of the project since, by its number."""
        return {change.id: change for change in self.repository.changes(after=self.start)}

    @cached_property
    def construction_may_differ(self) -> bool:
        """False if all that has happened since is monitoring and paperwork, which spares judging the piles as they were."""

        def is_harmless(change: Change) -> bool:
            if change.action != "import":
                return change.detail.get("of", change.action) in _PAPERWORK
            asks = any(map(change.detail.get, ("questions", "reads", "dismisses")))
            return not asks and _MONITORING.issuperset(change.detail["kinds"])

        return bool(self.repository.damage) or not all(map(is_harmless, self.later.values()))

    @cached_property
    def now(self) -> Assessment:
        """The construction as it is."""
        return self.session.assessment(self.site.id)

    @cached_property
    def then(self) -> Assessment:
        """The construction as it was, without its holds."""
        return Assessment(_records_at(self.now.records, self.start), borrowed=self._borrowed_trial)

    @cached_property
    def placed_then(self) -> Piles:
        """Piles that tell in which lot each pile of that time stood. Those of now do, unless one may have been moved."""
        records = self.now.records
        schedule, log, centreline = (records.ledgers[kind].history for kind in ("piles", "rig_log", "centreline"))
        surveyed = log[["north_m", "east_m", "cleared"]].notna().any(axis=1) | (log["undone_by"] > 0)
        rescheduled = schedule["pile"][has_moved(schedule, self.start)]
        relogged = log["pile"][has_moved(log, self.start) & surveyed]
        scheduled, logged = (rows["pile"][rows["change_id"] <= self.start] for rows in (schedule, log))
        may_have_moved = (
            records.settings_at(self.start) != records.site
            or has_moved(centreline, self.start).any()
            or (len(rescheduled) and scheduled.isin(rescheduled).any())
            or (len(rescheduled) + len(relogged) and logged.isin(pd.concat([rescheduled, relogged])).any())
        )
        return self.then.piles if may_have_moved else self.now.piles

    @property
    def _borrowed_trial(self) -> Callable[[], Any] | None:
        host = self.trial_host
        return None if host is None else lambda: host.then.trial

    @cached_property
    def trial_host(self) -> "Interval | None":
        """The same interval at the other site whose trial this one relies on, if there is one."""
        if not (host := self.site.process.trial_site):
            return None
        return Interval(self.session, self.repository, self.session.settings_in(self.repository).site(host), self.start)

    @cached_property
    def monitoring(self) -> MonitoringAssessment:
        """The monitoring as it is."""
        return self.session.monitoring(self.site.id)

    @cached_property
    def monitoring_records_then(self) -> SiteRecords:
        """The monitoring's records as they were."""
        return _records_at(self.monitoring.records, self.start)

    @cached_property
    def monitoring_then(self) -> MonitoringAssessment:
        """The monitoring as it was."""
        return MonitoringAssessment(
            self.monitoring_records_then,
            [alarm for alarm in self.monitoring.alarms if alarm.change <= self.start],
            [step for step in self.monitoring.steps if step.change <= self.start],
            pile_spans=self.monitoring.pile_spans,
        )

    def made(self, *actions: str) -> list[Change]:
        """The site's later changes of these sorts that have not been undone."""
        return [
            change
            for change in self.later.values()
            if change.action in actions and change.undone_by is None and change.concerns(self.site.id)
        ]

    def withdrawn(self, *actions: str) -> list[Change]:
        """The site's changes of these sorts that stood then, and have been undone since."""
        if not any(change.action == "undo" and change.detail["of"] in actions for change in self.later.values()):
            return []
        return [
            change
            for change in self.repository.changes(*actions)
            if change.id <= self.start < (change.undone_by or 0) and change.concerns(self.site.id)
        ]

    def papers_withdrawn(self) -> list[Change]:
        """The changes that filed a paper which was on file then, and which is no longer under the same item."""
        withdrawn = self.withdrawn("attach")
        digests = self.repository.file_digests() if withdrawn else {}
        on_file = {(paper.item, paper.sha256) for paper in self.now.records.attachments}
        return [change for change in withdrawn if (change.detail["item"], digests[change.id]) not in on_file]

    def papers_filed(self) -> list[Attachment]:
        """The papers that were filed since, other than those which were on file then and have only been filed again."""
        withdrawn = self.withdrawn("attach")
        digests = self.repository.file_digests() if withdrawn else {}
        again = {(change.detail["item"], digests[change.id]) for change in withdrawn}
        papers = self.now.records.attachments
        return [paper for paper in papers if paper.change > self.start and (paper.item, paper.sha256) not in again]

    # Reasons in words

    def reason(self, number: int | None, text: Text) -> Reason:
        """`text`, after the number and the file of the later change that brought it about, if there is one."""
        if not (change := self.later.get(number or 0)):
            return Reason(None, text)
        if change.undoes:
            lead = Text("Change {n}, which undoes change {of}:", "第 {n} 次变更（撤销第 {of} 次变更）：")
        elif change.file:
            lead = Text("Change {n} ({file}):", "第 {n} 次变更（{file}）：")
        else:
            lead = Text("Change {n}:", "第 {n} 次变更：")
        return Reason(change.id, lead.format(n=change.id, of=change.undoes, file=change.file) + text)

    def decision_made(self, change: Change) -> Reason:
        """That a decision was made, or a paper filed."""
        text = Text("{what}: {summary}.", "{what}：{summary}。")
        return self.reason(change.id, text.format(what=WORDS[change.action], summary=_summary(change)))

    def decision_withdrawn(self, change: Change) -> Reason:
        """That a decision or a paper was withdrawn."""
        text = Text("Withdrawn: {what} ({summary}).", "已撤回：{what}（{summary}）。")
        summary = change.file or _summary(change)
        return self.reason(change.undone_by, text.format(what=WORDS[change.action], summary=summary))

    def records_edited(self, kind: Kind, edited: pd.DataFrame) -> Iterator[Reason]:
        """What each change did to the records that `edits` gives."""
        for (change, effect), rows in edited.groupby(["change", "effect"], dropna=False) if len(edited) else ():
            differing = dict.fromkeys(name for names in rows["columns"].unique() for name in names.split())
            labels = (kind[name].label if name in kind.names else Text("a range", "范围值") for name in differing)
            text = _EFFECTS[str(effect)].format(
                kind=kind.label,
                names=listing(map(as_written, rows[kind.subject].unique()), 5),
                columns=listing(labels, 3),
            )
            yield self.reason(None if pd.isna(change) else int(str(change).partition(".")[0]), text)

    def settings_edited(self, changed: Mapping[str, list[Any]], of_site: bool = True) -> Iterator[Reason]:
        """Which change last altered each of these settings of the site, or of the project, and from what to what."""
        prefix = f"{self.site.id}." if of_site else ""
        changes = [change for change in self.later.values() if "differences" in change.detail]
        fallback = max((change.id for change in changes if change.concerns(self.site.id)), default=None)
        by_change: dict[int | None, dict[str, list[Any]]] = {}
        for path, values in changed.items():
            numbers = (change.id for change in changes if prefix + path in change.detail["differences"])
            by_change.setdefault(max(numbers, default=fallback), {})[prefix + path] = values
        text = Text("Settings changed: {what}.", "设置有修改：{what}。")
        for number, own in by_change.items():
            yield self.reason(number, text.format(what=listing(differences(own), 4)))


def in_order(reasons: Iterable[Reason]) -> tuple[Reason, ...]:
    """Each distinct reason once, in the order of the history."""
    return tuple(sorted(dict.fromkeys(reasons), key=lambda reason: reason.change or float("inf")))
