"""The trial, the sampling plan, confirmations and quality problems, as Pilebook reports them."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from schemas.wording.text import Lang, Text

Sort = Literal["certificate", "report"]
"""What a document on materials is: the maker's or a laboratory's."""


def plain(record: object, *names: str) -> dict[str, Any]:
    """These attributes for JSON, with dates and times as text, to the second."""
    values = {name: getattr(record, name) for name in names}
    return {
        name: value.replace(microsecond=0).isoformat() if isinstance(value, dt.datetime)
        else value.isoformat() if isinstance(value, dt.date) else value
        for name, value in values.items()
    }  # fmt: skip


@dataclass(frozen=True, slots=True)
class TrialPile:
    """`lacks` names the records that are blank and the tests that it has not passed."""

    pile: str
    failed: bool
    lacks: tuple[Text, ...]
    passed_on: dt.date | None

    @property
    def sound(self) -> bool:
        return not self.failed and not self.lacks


@dataclass(frozen=True, slots=True)
class Trial:
    """The trial that a site relies on, which may be another `site`'s. `proposal` has the ranges that its sound piles span."""

    site: str
    needed: int
    piles: tuple[TrialPile, ...]
    reasons: tuple[Text, ...]
    passed_on: dt.date | None
    proposal: Mapping[str, tuple[float, float]]

    @property
    def passed(self) -> bool:
        return not self.reasons

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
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
    """A pile to test for one item. `issued` and `change` say when the plan that names it was issued, if it has been."""

    item: str
    pile: str
    why: Why
    issued: dt.date | None = None
    change: int = 0
    earliest: dt.date | None = None
    tested: bool = False


@dataclass(frozen=True, slots=True)
class SampleItem:
    """If every pick passes, the share of defective piles is at most `defect_bound`, with 95% confidence."""

    item: str
    title: Text
    required: int
    picks: tuple[Pick, ...]
    defect_bound: float

    @property
    def piles(self) -> list[str]:
        return [pick.pile for pick in self.picks]


@dataclass(frozen=True, slots=True)
class SamplingPlan:
    """Which piles to test. The same records and `seed` give the same plan."""

    site: str
    seed: int
    items: tuple[SampleItem, ...]

    @property
    def unissued(self) -> list[Pick]:
        return [pick for item in self.items for pick in item.picks if pick.issued is None]

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        items = [
            plain(item, "item", "required", "piles", "defect_bound")
            | {
                "title": item.title(lang),
                "picks": [plain(p, "pile", "why", "earliest", "issued", "tested") for p in item.picks],
            }
            for item in self.items
        ]
        return {"site": self.site, "seed": self.seed, "items": items}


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
    """A clause that a person must confirm: what they vouch for, and who has."""

    clause: str
    statement: Text
    confirmation: Confirmation | None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        done = self.confirmation and plain(self.confirmation, "person", "date", "note")
        return {"clause": self.clause, "statement": self.statement(lang), "confirmed": done}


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
    """A plan has a `measure`. A photo is the `file` of its change."""

    step: StepName
    date: dt.date
    person: str
    text: str
    measure: Measure | None = None
    change: int = 0
    file: str | None = None


@dataclass(frozen=True, slots=True)
class Defect:
    """A quality problem, from its notice to its closure (5.2.2, 5.4.5). Each of its `subjects` comes with the rule that it breaks."""

    site: str
    number: int
    subjects: tuple[tuple[str, str], ...]
    steps: tuple[DefectStep, ...]

    def latest(self, step: StepName | None = None) -> DefectStep | None:
        """The latest step of this name; without one, the latest that is not a photo."""
        return next(
            (each for each in reversed(self.steps) if (each.step == step if step else each.step != "photo")), None
        )

    @property
    def measure(self) -> Measure | None:
        plan = self.latest("plan")
        return plan.measure if plan else None

    @property
    def next_step(self) -> StepName | None:
        """None once it is closed. A concession needs no treatment or reinspection."""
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
        return self.next_step is not None

    def to_dict(self) -> dict[str, Any]:
        return plain(self, "site", "number", "open", "next_step", "measure") | {
            "subjects": [{"subject": subject, "rule": rule} for subject, rule in self.subjects],
            "steps": [
                plain(step, "step", "date", "person", "text", "measure", "change", "file") for step in self.steps
            ],
        }
