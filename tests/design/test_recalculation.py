import math

import pytest

from design import ground
from design.recalculation import solve
from pilebook import Refusal
from pilebook.demo.synthetic import DESIGN, SOFT_CLAY
from schemas.settings.design import DesignInputs
from schemas.settings.parsing import check_settings
from schemas.settings.site import overlaid
from tests.sites import site

EXAMPLE = site(design=DESIGN, required={"settlement_mm": 300})
FULL = {"pile": {"encasement": "full"}, "design": {"tip_capacity_kpa": 120, "tip_factor": 0.5}}


def result(**changes):
    return solve(check_settings({"name": "Test", "sites": [overlaid(EXAMPLE, changes)]}).site()).result


def test_appendix_a_by_its_own_equations():
    found = result()
    expected = {"ra1_kn": 100.0, "ra_kn": 97.4, "fspk_kpa": 132.9, "s11_mm": 9.1, "s12_mm": 23.7, "s2_mm": 0}
    assert {key: round(found.values[key], 1) for key in expected} == expected
    assert {case: round(slip.fs, 1) for case, slip in found.stability.items()} == {
        "untreated": 0.8,
        "composite": 1.3,
        "sleeve_only": 1.1,
        "bending": 1.1,
    }
    assert {f.rule for f in found.findings if f.open} == {"design.stability", "design.grid_strain"}
    assert result(design={"area": "deformed"}).values["ra1_kn"] == pytest.approx(110.3, abs=0.05)


def test_the_numbers_shown_in_a_formula_give_its_value():
    steps = [s for s in result(pile={"length_m": 4}).steps if s.numbers and not set(s.numbers) & set("=°⌈")]
    assert len(steps) > 15
    for step in steps:
        arithmetic = step.numbers.replace("2π", "2*π").translate({ord("×"): "*", ord("−"): "-", ord("²"): "**2"})
        assert eval(arithmetic, {"π": math.pi, "ln": math.log}) == pytest.approx(step.value, rel=0.003), step.symbol


def test_layouts_and_full_encasement():
    rectangular = result(pile={"pattern": "rectangular", "spacing_across_m": 1.5})
    assert rectangular.values["m"] == pytest.approx(0.25 / (1.13**2 * 1.2 * 1.5))
    assert result(**FULL).values["ra2_kn"] == pytest.approx(math.pi * 0.5 * 55 + 60 * math.pi / 16)


def test_floating_piles_leave_settlement_below_them():
    deep = result(design={"layers": [SOFT_CLAY, SOFT_CLAY | {"thickness_m": 2, "modulus_mpa": 2}]})
    assert deep.values["s2_mm"] == pytest.approx(128, abs=2)
    assert deep.values["s11_mm"] == pytest.approx(result().values["s11_mm"])


def test_the_weakest_layer_beside_the_sleeve_sets_the_confinement():
    layers = [SOFT_CLAY | {"thickness_m": 1, "cohesion_kpa": 40}, SOFT_CLAY | {"cohesion_kpa": 16}]
    values = result(design={"layers": layers, "confinement_kpa": None}).values
    assert values["hughes_withers_kpa"] == 96
    assert values["confinement_kpa"] == min(values["brauns_kpa"], values["cavity_expansion_kpa"])


def test_the_implied_modulus_gives_back_the_settlement():
    design = DesignInputs(**DESIGN)
    softer = sum(part.mm for part in ground.compressions(design, 0.15, 2, 4, softening=0.6))
    assert ground.implied_softening(design, 0.15, 2, 4, softer) == pytest.approx(0.6)
    assert ground.implied_softening(design, 0.15, 2, 5.5, 5000) is None


@pytest.mark.parametrize(
    ("changes", "rule", "status"),
    [
        ({"design": {"layers": [SOFT_CLAY | {"vane_strength_kpa": 15}]}}, "vane", "pass"),
        ({"design": {"layers": [SOFT_CLAY | {"vane_strength_kpa": 12}]}}, "vane", "missing"),
        ({"design": {"layers": [SOFT_CLAY | {"vane_strength_kpa": 12}], "site_trial_confirmed": True}}, "vane", "pass"),
        ({"design": {"layers": [SOFT_CLAY | {"vane_strength_kpa": 9}], "site_trial_confirmed": True}}, "vane", "fail"),
        ({"design": {"treated_beyond_toe_m": 0}}, "beyond_toe", "fail"),
        ({"design": {"sleeve_strength_kn_m": 29}}, "grid_strength", "fail"),
        ({"design": {"sleeve_strain": 0.03}}, "grid_strain", "pass"),
        ({"design": {"stone_mud_pct": 5}}, "stone_mud", "advisory"),
        ({}, "stone_mud", "not_checked"),
        ({"design": {"reduction_factor": 1.5}}, "reduction", "advisory"),
        ({"design": {"confinement_below_kpa": 80}}, "confinement_below", "advisory"),
        ({"design": {"governed_by": "stability"}}, "below_slip", "fail"),
        ({"design": {"stability_method": "composite"}}, "stability", "pass"),
        ({"design": {"stability_method": "composite", "strength_test": "CD"}}, "stability", "fail"),
        ({"design": {"seismic_coefficient": 0.1}}, "static", "fail"),
        ({"pile": {"spacing_m": 2.1}}, "spacing", "advisory"),
        ({"pile": {"sleeve_length_m": 1.5}}, "sleeve_length", "advisory"),
        (overlaid(FULL, {"design": {"tip_factor": 0.7}}), "tip_factor", "advisory"),
        ({"required": {"settlement_mm": None}}, "settlement", "missing"),
        ({"required": {"pile_capacity_kn": 98}}, "pile_capacity", "fail"),
    ],
)
def test_each_limit_has_its_force(changes, rule, status):
    assert {check.rule.id: check.status for check in result(**changes).checks}[f"design.{rule}"] == status


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"pile": {"spacing_m": 0.4}}, "spacing_m"),
        ({"pile": {"encasement": "full"}}, "tip_capacity_kpa"),
        ({"design": {"sleeve_strain": 5}}, "sleeve_strain"),
        ({"design": {"layers": [SOFT_CLAY | {"modulus_mpa": 0}]}}, "Layers no. 1, .*modulus_mpa"),
        ({"zones": [{"id": "south", "pile": {"spacing_m": 0.3}}]}, "(?s)south.*spacing_m"),
        ({"design": {"layers": []}}, "layers"),
    ],
)
def test_impossible_input_is_refused_by_name(changes, named):
    with pytest.raises(Refusal, match=named):
        result(**changes)
