"""The demo project. Its records are synthetic, and go in through the same importer as anyone's files."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from data.db.backends import DATABASE
from data.export.excel import TextTable, to_csv, to_xlsx
from pilebook.demo import synthetic_quality as made
from pilebook.demo.synthetic import DESIGN, SOFT_CLAY, Crew, site_settings
from pilebook.demo.synthetic_monitoring import Section
from pilebook.project import Project
from schemas.clock import CHINA, Clock
from schemas.database_urls import is_url
from schemas.errors import Refusal
from schemas.records.construction_kinds import RIG_LOG
from schemas.results.accounts import LoginNeeded
from schemas.results.imports import Upload
from schemas.results.quality import Sort, StepName
from schemas.wording.text import Text

NAME = "演示项目 Demo (synthetic data)"
_ACTOR = "演示 demo"
_SUPERVISOR = "监理（模拟） Supervisor (synthetic)"
_CONTRACTOR = "施工单位（模拟） Contractor (synthetic)"
_DAY = pd.Timedelta(days=1)
_APPROVER = "设计代表（模拟） Designer (synthetic)"
_NEXT_DAY = pd.Timestamp("2026-04-27")


_PARTIES = {
    "contract_section": "TJ-1", "owner": "建设单位（模拟） Owner (synthetic)", "designer": "设计单位（模拟） Designer (synthetic)",
    "contractor": _CONTRACTOR, "supervisor": _SUPERVISOR,
}  # fmt: skip
_RANGES = {
    "filling_coefficient": (1.15, 1.45),
    "sink_speed_m_min": (0.8, 1.5),
    "extract_speed_m_min": (1.2, 1.5),
    "dwell_s": (30, 60),
}
_STEPS: tuple[tuple[StepName, int, str, str], ...] = (
    ("cause", 40, _CONTRACTOR, "该段留振不足 The dwell there was cut short"),
    ("plan", 41, _CONTRACTOR, "补料复振，28 天后复检 Refill, vibrate, and probe again after 28 days"),
    ("confirm", 41, _APPROVER, "同意 Agreed"),
    ("treat", 42, _CONTRACTOR, "补料复振 Refilled and vibrated again"),
    ("reinspect", 74, _SUPERVISOR, "复检合格 The retest passed"),
    ("close", 75, _SUPERVISOR, "同意关闭 Closed"),
)


def as_csv(name: str, rows: pd.DataFrame) -> Upload:
    """A table as the file a site would send."""
    return Upload(name, to_csv(TextTable("", list(rows.columns), rows.astype(object).itertuples(index=False))))


def _daily_logs(log: pd.DataFrame) -> list[Upload]:
    """The next day's logs of three rigs, each in another form: one sound, one with a short pile, one with bad cells."""
    day = log[log["start"].dt.normalize() == _NEXT_DAY]
    first, second, third = (day[day["rig"] == rig].reset_index(drop=True) for rig in ("R1", "R2", "R4"))
    second.loc[6, "depth_m"] = 5.21
    headings = [RIG_LOG[name].heading.zh for name in day.columns]
    third = third.astype(object)
    third.loc[2, "depth_m"], third.loc[9, "dwell_s"] = 5620, "30~60"
    title = ["筋箍碎石桩施工记录（模拟数据 synthetic）"]
    return [
        as_csv("2026-04-27_R1_sound.csv", first),
        Upload(
            "2026-04-27_R2_short_pile.xlsx",
            to_xlsx(TextTable("施工记录", headings, second.itertuples(index=False), title)),
        ),
        Upload("2026-04-27_R4_bad_cells.csv", to_csv(TextTable("", headings, third.itertuples(index=False)))),
    ]


def _large_site(project: Project) -> list[Upload]:
    """Part-way through, with scattered faults, and rig R3 drawing its tube ever faster over the last three weeks."""
    project.generate_schedule("A", left_m=24.3, right_m=24.3, origin=(3_120_000, 512_000, 72))
    crew = Crew(project.settings.site("A"), seed=2026)
    planned = crew.log(project.records("piles", "A"), rigs=6, first_day="2026-03-02")
    log = planned[planned["start"] < _NEXT_DAY].copy()
    crew.plant_faults(log, 0.02)
    drift = (21 - (_NEXT_DAY - log["start"]).dt.total_seconds() / 86400).clip(lower=0) * 0.0085 * (log["rig"] == "R3")
    log["extract_speed_m_min"] = (log["extract_speed_m_min"] + drift).round(2)
    mature = log[log["end"] < _NEXT_DAY - pd.Timedelta(days=32)]
    _plant_doubts(log)
    fortnights = log.groupby((log["start"] - log["start"].min()).dt.days // 14)
    lifts = crew.lifts(log[log["start"] < "2026-03-04"].dropna())
    lifts.loc[[5, 6], "fill_m3"] += [-0.12, 0.12]
    project.import_files(
        *(as_csv(f"A_rig_log_{rows['start'].min():%Y-%m-%d}.csv", rows) for _, rows in fortnights),
        as_csv("A_lifts.csv", lifts),
        as_csv("A_inspections.csv", crew.inspections(log[log["end"] < "2026-04-20"], 150)),
        as_csv("A_probes.csv", crew.probes(mature, 40)),
        as_csv(
            "A_load_tests.csv",
            pd.concat(
                [crew.load_tests(mature.iloc[start::500], kind) for start, kind in enumerate(("pile", "composite"))]
            ),
        ),
    )
    short = log[(log["depth_m"] < 5.5) & (log["end"] < "2026-04-01")]
    project.remedy(
        short["pile"], site="A", rule="log.depth", date="2026-04-24", approved_by=_APPROVER, concession=True,
        action="持力层抬高，按现状接收 Bearing layer met early; accepted as built",
    )  # fmt: skip
    _large_site_control(project, log)
    return _daily_logs(planned)


def _plant_doubts(log: pd.DataFrame) -> None:
    """Batches for every pile, a few of them from a muddy one; a row copied down; and a pile built too fast."""
    log["sleeve_batch"], log["stone_batch"] = (
        "G-01",
        "S-0" + ((log["start"] - log["start"].min()).dt.days // 14 + 1).astype(str),
    )
    log.loc[log.index[-12:], "stone_batch"] = "S-05"
    measured = log.select_dtypes("number").columns.difference(["north_m", "east_m"])
    log.loc[log.index[701:706], measured] = log.loc[log.index[700], measured].to_numpy(dtype=float)
    log.loc[log.index[900], "end"] = log["start"].iloc[900] + pd.Timedelta(minutes=5)


def _large_site_control(project: Project, log: pd.DataFrame) -> None:
    """One batch has failed, and its problem is part-way through. Three piles have traces, two of which tell more than their logs."""
    start = log["start"].min().normalize()
    batches = made.materials("A", start - 6 * _DAY, [3600] * 4 + [60])
    for column, value in (("mud_pct", 6.8), ("delivered", _NEXT_DAY - 2 * _DAY), ("tested", _NEXT_DAY)):
        batches[column] = batches[column].mask(batches["batch"] == "S-05", value)
    first = log.iloc[:3].to_dict("records")
    shapes = (
        made.trace(first[0]["depth_m"]),
        made.trace(first[1]["depth_m"], surge_m=3.1, seed=1),
        made.trace(first[2]["depth_m"], dwells=(14, 42, 42), seed=2),
    )
    tables = {
        "materials": batches,
        "sleeves": made.sleeves("A", start - 2 * _DAY),
        "tubes": made.tubes("A", log["rig"].unique().tolist(), start - _DAY, 56),
        "traces": pd.concat(
            made.as_samples(shape, "A", row["pile"], row["start"]) for shape, row in zip(shapes, first, strict=True)
        ),
    }
    project.import_files(*(as_csv(f"A_{name}.csv", rows) for name, rows in tables.items()))
    day = _NEXT_DAY.date()
    muddy = project.notice(
        ["S-05", *project.piles_of_batch("S-05", "A")],
        text="S-05 批碎石含泥量超标 Batch S-05 has too much mud",
        by=_SUPERVISOR,
        site="A",
        date=day,
    )
    project.advance(
        muddy.number,
        "cause",
        text="雨后从料堆底部取料 Loaded from the foot of the stockpile after rain",
        by=_CONTRACTOR,
        site="A",
        date=day,
    )


def _trial(project: Project, first_day: pd.Timestamp) -> None:
    """Seven trial piles beside site B, which site C relies on too."""
    turn = np.arange(6) * np.pi / 3
    along, across = np.append(0, 1.2 * np.sin(turn)).round(3), np.append(0, 1.2 * np.cos(turn)).round(3)
    schedule = pd.DataFrame({
        "site": "B", "pile": [f"BT{n + 1}" for n in range(7)], "status": "trial", "chainage": [f"K13+{15 + at:07.3f}" for at in along],
        "offset_m": 12 + across, "north_m": 3_120_290 + along, "east_m": 514_190 + across,
    })  # fmt: skip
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


def _piled(project: Project, site: str, seed: int, first_day: pd.Timestamp) -> None:
    """A small site whose piles and cushion are accepted, after one loose pile was treated and probed again."""
    project.generate_schedule(site, left_m=9, right_m=9, origin=(3_120_309, 512_951 + seed, 72), prefix=site)
    crew = Crew(project.settings.site(site), seed)
    log = crew.log(project.records("piles", site), rigs=2, first_day=str(first_day))
    project.import_files(as_csv(f"{site}_rig_log.csv", log.assign(sleeve_batch="G-01", stone_batch="S-01")))
    if site == "B":
        _trial(project, first_day - 36 * _DAY)
    drawn = {item.item: log[log["pile"].isin(item.piles)] for item in project.sample(site, seed=seed, issue=True).items}
    visited = pd.concat(drawn[item] for item in ("position", "length", "sleeve")).drop_duplicates("pile")
    probes = crew.probes(drawn["density"], 5)
    probes["rod_length_m"] = np.ceil(probes["depth_m"] + 0.5)
    loaded = pd.concat(crew.load_tests(drawn[f"{kind}_capacity"], kind) for kind in ("pile", "composite"))
    loose = probes[probes["pile"] == probes["pile"].iloc[0]]
    probes["blows"] = np.where(probes.index.isin(loose.index[30:33]), 4, probes["blows"])
    start = crew.site.chainage[0][:-3]
    tables = {
        "materials": made.materials(site, first_day - 42 * _DAY, [720]),
        "sleeves": made.sleeves(site, first_day - 38 * _DAY),
        "tubes": made.tubes(site, ["R1", "R2"], first_day - 37 * _DAY, 50),
        "lifts": crew.lifts(log[:60]),
        "inspections": crew.inspections(visited, len(visited)),
        "probes": pd.concat([probes, loose.assign(date=first_day + 74 * _DAY)]),
        "load_tests": loaded,
        "load_curves": made.load_curves(loaded),
        "cushion": crew.cushion([f"{start}{metres:03}" for metres in (5, 15, 25)], str(first_day + 80 * _DAY)),
    }
    project.import_files(*(as_csv(f"{site}_{name}.csv", rows) for name, rows in tables.items()))
    number = project.notice(
        loose["pile"].iloc[0],
        text="3.1～3.3 m 锤击数不足 Loose from 3.1 to 3.3 m",
        by=_SUPERVISOR,
        site=site,
        date=(first_day + 40 * _DAY).date(),
    ).number
    for step, day, person, text in _STEPS:
        project.advance(
            number,
            step,
            text=text,
            by=person,
            site=site,
            date=(first_day + day * _DAY).date(),
            measure="treatment" if step == "plan" else None,
        )
    project.confirm_ranges(site, by=_SUPERVISOR, ranges=_RANGES)


def _finished_site(project: Project, today: pd.Timestamp) -> None:
    """Filled and preloading. It is accepted, and its handover is ready."""
    _piled(project, "B", 1221, today - 401 * _DAY)
    layers = [2 + 8 * number for number in range(15)]
    section = Section("B", "K13+015", today - 316 * _DAY, layers, 5)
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
                party=_APPROVER if item == 1 else _CONTRACTOR,
                dated=(today - 300 * _DAY).date(),
            )
    project.confirm([clause.clause for clause in project.clauses("B")], by=_SUPERVISOR, site="B")


def _filling_site(project: Project, today: pd.Timestamp) -> None:
    """Filled in stages. One alarm was released six weeks ago, and a second has had it on hold for two days."""
    _piled(project, "C", 360, today - 190 * _DAY)
    layers = [2, 7, 12, 17, 22, 27, 45, 50, 55, 70, 75, 80, 85, 90, 95]
    section = Section("C", "K14+015", today - 100 * _DAY, layers, 7)
    section.slips = [(56, 6.5), (57, 4.2), (98, 4.0), (99, 6.1)]
    shifted = section.readings(list(range(100)))
    moved = (shifted["point"] == "S2") & (shifted["time"] > section.start + 36 * _DAY)
    shifted.loc[moved, "value_mm"] = (shifted.loc[moved, "value_mm"] - 40).round(1)
    event = {
        "point": "S2",
        "time": section.start + 36 * _DAY,
        "event": "datum",
        "shift": 40,
        "reason": "更换水准基点 New benchmark",
    }
    project.import_files(
        as_csv("C_points.csv", section.points()), as_csv("C_events.csv", pd.DataFrame([event])),
        as_csv("C_fill.csv", section.fill()), as_csv("C_readings.csv", shifted), site="C",
    )  # fmt: skip
    project.acknowledge("C", at=section.start + 56.4 * _DAY)
    cause = "右侧坡脚开挖排水沟，已回填 A drain was dug at the right toe; backfilled"
    project.explain("C", cause=cause, at=section.start + 58.5 * _DAY)
    project.release("C", reason="连续五天恢复正常 Normal for five days", at=section.start + 63.5 * _DAY)


def _sites(today: pd.Timestamp) -> list[dict[str, Any]]:
    def floating(height_m: float) -> dict[str, Any]:
        """A sound design on deep clay. Site A keeps that of Appendix A, which is not."""
        layers = [
            SOFT_CLAY | {"cohesion_kpa": 24, "friction_deg": 4},
            SOFT_CLAY | {"thickness_m": 12, "cohesion_kpa": 30, "friction_deg": 4, "modulus_mpa": 3.4},
        ]
        fill = DESIGN["embankment"] | {"height_m": height_m, "cohesion_kpa": 10}
        required = {
            "pile_capacity_kn": 90,
            "composite_capacity_kpa": 125,
            "cushion_thickness_mm": 400,
            "settlement_mm": 500,
        }
        return {"design": DESIGN | {"sleeve_strain": 0.03, "layers": layers, "embankment": fill}, "required": required}

    def plan(days_ago: int, **more: float) -> dict[str, Any]:
        return {"monitoring": {"approved_by": _SUPERVISOR, "approved_on": (today - days_ago * _DAY).date()} | more}

    return [
        site_settings("A", "主线 Main line", "K12+000", "K12+360"),
        site_settings("B", "涵洞 Culvert", "K13+000", "K13+030")
        | floating(4.5)
        | plan(445, final_height_m=4.5, completed_interval_d=7, allowance_mm=200),
        site_settings("C", "高填方 High fill", "K14+000", "K14+030")
        | floating(6)
        | plan(235, critical_height_m=5, final_height_m=6)
        | {"process": {"trial_site": "B"}},
    ]


def _is_stale(project: Project) -> bool:
    """Whether nobody has touched the demo since an earlier day, so that its readings have fallen overdue by themselves."""
    history = project.history()
    untouched = all(change.actor == _ACTOR for change in history)
    return untouched and history[0].local_at.date() != project.settings.clock.today()


def build_demo(path: str | os.PathLike[str], progress: Callable[[Text], None] = lambda _: None) -> Project:
    """The demo in a folder. One that is already there is kept, unless it is stale; any other project is left alone."""
    if is_url(os.fspath(path)):
        raise Refusal(Text("The demo is built in a folder. Give one.", "演示项目须生成在文件夹中。请指定文件夹。"))
    folder = Path(path).expanduser().absolute()
    if Project.exists(folder):
        project = Project(folder)
        try:
            project.history()
        except LoginNeeded:
            return project
        if project.history()[0].actor != _ACTOR:
            text = Text(
                "{path} holds a real project. Give the demo another folder.",
                "{path} 中已有正式项目。请为演示另选文件夹。",
            )
            raise Refusal(text.format(path=folder))
        if not _is_stale(project):
            return project
    progress(Text("Building the demo: about 14,000 synthetic piles…", "正在生成演示项目：约 14,000 根模拟桩……"))
    today = pd.Timestamp(Clock(CHINA).today())
    try:
        (folder / "try-these").mkdir(parents=True, exist_ok=True)
        # Built aside and moved in, so that an interrupted run leaves no half demo.
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            project = Project.create(
                scratch, {"name": NAME, "time_zone": CHINA, **_PARTIES, "sites": _sites(today)}, actor=_ACTOR
            )
            _finished_site(project, today)
            _filling_site(project, today)
            for file in _large_site(project):
                (folder / "try-these" / file.name).write_bytes(file.content)
            Path(scratch, DATABASE).replace(folder / DATABASE)
    except OSError as error:
        text = Text(
            "The demo cannot be written to {path} ({cause}). Choose another folder.",
            "无法在 {path} 生成演示（{cause}）。请另选文件夹。",
        )
        raise Refusal(text.format(path=folder, cause=error.strerror)) from error
    return Project(folder)
