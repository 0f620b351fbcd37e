"""Rules, and the findings that they raise. Findings are derived on demand and never stored."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from schemas.records.ledger import Remedy, Source
from schemas.results.breaches import Breach
from schemas.wording.text import Lang, Text, figure, listing
from schemas.wording.words import WORDS

Status = Literal["fail", "missing", "advisory"]
Origin = Literal["standard", "design", "trial", "default"]
Subject = Literal["pile", "batch", "rig", "spot", "site", "file", "record"]
"""What a finding is about. A `spot` is a place on the cushion, and a `record` the subject of any other kind of record."""

_BELOW = Text(
    "{title} is {value}, below the limit of {limit} from {origin}.",
    "{title} {value}，低于限值 {limit}（依据：{origin}）。",
)
_ON = Text(
    "{title} is {value}, and may not equal the limit of {limit} from {origin}.",
    "{title} {value}，不得等于限值 {limit}（依据：{origin}）。",
)
_ABOVE = Text(
    "{title} is {value}, above the limit of {limit} from {origin}.",
    "{title} {value}，高于限值 {limit}（依据：{origin}）。",
)
_BY_WORSE_END = Text(
    "{title} is given as “{written}”, and by its worse end does not meet the limit of {limit} from {origin}.",
    "{title}记为“{written}”，按较不利的一端判定，不满足限值 {limit}（依据：{origin}）。",
)


def quantity(value: float | None, unit: str, beside: float | None = None, places: int = 3) -> str:
    """A value with its unit, or nothing."""
    if value is None:
        return ""
    return figure(value, beside, places if abs(value) < 20 else 1) + (unit if unit in ("", "%") else f" {unit}")


def subject_text(subject: str) -> str:
    """A subject as people read it. A layer is named by its time, and then its section.

    >>> subject_text("2026-07-02T14:00:00@K12+100"), subject_text("2026-07-02T00:00:00"), subject_text("P1")
    ('2026-07-02 14:00 K12+100', '2026-07-02', 'P1')
    """
    if not (layer := re.fullmatch(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)(?:@(.+))?", subject)):
        return subject
    day, time, section = layer.groups()
    return " ".join(filter(None, (day, "" if time == "00:00:00" else time.removesuffix(":00"), section)))


def subjects_text(subjects: Iterable[str], most: int | None = None) -> Text:
    """A list of subjects as people read them, cut to `most`."""
    return listing(map(subject_text, subjects), most)


@dataclass(frozen=True, slots=True)
class Finding:
    """One rule broken by one subject. `limit` is the bound that `value` crossed, and `origin` says who set it.

    `of` says what a subject of construction is, and `day` when it was checked, where that is not when a pile was built.
    A `doubt` is a `missing` finding whose record is there but cannot be relied on, and a `retest` one whose test failed too early to count.
    `breaches` are what a decision must cover to close it.
    `written` is the range, bound or word that stands in place of a figure. `value` is then the end that broke the limit, if one did.
    `lot` is the one lot that it is against, where its subject alone would not tell.
    `change` names the design changes under which a limit of the design or the trial was applied to a pile.
    """

    site: str
    subject: str
    rule: str
    clause: str
    status: Status
    title: Text
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    origin: Origin | None = None
    source: Source | None = None
    note: Text | None = None
    closed_by: Remedy | Text | None = None
    of: Subject = "pile"
    day: dt.date | None = None
    doubt: bool = False
    retest: bool = False
    breaches: tuple[Breach, ...] = field(default=(Breach(""),), compare=False, repr=False)
    written: str | None = None
    lot: str | None = None
    change: str | None = None

    @property
    def open(self) -> bool:
        """Whether it still stands in the way of acceptance. An advisory never does."""
        return self.status != "advisory" and self.closed_by is None

    @property
    def shown_as(self) -> str:
        """The status that people see: closed, doubt, retest, or else its `status`."""
        return "closed" if self.closed_by else "doubt" if self.doubt else "retest" if self.retest else self.status

    @property
    def message(self) -> Text:
        text = Text("", "")
        if self.value is not None and self.limit is not None and self.origin:
            of_figure = _ON if self.value == self.limit else _BELOW if self.value < self.limit else _ABOVE
            text = (_BY_WORSE_END if self.written else of_figure).format(
                title=self.title,
                written=self.written,
                value=quantity(self.value, self.unit, self.limit),
                limit=quantity(self.limit, self.unit, self.value),
                origin=WORDS[self.origin],
            )
        if self.change:
            text += Text("The pile is under design change {refs}.", "该桩适用设计变更 {refs}。").format(
                refs=self.change
            )
        if self.note:
            text += self.note
        if isinstance(self.closed_by, Remedy):
            text += Text(
                "Closed on {date}: {action} (approved by {who}).", "已于 {date} 处理：{action}（批准人：{who}）。"
            ).format(date=self.closed_by.date, action=self.closed_by.action, who=self.closed_by.approved_by)
        elif self.closed_by:
            text += self.closed_by
        return text

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        plain = ("site", "subject", "rule", "clause", "status", "open", "doubt", "value", "limit", "unit", "origin")
        return {name: getattr(self, name) for name in plain} | {
            "written": self.written,
            "change": self.change,
            "message": self.message(lang),
            "source": self.source.to_dict() if self.source else None,
        }


@dataclass(frozen=True)
class Rule:
    """A check that can be named in a finding or a remedy. Its `id` is only a name: its fields say how it is treated.

    `about` says what raises it, for the reference page, and `of` what its subjects are.
    `topic` decides which page and which document show its findings. It is "construction", "trial", "inspections",
    "monitoring", or the name of the record kind that the rule judges, such as "materials".
    What a rule that `doubts` finds missing is a doubt: it blocks acceptance until a correction or a supervisor answers it.
    A rule is not `remediable` if it only advises, or if only a correction, an answer or a release can close it.
    """

    id: str
    clause: str
    title: Text
    about: Text
    of: Subject = field(default="pile", kw_only=True)
    doubts: bool = field(default=False, kw_only=True)
    topic: str = field(default="construction", kw_only=True)
    remediable: bool = field(default=True, kw_only=True)

    @property
    def restarts_wait(self) -> bool:
        """Whether a remedy under this rule, unless it is a concession, is work on a pile and restarts its waiting time."""
        return self.of == "pile" and self.topic != "monitoring"

    def finding(
        self, site: str, subject: str, status: Status, note: Text, source: Source | None, *breaches: Breach
    ) -> Finding:
        """A finding that has no value or limit."""
        return Finding(
            site,
            subject,
            self.id,
            self.clause,
            status,
            self.title,
            source=source,
            note=note,
            of=self.of,
            doubt=self.doubts and status == "missing",
            breaches=breaches or (Breach(status),),
        )


@dataclass(frozen=True, slots=True)
class RuleCheck:
    """One rule applied to one pile, whether or not it is broken. A range, a bound or a word is `written`, and is no `value`."""

    rule: str
    title: Text
    clause: str
    status: Literal["pass", "fail", "missing", "advisory", "not_checked"]
    value: float | None
    unit: str
    limits: Text
    source: Source | None
    written: str | None = None
