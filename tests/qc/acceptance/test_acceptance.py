import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qc.field_tests.planning import still_to_test
from qc.field_tests.probes import rod_factor
from tests.sites import assess, finished, inspection, log, probe, remedy, site


def verdict(tables, settings=None, **more):
    return assess(settings, **tables, **more).acceptance


def with_probe(rows):
    tables = finished()
    return tables | {"dpt": [row for row in tables["dpt"] if row["pile"] != "P1"] + rows}


def counts(item):
    return item.status, item.tested, item.passed


def test_a_finished_site_is_accepted():
    result = verdict(finished())
    assert (result.verdict, result.piles_verdict, result.piles, result.reasons) == ("accepted", "accepted", 10, ())


@pytest.mark.parametrize("kind", list(finished()))
def test_no_kind_of_record_can_be_missing(kind):
    result = verdict(finished() | {kind: []})
    assert result.verdict == "incomplete"
    assert result.piles_verdict == ("accepted" if kind == "cushion" else "incomplete")
    assert result.reasons


def test_an_empty_site_passes_nothing():
    assert {item.status for item in verdict({}).items} == {"incomplete"}


@settings(max_examples=25)
@given(st.sampled_from(list(finished())), st.integers(0, 999))
def test_a_site_with_just_enough_is_not_accepted_with_one_row_less(kind, place):
    tables = finished()
    rows = [row for row in tables[kind] if row.get("depth_m", 0) < 5 or kind != "dpt"]
    tables[kind].remove(rows[place % len(rows)])
    # A logged pile that the schedule lacks is still a pile, and only an advisory.
    assert verdict(tables).verdict == ("accepted" if kind == "piles" else "incomplete")


@pytest.mark.parametrize(
    ("piles", "expected"),
    [(2, (2, 2, 2)), (250, (5, 3, 3)), (251, (6, 3, 3)), (700, (14, 7, 4)), (14000, (280, 140, 70))],
)
def test_required_counts(piles, expected):
    schedule = [{"pile": f"P{n}"} for n in range(piles)] + [{"pile": "gone", "status": "cancelled"}]
    result = verdict({"piles": schedule})
    assert tuple(result.item(name).required for name in ("position", "density", "sleeve")) == expected


def test_a_project_may_ask_for_more_and_the_cushion_goes_by_length():
    result = verdict(finished(), site(sampling={"density_pct": 70}, chainage=["K12+000", "K12+401"]))
    assert (result.item("density").required, result.item("cushion").required) == (7, 5)


@pytest.mark.parametrize(
    ("errors", "expected"),
    [
        ([100] * 5, ("pass", 5, 5)),
        ([150, 0, 0, 0, 0], ("pass", 5, 4)),
        ([150.1, 0, 0, 0, 0], ("fail", 5, 4)),
        ([101, 101, 0, 0, 0], ("fail", 5, 3)),
        ([101, 101, 0, 0], ("incomplete", 4, 2)),
        ([151], ("fail", 1, 0)),
    ],
)
def test_a_general_item(errors, expected):
    rows = [inspection(f"P{n + 1}", position_mm=error) for n, error in enumerate(errors)]
    assert counts(verdict(finished() | {"inspections": rows}).item("position")) == expected


@pytest.mark.parametrize(
    ("tolerance", "length", "expected"),
    [
        ({}, 5.499, ("fail", 5, 4)),
        ({"length_mm": 100}, 5.4, ("pass", 5, 5)),
        ({"length_mm": 100}, 5.35, ("pass", 5, 4)),
        ({"length_mm": 100}, 5.34, ("fail", 5, 4)),
    ],
)
def test_length_has_only_the_tolerance_that_the_design_states(tolerance, length, expected):
    tables = finished()
    tables["inspections"][0]["length_m"] = length
    assert counts(verdict(tables, site(tolerance=tolerance)).item("length")) == expected


def test_a_conceded_point_counts_against_the_share_but_does_not_fail_alone():
    tables = finished()
    tables["inspections"][0]["length_m"] = 5.0
    conceded = [remedy(pile, "length", "2026-06-02", concession=True) for pile in ("P1", "P2")]
    assert counts(verdict(tables, remedies=conceded).item("length")) == ("pass", 5, 4)
    tables["inspections"][1]["length_m"] = 5.0
    assert counts(verdict(tables, remedies=conceded).item("length")) == ("fail", 5, 3)


def test_a_bad_sleeve_is_within_the_share_yet_holds_the_site_until_remedied():
    tables = finished()
    tables["inspections"][0]["sleeve_ok"] = False
    result = verdict(tables)
    assert (result.item("sleeve").status, result.verdict) == ("pass", "incomplete")
    assert verdict(tables, remedies=[remedy("P1", "sleeve", "2026-06-03")]).verdict == "accepted"
    assert verdict(tables, remedies=[remedy("P1", "sleeve", "2026-05-03")]).verdict == "incomplete"


def test_an_oversized_pile_is_an_advisory():
    tables = finished()
    tables["inspections"][0]["diameter_mm"] = 751
    site_ = assess(**tables)
    assert [(f.rule, f.limit) for f in site_.findings] == [("inspection.diameter", 750)]
    assert site_.acceptance.verdict == "accepted"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (probe("P1", blows={2.0: 5}), ("pass", 3, 3)),
        (probe("P1", blows={2.0: 4}), ("fail", 3, 2)),
        (probe("P1", to=6.0, blows={5.6: 1}), ("pass", 3, 3)),
        (probe("P1", to=5.0), ("pass", 3, 3)),
        (probe("P1", to=4.9), ("incomplete", 2, 2)),
        (probe("P1", to=3.0, blows={3.0: 50}), ("pass", 3, 3)),
        (probe("P1", to=3.0, blows={1.0: 2}), ("fail", 3, 2)),
        (probe("P1", blows={2.0: None}), ("incomplete", 2, 2)),
        (probe("P1")[-1:], ("incomplete", 2, 2)),
        ([*probe("P1", to=5.3), probe("P1")[-1] | {"blows": 9, "penetration_mm": 200}], ("fail", 3, 2)),
    ],
)
def test_density(rows, expected):
    assert counts(verdict(with_probe(rows)).item("density")) == expected


def test_density_options():
    loose_top = with_probe(probe("P1", blows={0.3: 1}))
    assert verdict(loose_top, site(density={"ignore_top_m": 0.3})).item("density").status == "pass"
    assert verdict(loose_top, site(density={"ignore_top_m": 0.2})).item("density").status == "fail"
    corrected = site(density={"rod_corrected": True})
    assert verdict(with_probe(probe("P1", blows={2.0: 5}, rod_length_m=6)), corrected).item("density").status == "fail"
    assert counts(verdict(finished(), corrected).item("density")) == ("incomplete", 0, 0)


def test_the_rod_factor_is_interpolated_both_ways():
    factors = rod_factor(np.array([1, 5, 20, 21.0]), np.array([10, 7.5, 60, 10.0]))
    assert factors[:3] == pytest.approx([1, (0.96 + 0.95 + 0.93 + 0.90) / 4, 0.36])
    assert np.isnan(factors[3])


@pytest.mark.parametrize(("soil", "due"), [("clay", "03-30"), ("silt", "03-16"), ("sand", "03-09")])
def test_the_waiting_time(soil, due):
    day = dt.date.fromisoformat(f"2026-{due}")
    on_time = verdict(with_probe(probe("P1", str(day))), site(soil_class=soil)).item("density")
    early = verdict(with_probe(probe("P1", str(day - dt.timedelta(1)), blows={1.0: 1})), site(soil_class=soil))
    assert (on_time.status, on_time.early) == ("pass", 0)
    assert (*counts(early.item("density")), early.item("density").early) == ("incomplete", 2, 2, 1)


@pytest.mark.parametrize(
    ("treated", "status"),
    [
        (None, "fail"),
        ("2026-05-01", "fail"),
        ("2026-06-01", "pass"),
        ("2026-06-17", "pass"),
        ("2026-06-18", "fail"),
        ("2026-07-20", "fail"),
    ],
)
def test_a_retest_replaces_a_failure_only_after_a_remedy_and_a_new_wait(treated, status):
    tables = with_probe(probe("P1", blows={1.0: 2}) + probe("P1", "2026-07-15"))
    remedies = [remedy("P1", "density", treated)] if treated else []
    assert verdict(tables, remedies=remedies).item("density").status == status


def test_a_second_test_that_day_or_a_second_attempt_does_not_erase_a_failure():
    tables = with_probe(probe("P1", blows={1.0: 2}) + probe("P1", test=2))
    assert counts(verdict(tables).item("density")) == ("fail", 3, 2)
    tables["rig_log"].append(log(attempt=2, start="2026-06-10", end=None))
    assert verdict(tables).verdict == "rejected"


def test_a_replacement_pile_can_carry_the_retest():
    tables = with_probe(probe("P1", blows={1.0: 2}) + probe("P1a", "2026-07-15"))
    tables["piles"] = [{"pile": "P1", "status": "cancelled"}, *tables["piles"][1:], {"pile": "P1a", "replaces": "P1"}]
    tables["rig_log"].append(log("P1a", start="2026-06-05", end=None))
    assert verdict(tables).verdict == "rejected"
    assert verdict(tables, remedies=[remedy("P1", "density", "2026-06-05")]).item("density").status == "pass"


def test_a_misnamed_pile_can_fail_the_site_but_not_help_it():
    assert counts(verdict(with_probe(probe("P99"))).item("density")) == ("incomplete", 2, 2)
    assert verdict(with_probe(probe("P99", blows={1.0: 2}))).verdict == "rejected"


def test_without_a_design_value_a_load_test_proves_nothing():
    item = verdict(finished(), site(required={"pile_capacity_kn": None})).item("pile_capacity")
    assert counts(item) == ("incomplete", 0, 0)
    assert "design value" in item.all_results[0].note("en")


def test_every_zone_must_be_sampled():
    tables = finished()
    tables["piles"] = [row | {"zone": "south" if row["pile"] == "P10" else "north"} for row in tables["piles"]]
    item = verdict(tables).item("position")
    assert (item.status, item.reasons[0]("en")) == ("incomplete", "Nothing is tested in zone south.")


@pytest.mark.parametrize(
    ("spots", "expected"),
    [
        ([{"thickness_mm": 399}], ("fail", 3, 2)),
        ([{}, {"thickness_mm": 399, "test": 2}], ("fail", 3, 2)),
        ([{"as_designed": False}], ("fail", 3, 2)),
        ([{"as_designed": None}], ("incomplete", 2, 2)),
        ([{"chainage": "K13+020"}], ("incomplete", 2, 2)),
        ([{"chainage": "K12+100", "offset_m": 5}], ("incomplete", 2, 2)),
        ([{"thickness_mm": 200, "date": "2026-06-28"}, {"thickness_mm": 200, "layer": 2}], ("pass", 3, 3)),
        ([{"thickness_mm": 200}, {"thickness_mm": 190, "layer": 2}], ("fail", 3, 2)),
    ],
)
def test_the_cushion(spots, expected):
    tables = finished()
    tables["cushion"][:1] = [tables["cushion"][0] | spot for spot in spots]
    result = verdict(tables)
    assert (counts(result.item("cushion")), result.piles_verdict) == (expected, "accepted")


def test_what_is_left_to_test_and_when():
    rows = [log(f"P{n}", start=f"2026-03-0{n}", end=None) for n in range(1, 5)]
    left = {e.item.item: e for e in still_to_test(assess(rig_log=rows), dt.date(2026, 3, 30))}
    assert (left["density"].more, left["density"].ready, left["density"].enough_on) == (3, 2, dt.date(2026, 3, 31))
