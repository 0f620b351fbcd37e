"""Stores a file that has been read: whole, or not at all."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from data.book import Book
from data.differences import Clash, compare
from data.reading.file import Reading
from data.reading.raw import Table
from data.signs import Sign, settle_sign
from schemas.columns import Kind
from schemas.errors import Problem
from schemas.kinds import KINDS
from schemas.ledger import Positions
from schemas.monitoring_kinds import FILL, POINT_EVENTS, POINTS, READINGS
from schemas.names import name_key, name_keys
from schemas.reports import FileReport, Layout, Upload
from schemas.settings import Settings, Site
from schemas.text import Text, listing

_TWICE = Text(
    "{subject} is also on row {row}, where {label} is {earlier}; here it is {now}. Keep one of them{hint}.",
    "{subject} 已在第 {row} 行出现，{label}为 {earlier}，此处为 {now}。请只保留一个{hint}。",
)
_CHANGED = Text(
    "{subject}: {label} is stored as {earlier}; this file says {now}. To correct it, give a reason (--revise){hint}.",
    "{subject}：已保存的{label}为 {earlier}，本文件为 {now}。如需更正，请填写更正原因（--revise）{hint}。",
)
_BATCHES = ("batch", "sleeve_batch", "stone_batch")
_SINKING = ("settlement", "layered")
_HINTS = {
    "attempt": Text("; if the pile was driven again, give it attempt 2", "；若为重打，请在“施打次数”列填 2"),
    "test": Text("; if this is a second test, give it test number 2", "；若为再次检测，请在“检测序次”列填 2"),
}


def remembered_layouts(book: Book) -> dict[str, Layout]:
    """The mappings that people asked to keep. The latest wins, and undoing its import forgets it."""
    return {
        mark: Layout(**layout)
        for change in book.changes("import")
        if change.undone_by is None
        for mark, layout in change.detail.get("layouts", {}).items()
    }


def _shown(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")


def _by_site(rows: pd.DataFrame) -> dict[str, Positions]:
    codes, sites = pd.factorize(rows["site"])
    return {site: np.flatnonzero(codes == code) for code, site in enumerate(sites)}


class _Origins:
    """The table, and the row in it, that each row of the joined tables came from."""

    def __init__(self, tables: list[Table]) -> None:
        self._tables, self._starts = tables, np.cumsum([0, *(len(table.records) for table in tables)])

    def __getitem__(self, index: int) -> tuple[Table, int]:
        number = int(np.searchsorted(self._starts, index, side="right")) - 1
        return self._tables[number], int(index - self._starts[number])


@dataclass(frozen=True)
class Revision:
    """A stored value that a file changes, and the roles of those who have stored that subject's records."""

    site: str
    kind: Kind
    subject: str
    column: str
    earlier: Any
    now: Any
    roles: frozenset[str]


@dataclass
class Draft:
    """One file on its way in. `subjects` are those of its rows, by site."""

    problems: list[Problem]
    notes: list[Text]
    counts: Counter[str] = field(default_factory=Counter)
    changed: list[Problem] = field(default_factory=list)
    rows: dict[str, pd.DataFrame] = field(default_factory=dict)
    names: dict[tuple[str, str], dict[str, str]] = field(default_factory=dict)
    subjects: dict[str, set[str]] = field(default_factory=dict)
    revisions: list[Revision] = field(default_factory=list)
    negative: bool = False

    @property
    def sites(self) -> list[str]:
        return sorted(self.subjects)

    @property
    def kinds(self) -> set[str]:
        """Those that have rows to store."""
        return {name for name, rows in self.rows.items() if len(rows)}


class Importer:
    """Imports files one after another within a transaction, so that each sees those before it."""

    def __init__(
        self,
        book: Book,
        settings: Settings,
        actor: str,
        site: Site | None,
        reason: str | None,
        sign: Sign | None = None,
    ) -> None:
        self._book, self._settings, self._actor, self._reason = book, settings, actor, reason
        self._site = site or (settings.sites[0] if len(settings.sites) == 1 else None)
        self._sign = sign
        self._names: dict[tuple[str, str], dict[str, str]] = {}
        self._spellings: dict[tuple[str, str], set[str]] = {}
        self._sites = {name_key(s.name): s for s in settings.sites if s.name} | {
            name_key(s.id): s for s in settings.sites
        }

    def _site_of(self, written: str | None, titled: str | None) -> tuple[Site | None, Text | None]:
        named = self._sites.get(name_key(written or titled or ""))
        known = listing(site.id for site in self._settings.sites)
        if written and not named:
            text = Text("There is no site “{name}”. Use one of: {known}.", "没有工点“{name}”。请填：{known}。")
            return None, text.format(name=written, known=known)
        if named and self._site and named is not self._site:
            text = Text(
                "The file says site {name}, but site {chosen} was chosen. Correct one of them.",
                "文件中的工点是 {name}，但所选工点是 {chosen}。请更正其一。",
            )
            return None, text.format(name=named.id, chosen=self._site.id)
        if named or self._site:
            return named or self._site, None
        text = Text(
            "The file does not say which site it is for. Choose one (--site): {known}.",
            "文件未注明工点。请选择（--site）：{known}。",
        )
        return None, text.format(known=known)

    def _place(self, table: Table, draft: Draft) -> pd.DataFrame:
        """The table's rows, each with its site's id."""
        codes, names = pd.factorize(table.records["site"].fillna(""))
        pairs: list[tuple[str, str | None]] = [(name, None) for name in names]
        if any("site" in context for context in table.raw.distinct_contexts()):
            titled = [said.text if said else None for said in table.raw.said("site")]
            numbers: dict[tuple[str, str | None], int] = {}
            codes = np.array(
                [numbers.setdefault(pair, len(numbers)) for pair in zip(names[codes], titled, strict=True)]
            )
            pairs = list(numbers)
        sites = {pair: self._site_of(*pair) for pair in pairs}
        for code, (pair, (_, fault)) in enumerate(sites.items()):
            if fault and (pair[0] or "site" in table.raw.plan.fields or pair[1]):
                draft.problems += [
                    table.raw.problem(index, "site", fault) for index in np.flatnonzero(codes == code).tolist()
                ]
            elif fault:
                draft.problems.append(Problem(fault))
        for (written, title), (site, _) in sites.items():
            if site and title and not written and name_key(title) not in self._sites:
                text = Text(
                    "The title block says site “{title}”; the rows go to site {id}.",
                    "表头注明工点“{title}”，记录归入工点 {id}。",
                )
                draft.notes.append(text.format(title=title, id=site.id))
        ids = pd.array([site.id if site else None for site, _ in sites.values()], dtype="str")
        return table.records.assign(
            site=ids.take(codes), source_sheet=table.raw.sheet, source_row=np.array(table.raw.numbers) + 1
        )

    def _match_names(self, subject: str, columns: list[str], rows: pd.DataFrame, draft: Draft) -> None:
        """Give each pile, point, rig or batch the spelling it already has, so that p1# does not become a second P1."""
        matched: dict[str, str] = {}
        for site, places in _by_site(rows).items():
            group = site, subject
            if group not in self._names:
                sources = _BATCHES if subject == "batch" else (subject,)
                names = [name for source in sources for name in self._book.names(site, source)]
                self._names[group] = dict(zip(name_keys(names[::-1]), names[::-1], strict=True))
                # Logs may hold one rig or batch in two spellings, and importing them again must change nothing.
                self._spellings[group] = set(names) if subject in ("rig", "batch") else set()
            known, new = self._names[group], draft.names.setdefault(group, {})
            for column in columns:
                written = rows[column].iloc[places]
                spelt = written.dropna().unique().tolist()
                keys = name_keys(spelt)
                if not (known or new) and len(fresh := dict(zip(keys, spelt, strict=True))) == len(spelt):
                    draft.names[group] = new = fresh
                    continue
                right = [known.get(key) or new.setdefault(key, name) for name, key in zip(spelt, keys, strict=True)]
                if right != spelt:
                    other = {
                        a: b for a, b in zip(spelt, right, strict=True) if a != b and a not in self._spellings[group]
                    }
                    rows.loc[written.index, column] = written.map(other).fillna(written).astype("str")
                    matched |= other
        if matched:
            text = Text("Names were matched to their known spelling: {pairs}.", "以下编号已按已有写法对应：{pairs}。")
            draft.notes.append(text.format(pairs=listing((f"{a} → {b}" for a, b in matched.items()), 5)))

    def _match_zones(self, rows: pd.DataFrame, origins: "_Origins", draft: Draft) -> None:
        for site in (site for site in self._settings.sites if site.zones):
            known = {name_key(zone.id): zone.id for zone in site.zones}
            zones = rows.loc[rows["site"] == site.id, "zone"].dropna()
            matched = zones.map({zone: known.get(name_key(zone)) for zone in zones.unique()}).astype("str")
            rows.loc[zones.index, "zone"] = matched
            text = Text(
                "Site {site} has no zone “{zone}”. Use one of {known}, or add it in the settings.",
                "工点 {site} 没有分区“{zone}”。请填 {known}，或先在设置中添加。",
            )
            for index in zones.index[matched.isna()]:
                table, place = origins[index]
                fault = text.format(site=site.id, zone=zones[index], known=listing(known.values()))
                draft.problems.append(table.raw.problem(place, "zone", fault))

    def _known(self, kind: Kind, site: str, draft: Draft, points: set[str] | None = None) -> pd.DataFrame:
        """A site's stored records, with those of the file in hand."""
        stored, new = self._book.ledger(kind, site, points).current, draft.rows.get(kind.name)
        return stored if new is None else pd.concat([stored, new[new["site"] == site]], ignore_index=True)

    def points(self) -> dict[str, tuple[str, str]]:
        """The name and type of each point that a file could mean, by the key of its name or its logger channel."""
        found: dict[str, tuple[str, str]] = {}
        for site in (
            site for site in ([self._site] if self._site else self._settings.sites) if self._book.holds(POINTS, site.id)
        ):
            register = self._book.ledger(POINTS, site.id).current.fillna({"type": "", "channel": ""})
            for point, kind, channel in register[["point", "type", "channel"]].itertuples(index=False):
                found |= {name_key(name): (point, kind) for name in (point, channel) if name}
        return found

    def _habit(self, site: str, points: set[str]) -> Sign | None:
        """How the latest sheet that gave these points any movement wrote settlement."""
        rows = self._book.ledger(READINGS, site, points).history
        moved = rows.loc[
            rows["point"].isin(points) & (rows["value_mm"].abs() > 0) & (rows["undone_by"] == 0), "change_id"
        ]
        if moved.empty:
            return None
        return (
            "negative"
            if self._book.changes("import", after=int(moved.max()) - 1)[0].detail.get("negative")
            else "positive"
        )

    def _settle_signs(self, rows: pd.DataFrame, tables: list[Table], draft: Draft) -> None:
        table_of = np.repeat(np.arange(len(tables)), [len(table.records) for table in tables])
        for (site, number), part in rows.groupby([rows["site"], table_of]):
            table, points = tables[int(str(number))], self._known(POINTS, str(site), draft)
            plates = part[
                ~part["point"].isin(points.loc[~points["type"].isin(_SINKING) & points["type"].notna(), "point"])
            ]

            habit = partial(self._habit, str(site), set(plates["point"].dropna()))
            turn, note = settle_sign(
                plates["value_mm"], self._sign or table.sign, table.raw.is_standard("value_mm"), habit
            )
            if turn:
                draft.negative = True
                rows.loc[plates.index, "value_mm"] = 0.0 - plates["value_mm"]
            draft.notes += [note] if note and plates["value_mm"].notna().any() else []

    def _check_voids(self, rows: pd.DataFrame, origins: "_Origins", draft: Draft) -> None:
        text = Text(
            "{point} has no reading at {time} to void. Give the reading's own time.",
            "{point} 在 {time} 没有可作废的读数。请填写该次读数的观测时间。",
        )
        for site, voids in rows[rows["event"] == "void"].dropna(subset=["point", "time"]).groupby("site"):
            read = pd.MultiIndex.from_frame(
                self._known(READINGS, str(site), draft, set(voids["point"]))[["point", "time"]]
            )
            for index, point, time in voids[["point", "time"]].itertuples():
                if (point, time) not in read:
                    table, place = origins[index]
                    draft.problems.append(table.raw.problem(place, "time", text.format(point=point, time=_shown(time))))

    def _revisions(
        self, kind: Kind, rows: pd.DataFrame, clashes: list[Clash], history: pd.DataFrame
    ) -> Iterator[Revision]:
        roles = {
            change.id: change.role for change in self._book.changes("import") if change.role and not change.undone_by
        }
        authors: dict[tuple[Any, Any], set[str]] = {}
        for site, subject, change in (
            history[["site", kind.subject, "change_id"]].drop_duplicates().itertuples(index=False)
        ):
            authors.setdefault((site, subject), set()).update(filter(None, [roles.get(change)]))
        sites, subjects = rows["site"].tolist(), rows[kind.subject].tolist()
        for clash in clashes:
            site, subject = sites[clash.row], subjects[clash.row]
            yield Revision(
                site,
                kind,
                str(subject),
                clash.column,
                clash.earlier,
                clash.now,
                frozenset(authors.get((site, subject), ())),
            )

    def _compare(self, kind: Kind, rows: pd.DataFrame, origins: "_Origins", draft: Draft) -> None:
        hint = next((text for name, text in _HINTS.items() if name in kind.key), "")

        def problem(clash: Clash, text: Text, **more: object) -> Problem:
            table, place = origins[int(rows.index[clash.row])]
            shown = {"earlier": _shown(clash.earlier), "now": _shown(clash.now), "label": kind[clash.column].heading}
            text = text.format(subject=rows[kind.subject].iloc[clash.row], hint=hint, **shown, **more)
            return table.raw.problem(place, clash.column, text)

        own = compare(kind, rows[:0], rows)
        for clash in own.clashes:
            first, second = rows.iloc[clash.earlier_row], rows.iloc[clash.row]
            sheet = f" ({first['source_sheet']})" if first["source_sheet"] != second["source_sheet"] else ""
            draft.problems.append(problem(clash, _TWICE, row=f"{first['source_row']}{sheet}"))
        stored = []
        for site, places in _by_site(rows).items():
            names = rows[kind.subject].iloc[places].drop_duplicates()
            subjects = set(map(str, names) if kind is FILL else names.tolist())
            draft.subjects.setdefault(site, set()).update(subjects)
            stored += [
                ledger
                for ledger in [self._book.ledger(kind, site, None if kind is FILL else subjects)]
                if len(ledger.history)
            ]
        found = compare(kind, pd.concat([ledger.current for ledger in stored]), rows) if stored else own
        if clashes := [clash for clash in found.clashes if clash.earlier_row < 0]:
            draft.changed += [problem(clash, _CHANGED) for clash in clashes]
            draft.revisions += self._revisions(kind, rows, clashes, pd.concat([ledger.history for ledger in stored]))
        news = found.added | found.revised | found.filled
        draft.counts.update(
            added=int(found.added.sum()), revised=int(found.revised.sum()), filled=int(found.filled.sum()),
            unchanged=int((~news).sum()),
        )  # fmt: skip
        draft.rows[kind.name] = rows if news.all() else rows[news]

    def _prepare(self, kind: Kind, tables: list[Table], draft: Draft) -> None:
        rows = pd.concat([self._place(table, draft) for table in tables], ignore_index=True)
        origins = _Origins(tables)
        families = {"pile": ("pile", "replaces"), "point": ("point", "replaces"), "rig": ("rig",), "batch": _BATCHES}
        for subject, names in families.items():
            columns = [name for name in names if name in rows and rows[name].notna().any()]
            if columns and (subject == kind.subject or subject in ("rig", "batch")):
                self._match_names(subject, columns, rows, draft)
        if kind is READINGS:
            self._settle_signs(rows, tables, draft)
        if kind is POINT_EVENTS:
            self._check_voids(rows, origins, draft)
        if "zone" in rows:
            self._match_zones(rows, origins, draft)
        self._compare(
            kind,
            rows.dropna(subset=["site", *(name for name in kind.key if not kind.may_be_blank(name))]),
            origins,
            draft,
        )
        tomorrow = pd.Timestamp(dt.date.today() + dt.timedelta(days=1))
        future = (rows[[c.name for c in kind.columns if c.type in ("date", "time")]] >= tomorrow).any(axis=1)
        if future.any():
            text = Text(
                "Rows {rows} are dated after today. Check their dates.", "第 {rows} 行的日期在今天之后，请核对。"
            )
            draft.notes.append(text.format(rows=listing(rows["source_row"][future], 8)))

    def draft(self, reading: Reading) -> Draft:
        """What the file would add and change."""
        draft = Draft(list(reading.problems), list(reading.notes))
        for kind in KINDS.values():
            if tables := [table for table in reading.tables if table.raw.plan.kind is kind]:
                self._prepare(kind, tables, draft)
        return draft

    def refusal(self, file: Upload, reading: Reading, draft: Draft) -> FileReport | None:
        """The report of a file that cannot be stored."""
        problems = dict.fromkeys(draft.problems + ([] if self._reason else draft.changed))
        if not problems:
            return None
        sheets, notes = tuple(reading.sheets), tuple(dict.fromkeys(draft.notes))
        order = {sheet.sheet: place for place, sheet in enumerate(sheets)}
        listed = sorted(problems, key=lambda p: (order.get(p.sheet, 0), p.row or 0, p.position or 0))
        upload = file if reading.sheets and not reading.drawn and any(problem.row for problem in listed) else None
        return FileReport(
            file.name, sheets, problems=tuple(listed), notes=notes, needs_reason=not draft.problems, upload=upload
        )

    def store(self, file: Upload, reading: Reading, draft: Draft, remember: bool) -> FileReport:
        sheets, notes = tuple(reading.sheets), tuple(dict.fromkeys(draft.notes))
        layouts = {mark: {"kind": kept.kind, "mapping": dict(kept.mapping)} for mark, kept in reading.layouts.items()}
        layouts = layouts if remember else {}
        change, sites = None, draft.sites
        if layouts or draft.kinds:
            detail = {"kinds": list(draft.rows), "sites": sites, **draft.counts} | (
                {"layouts": layouts} if layouts else {}
            )
            detail |= {"negative": True} if draft.negative else {}
            change = self._book.add_change(self._actor, "import", detail, reason=self._reason, file=file)
            for name, rows in draft.rows.items():
                self._book.add_records(change, KINDS[name], rows)
            for group, names in draft.names.items():
                self._names[group] |= names
        count = draft.counts
        return FileReport(
            file.name, sheets, count["added"], count["unchanged"], count["revised"], count["filled"],
            notes=notes, change=change, sites=tuple(sites),
        )  # fmt: skip
