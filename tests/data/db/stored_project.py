"""The project that `python -m scripts.format_fixture` stores: it has a row in every table."""

import sys
import tempfile
from pathlib import Path

from pilebook import ImportRefusal
from schemas.records.kinds import KINDS
from tests.lot_sites import LOTS
from tests.sites import as_csv, day, log, site
from tests.team import SCAN, as_user, brief_dossiers, busy

SAMPLE_ROWS = {
    "rig_trace": [{"pile": "P0", "time": "2026-03-02 08:00:05", "depth_m": 0.4, "current_a": 60}],
    "load_curves": [{"pile": "P0", "date": "2026-06-01", "type": "pile", "load_kn": 20, "settlement_mm": 1.5}],
    "fill": [{"time": "2026-06-20 10:00", "thickness_m": 0.3}],
    "centreline": [{"chainage": f"K12+{at:03}", "north_m": 1000 + at, "east_m": 500} for at in (0, 20)],
    "point_events": [{"point": "T1", "time": day(1), "event": "void", "reason": "misread"}],
}
"""Rows at site B for the kinds that the busy project lacks. A kind that is not here gets one from its declaration."""
_SAMPLE_VALUES = {
    "name": "P0",
    "text": "sample",
    "date": "2026-06-01",
    "time": "2026-06-01 08:00",
    "yes_no": "yes",
    "chainage": "K12+100",
}


def _sample_value(column):
    if column.choices:
        return next(iter(column.choices))
    if column.type in _SAMPLE_VALUES:
        return _SAMPLE_VALUES[column.type]
    low = 1 if column.low is None else max(column.low, 1)
    return low if column.high is None else min(low, column.high)


def _add_missing_kinds(place, supervisor):
    for name, kind in KINDS.items():
        if len(supervisor.records(name)):
            continue
        declared = {column.name: _sample_value(column) for column in kind.columns if column.name != "site"}
        uploader = as_user(place, kind.uploaders[0]) if kind.uploaders else supervisor
        try:
            uploader.import_files(as_csv(SAMPLE_ROWS.get(name, [declared]), f"{name}.csv"), kind=name, site="B")
        except ImportRefusal as refusal:
            if not refusal.reports[0].needs_approval:
                sys.exit(f"{refusal}\nGive {name} a row that can be stored, in SAMPLE_ROWS of {__file__}")
            supervisor.approve(supervisor.requests()[-1].number)


def _request_a_lot(contractor, supervisor):
    settings = supervisor.settings.to_dict()
    supervisor.configure(settings | {"sites": [*settings["sites"], site(id="C", lots=LOTS)]})
    contractor.import_files(as_csv([{"pile": "P1", "chainage": "K12+010"}]), kind="piles", site="C")
    contractor.import_files(as_csv([log()]), kind="rig_log", site="C")
    contractor.request_lot("L1", "C", note="自检合格")


def build(place):
    """Makes the project, and returns it as the contractor sees it."""
    busy(place)
    contractor, supervisor, designer = (as_user(place, role) for role in ("contractor", "supervisor", "designer"))
    _add_missing_kinds(place, supervisor)
    supervisor.sample("A", issue=True)
    designer.decide("unload", "B", opinion="暂不卸载", agrees=False, stretch=("K12+000", "K12+010"))
    as_user(place, "owner").sign("A")
    with brief_dossiers(), tempfile.TemporaryDirectory() as scratch:
        supervisor.issue_dossier(Path(scratch) / "A.zip", "A")
    as_user(place, "admin").accounts.issue_token("rig", "contractor")
    supervisor.attach(SCAN, item=10, site="B")
    supervisor.undo(supervisor.history()[-1].id, reason="撤销")

    def upload(*rows, **options):
        return contractor.import_files(as_csv(rows), kind="rig_log", site="B", **options)[0]

    # An undo that keeps a row for a later file, a cleared value, an unread column, an answer and a concession.
    first = upload(log("Q1", verticality_pct=0.5))
    upload(log("Q1", verticality_pct=0.5), log("Q2", remark="堵管"), log("Q3", depth_m=5.4))
    supervisor.undo(first.change, reason="superseded")
    upload({"pile": "Q1", "verticality_pct": "(clear)"}, revise="never measured")
    upload(log("Q4", CH7=1.4))
    supervisor.answer("Q2", rule="log.remark", reason="found whole", site="B")
    designer.remedy("Q3", rule="log.depth", date="2026-06-01", action="accepted", concession=True, site="B")
    _request_a_lot(contractor, supervisor)
    return contractor


def contents(project):
    """What a project holds and says, in plain values."""
    return {
        "head": project.head,
        "changes": len(project.history()),
        "rows": {kind: count for kind in KINDS if (count := len(project.records(kind)))},
        "verdicts": [each.verdict for each in project.accept()],
        "holds": [len(each.holds) for each in project.monitor()],
        "problems": [defect.next_step for defect in project.defects()],
        "requests": [request.status for request in project.requests()],
        "signoffs": [signoff.party for signoff in project.handover("A").signoffs],
        "accounts": [account.name for account in project.accounts.all()],
        "doubts": [doubt.subject for doubt in project.doubts()],
    }
