"""How far a contract has come: where its sites stand along the road, what was built each day, and when piling may end."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, Literal

from schemas.results.acceptance import Verdict
from schemas.results.quality import plain
from schemas.settings.site import Site
from schemas.wording.text import Lang, Text
from schemas.wording.words import WORDS

Stage = Literal["untested", "testing", "tested", "handed_over", "accepted", "review", "rejected"]
Outlook = Literal["dated", "finished", "no_schedule", "not_started", "on_hold", "stopped", "too_few_days", "waits"]
OUTLOOKS: dict[Outlook, Text] = {
    "finished": Text("All built", "已全部成桩"),
    "no_schedule": Text("No schedule", "没有桩位表"),
    "not_started": Text("Not started", "未开工"),
    "on_hold": WORDS["hold"],
    "stopped": Text("No recent logs", "近期无记录"),
    "too_few_days": Text("Too few days", "记录不足"),
    "waits": Text("No date yet", "尚无法推算"),
}
"""Each reason for giving no finishing day, in a word."""


def _plain_fields(record: Any) -> dict[str, Any]:
    return plain(record, *(field.name for field in fields(record)))


@dataclass(frozen=True, slots=True)
class Extent:
    """A stretch of a site: the chainages of its ends, their stations, and left or right if it keeps to one side."""

    start: str
    end: str
    start_m: float
    end_m: float
    side: str | None = None

    @classmethod
    def between(cls, site: Site, start_m: float, end_m: float) -> "Extent":
        """The stretch of a site between two stations."""
        return cls(site.road.chainage(start_m), site.road.chainage(end_m), round(start_m, 3), round(end_m, 3))

    @classmethod
    def of(cls, site: Site, ends: tuple[str, str] | None = None, side: str | None = None) -> "Extent":
        """The stretch of a site between two chainages; without them, the whole site."""
        start, end = ends or site.chainage
        return cls(start, end, site.station_m(start), site.station_m(end), side)

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return _plain_fields(self)


@dataclass(frozen=True, slots=True)
class PileCount:
    """Some piles that are not cancelled, and how many of them are `built`.

    `failing` have an open failure. `in_doubt` have none, but have an open doubt, a blank in their log or a retest due.
    These two also count a cancelled pile on which something is still open.
    """

    piles: int = 0
    built: int = 0
    failing: int = 0
    in_doubt: int = 0

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return _plain_fields(self)


@dataclass(frozen=True, slots=True)
class PiledStretch:
    """The piles that stand on one short stretch of a site."""

    extent: Extent
    count: PileCount

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return self.extent.to_dict() | self.count.to_dict()


@dataclass(frozen=True, slots=True)
class JudgedStretch:
    """How far a lot, or a site that has none, is shown to be right. `extent` is None for a lot that cannot be placed.

    Its `stage` is one of these:

    - untested: no test counts yet.
    - testing: some do, but its piles are not yet shown to pass.
    - tested: its piles pass. It is handed_over once the supervisor has accepted the lot too.
    - accepted: the verdict of 5.4.4 is accepted.
    - review: the supervisor returned the lot, or must look at it again.
    - rejected: an item of table 5.4.3 fails.
    """

    lot: str | None
    extent: Extent | None
    stage: Stage

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return {"lot": self.lot, "stage": self.stage, "extent": self.extent and self.extent.to_dict()}


@dataclass(frozen=True, slots=True)
class FilledStretch:
    """The fill on one `section`, which is empty for the whole site. `extent` is None for one that cannot be placed.

    `height_m` is None if it is not known. The fill is `complete` once its `stage` is past filling.
    """

    section: str
    extent: Extent | None
    height_m: float | None
    complete: bool
    stage: str = "filling"

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return plain(self, "section", "height_m", "complete", "stage") | {
            "extent": self.extent and self.extent.to_dict()
        }


@dataclass(frozen=True, slots=True)
class HeldStretch:
    """A stretch on which work has been stopped `since` that day."""

    extent: Extent
    since: dt.date

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return self.extent.to_dict() | plain(self, "since")


@dataclass(frozen=True, slots=True)
class Output:
    """The piles that one rig finished on one day at one site. `day` or `rig` is None where the records give none.

    Only a pile's last attempt counts, and no cancelled pile does. `trial` and `replacement` are among the `piles`.
    `design_m` and `driven_m` sum their design lengths and their logged depths. `without_depth` of them have no depth.
    """

    site: str
    day: dt.date | None
    rig: str | None
    piles: int
    trial: int = 0
    replacement: int = 0
    design_m: float = 0.0
    driven_m: float = 0.0
    without_depth: int = 0

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return _plain_fields(self)


@dataclass(frozen=True, slots=True)
class Finish:
    """When the last pile is likely to be built, or why that cannot be said.

    - `outlook`: dated, finished, no_schedule, not_started, on_hold, stopped or too_few_days. A contract's is waits while
      one of its sites has no date.
    - `basis`: the method and the figures that it used, or why there is no date.
    - `likely`, `earliest`, `latest`: None unless dated. `latest` is None too if work stood still for a whole run of days.
    - `piles_a_day`: the pace, with idle days included.
    - `finished_on`: the day of the last pile, once all are built and dated.
    """

    outlook: Outlook
    basis: Text
    likely: dt.date | None = None
    earliest: dt.date | None = None
    latest: dt.date | None = None
    piles_a_day: float | None = None
    finished_on: dt.date | None = None

    def days_late(self, planned: dt.date | None) -> int | None:
        """By how many days the likely or the actual finish follows a planned day; negative if it comes first."""
        day = self.likely or self.finished_on
        return (day - planned).days if day and planned else None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return _plain_fields(self) | {"basis": self.basis(lang)}


@dataclass(frozen=True, slots=True)
class SiteProgress:
    """The progress of one site, or of one `lot` of it.

    - `line`: the prefix of its chainages: empty on the main line, Z and Y on its carriageways, and another on a ramp.
    - `verdict`: that of 5.4.4, as `Acceptance` has it.
    - `scheduled`: whether it has a pile schedule. Without one, its `count` has only the piles that are logged.
    - `design_m`: the design length of all its piles.
    - `piled`: its piles, stretch by stretch. `unplaced` are those that have no chainage on the site.
    - `in_no_lot`: on a site with lots, the working piles that are in none.
    - `other_open`: the open failures and doubts that are not on a pile, such as those of a batch or a file.
    - `judged`, `filled`, `held`: what is tested and accepted, what is being filled, and what is on hold.
    - `output`: what was built, by day and rig.
    """

    site: str
    lot: str | None
    line: str
    extent: Extent
    verdict: Verdict
    scheduled: bool
    count: PileCount
    design_m: float
    piled: tuple[PiledStretch, ...]
    unplaced: PileCount
    in_no_lot: int
    other_open: int
    judged: tuple[JudgedStretch, ...]
    filled: tuple[FilledStretch, ...]
    held: tuple[HeldStretch, ...]
    output: tuple[Output, ...]
    finish: Finish

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {
            **plain(self, "site", "lot", "line", "verdict", "scheduled", "design_m", "in_no_lot", "other_open"),
            **self.count.to_dict(),
            "extent": self.extent.to_dict(),
            "unplaced": self.unplaced.to_dict(),
            **{
                name: [each.to_dict() for each in getattr(self, name)]
                for name in ("piled", "judged", "filled", "held", "output")
            },
            "finish": self.finish.to_dict(lang),
        }


@dataclass(frozen=True, slots=True)
class Progress:
    """The progress of the contract, or of the one site or lot that was asked for, as the records stand on `day`.

    `finish` is that of all its `sites` together, and `planned_finish` is the contract's day from the settings.
    """

    day: dt.date
    sites: tuple[SiteProgress, ...]
    finish: Finish
    planned_finish: dt.date | None = None

    @property
    def count(self) -> PileCount:
        """The piles of all its sites."""
        return PileCount(*(sum(getattr(site.count, each.name) for site in self.sites) for each in fields(PileCount)))

    @property
    def output(self) -> list[Output]:
        """What was built, by site, day and rig."""
        return [each for site in self.sites for each in site.output]

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {
            **plain(self, "day", "planned_finish"),
            **self.count.to_dict(),
            "finish": self.finish.to_dict(lang),
            "days_late": self.finish.days_late(self.planned_finish),
            "sites": [site.to_dict(lang) for site in self.sites],
        }


def finished_between(output: Iterable[Output], first: dt.date, last: dt.date) -> list[Output]:
    """The output of the days from `first` to `last`. What has no day is in no period."""
    return [each for each in output if each.day and first <= each.day <= last]
