"""Batches of material, and the piles on any site that were built of them."""

import pytest

from pilebook.demo.synthetic import DESIGN
from tests.qc.builders import assessed, blocking, raised, remedied, stored
from tests.sites import GRID, SLEEVE, STONE, batch, log, remedy, site

STRICT = site(design=DESIGN | {"stone_max_size_mm": 40, "stone_mud_pct": 3, "stone_relative_density": 0.7})
FINE = STONE | {"max_size_mm": 40, "mud_pct": 3, "relative_density": 0.7}
MESH = GRID | {"material": "wire_mesh"}
MUDDY = batch(STONE, mud_pct=7)
REACHED = [("S1", "material.stone"), ("P1", "process.batch")]


@pytest.mark.parametrize(
    ("settings", "row", "rule"),
    [
        (None, batch(GRID, strength_along_kn_m=30), None),
        (None, batch(GRID, strength_along_kn_m=29.9), "sheet"),
        (None, batch(GRID, elongation_across_pct=3.1), "sheet"),
        (None, batch(MESH, strength_along_kn_m=0, elongation_along_pct=9), None),
        (STRICT, batch(GRID), None),
        (STRICT, batch(GRID, strength_across_kn_m=39.9), "sheet"),
        (STRICT, batch(MESH, strength_across_kn_m=39.9), "sheet"),
        (STRICT, batch(GRID, strength_across_kn_m=20), "sheet"),
        (None, batch(STONE), None),
        (None, batch(STONE, mud_pct=5), "stone"),
        (None, batch(STONE, relative_density=0.6), "stone"),
        (None, batch(STONE, material="cushion", mud_pct=9), None),
        (None, batch(STONE, as_designed=False), "as_designed"),
        (site(design=DESIGN), batch(STONE), None),
        (STRICT, batch(FINE), None),
        (STRICT, batch(FINE, max_size_mm=41), "stone"),
        (STRICT, batch(FINE, mud_pct=3.1), "stone"),
        (STRICT, batch(FINE, relative_density=0.69), "stone"),
    ],
)
def test_a_batch_is_held_to_the_standard_and_the_design(settings, row, rule):
    assert raised(assessed(settings, rig_log=[log()], materials=[row])) == [(f"material.{rule}", "fail")] * bool(rule)


@pytest.mark.parametrize(
    ("rows", "lacking"),
    [
        ([batch(STONE, mud_pct=None)], 1),
        ([batch(STONE, as_designed=None)], 1),
        ([batch(GRID, supplier=None)], 1),
        ([batch(STONE, report=None), {"batch": "S1", "test": 2}], 1),
        ([batch(STONE, mud_pct=None), {"batch": "S1", "test": 2, "mud_pct": 4}], 0),
    ],
)
def test_a_batchs_rows_together_must_be_complete(rows, lacking):
    assert raised(assessed(rig_log=[log()], materials=rows)) == [("material.complete", "missing")] * lacking


@pytest.mark.parametrize(("users", "fails"), [([], True), (["P1"], False), (["P2"], True), (["P1", "P2"], True)])
def test_the_design_is_that_of_the_piles_that_used_it(users, fails):
    zoned = site(design=DESIGN, zones=[{"id": "strong", "design": {"sleeve_strength_kn_m": 50}}])
    logs = [log(name, sleeve_batch="G1" if name in users else None) for name in ("P1", "P2")]
    found = assessed(
        zoned, piles=[{"pile": "P1"}, {"pile": "P2", "zone": "strong"}], rig_log=logs, materials=[batch(GRID)]
    )
    assert bool(blocking(found)) is fails


@pytest.mark.parametrize(
    ("row", "named", "reached"),
    [
        (MUDDY, {"stone_batch": "s1"}, True),
        (MUDDY, {"stone_batch": "S2、 S1"}, True),
        (MUDDY, {"stone_batch": "S2 S1"}, True),
        (MUDDY, {"stone_batch": "S-1批"}, True),
        (MUDDY, {"stone_batch": "S2"}, False),
        (MUDDY, {"sleeve_batch": "S1"}, False),
        (MUDDY | {"material": None}, {"sleeve_batch": "S1"}, True),
        (MUDDY | {"batch": "S/1"}, {"stone_batch": "S/1"}, True),
        (batch(STONE, max_size_mm=60), {"stone_batch": "S1"}, False),
        (batch(STONE, mud_pct=None), {"stone_batch": "S1"}, False),
    ],
)
def test_a_failure_reaches_the_piles_that_name_the_batch(row, named, reached):
    found = assessed(rig_log=[log("P0"), log(**named)], materials=[row])
    assert [(f.subject, f.status) for f in found.findings if f.rule == "process.batch"] == [("P1", "fail")] * reached


def test_a_batch_that_an_existing_ledger_lacks_is_missing():
    logs = [log(stone_batch="S9"), log("P2", stone_batch="S1")]
    assert blocking(assessed(rig_log=logs)) == []
    assert blocking(assessed(rig_log=logs, materials=[batch(STONE)])) == [("S9", "material.unknown")]


@pytest.mark.parametrize(
    ("rule", "day", "concession", "still_open"),
    [
        ("sleeve.seam", "2026-03-01", False, []),
        ("sleeve.seam", "2026-03-02", False, ["P1"]),
        ("sleeve.seam", "2026-03-02", True, []),
        ("material.sheet", "2026-03-01", False, ["P1"]),
        ("material.sheet", "2026-03-01", True, []),
    ],
)
def test_what_a_batchs_remedy_does_for_its_piles(rule, day, concession, still_open):
    rows = (
        {"sleeves": [SLEEVE | {"seam_ok": False}]}
        if "seam" in rule
        else {"materials": [batch(GRID, strength_along_kn_m=20)]}
    )
    found = assessed(rig_log=[log(sleeve_batch="G1")], remedies=[remedy("G1", rule, day, concession)], **rows)
    assert [subject for subject, _ in blocking(found)] == still_open


def test_a_piles_remedy_does_not_cover_a_further_failure_of_its_batch():
    rows = {"rig_log": [log(stone_batch="S1")]}
    rows["remedies"] = [remedied(assessed(**rows, materials=[MUDDY]), "P1", "process.batch")]
    assert blocking(assessed(**rows, materials=[MUDDY])) == REACHED[:1]
    assert REACHED[1] in blocking(assessed(**rows, materials=[MUDDY | {"relative_density": 0.5}]))


def beside(theirs, settings=None, their_settings=None, named=None, **ours):
    other = stored((their_settings or site()) | {"id": "B"}, **theirs)
    return assessed(settings, rig_log=[log(**named or {"stone_batch": "S1"})], elsewhere=(other,), **ours)


@pytest.mark.parametrize(
    ("theirs", "ours", "expected"),
    [
        (MUDDY, [], REACHED),
        (MUDDY, [batch(STONE)], REACHED),
        (MUDDY, [batch(STONE, delivered="2026-02-01")], []),
        (MUDDY, [batch(STONE, delivered="2026-03-03")], REACHED),
        (MUDDY | {"delivered": None}, [batch(STONE, delivered="2026-02-01")], REACHED),
        (MUDDY | {"batch": "S2"}, [], []),
        (batch(STONE, max_size_mm=60, report=None), [], []),
        (batch(GRID, batch="S1", strength_along_kn_m=20), [], []),
    ],
)
def test_a_failure_reaches_another_site_unless_that_had_another_delivery(theirs, ours, expected):
    found = beside({"materials": [theirs]}, materials=ours)
    assert blocking(found) == expected
    assert {finding.site for finding in found.findings} <= {"A"}


def test_another_delivery_of_one_batch_does_not_excuse_the_next():
    theirs = {"materials": [MUDDY | {"batch": "S0"}, MUDDY]}
    ours = [batch(STONE, batch="S0", delivered="2026-02-01"), batch(STONE)]
    assert blocking(beside(theirs, materials=ours)) == REACHED


@pytest.mark.parametrize(("ours", "theirs"), [(STRICT, None), (None, STRICT), (STRICT, STRICT)])
def test_it_fails_by_either_sites_design(ours, theirs):
    assert blocking(beside({"materials": [batch(FINE, mud_pct=4)]}, ours, theirs)) == REACHED


def test_failed_sleeves_reach_another_sites_sleeves_only():
    theirs = {"sleeves": [SLEEVE | {"seam_ok": False}]}
    assert blocking(beside(theirs, named={"sleeve_batch": "G1"})) == [("G1", "sleeve.seam"), REACHED[1]]
    assert blocking(beside(theirs, named={"stone_batch": "G1"})) == []


def test_another_sites_sleeves_are_not_held_to_this_sites_length():
    longer = site(pile={"sleeve_length_m": 3})
    assert blocking(beside({"sleeves": [SLEEVE | {"length_m": 3}]}, None, longer, {"sleeve_batch": "G1"})) == []


def test_a_concession_holds_for_its_own_site_and_for_what_it_answered():
    conceded = [remedied(beside({"materials": [MUDDY]}), "S1", "material.stone", concession=True)]
    assert blocking(beside({"materials": [MUDDY], "remedies": conceded})) == REACHED
    assert blocking(beside({"materials": [MUDDY]}, remedies=conceded)) == []
    assert blocking(beside({"materials": [MUDDY | {"mud_pct": 8}]}, remedies=conceded)) == REACHED
    assert (
        blocking(
            beside({"materials": [MUDDY | {"max_size_mm": 40, "relative_density": 0.7}]}, STRICT, remedies=conceded)
        )
        == REACHED
    )


def test_a_concession_frees_every_pile_of_the_batch():
    logs = [log(name, stone_batch="S1") for name in ("P1", "P2")]
    assert not blocking(
        assessed(rig_log=logs, materials=[MUDDY], remedies=[remedy("S1", "material.stone", "2026-04-01", True)])
    )


def test_a_like_name_that_the_ledger_has_is_another_batch():
    found = assessed(rig_log=[log(stone_batch="S-1")], materials=[MUDDY, batch(STONE, batch="S-1")])
    assert blocking(found) == REACHED[:1]


def test_a_delivery_on_the_day_of_the_last_pile_is_another_delivery():
    logs = [
        log(name, start=day, end=None, stone_batch="S1") for name, day in (("P1", "2026-03-02"), ("P2", "2026-03-05"))
    ]
    other = stored(site(id="B"), materials=[MUDDY])
    assert not blocking(assessed(rig_log=logs, materials=[batch(STONE, delivered="2026-03-05")], elsewhere=(other,)))
