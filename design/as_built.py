"""Each bay of the road, recalculated from what was recorded.

The table of piles has `pile`, `zone`, `chainage_m`, `offset_m`, `built`, `cancelled`, `wanted` (false for one that another replaces),
the scheduled and logged coordinates, and the recorded `length_m`, `sleeve_m`, `diameter_mm` and `fill_m3`, each blank if unknown.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from design import ground, stability
from design.column import Column, confinement, served_diameter_m, sleeve_length_m, spacings_m
from design.recalculation import governing_cases, solve, treatment
from design.search import QUICK
from design.slices import Numbers
from schemas.chainage import chainage_m, format_chainage, split_chainage
from schemas.design import Bay, Input
from schemas.settings import Site

BARE_M = 0.5
LOW_SHARE = 0.1
"""A bay's length and sleeve are those that nine in ten of its piles reach, so that long piles do not hide short ones."""


def _neighbour_distances(piles: pd.DataFrame) -> tuple[Numbers, Numbers]:
    """From each pile to its nearest in the schedule: as scheduled, and as logged.

    The pairs come from the schedule because the nearest as built is always a little too near.
    """
    planned, logged = np.full(len(piles), np.nan), np.full(len(piles), np.nan)
    for axes in (["chainage_m", "offset_m"], ["north_m", "east_m"]):
        known = np.flatnonzero(piles[axes].notna().all(axis=1))
        if len(known) > 1:
            points = piles[axes].to_numpy()[known]
            distance, nearest = map(np.asarray, KDTree(points).query(points, k=2))
            built = piles[["built_north_m", "built_east_m"]].to_numpy()[known]
            planned[known], logged[known] = distance[:, 1], np.hypot(*(built - built[nearest[:, 1]]).T)
    return planned, logged


def _spacing(piles: pd.DataFrame, designed: float) -> Input:
    if piles["logged_gap_m"].notna().any():
        return Input(float(piles["logged_gap_m"].mean()), "measured", int(piles["logged_gap_m"].count()))
    scheduled = float(piles["planned_gap_m"].median()) if piles["planned_gap_m"].notna().any() else designed
    return Input(max(scheduled, designed), "assumed", 0)


def _recorded(values: "pd.Series[float]", designed: float) -> tuple["pd.Series[float]", Input]:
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


def _bay(site: Site, piles: pd.DataFrame, span: tuple[str, str], zone: str | None) -> Bay:
    design, pile, built = site.design, site.pile, piles[piles["built"]]
    wanted = max(int(piles["wanted"].sum()), len(built))
    cancelled = min(int((piles["cancelled"] & piles["wanted"]).sum()), wanted - len(built))
    assert design is not None
    if built.empty:
        bay = Bay(*span, zone, wanted, 0, cancelled)
        if not bay.complete:
            return bay
        settlement = sum(each.mm for each in ground.compressions(design, 0, 0, 0))
        factor = solve(site).result.stability["untreated"].fs
        return replace(bay, m=0, fspk_kpa=design.soil_capacity_kpa, s_mm=settlement, fs=factor)
    lengths, length = _recorded(built["length_m"], pile.length_m)
    sleeves, sleeve = _recorded(built["sleeve_m"].clip(upper=lengths), sleeve_length_m(pile))
    sleeves = sleeves.clip(upper=lengths)
    diameters, diameter = _diameters(built, lengths, pile.diameter_mm)
    spacing = _spacing(piles, min(spacings_m(pile)))
    density = len(built) / wanted * (min(spacings_m(pile)) / max(spacing.value, diameter.value / 1000)) ** 2
    soil = confinement(design, pile)
    columns = Column(design, pile, diameters, sleeves, soil, bare=sleeves < lengths - BARE_M)
    shares = diameters**2 / served_diameter_m(pile) ** 2 * density
    share = float(shares.mean())
    fspk = float(np.mean(shares * columns.ra / columns.ap)) + (1 - share) * design.soil_capacity_kpa
    sleeve_m = min(sleeve.value, length.value)
    settlement = sum(each.mm for each in ground.compressions(design, share, sleeve_m, length.value))
    typical = treatment(
        site,
        design,
        Column(design, pile, diameter.value / 1000, sleeve_m, soil),
        share,
        sleeve_m,
        length.value,
        density,
    )
    minima = solve(site).minima
    seeds = [trial for trials in minima.values() for trial in trials]
    factor = min(stability.critical(design, typical, case, QUICK, seeds)[0].fs for case in governing_cases(design))
    weakest = int(columns.ra.argmin())
    inputs = {"diameter_mm": diameter, "length_m": length, "sleeve_length_m": sleeve, "spacing_m": spacing}
    return Bay(
        *span, zone, wanted, len(built), cancelled, inputs, share, float(columns.ra.mean()), float(columns.ra[weakest]), built["pile"].iloc[weakest],
        fspk, settlement, factor,
    )  # fmt: skip


def bays(site: Site, piles: pd.DataFrame) -> Iterator[Bay]:
    """In order of chainage, and zone by zone where a bay has several. Piles with no chainage make one bay of the whole site."""
    if site.design is None or piles.empty:
        return
    (prefix, start), end, size = split_chainage(site.chainage[0]), chainage_m(site.chainage[1]), site.design.bay_m
    planned, logged = _neighbour_distances(piles[piles["wanted"]])
    gaps = pd.DataFrame({"planned_gap_m": planned, "logged_gap_m": logged}, index=piles.index[piles["wanted"]])
    piles = piles.join(gaps)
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
