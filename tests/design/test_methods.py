import copy
import io
import json
import math
import re
from dataclasses import replace
from pathlib import Path

import docx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from design import coring, sections
from design.rigid_loads import arching_share, zone_of
from design.rigid_piles import _added_stresses, _without_piles
from design.search import circle_through
from design.slices import factors
from design.walls import Walls, pool_for
from pilebook import Refusal, Upload, calculate, calculation_sheet
from pilebook.cli.app import run
from pilebook.demo.synthetic import DESIGN
from pilebook.examples import DEFECTS, EXAMPLES, RIGID, SHEAR
from schemas.settings.methods import DefectsInput, RigidInput
from schemas.settings.site import overlaid
from scripts.docs import papers
from tests.sites import Job, finished, probe, site

ROOT = Path(__file__).parents[2]
COUNTED = {key: DEFECTS[key] for key in DEFECTS if key != "section"}
# A gentler bank than the paper's, so that its own slope is sound.
LOWER = overlaid(DEFECTS, {"section": {"samples": 60, "embankment": {"height_m": 4, "cohesion_kpa": 30}}})


def test_shear_strengths_by_hand():
    found = calculate(
        {key: SHEAR[key] for key in SHEAR if key != "section"}
        | {"soil_friction_deg": 4, "soil_cohesion_kpa": 10, "column_cohesion_kpa": 60}
    )
    assert found["priebe"]["improvement_factor"] == pytest.approx(2.18, abs=0.005)
    assert [
        (round(found[name]["friction_deg"], 2), round(found[name]["cohesion_kpa"], 2))
        for name in ("standard", "jtj246", "priebe")
    ] == [(12.61, 20), (18.07, 8), (25.93, 8)]


def test_each_strength_gives_the_factor_of_a_soil_that_has_it():
    """With columns everywhere, the treated layer is just another soil."""
    given = overlaid(SHEAR, {"section": {"treated_beyond_toe_m": 50, "layers": SHEAR["section"]["layers"][:1]}})
    found = calculate(given)
    for name in ("jtj246", "priebe_by_load"):
        soil = given["section"]["layers"][0] | {key: found[name][key] for key in ("friction_deg", "cohesion_kpa")}
        assert calculate(overlaid(given, {"section": {"layers": [soil]}}))["soil"]["fs"] == pytest.approx(
            found[name]["fs"], rel=0.003
        )


def test_a_sites_own_section_gives_its_designs_factor(tmp_path, capsys):
    job = Job(tmp_path, site(design=DESIGN))
    (tmp_path / "in.toml").write_text('method = "shear_strength"\nstress_ratio = 3')
    assert run(["-p", str(tmp_path), "calc", str(tmp_path / "in.toml"), "--site", "A", "--json"]) == 0
    found, design = json.loads(capsys.readouterr().out), job.project.design()[0].designs[0]
    assert [found[name]["fs"] for name in ("soil", "standard")] == pytest.approx(
        [design.stability[case].fs for case in ("untreated", "composite")], rel=0.002
    )


@pytest.mark.parametrize("number", range(1, 10))
def test_the_schemes_of_the_rigid_pile_paper(number):
    found, (_, _, _, quk, printed, *_) = papers.scheme(number), papers.SCHEMES[number]
    assert (found["quk_kn"], found["trials"][-1]["ff"]) == pytest.approx((quk, 1), abs=0.1, rel=0)
    assert abs(found["trials"][-1]["ff"] - 1) < 0.005
    assert found["methods"]["whole_width"]["fs"] == pytest.approx(printed, rel=0.03)
    assert found["fs"] == pytest.approx(printed if number > 3 else 1.21, rel=0.03)
    assert found["meets"] == (printed >= 1.2)


def test_the_page_of_comparisons_is_current():
    """Its last digits may differ from one processor to another."""
    number = r"[+-]?\d+\.\d+%?"
    stored, fresh = papers.PAGE.read_text(encoding="utf-8"), papers.page()
    assert re.sub(number, "", stored) == re.sub(number, "", fresh), "run python -m scripts.docs.papers"
    for old, new in zip(re.findall(number, stored), re.findall(number, fresh), strict=True):
        assert float(old.rstrip("%")) == pytest.approx(
            float(new.rstrip("%")), rel=0.1 if len(old) == 3 else 0.015, abs=1 if "%" in old else 0.011
        )


@given(
    st.floats(0.05, 0.95), st.floats(0.5, 6), st.floats(0, 30), st.floats(0, 60) | st.just(math.degrees(math.asin(0.2)))
)
def test_a_cap_takes_at_least_what_stands_on_it_and_never_more_than_all(ratio, spacing, height, friction):
    assert ratio**2 - 1e-9 <= arching_share(ratio * spacing, spacing, height, friction) <= 1


@given(st.floats(3, 28), st.floats(0.5, 2.5), st.floats(0.3, 3), st.floats(0, 2000), st.booleans())
def test_a_pile_only_moves_load_down(length, cap, factor, tension, bell):
    """Below its tip nothing is changed on either side of the centre, but for the soil that it displaced."""
    belled = {"bell_diameter_m": 1.2, "bell_length_m": 0.5} if bell else {}
    inputs = RigidInput.model_validate(
        overlaid(RIGID, {"pile": {"length_m": length, "cap_m": cap, "tension_kn": tension, **belled}})
    )
    zone = zone_of(inputs, *inputs.treated[0])
    _, inner, outer = _added_stresses(inputs, _without_piles(inputs, [zone], factor), zone, factor)
    assert inner[-1] == pytest.approx(outer[-1], abs=1e-6)
    assert -zone.replacement * 20 * (length + 3) < inner[-1] < 0


def test_piles_that_hold_the_rising_soil_down_help():
    close = overlaid(RIGID, {"pile": {"spacing_m": 1.2, "cap_m": 0, "tension_kn": 300}})
    found = calculate(close)
    assert (found["zones"][0]["held_down_kn"], found["fs"] > 1.01 * papers.scheme(3)["fs"]) == (150, True)


def test_a_partly_treated_section_fails_on_its_bare_side():
    found = calculate(
        RIGID
        | {
            "zones": [
                {"from_m": -26.5, "to_m": -13, "pile": RIGID["pile"] | {"length_m": 22}},
                {"from_m": -13, "to_m": 0},
            ]
        }
    )
    assert (
        found["methods"]["modified_weight"]["circle"]["x"] > 0,
        found["meets"],
        found["methods"]["reduced_load"],
    ) == (True, False, None)
    assert found["fs"] < 0.55
    assert found["zones"][0]["quk_kn"] < found["zones"][1]["quk_kn"]


@given(st.integers(1, 500), st.floats(0, 1))
def test_the_interval_is_the_exact_one(tested, share):
    low, high = coring.exact_interval(bad := round(share * tested), tested)
    assert (
        binom.sf(bad - 1, tested, low) if bad else 0.025,
        binom.cdf(bad, tested, high) if bad < tested else 0.025,
    ) == pytest.approx((0.025, 0.025))


def test_cores_are_counted_as_the_papers_table_does():
    found = calculate(COUNTED, cores=ROOT / "examples/cores.csv")
    keys = (
        "tested",
        "defective",
        "multiple",
        "shallow",
        "middle",
        "deep",
        "short",
        "medium",
        "long",
        "snapped",
        "snapped_depth_m",
    )
    assert [found["total"][key] for key in keys] == [10, 5, 2, 3, 3, 1, 5, 1, 1, 1, 2.7]
    assert (found["zones"][0]["rate"], found["zones"][0]["high"]) == (None, 1)


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        ("pile,zone,remark\nC1,2,broken at 3 m", "needs the columns"),
        ("pile,zone,depth_m,length_m\nC1,2,,0.5", "no depth"),
        ("pile,zone,depth_m,length_m\nC1,2,3,", "no length"),
        ("pile,zone,depth_m,length_m\nC1,2,2~3,1", "C2"),
        ("pile,zone,depth_m,length_m\nC1,9,,", "in no zone"),
        ("pile,zone,depth_m,length_m\nC1,2,1,1\nC1,3,4,1", "or in two"),
    ],
)
def test_a_sheet_that_could_hide_a_defect_is_refused(rows, says):
    with pytest.raises(Refusal, match=says):
        calculate(COUNTED, cores=Upload("cores.csv", rows.encode()))


def test_a_sites_failed_probes_give_the_same_table(job):
    rows = finished()
    rows["piles"] = [pile | {"offset_m": 2 * n - 9} for n, pile in enumerate(rows["piles"])]
    rows["dpt"] += probe("P10", blows={1.0: 2, 1.1: 3, 4.0: 1}) + probe("P10", "2026-08-01") + probe("P9", to=2)
    job.put_all(rows)
    found = calculate(job.project.calculation_inputs("defects"))
    assert [
        found["total"][key] for key in ("tested", "defective", "multiple", "shallow", "middle", "mean_length_m")
    ] == pytest.approx([4, 1, 1, 1, 1, 0.15])
    assert ([zone["defective"] for zone in found["zones"]], found["stability"]) == ([0] * 6 + [1], None)


def test_arrangements_follow_the_zones_rates_and_the_cores_depths():
    cores = [{"pile": f"L{n}", "offset_m": -5} for n in range(200)] + [
        {"pile": f"R{n}", "offset_m": 5, "depth_m": 4, "length_m": 1} for n in range(200)
    ]
    inputs = DefectsInput.model_validate(
        DEFECTS
        | {"zones": [{"name": "L", "from_m": -40, "to_m": 0}, {"name": "R", "from_m": 0.1, "to_m": 20}], "cores": cores}
    )
    walls = Walls(inputs, inputs.section)
    broken = coring.arrangements(inputs, coring.tallies(inputs), walls.x, walls.depths, np.random.default_rng(0), 200)
    shares = [broken[where].any(axis=1).mean() for where in (walls.x < 0, (walls.x > 0) & (walls.x < 20), walls.x > 20)]
    assert shares == pytest.approx([0, 1, 0.5], abs=0.05)
    assert walls.depths[broken.any(axis=(0, 2))][[0, -1]] == pytest.approx([3.5, 5.5], abs=0.06)


@pytest.mark.parametrize("bending", [False, True])
def test_the_pool_finds_what_a_search_of_each_arrangement_finds(bending):
    inputs = DefectsInput.model_validate(DEFECTS)
    walls = Walls(inputs, inputs.section, bending=bending)
    pilot, unseen = (
        coring.arrangements(inputs, coring.tallies(inputs), walls.x, walls.depths, np.random.default_rng(n), n)
        for n in (100, 6)
    )
    searched = [sections.critical_slip(walls.section_with(unseen[:, :, [n]])).fs for n in range(6)]
    assert np.mean(pool_for(walls, pilot).least(walls.states(unseen))[0][0] / searched) == pytest.approx(1, abs=0.04)


def test_sound_walls_add_what_smeared_piles_would():
    """On a deep circle, which cuts some twenty of them."""
    inputs = DefectsInput.model_validate(overlaid(DEFECTS, {"section": {"treated_beyond_toe_m": 30}}))
    walls, share = Walls(inputs, inputs.section), 0.15745
    smeared = sections.treated(
        walls.soil,
        10,
        lambda stratum, _: replace(stratum, share=share, column_cohesion=1250, column_tan_friction=sections.tan(37)),
    )
    circle, sound = circle_through(walls.soil, -22, 14, 21), np.zeros((len(walls.x), len(walls.depths), 1), dtype=bool)
    assert factors(walls.section_with(sound), circle, "ordinary") == pytest.approx(
        factors(smeared, circle, "ordinary"), rel=0.04
    )


def test_the_spread_is_seeded_and_anti_slide_piles_help_by_their_bending():
    steps, found = [], calculate(LOWER)["stability"]
    assert calculate(LOWER, progress=lambda *step: steps.append(step))["stability"] == found
    assert steps == [(0, 60), (60, 60)]
    stronger = copy.deepcopy(LOWER)
    for row in stronger["section"]["anti_slide"]:
        row["bending_knm"] = 1000
    before, after = (found[when]["bending"] for when in ("before", "after"))
    assert before["least"] < before["mean"] < before["sound_fs"] < found["before"]["shear"]["mean"]
    assert before["mean"] < after["mean"] <= calculate(stronger)["stability"]["after"]["bending"]["mean"]


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"required_fs": 1}, "stands"),
        ({"required_fs": 1, "bending_knm": None}, "review"),
        ({"required_fs": 1.6}, "review"),
        ({"required_fs": 1.6, "pile": {"cohesion_kpa": 12}}, "reinforce"),
    ],
)
def test_a_low_rate_or_walls_that_only_shear_never_clear_the_ground(changes, verdict):
    found = calculate(overlaid(LOWER, {"zones": [{"name": "all", "tested": 50, "defective": 5}], "section": changes}))[
        "stability"
    ]
    assert (found["before"]["verdict"], found["criterion"]["reinforce"]) == (verdict, False)


@pytest.mark.parametrize(
    ("given", "says"),
    [
        (overlaid(RIGID, {"pile": {"length_m": 40}}), "within the layers"),
        (overlaid(RIGID, {"pile": {"cap_m": 3}}), "narrower"),
        (RIGID | {"zones": [{"from_m": -20, "to_m": 5}, {"from_m": 0, "to_m": 20}]}, "overlap"),
        (COUNTED | {"zones": []}, "no pile was cored"),
        (COUNTED | {"zones": [{"name": "1", "tested": 3, "defective": 4}]}, "cannot exceed"),
        (SHEAR | {"section": None}, "or a section"),
    ],
)
def test_impossible_inputs_are_refused(given, says):
    with pytest.raises(Refusal, match=says):
        calculate(given)


@pytest.mark.parametrize("name", [*EXAMPLES, "slope", "strength_reduction", "transfer"])
def test_each_example_has_a_calculation_sheet(name):
    sheet = docx.Document(io.BytesIO(calculation_sheet(ROOT / f"examples/{name}.toml", format="docx")))
    cells = [cell.text for table in sheet.tables for row in table.rows for cell in row.cells]
    assert ("黏聚力（kPa）" in cells, len(sheet.inline_shapes)) == (True, {"defects": 2, "transfer": 0}.get(name, 1))
    assert [text for text in cells if re.fullmatch(r"[a-z]+_[a-z_]+", text)] == []
