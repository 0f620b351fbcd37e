import pytest

from monitoring.notices import new_notices
from pilebook import Forbidden, Refusal
from pilebook.page_access import PageAccess
from pilebook_reports.tables.stages import remarks
from schemas.results.monitoring import HoldStep
from tests.monitoring.builders import found
from tests.monitoring.staged import FILLED, PAVED, PLAN, row, staged, tables
from tests.sites import day, series, site
from tests.team import as_user

READ = [0, 3, 6, *range(9, 145, 15)]


def closed(until=300, on=145, fill=PAVED, **more):
    steps = [HoldStep("monitoring_closed", day(on, 23), "stable", change=99)]
    return staged(fill, until, steps=steps, **{"days": READ} | more)


def test_nothing_falls_overdue_and_nothing_is_allowed():
    result = closed()
    assert (result.closed, result.calm, result.holds) == (True, True, ())
    assert not any(point.overdue for point in result.points)
    preloaded = closed(until=146, fill=FILLED)
    assert (preloaded.may_fill, preloaded.may_unload, preloaded.may_pave) == (False, False, False)
    assert not closed(until=144).closed


def test_readings_that_were_due_before_the_closing_are_a_gap():
    result = closed(on=170)
    assert "26 days from 2026-11-22 to 2026-12-18" in found(result, "gap")[0].message.en
    assert (result.closed, result.calm) == (True, False)
    assert remarks(result)[0].en == "Open findings in monitoring: 7."


def test_a_calm_reading_after_closing_makes_no_gap():
    assert closed(S1={250: 19}).calm


@pytest.mark.parametrize(
    ("more", "why"),
    [
        ({"S1": {299: 18, 300: 40}}, "S1 raised a warning"),
        ({"fill": [*PAVED, row(299, 2.4)]}, "Fill was placed"),
        ({"fill": FILLED[:2]}, "no longer show"),
    ],
)
def test_a_warning_or_new_fill_opens_it_again(more, why):
    result = closed(**more)
    assert (result.closed, result.calm, result.points[1].overdue) == (False, False, True)
    assert why in result.closing.reopened_by.en


def test_the_closed_months_are_no_gap_once_it_is_open_again():
    result = closed(fill=[*PAVED, row(299, 2.4)], days=[*READ, 300])
    assert (result.closed, found(result, "gap")) == (False, [])


@pytest.mark.both_databases
def test_closing_is_refused_until_it_hides_nothing_and_can_be_undone(job):
    project = job.project
    project.configure(project.settings.to_dict() | {"sites": [site(monitoring=PLAN)]})
    job.put_all(tables(FILLED[:2], 6))
    with pytest.raises(Refusal, match="Filling is not shown to have ended"):
        project.close_monitoring(reason="done", date="2026-07-07")
    job.put(FILLED[2])
    with pytest.raises(Refusal, match="Not read since the last layer"):
        project.close_monitoring(reason="done", date="2026-07-07")
    job.put(*tables([], 9)["readings"])
    with pytest.raises(Refusal, match="records up to 2026-07-10"):
        project.close_monitoring(reason="done", date="2026-07-09")
    with pytest.raises(Refusal, match="is empty"):
        project.close_monitoring(reason=" ")
    change = project.close_monitoring(reason="done", date="2026-07-10")
    (status,) = project.monitor()
    assert (status.closed, status.calm, status.closing.actor) == (True, True, "engineer")
    assert new_notices(PageAccess(project).monitoring("A"), status, {})[0] == []
    with pytest.raises(Refusal, match=f"undo change {change}"):
        project.close_monitoring(reason="again")
    project.undo(change, reason="too soon")
    assert project.monitor()[0].points[0].overdue
    job.put(*series("S1", 40, start=10))
    with pytest.raises(Refusal, match="A hold is open"):
        project.close_monitoring(reason="done")


@pytest.mark.parametrize(
    ("name", "refusal"), [("monitor", Forbidden), ("contractor", Forbidden), ("supervisor", Refusal)]
)
def test_only_a_supervisor_gets_as_far_as_closing(busy, name, refusal):
    with pytest.raises(refusal) as raised:
        as_user(busy, name).close_monitoring("B", reason="done")
    assert ("A hold is open" in str(raised.value)) is (name == "supervisor")
