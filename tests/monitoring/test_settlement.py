"""The monthly table, the profile, bridge heads and lost fill. The site runs from K12+000 to K12+200."""

import math
import random

import pytest
from pytest import approx

from monitoring.assessment import MonitoringAssessment
from monitoring.settlement.bridge_heads import gradients
from monitoring.settlement.summary import lot_settlement, site_settlement
from pilebook.demo.synthetic import DESIGN
from pilebook_reports.tables.monthly_settlement import monthly_figures_table, monthly_table
from schemas.results.settlement import ProfileSection
from schemas.results.to_come import ToCome
from schemas.settings.site import Site
from tests.sites import day, records, site

ENDS = ["K12+000", "K12+200"]


def plate(name, metres, offset, *readings, **more):
    """A plate and its readings, which are pairs of a day and a total; a lone number is the total on day 10."""
    pairs = readings if not readings or isinstance(readings[0], tuple) else ((0, 0), (10, readings[0]))
    point = {"point": name, "type": "settlement", "chainage": f"K12+{metres:03}", "offset_m": offset} | more
    return point, [{"point": name, "time": day(number), "value_mm": mm} for number, mm in pairs]


def stake(name, metres, offset):
    return plate(name, metres, offset, type="toe")


def assessed(*points, plan=None, fill=(), **settings):
    tables = {"points": [point for point, _ in points], "readings": [row for _, rows in points for row in rows]}
    chosen = site(chainage=ENDS, monitoring=plan or {}, **settings)
    assessment = MonitoringAssessment(records(chosen, **tables | ({"fill": list(fill)} if fill else {})))
    return assessment, assessment.status(day(120))


def settled(*points, **more):
    return site_settlement(*assessed(*points, **more))


def said(texts):
    return " ".join(text.en for text in texts)


def test_lost_fill_matches_a_hand_calculation():
    found = settled(
        *(plate(f"A{offset}", 50, offset, mm) for offset, mm in ((-10, 200), (0, 300), (10, 240))),
        plate("B", 150, 0, 150),
        *(stake(f"T{metres}{offset}", metres, offset) for metres in (50, 150) for offset in (-20, 20)),
    ).lost_fill
    # 10 m × (0.1 + 0.25 + 0.27 + 0.12) m, and 2/3 × 40 m × 0.15 m.
    assert [section.area_m2 for section in found.sections] == approx([7.4, 4.0])
    assert [each.volume_m3 for each in found.stretches] == approx([370, 570, 200])
    assert found.volume_m3 == approx(1140)
    assert "100 m of the road lies beyond" in said(found.assumptions)
    assert "parabola" in said(found.sections[1].assumptions)


@pytest.mark.parametrize(
    ("offsets", "settings", "width_m", "area_m2", "words"),
    [
        ((0,), {}, None, None, "width of the base is not known"),
        ((-10, 0, 10), {}, 20, 6, "nothing is counted beyond"),
        ((0,), {"plan": {"base_width_m": 30}}, 30, 6, "the monitoring plan's"),
        ((0,), {"design": DESIGN}, 46, 9.2, "the design's embankment"),
        ((0, 10), {"plan": {"base_width_m": 40}}, 40, 9, "Only one side"),
        ((-10, 10), {"plan": {"base_width_m": 40}}, 40, 9, "No plate stands on the centreline"),
        ((-30, 0, 30), {"plan": {"base_width_m": 40}}, 40, 12, "the monitoring plan's"),
    ],
)
def test_a_section_says_what_it_assumes(offsets, settings, width_m, area_m2, words):
    lost = settled(*(plate(f"S{offset}", 50, offset, 300) for offset in offsets), **settings).lost_fill
    (section,) = lost.sections
    assert (section.width_m, section.area_m2, lost.volume_m3) == approx((width_m, area_m2, area_m2 and 200 * area_m2))
    assert words in said(section.assumptions)


@pytest.mark.parametrize("first_mm", [0, 100])
def test_a_replacement_carries_on_whether_or_not_its_readings_restart(first_mm):
    old = plate("S1", 50, 0, 100, retired=day(11, 0), retired_reason="struck")
    found = settled(old, plate("S1B", 50, 0, (12, first_mm), (40, first_mm + 50), replaces="S1"))
    assert [(section.point, section.settled_mm) for section in found.profile] == [("S1B", 150)]
    assert "S1B carries on from S1" in said(found.lost_fill.sections[0].assumptions)


@pytest.mark.parametrize(("last_mm", "area_m2", "words"), [(20, 4, "left out"), (300, 5, "as it stood on")])
def test_a_retired_plate_counts_only_while_it_shows_more_than_its_neighbours(last_mm, area_m2, words):
    retired = plate("S0", 50, 0, last_mm, retired=day(11, 0), retired_reason="struck")
    found = settled(retired, plate("L", 50, -10, 200), plate("R", 50, 10, 200))
    assert found.lost_fill.sections[0].area_m2 == approx(area_m2)
    assert words in said(found.lost_fill.sections[0].assumptions)
    assert not found.profile[0].on_centreline


def test_plates_that_cannot_be_placed_are_named():
    found = settled(plate("S1", 50, None, 10), plate("S2", 50, 0), plate("S3", 50, 0, 9, chainage="AK0+050"))
    assert (found.profile, found.lost_fill.volume_m3) == ((), None)
    assert "S1, S2, S3" in said(found.notes)


def test_lots_add_up_to_the_site():
    draw = random.Random(19)
    for _ in range(5):
        plates = [plate(f"S{at}", at, 0, draw.uniform(0, 400)) for at in draw.sample(range(0, 200, 5), 3)]
        monitoring, cut = assessed(*plates, plan={"base_width_m": 40}), draw.uniform(12001, 12199)
        parts = [lot_settlement(*monitoring, "L", ends_m=ends, elsewhere=()) for ends in ((12000, cut), (cut, 12200))]
        whole = site_settlement(*monitoring).lost_fill.volume_m3
        assert sum(part.lost_fill.volume_m3 for part in parts) == approx(whole, rel=1e-4)


def test_distances_are_true_across_a_chain_break():
    breaks = [["K12+080", "K12+120"]]
    found = settled(plate("A", 50, 0, 150), plate("B", 150, 0, 150), plan={"base_width_m": 40}, chain_breaks=breaks)
    assert [each.length_m for each in found.lost_fill.stretches] == [50, 60, 50]


def test_the_monthly_table_marks_what_is_over_in_part_or_not_shown():
    steady = plate("S1", 50, 0, *((number, number * 0.1) for number in range(0, 101, 10)))
    gapped = plate("S2", 50, 5, (0, 0), (31, 31), (90, 35))
    found = settled(gapped, steady)
    table = monthly_table(found.plates, 5, "en")
    assert table.headings[3:] == ["2026-07", "2026-08", "2026-09", "2026-10", "30 days before", "Last 30 days", "Total"]
    assert [row[3:] for row in table.rows] == [
        ["3.1", "3.1", "3.0", "(0.8)", "3.0", "3.0", 10],
        ["30.7*", "?", "?", "?", "?", "?", 35],
    ]
    assert monthly_figures_table(found.plates, 5, "en").rows[1][3:5] == [30.7, None]


def test_a_month_just_over_the_limit_does_not_look_equal_to_it():
    found = settled(plate("S1", 50, 0, (0, 0), (30, 5), (60, 10.02)))
    assert monthly_table(found.plates, 5, "en").rows[0][-3:-1] == ["5.0", "5.02*"]


@pytest.mark.parametrize(("final_height_m", "result"), [(3, "within"), (5, "unknown")])
def test_nothing_is_said_to_come_while_more_fill_may_follow(final_height_m, result):
    curve = plate("S1", 5, 0, *((number, 200 * (1 - math.exp(-number / 20))) for number in range(1, 120, 4)))
    plan = {"final_height_m": final_height_m, "abutment_chainage": "K12+000", "approach_slab_m": 8}
    found = settled(curve, plan=plan, fill=[{"time": day(0), "height_m": 3}])
    assert [span.result for span in found.gradients] == [result]
    assert (found.profile[0].to_come.middle_mm is None) == (result == "unknown")


def test_a_record_in_doubt_reaches_the_gradient_and_the_notes():
    curve = plate("S1", 5, 0, *((number, 200 * (1 - math.exp(-number / 20))) for number in range(1, 120, 4)))
    plan = {"final_height_m": 3, "abutment_chainage": "K12+000", "approach_slab_m": 8}
    found = settled(curve, plan=plan, fill=[{"time": day(0), "height_m": 3.2}, {"time": day(1), "height_m": 3}])
    assert [span.result for span in found.gradients] == ["unknown"]
    assert "in doubt" in said(found.notes)


def section(metres, *to_come, central=True, bound=False):
    coming = ToCome("slowing", 100, *to_come, upper_bound=bound)
    return ProfileSection(f"K12+{metres:03}", 12000 + metres, "S", central, day(0), 200, coming)


def spans(*profile, marked=(), in_doubt=False, **plan):
    plan = {"abutment_chainage": "K12+000", "approach_slab_m": 8} | plan
    chosen = Site.model_validate(site(chainage=ENDS, monitoring=plan))
    return gradients(chosen, profile, marked=marked, in_doubt=in_doubt)


@pytest.mark.parametrize(
    ("to_come", "result"), [((16, 24, 32), "within"), ((16, 24, 33), "unsure"), ((33, 40, 50), "over")]
)
def test_a_gradient_is_judged_on_its_whole_interval(to_come, result):
    (span,) = spans(section(5, *to_come))
    assert (span.result, span.middle_pct) == (result, approx(to_come[1] / 80))


def test_each_span_of_both_approaches_is_judged_against_the_plans_limit():
    profile = section(5, 10, 10, 10), section(25, 130, 130, 130), section(100, 0, 0, 0), section(190, 40, 40, 40)
    found = spans(*profile, second_abutment_chainage="K12+200", gradient_limit_pct=0.5)
    assert [(span.end, span.middle_pct, span.result) for span in found] == [
        ("K12+005", 0.125, "within"),
        ("K12+025", 0.6, "over"),
        ("K12+190", 0.5, "within"),
    ]


@pytest.mark.parametrize(
    ("profile", "more", "words"),
    [
        (section(21, 1, 1, 1), {}, "within 20 m"),
        (section(5, 1, 1, 1, central=False), {}, "no plate in use on the centreline"),
        (section(5, 1, 1, 1), {"approach_slab_m": None}, "approach slab is not known"),
        (section(0, 1, 1, 1), {"approach_slab_m": None}, "approach slab is not known"),
        (section(5, 1, 1, 1), {"in_doubt": True}, "in doubt"),
        (section(5, 1, 1, 1), {"abutment_chainage": "AK12+000"}, "not on the site's line"),
        (section(5, 1, 1, 1), {"abutment_chainage": None, "location": "abutment"}, "chainage is not known"),
        (section(5, 1, 1, 1), {"abutment_chainage": None, "marked": ["K12+005"]}, "chainage is not known"),
    ],
)
def test_no_gradient_passes_on_a_guess(profile, more, words):
    (span,) = spans(profile, **more)
    assert span.result == "unknown"
    assert words in span.note.en


def test_a_second_bridge_head_is_not_covered_by_the_first():
    assert [span.result for span in spans(section(5, 1, 1, 1), marked=["K12+005", "K12+195"])] == ["within", "unknown"]


def test_an_upper_bound_cannot_show_that_a_gradient_is_over():
    assert spans(section(5, 50, 60, 70, bound=True))[0].result == "unsure"


@pytest.mark.parametrize(("stops", "result"), [(120, "over"), (40, "unknown")])
def test_a_stuck_plate_shows_no_gradient(stops, result):
    def settling(last):
        return ((number, 400 * (1 - math.exp(-min(number, last) / 80))) for number in range(1, 120, 4))

    plan = {"final_height_m": 3, "abutment_chainage": "K12+000", "approach_slab_m": 8}
    plates = plate("S1", 5, 0, *settling(stops)), plate("S2", 5, 10, *settling(120))
    (span,) = settled(*plates, plan=plan, fill=[{"time": day(0), "height_m": 3}]).gradients
    assert span.result == result
    assert (span.note is not None and "stopped dead" in span.note.en) is (result == "unknown")
