"""Tells apart kinds that share headings, by what their rows hold: a trace from a log, a curve from results or readings."""

import itertools
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import islice

from data.reading.cells.columns import BLANKS, DITTOS
from data.reading.cells.numbers import UnreadableCell
from data.reading.cells.times import parse_moment
from data.reading.layout.blocks import Stack
from data.reading.layout.headings import LOOSE, STANDARD, key

Fields = Mapping[str, tuple[int, float]]
"""The position of each column that one kind finds in a table, and how surely its heading names it."""
Cells = Callable[[int], Iterable[str]]

ELAPSED = r"(?:0|[1-9][0-9]{0,5})(?:\.[0-9]+)?"
"""A time counted from the start of the recording."""
_SAMPLE = 200
# Other kinds also have many timed rows for one subject, and these columns give them away.
_RIVALS = (("lifts", "lift"), ("dpt", "blows"), ("readings", "value_mm"), ("readings", "a0"))
_PREPARATION = {"materials", "sleeves", "tubes"}


def _goes_on(fields: Fields, name: str, cells: Cells) -> list[bool]:
    """For each of the first rows but one, whether the next has the same value in a column."""
    values = list(islice(cells(fields[name][0]), _SAMPLE)) if name in fields else []
    return [b == a or b in BLANKS or b in DITTOS for a, b in itertools.pairwise(values)]


def _mostly(answers: list[bool]) -> bool:
    return sum(answers) > len(answers) / 2


def _seconds(cell: str) -> float | None:
    try:
        clock = parse_moment(cell, None, 2000).clock
    except UnreadableCell:
        found = re.search(r"(\d\d?):(\d\d)(?::(\d\d))?", cell)
        return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0) if found else None
    return None if clock is None else clock.total_seconds()


def _is_trace(found: Mapping[str, Fields], headings: Mapping[int, Stack], cells: Cells) -> bool:
    """A log has one row for a pile; a trace has many, seconds apart."""
    fields = found["rig_trace"]
    rivalled = any(name in found.get(kind, {}) for kind, name in _RIVALS)
    if "time" not in fields or not {"depth_m", "current_a"} & fields.keys():
        return False
    if key("".join(headings[fields["time"][0]])) in ("采样时间", "sampletime") and "depth_m" in fields:
        return True
    times = list(islice(cells(fields["time"][0]), _SAMPLE))
    if "pile" in fields:
        piles = [
            cell
            for cell in list(islice(cells(fields["pile"][0]), _SAMPLE))
            if cell not in BLANKS and cell not in DITTOS
        ]
        repeats = len(set(piles)) <= len(times) * 0.6
        if all(rank == STANDARD for _, rank in fields.values()) and "depth_m" in fields:
            return repeats or (len(times) < 2 and "attempt" in fields)
        if not repeats:
            return False
    if all(re.fullmatch(ELAPSED, cell) for cell in times) and times and 1 <= max(map(float, times)) < 30_000:
        rising = sum(float(a) < float(b) for a, b in itertools.pairwise(times))
        return not rivalled and rising > 0.9 * (len(times) - 1)
    clocks = [clock for cell in times if (clock := _seconds(cell)) is not None]
    steps = [min(abs(b - a), 86400 - abs(b - a)) for a, b in itertools.pairwise(clocks)]
    if rivalled:
        return _mostly([0 < step <= 10 for step in steps]) and "current_a" in fields
    # Times cut to the minute repeat, as do those of a profile's depths.
    moves = "current_a" in fields or fields.get("pile", (0, 0))[1] >= LOOSE or _mostly([step > 0 for step in steps])
    return moves and _mostly([step <= 60 for step in steps])


def _is_curve(found: Mapping[str, Fields], cells: Cells) -> bool:
    fields = found["load_curves"]
    if not ({"load_kn", "load_kpa"} & fields.keys() or {"step", "settlement_mm"} <= fields.keys()):
        return False
    if "step" in fields:
        return True
    # A table of results gives each pile's greatest load and its settlement too.
    same_pile = _goes_on(fields, "pile", cells)
    if {"capacity_kn", "capacity_kpa"} & found.get("load_tests", {}).keys():
        return _mostly(same_pile)
    if same_pile and not any(same_pile):
        return False
    if "type" in fields or not {"date", "time"} & found.get("readings", {}).keys():
        return True
    # A settlement plate's sheet may list the load of the fill, day by day.
    readings = found["readings"]
    named = "point" in readings and readings["point"][1] > LOOSE
    return not named and ("date" not in readings or _mostly(_goes_on(readings, "date", cells)))


def ruled_out(found: Mapping[str, Fields], headings: Mapping[int, Stack], cells: Cells) -> set[str]:
    """Which of the kinds that fit a table's headings its rows cannot be."""
    out = set()
    if "rig_trace" in found:
        out |= {"rig_log", "piles", "inspections"} if _is_trace(found, headings, cells) else {"rig_trace"}
    if "load_curves" in found:
        whole = "settlement_mm" in found["load_curves"]
        out |= ({"load_tests", "readings"} if whole else set()) if _is_curve(found, cells) else {"load_curves"}
    log = found.get("rig_log", {})
    if "pile" in log and ({"fill_m3", "current_a"} & log.keys() or log.get("depth_m", (0, 0))[1] > LOOSE):
        out |= _PREPARATION
    return out
