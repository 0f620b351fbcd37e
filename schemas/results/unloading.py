"""Whether a surcharge may come off and the road be paved, and what the designer and the supervisor decided."""

import datetime as dt
from dataclasses import dataclass
from typing import Any, Literal

from schemas.results.conditions import Condition
from schemas.results.quality import plain
from schemas.wording.text import Lang, Text

Work = Literal["unload", "pave"]
Outcome = Literal["yes", "not_sure", "no"]
DecidingParty = Literal["designer", "supervisor"]
DECIDING: tuple[DecidingParty, ...] = ("designer", "supervisor")
WORKS: dict[Work, Text] = {"unload": Text("Unloading", "卸载"), "pave": Text("Paving", "铺筑路面")}
OUTCOMES: dict[Outcome, Text] = {
    "yes": Text("Conditions met", "具备条件"),
    "not_sure": Text("Not yet sure", "尚不能确定"),
    "no": Text("Conditions not met", "不具备条件"),
}
OPINIONS = {True: Text("Agrees", "同意"), False: Text("Does not agree", "不同意")}


@dataclass(frozen=True, slots=True)
class Part:
    """A part of a site: one `section`, or the road between the chainages `start` and `end`. With neither, all of it."""

    section: str | None = None
    start: str | None = None
    end: str | None = None

    @property
    def name(self) -> Text:
        """What people call it."""
        if self.start:
            return Text("{start} to {end}", "{start}～{end}").format(start=self.start, end=self.end)
        return Text(self.section, self.section) if self.section else Text("Whole site", "全工点")


@dataclass(frozen=True, slots=True)
class StageDecision:
    """One party's decision on unloading or paving a part of a site.

    - `at`: the moment of its day at which the records were judged, and `outcome` what they showed. `unmet` says why
      that was not yes.
    - `reason`: why the party agreed although it was not.
    - `recorded`: when it was entered, on the site's clock.
    """

    work: Work
    party: DecidingParty
    agrees: bool
    at: dt.datetime
    person: str
    opinion: str
    part: Part = Part()
    outcome: Outcome = "yes"
    unmet: tuple[Text, ...] = ()
    reason: str | None = None
    change: int = 0
    recorded: dt.datetime | None = None

    @property
    def date(self) -> dt.date:
        """The day of the decision."""
        return self.at.date()

    @property
    def against_answer(self) -> bool:
        """Whether it agrees to what the records did not allow."""
        return self.agrees and self.outcome != "yes"

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        names = ("work", "party", "agrees", "date", "person", "opinion", "outcome", "against_answer", "reason")
        fields = plain(self, *names, "change", "recorded") | plain(self.part, "section", "start", "end")
        return fields | {"unmet": [text(lang) for text in self.unmet]}


@dataclass(frozen=True, slots=True)
class PlateCheck:
    """What one settlement plate shows.

    - `months_mm`: its settlement in the two months of 30 days up to `read_to`, the earlier first; None where unknown.
    - `quiet`: whether both are shown to be within `monthly_limit_mm`. If not, `months_note` says why.
    - `low_mm`, `to_come_mm`, `high_mm`: the settlement still to come, inside its interval; None without a forecast.
    - `within_allowance`: not_sure when `allowance_mm` lies inside that interval, or a rate that is not falling would soon pass it.
    - `still`: it has not moved, and needs no forecast.
    - `upper_bound`: the forecast is for a greater load than now stands on it.
    - `likely_from`: roughly the first day on which it may pass, if it does not yet and that can be told.
    """

    point: str
    chainage: str | None
    read_to: dt.datetime | None
    monthly_limit_mm: float
    allowance_mm: float
    months_mm: tuple[float | None, float | None] = (None, None)
    quiet: bool = False
    months_note: Text | None = None
    low_mm: float | None = None
    to_come_mm: float | None = None
    high_mm: float | None = None
    within_allowance: Outcome = "no"
    forecast_note: Text | None = None
    still: bool = False
    upper_bound: bool = False
    likely_from: dt.date | None = None

    @property
    def outcome(self) -> Outcome:
        """Whether the plate allows unloading and paving."""
        return self.within_allowance if self.quiet else "no"

    @property
    def notes(self) -> list[Text]:
        """What there is to say of its months and its forecast."""
        return list(dict.fromkeys(filter(None, (self.months_note, self.forecast_note))))

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        fields = plain(self, "point", "chainage", "outcome", "read_to", "monthly_limit_mm", "quiet", "allowance_mm")
        fields |= plain(self, "low_mm", "to_come_mm", "high_mm", "within_allowance", "still", "upper_bound")
        words = {"months_mm": list(self.months_mm), "notes": [note(lang) for note in self.notes]}
        return fields | plain(self, "likely_from") | words


@dataclass(frozen=True, slots=True)
class Clearance:
    """Whether the records allow one `work` on a `part` of a site. No decision alters it.

    - `due`: some section of the part has come to this work, and not yet finished it.
    - `sections`: the same answer for each section of the part, if it has several.
    - `decisions`: those that bear on the part, oldest first. `undecided` says what is still needed of the parties.
    """

    work: Work
    part: Part
    conditions: tuple[Condition, ...]
    plates: tuple[PlateCheck, ...] = ()
    due: bool = False
    sections: tuple["Clearance", ...] = ()
    decisions: tuple[StageDecision, ...] = ()
    undecided: tuple[Text, ...] = ()

    @property
    def outcome(self) -> Outcome:
        """yes or no, or not_sure if all that stands in the way is an allowance inside a forecast's interval."""
        unmet = [condition.id for condition in self.conditions if not condition.met]
        if self.conditions and not unmet:
            return "yes"
        outcomes = {plate.within_allowance for plate in self.plates}
        return "not_sure" if unmet == ["to_come"] and outcomes - {"yes"} == {"not_sure"} else "no"

    @property
    def allowed(self) -> bool:
        """Whether every condition is met."""
        return self.outcome == "yes"

    @property
    def decided(self) -> bool:
        """Whether the agreement of both parties stands, wherever the work is still to be done."""
        return bool(self.decisions) and not self.undecided

    @property
    def reasons(self) -> tuple[Text, ...]:
        """Why some conditions are not met."""
        return tuple(dict.fromkeys(text for each in self.conditions if not each.met for text in each.evidence))

    @property
    def likely_from(self) -> dt.date | None:
        """Roughly the first day on which every plate may pass; None if they all do, or it cannot be told of one."""
        days = [plate.likely_from for plate in self.plates if plate.outcome != "yes"]
        return max(filter(None, days)) if days and all(days) else None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return plain(self, "outcome", "allowed", "due", "likely_from", "decided") | {
            **plain(self.part, "section", "start", "end"),
            "conditions": [condition.to_dict(lang) for condition in self.conditions],
            "reasons": [reason(lang) for reason in self.reasons],
            "plates": [plate.to_dict(lang) for plate in self.plates],
            "sections": [section.to_dict(lang) for section in self.sections],
            "decisions": [decision.to_dict(lang) for decision in self.decisions],
            "undecided": [text(lang) for text in self.undecided],
        }
