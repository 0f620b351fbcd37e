"""Remedies, undos and corrections reach only as far as they should."""

import pytest

from pilebook import ImportRefusal, Upload
from tests.sites import STONE, Job, batch, finished, inspection, log, monitored, probe, series, site
from tests.team import behind_its_back, make_ready

DONE = {"date": "2026-06-02", "action": "answered", "approved_by": "Designer"}
WEAK = {"pile": "P7", "date": "2026-06-01", "type": "pile", "capacity_kn": 47}


def still_open(job, site=None):
    return [(finding.subject, finding.rule) for finding in job.project.check(site) if finding.open]


def as_format_0001(job):
    with behind_its_back(job.folder) as sql:
        sql("UPDATE remedies SET covers = NULL")
    job.put(log("P99"))


@pytest.mark.parametrize("earlier_format", [False, True])
def test_a_concession_survives_an_undo_and_does_not_cover_a_longer_design(job, earlier_format):
    first = job.put(log(depth_m=5.3))
    job.project.remedy("P1", rule="log.depth", concession=True, **DONE)
    if earlier_format:
        as_format_0001(job)
    job.project.undo(first.change, reason="wrong file name")
    job.put(log(depth_m=5.3), name="again.csv")
    assert still_open(job) == []
    job.put({"pile": "P1", "length_m": 6}, kind="piles")
    assert still_open(job) == [("P1", "log.depth")]


def test_a_conceded_test_survives_an_undo_and_does_not_cover_a_larger_shortfall(job):
    job.put_all(finished())
    thin = job.put(inspection("P6", diameter_mm=498))
    job.project.remedy("P6", rule="diameter", concession=True, **DONE)
    job.project.undo(thin.change, reason="wrong file name")
    job.put(inspection("P6", diameter_mm=498), name="again.csv")
    assert job.project.accept()[0].verdict == "accepted"
    job.put(inspection("P6", diameter_mm=450), revise="misread")
    assert job.project.accept()[0].verdict == "rejected"


def test_a_treatment_covers_what_stood_when_the_designer_confirmed_its_plan(job):
    def lift(number):
        job.put(
            {
                "pile": "P1",
                "lift": number,
                "from_depth_m": 7 - 1.4 * number,
                "to_depth_m": 5.6 - 1.4 * number,
                "dwell_s": 10,
            }
        )

    job.put(log())
    lift(1)
    job.project.notice("P1", text="short dwell")
    for step in ("cause", "plan", "confirm", "treat"):
        if step == "treat":
            lift(2)
        job.project.advance(1, step, text=step, by="Designer", measure="treatment" if step == "plan" else None)
    assert still_open(job) == [("P1", "log.dwell")]


def test_work_after_piling_during_a_hold_restarts_the_wait_and_survives_an_undo(job):
    job.put_all(monitored() | {"readings": series("S1", 0, 14)})
    times = {"start": "2026-07-03 08:00", "end": "2026-07-03 08:20"}
    built = job.put(log(**times))
    job.project.remedy("P1", rule="monitor.piling_during_hold", **DONE | {"date": "2026-08-01"})
    job.project.undo(built.change, reason="wrong file name")
    job.put(log(**times), name="again.csv")
    assert [f.open for f in job.project.monitor()[0].findings if f.subject == "P1"] == [False]
    assert "counts from 2026-08-29" in job.put(*probe("P1", "2026-08-10")).notes[-1]("en")


@pytest.mark.both_databases
def test_an_undo_keeps_what_cumulative_sheets_also_hold(job):
    job.put_all(finished())
    monday = job.put(WEAK, WEAK | {"pile": "P8"}, name="monday.csv")
    week = job.put(WEAK | {"pile": "P9", "capacity_kn": 99}, WEAK, name="week.csv")
    month = job.put(WEAK, name="month.csv")
    assert [text("en") for text in job.project.preview_undo(monday.change)][:2] == [
        "Site A, Load tests: records removed: 1 (P8).",
        "Site A, Load tests: records that stay, since another file holds them too: 1 (P7).",
    ]
    for undone, source in ((monday, ("week.csv", 3)), (week, ("month.csv", 2))):
        job.project.undo(undone.change, reason="superseded")
        (failed,) = (r for r in job.project.accept()[0].item("pile_capacity").results if not r.passed)
        assert (failed.subject, failed.source.file, failed.source.row) == ("P7", *source)
    job.project.undo(month.change, reason="another site's")
    assert (job.project.accept()[0].verdict, job.project.verify().intact) == ("accepted", True)


def test_a_file_is_read_again_as_it_was_read_then(job):
    first = job.put(log(depth_m=5.4))
    job.project.import_files(Upload("b.csv", b"a,b\nP1,540"), kind="rig_log", mapping={"a": "pile", "b": "depth_m:cm"})
    job.project.undo(first.change, reason="superseded")
    assert job.project.records("rig_log")[["depth_m", "fill_m3"]].fillna(-1).to_numpy().tolist() == [[5.4, -1]]


def test_a_later_file_that_cannot_be_read_again_is_a_doubt(tmp_path):
    job = Job(tmp_path, site(name="North"))
    first = job.put(log(depth_m=5.4))
    job.put(log(depth_m=5.4, site="North"), log("P2", site="North"), name="week.csv")
    job.project.configure({"name": "Test", "sites": [site(name="South")]})
    assert any("week.csv may hold" in text("en") for text in job.project.preview_undo(first.change))
    job.project.undo(first.change, reason="superseded")
    assert still_open(job) == [("week.csv", "file.rows")]
    job.put(log(depth_m=5.4), log("P2"), name="week.csv")
    assert still_open(job) == [("P1", "log.depth")]


def test_an_undone_pile_is_unbuilt_again(job):
    job.put({"pile": "P1"}, {"pile": "P2"}, kind="piles")
    job.put(log())
    job.project.undo(job.put(log("P2", depth_m=5.4)).change, reason="not built yet")
    assert job.project._session.assessment("A").table["status"].tolist() == ["clear", "unbuilt"]


@pytest.mark.both_databases
def test_clearing_a_value(job):
    def stored():
        return job.project.records("rig_log")["verticality_pct"].fillna(-1).tolist()

    job.put(log(verticality_pct=0.5))
    blank = job.put({"pile": "P1", "verticality_pct": "", "current_a": 70}, kind="rig_log")
    assert ("A blank erases nothing" in blank.notes[0]("en"), stored()) == (True, [0.5])
    cleared = job.put({"pile": "P1", "verticality_pct": "（清除）"}, kind="rig_log", revise="never measured")
    assert (cleared.revised, stored()) == (1, [-1])
    # The crew's cumulative sheet still has the old value, and does not bring it back unasked.
    for row, text in (
        (log(verticality_pct=0.5), "give a reason"),
        ({"pile": "P9", "depth_m": "(clear)"}, "nothing to clear"),
    ):
        with pytest.raises(ImportRefusal, match=text):
            job.put(row, kind="rig_log")
    job.project.undo(cleared.change, reason="it was measured")
    assert stored() == [0.5]


@pytest.mark.both_databases
def test_a_batch_that_fails_at_another_site_reaches_a_signed_one(vacancy):
    job = Job(vacancy(), site(), site(id="B"))
    make_ready(job.project)
    job.put({"pile": "P1", "stone_batch": "S1"}, kind="rig_log", site="A")
    job.project.sign("A", party="owner")
    job.put(batch(STONE, batch="S2", mud_pct=7.5), site="B")
    assert [signoff.stale for signoff in job.project.handover("A").signoffs] == [False]
    report = job.put(batch(STONE, mud_pct=7.5), site="B")
    assert ("A", "S1") in [(finding.site, finding.subject) for finding in report.findings]
    assert (still_open(job, "A"), job.project.handover("A").signoffs[0].stale) == (
        [("S1", "material.stone"), ("P1", "process.batch")],
        True,
    )
    job.put({"batch": "S1", "delivered": "2026-02-01"}, kind="materials", site="B", revise="another delivery")
    assert still_open(job, "A") == []


def test_an_undo_keeps_the_rows_of_a_sheet_whose_remarks_format_0001_did_not_read(job):
    first = job.put(log(depth_m=5.4))
    job.put(log(depth_m=5.4, 备注="正常"), log("P2", 备注="正常"), mapping={"备注": "-"}, name="week.csv")
    with behind_its_back(job.folder) as sql:
        sql("""UPDATE changes SET detail = replace(detail, '"how"', '"not_kept"')""")
    job.project.undo(first.change, reason="superseded")
    assert still_open(job) == [("P1", "log.depth")]


@pytest.mark.parametrize("written", ["S-01 S-02", "S-02和S-01", "S01", "S-01批"])
def test_a_failed_batch_reaches_a_log_that_spells_it_carelessly(tmp_path, written):
    job = Job(tmp_path, site(), site(id="B"))
    job.put(log(石料批号=written), site="A")
    job.put(batch(STONE, batch="S-01", mud_pct=7.5), site="B")
    assert ("P1", "process.batch") in still_open(job, "A")
    job.put(batch(STONE, batch="S-01", delivered="2026-09-20"), site="A")
    assert ("P1", "process.batch") in still_open(job, "A")


def test_the_same_bytes_under_another_name_are_the_same_file(job):
    job.put(log(depth_m=5.4))
    assert job.put(log(depth_m=5.4), name="copy.csv").change is None


def test_the_preview_of_an_undo_names_what_opens_again(job):
    job.put(log(depth_m=5.4))
    job.project.remedy("P1", rule="log.depth", **DONE)
    assert [text("en") for text in job.project.preview_undo(3)] == ["Site A: findings that open: 1 (P1)."]
    assert (still_open(job), len(job.project.history())) == ([], 3)
