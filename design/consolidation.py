"""How fast treated ground consolidates: Barron's radial drainage, Han and Ye's stress ratio, and Terzaghi below the tips.

Coefficients are in cm²/s, as geotechnical reports give them, and times are in days.
"""

import math
from collections.abc import Callable

import numpy as np
import numpy.typing as npt

from design.slices import Numbers

M2_DAY_IN_A_CM2_S = 8.64
REBOUND_SHARE = 0.1
"""Ground that is unloaded gives back this share of what the same load would compress it. Pilebook's own choice."""


def drain_factor(diameter_ratio: float) -> float:
    """Barron's F(N) for equal strain and an ideal drain: N² / (N² − 1) ln N − (3 N² − 1) / (4 N²).

    N is the diameter that a column serves, over its own.

    >>> round(drain_factor(10), 3)
    1.578
    """
    if diameter_ratio <= 1:
        raise ValueError("A column must serve a diameter greater than its own.")
    square = diameter_ratio**2
    return square / (square - 1) * math.log(diameter_ratio) - (3 * square - 1) / (4 * square)


def steady_stress_ratio(
    column_mpa: float, soil_mpa: float, *, column_poisson: float = 0, soil_poisson: float = 0
) -> float:
    """Han and Ye's ns: the stress on the column over that on the soil, once the soil has drained.

    It is the ratio of their constrained moduli. Give Poisson's ratios only with Young's moduli; a compression
    modulus (压缩模量) is constrained already.

    >>> steady_stress_ratio(100, 4), round(steady_stress_ratio(30, 3, column_poisson=0.15, soil_poisson=0.45), 2)
    (25.0, 2.78)
    """

    def constrained(modulus: float, poisson: float) -> float:
        return modulus * (1 - poisson) / ((1 + poisson) * (1 - 2 * poisson))

    return constrained(column_mpa, column_poisson) / constrained(soil_mpa, soil_poisson)


def modified_coefficient(coefficient: float, stress_ratio: float, diameter_ratio: float) -> float:
    """Han and Ye's c (1 + ns / (N² − 1)), in the unit of c. Load that passes to the column speeds consolidation.

    >>> modified_coefficient(0.002, stress_ratio=4, diameter_ratio=3)
    0.003
    """
    return coefficient * (1 + stress_ratio / (diameter_ratio**2 - 1))


def radial_rate(coefficient_cm2_s: float, *, diameter_m: float, served_m: float, stress_ratio: float = 0) -> float:
    """The rate β, a day, in U = 1 − exp(−β t): 8 c′ / (F(N) de²). With no stress ratio it is Barron's own.

    `served_m` is de, which `design.column.served_diameter_m` gives for a pattern of piles.

    >>> round(radial_rate(0.001, diameter_m=0.5, served_m=1.26, stress_ratio=3), 3)
    0.176
    """
    ratio = served_m / diameter_m
    factor = drain_factor(ratio)
    return 8 * modified_coefficient(coefficient_cm2_s, stress_ratio, ratio) * M2_DAY_IN_A_CM2_S / (factor * served_m**2)


def radial_degree(rate_times_days: npt.ArrayLike) -> Numbers:
    """The degree of radial consolidation, 1 − exp(−β t), for β t.

    >>> rate = radial_rate(0.001, diameter_m=0.5, served_m=1.26, stress_ratio=3)
    >>> radial_degree([0, rate * 7, rate * 30]).round(2).tolist()
    [0.0, 0.71, 0.99]
    """
    return np.asarray(1 - np.exp(-np.minimum(rate_times_days, 50)))


def vertical_rate(coefficient_cm2_s: float, path_m: float) -> float:
    """Terzaghi's time factor for each day: cv / H², where H is the longest path that water takes.

    >>> round(vertical_rate(0.002, path_m=6), 5)
    0.00048
    """
    return coefficient_cm2_s * M2_DAY_IN_A_CM2_S / path_m**2


def vertical_degree(time_factor: npt.ArrayLike) -> Numbers:
    """Terzaghi's mean degree of consolidation under an even stress, within 0.001 of his series.

    >>> vertical_degree([0.197, 0.848]).round(2).tolist()
    [0.5, 0.9]
    """
    factor = np.minimum(time_factor, 20)
    late = 1 - 8 / np.pi**2 * np.exp(-(np.pi**2) / 4 * factor)
    # The early parabola and the series' first term both lie above the series, and cross near 0.21.
    return np.asarray(np.minimum(np.sqrt(4 / np.pi * factor), late))


def staged(
    degree: Callable[[Numbers], Numbers],
    rates: npt.ArrayLike,
    load_days: npt.ArrayLike,
    finals_mm: npt.ArrayLike,
    days: npt.ArrayLike,
) -> Numbers:
    """The settlement on `days` under a load that changes in steps, with a row for each of `rates`.

    `finals_mm` is the final settlement under the load that stands from each of `load_days`. Each step consolidates
    from its own day. Where unloading would take the sum below the most that it has reached, only `REBOUND_SHARE` of
    the difference comes back.

    >>> staged(radial_degree, [0.1], load_days=[0, 10, 200], finals_mm=[50, 120, 100], days=[10, 200, 900]).round().tolist()
    [[32.0, 120.0, 118.0]]
    """
    starts, wanted = np.asarray(load_days, dtype=np.float64), np.asarray(days, dtype=np.float64)
    steps = np.diff(np.asarray(finals_mm, dtype=np.float64), prepend=0)

    def summed(when: Numbers) -> Numbers:
        ages = np.maximum(when[:, None] - starts, 0)
        return np.asarray(degree(np.multiply.outer(np.asarray(rates), ages)) @ steps)

    if (steps >= 0).all():
        return summed(wanted)
    # The most that is reached may fall between the days that are asked for.
    unloadings = starts[steps < 0]
    when = np.unique(np.concatenate([wanted, unloadings, unloadings[-1] + np.geomspace(1, 20_000, 30)]))
    elastic = summed(when)
    most = np.maximum.accumulate(elastic, axis=1)
    return np.asarray((most - REBOUND_SHARE * (most - elastic))[:, np.searchsorted(when, wanted)])
