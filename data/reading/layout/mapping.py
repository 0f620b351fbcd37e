"""Decides which kind of record a table holds, and which of its columns is which."""

import hashlib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from data.reading.cells.columns import BLANKS, CLEARS, DITTOS
from data.reading.cells.times import looks_like_moment, split_span
from data.reading.cells.units import factor, unit_named
from data.reading.kinds.lookalikes import ruled_out
from data.reading.layout.blocks import Stack
from data.reading.layout.field_test_setup import shape_named
from data.reading.layout.headings import (
    LOOSE,
    MEASURED,
    NAMED,
    SPARE,
    STANDARD,
    HeadingMatch,
    heading_unit,
    key,
    matches,
    says_measured,
)
from data.reading.layout.incidental import Claim, displaced_to, is_number, settle
from schemas.chainage import split_chainage
from schemas.errors import Refusal, column_letter
from schemas.records.columns import Kind
from schemas.records.kinds import KINDS
from schemas.wording.text import Text, listing

CHOSEN = STANDARD + 1
_DISMISS = ("-", "ignore")
IGNORE = ("", *_DISMISS)
_NO_VALUE = BLANKS | DITTOS | CLEARS
DISPENSABLE = ("filling_coefficient",)
"""Columns that Pilebook works out for itself, so that a doubt about one never refuses a file."""

_NO_TOTAL = Text(
    "No column gives the total {what}; that of one step alone is not used. Add the column, or say which it is "
    "(--map HEADING={name}).",
    "找不到累计{what}列（本级{what}不能代替）。请补上该列，或指定对应的列（--map 表头={name}）。",
)


@dataclass
class ColumnMapping:
    """A table read as one kind: the match of each column that is used, and the questions left, by column from 0."""

    kind: Kind
    columns: dict[int, HeadingMatch] = field(default_factory=dict)
    questions: list[tuple[int | None, Text]] = field(default_factory=list)
    score: float = 0
    # Choices that the table makes by its headings: under 单桩承载力 every test is of a single pile.
    implied: dict[str, str] = field(default_factory=dict)
    # What the person gave for columns that the table lacks.
    constants: dict[str, str] = field(default_factory=dict)
    # Columns whose heading fits several fields, with the first of those.
    unsure: dict[int, HeadingMatch] = field(default_factory=dict)
    # Columns that join `columns` once the kind is settled, and those that the person chose to leave out.
    incidental: dict[int, HeadingMatch] = field(default_factory=dict)
    dismissed: set[int] = field(default_factory=set)

    @property
    def fields(self) -> dict[str, int]:
        return {match.column.name: position for position, match in self.columns.items()}


def heading_text(stack: Stack) -> str:
    """A heading as one line."""
    return " ".join(" ".join(stack).split())


def fingerprint(headings: Sequence[Stack]) -> str:
    """What identifies a layout: its headings, in order."""
    return hashlib.sha256("|".join(heading_text(stack) for stack in headings).rstrip("|").encode()).hexdigest()[:20]


def check_mapping(mapping: Mapping[str, str]) -> None:
    """Refuse a mapping to a column or a unit that does not exist."""
    known = {column.name for kind in KINDS.values() for column in kind.columns + kind.helpers}
    for heading, target in mapping.items():
        if target.startswith("="):
            if heading not in known:
                text = Text(
                    "“{name}” is not a column, so it cannot be given a value. Use a standard name, as in pile==P7.",
                    "“{name}”不是有效的列名，无法为其指定值。请使用标准列名，如 pile==P7。",
                )
                raise Refusal(text.format(name=heading))
            continue
        name, _, unit = target.partition(":")
        if target not in IGNORE and (name not in known or (unit and not unit_named(unit))):
            raise Refusal(
                Text(
                    "“{target}” is not a column. Use a standard name such as depth_m, with a unit as depth_m:cm, "
                    "or - to leave the column out.",
                    "“{target}”不是有效的列名。请使用标准列名（如 depth_m），可带单位（如 depth_m:cm），或用 - 表示忽略该列。",
                ).format(target=target)
            )


def chosen_for(position: int, stack: Stack, mapping: Mapping[str, str]) -> str | None:
    """The entry of a mapping that names this column: by its number as #3, or by its heading."""
    if f"#{position + 1}" in mapping:
        return f"#{position + 1}"
    text = heading_text(stack)
    if text in mapping:
        return text
    bare = key(text.replace("（", "(").split("(")[0])
    return next(
        (name for name in mapping if key(name) and not name.startswith("#") and key(name) in (key(text), bare)), None
    )


def _is_chainage(cell: str) -> bool:
    try:
        split_chainage(cell)
    except ValueError:
        return False
    return True


def _fits(match: HeadingMatch, heading: str, sample: list[str]) -> bool:
    """Whether the cells bear out a loose heading: 桩号 is the pile unless it holds chainages."""

    def mostly(test: Callable[[str], object]) -> bool:
        return sum(bool(test(cell)) for cell in sample) > len(sample) / 2

    if match.unit and match.column.type in ("time", "date") and match.rank <= LOOSE:
        return False
    if match.rank > LOOSE or not sample:
        return True
    if match.column.name in ("pile", "chainage"):
        return mostly(_is_chainage) == (match.column.name == "chainage")
    if match.column.type in ("time", "date"):
        if re.search("[管桩工]时间", heading) and all(re.fullmatch(r"0?0:\d\d(?::\d\d)?", cell) for cell in sample):
            return False  # 0:25 under 沉管时间 is how long it took.
        return mostly(lambda cell: looks_like_moment(cell) or split_span(cell))
    return True


def _unit_fits(match: HeadingMatch) -> bool:
    numeric = match.column.type in ("number", "integer")
    return not numeric or match.unit is None or factor(match.unit, match.column.unit) is not None


def _is_plain(match: HeadingMatch, sample: list[str]) -> bool:
    """Whether a column that the table can do without reads as it stands. If not it is left out, and asked about."""
    if match.column.type != "number" or match.rank >= STANDARD:
        return True
    return (not sample or any(is_number(match, cell) for cell in sample)) and _unit_fits(match) and not match.doubt


def _candidates(
    kind: Kind, position: int, stack: Stack, sample: list[str], mapping: Mapping[str, str]
) -> list[HeadingMatch]:
    if (entry := chosen_for(position, stack, mapping)) is not None:
        name, _, unit = mapping[entry].partition(":")
        columns = [column for column in kind.columns + kind.helpers if column.name == name]
        return [
            HeadingMatch(column, CHOSEN, unit_named(unit) or heading_unit(stack, column) or unit_named(column.unit))
            for column in columns
        ]
    found = [match for match in matches(stack, kind) if _fits(match, "".join(stack), sample)] if stack else []
    found = [match for match in found if not (match.is_spare or match.column.incidental) or _is_plain(match, sample)]
    return [match for match in found if _unit_fits(match)] or found[:1]


def _unit_question(match: HeadingMatch, heading: str) -> Text | None:
    if _unit_fits(match) and not match.doubt:
        return None
    return Text(
        "In the heading “{heading}”, “{unit}” is not a unit of {label}. Correct the heading, or say which column and "
        "unit it is (--map HEADING={name}:UNIT).",
        "表头“{heading}”中的“{unit}”不是{label}的单位。请更正表头，或指定该列的含义和单位（--map 表头={name}:单位）。",
    ).format(
        heading=heading,
        unit=match.doubt or (match.unit and match.unit.symbol),
        label=match.column.label,
        name=match.column.name,
    )


def _plan(
    kind: Kind, headings: Mapping[int, Stack], cells: Callable[[int], Iterable[str]], mapping: Mapping[str, str]
) -> ColumnMapping:
    plan = ColumnMapping(kind)
    claims: dict[str, list[Claim]] = {}
    incidental: list[Claim] = []
    displaced: list[Claim] = []

    def sample(position: int) -> list[str]:
        return [cell for cell in islice(cells(position), 40) if cell not in _NO_VALUE]

    for position, stack in headings.items():
        found = _candidates(kind, position, stack, sample(position), mapping)
        if (entry := chosen_for(position, stack, mapping)) is not None and mapping[entry] in _DISMISS:
            plan.dismissed.add(position)
        if len(found) > 1:
            plan.unsure[position] = found[0]
            text = Text(
                "“{heading}” could be {labels}. Add the unit to the heading, or say which column it is (--map).",
                "“{heading}”可能是{labels}。请在表头注明单位，或指定该列的含义（--map）。",
            )
            plan.questions.append(
                (position, text.format(heading=heading_text(stack), labels=listing(m.column.heading for m in found)))
            )
        elif found and found[0].column.incidental and (found[0].rank < CHOSEN or found[0].column.type == "text"):
            incidental.append((position, found[0]))
        elif found:
            claims.setdefault(found[0].column.name, []).append((position, found[0]))
    for name, rivals in claims.items():

        def standing(claim: Claim) -> tuple[bool, bool, bool, bool, bool, float]:
            position, match = claim
            understood = _unit_fits(match) and not match.doubt
            # Beside 实际桩长, even an empty one, a bare 桩长 is the design length.
            sure = match.column.type == "number" and match.rank > LOOSE
            return (
                match.rank == CHOSEN,
                not displaced_to(kind, match),
                sure,
                any(cell not in BLANKS for cell in cells(position)),
                understood,
                min(match.rank, MEASURED),
            )

        best = max(map(standing, rivals)) if len(rivals) > 1 else None
        losers = [claim for claim in rivals if best is not None and standing(claim) != best]
        displaced += [(at, match) for at, match in losers if _is_plain(replace(match, rank=SPARE), sample(at))]
        rivals = [claim for claim in rivals if claim not in losers]
        position, match = rivals[0]
        if name in DISPENSABLE and match.rank < CHOSEN and (len(rivals) > 1 or _unit_question(match, "")):
            continue
        plan.columns[position] = match
        plan.score += (NAMED if match.is_spare else min(match.rank, NAMED)) + (match.rank >= STANDARD) / 4
        if question := _unit_question(match, heading_text(headings[position])):
            plan.questions.append((position, question))
        if any((list(cells(other)), rival.unit) != (list(cells(position)), match.unit) for other, rival in rivals[1:]):
            names = listing(f"“{heading_text(headings[other])}” ({column_letter(other + 1)})" for other, _ in rivals)
            text = Text(
                "{names} could each be {label}. Say which one to use (--map HEADING={name}).",
                "{names}都可能是{label}。请指定使用哪一列（--map 表头={name}）。",
            )
            plan.questions.append((position, text.format(names=names, label=match.column.label, name=name)))
    plan.incidental = settle(kind, plan.fields, incidental, displaced)
    wording = key("".join("".join(headings[p]) for p, match in plan.columns.items() if match.column.unit))
    for column in (kind[name] for name in kind.required if name not in plan.fields):
        named = [value for value, (label, _) in column.choices.items() if value in wording or label.zh in wording]
        if len(named) == 1:
            plan.implied[column.name] = named[0]
    if kind.name == "load_curves":
        _plan_curve(plan, headings)
    return plan


def _plan_curve(plan: ColumnMapping, headings: Mapping[int, Stack]) -> None:
    fields = plan.fields
    if (
        "plate_m" in fields
        and "plate_shape" not in fields
        and (shape := shape_named("".join(headings[fields["plate_m"]])))
    ):
        plan.implied["plate_shape"] = shape
    if {"load_kn", "load_kpa"} <= fields.keys():
        pressure = plan.columns[fields["load_kpa"]]
        if pressure.rank < STANDARD and pressure.unit and pressure.unit.symbol in ("MPa", "psi"):
            del plan.columns[fields["load_kpa"]]  # The oil pressure of the jack.


def _settled(plan: ColumnMapping) -> ColumnMapping:
    """The plan of the kind that was chosen, with its incidental columns. Half a curve is asked about, being of no use."""
    plan.columns |= plan.incidental
    if plan.kind.name == "load_curves" and not plan.questions:
        if "settlement_mm" not in plan.fields:
            plan.questions.append((None, _NO_TOTAL.format(what=Text("settlement", "沉降"), name="settlement_mm")))
        if not {"load_kn", "load_kpa"} & plan.fields.keys():
            plan.questions.append((None, _NO_TOTAL.format(what=Text("load", "荷载"), name="load_kn")))
    return plan


def _against_schedule(
    plans: list[ColumnMapping], headings: Mapping[int, Stack]
) -> tuple[list[ColumnMapping], list[Kind]]:
    """The plans still in the running, and the kinds to ask about.

    A log often repeats the schedule's columns, and a schedule often lists design levels, so the count of known
    headings cannot tell them apart. A date or a heading that says "measured" can.
    """
    schedule = next((plan for plan in plans if plan.kind.name == "piles"), None)
    others = [plan for plan in plans if plan is not schedule and plan.kind.subject == "pile" and "pile" in plan.fields]
    if schedule is None or not others:
        return plans, []
    other = others[-1]
    extra = {p: match for p, match in other.columns.items() if p not in schedule.columns and match.rank > LOOSE}
    extra = {p: match for p, match in extra.items() if match.column.name not in DISPENSABLE}
    dated = any(match.column.type in ("date", "time") for match in extra.values())
    figures = [p for p, match in extra.items() if match.column.type in ("number", "integer")]
    if any(says_measured(headings[p]) for p in figures) or (dated and figures) or len(figures) > 3:
        return [plan for plan in plans if plan is not schedule], []
    if any(match.rank == CHOSEN for match in extra.values()):
        return plans, []
    placed = bool({"north_m", "chainage"} & schedule.fields.keys())
    return plans, [schedule.kind, other.kind] if figures and (placed or plans[-1] is schedule) else []


def _dates_layers(plan: ColumnMapping, headings: Mapping[int, Stack]) -> bool:
    """Whether a table's dates are headed as those of filling, which tells its kind whatever else stands in it."""
    dates = ("".join(headings[position]) for name, position in plan.fields.items() if name in ("date", "time"))
    return plan.kind.name == "fill" and any("填筑" in heading or "填土" in heading for heading in dates)


def plan_table(
    headings: Mapping[int, Stack], cells: Callable[[int], Iterable[str]], mapping: Mapping[str, str], kind: Kind | None
) -> ColumnMapping | None:
    """The best reading of a table, or None when its headings point to no kind."""
    if kind:
        return _settled(_plan(kind, headings, cells, mapping))
    named = sum(map(bool, headings.values()))
    plans = []
    for candidate in KINDS.values():
        plan = _plan(candidate, headings, cells, mapping)
        of_layers = _dates_layers(plan, headings)
        if of_layers and not {"height_m", "thickness_m"} & plan.fields.keys():
            # With no height to go on, a thickness that does not read as it stands is refused by its cell.
            named_as = (
                (position, match) for position, stack in headings.items() for match in matches(stack, candidate)
            )
            plan.columns |= {position: match for position, match in named_as if match.column.name == "thickness_m"}
        has_values = bool(plan.questions) or any(
            name not in (*candidate.key, "site") and (name != "date" or "time" not in candidate.key)
            for name in plan.fields
        )
        names_only = candidate.name == "piles" and named == 1 and "pile" in plan.fields
        found, enough = len(plan.columns), min(3, max(2, named - 1))
        if candidate.name == "load_curves":
            # A load beside a settlement is a curve, however many gauges and timings stand around them.
            found, enough = found + len(plan.unsure), 2
        enough = 2 if of_layers else enough
        # A correction may give nothing but a remark.
        remark_only = (
            named == 2
            and "pile" in plan.fields
            and any(m.rank >= STANDARD and m.column.type == "text" for m in plan.incidental.values())
        )
        if names_only or remark_only or (has_values and found >= enough):
            plans.append(plan)
    fields = {
        plan.kind.name: {match.column.name: (p, match.rank) for p, match in (plan.unsure | plan.columns).items()}
        for plan in plans
    }
    out = ruled_out(fields, headings, cells)
    plans = [plan for plan in plans if plan.kind.name not in out]
    if not plans:
        return None
    plans.sort(
        key=lambda p: (
            p.score,
            all(name in p.fields for name in p.kind.required),
            len(p.kind.required),
            -len(p.kind.columns),
        )
    )
    plans, tied = _against_schedule(plans, headings)
    best = plans[-1]
    # Names and coordinates alone are a schedule.
    placed = best.fields.keys() <= {"site", "pile", "north_m", "east_m"}
    if (
        not tied
        and not placed
        and all(m.rank <= LOOSE for m in best.columns.values() if m.column.name in best.kind.values)
    ):
        tied = [plan.kind for plan in plans if plan.score == best.score]
    if len(tied) > 1:
        text = Text(
            "The headings fit {kinds} alike. Say which it is (--kind).",
            "表头同时符合{kinds}。请指定记录类型（--kind）。",
        )
        best.questions.append(
            (None, text.format(kinds=listing(Text(f"{k.label.en} ({k.name})", k.label.zh) for k in tied)))
        )
    return _settled(best)
