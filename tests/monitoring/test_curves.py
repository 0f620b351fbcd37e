"""The quick ways of fitting give what the plain ones do."""

import numpy as np
import pandas as pd
import pytest

from monitoring import curves, rates


@pytest.mark.parametrize("seed", range(20))
def test_the_hyperbola_is_the_best_of_all_the_time_scales(seed):
    random = np.random.RandomState(seed)
    day = np.append(0, random.uniform(0.2, 9, random.randint(5, 40)).cumsum())
    value = 30 * (1 - np.exp(-day / random.uniform(1, 200))) + random.normal(0, seed / 3, len(day))
    scales = day[-1] * np.geomspace(0.01, 20, 2000)
    _, rise, misfit = curves._least_squares(curves.hyperbola, scales, day, value, np.ones(len(day)))
    best, curve = misfit.argmin(), curves.hyperbolic(day, value)
    assert (curve and curve.scale) == (scales[best] if rise[best] > 0 and best < 1999 else None)


def test_weighted_quantiles_are_numpys():
    random, shares = np.random.RandomState(0), (0.05, 0.5, 0.95)
    values, weight = random.randint(0, 30, (9, 50)).astype(float), random.uniform(-0.2, 1, 50).clip(0)
    expected = np.quantile(values, shares, axis=1, weights=weight, method="inverted_cdf")
    assert np.array_equal(curves._weighted_quantiles(values, weight, shares), expected)


def test_the_changes_within_a_day_are_those_of_a_rolling_window():
    random = np.random.RandomState(0)
    time = np.datetime64("2026-07-01", "us") + random.choice([1, 6, 12, 24, 30], 300).cumsum().astype("timedelta64[h]")
    value = random.normal(0, 5, 300)
    recent = pd.Series(value, index=time).rolling("24h", closed="both")
    since_lowest, since_highest, _ = rates._changes_within_a_day(time, value)
    assert np.array_equal(since_lowest, value - recent.min()) and np.array_equal(since_highest, value - recent.max())
