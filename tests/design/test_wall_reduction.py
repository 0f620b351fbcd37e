"""Strength reduction for ground with defective piles."""

import io
import json
from dataclasses import replace

import docx
import numpy as np
import pytest

from design import coring, wall_reduction
from design.sections import tan
from design.wall_model import anti_slide_wall, average_model, pull_out_kn_m, wall_model
from design.walls import Walls
from pilebook import calculate
from pilebook.calculations import Calculation
from pilebook.examples import DEFECTS
from schemas.errors import Refusal
from schemas.results.collapse import Collapse, Mechanism
from schemas.settings.methods import DefectsInput
from schemas.settings.site import overlaid

PAPER = DefectsInput.model_validate(DEFECTS)
SMALL = overlaid(
    DEFECTS,
    {
        "zones": [{"name": "all", "tested": 50, "defective": 20}],
        "section": {
            "samples": 20,
            "required_fs": 1,
            "pile_length_m": 3,
            "treated_beyond_toe_m": 0,
            "water_depth_m": None,
            "cushion": None,
            "embankment": {"height_m": 2, "crest_m": 3},
            "layers": [
                {"thickness_m": 2, "unit_weight_kn_m3": 17, "cohesion_kpa": 8, "friction_deg": 0},
                {"thickness_m": 2, "unit_weight_kn_m3": 19, "cohesion_kpa": 40, "friction_deg": 18},
            ],
            "anti_slide": [{"beyond_toe_m": 0.5, "diameter_m": 0.4, "length_m": 4, "spacing_m": 1, "bending_knm": 100}],
            "geogrids": [{"height_m": 0, "strength_kn_m": 10}],
        },
    },
)
REDUCED = overlaid(SMALL, {"section": {"strength_reduction": True, "elements": 100}})


def test_the_average_arrangement_has_each_zones_rate_and_bands():
    counts = {"tested": 10, "defective": 5, "multiple": 1, "shallow": 4, "middle": 2, "short": 3, "medium": 3}
    zones = [
        {"name": "left", "from_m": -100, "to_m": -0.1, "tested": 10},
        {"name": "right", "from_m": 0, "to_m": 100} | counts,
    ]
    inputs = DefectsInput.model_validate(DEFECTS | {"zones": zones})
    x, top, bottom = np.transpose(coring.average_arrangement(inputs, coring.tallies(inputs), np.arange(-20.0, 20), 10))
    assert (np.unique(x).tolist(), len(x)) == (list(range(0, 20, 2)), 12)
    assert (((top + bottom) / 2 < 2).sum(), set((bottom - top).round(2))) == (8, {1.0})


def test_the_papers_model_is_its_right_half_with_walls_that_take_no_tension():
    model = average_model(PAPER)
    areas = [np.ptp(zone.corners, axis=0).prod() for zone in model.zones]
    assert (model.left, model.right, sum(areas)) == (0, None, pytest.approx(25 * 0.189 * 10, rel=0.002))
    assert {(zone.cohesion, zone.takes_tension) for zone in model.zones} == {(1250, False), (10, False)}
    assert len(average_model(PAPER, anti_slide=True).zones) == len(model.zones) + 2


def test_a_broken_zone_is_never_lost_or_shortened():
    model = wall_model(Walls(PAPER, PAPER.section), [[-1.2, 3.7, 3.75], [1.2, 1, 2]], side="left", anti_slide=False)
    (zone,) = (zone for zone in model.zones if zone.cohesion == 10)
    assert np.mean(zone.corners, axis=0).tolist() == pytest.approx([-1.2, -3.75])
    assert np.ptp(zone.corners, axis=0)[1] == pytest.approx(0.1)


def test_a_geogrid_pulls_out_near_its_end_and_breaks_further_in():
    # Between the cushion and the clay, 3 m from the toe, under a wedge of fill of 3 m².
    by_hand = 2 / 3 * 17.4 * 3 * (tan(35) + tan(4.8))
    grid = PAPER.section.geogrids[0]
    assert pull_out_kn_m(PAPER.section, grid, np.array([-24.25, 27.25])) == pytest.approx([by_hand, 0], rel=1e-3)
    ties = [tie for tie in average_model(PAPER).ties if tie.level == 0]
    assert (ties[0].left, ties[0].strength, len(ties)) == (0, 30, 3)
    assert all(tie.strength <= pull_out_kn_m(PAPER.section, grid, tie.right) and tie.reduced for tie in ties)


@pytest.mark.parametrize(("spacing_m", "moment_knm_m"), [(0.8, 104 / 0.8), (1.8, 104 / 1.8 / 2)])
def test_an_anti_slide_wall_has_its_rows_moment_and_less_if_the_row_is_open(spacing_m, moment_knm_m):
    wall = anti_slide_wall(PAPER.section.anti_slide[0].model_copy(update={"spacing_m": spacing_m}), 30)
    assert 2 * wall.cohesion * np.ptp(wall.corners, axis=0)[0] ** 2 / 4 == pytest.approx(moment_knm_m)


def test_a_small_section_is_reduced_with_progress_and_has_its_pictures(monkeypatch):
    steps = []
    monkeypatch.setattr(wall_reduction, "_arrangements", lambda walls, _: {"average": wall_reduction.average(walls)})
    run = Calculation.run(overlaid(REDUCED, {"section": {"bending_knm": None}}), progress=lambda *s: steps.append(s))
    stability = json.loads(json.dumps(run.result, allow_nan=False))["stability"]
    before, after = (stability["strength_reduction"][when]["cases"] for when in ("before", "after"))
    assert (
        stability["untreated"]["fs"]
        < before["average"]["lower"]
        < before["average"]["upper"]
        < after["average"]["upper"]
    )
    assert (steps[2:] == sorted(steps[2:]), steps[-1]) == (True, (20, 20))
    sheet = docx.Document(io.BytesIO(run.sheet("docx", "zh")))
    assert len(sheet.inline_shapes) == 2 + len(run.shown("zh").mechanisms) == 4
    assert "平均缺陷分布（加固后）" in [cell.text for table in sheet.tables for row in table.rows for cell in row.cells]


def bounded(monkeypatch, *bounds):
    """Makes the engine give these lower and upper bounds in turn, and then the last again."""
    mechanism = Mechanism([], [], [], [], -1, 1, -1, plane=[[-1, 0], [1, 1]])
    result, left = Collapse(1, 0.1, 1, 1, 100, (), mechanism), list(bounds)

    def reduce_strength(*_, **__):
        lower, upper = left.pop(0) if len(left) > 1 else left[0]
        return replace(result, fs=upper, lower=lower, upper=upper)

    monkeypatch.setattr(wall_reduction, "reduce_strength", reduce_strength)


@pytest.mark.parametrize(
    ("bounds", "verdict"),
    [
        ([(1.0, 1.1)], "stands"),
        ([(0.99, 1.5)], "review"),
        ([(None, 3.0)], "review"),
        ([(1.2, 1.3), (0.8, 0.9), (1.2, 1.3)], "review"),
        ([(0.9, 0.99), (1.2, 1.3)], "reinforce"),
    ],
)
def test_it_stands_only_if_every_lower_bound_reaches_the_required_factor(bounds, verdict):
    cases = {
        name: dict(zip(("lower", "upper"), bounds[min(n, len(bounds) - 1)], strict=True))
        for n, name in enumerate(("average", "worst_shear", "worst_bending"))
    }
    assert wall_reduction.verdict(cases, required_fs=1) == verdict


def test_strength_reduction_is_asked_for_and_can_only_lower_the_verdict(monkeypatch):
    plain = calculate(SMALL)["stability"]
    assert (plain["before"]["verdict"], "strength_reduction" in plain) == ("stands", False)
    bounded(monkeypatch, (0.95, 1.2))
    run = Calculation.run(REDUCED)
    shown, stability = run.shown("en"), run.result["stability"]
    assert [stability[when]["verdict"] for when in ("before", "after")] == ["review"] * 2
    assert (shown.status, "stands" in shown.answer.en, "0.95 to 1.2" in shown.answer.en) == ("advisory", False, True)
    for model in ("shear", "bending"):
        case, worst = (
            stability["strength_reduction"]["after"]["cases"][f"worst_{model}"],
            stability["after"][model]["worst"],
        )
        assert case["broken"] == [zone for zone in worst["broken"] if zone[0] * worst["circle"]["x"] >= 0] != []
    bounded(monkeypatch, (2.0, 2.1))
    assert (
        calculate(overlaid(REDUCED, {"section": {"bending_knm": None}}))["stability"]["before"]["verdict"] == "review"
    )


def test_a_geogrid_above_the_crest_is_refused():
    with pytest.raises(Refusal, match="below the embankment's crest"):
        calculate(overlaid(SMALL, {"section": {"geogrids": [{"height_m": 30, "strength_kn_m": 10}]}}))
