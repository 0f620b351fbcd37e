"""Sets the slice engine against pySlope, on the same sections, circles and slice count.

    pip install -e ".[benchmark]"
    python benchmarks/slopes.py

Exits 1 unless it evaluates 20 times as many Bishop circles a second, and its search ends no higher in less time.
"""

import contextlib
import io
import math
import statistics
import sys
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
from pyslope import Material, Slope

from design.search import Search
from design.slices import SLICES, Circles, Section, Stratum, factors

LEAST_TIMES_FASTER = 20
# The height, the length of the face, and each soil's unit weight, friction, cohesion and depth of bottom.
SECTIONS: dict[str, tuple[float, float, list[tuple[float, float, float, float]]]] = {
    "one soil": (10, 20, [(20, 19.6, 3, 40)]),
    "three soils": (8, 12, [(19, 28, 8, 5), (17.5, 10, 18, 11), (20, 32, 25, 40)]),
}


def timed(work: Callable[[], object], runs: int) -> float:
    """The median time of this many runs, in seconds."""
    return statistics.median(timeit.repeat(work, repeat=runs, number=1))


def same_section(slope: Slope, soils: list[tuple[float, float, float, float]]) -> Section:
    """pySlope's slope as a section of the slice engine."""
    (crest, top), (toe, foot) = slope.get_top_coordinates(), slope.get_bottom_coordinates()
    end = slope._external_length
    tops = [np.array([(0, top), (crest, top), (toe, foot), (end, foot)])]
    tops += [np.array([(0, top - soil[3]), (end, top - soil[3])]) for soil in soils[:-1]]
    strata = (
        Stratum(line, weight, cohesion, math.tan(math.radians(friction)))
        for line, (weight, friction, cohesion, _) in zip(tops, soils, strict=True)
    )
    return Section(tuple(strata), 0)


def compare(name: str, height: float, length: float, soils: list[tuple[float, float, float, float]]) -> bool:
    """Prints both engines' speed and result on one section, and returns whether the targets are met."""
    slope = Slope(height=height, angle=None, length=length)
    slope.set_materials(*(Material(*soil) for soil in soils))
    slope.update_analysis_options(slices=SLICES, iterations=2500)
    with contextlib.redirect_stderr(io.StringIO()):
        their_search = timed(slope.analyse_slope, 3)
    tried = [(c["c_x"], c["c_y"], c["radius"], c["l_c"][0], c["r_c"][0], c["FOS"]) for c in slope._search]
    section, columns = same_section(slope, soils), np.array(tried).T.copy()
    evaluate = partial(factors, section, Circles(*columns[:5]), "bishop")
    theirs = timed(lambda: [slope._analyse_circular_failure_bishop(*circle[:3]) for circle in tried], 3)
    ours, search = timed(evaluate, 15), Search(section, "bishop")
    our_search, slip = timed(search.run, 3), search.run()[0]
    assert slip is not None
    print(
        f"{name}: {len(tried)} circles of {SLICES} slices, which differ by a median of {np.median(abs(evaluate() / columns[5] - 1)):.2%}"
    )
    print(
        f"  circles a second   pySlope {len(tried) / theirs:7.0f}   Pilebook {len(tried) / ours:7.0f}   {theirs / ours:.0f} times"
    )
    print(
        f"  search             pySlope {slope.get_min_FOS():.4f} in {their_search:.2f} s   Pilebook {slip.fs:.4f} in {our_search:.2f} s"
    )
    return bool(theirs > LEAST_TIMES_FASTER * ours and slip.fs <= slope.get_min_FOS() and our_search < their_search)


if __name__ == "__main__":
    met = [compare(name, *section) for name, section in SECTIONS.items()]
    sys.exit(not all(met))
