import numpy as np
import pytest

from monitoring.doubts import unlike_a_layer
from pilebook import ImportRefusal, Upload
from tests.monitoring.builders import assess, bare, found, status, unmet
from tests.sites import day, monitored, series


def rows(*figures, start=-20, **more):
    """Daily rows at 14:00. A figure is a height, or else the whole row."""
    given = (each if isinstance(each, dict) else {"height_m": each} for each in figures)
    return [{"time": day(start + n, 14)} | each | more for n, each in enumerate(given)]


def thick(metres, **more):
    return {"thickness_m": metres} | more


def unload(**more):
    return {"event": "unload"} | more


@pytest.mark.parametrize(
    ("figures", "layers", "height"),
    [
        ((1, 1.3), [0, 1], 1.3),
        ((1, 1.05, 1.06), [0, 2], 1.06),
        ((0, 0.05), [], 0.05),
        ((1, None), [0, 1], None),
        ((1, None, thick(0.3)), [0, 1, 2], None),
        ((1, None, 1.6), [0, 1, 2], 1.6),
        ((thick(0.3), thick(0.3), thick(0), thick(0.04)), [0, 1, 3], 0.64),
        ((1.2, thick(0.3), thick(0.3, height_m=1.9)), [0, 1, 2], 1.9),
        ((1.2, thick(0.3, height_m=1.2)), [0, 1], 1.2),
        ((3, unload(height_m=2), 2.1), [0, 2], 2.1),
        ((3, unload(height_m=2.9), 3), [0, 2], 3),
        ((3, unload(thickness_m=1)), [0], 2),
        ((0.7, unload(thickness_m=1)), [0], 0),
        ((3, unload()), [0], None),
        ((3, unload(), 2), [0], 2),
        ((3, unload(height_m=3.3)), [0, 1], 3.3),
        ((3, 2.9, 2.8, 2.9), [0, 3], 2.9),
        ((3, 2.85, 3.04), [0], 3.04),
        ((3, {"height_m": 9, "event": "void"}), [0], 3),
    ],
)
def test_layers_and_the_present_height(figures, layers, height):
    assessment = assess(fill=rows(*figures))
    assert (assessment.works.fills[""].layers.tolist(), assessment.status(day(2)).fill_height_m) == (layers, height)
    assert assessment.doubts == []


def test_with_no_record_there_is_no_height():
    assert status().to_dict()["fill_height_m"] is None


def test_the_site_reports_its_highest_section_whose_thicknesses_lie_on_the_whole_sites_fill():
    fill = rows(1.5) + rows(thick(0.3), start=-10, section="K12+020") + rows(1.6, start=-10, section="K12+180")
    assert status(fill=fill).fill_height_m == 1.8
    assert status(fill=fill + rows(None, start=-5, section="K12+180")).fill_height_m is None


def test_a_layer_of_unknown_height_must_be_read():
    assert unmet(status(fill=rows(None, start=2))) == ["read_since_layer"]
    assert status(fill=rows(None, start=1)).may_fill


@pytest.mark.parametrize(
    ("plan", "figures", "interval"),
    [
        ({"critical_height_m": 9}, (1, None), 1),
        ({"critical_height_m": 9}, (1, None, 2), 3),
        ({"final_height_m": 1, "completed_interval_d": 7}, (1, None), 3),
    ],
)
def test_an_unknown_height_is_taken_at_its_worst(plan, figures, interval):
    assert status(plan=plan, fill=rows(*figures)).points[0].interval_d == interval


@pytest.mark.parametrize(
    ("figures", "subjects"),
    [
        ((1.2, 1.5, 0.3), [2]),
        ((1.5, 0.3, 2.1), [1]),
        ((1.5, 1.34), [1]),
        ((1.5, 1.35), []),
        ((1.5, None, 1.2), [2]),
        ((3, unload(height_m=2), 1), [2]),
        ((0.3, 0.3), [0]),
        ((0.6, 0.6), [0]),
        ((0, 0.3, 0.3), [1]),
        ((0.2, 0.2, 0.5, 0.5), [0]),
        ((0.2, 0.5, 0.5, 0.6), []),
        ((0.61, 0.61), []),
        ((0.3, 0.25, 0.35, 0.3), [0]),
        ((0.25, 0.25, 0.4), [0]),
        ((0.3, 0.35), [0]),
        ((0.3, 0.36), []),
        ((0.2, 0.5, 0.5), [0]),
        ((0.3, 0.6), []),
        ((0.3, 0.3, 0.6), []),
        ((0.3, 0.3, 0.9), []),
        ((0.05, 0.05), []),
        ((0.3, thick(0, height_m=0.3)), []),
        ((0.4, unload(height_m=0.3)), []),
    ],
)
def test_heights_that_are_a_question(figures, subjects):
    result = status(fill=rows(*figures))
    assert [f.subject for f in found(result, "fill_height")] == [day(n - 20, 14).isoformat() for n in subjects]
    assert unmet(result) == ["fill_heights"] * bool(subjects)


@pytest.mark.parametrize(
    ("figures", "breach", "row"), [((1.5, 1.0, 1.3), ("fall", 0.5), 3), ((0.3, 0.3, 0.3, 0.3), ("rows", 4), 5)]
)
def test_a_question_has_its_size_and_its_latest_row(figures, breach, row):
    (finding,) = found(status(fill=rows(*figures)), "fill_height")
    assert (tuple(finding.breaches), finding.source.row) == ((breach,), row)


def test_a_fall_may_be_a_layer_and_so_must_be_read():
    assert unmet(status(fill=rows(1.5, 0.3, start=1))) == ["read_since_layer", "fill_heights"]


@pytest.mark.parametrize(
    ("layer", "reading", "read"),
    [
        (bare(2), day(2, 17), False),
        (bare(2), bare(2), False),
        (bare(1), bare(2), True),
        (day(2, 7), bare(2), False),
        (day(2, 7), day(2, 7), False),
        (day(2, 7), day(2, 7.02), True),
    ],
)
def test_which_reading_follows_a_layer(layer, reading, read):
    readings = [{"point": p, "time": time, "value_mm": 0} for p in ("S1", "T1") for time in (day(0), reading)]
    assert status(readings=readings, fill=[{"time": layer, "height_m": 1}]).may_fill == read


def test_a_layer_with_no_hour_may_be_later_than_a_timed_one_of_its_day():
    assert not status(fill=[{"time": bare(2), "height_m": 1}, {"time": day(2, 7), "height_m": 1.3}]).may_fill


def test_each_mornings_reading_answers_for_yesterdays_layer():
    fill = [{"time": bare(n), "height_m": 1 + n * 0.3} for n in range(3)]
    assert found(status(fill=fill), "layer_unread") == []
    readings = series("S1", 0, None, 4) + series("T1", 0, 1, 2)
    assert [f.subject for f in found(status(fill=fill, readings=readings), "layer_unread")] == ["2026-07-01T00:00:00"]


def sheet(text):
    return Upload("sheet.csv", text.encode())


def state(job, as_of="2026-07-03"):
    return job.project.monitor(as_of=as_of)[0]


@pytest.mark.parametrize(
    ("heading", "figures"),
    [("填土高度(m)", (0.3, 0.3, 0.6)), ("层厚(cm)", (30, "", 30)), ("填土高度(m)", (0.6, 0.6, 0.6))],
)
def test_a_reading_in_the_layers_own_row_follows_it(job, heading, figures):
    job.put(*monitored()["points"])
    lines = "".join(f"2026-07-0{n + 1},{figure},{2 * n},{n}\n" for n, figure in enumerate(figures))
    job.project.import_files(sheet(f"日期,{heading},S1,T1\n{lines}"))
    assert (state(job).may_fill, state(job).fill_height_m, found(state(job), "layer_unread")) == (True, 0.6, [])


def test_a_height_written_beside_that_reading_afterwards_does_not(job):
    job.put(*monitored()["points"])
    for height in (1, 1.3):
        text = f"日期,填土高度(m),S1,T1\n2026-07-02,1,0,0\n2026-07-03,{height},2,1\n"
        job.project.import_files(sheet(text), revise="placed in the afternoon")
    assert unmet(state(job)) == ["read_since_layer"]


def test_a_point_that_is_blank_in_that_row_is_unread(job):
    job.put(*monitored()["points"])
    job.project.import_files(sheet("日期,填土高度(m),S1,T1\n2026-07-02,1,0,0\n2026-07-03,1.3,2,\n"))
    job.put(*series("T1", 1, start=2))
    assert [point.unread for point in state(job).points] == [False, True]


@pytest.mark.parametrize("toe", [1, ""])
def test_a_layer_whose_own_row_raised_the_hold_was_not_placed_during_it(job, toe):
    job.put(*monitored()["points"])
    job.project.import_files(
        sheet(f"日期,填土高度(m),S1,T1\n2026-07-01,1,0,0\n2026-07-02,1.3,14,{toe}\n2026-07-03,1.6,15,1\n")
    )
    assert [f.subject for f in found(state(job), "fill_during_hold")] == ["2026-07-03T00:00:00"]


@pytest.mark.parametrize(
    ("time", "shown"), [(bare(0), []), (bare(1), ["doubt"]), (day(1, 7), []), (day(1), ["fail"]), (bare(2), ["fail"])]
)
def test_a_layer_on_the_day_that_a_hold_began(time, shown):
    result = status(readings=series("S1", 0, 14, 15), fill=[{"time": time, "height_m": 1}])
    assert [finding.shown_as for finding in found(result, "fill_during_hold")] == shown


@pytest.mark.parametrize(("time", "shown"), [(day(0, 23), []), (day(1), ["doubt"]), (day(2), ["fail"])])
def test_a_layer_on_the_day_of_an_alarm_that_has_no_hour(time, shown):
    readings = [{"point": "S1", "time": bare(n), "value_mm": value} for n, value in enumerate((0, 14, 15))]
    result = status(readings=readings, fill=[{"time": time, "height_m": 1}])
    assert [finding.shown_as for finding in found(result, "fill_during_hold")] == shown


@pytest.mark.parametrize(
    ("figures", "height", "says"),
    [
        ((1.2,), 1.2, "survey"),
        ((1.2,), 1.25, "survey"),
        ((1.2,), 1.05, "survey"),
        ((1.2,), 1.04, ""),
        ((1.2,), 1.26, ""),
        ((0.6, 1.2), 1.8, ""),
        ((0.6, 1.2), 1.81, "from 1.2 m to 1.81 m"),
        ((1.2, None), 1.2, ""),
        (({"time": day(5), "height_m": 1.2},), 1.2, ""),
    ],
)
def test_a_typed_height_that_is_unlike_one_layer(figures, height, says):
    question = unlike_a_layer(assess(fill=rows(*figures)).works.fills[""], np.datetime64(day(0)), height)
    assert says in question("en") if says else question is None


def test_a_late_layer_that_puts_a_later_height_in_doubt_says_so_in_its_preview(job):
    job.put({"time": day(0), "height_m": 1.2}, {"time": day(2), "height_m": 1.2})
    report = job.put({"time": day(1), "thickness_m": 0.3}, dry_run=True)
    assert [(f.rule, f.subject) for f in report.findings] == [("monitor.fill_height", "2026-07-03T08:00:00")]


def test_two_thicknesses_on_one_bare_date_are_not_taken_for_one(job):
    with pytest.raises(ImportRefusal, match="Give each its hour"):
        job.project.import_files(sheet("填筑日期,层厚(m)\n2026-07-01,0.3\n2026-07-01,0.3\n"))


@pytest.mark.both_databases
@pytest.mark.parametrize(
    ("answer", "height"),
    [
        ({"height_m": 1.8}, 1.8),
        ({"height_m": "(clear)", "thickness_m": 0.3}, 1.8),
        ({"event": "卸载"}, 0.3),
        ({"event": "void"}, 1.5),
        (None, 0.3),
    ],
)
def test_each_way_to_answer_a_fall(job, answer, height):
    job.put_all(monitored() | {"fill": rows(1.5, 0.3, start=0)})
    assert ([f.rule for f in job.project.doubts()], state(job).may_fill) == (["monitor.fill_height"], False)
    if answer:
        job.put({"time": day(1, 14)} | answer, kind="fill", revise="looked into")
    else:
        job.project.answer("2026-07-02T14:00:00", rule="monitor.fill_height", reason="surveyed again")
    assert (job.project.doubts(), state(job).may_fill, state(job).fill_height_m) == ([], True, height)


def test_an_answer_on_repeated_heights_does_not_cover_the_next_row(job):
    job.put_all(monitored() | {"fill": rows(0.3, 0.3, start=0)})
    job.project.answer("2026-07-01T14:00:00", rule="monitor.fill_height", reason="the platform, surveyed twice")
    assert state(job).may_fill
    job.put(*rows(0.3, start=2))
    assert unmet(state(job)) == ["fill_heights"]


def test_a_thickness_that_cannot_be_read_leaves_the_heights_beside_it_readable(job):
    (report,) = job.project.import_files(sheet("填筑日期,层厚,填筑高度(m)\n2026-07-01,30,0.9\n2026-07-02,30,1.2\n"))
    assert (report.added, state(job).fill_height_m) == (2, 1.2)


def test_a_sites_own_layer_record_gives_its_compacted_thickness(job):
    text = "序号,填筑日期,层次,松铺厚度(cm),压实厚度(cm),压实度(%)\n1,2026-07-01,1,35,28,94\n"
    job.project.import_files(sheet(text))
    assert state(job).fill_height_m == 0.28


def test_centimetres_under_a_heading_with_no_unit_are_refused_by_their_cell(job):
    with pytest.raises(ImportRefusal) as refusal:
        job.project.import_files(sheet("填筑日期,层厚\n2026-07-01,30\n"))
    assert [(p.row, p.field) for p in refusal.value.reports[0].problems] == [(2, "thickness_m")]
