"""Synthetic plates under a constant load, of kinds that the forecast's own curves do not contain."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from monitoring.curves import LIFE_D
from monitoring.instruments import Numbers

Law = Callable[[Numbers], Numbers]
"""The share of the primary settlement reached, against days."""


@dataclass(frozen=True)
class Case:
    """Readings to forecast from, and the true settlement on a later day and, if it is known, in the end."""

    group: str
    day: Numbers
    value: Numbers
    later_day: float
    later_mm: float
    final_mm: float | None = None


def terzaghi(scale_d: float, _: np.random.Generator) -> Law:
    """Vertical drainage, whose first term has this time scale."""
    roots = (2 * np.arange(40) + 1.0) ** 2
    return lambda day: 1 - np.exp(-np.multiply.outer(day, roots) / scale_d) @ (8 / np.pi**2 / roots)


def barron_with_creep(scale_d: float, random: np.random.Generator) -> Law:
    """Radial drainage, and creep of 2% to 10% for each tenfold of time."""
    creep = random.uniform(0.02, 0.1)
    return lambda day: -np.expm1(-day / scale_d) + creep * np.log10(1 + day / scale_d)


def ramp_load(scale_d: float, random: np.random.Generator) -> Law:
    """Vertical drainage after ten layers, placed over one to six months."""
    ages, one_layer = np.linspace(0, random.uniform(30, 180), 10), terzaghi(scale_d, random)
    return lambda day: one_layer(np.add.outer(day, ages)).mean(axis=-1)


def two_layers(scale_d: float, random: np.random.Generator) -> Law:
    """A treated layer, over an untreated one that is 3 to 15 times as slow."""
    share, slower = random.uniform(0.15, 0.5), random.uniform(3, 15)
    below = terzaghi(scale_d * slower / 2, random)
    return lambda day: (1 - share) * -np.expm1(-2 * day / scale_d) + share * below(day)


FAMILIES = (terzaghi, barron_with_creep, ramp_load, two_layers)


def reading_days(span_d: float, random: np.random.Generator) -> Numbers:
    """The days of readings: evenly spaced, or daily at first, and now and then with a long gap."""
    days = np.arange(0, span_d, min(random.choice([3, 7, 15]), span_d / 6))
    if random.random() < 0.5:
        days = np.union1d(days, np.arange(min(20, span_d / 3)))
    if random.random() < 0.25 and len(days) > 10:
        start = random.uniform(0.2, 0.55) * span_d
        days = days[(days < start) | (days > start + 0.3 * span_d)]
    return np.unique(days.round())


def errors(day: Numbers, random: np.random.Generator) -> Numbers:
    """Errors in mm: scatter, a wander that lasts weeks, the seasons, and now and then a misreading or a step."""
    wander, fresh = np.zeros(len(day)), random.normal(size=len(day))
    for place, kept in enumerate(np.exp(-np.diff(day, prepend=-np.inf) / 20)):
        wander[place] = kept * wander[place - 1] + np.sqrt(1 - kept**2) * fresh[place]
    error = random.normal(0, random.uniform(0.3, 1.5), len(day)) + random.uniform(0, 1.5) * wander
    error += random.uniform(0, 3) * np.sin(2 * np.pi * (day / 365 + random.random()))
    if random.random() < 0.2:
        error[random.integers(len(day) - 1)] += random.choice([-1, 1]) * random.uniform(15, 50)
    if random.random() < 0.1:
        error[random.integers(2, len(day) - 1) :] += random.choice([-1, 1]) * random.uniform(15, 50)
    return error


def _log_uniform(low: float, high: float, random: np.random.Generator) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def slowing_plates(count: int, seed: int) -> Iterator[Case]:
    """Plates of each family in turn, read for 20 to 500 days and judged 1.5 to 4 times as far on."""
    random = np.random.default_rng(seed)
    for number in range(count):
        family = FAMILIES[number % len(FAMILIES)]
        law, size_mm = family(_log_uniform(30, 400, random), random), _log_uniform(80, 1500, random)
        day = reading_days(_log_uniform(20, 500, random), random)
        later_day, error = day[-1] * random.uniform(1.5, 4), errors(day, random)
        # A step stays in all later readings, so the truth has it too.
        datum = error[-1] if abs(error[-1]) > 10 else 0
        later_mm, final_mm = size_mm * law(np.array([later_day, day[-1] + LIFE_D])) + datum
        yield Case(family.__name__, day, size_mm * law(day) + error, later_day, later_mm=later_mm, final_mm=final_mm)


def unslowing_plates(count: int, seed: int) -> Iterator[tuple[Numbers, Numbers]]:
    """The days and values of plates that start at 0.3 to 5 mm a day. Every other one speeds up; the rest are steady."""
    random = np.random.default_rng(seed)
    for number in range(count):
        day = reading_days(_log_uniform(20, 500, random), random)
        gain = number % 2 * random.uniform(0.1, 1)
        yield day, _log_uniform(0.3, 5, random) * day * (1 + gain * day / day[-1]) + errors(day, random)
