import numpy as np
import pytest
from scipy.spatial import KDTree

from pilebook import Refusal
from qc.layout import lay_out
from schemas.settings.project import Site
from tests.sites import site


@pytest.mark.parametrize(("pattern", "area"), [("triangular", 1.2**2 * 3**0.5 / 2), ("square", 1.2**2)])
def test_piles_stand_one_spacing_apart_and_cover_the_ground(pattern, area):
    rows = lay_out(Site.model_validate(site(pile={"pattern": pattern})), 20, 10, (3e6, 5e5, 30))
    points = rows[["north_m", "east_m"]].to_numpy()
    assert KDTree(points).query(points, k=2)[0][:, 1] == pytest.approx(np.full(len(rows), 1.2), abs=0.002)
    assert len(rows) == pytest.approx(200 * 30 / area, rel=0.05)
    assert rows["pile"].is_unique
    assert (rows["offset_m"].min(), rows["offset_m"].max()) == (-20, 10)


def test_right_of_a_road_heading_north_is_east():
    rows = lay_out(Site.model_validate(site()), 6, 6, (0, 0, 0))
    assert rows["east_m"].tolist() == rows["offset_m"].tolist()


@pytest.mark.parametrize("width", [0, -1, 9000, float("nan")])
def test_an_impossible_width_is_refused(width):
    with pytest.raises(Refusal, match="width"):
        lay_out(Site.model_validate(site()), width, 0)
