"""The conditions for unloading and for paving. Each is met only when the records show it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from monitoring import rules
from monitoring.conditions import FillingConditions, condition, naming
from monitoring.fill import SURVEY_NOISE_M
from monitoring.months import LONGEST_GAP_D
from monitoring.times import format_time
from schemas.results.conditions import Condition
from schemas.results.findings import quantity
from schemas.results.reaches import Span, extent_text
from schemas.results.stages import STAGE_WORDS, SectionStage
from schemas.results.unloading import PlateCheck, Work
from schemas.wording.text import Text, figure, listing

CLAUSE = "5.3.6"
"""The standard sets no figures for unloading or paving. The conditions serve its demand to assess the trend."""
_MOST_LINES = 8
_NO_PLATE = Text("There is no settlement plate to show it.", "没有可供判断的沉降板。")
_NAMED = Text("{names}: {text}", "{names}：{text}")


def _grouped(notes: Sequence[tuple[str | Text, Text | None]]) -> list[Text]:
    """Each note once, after the names that share it. Beyond a few, only the names."""
    names: dict[Text, list[str | Text]] = {}
    for name, note in notes:
        if note:
            names.setdefault(note, []).append(name)
    lines = [_NAMED.format(names=listing(own, _MOST_LINES), text=note) for note, own in names.items()]
    others = [name for own in list(names.values())[_MOST_LINES:] for name in own]
    return lines[:_MOST_LINES] + naming(Text("Not shown either: {names}.", "同样不满足的还有：{names}。"), others)


def stage_fault(work: Work, section: SectionStage) -> Text | None:
    """Why a section's stage does not allow the work; None if it does."""
    if section.stage in ("piling", "filling"):
        text = Text("The full load is not on yet.", "尚未填至预压高度。")
        return sum(section.notes, text)
    if section.stage == "paved":
        return Text("Paving has already begun.", "已开始铺筑路面。")
    if work == "unload":
        return Text("The surcharge is already off.", "已经卸载。") if section.stage == "unloaded" else None
    if section.surcharge_m is None:
        return Text("The height left is not known. Enter a surveyed height.", "卸载后的高度未知。请录入一次实测高度。")
    if section.surcharge_m > SURVEY_NOISE_M:
        text = Text("{height} m of surcharge is still on.", "尚有 {height} m 超载未卸除。")
        return text.format(height=figure(section.surcharge_m))
    return None


@dataclass(frozen=True)
class ClearanceConditions:
    """The conditions for one work on some `sections`, and the facts that they are judged on.

    - `shared`: the facts of the answer on filling, narrowed to the plates that speak for these sections.
    - `bare`: the sections that no plate speaks for. `missed` are the retired plates that nothing has replaced.
    - `unloaded`: by plate, when fill last came off it.
    - `span`: the road that the work may touch, and None if that may be anywhere.
    """

    work: Work
    now: dt.datetime
    sections: Sequence[SectionStage]
    plates: Sequence[PlateCheck]
    shared: FillingConditions
    bare: Sequence[SectionStage]
    missed: Sequence[str]
    unloaded: dict[str, dt.datetime]
    span: Span | None

    def _stage_evidence(self) -> Iterator[tuple[Text, Text]]:
        text = Text("{stage} since {day}.", "自 {day} 起为“{stage}”。")
        none = Text("It carries no surcharge.", "没有超载。")
        for section in self.sections:
            said = text.format(stage=STAGE_WORDS[section.stage], day=section.since and section.since.date())
            is_bare = section.stage == "preloading" and (section.surcharge_m or 0) <= SURVEY_NOISE_M
            yield section.name, said + none if is_bare else said

    def stage(self) -> Condition:
        """Met when the full load is on every section or, for paving, has been and any surcharge is off."""
        titles = {
            "unload": Text("The full load is on", "已填至预压高度"),
            "pave": Text("Filling is over, and no surcharge is left", "填筑已完成，且没有未卸除的超载"),
        }
        faults = _grouped([(section.name, stage_fault(self.work, section)) for section in self.sections])
        shown = [] if faults else _grouped(list(self._stage_evidence()))[:_MOST_LINES]
        return condition("stage", CLAUSE, titles[self.work], against=faults, in_favour=shown)

    def no_hold(self) -> Condition:
        """Met when no hold is open, or the open one is narrowed to a stretch that is clear of the work."""
        hold = next((each for each in self.shared.holds if each.release is None), None)
        if hold is None or hold.reach.touches(self.span):
            return self.shared.no_hold()
        clear = Text("The hold is narrowed to {extent}, clear of this part.", "暂停范围已缩小为 {extent}，不涉及本段。")
        return replace(self.shared.no_hold(), met=True, evidence=(clear.format(extent=extent_text(hold.extent)),))

    def plates_in_use(self) -> Condition:
        """Met when a plate speaks for every section, and none that mattered was retired without a successor."""
        bare = Text("No settlement plate is in use at: {names}.", "以下范围没有在用的沉降板：{names}。")
        missed = Text(
            "Retired before it had settled down, and not replaced: {names}.", "沉降稳定前已停用且未补设：{names}。"
        )
        in_use = Text("Settlement plates: {names}.", "沉降板：{names}。")
        return condition(
            "plates",
            "5.3.3",
            Text("Every section has settlement plates", "各断面均有沉降板"),
            against=[*naming(bare, (each.name for each in self.bare)), *naming(missed, self.missed)]
            or self._without_plates(),
            in_favour=naming(in_use, (plate.point for plate in self.plates)),
        )

    def _without_plates(self) -> list[Text]:
        return [] if self.plates else [_NO_PLATE]

    def _on_plates(self, shared: Condition, *against: Text) -> Condition:
        """A condition of the answer on filling, with more that stands against it."""
        if not self.plates:
            return replace(shared, met=False, evidence=(_NO_PLATE,))
        earlier = () if shared.met else shared.evidence
        return replace(shared, met=False, evidence=(*earlier, *against)) if against else shared

    def read_in_time(self) -> Condition:
        """Met when no plate is overdue, and none was last read so long ago that its months are not the present ones."""
        stale = Text("Not read for more than {days} days: {names}.", "已超过 {days} 天未观测：{names}。")
        overdue = {point.point for point in self.shared.points if point.overdue}
        names = (
            plate.point
            for plate in self.plates
            if plate.read_to and (self.now.date() - plate.read_to.date()).days > LONGEST_GAP_D
            if plate.point not in overdue
        )
        return self._on_plates(self.shared.read_in_time(), *naming(stale, names, days=LONGEST_GAP_D))

    def read_since_unloading(self) -> Condition:
        """Met when every plate has been read since fill last came off it. With no hour, that takes a later day."""

        def is_read(plate: PlateCheck, time: dt.datetime) -> bool:
            latest = dt.datetime.combine(time.date(), dt.time.max) if time.time() == dt.time() else time
            return plate.read_to is not None and plate.read_to > latest

        unread = (p.point for p in self.plates if p.point in self.unloaded and not is_read(p, self.unloaded[p.point]))
        shown = Text("No surcharge has been taken off.", "未曾卸载。")
        if self.unloaded:
            shown = Text(
                "Fill last came off at {time}, and each plate has been read since.",
                "最近一次卸载在 {time}，此后各沉降板均已观测。",
            ).format(time=format_time(max(self.unloaded.values())))
        return condition(
            "read_since_unloading",
            "5.3.4",
            Text("Every plate has been read since unloading", "卸载后已观测"),
            against=naming(Text("Not read since unloading: {names}.", "卸载后尚未观测：{names}。"), unread)
            or self._without_plates(),
            in_favour=[shown],
        )

    def rates(self) -> Condition:
        """Met when every plate is below its warning value, or is rebounding. Toe stakes are not asked for here."""
        shared, points = self.shared.rates_below_warning(), self.shared.points
        lacks_only_stakes = not shared.met and shared.evidence == self.shared.points_in_use().evidence
        if lacks_only_stakes and all(point.rebound for point in points):
            text = Text("The plates are rebounding, as is expected.", "各沉降板处于卸载后的正常回弹。")
            shared = replace(shared, met=True, evidence=(text,))
        return self._on_plates(shared)

    def two_months(self) -> Condition:
        """Met when every plate has two months running within the monthly limit."""
        text = Text(
            "The most in a month is {mm} ({point}), against a limit of {limit}.",
            "月沉降量最大 {mm}（{point}），上限 {limit}。",
        )
        enclosed = Text("The readings round both months are within the limit.", "这两个月前后的读数之差未超过上限。")
        months = [(mm, p.point, p.monthly_limit_mm) for p in self.plates for mm in p.months_mm if mm is not None]
        shown = [
            text.format(mm=quantity(mm, "mm", limit, places=1), point=point, limit=quantity(limit, "mm"))
            for mm, point, limit in sorted(months)[-1:]
        ]
        return condition(
            "two_months",
            CLAUSE,
            Text("Two months running are within the monthly limit", "连续两个月的月沉降量不超过上限"),
            against=_grouped([(p.point, p.months_note) for p in self.plates if not p.quiet]) or self._without_plates(),
            in_favour=shown or [enclosed],
        )

    def _to_come_evidence(self) -> Iterator[Text]:
        text = Text(
            "Nearest its allowance of {allowance} is {point}: {mm}, and at most {high}.",
            "最接近容许值（{allowance}）的是 {point}：剩余沉降 {mm}，区间上限 {high}。",
        )
        if forecast := [plate for plate in self.plates if plate.high_mm is not None]:
            worst = max(forecast, key=lambda plate: (plate.high_mm or 0) / plate.allowance_mm)
            mm, high = (
                quantity(each, "mm", worst.allowance_mm, places=1) for each in (worst.to_come_mm, worst.high_mm)
            )
            yield text.format(point=worst.point, allowance=quantity(worst.allowance_mm, "mm"), mm=mm, high=high)
        if any(plate.upper_bound for plate in self.plates):
            yield Text(
                "The forecast is for the full load, and so is an upper bound.", "预测按卸载前的荷载推算，为上限值。"
            )
        yield from _grouped(
            [(plate.point, plate.forecast_note) for plate in self.plates if plate.within_allowance == "yes"]
        )

    def to_come(self) -> Condition:
        """Met when the whole interval of every plate's settlement still to come is within its allowance."""
        faults = [(p.point, p.forecast_note or _NO_PLATE) for p in self.plates if p.within_allowance != "yes"]
        return condition(
            "to_come",
            CLAUSE,
            Text("Settlement still to come is within the allowance", "推算的剩余沉降不超过容许工后沉降"),
            against=_grouped(faults) or self._without_plates(),
            in_favour=self._to_come_evidence(),
        )

    def records(self) -> Condition:
        """Met when no record is in doubt. Here every plate's total matters, since its forecast rests on it."""
        plates = {plate.point for plate in self.plates}
        untied = [f for f in self.shared.findings if f.open and f.rule == rules.UNTIED.id and f.subject in plates]
        return self._on_plates(self.shared.records_not_in_doubt(), *_grouped([(f.subject, f.message) for f in untied]))

    def conditions(self) -> tuple[Condition, ...]:
        """All the conditions, in the order in which they are shown."""
        return (
            self.stage(),
            self.no_hold(),
            self.plates_in_use(),
            self.read_in_time(),
            *([self.read_since_unloading()] if self.work == "pave" else []),
            self.rates(),
            self.two_months(),
            self.to_come(),
            self.shared.heights_agree(),
            self.records(),
        )
