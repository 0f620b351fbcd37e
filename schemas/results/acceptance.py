"""Test results, the items of table 5.4.3, and the verdict that `qc.acceptance.verdict` draws from them."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any, Literal

from schemas.records.ledger import Source
from schemas.results.breaches import Breach
from schemas.results.lot_handover import LotHandover
from schemas.wording.text import Lang, Text

Verdict = Literal["accepted", "incomplete", "rejected"]
ItemStatus = Literal["pass", "incomplete", "fail"]
Standing = Literal["counted", "early", "replaced", "uncounted"]


LOAD_TEST_ITEMS = {"pile_capacity": "pile", "composite_capacity": "composite"}
"""The acceptance items that a load test decides, each with the type of that test."""
LEAST_TESTS_FOR_MEAN, MOST_RANGE_OF_MEAN = 3, 0.3
"""A mean capacity is reported for this many load tests or more, if their range is within this share of it."""


@dataclass(frozen=True, slots=True)
class Result:
    """One test of one pile, or of one spot on the cushion, for one item of table 5.4.3.

    - `subject`: the pile, or the spot's chainage.
    - `value`, `limit`: what was found and what it was judged against, in the item's unit.
    - `gross`: the failure is bad enough to fail its item by itself.
    - `source`: the file and row that it came from.
    - `standing`: only a counted result is part of the sample. Another is early (inside the waiting time), replaced by a
      retest, or uncounted for the reason in `note`.
    - `conceded`: a concession covers its `breaches`, which say exactly what fell short.
    - `offset_m`: the offset of a spot on the cushion.
    - `party`: who tested, as the record says.
    """

    subject: str
    date: dt.date
    value: float | bool | None
    limit: float | None
    passed: bool
    gross: bool
    source: Source
    standing: Standing = "counted"
    conceded: bool = False
    note: Text | None = None
    offset_m: float | None = None
    party: str | None = None
    breaches: tuple[Breach, ...] = field(default=(), compare=False, repr=False)

    @property
    def valid(self) -> bool:
        """Whether it counts, or did until a retest replaced it."""
        return self.standing in ("counted", "replaced")

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {
            name: getattr(self, name)
            for name in ("subject", "value", "limit", "passed", "standing", "conceded", "party")
        } | {
            "date": self.date.isoformat(),
            "note": self.note(lang) if self.note else None,
            "source": self.source.to_dict(),
        }


@dataclass(frozen=True, slots=True)
class PartyResults:
    """One party's own results for an item. `side` is own (自检), independent (抽检), or None where its name does not
    tell.
    """

    party: Text
    side: Literal["own", "independent"] | None
    tested: int
    passed: int

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {"party": self.party(lang), "side": self.side, "tested": self.tested, "passed": self.passed}


@dataclass(frozen=True, slots=True)
class Retest:
    """A pile or spot that must be tested again, and the first day on which that counts; None until it has a dated log.

    The test that it `answers` failed either inside the waiting time, when it is `early`, or before a treatment.
    """

    subject: str
    counts_from: dt.date | None
    early: bool
    answers: Result

    @property
    def message(self) -> Text:
        """Why the retest is needed, and from when it counts."""
        cause = (
            Text("{pile} failed on {date}, inside its waiting time.", "{pile} 于 {date} 在间隔期内检测不合格。")
            if self.early
            else Text("{pile} failed on {date}, and has been treated.", "{pile} 于 {date} 检测不合格，现已处理。")
        )
        due = (
            Text("Test {subject} again on {day} or later.", "请于 {day} 或之后复检 {subject}。")
            if self.counts_from
            else Text("Test {subject} once it is built and has waited.", "请在 {subject} 成桩且间隔期满后复检。")
        )
        return (cause + due).format(
            pile=self.answers.subject, date=self.answers.date, subject=self.subject, day=self.counts_from
        )

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        day = self.counts_from and self.counts_from.isoformat()
        return {"subject": self.subject, "counts_from": day, "early": self.early}


@dataclass(frozen=True, slots=True)
class Item:
    """One line of table 5.4.3: what it requires, the tests on record, and whether it passes.

    - `item`: its id, such as density.
    - `key`: whether it is a key item (主控项目) and not a general one.
    - `required`, `tested`, `passed`: how many distinct piles or spots must be tested, have been, and have passed.
    - `early`: how many were tested inside the waiting time.
    - `status`: pass, incomplete or fail. `reasons` say why it does not pass.
    - `results`: the deciding result of each subject in the sample. `all_results` is every test on record.
    - `parties`: each party's results, counted by themselves.
    - `retests`: those that are due.
    """

    item: str
    title: Text
    requirement: Text
    unit: str
    key: bool
    required: int
    tested: int
    passed: int
    early: int
    status: ItemStatus
    reasons: tuple[Text, ...]
    results: tuple[Result, ...]
    all_results: tuple[Result, ...]
    parties: tuple[PartyResults, ...] = ()
    retests: tuple[Retest, ...] = ()

    @property
    def mean(self) -> float | None:
        """The mean of three or more load tests whose range is within 30% of it. Each must still pass by itself."""
        values = [float(result.value or 0) for result in self.results] if self.item in LOAD_TEST_ITEMS else []
        if len(values) < LEAST_TESTS_FOR_MEAN:
            return None
        mean = sum(values) / len(values)
        return mean if max(values) - min(values) <= MOST_RANGE_OF_MEAN * mean else None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        plain = ("item", "unit", "required", "tested", "passed", "early", "status", "mean")
        return {name: getattr(self, name) for name in plain} | {
            "title": self.title(lang),
            "class": "key" if self.key else "general",
            "reasons": [reason(lang) for reason in self.reasons],
            "results": [result.to_dict(lang) for result in self.results],
            "not_counted": [result.to_dict(lang) for result in self.all_results if result.standing != "counted"],
            "parties": [party.to_dict(lang) for party in self.parties],
            "retests": [retest.to_dict() for retest in self.retests],
        }


@dataclass(frozen=True, slots=True)
class Acceptance:
    """The verdict on one site under table 5.4.3. It does not mean that the parties can sign; `Handover.ready` does.

    - `verdict`: accepted, incomplete or rejected. `reasons` say why the site is not accepted.
    - `piles_verdict`: the same, leaving out the cushion.
    - `piles`, `built`: how many piles there are, less those cancelled, and how many of them are built.
    - `lots`: the verdict on each of the site's lots. It has this same form, and its `lot` is the lot's id.
    - `chainage`, `side`: the stretch that it covers, and left or right for a lot on one side.
    - `length_m`: the true length of that stretch, across any chain breaks.
    - `problems`: the numbers of the quality problems that bear on it, open or closed.
    - `piles_reasons`: those of the `reasons` that hold up the `piles_verdict`.
    - `handover`: for a lot, whether its inspection is requested and its piles accepted by the supervisor.
    - `standard`: the one that the site is judged by, resc or wrapped.
    """

    site: str
    verdict: Verdict
    piles_verdict: Verdict
    piles: int
    built: int
    reasons: tuple[Text, ...]
    items: tuple[Item, ...]
    lot: str | None = None
    lots: tuple["Acceptance", ...] = ()
    chainage: tuple[str, str] | None = None
    side: str | None = None
    problems: tuple[int, ...] = ()
    piles_reasons: tuple[Text, ...] = ()
    handover: LotHandover | None = None
    length_m: float = 0.0
    standard: str = "resc"

    def item(self, name: str) -> Item:
        """One line of the table, by its id."""
        return {item.item: item for item in self.items}[name]

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {name: getattr(self, name) for name in ("site", "verdict", "piles_verdict", "piles", "built")} | {
            "reasons": [reason(lang) for reason in self.reasons],
            "items": [item.to_dict(lang) for item in self.items],
            "chainage": list(self.chainage) if self.chainage else None,
            "length_m": self.length_m,
            "problems": list(self.problems),
            **({"handover": self.handover.to_dict(lang)} if self.handover else {}),
            **(
                {"lot": self.lot, "side": self.side} if self.lot else {"lots": [lot.to_dict(lang) for lot in self.lots]}
            ),
        }
