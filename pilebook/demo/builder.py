"""The demo project. Its records are synthetic, and go in through the same importer as anyone's files."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from data.db.backends import DATABASE
from data.db.output_files import move_into_place, scratch_folder, write_file
from pilebook.demo.common import CONTRACTOR, DAY, SUPERVISOR
from pilebook.demo.large_site import build_large_site
from pilebook.demo.large_site_lots import lots_and_change
from pilebook.demo.preloaded_sites import build_preloaded_sites
from pilebook.demo.small_sites import build_filling_site, build_finished_site
from pilebook.demo.synthetic import CONSOLIDATION, DESIGN, SOFT_CLAY, site_settings
from pilebook.project import Project
from schemas.clock import CHINA, Clock
from schemas.database_urls import is_url
from schemas.errors import Refusal
from schemas.results.accounts import LoginNeeded
from schemas.wording.causes import cause_of
from schemas.wording.text import Text

NAME = "演示项目 Demo (synthetic data)"
_ACTOR = "演示 demo"


_PARTIES = {
    "contract_section": "TJ-1",
    "owner": "建设单位（模拟） Owner (synthetic)",
    "designer": "设计单位（模拟） Designer (synthetic)",
    "contractor": CONTRACTOR,
    "supervisor": SUPERVISOR,
}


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
        return {
            "design": DESIGN | {"sleeve_strain": 0.03, "layers": layers, "embankment": fill},
            "required": required,
            "consolidation": CONSOLIDATION,
        }

    def plan(days_ago: int, **more: object) -> dict[str, Any]:
        return {"monitoring": {"approved_by": SUPERVISOR, "approved_on": (today - days_ago * DAY).date()} | more}

    drainage = {"radial_cm2_s": 0.001, "vertical_cm2_s": 0.02, "stress_ratio": 4, "drains_below": True}
    surcharged = {"final_height_m": 3.6, "surcharge_m": 0.9, "completed_interval_d": 7, "base_width_m": 41.5}
    return [
        site_settings("A", "主线 Main line", "K12+000", end="K12+360") | lots_and_change(),
        site_settings("B", "涵洞 Culvert", "K13+000", end="K13+030")
        | floating(4.5)
        | plan(445, final_height_m=4.5, completed_interval_d=7, allowance_mm=200),
        site_settings("C", "高填方 High fill", "K14+000", end="K14+030")
        | floating(6)
        | plan(235, critical_height_m=5, final_height_m=6)
        | {"process": {"trial_site": "B"}},
        site_settings("D", "超载预压 Surcharge", "K15+000", end="K15+030")
        | floating(3.6)
        | plan(440, **surcharged)
        | {"consolidation": drainage}
        | {"process": {"trial_site": "B"}},
        site_settings("E", "桥头 Bridge head", "K16+000", end="K16+030")
        | floating(3.6)
        | plan(335, **surcharged, location="abutment", abutment_chainage="K16+030", approach_slab_m=8)
        | {"consolidation": drainage}
        | {"process": {"trial_site": "B"}},
    ]


def _is_stale(project: Project) -> bool:
    """Whether nobody has touched the demo since an earlier day, so that its readings have fallen overdue by
    themselves.
    """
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
        with scratch_folder(folder) as scratch:
            project = Project.create(
                scratch, {"name": NAME, "time_zone": CHINA, **_PARTIES, "sites": _sites(today)}, actor=_ACTOR
            )
            build_finished_site(project, today)
            build_filling_site(project, today)
            build_preloaded_sites(project, today)
            for file in build_large_site(project):
                write_file(folder / "try-these" / file.name, file.content)
            move_into_place(scratch / DATABASE, folder / DATABASE)
    except OSError as error:
        text = Text(
            "The demo cannot be written to {path} ({cause}). Choose another folder.",
            "无法在 {path} 生成演示（{cause}）。请另选文件夹。",
        )
        raise Refusal(text.format(path=folder, cause=cause_of(error))) from error
    return Project(folder)
