"""Strength reduction against closed forms and published slopes, on coarse meshes."""

import math
from dataclasses import replace

import numpy as np
import pytest

from design.calculations import section_of
from design.elements import kinematic, mesh
from design.elements.filling import body_of
from design.elements.model import Model, Tie, Zone, rectangle
from design.elements.outline import span_of
from design.elements.triangulation import areas
from pilebook import calculate
from pilebook.calculations import Calculation
from pilebook_reports import drawings
from pilebook_reports.calculations.model import input_tables
from schemas.errors import Refusal

SLOPE = [[0, 10], [12, 10], [32, 0], [52, 0]]
BANK = [[-40, 0], [-20.5, 0], [-13, 5], [13, 5], [20.5, 0], [40, 0]]
CIRCLE = {"circle": {"x": -16.7, "y": 8.2, "r": 16.2}}


def level(y):
    return [[0, y], [52, y]]


def layer(top, cohesion, friction, **more):
    return {"top": top, "unit_weight_kn_m3": 20, "cohesion_kpa": cohesion, "friction_deg": friction} | more


def given(*layers, **more):
    return {"method": "strength_reduction", "base_m": -5, "layers": list(layers), "elements": 250} | more


def section(*layers, **more):
    return section_of(Calculation.checked(given(*layers, **more)))


def tan(degrees):
    return math.tan(math.radians(degrees))


def strip(pressure, start=10, end=14):
    return [{"from_m": start, "to_m": end, "pressure_kpa": pressure}]


@pytest.mark.parametrize(
    ("inputs", "known"),
    [
        (given(layer(SLOPE, 10, 20)), 1.365),
        (given(layer([[0, 10], [10, 10], [20, 0], [26, 0]], 12.38, 20), base_m=-3), 1.0),
        (given(layer(level(0), 20, 0), loads=strip(80)), (2 + math.pi) * 20 / 80),
        (given(layer([[0, 5], [10, 5], [10, 0], [20, 0]], 25, 0)), 3.776 * 25 / 100),
        (given(layer([[x + 5e6, y + 3000] for x, y in SLOPE], 10, 20), base_m=2995), 1.365),
        (given(layer(SLOPE, 10, 20), base_m=-500, elements=400), 1.365),
        (given(layer(SLOPE, 45, math.degrees(math.atan(4.5 * tan(20))))), 4.5 * 1.365),
        (given(layer(SLOPE, 0.5, math.degrees(math.atan(tan(20) / 20)))), 1.365 / 20),
    ],
    ids=["griffiths", "45 degrees", "prandtl", "vertical cut", "far away", "deep base", "strong", "weak"],
)
def test_the_known_factor_lies_within_the_error_and_under_the_upper_bound(inputs, known):
    result = calculate(inputs)
    assert known < result["upper"] < 1.08 * known
    assert abs(result["fs"] - known) <= result["error"] < 0.15 * known


@pytest.mark.parametrize(
    ("more", "known"),
    [
        ({}, 2 * tan(35)),
        ({"ru": 0.3}, 2 * tan(35) * (1 - 0.3 * 1.25)),
        ({"water_table": SLOPE}, 2 * tan(35) * (1 - 9.81 / 20 * 1.25)),
        ({"seismic_coefficient": 0.1}, tan(35) / math.tan(math.atan(0.5) + math.atan(0.1))),
    ],
)
def test_sand_slips_on_its_face_as_an_infinite_slope_does(more, known):
    result = calculate(given(layer(SLOPE, 0, 35), **more))
    assert result["upper"] == pytest.approx(known)
    assert known < result["refinements"][-1]["upper"] < 1.06 * known
    assert result["mechanism"]["plane"] == [[12, 10], [32, 0]]


def test_an_earthquake_pushes_a_slope_outward_whichever_way_it_faces():
    mirrored = [[52 - x, y] for x, y in reversed(SLOPE)]
    bishop = 1.11
    for ground, way in ((SLOPE, 1), (mirrored, -1)):
        result = calculate(given(layer(ground, 10, 20), seismic_coefficient=0.1))
        assert result["upper"] == pytest.approx(bishop, rel=0.05)
        assert np.sign(np.mean(result["mechanism"]["velocity"], axis=0)[0]) == way


def test_an_earthquake_slides_endless_clay_on_its_base():
    result = calculate(given(layer(level(0), 20, 0), seismic_coefficient=0.1))
    assert result["upper"] == pytest.approx(20 / (0.1 * 20 * 5))


def test_a_thin_weak_seam_draws_the_slip():
    result = calculate(given(layer(SLOPE, 28, 20), layer(level(-1), 0, 10), layer(level(-1.02), 28, 20)))
    assert 1.4 < result["upper"] < 1.55
    assert result["mechanism"]["lowest_m"] == pytest.approx(-1, abs=0.03)


def test_a_short_ground_line_does_not_hold_a_deep_slip_back():
    result = calculate(given(layer([[12, 10], [32, 0]], 30, 0), base_m=-20))
    taylor = 30 / (0.172 * 200)
    assert result["upper"] == pytest.approx(taylor, rel=0.05)
    assert result["mechanism"]["left_m"] < 0 < 44 < result["mechanism"]["right_m"]


def test_strength_that_rises_with_depth_gives_what_circles_give():
    inputs = given(layer(SLOPE, 0, 0, cohesion_gain_kpa_m=4), layer(level(0), 1000, 0))
    circles = calculate({"method": "slope", "base_m": -5, "layers": inputs["layers"]})
    assert calculate(inputs)["upper"] == pytest.approx(circles["bishop"]["fs"], rel=0.05)


def test_the_foundation_is_told_apart_from_the_face_of_loose_fill():
    inputs = given(layer(BANK, 0, 35), layer(level(0), 35, 0), base_m=-8, loads=strip(15, -13, 13), elements=300)
    face, deep = Calculation.run(inputs), Calculation.run(inputs | {"reach_m": -1})
    assert [face.result["upper"], deep.result["shallow_fs"]] == pytest.approx([1.5 * tan(35)] * 2, rel=0.04)
    bishop = calculate({key: inputs[key] for key in ("base_m", "layers", "loads")} | {"method": "slope"} | CIRCLE)
    assert deep.result["upper"] == pytest.approx(bishop["bishop"]["fs"], rel=0.06)
    assert deep.result["mechanism"]["lowest_m"] < -5
    assert "sharp edge" in " ".join(note.en for note in face.shown("en").notes)
    assert "were not counted" in deep.shown("en").answer.en


def test_ties_and_zones_strengthen_a_block_as_they_would_a_specimen():
    # A light block of clay, 2 m high, is squeezed from above. It carries 2 c / F, and what confines it.
    block = section(layer([[0, 0], [0, 2], [0.5, 2], [0.5, 0]], 20, 0), base_m=0, loads=strip(100, -1, 2))
    light = Model(replace(block, strata=(replace(block.strata[0], weight=1e-3),)), left=-0.1, right=0.6)
    ties = tuple(Tie(n / 10, 0, 0.5, strength=2) for n in range(1, 20))
    stronger = Zone(rectangle(-1, 1, -1, 3), weight=None, cohesion=30, tan_friction=0)

    def factor(**parts):
        model = replace(light, **parts)
        return kinematic.upper_bound(body_of(model, mesh.first_mesh(model, (-0.1, 0.6)))).factor

    assert factor() == pytest.approx(40 / 100, rel=0.03)
    assert factor(zones=(stronger,)) == pytest.approx(60 / 100, rel=0.03)
    assert factor(ties=ties) == pytest.approx(40 / (100 - 20), rel=0.06)


def test_still_soil_with_no_strength_does_not_pass_for_collapse():
    pocket = Zone(rectangle(50, 52, -4, -3), weight=None, cohesion=0, tan_friction=0)
    model = Model(section(layer(SLOPE, 10, 20)), zones=(pocket,))
    body = body_of(model, mesh.first_mesh(model, (-10, 60)))
    flow = kinematic.upper_bound(body, start=0.9)
    assert 1.365 < flow.factor < 1.7
    assert flow.dissipation[body.tan_friction == 0].sum() < 0.01


@pytest.mark.parametrize(
    ("inputs", "says"),
    [
        (given(layer(level(0), 10, 10)), "Nothing drives"),
        (given(layer(level(0), 0, 30)), "Nothing drives"),
        (given(layer(level(0), 10, 10), base_m=0), "Nothing drives"),
        (given(layer(SLOPE, 10, 20), circle={"x": 25, "y": 20, "r": 21}), "Remove circle"),
        (given(layer(SLOPE, 10, 20), water_table=level(3)), "standing water"),
        (given(layer(SLOPE, 10, 20), reach_m=-6), "between the hard ground"),
    ],
)
def test_what_has_no_factor_is_refused(inputs, says):
    with pytest.raises(Refusal, match=says):
        calculate(inputs)


def test_a_solver_that_gives_up_gives_no_figure(monkeypatch):
    default = kinematic.clarabel.DefaultSettings

    def hurried():
        settings = default()
        settings.max_iter = 2
        return settings

    monkeypatch.setattr(kinematic.clarabel, "DefaultSettings", hurried)
    with pytest.raises(Refusal, match="did not converge"):
        calculate(given(layer(SLOPE, 10, 20)))


def test_progress_counts_up_to_its_total_and_the_mechanism_is_drawn():
    told = []
    report = Calculation.run(given(layer(SLOPE, 10, 20)), progress=lambda *step: told.append(step)).shown("zh")
    assert told == sorted(told)
    assert told[-1][0] == told[-1][1] > 3
    band = next(shape for shape in report.drawing.shapes if shape.name == "剪切带")
    x, y = np.concatenate(band.parts).T
    assert (x.min() > 3, x.max() < 38, y.min() > -4) == (True, True, True)


@pytest.mark.parametrize("seed", range(12))
def test_a_mesh_fills_its_section_and_follows_layers_that_cross_step_and_pinch_out(seed):
    random = np.random.default_rng(seed)

    def line(low, high):
        x = np.sort(random.choice(50, 6, replace=False))
        x[2] = x[1]
        return np.column_stack([x, [low, high, *random.integers(low, high, 4)]])

    lines = [line(0, 10), line(-6, 8)]
    lines += [lines[-1] - (0, 0.05), line(-6, 4)]
    plain = section(*(layer(each.tolist(), 10, 20) for each in lines))
    strata = tuple(replace(each, weight=n) for n, each in enumerate(plain.strata))
    model = Model(replace(plain, strata=strata))
    span = span_of(model, 10)
    first = mesh.first_mesh(model, span)
    body = body_of(model, mesh.refined(first, random.random(len(first)), 2 * len(first)))
    area, x = areas(body.points, body.triangles), np.linspace(*span, 40_001)
    tops = np.minimum.accumulate([np.interp(x, *each.top.T) for each in strata]).clip(-5)
    assert area.min() > 0
    assert np.bincount(body.weight.astype(int), area, 4) == pytest.approx(
        np.trapezoid(-np.diff(tops, axis=0, append=-5), x), abs=0.04
    )


def test_the_picture_shows_a_slip_along_a_thin_seam_and_its_back_scarp():
    seam = layer([[0, -1], [52, -1]], 8, 0), layer([[0, -1.02], [52, -1.02]], 20, 25)
    shapes = Calculation.run(given(layer(SLOPE, 20, 25), *seam, base_m=-6)).shown("en").drawing.shapes
    red = [shape for shape in shapes if shape.colour == drawings.RED]
    assert any(y == -1 for shape in red if shape.width for part in shape.parts for _, y in part)
    shaded = [shape for shape in shapes if shape.colour == "#EFA15F"]
    assert any(y > 2 for shape in shaded for part in shape.parts for _, y in part)


def test_the_sheet_prints_a_friction_angle_of_nought():
    inputs = Calculation.checked(given(layer(SLOPE, 20, 0)))
    (layers,) = (table for table in input_tables(inputs, "en") if table.name == "Layers")
    assert next(iter(layers.rows))[2:] == [20, 20, 0]
