"""What Pilebook says about a file it was given, and about the changes it has stored."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from schemas.clock import Clock
from schemas.errors import Problem, Refusal
from schemas.results.findings import Finding, Rule
from schemas.results.journal import local_time
from schemas.results.problem_groups import ProblemGroup, brief_notes, group_problems
from schemas.wording.text import Lang, Text, listing

if TYPE_CHECKING:
    import pandas as pd

DateOrder = Literal["dmy", "mdy"]

MOST_LISTED = 1000
"""How many of a file's problems its JSON lists, unless all are asked for."""
_MOST_NOTES_LISTED = 100

_UNDOABLE_ACTIONS = (
    "import",
    "remedy",
    "answer",
    "attach",
    "sample",
    "confirm",
    "problem",
    "acknowledged",
    "explained",
    "narrowed",
    "released",
    "monitoring_closed",
    "sign",
    "lot",
    "template",
    "statement",
    "decide",
)


@dataclass(frozen=True, slots=True)
class Upload:
    """A file held in memory, which can be given wherever a path can."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, slots=True)
class Layout:
    """How to read one arrangement of headings: the record kind, and a mapping as `import_files` takes it."""

    kind: str
    mapping: Mapping[str, str]


@dataclass(frozen=True, slots=True)
class Heading:
    """How one column of a sheet was read. `field` is None for a column that was left out.

    A left-out column is `unread` if it holds measurements, until somebody has `dismissed` it.
    """

    position: int
    text: str
    field: str | None
    unit: str = ""
    sample: str = ""
    unread: bool = False
    dismissed: bool = False


@dataclass(frozen=True, slots=True)
class Skipped:
    """Rows `first` to `last` hold no record, for this reason."""

    first: int
    last: int
    reason: Text


@dataclass(frozen=True)
class SheetReport:
    """One table of a file as it was understood.

    `rows` is in standard columns, labelled by spreadsheet row. Tables with the same headings have the same `layout`.
    """

    sheet: str
    kind: str | None
    headings: tuple[Heading, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    rows: "pd.DataFrame | None" = field(default=None, repr=False, compare=False)
    layout: str = ""

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {
            "sheet": self.sheet or None,
            "kind": self.kind,
            "rows": 0 if self.rows is None else len(self.rows),
            "headings": [{"heading": h.text, "column": h.field, "unit": h.unit or None} for h in self.headings],
            "skipped": [{"first": s.first, "last": s.last, "reason": s.reason(lang)} for s in self.skipped],
        }


@dataclass(frozen=True)
class OmittedPiles:
    """The piles of a site's schedule that an uploaded one lacks. They all stay, and still need their logs.

    The file seems meant to replace those that are `dropped`, and only to leave the `others` alone.
    """

    site: str
    dropped: tuple[str, ...]
    others: tuple[str, ...] = ()

    @property
    def message(self) -> Text:
        """What becomes of them."""
        dropped = Text(
            "Site {site}: scheduled piles that this file lacks: {n:,} ({names}). An upload removes none, so they stay and "
            "still need logs. If they are not to be built, cancel them (--dropped-by of “pilebook cancel”).",
            "工点 {site}：已有桩位表中的 {n:,} 根桩不在本文件中（{names}）。上传不会删除桩，这些桩仍然保留，仍须有施工记录。"
            "如不再施工，请将其取消（--dropped-by，见“pilebook cancel”）。",
        )
        others = Text(
            "The other piles of site {site} stay as they are, and still need logs: {n:,} ({names}).",
            "工点 {site} 的其余 {n:,} 根桩（{names}）保持不变，仍须有施工记录。",
        )
        parts = ((dropped, self.dropped), (others, self.others))
        texts = (text.format(site=self.site, n=len(own), names=listing(own, 5)) for text, own in parts if own)
        return sum(texts, Text("", ""))

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints, which only counts the `others`."""
        return {"site": self.site, "dropped": list(self.dropped), "others": len(self.others)}


@dataclass(frozen=True)
class FileReport:
    """The outcome of importing one file. With any `problems`, none of it was stored.

    - `sheets`: each of its tables, as it was understood.
    - `added`, `revised`, `filled`, `unchanged`: how many records are new, have a changed value, had only blanks filled,
      or were already on record as they are.
    - `findings`: those on the file's subjects once it is stored. None after an import of over 10,000 rows, which leaves
      them to `check`.
    - `needs_reason`: changed values are all that stands in the way, so a reason would let it in.
    - `change`: its entry in the history.
    - `upload`: the file itself if it has bad cells, for `marked_workbook`, since it may have been inside a zip.
    - `needs_approval`: it waits for the supervisor, as the `request` of this number.
    - `forbidden`: it holds a kind of record that the account may not upload.
    - `unchecked`: the checks that it gives no data for.
    - `uncounted`: how many of its tests do not count. Each has a note.
    - `kept`: it has an entry of its own in the history or, in a dry run, would have.
    - `omitted`: the stored piles that its schedule lacks, by site. Each has a note.
    """

    file: str
    sheets: tuple[SheetReport, ...] = ()
    added: int = 0
    unchanged: int = 0
    revised: int = 0
    filled: int = 0
    problems: tuple[Problem, ...] = ()
    notes: tuple[Text, ...] = ()
    findings: tuple[Finding, ...] | None = ()
    needs_reason: bool = False
    change: int | None = None
    sites: tuple[str, ...] = ()
    upload: Upload | None = field(default=None, repr=False, compare=False)
    needs_approval: bool = False
    request: int | None = None
    forbidden: bool = False
    unchecked: tuple[Rule, ...] = ()
    uncounted: int = 0
    kept: bool = False
    omitted: tuple[OmittedPiles, ...] = ()

    @property
    def unread_columns(self) -> list[str]:
        """The headings of the columns of measurements that were neither read nor dismissed."""
        unread = (heading for sheet in self.sheets for heading in sheet.headings if heading.unread)
        return list(dict.fromkeys(heading.text or f"#{heading.position}" for heading in unread))

    @property
    def kind(self) -> str | None:
        """The kind of its first table. A workbook may hold several; see `sheets`."""
        return next((sheet.kind for sheet in self.sheets if sheet.kind), None)

    @property
    def left_out(self) -> bool:
        """Whether it is a file of a folder or a zip that holds no table. Its one note says why."""
        return not self.sheets and not self.problems

    @property
    def problem_groups(self) -> tuple[ProblemGroup, ...]:
        """Its problems by cause, each cause with a count and a few examples."""
        return group_problems(self.problems)

    def to_dict(self, lang: Lang = "en", *, in_full: bool = False) -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`.

        Unless it is `in_full`, `problems` stops after 1,000, and more than 100 `notes` are cut to a few of each kind.
        `problem_count`, `note_count` and `problem_groups` always cover them all.
        """
        problems = self.problems if in_full else self.problems[:MOST_LISTED]
        notes = self.notes if in_full or len(self.notes) <= _MOST_NOTES_LISTED else brief_notes(self.notes)
        plain = ("file", "kind", "added", "unchanged", "revised", "filled", "change", "needs_approval", "request")
        return {name: getattr(self, name) for name in plain} | {
            "sites": list(self.sites),
            "omitted": [each.to_dict() for each in self.omitted],
            "unread_columns": self.unread_columns,
            "unchecked": [rule.id for rule in self.unchecked],
            "uncounted": self.uncounted,
            "problems": [problem.to_dict(lang) for problem in problems],
            "problem_count": len(self.problems),
            "problem_groups": [group.to_dict(lang) for group in self.problem_groups],
            "notes": [note(lang) for note in notes],
            "note_count": len(self.notes),
            "sheets": [sheet.to_dict(lang) for sheet in self.sheets],
            "findings": None if self.findings is None else [finding.to_dict(lang) for finding in self.findings],
        }


class ImportRefusal(Refusal):
    """At least one file was refused. `reports` covers every file, including those that were stored."""

    def __init__(self, text: Text, reports: list[FileReport]) -> None:
        super().__init__(text)
        self.reports = reports


@dataclass(frozen=True, slots=True)
class Change:
    """One entry of the project's history.

    - `at`: when it was stored, in UTC. `clock` turns that into `local_at`.
    - `actor`, `role`: who made it, and in what role.
    - `action`: what was done, such as import or remedy. `detail` depends on it.
    - `undoes`, `undone_by`: the id of the change that it undoes, or that has undone it.
    - `head`: the journal's head once it was stored.
    """

    id: int
    at: dt.datetime
    actor: str
    action: str
    reason: str | None
    file: str | None
    undoes: int | None
    undone_by: int | None
    detail: Mapping[str, Any]
    role: str | None = None
    head: str = ""
    clock: Clock = field(default=Clock(), compare=False, repr=False)

    @property
    def local_at(self) -> dt.datetime:
        """`at` in the project's time zone."""
        return self.clock.local(self.at)

    def concerns(self, site: str) -> bool:
        """Whether it changed the site's records or its settings."""
        settings = self.detail.get("differences", ())
        return site in self.detail.get("sites", ()) or any(path.startswith(f"{site}.") for path in settings)

    @property
    def can_undo(self) -> bool:
        """Whether it is of a sort that can be undone, and has not been."""
        return (self.action in _UNDOABLE_ACTIONS or "renamed" in self.detail) and self.undone_by is None

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        plain = ("id", "actor", "role", "action", "reason", "file", "undoes", "undone_by", "detail", "head")
        return {name: getattr(self, name) for name in plain} | {"at": local_time(self.local_at)}
