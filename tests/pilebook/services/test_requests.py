"""What a party cannot do without the supervisor."""

from functools import partial

import pytest

from pilebook import AwaitingApproval, ImportRefusal, Refusal
from tests.sites import Job, as_csv, day, inspection, log, monitored, series, site
from tests.team import as_user, staff

pytestmark = pytest.mark.both_databases


def build_shared(place):
    """P1 is short, P2 failed an inspection, P3 is not built, and S1 has raised an alarm."""
    job = Job(place)
    logs = {"piles": [{"pile": f"P{n}"} for n in (1, 2, 3)], "rig_log": [log(depth_m=5.4), log("P2", fill_m3=None)]}
    job.put_all(
        logs | {"inspections": [inspection("P2", length_m=5)]} | monitored() | {"readings": series("S1", 0, 14)}
    )
    staff(job.project)


@pytest.fixture
def party(copy_of):
    return partial(as_user, copy_of(build_shared))


def sent(project, *rows, **options):
    with pytest.raises(ImportRefusal) as refusal:
        project.import_files(as_csv(rows), **{"revise": "mistyped"} | options)
    return refusal.value.reports[0]


def failing(project):
    return [finding.subject for finding in project.check() if finding.status == "fail"]


@pytest.mark.parametrize(
    ("role", "row", "effect"),
    [
        ("contractor", log(), "P1: this failure disappears: Depth"),
        ("contractor", log(attempt=2), "P1: this failure disappears"),
        ("contractor", {"pile": "P1", "length_m": 5}, "5.5 → 5"),
        ("contractor", {"pile": "P3", "length_m": 5}, "P3"),
        ("contractor", {"pile": "P4", "length_m": 5}, "P4"),
        ("contractor", {"pile": "P3", "status": "cancelled"}, "Cancelled"),
        ("contractor", log(depth_m=5.49), "P1: Depth (m) 5.4 → 5.49"),
        ("contractor", log("P2", start="2026-03-02 07:00"), "P2: Start"),
        ("laboratory", inspection("P2"), "P2: this failure disappears"),
        ("monitor", {"point": "T1", "time": day(5), "event": "datum", "reason": "ahead of the reading"}, "T1: "),
        ("monitor", series("S1", 2, start=1)[0], "S1: this failure disappears: Alarm"),
        (
            "monitor",
            {"point": "S1", "time": day(1), "event": "void", "reason": "knocked"},
            "S1: this failure disappears",
        ),
        ("monitor", {"point": "S1", "type": "settlement", "rate_limit_mm_d": 12}, "10 → 12"),
    ],
)
def test_removing_a_failure_or_altering_a_limit_waits(party, role, row, effect):
    project = party(role)
    report = sent(project, row)
    (request,) = project.requests()
    assert (report.request, request.status, request.by) == (request.number, "waiting", role)
    assert effect in " ".join(map(str, request.effects))
    assert (project.history()[-1].action, project.history()[-2].action, failing(project)) == (
        "request",
        "account",
        ["P1"],
    )
    party("supervisor").approve(request.number)
    assert [(c.action, c.actor) for c in project.history()[request.number :]][:2] == [
        ("approved", "supervisor"),
        ("import", role),
    ]
    assert project.verify().intact


def test_other_corrections_and_new_records_go_straight_in(party):
    for role, row in (
        ("contractor", log("P2")),
        ("contractor", log("P3")),
        ("contractor", log("P3", depth_m=5.3)),
        ("contractor", {"pile": "P4", "length_m": 7}),
        ("monitor", {"point": "S2", "type": "settlement", "rate_limit_mm_d": 4, "total_limit_mm": 300}),
        ("laboratory", inspection("P2", date="2026-07-01")),
        ("monitor", series("S1", 15, start=2)[0]),
    ):
        assert party(role).import_files(as_csv([row]), revise="mistyped")[0].change
    assert party("viewer").requests() == []


def test_another_partys_record_is_not_revised_nor_its_failure_drowned(party):
    checks = [
        {"chainage": f"K12+{at:03}", "date": "2026-07-01", "thickness_mm": 400, "as_designed": True}
        for at in range(20, 200, 30)
    ]
    party("supervisor").import_files(as_csv([checks[0] | {"thickness_mm": 380}, checks[1]]))
    contractor = party("contractor")
    for rows in (checks[2:], [checks[1] | {"thickness_mm": 410}]):
        sent(contractor, *rows)
    assert [str(request.effects[0])[-25:] for request in contractor.requests()] == [
        "h a failed result stands.",
        "Thickness (mm) 400 → 410.",
    ]


def test_a_request_is_kept_once_and_answered_once(party):
    contractor, supervisor = party("contractor"), party("supervisor")
    assert (sent(contractor, log(), dry_run=True).needs_approval, contractor.requests()) == (True, [])
    (number,) = {sent(contractor, log()).request for _ in range(2)}
    supervisor.decline(number, reason="the recorder says 5.4")
    with pytest.raises(Refusal, match="No request"):
        supervisor.approve(number)
    assert [(r.status, r.decided_by, r.remark) for r in contractor.requests()] == [
        ("declined", "supervisor", "the recorder says 5.4")
    ]
    assert failing(contractor) == ["P1"]


def test_an_approval_covers_only_the_effects_that_were_listed(party):
    contractor = party("contractor")
    number = sent(contractor, log(), log("P3")).request
    contractor.import_files(as_csv([log("P3", depth_m=5)]))
    with pytest.raises(Refusal, match="records have changed"):
        party("supervisor").approve(number)
    assert (failing(contractor), contractor.requests()[0].status) == (["P1", "P3"], "waiting")


def test_other_files_of_the_batch_are_stored(party):
    with pytest.raises(ImportRefusal) as refusal:
        party("contractor").import_files(as_csv([log()]), as_csv([log("P3")]), revise="mistyped")
    assert [(bool(report.request), report.added) for report in refusal.value.reports] == [(True, 0), (False, 1)]
    assert party("viewer").verify().intact


def test_an_undo_that_removes_a_failure_or_a_notice_waits(party):
    contractor = party("contractor")
    contractor.notice("P1", text="short")
    for change in (len(contractor.history()), next(c.id for c in contractor.history() if c.file == "rig_log.csv")):
        with pytest.raises(AwaitingApproval) as waiting:
            contractor.undo(change, reason="wrong")
        assert failing(contractor) == ["P1"]
        party("supervisor").approve(waiting.value.request)
    assert (failing(contractor), contractor.defects()) == ([], [])


def test_new_settings_wait_and_do_not_overwrite_later_ones(party):
    designer, supervisor, numbers = party("designer"), party("supervisor"), []
    for length in (5.4, 5.0):
        with pytest.raises(AwaitingApproval, match=f"5.5 → {length:g}") as waiting:
            designer.configure({"name": "Test", "sites": [site(pile={"length_m": length})]}, reason="design change")
        numbers.append(waiting.value.request)
    assert failing(designer) == ["P1"]
    supervisor.approve(numbers[0])
    with pytest.raises(Refusal, match="records have changed"):
        supervisor.approve(numbers[1])
    assert (failing(designer), designer.settings.sites[0].pile.length_m) == ([], 5.4)
