"""A rule that holds a measured quantity between limits, and how it is applied to all the piles of a site."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

import numpy as np
import numpy.typing as npt

from qc.engine.designs import PileGroupDesign
from qc.engine.observations import Observations
from qc.engine.piles import EPSILON, Mask, Numbers, Piles
from schemas.records.ledger import Positions, Source
from schemas.records.spans import Spans
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Origin, Rule, RuleCheck, Status, quantity
from schemas.wording.text import Text, listing
from schemas.wording.words import WORDS

Values = TypeVar("Values", float, Numbers)

NONE_BROKEN = -1
"""What stands for the number of the broken limit, where a value breaks none."""
_MEETS_ALL = np.iinfo(np.intp).max
_STEP_COLUMNS = {"lifts": "lift", "rig_trace": "time"}
"""The column that tells a pile's rows apart, in the kinds that have several."""
_UNSHOWN = Text(
    "{title} is given as “{written}”, which does not show that the limit of {limit} from {origin} is met. Enter the "
    "measured figure, or a range with both its ends.",
    "{title}记为“{written}”，不能表明满足限值 {limit}（依据：{origin}）。请填写实测值，或两端齐全的范围。",
)
_WORKED_OUT_FROM = Text("That follows from {cells}.", "该范围由{cells}算得。")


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

    def unshown(self, title: Text, written: str, unit: str) -> Text:
        """What a finding says of a bound that is open toward this limit."""
        return _UNSHOWN.format(
            title=title, written=written, limit=quantity(self.value, unit), origin=WORDS[self.origin]
        )


class Standing(NamedTuple):
    """How each of some quantities stands to one limit.

    `judged` is its worse end, or the only end of a bound that `is_open` on that side. `excess` is how far that end is
    beyond the limit.
    """

    judged: Numbers
    excess: Numbers
    is_open: Mask
    breaks: Mask

    @property
    def unshown(self) -> Mask:
        """The bounds that show neither that the limit is met nor that it is broken."""
        return self.is_open & ~self.breaks


def hold_to_limit(spans: Spans, limit: Limit, strict: bool = False) -> Standing:
    """Judge each quantity by its worse end. With `strict`, a value on the limit breaks it.

    >>> dwells = Spans.between([20, 35, -np.inf, -np.inf], [40, 45, 20, 60])  # 20~40, 35~45, ≤20, ≤60
    >>> standing = hold_to_limit(dwells, Limit("fail", "below", 30))
    >>> standing.breaks.tolist(), standing.unshown.tolist()
    ([True, False, True, False], [False, False, False, True])
    """
    worse, better = (spans.low, spans.high) if limit.side == "below" else (spans.high, spans.low)
    is_open = np.isinf(worse)
    judged = np.where(is_open, better, worse)
    excess = limit.excess(judged)
    # A bound that leaves out its own figure lies wholly to one side of a limit at that figure.
    breaks_on_limit = np.where(spans.strict, is_open, strict)
    breaks = np.where(np.abs(excess) <= EPSILON, breaks_on_limit, excess > 0)
    return Standing(judged, excess, is_open=is_open, breaks=breaks)


def breach_of(key: str, excess: float, *, is_open: bool, unshown: bool) -> Breach:
    """A bound that is open toward its limit has a key of its own, since no decision about a figure covers it."""
    return Breach(f"{key} unshown") if unshown else Breach(f"{key} open" if is_open else key, excess)


def status_of(limit: Limit, unshown: bool) -> Status:
    """The status of a finding under a limit. A binding limit that is not shown to be met is missing its figure."""
    return "missing" if unshown and limit.status == "fail" else limit.status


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


class Outcomes(NamedTuple):
    """For each of some quantities, the number of the gravest limit that it does not meet, and how it stands to that.

    One that meets them all has `NONE_BROKEN`, and stands to the first. The least `gravity` is the gravest.
    """

    broken: Positions
    gravity: Positions
    judged: Numbers
    excess: Numbers
    unshown: Mask


def hold_to_limits(spans: Spans, limits: Sequence[Limit]) -> Outcomes:
    """Judge each quantity by all the limits, each by the end that is worse for it.

    A failure comes before a binding limit that is not shown to be met, and that before any advisory.
    """
    size, count = len(spans), len(limits)
    outcomes = Outcomes(
        broken=np.full(size, NONE_BROKEN, dtype=np.intp),
        gravity=np.full(size, _MEETS_ALL, dtype=np.intp),
        judged=spans.exact,
        excess=np.zeros(size),
        unshown=np.zeros(size, dtype=bool),
    )
    for number, limit in enumerate(limits):
        own = hold_to_limit(spans, limit)
        gravity = (2 * (limit.status == "advisory") + own.unshown) * count + number
        graver = (own.breaks | own.unshown) & (gravity < outcomes.gravity)
        outcomes.broken[graver], outcomes.gravity[graver] = number, gravity[graver]
        outcomes.unshown[graver] = own.unshown[graver]
        taken = graver if number else slice(None)
        outcomes.judged[taken], outcomes.excess[taken] = own.judged[taken], own.excess[taken]
    return outcomes


def apply_limits(values: npt.ArrayLike, limits: Sequence[Limit]) -> tuple[Positions, Numbers]:
    """For each value, the number of the first limit that it breaks, and how far beyond that limit it is.

    A value that breaks none gets `NONE_BROKEN` and its excess over the first limit. A value on a limit does not break it.

    >>> broken, excess = apply_limits([25, 30, 70], [Limit("fail", "below", 30), Limit("advisory", "above", 60)])
    >>> broken.tolist(), excess.tolist()
    ([0, -1, 1], [5.0, 0.0, 10.0])
    """
    outcomes = hold_to_limits(Spans.of(values), limits)
    return outcomes.broken, outcomes.excess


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


def _worst_of_each_pile(pile: Positions, outcomes: Outcomes) -> Positions:
    """The observation with the gravest outcome; of equals the furthest out, and of those the first."""
    if (np.diff(pile) > 0).all():
        return np.arange(len(pile))
    order = np.lexsort((-outcomes.excess, outcomes.gravity, pile))
    return order[np.diff(pile[order], prepend=-1) > 0]


class LimitEvaluation:
    """One rule applied to a site.

    `worst` has each pile's worst observation. `value` has it only where it is one figure, and NaN elsewhere, so that
    no mean, total or chart takes the end of a range for a measurement.
    """

    def __init__(self, rule: LimitRule, piles: Piles) -> None:
        self.rule, self.piles = rule, piles
        self._parts = rule.measure(piles)
        self._limits_by_design = [rule.limits(design) for design in piles.designs]
        # Observations are numbered through all the parts, one part after another.
        self._pile = pile = np.concatenate([part.pile for part in self._parts])
        self._spans = Spans.joined([part.spans for part in self._parts])
        self._outcomes = self._hold_to_own_limits(piles.design_of[pile])
        self._broken = self._outcomes.broken
        worst = _worst_of_each_pile(pile, self._outcomes)
        self._worst = np.full(len(piles), -1, dtype=np.intp)
        self._worst[pile[worst]] = worst
        self._piles_beyond = pile[worst][self._broken[worst] != NONE_BROKEN]
        self.value: Numbers = np.append(self._spans.exact, np.nan)[self._worst]

    @property
    def worst(self) -> Spans:
        """Each pile's worst observation, or a blank if it has none."""
        return self._spans.take(self._worst)

    @property
    def least(self) -> Numbers:
        """The least that any observation of each pile allows. It is -inf under a bound such as <5, and NaN with none."""
        least = np.full(len(self.piles), np.nan)
        np.fmin.at(least, self._pile, self._spans.low)
        return least

    def _hold_to_own_limits(self, design: Positions) -> Outcomes:
        """`hold_to_limits`, with each observation held to the limits of its own design."""
        if len(self._limits_by_design) == 1:
            return hold_to_limits(self._spans, self._limits_by_design[0])
        outcomes = hold_to_limits(self._spans, [])
        order = np.argsort(design, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(design[order])) + 1):
            if len(group):
                own = hold_to_limits(self._spans[group], self._limits_by_design[design[group[0]]])
                for whole, part in zip(outcomes, own, strict=True):
                    whole[group] = part
        return outcomes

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
        """Every observation of these piles that is one figure, not only the worst."""
        return self._spans.low[np.isin(self._pile, piles) & ~self._spans.ranged]

    def _breach(self, key: str, observation: int, limit: Limit) -> Breach:
        worse = (self._spans.low if limit.side == "below" else self._spans.high)[observation]
        excess, unshown = float(self._outcomes.excess[observation]), bool(self._outcomes.unshown[observation])
        return breach_of(key, excess, is_open=math.isinf(worse), unshown=unshown)

    def breaches(self) -> dict[int, list[Breach]]:
        """Every observation that does not meet a binding limit, not only the worst, by the place of its pile."""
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
                    breaches.setdefault(pile, []).append(self._breach(key, observation, limit))
        return breaches

    def _ranges_behind(self, observation: int) -> Text:
        """The cells as they were written from which a range was worked out; nothing for one that stands as written."""
        ((part, _, (within,)),) = self._by_part(np.array([observation]))
        ledger, record = self.piles.records.ledgers[part.kind], part.record[within]
        cells = [
            Text("{label} “{cell}”", "{label}“{cell}”").format(label=ledger.kind[name].label, cell=cell)
            for name in (part.column, *part.also_from)
            if name in ledger.shorthand and (cell := ledger.shorthand[name][record]) and cell.sort == "range"
        ]
        is_worked_out = cells and self._spans.written[observation] is None
        return _WORKED_OUT_FROM.format(cells=listing(cells)) if is_worked_out else Text("", "")

    def _note(self, observation: int, limit: Limit, written: str) -> Text:
        note = self._ranges_behind(observation)
        if self._outcomes.unshown[observation]:
            return limit.unshown(self.rule.title, written, self.rule.unit) + note
        return note

    def findings(self) -> Iterator[Finding]:
        """One finding for each pile whose worst observation does not meet a limit."""
        rule, breaches = self.rule, self.breaches()
        sources = self._sources(self._worst[self._piles_beyond])
        for pile, source in zip(self._piles_beyond.tolist(), sources, strict=True):
            worst = int(self._worst[pile])
            limit, unshown = self._limits(pile)[self._broken[worst]], bool(self._outcomes.unshown[worst])
            written = self._spans.text(worst)
            yield Finding(
                site=self.piles.records.site.id,
                subject=self.piles.name_list[pile],
                rule=rule.id,
                clause=rule.clause,
                status=status_of(limit, unshown),
                title=rule.title,
                value=None if unshown else float(self._outcomes.judged[worst]),
                limit=limit.value,
                unit=rule.unit,
                origin=limit.origin,
                source=source,
                note=self._note(worst, limit, written) if written else None,
                change=self.piles.assigned.names[self.piles.design_of[pile]] if limit.origin != "standard" else None,
                breaches=tuple(breaches.get(pile, [Breach("advisory")])),
                written=written,
            )

    def _word_in_log(self, pile: int) -> str | None:
        """The word, such as 合格, that a pile's log has in place of the rule's figure."""
        shorthand, row = self.piles.records.ledgers["rig_log"].shorthand, self.piles.log_row[pile]
        columns = (part.column for part in self._parts if part.kind == "rig_log" and row >= 0)
        return next((shorthand[name][row].text for name in columns if name in shorthand and shorthand[name][row]), None)

    def rule_check(self, pile: int) -> RuleCheck:
        """The rule as it stands for one pile. It is not checked if the pile has no observation, or no limit applies."""
        limits, worst = self._limits(pile), int(self._worst[pile])
        observed = worst >= 0
        status: Status | Literal["pass", "not_checked"] = "not_checked"
        source = None
        if observed and limits:
            limit = self._broken_limit(pile, worst)
            status = status_of(limit, bool(self._outcomes.unshown[worst])) if limit else "pass"
            source = self._sources(np.array([worst]))[0]
        return RuleCheck(
            rule=self.rule.id,
            title=self.rule.title,
            clause=self.rule.clause,
            status=status,
            value=None if np.isnan(self.value[pile]) else float(self.value[pile]),
            unit=self.rule.unit,
            limits=describe(limits, self.rule.unit),
            source=source,
            written=self._spans.text(worst) if observed else self._word_in_log(pile),
        )
