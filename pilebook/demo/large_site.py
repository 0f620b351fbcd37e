"""The demo's site A: a large site that is part-way through, with faults to find."""

import pandas as pd

from data.export.excel import TextTable, to_csv, to_xlsx
from pilebook.demo import large_site_lots as lots
from pilebook.demo import synthetic_quality
from pilebook.demo.common import CONTRACTOR, DAY, DESIGNER, SUPERVISOR, as_csv
from pilebook.demo.synthetic import Crew
from pilebook.project import Project
from schemas.records.construction_kinds import RIG_LOG
from schemas.results.imports import Upload

_NEXT_DAY = pd.Timestamp("2026-04-27")
_RIGS, _PILES_A_RIG = 6, 2343
"""Each rig has about two lots, and has finished the first of them."""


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
            to_xlsx(TextTable("施工记录", headings, second.itertuples(index=False), title=title)),
        ),
        Upload("2026-04-27_R4_bad_cells.csv", to_csv(TextTable("", headings, third.itertuples(index=False)))),
    ]


def build_large_site(project: Project) -> list[Upload]:
    """Imports site A's records, and returns the next day's logs for a visitor to try.

    The site has scattered faults in all but two lots, and rig R3 draws its tube ever faster over the last three weeks.
    """
    project.import_files(as_csv("A_centreline.csv", lots.centreline()), kind="centreline")
    project.generate_schedule("A", left_m=24.3, right_m=24.3)
    schedule = project.records("piles", "A")
    crew = Crew(project.settings.site("A"), seed=2026)
    lot = lots.lots_of(schedule, project)
    rigs = pd.Series(schedule.index // _PILES_A_RIG).clip(upper=_RIGS - 1)
    planned = crew.log(schedule, rigs=rigs, first_day="2026-03-02")
    lengthened = (lot == lots.CHANGED_LOT) & (planned["start"] >= lots.CHANGED_FROM)
    planned.loc[lengthened, ["depth_m", "fill_m3"]] *= lots.CHANGED_LENGTH_M / crew.site.pile.length_m
    planned = planned.round({"depth_m": 2, "fill_m3": 3})
    log = planned[planned["start"] < _NEXT_DAY].copy()
    is_sound = lot[log.index].isin([lots.ACCEPTED, lots.REQUESTED])
    crew.plant_faults(log, 0.02, among=log.index[~is_sound])
    drift = (21 - (_NEXT_DAY - log["start"]).dt.total_seconds() / 86400).clip(lower=0) * 0.0085 * (log["rig"] == "R3")
    log["extract_speed_m_min"] = (log["extract_speed_m_min"] + drift).round(2)
    mature = log[log["end"] < _NEXT_DAY - pd.Timedelta(days=36)]
    returned = log.index[lot[log.index] == lots.RETURNED]
    _plant_doubts(log, returned)
    fortnights = log.groupby((log["start"] - log["start"].min()).dt.days // 14)
    lifts = crew.lifts(log[log["start"] < "2026-03-04"].dropna())
    lifts.loc[lifts.index[lifts["pile"] == log["pile"][returned[1]]][1:3], "fill_m3"] += [-0.12, 0.12]
    in_full = [rows for _, rows in mature[is_sound[mature.index]].groupby(lot)]
    others = mature[~is_sound[mature.index]]
    load_tests = [
        crew.load_tests(rows.iloc[start::step], kind)
        for start, kind in enumerate(("pile", "composite"))
        for rows, step in ((others, 500), *((rows, 90) for rows in in_full))
    ]
    project.import_files(
        *(as_csv(f"A_rig_log_{rows['start'].min():%Y-%m-%d}.csv", rows) for _, rows in fortnights),
        as_csv("A_lifts.csv", lifts),
        as_csv("A_inspections.csv", pd.concat([crew.inspections(rows, 25) for rows in (*in_full, others)])),
        as_csv("A_probes.csv", pd.concat([crew.probes(rows, 13) for rows in (*in_full, others)])),
        as_csv("A_load_tests.csv", pd.concat(load_tests)),
    )
    # The concession below releases piles that this holds back, and a trace then tells against one that it counts.
    project.issue_statement(end="2026-03-31", by=CONTRACTOR)
    short = log[(log["depth_m"] < 5.5) & (log["end"] < "2026-04-01")]
    project.remedy(
        short["pile"],
        site="A",
        rule="log.depth",
        date="2026-04-24",
        approved_by=DESIGNER,
        concession=True,
        action="持力层抬高，按现状接收 Bearing layer met early; accepted as built",
    )
    _large_site_materials(project, log, traced=log.loc[returned[:3]])
    lots.hand_over(project, crew, _NEXT_DAY)
    return _daily_logs(planned)


def _plant_doubts(log: pd.DataFrame, among: "pd.Index[int]") -> None:
    """Batches for every pile, a few of them from a muddy one; and `among` some rows, one copied down and one built too fast."""
    log["sleeve_batch"], log["stone_batch"] = (
        "G-01",
        "S-0" + ((log["start"] - log["start"].min()).dt.days // 14 + 1).astype(str),
    )
    log.loc[log.index[-12:], "stone_batch"] = "S-05"
    measured = log.select_dtypes("number").columns.difference(["north_m", "east_m"])
    log.loc[among[701:706], measured] = log[measured].loc[among[700:701]].to_numpy(dtype=float)[0]
    log.loc[among[900], "end"] = log["start"][among[900]] + pd.Timedelta(minutes=5)


def _large_site_materials(project: Project, log: pd.DataFrame, traced: pd.DataFrame) -> None:
    """One batch has failed, and its problem is part-way through. The three `traced` piles have traces, two of which tell more than
    their logs.
    """
    start = log["start"].min().normalize()
    batches = synthetic_quality.materials("A", start - 6 * DAY, [3600] * 4 + [60])
    for column, value in (("mud_pct", 6.8), ("delivered", _NEXT_DAY - 2 * DAY), ("tested", _NEXT_DAY)):
        batches[column] = batches[column].mask(batches["batch"] == "S-05", value)
    first = traced.to_dict("records")
    shapes = (
        synthetic_quality.trace(first[0]["depth_m"]),
        synthetic_quality.trace(first[1]["depth_m"], surge_m=3.1, seed=1),
        synthetic_quality.trace(first[2]["depth_m"], dwells=(14, 42, 42), seed=2),
    )
    tables = {
        "materials": batches,
        "sleeves": synthetic_quality.sleeves("A", start - 2 * DAY),
        "tubes": synthetic_quality.tubes("A", log["rig"].unique().tolist(), start - DAY, days=56),
        "traces": pd.concat(
            synthetic_quality.as_samples(shape, "A", row["pile"], start=row["start"])
            for shape, row in zip(shapes, first, strict=True)
        ),
    }
    project.import_files(*(as_csv(f"A_{name}.csv", rows) for name, rows in tables.items()))
    day = _NEXT_DAY.date()
    muddy = project.notice(
        ["S-05", *project.piles_of_batch("S-05", "A")],
        text="S-05 批碎石含泥量超标 Batch S-05 has too much mud",
        by=SUPERVISOR,
        site="A",
        date=day,
        reply_by=day + 3 * DAY,
    )
    project.advance(
        muddy.number,
        "cause",
        text="雨后从料堆底部取料 Loaded from the foot of the stockpile after rain",
        by=CONTRACTOR,
        site="A",
        date=day,
    )
