"""The stages of an embankment, from the piles to the pavement."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from schemas.results.quality import plain
from schemas.wording.text import Lang, Text

Stage = Literal["piling", "filling", "preloading", "unloaded", "paved"]
STAGES: tuple[Stage, ...] = ("piling", "filling", "preloading", "unloaded", "paved")
"""The stages in the order in which a section passes through them."""
STAGE_WORDS: dict[Stage, Text] = {
    "piling": Text("Piling", "成桩期"),
    "filling": Text("Filling", "填筑期"),
    "preloading": Text("Preloading", "预压期"),
    "unloaded": Text("Unloaded", "已卸载"),
    "paved": Text("Paved", "已铺筑路面"),
}


def least_advanced(stages: Iterable[Stage]) -> Stage:
    """The earliest of some stages, and piling if there are none.

    >>> least_advanced(["paved", "preloading"])
    'preloading'
    """
    return min(stages, key=STAGES.index, default="piling")


@dataclass(frozen=True, slots=True)
class SectionStage:
    """How far one section has come. An empty `section` is the whole site.

    - `since`: when it entered the stage, and None while it is piling.
    - `height_m`: its present fill height, and None if that is not known.
    - `surcharge_m`: how much of that stands above the plan's final height, and None if either is not known.
    - `unloading_from`: when its surcharge began to come off, and None if it has not or has been put back.
    - `notes`: what keeps the records from showing a later stage, or else deserves a look.
    """

    section: str
    stage: Stage
    since: dt.datetime | None = None
    height_m: float | None = None
    surcharge_m: float | None = None
    unloading_from: dt.datetime | None = None
    notes: tuple[Text, ...] = ()

    @property
    def name(self) -> Text:
        """What people call the section."""
        return Text(self.section, self.section) if self.section else Text("Whole site", "全工点")

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        fields = plain(self, "section", "stage", "since", "height_m", "surcharge_m", "unloading_from")
        return fields | {"notes": [note(lang) for note in self.notes]}


@dataclass(frozen=True, slots=True)
class Closing:
    """The decision that a site's monitoring ended `at` a time.

    `reopened` is when a warning or a change of load opened it again, and `reopened_by` says which. Both are None while
    it stands.
    """

    at: dt.datetime
    reason: str
    actor: str = ""
    change: int = 0
    reopened: dt.datetime | None = None
    reopened_by: Text | None = None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        fields = plain(self, "at", "reason", "actor", "change", "reopened")
        return fields | {"reopened_by": self.reopened_by(lang) if self.reopened_by else None}
