"""Slips of a decimal point or a unit must not turn a failure into a pass."""

import pytest

from design.doubts import input_checks
from pilebook import Refusal
from pilebook.calculations import Calculation
from pilebook.cli.app import run
from pilebook.demo.synthetic import DESIGN, SOFT_CLAY
from pilebook.examples import EXAMPLES
from pilebook_reports.tables import design as tables
from schemas.settings.parsing import check_settings
from schemas.settings.site import overlaid
from tests.design.test_as_built import SETTINGS, build
from tests.sites import Job, site

ESTIMATES = {"σB": 100, "σC": 92, "σH": 120, "σB2": 173}
THIN = SOFT_CLAY | {"thickness_m": 0.55}
STIFF = SOFT_CLAY | {"thickness_m": 8, "cohesion_kpa": 60, "modulus_mpa": 10}


def doubts(**changes):
    chosen = check_settings({"name": "Test", "sites": [overlaid(site(design=DESIGN), changes)]}).site()
    return [check for check in input_checks(chosen, chosen.design, ESTIMATES) if check.status != "pass"]


def layer(**values):
    return {"layers": [SOFT_CLAY | values]}


@pytest.mark.parametrize(
    ("design", "statuses"),
    [
        ({}, []),
        (layer(thickness_m=0.55), ["missing"]),
        (layer(thickness_m=5.4), ["missing"]),
        (layer(thickness_m=5) | {"hard_ground_m": 5}, []),
        (layer(thickness_m=0.5) | {"hard_ground_m": 5}, ["missing"]),
        (layer(thickness_m=5.2) | {"hard_ground_m": 5}, ["missing"]),
        (layer(thickness_m=0.55) | {"hard_ground_m": 0.55}, ["advisory"]),
        ({"hard_ground_m": 12}, ["missing"]),
        ({"layers": [THIN, STIFF]}, ["missing"]),
        ({"layers": [SOFT_CLAY, THIN]}, ["missing"]),
        ({"layers": [THIN, STIFF], "hard_ground_m": 6}, ["missing"]),
        ({"layers": [THIN, STIFF], "hard_ground_m": 8.55}, []),
        ({"layers": [THIN, STIFF], "checked_values": [0.55]}, []),
        ({"layers": [STIFF | {"thickness_m": 0.55}, SOFT_CLAY]}, []),
        ({"layers": [SOFT_CLAY, SOFT_CLAY | {"cohesion_kpa": 200, "modulus_mpa": 30, "side_friction_kpa": 80}]}, []),
    ],
)
def test_the_layers_must_reach_the_tip_or_hard_ground(design, statuses):
    assert [check.status for check in doubts(design=design)] == statuses


@pytest.mark.parametrize(
    ("changes", "value"),
    [
        ({"design": layer(cohesion_kpa=200)}, 200),
        ({"design": layer(modulus_mpa=40)}, 40),
        ({"design": layer(side_friction_kpa=100)}, 100),
        ({"design": layer(vane_strength_kpa=90)}, 90),
        ({"design": {"embankment": {"height_m": 0.6}}}, 0.6),
        ({"design": {"embankment": {"unit_weight_kn_m3": 2}}}, 2),
        ({"design": {"sleeve_strength_kn_m": 400}}, 400),
        ({"design": {"sleeve_strain": 0.005}}, 0.005),
        ({"design": {"confinement_kpa": 900}}, 900),
        ({"design": {"soil_capacity_kpa": 650}}, 650),
        ({"required": {"settlement_mm": 3000}}, 3000),
        ({"required": {"composite_capacity_kpa": 13}}, 13),
    ],
)
def test_a_flattering_value_is_doubted_until_that_very_value_is_confirmed(changes, value):
    assert [(check.status, check.value) for check in doubts(**changes)] == [("missing", value)]
    assert doubts(**overlaid(changes, {"design": {"checked_values": [7]}}))
    assert not doubts(**overlaid(changes, {"design": {"checked_values": f"7、{value}"}}))


def test_checked_values_are_numbers():
    with pytest.raises(Refusal, match="only the numbers"):
        doubts(design={"checked_values": "yes"})


def test_thin_layers_in_a_zone_reach_the_verdict(tmp_path, capsys):
    job = Job(tmp_path / "project", SETTINGS | {"zones": [{"id": "south", "design": layer(thickness_m=0.55)}]})
    review = job.project.design()[0]
    assert [(each.subject, each.rule) for each in review.doubts] == [("south", "design.layers")]
    assert "south：土层总厚度只有 0.55 m" in tables.answer(review)("zh")
    assert [row[3] for row in tables.summary_table(review, "en").rows].count("Passes") == 4
    assert run(["-p", str(job.folder), "design"]) == 1
    assert "in doubt" in capsys.readouterr().out
    run(["-p", str(job.folder), "accept"])
    assert "south: The layers end at 0.55 m" in " ".join(capsys.readouterr().out.split())


def test_piles_built_well_below_the_layers_are_a_doubt_with_an_answer(tmp_path):
    job = Job(tmp_path / "project", SETTINGS)
    review = build(job, depth_m=7)
    assert [each.subject for each in review.doubts] == ["K12+020–K12+040"]
    assert [tables.bay_status(bay) for bay in review.bays] == ["pass", "doubt"]
    job.project.configure({"name": "Test", "sites": [overlaid(SETTINGS, {"design": {"hard_ground_m": 5.5}})]})
    assert job.project.design()[0].complies


def test_what_was_confirmed_is_kept_for_the_sheet(tmp_path):
    job = Job(tmp_path, overlaid(SETTINGS, {"design": layer(cohesion_kpa=200) | {"checked_values": [200]}}))
    (note,) = job.project.design()[0].designs[0].confirmations
    assert note("zh") == "第 1 层土的“黏聚力”为 200，数值异常，已核对。"


def test_a_calculation_on_layers_above_the_tips_is_no_pass():
    inputs = overlaid(EXAMPLES["shear_strength"][0], {"section": {"required_fs": 1}})
    thin = overlaid(inputs, {"section": {"layers": [inputs["section"]["layers"][0] | {"thickness_m": 0.8}]}})
    doubted = Calculation.run(thin)
    assert doubted.result["standard"]["fs"] > 1
    assert (doubted.result["standard"]["meets"], doubted.shown("en").status) == (False, "fail")
    assert "end at 0.8 m" in doubted.result["doubt"]
    assert Calculation.run(overlaid(thin, {"section": {"hard_ground_m": 0.8}})).shown("en").status == "pass"
