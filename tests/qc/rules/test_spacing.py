"""Measured pile spacing against each pile's own design."""

import pytest

from tests.sites import assess, finished, inspection, remedy, site


def measured(settings=None, remedies=(), own_spacing_m=None, **values):
    rows = finished()
    rows["inspections"][0] = inspection("P1", **values)
    rows["piles"][0]["spacing_m"] = own_spacing_m
    return assess(settings, remedies=remedies, **rows)


def shown(assessment):
    return [finding.shown_as for finding in assessment.findings if finding.rule == "inspection.spacing"]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({}, []),
        ({"spacing_m": 1.35}, []),
        ({"spacing_m": 1.05}, []),
        ({"spacing_m": 1.351}, ["doubt"]),
        ({"spacing_m": 1.049}, ["doubt"]),
        ({"spacing_deviation_mm": -150}, []),
        ({"spacing_deviation_mm": -151}, ["doubt"]),
        ({"spacing_m": 1.5, "spacing_deviation_mm": 0}, ["doubt"]),
        ({"spacing_m": 1.5, "own_spacing_m": 1.5}, []),
        ({"spacing_m": 1.2, "own_spacing_m": 1.5}, ["doubt"]),
    ],
)
def test_a_spacing_beyond_the_unconfirmed_tolerance_is_a_doubt(values, words):
    assessment = measured(**values)
    assert shown(assessment) == words
    assert assessment.acceptance.verdict == ("incomplete" if words else "accepted")
    assert "spacing" not in [item.item for item in assessment.items]


def test_a_tolerance_in_the_settings_fails_it_until_it_is_remedied():
    settings = site(tolerance={"spacing_mm": 50})
    assert shown(measured(settings, spacing_m=1.26)) == ["fail"]
    conceded = measured(settings, [remedy("P1", "inspection.spacing", "2026-06-02", concession=True)], spacing_m=1.26)
    assert (shown(conceded), conceded.acceptance.verdict) == (["closed"], "accepted")


def test_a_rectangular_pattern_has_a_spacing_each_way():
    settings = site(pile={"pattern": "rectangular", "spacing_across_m": 1.6})
    assert shown(measured(settings, spacing_m=1.2, spacing_across_m=1.6)) == []
    assert shown(measured(settings, spacing_m=1.6, spacing_across_m=1.2)) == ["doubt", "doubt"]


def test_wrapped_columns_are_checked_too():
    assert shown(measured(site(standard="wrapped"), spacing_m=1.5)) == ["doubt"]
