"""The employer's forms: what one is filled for, the fields that it may hold, and the templates that a project has."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any, Literal

from schemas.wording.text import Lang, Text

FieldSort = Literal["single", "column", "series"]

TEMPLATE_STEPS = {
    "keep": Text("Template “{name}” kept", "保存模板“{name}”"),
    "replace": Text("Template “{name}” replaced", "替换模板“{name}”"),
    "remove": Text("Template “{name}” removed", "删除模板“{name}”"),
}
"""What a change may do to a project's templates, as the history says it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class FormChoice:
    """What a form is filled for. `start` and `end` are the first and the last day, and None leaves that side open."""

    site: str | None = None
    lot: str | None = None
    start: dt.date | None = None
    end: dt.date | None = None
    pile: str | None = None
    point: str | None = None

    @property
    def day(self) -> dt.date | None:
        """The day, if just one is chosen."""
        return self.start if self.start == self.end else None

    @property
    def period(self) -> Text:
        """The chosen days in words."""
        if self.day:
            return Text(str(self.day), str(self.day))
        if self.start and self.end:
            text = Text("{start} to {end}", "{start} 至 {end}")
        elif self.start or self.end:
            text = Text("from {start}", "{start} 起") if self.start else Text("up to {end}", "截至 {end}")
        else:
            text = Text("All days", "全部日期")
        return text.format(start=self.start, end=self.end)

    def parts(self, lang: Lang) -> list[str]:
        """Each thing that is chosen, in words."""
        period = self.period(lang) if self.start or self.end else None
        return [part for part in (self.site, self.lot, self.pile, self.point, period) if part]

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        days = {"from": self.start and self.start.isoformat(), "to": self.end and self.end.isoformat()}
        return {name: getattr(self, name) for name in ("site", "lot", "pile", "point")} | days


@dataclass(frozen=True, slots=True)
class FormField:
    """A field that a template may hold, under its `name` or its `chinese_name`, and its present `value` as text.

    - `sort`: single, a column that repeats its row for each record, or a series of measured values.
    - `count`: how many records or values there are; `value` shows the first few. It is None for a single field.
    - `lack`: what must be chosen before the field has a value.
    """

    name: str
    chinese_name: str
    group: Text
    label: Text
    sort: FieldSort
    value: str = ""
    count: int | None = None
    lack: Text | None = None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {name: getattr(self, name) for name in ("name", "chinese_name", "sort", "value", "count")} | {
            "group": self.group(lang),
            "label": self.label(lang),
            "lack": self.lack and self.lack(lang),
        }


@dataclass(frozen=True, slots=True)
class FormTemplate:
    """A template that can be filled by its `name`. One that the project keeps has the `change` that stored it."""

    name: str
    title: Text
    change: int | None = None
    kept_by: str | None = None
    kept_on: dt.date | None = None

    @property
    def shipped(self) -> bool:
        """Whether it comes with Pilebook."""
        return self.change is None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {name: getattr(self, name) for name in ("name", "shipped", "change", "kept_by")} | {
            "title": self.title(lang),
            "kept_on": self.kept_on and self.kept_on.isoformat(),
        }


@dataclass(frozen=True, slots=True)
class Form:
    """A filled form: the workbook's `content`, and a `file_name` that says what it holds.

    `records` counts the rows of each list in it, and `pages` the copies of the form. `notes` say what was left out or is empty.
    """

    content: bytes = field(repr=False)
    file_name: str
    choice: FormChoice
    pages: int
    records: dict[str, int]
    notes: tuple[Text, ...] = ()

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        notes = [note(lang) for note in self.notes]
        return self.choice.to_dict() | {"pages": self.pages, "records": self.records, "notes": notes}
