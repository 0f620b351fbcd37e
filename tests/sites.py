"""Small sites for tests: in memory for the rules, and on disk for everything else."""

import copy
import csv
import datetime as dt
import io

import pandas as pd

from pilebook import Project, Remedy, Upload
from qc.assessment import Assessment
from schemas.kinds import KINDS
from schemas.ledger import Ledger, SiteRecords
from schemas.settings import Site

SITE = {
    "id": "A",
    "soil_class": "clay",
    "chainage": ["K12+000", "K12+200"],
    "pile": {
        "diameter_mm": 500,
        "length_m": 5.5,
        "pattern": "triangular",
        "spacing_m": 1.2,
        "encasement": "top",
        "sleeve_length_m": 2.0,
        "tube_diameter_mm": 500,
    },
    "required": {"pile_capacity_kn": 95, "composite_capacity_kpa": 125, "cushion_thickness_mm": 400},
}
SOUND = {
    "start": "2026-03-02 08:00",
    "end": "2026-03-02 08:20",
    "depth_m": 5.6,
    "fill_m3": 1.43,
    "current_a": 70,
    "extract_speed_m_min": 1.3,
    "dwell_s": 45,
    "sleeve_length_m": 2.0,
    "sleeve_top_m": 0.0,
}
TESTED = "2026-06-01"


def site(**changes):
    merged = copy.deepcopy(SITE)
    for key, value in changes.items():
        merged[key] = merged.get(key, {}) | value if isinstance(value, dict) else value
    return merged


def log(pile="P1", **changes):
    return {"pile": pile} | SOUND | changes


def inspection(pile, **changes):
    sound = {"position_mm": 30, "verticality_pct": 0.5, "length_m": 5.5, "diameter_mm": 520, "sleeve_ok": True}
    return {"pile": pile, "date": TESTED} | sound | changes


def probe(pile, date=TESTED, to=5.5, blows=None, **more):
    """Ten blows all the way down, except at the depths in `blows`."""
    depths = [step / 10 for step in range(1, round(to * 10) + 1)]
    return [{"pile": pile, "date": date, "depth_m": d, "blows": (blows or {}).get(d, 10)} | more for d in depths]


def finished(count=10):
    """Records of a site that is accepted, to be spoilt one at a time."""
    names = [f"P{number + 1}" for number in range(count)]
    return {
        "piles": [{"pile": name} for name in names],
        "rig_log": [log(name) for name in names],
        "inspections": [inspection(name) for name in names[:5]],
        "dpt": [row for name in names[:3] for row in probe(name)],
        "load_tests": [{"pile": name, "date": TESTED, "type": "pile", "capacity_kn": 95} for name in names[:3]]
        + [{"pile": name, "date": TESTED, "type": "composite", "capacity_kpa": 125} for name in names[3:6]],
        "cushion": [
            {"chainage": f"K12+{at:03}", "date": "2026-07-01", "thickness_mm": 400, "as_designed": True}
            for at in (20, 100, 180)
        ],
    }


def day(number, hour=8):
    """A time in July 2026, counted from the first."""
    return dt.datetime(2026, 7, 1) + dt.timedelta(days=number, hours=hour)


def series(point, *values, column="value_mm", start=0, **more):
    """Daily readings at 08:00."""
    return [{"point": point, "time": day(start + n), column: value} | more for n, value in enumerate(values)]


def monitored():
    """A plate and a toe stake, both calm."""
    points = [{"point": "S1", "type": "settlement"}, {"point": "T1", "type": "toe"}]
    return {"points": points, "readings": series("S1", 0, 2, 4) + series("T1", 0, 1, 2)}


def remedy(subject, rule, date, concession=False):
    return Remedy("A", subject, rule, dt.date.fromisoformat(date), "treated", "Designer", concession, change=2)


def ledger(kind, rows):
    columns = {}
    for column in kind.columns:
        default = "A" if column.name == "site" else column.default if column.name in kind.key else None
        columns[column.name] = pd.Series([row.get(column.name, default) for row in rows], dtype=column.dtype)
    source = {"change_id": 1, "undone_by": 0, "source_file": f"{kind.name}.csv", "source_sheet": ""}
    return Ledger(kind, pd.DataFrame(columns).assign(source_row=range(2, len(rows) + 2), **source))


_EMPTY = {name: ledger(kind, []) for name, kind in KINDS.items()}


def records(settings=None, remedies=(), attachments=(), **rows):
    ledgers = _EMPTY | {name: ledger(KINDS[name], some) for name, some in rows.items()}
    return SiteRecords(Site.model_validate(settings or SITE), ledgers, tuple(remedies), tuple(attachments))


def assess(settings=None, **more):
    return Assessment(records(settings, **more))


def as_csv(rows, name="file.csv"):
    stream = io.StringIO()
    writer = csv.DictWriter(stream, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows(rows)
    return Upload(name, stream.getvalue().encode())


class Job:
    """A project on disk."""

    def __init__(self, folder, *sites):
        self.folder = folder
        self.project = Project.create(folder, {"name": "Test", "sites": list(sites or [SITE])}, actor="engineer")

    def put(self, *rows, name="file.csv", **options):
        return self.project.import_files(as_csv(rows, name), **options)[0]

    def put_all(self, tables):
        return self.project.import_files(*(as_csv(rows, f"{kind}.csv") for kind, rows in tables.items()))

    def findings(self):
        return [(finding.subject, finding.rule, finding.status) for finding in self.project.check()]
