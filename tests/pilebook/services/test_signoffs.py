import io

import docx
import pytest

from pilebook import Forbidden, Refusal, Upload
from schemas.results.accounts import SIGNING
from tests.sites import as_csv, log
from tests.team import as_user, behind_its_back, make_ready

pytestmark = pytest.mark.both_databases


def test_four_parties_sign_one_state_and_a_replaced_report_undoes_that(busy):
    viewer = as_user(busy, "viewer")
    head = viewer.head
    as_user(busy, "contractor").import_files(as_csv([log("N1")]), site="B")
    for party in SIGNING:
        assert not viewer.handover("A").signed
        as_user(busy, party).sign("A", head=head)
    assert viewer.handover("A").to_dict()["signed"]
    report = docx.Document(io.BytesIO(viewer.acceptance_report("A", format="docx", lang="en")))
    assert sum("Signed off in" in cell.text for table in report.tables for row in table.rows for cell in row.cells) == 4
    as_user(busy, "laboratory").attach(Upload("scan.pdf", b"another edition"), item=6, site="A")
    listed = viewer.handover("A")
    assert (listed.ready, listed.signed, {signoff.stale for signoff in listed.signoffs}) == (True, False, {True})
    with pytest.raises(Refusal, match="not as they were"):
        as_user(busy, "owner").sign("A", head=head)
    assert not as_user(busy, "owner").sign("A").stale


def test_nobody_signs_for_another_party_a_site_that_is_not_ready_or_an_altered_record(busy):
    owner = as_user(busy, "owner")
    with pytest.raises(Forbidden):
        owner.sign("A", party="supervisor")
    with pytest.raises(Refusal, match="not ready"):
        owner.sign("B")
    with behind_its_back(busy) as sql:
        sql("UPDATE rig_log SET depth_m = 5.7 WHERE site = 'A'")
    with pytest.raises(Refusal, match="altered outside"):
        owner.sign("A")


def test_a_sign_off_is_withdrawn_only_by_its_party_and_leaves_the_others(busy):
    first, _ = (as_user(busy, party).sign("A") for party in ("owner", "designer"))
    with pytest.raises(Forbidden):
        as_user(busy, "supervisor").undo(first.change, reason="not mine")
    as_user(busy, "owner").undo(first.change, reason="too soon")
    assert [(each.party, each.stale) for each in as_user(busy, "viewer").handover("A").signoffs] == [
        ("designer", False)
    ]


def test_without_accounts_the_party_is_named(job):
    make_ready(job.project)
    with pytest.raises(Refusal, match="Name the party"):
        job.project.sign()
    assert job.project.sign(party="owner", by="Owner's agent") == job.project.sign(party="owner", by="Owner's agent")
