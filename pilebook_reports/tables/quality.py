"""The trial, the sampling plan, confirmations and problems as tables of words."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.tables.results import TITLES, table_of
from qc.assessment import Assessment
from qc.field_tests.load_curves import Curve
from qc.rules.trial import RANGES as RANGE_RULES
from schemas.results.findings import subjects_text
from schemas.results.quality import MEASURES, STEPS, Clause, Defect, SamplingPlan, Trial, TrialPile
from schemas.settings.labels import label_of
from schemas.settings.project import PARTIES
from schemas.settings.site_tables import Process
from schemas.wording.text import Lang, Text, listing
from schemas.wording.words import WORDS

RANGES = {name: label.text for name in RANGE_RULES if (label := label_of(Process.model_fields[name]))}
"""The label of each process range that a trial can fix."""
_PICK_REASONS = {
    "finding": Text("Has a finding", "施工记录有异常"),
    "important": Text("Important area", "重点区域"),
    "spread": Text("Even spread", "均匀抽取"),
}


def by_requirement(assessment: Assessment, curves: Iterable[Curve]) -> dict[float | None, list[Curve]]:
    """Load curves under the capacity that each pile's own zone requires. Only those that share one may share a chart."""
    groups: dict[float | None, list[Curve]] = {}
    for curve in curves:
        required = assessment.piles.design(curve.pile).site.required
        capacity = required.pile_capacity_kn if curve.type == "pile" else required.composite_capacity_kpa
        groups.setdefault(capacity, []).append(curve)
    return groups


def trial_answer(trial: Trial) -> Text:
    """When the trial passed, or why it has not."""
    if trial.passed:
        return Text("The trial at site {site} passed on {day}.", "工点 {site} 的试桩于 {day} 合格。").format(
            site=trial.site, day=trial.passed_on
        )
    return sum(trial.reasons, Text("The trial has not passed.", "试桩尚未合格。"))


def trial_status(pile: TrialPile) -> str:
    """The word that a trial pile is shown under."""
    if pile.failed:
        return "fail"
    return "missing" if pile.lacks else "pass"


def trial_table(trial: Trial, lang: Lang) -> TextTable:
    """Each trial pile with its result and what it lacks."""
    headings = (
        Text("Trial pile", "试桩"),
        Text("Result", "结论"),
        Text("Passed on", "合格日期"),
        Text("Records or passed tests that it lacks", "缺少的记录或合格检测"),
    )
    rows: list[list[Any]] = [
        [
            pile.pile,
            WORDS[trial_status(pile)](lang),
            pile.passed_on if pile.sound else None,
            listing(pile.lacks)(lang),
        ]
        for pile in trial.piles
    ]
    return table_of(Text("Trial piles", "试桩"), headings, rows, lang=lang)


def ranges_table(trial: Trial, process: Process, lang: Lang) -> TextTable:
    """Each process range as the trial spanned it, beside the one that now governs the logs."""

    def range_text(pair: tuple[float, float] | None) -> str:
        return f"{pair[0]:g}–{pair[1]:g}" if pair else ""

    rows = [
        [RANGES[name](lang), range_text(trial.proposal.get(name)), range_text(getattr(process, name))]
        for name in RANGES
        if name in trial.proposal or getattr(process, name)
    ]
    headings = (
        Text("Parameter", "工艺参数"),
        Text("Spanned by the trial", "试桩实测范围"),
        Text("Governing the logs", "现行控制范围"),
    )
    return table_of(Text("Process ranges", "工艺参数"), headings, rows, lang=lang)


def plan_summary(plan: SamplingPlan, lang: Lang) -> TextTable:
    """For each acceptance item, how many piles are required, drawn, issued and tested."""
    headings = (
        Text("Item", "验收项目"),
        Text("Required", "应检"),
        Text("Drawn", "已抽取"),
        Text("Issued", "已下达"),
        Text("Tested", "已检"),
        Text("If all pass, defects are at most (%, 95% confidence)", "若全部合格，不合格率上限（%，95% 置信）"),
        Text("Piles", "桩位"),
    )
    rows = [
        [
            item.title(lang),
            item.required,
            len(item.picks),
            sum(bool(pick.issued) for pick in item.picks),
            sum(pick.tested for pick in item.picks),
            round(100 * item.defect_bound, 1),
            listing(item.piles, 8)(lang),
        ]
        for item in plan.items
    ]
    return table_of(Text("Sampling plan", "抽检计划"), headings, rows, lang=lang)


def plan_tables(plan: SamplingPlan, assessment: Assessment, lang: Lang) -> tuple[TextTable, TextTable]:
    """The sheet to take on site, with room for the result, and the summary."""
    headings = (
        Text("Item", "验收项目"),
        Text("Pile", "桩位编号"),
        Text("Chainage", "里程桩号"),
        Text("Offset (m)", "偏距（m）"),
        Text("Lot and zone", "检验批、分区") if assessment.records.site.lots else Text("Zone", "分区"),
        Text("Rig", "桩机"),
        Text("Why", "抽取原因"),
        Text("Earliest day", "最早检测日"),
        Text("Issued", "下达日期"),
        Text("Tested", "已检"),
        Text("North (m)", "北坐标 X（m）"),
        Text("East (m)", "东坐标 Y（m）"),
        Text("Date and result", "检测日期与结果"),
    )
    piles = assessment.table.assign(chainage=assessment.piles.chainages)
    table = piles[["chainage", "offset_m", "lot", "zone", "rig", "north_m", "east_m"]]
    facts = table.astype(object).where(table.notna(), None).to_numpy()
    rows = []
    for item in plan.items:
        for pick in item.picks:
            chainage, offset_m, lot, zone, rig, north_m, east_m = facts[assessment.piles.position[pick.pile]]
            rows.append(
                [
                    item.title(lang),
                    pick.pile,
                    chainage,
                    offset_m,
                    " · ".join(filter(None, (lot, zone))) or None,
                    rig,
                    _PICK_REASONS[pick.why](lang),
                    pick.earliest,
                    pick.issued,
                    WORDS["yes"](lang) if pick.tested else None,
                    north_m,
                    east_m,
                    None,
                ]
            )
    state = (
        Text("Site {site}, seed {seed}. Draft: not issued.", "工点 {site}，抽签号 {seed}。草案，尚未下达。")
        if plan.unissued
        else Text("Site {site}. Issued.", "工点 {site}，已下达。")
    )
    where = (
        Text("{site}, lot {lot}", "{site} 检验批 {lot}").format(site=plan.site, lot=plan.lot) if plan.lot else plan.site
    )
    title = state.format(site=where, seed=plan.seed)(lang)
    site_sheet = table_of(Text("Piles to test", "抽检桩位表"), headings, rows, lang=lang, title=[title])
    return site_sheet, plan_summary(plan, lang)


def clauses_table(clauses: Iterable[Clause], lang: Lang) -> TextTable:
    """Each clause that a person must confirm, with who did so and when."""
    headings = (
        Text("Clause", "条文"),
        Text("What is confirmed", "确认内容"),
        Text("Confirmed by", "确认人"),
        Text("Date", "日期"),
        Text("Note", "备注"),
    )
    rows: list[list[Any]] = []
    for clause in clauses:
        confirmation = clause.confirmation
        details = (confirmation.person, confirmation.date, confirmation.note) if confirmation else (None, None, None)
        rows.append([clause.clause, clause.statement(lang), *details])
    return table_of(Text("Confirmations", "条文确认"), headings, rows, lang=lang)


def addressee_text(defect: Defect) -> Text:
    """Whom a notice is to; nothing if that was not recorded."""
    name = defect.addressee
    return PARTIES["contractor"] if name == "" else Text(name or "", name or "")


def overdue_lines(defects: Sequence[Defect], today: dt.date) -> list[Text]:
    """A sentence for each notice whose reply is overdue."""
    text = Text(
        "Problem no. {n}: the reply from {party} was due by {day}. Days overdue: {days}.",
        "第 {n} 号问题：{party}应于 {day} 前回复，已逾期 {days} 天。",
    )
    return [
        text.format(n=defect.number, party=addressee_text(defect), day=defect.reply_by, days=days)
        for defect in defects
        if (days := defect.days_overdue(today))
    ]


def defects_table(defects: Sequence[Defect], lang: Lang) -> TextTable:
    """The register of quality problems, with the next step of each."""
    headings = (
        Text("No.", "编号"),
        Text("Next step", "下一步"),
        Text("Subjects", "桩位或部位"),
        Text("Checks", "检查项目"),
        Text("Noticed on", "通知日期"),
        Text("Problem", "问题描述"),
        Text("Measure", "措施"),
        Text("Reply by", "回复期限"),
    )
    rows = [
        [
            defect.number,
            (STEPS[defect.next_step] if defect.next_step else Text("Closed", "已关闭"))(lang),
            subjects_text(dict(defect.subjects), 8)(lang),
            listing(dict.fromkeys(TITLES[rule] for _, rule in defect.subjects))(lang),
            defect.steps[0].date,
            defect.steps[0].text,
            defect.measure and MEASURES[defect.measure](lang),
            defect.reply_by,
        ]
        for defect in defects
    ]
    return table_of(Text("Problems", "质量问题台账"), headings, rows, lang=lang)


def steps_table(defect: Defect, lang: Lang) -> TextTable:
    """The steps that have been taken on one quality problem."""
    headings = Text("Step", "步骤"), Text("Date", "日期"), Text("By", "经办人"), Text("Record", "内容")
    rows = [
        [STEPS[s.step](lang), s.date, s.person, f"{MEASURES[s.measure](lang)}: {s.text}" if s.measure else s.text]
        for s in defect.steps
    ]
    return table_of(Text("Problem no. {n}", "第 {n} 号问题").format(n=defect.number), headings, rows, lang=lang)
