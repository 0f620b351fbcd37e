import numpy as np
import pytest
from scipy.integrate import quad

from design import consolidation, ground
from design.fill_settlement import fill_stress, final_settlements, modulus_stress_ratio
from pilebook.demo.synthetic import DESIGN, SOFT_CLAY
from schemas.settings.site import Site
from tests.sites import site

DEEP = Site.model_validate(site(design=DESIGN | {"layers": [SOFT_CLAY, SOFT_CLAY | {"thickness_m": 6}]}))


@pytest.mark.parametrize(("served_m", "stress_ratio"), [(1.26, 0), (1.26, 4), (2.5, 25)])
def test_the_radial_rate_agrees_with_a_unit_cell_solved_in_rings(served_m, stress_ratio):
    """Darcy's law, equal strain and the balance of the load, with no use of F(N) or the modified coefficient."""
    edges = np.linspace(0.25, served_m / 2, 4001)
    middles, areas = (edges[1:] + edges[:-1]) / 2, np.pi * np.diff(edges**2)
    # The soil's modulus and water's weight are 1, so the permeability is the coefficient: 0.001 cm²/s in m² a day.
    flow_at_unit_strain_rate = np.cumsum(areas[::-1])[::-1] - areas / 2
    rises = flow_at_unit_strain_rate / (2 * np.pi * middles * 0.00864) * np.diff(edges)
    mean_pressure = np.average(np.cumsum(rises) - rises / 2, weights=areas)
    stiffness = areas.sum() + stress_ratio * np.pi * 0.25**2
    rate = consolidation.radial_rate(0.001, diameter_m=0.5, served_m=served_m, stress_ratio=stress_ratio)
    assert rate == pytest.approx(stiffness / (areas.sum() * mean_pressure), rel=1e-4)


def test_the_modified_coefficient_matches_a_worked_example():
    """Columns of 0.8 m at 2.4 m square, with a stress ratio of 5."""
    assert consolidation.modified_coefficient(5.24e-7, 5, 1.13 * 2.4 / 0.8) == pytest.approx(7.74e-7, rel=0.002)


def test_the_vertical_degree_is_terzaghis_series():
    factors, roots = np.geomspace(1e-4, 5, 200), np.pi * (np.arange(2000) + 0.5)
    series = 1 - (2 / roots**2 * np.exp(-np.outer(factors, roots**2))).sum(axis=1)
    assert consolidation.vertical_degree(factors) == pytest.approx(series, abs=0.001)


def test_a_surcharge_taken_off_early_stops_adding_settlement_and_gives_little_back():
    early, late = (
        consolidation.staged(consolidation.radial_degree, [0.01], [0, off], [200, 100], [off, 1e5])[0]
        for off in (10, 2000)
    )
    assert early == pytest.approx([200 * (1 - np.exp(-0.1)), 100])
    assert late == pytest.approx([200, 190])


@pytest.mark.parametrize("offset", [0, -12, 20, 26])
def test_stress_across_the_road_is_the_sum_of_line_loads(offset):
    def line_load(x):
        return 20 * np.clip((23 - abs(x)) / 1.5, 0, 4) * 2 * 5**3 / (np.pi * ((x - offset) ** 2 + 5**2) ** 2)

    expected = quad(line_load, -23, 23, points=[-17, 17])[0]
    assert fill_stress(DEEP.design.embankment, 4, offset, 5) == pytest.approx(expected)


def test_on_the_centreline_the_final_settlement_is_the_recalculations_without_traffic():
    unused = DEEP.design.model_copy(update={"embankment": DEEP.design.embankment.model_copy(update={"traffic_kpa": 0})})
    parts = ground.compressions(unused, (0.5 / 1.26) ** 2, 2, 5.5)
    within, below = final_settlements(DEEP.design, DEEP.pile, np.array([6.0]), 0)
    assert (within[0], below[0]) == pytest.approx((parts[0].mm + parts[1].mm, parts[2].mm))
    assert 100 / 4 < modulus_stress_ratio(DEEP.design, DEEP.pile) < 30
