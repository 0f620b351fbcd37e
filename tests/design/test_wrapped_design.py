import json
import math

import docx
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import dblquad

from design import wrapped_columns, wrapped_stability
from design.review import review
from design.search import Search
from design.slices import Section, Stratum
from pilebook.cli.app import run
from pilebook_reports.tables.design import answer, bay_status
from pilebook_reports.tables.results import gate_lines
from qc.as_built import as_recorded
from schemas.results.design import Plate
from schemas.settings.site import Site, overlaid
from tests.qc.standards.test_wrapped import SITE, log
from tests.sites import TESTED, Job, assess

FILL = {
    "height_m": 4,
    "crest_m": 20,
    "slope": 1.5,
    "unit_weight_kn_m3": 19,
    "cohesion_kpa": 10,
    "friction_deg": 25,
    "traffic_kpa": 10,
}
CLAY = {"thickness_m": 6, "unit_weight_kn_m3": 17, "cohesion_kpa": 18, "friction_deg": 0, "modulus_mpa": 3}
FIRM = {"thickness_m": 2, "unit_weight_kn_m3": 19, "cohesion_kpa": 40, "friction_deg": 15, "modulus_mpa": 8}
COLUMNS = {"soil_capacity_kpa": 70, "stress_ratio": 4, "beyond_edge_m": 4}
INPUTS = COLUMNS | {"stone_friction_deg": 38, "embankment": FILL, "layers": [CLAY, FIRM]}
SOUND = overlaid(
    SITE,
    {"pile": {"length_m": 6}, "required": {"composite_capacity_kpa": 85, "settlement_mm": 230}, "wrapped": INPUTS},
)
M = (0.4 / (1.05 * 1.2)) ** 2
NAMES = [f"P{n}" for n in range(20)]


def designed(base=SOUND, plates=(), **changes):
    return review(Site.model_validate(overlaid(base, changes)), pd.DataFrame(), (), plates)


def open_findings(found):
    return {finding.rule: finding.status for finding in found.findings if finding.open}


def boussinesq_area(top, bottom):
    """The stress under the centreline, summed over a depth, from Flamant's line load and no closed form."""

    def stress(angle, z):
        x = z * math.tan(angle)
        return 4 / math.pi * math.cos(angle) ** 2 * (19 * min(4, (16 - x) / 1.5) + 10 * (x < 10))

    pieces = ((0, lambda z: math.atan2(10, z)), (lambda z: math.atan2(10, z), lambda z: math.atan2(16, z)))
    return sum(dblquad(stress, top, bottom, *piece, epsabs=1e-3)[0] for piece in pieces)


def test_settlement_agrees_with_a_hand_calculation():
    """4 m piles in 6 m of clay. p0 = 86 kPa is above fsk, so ψs is on the upper row, between 4 MPa (1.3) and 7 (1.0)."""
    areas = [boussinesq_area(*depths) for depths in ((0, 4), (4, 6), (6, 8))]
    within, below = areas[0] / ((1 + M * 3) * 3), areas[1] / 3 + areas[2] / 8
    modulus = sum(areas) / (within + below)
    factor = 1.3 - 0.1 * (modulus - 4)
    found = designed(pile={"length_m": 4}).to_dict()
    assert 4 < modulus < 7
    assert [found[key] for key in ("s1_mm", "s2_mm", "equivalent_modulus_mpa", "settlement_factor", "s_mm")] == (
        pytest.approx([within, below, modulus, factor, factor * (within + below)], rel=2e-4)
    )
    stated = designed(pile={"length_m": 4}, wrapped={"settlement_factor": 1.1}).to_dict()
    assert stated["s_mm"] == pytest.approx(1.1 * (within + below), rel=2e-4)


def fellenius(slip, length_m, cp=0):
    """The ordinary method on 20,000 upright slices of one circle that stays in the clay."""
    edges = np.linspace(slip.left_m, slip.right_m, 20_001)
    x, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    sin = (x - slip.x) / slip.r
    cos = np.sqrt(1 - sin**2)
    base, top = slip.y - slip.r * cos, np.clip((16 - np.abs(x)) / 1.5, 0, 4)
    weight = (19 * (top - np.maximum(base, 0)) + 17 * np.maximum(-base, 0)) * width
    m = M * ((base > -length_m) & (np.abs(x) < 20))
    cohesion = np.where(base > 0, 10, m * cp + (1 - m) * 18)
    tan = np.where(base > 0, math.tan(math.radians(25)), m * math.tan(math.radians(38)))
    return (cohesion * width / cos + weight * cos * tan).sum() / ((weight + 10 * width * (np.abs(x) < 10)) * sin).sum()


@pytest.mark.parametrize(("length_m", "cp"), [(6, 0), (4, 60)])
def test_stability_agrees_with_a_hand_calculation(length_m, cp):
    slips = designed(pile={"length_m": length_m}, wrapped={"column_cohesion_kpa": cp}).designs[0].stability
    assert slips["composite"].fs == pytest.approx(fellenius(slips["composite"], length_m, cp), rel=0.003)
    assert slips["untreated"].fs == pytest.approx(fellenius(slips["untreated"], 0), rel=0.003)
    assert slips["untreated"].fs < slips["composite"].fs


def test_sloping_ground_is_no_safer_than_its_true_shape():
    """The true section has a level crest, 4 m above the ground at the lower shoulder, and layers that follow the slope."""
    rise = math.tan(math.radians(5))
    toe = -10 - 4 / (1 / 1.5 - rise)

    def ground(depth):
        return np.array([(-60, -50 * rise - depth), (60, 70 * rise - depth)])

    outline = np.array([ground(0)[0], (toe, (toe + 10) * rise), (-10, 4), (10, 4), (13, 23 * rise), ground(0)[1]])
    strata = (
        Stratum(outline, 19, 10, math.tan(math.radians(25))),
        Stratum(ground(0), 17, 18, 0),
        Stratum(ground(6), 19, 40, math.tan(math.radians(15))),
    )
    section = Section(strata, -12, loads=((-10, 10, 10),), loads_resist=False)
    true = Search(section, "ordinary", reach=-2, span=(-45, 10)).run()[0].fs
    level, tilted = (designed(wrapped={"ground_slope_deg": deg}).designs[0].stability["untreated"].fs for deg in (0, 5))
    assert 0.8 * true < tilted < true < level


def test_a_sound_design_passes_under_its_own_clauses():
    found = designed()
    clauses = {check.rule.id: (check.rule.clause, check.status) for check in found.designs[0].checks}
    assert found.complies
    assert (clauses["design.settlement"], clauses["design.stability"]) == (("3.0.6, 4.0.11", "pass"), ("3.0.7", "pass"))
    assert {step.clause for step in found.designs[0].steps} == {"3.0.7", "4.0.10", "4.0.11"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"required": {"settlement_mm": 150}}, {"design.settlement": "fail"}),
        ({"required": {"settlement_mm": None}}, {"design.settlement": "missing"}),
        ({"required": {"safety_factor": 1.6}}, {"design.stability": "fail"}),
        ({"wrapped": {"horizontal_coefficient": 0.1}}, {"design.stability": "fail"}),
        ({"wrapped": {"stone_friction_deg": None}}, {"design.stability": "missing"}),
        ({"wrapped": {"layers": None}}, {"design.settlement": "missing", "design.stability": "missing"}),
        ({"wrapped": {"stability_required": True}}, {"design.stability": "missing"}),
        ({"wrapped": {"stability_required": True, "ground_slope_deg": 0}}, {}),
        ({"wrapped": {"layers": [CLAY | {"thickness_m": 0.6}]}}, {"design.layers": "missing"}),
        ({"wrapped": {"layers": [CLAY | {"thickness_m": 5}], "hard_ground_m": 5}}, {}),
        ({"wrapped": {"layers": [CLAY | {"cohesion_kpa": 180}]}}, {"design.unusual": "missing"}),
    ],
)
def test_what_fails_or_lacks_an_input_is_open(changes, expected):
    assert open_findings(designed(**changes)) == expected


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({}, {}),
        ({"required": {"settlement_mm": 200}}, {"design.settlement": "missing"}),
        ({"required": {"safety_factor": 1.3}}, {"design.stability": "missing"}),
        ({"wrapped": {"stability_required": True}}, {"design.stability": "missing"}),
        ({"wrapped": {"ground_slope_deg": 4}}, {"design.stability": "missing"}),
        ({"wrapped": {"soil_capacity_kpa": 700}}, {"design.unusual": "missing"}),
        ({"wrapped": {"soil_capacity_kpa": 700, "checked_values": [700]}}, {}),
        ({"wrapped": {"stress_ratio": 14}}, {"design.unusual": "missing"}),
        ({"required": {"composite_capacity_kpa": 18}}, {"design.unusual": "missing"}),
    ],
)
def test_without_a_section_only_what_is_asked_for_is_missing(asked, expected):
    base = SITE | {"required": SITE["required"] | {"composite_capacity_kpa": 85}, "wrapped": COLUMNS}
    assert open_findings(designed(base, **asked)) == expected


def test_the_answer_tells_what_fails_from_what_was_not_calculated():
    bare = SOUND | {"required": {"composite_capacity_kpa": 85, "cushion_thickness_mm": 300}, "wrapped": COLUMNS}
    assert answer(designed(bare))("zh") == "已复核的项目满足要求。未验算：沉降、安全系数。"
    assert "Not recalculated: pile capacity." in answer(designed(required={"pile_capacity_kn": 90}))("en")
    found = designed(bare, required={"composite_capacity_kpa": 180, "settlement_mm": 200})
    assert answer(found)("en") == "Not met: Composite capacity. Cannot be judged yet: Settlement."
    (lacking,) = [each for each in designed(bare, wrapped={"stress_ratio": None}).findings if each.open]
    assert "without: Stress ratio n." in lacking.note("en")


def test_an_unconfirmed_factor_below_one_earns_no_pass():
    stiff = {"layers": [CLAY | {"modulus_mpa": 9}]}
    found = designed(wrapped=stiff, required={"settlement_mm": 35})
    assert found.to_dict()["s_mm"] < 35 < found.to_dict()["s1_mm"]
    assert open_findings(found) == {"design.settlement": "missing"}
    assert designed(wrapped=stiff | {"settlement_factor": 0.65}, required={"settlement_mm": 35}).complies


def built(settings=SOUND, plan=None, logs=None, **rows):
    """Two bays of ten piles, with changes to the schedule and the log by pile. A log of None is left out."""
    piles = [
        {"pile": name, "chainage": f"K12+{2 * n:03}", "offset_m": 0} | (plan or {}).get(name, {})
        for n, name in enumerate(NAMES)
    ]
    logs = {key: {} for key in NAMES} | (logs or {})
    sound = {"depth_m": 6, "sleeve_length_m": 6.5, "fill_m3": 0.85}
    rig_log = [log(name, **sound | own) for name, own in logs.items() if own is not None]
    found = assess(settings, piles=piles, rig_log=rig_log, **rows)
    return review(found.records.site, as_recorded(found), (), ())


def test_a_bay_built_as_designed_gives_the_design():
    found = built()
    design, bay = found.to_dict(), found.bays[1]
    assert (found.complies, bay_status(bay)) == (True, "pass")
    assert (bay.fspk_kpa, bay.s_mm) == pytest.approx((design["fspk_kpa"], design["s_mm"]))
    assert bay.fs == pytest.approx(design["fs"], rel=0.003)


@pytest.mark.parametrize("worse", [{"depth_m": 3}, {"sleeve_length_m": 3}])
def test_short_piles_or_sacks_fail_their_bay_as_a_short_design_would(worse):
    found, short = built(logs=dict.fromkeys(NAMES[10:], worse)), designed(pile={"length_m": 3}).to_dict()
    (finding,) = [finding for finding in found.findings if finding.open]
    assert (finding.subject, finding.status, finding.clause) == ("K12+020–K12+040", "fail", "3.0.6, 3.0.7, 4.0.10")
    assert (found.weakest.s_mm, found.weakest.fs) == pytest.approx((short["s_mm"], short["fs"]), rel=0.01)


def test_a_bay_that_only_just_misses_is_not_passed_by_a_quick_search():
    found = built(overlaid(SOUND, {"wrapped": {"least_safety_factor": 1.15}}), logs={n: {"depth_m": 3} for n in NAMES})
    assert [bay.missed for bay in found.bays] == [("fs",)] * 2


@pytest.mark.parametrize(
    ("changes", "share"),
    [
        ({"logs": {"P15": None}}, 0.9),
        ({"plan": {name: {"status": "cancelled"} for name in NAMES[15:]}, "logs": dict.fromkeys(NAMES[15:])}, 0.5),
        ({"plan": {name: {"status": "cancelled"} for name in NAMES[10:]}, "logs": dict.fromkeys(NAMES[10:])}, 0),
        ({"inspections": [{"pile": "P15", "date": TESTED, "sleeve_ok": False}]}, 0),
    ],
)
def test_missing_piles_and_torn_sacks_lower_the_replacement_ratio(changes, share):
    first, second = built(**changes).bays
    assert second.fspk_kpa == pytest.approx(70 * (1 + 3 * share * M))
    assert second.s_mm > first.s_mm and second.fs < first.fs


def test_one_short_pile_among_many_still_counts():
    (bay,) = built(overlaid(SOUND, {"wrapped": {"bay_m": 100}}), logs={"P3": {"depth_m": 3}}).bays
    assert (bay.inputs["length_m"].value, bay.m) == (6, pytest.approx(M * 19.5 / 20))


def test_piles_with_no_place_or_no_length_do_not_pass():
    unplaced = built(plan={name: {"chainage": None} for name in NAMES[10:]})
    assert open_findings(unplaced) == {"design.as_built": "missing"}
    assert [(bay.unplaced, bay_status(bay)) for bay in unplaced.bays] == [(10, "doubt"), (0, "pass")]
    assert open_findings(built(logs={key: {"depth_m": None} for key in NAMES[10:]})) == {"design.as_built": "missing"}


def test_no_bay_passes_while_its_stability_is_missing():
    found = built(overlaid(SOUND, {"wrapped": {"stone_friction_deg": None}}))
    assert [(bay.fs, bay_status(bay)) for bay in found.bays] == [(None, "doubt")] * 2


def test_a_zone_alone_may_have_the_section():
    zoned = SOUND | {"wrapped": COLUMNS, "zones": [{"id": "Z", "wrapped": INPUTS}]}
    found = built(zoned, plan={name: {"zone": "Z"} for name in NAMES[10:]})
    assert [(bay.zone, bay_status(bay)) for bay in found.bays] == [(None, "doubt"), ("Z", "pass")]
    assert built(SITE | {"wrapped": COLUMNS}).bays == ()


def test_a_plate_implies_the_modulus_that_would_give_its_forecast():
    stated = {"settlement_factor": 1, "embankment": {"traffic_kpa": 0}}
    design_mm = designed(wrapped=stated).to_dict()["s_mm"]
    (plate,) = designed(plates=[Plate("S1", "K12+010", 4, 100, 2 * design_mm)], wrapped=stated).plates
    assert (plate.predicted_mm, plate.implied_modulus_mpa) == pytest.approx((design_mm, 8 / (6 / 3 + 2 / 8) / 2))


def test_the_section_has_the_columns_only_down_to_their_tips():
    site = Site.model_validate(overlaid(SOUND, {"pile": {"length_m": 4}}))
    section = wrapped_stability.section_for(site.wrapped, wrapped_columns.as_designed(site))
    assert ([stratum.share for stratum in section.strata], section.treated) == ([0, pytest.approx(M), 0, 0], (-20, 20))


def test_the_calculation_sheet_has_the_inputs(tmp_path):
    Job(tmp_path / "project", overlaid(SOUND, {"wrapped": {"stress_ratio": 12, "checked_values": [12]}}))
    assert run(["-p", str(tmp_path / "project"), "--lang", "zh", "design", "--out", str(tmp_path / "sheet.docx")]) == 0
    rows = [
        [cell.text for cell in row.cells]
        for table in docx.Document(tmp_path / "sheet.docx").tables
        for row in table.rows
    ]
    for row in (["路堤高度（m）", "4"], ["2", "2", "19", "40", "15", "8"], ["已核对的异常数值", "12"]):
        assert row in rows
    assert "筋箍" not in str(rows)


def test_a_stored_site_gives_its_bays_by_command_and_its_own_clauses(tmp_path, capsys):
    job = Job(tmp_path / "project", SOUND)
    job.put({"pile": "P1", "chainage": "K12+010"}, kind="piles")
    job.put(log("P1", depth_m=3))
    assert run(["-p", str(tmp_path / "project"), "design", "--json"]) == 1
    (found,) = json.loads(capsys.readouterr().out)["sites"]
    assert (found["required_fs"], found["governing"], found["weakest_bay"]) == (1.2, "composite", "K12+000–K12+020")
    assert found["bays"][0]["fs"] < 1.2 < found["fs"]
    lines = gate_lines(job.project.accept()[0], job.project.handover(), "en")
    assert [line[line.index("(") + 1 : line.index(")")] for line in lines] == ["6.0.1", "6.0.1–6.0.5", "3.0.8"]
