"""Gives each pile, point, rig or batch the spelling it already has, so that p1# does not become a second P1."""

from collections.abc import Iterable

import pandas as pd

from data.db.repository import Repository
from data.importing.drafts import ImportDraft, by_site
from schemas.names import name_keys
from schemas.records.columns import Kind
from schemas.wording.text import Text, listing

_BATCH_COLUMNS = ("batch", "sleeve_batch", "stone_batch")
_COLUMNS_BY_SORT = {
    "pile": ("pile", "replaces"),
    "point": ("point", "replaces"),
    "rig": ("rig",),
    "batch": _BATCH_COLUMNS,
}
_SHARED_SORTS = ("rig", "batch")
"""Names that records of several subjects carry."""
_UNMISTAKABLE = "[A-Z0-9_+./-]+"
"""No two different names of this form share a key."""
_MATCHED = Text("Names were matched to their known spelling: {pairs}.", "以下编号已按已有写法对应：{pairs}。")
Group = tuple[str, str]
"""A site, and a sort of name."""


def _first_by_key(names: list[str]) -> dict[str, str]:
    """The first spelling of each name, by its key."""
    return dict(zip(name_keys(names[::-1]), names[::-1], strict=True))


def _distinct_names(columns: "Iterable[pd.Series[str]]") -> list[str]:
    return [name for column in columns for name in column.dropna().unique().tolist()]


class Spellings:
    """The names that are stored, and those of each file since. A file's are keyed only if a later one needs them."""

    def __init__(self, repository: Repository) -> None:
        self._repository = repository
        self._keyed: dict[Group, dict[str, str]] = {}
        self._unkeyed: dict[Group, list[pd.Series[str]]] = {}
        self._exact: dict[Group, set[str]] = {}

    def _spellings_by_key(self, group: Group) -> dict[str, str]:
        site, sort = group
        if group not in self._keyed:
            names = [
                name
                for column in (_BATCH_COLUMNS if sort == "batch" else (sort,))
                for name in self._repository.names(site, column)
            ]
            self._keyed[group] = _first_by_key(names)
            # Logs may hold one rig or batch in two spellings, and importing them again must change nothing.
            self._exact[group] = set(names) if sort in _SHARED_SORTS else set()
        if later := self._unkeyed.pop(group, None):
            self._keyed[group] = _first_by_key(_distinct_names(later)) | self._keyed[group]
        return self._keyed[group]

    def _respellings(self, group: Group, written: "pd.Series[str]", above: "list[pd.Series[str]]") -> dict[str, str]:
        """The right spelling of each name that has another, in the store or `above` in the same file."""
        known, names, new = (
            self._spellings_by_key(group),
            _distinct_names([written]),
            _first_by_key(_distinct_names(above)),
        )
        proper = (
            known.get(key) or new.setdefault(key, name) for name, key in zip(names, name_keys(names), strict=True)
        )
        return {a: b for a, b in zip(names, proper, strict=True) if a != b and a not in self._exact[group]}

    def _match_sort(self, sort: str, columns: list[str], *, rows: pd.DataFrame, draft: ImportDraft) -> None:
        matched: dict[str, str] = {}
        all_unmistakable = rows[columns[0]].str.fullmatch(_UNMISTAKABLE, na=True).all()
        for site, places in by_site(rows).items():
            above = draft.names.setdefault(group := (site, sort), [])
            for column in columns:
                written = rows[column].iloc[places]
                may_differ = self._spellings_by_key(group) or above or not all_unmistakable
                if may_differ and (respellings := self._respellings(group, written, above)):
                    rows.loc[written.index, column] = written = written.map(respellings).fillna(written).astype("str")
                    matched |= respellings
                above.append(written)
        if matched:
            draft.notes.append(_MATCHED.format(pairs=listing((f"{a} → {b}" for a, b in matched.items()), 5)))

    def match(self, kind: Kind, rows: pd.DataFrame, draft: ImportDraft) -> None:
        """Respell the names in `rows`."""
        for sort in (sort for sort in _COLUMNS_BY_SORT if sort == kind.subject or sort in _SHARED_SORTS):
            if columns := [name for name in _COLUMNS_BY_SORT[sort] if name in rows and rows[name].notna().any()]:
                self._match_sort(sort, columns, rows=rows, draft=draft)

    def learn(self, draft: ImportDraft) -> None:
        """Take in the names of a file that has been stored."""
        for group, columns in draft.names.items():
            self._unkeyed.setdefault(group, []).extend(columns)
