"""The Upload page: files are read and judged first, and stored only when the visitor saves them."""

import re
from collections.abc import Collection
from functools import partial
from typing import Any

import streamlit as st

from dashboards.components import day_sheet, permissions, result_tables, ui
from dashboards.components.context import PageContext
from dashboards.components.wording import without_flags
from dashboards.pages.administration import history
from dashboards.pages.uploads import column_mapping, file_report, omitted, pictures
from pilebook import FileReport, ImportRefusal, Upload, template
from pilebook.rules import is_of_monitoring
from pilebook_reports.tables.imports import left_out_lines, outcome
from schemas.records.crew_columns import HOURS
from schemas.records.kinds import KINDS

_FILES_PER_PAGE = 4
_BOX_OF_CONSTANT = {"date": "day", "hours": "hours", "bucket_m3": "bucket"}
"""The key of the box in which each column can be given one value for all the files."""


def _import(page: PageContext, files: list[Upload], **options: Any) -> list[FileReport]:
    """Imports files, and returns their reports whether or not any was refused."""
    try:
        return page.project.import_files(*files, **options)
    except ImportRefusal as refusal:
        return refusal.reports


def _preview(page: PageContext, files: list[Upload], batch: str, options: dict[str, Any]) -> list[FileReport]:
    """The reports of a dry run. It is run again only when the files, the options or the project change."""
    stamp = repr((page.project.head, batch, options))
    if st.session_state.get("preview", (None,))[0] != stamp:
        with st.spinner(page.tr("Reading and checking…", "正在读取和检查……")):
            st.session_state["preview"] = stamp, _import(page, files, dry_run=True, **options)
    reports: list[FileReport] = st.session_state["preview"][1]
    return reports


def _outcome_line(page: PageContext, report: FileReport) -> str:
    """What became of a file. The preview is gone by then, so a refused file keeps its first problem."""
    why = "".join(page.tr(". ", "。") + without_flags(each.text)(page.lang) for each in report.problems[:1])
    return f"{report.file}: {outcome(report)(page.lang)}{why}"


def _tell_of_holds(page: PageContext, reports: list[FileReport]) -> None:
    """Says that work must stop, if saved readings have left a site on hold."""
    sites = {f.site for r in reports if r.kept for f in r.findings or () if f.open and is_of_monitoring(f.rule)}
    for status in page.project.holds() if sites else ():
        if status.site in sites:
            lead = page.tr("Site {site}: ", "工点 {site}：", site=status.site)
            ui.flash(ui.RED, lead, ui.link(page.url("monitoring", site=status.site), status.reasons[0](page.lang)))


def _save(page: PageContext, files: list[Upload], options: dict[str, Any], signed: pictures.Owners) -> None:
    with st.spinner(page.tr("Saving…", "正在保存……")):
        reports = _import(page, files, **options)
        pictures.keep(page, signed, reports)
    omitted.note(page, reports, saved=True)
    _tell_of_holds(page, reports)
    for colour, lead, matching in (
        (ui.GREEN, page.tr("Saved.", "已保存。"), [r for r in reports if r.kept]),
        (
            ui.BLUE,
            page.tr("Nothing to save.", "没有需要保存的内容。"),
            [r for r in reports if not r.kept and not r.problems],
        ),
        (ui.RED, page.tr("Not saved.", "未保存。"), [r for r in reports if r.problems and not r.request]),
    ):
        if matching:
            ui.flash(colour, lead, ui.bullets(_outcome_line(page, r) for r in matching[:20]))
    for report in (report for report in reports if report.request):
        ui.flash(
            ui.AMBER,
            f"{report.file}: ",
            ui.link(page.url("history", part="requests"), report.problems[0].text(page.lang)),
        )
    urls = {
        (f.site, f.subject): url
        for r in reports
        for f in r.findings or ()
        if f.open and (url := result_tables.subject_url(page, f))
    }
    if urls:
        links = (part for (_, name), url in list(urls.items())[:12] for part in (" ", ui.link(url, name)))
        ui.flash(ui.RED, page.tr("These need attention ({n}):", "需要处理（{n} 项）：", n=len(urls)), *links)
    _start_afresh(page)


def _start_afresh(page: PageContext) -> None:
    """Empties the box of files, and draws the page again."""
    st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
    column_mapping.end_batch(page)
    st.rerun()


def _options(batch: str, site: str | None) -> dict[str, Any]:
    """The options for `Project.import_files`, from what has been answered about this batch of files."""
    state = st.session_state
    layouts = state.setdefault("layouts", {})
    given = {name: state.get(f"{key}-{batch}", "").strip() for name, key in _BOX_OF_CONSTANT.items()}
    return {
        "site": site,
        "lot": state.get(f"lot-{batch}-{site}") or None,
        "layouts": dict(layouts),
        "dates": state.get(f"dates-{batch}") or None,
        "settlement": state.get(f"sign-{batch}") or None,
        "revise": state.get(f"reason-{batch}", "").strip() or None,
        "layers": [name.strip() for name in re.split("[,，、]", state.get(f"layers-{batch}", "")) if name.strip()],
        "alignment": state.get(f"alignment-{batch}", "").strip() or None,
        "mapping": {name: f"={value}" for name, value in given.items() if value} or None,
        "remember": bool(layouts) and state.get("remember", True),
    }


def _shorthand_questions(page: PageContext, reports: list[FileReport], batch: str, given: Collection[str]) -> None:
    """Draws the boxes for how hours are written and for what a bucket holds, if they are `given` or asked for."""
    texts = [text.en for report in reports for text in (*report.notes, *(problem.text for problem in report.problems))]
    if "hours" in given or any("--map hours==" in text for text in texts):
        notations = {"": page.tr("As the sheet shows", "自动判断")}
        notations |= {name: label(page.lang) for name, (label, _) in HOURS.choices.items()}
        st.selectbox(HOURS.label(page.lang), list(notations), format_func=notations.__getitem__, key=f"hours-{batch}")
    if "bucket_m3" in given or any("--map bucket_m3==" in text for text in texts):
        st.text_input(
            page.tr(
                "Volume of a bucket or cart (m³), where a file gives none", "每斗（车）方量（m³，用于未注明的文件）"
            ),
            key=f"bucket-{batch}",
        )


def _lot_question(page: PageContext, reports: list[FileReport], batch: str, options: dict[str, Any]) -> None:
    """Draws the choice of a lot for files that name piles. It starts empty, since a lot chosen unawares would go unnoticed."""
    sites = [site for site in page.settings.sites if options["site"] in (None, site.id)]
    lots = {lot.id: lot.id for site in sites for lot in site.lots}
    kinds = {sheet.kind for report in reports for sheet in report.sheets if sheet.kind}
    if lots and (options["lot"] or any(KINDS[kind].subject == "pile" for kind in kinds)):
        lots = {"": page.tr("As each file says", "按文件中注明的检验批")} | lots
        st.selectbox(
            page.tr("Lot of the piles in these files", "这些文件中的桩属于哪个检验批"),
            list(lots),
            format_func=lots.__getitem__,
            key=f"lot-{batch}-{options['site']}",
        )


def _questions(page: PageContext, reports: list[FileReport], batch: str, options: dict[str, Any]) -> None:
    """Draws a box for each option that is set, or whose command-line flag a report asks for."""
    problems = [problem for report in reports for problem in report.problems]
    _lot_question(page, reports, batch, options=options)
    if options["dates"] or any("--dates" in problem.text.en for problem in problems):
        orders = {
            "": page.tr("Not chosen", "未选择"),
            "dmy": page.tr("3 April (day first)", "4 月 3 日（日在前）"),
            "mdy": page.tr("4 March (month first)", "3 月 4 日（月在前）"),
        }
        st.selectbox(
            page.tr("03/04/2026 means", "日期顺序：03/04/2026 表示"),
            list(orders),
            format_func=orders.__getitem__,
            key=f"dates-{batch}",
        )
    undated = (report for report in reports if not any(sheet.layout for sheet in report.sheets))
    if "date" in (options["mapping"] or ()) or any(
        "--map date==" in problem.text.en for report in undated for problem in report.problems
    ):
        st.text_input(page.tr("Date of the tests that have none", "未注明日期的试验的检测日期"), key=f"day-{batch}")
    _shorthand_questions(page, reports, batch, given=options["mapping"] or ())
    if options["layers"] or any(
        "--layer" in text.en for text in [p.text for p in problems] + [n for r in reports for n in r.notes]
    ):
        st.text_input(
            page.tr("Layers that hold the piles, with commas between", "桩所在的图层（多个用逗号分隔）"),
            key=f"layers-{batch}",
        )
    if options["alignment"] or any("--alignment" in problem.text.en for problem in problems):
        st.text_input(
            page.tr("Name of the alignment that is the centreline", "作为中线的路线名称"), key=f"alignment-{batch}"
        )
    if options["settlement"] or any("--settlement" in note.en for report in reports for note in report.notes):
        signs = {
            "": page.tr("As the sheet shows", "自动判断"),
            "positive": page.tr("Positive", "正值"),
            "negative": page.tr("Negative", "负值"),
        }
        st.selectbox(
            page.tr("The sheet writes settlement as", "表中以何种符号表示下沉"),
            list(signs),
            format_func=signs.__getitem__,
            key=f"sign-{batch}",
        )
    if options["revise"] or any(report.needs_reason for report in reports):
        st.text_input(
            page.tr("Reason for changing stored values (both versions are kept)", "更正原因（新旧数值都会保留）"),
            key=f"reason-{batch}",
            max_chars=1000,
        )


def _review(page: PageContext, dropped: list[Upload], batch: str, site: str | None) -> None:
    """Draws the preview of the files and the button that saves them. `batch` is a key for this set of files."""
    files, photos = pictures.set_apart(dropped)
    files_key = column_mapping.begin_batch(files)
    options = _options(batch, site)
    reports = _preview(page, files, batch, options=options)
    omitted.note(page, reports, saved=False)
    _questions(page, reports, batch, options=options)
    savable = [report for report in reports if report.needs_approval or report.kept]
    signed: pictures.Owners = []
    with st.container():
        if savable:
            signed = pictures.choose_files(page, photos, reports, batch)
        elif any(report.problems for report in reports) and photos:
            ui.hint(page.tr("The photos wait until a file can be saved.", "待文件可以保存时，再一并留存照片。"))
        elif pictures.keep_with_earlier(page, photos, batch):
            _start_afresh(page)
    if not files:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        label = (
            page.tr("Save", "保存")
            if len(savable) in (0, len(reports))
            else page.tr("Save {n} of {of} files", "保存 {of} 个文件中的 {n} 个", n=len(savable), of=len(reports))
        )
        if savable and all(report.needs_approval for report in savable):
            label = page.tr("Send for approval", "提交监理审批")
        pressed = st.button(label, type="primary", disabled=not savable, icon=":material/save:")
        if options["layouts"]:
            st.checkbox(
                page.tr("Remember the mapping for this layout", "记住该表格样式的列对应关系"),
                value=True,
                key="remember",
            )
        if savable:
            ui.hint(page.tr("Nothing is stored until you save.", "点击保存前不会写入任何内容。"))
        elif any(report.problems for report in reports):
            ui.hint(page.tr("No file can be saved yet. The reason is below.", "暂时没有能保存的文件，原因见下方。"))
        else:
            ui.hint(page.tr("There is nothing new to save.", "没有需要保存的新内容。"))
    if pressed:
        _save(page, files, options, signed)
    if left_out := left_out_lines(reports):
        ui.notice(ui.AMBER, "\n".join(line(page.lang) for line in left_out))
    gravest_first = sorted(
        (entry for entry in enumerate(reports) if not entry[1].left_out),
        key=lambda entry: (not entry[1].problems, not any(f.open for f in entry[1].findings or ())),
    )
    count = len(gravest_first)
    first = ui.pager(page, count, _FILES_PER_PAGE, f"files-{batch}") if count > _FILES_PER_PAGE else 0
    for number, report in gravest_first[first : first + _FILES_PER_PAGE]:
        with st.container(border=True):
            file_report.show(page, report, f"file-{files_key}-{number}", is_only_file=len(reports) == 1)


def _templates(page: PageContext) -> None:
    ui.heading(
        page.tr("Blank templates", "空白模板"),
        page.tr(
            "Your own forms work too, with Chinese or English headings.",
            "也可以直接上传现场自己的表格，中英文表头均可。",
        ),
    )
    with st.container(horizontal=True, gap="medium"):
        for name, kind in KINDS.items():
            ui.download(
                kind.label(page.lang),
                partial(template, name, lang=page.lang),
                name=f"{kind.label(page.lang)}.xlsx",
                key=f"template-{name}",
            )


def show(page: PageContext) -> None:
    """Draws the page, with the blank templates and the history below it."""
    ui.title(
        page.tr("Upload", "上传"),
        page.tr(
            "Rig logs, schedules, test results and readings: Excel, CSV, a logger’s .dat, a zip of them, a DXF pile plan or a LandXML centreline. Drop photos or scans of the signed paper with them, or later.",
            "施工记录、桩位表、检测结果和观测记录：Excel、CSV、采集仪 .dat 文件、它们的 zip 压缩包，DXF 桩位图或 LandXML 路线。签字原件的照片或扫描件可一并拖入，也可事后补传。",
        ),
    )
    upload_count = st.session_state.get("uploads", 0)
    uploaded = permissions.allowed(page, "import") and st.file_uploader(
        page.tr("Files", "文件"),
        accept_multiple_files=True,
        key=f"upload-{page.params['project']}-{upload_count}",
        label_visibility="collapsed",
    )
    if isinstance(uploaded, list) and uploaded:
        site = None
        dropped = [Upload(file.name, file.getvalue()) for file in uploaded]
        if len(page.settings.sites) > 1 and pictures.set_apart(dropped)[0]:
            # Never the site in the sidebar by default: a log saved to the wrong site would go unnoticed.
            titles = {"": page.tr("As each file says", "按文件中注明的工点")} | {
                each.id: each.title for each in page.settings.sites
            }
            site = (
                st.selectbox(page.tr("For which site", "导入到哪个工点"), list(titles), format_func=titles.__getitem__)
                or None
            )
        with ui.catch_refusals(page):
            _review(page, dropped, "".join(file.file_id for file in uploaded), site=site)
    elif page.project.may("import.rig_log"):
        ui.hint(
            ui.link(
                page.url("rig"), page.tr("Or enter one pile at the rig, on a phone.", "也可以在桩机旁用手机逐根录入。")
            )
        )
    omitted.offer(page, has_files=bool(uploaded))
    day_sheet.buttons(page)
    _templates(page)
    ui.heading(page.tr("History", "修改历史"))
    history.changes_table(page, page.project.history()[::-1], size=8)
