"""What was built in a period, how much of it can be paid for, and the statements that were issued for it.

An issued statement is stored as these classes in JSON. So a field may only be added, with a default.
"""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

from schemas.results.materials import MaterialBalance
from schemas.wording.text import Lang, Text

PileSort = Literal["working", "trial", "replacement"]
LineSort = Literal["period", "brought_forward", "adjustment"]
Cause = Literal[
    "built", "released", "late", "withdrawn", "cancelled", "held", "redriven", "corrected", "design", "moved"
]

PLACES = 6
"""Quantities are kept to this many decimals: finer than any measurement, and coarser than floating-point error."""
MEASURES = ("design_m", "driven_m", "stone_m3", "sleeve_m")
PILE_SORTS: dict[PileSort, Text] = {
    "working": Text("Working piles", "工程桩"),
    "trial": Text("Trial piles", "试桩"),
    "replacement": Text("Replacement piles", "补桩"),
}
CAUSES: dict[Cause, Text] = {
    "built": Text("Built in the period", "本期完成"),
    "released": Text("Released", "暂缓解除"),
    "late": Text("Logged late", "记录补报"),
    "withdrawn": Text("Log withdrawn", "记录撤销"),
    "cancelled": Text("Cancelled", "桩位取消"),
    "held": Text("Held back since", "计量后暂缓"),
    "redriven": Text("Driven again", "复打"),
    "corrected": Text("Log corrected", "记录更正"),
    "design": Text("Design length changed", "设计桩长变化"),
    "moved": Text("Moved", "日期或归属变化"),
}


class CountedPile(NamedTuple):
    """The last attempt at one pile, as it is measured. `day` is the day it was finished, and None is not on record."""

    pile: str
    sort: PileSort
    attempt: int
    day: dt.date | None
    lot: str | None
    rig: str | None
    design_m: float
    driven_m: float | None
    stone_m3: float | None
    sleeve_m: float | None

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return self._asdict() | {"day": self.day and self.day.isoformat()}


@dataclass(frozen=True, slots=True)
class Tally:
    """A number of piles, with their design metres, driven metres, stone and sleeve. Tallies add and subtract.

    >>> Tally(2, 11, 11.3, 2.9, 4) - Tally(1, 5.5, 5.6, 1.4, 2)
    Tally(piles=1, design_m=5.5, driven_m=5.7, stone_m3=1.5, sleeve_m=2)
    """

    piles: int = 0
    design_m: float = 0.0
    driven_m: float = 0.0
    stone_m3: float = 0.0
    sleeve_m: float = 0.0

    @classmethod
    def of(cls, piles: Iterable[CountedPile | None]) -> "Tally":
        """The sum of what is on record for these piles."""
        rows = [pile[-len(MEASURES) :] for pile in piles if pile]
        sums = (round(math.fsum(filter(None, column)), PLACES) for column in zip(*rows, strict=True))
        return cls(len(rows), *sums)

    @property
    def figures(self) -> tuple[float, ...]:
        """The five figures, in the order of the fields."""
        return self.piles, self.design_m, self.driven_m, self.stone_m3, self.sleeve_m

    def _plus(self, other: "Tally", sign: int) -> "Tally":
        pairs = zip(self.figures[1:], other.figures[1:], strict=True)
        return Tally(self.piles + sign * other.piles, *(round(a + sign * b, PLACES) for a, b in pairs))

    def __add__(self, other: "Tally") -> "Tally":
        return self._plus(other, 1)

    def __sub__(self, other: "Tally") -> "Tally":
        return self._plus(other, -1)

    def __bool__(self) -> bool:
        return any(self.figures)

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return asdict(self)


class StatementLine(NamedTuple):
    """One pile in a statement. It counts the pile as it is `now`, and takes back what it `was` counted as before."""

    sort: LineSort
    cause: Cause
    was: CountedPile | None
    now: CountedPile | None
    reason: Text | None = None

    @property
    def pile(self) -> CountedPile:
        """The pile as it is now, or else as it was."""
        return next(filter(None, (self.now, self.was)))

    @property
    def amount(self) -> Tally:
        """What the line adds to the statement."""
        return Tally.of([self.now]) - Tally.of([self.was])

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints."""
        return {
            "pile": self.pile.pile,
            "sort": self.sort,
            "cause": self.cause,
            "reason": (self.reason or CAUSES[self.cause])(lang),
            "amount": self.amount.to_dict(),
            "was": self.was and self.was.to_dict(),
            "now": self.now and self.now.to_dict(),
        }


class HeldPile(NamedTuple):
    """A pile that is built but cannot be paid for yet. `rules` are the ids of the rules behind its `reasons`."""

    pile: CountedPile
    rules: tuple[str, ...]
    reasons: tuple[Text, ...]

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints."""
        return self.pile.to_dict() | {"rules": list(self.rules), "reasons": [each(lang) for each in self.reasons]}


@dataclass(frozen=True, slots=True)
class Figures:
    """The quantities of some piles.

    - `scheduled`: those in the schedule and not cancelled. Only their number and design metres are known.
    - `previous`, `period`, `cumulative`: those finished before the period, in it, and by its end, as the records are now.
    - `held_back`: those of the period that cannot be paid for yet. `held_to_date` includes the earlier ones.
    - `brought_forward`: piles of earlier statements' days that were released or logged since.
    - `adjustments`: what has changed of the piles that earlier statements counted.
    - `payable`: `period`, less `held_back`, with `brought_forward` and `adjustments`. It is what a statement records.
    - `issued`: the sum of the statements before the period. `payable_to_date` adds `payable` to it.
    """

    scheduled: Tally = Tally()
    previous: Tally = Tally()
    period: Tally = Tally()
    held_back: Tally = Tally()
    held_to_date: Tally = Tally()
    brought_forward: Tally = Tally()
    adjustments: Tally = Tally()
    issued: Tally = Tally()

    @property
    def cumulative(self) -> Tally:
        """What was finished by the end of the period."""
        return self.previous + self.period

    @property
    def payable(self) -> Tally:
        """What the period's statement counts."""
        return self.period - self.held_back + self.brought_forward + self.adjustments

    @property
    def payable_to_date(self) -> Tally:
        """The sum of the earlier statements and this one."""
        return self.issued + self.payable

    def __add__(self, other: "Figures") -> "Figures":
        return Figures(*(getattr(self, name) + getattr(other, name) for name in self.__slots__))

    def __bool__(self) -> bool:
        return any(getattr(self, name) for name in self.__slots__)

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        names = (*self.__slots__, "cumulative", "payable", "payable_to_date")
        scheduled = {"piles": self.scheduled.piles, "design_m": self.scheduled.design_m}
        return {name: getattr(self, name).to_dict() for name in names} | {"scheduled": scheduled}


class Part(NamedTuple):
    """The figures of one sort of pile in one lot, of one rig or on one day. A `name` of None is no lot, or no named rig."""

    name: str | None
    sort: PileSort
    figures: Figures


@dataclass(frozen=True)
class SiteQuantities:
    """The quantities of one site, or of one of its lots.

    - `working`, `trial`, `replacement`: the figures of each sort of pile. No pile is in two.
    - `by_lot`, `by_rig`, `by_day`: the same in parts. The days are those of the period, and those that a line touches.
    - `lines`: every pile that the period's statement counts or adjusts.
    - `held`: every pile that is held back, up to the end of the period, and those with no date.
    - `undated`, `cancelled`: built piles that are in none of the figures, since they have no day or were cancelled.
    - `unstated`: payable piles from before the period whose days no statement covers.
    - `blanks`: for each quantity, how many piles finished to date have no figure for it.
    - `notes`: what a reader must know before relying on the figures.
    - `materials`: the stone and the sheet used against what was delivered, to date and for the whole site.
    - `queries`: what the statement counts though it may be a slip or a second count. Issuing needs them checked.
    """

    site: str
    name: str | None
    chainage: tuple[str, str]
    working: Figures
    trial: Figures
    replacement: Figures
    by_lot: tuple[Part, ...]
    by_rig: tuple[Part, ...]
    by_day: tuple[Part, ...]
    lines: tuple[StatementLine, ...]
    held: tuple[HeldPile, ...]
    undated: Tally
    cancelled: Tally
    unstated: Tally
    blanks: dict[str, int]
    notes: tuple[Text, ...]
    materials: tuple[MaterialBalance, ...] = ()
    queries: tuple[Text, ...] = ()

    def of(self, sort: PileSort) -> Figures:
        """The figures of one sort of pile."""
        return {"working": self.working, "trial": self.trial, "replacement": self.replacement}[sort]

    @property
    def all_piles(self) -> Figures:
        """The figures of the three sorts together."""
        return self.working + self.trial + self.replacement

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints. The working piles' figures stand at the top, and the period's own lines are left out."""
        parts = {"lot": self.by_lot, "rig": self.by_rig, "day": self.by_day}

        def of_sort(sort: PileSort) -> dict[str, Any]:
            return self.of(sort).to_dict() | {
                f"by_{key}": [{key: part.name} | part.figures.to_dict() for part in found if part.sort == sort]
                for key, found in parts.items()
            }

        return {
            "site": self.site,
            **of_sort("working"),
            "trial": of_sort("trial"),
            "replacement": of_sort("replacement"),
            **{name: getattr(self, name).to_dict() for name in ("undated", "cancelled", "unstated")},
            "blanks": self.blanks,
            "held_piles": [each.to_dict(lang) for each in self.held],
            "carried": [line.to_dict(lang) for line in self.lines if line.sort != "period"],
            "materials": [each.to_dict() for each in self.materials],
            "notes": [note(lang) for note in self.notes],
            "queries": [query(lang) for query in self.queries],
        }


@dataclass(frozen=True)
class Quantities:
    """The quantities of a period, from `start` to `end` inclusive, on one site or on all.

    - `number`: that of the period's statement, were it issued now. `reference` is its document number.
    - `whole`: whether it is for the whole project, and not for a chosen site.
    - `overlaps`: the numbers of the statements that reach `start` or beyond. With any, nothing is brought forward or adjusted.
    - `parties`: the project's name, its contract section and its parties, by the names of their settings.
    """

    start: dt.date
    end: dt.date
    sites: tuple[SiteQuantities, ...]
    number: int = 1
    whole: bool = True
    lot: str | None = None
    overlaps: tuple[int, ...] = ()
    parties: dict[str, str] = field(default_factory=dict)
    reference: str = ""

    def total(self, sort: PileSort = "working") -> Figures:
        """The figures of one sort of pile on all its sites."""
        return sum((site.of(sort) for site in self.sites), Figures())

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints."""
        apart = {sort: self.total(sort).to_dict() for sort in PILE_SORTS if sort != "working"}
        return {
            "from": self.start.isoformat(),
            "to": self.end.isoformat(),
            "lot": self.lot,
            "overlaps": list(self.overlaps),
            "total": self.total().to_dict() | apart,
            "sites": [site.to_dict(lang) for site in self.sites],
        }


@dataclass(frozen=True)
class Statement:
    """An issued statement. Its `quantities` are as they were on that day, with the ids that the sites had then.

    - `change`: the change that recorded it. `withdrawn_by` is the change that undid it, if any.
    - `sites`: the present ids of its sites, in the order of `quantities.sites`.
    - `date`, `person`, `note`: when and by whom it was issued, and what they noted.
    - `checked`: their answer to its queries.
    """

    quantities: Quantities
    sites: tuple[str, ...]
    change: int
    date: dt.date
    person: str
    note: str | None = None
    withdrawn_by: int | None = None
    checked: str | None = None

    @property
    def number(self) -> int:
        """Its place among the statements of its sites, from 1."""
        return self.quantities.number

    def covers(self, site: str) -> bool:
        """Whether it closes its days on a site. One for the whole project does so even for a site that had no piles yet."""
        return self.quantities.whole or site in self.sites

    def of_site(self, site: str) -> SiteQuantities | None:
        """What it says of a site, by the site's present id."""
        return self.quantities.sites[self.sites.index(site)] if site in self.sites else None

    def to_dict(self, lang: Lang = "en", *, full: bool = True) -> dict[str, Any]:
        """The form that `--json` prints. Unless it is `full`, it has the totals and only names the sites."""
        found = self.quantities.to_dict(lang)
        about = {
            name: getattr(self, name) for name in ("number", "change", "person", "note", "checked", "withdrawn_by")
        }
        return about | {"date": self.date.isoformat()} | found | ({} if full else {"sites": list(self.sites)})
