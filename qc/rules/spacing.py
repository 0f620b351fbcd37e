"""Measured pile spacing (桩距). Highway forms ask for it, though it is no item of table 5.4.3, so no pile needs one."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from qc.engine.caching import cached_per_site
from qc.engine.piles import EPSILON, Piles
from schemas.records.ledger import Source
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule
from schemas.wording.text import Text, figure

USUAL_TOLERANCE_MM = 150
"""The tolerance either way until the settings give one. It is from a secondary source on highway forms, and is unconfirmed."""
COLUMNS = ("spacing_m", "spacing_across_m", "spacing_deviation_mm")
"""The columns of the inspections that give a spacing."""

SPACING = Rule(
    id="inspection.spacing",
    clause="3.3.4",
    title=Text("Pile spacing", "桩距"),
    about=Text(
        "Fails when a measured spacing is further from the pile's design spacing than the tolerance in the settings. With none set, "
        "in doubt beyond ±{mm} mm, an unconfirmed figure from a secondary source. No pile needs its spacing measured.",
        "实测桩距与该桩设计桩距之差超过设置中的允许偏差时不合格；未设置时，超过 ±{mm} mm（出自二手资料，未经核实）待核实。未测桩距不影响验收。",
    ).format(mm=USUAL_TOLERANCE_MM),
    topic="inspections",
    doubts=True,
)

_OFF = Text(
    "On {date} the spacing was {deviation} mm from the design's {design} m, beyond ±{most} mm.",
    "{date} 实测桩距与设计值 {design} m 相差 {deviation} mm，超出 ±{most} mm。",
)
_UNCONFIRMED = Text(
    "That tolerance is from a secondary source, and unconfirmed. Enter the contract's in the settings, or have the supervisor answer.",
    "该允许偏差出自二手资料，未经核实。请在设置中填写合同规定的允许偏差，或由监理核实。",
)


class Spacing(NamedTuple):
    """One measured spacing, as its deviation from the pile's own design. `set_tolerance_mm` is the settings', if any."""

    pile: str
    date: dt.date
    column: str
    design_m: float
    deviation_mm: float
    set_tolerance_mm: float | None
    source: Source

    @property
    def tolerance_mm(self) -> float:
        """How far it may be from the design, either way."""
        return USUAL_TOLERANCE_MM if self.set_tolerance_mm is None else self.set_tolerance_mm

    @property
    def passed(self) -> bool:
        """Whether it is within the tolerance."""
        return abs(self.deviation_mm) <= self.tolerance_mm + EPSILON


@cached_per_site
def spacings(piles: Piles) -> list[Spacing]:
    """Every spacing on record. Of a spacing and a deviation in one row, the one further from the design counts."""
    ledger = piles.records.ledgers["inspections"]
    found: dict[tuple[int, bool], Spacing] = {}
    for column in (column for column in COLUMNS if len(ledger.history) and ledger.current[column].count()):
        rows, is_across = ledger.current[ledger.current[column].notna()], column == "spacing_across_m"
        values = rows.index, rows["pile"], rows["date"].dt.date, rows[column], ledger.sources(rows.index, column)
        for row, pile, date, value, source in zip(*values, strict=True):
            site = piles.design(pile).site
            design_m = site.pile.spacings_m[is_across]
            deviation_mm = value if column == "spacing_deviation_mm" else round(1000 * (value - design_m), 6)
            if (row, is_across) not in found or abs(deviation_mm) > abs(found[row, is_across].deviation_mm):
                found[row, is_across] = Spacing(
                    pile, date, column, design_m, deviation_mm, site.tolerance.spacing_mm, source
                )
    return [found[key] for key in sorted(found)]


def spacing_findings(piles: Piles) -> Iterator[Finding]:
    """A failure for each spacing beyond the tolerance of the settings, or a doubt where they give none."""
    for each in (each for each in spacings(piles) if not each.passed):
        size, is_set = abs(each.deviation_mm), each.set_tolerance_mm is not None
        note = _OFF.format(
            date=each.date,
            deviation=("+" if each.deviation_mm > 0 else "-") + figure(size, each.tolerance_mm, places=1),
            design=figure(each.design_m),
            most=figure(each.tolerance_mm),
        )
        way = "across" if each.column == "spacing_across_m" else "along"
        finding = SPACING.finding(
            piles.records.site.id,
            each.pile,
            "fail" if is_set else "missing",
            note if is_set else note + _UNCONFIRMED,
            each.source,
            Breach(f"{each.date} {way}", size - each.tolerance_mm),
        )
        yield replace(finding, value=size, limit=each.tolerance_mm, unit="mm", day=each.date)
