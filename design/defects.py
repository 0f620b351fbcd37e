"""Whether an embankment still stands when coring finds bad piles. After Zhang, Wang, Liu and Du (2013)."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from design import coring, doubts, sections
from design.slices import Numbers
from design.walls import Broken, CirclePool, Walls, pool_for, replacement_ratio
from schemas.settings.methods import DefectSection, DefectsInput

Progress = Callable[[int, int], None]
"""Told how many arrangements are done, out of how many. Strength reduction then counts its own steps from 0."""
HIGH_DEFECT_RATE = 0.5
"""The share of defective piles above which the paper calls for reinforcing, if the factor of safety is also low."""
TOLERATED_CHANCE = 0.05
"""The share of arrangements that may fall below the required factor of safety. Pilebook's own choice."""
_BATCH_SIZE = 100
_WORST_FIRST = ("reinforce", "review", "stands")


class _Study:
    """One model of the walls, over all the arrangements. The section is the same on both sides, but its defects are
    not.
    """

    def __init__(self, walls: Walls, pilot: Broken) -> None:
        self.walls = walls
        self.pool: CirclePool = pool_for(
            walls, np.concatenate([pilot, pilot[::-1], np.zeros_like(pilot[:, :, :1])], axis=2)
        )
        self.sound = self.pool.least(walls.states(np.zeros_like(pilot[:, :, :1])))[0][:, 0]
        self.values: list[Numbers] = []
        self._worst: list[dict[str, Any]] = [{"fs": np.inf}] * 2

    def add(self, broken: Broken) -> None:
        """Evaluates a batch of arrangements, on both sides of the section, and keeps the worst so far."""
        sides = [self.pool.least(self.walls.states(each)) for each in (broken, broken[::-1])]
        self.values.append(np.minimum(sides[0][0], sides[1][0]))
        for right, (values, places) in enumerate(sides):
            for row, which in enumerate(values.argmin(axis=1)):
                if values[row, which] < self._worst[row]["fs"]:
                    slip = self.pool.slip(self.walls, int(places[row, which]), float(values[row, which]))
                    self._worst[row] = (slip.mirrored() if right else slip).to_dict() | {
                        "broken": self._broken_zones(broken[:, :, which])
                    }

    def _broken_zones(self, broken: Broken) -> list[list[float]]:
        """Each broken zone as its offset, top and bottom."""
        edges, step = np.diff(broken.astype(np.int8), prepend=0, append=0, axis=1), 2 * self.walls.depths[0]
        (walls, tops), (_, bottoms) = np.nonzero(edges > 0), np.nonzero(edges < 0)
        runs: list[list[float]] = np.round(
            np.column_stack([self.walls.x[walls], tops * step, bottoms * step]), 3
        ).tolist()
        return runs

    def spread(self, reinforced: bool) -> dict[str, Any]:
        """The statistics of the factor of safety over the arrangements, with or without the anti-slide piles."""
        row = int(reinforced)
        values = np.concatenate(self.values, axis=1)[row]
        below = int((values < self.walls.section.required_fs).sum())
        counts, edges = np.histogram(values, 20, (values.min() - 5e-4, values.max() + 5e-4))
        least, p05, median, p95, greatest = np.quantile(values, [0, 0.05, 0.5, 0.95, 1]).tolist()
        return {
            "least": least,
            "p05": p05,
            "median": median,
            "p95": p95,
            "greatest": greatest,
            "sound_fs": float(self.sound[row]),
            "mean": float(values.mean()),
            "deviation": float(values.std(ddof=1)),
            "chance_below": below / len(values),
            "chance_high": coring.exact_interval(below, len(values))[1],
            "histogram": {"edges": edges.tolist(), "counts": counts.tolist()},
            "worst": self._worst[row],
        }


def _verdict(spreads: dict[str, Any], *, fill_fs: float, rate: float, required_fs: float) -> str:
    """One of reinforce, review and stands. `rate` is the share of piles that are defective.

    The paper asks for a high rate and a low factor together. Here a low factor is enough to reinforce, and a section
    stands only if it also does so when its piles bend.
    """
    if spreads["shear"]["chance_below"] > TOLERATED_CHANCE or fill_fs < required_fs:
        return "reinforce"
    bending = spreads["bending"]
    if rate > HIGH_DEFECT_RATE or bending is None or bending["chance_below"] > TOLERATED_CHANCE:
        return "review"
    return "stands"


def _with_reduction(walls: Walls, stability: dict[str, Any], progress: Progress) -> dict[str, Any]:
    """Adds strength reduction, whose verdict may lower that of the circles but never raises it."""
    from design.wall_reduction import reductions

    found = reductions(walls, stability, progress)
    for when in (when for when in ("before", "after") if stability[when]):
        by_circles = stability[when]["circles_verdict"] = stability[when]["verdict"]
        stability[when]["verdict"] = min(by_circles, found[when]["verdict"], key=_WORST_FIRST.index)
    return stability | {"strength_reduction": found}


def _stability(
    inputs: DefectsInput, section: DefectSection, zone_tallies: list[coring.Tally], rate: float, progress: Progress
) -> dict[str, Any]:
    models = {"shear": Walls(inputs, section)}
    if section.bending_knm:
        models["bending"] = Walls(inputs, section, bending=True)
    walls, random, studies = models["shear"], np.random.default_rng(section.seed), dict[str, _Study]()
    for done in range(0, section.samples, _BATCH_SIZE):
        progress(done, section.samples)
        broken = coring.arrangements(
            inputs,
            zone_tallies,
            walls=walls.x,
            depths=walls.depths,
            random=random,
            size=min(_BATCH_SIZE, section.samples - done),
        )
        studies = studies or {name: _Study(model, broken) for name, model in models.items()}
        for study in studies.values():
            study.add(broken)
    progress(section.samples, section.samples)
    unstudied: dict[str, Any] = {"shear": None, "bending": None}
    before, after = (
        unstudied | {name: study.spread(reinforced) for name, study in studies.items()} for reinforced in (False, True)
    )
    # The slips that are too shallow for the pool: those in the fill, and among the heads of sound piles.
    fill_only = replace(
        walls.section_with(np.zeros((len(walls.x), len(walls.depths), 1), dtype=bool)),
        base=max(-sections.LEAST_DEPTH_M, walls.soil.base),
    )
    fill = sections.critical_slip(fill_only, None)
    bishop = sections.left_slips(fill_only, None, "bishop").run()[0]
    high_rate, low_factor = rate > HIGH_DEFECT_RATE, min(before["shear"]["mean"], fill.fs) < section.required_fs
    before["verdict"] = _verdict(before, fill_fs=fill.fs, rate=rate, required_fs=section.required_fs)
    after["verdict"] = _verdict(after, fill_fs=fill.fs, rate=0, required_fs=section.required_fs)
    for spreads in (before, after) if doubts.section_doubt(section) else ():
        spreads["verdict"] = "review" if spreads["verdict"] == "stands" else spreads["verdict"]
    stability = {
        "required_fs": section.required_fs,
        "samples": section.samples,
        "seed": section.seed,
        "walls_m": walls.x.tolist(),
        "untreated": sections.critical_slip(walls.soil).to_dict(),
        "fill_alone": fill.to_dict() | {"bishop_fs": bishop and bishop.fs},
        "before": before,
        "after": after if section.anti_slide else None,
        "criterion": {"rate_over_half": high_rate, "fs_below": low_factor, "reinforce": high_rate and low_factor},
    }
    return _with_reduction(walls, stability, progress) if section.strength_reduction else stability


def defects(inputs: DefectsInput, progress: Progress = lambda *_: None) -> dict[str, Any]:
    """The statistics of the coring, zone by zone, and with a section its stability over random arrangements of
    defects.
    """
    zone_tallies, m = coring.tallies(inputs), replacement_ratio(inputs)
    total = coring.statistics(coring.total_tally(zone_tallies))
    return {
        "replacement_ratio": m,
        "wall_thickness_m": m * inputs.spacing_m,
        "total": total,
        "zones": [coring.statistics(tally) for tally in zone_tallies],
        "stability": inputs.section
        and _stability(inputs, inputs.section, zone_tallies=zone_tallies, rate=total["rate"], progress=progress),
    }
