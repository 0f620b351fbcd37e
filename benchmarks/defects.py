"""A thousand arrangements of defects, against one full search for a circle on the same section.

python benchmarks/defects.py
"""

import statistics
import sys
import time

import numpy as np

from design import coring, sections
from design.walls import Walls, pool_for
from pilebook import calculate
from pilebook.examples import DEFECTS
from schemas.settings.methods import DefectsInput

MOST_SEARCHES = 100


def main() -> int:
    """Prints the timings and the pool's error, and returns 1 if the study costs more than `MOST_SEARCHES` searches."""
    inputs = DefectsInput.model_validate(DEFECTS)
    assert inputs.section
    walls, times = Walls(inputs, inputs.section), []
    for _ in range(7):
        start = time.perf_counter()
        sections.critical_slip(walls.soil)
        times.append(time.perf_counter() - start)
    start = time.perf_counter()
    calculate(DEFECTS, progress=lambda done, total: print(f"{done} / {total}", end="\r", file=sys.stderr))
    study_s, search_s = time.perf_counter() - start, statistics.median(times)
    print(
        f"One search, with no walls: {search_s:.3f} s. 1,000 arrangements, in shear and in bending: {study_s:.2f} s, or {study_s / search_s:.0f} searches"
    )

    pilot, unseen = (
        coring.arrangements(
            inputs,
            coring.tallies(inputs),
            walls=walls.x,
            depths=walls.depths,
            random=np.random.default_rng(seed),
            size=100,
        )
        for seed in (0, 1)
    )
    pooled = pool_for(walls, np.concatenate([pilot, pilot[::-1]], axis=2)).least(walls.states(unseen))[0][0]
    ratios = pooled / [sections.critical_slip(walls.section_with(unseen[:, :, [n]])).fs for n in range(100)] - 1
    print(
        f"The pool against a search of each of 100 new arrangements: mean {ratios.mean():+.1%}, from {ratios.min():+.1%} to {ratios.max():+.1%}"
    )
    return study_s > MOST_SEARCHES * search_s


if __name__ == "__main__":
    sys.exit(main())
