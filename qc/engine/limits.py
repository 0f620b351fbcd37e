"""A rule that holds a measured quantity between limits, and how it is applied to whole columns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from qc.engine.piles import EPSILON, Numbers, Observations, PileGroupDesign, Piles
from schemas.records.ledger import Positions, Source
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Origin, Rule, RuleCheck, quantity
from schemas.wording.text import Text
from schemas.wording.words import WORDS

_STEPS = {"lifts": "lift", "rig_trace": "time"}
"""The column that tells a pile's rows apart, in the kinds that have several."""


class Limit(NamedTuple):
    """A value `side` this one gives a finding of `status`."""

    status: Literal["fail", "advisory"]
    side: Literal["below", "above"]
    value: float
    origin: Origin = "standard"


@dataclass(frozen=True)
class LimitRule(Rule):
    """`limits` lists a design's limits, the gravest first."""

    unit: str
    measure: Callable[[Piles], list[Observations]]
    limits: Callable[[PileGroupDesign], list[Limit]]


def describe(limits: list[Limit], unit: str) -> Text:
    """Limits in words, with their origins."""
    sign = {"below": "≥", "above": "≤"}
    force = {
        "fail": Text("shall be {sign} {value}", "应 {sign} {value}"),
        "advisory": Text("should be {sign} {value}", "宜 {sign} {value}"),
    }
    origin = Text("({origin})", "（{origin}）")
    parts = [
        force[limit.status].format(sign=sign[limit.side], value=quantity(limit.value, unit))
        + (Text("", "") if after and after.origin == limit.origin else origin.format(origin=WORDS[limit.origin]))
        for limit, after in zip(limits, [*limits[1:], None], strict=False)
    ]
    return Text("; ".join(part.en for part in parts), "；".join(part.zh for part in parts))


class LimitEvaluation:
    """One rule applied to a site: for each pile, its worst observation and the limit that it breaks."""

    def __init__(self, rule: LimitRule, piles: Piles) -> None:
        self.rule, self.piles = rule, piles
        self._observed = rule.measure(piles)
        self._limits = [rule.limits(design) for design in piles.designs]
        pile = np.concatenate([part.pile for part in self._observed])
        value = np.concatenate([part.value for part in self._observed])
        broken, excess = self._against_limits(value, piles.design_of[pile])
        beyond = np.flatnonzero(broken < self._most)
        self._beyond = beyond, broken[beyond], excess[beyond]
        worst = np.arange(len(pile))
        if not (pile[1:] > pile[:-1]).all():
            # Gravest first; of equals the furthest out, and of those the log before its lifts.
            order = np.lexsort((-excess, broken, pile))
            worst = order[np.diff(pile[order], prepend=-1) > 0]
            pile, value, broken = pile[worst], value[worst], broken[worst]
        self._worst = np.full(len(piles), -1, dtype=np.int32)
        self._worst[pile] = worst
        self.value: Numbers = np.full(len(piles), np.nan)
        self.value[pile] = value
        self._broken = np.full(len(piles), -1, dtype=np.int8)
        breaks = np.flatnonzero(broken < self._most)
        self._broken[pile[breaks]] = broken[breaks]

    def _against_limits(self, value: Numbers, design: Positions) -> tuple[Positions, Numbers]:
        """The place of the first limit that each value breaks, and by how much; else how near it comes to the first."""
        self._most = max(map(len, self._limits), default=0)
        broken, excess = np.full(len(value), self._most, dtype=np.intp), np.zeros(len(value))
        for place in reversed(range(self._most)):
            limits = [own[place] if place < len(own) else Limit("advisory", "above", np.inf) for own in self._limits]
            sign, bound = np.array([(1 if limit.side == "above" else -1, limit.value) for limit in limits]).T
            beyond = sign * (value - bound) if len(limits) == 1 else sign[design] * (value - bound[design])
            broken[beyond > EPSILON] = place
            excess = np.where((broken == place) | (broken == self._most), beyond, excess)
        return broken, excess

    def values_of(self, piles: Positions) -> Numbers:
        """Every observation of these piles, not only the worst."""
        return np.concatenate([part.value[np.isin(part.pile, piles)] for part in self._observed])

    def _sources(self, piles: Positions) -> list[Source]:
        if not len(piles):
            return []
        worst, start = self._worst[piles], 0
        found: dict[int, Source] = {}
        for part in self._observed:
            some = worst[(worst >= start) & (worst < start + len(part.pile))]
            sources = self.piles.records.ledgers[part.kind].sources(part.record[some - start], part.column)
            found.update(zip(some.tolist(), sources, strict=True))
            start += len(part.pile)
        return [found[observation] for observation in worst.tolist()]

    def breaches(self) -> dict[int, list[Breach]]:
        """Every observation that fails, not only the worst, by pile."""
        found: dict[int, list[Breach]] = {}
        (observations, broken, excess), start = self._beyond, 0
        for part in self._observed:
            own = (observations >= start) & (observations < start + len(part.pile))
            places = observations[own] - start
            start += len(part.pile)
            if not len(places):
                continue
            step = _STEPS.get(part.kind)
            steps = (
                self.piles.records[part.kind][step].iloc[part.record[places]] if step else [part.column] * len(places)
            )
            for pile, which, place, by in zip(
                part.pile[places].tolist(), steps, broken[own], excess[own].tolist(), strict=True
            ):
                limit = self._limits[self.piles.design_of[pile]][place]
                if limit.status == "fail":
                    key = f"attempt {self.piles.attempt[pile]} {part.kind} {which} {limit.side}"
                    found.setdefault(pile, []).append(Breach(key, by))
        return found

    def findings(self) -> Iterator[Finding]:
        rule, piles, breaches = self.rule, np.flatnonzero(self._broken >= 0), self.breaches()
        for pile, source in zip(piles.tolist(), self._sources(piles), strict=True):
            limit = self._limits[self.piles.design_of[pile]][self._broken[pile]]
            yield Finding(
                self.piles.records.site.id, self.piles.name_list[pile], rule.id, rule.clause, limit.status, rule.title,
                float(self.value[pile]), limit.value, rule.unit, limit.origin, source, breaches=tuple(breaches.get(pile, [Breach("advisory")])),
            )  # fmt: skip

    def rule_check(self, pile: int) -> RuleCheck:
        """The rule as it stands for one pile."""
        rule, limits = self.rule, self._limits[self.piles.design_of[pile]]
        text = describe(limits, rule.unit)
        if self._worst[pile] < 0 or not limits:
            value = None if self._worst[pile] < 0 else float(self.value[pile])
            return RuleCheck(rule.id, rule.title, rule.clause, "not_checked", value, rule.unit, text, None)
        status: Literal["pass", "fail", "advisory"] = (
            limits[self._broken[pile]].status if self._broken[pile] >= 0 else "pass"
        )
        source = self._sources(np.array([pile]))[0]
        return RuleCheck(rule.id, rule.title, rule.clause, status, float(self.value[pile]), rule.unit, text, source)
