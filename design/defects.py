"""Whether an embankment still stands when coring finds bad piles. After Zhang, Wang, Liu and Du (2013)."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from design import coring, sections
from design.slices import Numbers
from design.walls import Broken, Pool, Walls, pool_for, replacement_ratio
from schemas.settings.methods import DefectSection, DefectsInput

Progress = Callable[[int, int], None]
"""Told how many arrangements are done, out of how many."""
_AT_ONCE, _RATE, _TOLERATED = 100, 0.5, 0.05


class _Study:
    """One model of the walls, over all the arrangements. The section is the same on both sides, but its defects are not."""

    def __init__(self, walls: Walls, pilot: Broken) -> None:
        self.walls = walls
        self.pool: Pool = pool_for(walls, np.concatenate([pilot, pilot[::-1], np.zeros_like(pilot[:, :, :1])], axis=2))
        self.sound = self.pool.least(walls.states(np.zeros_like(pilot[:, :, :1])))[0][:, 0]
        self.values: list[Numbers] = []
        self._worst: list[dict[str, Any]] = [{"fs": np.inf}] * 2

    def add(self, broken: Broken) -> None:
        sides = [self.pool.least(self.walls.states(each)) for each in (broken, broken[::-1])]
        self.values.append(np.minimum(sides[0][0], sides[1][0]))
        for right, (values, places) in enumerate(sides):
            for row, which in enumerate(values.argmin(axis=1)):
                if values[row, which] < self._worst[row]["fs"]:
                    slip = self.pool.slip(self.walls, int(places[row, which]), float(values[row, which]))
                    self._worst[row] = (slip.mirrored() if right else slip).to_dict() | {
                        "broken": self._runs(broken[:, :, which])
                    }

    def _runs(self, broken: Broken) -> list[list[float]]:
        """Each broken zone as its offset, top and bottom."""
        edges, step = np.diff(broken.astype(np.int8), prepend=0, append=0, axis=1), 2 * self.walls.depths[0]
        (walls, tops), (_, bottoms) = np.nonzero(edges > 0), np.nonzero(edges < 0)
        runs: list[list[float]] = np.round(
            np.column_stack([self.walls.x[walls], tops * step, bottoms * step]), 3
        ).tolist()
        return runs

    def spread(self, reinforced: bool) -> dict[str, Any]:
        row = int(reinforced)
        values = np.concatenate(self.values, axis=1)[row]
        below = int((values < self.walls.inputs.required_fs).sum())
        counts, edges = np.histogram(values, 20, (values.min() - 5e-4, values.max() + 5e-4))
        return dict(zip(("least", "p05", "median", "p95", "greatest"), np.quantile(values, [0, 0.05, 0.5, 0.95, 1]).tolist(), strict=True)) | {
            "sound_fs": float(self.sound[row]), "mean": float(values.mean()), "deviation": float(values.std(ddof=1)),
            "chance_below": below / len(values), "chance_high": coring.exact_interval(below, len(values))[1],
            "histogram": {"edges": edges.tolist(), "counts": counts.tolist()}, "worst": self._worst[row],
        }  # fmt: skip


def _verdict(spreads: dict[str, Any], fill_fs: float, rate: float, required: float) -> str:
    """The paper asks for a high rate and a low factor together. Here a low factor is enough, and walls that only shear never clear it."""
    if spreads["shear"]["chance_below"] > _TOLERATED or fill_fs < required:
        return "reinforce"
    bending = spreads["bending"]
    return "review" if rate > _RATE or bending is None or bending["chance_below"] > _TOLERATED else "stands"


def _stability(
    given: DefectsInput, section: DefectSection, every: list[coring.Tally], rate: float, progress: Progress
) -> dict[str, Any]:
    models = {"shear": Walls(given, section)} | (
        {"bending": Walls(given, section, bending=True)} if section.bending_knm else {}
    )
    walls, random, studies = models["shear"], np.random.default_rng(section.seed), dict[str, _Study]()
    for done in range(0, section.samples, _AT_ONCE):
        progress(done, section.samples)
        broken = coring.arrangements(given, every, walls.x, walls.depths, random, min(_AT_ONCE, section.samples - done))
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
    fill = sections.worst(fill_only, None)
    bishop = sections.left_slips(fill_only, None, "bishop").run()[0]
    mean = min(before["shear"]["mean"], fill.fs)
    return {
        "required_fs": section.required_fs, "samples": section.samples, "seed": section.seed, "walls_m": walls.x.tolist(),
        "untreated": sections.worst(walls.soil).to_dict(), "fill_alone": fill.to_dict() | {"bishop_fs": bishop and bishop.fs},
        "before": before | {"verdict": _verdict(before, fill.fs, rate, section.required_fs)},
        "after": after | {"verdict": _verdict(after, fill.fs, 0, section.required_fs)} if section.anti_slide else None,
        "criterion": {"rate_over_half": rate > _RATE, "fs_below": mean < section.required_fs, "reinforce": rate > _RATE and mean < section.required_fs},
    }  # fmt: skip


def defects(given: DefectsInput, progress: Progress = lambda *_: None) -> dict[str, Any]:
    every, m = coring.tallies(given), replacement_ratio(given)
    total = coring.statistics(coring.pooled(every))
    return {
        "replacement_ratio": m,
        "wall_thickness_m": m * given.spacing_m,
        "total": total,
        "zones": [coring.statistics(tally) for tally in every],
        "stability": given.section and _stability(given, given.section, every, total["rate"], progress),
    }
