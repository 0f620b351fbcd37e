"""Does what we built still work?"""

from functools import partial

import streamlit as st

from dashboards.charts import common
from dashboards.charts import design as design_charts
from dashboards.components import shared, ui
from dashboards.components.context import PageContext
from dashboards.pages.design import calculator, design_form
from pilebook import DesignReview, Recalculation
from pilebook_reports.drawings import design_section
from pilebook_reports.tables import design as pages
from schemas.results.design import MAIN_CHECKS
from schemas.settings.project import Site, overlaid

_ORDER = ("fail", "missing", "advisory", "not_checked", "pass")


def _summary(page: PageContext, review: DesignReview) -> None:
    checks = [check for design in review.designs for check in pages.main_checks(design)]
    ui.table(
        page,
        pages.summary_table(review, page.lang),
        "design-summary",
        cells={3: lambda number: ui.badge(page, checks[number].status)},
        size=12,
    )


def beside_acceptance(page: PageContext) -> None:
    """The design, for the Acceptance page."""
    review = page.project.design(page.site_id)[0]
    ui.heading(
        page.tr("The design, recalculated", "设计复核"),
        page.tr("It stands beside the verdict and is no part of it.", "供对照，不计入验收结论。"),
    )
    ui.notice(ui.GREEN if review.complies else ui.AMBER, ui.link(page.url("design"), pages.answer(review)(page.lang)))
    if review.designs:
        _summary(page, review)


def _zone(page: PageContext, review: DesignReview) -> Recalculation:
    if len(review.designs) == 1:
        return review.designs[0]
    names = {
        str(number): design.zone or page.tr("The site's own", "工点通用")
        for number, design in enumerate(review.designs)
    }
    return review.designs[int(ui.chosen(page.tr("Zone", "分区"), names, "zone"))]


def _drawn(page: PageContext, site: Site, design: Recalculation) -> None:
    if site.design:
        st.plotly_chart(
            design_charts.section(design_section(page.lang, site, site.design, design)), config=common.CONFIG
        )


def _checks(page: PageContext, design: Recalculation, only_raised: bool = False) -> None:
    checks = sorted(
        (c for c in design.checks if c.finding("", "") or not only_raised), key=lambda check: _ORDER.index(check.status)
    )
    if checks:
        ui.table(
            page,
            pages.checks_table(checks, page.lang),
            "checks",
            cells={3: lambda number: ui.badge(page, checks[number].status)},
            size=30,
        )


def _result(page: PageContext, review: DesignReview) -> None:
    _summary(page, review)
    design = _zone(page, review)
    if not design.stability:
        _checks(page, design)
        ui.quiet(
            page.tr("The design's inputs are in ", "设计参数见"),
            ui.link(page.url("settings"), page.tr("Settings.", "“设置”。")),
        )
        return
    ui.heading(
        page.tr("Section and critical circles", "横断面与最危险滑弧"),
        page.tr("The solid red circle governs.", "红色实线为控制滑弧。"),
    )
    _drawn(page, page.site.in_zone(design.zone), design)
    ui.table(page, pages.stability_table(design, page.lang), "stability")
    ui.quiet(page.tr(
        "Pilebook computes from the equations. For its own example, Appendix A prints factors of 5.43 and 3.82, which they do not give.",
        "Pilebook 按规程公式计算。附录 A 算例所列的安全系数 5.43 和 3.82 无法由这些公式得出，实际值低得多。"))  # fmt: skip
    ui.heading(page.tr("Limits of chapter 3", "第 3 章各项限值"))
    _checks(page, design)


def _as_built(page: PageContext, review: DesignReview) -> None:
    if not review.weakest:
        ui.notice(
            ui.BLUE,
            page.tr("Nothing is built yet. ", "尚无施工记录。"),
            ui.link(page.url("upload"), page.tr("Upload a rig log.", "请上传施工记录。")),
        )
        return
    design = _zone(page, review)
    checks = {check.rule.id: check for check in pages.main_checks(design)}
    names = {rule: checks[rule].rule.title(page.lang) for rule in ("design.composite_capacity", *checks)}
    rule = ui.chosen(page.tr("Along the road", "沿线变化"), names, "value")
    tests = [test for test in review.load_tests if test.type == pages.TESTED_BY.get(rule)]
    bays = [bay for bay in review.bays if bay.zone == design.zone]
    st.plotly_chart(
        design_charts.along(page, page.site, checks[rule], MAIN_CHECKS[rule], bays, tests), config=common.CONFIG
    )
    ui.heading(page.tr("Bay by bay", "各区段"), page.tr(
        "Piles with no log count as missing. The ground and the materials are always the design's.",
        "没有施工记录的桩按缺桩计。土层和材料参数均取设计值。"))  # fmt: skip
    table = pages.bays_table(review.bays, page.lang, review.designs)
    ui.table(
        page,
        table,
        "bays",
        columns=range(8),
        cells={1: lambda number: ui.badge(page, pages.bay_status(review.bays[number]))},
        size=20,
    )
    ui.heading(page.tr("What was measured, and what assumed", "各区段的输入：实测或假定"))
    ui.table(page, table, "inputs", columns=(0, 8, 9, 10, 11), size=6)
    if review.plates:
        ui.heading(
            page.tr("Settlement: predicted, measured and forecast", "沉降：计算、实测与预测"),
            page.tr("Plates on the centreline, under the fill now in place.", "中线处的沉降板，按目前的填高计算。"),
        )
        ui.table(page, pages.plates_table(review.plates, page.lang), "plates")


def _working(page: PageContext, review: DesignReview) -> None:
    ui.table(page, pages.working_table(_zone(page, review), page.lang), "working", size=40)


def _try(page: PageContext, review: DesignReview) -> None:
    ui.quiet(page.tr("Change a value to see what it would do. Nothing is saved.", "修改数值即可查看结果，不会保存。"))
    changes = design_form.trial(page)
    tried = page.project.try_design(changes, page.site_id).designs[0]
    pairs = list(zip(pages.main_checks(review.designs[0]), pages.main_checks(tried), strict=True))
    ui.show(ui.cards(
        (page.tr("{title}, {limit}; now {now}", "{title}，{limit}；现为 {now}", title=new.rule.title, limit=pages.limit_text(new), now=pages.shown(old, old.value)),
         ui.tag("span", pages.shown(new, new.value), " ", ui.badge(page, new.status)))
        for old, new in pairs
    ))  # fmt: skip
    _drawn(page, Site.model_validate(overlaid(page.site.model_dump(exclude={"zones"}), changes)), tried)
    _checks(page, tried, only_raised=True)


def show(page: PageContext) -> None:
    shared.site_title(page, page.tr("Design", "设计复核"))
    with st.spinner(page.tr("Calculating…", "正在计算……")):
        review = page.project.design(page.site_id)[0]
    ui.notice(ui.GREEN if review.complies else ui.RED if review.designs else ui.AMBER, pages.answer(review)(page.lang))
    results = {
        "result": (page.tr("Result", "复核结果"), partial(_result, page, review)),
        "built": (page.tr("As built", "实际施工"), partial(_as_built, page, review)),
        "working": (page.tr("Formulas", "计算过程"), partial(_working, page, review)),
        "try": (page.tr("Try another", "方案试算"), partial(_try, page, review)),
    }
    always = {
        "edit": (page.tr("Inputs", "设计参数"), partial(design_form.edit, page)),
        "calc": (page.tr("Other methods", "其他方法"), partial(calculator.show, page)),
    }
    parts = results | always if review.designs else always
    ui.sections(
        page,
        {name: parts[name] for name in ("result", "working", "calc")} if page.site.standard == "wrapped" else parts,
    )
