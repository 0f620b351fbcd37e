"""The pages, and the sidebar's links to them: grouped by job, with those of the visitor's role first."""

from collections.abc import Callable

import streamlit as st

from dashboards.components import ui
from dashboards.components.context import PageContext
from dashboards.launch import serves_one_project
from dashboards.pages import forms, overview
from dashboards.pages.acceptance import handover, lots, problems, quantities, testing, verdict
from dashboards.pages.administration import history, settings
from dashboards.pages.construction import pile, piles, preparation, rig
from dashboards.pages.design import recalculation
from dashboards.pages.monitoring import status
from dashboards.pages.uploads import upload
from schemas.wording.text import Text

PAGES: dict[str, tuple[Text, str, Callable[[PageContext], None]]] = {
    "overview": (Text("Overview", "总览"), "home", overview.show),
    "upload": (Text("Upload", "上传"), "upload_file", upload.show),
    "rig": (Text("At the rig", "现场录入"), "smartphone", rig.show),
    "preparation": (Text("Materials and trial", "材料与试桩"), "inventory_2", preparation.show),
    "piles": (Text("Piles", "桩位"), "grid_on", piles.show),
    "pile": (Text("One pile", "单桩"), "search", pile.show),
    "testing": (Text("Tests", "检测"), "science", testing.show),
    "problems": (Text("Problems", "质量问题"), "report", problems.show),
    "lots": (Text("Lots", "检验批"), "view_week", lots.show),
    "acceptance": (Text("Acceptance", "验收"), "fact_check", verdict.show),
    "quantities": (Text("Quantities", "计量"), "calculate", quantities.show),
    "monitoring": (Text("Monitoring", "监测"), "monitoring", status.show),
    "design": (Text("Design", "设计复核"), "architecture", recalculation.show),
    "handover": (Text("Handover", "验收资料"), "folder_open", handover.show),
    "forms": (Text("Forms", "业主表格"), "table_view", forms.show),
    "history": (Text("Approvals and history", "审批与历史"), "history", history.show),
    "settings": (Text("Settings", "设置"), "settings", settings.show),
}
"""Each page's label, icon and drawing function, by its name in the URL."""
NEW_PROJECT = Text("New project", "新建项目")

_JOBS = (
    (Text("Construction", "施工"), ("upload", "preparation", "rig", "piles", "pile")),
    (Text("Quality", "质量检验"), ("testing", "problems")),
    (Text("Monitoring and design", "监测与设计"), ("monitoring", "design")),
    (Text("Acceptance and payment", "验收与计量"), ("lots", "quantities", "acceptance", "handover", "forms")),
    (Text("Project", "项目管理"), ("history", "settings")),
)
"""Each job's heading and pages, in the order of the work."""
_OWN_WORK = Text("My work", "我的工作")
_OWN_PAGES = {
    "contractor": ("upload", "rig", "preparation", "problems", "lots", "quantities"),
    "laboratory": ("upload", "testing", "preparation", "problems"),
    "monitor": ("upload", "monitoring"),
    "designer": ("design", "problems", "monitoring", "handover"),
    "supervisor": ("history", "lots", "testing", "problems", "monitoring", "acceptance", "handover"),
    "owner": ("acceptance", "quantities", "handover"),
}
"""The pages on which each role does most of its work. A viewer has none."""


def groups(role: str | None) -> list[tuple[Text | None, list[str]]]:
    """The sidebar's headings, each with its pages. Every page stands once. `role` is None without accounts.

    >>> heading, names = groups("monitor")[0]
    >>> heading.en, names
    ('My work', ['overview', 'upload', 'monitoring'])
    """
    own = _OWN_PAGES.get(role or "")
    first = ["overview", *(own or ["upload"])]
    others = [(heading, [name for name in names if name not in first]) for heading, names in _JOBS]
    return [(_OWN_WORK if own else None, first), *((heading, names) for heading, names in others if names)]


def show_links(page: PageContext) -> None:
    """Draws a link to every page. That to the approvals counts the requests that wait."""

    def link(name: str, label: str, icon: str) -> None:
        st.page_link(page.pages[name], label=label, icon=f":material/{icon}:", query_params=page.query())

    waiting = sum(request.status == "waiting" for request in page.project.requests())
    with st.container(key="navigation", horizontal=True, gap=None):
        for heading, names in groups(page.account.role if page.account else None):
            if heading:
                ui.show(ui.tag("h2", heading(page.lang)))
            for name in names:
                label, icon, _ = PAGES[name]
                link(name, label(page.lang) + (f" ({waiting})" if waiting and name == "history" else ""), icon)
        if not serves_one_project():
            link("new", NEW_PROJECT(page.lang), "add")
