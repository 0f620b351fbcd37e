"""Each bay of the road, recalculated from what was recorded.

The table of piles has `pile`, `zone`, `chainage_m`, `offset_m`, `built`, `cancelled`, `replacement`, `wanted` (whether it is one
of the design's places), the scheduled and logged coordinates, `design_m`, and the recorded `length_m`, `inspected_m`, `sleeve_m`,
`sleeve_ok`, `diameter_mm` and `fill_m3`, each blank if unknown.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay, QhullError

from design import ground, stability
from design.column import Column, confinement, encased_length_m, served_diameter_m
from design.recalculation import governing_cases, solve, treatment
from design.search import QUICK
from design.slices import Numbers
from schemas.chainage import chainage_m, format_chainage, split_chainage
from schemas.results.design import Bay, Input
from schemas.settings.design import DesignInputs
from schemas.settings.project import PileDesign, Site

BARE_M, SLEEVE_SLACK_M = 0.5, 0.1
LOW_SHARE = 0.1
"""A bay's length and sleeve are those that nine in ten of its piles reach, so that long piles do not hide short ones."""
_LOGGED = ["built_north_m", "built_east_m"]


def _cell_m2(corners: Numbers) -> float:
    """The ground that one pile serves: two of the usual triangles, without the slivers along the edge."""
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    areas = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
    areas = areas[areas > 1e-3]
    usual = areas[np.abs(areas / np.median(areas) - 1) < 0.5] if len(areas) else areas
    return float(usual.mean()) if len(usual) else math.nan


def _spacing(piles: pd.DataFrame, pile: PileDesign) -> Input:
    """The spacing at which the design's pattern would serve as much ground. It is never closer than the design's."""
    cell, regular = (
        math.prod(pile.spacings_m) * (3**0.5 / 2 if pile.pattern == "triangular" else 1),
        piles[~piles["replacement"]],
    )
    for axes in (["north_m", "east_m"], ["chainage_m", "offset_m"], _LOGGED):
        placed = regular.dropna(subset=axes)
        if len(placed) > 2:
            points = placed[axes].to_numpy()
            try:
                triangles = Delaunay(points - points.mean(axis=0)).simplices
            except QhullError:
                continue
            logged = _cell_m2(placed[_LOGGED].to_numpy()[triangles])
            ratio = np.fmax(np.fmax(logged, _cell_m2(points[triangles])) / cell, 1)
            count = 0 if math.isnan(logged) else len(placed.dropna(subset=_LOGGED))
            return Input(pile.spacing_m * round(ratio, 2) ** 0.5, "measured" if count else "assumed", count)
    return Input(pile.spacing_m, "assumed", 0)


def _recorded(values: "pd.Series[float]", designed: "pd.Series[float] | float") -> tuple["pd.Series[float]", Input]:
    filled = values.fillna(designed)
    low = float(filled.quantile(LOW_SHARE, interpolation="lower"))
    return filled, Input(
        low,
        "measured" if values.notna().all() else "partly" if values.notna().any() else "assumed",
        int(values.count()),
    )


def _diameters(built: pd.DataFrame, lengths: "pd.Series[float]", designed: float) -> tuple[Numbers, Input]:
    """The least measured in the bay, or the design's. Stone is logged loose, so its volume can only lower a diameter."""
    measured = built["diameter_mm"].dropna()
    usual = float(measured.min()) if len(measured) else designed
    if usual > designed and len(measured) < 3:
        usual = designed
    room = np.sqrt(4 * built["fill_m3"] / (math.pi * lengths.clip(lower=0.01))) * 1000
    diameters = np.maximum(np.fmin(usual, room.to_numpy(dtype=np.float64)), 1)
    basis = Input(
        float(np.sqrt(np.mean(diameters**2))), "measured" if usual in measured.to_numpy() else "assumed", len(measured)
    )
    return diameters / 1000, basis


def _sampled(built: pd.DataFrame) -> pd.DataFrame:
    """Inspections speak for the piles around them: what most of them find short or unsound is taken of all."""
    shortfall = (built["design_m"] - built["inspected_m"]).median()
    lengths = (
        built["length_m"].clip(upper=(built["design_m"] - shortfall).clip(lower=0))
        if shortfall > 0
        else built["length_m"]
    )
    return built.assign(length_m=lengths, sleeve_m=0.0 if built["sleeve_ok"].mean() < 0.5 else built["sleeve_m"])


def _confined_below(design: DesignInputs, pile: PileDesign, sleeves: Numbers) -> Numbers:
    """The share of σru2 that is left where a sleeve stops short, and the bare stone is nearer the surface."""
    lengths = np.linspace(0, encased_length_m(pile), 9)
    below = [confinement(design, pile, float(length)).brauns_below for length in lengths]
    return np.asarray(np.minimum(np.interp(sleeves + SLEEVE_SLACK_M, lengths, below) / max(below[-1], 1e-9), 1))


def _stable(site: Site, design: DesignInputs, columns: stability.Treatment, bay: Bay) -> Bay:
    seeds = [trial for trials in solve(site).minima.values() for trial in trials]

    def worst(loaded: DesignInputs) -> tuple[float, float]:
        slips = (stability.critical(loaded, columns, case, QUICK, seeds)[0] for case in governing_cases(design))
        return min((slip.fs, -slip.lowest_m) for slip in slips)

    factor, depth = worst(design)
    static = worst(design.model_copy(update={"seismic_coefficient": 0}))[0] if design.seismic_coefficient else None
    return replace(bay, fs=factor, static_fs=static, slip_depth_m=depth)


def _recalculated(site: Site, design: DesignInputs, built: pd.DataFrame, spacing: Input, bay: Bay) -> Bay:
    pile, designed = site.pile, encased_length_m(site.pile)
    lengths, length = _recorded(built["length_m"], built["design_m"])
    sleeves, sleeve = _recorded(built["sleeve_m"].clip(upper=lengths), lengths.clip(upper=designed))
    diameters, diameter = _diameters(built, lengths, pile.diameter_mm)
    density, soil = bay.built / bay.piles * (pile.spacing_m / spacing.value) ** 2, confinement(design, pile)
    shallower = _confined_below(design, pile, np.asarray(sleeves, dtype=np.float64))
    columns = Column(design, pile, diameters, sleeves, soil, bare=sleeves < lengths - BARE_M, below=shallower)
    shares = diameters**2 / served_diameter_m(pile) ** 2 * density
    share, sleeve_m, weakest = float(shares.mean()), min(sleeve.value, length.value), int(columns.ra.argmin())
    bay = replace(
        bay, inputs={"diameter_mm": diameter, "length_m": length, "sleeve_length_m": sleeve, "spacing_m": spacing}, m=share,
        ra_kn=float(columns.ra.mean()), least_ra_kn=float(columns.ra[weakest]), weakest_pile=built["pile"].iloc[weakest],
        fspk_kpa=float(np.mean(shares * columns.ra / columns.ap)) + (1 - share) * design.soil_capacity_kpa,
        s_mm=sum(each.mm for each in ground.compressions(design, share, sleeve_m, length.value)),
    )  # fmt: skip
    typical = treatment(
        site,
        design,
        Column(design, pile, diameter.value / 1000, sleeve_m, soil),
        share,
        sleeve_m,
        length.value,
        density,
    )
    # The cohesion and the moment are the sleeve's doing, so they go as it goes.
    sleeved = float(((sleeves + SLEEVE_SLACK_M * (sleeves > 0)) / lengths.clip(0.01, designed)).clip(upper=1).mean())
    return _stable(
        site,
        design,
        replace(typical, cohesion_kpa=typical.cohesion_kpa * sleeved, moment_knm=typical.moment_knm * sleeved),
        bay,
    )


def _bay(site: Site, piles: pd.DataFrame, span: tuple[str, str], zone: str | None) -> Bay:
    design, built = site.design, piles[piles["built"]]
    assert design is not None
    wanted = max(int(piles["wanted"].sum()), len(built))
    bay = Bay(
        *span, zone, wanted, len(built), min(int((piles["cancelled"] & piles["wanted"]).sum()), wanted - len(built))
    )
    if built.empty:
        settlement = sum(each.mm for each in ground.compressions(design, 0, 0, 0))
        untreated = replace(
            bay,
            m=0,
            fspk_kpa=design.soil_capacity_kpa,
            s_mm=settlement,
            fs=solve(site).result.stability["untreated"].fs,
        )
        return untreated if bay.complete else bay
    built, spacing = _sampled(built), _spacing(piles, site.pile)
    found = _recalculated(site, design, built, spacing, bay)
    designed = {
        "diameter_mm": site.pile.diameter_mm,
        "length_m": site.pile.length_m,
        "sleeve_length_m": encased_length_m(site.pile) - SLEEVE_SLACK_M,
    }
    poor = (
        bay.cancelled
        or spacing.value > 1.02 * site.pile.spacing_m
        or any(found.inputs[name].value < 0.98 * value for name, value in designed.items())
    )
    if poor and not bay.complete:
        return replace(
            found, outlook=_recalculated(site, design, built, spacing, replace(bay, built=wanted - bay.cancelled))
        )
    return found


def bays(site: Site, piles: pd.DataFrame) -> Iterator[Bay]:
    """In order of chainage, and zone by zone where a bay has several. Piles with no chainage make one bay of the whole site."""
    if site.design is None or piles.empty:
        return
    (prefix, start), end, size = split_chainage(site.chainage[0]), chainage_m(site.chainage[1]), site.design.bay_m
    number = ((piles["chainage_m"] - start) // size).clip(0, math.ceil(site.length_m / size) - 1).fillna(-1)
    zones = piles["zone"].where(piles["zone"].isin([zone.id for zone in site.zones]), "")
    for (place, zone), own in piles.groupby([number, zones]):
        first = start + float(str(place)) * size
        ends = (start, end) if first < start else (first, min(first + size, end))
        yield _bay(
            site.in_zone(str(zone)),
            own,
            (format_chainage(ends[0], prefix), format_chainage(ends[1], prefix)),
            str(zone) or None,
        )
