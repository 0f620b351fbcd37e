import math

import pytest

from tests.qc.builders import blocking, counts, gates, load_test
from tests.sites import STONE, TESTED, Job, assess, batch, probe, remedy

SITE = {
    "id": "A",
    "standard": "wrapped",
    "soil_class": "clay",
    "chainage": ["K12+000", "K12+100"],
    "pile": {"diameter_mm": 400, "length_m": 4, "pattern": "triangular", "spacing_m": 1.2},
    "required": {"composite_capacity_kpa": 180, "cushion_thickness_mm": 300},
}


def log(pile="P1", **changes):
    return {
        "pile": pile,
        "start": "2026-05-25",
        "depth_m": 4,
        "fill_m3": 0.55,
        "sleeve_length_m": 4.5,
        "bottom_dwell_s": 15,
    } | changes


def finished(compaction=0.94):
    names = [f"P{n}" for n in range(5)]
    return {
        "piles": [{"pile": name} for name in names],
        "rig_log": [log(name) for name in names],
        "load_tests": [{"pile": name, "date": TESTED, "type": "composite", "capacity_kpa": 180} for name in names[:3]],
        "cushion": [
            {
                "chainage": f"K12+0{n}0",
                "date": "2026-05-28",
                "thickness_mm": 300,
                "as_designed": True,
                "compaction": compaction if n else 95,
            }
            for n in range(3)
        ],
    }


def test_it_is_accepted_on_load_tests_after_seven_days_with_no_probe():
    found = assess(SITE, dpt=probe("P1", blows={1.0: 1}), **finished())
    assert (found.findings, found.acceptance.verdict) == ([], "accepted")
    assert [item.item for item in found.items] == ["composite_capacity", "cushion"]


def test_compaction_and_any_measurement_must_pass():
    assert [assess(SITE, **finished(value)).acceptance.verdict for value in (0.93, 93, None)] == [
        "rejected",
        "rejected",
        "incomplete",
    ]
    assert (
        assess(SITE, inspections=[{"pile": "P1", "date": TESTED, "position_mm": 101}], **finished()).acceptance.verdict
        == "rejected"
    )


@pytest.mark.parametrize(
    ("rows", "clause", "status"),
    [
        ({"rig_log": [log(sleeve_length_m=4.4)]}, "4.0.8", "fail"),
        ({"rig_log": [log(bottom_dwell_s=14)]}, "5.0.5", "fail"),
        ({"rig_log": [log(setting_out_mm=11)]}, "5.0.1", "fail"),
        ({"rig_log": [log(fill_m3=None)]}, "5.0.9", "missing"),
        ({"materials": [batch(STONE, mud_pct=5.1)]}, "4.0.6", "fail"),
        (
            {"sleeves": [{"batch": "F", "date": TESTED, "overlap_mm": 49, "length_m": 4.5, "seam_ok": True}]},
            "4.0.8",
            "fail",
        ),
        (
            {
                "materials": [
                    batch(
                        {"batch": "F", "material": "geotextile", "supplier": "M", "certificate": "C"},
                        mass_g_m2=250,
                        strength_along_kn_m=60,
                        strength_across_kn_m=50,
                    )
                ]
            },
            "4.0.7",
            "advisory",
        ),
    ],
)
def test_findings_cite_its_own_clauses(rows, clause, status):
    assert [(f.clause, f.status) for f in assess(SITE, **{"rig_log": [log()]} | rows).findings] == [(clause, status)]


def test_its_design(tmp_path):
    project = Job(tmp_path, SITE).project
    assert {f.rule for f in project.design()[0].findings if f.status == "missing"} == {
        "design.composite_capacity",
        "design.beyond_toe",
    }
    given, gain = (
        {"soil_capacity_kpa": 70, "stress_ratio": 7.8, "beyond_edge_m": 4, "soil_modulus_mpa": 4},
        1 + 6.8 * (0.4 / 1.26) ** 2,
    )
    for saline, factor in ((False, 1), (True, 1.15)):
        review = project.try_design({"wrapped": given | {"saline": saline}, "pile": {"pattern": "triangular"}})
        assert (review.to_dict()["fspk_kpa"], review.to_dict()["esp_mpa"]) == pytest.approx(
            (factor * gain * 70, gain * 4)
        )
        assert ("design.beyond_toe" in {f.rule for f in review.findings}) is saline
    assert "design.pattern" in {
        f.rule for f in project.try_design({"pile": {"pattern": "square"}}).findings if f.status == "fail"
    }


SACK = {"batch": "F", "date": TESTED, "overlap_mm": 50, "length_m": 4.5, "seam_ok": True}
VOLUME = math.pi * 0.2**2 * 4


@pytest.mark.parametrize(
    ("kind", "row", "column", "on_limit", "beyond"),
    [
        ("rig_log", log(), "fill_m3", VOLUME, 0.999 * VOLUME),
        ("rig_log", log(), "sleeve_length_m", 4.5, 4.49),
        ("rig_log", log(), "position_mm", 100, 100.1),
        ("rig_log", log(), "setting_out_mm", 10, 10.1),
        ("materials", batch(STONE), "mud_pct", 5, 5.1),
        ("materials", batch(STONE, mud_pct=9), "material", "cushion", "stone"),
        ("sleeves", SACK, "overlap_mm", 50, 49.9),
        ("sleeves", SACK, "length_m", 4.5, 4.49),
        ("sleeves", SACK, "surface_ok", True, False),
    ],
)
def test_a_value_on_the_limit_passes_and_one_beyond_fails(kind, row, column, on_limit, beyond):
    def statuses(value):
        return [f.status for f in assess(SITE, **{"rig_log": [log()], kind: [row | {column: value}]}).findings]

    assert (statuses(on_limit), statuses(beyond)) == ([], ["fail"])


def test_a_trials_range_governs_the_fill():
    assert blocking(assess(SITE | {"process": {"filling_coefficient": [1.2, 1.4]}}, rig_log=[log()]))


def test_a_sack_is_for_the_nearest_pile():
    schedule = [{"pile": "P1"}, {"pile": "P2", "length_m": 4.6}]
    assert not blocking(assess(SITE, piles=schedule, rig_log=[log()], sleeves=[SACK]))
    assert blocking(assess(SITE, piles=schedule, rig_log=[log()], sleeves=[SACK | {"length_m": 5}]))


@pytest.mark.parametrize(("errors", "status"), [([100], "pass"), ([100.1], "fail"), ([0] * 4 + [101], "fail")])
def test_what_it_does_not_ask_for_needs_no_sample_and_allows_no_failure(errors, status):
    rows = finished()
    rows["piles"][-1]["zone"] = "south"
    measured = [{"pile": f"P{n}", "date": TESTED, "position_mm": mm, "party": "自检"} for n, mm in enumerate(errors)]
    found = assess(SITE, inspections=measured, **rows)
    assert (counts(found, "position")[0], found.acceptance.item("position").required) == (status, 0)


def test_a_conceded_point_does_not_count_against_a_share():
    measured = [{"pile": f"P{n}", "date": TESTED, "position_mm": 101, "party": "自检"} for n in range(5)]
    conceded = [remedy(f"P{n}", "position", TESTED, concession=True) for n in range(5)]
    assert counts(assess(SITE, inspections=measured, remedies=conceded, **finished()), "position") == ("pass", 5, 0)


@pytest.mark.parametrize(("thickness", "verdict"), [(300, "accepted"), (299.9, "rejected")])
def test_the_cushion_is_at_least_300_mm_whatever_the_design(thickness, verdict):
    rows = finished()
    rows["cushion"][0]["thickness_mm"] = thickness
    thinner = SITE | {"required": SITE["required"] | {"cushion_thickness_mm": 200}}
    assert gates(assess(thinner, **rows)) == ("accepted", verdict)


def test_load_tests_are_made_on_the_cushion_seven_days_after_the_pile():
    rows = finished()
    rows["load_tests"][0] = load_test("P0", "2026-05-31", None, type="composite", capacity_kpa=180)
    assert gates(assess(SITE, **rows)) == ("accepted", "incomplete")


@pytest.mark.parametrize(("count", "passed"), [(2, False), (3, True)])
def test_its_trial_is_three_piles_in_any_pattern(count, passed):
    rows = finished()
    rows["piles"] = [{"pile": f"P{n}", "status": "trial"} for n in range(count)]
    assert assess(SITE, **rows).trial.passed is passed


def test_large_stone_is_only_an_advisory():
    assert [f.status for f in assess(SITE, rig_log=[log()], materials=[batch(STONE, max_size_mm=51)]).findings] == [
        "advisory"
    ]
