"""Import reports and the history as tables of words."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.handover.checklist import ENTRIES
from pilebook_reports.tables.results import TITLES, table_of
from pilebook_reports.tables.team import role_text
from pilebook_reports.tables.unloading import decision_summary
from schemas.errors import Problem, column_letter
from schemas.records.construction_kinds import PILES
from schemas.records.kinds import KINDS
from schemas.results.accounts import ROLES
from schemas.results.findings import subjects_text
from schemas.results.forms import TEMPLATE_STEPS
from schemas.results.imports import Change, FileReport, Heading, SheetReport
from schemas.results.lot_handover import LOT_STEPS
from schemas.results.problem_groups import ProblemGroup
from schemas.results.quality import STEPS
from schemas.settings import change_words
from schemas.settings.document_numbers import number_edits
from schemas.settings.labels import key_label, setting_keys, setting_label
from schemas.wording.text import Lang, Text, figure, listing, say
from schemas.wording.words import WORDS, action_word

_MOST_LINES = 60
"""A brief table of a sheet's columns or skipped rows is cut down if it has more lines."""
_ACCOUNT_CHANGES = {
    "added": Text("added", "新增"),
    "changed": Text("changed", "修改"),
    "password": Text("new password", "重设密码"),
    "recovered": Text("new password set on the server, without a login", "在服务器上未经登录重设密码"),
}


def outcome(report: FileReport) -> Text:
    """What became of a file, in a line."""
    if report.needs_approval:
        return Text("needs a supervisor’s approval", "须经监理批准")
    if report.problems:
        return Text("refused; problems: {n}", "未导入，有 {n} 处问题").format(n=len(report.problems))
    kinds = listing(dict.fromkeys(KINDS[sheet.kind].label for sheet in report.sheets if sheet.kind))
    if not kinds.en:
        return Text("left out", "未导入")
    return Text("{kinds}; {counts}", "{kinds}，{counts}").format(kinds=kinds, counts=_counts_text(vars(report)))


def _counts_text(counts: Mapping[str, Any]) -> Text:
    names = {
        "added": Text("{n} added", "新增 {n} 条"),
        "revised": Text("{n} revised", "更正 {n} 条"),
        "filled": Text("{n} with blanks filled", "补填 {n} 条"),
        "unchanged": Text("{n} unchanged", "未变 {n} 条"),
    }
    return listing(text.format(n=counts[name]) for name, text in names.items() if counts.get(name))


def unchecked_text(report: FileReport) -> Text:
    """Which checks a file gave no data for."""
    text = Text("The file gives no data for these checks: {titles}.", "该文件没有以下检查项目的数据：{titles}。")
    return text.format(titles=listing(rule.title for rule in report.unchecked))


def _read_as(sheet: SheetReport, heading: Heading) -> Text:
    if sheet.kind and heading.field:
        # Only the schedule stores a lot, but any record of a pile may give one.
        return (PILES if heading.field == "lot" else KINDS[sheet.kind])[heading.field].label
    if heading.unread:
        return Text("not read: map it or dismiss it", "未识别，须指定含义或确认不导入")
    return Text("dismissed", "已确认不导入") if heading.dismissed else Text("left out", "未导入")


def _typed_heading(problem: Problem) -> str | None:
    """A problem's heading. A column that the sheet lacks has none, and its message names it."""
    return None if problem.position is None and problem.column == problem.field else problem.column


def problems_table(problems: Sequence[Problem], lang: Lang) -> TextTable:
    """Each problem of a refused file, with its place in the file."""
    headings = [Text("Row", "行"), Text("Column", "列"), Text("Cell", "单元格"), Text("Problem", "问题")]
    rows: list[list[Any]] = [[p.row, _typed_heading(p), p.cell, p.text(lang)] for p in problems]
    if any(problem.sheet for problem in problems):
        headings.insert(0, Text("Sheet", "工作表"))
        rows = [[problem.sheet, *row] for problem, row in zip(problems, rows, strict=True)]
    return table_of(Text("Problems", "问题"), headings, rows, lang=lang)


def _column_of(problem: Problem, report: FileReport) -> Text | str | None:
    """A problem's heading as it was typed. Where the sheet has none for it, as in a grid, the column's label."""
    if problem.field and problem.column in (None, problem.field):
        for sheet in (sheet for sheet in report.sheets if sheet.kind and sheet.sheet == problem.sheet):
            labels = {column.name: column.label for column in KINDS[sheet.kind or ""].readable_columns}
            if problem.field in labels and all(heading.text != problem.field for heading in sheet.headings):
                return labels[problem.field]
    return problem.column


def problem_groups_table(groups: Sequence[ProblemGroup], report: FileReport, lang: Lang) -> TextTable:
    """Each cause of a file's refusal: how often it occurs, where, and the problem of its first cell."""
    headings = [
        Text("Count", "数量"),
        Text("Column", "列"),
        Text("Where", "位置"),
        Text("Problem (the first)", "问题（以第一处为例）"),
    ]
    rows: list[list[Any]] = [
        [group.count, say(_column_of(first := group.examples[0], report), lang), group.places(lang), first.text(lang)]
        for group in groups
    ]
    if any(group.sheets for group in groups):
        headings.insert(1, Text("Sheet", "工作表"))
        for group, row in zip(groups, rows, strict=True):
            row.insert(1, listing(group.sheets, 3)(lang))
    return table_of(Text("Problems by cause", "问题分类汇总"), headings, rows, lang=lang)


def left_out_lines(reports: Iterable[FileReport]) -> list[Text]:
    """For each reason why files of a folder or a zip were left out, a line with their number and the first names."""
    names: dict[Text, list[str]] = {}
    for report in (report for report in reports if report.left_out):
        names.setdefault(report.notes[0], []).append(report.file)
    one, several = Text("{names}:", "{names}："), Text("{names} (files: {n}):", "{names}（共 {n} 个文件）：")
    return [
        (several if files[1:] else one).format(names=listing(files, 8), n=len(files)) + reason
        for reason, files in names.items()
    ]


def headings_table(sheet: SheetReport, lang: Lang, *, brief: bool = False) -> TextTable:
    """Each column of a sheet, and what it was read as. If `brief`, a grid's many columns that were read alike are one line."""
    headings = (
        Text("Column", "列"),
        Text("Heading", "表头"),
        Text("Read as", "识别为"),
        Text("Unit", "单位"),
        Text("First value", "首个值"),
    )
    rows: list[list[Any]] = [
        [column_letter(heading.position), heading.text, _read_as(sheet, heading)(lang), heading.unit, heading.sample]
        for heading in sheet.headings
    ]
    if brief and len(rows) > _MOST_LINES:
        runs = [list(run) for _, run in groupby(rows, lambda row: row[2:4])]
        rows = [
            [f"{first[0]}–{rest[-1][0]}", f"{first[1]} … {rest[-1][1]}", *first[2:]] if rest else first
            for first, *rest in runs
        ]
    return table_of(Text("Columns", "列对应关系"), headings, rows, lang=lang)


def skipped_table(sheet: SheetReport, lang: Lang, *, brief: bool = False) -> TextTable:
    """The rows of a sheet that were not read, and why. If `brief`, many are gathered by reason."""
    rows: list[list[Any]] = [
        [f"{span.first}–{span.last}" if span.last > span.first else span.first, span.reason(lang)]
        for span in sheet.skipped
    ]
    if brief and len(rows) > _MOST_LINES:
        reasons = dict.fromkeys(reason for _, reason in rows)
        rows = [[listing((span for span, why in rows if why == reason), 8)(lang), reason] for reason in reasons]
    return table_of(
        Text("Skipped rows", "跳过的行"), (Text("Rows skipped", "跳过的行"), Text("Why", "原因")), rows, lang=lang
    )


def change_summary(change: Change) -> Text:
    """What a change did, in a line."""
    detail = change.detail
    if change.action == "import":
        text = Text("{kinds}; {counts}", "{kinds}，{counts}")
        if detail.get("dismissed"):
            text = Text("{kinds}; {counts}; columns dismissed: {names}", "{kinds}，{counts}；确认不导入的列：{names}")
        kinds = listing(KINDS[kind].label for kind in detail["kinds"])
        return text.format(kinds=kinds, counts=_counts_text(detail), names=listing(detail.get("dismissed", ()), 5))
    if change.action in ("remedy", "answer"):
        title = TITLES[detail["rule"]]
        return Text("{title}: {names}", "{title}：{names}").format(
            title=title, names=subjects_text(detail["subjects"], 5)
        )
    if change.action == "attach" and "imports" in detail:
        numbers = listing((entry["change"] for entry in detail["imports"]), 8)
        return Text("Signed paper of change {numbers}", "第 {numbers} 次变更的签字原件").format(numbers=numbers)
    if change.action == "attach":
        return ENTRIES[detail["item"]].title
    if change.action == "problem":
        return Text("No. {numbers}: {step}", "第 {numbers} 号：{step}").format(
            numbers=listing(detail["numbers"], 8), step=STEPS[detail["step"]]
        )
    if change.action == "lot":
        text = Text("Lot {lot}: {step}, {date}, {person}", "检验批 {lot}：{step}，{date}，{person}")
        return text.format(**{**detail, "step": LOT_STEPS[detail["step"]]})
    if change.action == "decide":
        return decision_summary(detail)
    if change.action == "statement":
        return Text("No. {number}: {from} to {to}, {person}", "第 {number} 期：{from} 至 {to}，{person}").format(
            **detail
        )
    if change.action == "strength_reduction":
        factors = listing((f"{result['fs']:.2f}" for result in detail["results"].values()), 8)
        return Text("Factors of safety: {factors}", "安全系数：{factors}").format(factors=factors)
    if change.action == "sample":
        return Text("Picks: {picks}; seed {seed}", "{picks} 个抽检点，抽签号 {seed}").format(**detail)
    if change.action == "template":
        return TEMPLATE_STEPS[detail["step"]].format(name=detail["name"])
    if change.action == "monitoring_closed":
        return Text("Last day {date}", "监测至 {date} 止").format(**detail)
    if change.action == "confirm":
        return listing(detail["clauses"], 8)
    if change.action == "dossier":
        return WORDS["ready" if detail["ready"] else "not_ready"]
    if change.action == "narrowed":
        text = Text("{start}–{end}, from {at}", "{start}～{end}，自 {at} 起")
        if detail["cleared"]:
            text = Text(
                "{start}–{end}, from {at}; no longer work during a hold: {names}",
                "{start}～{end}，自 {at} 起；不再算作暂停期间施工：{names}",
            )
        start, end = detail["stretch"]
        return text.format(start=start, end=end, at=detail["at"], names=subjects_text(detail["cleared"], 5))
    if change.action == "alarm":
        return listing(detail["points"], 8)
    if change.action == "undo":
        return Text("Change {n}", "第 {n} 次变更").format(n=change.undoes)
    if change.action == "request":
        first_effect = Text(*detail["effects"][0]) if detail["effects"] else Text("", "")
        return WORDS[detail["what"]] + Text(":", "：") + first_effect
    if change.action in ("approved", "declined"):
        return Text("Request {request}", "第 {request} 号申请").format(**detail)
    if change.action == "sign":
        return Text("{party}: {person}", "{party}：{person}").format(
            party=ROLES[detail["party"]], person=detail["person"]
        )
    if change.action == "account":
        text = Text("{name} ({role}): {what}", "{name}（{role}）：{what}")
        what = WORDS["disabled"] if detail["disabled"] else _ACCOUNT_CHANGES[detail["what"]]
        return text.format(name=detail["name"], role=role_text(detail["role"], detail["admin"]), what=what)
    return _settings_summary(detail)


def _settings_summary(detail: Mapping[str, Any]) -> Text:
    """What new settings did: the failures that they removed, the sites that they added, or the values that differ."""
    if rename := detail.get("renamed"):
        old, new = (" ".join(parts).strip() for parts in zip(rename["id"], rename["name"], strict=True))
        return Text("Site {old} renamed {new}", "工点 {old} 更名为 {new}").format(old=old, new=new)
    changed = detail.get("differences", {})
    removed = Text(
        "Site {site}: piles or spots that no longer fail: {n}.", "工点 {site}：{n} 根桩（处）的不合格项因此消失。"
    )
    if removals := [removed.format(site=site, n=count) for site, count in detail.get("removed", {}).items()]:
        return sum(removals, Text("", "")) + listing(differences(changed), 4)
    if added := [path.removesuffix(".id") for path, (old, _) in changed.items() if path.endswith(".id") and not old]:
        return Text("Site {ids} added", "新增工点 {ids}").format(ids=listing(added))
    if gone := [path.removesuffix(".id") for path, (_, new) in changed.items() if path.endswith(".id") and not new]:
        return Text("Site {ids} removed", "删除工点 {ids}").format(ids=listing(gone))
    return listing(differences(changed), 4)


def differences(changed: Mapping[str, Sequence[Any]]) -> list[Text]:
    """Each changed setting, with its old and its new value."""
    text = Text("{setting}: {old} → {new}", "{setting}：{old} → {new}")
    lines: list[Text] = []
    for path, (old, new) in changed.items():
        if path.endswith(".changes"):
            lines += change_words.edits(path.removesuffix(".changes"), old, new)
        elif path == "document_numbers":
            lines += number_edits(old, new)
        elif path.endswith(".layers") and old and new and len(old) == len(new):
            lines += _layer_edits(path, old, new)
        else:
            keys = setting_keys(path)
            lines.append(
                text.format(setting=setting_label(path), old=_setting_text(old, keys), new=_setting_text(new, keys))
            )
    return lines


def _layer_edits(path: str, old: Sequence[Mapping[str, Any]], new: Sequence[Mapping[str, Any]]) -> Iterator[Text]:
    """Each value that differs between two lists of as many layers."""
    text = Text("{setting}, no. {n}, {name}: {old} → {new}", "{setting}，第 {n} 层，{name}：{old} → {new}")
    for number, (before, after) in enumerate(zip(old, new, strict=True), 1):
        for key in (key for key in {**before, **after} if before.get(key) != after.get(key)):
            keys = (*setting_keys(path), key)
            was, now = (_setting_text(layer.get(key), keys) for layer in (before, after))
            yield text.format(setting=setting_label(path), n=number, name=key_label(keys), old=was, new=now)


def _setting_entries(table: Mapping[str, Any], within: Sequence[str]) -> Iterator[Text]:
    for key, value in table.items():
        if value not in (None, {}, []):
            keys = (*within, key)
            yield Text("{name} {value}", "{name} {value}").format(
                name=key_label(keys), value=_setting_text(value, keys)
            )


def _setting_text(value: Any, keys: Sequence[str]) -> Text | str:
    """The value of the setting that `keys` lead to, in words."""
    if isinstance(value, dict):
        return Text("({parts})", "（{parts}）").format(parts=listing(_setting_entries(value, keys)))
    if isinstance(value, list):
        parts = [_setting_text(part, keys) for part in value] or ["–"]
        if value and isinstance(value[0], dict):
            return listing(parts)
        return Text(*(" – ".join(str(say(part, lang)) for part in parts) for lang in ("en", "zh")))
    if isinstance(value, bool):
        return WORDS["yes" if value else "no"]
    if value is None:
        return "–"
    return figure(value) if isinstance(value, float) else WORDS.get(value, str(value))


def history_table(changes: Iterable[Change], lang: Lang) -> TextTable:
    """Each change of the journal: who made it and when, what it did, and the head after it."""
    headings = (
        Text("No.", "序号"),
        Text("When", "时间"),
        Text("Who", "操作人"),
        Text("Action", "操作"),
        Text("Site", "工点"),
        Text("File", "文件"),
        Text("What", "内容"),
        Text("Reason", "原因"),
        Text("Verification code", "校验码"),
    )
    undone = Text("(undone by {n})", "（已被第 {n} 次变更撤销）")
    rows: list[list[Any]] = []
    for change in changes:
        actor = f"{change.actor} ({ROLES[change.role](lang)})" if change.role else change.actor
        action = action_word(change.action)
        if change.undone_by:
            action += undone.format(n=change.undone_by)
        rows.append(
            [
                change.id,
                f"{change.local_at:%Y-%m-%d %H:%M}",
                actor,
                action(lang),
                ", ".join(change.detail.get("sites", ())),
                change.file,
                change_summary(change)(lang),
                change.reason,
                change.head,
            ]
        )
    return table_of(Text("History", "修改历史"), headings, rows, lang=lang)
