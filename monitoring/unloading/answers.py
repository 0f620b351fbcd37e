"""Answers whether a site, or a part of it, may be unloaded or paved."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace

from monitoring.conditions import FillingConditions
from monitoring.stages import StageHistory
from monitoring.unloading.conditions import ClearanceConditions
from monitoring.unloading.decisions import Decisions
from monitoring.unloading.loads import removals
from monitoring.unloading.parts import Parts
from monitoring.unloading.plates import Plates
from schemas.results.unloading import Clearance, Part, Work
from schemas.wording.text import Text, listing

FINISHED = {"unload": ("unloaded", "paved"), "pave": ("paved",)}
"""The stages in which a work is behind a section."""


@dataclass(frozen=True)
class Answers:
    """The answers at the moment `now`. `facts` are those on which the whole site's answer on filling rests."""

    facts: FillingConditions
    parts: Parts
    plates: Plates
    decisions: Decisions
    now: dt.datetime

    def _conditions(self, work: Work, part: Part, histories: Sequence[StageHistory]) -> ClearanceConditions:
        works, names = self.facts.works, [history.section for history in histories]
        in_use = [series for series in self.facts.series if series.type == "settlement"]
        plates = self.parts.points(part, names, in_use)
        # A point that has no type may be a plate.
        watched = [*plates, *(series for series in self.facts.series if series.type is None)]
        points = {series.name for series in watched}
        retired = [
            series
            for series in self.plates.series
            if series.retired_by(self.now) and self.parts.lies_on(series, part, names)
        ]
        taken_off = {series.name: removals(works, works.history_of(series.point)) for series in plates}
        return ClearanceConditions(
            work,
            self.now,
            sections=[history.summary() for history in histories],
            plates=[self.plates.check(series) for series in plates],
            shared=replace(self.facts, series=watched, points=[p for p in self.facts.points if p.point in points]),
            bare=[each.summary() for each in histories if not self.parts.has_plate(each.section, in_use)],
            missed=[series.name for series in retired if self.plates.is_missed(series, in_use)],
            unloaded={name: phases[-1].time for name, phases in taken_off.items() if phases},
            span=self.parts.span(part),
        )

    def _undecided(self, work: Work, part: Part, histories: Sequence[StageHistory]) -> tuple[Text, ...]:
        sections: dict[Text, list[str]] = {}
        for history in histories:
            for text in self.decisions.lacking(work, history, self.now, within=part):
                sections.setdefault(text, []).append(history.section)
        some = Text("{names}: {text}", "{names}：{text}")
        return tuple(
            text if len(own) == len(histories) else some.format(names=listing(own, 8), text=text)
            for text, own in sections.items()
        )

    def answer(self, work: Work, part: Part) -> Clearance:
        """The answer for a part. Sections that have the work behind them are left out, unless they all have."""
        histories = self.parts.sections(part)
        ahead = [history for history in histories if history.now.stage not in FINISHED[work]]
        judged = self._conditions(work, part, ahead or histories)
        due = any(history.now.full_since for history in ahead)
        by_section = due and len(histories) > 1
        own = [part, *(Part(history.section) for history in histories if history.section)]
        decisions = (each for each in self.decisions.made if each.work == work)
        return Clearance(
            work,
            part,
            conditions=judged.conditions(),
            plates=tuple(judged.plates),
            due=due,
            sections=tuple(self.answer(work, Part(each.section)) for each in histories) if by_section else (),
            decisions=tuple(each for each in decisions if any(self.parts.meet(each.part, other) for other in own)),
            undecided=self._undecided(work, part, ahead),
        )
