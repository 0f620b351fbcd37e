"""Finds what a change would do that only a supervisor may allow: remove or soften a failure or a doubt, remove a lack without supplying it, or loosen a limit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from data.db.repository import Repository
from monitoring.series import rate_limits
from monitoring.works import PILING
from pilebook.services.assessments import assess_uncached, load_monitoring
from qc.acceptance.item_status import under_share
from qc.rules.construction import COMPLETE
from schemas.records.columns import Kind
from schemas.records.kinds import KINDS
from schemas.records.monitoring_kinds import FILL, MONITORING_KINDS, POINT_EVENTS
from schemas.results.findings import Finding
from schemas.settings.project import Site
from schemas.wording.text import Text
from schemas.wording.words import WORDS

if TYPE_CHECKING:
    from data.importing.drafts import Revision

_LIMITS = ("rate_limit_mm_d", "total_limit_mm", "rate_limit_kpa_d", "total_limit_kpa")
_CALIBRATION = ("gauge_factor", "zero_frequency_hz", "thermal_factor", "zero_temperature_c", "probe_constant")
_TERMS = {
    "piles": ("length_m", "status", "zone", "replaces"),
    "points": (*_LIMITS, *_CALIBRATION, "type", "location", "retired"),
}
"""The columns that say what is asked of a pile or a point."""
_FREE_WHEN_NEW = ("zone", "type", "location", *_CALIBRATION)
_WATCHED = {*PILING, *(kind.name for kind in MONITORING_KINDS)}
_OF = Text("Site {site}, {subject}: {what}.", "工点 {site}，{subject}：{what}。")
_GONE = Text("this failure disappears: {what}", "不合格项“{what}”将消失")
_DOUBT_GONE = Text("this doubt disappears: {what}", "待核实事项“{what}”将消失")
_LACK_GONE = Text("this lack disappears, though nothing is supplied: {what}", "缺项“{what}”未经补齐即消失")
_CHANGED = Text("{label} {old} → {new}", "{label} {old} → {new}")
_DILUTED = Text("the item no longer fails, though a failed result stands", "该项不再判为不合格，而不合格结果仍在")


@dataclass(frozen=True)
class OpenFailures:
    """One site's failures, each by its subject and a key that outlasts a revision, and the terms of its piles and points.

    `items` says of each acceptance item that has a failed result whether it fails, or is on course to. `events` alter how readings are taken, or void a layer.
    `lacks` are its open `missing` findings, and `still_open` the subject and rule of all that is open in its construction.
    """

    site: Site
    failures: dict[tuple[str, str], Text] = field(default_factory=dict)
    items: dict[Text, bool] = field(default_factory=dict)
    terms: dict[str, pd.DataFrame] = field(default_factory=dict)
    events: set[tuple[str, Text]] | None = None
    doubts: dict[tuple[str, str], tuple[str, Text]] = field(default_factory=dict)
    lacks: dict[tuple[str, str], Text] = field(default_factory=dict)
    still_open: set[tuple[str, str]] = field(default_factory=set)

    @property
    def at_stake(self) -> bool:
        return bool(self.failures or self.doubts or self.lacks or self.terms or self.events is not None)


def _events(repository: Repository, site: Site) -> set[tuple[str, Text]]:
    rows, text = (
        repository.ledger(POINT_EVENTS, site.id).current,
        Text("{event} at {time} {shift}", "{time} {event} {shift}"),
    )
    fill, voided = repository.ledger(FILL, site.id).current, Text("the layer is voided", "该填筑记录作废")
    return {(f"{time:%Y-%m-%d %H:%M}", voided) for time in fill.loc[fill["event"] == "void", "time"]} | {
        (
            point,
            text.format(
                event=_shown(POINT_EVENTS, "event", event),
                time=f"{time:%Y-%m-%d %H:%M}",
                shift=f"({_shown(POINT_EVENTS, 'shift', shift)})",
            ),
        )
        for point, time, event, shift in rows[["point", "time", "event", "shift"]].itertuples(index=False)
    }


def _lacks(findings: Iterable[Finding]) -> dict[tuple[str, str], Text]:
    return {(f.subject, f.rule): f.title for f in findings if f.shown_as == "missing"}


def open_failures(
    repository: Repository, site: Site, kinds: set[str] | None = None, *, withdraws: bool = True
) -> OpenFailures:
    """What a change to these kinds of record, or to anything, could take away. Only one that `withdraws` a value can hide a lack."""
    kinds = set(KINDS) if kinds is None else kinds
    found = OpenFailures(site, events=_events(repository, site) if kinds & {POINT_EVENTS.name, FILL.name} else None)
    failures = found.failures
    if kinds - _WATCHED or kinds & PILING:
        assessment, notice = assess_uncached(repository, site), Text("Problem no. {n}", "第 {n} 号问题")
        failures |= {(f.subject, f.rule): f.title for f in assessment.findings if f.status == "fail"}
        failures |= {(each.subject, each.what): each.shown for each in assessment.failures() if not each.doubt}
        # The subject of a doubt about files is only the latest of them.
        found.doubts.update(
            {
                (f.breaches[0].key if f.of == "file" else f.subject, f.rule): (f.subject, f.title)
                for f in assessment.findings
                if f.doubt
            }
        )
        if withdraws:
            found.lacks.update(_lacks(assessment.findings))
            found.still_open.update(
                (f.subject, f.rule) for f in (*assessment.test_findings(), *assessment.findings) if f.open
            )
        failures |= {(d.subjects[0][0], f"#{d.number}"): notice.format(n=d.number) for d in assessment.records.defects}
        found.items.update(
            {
                item.title: item.status == "fail" or under_share(item.passed, item.tested)
                for item in assessment.items
                if item.passed < item.tested
            }
        )
    if kinds & _WATCHED:
        monitoring, text = load_monitoring(repository, site), Text("{level}, {start}", "{level}，{start}")
        failures |= {(f.subject, f.rule): f.title for f in monitoring.breaches if f.status == "fail"}
        if withdraws:
            found.lacks.update(_lacks(monitoring.status(repository.clock().now()).findings))
        for event in (each.event for each in monitoring.raised if not each.event.withdrawn):
            failures[event.point, f"{event.level} {event.start}"] = text.format(
                level=WORDS[event.level], start=f"{event.start:%Y-%m-%d %H:%M}"
            )
    for name in kinds & _TERMS.keys():
        found.terms[name] = repository.ledger(KINDS[name], site.id).current.set_index(KINDS[name].subject)
    return found


def _shown(kind: Kind, column: str, value: object) -> object:
    if value is None or pd.isna(value):
        return "–"
    if kind[column].type == "yes_no":
        return WORDS["yes" if value else "no"]
    choice = kind[column].choices.get(str(value))
    return (
        choice[0] if choice else f"{value:.10g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")
    )


def _changed(site: str, kind: Kind, subject: str, column: str, old: object, new: object) -> Text:
    what = _CHANGED.format(label=kind[column].heading, old=_shown(kind, column, old), new=_shown(kind, column, new))
    return _OF.format(site=site, subject=subject, what=what)


def _unless_given(site: Site, rows: pd.DataFrame, column: str) -> "pd.Series[float]":
    """The length or the limit that applies where a row gives none."""
    if column == "length_m":
        lengths = rows["zone"].map({zone.id: site.in_zone(zone.id).pile.length_m for zone in site.zones})
        return lengths.astype("float64").fillna(site.pile.length_m)
    points = rows.assign(rate_limit_mm_d=np.nan).to_dict("records") if column == "rate_limit_mm_d" else []
    either = np.array([False, True])
    limits = [
        rate_limits({str(k): v for k, v in point.items()}, "mm", site.monitoring, either).min() for point in points
    ]
    return pd.Series(limits or np.nan, index=rows.index, dtype="float64")


def _terms(site: Site, kind: Kind, before: pd.DataFrame, after: pd.DataFrame) -> Iterator[Text]:
    for subject in before.index.difference(after.index):
        yield _OF.format(
            site=site.id, subject=subject, what=Text("leaves the {kind}", "将从{kind}中去掉").format(kind=kind.label)
        )
    known = after.index.isin(before.index)
    for column in _TERMS[kind.name]:
        old, new = before[column].reindex(after.index), after[column]
        if column == "length_m" or column in _LIMITS:
            old, new = (side.fillna(_unless_given(site, after, column)) for side in (old, new))
            looser = new < old if column == "length_m" else new.fillna(np.inf) > old.fillna(np.inf)
        else:
            looser = (old.astype(object) != new.astype(object)) & (old.notna() | new.notna())
        # A new pile or point asks more of the site, unless it brings a looser limit or starts out cancelled.
        if column in _FREE_WHEN_NEW:
            looser &= known & old.notna() if column in _CALIBRATION else known
        elif column == "status":
            looser &= known | (new == "cancelled")
        for subject in after.index[looser]:
            yield _changed(site.id, kind, subject, column, old[subject], new[subject])


def _hidden(lack: tuple[str, str], after: OpenFailures, revisions: Sequence["Revision"]) -> bool:
    """Whether a lack has gone without being supplied. An undo, which has no revisions, supplies nothing; a log that is revised until it is complete does."""
    subject, rule = lack
    if lack in after.lacks:
        return False
    if not revisions:
        return True
    if rule == COMPLETE.id:
        return False
    return any(each.site == after.site.id and _could_hide(each, subject) for each in revisions)


def _could_hide(revision: "Revision", subject: str) -> bool:
    """A lack goes with a revision of its own record, or of a name or a choice that says what is asked."""
    return revision.subject == subject or revision.kind[revision.column].type in ("name", "choice", "chainage")


def effects(before: OpenFailures, after: OpenFailures, revisions: Sequence["Revision"], role: str | None) -> list[Text]:
    """What needs approval, in going from one to the other. If anything does, every revised value is listed with it.

    A revision needs it when its subject fails, when it is another party's record, or when it moves a date, which decides whether a test counts.
    """
    site, failing = before.site, {subject for subject, _ in (*before.failures, *before.doubts.values())}
    said = [
        (key[0], _GONE.format(what=Text(what.en.strip(), what.zh.strip())))
        for key, what in before.failures.items()
        if key not in after.failures
    ]
    said += [
        (subject, _DOUBT_GONE.format(what=what))
        for key, (subject, what) in before.doubts.items()
        if key not in after.doubts
    ]
    said += [
        (key[0], _LACK_GONE.format(what=what)) for key, what in before.lacks.items() if _hidden(key, after, revisions)
    ]
    said += sorted((after.events or set()) ^ (before.events or set()), key=str)
    found = [_OF.format(site=site.id, subject=subject, what=what) for subject, what in said]
    found += [
        _OF.format(site=site.id, subject=item, what=_DILUTED)
        for item, fails in before.items.items()
        if fails and after.items.get(item) is False
    ]
    for name, terms in sorted(before.terms.items()):
        found += _terms(site, KINDS[name], terms, after.terms[name])
    own = [each for each in revisions if each.site == site.id]
    if found or any(
        each.roles - {role}
        or each.kind[each.column].type in ("date", "time")
        or (each.subject in failing and each.kind[each.column].type != "text")
        for each in own
    ):
        found += [_changed(site.id, each.kind, each.subject, each.column, each.earlier, each.now) for each in own]
    return list(dict.fromkeys(found))
