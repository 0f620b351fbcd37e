"""Made-up sleeves and tubes, on each side of each limit."""

import pytest

from pilebook.demo.synthetic import DESIGN
from schemas.results.breaches import to_json
from tests.qc.builders import assessed, blocking, raised
from tests.sites import GRID, SLEEVE, TUBE, batch, log, site

MESH = {"material": "wire_mesh"}
ZONED = site(
    zones=[{"id": "big", "pile": {"diameter_mm": 600, "length_m": 8, "sleeve_length_m": 3, "tube_diameter_mm": 600}}]
)
SCHEDULE = [{"pile": "P1"}, {"pile": "P2", "zone": "big"}]


def open_rules(settings=None, **rows):
    found = assessed(settings, **{"rig_log": [log()]} | rows).findings
    return [(f.rule, f.status) for f in found if f.open and f.of in ("batch", "rig")]


@pytest.mark.parametrize(
    ("kind", "row", "column", "on_limit", "beyond", "rule"),
    [
        ("sleeves", SLEEVE, "overlap_mm", 150, 149.9, "sleeve.seam"),
        ("sleeves", SLEEVE | MESH, "overlap_mm", 100, 99.9, "sleeve.seam"),
        ("sleeves", SLEEVE | MESH, "seam", "welded", "tied", "sleeve.seam"),
        ("sleeves", SLEEVE | {"seam": "tied"}, "tie_spacing_mm", 200, 200.1, "sleeve.seam"),
        ("sleeves", SLEEVE, "seam_ok", True, False, "sleeve.seam"),
        ("sleeves", SLEEVE, "surface_ok", True, False, "sleeve.seam"),
        ("sleeves", SLEEVE, "outer_diameter_mm", 480, 480.1, "sleeve.size"),
        ("sleeves", SLEEVE, "outer_diameter_mm", 470, 469.9, "sleeve.size"),
        ("sleeves", SLEEVE, "tube_bore_mm", 510, 510.1, "sleeve.size"),
        ("sleeves", SLEEVE, "length_m", 1.9, 1.89, "sleeve.size"),
        ("sleeves", SLEEVE, "length_m", 2.1, 2.11, "sleeve.size"),
        ("tubes", TUBE, "wall_mm", 7.8, 7.79, "tube.body"),
        ("tubes", TUBE | {"outer_diameter_mm": 300}, "wall_mm", 6, 5.9, "tube.body"),
        ("tubes", TUBE, "bore_mm", 500, 499, "tube.body"),
        ("tubes", TUBE, "length_m", 5.5, 5.49, "tube.body"),
        ("tubes", TUBE, "slot_height_m", 2, 1.99, "tube.gate"),
        ("tubes", TUBE, "gate_gap_mm", 2, 2.1, "tube.gate"),
        ("tubes", TUBE, "gate_angle_deg", 90, 89.9, "tube.gate"),
        *(
            ("tubes", TUBE, name, True, False, "tube.working")
            for name in ("welds_ok", "test_run_ok", "shoe_ok", "gate_ok")
        ),
    ],
)
def test_a_value_on_the_limit_passes_and_one_beyond_fails(kind, row, column, on_limit, beyond, rule):
    assert open_rules(**{kind: [row | {column: on_limit}]}) == []
    assert open_rules(**{kind: [row | {column: beyond}]}) == [(rule, "fail")]


@pytest.mark.parametrize(
    ("settings", "changes", "missing"),
    [
        (None, {"tie_spacing_mm": None}, True),
        (None, {"tie_spacing_mm": None, "seam": "welded"}, False),
        (None, {"tie_spacing_mm": None} | MESH, False),
        (None, {"outer_diameter_mm": None}, True),
        (None, {"length_m": None}, True),
        (site(pile={"tube_diameter_mm": None}), {}, True),
    ],
)
def test_what_a_sleeve_check_needs(settings, changes, missing):
    assert open_rules(settings, sleeves=[SLEEVE | changes]) == [("sleeve.complete", "missing")] * missing


def test_a_sleeves_material_is_its_batchs_or_else_the_designs():
    narrow, meshed = [SLEEVE | {"overlap_mm": 100}], site(design=DESIGN | {"sleeve_material": "wire_mesh"})
    assert open_rules(sleeves=narrow, materials=[batch(GRID | MESH)]) == open_rules(meshed, sleeves=narrow) == []
    assert open_rules(meshed, sleeves=narrow, materials=[batch(GRID)]) == [("sleeve.seam", "fail")]


@pytest.mark.parametrize(
    ("bores", "fits"), [((520,), False), ((520, 505), True), ((499.5, 510), True), ((500, 510.5), True)]
)
def test_a_sleeve_is_for_the_nearest_tube_on_record(bores, fits):
    tubes = [TUBE | {"rig": f"R{n}", "bore_mm": bore} for n, bore in enumerate(bores)]
    assert (("sleeve.size", "fail") not in open_rules(sleeves=[SLEEVE], tubes=tubes)) is fits


def test_a_sleeve_is_for_the_nearest_design():
    sleeves = [SLEEVE, SLEEVE | {"test": 2, "length_m": 3, "outer_diameter_mm": 575}]
    assert open_rules(ZONED, piles=SCHEDULE, sleeves=sleeves) == []
    assert open_rules(rig_log=[], sleeves=[SLEEVE]) == []


def test_a_tube_is_held_to_the_largest_pile_that_its_rig_built():
    def failures(*rigs):
        logs = [log(name, rig=rig) for name, rig in zip(("P1", "P2"), rigs, strict=True)]
        return [rule for rule, _ in open_rules(ZONED, piles=SCHEDULE, rig_log=logs, tubes=[TUBE])]

    assert failures("R1", None) == []
    assert failures("R1", "r1") == ["tube.body", "tube.body", "tube.gate"]


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ({"shoe_ok": True, "gate_ok": True}, []),
        ({"test_run_ok": True}, []),
        ({"shoe_ok": True}, [("tube.complete", "missing")]),
        ({"test_run_ok": True, "wall_mm": 7.7}, [("tube.body", "fail")]),
        ({"test_run_ok": True, "outer_diameter_mm": 600}, []),
    ],
)
def test_a_later_check_of_a_tube(later, expected):
    assert open_rules(tubes=[{"rig": "R1", "date": "2026-04-01"} | later, TUBE]) == expected


def test_a_tube_must_be_measured_in_full():
    assert open_rules(tubes=[TUBE | {"outer_diameter_mm": None}]) == [("tube.complete", "missing")]


def test_once_any_tube_is_on_record_every_rig_needs_one():
    logs = [log(rig="R2"), log("P2", rig="R3"), log("P3", rig="R1")]
    assert blocking(assessed(rig_log=logs)) == []
    assert blocking(assessed(rig_log=logs, tubes=[TUBE])) == [("R2", "tube.unchecked"), ("R3", "tube.unchecked")]


@pytest.mark.parametrize(("day", "late"), [("02-28", True), ("03-01", False), ("03-15", False), ("03-16", True)])
def test_a_pile_built_long_after_a_check_is_an_advisory(day, late):
    found = assessed(rig_log=[log(rig="R1", start=f"2026-{day}", end=None)], tubes=[TUBE])
    assert raised(found) == [("tube.unchecked", "advisory")] * late


@pytest.mark.parametrize(
    ("column", "low", "high"),
    [("shoe_flaps", 3, 5), ("shoe_length_mm", 300, 500), ("slot_bottom_m", 2, 4), ("slot_width_mm", 130, 156)],
)
def test_a_tube_outside_these_ranges_is_only_an_advisory(column, low, high):
    def shown(value):
        return [status for _, status in raised(assessed(rig_log=[log()], tubes=[TUBE | {column: value}]))]

    assert [shown(value) for value in (low - 1, low, high, high + 1)] == [["advisory"], [], [], ["advisory"]]


def test_a_breach_with_no_size_is_stored_as_it_always_was():
    found = assessed(tubes=[TUBE | {"welds_ok": False}])
    assert to_json(found.breaches("tube.working")["r1"]).endswith(' welds_ok", 0]]')
