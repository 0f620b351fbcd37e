import random
from dataclasses import replace
from functools import partial

import pytest
from pydantic import ValidationError

from pilebook_reports.tables.stages import condition_lists, lead
from schemas.settings.site_tables import MonitoringPlan
from tests.monitoring.builders import assess, found, unmet
from tests.monitoring.staged import FILLED, PAVED, PLAN, UNLOADED, row, staged
from tests.monitoring.unloading.builders import both, curve, decision, plate, read, status
from tests.sites import day

EQUAL_LOAD = {"final_height_m": 3}


@pytest.mark.parametrize(
    ("fill", "plan", "stage", "since", "height"),
    [
        ([], PLAN, "piling", None, 0),
        ([row(0, 0)], PLAN, "piling", None, 0),
        (FILLED[:2], PLAN, "filling", 0, 2),
        ([*FILLED[:2], row(6, 2.9)], PLAN, "filling", 0, 2.9),
        ([*FILLED[:2], row(6, 2.95)], PLAN, "preloading", 6, 2.95),
        ([*FILLED, row(20, 2.88), row(40, 2.76), row(60, 2.64)], PLAN, "preloading", 6, 2.64),
        ([*FILLED, row(20, 2.88), row(40, 3.05)], PLAN, "preloading", 6, 3.05),
        ([*FILLED, row(20)], PLAN, "preloading", 6, None),
        ([*FILLED, row(20, 3.5)], PLAN, "preloading", 20, 3.5),
        ([row(0, 1), row(3, 12), row(6, 1.4)], PLAN, "filling", 6, 1.4),
        ([row(0, 1), row(3)], PLAN, "filling", 0, None),
        ([*FILLED[:2], row(6, 2.6), row(7, 2, "unload")], PLAN, "filling", 0, 2),
        ([*FILLED, row(7, 1.5, "unload")], PLAN, "filling", 7, 1.5),
        (UNLOADED, PLAN, "unloaded", 100, 2),
        ([*FILLED, row(100, event="unload", thickness_m=1)], PLAN, "unloaded", 100, 2),
        ([*FILLED, row(100, event="unload")], PLAN, "unloaded", 100, None),
        ([*FILLED, row(100, 2.5, "unload")], PLAN, "preloading", 6, 2.5),
        ([*FILLED, row(100, 2.5, "unload"), row(103, 2.1, "unload")], PLAN, "unloaded", 103, 2.1),
        ([*FILLED, row(100, 2, "void")], PLAN, "preloading", 6, 3),
        ([*UNLOADED, row(110, 2.5)], PLAN, "filling", 110, 2.5),
        ([*UNLOADED, row(110, 3)], PLAN, "preloading", 110, 3),
        ([*FILLED, row(100, 1.4, "unload"), row(103, 1.7), row(106, 2)], PLAN, "unloaded", 106, 2),
        (PAVED, PLAN, "paved", 130, 2),
        ([*PAVED, row(140, 2.3)], PLAN, "paved", 130, 2.3),
        (FILLED, EQUAL_LOAD, "preloading", 6, 3),
        ([*FILLED, row(130, event="pave")], EQUAL_LOAD, "paved", 130, 3),
        (UNLOADED, {}, "filling", 0, 2),
    ],
)
def test_the_stage_follows_the_records(fill, plan, stage, since, height):
    (section,) = assess(plan, fill=fill).works.stages
    assert (section.stage, section.since, section.height_m) == (
        stage,
        None if since is None else day(since, 10),
        height,
    )


def test_without_a_final_height_it_says_so():
    (section,) = assess(fill=FILLED).works.stages
    assert "no final fill height" in section.notes[0].en
    assert section.surcharge_m is None


@pytest.mark.parametrize(
    ("fill", "note"),
    [
        ([*FILLED[:2], row(90, 1.5, "unload")], "does not count as unloading"),
        ([*UNLOADED, row(110, 2.3)], "placed again"),
    ],
)
def test_a_section_that_is_back_at_filling_says_why(fill, note):
    assert note in assess(PLAN, fill=fill).works.stages[0].notes[0].en


def test_a_paving_dated_ahead_is_a_doubt(job):
    job.put(*FILLED, row(20_000, event="pave"))
    assert [doubt.rule for doubt in job.project.doubts()] == ["monitor.date"]


def test_a_past_moment_has_the_stage_of_that_time():
    stages = [assess(PLAN, as_of=day(n), fill=PAVED).works.stages[0].stage for n in (0, 1, 7, 101, 131)]
    assert stages == ["piling", "filling", "preloading", "unloaded", "paved"]


def _plates(*chainages):
    return [{"point": f"S{n}", "type": "settlement", "chainage": each} for n, each in enumerate(chainages, 1)]


def test_the_site_is_as_far_as_its_least_advanced_section():
    fill = [*FILLED, row(100, 2, "unload", section="K12+100")]
    result = assess(PLAN, fill=fill, points=_plates("K12+110", "K12+300")).status(day(101))
    assert [(each.section, each.stage, each.surcharge_m) for each in result.sections] == [
        ("K12+100", "unloaded", 0),
        ("K12+300", "preloading", 1),
    ]
    assert (result.stage, result.fill_height_m) == ("preloading", 3)


def test_a_section_with_points_and_no_record_does_not_borrow_a_stage():
    fill = [each | {"section": "K12+100"} for each in UNLOADED]
    _, far = assess(PLAN, fill=fill, points=_plates("K12+100", "K12+300")).works.stages
    assert far.stage == "piling"
    assert "no fill record" in far.notes[0].en


def test_unloading_the_whole_site_explains_a_section_s_lower_survey():
    fill = [*(each | {"section": "K12+100"} for each in FILLED), UNLOADED[-1], row(105, 2, section="K12+100")]
    result = staged(fill, 114)
    assert (result.stage, result.fill_height_m, result.calm) == ("unloaded", 2, True)


@pytest.mark.parametrize(
    ("until", "stage", "may_fill", "interval"),
    [(6, "filling", True, 3), (24, "preloading", True, 15), (114, "unloaded", False, 15), (144, "paved", False, 15)],
)
def test_a_site_is_calm_in_every_stage_until_a_reading_is_due(until, stage, may_fill, interval):
    fill = FILLED[:2] if stage == "filling" else PAVED
    result = staged(fill, until)
    assert (result.stage, result.may_fill, result.points[0].interval_d) == (stage, may_fill, interval)
    assert result.calm
    late = staged(fill, until + 15, days=[n for n in (0, 3, 6, *range(9, 400, 15)) if n < until - 1])
    assert not late.calm
    assert any("Overdue" in concern.en for concern in late.concerns)


def test_after_unloading_the_reason_not_to_fill_is_plain():
    result = staged(UNLOADED, 114)
    assert unmet(result) == ["stage"]
    assert [reason.zh for reason in result.reasons] == ["已经卸载，不再填筑。"]
    assert not staged([*FILLED, row(100, 2.5, "unload")], 114).may_fill


def test_the_first_long_interval_of_preloading_is_calm_but_allows_no_more_fill():
    result = staged(FILLED, 21, days=[0, 3, 6, 21])
    assert (result.calm, result.may_fill) == (True, False)


@pytest.mark.parametrize(
    ("fill", "plan", "until", "question", "tone", "answer"),
    [
        (FILLED[:2], PLAN, 6, "fill", "go", "可以填筑下一层。"),
        (FILLED, PLAN, 24, "unload", "wait", "预压期。暂不能卸载。"),
        (FILLED, PLAN, 174, "unload", "wait", "预压期。具备卸载条件。尚未获同意。"),
        (FILLED, PLAN | {"final_height_m": 3, "surcharge_m": 0}, 24, "pave", "wait", "预压期。暂不能铺筑路面。"),
        (UNLOADED, PLAN, 174, "pave", "wait", "已卸载。具备铺筑路面条件。尚未获同意。"),
        (PAVED, PLAN, 144, None, "wait", "已铺筑路面。请按计划继续观测。"),
    ],
)
def test_the_lead_answers_the_question_of_the_stage(fill, plan, until, question, tone, answer):
    result = staged(fill, until, plan)
    said = lead(result)
    assert (said.question, said.tone, said.answer.zh) == (question, tone, answer)
    assert any("next layer" in title.en for title in condition_lists(result)) is (question == "fill")


def test_the_lead_is_green_only_while_both_parties_agree():
    settled = staged(FILLED, 174)
    assert lead(replace(settled, unloading=status(decisions=both()).unloading)).tone == "go"
    refused = status(decisions=[decision("designer"), decision("supervisor", agrees=False)]).unloading
    assert refused.allowed
    assert lead(replace(settled, unloading=refused)).tone == "wait"


def test_the_lead_names_one_of_many_plates_for_each_condition():
    names = [f"S{n}" for n in range(1, 7)]
    readings = [
        each for n, name in enumerate(names) for each in read(name, partial(curve, final_mm=200 - n), range(0, 91, 10))
    ]
    early = status(90, points=[plate(name) for name in names], readings=readings).unloading
    first, *rest = lead(replace(staged(FILLED, 24), unloading=early)).reasons
    assert (len(early.reasons), rest) == (6, [])
    assert first.zh.startswith("S1：月沉降量")
    assert "另有沉降板不满足“连续两个月" in first.zh


def test_an_overdue_toe_stake_keeps_the_lead_from_green():
    plates = {name: {189: 18, 204: 18} for name in ("S1", "S2", "S3", "S4", "S5")}
    result = staged(FILLED, 204, days=[0, 3, 6, *range(9, 175, 15)], **plates)
    assert (result.may_unload, lead(result).tone) == (True, "act")


def test_a_top_up_must_be_read():
    assert not staged([*FILLED, row(25, thickness_m=0.1)], 26).calm


def test_the_plan_lengthens_the_interval_month_by_month():
    plan = PLAN | {"monthly_intervals_d": [3, 7]}
    intervals = [staged(UNLOADED, n, plan).points[0].interval_d for n in (7, 35, 36, 65, 66, 114)]
    assert intervals == [3, 3, 7, 7, 15, 15]
    (gap, *_) = found(staged(UNLOADED, 114, plan), "gap")
    assert sorted(breach.key for breach in gap.breaches) == ["2026-07-10", "2026-07-25", "2026-08-09", "2026-08-24"]


@pytest.mark.parametrize("given", ["3、7，15", [3, 7, 15]])
def test_the_monthly_intervals_may_be_typed(given):
    assert MonitoringPlan(final_height_m=4, monthly_intervals_d=given).monthly_intervals_d == (3, 7, 15)


@pytest.mark.parametrize(
    "plan",
    [
        {"surcharge_m": 1},
        {"monthly_intervals_d": [3]},
        *(PLAN | {"monthly_intervals_d": bad} for bad in ([7, 3], [30], [0], [2.5], "a week", 7)),
    ],
)
def test_a_plan_that_makes_no_sense_is_refused(plan):
    with pytest.raises(ValidationError):
        MonitoringPlan(**plan)


@pytest.mark.parametrize(
    ("fill", "values", "hold"),
    [
        (UNLOADED, {"S1": {100: 18, 101: 3}}, False),
        (UNLOADED, {"S1": {100: 18, 101: -33}}, True),
        (UNLOADED, {"S1": {100: 18, 101: -2, 102: -22, 103: -42}}, True),
        (UNLOADED, {"S1": {100: 18, 101: 30}}, True),
        (UNLOADED, {"T1": {100: 18, 101: 12}}, True),
        (UNLOADED, {"S1": {98: 18, 99: 3}}, True),
        (UNLOADED, {"S1": {140: 18, 141: 3}}, True),
        ([*UNLOADED, row(103, 2.5)], {"S1": {103: 18, 104: 3}}, True),
        (FILLED, {"S1": {100: 18, 101: 3}}, True),
        ([*FILLED[:2], row(100, 1.5, "unload")], {"S1": {100: 18, 101: 3}}, True),
    ],
)
def test_only_a_plausible_rebound_after_unloading_raises_no_hold(fill, values, hold):
    (own,) = values.values()
    result = staged(fill, max(own), **values)
    assert (result.hold, result.points[0].rebound) == (hold, not hold)


def test_no_records_show_preloading_before_the_full_height_was_reached():
    chance = random.Random(19)
    for _ in range(40):
        heights = [chance.choice([None, 1, 2, 2.5, 3]) for _ in range(5)]
        fill = [row(40 * n, height, chance.choice([None, None, "unload"])) for n, height in enumerate(heights)]
        (section,) = assess(PLAN, fill=fill).works.stages
        assert section.stage in ("piling", "filling") or 3 in heights
        assert section.stage != "unloaded" or any(each["event"] for each in fill)


def test_a_section_just_short_of_its_full_height_says_by_how_much():
    (section,) = assess(PLAN, fill=[row(0, 2.9)]).works.stages
    assert section.stage == "filling"
    assert "0.1 m short of the full height of 3 m" in section.notes[0].en
    assert assess(PLAN, fill=[row(0, 2.5)]).works.stages[0].notes == ()
