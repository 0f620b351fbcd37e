"""Doubts about the files that records came from, and about the stored record as a whole."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qc.engine.piles import Mask, Piles
from schemas.names import name_key, name_keys
from schemas.records.ledger import SiteRecords, Source
from schemas.results.breaches import Breach
from schemas.results.doubts import DAMAGE, UNREAD_COLUMN, Question, QuestionSort
from schemas.results.findings import Finding, Rule
from schemas.wording.text import Text, listing

COLUMN = Rule(
    id=UNREAD_COLUMN,
    clause="5.1(6)",
    title=Text("Column not read", "未识别的数据列"),
    about=Text(
        "In doubt when a file has a column of measurements that was neither read nor dismissed.",
        "文件中有数据列既未导入、也未确认无需导入时待核实。",
    ),
    of="file",
    doubts=True,
    remediable=False,
)
ROWS = Rule(
    id="file.rows",
    clause="5.1(6)",
    title=Text("Rows not read", "未识别的数据行"),
    about=Text("In doubt when a file has rows of figures that were not read.", "文件中有含数据的行未能导入时待核实。"),
    of="file",
    doubts=True,
    remediable=False,
)
REMARK = Rule(
    id="file.remark",
    clause="5.1(6)",
    title=Text("Trouble noted outside the records", "未导入的异常说明"),
    about=Text(
        "In doubt when a left-out column, a note beside the table or a cell's comment tells of trouble.",
        "未导入的列、表外的说明或单元格批注反映了异常时待核实。",
    ),
    of="file",
    doubts=True,
    remediable=False,
)
SITE = Rule(
    id="file.site",
    clause="5.1(6)",
    title=Text("File names another place", "文件注明的位置与工点不符"),
    about=Text(
        "In doubt when a sheet's title, or a column that was left out, names another site, another alignment, or chainages off the site.",
        "表题或未导入的列注明的工点、线路或里程与所导入的工点不符时待核实。",
    ),
    of="file",
    doubts=True,
    remediable=False,
)
DAMAGED = Rule(
    id=DAMAGE,
    clause="5.1(6)",
    title=Text("Record altered outside Pilebook", "记录在 Pilebook 之外被改动"),
    about=Text(
        "In doubt on every site once verifying the journal has found a fault.", "记录校验发现改动后，各工点均待核实。"
    ),
    of="site",
    doubts=True,
    remediable=False,
)
RULES = (COLUMN, ROWS, REMARK, SITE, DAMAGED)

_RULES_AND_NOTES: dict[QuestionSort, tuple[Rule, Text]] = {
    "column": (
        COLUMN,
        Text(
            "The column “{text}” of {files} was not read, so nothing in it was checked. Say what it holds, or have the supervisor answer that it is not needed.",
            "{files} 的“{text}”列未被导入，其中的数值未经检查。请指定该列的含义；确实无需导入的，由监理核实。",
        ),
    ),
    "rows": (
        ROWS,
        Text(
            "Rows of figures in {files} were not read ({text}), so nothing in them was checked. Upload them under known headings, or have the supervisor answer that they are not needed.",
            "{files} 中有含数据的行未被导入（{text}），其中的数值未经检查。请改用可识别的表头后上传；确实无需导入的，由监理核实。",
        ),
    ),
    "repeats": (
        ROWS,
        Text(
            "When change {text} was undone, {files} could not be read again, so rows that it also holds may be lost. Upload it again.",
            "撤销第 {text} 次变更时未能重新读取 {files}，其中重复的记录可能已被一并去掉。请再上传一次该文件。",
        ),
    ),
    "remark": (
        REMARK,
        Text(
            "{files} says “{text}”, which is in no record. Find out what happened.",
            "{files} 中写有“{text}”，该内容未进入任何记录。请查明实际情况。",
        ),
    ),
    "site": (
        SITE,
        Text(
            "{files} says “{text}”, which is not site {site} ({ends}). Undo the import if it belongs elsewhere.",
            "{files} 中写有“{text}”，与工点 {site}（{ends}）不符。若属于其他工点，请撤销该次导入。",
        ),
    ),
}


def _question_finding(records: SiteRecords, alike: list[Question]) -> Finding:
    """One finding for a question, however many files raise it. It is open while any of them is unread."""
    unread = [question for question in alike if question.read_by is None]
    latest, site = (unread or alike)[-1], records.site
    rule, text = _RULES_AND_NOTES[latest.sort]
    files = listing(dict.fromkeys(question.file for question in reversed(unread or alike)), 3)
    note = text.format(text=latest.text, files=files, site=site.title, ends="–".join(site.chainage))
    source = Source(latest.file, latest.row, sheet=latest.sheet, change=latest.change)
    subject = latest.text if rule is COLUMN else latest.file
    finding = rule.finding(site.id, subject, "missing", note, source, Breach(latest.key))
    if unread:
        return finding
    closed_by = Text("“{text}” of {files} was read by change {n}.", "{files} 的“{text}”已由第 {n} 次变更导入。")
    return replace(finding, note=None, closed_by=closed_by.format(text=latest.text, files=files, n=latest.read_by))


def file_doubts(records: SiteRecords) -> Iterator[Finding]:
    """The questions of the site's standing imports, and any known damage, before a supervisor's answers are considered."""
    by_key: dict[str, list[Question]] = {}
    for question in records.questions:
        if not question.names(records.site.name):
            by_key.setdefault(question.key, []).append(question)
    for alike in by_key.values():
        yield _question_finding(records, alike)
    if records.damage:
        faults = sum((fault.message for fault in records.damage[:3]), Text("", ""))
        note = faults + Text(
            "Restore a backup, or have the supervisor check the records against their originals.",
            "请从备份恢复，或由监理对照原件核实。",
        )
        breaches = (Breach(fault.key) for fault in records.damage)
        yield DAMAGED.finding(records.site.id, records.site.id, "missing", note, None, *breaches)


def _unread(records: SiteRecords, finding: Finding) -> list[Question]:
    """The questions behind a finding that no later file has read."""
    return [each for each in records.questions if each.read_by is None and Breach(each.key) in finding.breaches]


def piles_of_files(piles: Piles, finding: Finding) -> Mask | None:
    """Every pile that a doubt about files can be about; None if that cannot be told.

    It can be told for a remark on a known pile, and for an unread column of a file whose rows are all stored as its own.
    """
    names: set[str] = set()
    for question in _unread(piles.records, finding):
        ledger = piles.records.ledgers.get(question.kind)
        if question.subject:
            names.add(question.subject)
        elif question.sort == "column" and question.all_rows_new and ledger and "pile" in ledger.history:
            names.update(ledger.history["pile"][ledger.history["change_id"] == question.change])
        else:
            return None
    keys, known = set(name_keys(list(names))), name_keys(piles.name_list)
    return np.isin(known, list(keys)) if keys and keys <= set(known) else None


def piles_in_doubt(piles: Piles, finding: Finding) -> Mask:
    """The built piles that a finding of these rules touches.

    Damage touches all. A question about a file touches the pile that it names, or else each one that the file logged.
    """
    if finding.of != "file":
        return piles.built
    records, touched = piles.records, np.zeros(len(piles), dtype=bool)
    questions = _unread(records, finding)
    if names := {name_key(question.subject) for question in questions if question.subject}:
        touched |= np.isin(name_keys(piles.name_list), list(names))
    changes = [question.change for question in questions]
    for kind in {question.kind for question in questions if not question.subject} & {"rig_log", "lifts", "rig_trace"}:
        rows = records.ledgers[kind].history
        touched |= piles.names.isin(rows["pile"][rows["change_id"].isin(changes)])
    return touched & piles.built
