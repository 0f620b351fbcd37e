"""Finds what a change would do that only a supervisor may allow: remove a failure, or alter a limit."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from data.book import Book
from pilebook._assessments import load_watch, within
from schemas.columns import Kind
from schemas.kinds import KINDS
from schemas.monitoring_kinds import MONITORING_KINDS
from schemas.settings import Site
from schemas.text import Text
from schemas.words import WORDS

_TERMS = {
    "piles": ("length_m", "status", "zone", "replaces"),
    "points": (
        "rate_limit_mm_d",
        "total_limit_mm",
        "rate_limit_kpa_d",
        "total_limit_kpa",
        "type",
        "location",
        "retired",
    ),
}
"""The columns that say what is asked of a pile or a point."""
_FREE_WHEN_NEW = ("zone", "type", "location")
_WATCHED = {"rig_log", *(kind.name for kind in MONITORING_KINDS)}
_GONE = Text(
    "Site {site}, {subject}: this failure disappears: {what}.", "工点 {site}，{subject}：不合格项“{what}”将消失。"
)
_TERM = Text("Site {site}, {subject}: {label} {old} → {new}.", "工点 {site}，{subject}：{label} {old} → {new}。")
_DROPPED = Text("Site {site}, {subject}: leaves the {kind}.", "工点 {site}，{subject}：将从{kind}中去掉。")


@dataclass(frozen=True)
class Standing:
    """One site's failures, each by a key that outlasts a revision, and the terms of its piles and points."""

    site: Site
    failures: dict[tuple[str, str], Text]
    terms: dict[str, pd.DataFrame]


def standing(book: Book, site: Site, kinds: set[str] | None = None) -> Standing:
    """What a change to these kinds of record, or to anything, could take away."""
    failures: dict[tuple[str, str], Text] = {}
    if kinds is None or kinds - _WATCHED or "rig_log" in kinds:
        assessment = within(book, site)
        failures |= {(failure.subject, failure.what): failure.shown for failure in assessment.failures()}
        failures |= {
            (f.subject, f.rule): f.title
            for f in assessment.findings
            if f.status == "fail" and (f.subject, f.rule) not in failures
        }
        notice = Text("Problem no. {n}", "第 {n} 号问题")
        failures |= {(d.subjects[0][0], f"#{d.number}"): notice.format(n=d.number) for d in assessment.records.defects}
    if kinds is None or kinds & _WATCHED:
        watch = load_watch(book, site)
        failures |= {(f.subject, f.rule): f.title for f in watch.breaches if f.status == "fail"}
        for event in (each.event for each in watch.raised if not each.event.withdrawn):
            shown = Text("{level}, {start}", "{level}，{start}").format(
                level=WORDS[event.level], start=f"{event.start:%Y-%m-%d %H:%M}"
            )
            failures[event.point, f"{event.level} {event.start}"] = shown
    terms = {
        name: book.ledger(KINDS[name], site.id).current.set_index(KINDS[name].subject)[list(columns)]
        for name, columns in _TERMS.items()
        if kinds is None or name in kinds
    }
    return Standing(site, failures, terms)


def _shown(kind: Kind, column: str, value: object) -> object:
    if value is None:
        return "–"
    choice = kind[column].choices.get(str(value))
    return choice[0] if choice else f"{value:g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")


def _terms(site: Site, kind: Kind, before: pd.DataFrame, after: pd.DataFrame) -> Iterator[Text]:
    for subject in before.index.difference(after.index):
        yield _DROPPED.format(site=site.id, subject=subject, kind=kind.label)
    known = after.index.isin(before.index)
    for column in after.columns:
        old, new = before[column].reindex(after.index).astype(object), after[column].astype(object)
        if column == "length_m":
            zones = after["zone"].map({zone.id: site.in_zone(zone.id).pile.length_m for zone in site.zones})
            designed = zones.astype("float64").fillna(site.pile.length_m)
            old, new = old.where(old.notna(), designed), new.where(new.notna(), designed)
        differs = (old != new) & (old.notna() | new.notna())
        # A new pile or point asks more of the site, unless it brings a limit of its own or starts out cancelled.
        if column in _FREE_WHEN_NEW:
            differs &= known
        elif column == "status":
            differs &= known | (new == "cancelled")
        for subject in after.index[differs]:
            was, now = (_shown(kind, column, None if pd.isna(side[subject]) else side[subject]) for side in (old, new))
            yield _TERM.format(site=site.id, subject=subject, label=kind[column].heading, old=was, new=now)


def effects(before: Standing, after: Standing) -> list[Text]:
    """What needs approval, in going from one to the other."""
    site = before.site
    found = [
        _GONE.format(site=site.id, subject=key[0], what=what)
        for key, what in before.failures.items()
        if key not in after.failures
    ]
    for name, terms in before.terms.items():
        found += _terms(site, KINDS[name], terms, after.terms[name])
    return found
