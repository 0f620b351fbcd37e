import datetime as dt
from dataclasses import replace

import pytest

from monitoring.assessment import MonitoringAssessment
from monitoring.extents import filled_stretches, held_stretches
from pilebook import LotHandover, Progress
from pilebook_reports.tables.strip import LOOKS, strip
from qc.progress.finish import contract_finish
from qc.progress.site import site_progress
from qc.progress.stretches import stage_of
from qc.quantities.period import site_quantities
from schemas.results.progress import Extent, HeldStretch, PileCount, finished_between
from schemas.settings.project import Settings
from tests.lots import LOTS, LOTTED, both_finished, first_lot_tested
from tests.progress_sites import TODAY, daily_logs, log_on, progress_of, row_of_piles
from tests.sites import PLAN, SITE, assess, day, finished, joined, log, monitored, records, series, site


def stages(progress):
    return [(each.lot, each.stage) for each in progress.judged]


def drawn(*pairs):
    """The strip of sites, each given as its settings and its records."""
    sites = [progress_of(settings, **rows) for settings, rows in pairs]
    settings = Settings(name="Test", sites=[settings for settings, _ in pairs])
    return strip(Progress(TODAY, tuple(sites), contract_finish(sites, TODAY)), settings)


def tile_of(settings=SITE, **rows):
    return drawn((settings, rows))[0][1][0]


def looks(track):
    return [box.look for box in track.boxes]


def test_each_lot_is_shown_only_as_far_as_its_own_verdict_goes():
    assert stages(progress_of(LOTTED, **first_lot_tested())) == [("L1", "tested"), ("L2", "untested")]
    assert stages(progress_of(LOTTED, **both_finished())) == [("L1", "accepted"), ("L2", "accepted")]
    rows = both_finished()
    rows["rig_log"][0]["depth_m"] = 5.0
    assert stages(progress_of(LOTTED, **rows)) == [("L1", "testing"), ("L2", "accepted")]
    rows["load_tests"][0]["capacity_kn"] = 50
    assert stages(progress_of(LOTTED, **rows)) == [("L1", "rejected"), ("L2", "accepted")]


def test_a_pile_that_cannot_be_placed_is_said_and_keeps_every_lot_from_green():
    rows = joined(both_finished(), {"piles": [{"pile": "X"}]})
    progress = progress_of(LOTTED, **rows)
    assert stages(progress) == [("L1", "testing"), ("L2", "testing")]
    assert (progress.unplaced, progress.in_no_lot) == (PileCount(piles=1), 1)
    tile = tile_of(LOTTED, **rows)
    assert looks(tile.tracks[1]) == ["unbuilt"]
    assert [note.en for note in tile.notes][:2] == ["Piles with no chainage here: 1", "Piles in no known lot: 1"]


@pytest.mark.parametrize(
    ("state", "stage"),
    [("requested", "tested"), ("accepted", "handed_over"), ("returned", "review"), ("stale", "review")],
)
def test_the_supervisors_word_shows_but_cannot_stand_in_for_the_verdict(state, stage):
    passed, unbuilt = (
        replace(lot, handover=LotHandover("A", lot.lot, state))
        for lot in assess(LOTTED, **first_lot_tested()).acceptance.lots
    )
    assert stage_of(passed) == stage
    assert stage_of(unbuilt) in ("untested", "review")


def test_partly_built_never_looks_full_or_empty_and_failures_and_doubts_are_flagged():
    piles = [*row_of_piles(100, step_m=0.01), {"pile": "Q", "chainage": "K12+190"}]
    logs = daily_logs(99, a_day=20)
    logs[0]["depth_m"], logs[1]["fill_m3"] = 5.0, None
    track = tile_of(piles=piles, rig_log=logs).tracks[0]
    assert looks(track) == ["partly_built", "unbuilt"]
    assert 0.7 < track.boxes[0].level < 0.75
    assert track.boxes[0].end == pytest.approx(1 / 24, abs=1e-4)
    assert [flag.look for flag in track.flags] == ["failing"]
    assert track.flags[0].tip.en.startswith("K12+000–K12+008.333: 99 of 100 built, 1 failing")
    only_blank = tile_of(piles=piles[:2], rig_log=logs[1:2]).tracks[0]
    assert [flag.look for flag in only_blank.flags] == ["in_doubt"]


def test_piles_off_the_site_or_on_another_line_are_not_drawn_on_it():
    chainages = {"in": "ZK12+100", "end": "K12+200.5", "beyond": "K13+100", "ramp": "AK12+100"}
    progress = progress_of(piles=[{"pile": name, "chainage": at} for name, at in chainages.items()])
    assert [each.extent.end for each in progress.piled] == ["K12+108.333", "K12+200"]
    assert progress.unplaced.piles == 2


def test_a_site_with_no_schedule_never_looks_built():
    tile = tile_of(rig_log=[log()])
    assert [looks(track) for track in tile.tracks] == [["unscheduled"], ["untested"]]
    assert tile.notes[0].en == "No pile schedule"


def test_a_site_accepted_without_chainages_is_accepted_and_says_so():
    tile = tile_of(**finished())
    assert [(track.name.zh, looks(track)) for track in tile.tracks] == [("未定位", ["built"]), ("检验", ["accepted"])]


def test_a_long_chain_lengthens_the_site_and_its_piles_follow():
    settings = site(chain_breaks=[["K12+100", "K12+060"]])
    piles = [{"pile": "P1", "chainage": "K12+075(断链前)"}, {"pile": "P2", "chainage": "K12+075(断链后)"}]
    progress = progress_of(settings, piles=piles)
    assert [(each.extent.start, each.extent.start_m) for each in progress.piled] == [
        ("K12+070(断链前)", 12070),
        ("K12+070(断链后)", 12110),
    ]
    assert "Chain break K12+100 = K12+060" in [note.en for note in tile_of(settings, piles=piles).notes]


def test_lots_side_by_side_share_a_track_and_lots_among_each_other_do_not():
    halves = [LOTS[0] | {"side": "left"}, {"id": "L2", "chainage": ["YK12+000", "YK12+100"]}]
    assert [box.edges for box in tile_of(site(lots=halves)).tracks[1].boxes] == [(0, 0.5), (0.5, 1)]
    piles = [pile | {"lot": f"L{number % 2 + 1}"} for number, pile in enumerate(row_of_piles(6))]
    tile = tile_of(site(lots=[{"id": "L1"}, {"id": "L2"}, {"id": "L3"}]), piles=piles)
    assert [[box.label for box in track.boxes] for track in tile.tracks[1:]] == [["L1"], ["L2"]]
    assert "Lot L3, with no chainage: Not tested" in [note.en for note in tile.notes]


def test_sites_stand_in_order_on_their_own_lines_with_gaps_and_overlaps_marked():
    ends = {
        "ramp": ("AK0+100", "AK0+200"),
        "far": ("K40+000", "K40+100"),
        "right": ("YK12+000", "YK12+100"),
        "left": ("ZK12+000", "ZK12+100"),
        "long": ("K12+000", "K12+400"),
        "inside": ("K12+100", "K12+200"),
        "next": ("K12+400", "K12+500"),
    }
    lines = drawn(*((site(id=name, chainage=pair), {}) for name, pair in ends.items()))
    assert [(name.en, [tile.site for tile in tiles]) for name, tiles in lines] == [
        ("Main line", ["long", "inside", "next", "far"]),
        ("Left line", ["left"]),
        ("Right line", ["right"]),
        ("Line A", ["ramp"]),
    ]
    main = lines[0][1]
    assert [tile.apart for tile in main] == [False, False, False, True]
    assert [tile.notes[-1].en == "Overlaps long" for tile in main] == [False, True, False, False]
    assert main[0].width == pytest.approx(4 * main[3].width)
    assert main[0].ticks == [(0.25, "K12+100"), (0.5, "K12+200")]


def test_no_two_looks_differ_by_colour_alone():
    assert len({(look.sign, look.hatched, look.level) for look in LOOKS.values()}) == len(LOOKS)


def test_fill_is_shown_round_its_section_and_a_hold_over_the_whole_site():
    fill = [
        {"time": day(0), "section": section, "height_m": height}
        for section, height in (("K12+020", 0.3), ("Second", 2.0), ("Nowhere", 0.3), ("K12+190", 0.0))
    ]
    points = [monitored()["points"][0] | {"section": "Second", "chainage": "K12+060"}]
    settings = site(monitoring=PLAN | {"final_height_m": 2.0})
    monitoring = MonitoringAssessment(records(settings, fill=fill, points=points, readings=series("S1", 0, 30)))
    assert {
        each.section: (each.extent and (each.extent.start, each.extent.end), each.complete)
        for each in filled_stretches(monitoring)
    } == {
        "K12+020": (("K12+000", "K12+040"), False),
        "Second": (("K12+040", "K12+110"), True),
        "Nowhere": (None, False),
    }
    assert list(held_stretches(monitoring)) == [HeldStretch(Extent("K12+000", "K12+200", 12000, 12200), day(1).date())]


def test_a_lot_has_only_the_holds_that_reach_it():
    held = [HeldStretch(Extent("K12+100", "K12+150", 12100, 12150), TODAY)]
    first, second = (progress_of(LOTTED, lot, held=held, **first_lot_tested()) for lot in ("L1", "L2"))
    assert (first.held, first.count, first.finish.outlook) == ((), PileCount(10, 10), "finished")
    assert (second.held, second.count, second.finish.outlook) == (tuple(held), PileCount(10, 0), "on_hold")


@pytest.mark.parametrize(("lot", "piles", "left"), [(None, 13, 23), ("L1", 12, 5)])
def test_piles_and_metres_agree_with_the_quantities(lot, piles, left):
    schedule, logs = row_of_piles(40), daily_logs(16)
    schedule[0]["status"], schedule[39]["status"], schedule[1]["status"] = "cancelled", "cancelled", "trial"
    schedule[5]["length_m"] = 5.55
    schedule.append({"pile": "B1", "replaces": "P1"})
    logs[6] |= {"start": None, "end": None}
    logs[7] |= {"depth_m": None}
    logs[8] |= {"start": "2026-03-04 23:50", "end": "2026-03-05 00:10"}
    logs[15] |= {"pile": "P25"}
    logs += [log_on("P3", "2026-03-09", attempt=2, depth_m=5.9), log_on("B1", "2026-03-09", rig="R2")]
    assessment, first = assess(LOTTED, piles=schedule, rig_log=logs), dt.date(2026, 3, 5)
    progress = site_progress(assessment, assessment.lot(lot), today=TODAY)
    measured = site_quantities(assessment, first, TODAY, lot=lot)
    figures = measured.all_piles
    for tally, start in ((figures.period, first), (figures.cumulative, dt.date.min)):
        output = finished_between(progress.output, start, TODAY)
        sums = [sum(getattr(each, name) for each in output) for name in ("piles", "design_m", "driven_m")]
        assert sums == pytest.approx(tally.figures[:3])
    assert figures.period.piles == piles
    assert (progress.count.piles, progress.design_m) == figures.scheduled.figures[:2]
    assert progress.count.built == figures.cumulative.piles + measured.undated.piles
    assert progress.count.piles - progress.count.built == left
    counts = [
        sum(getattr(each, name) for each in progress.output) for name in ("trial", "replacement", "without_depth")
    ]
    assert counts == [1, 1, 1]
