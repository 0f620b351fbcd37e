"""Results as tables of words, for Excel, the terminal and the browser alike."""

from collections.abc import Iterable, Sequence
from typing import Any

from data.export.excel import TextTable
from monitoring import rules as monitoring_rules
from qc.acceptance.items import ITEMS
from qc.standards.registry import RULES
from schemas.records.ledger import Remedy, Source
from schemas.results.acceptance import Acceptance, Item, Result
from schemas.results.findings import Finding, RuleCheck, quantity
from schemas.results.handover import Dossier, Handover
from schemas.wording.text import Lang, Text, figure, listing
from schemas.wording.words import GATES, WORDS

TITLES = {name: rule.title for rules in (RULES, ITEMS, monitoring_rules.RULES) for name, rule in rules.items()}
"""What each rule and acceptance item is called."""
CAN_SIGN = Text(
    "The site is accepted and its handover file is complete. The parties can sign.",
    "质量验收合格，验收资料齐全，各方可以签认。",
)


def table_of(
    name: Text, headings: Iterable[Text], rows: Iterable[Sequence[Any]], lang: Lang, title: Iterable[str] = ()
) -> TextTable:
    return TextTable(name(lang), [heading(lang) for heading in headings], rows, list(title))


def number_text(value: float, places: int = 3) -> str:
    """A table's number. One that is rounded already keeps its digits, which may be what keeps it off its limit."""
    return figure(value, places=8 if round(value, 8) == value else places)


def source_text(source: Source | None, lang: Lang) -> str:
    """A file, sheet and row in words."""
    if source is None:
        return ""
    place = f"{source.file} [{source.sheet}]" if source.sheet else source.file
    return Text("{place}, row {row}", "{place} 第 {row} 行").format(place=place, row=source.row)(lang)


def result_status(result: Result) -> str:
    """The word that a test result is shown under."""
    return result.standing if result.standing != "counted" else "pass" if result.passed else "fail"


def result_value(item: Item, result: Result, lang: Lang) -> str:
    """A test's value in words."""
    if isinstance(result.value, bool):
        return WORDS["yes" if result.value else "no"](lang)
    return quantity(result.value, item.unit, result.limit)


def findings_table(findings: Iterable[Finding], lang: Lang) -> TextTable:
    headings = (
        Text("Site", "工点"), Text("Subject", "对象"), Text("Status", "状态"), Text("Check", "检查项目"), Text("Clause", "条文"),
        Text("Value", "实测值"), Text("Limit", "限值"), Text("Unit", "单位"), Text("Finding", "说明"), Text("Source", "来源"),
    )  # fmt: skip
    rows = [
        [f.site, f.subject, WORDS[f.shown_as](lang), f.title(lang), f.clause, f.value, f.limit, f.unit,
         f.message(lang), source_text(f.source, lang)]
        for f in findings
    ]  # fmt: skip
    return table_of(Text("Findings", "检查结果"), headings, rows, lang)


def doubts_table(findings: Iterable[Finding], lang: Lang) -> TextTable:
    """What waits for an answer, with the subject and the rule that an answer names."""
    headings = (
        Text("Site", "工点"),
        Text("Subject", "对象"),
        Text("Rule", "规则代号"),
        Text("Status", "状态"),
        Text("Finding", "说明"),
    )
    rows = [[f.site, f.subject, f.rule, WORDS[f.shown_as](lang), f.message(lang)] for f in findings]
    return table_of(Text("Doubts", "待核实事项"), headings, rows, lang)


def pass_rate(passed: int, tested: int) -> str:
    """A percentage that is rounded down, so that 79.96 never reads as the 80 that passes."""
    return figure(1000 * passed // tested / 10) if tested else "–"


def parties_table(acceptance: Acceptance, lang: Lang) -> TextTable:
    """Each party's results by themselves, the contractor's own (自检) apart from independent ones (抽检)."""
    sides = {"own": WORDS["own"], "independent": WORDS["independent"], None: Text("Other parties", "其他检测方")}
    sides = {
        side: name
        for side, name in sides.items()
        if side or any(not p.side for i in acceptance.items for p in i.parties)
    }
    text = Text("{party}: {passed} of {tested} passed ({rate}%)", "{party}：检 {tested}，合格 {passed}（{rate}%）")

    def cell(item: Item, side: str | None) -> str:
        own = (each for each in item.parties if each.side == side)
        lines = (
            text.format(party=p.party, passed=p.passed, tested=p.tested, rate=pass_rate(p.passed, p.tested))
            for p in own
        )
        return "\n".join(line(lang) for line in lines) or "–"

    rows = [[item.title(lang), *(cell(item, side) for side in sides)] for item in acceptance.items if item.parties]
    return table_of(
        Text("Results by party", "自检与抽检分别统计"), (Text("Item", "验收项目"), *sides.values()), rows, lang
    )


def items_table(acceptance: Acceptance, lang: Lang) -> TextTable:
    headings = (
        Text("Item", "验收项目"), Text("Class", "类别"), Text("Requirement", "质量要求"), Text("Required", "应检"),
        Text("Tested", "已检"), Text("Passed", "合格"), Text("Too early", "间隔期未满"), Text("Status", "结论"), Text("Why", "原因"),
    )  # fmt: skip
    rows = [
        [i.title(lang), WORDS["key" if i.key else "general"](lang), i.requirement(lang), i.required, i.tested, i.passed,
         i.early, WORDS[i.status](lang), "\n".join(reason(lang) for reason in i.reasons)]
        for i in acceptance.items
    ]  # fmt: skip
    return table_of(Text("Acceptance items", "验收项目"), headings, rows, lang)


def rule_checks_table(checks: Iterable[RuleCheck], findings: Iterable[Finding], lang: Lang) -> TextTable:
    """One pile's values beside their limits."""
    limits = {finding.rule: finding.limit for finding in findings}
    headings = (
        Text("Check", "检查项目"),
        Text("Actual", "实测值"),
        Text("Result", "结果"),
        Text("Limit", "限值"),
        Text("Clause", "条文"),
        Text("Source", "来源"),
    )
    rows = [
        [r.title(lang), quantity(r.value, r.unit, limits.get(r.rule)), WORDS[r.status](lang), r.limits(lang), r.clause, source_text(r.source, lang)]
        for r in checks
    ]  # fmt: skip
    return table_of(Text("Checks", "逐项检查"), headings, rows, lang)


def results_table(results: Iterable[tuple[Item, Result]], lang: Lang, numbers: bool = False) -> TextTable:
    """With `numbers`, values and limits are numbers, and their unit is in the item's name."""
    headings = (
        Text("Item", "验收项目"), Text("Pile or spot", "桩位或测点"), Text("Date", "检测日期"), Text("Value", "实测值"),
        Text("Limit", "限值"), Text("Result", "结果"), Text("Note", "说明"), Text("Source", "来源"), Text("Tested by", "检测方"),
    )  # fmt: skip
    rows: list[list[Any]] = [
        [item.title(lang) + f" ({item.unit})" * bool(numbers and item.unit), r.subject, r.date,
         r.value if numbers and not isinstance(r.value, bool) else result_value(item, r, lang), r.limit if numbers else quantity(r.limit, item.unit),
         WORDS[result_status(r)](lang), r.note(lang) if r.note else "", source_text(r.source, lang), r.party or ""]
        for item, r in results
    ]  # fmt: skip
    return table_of(Text("Test results", "检测结果"), headings, rows, lang)


def remedies_table(remedies: Iterable[Remedy], lang: Lang) -> TextTable:
    headings = (
        Text("Pile or spot", "桩位或测点"), Text("Check", "检查项目"), Text("Date", "处理日期"), Text("Action", "处理措施"),
        Text("Approved by", "批准人"), Text("Concession", "让步接收"),
    )  # fmt: skip
    rows = [
        [r.subject, TITLES[r.rule](lang), r.date, r.action, r.approved_by,
         WORDS["yes" if r.concession else "no"](lang)]
        for r in remedies
    ]  # fmt: skip
    return table_of(Text("Remedies", "处理记录"), headings, rows, lang)


def gate_statuses(acceptance: Acceptance, handover: Handover) -> dict[str, str]:
    """The three gates, in order."""
    ready = "ready" if handover.ready else "not_ready"
    return {"piles": acceptance.piles_verdict, "quality": acceptance.verdict, "handover": ready}


def gate_lines(acceptance: Acceptance, handover: Handover, lang: Lang) -> list[str]:
    text = Text("{gate}: {status}", "{gate}：{status}")
    return [
        text.format(gate=GATES[gate], status=WORDS[status])(lang)
        for gate, status in gate_statuses(acceptance, handover).items()
    ]


def dossier_text(dossier: Dossier) -> Text:
    """Whether the dossier last issued still holds."""
    text = (
        Text("The dossier was issued on {at}.", "验收资料包生成于 {at}。")
        if dossier.ready
        else Text("A draft dossier was issued on {at}.", "验收资料包（草稿）生成于 {at}。")
    )
    state = Text("The site's records have not changed since.", "此后本工点的记录没有变化。")
    if dossier.stale:
        state = Text(
            "It is stale: the records have changed since (changes {changes}). Issue it again.",
            "此后记录已有变更（第 {changes} 次），该资料包已过时，请重新生成。",
        )
    return text.format(at=f"{dossier.at:%Y-%m-%d %H:%M}") + state.format(changes=listing(dossier.since, 5))


def documents_table(acceptance: Acceptance, handover: Handover, heading: Iterable[str], lang: Lang) -> TextTable:
    headings = (
        Text("No.", "序号"), Text("Document", "资料名称"), Text("Status", "状态"), Text("On record", "已有记录"),
        Text("Files", "附件"), Text("Still needed", "尚缺"),
    )  # fmt: skip
    rows = [
        [d.item, d.title(lang), WORDS[d.status](lang), "\n".join(text(lang) for text in d.holds), "\n".join(d.files),
         "\n".join(text(lang) for text in d.lacks)]
        for d in handover.documents
    ]  # fmt: skip
    name = Text("Handover list 5.4.2", "验收资料清单 5.4.2")
    gates = gate_lines(acceptance, handover, lang)
    if handover.unconfirmed:
        gates.append(
            Text("Clauses still to be confirmed: {names}.", "尚待确认的条文：{names}。").format(
                names=listing(handover.unconfirmed)
            )(lang)
        )
    return table_of(name, headings, rows, lang, [name(lang), *heading, *gates])
