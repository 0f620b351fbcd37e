"""The demo's sites B and C: one is ready for handover, and the other is being filled and is on hold."""

from typing import get_args

import numpy as np
import pandas as pd

from pilebook.demo import synthetic_quality
from pilebook.demo.common import CONTRACTOR, DAY, DESIGNER, SUPERVISOR, as_csv
from pilebook.demo.synthetic import Crew
from pilebook.demo.synthetic_monitoring import Section
from pilebook.project import Project
from schemas.results.imports import Upload
from schemas.results.quality import Sort, StepName

_RANGES = {
    "filling_coefficient": (1.15, 1.45),
    "sink_speed_m_min": (0.8, 1.5),
    "extract_speed_m_min": (1.2, 1.5),
    "dwell_s": (30, 60),
}
_STEPS: tuple[tuple[StepName, int, str, str], ...] = (
    ("cause", 40, CONTRACTOR, "该段留振不足 The dwell there was cut short"),
    ("plan", 41, CONTRACTOR, "补料复振，28 天后复检 Refill, vibrate, and probe again after 28 days"),
    ("confirm", 41, DESIGNER, "同意 Agreed"),
    ("treat", 42, CONTRACTOR, "补料复振 Refilled and vibrated again"),
    ("reinspect", 74, SUPERVISOR, "复检合格 The retest passed"),
    ("close", 75, SUPERVISOR, "同意关闭 Closed"),
)


def _trial(project: Project, first_day: pd.Timestamp) -> None:
    """Seven trial piles beside site B, which site C relies on too."""
    turn = np.arange(6) * np.pi / 3
    along, across = np.append(0, 1.2 * np.sin(turn)).round(3), np.append(0, 1.2 * np.cos(turn)).round(3)
    schedule = pd.DataFrame(
        {
            "site": "B",
            "pile": [f"BT{n + 1}" for n in range(7)],
            "status": "trial",
            "chainage": [f"K13+{15 + at:07.3f}" for at in along],
            "offset_m": 12 + across,
            "north_m": 3_120_290 + along,
            "east_m": 514_190 + across,
        }
    )
    crew = Crew(project.settings.site("B"), 7)
    log = crew.log(schedule, rigs=1, first_day=str(first_day))
    tables = (
        schedule,
        log.assign(frequency_hz=[16.2, 17.1, 17.8, 16.6, 17.4, 16.9, 17.2]),
        crew.lifts(log),
        crew.inspections(log, 7),
        crew.probes(log, 7),
    )
    project.import_files(*(as_csv(f"B_trial_{number + 1}.csv", rows) for number, rows in enumerate(tables)))


def _build_piles(project: Project, site: str, seed: int, first_day: pd.Timestamp) -> None:
    """A small site whose piles and cushion are accepted, after one loose pile was treated and probed again."""
    project.generate_schedule(site, left_m=9, right_m=9, origin=(3_120_309, 512_951 + seed, 72), prefix=site)
    crew = Crew(project.settings.site(site), seed)
    log = crew.log(project.records("piles", site), rigs=2, first_day=str(first_day))
    project.import_files(as_csv(f"{site}_rig_log.csv", log.assign(sleeve_batch="G-01", stone_batch="S-01")))
    if site == "B":
        _trial(project, first_day - 36 * DAY)
    drawn = {item.item: log[log["pile"].isin(item.piles)] for item in project.sample(site, seed=seed, issue=True).items}
    visited = pd.concat(drawn[item] for item in ("position", "length", "sleeve")).drop_duplicates("pile")
    probes = crew.probes(drawn["density"], 5)
    probes["rod_length_m"] = np.ceil(probes["depth_m"] + 0.5)
    loaded = pd.concat(crew.load_tests(drawn[f"{kind}_capacity"], kind) for kind in ("pile", "composite"))
    loose = probes[probes["pile"] == probes["pile"].iloc[0]]
    probes["blows"] = np.where(probes.index.isin(loose.index[30:33]), 4, probes["blows"])
    start = crew.site.chainage[0][:-3]
    tables = {
        "materials": synthetic_quality.materials(site, first_day - 42 * DAY, [720]),
        "sleeves": synthetic_quality.sleeves(site, first_day - 38 * DAY),
        "tubes": synthetic_quality.tubes(site, ["R1", "R2"], first_day - 37 * DAY, days=50),
        "lifts": crew.lifts(log[:60]),
        "inspections": crew.inspections(visited, len(visited)),
        "probes": pd.concat([probes, loose.assign(date=first_day + 74 * DAY)]),
        "load_tests": loaded,
        "load_curves": synthetic_quality.load_curves(loaded),
        "cushion": crew.cushion([f"{start}{metres:03}" for metres in (5, 15, 25)], str(first_day + 80 * DAY)),
    }
    project.import_files(*(as_csv(f"{site}_{name}.csv", rows) for name, rows in tables.items()))
    number = project.notice(
        loose["pile"].iloc[0],
        text="3.1～3.3 m 锤击数不足 Loose from 3.1 to 3.3 m",
        by=SUPERVISOR,
        site=site,
        date=(first_day + 40 * DAY).date(),
        reply_by=(first_day + 43 * DAY).date(),
    ).number
    for step, day, person, text in _STEPS:
        project.advance(
            number,
            step,
            text=text,
            by=person,
            site=site,
            date=(first_day + day * DAY).date(),
            measure="treatment" if step == "plan" else None,
        )
    project.confirm_ranges(site, by=SUPERVISOR, ranges=_RANGES)


def build_finished_site(project: Project, today: pd.Timestamp) -> None:
    """Imports the records of site B, which is filled and preloading. It is accepted, and its handover is ready."""
    _build_piles(project, "B", 1221, first_day=today - 401 * DAY)
    layers = [2 + 8 * number for number in range(15)]
    section = Section("B", "K13+015", start=today - 316 * DAY, layers=layers, seed=5)
    readings = section.readings([*range(0, 120, 3), *range(119, 316, 7)])
    project.import_files(
        as_csv("B_points.csv", section.points()),
        as_csv("B_fill.csv", section.fill()),
        as_csv("B_readings.csv", readings),
    )
    documents = {
        1: "drawings",
        2: "method_statement",
        3: "materials",
        4: "trial",
        6: "inspections",
        7: "load_tests",
        8: "monitoring",
    }
    for item, name in documents.items():
        file = Upload(f"B_{name}_synthetic.txt", f"Synthetic stand-in for item {item} of clause 5.4.2.\n".encode())
        for sort in get_args(Sort) if item == 3 else (None,):
            project.attach(
                file,
                site="B",
                item=item,
                sort=sort,
                party=DESIGNER if item == 1 else CONTRACTOR,
                dated=(today - 300 * DAY).date(),
            )
    project.confirm([clause.clause for clause in project.clauses("B")], by=SUPERVISOR, site="B")


def build_filling_site(project: Project, today: pd.Timestamp) -> None:
    """Imports the records of site C, which is filled in stages.

    One alarm was released six weeks ago, and a second has had it on hold for two days.
    """
    _build_piles(project, "C", 360, first_day=today - 190 * DAY)
    layers = [2, 7, 12, 17, 22, 27, 45, 50, 55, 70, 75, 80, 85, 90, 95]
    section = Section("C", "K14+015", start=today - 100 * DAY, layers=layers, seed=7)
    section.slips = [(56, 6.5), (57, 4.2), (98, 4.0), (99, 6.1)]
    shifted = section.readings(list(range(100)))
    moved = (shifted["point"] == "S2") & (shifted["time"] > section.start + 36 * DAY)
    shifted.loc[moved, "value_mm"] = (shifted.loc[moved, "value_mm"] - 40).round(1)
    event = {
        "point": "S2",
        "time": section.start + 36 * DAY,
        "event": "datum",
        "shift": 40,
        "reason": "更换水准基点 New benchmark",
    }
    project.import_files(
        as_csv("C_points.csv", section.points()),
        as_csv("C_events.csv", pd.DataFrame([event])),
        as_csv("C_fill.csv", section.fill()),
        as_csv("C_readings.csv", shifted),
        site="C",
    )
    project.acknowledge("C", at=section.start + 56.4 * DAY)
    cause = "右侧坡脚开挖排水沟，已回填 A drain was dug at the right toe; backfilled"
    project.explain("C", cause=cause, at=section.start + 58.5 * DAY)
    project.release("C", reason="连续五天恢复正常 Normal for five days", at=section.start + 63.5 * DAY)
