"""What surrounds every page: the sidebar, the choice of project, site and language, and the handling of errors."""

import logging
from pathlib import Path

import streamlit as st

from dashboards.components import drafts, operator_name, relay, ui, waiting_settings
from dashboards.components.context import PageContext, VisitorContext
from dashboards.launch import LAUNCH, projects, serves_one_project
from dashboards.navigation import NEW_PROJECT, PAGES, show_links
from dashboards.pages import welcome
from dashboards.pages.administration import settings
from pilebook import LoginNeeded, Project, Refusal
from pilebook.auth.login_service import LoginService
from pilebook.page_access import PageAccess
from pilebook_reports.tables.team import role_text
from schemas.errors import Unavailable

_COMPONENTS = Path(__file__).with_name("components")
_STYLE = (_COMPONENTS / "style.css").read_text(encoding="utf-8")
_SCRIPTS = "".join((_COMPONENTS / name).read_text(encoding="utf-8") for name in ("in_view.js", "keep_typed.js"))


def _add_style(page: VisitorContext) -> None:
    drop = page.tr("or drop files here", "或将文件拖到此处")
    browse = page.tr("Choose files", "选择文件")
    gone = page.tr(
        "Pilebook does not answer. Start it again or, if it runs on another computer, check the network. What was saved is kept.",
        "连接不上 Pilebook。请重新启动它；如果它在另一台电脑上运行，请检查网络。已保存的记录不受影响。",
    )
    phrases = f'--drop-text: "{drop}"; --browse-text: "{browse}"; --gone-text: "{gone}";'
    st.html(f"<style>:root {{ {phrases} }} {_STYLE}</style>")


def _save_count() -> list[int]:
    """How often this visitor has saved. It is in a list so that it can be counted while the page is being left."""
    saves: list[int] = st.session_state.setdefault("saves", [0])
    return saves


def _open_project(visitor: VisitorContext, name: str, location: str) -> PageContext:
    """Opens a project with the visitor's login, at the site that the URL names, or else at its first."""
    logins = LoginService(location)
    project = Project(
        location, actor=operator_name.current(), token=st.context.cookies.get(logins.cookie) if logins.guarded else None
    )
    project_settings = project.settings
    ids = [site.id for site in project_settings.sites]
    site = st.query_params.get("site") or next(iter(ids), None)
    if site is not None and (renamed := project_settings.known_as(site)):
        site = renamed.id
    elif site is not None:
        ui.flash(
            ui.RED,
            visitor.tr(
                "The link is for site {site}, which this project lacks.",
                "链接中的工点 {site} 不在本项目中。",
                site=site,
            ),
        )
        site = next(iter(ids), None)
        st.query_params.pop("pile", None)
    if site and st.query_params.get("site") != site:
        st.query_params["site"] = site
    params = visitor.params | {"project": name, "site": site or ""}
    return PageContext(
        visitor.lang,
        params,
        visitor.pages,
        project=project,
        settings=project_settings,
        site_id=site,
        account=project.account,
        saves=_save_count()[0],
    )


def _switch_to(param: str, key: str) -> None:
    """Puts the chosen project or site in the URL, without the filters of the last one."""
    lasting_params = {name: st.query_params[name] for name in ("lang", "project") if name in st.query_params}
    st.query_params.from_dict(lasting_params | {param: st.session_state[key]})


def _identity(page: PageContext) -> None:
    """Draws who is logged in, or in a project without accounts the box for their name."""
    if page.account is None:
        operator_name.box(page)
        return
    logout_form = f'<form method="post" action="{ui.to_markup(page.url("logout"))}"><button>{page.tr("Log out", "退出登录")}</button></form>'
    role = ui.tag("span", role_text(page.account.role, page.account.admin)(page.lang), css="quiet")
    ui.show(ui.tag("div", ui.tag("b", page.account.name), role, ui.Html(logout_form), css="in-line"))


def _sidebar(page: VisitorContext, page_name: str, folders: dict[str, str]) -> None:
    in_other_language = st.query_params.to_dict() | {"lang": "en" if page.lang == "zh" else "zh"}
    language = ui.link(page.url(page_name, **in_other_language), page.tr("中文", "English"))
    ui.show(
        ui.tag("div", ui.tag("h1", "Pilebook"), language, css="in-line"),
        ui.tag("p", page.settings.name if isinstance(page, PageContext) else "", css="quiet"),
    )
    if isinstance(page, PageContext):
        if len(folders) > 1:
            st.session_state["project"] = page.params["project"]
            st.selectbox(
                page.tr("Project", "项目"),
                list(folders),
                format_func=lambda name: Path(folders[name]).name,
                key="project",
                on_change=_switch_to,
                args=("project", "project"),
            )
        if titles := {site.id: site.title for site in page.settings.sites}:
            st.session_state["site"] = page.site_id
            st.selectbox(
                page.tr("Site", "工点"),
                list(titles),
                format_func=titles.__getitem__,
                key="site",
                on_change=_switch_to,
                args=("site", "site"),
            )
        show_links(page)
        _identity(page)


def _draw(visitor: VisitorContext, page_name: str) -> None:
    """Draws the sidebar and a page, or what stands in for it while there is no project or no site."""
    folders = projects()
    name = "" if serves_one_project() else st.query_params.get("project", next(iter(folders), ""))
    try:
        page = _open_project(visitor, name, folders[name]) if name in folders else visitor
    except LoginNeeded:
        if page_name != "new" or serves_one_project():
            raise
        page, folders = visitor, {}
    with st.sidebar:
        _sidebar(page, page_name, folders)
        st.html(f"<script>{_SCRIPTS}</script>", unsafe_allow_javascript=True)
    # One slot whether or not there are notices, so that what follows keeps its place.
    with st.container():
        st.session_state["damaged"] = isinstance(page, PageContext) and page.project.damaged
        if st.session_state["damaged"]:
            text = page.tr(
                "The record was altered outside Pilebook. Rely on no result until a backup is restored or the supervisor has checked it.",
                "记录在 Pilebook 之外被改动。从备份恢复或经监理核实之前，任何结论均不可作为依据。",
            )
            ui.notice(ui.RED, ui.link(page.url("problems", part="doubts"), text))
        if isinstance(page, PageContext) and page.project.read_only:
            text = page.tr(
                "This project is read-only. You can read it, download its documents, verify it and back it up. "
                "To change it, make it writable or restore a backup as a new project.",
                "本项目为只读：可以查看、下载报表、校验和备份。如需修改，请取消只读，或将备份恢复为新项目。",
            )
            ui.notice(ui.BLUE, text)
        relay.deliver(page)
        ui.show_flashes()
        if isinstance(page, PageContext):
            waiting_settings.remind(page, page_name)
    if not isinstance(page, PageContext) or (page_name == "new" and not serves_one_project()):
        welcome.show(page, folders)
        return
    saves = _save_count()
    _, _, show = PAGES.get(page_name, PAGES["overview"])
    if not page.site_id and page_name != "history":
        show = settings.first_site
    try:
        show(page)
    finally:
        saves[0] += PageAccess(page.project).saves


def _other_projects(page: VisitorContext) -> None:
    """Draws a link to each project, for a page that has no sidebar."""
    if not serves_one_project():
        others = [ui.link(page.url("overview", project=name), name) for name in projects() if name]
        ui.hint(
            page.tr("Projects on this computer:", "本机的项目："),
            ui.bullets([*others, ui.link(page.url("new"), NEW_PROJECT(page.lang))]),
        )


def _unusable(page: VisitorContext, page_name: str, refusal: Unavailable) -> None:
    """Says why a project cannot be used, and leaves the way open to its backups and to the other projects."""
    relay.deliver(page)
    if serves_one_project():
        ui.notice(ui.RED, refusal.text(page.lang))
    elif page_name == "new":
        welcome.show(page, {})
    else:
        url = page.url("new", part="restore", project=st.query_params.get("project", ""))
        link = ui.link(url, page.tr("Restore a backup", "从备份恢复"))
        ui.notice(ui.RED, refusal.text(page.lang), page.tr(" ", ""), link)
        _other_projects(page)


def main() -> None:
    """Draws the page that the URL names. A refusal or a fault becomes a notice on it."""
    drafts.note_sent()
    lang = LAUNCH.language(st.query_params.get("lang"))
    labels = {name: label for name, (label, _, _) in PAGES.items()} | {"new": NEW_PROJECT}
    pages = {
        name: st.Page(lambda: None, title=f"{label(lang)} · Pilebook", url_path=name, default=name == "overview")
        for name, label in labels.items()
    }
    st.set_page_config(layout="wide", page_icon=_COMPONENTS / "icon.svg", initial_sidebar_state=270)
    current = st.navigation(list(pages.values()), position="hidden")
    current.run()
    # A link to the page that is open leaves the browser's address as it was, and the next click would go back to that.
    st.query_params.from_dict(st.query_params.to_dict())
    page = VisitorContext(lang, {"lang": lang}, pages)
    _add_style(page)
    ui.load_flashes()
    try:
        _draw(page, current.url_path or "overview")
    except LoginNeeded:
        login_url = page.url("login", **st.query_params.to_dict() | {"page": current.url_path})
        ui.title("Pilebook")
        relay.preview(page)
        ui.show_flashes()
        ui.notice(
            ui.AMBER,
            page.tr("You are not logged in. ", "尚未登录，或登录已失效。"),
            ui.link(login_url, page.tr("Log in", "登录")),
        )
        _other_projects(page)
    except Unavailable as refusal:
        _unusable(page, current.url_path, refusal)
    except Refusal as refusal:
        ui.notice(ui.RED, refusal.text(lang))
    except Exception:
        logging.getLogger("pilebook").exception("The page could not be drawn")
        ui.notice(
            ui.RED,
            page.tr(
                "This page could not be finished, so do not rely on what it shows. The stored records are unharmed. "
                "Reload it; if that does not help, report the message in Pilebook's log or terminal window.",
                "本页未能完整显示，请勿据此下结论。已保存的记录未受影响。请刷新页面；如仍出错，请反馈 Pilebook 运行记录或命令窗口中的信息。",
            ),
        )
