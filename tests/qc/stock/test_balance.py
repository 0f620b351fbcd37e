"""Stone and sheet used, against what was delivered."""

import datetime as dt
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pilebook_reports.tables.materials import excess, materials_table
from qc.engine.piles import Piles
from qc.stock.balance import material_balances
from tests.sites import GRID, SLEEVE, STONE, assess, batch, log, records, site

TWO = [log(), log("P2")]
"""They use 2.86 m³ of stone and 4 m of sleeve."""
WIDTH_M = math.pi * 0.48 + 0.15


def balances(*materials, settings=None, until=None, **rows):
    rows = {"rig_log": TWO, "sleeves": [SLEEVE], "materials": list(materials)} | rows
    return material_balances(Piles(records(settings, **rows)), until)


def stone(*materials, **more):
    return balances(*materials, **more)[0]


def sheet(*materials, **more):
    return balances(*materials, **more)[1]


def gaps(balance):
    return " ".join(balance.to_dict()["gaps"])


@pytest.mark.parametrize(
    ("amount", "status", "left"),
    [
        ({"volume_m3": 3}, "within", 0.14),
        ({"volume_m3": 2.86}, "within", 0),
        ({"volume_m3": 2.85}, "exceeded", -0.01),
        ({"mass_t": 4.5, "bulk_density_t_m3": 1.5}, "within", 0.14),
        ({"mass_t": 3, "bulk_density_t_m3": 1.5}, "exceeded", -0.86),
        ({"mass_t": 900}, "unknown", None),
        ({}, "unknown", None),
        ({"volume_m3": 9, "as_designed": False}, "unknown", None),
        ({"volume_m3": 9, "material": None}, "unknown", None),
        ({"volume_m3": 9, "material": "cushion"}, "unknown", None),
    ],
)
def test_stone_is_within_or_beyond_its_deliveries_only_where_they_show_it(amount, status, left):
    found = stone(batch(STONE, **amount))
    assert (found.used, found.status, found.left, bool(found.gaps)) == (2.86, status, left, status == "unknown")


def test_the_site_s_density_serves_a_batch_with_none_and_the_advisory_uses_it_too():
    dense = site(stone_density_t_m3=2)
    own = batch(STONE, batch="S2", mass_t=1.5, bulk_density_t_m3=1.5)
    assert stone(batch(STONE, mass_t=2), own, settings=dense).delivered == 2
    notes = [f.message("en") for f in assess(dense, rig_log=TWO, materials=[batch(STONE, mass_t=2)]).findings]
    assert any("2.9 m³ of stone, and 1 m³" in note for note in notes)


def test_every_attempt_and_every_trial_pile_is_used():
    logs = [log(fill_m3=0.5, sleeve_length_m=1), log(attempt=2), log("T1")]
    used = balances(rig_log=logs, piles=[{"pile": "T1", "status": "trial"}, {"pile": "P9"}])
    assert [(each.used, each.used_at_most) for each in used] == [(3.36, 3.36), (round(5 * WIDTH_M, 3),) * 2]


@pytest.mark.parametrize(
    ("logs", "why"),
    [
        ([log(fill_m3=None, sleeve_length_m=None)], "gives no"),
        ([log(fill_m3=None, sleeve_length_m=None), log(attempt=2)], "gives no"),
        ([log(attempt=2)], "earlier attempt at P1"),
    ],
)
def test_a_gap_in_the_logs_is_never_enough(logs, why):
    for found in balances(batch(STONE, volume_m3=99), batch(GRID, area_m2=99), rig_log=logs):
        assert found.status == "unknown" and why in gaps(found)


def test_a_batch_with_no_amount_hides_an_excess_but_not_a_surplus():
    blank = batch(STONE, batch="S2")
    assert [stone(batch(STONE, volume_m3=volume), blank).status for volume in (1, 3)] == ["unknown", "within"]
    elsewhere = stone(batch(STONE, volume_m3=1), rig_log=[log(stone_batch="S7")])
    assert elsewhere.status == "unknown" and "S7" in gaps(elsewhere)


def test_a_retest_is_no_second_delivery():
    first = batch(STONE, volume_m3=2)
    assert stone(first, first | {"test": 2}).status == "exceeded"
    again = stone(first, first | {"test": 2, "delivered": "2026-02-01"})
    assert (again.delivered, again.delivered_at_most, again.status) == (2, 4, "unknown")


def test_up_to_a_day_a_night_shift_pile_and_a_later_delivery_are_left_out():
    logs = [log(), log("P2", start="2026-03-02 23:40", end="2026-03-03 00:20")]
    ledger = batch(STONE, volume_m3=1), batch(STONE, batch="S2", volume_m3=5, delivered="2026-03-03")
    found = [stone(*ledger, rig_log=logs, until=dt.date(2026, 3, day)) for day in (1, 2, 3)]
    assert [(each.used, each.delivered, each.status) for each in found] == [
        (0, 1, "none"),
        (1.43, 1, "exceeded"),
        (2.86, 6, "within"),
    ]
    undated = stone(
        batch(STONE, volume_m3=2), rig_log=[log(), log("P2", start=None, end=None)], until=dt.date(2026, 3, 2)
    )
    assert (undated.used, undated.used_at_most, undated.status) == (1.43, 2.86, "unknown")


@pytest.mark.parametrize(
    ("amounts", "unit", "status"),
    [
        ([{"area_m2": 6.7}], "m2", "within"),
        ([{"area_m2": 6.6}], "m2", "exceeded"),
        ([{"rolls": 1, "roll_area_m2": 4}, {"area_m2": 3}], "m2", "within"),
        ([{"rolls": 50}], "m2", "unknown"),
        ([{"pieces": 2}], "pieces", "within"),
        ([{"pieces": 1}], "pieces", "exceeded"),
        ([{"pieces": 50}, {"area_m2": 3}], "m2", "unknown"),
    ],
)
def test_sheet_is_compared_by_area_or_by_the_piece_and_never_by_both(amounts, unit, status):
    found = sheet(*(batch(GRID, batch=f"G{n}", **amount) for n, amount in enumerate(amounts)))
    assert (found.unit, found.status) == (unit, status)


def test_with_no_check_of_a_sleeve_the_sheet_can_be_too_little_but_never_enough():
    found = [sheet(batch(GRID, area_m2=area), sleeves=[]) for area in (6, 999)]
    assert [each.status for each in found] == ["exceeded", "unknown"] and "500 mm" in gaps(found[1])


def test_each_diameter_has_its_own_checks():
    zoned = site(zones=[{"id": "Z", "pile": {"diameter_mm": 800, "tube_diameter_mm": 800}}])
    rows = {"settings": zoned, "piles": [{"pile": "P2", "zone": "Z"}]}
    assert sheet(**rows).used_at_most is None
    found = sheet(**rows, sleeves=[SLEEVE, SLEEVE | {"test": 2, "outer_diameter_mm": 780}])
    assert found.used_at_most == round(2 * WIDTH_M + 2 * (math.pi * 0.78 + 0.15), 3)


def test_a_sack_has_the_diameter_of_its_pile():
    wrapped = site(standard="wrapped", pile={"encasement": "full", "sleeve_length_m": None})
    check = SLEEVE | {"outer_diameter_mm": None, "overlap_mm": 60}
    found = sheet(settings=wrapped, sleeves=[check], rig_log=[log(sleeve_length_m=6)])
    assert found.used == found.used_at_most == round(6 * (math.pi * 0.5 + 0.06), 3)


def test_a_site_with_no_records_has_used_nothing():
    assert [each.status for each in material_balances(Piles(records()))] == ["none", "none"]


def test_the_table_says_what_is_lacking_and_what_cannot_be_compared():
    found = balances(batch(STONE, volume_m3=1), batch(GRID, rolls=3))
    assert list(materials_table(found, "zh").rows) == [
        ["A", "碎石", "m³", 2.9, 1, -1.9, "用量超出进场量！", "请核对是否漏登进场批次，以及施工记录的计量方法。"],
        ["A", "筋材", "m²", 6.6, "–", None, "无法比较", "G1 按卷进场。请在台账中填写每卷面积。"],
    ]
    assert "at least 1.9 m³ more" in excess(found[0])("en")


@settings(max_examples=25, derandomize=True, deadline=None)
@given(*[st.lists(st.tuples(st.integers(0, 9), st.booleans()), min_size=1, max_size=3)] * 2)
def test_blanking_figures_never_turns_the_answer_round(fills, volumes):
    found = stone(
        *(batch(STONE, batch=f"S{n}", volume_m3=size if kept else None) for n, (size, kept) in enumerate(volumes)),
        rig_log=[log(f"P{n}", fill_m3=size if kept else None) for n, (size, kept) in enumerate(fills)],
    )
    is_beyond = sum(size for size, _ in fills) > sum(size for size, _ in volumes)
    assert found.status in (("exceeded", "unknown") if is_beyond else ("within", "none", "unknown"))
