"""The two bounds of strength reduction, against exact solutions and against slip circles."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.exact_collapse import exact_cases, random_section, soil
from design.elements.fans import fanned, pivots, trisected
from design.elements.filling import body_of
from design.elements.mesh import first_mesh
from design.elements.model import Model
from design.elements.reduction import reduce_strength
from design.elements.static import Statics
from design.elements.triangulation import areas
from design.search import Search
from design.slices import Section

EXACT = exact_cases()


@pytest.mark.parametrize(
    "name",
    [
        "Strip with friction, Nc",
        "Vertical cut, 3.776",
        "Sand slope, water at the surface",
        "Sand slope, seismic 0.15",
        "Footing on rising strength, 7.60",
        "Tied slab, tie reduced",
    ],
)
def test_the_exact_factor_is_within_the_error(name):
    model, exact = EXACT[name]
    found = reduce_strength(model, elements=300)
    assert abs(found.fs - exact) <= found.error + 1e-4 * exact
    assert found.error < 0.08 * exact
    assert (found.fs - found.error, found.fs + found.error) == pytest.approx((found.lower, found.upper))


@pytest.mark.parametrize("seed", [0, 3])
def test_the_lower_bound_is_a_little_under_bishops_factor(seed):
    section = random_section(seed)
    bishop = Search(section, "bishop").run()[0].fs
    assert 0.93 * bishop < reduce_strength(Model(section), elements=400).lower < 1.01 * bishop


def test_a_field_carries_the_weight_the_load_and_the_earthquake_down_to_the_base():
    section = Section((soil([(0, 4), (6, 4), (12, 0), (16, 0)], 20, 40, 0.4),), -2, seismic=0.1, loads=((1, 5, 15),))
    model = Model(section, left=0, right=16)
    body = body_of(model, first_mesh(model, (0, 16)))
    trial = Statics(body).trial(1.0)
    assert trial.stands
    # The integral of σy over a body is the moment of the vertical forces about its base, where no shear acts on a side.
    p, deviator, _ = trial.stress.mean(axis=1).T
    area, height = areas(body.points, body.triangles), body.points[body.triangles, 1].mean(axis=1) + 2
    assert (p + deviator) @ area == pytest.approx(20 * area @ height + 15 * 4 * 6, rel=1e-5)


def test_loose_fill_under_traffic_has_a_useful_lower_bound():
    fill = soil([(-60, 0), (-22, 0), (-13, 6), (0, 6)], 19, 0, 0.6)
    section = Section((fill, soil([(-60, 0), (0, 0)], 17, 15, 0.08)), -6, loads=((-12, 12, 10),))
    found = reduce_strength(Model(section, reach=-0.5, right=0), elements=500)
    assert found.lower > max(found.shallow_fs, 0.88 * found.upper)


def test_a_crest_without_cohesion_does_not_hold_the_lower_bound_down():
    ground = [(0, 18), (20, 18), (36, 10), (60, 10)]
    sand = reduce_strength(Model(Section((soil(ground, 19, 0, 0.7),), 0)), elements=300)
    assert (sand.lower, sand.upper) == pytest.approx((1.4, 1.4), rel=0.005)
    clay = Section((replace(soil(ground, 19, 0, 0), gain=4, datum=18),), 0)
    bishop = 1.242
    assert 0.93 * bishop < reduce_strength(Model(clay), elements=300).lower < bishop


def test_fans_and_trisection_keep_the_mesh_whole():
    model, _ = EXACT["Vertical cut, 3.776"]
    mesh = first_mesh(model, (-10, 12))
    centres = pivots(body_of(model, mesh))
    assert mesh.points[centres] == pytest.approx(np.zeros((1, 2)), abs=1e-6)
    finer = fanned(mesh, centres, 10)
    assert (finer.triangles == centres[0]).sum() >= 270 / 10
    cut, parents = trisected(finer, np.arange(len(finer)) % 2 == 0)
    assert np.bincount(parents, areas(cut.points, cut.triangles)) == pytest.approx(areas(finer.points, finer.triangles))
    assert areas(cut.points, cut.triangles).min() > 0
    assert len(body_of(model, cut).surface) == len(body_of(model, mesh).surface)
