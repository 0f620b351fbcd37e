"""Reading pile inspections: whether a column headed 桩距 holds measured spacings, their deviations, or the design's."""

import re
from collections import Counter
from collections.abc import Sequence
from statistics import median

from data.reading.cells.columns import BLANKS, DITTOS
from data.reading.cells.numbers import plain
from data.reading.layout.blocks import Stack
from data.reading.layout.headings import DESIGN, NAMED, STANDARD, heading_key, match_heading, says_measured
from data.reading.layout.mapping import ColumnCells, ColumnMapping, TableHeadings
from data.reading.profile import ReadingProfile

_SPACINGS = ("spacing_m", "spacing_across_m")
_DEVIATION = "spacing_deviation_mm"
_LEAST_MM, _MOST_MM = 400, 6000
"""Piles stand between these distances apart, so a smaller figure is a deviation. Pilebook's own choice."""
_MM_IN = {"m": 1000, "cm": 10, "mm": 1}
_FIGURE = re.compile(r"([+-]?[0-9]+(?:[.,][0-9]+)?) ?(m|cm|mm)?")
_THOUSANDS = re.compile(r"(?<=[0-9])[, ](?=[0-9]{3}(?![0-9]))")
_UNREAD = ("?",)


def _figures(cells: Sequence[str], unit: str | None) -> list[tuple[float, str | None]]:
    """The cells that are figures, each with its own unit if it has one. In millimetres, 1,200 is over a thousand."""
    texts = (plain(cell).lower().replace("−", "-") for cell in cells)
    found = (_FIGURE.fullmatch(_THOUSANDS.sub("", text) if unit == "mm" else text) for text in texts)
    return [(float(each[1].replace(",", ".")), each[2]) for each in found if each]


def _looks_designed(spacings_mm: Sequence[float]) -> bool:
    """Whether spacings are as a drawing gives them: round figures, each repeated, or one very round figure by itself.

    >>> _looks_designed([1200, 1200, 1500, 1500]), _looks_designed([1200, 1200, 1400]), _looks_designed([1230])
    (True, False, False)
    """
    counts = Counter(round(value) for value in spacings_mm)
    if len(spacings_mm) == 1:
        return round(spacings_mm[0]) % 100 == 0
    return all(value % 50 == 0 and count > 1 for value, count in counts.items())


def _unit_by_size(values: Sequence[float], *, is_measured: bool) -> str | None:
    """The unit in which bare figures are spacings. Centimetres need a heading that says measured, lest they be deviations."""
    for unit in ("m", "mm", *(["cm"] if is_measured else [])):
        if _LEAST_MM <= median(values) * _MM_IN[unit] <= _MOST_MM and min(values) > 0:
            return unit if unit != "m" or is_measured or any(value % 1 for value in values) else None
    return None


class InspectionsProfile(ReadingProfile):
    """A spacing that is not surely measured is left out and asked about, so that a design value never passes as one."""

    def _settled(self, stack: Stack, cells: Sequence[str], *, beside_design: bool) -> Stack:
        """The heading that says what a column of spacings holds. Any other heading stays as it is."""
        match = next((each for each in match_heading(stack, self.kind) if each.column.name in _SPACINGS), None)
        if match is None or match.rank >= STANDARD or not cells:
            return stack
        is_measured, stated = says_measured(stack), match.unit and match.unit.symbol
        undecided, figures = stack if is_measured else _UNREAD, _figures(cells, stated)
        if not figures or (len(figures) < len(cells) and not is_measured):
            return undecided
        values = [value for value, _ in figures]
        written = stated or next((own for _, own in figures if own), None)
        unit = written or _unit_by_size(values, is_measured=is_measured)
        if unit not in _MM_IN:
            return undecided
        in_mm = [value * _MM_IN[own or unit] for value, own in figures]
        if median(in_mm) < _LEAST_MM:
            may_be_metres = _unit_by_size(values, is_measured=False) == "m"
            is_deviation = match.column.name == "spacing_m" and unit != "m" and not may_be_metres
            return (f"桩距偏差({unit})",) if is_deviation else undecided
        if not is_measured and not beside_design and _looks_designed(in_mm):
            return _UNREAD
        return stack if written else (*stack, f"({unit})")

    def complete_headings(self, headings: TableHeadings, cells: ColumnCells) -> TableHeadings:
        """Give each column of spacings the heading, and the unit, that its figures bear out."""
        keys = {at: heading_key("".join(stack)) for at, stack in headings.items()}
        named = {at: key for at, key in keys.items() if re.search("桩.?距|间距|心距|spacing|cent(?:re|er)to", key)}
        beside_design = any(DESIGN.search(key) and "差" not in key for key in named.values())
        settled = {
            at: self._settled(
                headings[at], [cell for cell in cells(at) if cell not in BLANKS | DITTOS], beside_design=beside_design
            )
            for at in named
        }
        return {**headings, **settled}

    def _measures_spacing(self, plan: ColumnMapping) -> bool:
        """Whether a table has a dated spacing for each pile."""
        spacing = any(match.column.name in (*_SPACINGS, _DEVIATION) for match in plan.incidental.values())
        return spacing and "pile" in plan.fields

    def adjust_mapping(self, plan: ColumnMapping, headings: TableHeadings, *, is_guess: bool) -> None:
        """On a sheet that has nothing else, a measured spacing speaks for an inspection and against a schedule."""
        if self.recognises(plan, headings) and not plan.has_values:
            plan.score += NAMED

    def recognises(self, plan: ColumnMapping, headings: TableHeadings) -> bool:
        """Piles and spacings are enough, if the spacings are dated or are said to be measured."""
        is_said = any(
            says_measured(headings[at]) or match.column.name == _DEVIATION for at, match in plan.incidental.items()
        )
        date = plan.fields.get("date")
        is_tested = date is not None and not re.search("施工|计划|设计", "".join(headings[date]))
        return self._measures_spacing(plan) and (is_said or is_tested)
