"""Each bay of wrapped columns, recalculated from what was recorded. `design.as_built` describes the table of piles."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from design import as_built, wrapped, wrapped_columns, wrapped_settlement, wrapped_stability
from design.column import served_diameter_m
from design.wrapped_checks import RULES, table_doubt
from schemas.results.design import MAIN_CHECKS, Bay, Input, Recalculation
from schemas.results.findings import Finding
from schemas.settings.site import Site
from schemas.wording.text import Text

BAY_M = 20
"""The length of a bay where the settings give none. Pilebook's own choice."""
_UNPLACED = Text(
    "Piles with no chainage: {n}. They cannot be put in a bay, so a weak stretch could hide among them. Give their chainages in the schedule, or set the centreline.",
    "{n} 根桩没有里程，无法归入区段，其中的薄弱段无从发现。请在桩位表中补填里程，或设置路线中线。",
)


def _with_results(site: Site, bay: Bay) -> Bay:
    """The bay with whichever of capacity, settlement and stability the inputs allow."""
    inputs, columns = site.wrapped, wrapped_columns.as_built(bay)
    bay = replace(bay, fspk_kpa=wrapped.capacity_kpa(inputs, columns.replacement_ratio))
    if wrapped_settlement.can_calculate(inputs):
        result = wrapped_settlement.settlement(inputs, columns)
        bay = replace(bay, s_mm=result.mm, doubted=bay.doubted or bool(table_doubt(site, result)))
    if wrapped_stability.can_calculate(inputs):
        slip = wrapped_stability.built_slip(site, columns)
        bay = replace(bay, fs=slip.fs, slip_depth_m=-slip.lowest_m)
    return bay


def _recalculated(site: Site, built: pd.DataFrame, spacing: Input, bay: Bay) -> Bay:
    """The bay from the piles that are built. The stress ratio is that of stone in a sack, so bare stone earns nothing.

    A pile that is shorter than the bay's depth counts towards the replacement ratio in proportion.
    """
    pile = site.pile
    lengths, length = as_built.recorded_or_designed(built["length_m"], built["design_m"])
    sacks, sack = as_built.recorded_or_designed(built["sleeve_m"].clip(upper=lengths), lengths)
    diameters, diameter = as_built.built_diameters(built, lengths, pile.diameter_mm)
    density = bay.built / bay.piles * (pile.spacing_m / spacing.value) ** 2
    working = (sacks / max(min(sack.value, pile.length_m), 0.01)).clip(upper=1).to_numpy(dtype=np.float64)
    m = float(np.mean(working * diameters**2)) / served_diameter_m(pile) ** 2 * density
    inputs = {"diameter_mm": diameter, "length_m": length, "sleeve_length_m": sack, "spacing_m": spacing}
    deep_m = float(lengths.quantile(1 - as_built.LOW_SHARE, interpolation="lower"))
    return _with_results(site, replace(bay, inputs=inputs, m=m, deep_m=deep_m))


def _bay(site: Site, piles: pd.DataFrame, bay: Bay, grid: pd.DataFrame, *, several: bool) -> Bay:
    """The `BayWork` of wrapped columns. On a site of `several` bays, piles with no chainage cannot pass."""
    unjudged = any(
        check.status == "missing" and check.rule.id in MAIN_CHECKS for check in wrapped.recalculate(site).checks
    )
    unplaced = int((piles["chainage_m"].isna() & (piles["built"] | piles["wanted"])).sum()) if several else 0
    bay, built = replace(bay, doubted=unjudged or bool(unplaced), unplaced=unplaced), piles[piles["built"]]
    if built.empty:
        return _with_results(site, replace(bay, m=0)) if bay.complete else bay
    spacing = as_built.built_spacing(grid, site.pile)
    return as_built.with_outlook(
        site.pile, bay, partial(_recalculated, site, as_built.with_inspections(built), spacing)
    )


def bays(site: Site, piles: pd.DataFrame) -> Iterator[Bay]:
    """Each bay as built, once the site or a part of it has an embankment."""
    if site.has_section:
        bay_m = site.wrapped.bay_m or BAY_M
        yield from as_built.cut_into_bays(site, piles, bay_m, partial(_bay, several=site.length_m > bay_m))


def doubts(site: Site, design: Recalculation, bay: Bay) -> Iterator[Finding]:
    """What keeps a bay from passing though it misses nothing: piles with no place, or a ψs that is unconfirmed."""
    notes: list[Text | None] = [_UNPLACED.format(n=bay.unplaced)] if bay.unplaced and bay.built else []
    design_passes = any(check.rule.id == "design.settlement" and check.status == "pass" for check in design.checks)
    if bay.complete and design_passes:
        notes.append(table_doubt(site, wrapped_settlement.settlement(site.wrapped, wrapped_columns.as_built(bay))))
    for note in filter(None, notes):
        yield RULES["design.as_built"].finding(site.id, bay.name, "missing", note=note, source=None)
