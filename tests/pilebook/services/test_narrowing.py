"""Narrowing a stored project's hold: refusals, previews, lots, signatures and papers."""

import pytest

from pilebook import Refusal
from pilebook.services.effects import effects_to_approve, open_failures
from pilebook_reports.tables.imports import change_summary
from tests.lots import LOTTED, first_lot_tested
from tests.monitoring.test_narrowing import CALM, POINTS
from tests.sites import Job, day, log, series

STRETCH = ("K12+150", "K12+200")


def build_held(place):
    """L1's piles pass, and S2, in L2, has raised a hold on day 1 at 08:00."""
    readings = series("S2", 0, 30, 31, 32, 33) + [row for name in ("S1", "T1", "T2") for row in series(name, *CALM)]
    Job(place, LOTTED).put_all(first_lot_tested() | {"points": POINTS, "readings": readings})


@pytest.fixture
def held(copy_of):
    return Job.at(copy_of(build_held))


def narrow(job, *stretch, **options):
    return job.project.narrow(*stretch or STRETCH, **{"reason": "local", "at": day(1, 12)} | options)


def breaches(job):
    return [each.subject for each in job.project.monitor()[0].findings if each.rule == "monitor.piling_during_hold"]


def build_on_day_2(job, name):
    return job.put(log(name, start=day(2, 9), end=day(2, 9.5)))


def test_what_is_refused_stores_nothing(held):
    head = held.project.head
    for stretch, options, words in (
        (("K12+000", "K12+100"), {}, r"leaves out S2 at K12\+180"),
        (("K12+200", "K12+150"), {}, "must run forward"),
        (("K12+180", "K12+180"), {}, "must run forward"),
        (("K12+150", "K12+300"), {}, "not on site A"),
        (("AK12+150", "K12+200"), {}, "not on site A"),
        (("150 m", "K12+200"), {}, "not a chainage"),
        (("", "K12+200"), {}, "first chainage is empty"),
        (("K12+000", "K12+200"), {}, "already covers the whole site"),
        (STRETCH, {"at": "2099-01-01"}, "in the future"),
        (STRETCH, {"at": day(1, 7)}, "hold began at"),
        (STRETCH, {"reason": " "}, "reason is empty"),
    ):
        with pytest.raises(Refusal, match=words):
            narrow(held, *stretch, **options)
    assert held.project.head == head
    held.put(*series("S9", 0, 1))
    held.put({"point": "S9", "type": "settlement"})
    held.put(*series("S9", 40, start=2))
    with pytest.raises(Refusal, match="S9 raised the hold, and has no chainage"):
        narrow(held, at=None)


@pytest.mark.both_databases
def test_a_narrowing_is_stored_repeated_and_undone(job):
    with pytest.raises(Refusal, match="not on hold"):
        narrow(job)
    job.put_all({"points": POINTS, "readings": series("S2", 0, 30)})
    first = narrow(job, "k12+150.0", "ZK12+200")
    assert job.project.monitor()[0].to_dict()["holds"][0]["steps"][0]["stretch"] == list(STRETCH)
    with pytest.raises(Refusal, match="already covers K12"):
        narrow(job, at=None)
    wider = narrow(job, "K12+100", "K12+200", at=day(2))
    starts = [job.project.monitor(as_of=when)[0].held_extent.start for when in (day(1, 13), None)]
    assert starts == ["K12+150", "K12+100"]
    for change in (wider.change, first.change):
        job.project.undo(change, reason="mistake")
    assert job.project.monitor()[0].held_extent is None
    assert job.project.verify().faults == ()


def test_a_back_dated_narrowing_is_previewed_and_stays_in_sight(held):
    for name in ("P11", "P17"):
        build_on_day_2(held, name)
    preview = narrow(held, dry_run=True)
    assert (preview.change, preview.cleared, breaches(held)) == (None, ("P11",), ["P11", "P17"])
    done = narrow(held)
    status = held.project.monitor()[0]
    (advisory,) = (each for each in status.findings if each.rule == "monitor.narrowed_back")
    assert (breaches(held), advisory.status) == (["P17"], "advisory")
    assert "1 (P11)" in advisory.message.en
    assert any(advisory.message in each.holds for each in held.project.handover().documents)
    (change,) = (each for each in held.project.history() if each.id == done.change)
    assert change_summary(change).en.endswith("no longer work during a hold: P11")
    assert narrow(held, "K12+100", "K12+200").raised == ("P11",)


def test_a_late_reading_outside_widens_it_and_the_upload_says_so(held):
    narrow(held)
    assert not [each for each in build_on_day_2(held, "P11").findings if "hold" in each.rule]
    report = held.put({"point": "T1", "time": day(1, 20), "value_mm": 20})
    assert "covers the whole site again: T1" in report.findings[0].message.en
    assert breaches(held) == ["P11"]


def test_a_lot_outside_can_be_handed_over_until_the_hold_reaches_it_again(held):
    project = held.project
    assert project.accept(lot="L1")[0].piles_verdict == "incomplete"
    done = narrow(held)
    build_on_day_2(held, "P17")
    site = project.accept()[0]
    assert [lot.piles_verdict for lot in site.lots] == ["accepted", "incomplete"]
    assert any("now covers K12+150–K12+200" in reason.en for reason in site.reasons)
    answers = [project.monitor(lot=lot, as_of=day(4, 20))[0].to_dict() for lot in ("L1", "L2")]
    assert [(each["may_fill"], each["lot"]["may_fill"], each["lot"]["hold"]) for each in answers] == [
        (False, True, False),
        (False, False, True),
    ]
    assert [len(project.progress(lot=lot).sites[0].held) for lot in ("L1", "L2")] == [0, 1]
    project.request_lot("L1", by="Contractor")
    assert project.accept_lot("L1", by="Supervisor").state == "accepted"
    project.undo(done.change, reason="too bold")
    handover = project.accept(lot="L1")[0].handover
    assert handover.state == "stale" and "reaches this lot" in handover.since[0].en


def test_a_lot_that_touches_the_stretch_or_has_an_unplaced_pile_waits(held):
    def waits():
        return any("on hold" in reason.en for reason in held.project.accept(lot="L1")[0].reasons)

    narrow(held, "K12+100", "K12+200")
    assert waits()
    narrow(held, "K12+101", "K12+200")
    assert not waits()
    held.put({"pile": "P99", "lot": "L1", "length_m": 5.5})
    assert waits()


def test_only_the_piles_inside_are_held_back_from_payment(held):
    for name in ("P11", "P17"):
        build_on_day_2(held, name)
    narrow(held)
    assert [each.pile.pile for each in held.project.quantities().sites[0].held] == ["P17"]


def test_moving_a_pile_out_of_the_stretch_needs_approval(held):
    narrow(held)
    build_on_day_2(held, "P17")

    def failures():
        with held.project._session.store.read() as repository:
            return open_failures(repository, held.project.settings.site("A"), {"piles"})

    before = failures()
    held.put({"pile": "P17", "chainage": "K12+120"}, revise="resurveyed")
    effects = effects_to_approve(before, failures(), (), role="contractor")
    assert [each.en for each in effects] == ["Site A, P17: this failure disappears: Pile built during a hold."]
