"""Each bay of the road, recalculated from what was recorded.

The table of piles has `pile`, `zone`, `chainage_m`, `offset_m`, `built`, `cancelled`, `replacement`, `wanted` (whether
it is one
of the design's places), the scheduled and logged coordinates, `design_m`, and the recorded `length_m`, `inspected_m`,
`sleeve_m`,
`sleeve_ok`, `diameter_mm` and `fill_m3`, each blank if unknown. It may also have `changes`, the stack of design changes that
each pile is under, with `last_changes` for those that it would be under in the end, and each pile's own
`design_sleeve_m` and `design_spacing_m`.

The thresholds here are Pilebook's own choice.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay, QhullError

from design import ground, stability
from design.column import Column, confinement, encased_length_m, served_diameter_m
from design.recalculation import governing_cases, solve, treatment
from design.search import QUICK
from design.slices import Numbers
from schemas.results.design import Bay, Input
from schemas.settings.change_scopes import stack_name
from schemas.settings.design import DesignInputs
from schemas.settings.site import Site
from schemas.settings.site_tables import PileDesign

BARE_STONE_M = 0.5
"""A pile with more than this much stone below its sleeve can bulge there."""
SLEEVE_SLACK_M = 0.1
"""A sleeve that is short by no more than this counts as whole."""
DIMENSION_TOLERANCE = 0.02
"""A bay under way gets an outlook once a dimension is worse than designed by more than this share."""
LEAST_DIAMETERS_MEASURED = 3
"""It takes this many measurements to credit a bay with more than the design's diameter."""
LOW_SHARE = 0.1
"""A bay's length and sleeve are those that nine in ten of its piles reach, so that long piles do not hide short
ones.
"""
_LOGGED_POSITION = ["built_north_m", "built_east_m"]

BayWork = Callable[[Site, pd.DataFrame, Bay, pd.DataFrame], Bay]
"""Recalculates one bay of one design, from its settings, its piles, their numbers, and the grid that gives its spacing.

In the grid, piles of other designs may stand between the bay's own.
"""


def _served_area_m2(corners: Numbers) -> float:
    """The ground that one pile serves: two of the usual triangles, without the slivers along the edge."""
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    areas = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
    areas = areas[areas > 1e-3]
    typical = areas[np.abs(areas / np.median(areas) - 1) < 0.5] if len(areas) else areas
    return float(typical.mean()) if len(typical) else math.nan


def built_spacing(piles: pd.DataFrame, pile: PileDesign) -> Input:
    """The spacing at which the design's pattern would serve as much ground. It is never closer than the piles' own design's."""
    designed_m2 = math.prod(pile.spacings_m) * (3**0.5 / 2 if pile.pattern == "triangular" else 1)
    is_regular = ~piles["replacement"].to_numpy(dtype=bool)

    def positions(axes: list[str]) -> Numbers:
        return np.column_stack([piles[axis].to_numpy(dtype=np.float64)[is_regular] for axis in axes])

    own_shares = piles.get("design_spacing_m", pd.Series([pile.spacing_m])) / pile.spacing_m
    scheduled = round(float((own_shares ** (1 if pile.pattern == "rectangular" else 2)).mean()), 9)
    for axes in (["north_m", "east_m"], ["chainage_m", "offset_m"], _LOGGED_POSITION):
        points = positions(axes)
        if (located := ~np.isnan(points).any(axis=1)).sum() > 2:
            points, logged = points[located], positions(_LOGGED_POSITION)[located]
            try:
                triangles = Delaunay(points - points.mean(axis=0)).simplices
            except QhullError:
                continue
            logged_m2 = _served_area_m2(logged[triangles])
            ratio = np.fmax(np.fmax(logged_m2, _served_area_m2(points[triangles])) / designed_m2, scheduled)
            count = 0 if math.isnan(logged_m2) else int((~np.isnan(logged).any(axis=1)).sum())
            return Input(pile.spacing_m * round(ratio, 2) ** 0.5, "measured" if count else "assumed", count)
    return Input(pile.spacing_m * scheduled**0.5, "assumed", 0)


def recorded_or_designed(
    values: "pd.Series[float]", designed: "pd.Series[float] | float"
) -> tuple["pd.Series[float]", Input]:
    """Each pile's dimension, with the design's where none is recorded, and the value that stands for the bay."""
    filled = values.fillna(designed)
    low, count = float(filled.quantile(LOW_SHARE, interpolation="lower")), int(values.count())
    if count == len(values):
        return filled, Input(low, "measured", count)
    return filled, Input(low, "partly" if count else "assumed", count)


def built_diameters(built: pd.DataFrame, lengths: "pd.Series[float]", designed_mm: float) -> tuple[Numbers, Input]:
    """Each pile's diameter in m, and the bay's in mm: the least measured in the bay, or else the design's.

    Stone is logged loose, so its volume can only lower a diameter.
    """
    measured = built["diameter_mm"].dropna()
    bay_mm = float(measured.min()) if len(measured) else designed_mm
    if bay_mm > designed_mm and len(measured) < LEAST_DIAMETERS_MEASURED:
        bay_mm = designed_mm
    by_volume_mm = np.sqrt(4 * built["fill_m3"] / (math.pi * lengths.clip(lower=0.01))) * 1000
    diameters = np.maximum(np.fmin(bay_mm, by_volume_mm.to_numpy(dtype=np.float64)), 1)
    basis = Input(
        float(np.sqrt(np.mean(diameters**2))), "measured" if bay_mm in measured.to_numpy() else "assumed", len(measured)
    )
    return diameters / 1000, basis


def with_inspections(built: pd.DataFrame) -> pd.DataFrame:
    """The piles, with what most inspections find short or unsound taken to hold for all of them."""
    lengths, shortfall_m = built["length_m"], (built["design_m"] - built["inspected_m"]).median()
    if shortfall_m > 0:
        lengths = lengths.clip(upper=(built["design_m"] - shortfall_m).clip(lower=0))
    most_unsound = built["sleeve_ok"].mean() < 0.5
    return built.assign(length_m=lengths, sleeve_m=0.0 if most_unsound else built["sleeve_m"])


def _confined_shares(design: DesignInputs, pile: PileDesign, sleeves: Numbers) -> Numbers:
    """The share of σru2 that is left where a sleeve stops short, and the bare stone is nearer the surface."""
    lengths = np.linspace(0, encased_length_m(pile), 9)
    below = [confinement(design, pile, float(length)).brauns_below for length in lengths]
    return np.asarray(np.minimum(np.interp(sleeves + SLEEVE_SLACK_M, lengths, below) / max(below[-1], 1e-9), 1))


def _with_stability(site: Site, design: DesignInputs, columns: stability.Treatment, bay: Bay) -> Bay:
    seeds = [trial for trials in solve(site).minima.values() for trial in trials]

    def least_factor_and_depth(inputs: DesignInputs) -> tuple[float, float]:
        slips = (
            stability.critical(inputs, columns, case=case, effort=QUICK, seeds=seeds)[0]
            for case in governing_cases(design)
        )
        return min((slip.fs, -slip.lowest_m) for slip in slips)

    factor, depth = least_factor_and_depth(design)
    static = (
        least_factor_and_depth(design.model_copy(update={"seismic_coefficient": 0}))[0]
        if design.seismic_coefficient
        else None
    )
    return replace(bay, fs=factor, static_fs=static, slip_depth_m=depth)


def _recalculated(site: Site, design: DesignInputs, built: pd.DataFrame, spacing: Input, bay: Bay) -> Bay:
    """The bay with its capacity, settlement and stability, from the piles that are built."""
    pile, designed_sleeve_m = site.pile, encased_length_m(site.pile)
    lengths, length = recorded_or_designed(built["length_m"], built["design_m"])
    own_sleeves = built.get("design_sleeve_m", lengths * np.nan).fillna(designed_sleeve_m)
    sleeves, sleeve = recorded_or_designed(built["sleeve_m"].clip(upper=lengths), lengths.clip(upper=own_sleeves))
    diameters, diameter = built_diameters(built, lengths, pile.diameter_mm)
    density = bay.built / bay.piles * (pile.spacing_m / spacing.value) ** 2
    soil = confinement(design, pile)
    confined_shares = _confined_shares(design, pile, np.asarray(sleeves, dtype=np.float64))
    columns = Column(
        design,
        pile,
        diameter_m=diameters,
        sleeve_m=sleeves,
        soil=soil,
        bare=sleeves < lengths - BARE_STONE_M,
        confined_share=confined_shares,
    )
    ratios = diameters**2 / served_diameter_m(pile) ** 2 * density
    m, sleeve_m, weakest = float(ratios.mean()), min(sleeve.value, length.value), int(columns.ra.argmin())
    bay = replace(
        bay,
        inputs={"diameter_mm": diameter, "length_m": length, "sleeve_length_m": sleeve, "spacing_m": spacing},
        deep_m=float(lengths.quantile(1 - LOW_SHARE, interpolation="lower")),
        m=m,
        ra_kn=float(columns.ra.mean()),
        least_ra_kn=float(columns.ra[weakest]),
        weakest_pile=built["pile"].iloc[weakest],
        fspk_kpa=float(np.mean(ratios * columns.ra / columns.ap)) + (1 - m) * design.soil_capacity_kpa,
        s_mm=sum(each.mm for each in ground.compressions(design, m, sleeve_m, length_m=length.value)),
    )
    typical_column = Column(design, pile, diameter_m=diameter.value / 1000, sleeve_m=sleeve_m, soil=soil)
    typical = treatment(
        site,
        design,
        column=typical_column,
        replacement_ratio=m,
        sleeve_m=sleeve_m,
        length_m=length.value,
        density=density,
    )
    # The sleeve gives the cohesion and the moment, so both fall with the share of it that was built.
    credited_m = sleeves.where(sleeves <= 0, sleeves + SLEEVE_SLACK_M)
    sleeved = float((credited_m / lengths.clip(0.01, designed_sleeve_m)).clip(upper=1).mean())
    as_built = replace(typical, cohesion_kpa=typical.cohesion_kpa * sleeved, moment_knm=typical.moment_knm * sleeved)
    return _with_stability(site, design, as_built, bay=replace(bay, cp_kpa=as_built.cohesion_kpa))


def _counted(piles: pd.DataFrame, span: tuple[str, str], zone: str | None) -> Bay:
    """A bay with only the numbers of its piles."""
    built = int(piles["built"].sum())
    wanted = max(int(piles["wanted"].sum()), built)
    cancelled = min(int((piles["cancelled"] & piles["wanted"]).sum()), wanted - built)
    return Bay(*span, zone=zone, piles=wanted, built=built, cancelled=cancelled)


def with_outlook(pile: PileDesign, bay: Bay, recalculate: Callable[[Bay], Bay]) -> Bay:
    """The bay recalculated. One that is under way and worse than designed is also recalculated as finished."""
    result = recalculate(bay)
    designed = {
        "diameter_mm": pile.diameter_mm,
        "length_m": pile.length_m,
        "sleeve_length_m": min(encased_length_m(pile), pile.length_m) - SLEEVE_SLACK_M,
    }
    worse_than_designed = (
        bay.cancelled
        or result.inputs["spacing_m"].value > (1 + DIMENSION_TOLERANCE) * pile.spacing_m
        or any(result.inputs[name].value < (1 - DIMENSION_TOLERANCE) * value for name, value in designed.items())
    )
    if worse_than_designed and not bay.complete:
        return replace(result, outlook=recalculate(replace(bay, built=bay.piles - bay.cancelled)))
    return result


def _bay(site: Site, piles: pd.DataFrame, bay: Bay, grid: pd.DataFrame) -> Bay:
    """The `BayWork` of encased columns."""
    design, built = site.design, piles[piles["built"]]
    assert design is not None
    if built.empty:
        settlement = sum(each.mm for each in ground.compressions(design, 0, 0, length_m=0))
        untreated = replace(
            bay,
            m=0,
            fspk_kpa=design.soil_capacity_kpa,
            s_mm=settlement,
            fs=solve(site).result.stability["untreated"].fs,
        )
        return untreated if bay.complete else bay
    built, spacing = with_inspections(built), built_spacing(grid, site.pile)
    return with_outlook(site.pile, bay, partial(_recalculated, site, design, built, spacing))


def _bays_by_design(
    site: Site, piles: pd.DataFrame, span: tuple[str, str], zone: str | None, work: BayWork
) -> Iterator[Bay]:
    """The piles of one stretch and zone, as a bay for each design that they have."""
    stacks = piles["changes"].tolist() if "changes" in piles else [()] * len(piles)
    settings = {stack: site.changed_by(zone, [site.changes[n] for n in stack]) for stack in sorted(set(stacks))}
    layouts = {stack: (each.pile.pattern, each.pile.spacings_m) for stack, each in settings.items()}
    for stack, each in settings.items():
        own = piles[[other == stack for other in stacks]]
        grid = piles[[layouts[other] == layouts[stack] for other in stacks]]
        bay, name = work(each, own, _counted(own, span, zone), grid), stack_name(site, stack)
        yield replace(bay, change=name, outlook=bay.outlook and replace(bay.outlook, change=name))


def bays(site: Site, piles: pd.DataFrame) -> Iterator[Bay]:
    """Each bay of encased columns as built."""
    if site.design:
        yield from cut_into_bays(site, piles, site.design.bay_m, _bay)


def cut_into_bays(site: Site, piles: pd.DataFrame, bay_m: float, work: BayWork) -> Iterator[Bay]:
    """Each bay as built, in order of chainage, and design by design where it has several.

    Piles with no chainage make one bay of the whole site.
    """
    if piles.empty:
        return
    start, end = map(site.station_m, site.chainage)
    bay_numbers = ((piles["chainage_m"] - start) // bay_m).clip(0, math.ceil(site.length_m / bay_m) - 1).fillna(-1)
    zones = piles["zone"].where(piles["zone"].isin([zone.id for zone in site.zones]), "")
    for (bay_number, zone), bay_piles in piles.groupby([bay_numbers, zones]):
        first = start + float(str(bay_number)) * bay_m
        ends = (start, end) if first < start else (first, min(first + bay_m, end))
        span = site.road.chainage(ends[0]), site.road.chainage(ends[1])
        yield from _bays_by_design(site, bay_piles, span, zone=str(zone) or None, work=work)
