"""Heavy dynamic probes (重型动力触探): from increments to one result for each probe (5.2.1(5))."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from qc.engine.piles import EPSILON, Numbers, PileGroupDesign, Piles
from schemas.records.ledger import Positions, Source
from schemas.results.acceptance import Result
from schemas.settings.project import Density
from schemas.wording.text import Text, figure

LEAST_BLOWS = 5
REFUSAL_BLOWS = 50
NEAR_TIP_M = 0.5
_GAP_M = 0.011
_NO_CORRELATION = Text(
    "It is not the heavy probe, and the settings have no designer's correlation for its type.",
    "不是重型动力触探，且设置中没有设计单位对该类型确定的对应关系。",
)

# GB 50021 table B.0.1, taken from a secondary source: the factor by rod length (rows) and blow count (columns).
_RODS_M = (2, 4, 6, 8, 10, 12, 14, 16, 18, 20)
_COUNTS = (5, 10, 15, 20, 25, 30, 35, 40, 50)
_FACTORS = (
    (1.00, 1.00, 1.00, 1.00, 1.00, 1.00, 1.00, 1.00, 1.00),
    (0.96, 0.95, 0.93, 0.92, 0.90, 0.89, 0.87, 0.86, 0.84),
    (0.93, 0.90, 0.88, 0.85, 0.83, 0.81, 0.79, 0.78, 0.75),
    (0.90, 0.86, 0.83, 0.80, 0.77, 0.75, 0.73, 0.71, 0.67),
    (0.88, 0.83, 0.79, 0.75, 0.72, 0.69, 0.67, 0.64, 0.61),
    (0.85, 0.79, 0.75, 0.70, 0.67, 0.64, 0.61, 0.59, 0.55),
    (0.82, 0.76, 0.71, 0.66, 0.62, 0.58, 0.56, 0.53, 0.50),
    (0.79, 0.73, 0.67, 0.62, 0.57, 0.54, 0.51, 0.48, 0.45),
    (0.77, 0.70, 0.63, 0.57, 0.53, 0.49, 0.46, 0.43, 0.40),
    (0.75, 0.67, 0.59, 0.53, 0.48, 0.44, 0.41, 0.39, 0.36),
)


def blows_for_100_mm(blows: npt.ArrayLike, penetration_mm: npt.ArrayLike) -> Numbers:
    return np.asarray(blows, dtype=np.float64) * 100 / np.asarray(penetration_mm, dtype=np.float64)


def rod_factor(rod_m: Numbers, count: Numbers) -> Numbers:
    """The correction for rod length, interpolated both ways. Blank for a blank rod or one beyond the table."""
    weights = (np.interp(rod_m, _RODS_M, row) for row in np.eye(len(_RODS_M)))
    factor = sum(weight * np.interp(count, _COUNTS, row) for weight, row in zip(weights, _FACTORS, strict=True))
    return np.where(rod_m <= _RODS_M[-1], factor, np.nan)


def heavy_factor(density: Density, probes: Iterable[str]) -> float:
    """Heavy blows for each blow of one probe. Another type has none without the designer's correlation (table 5.4.3's note)."""
    others = set(probes) - {"heavy"}
    return 1.0 if not others else density.other_factor or np.nan if others == {density.other_probe} else np.nan


def _shortfall(
    design: PileGroupDesign, top: Numbers, bottom: Numbers, count: Numbers, last_blows: float
) -> Text | None:
    """Why a probe with no loose increment still does not show the whole pile."""
    if np.isnan(count).any() or not len(count):
        if design.site.density.rod_corrected:
            return Text(
                "An increment lacks its blows, or a rod length up to 20 m.",
                "有贯入段缺少锤击数，或缺少 20 m 以内的杆长。",
            )
        return Text("An increment within the pile has no blow count.", "桩长范围内有贯入段缺少锤击数。")
    reached = np.concatenate([[design.site.density.ignore_top_m], np.maximum.accumulate(bottom)])
    if (gaps := np.flatnonzero(top - reached[:-1] > _GAP_M)).size:
        text = Text("Nothing is recorded from {a} to {b} m.", "{a} 至 {b} m 没有记录。")
        return text.format(a=figure(reached[gaps[0]]), b=figure(top[gaps[0]]))
    if reached[-1] < design.length_m - NEAR_TIP_M - EPSILON and not last_blows >= REFUSAL_BLOWS:
        text = Text(
            "The probe stopped at {depth} m, more than {near} m above the tip, without refusal.",
            "触探止于 {depth} m，距桩底超过 {near} m，且未达到终止击数。",
        )
        return text.format(depth=figure(reached[-1]), near=NEAR_TIP_M)
    return None


def _counts(
    design: PileGroupDesign, increments: dict[str, Numbers], factor: float
) -> tuple[Numbers, Numbers, Numbers, Positions]:
    """Each increment's top, bottom and heavy blows for 100 mm, and the places of those within the pile."""
    bottom = increments["depth_m"] - design.probe_platform_m
    top = bottom - increments["penetration_mm"] / 1000
    count = blows_for_100_mm(increments["blows"], increments["penetration_mm"]) * factor
    if design.site.density.rod_corrected:
        corrected = count * rod_factor(increments["rod_length_m"], count)
        # The factor is at most 1, so a raw count that fails does so whatever the rod.
        count = np.where(np.isnan(corrected) & (count < LEAST_BLOWS - EPSILON), count, corrected)
    inside = np.flatnonzero(
        ((top + bottom) / 2 <= design.length_m + EPSILON) & (bottom > design.site.density.ignore_top_m + EPSILON)
    )
    return top, bottom, count, inside


def loose_zones(piles: Piles, result: Result) -> list[tuple[float, float]]:
    """The top and the length of each run of loose increments, in a pile's probes of one day."""
    rows, design = piles.records["dpt"], piles.design(result.subject)
    rows = rows[(rows["pile"] == result.subject) & (rows["date"] == pd.Timestamp(result.date))].sort_values("depth_m")
    loose: list[tuple[float, float]] = []
    for _, own in rows.groupby("test"):
        top, bottom, count, inside = _counts(
            design, _columns(own), heavy_factor(piles.records.site.density, own["probe"])
        )
        loose += [(max(top[n], 0), bottom[n]) for n in inside if count[n] < LEAST_BLOWS - EPSILON]
    runs: list[list[float]] = []
    for start, end in sorted(loose):
        if runs and start <= runs[-1][1] + EPSILON:
            runs[-1][1] = max(end, runs[-1][1])
        else:
            runs.append([start, end])
    return [(round(float(start), 3), round(float(end - start), 3)) for start, end in runs]


def _columns(rows: pd.DataFrame) -> dict[str, Numbers]:
    return {
        name: rows[name].to_numpy(dtype=np.float64, na_value=np.nan)
        for name in ("depth_m", "penetration_mm", "blows", "rod_length_m")
    }


def _judge(
    design: PileGroupDesign, increments: dict[str, Numbers], factor: float
) -> tuple[int, float | None, Text | None]:
    """The place of the loosest increment, its count for 100 mm, and why the probe cannot pass."""
    if np.isnan(factor):
        return 0, None, _NO_CORRELATION
    top, bottom, count, inside = _counts(design, increments, factor)
    # Refusal is 50 real blows within 100 mm: neither scaled up from a short increment nor spread over a long one.
    last_blows = (
        (increments["blows"] * min(factor, 1) * (increments["penetration_mm"] <= 100))[inside[-1]] if len(inside) else 0
    )
    shortfall = _shortfall(design, top[inside], bottom[inside], count[inside], last_blows)
    if np.isnan(count[inside]).all():
        return 0, None, shortfall
    loosest = inside[np.nanargmin(count[inside])]
    return int(loosest), float(count[loosest]), shortfall


def probe_results(piles: Piles) -> Iterator[Result]:
    """One result for each probe: its loosest increment within the pile. A partial probe can fail, but cannot pass."""
    ledger = piles.records.ledgers["dpt"]
    if (rows := ledger.current).empty:
        return
    probe = rows.groupby(["pile", "date", "test"], sort=False).ngroup().to_numpy()
    columns = _columns(rows)
    types = rows["probe"].to_numpy(dtype=object)
    order = np.lexsort((columns["depth_m"], probe))
    groups = np.split(order, np.flatnonzero(np.diff(probe[order])) + 1)
    firsts = rows.iloc[[group[0] for group in groups]]
    judged = [
        _judge(
            piles.design(pile),
            {name: values[group] for name, values in columns.items()},
            heavy_factor(piles.records.site.density, types[group]),
        )
        for pile, group in zip(firsts["pile"].tolist(), groups, strict=True)
    ]
    worst = [int(group[place]) for group, (place, _, _) in zip(groups, judged, strict=True)]
    parties = rows["party"].groupby(probe).first()[probe[worst]].fillna("").tolist()
    entries: Iterator[tuple[str, pd.Timestamp, str, Any, int, Source]] = zip(
        firsts["pile"].tolist(),
        firsts["date"].tolist(),
        parties,
        judged,
        worst,
        ledger.sources(worst, "blows"),
        strict=True,
    )
    for pile, date, party, (_, value, shortfall), row, source in entries:
        result = Result(pile, date.date(), value, LEAST_BLOWS, False, False, source, party=party or None)
        if value is not None and value < LEAST_BLOWS - EPSILON:
            note = Text("Loosest at {depth} m.", "最松散处深度 {depth} m。")
            yield replace(result, gross=True, note=note.format(depth=figure(columns["depth_m"][row])))
        elif shortfall:
            yield replace(result, standing="uncounted", note=shortfall)
        else:
            yield replace(result, passed=True)
