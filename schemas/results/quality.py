"""The trial, the sampling plan, confirmations and quality problems, as Pilebook reports them."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from schemas.wording.text import Lang, Text

Sort = Literal["certificate", "report"]
"""What a document on materials is: the maker's or a laboratory's."""


def _for_json(value: Any) -> Any:
    if isinstance(value, dt.datetime):
        return value.replace(microsecond=0).isoformat()
    return value.isoformat() if isinstance(value, dt.date) else value


def plain(record: object, *names: str) -> dict[str, Any]:
    """These attributes for JSON, with dates and times as text, to the second."""
    return {name: _for_json(getattr(record, name)) for name in names}


@dataclass(frozen=True, slots=True)
class TrialPile:
    """One pile of a trial. `lacks` names the records that are blank and the tests that it has not passed."""

    pile: str
    failed: bool
    lacks: tuple[Text, ...]
    passed_on: dt.date | None

    @property
    def sound(self) -> bool:
        """Whether it has not failed and lacks nothing."""
        return not self.failed and not self.lacks


@dataclass(frozen=True, slots=True)
class Trial:
    """The trial piles that a site relies on, and whether they have passed.

    - `site`: the site on which they stand, which may be another.
    - `needed`: how many sound piles the trial takes.
    - `reasons`: why it has not passed. `passed_on` is the day on which it did.
    - `proposal`: for each process setting, the range that its sound piles span.
    """

    site: str
    needed: int
    piles: tuple[TrialPile, ...]
    reasons: tuple[Text, ...]
    passed_on: dt.date | None
    proposal: Mapping[str, tuple[float, float]]

    @property
    def passed(self) -> bool:
        """Whether nothing stands against the trial."""
        return not self.reasons

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return plain(self, "site", "passed", "passed_on", "needed") | {
            "piles": [
                plain(p, "pile", "sound", "failed") | {"lacks": [lack(lang) for lack in p.lacks]} for p in self.piles
            ],
            "reasons": [reason(lang) for reason in self.reasons],
            "proposal": dict(self.proposal),
        }


Why = Literal["finding", "important", "spread"]


@dataclass(frozen=True, slots=True)
class Pick:
    """A pile that a sampling plan names for one item.

    - `why`: finding if the pile has one, important if the schedule marks it so, or spread if it was drawn to cover the
      site.
    - `issued`, `change`: the day on which its plan was issued, and that entry in the history, if it has been.
    - `earliest`: the first day on which it can be tested.
    - `tested`: it has a valid result for the item.
    """

    item: str
    pile: str
    why: Why
    issued: dt.date | None = None
    change: int = 0
    earliest: dt.date | None = None
    tested: bool = False


@dataclass(frozen=True, slots=True)
class SampleItem:
    """The piles to test for one item of table 5.4.3.

    - `required`: how many must be tested.
    - `defect_bound`: if every pick passes, the share of defective piles is at most this, with 95% confidence.
    """

    item: str
    title: Text
    required: int
    picks: tuple[Pick, ...]
    defect_bound: float

    @property
    def piles(self) -> list[str]:
        """The names of the picked piles."""
        return [pick.pile for pick in self.picks]


@dataclass(frozen=True, slots=True)
class SamplingPlan:
    """The piles to test on one site, item by item. The same records and `seed` give the same plan.

    `lot` is the lot that it is drawn for, or None for the whole site.
    """

    site: str
    seed: int
    items: tuple[SampleItem, ...]
    lot: str | None = None

    @property
    def unissued(self) -> list[Pick]:
        """The picks that no issued plan names yet."""
        return [pick for item in self.items for pick in item.picks if pick.issued is None]

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        items = [
            plain(item, "item", "required", "piles", "defect_bound")
            | {
                "title": item.title(lang),
                "picks": [plain(p, "pile", "why", "earliest", "issued", "tested") for p in item.picks],
            }
            for item in self.items
        ]
        return {"site": self.site, "lot": self.lot, "seed": self.seed, "items": items}


@dataclass(frozen=True, slots=True)
class Confirmation:
    """A person vouches for a clause that no record can show."""

    clause: str
    person: str
    date: dt.date
    note: str | None = None
    change: int = 0


@dataclass(frozen=True, slots=True)
class Clause:
    """A clause that no record can show, so that a person must confirm it.

    - `statement`: what the person vouches for.
    - `confirmation`: who did so and when; None until someone has.
    """

    clause: str
    statement: Text
    confirmation: Confirmation | None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        confirmed = self.confirmation and plain(self.confirmation, "person", "date", "note")
        return {"clause": self.clause, "statement": self.statement(lang), "confirmed": confirmed}


StepName = Literal["notice", "cause", "plan", "confirm", "treat", "reinspect", "close", "photo"]
Measure = Literal["treatment", "replacement", "concession"]
STEPS: dict[StepName, Text] = {
    "notice": Text("Notice", "发出通知"),
    "cause": Text("Cause", "原因分析"),
    "plan": Text("Plan", "处理方案"),
    "confirm": Text("Designer's confirmation", "设计确认"),
    "treat": Text("Treatment", "实施处理"),
    "reinspect": Text("Reinspection", "复检"),
    "close": Text("Closure", "关闭"),
    "photo": Text("Photo", "照片"),
}
MEASURES: dict[Measure, Text] = {
    "treatment": Text("Treat it", "加强或返工"),
    "replacement": Text("Replacement piles", "补桩"),
    "concession": Text("Concession", "让步接收"),
}


@dataclass(frozen=True, slots=True)
class DefectStep:
    """One step in dealing with a quality problem.

    - `step`: notice, cause, plan, confirm, treat, reinspect, close or photo.
    - `measure`: for a plan, one of treatment, replacement and concession.
    - `change`: its entry in the history. `file` is the name of a photo.
    """

    step: StepName
    date: dt.date
    person: str
    text: str
    measure: Measure | None = None
    change: int = 0
    file: str | None = None


@dataclass(frozen=True, slots=True)
class Defect:
    """A quality problem, from its notice to its closure (5.2.2, 5.4.5).

    - `number`: what its notice is known by.
    - `subjects`: pairs of a subject, such as a pile or a batch, and the id of the rule that it breaks.
    - `steps`: those taken so far, in order.
    - `addressee`: whom the notice is to. It is empty for a contractor that the settings did not name, and None for a
      notice that was recorded without one.
    - `reply_by`: the last day for the reply, if one was set. The first step after the notice is the reply.
    """

    site: str
    number: int
    subjects: tuple[tuple[str, str], ...]
    steps: tuple[DefectStep, ...]
    addressee: str | None = None
    reply_by: dt.date | None = None

    @property
    def replied_on(self) -> dt.date | None:
        """The day of the first step after the notice, other than a photo."""
        return next((step.date for step in self.steps if step.step not in ("notice", "photo")), None)

    def days_overdue(self, today: dt.date) -> int:
        """For how many days the reply has been overdue; 0 once it has come, or if no day was set."""
        return max((today - self.reply_by).days, 0) if self.reply_by and not self.replied_on else 0

    def latest(self, step: StepName | None = None) -> DefectStep | None:
        """The latest step of this name; without one, the latest that is not a photo."""
        return next(
            (each for each in reversed(self.steps) if (each.step == step if step else each.step != "photo")), None
        )

    @property
    def measure(self) -> Measure | None:
        """The measure of its latest plan, if it has one."""
        plan = self.latest("plan")
        return plan.measure if plan else None

    @property
    def next_step(self) -> StepName | None:
        """The step that is due; None once it is closed. A concession needs no treatment or reinspection."""
        order: list[StepName] = [
            step
            for step in STEPS
            if step != "photo" and not (self.measure == "concession" and step in ("treat", "reinspect"))
        ]
        latest = self.latest()
        later = order[order.index(latest.step) + 1 :] if latest else order
        return later[0] if later else None

    @property
    def open(self) -> bool:
        """Whether it has yet to be closed."""
        return self.next_step is not None

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return plain(self, "site", "number", "open", "next_step", "measure", "addressee", "reply_by", "replied_on") | {
            "subjects": [{"subject": subject, "rule": rule} for subject, rule in self.subjects],
            "steps": [
                plain(step, "step", "date", "person", "text", "measure", "change", "file") for step in self.steps
            ],
        }
