"""How a site has settled: month by month, along the road, and as a volume of fill."""

import datetime as dt
from dataclasses import dataclass
from typing import Any, Literal

from schemas.results.quality import plain
from schemas.results.to_come import ToCome
from schemas.wording.text import Lang, Text

GradientResult = Literal["within", "over", "unsure", "unknown"]


@dataclass(frozen=True, slots=True)
class MonthCell:
    """A plate's settlement in one month. `settled_mm` is None where the readings do not show it."""

    start: dt.datetime
    end: dt.datetime
    settled_mm: float | None
    over: bool

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return plain(self, "start", "end", "settled_mm", "over")


@dataclass(frozen=True, slots=True)
class PlateMonths:
    """One row of the monthly table. `total_mm` is at the reading of `read`.

    - `months`: the calendar months, oldest first. The first and the last may be parts of months.
    - `latest`: the last two months of 30 days, on which unloading and paving are judged; fewer if the record is shorter.
    """

    point: str
    chainage: str | None
    offset_m: float | None
    retired: bool
    read: dt.datetime | None
    total_mm: float | None
    months: tuple[MonthCell, ...]
    latest: tuple[MonthCell, ...]

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        fields = plain(self, "point", "chainage", "offset_m", "retired", "read", "total_mm")
        return fields | {
            "months": [month.to_dict() for month in self.months],
            "latest": [month.to_dict() for month in self.latest],
        }


@dataclass(frozen=True, slots=True)
class ProfileSection:
    """One cross-section on the profile along the road, as its plate nearest the centreline shows it.

    `settled_mm` includes the settlement of any plates that this one replaces.
    """

    chainage: str
    station_m: float
    point: str
    on_centreline: bool
    read: dt.datetime
    settled_mm: float
    to_come: ToCome

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        to_come = self.to_come
        return plain(self, "chainage", "station_m", "point", "on_centreline", "read", "settled_mm") | {
            "to_come": plain(to_come, "low_mm", "middle_mm", "high_mm", "upper_bound"),
            "allowance_mm": to_come.allowance_mm,
            "note": to_come.reason and to_come.reason(lang),
        }


@dataclass(frozen=True, slots=True)
class Gradient:
    """The change of gradient that the settlement still to come will cause over one span at a bridge head.

    - `start`, `end`: the span's ends, as chainages. The first span starts at the abutment.
    - `low_pct`, `middle_pct`, `high_pct`: the figure inside its interval.
    - `result`: `within` or `over` only if the whole interval is, `unsure` if the limit lies inside it, and `unknown` if
      the records cannot tell. `note` then says why.
    """

    start: str | None
    end: str | None
    limit_pct: float
    result: GradientResult = "unknown"
    length_m: float | None = None
    low_pct: float | None = None
    middle_pct: float | None = None
    high_pct: float | None = None
    note: Text | None = None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        fields = plain(self, "start", "end", "length_m", "low_pct", "middle_pct", "high_pct", "limit_pct", "result")
        return fields | {"note": self.note and self.note(lang)}


@dataclass(frozen=True, slots=True)
class SunkSection:
    """The area by which one cross-section has sunk, over `width_m`. Both are None if the plates cannot give them."""

    chainage: str
    station_m: float
    points: tuple[str, ...]
    width_m: float | None
    area_m2: float | None
    assumptions: tuple[Text, ...]

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        words = {"points": list(self.points), "assumptions": [each(lang) for each in self.assumptions]}
        return plain(self, "chainage", "station_m", "width_m", "area_m2") | words


@dataclass(frozen=True, slots=True)
class SunkStretch:
    """The fill lost between two chainages. One that is `extended` lies beyond the outermost section, and takes its area."""

    start: str
    end: str
    length_m: float
    mean_area_m2: float
    extended: bool

    @property
    def volume_m3(self) -> float:
        """Its compacted volume."""
        return self.length_m * self.mean_area_m2

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return plain(self, "start", "end", "length_m", "mean_area_m2", "volume_m3", "extended")


@dataclass(frozen=True, slots=True)
class LostFill:
    """The fill that has sunk below the original ground so far (沉降补方)."""

    sections: tuple[SunkSection, ...]
    stretches: tuple[SunkStretch, ...]
    assumptions: tuple[Text, ...]

    @property
    def volume_m3(self) -> float | None:
        """The compacted volume; None if no section has an area."""
        return sum(stretch.volume_m3 for stretch in self.stretches) if self.stretches else None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {
            "volume_m3": self.volume_m3,
            "sections": [section.to_dict(lang) for section in self.sections],
            "stretches": [stretch.to_dict() for stretch in self.stretches],
            "assumptions": [each(lang) for each in self.assumptions],
        }


@dataclass(frozen=True, slots=True)
class Settlement:
    """The settlement of a site, or of one `lot`, from its records up to `as_of`.

    - `plates`: the monthly table, which `monthly_limit_mm` judges.
    - `profile`: the cross-sections in order along the road.
    - `gradients`: empty unless there is a bridge head.
    - `notes`: what was left out, and what is in doubt.
    """

    site: str
    lot: str | None
    as_of: dt.datetime
    monthly_limit_mm: float
    plates: tuple[PlateMonths, ...]
    profile: tuple[ProfileSection, ...]
    gradients: tuple[Gradient, ...]
    lost_fill: LostFill
    notes: tuple[Text, ...]

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return plain(self, "site", "lot", "as_of", "monthly_limit_mm") | {
            "plates": [plate.to_dict() for plate in self.plates],
            "profile": [section.to_dict(lang) for section in self.profile],
            "gradients": [gradient.to_dict(lang) for gradient in self.gradients],
            "lost_fill": self.lost_fill.to_dict(lang),
            "notes": [note(lang) for note in self.notes],
        }
