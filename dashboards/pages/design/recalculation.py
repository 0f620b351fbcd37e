"""The Design page: the design recalculated, both as drawn and as built, with its working."""

from functools import partial

import streamlit as st

from dashboards.charts import common
from dashboards.charts import design as design_charts
from dashboards.components import ui
from dashboards.components.context import PageContext
from dashboards.components.documents import document_buttons
from dashboards.components.site_summary import site_title
from dashboards.pages.design import bay_tables, calculator, input_forms, strength
from pilebook import DesignReview, Recalculation
from pilebook_reports.drawings import design_section
from pilebook_reports.tables import design as design_tables
from pilebook_reports.tables.changes import design_name, designs_table
from schemas.results.design import MAIN_CHECKS, Check
from schemas.settings.site import Site, overlaid

_STATUS_ORDER = ("fail", "missing", "advisory", "not_checked", "pass")


def _summary(page: PageContext, review: DesignReview) -> None:
    designs = (design for design in review.designs if not design.superseded)
    checks = [(design, check) for design in designs for check in design_tables.main_checks(design)]
    table = design_tables.summary_table(review, page.lang)
    rows = list(table.rows)

    def result(number: int) -> object:
        design, check = checks[number]
        return ui.badge(page, design_tables.check_status(check, doubted=design.doubted))

    def as_built(number: int) -> object:
        text = rows[number][4]
        return ui.badge(page, "fail", text) if design_tables.fails_as_built(review, *checks[number]) else text

    ui.table(page, table, "design-summary", cells={3: result, 4: as_built}, size=12)


def show_summary(page: PageContext) -> None:
    """Draws the design's main checks, for the Acceptance page."""
    review = page.project.design(page.site_id)[0]
    ui.heading(
        page.tr("The design, recalculated", "设计复核"),
        page.tr("It stands beside the verdict and is no part of it.", "供对照，不计入验收结论。"),
    )
    ui.notice(
        ui.GREEN if review.complies and not strength.is_warned(review) else ui.AMBER,
        ui.link(page.url("design"), design_tables.answer(review)(page.lang)),
    )
    if review.designs:
        _summary(page, review)


def _choose_zone(page: PageContext, review: DesignReview) -> Recalculation:
    if len(review.designs) == 1:
        return review.designs[0]
    names = {
        str(number): design_name(design.zone, design.change)(page.lang)
        if page.site.changes
        else design.zone or page.tr("The site's own", "工点通用")
        for number, design in enumerate(review.designs)
        if not design.superseded
    }
    label = page.tr("Design", "设计") if page.site.changes else page.tr("Zone", "分区")
    return review.designs[int(ui.url_choice(label, names, "zone"))]


def _section_chart(page: PageContext, site: Site, design: Recalculation) -> None:
    if design.stability and (inputs := site.section_inputs):
        st.plotly_chart(
            design_charts.section(design_section(page.lang, site, inputs, result=design)), config=common.CONFIG
        )


def _checks(page: PageContext, design: Recalculation, only_findings: bool = False) -> None:
    checks = sorted(
        (c for c in design.checks if c.finding("", "") or not only_findings),
        key=lambda check: _STATUS_ORDER.index(check.status),
    )
    if checks:
        ui.table(
            page,
            design_tables.checks_table(checks, page.lang, doubted=design.doubted),
            "checks",
            cells={
                3: lambda number: ui.badge(page, design_tables.check_status(checks[number], doubted=design.doubted))
            },
            size=30,
        )


def _result(page: PageContext, review: DesignReview) -> None:
    _summary(page, review)
    title = page.tr("Design recalculation", "设计复核计算书")
    document_buttons(
        page, page.tr("Calculation sheet", "计算书"), page.project.design_sheet, "design-sheet", name=title
    )
    if page.site.changes and (built := page.project.built_designs(page.site_id)):
        ui.table(page, designs_table(built, page.lang), "built-designs")
    design = _choose_zone(page, review)
    is_wrapped = page.site.standard == "wrapped"
    if not design.stability:
        _checks(page, design)
        ui.hint(
            page.tr(
                "For settlement and stability, enter the embankment, the layers and the materials under ",
                "验算沉降和稳定性所需的路堤、土层和材料参数，请填入",
            ),
            ui.link(page.url("design", part="edit"), page.tr("Inputs.", "“设计参数”。")),
        )
        return
    ui.heading(
        page.tr("Section and critical circles", "横断面与最危险滑弧"),
        page.tr("The solid red circle governs.", "红色实线为控制滑弧。"),
    )
    _section_chart(page, design.settings or page.site, design)
    ui.table(page, design_tables.stability_table(design, page.lang), "stability")
    ui.hint(
        design_tables.WRAPPED_METHOD(page.lang)
        if is_wrapped
        else page.tr(
            "Pilebook computes from the equations. For its own example, Appendix A prints factors of 5.43 and 3.82, which they do not give.",
            "Pilebook 按规程公式计算。附录 A 算例所列的安全系数 5.43 和 3.82 无法由这些公式得出，实际值低得多。",
        )
    )
    strength.show_beside_circles(page, review)
    ui.heading(
        page.tr("Limits of the code", "规程各项限值")
        if is_wrapped
        else page.tr("Limits of chapter 3", "第 3 章各项限值")
    )
    _checks(page, design)


def _as_built(page: PageContext, review: DesignReview) -> None:
    if not review.weakest:
        ui.notice(
            ui.BLUE,
            page.tr("Nothing is built yet. ", "尚无施工记录。"),
            ui.link(page.url("upload"), page.tr("Upload a rig log.", "请上传施工记录。")),
        )
        return
    design = _choose_zone(page, review)
    checks = {check.rule.id: check for check in design_tables.main_checks(design)}
    failed = (rule for rule, check in checks.items() if design_tables.fails_as_built(review, design, check))
    names = {rule: checks[rule].rule.title(page.lang) for rule in (*failed, "design.composite_capacity", *checks)}
    rule = ui.url_choice(page.tr("Along the road", "沿线变化"), names, "value")
    tests = [test for test in review.load_tests if test.type == design_tables.TESTED_BY.get(rule)]
    bays = [bay for bay in review.bays if bay.is_of(design)]
    st.plotly_chart(
        design_charts.along_the_road(page, page.site, checks[rule], field=MAIN_CHECKS[rule], bays=bays, tests=tests),
        config=common.CONFIG,
    )
    ui.heading(
        page.tr("Bay by bay", "各区段"),
        page.tr(
            "Piles with no log count as missing. The ground and the materials are always the design's.",
            "没有施工记录的桩按缺桩计。土层和材料参数均取设计值。",
        ),
    )
    bay_tables.show(page, review)
    if review.plates:
        ui.heading(
            page.tr("Settlement: predicted, measured and forecast", "沉降：计算、实测与预测"),
            page.tr("Plates on the centreline, under the fill now in place.", "中线处的沉降板，按目前的填高计算。"),
        )
        ui.table(page, design_tables.plates_table(review.plates, page.lang), "plates")


def _working(page: PageContext, review: DesignReview) -> None:
    ui.table(page, design_tables.working_table(_choose_zone(page, review), page.lang), "working", size=40)


def _comparison_card(page: PageContext, old: Check, new: Check, *, doubted: bool) -> tuple[str, ui.Html]:
    caption = page.tr(
        "{title}, {limit}; now {now}",
        "{title}，{limit}；现为 {now}",
        title=new.rule.title,
        limit=design_tables.limit_text(new),
        now=design_tables.value_text(old, old.value),
    )
    return caption, ui.tag(
        "span",
        design_tables.value_text(new, new.value),
        " ",
        ui.badge(page, design_tables.check_status(new, doubted=doubted)),
    )


def _trial_design(page: PageContext, review: DesignReview) -> None:
    ui.hint(page.tr("Change a value to see what it would do. Nothing is saved.", "修改数值即可查看结果，不会保存。"))
    changes = input_forms.trial_inputs(page)
    trial = page.project.try_design(changes, page.site_id).designs[0]
    pairs = list(zip(design_tables.main_checks(review.designs[0]), design_tables.main_checks(trial), strict=True))
    ui.show(ui.cards(_comparison_card(page, old, new, doubted=trial.doubted) for old, new in pairs))
    _section_chart(page, Site.model_validate(overlaid(page.site.own_settings(), changes)), trial)
    _checks(page, trial, only_findings=True)


def show(page: PageContext) -> None:
    """Draws the page for the chosen site."""
    site_title(page, page.tr("Design", "设计复核"))
    with st.spinner(page.tr("Calculating…", "正在计算……")):
        review = page.project.design(page.site_id)[0]
    if review.complies:
        colour = ui.AMBER if strength.is_warned(review) else ui.GREEN
    elif review.doubts or any(finding.open and finding.status == "fail" for finding in review.findings):
        colour = ui.RED
    else:
        colour = ui.AMBER
    ui.notice(colour, design_tables.answer(review)(page.lang))
    unsaved = st.container()
    result_tabs = {
        "result": (page.tr("Result", "复核结果"), partial(_result, page, review)),
        "built": (page.tr("As built", "实际施工"), partial(_as_built, page, review)),
        "working": (page.tr("Formulas", "计算过程"), partial(_working, page, review)),
        "strength": (page.tr("Strength reduction", "强度折减法"), partial(strength.show, page)),
        "try": (page.tr("Try another", "方案试算"), partial(_trial_design, page, review)),
    }
    input_tabs = {
        "edit": (page.tr("Inputs", "设计参数"), partial(input_forms.stored_inputs_form, page)),
        "calc": (page.tr("Other methods", "其他方法"), partial(calculator.show, page)),
    }
    parts = result_tabs | input_tabs if review.designs else input_tabs
    if review.designs and not page.site.has_section:
        del parts["built"]
    with ui.catch_refusals(page):
        ui.tabs(page, parts)
    with unsaved:
        input_forms.unsaved_notice(page)
