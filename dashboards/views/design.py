"""Does what we built still work?"""

from functools import partial

import streamlit as st

from dashboards import design_figures, figures, shared, ui
from dashboards.view import View
from dashboards.views import calculator, design_form
from handover import design as pages
from handover.drawings import design_section
from pilebook import DesignReview, Recalculation
from schemas.design import MAIN_CHECKS
from schemas.settings import Site, overlaid

_ORDER = ("fail", "missing", "advisory", "not_checked", "pass")


def _summary(t: View, review: DesignReview) -> None:
    checks = [check for design in review.designs for check in pages.main_checks(design)]
    ui.table(
        t,
        pages.summary_page(review, t.lang),
        "design-summary",
        cells={3: lambda number: ui.badge(t, checks[number].status)},
        size=12,
    )


def beside_acceptance(t: View) -> None:
    """The design, for the Acceptance page."""
    review = t.project.design(t.site_id)[0]
    ui.heading(
        t("The design, recalculated", "设计复核"),
        t("It stands beside the verdict and is no part of it.", "供对照，不计入验收结论。"),
    )
    ui.notice(ui.GREEN if review.complies else ui.AMBER, ui.link(t.url("design"), pages.answer(review)(t.lang)))
    if review.designs:
        _summary(t, review)


def _zone(t: View, review: DesignReview) -> Recalculation:
    if len(review.designs) == 1:
        return review.designs[0]
    names = {
        str(number): design.zone or t("The site's own", "工点通用") for number, design in enumerate(review.designs)
    }
    return review.designs[int(ui.chosen(t("Zone", "分区"), names, "zone"))]


def _drawn(t: View, site: Site, design: Recalculation) -> None:
    if site.design:
        st.plotly_chart(
            design_figures.section(design_section(t.lang, site, site.design, design)), config=figures.CONFIG
        )


def _checks(t: View, design: Recalculation, only_raised: bool = False) -> None:
    checks = sorted(
        (c for c in design.checks if c.finding("", "") or not only_raised), key=lambda check: _ORDER.index(check.status)
    )
    if checks:
        ui.table(
            t,
            pages.checks_page(checks, t.lang),
            "checks",
            cells={3: lambda number: ui.badge(t, checks[number].status)},
            size=30,
        )


def _result(t: View, review: DesignReview) -> None:
    _summary(t, review)
    design = _zone(t, review)
    if not design.stability:
        _checks(t, design)
        ui.quiet(t("The design's inputs are in ", "设计参数见"), ui.link(t.url("settings"), t("Settings.", "“设置”。")))
        return
    ui.heading(
        t("Section and critical circles", "横断面与最危险滑弧"),
        t("The solid red circle governs.", "红色实线为控制滑弧。"),
    )
    _drawn(t, t.site.in_zone(design.zone), design)
    ui.table(t, pages.stability_page(design, t.lang), "stability")
    ui.quiet(t(
        "Pilebook computes from the equations. For its own example, Appendix A prints factors of 5.43 and 3.82, which they do not give.",
        "Pilebook 按规程公式计算。附录 A 算例所列的安全系数 5.43 和 3.82 无法由这些公式得出，实际值低得多。"))  # fmt: skip
    ui.heading(t("Limits of chapter 3", "第 3 章各项限值"))
    _checks(t, design)


def _as_built(t: View, review: DesignReview) -> None:
    if not review.weakest:
        ui.notice(
            ui.BLUE,
            t("Nothing is built yet. ", "尚无施工记录。"),
            ui.link(t.url("upload"), t("Upload a rig log.", "请上传施工记录。")),
        )
        return
    design = _zone(t, review)
    checks = {check.rule.id: check for check in pages.main_checks(design)}
    names = {rule: checks[rule].rule.title(t.lang) for rule in ("design.composite_capacity", *checks)}
    rule = ui.chosen(t("Along the road", "沿线变化"), names, "value")
    tests = [test for test in review.load_tests if test.type == pages.TESTED_BY.get(rule)]
    bays = [bay for bay in review.bays if bay.zone == design.zone]
    st.plotly_chart(
        design_figures.along(t, t.site, checks[rule], MAIN_CHECKS[rule], bays, tests), config=figures.CONFIG
    )
    ui.heading(t("Bay by bay", "各区段"), t(
        "Piles with no log count as missing. The ground and the materials are always the design's.",
        "没有施工记录的桩按缺桩计。土层和材料参数均取设计值。"))  # fmt: skip
    page = pages.bays_page(review.bays, t.lang, review.designs)
    ui.table(
        t,
        page,
        "bays",
        columns=range(8),
        cells={1: lambda number: ui.badge(t, pages.bay_status(review.bays[number]))},
        size=20,
    )
    ui.heading(t("What was measured, and what assumed", "各区段的输入：实测或假定"))
    ui.table(t, page, "inputs", columns=(0, 8, 9, 10, 11), size=6)
    if review.plates:
        ui.heading(
            t("Settlement: predicted, measured and forecast", "沉降：计算、实测与预测"),
            t("Plates on the centreline, under the fill now in place.", "中线处的沉降板，按目前的填高计算。"),
        )
        ui.table(t, pages.plates_page(review.plates, t.lang), "plates")


def _working(t: View, review: DesignReview) -> None:
    ui.table(t, pages.working_page(_zone(t, review), t.lang), "working", size=40)


def _try(t: View, review: DesignReview) -> None:
    ui.quiet(t("Change a value to see what it would do. Nothing is saved.", "修改数值即可查看结果，不会保存。"))
    changes = design_form.trial(t)
    tried = t.project.try_design(changes, t.site_id).designs[0]
    pairs = list(zip(pages.main_checks(review.designs[0]), pages.main_checks(tried), strict=True))
    ui.show(ui.cards(
        (t("{title}, {limit}; now {now}", "{title}，{limit}；现为 {now}", title=new.rule.title, limit=pages.limit_text(new), now=pages.shown(old, old.value)),
         ui.tag("span", pages.shown(new, new.value), " ", ui.badge(t, new.status)))
        for old, new in pairs
    ))  # fmt: skip
    _drawn(t, Site.model_validate(overlaid(t.site.model_dump(exclude={"zones"}), changes)), tried)
    _checks(t, tried, only_raised=True)


def show(t: View) -> None:
    shared.site_title(t, t("Design", "设计复核"))
    with st.spinner(t("Calculating…", "正在计算……")):
        review = t.project.design(t.site_id)[0]
    ui.notice(ui.GREEN if review.complies else ui.RED if review.designs else ui.AMBER, pages.answer(review)(t.lang))
    results = {
        "result": (t("Result", "复核结果"), partial(_result, t, review)),
        "built": (t("As built", "实际施工"), partial(_as_built, t, review)),
        "working": (t("Formulas", "计算过程"), partial(_working, t, review)),
        "try": (t("Try another", "方案试算"), partial(_try, t, review)),
    }
    always = {
        "edit": (t("Inputs", "设计参数"), partial(design_form.edit, t)),
        "calc": (t("Other methods", "其他方法"), partial(calculator.show, t)),
    }
    parts = results | always if review.designs else always
    ui.sections(
        t, {name: parts[name] for name in ("result", "working", "calc")} if t.site.standard == "wrapped" else parts
    )
