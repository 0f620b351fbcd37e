import datetime as dt

import pytest

from pilebook import Refusal, Upload
from pilebook.services.since.signature import reasons_to_sign_again
from tests.pilebook.services.since.signed import calm, change_of, configure, signed
from tests.sites import STONE, Job, as_csv, batch, day, finished, inspection, log, prepared, series, site


@pytest.fixture
def job(copy_of):
    return Job.at(copy_of(signed))


def reasons(job):
    signoffs = job.project.handover("A").signoffs
    assert len({(signoff.stale, signoff.reasons) for signoff in signoffs}) == 1
    assert signoffs[0].stale == bool(signoffs[0].reasons)
    return " ".join(reason.en for reason in signoffs[0].reasons)


def test_what_follows_a_signature_leaves_it_standing(job):
    project = job.project
    job.put(*calm(3), site="A")
    job.put({"time": day(3, 12), "height_m": 0.3}, kind="fill", site="A")
    job.put(*calm(4), site="A")
    job.put({"point": "S9", "type": "settlement"}, kind="points", site="A")
    job.put({"point": "S5", "retired": "2026-07-05", "retired_reason": "hit"}, kind="points", site="A")
    project.attach(Upload("signed report.pdf", b"signed"), item=10, site="A")
    project.attach(Upload("minutes.pdf", b"minutes"), item=10, site="A", checked_by="Supervisor")
    job.put(log("N1", depth_m=5), site="B")
    job.put(*prepared()["rig_log"], name="again.csv", site="A")
    configure(job, name="East bank", monitoring={"paving_mm_month": 3})
    project.configure(project.settings.to_dict() | {"name": "Renamed", "laboratory": "Another laboratory"})
    assert reasons(job) == ""


def test_what_was_changed_and_put_back_leaves_it_standing(job):
    project = job.project
    revision = job.put(log("P1", depth_m=5.55), site="A", revise="misread").change
    assert reasons(job) == f"Change {revision} (file.csv): Rig log revised: P1 (Depth)."
    project.undo(revision, reason="it was right")
    configure(job, required={"pile_capacity_kn": 90})
    assert "Pile capacity (kN): 95 → 90" in reasons(job)
    configure(job, required={"pile_capacity_kn": 95})
    project.undo(change_of(job, "minutes.pdf"), reason="wrong site")
    assert "Withdrawn: Attachment (minutes.pdf)" in reasons(job)
    project.attach(Upload("minutes.pdf", b"minutes"), item=10, site="A")
    project.undo(change_of(job, "dpt.csv"), reason="wrong site")
    assert "removed: P1, P2, P3" in reasons(job)
    job.put(*prepared()["dpt"], site="A")
    assert reasons(job) == ""
    assert project.handover("A").signed


def test_each_change_to_what_was_covered_is_named(job):
    job.put(log("P11"), name="late.csv", site="A")
    job.put({"point": "S1", "time": day(1, 20), "value_mm": 3}, name="between.csv", site="A")
    job.put({"point": "T1", "time": day(1), "value_mm": 1.5}, name="mended.csv", site="A", revise="misread")
    job.put({"time": day(0, 12), "height_m": 0.3}, name="layer.csv", kind="fill", site="A")
    job.put(inspection("P7"), name="found.csv", site="A")
    job.project.attach(Upload("minutes.pdf", b"other minutes"), item=10, site="A")
    configure(job, monitoring={"settlement_mm_d": 12})
    said = reasons(job)
    for expected in (
        "(late.csv): Rig log added: P11.",
        "(between.csv): Readings added: S1.",
        "(mended.csv): Readings revised: T1",
        "(layer.csv): Fill",
        "(found.csv): Pile inspections added: P7.",
        "(minutes.pdf): It replaces the paper",
        "Settlement limit (mm/d): 10 → 12",
    ):
        assert expected in said


def test_a_design_change_counts_if_it_reaches_what_was_built(job):
    longer = {"ref": "DC-1", "from": "2026-05-01", "pile": {"length_m": 7}}
    configure(job, changes=[longer])
    assert reasons(job) == ""
    configure(job, changes=[longer | {"from": "2026-03-01"}])
    assert "Pile length (m): 5.5 → 7" in reasons(job)
    configure(job, changes=[{"ref": "DC-2", "from": "2026-05-01", "required": {"cushion_thickness_mm": 300}}])
    assert "DC-2" in reasons(job)


def test_a_later_alarm_asks_again_even_when_it_has_been_released(job):
    job.put(*series("S1", 24, start=3), site="A")
    assert "Alarm at S1 from 2026-07-04." in reasons(job)
    job.put(*series("S1", 25, 26, 27, start=4), site="A")
    job.project.explain("A", cause="a soft pocket")
    job.project.release("A", reason="calm again")
    assert "Alarm at S1 from 2026-07-04. Its hold has been released." in reasons(job)


def test_an_alarm_from_a_mistaken_file_counts_only_until_it_is_released(job):
    job.project.undo(job.put(*series("S1", 24, start=3), site="A").change, reason="another site's")
    assert "Alarm at S1" in reasons(job)
    job.put(*calm(3), *calm(4), *calm(5), site="A")
    job.project.explain("A", cause="the wrong file")
    job.project.release("A", reason="it never moved")
    assert reasons(job) == ""


def test_a_later_doubt_counts_until_it_is_answered(job):
    job.put(*(row | {"Gadget": 3} for row in calm(3)), kind="readings", site="A", mapping={"value_mm": "value_mm"})
    assert "Missing or in doubt since" in reasons(job)
    (doubt,) = [finding for finding in job.project.check("A") if finding.open]
    job.project.answer(doubt.subject, rule=doubt.rule, reason="of the culvert", site="A")
    assert reasons(job) == ""


def test_a_gap_in_the_readings_after_all_have_signed_is_noted_and_undoes_nothing(job):
    job.put({"time": day(2, 12), "height_m": 0.3}, kind="fill", site="A")
    job.put(*calm(60), site="A")
    handover = job.project.handover("A")
    assert (handover.ready, handover.signed) == (True, True)
    assert "Since the parties signed" in handover.to_dict()["since_signing"][0]
    job.project.undo(handover.signoffs[0].change, reason="too soon")
    handover = job.project.handover("A")
    assert (handover.ready, handover.since_signing, handover.documents[8].status) == (False, (), "missing")


def test_calm_readings_that_come_in_while_a_party_reads_do_not_stop_it_signing(job):
    head = job.project.head
    job.put(*calm(3), site="A")
    assert not job.project.sign("A", head=head, party="owner", by="Another agent").stale
    job.put({"point": "T1", "time": day(1), "value_mm": 1.5}, site="A", revise="misread")
    with pytest.raises(Refusal, match="not as they were"):
        job.project.sign("A", head=head, party="owner")


def since(job, start, lot=None, signed_on=dt.date(2026, 8, 1)):
    found = reasons_to_sign_again(job.project._session, "A", start, day=signed_on, lot=lot)
    return " ".join(reason.en for reason in found)


def test_a_test_made_after_the_signature_counts_only_if_it_fails(job):
    start = job.project.history()[-1].id
    job.put(inspection("P7", date="2026-08-02"), site="A")
    assert since(job, start) == ""
    job.put(inspection("P8", date="2026-08-02", position_mm=300), site="A")
    assert "A later test failed: Position (P8)" in since(job, start)


LOTS = [{"id": "L1", "chainage": ["K12+000", "K12+050"]}, {"id": "L2", "chainage": ["K12+050", "K12+200"]}]


def one_lot_built(place):
    job = Job(place, site(lots=LOTS, zones=[{"id": "near"}, {"id": "far"}]))
    tables = finished() | {"materials": [batch(STONE)]}
    del tables["cushion"]
    tables["rig_log"] = [row | {"stone_batch": "S1", "sleeve_batch": "G1"} for row in tables["rig_log"]]
    tables["piles"] = [
        {"pile": f"P{n}", "chainage": f"K12+{n * 5 - 5:03}", "offset_m": 1, "zone": "near" if n <= 10 else "far"}
        for n in range(1, 21)
    ]
    tables["points"] = [
        {"point": name, "type": "settlement", "chainage": at} for name, at in (("S1", "K12+020"), ("S2", "K12+150"))
    ]
    job.put_all(tables)


@pytest.fixture
def lots(copy_of):
    job = Job.at(copy_of(one_lot_built))
    return job, job.project.history()[-1].id


def test_a_lot_stands_while_the_next_is_built_and_its_own_cushion_is_laid(lots):
    job, start = lots
    job.put(batch(STONE, batch="S2", mud_pct=9, delivered="2026-08-02"))
    job.put(log("P11", depth_m=5, stone_batch="S2"), log("P12"))
    job.project.notice("P11", text="short")
    job.put({"chainage": "K12+020", "date": "2026-07-01", "thickness_mm": 100}, kind="cushion")
    job.put(*series("S2", 0, 30), *series("S1", 0, 1))
    configure(job, zones=[{"id": "near"}, {"id": "far", "pile": {"length_m": 7}}], chainage=["K12+000", "K12+300"])
    assert since(job, start, "L1") == ""
    assert "Rig log added: P11, P12" in since(job, start, "L2")


def test_a_lot_is_asked_for_again_when_its_piles_or_what_built_them_change(lots):
    job, start = lots
    job.put({"pile": "P2", "depth_m": 5}, kind="rig_log", revise="misread")
    job.project.notice("P2", text="short")
    job.put({"batch": "S1", "mud_pct": 3}, kind="materials", revise="misread")
    job.put(*series("S1", 0, 30))
    lots = [{"id": "L1", "chainage": ["K12+000", "K12+052"]}, {"id": "L2", "chainage": ["K12+052", "K12+200"]}]
    configure(job, lots=lots, zones=[{"id": "near", "required": {"pile_capacity_kn": 90}}, {"id": "far"}])
    said = since(job, start, "L1")
    for expected in (
        "Rig log revised: P2",
        "A later failure: Depth (P2)",
        "No. 1",
        "revised: S1",
        "Alarm at S1",
        "Pile capacity (kN): 95 → 90",
        "joined or left the lot: P11",
    ):
        assert expected in said


def test_a_pile_that_the_schedule_moves_out_of_a_lot_is_still_covered(lots):
    job, start = lots
    job.put({"pile": "P2", "chainage": "K12+120"}, kind="piles", revise="misplaced")
    said = since(job, start, "L1")
    assert "revised: P2 (Chainage)" in said
    assert "joined or left the lot: P2" in said


def test_a_change_to_the_trial_at_another_site_reaches_the_site_that_relies_on_it(job):
    settings = job.project.settings.to_dict()
    settings["sites"][1]["process"] = {"trial_site": "A"}
    start = job.project.configure(settings)

    def of_b():
        return [each.en for each in reasons_to_sign_again(job.project._session, "B", start, day=dt.date(2026, 8, 1))]

    job.project.import_files(as_csv([log("P1", depth_m=5.7)]), site="A", revise="misread")
    assert of_b() == []
    job.put({"pile": "T1", "dwell_s": 50}, kind="rig_log", site="A", revise="misread")
    assert of_b() == [f"The trial at site A: Change {start + 2} (file.csv): Rig log revised: T1 (Dwell)."]


def test_closing_leaves_a_signature_standing_and_undoing_one_that_it_covered_does_not(job):
    project = job.project
    job.put(*calm(3), site="A")
    job.put({"time": day(3, 12), "event": "pave"}, kind="fill", site="A")
    job.put(*calm(4), site="A")
    for party in ("designer", "supervisor"):
        project.decide("pave", "A", opinion="agreed", party=party, by=party, date=day(2).date(), reason="on rock")
    (doubt,) = (each for each in project.monitor("A")[0].findings if each.rule == "monitor.decision_late")
    project.answer(doubt.subject, site="A", rule=doubt.rule, reason="the signed paper was seen", by="Supervisor")

    change = project.close_monitoring("A", reason="stable", date=day(4).date())
    assert reasons(job) == ""
    project.sign("A", party="owner", by="Later agent")
    project.undo(change, reason="too soon")
    stale = [signoff for signoff in project.handover("A").signoffs if signoff.stale]
    assert [signoff.person for signoff in stale] == ["Later agent"]
    assert "Withdrawn" in stale[0].reasons[0].en
