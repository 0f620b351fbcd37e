import io

import openpyxl
import pytest

from monitoring.assessment import MonitoringAssessment
from pilebook import Attachment
from pilebook_reports.handover.checklist import handover_list
from qc.assessment import Assessment
from tests.sites import PLAN, day, finished, log, monitored, prepared, records, remedy, series, site, whole_section

RANGES = {
    "filling_coefficient": [1.2, 1.4],
    "frequency_hz": [16, 18],
    "extract_speed_m_min": [1.2, 1.5],
    "dwell_s": [30, 60],
}
WHOLE = prepared() | {"settings": site(process=RANGES | {"confirmed_by": "Supervisor"}), "confirmed": True}


def listed_for(tables):
    """The list of a site that has been monitored, unless `tables` says otherwise."""
    stored = records(**(whole_section() if tables else {}) | tables)
    return handover_list(Assessment(stored), MonitoringAssessment(stored))


def files(*items, checked_by="Supervisor"):
    return [
        Attachment("A", item, f"{item}.pdf", str(item), checked_by, sort=sort)
        for item in items
        for sort in (("certificate", "report") if item == 3 else (None,))
    ]


def statuses(**more):
    return [document.status for document in listed_for(dict(**more)).documents]


def test_an_empty_site_has_nothing():
    assert statuses() == ["missing"] * 8 + ["not_needed"] * 2


def test_acceptance_alone_is_not_ready():
    listed = listed_for(dict(**finished()))
    assert (listed.verdict, listed.ready) == ("accepted", False)
    assert [d.status for d in listed.documents][4:7] == ["complete", "partial", "partial"]


@pytest.mark.parametrize("left_out", [None, 1, 2, 3, 4, 6, 7, 8])
def test_ready_needs_every_document(left_out):
    attached = files(*(item for item in (1, 2, 3, 4, 6, 7, 8) if item != left_out))
    assert listed_for(dict(**WHOLE, attachments=attached)).ready is (left_out is None)


@pytest.mark.parametrize(
    "lacking",
    [
        {"materials": WHOLE["materials"][:2]},
        {"sleeves": []},
        {"tubes": []},
        {"lifts": []},
        {"confirmed": False},
        {"settings": site(process=RANGES)},
    ],
)
def test_ready_needs_the_records_behind_the_documents(lacking):
    listed = listed_for(dict(**WHOLE | lacking, attachments=files(1, 2, 3, 4, 6, 7, 8)))
    assert (listed.verdict, listed.ready) == ("accepted", False)


@pytest.mark.parametrize("absent", ["certificate", "report"])
def test_the_materials_ledger_stands_in_for_neither_certificate_nor_report(absent):
    assert statuses(**WHOLE, attachments=[file for file in files(3) if file.sort != absent])[2] == "partial"


def test_attachments_cannot_stand_in_for_records():
    assert statuses(attachments=files(*range(1, 9), checked_by=None))[:7] == ["complete"] * 2 + ["partial"] * 5


def test_a_complete_file_is_not_ready_without_acceptance():
    listed = listed_for(dict(**WHOLE | {"cushion": []}, attachments=files(1, 2, 3, 4, 6, 7, 8)))
    assert {d.status for d in listed.documents} == {"complete", "not_needed"}
    assert not listed.ready


def test_problems_follow_failures_and_remedies():
    rows = [log(depth_m=5.4), log("P2", depth_m=5.4)]
    treated = [remedy(pile, "log.depth", "2026-04-01") for pile in ("P1", "P2")]
    assert [statuses(rig_log=rows, remedies=treated[:n])[8] for n in range(3)] == ["missing", "partial", "complete"]


def test_the_workbook_lists_ten_items_and_keeps_users_text_as_text(job):
    job.put(log("=1+1", depth_m=5.4))
    book = openpyxl.load_workbook(io.BytesIO(job.project.handover_workbook(lang="zh")))
    listed = [row for row in book.worksheets[0].values if isinstance(row[0], int)]
    assert [row[0] for row in listed] == list(range(1, 11))
    assert listed[4][1:3] == ("施工记录", "不齐全")
    assert (book["检查结果"]["B2"].value, book["检查结果"]["B2"].data_type) == ("=1+1", "s")


def test_the_monitoring_item_needs_readings_and_no_hold():
    report = files(8)
    assert statuses(attachments=report)[7] == "complete"
    assert statuses(attachments=report, readings=series("S1", 0, 1))[7] == "partial"
    assert statuses(attachments=report, readings=series("S1", 0, 20) + series("T1", 0, 1))[7] == "partial"


@pytest.mark.parametrize(
    ("rule", "tables"),
    [
        ("monitor.layout", monitored()),
        ("monitor.instruments", {"settings": WHOLE["settings"] | {"monitoring": PLAN | {"near_structures": True}}}),
        (
            "monitor.layer_unread",
            {"fill": [{"time": day(0, 10), "height_m": 0.3}, {"time": day(0, 12), "height_m": 0.6}]},
        ),
    ],
)
def test_monitoring_that_fell_short_needs_a_remedy_before_signing(rule, tables):
    whole = WHOLE | tables | {"attachments": files(*range(1, 9))}
    listed = listed_for(whole)
    assert (listed.ready, listed.documents[8].status) == (False, "missing")
    subject = "2026-07-01T10:00:00" if "fill" in tables else "A"
    assert listed_for(whole | {"remedies": [remedy(subject, rule, "2026-08-01", concession=True)]}).ready


def test_nobody_signs_without_an_approved_monitoring_plan():
    unplanned = WHOLE | {"settings": WHOLE["settings"] | {"monitoring": {}}, "attachments": files(*range(1, 9))}
    assert "Monitoring plan" in listed_for(unplanned).documents[8].lacks[0]("en")


def test_points_that_have_since_been_retired_still_count_for_the_layout():
    points = [row | {"retired": "2026-07-04"} for row in whole_section()["points"]]
    assert listed_for(WHOLE | {"points": points, "attachments": files(*range(1, 9))}).ready
