import pytest

from pilebook import Refusal, Upload
from tests.sites import Job, finished, log, probe

pytestmark = pytest.mark.both_databases

PNG = Upload("head.png", b"\x89PNG\r\n\x1a\nsynthetic")


def build_loose(place):
    job, rows = Job(place), finished()
    job.put_all(rows | {"dpt": [*rows["dpt"], *probe("P7", blows={3.0: 2})]})
    job.project.notice("p7", text="loose", by="Supervisor", date="2026-06-02")


@pytest.fixture
def loose(copy_of):
    return Job.at(copy_of(build_loose))


def take(job, *steps, numbers=1, date="2026-06-03", measure="treatment"):
    for step in steps:
        found = job.project.advance(
            numbers, step, text=step, by=f"by {step}", date=date, measure=measure if step == "plan" else None
        )
    return found[0]


def verdict(job):
    return job.project.accept()[0].verdict


def test_from_notice_to_closure(loose):
    take(loose, "cause", "plan", "confirm", "treat")
    loose.put(*probe("P7", "2026-06-20"))
    with pytest.raises(Refusal, match="P7 still fails"):
        take(loose, "reinspect", date="2026-06-20")
    loose.put(*probe("P7", "2026-07-01"))
    take(loose, "reinspect", date="2026-07-01")
    assert verdict(loose) == "incomplete"
    assert not take(loose, "close", date="2026-07-02").open
    assert (verdict(loose), loose.project.handover().documents[8].status) == ("accepted", "complete")


def test_steps_keep_their_order_and_their_dates(loose):
    for steps, options, says in (
        (["treat"], {}, "next step is: Cause"),
        (["cause"], {"date": "2026-06-01"}, "dated 2026-06-02"),
        (["cause"], {"numbers": [1, 9]}, "no problem no. 9"),
        (["cause", "plan"], {"measure": "concession"}, "key item"),
        (["plan"], {"measure": None}, "measure"),
    ):
        with pytest.raises(Refusal, match=says):
            take(loose, *steps, **options)
    assert loose.project.defects()[0].next_step == "plan"


def test_a_replacement_must_be_built_and_pass_in_its_turn(loose):
    take(loose, "cause", "plan", "confirm", measure="replacement")
    with pytest.raises(Refusal, match="no replacement is built"):
        take(loose, "treat")
    loose.put_all({"piles": [{"pile": "X", "replaces": "P7"}], "rig_log": [log("X", start="2026-06-03", end=None)]})
    take(loose, "treat")
    loose.put(*probe("X", "2026-07-01", blows={1.0: 3}))
    with pytest.raises(Refusal, match="X still fails"):
        take(loose, "reinspect", date="2026-07-01")
    assert take(loose, "plan", date="2026-07-02").next_step == "confirm"


def test_a_pile_that_was_there_before_is_no_replacement(loose):
    take(loose, "cause", "plan", "confirm", measure="replacement")
    loose.put({"pile": "P8", "replaces": "P7"}, kind="piles")
    with pytest.raises(Refusal, match="no replacement is built"):
        take(loose, "treat")


def test_an_attempt_logged_afterwards_does_not_make_a_failure_early(loose):
    loose.put(log("P7", attempt=2, start="2026-05-25", end=None))
    assert verdict(loose) == "rejected"


def test_a_batch_of_concessions_and_its_undoing(job):
    job.put(*(log(name, depth_m=5.4) for name in ("P1", "P2", "P3")))
    for names in (["P1", "P2"], "P3"):
        job.project.notice(names, text="short", by="Supervisor", date="2026-06-02")
    assert take(job, "cause", "plan", "confirm", numbers=[1, 2], measure="concession").next_step == "close"
    assert [(f.open, f.closed_by.approved_by) for f in job.project.check()] == [(False, "by confirm")] * 3
    with pytest.raises(Refusal, match="later step"):
        job.project.undo(len(job.project.history()) - 1, reason="wrong")
    job.project.undo(len(job.project.history()), reason="wrong")
    assert all(finding.open for finding in job.project.check())


def test_only_a_failure_or_another_problem_can_be_noticed(job):
    job.put_all(finished())
    with pytest.raises(Refusal, match="nothing fails"):
        job.project.notice("P1", text="run over", by="Supervisor")
    job.project.notice("P1", rule="other", text="run over", by="Supervisor", date="2026-06-02")
    assert verdict(job) == "incomplete"
    assert not take(job, "cause", "plan", "confirm", "treat", "reinspect", "close").open
    assert b"PK" in job.project.handover_workbook()


def test_photos_are_kept_whole_or_not_at_all(loose):
    with pytest.raises(Refusal, match="not a JPEG"):
        loose.project.add_photos(1, PNG, Upload("x.jpg", b"<svg/>"))
    loose.project.add_photos(1, PNG, text="the head")
    (defect,) = loose.project.defects()
    assert ([step.step for step in defect.steps], defect.next_step) == (["notice", "photo"], "cause")
    assert loose.project.original(defect.steps[1].change) == PNG
