"""The demo project. Its records are synthetic, and go in through the same importer as anyone's files."""

import os
import tempfile
from collections.abc import Callable

import numpy as np
import pandas as pd

from data.excel import Page, to_csv, to_xlsx
from data.store import DATABASE
from pilebook._inputs import folder_of
from pilebook.project import Project
from pilebook.synthetic import Crew, site_settings
from schemas.errors import Refusal
from schemas.kinds import RIG_LOG
from schemas.reports import Upload
from schemas.text import Text

NAME = "演示项目 Demo (synthetic data)"
_ACTOR = "demo"
_APPROVER = "设计代表（模拟） Designer (synthetic)"
_TODAY = pd.Timestamp("2026-04-27")


def as_csv(name: str, rows: pd.DataFrame) -> Upload:
    """A table as the file a site would send."""
    return Upload(name, to_csv(Page("", list(rows.columns), rows.astype(object).itertuples(index=False))))


def _daily_logs(log: pd.DataFrame) -> list[Upload]:
    """The next day's logs of three rigs, each in another form: one sound, one with a short pile, one with bad cells."""
    day = log[log["start"].dt.normalize() == _TODAY]
    first, second, third = (day[day["rig"] == rig].reset_index(drop=True) for rig in ("R1", "R2", "R4"))
    second.loc[6, "depth_m"] = 5.21
    headings = [RIG_LOG[name].heading.zh for name in day.columns]
    third = third.astype(object)
    third.loc[2, "depth_m"], third.loc[9, "dwell_s"] = 5620, "30~60"
    title = ["筋箍碎石桩施工记录（模拟数据 synthetic）"]
    return [
        as_csv("2026-04-27_R1_sound.csv", first),
        Upload(
            "2026-04-27_R2_short_pile.xlsx", to_xlsx(Page("施工记录", headings, second.itertuples(index=False), title))
        ),
        Upload("2026-04-27_R4_bad_cells.csv", to_csv(Page("", headings, third.itertuples(index=False)))),
    ]


def _large_site(project: Project) -> list[Upload]:
    """Part-way through, with scattered faults, and rig R3 drawing its tube ever faster over the last three weeks."""
    project.generate_schedule("A", left_m=24.3, right_m=24.3, origin=(3_120_000, 512_000, 72))
    crew = Crew(project.settings.site("A"), seed=2026)
    planned = crew.log(project.records("piles", "A"), rigs=6, first_day="2026-03-02")
    log = planned[planned["start"] < _TODAY].copy()
    crew.plant_faults(log, 0.02)
    drift = (21 - (_TODAY - log["start"]).dt.total_seconds() / 86400).clip(lower=0) * 0.0085 * (log["rig"] == "R3")
    log["extract_speed_m_min"] = (log["extract_speed_m_min"] + drift).round(2)
    mature = log[log["end"] < _TODAY - pd.Timedelta(days=32)]
    fortnights = log.groupby((log["start"] - log["start"].min()).dt.days // 14)
    project.import_files(
        *(as_csv(f"A_rig_log_{rows['start'].min():%Y-%m-%d}.csv", rows) for _, rows in fortnights),
        as_csv("A_lifts.csv", crew.lifts(log[log["start"] < "2026-03-04"].dropna())),
        as_csv("A_inspections.csv", crew.inspections(log[log["end"] < "2026-04-20"], 150)),
        as_csv("A_probes.csv", crew.probes(mature, 40)),
        as_csv("A_load_tests.csv", crew.load_tests(mature, 15)),
    )
    short = log[(log["depth_m"] < 5.5) & (log["end"] < "2026-04-01")]
    project.remedy(
        short["pile"], site="A", rule="log.depth", date="2026-04-24", approved_by=_APPROVER, concession=True,
        action="持力层抬高，按现状接收 Bearing layer met early; accepted as built",
    )  # fmt: skip
    return _daily_logs(planned)


def _small_site(project: Project) -> None:
    """Finished and accepted, after one loose pile was treated and probed again. Its handover file lacks one item."""
    project.generate_schedule("B", left_m=9, right_m=9, origin=(3_120_309, 512_951, 72), prefix="B")
    crew = Crew(project.settings.site("B"), seed=1221)
    log = crew.log(project.records("piles", "B"), rigs=2, first_day="2026-01-05")
    probes = crew.probes(log, 5)
    loose = probes[probes["pile"] == probes["pile"].iloc[0]]
    retest = loose.assign(date=pd.Timestamp("2026-03-20"))
    probes["blows"] = np.where(probes.index.isin(loose.index[30:33]), 4, probes["blows"])
    project.import_files(
        as_csv("B_rig_log.csv", log),
        as_csv("B_lifts.csv", crew.lifts(log)),
        as_csv("B_inspections.csv", crew.inspections(log, 10)),
        as_csv("B_probes.csv", probes),
        as_csv("B_probes_retest.csv", retest),
        as_csv("B_load_tests.csv", crew.load_tests(log, 3)),
        as_csv("B_cushion.csv", crew.cushion(["K13+005", "K13+015", "K13+025"], "2026-03-28")),
    )
    project.remedy(
        loose["pile"].iloc[0], site="B", rule="density", date="2026-02-16", approved_by=_APPROVER,
        action="补料复振 Refilled and vibrated again",
    )  # fmt: skip
    documents = {1: "drawings", 2: "method_statement", 3: "materials", 4: "trial", 6: "inspections", 7: "load_tests"}
    for item, name in documents.items():
        file = Upload(f"B_{name}_synthetic.txt", f"Synthetic stand-in for item {item} of clause 5.4.2.\n".encode())
        project.attach(
            file, site="B", item=item, checked_by="监理（模拟） Supervisor (synthetic)" if item in (3, 4) else None
        )


def build_demo(path: str | os.PathLike[str], progress: Callable[[Text], None] = lambda _: None) -> Project:
    """The demo in a folder. One that is already there is opened as it is, and any other project is left alone."""
    folder = folder_of(path)
    if Project.exists(folder):
        project = Project(folder)
        if project.history()[0].actor != _ACTOR:
            text = Text(
                "{path} holds a real project. Give the demo another folder.",
                "{path} 中已有正式项目。请为演示另选文件夹。",
            )
            raise Refusal(text.format(path=folder))
        return project
    progress(Text("Building the demo: about 14,000 synthetic piles…", "正在生成演示项目：约 14,000 根模拟桩……"))
    sites = [
        site_settings("A", "主线 Main line", "K12+000", "K12+360"),
        site_settings("B", "涵洞 Culvert", "K13+000", "K13+030"),
    ]
    try:
        (folder / "try-these").mkdir(parents=True, exist_ok=True)
        # Built aside and moved in, so that an interrupted run leaves no half demo.
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            project = Project.create(scratch, {"name": NAME, "sites": sites}, actor=_ACTOR)
            _small_site(project)
            for file in _large_site(project):
                (folder / "try-these" / file.name).write_bytes(file.content)
            (project.path / DATABASE).replace(folder / DATABASE)
    except OSError as error:
        text = Text(
            "The demo cannot be written to {path} ({cause}). Choose another folder.",
            "无法在 {path} 生成演示（{cause}）。请另选文件夹。",
        )
        raise Refusal(text.format(path=folder, cause=error.strerror)) from error
    return Project(folder)
