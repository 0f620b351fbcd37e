"""The synthetic workbooks of the contract that test_walk.py plays. Days are counted back from the day on which it starts."""

import datetime as dt
import math

from data.export.excel import TextTable, to_xlsx
from pilebook import Upload
from schemas.records.kinds import KINDS
from tests.sites import GRID, SLEEVE, STONE, TUBE, batch, inspection, log, probe, trial

_TODAY = dt.date.today()
PILES = [f"P{row}-{place}" for row in range(1, 5) for place in range(1, 5 if row % 2 else 4)]
"""The schedule that 4 m by 4 m gives. The first seven are in lot L1, and the others in L2, which is lengthened to 6 m."""
POINTS = {"S1": "settlement", "T1": "toe"}


def ago(days, hour=None):
    return f"{_TODAY - dt.timedelta(days=days)}" + ("" if hour is None else f" {hour:02}:00")


def workbook(kind, rows, name=None):
    """As a site keeps it, with Chinese headings and words."""

    def cell(column, value):
        if isinstance(value, bool):
            return "是" if value else "否"
        return column.choices[value][0].zh if value in column.choices else value

    columns = [KINDS[kind][key] for key in dict.fromkeys(key for row in rows for key in row)]
    cells = [[cell(column, row.get(column.name)) for column in columns] for row in rows]
    page = TextTable("表一", [column.heading.zh for column in columns], cells)
    return Upload(f"{name or KINDS[kind].label.zh}.xlsx", to_xlsx(page))


def _one_each_hour(rows, days):
    return [
        row | {"rig": "R1", "start": ago(days, hour), "end": f"{ago(days)} {hour:02}:20"}
        for hour, row in enumerate(rows, 7)
    ]


def preparation():
    """The contractor's ledgers and its records of the trial."""
    made = trial()
    batches = GRID | {"supplier": "模拟厂家"}, STONE, {"batch": "C1", "material": "cushion"}
    return [
        workbook("piles", made["piles"]),
        workbook("rig_log", _one_each_hour(made["rig_log"], 330)),
        workbook("lifts", made["lifts"]),
        workbook("materials", [batch(each, delivered=ago(335)) for each in batches]),
        workbook("sleeves", [SLEEVE | {"date": ago(334)}]),
        workbook("tubes", [TUBE | {"date": ago(days), "length_m": 7} for days in (333, 291)]),
    ]


def trial_tests():
    return [
        workbook(kind, [row | {"date": ago(days)} for row in trial()[kind]])
        for kind, days in (("inspections", 325), ("dpt", 300))
    ]


def day_log(piles, days, first=None, **values):
    """One day's rig log. `first` are the values of its first pile alone."""
    rows = _one_each_hour([log(name, frequency_hz=17, **values) for name in piles], days)
    return workbook("rig_log", [rows[0] | (first or {}), *rows[1:]], ago(days))


def _length_m(pile):
    return 5.5 if pile in PILES[:7] else 6.0


def probed(pile, days, **more):
    return probe(pile, ago(days), to=_length_m(pile), **more)


def results(sampling_sheet):
    """The pile whose probe is loose, and the laboratory's results for the piles that a sampling sheet's rows name."""

    def picked(*items):
        return list(dict.fromkeys(row[1] for row in sampling_sheet if any(item in str(row[0]) for item in items)))

    loose, *dense = picked("密实度")
    measured = picked("桩位偏差", "直径", "桩长", "垂直", "套筒")
    loads = [{"pile": name, "type": "pile", "capacity_kn": 102} for name in picked("单桩")]
    loads += [{"pile": name, "type": "composite", "capacity_kpa": 131} for name in picked("复合地基")]
    probes = probed(loose, 255, blows={2.0: 3, 2.1: 3}) + [row for name in dense for row in probed(name, 255)]
    return loose, [
        workbook("inspections", [inspection(name, date=ago(280), length_m=_length_m(name)) for name in measured]),
        workbook("dpt", probes),
        workbook("load_tests", [row | {"date": ago(254)} for row in loads]),
    ]


def cushion():
    sound = {"date": ago(200), "thickness_mm": 410, "as_designed": True}
    return workbook("cushion", [{"chainage": f"K12+{at:03}"} | sound for at in (1, 2, 3)])


def points():
    return workbook("points", [{"point": name, "type": kind, "chainage": "K12+002"} for name, kind in POINTS.items()])


def readings(visits):
    """`visits` has the settlement and the toe's movement, in mm, by how many days ago they were read."""
    rows = [
        {"point": name, "time": ago(days, 8), "value_mm": value}
        for days, values in visits.items()
        for name, value in zip(POINTS, values, strict=True)
    ]
    return workbook("readings", rows)


def preloading():
    """Four months in which the settlement dies away from 28 mm."""
    return readings({days: (round(68 - 40 * math.exp((days - 129) / 20), 1), 6) for days in range(123, 2, -10)})
