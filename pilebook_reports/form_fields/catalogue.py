"""Every field, by its English and its Chinese name."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache

from data.export.form_filling import Column, Meaning, Record, Series, Single, Unknown
from pilebook_reports.form_fields.declaration import ListField, RecordList, SingleField, chinese_key
from pilebook_reports.form_fields.items import ITEM_GROUPS, ITEM_LIST
from pilebook_reports.form_fields.monitoring_lists import MONITORING_LISTS
from pilebook_reports.form_fields.record_lists import RECORD_LISTS
from pilebook_reports.form_fields.singles import GROUPS
from schemas.results.forms import FieldSort
from schemas.wording.text import Text

LISTS: dict[str, RecordList] = {each.name: each for each in (*RECORD_LISTS, *MONITORING_LISTS.values(), ITEM_LIST)}
"""Every list of records, by the name that its fields start with."""
_NARROWED_BY = {
    "lot": ("lot",),
    "item": ("lot",),
    "day": ("days",),
    "total": ("lot", "days"),
    "pile": ("lot", "pile"),
    "point": ("point", "days"),
}
_NEEDED_BY = {"day.date": ("day",), "day.start": ("period",), "day.end": ("period",)}
_PERCENTAGES = {f"item.verticality.{key}" for key in ("values", "marked_values", "limit")}
"""Those whose label does not say so."""
_NEVER_TOTALLED = {"items.limit", "items.pass_rate"}


@dataclass(frozen=True)
class Entry:
    """One field under its two names. `of` is its list, if it has a value in each record."""

    starts: tuple[str, ...]
    group: Text
    field: SingleField | ListField
    of: RecordList | None = None

    @property
    def name(self) -> str:
        """Its English name, such as site.id."""
        return f"{self.starts[0]}.{self.field.key}"

    @property
    def chinese_name(self) -> str:
        """Its Chinese name, such as 工点.编号."""
        return f"{self.starts[1]}.{chinese_key(self.field.label)}"

    @property
    def spellings(self) -> list[str]:
        """All that it answers to, since either half of its name may be in either language."""
        return [f"{start}.{key}" for start in self.starts for key in (self.field.key, chinese_key(self.field.label))]

    @property
    def sort(self) -> FieldSort:
        """Whether it has one value, one for each record, or a series."""
        return "series" if self.field.series else "column" if self.of else "single"

    @property
    def percent(self) -> bool:
        """Whether its numbers are percentages."""
        return self.field.label.en.endswith("(%)") or self.name in _PERCENTAGES

    def column(self, of: RecordList) -> Column:
        """What it is to the filler, as a field of its list."""
        adds_up = self.name not in _NEVER_TOTALLED
        return Column(of.name, self.field.key, self.field.series, of.about, self.percent, adds_up)


def _entries() -> Iterator[Entry]:
    for group in GROUPS:
        starts = group.name, group.chinese_name, *group.other_names
        yield from (Entry(starts, group.title, field) for field in group.fields)
    for each in LISTS.values():
        yield from (Entry((each.name, chinese_key(each.title)), each.title, field, each) for field in each.fields)
    for group in ITEM_GROUPS:
        yield from (Entry((group.name, group.chinese_name), group.title, field) for field in group.fields)


ENTRIES = list(_entries())


def _key(name: str) -> str:
    """What two typings of a name share. A Chinese keyboard gives 。 for the point."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().replace("。", ".").split())


@cache
def _by_spelling() -> dict[str, Entry]:
    return {_key(spelling): entry for entry in ENTRIES for spelling in entry.spellings}


def entry_named(name: str) -> Entry | None:
    """The field that a template names, if there is one."""
    return _by_spelling().get(_key(name))


def near_names(name: str) -> list[str]:
    """Up to three fields that a name may be a slip for, in the language that it was typed in."""
    names = [entry.name if name.isascii() else entry.chinese_name for entry in ENTRIES]
    same_end = [each for each in names if each.endswith(f".{_key(name)}")]
    return list(dict.fromkeys((*same_end, *get_close_matches(_key(name), names, cutoff=0.6))))[:3]


def choices_of(names: Iterable[str]) -> tuple[set[str], set[str]]:
    """The parts of a choice that bear on these fields, and those without which one of them has no value.

    The first are among lot, days, pile and point. The second has day or period in place of days.

    >>> [sorted(parts) for parts in choices_of(["day.date", "cushion.chainage"])]
    [['days', 'lot'], ['day']]
    """
    offered, needed = set[str](), set[str]()
    for entry in filter(None, map(entry_named, names)):
        group = entry.starts[0].partition(".")[0]
        offered.update(entry.of.narrowed_by if entry.of else _NARROWED_BY.get(group, ()))
        needed.update({group} & {"lot", "pile", "point"} or _NEEDED_BY.get(entry.name, ()))
    # A pile gives its own day and lot.
    return offered, needed - {"day", "lot"} if "pile" in needed else needed


class BlankValues:
    """Every field without a value: enough to check a template, with no project and no choice."""

    def resolve(self, name: str) -> Meaning:
        """What sort of field a name is."""
        if (entry := entry_named(name)) is None:
            return Unknown(near_names(name))
        if entry.of:
            return entry.column(entry.of)
        return Series(()) if entry.field.series else Single(None)

    def records(self, name: str) -> list[Record]:
        """No records."""
        return []
