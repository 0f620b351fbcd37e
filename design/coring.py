"""What coring says of the piles, zone by zone across the section, and random arrangements of defects that agree with
it.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betaincinv

from design.slices import Numbers
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.settings.methods import COUNTS, DEPTH_BANDS, LENGTH_BANDS, Core, DefectsInput, DefectZone
from schemas.wording.text import Text, listing

_LENGTH_BANDS_M = np.array([0.0, 1, 2, 3])
_SHIFT_M = 0.5
"""How far up or down a cored pile's defects may be moved when they are drawn again. Pilebook's own choice."""
_SNAP_M = 0.1
"""The least length of a broken zone, so that a clean snap has one. Pilebook's own choice."""


@dataclass(frozen=True)
class Tally:
    """One zone's counts and, where they come from cores, each defective pile's broken zones."""

    zone: DefectZone
    piles: tuple[tuple[Core, ...], ...] = ()


def exact_interval(defective: int, tested: int) -> tuple[float, float]:
    """Clopper and Pearson's two-sided 95% interval for the share of piles that are defective.

    >>> [round(end, 3) for end in exact_interval(0, tested=10)]
    [0.0, 0.308]
    """
    low = float(betaincinv(defective, tested - defective + 1, 0.025)) if defective else 0.0
    return low, float(betaincinv(defective + 1, tested - defective, 0.975)) if defective < tested else 1.0


def _zone_of(rows: Sequence[Core], zones: Sequence[DefectZone]) -> str:
    """The name of the zone that one pile's rows put it in, by name or by offset."""
    named = {name_key(row.zone): row.zone for row in rows if row.zone}
    offsets = [row.offset_m for row in rows if row.offset_m is not None]
    if len(named) == 1:
        ((key, name),) = named.items()
        candidates = [zone.name for zone in zones if name_key(zone.name) == key] if zones else [name]
    elif zones and not named:
        candidates = [
            zone.name
            for zone in zones
            if offsets and zone.from_m is not None and zone.to_m is not None and zone.from_m <= offsets[0] <= zone.to_m
        ]
    else:
        candidates = [] if named else ["–"]
    if not candidates:
        text = Text(
            "Pile {pile} is in no zone, or in two. Give it one zone ({known}), or an offset within one.",
            "{pile} 号桩不属于任何分区，或填了两个分区。请填写一个分区（{known}），或填写位于某分区内的偏距。",
        )
        raise Refusal(text.format(pile=rows[0].pile, known=listing(zone.name for zone in zones)))
    return candidates[0]


def _tally_of_cores(inputs: DefectsInput, zone: DefectZone, piles: Sequence[Sequence[Core]]) -> Tally:
    defective = tuple(
        broken
        for rows in piles
        if (broken := tuple({(r.depth_m, r.length_m): r for r in rows if r.depth_m is not None}.values()))
    )
    counts = Counter(tested=len(piles), defective=len(defective), multiple=sum(len(rows) > 1 for rows in defective))
    counts["snapped"] = sum(any(row.snapped for row in rows) for rows in defective)
    for depth, length in ((row.depth_m or 0, row.length_m or 0) for rows in defective for row in rows):
        depth_band = int(np.searchsorted([inputs.shallow_to_m, inputs.middle_to_m], depth + length / 2 - 1e-9))
        counts[DEPTH_BANDS[depth_band]] += 1
        counts[LENGTH_BANDS[int(np.searchsorted(_LENGTH_BANDS_M[1:-1], length - 1e-9))]] += 1
    return Tally(zone.model_copy(update=counts), defective)


def tallies(inputs: DefectsInput) -> list[Tally]:
    """The zones as given, or counted from the cores. A broken zone belongs to the depth of its middle."""
    if not inputs.cores:
        return [Tally(zone) for zone in inputs.zones]
    rows: dict[str, list[Core]] = {}
    for core in inputs.cores:
        rows.setdefault(name_key(core.pile), []).append(core)
    piles: dict[str, list[list[Core]]] = {zone.name: [] for zone in inputs.zones}
    for pile_rows in rows.values():
        piles.setdefault(_zone_of(pile_rows, inputs.zones), []).append(pile_rows)
    zones = inputs.zones or [DefectZone(name=name) for name in sorted(piles, key=lambda name: (len(name), name))]
    return [_tally_of_cores(inputs, zone, piles[zone.name]) for zone in zones]


def total_tally(zone_tallies: Sequence[Tally]) -> Tally:
    """The counts and cores of all the zones together."""
    counts = {name: sum(getattr(tally.zone, name) for tally in zone_tallies) for name in COUNTS}
    return Tally(
        DefectZone(name="total").model_copy(update=counts),
        tuple(pile for tally in zone_tallies for pile in tally.piles),
    )


def statistics(tally: Tally) -> dict[str, Any]:
    """A zone's counts, with its rate of defects, the 95% interval of that, and the mean length and depth of its breaks.

    A zone where nothing was cored has no rate, and its interval is the whole range.
    """
    zone, broken = tally.zone, [row for pile in tally.piles for row in pile]
    low, high = exact_interval(zone.defective, zone.tested)
    snaps = [row.depth_m or 0 for row in broken if row.snapped]
    return zone.model_dump() | {
        "rate": zone.defective / zone.tested if zone.tested else None,
        "low": low,
        "high": high,
        "mean_length_m": float(np.mean([row.length_m or 0 for row in broken])) if broken else None,
        "snapped_depth_m": float(np.mean(snaps)) if snaps else None,
    }


def _from_bands(random: np.random.Generator, edges: Numbers, counts: Sequence[float], size: int) -> Numbers:
    """Values spread evenly within each band, in proportion to its count."""
    return np.asarray(np.interp(random.random(size) * sum(counts), np.cumsum([0, *counts]), edges))


def _broken_zones(
    inputs: DefectsInput, tally: Tally, length_m: float, random: np.random.Generator, size: int
) -> tuple[Numbers, Numbers]:
    """The tops and lengths of the broken zones of so many defective piles, in rows padded with zones of no length."""
    if tally.piles:
        cored = np.zeros((len(tally.piles), max(map(len, tally.piles)), 2))
        for place, rows in enumerate(tally.piles):
            cored[place, : len(rows)] = [(row.depth_m or 0, max(row.length_m or 0, _SNAP_M)) for row in rows]
        tops, lengths = np.moveaxis(cored[random.integers(len(cored), size=size)], 2, 0)
        return tops + random.uniform(-_SHIFT_M, _SHIFT_M, (size, 1)), lengths
    zone = tally.zone
    depths, spans = ([getattr(zone, name) for name in names] for names in (DEPTH_BANDS, LENGTH_BANDS))
    beyond_two = max(max(sum(depths), sum(spans)) - zone.defective - zone.multiple, 0) / max(zone.multiple, 1)
    counts = np.where(
        random.random(size) * max(zone.defective, 1) < zone.multiple, 2 + random.poisson(min(beyond_two, 20), size), 1
    )
    shape = size, int(counts.max())
    bands = np.minimum([0, inputs.shallow_to_m, inputs.middle_to_m, length_m], length_m)
    middles = _from_bands(
        random, bands, depths if any(depths) else np.diff(bands).tolist(), size=size * shape[1]
    ).reshape(shape)
    lengths = _from_bands(random, _LENGTH_BANDS_M, spans if any(spans) else [1, 0, 0], size=size * shape[1]).reshape(
        shape
    )
    return middles - lengths / 2, lengths * (np.arange(shape[1]) < counts[:, None])


def arrangements(
    inputs: DefectsInput,
    zone_tallies: Sequence[Tally],
    walls: Numbers,
    depths: Numbers,
    random: np.random.Generator,
    size: int,
) -> np.ndarray[Any, np.dtype[np.bool_]]:
    """Whether each wall is broken at each depth, as walls by depths by arrangements.

    Each arrangement draws a zone's rate anew, since a few cores do not fix it. Where none were taken, the total of all
    zones is used.
    """
    total, length_m = total_tally(zone_tallies), float(depths[-1] + depths[0])
    located = [each for each in zone_tallies if each.zone.tested and each.zone.from_m is not None]
    rates = [
        random.beta(each.zone.defective + 0.5, each.zone.tested - each.zone.defective + 0.5, size)
        for each in (*located, total)
    ]
    broken = np.zeros((len(walls), len(depths), size), dtype=bool)
    for wall, x in enumerate(walls):
        place = next((n for n, each in enumerate(located) if (each.zone.from_m or 0) <= x <= (each.zone.to_m or 0)), -1)
        tops, lengths = _broken_zones(
            inputs,
            located[place] if place >= 0 and located[place].zone.defective else total,
            length_m=length_m,
            random=random,
            size=size,
        )
        tops = np.clip(tops, 0, np.maximum(length_m - lengths, 0))
        inside = (depths[:, None, None] >= tops) & (depths[:, None, None] < tops + lengths)
        broken[wall] = inside.any(axis=2) & (random.random(size) < rates[place])
    return broken


def _dealt(shares: Sequence[float], owed: Numbers) -> int:
    """The place of the share that is furthest behind, so that a run of calls deals them out evenly.

    `owed` keeps the count between calls.

    >>> owed = np.zeros(2)
    >>> [_dealt([1, 2], owed) for _ in range(6)]
    [1, 0, 1, 1, 0, 1]
    """
    owed += np.divide(shares, sum(shares))
    place = int(owed.argmax())
    owed[place] -= 1
    return place


def average_arrangement(
    inputs: DefectsInput, zone_tallies: Sequence[Tally], walls: Numbers, length_m: float
) -> list[list[float]]:
    """The paper's average arrangement (its section 2.3), as the offset, top and bottom of each broken zone.

    Defective and sound walls alternate at their zone's rate. Walls with several broken zones, and the bands of depth,
    are dealt out in proportion to the counts. A broken zone has its zone's mean length, and those of one wall are
    spaced evenly in their band. Where no cores were taken, the total of all zones is used.
    """
    total = total_tally(zone_tallies)
    located = [each for each in zone_tallies if each.zone.tested and each.zone.from_m is not None]
    bands = np.minimum([0, inputs.shallow_to_m, inputs.middle_to_m, length_m], length_m)
    defective_owed, multiple_owed, bands_owed = np.zeros(2), np.zeros(2), np.zeros(3)
    broken = []
    for x in walls.tolist():
        tally = next((each for each in located if (each.zone.from_m or 0) <= x <= (each.zone.to_m or 0)), total)
        zone = tally.zone
        if _dealt([zone.defective, zone.tested - zone.defective], defective_owed) or not zone.defective:
            continue
        depths, spans = ([getattr(zone, name) for name in names] for names in (DEPTH_BANDS, LENGTH_BANDS))
        count = 1
        if not _dealt([zone.multiple, zone.defective - zone.multiple], multiple_owed) and zone.multiple:
            in_multiple = max(sum(depths), sum(spans)) - zone.defective + zone.multiple
            count = min(max(round(in_multiple / zone.multiple), 2), 20)
        by_bands = np.average(_LENGTH_BANDS_M[:-1] + 0.5, weights=spans if any(spans) else [1, 0, 0])
        span = min(max(statistics(tally)["mean_length_m"] or float(by_bands), _SNAP_M), length_m)
        shares = depths if any(depths) else np.diff(bands).tolist()
        for band, many in sorted(Counter(_dealt(shares, bands_owed) for _ in range(count)).items()):
            middles = np.linspace(bands[band], bands[band + 1], many + 2)[1:-1]
            broken += [[x, top, top + span] for top in np.clip(middles - span / 2, 0, length_m - span).tolist()]
    rounded: list[list[float]] = np.round(broken, 3).tolist()
    return rounded
