"""The models of a site's section."""

import pandas as pd
import pytest

from design import sections
from design.elements.reduction import reduce_strength
from design.review import review
from design.site_models import THINNEST_WALL_M, model_of, wall_places
from design.site_strength import cases_of
from schemas.settings.parsing import check_settings
from schemas.settings.site import overlaid
from tests.strength import SETTINGS


def cases(**changes):
    site = check_settings({"name": "Test", "sites": [overlaid(SETTINGS, changes)]}).site()
    return cases_of(review(site, pd.DataFrame(), (), ()))


@pytest.mark.parametrize("changes", [{}, {"design": {"seismic_coefficient": 0.1}, "pile": {"length_m": 4}}])
def test_the_ground_is_that_of_the_slip_circles(changes):
    for case in cases(**changes)[:2]:
        model = model_of(case.section)
        assert sections.critical_slip(model.section).fs == pytest.approx(case.circle_fs, rel=1e-4)
        assert (model.right is None) == bool(changes)


@pytest.mark.parametrize("share", [0.002, 0.05, 0.157, 0.6])
def test_the_walls_have_the_area_of_the_columns(share):
    section = cases()[2].section
    walls = wall_places(section.ground, section.columns.model_copy(update={"replacement_ratio": share}))
    assert sum(right - left for left, right in walls) == pytest.approx(share * 2 * 24.2)
    assert walls[0][0] > -24.2 and walls[-1][1] == pytest.approx(-walls[0][0])
    assert len(walls) == 2 or walls[0][1] - walls[0][0] >= THINNEST_WALL_M


def test_a_wall_has_cohesion_only_along_its_sleeve():
    def parts(**changes):
        zones = model_of(cases(**changes)[2].section).zones
        return {(zone.corners[2][1], zone.corners[0][1], zone.cohesion > 0) for zone in zones}

    assert parts() == {(0, -2, True), (-2, -5.5, False)}
    assert parts(pile={"encasement": "full"}, design={"tip_capacity_kpa": 120, "tip_factor": 0.5}) == {(0, -5.5, True)}


def test_the_face_is_left_out_and_columns_help():
    untreated, composite = (reduce_strength(model_of(case.section), elements=400) for case in cases()[:2])
    assert composite.shallow_fs == pytest.approx(0.866, abs=0.04)
    assert composite.mechanism.lowest_m < -1 and composite.fs > untreated.fs + 0.2
