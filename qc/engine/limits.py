"""A rule that holds a measured quantity between limits, and how it is applied to all the piles of a site."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

import numpy as np
import numpy.typing as npt

from qc.engine.observations import Observations
from qc.engine.piles import EPSILON, Numbers, PileGroupDesign, Piles
from schemas.records.ledger import Positions, Source
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Origin, Rule, RuleCheck, quantity
from schemas.wording.text import Text
from schemas.wording.words import WORDS

Values = TypeVar("Values", float, Numbers)

NONE_BROKEN = -1
"""What stands for the number of the broken limit, where a value breaks none."""
_STEP_COLUMNS = {"lifts": "lift", "rig_trace": "time"}
"""The column that tells a pile's rows apart, in the kinds that have several."""


class Limit(NamedTuple):
    """A value `side` this one gives a finding of `status`. `origin` says who set the limit."""

    status: Literal["fail", "advisory"]
    side: Literal["below", "above"]
    value: float
    origin: Origin = "standard"

    def excess(self, measured: Values) -> Values:
        """How far a value, or each of an array, lies beyond the limit. It is negative on the good side.

        >>> Limit("fail", "below", 30).excess(22), Limit("fail", "above", 30).excess(22)
        (8, -8)
        """
        return measured - self.value if self.side == "above" else self.value - measured


@dataclass(frozen=True)
class LimitRule(Rule):
    """A rule that holds one quantity of every pile, in `unit`, to limits.

    `measure` gives all observations of the quantity, and `limits` lists a design's limits, the gravest first.
    """

    unit: str
    measure: Callable[[Piles], list[Observations]]
    limits: Callable[[PileGroupDesign], list[Limit]]


def fixed(*limits: Limit) -> Callable[[PileGroupDesign], list[Limit]]:
    """The `limits` of a rule that is the same for every design."""
    return lambda _: list(limits)


def apply_limits(values: npt.ArrayLike, limits: Sequence[Limit]) -> tuple[Positions, Numbers]:
    """For each value, the number of the first limit that it breaks, and how far beyond that limit it is.

    A value that breaks none gets `NONE_BROKEN` and its excess over the first limit. A value on a limit does not break it.

    >>> broken, excess = apply_limits([25, 30, 70], [Limit("fail", "below", 30), Limit("advisory", "above", 60)])
    >>> broken.tolist(), excess.tolist()
    ([0, -1, 1], [5.0, 0.0, 10.0])
    """
    measured = np.asarray(values, dtype=np.float64)
    broken = np.full(len(measured), NONE_BROKEN, dtype=np.intp)
    excess = limits[0].excess(measured) if limits else np.zeros(len(measured))
    for number, limit in enumerate(limits):
        beyond = limit.excess(measured)
        breaks = (beyond > EPSILON) & (broken == NONE_BROKEN)
        broken[breaks], excess[breaks] = number, beyond[breaks]
    return broken, excess


def describe(limits: list[Limit], unit: str) -> Text:
    """Limits in words, with their origins.

    >>> describe([Limit("fail", "below", 30), Limit("advisory", "above", 60)], "s").en
    'shall be ≥ 30 s; should be ≤ 60 s (the standard)'
    """
    sign = {"below": "≥", "above": "≤"}
    wording = {
        "fail": Text("shall be {sign} {value}", "应 {sign} {value}"),
        "advisory": Text("should be {sign} {value}", "宜 {sign} {value}"),
    }
    parts = []
    for limit, following in zip(limits, [*limits[1:], None], strict=False):
        part = wording[limit.status].format(sign=sign[limit.side], value=quantity(limit.value, unit))
        if following is None or following.origin != limit.origin:
            part += Text("({origin})", "（{origin}）").format(origin=WORDS[limit.origin])
        parts.append(part)
    return Text("; ".join(part.en for part in parts), "；".join(part.zh for part in parts))


def _worst_of_each_pile(pile: Positions, broken: Positions, excess: Numbers) -> Positions:
    """The observation that breaks the gravest limit; of equals the furthest out, and of those the first."""
    order = np.lexsort((-excess, broken, broken == NONE_BROKEN, pile))
    return order[np.diff(pile[order], prepend=-1) > 0]


class LimitEvaluation:
    """One rule applied to a site. `value` has each pile's worst observation, or NaN if it has none."""

    def __init__(self, rule: LimitRule, piles: Piles) -> None:
        self.rule, self.piles = rule, piles
        self._parts = rule.measure(piles)
        self._limits_by_design = [rule.limits(design) for design in piles.designs]
        # Observations are numbered through all the parts, one part after another.
        pile = np.concatenate([part.pile for part in self._parts])
        value = np.concatenate([part.value for part in self._parts])
        self._broken, self._excess = self._apply_own_limits(value, piles.design_of[pile])
        worst = _worst_of_each_pile(pile, self._broken, self._excess)
        self._worst = np.full(len(piles), -1, dtype=np.intp)
        self._worst[pile[worst]] = worst
        self._piles_beyond = pile[worst][self._broken[worst] != NONE_BROKEN]
        self.value: Numbers = np.full(len(piles), np.nan)
        self.value[pile[worst]] = value[worst]

    def _apply_own_limits(self, value: Numbers, design: Positions) -> tuple[Positions, Numbers]:
        """`apply_limits`, with each value held to the limits of its own design."""
        broken, excess = np.zeros(len(value), dtype=np.intp), np.zeros(len(value))
        order = np.argsort(design, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(design[order])) + 1):
            if len(group):
                broken[group], excess[group] = apply_limits(value[group], self._limits_by_design[design[group[0]]])
        return broken, excess

    def _limits(self, pile: int) -> list[Limit]:
        limits: list[Limit] = self._limits_by_design[self.piles.design_of[pile]]
        return limits

    def _broken_limit(self, pile: int, observation: int) -> Limit | None:
        number = int(self._broken[observation])
        return None if number == NONE_BROKEN else self._limits(pile)[number]

    def _by_part(self, observations: Positions) -> Iterator[tuple[Observations, Positions, Positions]]:
        """Each part that holds some of these observations, with their numbers overall and within the part."""
        start = 0
        for part in self._parts:
            own = observations[(observations >= start) & (observations < start + len(part.pile))]
            if len(own):
                yield part, own, own - start
            start += len(part.pile)

    def _sources(self, observations: Positions) -> list[Source]:
        sources: dict[int, Source] = {}
        for part, numbers, within in self._by_part(observations):
            ledger = self.piles.records.ledgers[part.kind]
            sources.update(zip(numbers.tolist(), ledger.sources(part.record[within], part.column), strict=True))
        return [sources[observation] for observation in observations.tolist()]

    def values_of(self, piles: Positions) -> Numbers:
        """Every observation of these piles, not only the worst."""
        return np.concatenate([part.value[np.isin(part.pile, piles)] for part in self._parts])

    def breaches(self) -> dict[int, list[Breach]]:
        """Every observation that fails, not only the worst, by the place of its pile."""
        breaches: dict[int, list[Breach]] = {}
        for part, numbers, within in self._by_part(np.flatnonzero(self._broken != NONE_BROKEN)):
            if part.kind in _STEP_COLUMNS:
                steps = list(self.piles.records[part.kind][_STEP_COLUMNS[part.kind]].iloc[part.record[within]])
            else:
                steps = [part.column] * len(within)
            for pile, observation, step in zip(part.pile[within].tolist(), numbers.tolist(), steps, strict=True):
                limit = self._broken_limit(pile, observation)
                if limit and limit.status == "fail":
                    key = f"attempt {self.piles.attempt[pile]} {part.kind} {step} {limit.side}"
                    breaches.setdefault(pile, []).append(Breach(key, float(self._excess[observation])))
        return breaches

    def findings(self) -> Iterator[Finding]:
        """One finding for each pile whose worst observation breaks a limit."""
        rule, breaches = self.rule, self.breaches()
        sources = self._sources(self._worst[self._piles_beyond])
        for pile, source in zip(self._piles_beyond.tolist(), sources, strict=True):
            limit = self._limits(pile)[self._broken[self._worst[pile]]]
            yield Finding(
                site=self.piles.records.site.id,
                subject=self.piles.name_list[pile],
                rule=rule.id,
                clause=rule.clause,
                status=limit.status,
                title=rule.title,
                value=float(self.value[pile]),
                limit=limit.value,
                unit=rule.unit,
                origin=limit.origin,
                source=source,
                breaches=tuple(breaches.get(pile, [Breach("advisory")])),
            )

    def rule_check(self, pile: int) -> RuleCheck:
        """The rule as it stands for one pile. It is not checked if the pile has no observation, or no limit applies."""
        limits, worst = self._limits(pile), int(self._worst[pile])
        observed = worst >= 0
        status: Literal["pass", "fail", "advisory", "not_checked"] = "not_checked"
        source = None
        if observed and limits:
            limit = self._broken_limit(pile, worst)
            status = limit.status if limit else "pass"
            source = self._sources(np.array([worst]))[0]
        return RuleCheck(
            rule=self.rule.id,
            title=self.rule.title,
            clause=self.rule.clause,
            status=status,
            value=float(self.value[pile]) if observed else None,
            unit=self.rule.unit,
            limits=describe(limits, self.rule.unit),
            source=source,
        )
