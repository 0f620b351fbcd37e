"""Finds what a change would do that only a supervisor may allow.

That is to remove or soften a failure or a doubt, to remove a lack without supplying it, or to loosen a limit.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from data.db.repository import Repository
from monitoring.series import rate_limits
from monitoring.works import PILING
from pilebook.services.assessments import PLACING, assess_uncached, is_narrowed, load_monitoring
from qc.acceptance.item_status import under_share
from qc.assessment import Assessment
from qc.engine.designs import OWN_COLUMNS, PileGroupDesign
from qc.rules.construction import COMPLETE
from schemas.records.columns import Kind
from schemas.records.kinds import KINDS
from schemas.records.monitoring_kinds import FILL, MONITORING_KINDS, POINT_EVENTS
from schemas.records.shorthand import Shorthand
from schemas.results.findings import Finding, subject_text
from schemas.settings.site import Site
from schemas.wording.text import Text
from schemas.wording.words import WORDS

if TYPE_CHECKING:
    from data.importing.drafts import Revision

_LIMITS = ("rate_limit_mm_d", "total_limit_mm", "rate_limit_kpa_d", "total_limit_kpa")
_CALIBRATION = ("gauge_factor", "zero_frequency_hz", "thermal_factor", "zero_temperature_c", "probe_constant")
_TERMS = {
    "piles": ("length_m", "spacing_m", "sleeve_length_m", "status", "zone", "replaces"),
    "points": (*_LIMITS, *_CALIBRATION, "type", "location", "retired"),
}
"""The columns that say what is asked of a pile or a point."""
_PLACE = ("chainage", "offset_m", "lot")
"""The columns that say so too, on a site with a design change that covers a stretch or a lot."""
_FREE_WHEN_NEW = ("zone", "type", "location", *_PLACE)
_MONITORED_KINDS = {*PILING, *(kind.name for kind in MONITORING_KINDS)}
_EFFECT = Text("Site {site}, {subject}: {what}.", "工点 {site}，{subject}：{what}。")
_FAILURE_GONE = Text("this failure disappears: {what}", "不合格项“{what}”将消失")
_DOUBT_GONE = Text("this doubt disappears: {what}", "待核实事项“{what}”将消失")
_LACK_GONE = Text("this lack disappears, though nothing is supplied: {what}", "缺项“{what}”未经补齐即消失")
_CANCELLED_AWAY = Text(
    "cancelling it closes this, though nothing was done: {what}", "“{what}”未经处理，将因取消该桩而关闭"
)
_CHANGED = Text("{label} {old} → {new}", "{label} {old} → {new}")
_DILUTED = Text("the item no longer fails, though a failed result stands", "该项不再判为不合格，而不合格结果仍在")


@dataclass(frozen=True)
class OpenFailures:
    """What stands against one site at one moment, to compare with the same after a change.

    `failures` and `doubts` are found by a subject and a key that outlast a revision. `lacks` are the open `missing`
    findings, and `still_open` the subject and rule of all that is open in the construction. `items` says of each
    acceptance item that has a failed result whether it fails, or is on course to. `terms` are the rows of the piles
    and the points. `events` alter how readings are taken, or void a layer. `faults` are the `open_faults`, and `cancelled`
    the piles that are.
    """

    site: Site
    failures: dict[tuple[str, str], Text] = field(default_factory=dict)
    items: dict[Text, bool] = field(default_factory=dict)
    terms: dict[str, pd.DataFrame] = field(default_factory=dict)
    events: set[tuple[str, Text]] | None = None
    doubts: dict[tuple[str, str], tuple[str, Text]] = field(default_factory=dict)
    lacks: dict[tuple[str, str], Text] = field(default_factory=dict)
    still_open: set[tuple[str, str]] = field(default_factory=set)
    faults: dict[tuple[str, str], Text] = field(default_factory=dict)
    cancelled: set[str] = field(default_factory=set)

    @property
    def at_stake(self) -> bool:
        """Whether there is anything here that a change could take away."""
        return bool(self.failures or self.doubts or self.lacks or self.terms or self.events is not None)


def _events(repository: Repository, site: Site) -> set[tuple[str, Text]]:
    """Each voided layer and each event of a point, as its subject and a description."""
    fill = repository.ledger(FILL, site.id).current
    voided = Text("the layer is voided", "该填筑记录作废")
    events = {(f"{time:%Y-%m-%d %H:%M}", voided) for time in fill.loc[fill["event"] == "void", "time"]}
    rows = repository.ledger(POINT_EVENTS, site.id).current
    text = Text("{event} at {time} {shift}", "{time} {event} {shift}")
    for point, time, event, shift in rows[["point", "time", "event", "shift"]].itertuples(index=False):
        name = _value_text(POINT_EVENTS, "event", event)
        amount = _value_text(POINT_EVENTS, "shift", shift)
        events.add((point, text.format(event=name, time=f"{time:%Y-%m-%d %H:%M}", shift=f"({amount})")))
    return events


def _lacks(findings: Iterable[Finding]) -> dict[tuple[str, str], Text]:
    return {(f.subject, f.rule): f.title for f in findings if f.shown_as == "missing"}


def open_faults(assessment: Assessment) -> dict[tuple[str, str], Text]:
    """The title of each open failure, doubt and retest of the construction, by its subject and rule."""
    findings = (*assessment.test_findings(), *assessment.findings)
    return {(f.subject, f.rule): f.title for f in findings if f.shown_as in ("fail", "doubt", "retest")}


def _add_construction(found: OpenFailures, assessment: Assessment, *, withdraws: bool) -> None:
    found.failures.update({(f.subject, f.rule): f.title for f in assessment.findings if f.status == "fail"})
    found.failures.update({(each.subject, each.what): each.shown for each in assessment.failures() if not each.doubt})
    for finding in assessment.findings:
        if finding.doubt:
            # The subject of a doubt about files is only the latest of them.
            key = finding.breaches[0].key if finding.of == "file" else finding.subject
            found.doubts[key, finding.rule] = finding.subject, finding.title
    if withdraws:
        found.lacks.update(_lacks(assessment.findings))
        findings = (*assessment.test_findings(), *assessment.findings)
        found.still_open.update((f.subject, f.rule) for f in findings if f.open)
    found.faults.update(open_faults(assessment))
    found.cancelled.update(assessment.piles.names[assessment.piles.cancelled])
    notice = Text("Problem no. {n}", "第 {n} 号问题")
    for defect in assessment.records.defects:
        found.failures[defect.subjects[0][0], f"#{defect.number}"] = notice.format(n=defect.number)
    in_lot = Text("lot {lot}, {title}", "检验批 {lot}，{title}")
    for lot, items in ((None, assessment.items), *assessment.lot_items.items()):
        for item in (item for item in items if item.passed < item.tested):
            name = in_lot.format(lot=lot, title=item.title) if lot else item.title
            found.items[name] = item.status == "fail" or under_share(item.passed, item.tested)


def _add_monitoring(found: OpenFailures, repository: Repository, *, withdraws: bool) -> None:
    monitoring = load_monitoring(repository, found.site)
    found.failures.update({(f.subject, f.rule): f.title for f in monitoring.breaches if f.status == "fail"})
    found.failures.update({(f.subject, f.rule): f.title for f in monitoring.decisions.findings if f.status == "fail"})
    if withdraws:
        found.lacks.update(_lacks(monitoring.status(repository.clock().now()).findings))
    if hold := monitoring.open_hold:
        widens = Text("it widens the hold to the whole site", "暂停范围恢复为整个工点")
        found.failures.update({(point, "widens the hold"): widens for point in hold.reach.widened_by})
    text = Text("{level}, {start}", "{level}，{start}")
    for event in (each.event for each in monitoring.raised if not each.event.withdrawn):
        description = text.format(level=WORDS[event.level], start=f"{event.start:%Y-%m-%d %H:%M}")
        found.failures[event.point, f"{event.level} {event.start}"] = description


def open_failures(
    repository: Repository, site: Site, kinds: set[str] | None = None, *, withdraws: bool = True
) -> OpenFailures:
    """What a change to these kinds of record, or to anything, could take away.

    Only a change that `withdraws` a value can hide a lack.
    """
    kinds = set(KINDS) if kinds is None else kinds
    found = OpenFailures(site, events=_events(repository, site) if kinds & {POINT_EVENTS.name, FILL.name} else None)
    if kinds - _MONITORED_KINDS or kinds & PILING:
        _add_construction(found, assess_uncached(repository, site), withdraws=withdraws)
    if kinds & _MONITORED_KINDS or (kinds & PLACING and is_narrowed(repository, site.id)):
        _add_monitoring(found, repository, withdraws=withdraws)
    for name in kinds & _TERMS.keys():
        found.terms[name] = repository.ledger(KINDS[name], site.id).current.set_index(KINDS[name].subject)
    if "piles" in found.terms and (site.zone_stretches or site.lots):
        # A pile's chainage may give it its zone, and so its design length, and its lot.
        piles = assess_uncached(repository, site).piles
        lots = pd.Series(piles.lots.ids, index=piles.names, dtype="str")
        found.terms["piles"] = found.terms["piles"].assign(zone=piles.zones.set_axis(piles.names), lot=lots)
    return found


def _value_text(kind: Kind, column: str, value: object) -> object:
    if value is None or pd.isna(value):
        return "–"
    if kind[column].type == "yes_no":
        return WORDS["yes" if value else "no"]
    if choice := kind[column].choices.get(str(value)):
        return choice[0]
    return f"{value:.10g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")


def _change_text(site: str, kind: Kind, subject: str, column: str, old: object, new: object) -> Text:
    what = _CHANGED.format(
        label=kind[column].heading, old=_value_text(kind, column, old), new=_value_text(kind, column, new)
    )
    return _EFFECT.format(site=site, subject=subject.removesuffix(" 00:00:00"), what=what)


def _default_terms(site: Site, rows: pd.DataFrame, column: str) -> "pd.Series[float]":
    """The size or the limit that applies where a row gives none."""
    if column in OWN_COLUMNS:
        zones = {zone.id: site.in_zone(zone.id) for zone in site.zones} | {"": site}
        sizes = {name: getattr(PileGroupDesign(each, each.pile.length_m), column) for name, each in zones.items()}
        return rows["zone"].map(sizes).astype("float64").fillna(sizes[""])
    points = rows.assign(rate_limit_mm_d=np.nan).to_dict("records") if column == "rate_limit_mm_d" else []
    either = np.array([False, True])
    limits = [
        rate_limits({str(k): v for k, v in point.items()}, "mm", site.monitoring, either).min() for point in points
    ]
    return pd.Series(limits or np.nan, index=rows.index, dtype="float64")


def _loosened_terms(site: Site, kind: Kind, before: pd.DataFrame, after: pd.DataFrame) -> Iterator[Text]:
    """Each way in which the schedule or the list of points would ask less of the site than before."""
    for subject in before.index.difference(after.index):
        yield _EFFECT.format(
            site=site.id, subject=subject, what=Text("leaves the {kind}", "将从{kind}中去掉").format(kind=kind.label)
        )
    known = after.index.isin(before.index)
    is_by_place = kind.name == "piles" and any(change.chainage or change.lot for change in site.changes)
    by_lot = ("lot",) if kind.name == "piles" and site.lots else ()
    for column in (*_TERMS[kind.name], *(_PLACE if is_by_place else by_lot)):
        old = before[column].reindex(after.index)
        new = after[column]
        if column in (*OWN_COLUMNS, *_LIMITS):
            old, new = (side.fillna(_default_terms(site, after, column)) for side in (old, new))
            looser = new < old if column.endswith("length_m") else new.fillna(np.inf) > old.fillna(np.inf)
        else:
            looser = (old.astype(object) != new.astype(object)) & (old.notna() | new.notna())
        # A new pile or point asks more of the site, unless it brings a looser limit or starts out cancelled.
        # A pile that leaves a lot takes its failures and its lacks out of that lot's verdict.
        if column in _CALIBRATION or (column == "lot" and not is_by_place):
            looser &= known & old.notna()
        elif column in _FREE_WHEN_NEW:
            looser &= known
        elif column == "status":
            looser &= known | (new == "cancelled")
        for subject in after.index[looser]:
            yield _change_text(site.id, kind, subject=subject, column=column, old=old[subject], new=new[subject])


def _is_hidden(lack: tuple[str, str], after: OpenFailures, revisions: Sequence["Revision"]) -> bool:
    """Whether a lack has gone without being supplied.

    An undo, which has no revisions, supplies nothing; a log that is revised until it is complete does.
    """
    subject, rule = lack
    if lack in after.lacks:
        return False
    if not revisions:
        return True
    if rule == COMPLETE.id:
        return False
    return any(each.site == after.site.id and _could_hide(each, subject) for each in revisions)


def _could_hide(revision: "Revision", subject: str) -> bool:
    """A lack goes with a revision of its own record, or of a name or a choice that says what is asked.

    A figure in place of a bound supplies what was lacking.
    """
    if isinstance(revision.earlier, Shorthand) and isinstance(revision.now, float) and pd.notna(revision.now):
        return False
    return revision.subject == subject or revision.kind[revision.column].type in ("name", "choice", "chainage")


def _needs_approval(revision: "Revision", role: str | None, failing: set[str]) -> bool:
    """Whether a revision is of another party's record, moves a date, or alters anything but text of a `failing` subject.

    A date matters because it decides whether a test counts.
    """
    column_type = revision.kind[revision.column].type
    of_another_party = bool(revision.roles - {role})
    moves_a_date = column_type in ("date", "time")
    alters_a_failing_subject = revision.subject in failing and column_type != "text"
    return of_another_party or moves_a_date or alters_a_failing_subject


def effects_to_approve(
    before: OpenFailures, after: OpenFailures, revisions: Sequence["Revision"], role: str | None
) -> list[Text]:
    """What needs approval when a party of this `role` takes a site from `before` to `after`.

    If anything does, every revised value is listed with it.
    """
    site = before.site
    failing = {subject for subject, _ in (*before.failures, *before.doubts.values())}
    by_subject = [
        (key[0], _FAILURE_GONE.format(what=Text(what.en.strip(), what.zh.strip())))
        for key, what in before.failures.items()
        if key not in after.failures
    ]
    by_subject += [
        (subject, _DOUBT_GONE.format(what=what))
        for key, (subject, what) in before.doubts.items()
        if key not in after.doubts
    ]
    by_subject += [
        (key[0], _LACK_GONE.format(what=what))
        for key, what in before.lacks.items()
        if _is_hidden(key, after, revisions)
    ]
    by_subject += [
        (key[0], _CANCELLED_AWAY.format(what=what))
        for key, what in before.faults.items()
        if key not in after.faults and key[0] in after.cancelled
    ]
    by_subject += sorted((after.events or set()) ^ (before.events or set()), key=str)
    found = [_EFFECT.format(site=site.id, subject=subject_text(subject), what=what) for subject, what in by_subject]
    found += [
        _EFFECT.format(site=site.id, subject=item, what=_DILUTED)
        for item, fails in before.items.items()
        if fails and after.items.get(item) is False
    ]
    for name, terms in sorted(before.terms.items()):
        found += _loosened_terms(site, KINDS[name], terms, after=after.terms[name])
    site_revisions = [each for each in revisions if each.site == site.id]
    if found or any(_needs_approval(revision, role, failing) for revision in site_revisions):
        found += [
            _change_text(site.id, each.kind, subject=each.subject, column=each.column, old=each.earlier, new=each.now)
            for each in site_revisions
        ]
    return list(dict.fromkeys(found))
