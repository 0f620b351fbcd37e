import itertools
import math
import tomllib
from pathlib import Path

import numpy as np
import pytest

from design.calculations import section_of
from design.search import Search
from design.slices import factors
from pilebook import Refusal, calculate
from schemas.settings.calculations import SlopeInput

EXAMPLES = Path(__file__).parents[2] / "examples"
GROUND = [[0, 10], [20, 10], [40, 20], [70, 20]]


def soil(top, cohesion, friction, weight=20):
    return {"top": top, "unit_weight_kn_m3": weight, "cohesion_kpa": cohesion, "friction_deg": friction}


def slope(*layers, **more):
    return {"method": "slope", "base_m": 0, "layers": list(layers)} | more


def mirrored(given):
    def flip(line):
        return [[-x, y] for x, y in reversed(line)]

    loads = [load | {"from_m": -load["to_m"], "to_m": -load["from_m"]} for load in given.get("loads", [])]
    water = {"water_table": flip(given["water_table"])} if "water_table" in given else {}
    return (
        given | water | {"layers": [layer | {"top": flip(layer["top"])} for layer in given["layers"]], "loads": loads}
    )


def made_up(seed):
    """A benched slope over two more soils, one of them perhaps a thin weak seam."""
    u = np.random.RandomState(seed).uniform
    x = np.cumsum([0, 30, u(3, 15), u(1, 12), u(3, 15), 35]).tolist()
    y = np.cumsum([15, 0, u(2, 8), 0, u(2, 8), 0]).tolist()
    seam = u(6, 17)
    return slope(
        soil([list(point) for point in zip(x, y, strict=True)], u(3, 30), u(10, 35)),
        soil([[0, seam], [x[-1], seam + u(-2, 2)]], u(8, 35), u(0, 10), 17),
        soil([[0, seam - u(2.2, 5)], [x[-1], seam - u(2.2, 5)]], u(10, 60), u(0, 30)),
        seismic_coefficient=0.1 * (seed % 3 == 0),
        loads=[{"from_m": x[4] + 1, "to_m": x[4] + u(3, 12), "pressure_kpa": u(0, 40)}],
    )


def test_a_published_slope():
    """ACADS problem 1(a), whose accepted answer by Bishop's method is 0.985."""
    assert calculate(slope(soil(GROUND, 3, 19.6)))["bishop"]["fs"] == pytest.approx(0.985, abs=0.005)


def test_a_strip_load_on_clay_slips_at_the_classical_pressure():
    load = [{"from_m": 40, "to_m": 50, "pressure_kpa": 100}]
    found = calculate(slope(soil([[0, 30], [90, 30]], 20, 0), loads=load))
    assert found["ordinary"]["fs"] == pytest.approx(5.52 * 20 / 100, rel=0.003)
    assert found["bishop"]["fs"] == pytest.approx(found["ordinary"]["fs"], rel=0.001)


@pytest.mark.parametrize("shaking", [0, 0.15])
def test_sand_slips_along_its_face(shaking):
    angle = math.atan(0.5) + math.atan(shaking)
    found = calculate(slope(soil(GROUND, 0, 35), seismic_coefficient=shaking))
    assert found["ordinary"]["fs"] == pytest.approx(math.tan(math.radians(35)) / math.tan(angle), rel=0.003)


@pytest.mark.parametrize("seed", range(8))
def test_no_circle_of_a_blind_sweep_beats_the_search_facing_either_way(seed):
    given = made_up(seed)
    section = section_of(SlopeInput(**given))
    ends = np.linspace(0, given["layers"][0]["top"][-1][0], 60)
    trials = [(a, b, sag) for a, b in itertools.combinations(ends, 2) for sag in np.linspace(0, 1, 14)]
    circles = Search(section, "bishop").circles(np.array(trials))
    swept = factors(section, circles[np.flatnonzero(circles.r > 0)], "bishop").min()
    left, right = (calculate(each)["bishop"]["fs"] for each in (given, mirrored(given)))
    assert left <= swept * 1.003
    assert right == pytest.approx(left, rel=0.004)


def test_the_critical_circle_gives_its_own_factor_back():
    given = tomllib.loads((EXAMPLES / "slope.toml").read_text(encoding="utf-8"))
    found = calculate(given)["bishop"]
    assert calculate(given | {"circle": found["circle"]})["bishop"]["fs"] == pytest.approx(found["fs"], rel=1e-4)
    assert calculate(given | {"water_table": None})["bishop"]["fs"] >= found["fs"]


def test_water_weakens_and_depth_strengthens():
    circle = {"x": 25, "y": 30, "r": 24}

    def factor(gain=0, **more):
        return calculate(slope(soil(GROUND, 10, 25) | {"cohesion_gain_kpa_m": gain}, circle=circle, **more))["bishop"][
            "fs"
        ]

    assert factor(water_table=GROUND) < factor(ru=0.25) < factor() < factor(gain=2)
    assert factor(water_table=GROUND) == pytest.approx(factor(ru=9.81 / 20), rel=1e-3)


def test_one_block_and_a_thrust_that_is_not_passed_on():
    block = {"weight_kn_m": 1000, "dip_deg": 30, "length_m": 10, "cohesion_kpa": 10, "friction_deg": 20}
    holding = 100 + 1000 * math.cos(math.radians(30)) * math.tan(math.radians(20))
    found = calculate({"method": "transfer", "safety_factor": 1.2, "blocks": [block | {"dip_deg": 5}, block]})
    assert found["thrust_kn_m"][0] < 0
    assert found["thrust_kn_m"][1] == pytest.approx(600 - holding)
    assert found["fs"] == pytest.approx(holding / 500)


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"method": "other"}, "method"),
        (slope(soil(GROUND[::-1], 3, 20)), "Layers no. 1, Its top"),
        (slope(soil(GROUND, 3, 20), soil([[0, 4], [9, 4]], 8, 0), soil([[0, 9], [9, 9]], 60, 30)), "top down"),
        (slope(soil(GROUND, -3, 20)), "cohesion_kpa"),
        (slope(soil(GROUND, 3, 20), base_m=15), "base_m"),
        (slope(soil(GROUND, 3, 20), circle={"x": 0, "y": 90, "r": 5}), "circle"),
        (slope(soil(GROUND, 3, 20), water_table=[[0, 15], [70, 15]]), "water_table"),
        (slope(soil([[0, 5], [9, 5]], 3, 20)), "Nothing drives"),
    ],
)
def test_impossible_input_is_refused_by_name(given, named):
    with pytest.raises(Refusal, match=named):
        calculate(given)
