"""Zones that take no tension."""

import numpy as np

from design.elements.model import Model, Zone, rectangle
from design.elements.reduction import reduce_strength
from design.slices import Section, Stratum


def test_a_vertical_cut_that_takes_no_tension_stands_only_half_as_high():
    # Drucker's exact answer is F = 2 c / (γ H), here 1. With tension it is 3.78 c / (γ H).
    clay = Stratum(np.array([(-20, 0), (0, 0), (1e-9, 5), (20, 5)]), weight=20, cohesion=50, tan_friction=0)
    zone = Zone(rectangle(-20, 20, -1, 5), None, 50, 0, takes_tension=False)
    found = reduce_strength(Model(Section((clay,), base=-1), (zone,), left=-5, right=10), elements=300)
    assert (found.lower or 0) <= 1.001
    assert 0.999 <= found.upper < 1.25
