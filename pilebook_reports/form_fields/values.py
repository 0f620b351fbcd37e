"""The values of the fields under one choice: as the filler asks for them, and as a list for people."""

import datetime as dt
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from data.export.form_filling import OWN_FIELDS, SUBJECT, Meaning, Record, Series, Single, Unknown, Value
from pilebook_reports.form_fields.catalogue import ENTRIES, LISTS, Entry, entry_named, near_names
from pilebook_reports.form_fields.declaration import ListField, RecordList, SingleField, printed
from pilebook_reports.form_fields.selection import Selection, SiteSelection
from schemas.errors import Refusal
from schemas.results.forms import FormField
from schemas.wording.text import Text, listing

_MOST_SHOWN = 3
_CHOICES = {
    "lot": Text("lot", "检验批"),
    "days": Text("day", "日期"),
    "pile": Text("pile", "桩位"),
    "point": Text("point", "测点"),
}
_EMPTY = Text(
    "{list}: no record matches {choice}, so its rows are blank.", "{list}：{choice} 没有记录，相应的行为空白。"
)
_NOT_NARROWED = Text("{list}: the chosen {what} does not narrow this list.", "{list}：不按所选的{what}筛选。")
_UNDATED = Text(
    "Piles whose log has no date are on no day, and were left out: {names}.",
    "以下桩的施工记录没有日期，不属于任何一天，未列出：{names}。",
)
_UNPLACED = Text(
    "Piles that may be in this lot were left out: {names}. Give their place in the schedule.",
    "以下桩无法确定是否属于本检验批，未列出：{names}。请在桩位表中补填其位置。",
)


class ProjectValues:
    """The `FormValues` of a selection. `names` are the fields that the template holds; only those are worked out."""

    def __init__(self, selection: Selection, names: Iterable[str]) -> None:
        self._selection = selection
        self._used = [entry for name in dict.fromkeys(names) if (entry := entry_named(name))]
        self._meanings: dict[str, Meaning] = {}
        self._records: dict[str, list[Record]] = {}
        self._left_out: dict[str, int] = {}

    def _printed(self, value: Any, series: bool) -> Any:
        lang = self._selection.lang
        return [printed(each, lang) for each in value] if series else printed(value, lang)

    def _meaning(self, name: str) -> Meaning:
        entry = entry_named(name)
        if entry is None:
            return Unknown(near_names(name))
        field = entry.field
        if not isinstance(field, SingleField):
            return entry.column(LISTS[entry.starts[0]])
        try:
            value = self._printed(field.value(self._selection), field.series)
        except Refusal as refusal:
            return Unknown(reason=refusal.text)
        return (Series if field.series else Single)(value, entry.percent)

    def resolve(self, name: str) -> Meaning:
        """What a name stands for. A field that has no one value under the choice is unknown, with what to choose."""
        if name not in self._meanings:
            self._meanings[name] = self._meaning(name)
        return self._meanings[name]

    def _rows(self, of: RecordList, keys: Iterable[str]) -> Iterator[tuple[SiteSelection, pd.DataFrame]]:
        """Each site's rows of a list, less the superseded ones that a form with these fields could not tell apart."""
        self._left_out[of.name] = 0
        for site in self._selection.sites:
            rows = site.once(of.rows)
            if of.superseded and len(rows) and set(keys).isdisjoint(of.superseded.told_by):
                marks = of.superseded.marks(site, rows)
                self._left_out[of.name] += int(marks.sum())
                rows = rows[~marks]
            if len(rows):
                yield site, rows

    def _column(self, field: ListField, site: SiteSelection, rows: pd.DataFrame) -> list[Any]:
        return [self._printed(value, field.series) for value in field.values(site, rows)]

    def records(self, name: str) -> list[Record]:
        """The records of one list, with the fields that the template holds."""
        if name not in self._records:
            of = LISTS[name]
            keys = list(dict.fromkeys(entry.field.key for entry in self._used if entry.of is of))
            self._records[name] = [
                dict(zip((SUBJECT, *keys), values, strict=True))
                for site, rows in self._rows(of, keys)
                for values in zip(
                    [f"{site.site.id}\n{name}" for name in rows[of.about].tolist()] if of.about else [None] * len(rows),
                    *(self._column(of.by_key[key], site, rows) for key in keys),
                    strict=True,
                )
            ]
        return self._records[name]

    @property
    def counts(self) -> dict[str, int]:
        """How many records each of the template's lists has."""
        return {entry.of.name: len(self.records(entry.of.name)) for entry in self._used if entry.of}

    def _piles_left_out(self) -> Iterator[Text]:
        choice = self._selection.choice
        for site in self._selection.sites:
            piles = site.piles
            undated = site.placed & piles.built & pd.isna(piles.finished_day)
            if (choice.start or choice.end) and undated.any():
                yield _UNDATED.format(names=listing(piles.names[undated], 5))
            if choice.lot and not choice.pile and (unplaced := site.scope.unplaced & ~piles.trial).any():
                yield _UNPLACED.format(names=listing(piles.names[unplaced], 5))

    def notes(self) -> Iterator[Text]:
        """What the user should know of the lists: that one is empty, was not narrowed, or leaves something out."""
        choice = self._selection.choice
        chosen = {"lot": choice.lot, "days": choice.start or choice.end, "pile": choice.pile, "point": choice.point}
        what = Text(*(" ".join(choice.parts(each)) or self._selection.settings.name for each in ("en", "zh")))
        for name, count in self.counts.items():
            of = LISTS[name]
            if not count:
                yield _EMPTY.format(list=of.title, choice=what)
            elif ignored := [_CHOICES[part] for part, value in chosen.items() if value and part not in of.narrowed_by]:
                yield _NOT_NARROWED.format(list=of.title, what=listing(ignored))
            yield from (note for site in self._selection.sites if of.notes for note in of.notes(site))
            if of.superseded and self._left_out[name]:
                yield of.superseded.note.format(n=self._left_out[name])
        if any("pile" in LISTS[name].narrowed_by for name in self.counts):
            yield from self._piles_left_out()

    def _present(self, entry: Entry) -> dict[str, Any]:
        """A field's present value, with how many there are, or else what it lacks."""
        if entry.of and isinstance(entry.field, ListField):
            parts = list(self._rows(entry.of, [entry.field.key]))
            first = [v for site, rows in parts[:1] for v in self._column(entry.field, site, rows.head(_MOST_SHOWN))]
            count = sum(len(rows) for _, rows in parts)
            return {"value": _few(first[0]) if first and entry.field.series else _few(first, count), "count": count}
        meaning = self.resolve(entry.name)
        if isinstance(meaning, Series):
            return {"value": _few(list(meaning.values)), "count": len(meaning.values)}
        return (
            {"value": _text(meaning.value)}
            if isinstance(meaning, Single)
            else {"lack": getattr(meaning, "reason", None)}
        )

    def fields(self) -> list[FormField]:
        """Every field, with its present value."""
        return [described(entry, **self._present(entry)) for entry in ENTRIES] + own_fields()


def described(entry: Entry, **present: Any) -> FormField:
    """A field of the catalogue as people are shown it."""
    return FormField(entry.name, entry.chinese_name, entry.group, entry.field.label, entry.sort, **present)


def own_fields() -> list[FormField]:
    """The fields that the filler works out as it lays the pages out."""
    group = Text("Pages and rows", "页码与序号")
    return [FormField(own.name, own.chinese_name, group, own.label, "single") for own in OWN_FIELDS]


def _text(value: Value) -> str:
    return "" if value is None else f"{value:%Y-%m-%d %H:%M}" if isinstance(value, dt.datetime) else str(value)


def _few(values: list[Value], count: int = 0) -> str:
    """The first values as text, with a mark if there are more."""
    shown = [_text(value) for value in values[:_MOST_SHOWN]]
    if not any(shown):
        return ""
    return "; ".join(text or "–" for text in shown) + (" …" if max(count, len(values)) > len(shown) else "")
