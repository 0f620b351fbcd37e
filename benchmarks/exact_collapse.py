"""Sets strength reduction against exact solutions, and against slip circles on seeded random sections.

    python benchmarks/exact_collapse.py [NUMBER OF RANDOM SECTIONS]

Exits 1 if an exact factor lies outside the bounds, or a lower bound lies more than 3% above Bishop's factor.
"""

import math
import sys
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from design.elements.model import Model, Tie, Zone, rectangle
from design.elements.reduction import reduce_strength
from design.search import Search
from design.slices import WATER_KN_M3, Section, Stratum
from schemas.errors import Refusal

ROUNDING = 5e-4
"""Some of the solutions are known to four figures only."""
MOST_ABOVE_BISHOP = 1.03
STRONG_KPA = 2000
LEVEL = [(-12, 0), (12, 0)]
SLOPE = [(0, 5), (10, 5), (25, 0), (35, 0)]


def soil(top: Sequence[tuple[float, float]], *values: float) -> Stratum:
    return Stratum(np.array(top, dtype=float), *values)


def bearing_factors(tan: float) -> tuple[float, float]:
    """Prandtl's Nc and Reissner's Nq."""
    nq = math.exp(math.pi * tan) * (tan + math.hypot(1, tan)) ** 2
    return (nq - 1) / tan, nq


def tied_slab(tie: float, reduced: bool) -> Model:
    """A slab 8 m wide on clay, pushed sideways by 100 kN/m, and tied across gaps to an anchor on either side.

    It slides when the push is the tie's strength plus 8 c / F, where c is 10 kPa.
    """
    strata = (soil([(-8, 0.5), (8, 0.5)], 0, 0.001, 0), soil([(-8, 0), (8, 0)], 0, 10, 0))
    zones = [Zone(rectangle(-4, 4, 0, 0.5), 25, STRONG_KPA, 0, reduced=False)]
    zones += [Zone(rectangle(x, x + 2, -2, 0.5), 0, STRONG_KPA, 0, reduced=False) for x in (-8, 6)]
    return Model(Section(strata, -2, seismic=1), tuple(zones), (Tie(0.25, -7, 7, tie, reduced),), left=-8, right=8)


def exact_cases() -> dict[str, tuple[Model, float]]:
    """Each model, with its exact factor."""
    nc, nq = bearing_factors(0.5 / 1.3)
    sand, dip = (soil(SLOPE, 20, 0, 0.7),), 1 / 3
    footing = soil([(-8, 0), (-2 - 1e-9, 0), (-2, 0.5), (0, 0.5)], 0, STRONG_KPA, 0)
    rising = soil([(-8, 0), (0, 0)], 0, 10, 0, 5, 0)

    def seeping(ru: float) -> float:
        return 0.7 * (1 - ru * (1 + dip**2)) / dip

    return {
        "Strip on clay, 2 + π": (
            Model(Section((soil(LEVEL, 18, 20, 0),), -6, loads=((-2, 2, 80),))),
            (2 + math.pi) / 4,
        ),
        "Strip with friction, Nc": (
            Model(Section((soil(LEVEL, 0, 13, 0.5),), -6, loads=((-1, 1, 10 * nc),))),
            1.3,
        ),
        "Strip on sand, Nq": (
            Model(
                Section((soil(LEVEL, 0, 0, 0.5),), -6, loads=((-12, 12, 10), (-1, 1, 10 * (nq - 1)))),
                left=-12,
                right=12,
            ),
            1.3,
        ),
        "Vertical cut, 3.776": (
            Model(Section((soil([(-10, 0), (0, 0), (1e-9, 5), (12, 5)], 20, 30, 0),), -3)),
            3.776 * 30 / 100,
        ),
        "Sand slope": (Model(Section(sand, -3)), 0.7 / dip),
        "Sand slope, ru = 0.3": (Model(Section(sand, -3, ru=0.3)), seeping(0.3)),
        "Sand slope, water at the surface": (Model(Section(sand, -3, water=sand[0].top)), seeping(WATER_KN_M3 / 20)),
        "Sand slope, seismic 0.15": (Model(Section(sand, -3, seismic=0.15)), 0.7 * (1 - 0.15 * dip) / (dip + 0.15)),
        # Davis and Booker's rough footing, where the strength trebles over a depth of one width.
        "Footing on rising strength, 7.60": (
            Model(Section((footing, rising), -4, loads=((-2, 0, 60),)), right=0),
            7.597 * 10 / 60,
        ),
        "Tied slab": (tied_slab(40, reduced=False), 80 / (100 - 40)),
        "Tied slab, tie reduced": (tied_slab(40, reduced=True), (80 + 40) / 100),
    }


def random_section(seed: int) -> Section:
    """A slope of one to three soils. Some have water, a load, an earthquake or strength that rises with depth."""
    rng = np.random.default_rng(seed)
    height, run = rng.uniform(3, 12), rng.uniform(1, 3)
    x = np.cumsum([0, 3 * height, run * height, 3 * height])
    ground = np.column_stack([x, (height, height, 0, 0)])
    strata = [Stratum(ground, rng.uniform(17, 21), rng.uniform(3, 30), rng.uniform(0.2, 0.7))]
    for level in np.sort(rng.uniform(-0.6, 0.7, rng.integers(3)))[::-1] * height:
        tan, gain = (0, rng.uniform(0, 2)) if rng.random() < 0.4 else (rng.uniform(0.1, 0.6), 0)
        strata.append(soil([(0, level), (x[-1], level)], rng.uniform(16, 20), rng.uniform(10, 40), tan, gain, level))
    wet, loaded, shaken = rng.random(3)
    water = ground * (1, rng.uniform(0, 0.8)) if wet < 0.3 else None
    loads = ((x[1] - height, x[1] - 0.5, rng.uniform(5, 30)),) if loaded < 0.4 else ()
    ru, seismic = 0.25 * (wet > 0.8), 0.1 * (shaken < 0.25)
    section = Section(tuple(strata), -height, water, ru, seismic, loads)
    return section if seed % 2 else mirrored(section)


def mirrored(section: Section) -> Section:
    """The same section, facing the other way."""
    return replace(
        section,
        strata=tuple(replace(each, top=each.top[::-1] * (-1, 1)) for each in section.strata),
        water=None if section.water is None else section.water[::-1] * (-1, 1),
        loads=tuple((-end, -start, pressure) for start, end, pressure in section.loads),
    )


def bounds(name: str, model: Model, known: float) -> tuple[float, float]:
    """Prints the model's result beside the known figure, and returns its two bounds."""
    start = time.process_time()
    try:
        found = reduce_strength(model)
    except Refusal as refusal:
        print(f"{name:34} {refusal}")
        return 0, 0
    lower = found.lower or 0
    print(
        f"{name:34} {known:.4f}   {lower:.4f} to {found.upper:.4f}   fs {found.fs / known - 1:+.2%}"
        f"   error {found.error / found.fs:.2%}   {time.process_time() - start:.1f} s",
        flush=True,
    )
    return lower, found.upper


def main(sections: int) -> bool:
    """Whether every check holds."""
    wrong = []
    for name, (model, exact) in exact_cases().items():
        lower, upper = bounds(name, model, exact)
        if not lower * (1 - ROUNDING) <= exact <= upper * (1 + ROUNDING):
            wrong.append(name)
    for seed in range(sections):
        section, name = random_section(seed), f"Random section {seed}, by Bishop"
        slip = Search(section, "bishop").run()[0]
        assert slip is not None
        lower, upper = bounds(name, Model(section), slip.fs)
        if not 0 < lower <= min(upper, MOST_ABOVE_BISHOP * slip.fs):
            wrong.append(name)
    print("Wrong:", ", ".join(wrong) or "none")
    return not wrong


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 20))
