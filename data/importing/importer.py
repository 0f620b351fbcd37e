"""Stores a file that has been read: whole, or not at all."""

import datetime as dt
import hashlib
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from data.db.repository import Repository
from data.importing import questions, road_rows
from data.importing.bare_keys import bare_key_problems
from data.importing.counted_stone import COUNTED_COLUMNS, fill_from_counts
from data.importing.differences import Clash, Differences, compare
from data.importing.drafts import ImportDraft, Origins, Revision, as_written, by_site, said_once
from data.importing.heights_beside import fill_tables
from data.importing.monitoring_rows import check_layers, check_voids, correct_signs
from data.importing.pile_numbers import PileNumbers
from data.importing.register import read_with_points
from data.importing.site_assignment import SiteAssigner
from data.importing.spellings import Spellings
from data.importing.stored_piles import lots_detail
from data.importing.stored_values import merged_problems
from data.reading.cells.settlement_signs import Sign
from data.reading.file import FileReading
from data.reading.layout.rows import ReadOptions
from data.reading.tables import Table
from schemas.errors import Problem
from schemas.records.columns import Kind
from schemas.records.construction_kinds import PILES, RIG_LOG
from schemas.records.kinds import KINDS
from schemas.records.ledger import Ledger, blank_column
from schemas.records.monitoring_kinds import FILL, POINT_EVENTS, READINGS
from schemas.records.preparation_kinds import CENTRELINE, RIG_BUCKETS
from schemas.records.shorthand import WRITTEN, without
from schemas.records.spans import Spans
from schemas.results.doubts import Question
from schemas.results.imports import FileReport, Layout, Upload
from schemas.results.problem_groups import in_sheet
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.wording.text import Text, listing

_REPEATED_IN_FILE = Text(
    "{subject} is also on row {row}, where {label} is {earlier}; here it is {now}. Keep one of them{hint}.",
    "{subject} 已在第 {row} 行出现，{label}为 {earlier}，此处为 {now}。请只保留一个{hint}。",
)
_DIFFERS_FROM_STORED = Text(
    "{subject}: {label} is stored as {earlier}; the new value is {now}. To correct it, give a reason (--revise){hint}.",
    "{subject}：已保存的{label}为 {earlier}，本次为 {now}。如需更正，请填写更正原因（--revise）{hint}。",
)
_BLANK_ERASES_NOTHING = Text(
    "A blank erases nothing, so the stored value was kept for: {cells}. To empty one, write (clear) in its cell.",
    "空白不会删除已保存的数值，以下各项仍保留原值：{cells}。如需清除，请在单元格中填写“(清除)”。",
)
_NOTHING_TO_CLEAR = Text(
    "No such record is stored, so there is nothing to clear. Check the columns that say which record it is.",
    "没有这条记录，无从清除。请核对编号、日期等用于确定记录的各列。",
)
_WORKED_OUT = {"buckets": COUNTED_COLUMNS, "fill_height_m": ("height_m",)}
"""The columns that are filled from another, and so are taken with it."""
_LONG_LIST = 10_000
_HINTS_BY_KEY = {
    "attempt": Text("; if the pile was driven again, give it attempt 2", "；若为重打，请在“施打次数”列填 2"),
    "test": Text("; if this is a second test, give it test number 2", "；若为再次检测，请在“检测序次”列填 2"),
}


def remembered_layouts(repository: Repository) -> dict[str, Layout]:
    """The mappings that people asked to keep. The latest wins, and undoing its import forgets it.

    In format 0001, whose imports have no `how`, the form marked every unread column as left out without anyone choosing so.
    Those columns stay left out, but are not dismissed.
    """
    found = {}
    for change in (change for change in repository.changes("import") if change.undone_by is None):
        for mark, layout in change.detail.get("layouts", {}).items():
            unchosen = [name for name, to in layout["mapping"].items() if name.startswith("#") and to == "-"]
            mapping = layout["mapping"] | ({} if "how" in change.detail else dict.fromkeys(unchosen, ""))
            found[mark] = Layout(layout["kind"], mapping)
    return found


def _without_superseded(kind: Kind, rows: pd.DataFrame, stored: list[Ledger], *, change: int) -> pd.DataFrame:
    """The rows of a change's file, less the values that a later change has replaced."""
    earlier, rows = pd.concat([ledger.said for ledger in stored]), rows.copy()
    clashes = [clash for clash in compare(kind, earlier, rows).clashes if clash.earlier_row < 0]
    for column in {clash.column for clash in clashes}:
        given_by = np.concatenate([each.history["change_id"].to_numpy()[each.suppliers(column)] for each in stored])
        later = [clash.row for clash in clashes if clash.column == column and given_by[clash.earlier_row] > change]
        replaced = rows.index.isin(rows.index[later])
        rows = without(rows.assign(**{column: rows[column].mask(replaced)}), column, replaced)
    return rows


class Importer:
    """Imports files one after another within a transaction, so that each sees those before it.

    `site` is the one that the person chose, `reason` allows stored values to be replaced, and `sign` is how the sheets
    write settlement. With `only`, it takes no other values than those of these columns. Where it reads the file of the
    import numbered `again`, it leaves as they are the values that later changes gave. `numbers` tells apart the piles of
    different lots.
    """

    def __init__(
        self,
        repository: Repository,
        settings: Settings,
        actor: str,
        site: Site | None,
        reason: str | None,
        sign: Sign | None = None,
        only: Collection[str] = (),
        again: int | None = None,
        *,
        numbers: PileNumbers,
    ) -> None:
        self._settings, self._again, self._numbers = settings, again, numbers
        self._only = {*only, *(name for column in only for name in _WORKED_OUT.get(column, ()))}
        self._repository, self._actor, self._reason, self._sign = repository, actor, reason, sign
        self._site = site or (settings.sites[0] if len(settings.sites) == 1 else None)
        self._site_assigner, self._spellings = SiteAssigner(settings, self._site), Spellings(repository)

    def read(self, file: Upload, options: ReadOptions) -> FileReading:
        """Read a file, knowing the monitoring points that it could mean."""
        return read_with_points(file.content, options, self._repository.register(self._site.id if self._site else None))

    def _revisions(
        self, kind: Kind, rows: pd.DataFrame, clashes: list[Clash], *, history: pd.DataFrame
    ) -> Iterator[Revision]:
        """Each clash with a stored value, with the roles that imported its subject's `history`."""
        roles = {
            change.id: change.role
            for change in self._repository.changes("import")
            if change.role and not change.undone_by
        }
        authors: dict[tuple[Any, Any], set[str]] = {}
        imports = history[["site", kind.subject, "change_id"]].drop_duplicates()
        for site, subject, change in imports.itertuples(index=False):
            authors.setdefault((site, subject), set()).update(filter(None, [roles.get(change)]))
        sites, subjects = rows["site"].tolist(), rows[kind.subject].tolist()
        for clash in clashes:
            site, subject = sites[clash.row], subjects[clash.row]
            yield Revision(
                site=site,
                kind=kind,
                subject=str(subject),
                column=clash.column,
                earlier=clash.earlier,
                now=clash.now,
                roles=frozenset(authors.get((site, subject), ())),
            )

    def _explain_blanks(
        self, kind: Kind, rows: pd.DataFrame, found: Differences, *, origins: Origins, draft: ImportDraft
    ) -> None:
        """Say where a blank left a stored value as it was, and refuse a row that only clears what was never stored."""
        cell = Text("{subject} {label}", "{subject} {label}")
        cells = [
            cell.format(subject=as_written(subject), label=kind[name].label)
            for name, places in found.blanks_over_values.items()
            if not self._only and not self._again
            for subject in rows[kind.subject].iloc[places][origins.have(name)[rows.index[places]]].unique()[:9]
        ]
        if cells:
            draft.notes.append(_BLANK_ERASES_NOTHING.format(cells=listing(cells, 8)))
        clearing = rows[found.added & rows["cleared"].notna().to_numpy()]
        for index, names in clearing["cleared"][clearing.filter([*kind.values, WRITTEN]).isna().all(axis=1)].items():
            draft.problems.append(origins.problem(int(str(index)), names.split()[0], _NOTHING_TO_CLEAR))

    def _compare(self, kind: Kind, rows: pd.DataFrame, *, origins: Origins, draft: ImportDraft) -> None:
        """Compare rows with each other and with what is stored, and note the outcome in the draft."""
        hint = next((text for name, text in _HINTS_BY_KEY.items() if name in kind.key), "")
        # A workbook may have hundreds of thousands of clashes, and a list is far quicker to index than a table.
        cells = cache(lambda name: list(rows[name]))
        heading = cache(lambda name: kind[name].heading)

        def problem(clash: Clash, text: Text, **more: object) -> Problem:
            values = {
                "earlier": as_written(clash.earlier),
                "now": as_written(clash.now),
                "label": heading(clash.column),
            }
            text = text.format(subject=as_written(cells(kind.subject)[clash.row]), hint=hint, **values, **more)
            return origins.problem(int(rows.index[clash.row]), clash.column, text)

        within_file = compare(kind, rows[:0], rows)
        for clash in within_file.clashes:
            first, second = (cells("source_sheet")[row] for row in (clash.earlier_row, clash.row))
            row = f"{cells('source_row')[clash.earlier_row]}" + (f" ({first})" if first != second else "")
            draft.problems.append(problem(clash, _REPEATED_IN_FILE, row=row))
        stored = []
        for site, places in by_site(rows).items():
            names = rows[kind.subject].iloc[places]
            # A long list may keep a few repeats, which is quicker than finding them.
            names = names if len(names) > _LONG_LIST and names[:_LONG_LIST].is_unique else names.drop_duplicates()
            subjects = pd.Index(names.map(str) if kind is FILL else names)
            draft.subjects[site] = subjects.union(draft.subjects[site]) if site in draft.subjects else subjects
            if len((ledger := self._repository.ledger(kind, site, None if kind is FILL else subjects)).history):
                stored.append(ledger)
        if self._again and stored:
            rows = _without_superseded(kind, rows, stored, change=self._again)
        found = compare(kind, pd.concat([ledger.said for ledger in stored]), rows) if stored else within_file
        self._explain_blanks(kind, rows, found, origins=origins, draft=draft)
        draft.problems += bare_key_problems(origins.tables_of(rows.index[found.added]))
        if kind.checks and not self._again and (amends := found.revised | found.filled).any():
            draft.problems += merged_problems(kind, stored, rows, amends=amends, origins=origins)
        if found.clashes and kind.subject == "pile":
            self._numbers.hint_at_lots({str(cells("site")[clash.row]) for clash in found.clashes})
        if clashes := [clash for clash in found.clashes if clash.earlier_row < 0]:
            draft.changed += [problem(clash, _DIFFERS_FROM_STORED) for clash in clashes]
            history = pd.concat([ledger.history for ledger in stored])
            draft.revisions += self._revisions(kind, rows, clashes, history=history)
        news, draft.held[kind.name] = found.news, rows
        draft.counts.update(
            added=int(found.added.sum()),
            revised=int(found.revised.sum()),
            filled=int(found.filled.sum()),
            unchanged=int((~news).sum()),
        )
        draft.rows[kind.name] = rows if news.all() else rows[news]

    def _has_platform(self, site: Site, log: pd.DataFrame) -> bool:
        """Whether anything may come off the depths of a site's log: by its settings, or by the ground levels of its piles."""
        if site.depth_datum or not (own := log["site"] == site.id).any():
            return site.depth_datum == "platform"
        scheduled = self._repository.ledger(PILES, site.id, pd.Index(log["pile"][own].dropna().unique())).current
        return bool(log["ground_level_m"][own].count() or scheduled["ground_level_m"].count())

    def _add_kind(self, kind: Kind, tables: list[Table], draft: ImportDraft) -> None:
        """Add a file's tables of one kind to its draft: give the rows their sites and spellings, check them, and compare them."""
        if kind is CENTRELINE and road_rows.is_for_every_site(tables, self._site):
            rows = road_rows.shared_out(self._settings, tables, draft)
        else:
            rows = pd.concat([self._site_assigner.assign(table, draft) for table in tables], ignore_index=True)
        origins = Origins(tables)
        if kind is CENTRELINE:
            rows = road_rows.fit_centrelines(self._repository, self._settings, rows, origins=origins, draft=draft)
        elif "chainage" in rows:
            road_rows.check_chainages(self._settings, rows, origins=origins, draft=draft)
        if kind.subject == "pile":
            self._numbers.assign(kind, tables, rows, origins)
        for name in (name for name in (*kind.values, "cleared") if self._only and name not in self._only):
            rows[name] = blank_column(str(rows[name].dtype), len(rows))
            rows = without(rows, name)
        self._spellings.match(kind, rows, draft)
        if kind is RIG_LOG and (rows["effective_length_m"].count() or rows[WRITTEN].count()):
            # Without a platform the two are one figure, and a correction should need to give it only once.
            without_platform = [site.id for site in self._settings.sites if not self._has_platform(site, rows)]
            is_same = Spans.in_rows(rows, "effective_length_m").same_as(Spans.in_rows(rows, "depth_m"))
            repeats_depth = rows["site"].isin(without_platform).to_numpy() & is_same
            rows.loc[repeats_depth, "effective_length_m"] = None
            rows = without(rows, "effective_length_m", repeats_depth)
        if "buckets" in rows:
            fill_from_counts(self._repository, kind, rows, origins=origins, draft=draft, is_reread=bool(self._again))
        if kind is READINGS:
            correct_signs(self._repository, rows, tables, draft=draft, sign=self._sign)
        if kind is FILL:
            check_layers(rows, origins, draft)
        if kind is POINT_EVENTS:
            check_voids(self._repository, rows, origins=origins, draft=draft)
        if "zone" in rows:
            self._site_assigner.match_zones(rows, origins, draft)
        key = ["site", *(name for name in kind.key if not kind.may_be_blank(name))]
        self._compare(kind, rows.dropna(subset=key), origins=origins, draft=draft)
        tomorrow = pd.Timestamp(self._settings.clock.today() + dt.timedelta(days=1))
        future = (rows[[c.name for c in kind.columns if c.type in ("date", "time")]] >= tomorrow).any(axis=1)
        if future.any():
            text = Text(
                "Rows {rows} are dated after today. Check their dates.", "第 {rows} 行的日期在今天之后，请核对。"
            )
            for sheet, numbers in rows["source_row"][future].groupby(rows["source_sheet"], sort=False):
                draft.notes.append(in_sheet(str(sheet), text.format(rows=listing(numbers, 8))))

    def draft(self, file: Upload, reading: FileReading) -> ImportDraft:
        """What the file would add and change."""
        draft = ImportDraft(list(reading.problems), list(reading.notes))
        self._numbers.begin(file, reading, draft)
        # A log's counts may rest on the buckets that another sheet of the same file gives.
        for kind in sorted(KINDS.values(), key=lambda kind: kind is not RIG_BUCKETS):
            tables = reading.tables_of(kind)
            if kind is FILL:
                tables += fill_tables(self._repository, reading.tables_of(READINGS), draft)
            if tables:
                self._add_kind(kind, tables, draft)
        draft.questions += questions.new_questions(reading, draft, self._settings)
        questions.settle_earlier(self._repository.questions(), file.name, reading=reading, draft=draft)
        return draft

    def refusal(self, file: Upload, reading: FileReading, draft: ImportDraft) -> FileReport | None:
        """The report of a file that cannot be stored; None if it can."""
        sheet_names = {table.raw.sheet for table in reading.tables}
        problems = said_once(draft.problems + ([] if self._reason else draft.changed), sheet_names)
        if not problems:
            return None
        sheets, notes = tuple(reading.sheets), tuple(dict.fromkeys(draft.notes))
        order = {sheet.sheet: place for place, sheet in enumerate(sheets)}
        in_order = sorted(problems, key=lambda p: (order.get(p.sheet, 0), p.row or 0, p.position or 0))
        upload = file if reading.sheets and not reading.drawn and any(problem.row for problem in in_order) else None
        return FileReport(
            file.name, sheets, problems=tuple(in_order), notes=notes, needs_reason=not draft.problems, upload=upload
        )

    def _is_on_record(self, file: Upload, draft: ImportDraft) -> bool:
        """Whether the very same file already stands, with the same questions, and no value has been revised since."""
        same = self._repository.imports_of(hashlib.sha256(file.content).hexdigest())
        for earlier in (c for c in reversed(same) if set(draft.sites) <= set(c.detail["sites"])):
            revised = any(
                c.detail.get("revised") and not c.undone_by
                for c in self._repository.changes("import", after=earlier.id)
            )
            earlier_questions = {Question(**each).key for each in earlier.detail.get("questions", ())}
            asks_nothing_new = earlier_questions >= {question.key for question in draft.questions}
            return "how" in earlier.detail and not revised and asks_nothing_new
        return False

    def store(
        self, file: Upload, reading: FileReading, draft: ImportDraft, remember: bool, how: Mapping[str, Any]
    ) -> FileReport:
        """Store the rows that say something new. A file with none is still kept, since it holds them if another is undone.

        `how` is what it takes to read the file again.
        """
        sheets, notes = tuple(reading.sheets), tuple(dict.fromkeys(draft.notes))
        layouts = {
            mark: {"kind": layout.kind, "mapping": dict(layout.mapping)} for mark, layout in reading.layouts.items()
        }
        decisions = {
            "layouts": layouts if remember else {},
            "reads": [question.id for question in draft.reads],
            "dismisses": [question.id for question in draft.dismisses],
        }
        change, sites, counts = None, draft.sites, draft.counts
        if (
            draft.kinds
            or self._again
            or draft.tells_new_lots
            or any(decisions.values())
            or (counts["unchanged"] and not self._is_on_record(file, draft))
        ):
            dismissed = (each.text for sheet in sheets for each in sheet.headings if each.dismissed and each.sample)
            more = decisions | {
                "negative": draft.negative,
                "how": how,
                "questions": [question.to_dict() for question in draft.questions],
                "dismissed": list(dict.fromkeys(dismissed)),
            }
            detail = {"kinds": list(draft.rows), "sites": sites, **counts, **lots_detail(draft.pile_lots, sites)}
            detail |= {name: value for name, value in more.items() if value}
            change = self._repository.add_change(self._actor, "import", detail, reason=self._reason, file=file)
            for name, rows in draft.rows.items():
                self._repository.add_records(change, KINDS[name], rows)
            self._spellings.learn(draft)
        return FileReport(
            file.name,
            sheets,
            added=counts["added"],
            unchanged=counts["unchanged"],
            revised=counts["revised"],
            filled=counts["filled"],
            notes=notes,
            change=change,
            sites=tuple(sites),
            kept=change is not None,
        )
