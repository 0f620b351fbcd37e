"""Strength reduction on published slopes whose critical slip is a circle, or nearly one.

Each figure is the middle of the range that is accepted for Bishop's method. The files name their sources.
"""

import tomllib
from pathlib import Path

import pytest

from pilebook import calculate

SLOPES = Path(__file__).with_name("published_slopes")


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("acads_1a", 0.984),
        ("acads_1d", 1.014),
        ("arai_tagyo_3", 1.122),
        ("low_1989_b", 1.433),
        # The crest of its fill has no cohesion, and the lower bound needs a fan there.
        ("duncan_wright_15_9_cz10", 1.040),
    ],
)
def test_a_published_slope_is_met_within_four_per_cent(name, published):
    result = calculate(tomllib.loads((SLOPES / f"{name}.toml").read_text(encoding="utf-8")))
    assert result["fs"] == pytest.approx(published, rel=0.04)
    assert result["error"] < 0.025 * published


def test_a_finer_mesh_brings_the_upper_bound_closer_to_the_exact_factor():
    """The slope at 45° has a factor of 1."""
    layer = {"top": [[0, 10], [10, 10], [20, 0], [26, 0]], "unit_weight_kn_m3": 20, "cohesion_kpa": 12.38}
    inputs = {"method": "strength_reduction", "base_m": -3, "layers": [layer | {"friction_deg": 20}]}
    assert 0.995 < calculate(inputs | {"elements": 2000})["upper"] < 1.01
