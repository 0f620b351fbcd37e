"""Findings, test results, verdicts and the handover list as tables of words, and what all such tables share."""

from collections.abc import Iterable, Sequence
from typing import Any

from data.export.excel import TextTable
from monitoring import rules as monitoring_rules
from qc.acceptance.items import ITEMS
from qc.standards.registry import RULES
from schemas.records.ledger import Remedy, Source
from schemas.results.acceptance import Acceptance, Item, Result
from schemas.results.findings import Finding, RuleCheck, quantity, subject_text
from schemas.results.handover import Document, Handover
from schemas.wording.text import Lang, Text, figure, listing
from schemas.wording.words import WORDS, gate_title

TITLES = {name: rule.title for rules in (RULES, ITEMS, monitoring_rules.RULES) for name, rule in rules.items()}
"""What each rule and acceptance item is called."""
FINDING_COLUMNS = (1, 2, 4, 8)
"""The columns of `findings_table` for a narrow page: subject, status, clause and finding."""

FINDING_COLUMNS_WITH_SOURCE = (*FINDING_COLUMNS, 9)

CAN_SIGN = Text(
    "The site is accepted and its handover file is complete. The parties can sign.",
    "质量验收合格，验收资料齐全，各方可以签认。",
)


def table_of(
    name: Text, headings: Iterable[Text], rows: Iterable[Sequence[Any]], lang: Lang, title: Iterable[str] = ()
) -> TextTable:
    """A table with its name and headings in one language. `title` is the lines above it."""
    return TextTable(name(lang), [heading(lang) for heading in headings], rows, list(title), lang=lang)


def number_text(value: float, places: int = 3) -> str:
    """A number as a table shows it. One that is rounded already keeps its digits, which may keep it off its limit.

    >>> number_text(1 / 3), number_text(1.29996)
    ('0.333', '1.29996')
    """
    return figure(value, places=8 if round(value, 8) == value else places)


def workbook_cell(value: Any) -> Any:
    """A cell with no more decimals than a page shows, though a small number keeps three figures.

    >>> [workbook_cell(value) for value in (0.1 + 0.2, 4 / 3, 1e-5 / 3, 3120000.1234, "P1")]
    [0.3, 1.333, 3.33e-06, 3120000.1234, 'P1']
    """
    if not isinstance(value, float) or round(value, 8) == value:
        return value
    return float(f"{value:.3g}" if 1e-12 < abs(value) < 0.1 else figure(value))


def _rounded(value: float | None, beside: float | None) -> float | None:
    """A number to three decimals, or to as many as keep it off the one that it stands `beside`."""
    if value is None or round(value, 8) == value:
        return value
    return float(figure(value, beside)) or value


def source_text(source: Source | None, lang: Lang) -> str:
    """A file, sheet and row in words."""
    if source is None:
        return ""
    place = f"{source.file} [{source.sheet}]" if source.sheet else source.file
    return Text("{place}, row {row}", "{place} 第 {row} 行").format(place=place, row=source.row)(lang)


def result_status(result: Result) -> str:
    """The word that a test result is shown under."""
    if result.standing != "counted":
        return result.standing
    return "pass" if result.passed else "fail"


def unit_text(item: str, unit: str, lang: Lang) -> str:
    """The unit of an acceptance item for a reader. Blows are a count, so the item itself has none."""
    return Text("blows", "击")(lang) if item == "density" else unit


def result_value(item: Item, result: Result, lang: Lang) -> str:
    """A test's value in words."""
    if isinstance(result.value, bool):
        return WORDS["yes" if result.value else "no"](lang)
    return quantity(result.value, item.unit, result.limit)


def findings_table(findings: Iterable[Finding], lang: Lang) -> TextTable:
    """Each finding with its value, limit, clause, and the row that it comes from."""
    headings = (
        Text("Site", "工点"),
        Text("Subject", "桩位或部位"),
        Text("Status", "状态"),
        Text("Check", "检查项目"),
        Text("Clause", "条文"),
        Text("Value", "实测值"),
        Text("Limit", "限值"),
        Text("Unit", "单位"),
        Text("Finding", "说明"),
        Text("Source", "来源"),
    )
    rows = [
        [
            finding.site,
            subject_text(finding.subject),
            WORDS[finding.shown_as](lang),
            finding.title(lang),
            finding.clause,
            finding.written or _rounded(finding.value, finding.limit),
            _rounded(finding.limit, finding.value),
            finding.unit,
            finding.message(lang),
            source_text(finding.source, lang),
        ]
        for finding in findings
    ]
    return table_of(Text("Findings", "检查结果"), headings, rows, lang=lang)


def doubts_table(findings: Iterable[Finding], lang: Lang) -> TextTable:
    """What waits for an answer, with what to type on the command line to give it."""
    headings = (
        Text("Site", "工点"),
        Text("Subject", "桩位或部位"),
        Text("Check", "检查项目"),
        Text("Status", "状态"),
        Text("Finding", "说明"),
        Text("Answer with", "核实时输入"),
    )
    rows = [
        [f.site, subject_text(f.subject), f.title(lang), WORDS[f.shown_as](lang), f.message(lang), f"--rule {f.rule}"]
        for f in findings
    ]
    return table_of(Text("Doubts", "待核实事项"), headings, rows, lang=lang)


def pass_rate(passed: int, tested: int) -> str:
    """A percentage that is rounded down, so that 79.96 never reads as the 80 that passes.

    >>> pass_rate(1999, 2500), pass_rate(0, 0)
    ('79.9', '–')
    """
    return figure(1000 * passed // tested / 10) if tested else "–"


def parties_table(acceptance: Acceptance, lang: Lang) -> TextTable:
    """Each party's results by themselves, the contractor's own (自检) apart from independent ones (抽检)."""
    sides: dict[str | None, Text] = {"own": WORDS["own"], "independent": WORDS["independent"]}
    if any(not party.side for item in acceptance.items for party in item.parties):
        sides[None] = Text("Other parties", "其他检测方")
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
        Text("Results by party", "自检与抽检分别统计"), (Text("Item", "验收项目"), *sides.values()), rows, lang=lang
    )


def items_table(acceptance: Acceptance, lang: Lang) -> TextTable:
    """Each acceptance item: what it requires, how many were tested and passed, and its status with the reasons."""
    headings = (
        Text("Item", "验收项目"),
        Text("Class", "类别"),
        Text("Requirement", "质量要求"),
        Text("Required", "应检"),
        Text("Tested", "已检"),
        Text("Passed", "合格"),
        Text("Too early", "间隔期未满"),
        Text("Status", "结论"),
        Text("Why", "原因"),
    )
    rows = [
        [
            item.title(lang),
            WORDS["key" if item.key else "general_item"](lang),
            item.requirement(lang),
            item.required,
            item.tested,
            item.passed,
            item.early,
            WORDS[item.status](lang),
            "\n".join(reason(lang) for reason in item.reasons),
        ]
        for item in acceptance.items
    ]
    return table_of(Text("Acceptance items", "验收项目"), headings, rows, lang=lang)


def shorthand_text(written: str, lang: Lang) -> str:
    """A range as it stands. A word such as 合格 is marked, lest it be taken for the result beside it."""
    if any(map(str.isdigit, written)):
        return written
    return Text("“{word}” (not measured)", "“{word}”（非实测值）").format(word=written)(lang)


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
        [
            check.title(lang),
            shorthand_text(check.written, lang)
            if check.written
            else quantity(check.value, check.unit, limits.get(check.rule)),
            WORDS[check.status](lang),
            check.limits(lang),
            check.clause,
            source_text(check.source, lang),
        ]
        for check in checks
    ]
    return table_of(Text("Checks", "逐项检查"), headings, rows, lang=lang)


def results_table(results: Iterable[tuple[Item, Result]], lang: Lang, numbers: bool = False) -> TextTable:
    """Each test result with its item.

    With `numbers`, values and limits are numbers, and the unit follows the item's name.
    """
    headings = (
        Text("Item", "验收项目"),
        Text("Pile or spot", "桩位或测点"),
        Text("Date", "检测日期"),
        Text("Value", "实测值"),
        Text("Limit", "限值"),
        Text("Result", "结果"),
        Text("Note", "说明"),
        Text("Source", "来源"),
        Text("Tested by", "检测方"),
    )
    rows: list[list[Any]] = []
    for item, result in results:
        title = f"{item.title(lang)} ({item.unit})" if numbers and item.unit else item.title(lang)
        unit = unit_text(item.item, item.unit, lang)
        if isinstance(result.value, bool):
            value: object = result_value(item, result, lang)
        else:
            value = result.value if numbers else quantity(result.value, unit, result.limit)
        limit = result.limit if numbers else quantity(result.limit, unit)
        rows.append(
            [
                title,
                result.subject,
                result.date,
                value,
                limit,
                WORDS[result_status(result)](lang),
                result.note(lang) if result.note else "",
                source_text(result.source, lang),
                result.party or "",
            ]
        )
    return table_of(Text("Test results", "检测结果"), headings, rows, lang=lang)


def remedies_table(remedies: Iterable[Remedy], lang: Lang) -> TextTable:
    """Each treatment or concession, with who approved it."""
    headings = (
        Text("Pile or spot", "桩位或测点"),
        Text("Check", "检查项目"),
        Text("Date", "处理日期"),
        Text("Action", "处理措施"),
        Text("Approved by", "批准人"),
        Text("Concession", "让步接收"),
    )
    rows = [
        [
            subject_text(remedy.subject),
            TITLES[remedy.rule](lang),
            remedy.date,
            remedy.action,
            remedy.approved_by,
            WORDS["yes" if remedy.concession else "no"](lang),
        ]
        for remedy in remedies
    ]
    return table_of(Text("Remedies", "处理记录"), headings, rows, lang=lang)


def gate_statuses(acceptance: Acceptance, handover: Handover) -> dict[str, str]:
    """The status of each thing that signing waits for, in order: the piles, the whole work, and the handover file."""
    ready = "ready" if handover.ready else "not_ready"
    return {"piles": acceptance.piles_verdict, "quality": acceptance.verdict, "handover": ready}


def gate_lines(acceptance: Acceptance, handover: Handover, lang: Lang) -> list[str]:
    """A line of text for each of the `gate_statuses`."""
    text = Text("{gate}: {status}", "{gate}：{status}")
    return [
        text.format(gate=gate_title(gate, acceptance.standard), status=WORDS[status])(lang)
        for gate, status in gate_statuses(acceptance, handover).items()
    ]


def _files_text(document: Document, lang: Lang) -> str:
    """The names of an item's attachments. Its signed papers may be hundreds, and are only counted."""
    names = {each.sha256: each.file for each in document.attachments if not each.of_import}
    papers = {each.sha256 for each in document.attachments if each.of_import}
    count = Text("Signed papers: {n}", "签字原件 {n} 份").format(n=len(papers))(lang)
    return "\n".join([*names.values(), count] if papers else names.values())


def documents_table(acceptance: Acceptance, handover: Handover, heading: Iterable[str], lang: Lang) -> TextTable:
    """The handover list of clause 5.4.2. The lines of `heading`, and the verdicts, stand above it."""
    headings = (
        Text("No.", "序号"),
        Text("Document", "资料名称"),
        Text("Status", "状态"),
        Text("On record", "已有记录"),
        Text("Files", "附件"),
        Text("Still needed", "尚缺"),
    )
    rows = [
        [
            document.item,
            document.title(lang),
            WORDS[document.status](lang),
            "\n".join(text(lang) for text in document.holds),
            _files_text(document, lang),
            "\n".join(text(lang) for text in document.lacks),
        ]
        for document in handover.documents
    ]
    name = Text("Handover list 5.4.2", "验收资料清单 5.4.2")
    if acceptance.standard == "wrapped":
        name = Text("Handover list", "验收资料清单")
    gates = gate_lines(acceptance, handover, lang)
    if handover.unconfirmed:
        unconfirmed = Text("Clauses still to be confirmed: {names}.", "尚待确认的条文：{names}。")
        gates.append(unconfirmed.format(names=listing(handover.unconfirmed))(lang))
    return table_of(name, headings, rows, lang=lang, title=[name(lang), *heading, *gates])
