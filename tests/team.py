"""A project that several parties share. Each account is named after its role."""

import zipfile
from contextlib import contextmanager
from unittest import mock

from data.db.backends import locate
from pilebook import AwaitingApproval, Project, Upload
from schemas.results.accounts import ROLES
from tests.sites import Job, as_csv, log, monitored, prepared, series, site, whole_section

PASSWORD = "synthetic password"
SCAN = Upload("scan.pdf", b"%PDF synthetic")
PHOTO = Upload("head.png", b"\x89PNG\r\n\x1a\nsynthetic")
STEPS = ("cause", "plan", "confirm", "treat", "reinspect", "close")


def staff(project):
    """Adds an account for each role, and an administrator who otherwise only reads."""
    project.accounts.add("admin", "viewer", PASSWORD, admin=True)
    for role in ROLES:
        project.accounts.add(role, role, PASSWORD)


def as_user(place, name):
    return Project(place, user=name, password=PASSWORD)


def make_ready(project):
    """Site A, complete and fit to be signed."""
    project.import_files(
        *(as_csv(rows, f"{kind}.csv") for kind, rows in (prepared() | whole_section()).items()), site="A"
    )
    for item in (1, 2, 3, 4, 6, 7, 8):
        for sort in ("certificate", "report") if item == 3 else (None,):
            project.attach(SCAN, item=item, sort=sort, site="A")
    project.confirm_ranges("A", by="Supervisor")
    project.confirm([clause.clause for clause in project.clauses("A")], by="Supervisor", site="A")


def busy(place):
    """A is ready. B has a calm hold, a failing P0, a problem waiting at each step, and a request. Returns that request."""
    project = Job(place, site(), site(id="B")).project
    make_ready(project)
    tables = monitored() | {"readings": series("S1", 0, 14, 15) + series("T1", 0, 1, 2)}
    tables["points"] = [point | {"chainage": "K12+050"} for point in tables["points"]]
    tables["rig_log"] = [log(f"P{n}", depth_m=5.4) for n in range(len(STEPS) + 1)]
    project.import_files(*(as_csv(rows, f"{kind}.csv") for kind, rows in tables.items()), site="B")
    project.explain("B", cause="a soft pocket")
    for number in range(1, len(STEPS) + 1):
        project.notice(f"P{number}", text="short", site="B")
        for step in STEPS[: number - 1]:
            project.advance(
                number, step, text=step, by="Designer", measure="treatment" if step == "plan" else None, site="B"
            )
    staff(project)
    try:
        as_user(place, "contractor").configure(project.settings.to_dict() | {"name": "Renamed"})
    except AwaitingApproval as waiting:
        return waiting.request


def brief_dossiers():
    """A context in which a dossier holds one line and no documents, for tests that do not read it."""

    def write(report, stream, progress):
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr("footer.txt", report.footer)
        return report.footer.encode()

    return mock.patch("pilebook_reports.handover.dossier.write_dossier", write)


@contextmanager
def behind_its_back(place):
    """A connection to the database, as anyone who holds the file or its password could open."""
    with locate(place).transaction() as connection:
        if connection.dialect.name == "postgresql":
            connection.exec_driver_sql("SET LOCAL session_replication_role = replica")
        yield connection.exec_driver_sql
        connection.commit()
