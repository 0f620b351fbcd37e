"""The ten documents of clause 5.4.2, and how far a site has each."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from monitoring.assessment import MonitoringAssessment
from monitoring.rules import type_label
from pilebook_reports.tables.listings import listed_under
from pilebook_reports.tables.quality import RANGES
from qc.acceptance.items import ITEMS
from qc.acceptance.verdict import unlogged
from qc.assessment import Assessment
from qc.rules import materials
from qc.rules.construction import COMPLETE
from schemas.names import name_key
from schemas.records.kinds import KINDS, LISTINGS
from schemas.records.ledger import Attachment, Remedy
from schemas.records.monitoring_kinds import MONITORING_KINDS
from schemas.results.acceptance import LOAD_TEST_ITEMS, Item
from schemas.results.findings import Finding, subjects_text
from schemas.results.handover import Document, DocumentStatus, Handover
from schemas.results.lot_handover import LotHandover
from schemas.wording.text import Text, listing

SORTS = {
    "certificate": Text("a maker's certificate", "厂家合格证"),
    "report": Text("a laboratory's report", "检测报告"),
}
"""What an attachment can be marked as."""
MATERIALS_ITEM, TRIAL_ITEM = 3, 4
"""The items whose own documents include the record kinds that are listed under them."""
LOGS_ITEM, _PROBLEMS_ITEM = 5, 9
LOTS_ITEM = 6
"""The item that files the lots' intermediate handover sheets."""
_ITEMS_OF_RECORDS = (
    {kind: listed.handover_item for kind, listed in LISTINGS.items()}
    | dict.fromkeys(("inspections", "dpt", "cushion"), 6)
    | dict.fromkeys(("load_tests", "load_curves"), 7)
    | {kind.name: 8 for kind in MONITORING_KINDS}
)
"""The item that files each kind of record, other than the schedule and the rigs' own records."""
Evidence = tuple[list[Text], list[Text]]
"""What the records hold for a document, and what they lack."""


@dataclass(frozen=True)
class Entry:
    """One item of clause 5.4.2.

    `wanted` says what must be attached, and `sorts` what must be among that. `records` finds the evidence for it in
    the records. An `optional` item may stay empty.
    """

    title: Text
    wanted: Text | None = None
    records: Callable[[Assessment, MonitoringAssessment], Evidence] | None = None
    optional: bool = False
    sorts: tuple[str, ...] = ()


def item_of_records(kinds: Iterable[str]) -> int:
    """The item that files the signed paper of an import of these kinds. With any of the rigs' records it is item 5.

    >>> item_of_records(["rig_log", "materials"]), item_of_records(["readings"])
    (5, 8)
    """
    items = {_ITEMS_OF_RECORDS.get(kind, LOGS_ITEM) for kind in kinds}
    return LOGS_ITEM if LOGS_ITEM in items else min(items, default=LOGS_ITEM)


def _logs(assessment: Assessment, monitoring: MonitoringAssessment) -> Evidence:
    """Item 5: every scheduled pile needs a log, with no blank and no open doubt."""
    piles = assessment.piles
    built = assessment.acceptance.built
    if not built:
        return [], [Text("Upload the rig logs.", "请上传施工记录。")]
    lacks = []
    if not piles.scheduled.any():
        lacks.append(
            Text("Add the pile schedule, to show that no log is missing.", "请补充桩位表，以确认施工记录无遗漏。")
        )
    if names := unlogged(piles):
        text = Text("Piles with no log: {count} ({names}).", "{count} 根桩没有施工记录（{names}）。")
        lacks.append(text.format(count=len(names), names=listing(names, 3)))
    if names := [f.subject for f in assessment.findings if f.rule == COMPLETE.id and f.open]:
        text = Text("Logs with blanks: {count} ({names}).", "{count} 根桩的记录有缺项（{names}）。")
        lacks.append(text.format(count=len(names), names=listing(names, 3)))
    if names := list(dict.fromkeys(f.subject for f in assessment.findings if f.open and f.doubt)):
        text = Text("Records in doubt: {count} ({names}).", "{count} 项记录待核实（{names}）。")
        lacks.append(text.format(count=len(names), names=listing(names, 3)))
    return [Text("Piles logged: {count}.", "已有 {count} 根桩的施工记录。").format(count=built)], lacks


def _open_findings(assessment: Assessment, *topics: str) -> list[Text]:
    """A sentence that names the subjects with open findings on these topics, if there are any."""
    names = dict.fromkeys(f.subject for f in assessment.findings_about(*topics) if f.open)
    text = Text("Open findings on: {names}.", "{names} 有未处理的不合格项或缺项。")
    return [text.format(names=listing(names, 4))] if names else []


def _materials(assessment: Assessment, monitoring: MonitoringAssessment) -> Evidence:
    """Item 3: each material needs a batch that passed or was conceded, and sleeves must have been checked."""
    batches = materials.batches(assessment.piles)
    sleeves = len(assessment.records["sleeves"])
    failed = {
        name_key(f.subject)
        for f in assessment.findings_about("materials")
        if f.status == "fail" and not (isinstance(f.closed_by, Remedy) and f.closed_by.concession)
    }
    usable_materials = {batch.get("material") for key, batch in batches.items() if key not in failed}
    needed = {
        materials.SHEETS: Text("the sleeves", "筋材"),
        ("stone",): Text("the stone", "桩体填料"),
        ("cushion",): Text("the cushion", "褥垫层材料"),
    }
    lacks = _open_findings(assessment, *listed_under(MATERIALS_ITEM))
    if absent := [name for choices, name in needed.items() if not usable_materials & set(choices)]:
        lacks.append(
            Text("Record a sound batch of material for: {names}.", "请登记以下材料的合格批次：{names}。").format(
                names=listing(absent)
            )
        )
    if not sleeves:
        lacks.append(Text("Record the checks of made-up sleeves.", "请登记套筒制作检查记录。"))
    text = Text("Batches: {n}. Sleeves checked: {sleeves}.", "材料 {n} 批，抽查套筒 {sleeves} 个。")
    holds = [text.format(n=len(batches), sleeves=sleeves)] if batches or sleeves else []
    return holds, lacks


def _trial(assessment: Assessment, monitoring: MonitoringAssessment) -> Evidence:
    """Item 4: the trial must have passed, and its process ranges must be confirmed."""
    trial = assessment.trial
    standard = assessment.standard
    process = assessment.records.site.process
    lacks = [*trial.reasons, *_open_findings(assessment, "trial", *listed_under(TRIAL_ITEM))]
    if not process.confirmed_by or not all(getattr(process, name) for name in standard.trial_ranges):
        lacks.append(
            Text("Confirm the ranges of: {names}.", "请确认工艺参数：{names}。").format(
                names=listing(RANGES[name] for name in standard.trial_ranges)
            )
        )
    if any(rule.kind == "tubes" for rule in standard.row_rules) and assessment.records["tubes"].empty:
        lacks.append(Text("Record the checks of the rigs' tubes.", "请登记桩管检查记录。"))
    text = Text("Trial piles at site {site}: {n}.", "工点 {site} 有试桩 {n} 根。")
    holds = [text.format(site=trial.site, n=len(trial.piles))] if trial.piles else []
    return holds, lacks


def _test_counts(sentence: Text, items: list[Item]) -> list[Text]:
    """The sentence, filled with how many of each item are tested and required; nothing if there are no items."""
    count = Text("{t} {n}/{of}", "{t} {n}/{of}")
    parts = [count.format(t=item.title, n=item.tested, of=item.required) for item in items]
    return [sentence.format(parts=listing(parts))] if parts else []


def _tests(*names: str) -> Callable[[Assessment, MonitoringAssessment], Evidence]:
    """Items 6 and 7: the sample of each of these acceptance items must be complete."""

    def evidence(assessment: Assessment, monitoring: MonitoringAssessment) -> Evidence:
        items = [item for item in assessment.items if item.item in names]
        tested = [item for item in items if item.all_results]
        short = [item for item in items if item.status == "incomplete" or item.tested < item.required]
        holds = _test_counts(Text("Tested: {parts}.", "已检：{parts}。"), tested)
        lacks = _test_counts(Text("The sample is not complete: {parts}.", "抽检尚未完成：{parts}。"), short)
        return holds, lacks

    return evidence


def _readings(assessment: Assessment, monitoring: MonitoringAssessment) -> Evidence:
    """Item 8: a settlement plate and a toe stake must have been read, and no hold may be open.

    One reading shows no movement, so a point counts from its second.
    """
    read = [series for series in monitoring.series if len(series.time) > 1]
    lacks = []
    if lacking := [name for name in ("settlement", "toe") if name not in {series.type for series in read}]:
        lacks.append(
            Text("Upload the readings of: {types}.", "请上传观测记录：{types}。").format(
                types=listing(map(type_label, lacking))
            )
        )
    if monitoring.open_hold:
        lacks.append(Text("A hold is open. It must be released.", "监测预警尚未解除。"))
    text = Text("Readings: {n}, of {points} points.", "{points} 个测点共 {n} 次观测。")
    holds = [text.format(points=len(read), n=sum(len(series.time) for series in read))] if read else []
    return [*holds, *(finding.message for finding in monitoring.narrowed_back)], lacks


def _problems(assessment: Assessment, monitoring: MonitoringAssessment) -> Evidence:
    """Item 9: every failure needs a remedy or a retest, and every problem must be closed.

    A general point within the 80% allowance needs no remedy, so only those of a failing item are asked for.
    """
    remedies = assessment.records.remedies
    unanswered = [f.subject for f in assessment.findings if f.status == "fail" and f.open]
    unanswered += [finding.subject for finding in monitoring.breaches if finding.open]
    for item in assessment.acceptance.items:
        if item.status == "fail":
            unanswered += [result.subject for result in item.results if not result.passed]
    unanswered += [subject for defect in assessment.records.defects if defect.open for subject, _ in defect.subjects]
    closed = {f.subject for f in assessment.findings if f.status == "fail" and not f.open}
    closed |= {remedy.subject for remedy in remedies}
    holds = [
        Text("Piles or spots with a recorded treatment: {n}.", "{n} 根桩（处）已有处理记录。").format(n=len(closed))
    ]
    text = Text(
        "Failures not yet closed by a remedy or retest: {count} ({names}).",
        "{count} 根桩（处）的问题尚未处理或复检（{names}）。",
    )
    names = dict.fromkeys(unanswered)
    lacks = [text.format(count=len(names), names=subjects_text(names, 3))] if names else []
    return holds if closed else [], lacks


def _lot_sheets(lots: Sequence[LotHandover]) -> Evidence:
    """Item 6: each lot that was put up for inspection must be accepted. A site may keep all that on paper instead."""
    sheets = Text("Intermediate handover sheets: lots {ids}.", "中间交工证书：检验批 {ids}。")
    open_lots = Text("Requested, but not handed over: lots {ids}.", "检验批 {ids} 已报验，但尚未交工或须重新验收。")
    accepted = [each.lot for each in lots if each.state == "accepted"]
    waiting = [each.lot for each in lots if each.steps and each.state != "accepted"]
    return (
        [sheets.format(ids=listing(accepted, 8))] if accepted else [],
        [open_lots.format(ids=listing(waiting, 8))] if waiting else [],
    )


def _shortfalls(monitoring: MonitoringAssessment, since_signing: Collection[Finding]) -> Evidence:
    """Item 9 also needs an answer wherever the monitoring fell short, up to the moment when all the parties signed."""
    earlier = dict.fromkeys(finding.title for finding in monitoring.shortfalls if finding not in since_signing)
    later = dict.fromkeys(finding.title for finding in since_signing)
    lack = Text("The monitoring has findings still to answer: {titles}.", "监测方面尚有问题未处理：{titles}。")
    note = Text(
        "Since the parties signed, the monitoring has findings to answer: {titles}. They do not undo the sign-offs.",
        "各方签认之后，监测方面有问题待处理：{titles}。已作的签认不受影响。",
    )
    notes = [note.format(titles=listing(later))] if later else []
    return notes, [lack.format(titles=listing(earlier))] if earlier else []


def _listed_kinds(assessment: Assessment, item: int) -> Evidence:
    """How many rows the kinds that are listed under an item have, and which of their subjects have open findings."""
    kinds = listed_under(item)
    text = Text("{kind}: {n}.", "{kind} {n} 条。")
    counts = {KINDS[kind].label: len(assessment.records[kind]) for kind in kinds}
    return [text.format(kind=label, n=count) for label, count in counts.items() if count], _open_findings(
        assessment, *kinds
    )


# fmt: off
ENTRIES: dict[int, Entry] = {
    1: Entry(Text("Drawings, their review and design changes", "施工图、图纸会审与设计变更"),
             Text("Attach the drawings, the review minutes and any change notices.", "请上传施工图、会审记录及变更通知单。")),
    2: Entry(Text("Method statement and briefings", "施工方案与技术交底"),
             Text("Attach the method statement and the briefing records.", "请上传施工组织设计（专项方案）及交底记录。")),
    3: Entry(Text("Material certificates and tests", "原材料合格证与检验报告"),
             Text("Attach the certificates, test reports and site retests of the geogrid and the stone.",
                  "请上传筋材、碎石的合格证、检验报告和进场复验报告。"), records=_materials, sorts=tuple(SORTS)),
    4: Entry(Text("Trial piles and confirmed process", "成桩试验与工艺参数确认"),
             Text("Attach the trial report and the confirmed process parameters.", "请上传成桩试验报告及工艺参数确认记录。"),
             records=_trial),
    5: Entry(Text("Construction records", "施工记录"), records=_logs),
    6: Entry(Text("Pile inspection report", "成桩质量检验报告"), Text("Attach the inspection report.", "请上传检验报告。"),
             records=_tests(*(name for name in ITEMS if name not in (*LOAD_TEST_ITEMS, "cushion")))),
    7: Entry(Text("Load test reports", "静载荷试验报告"), Text("Attach the load test reports.", "请上传静载荷试验报告。"),
             records=_tests(*LOAD_TEST_ITEMS)),
    8: Entry(Text("Monitoring data and analysis", "监测数据与分析报告"),
             Text("Attach the monitoring report.", "请上传监测分析报告。"), records=_readings),
    9: Entry(Text("Quality problems and their treatment", "质量问题及处理记录"), records=_problems, optional=True),
    10: Entry(Text("Other documents", "其他资料"), optional=True),
}
# fmt: on


def _document(
    number: int,
    entry: Entry,
    assessment: Assessment,
    monitoring: MonitoringAssessment,
    files: tuple[Attachment, ...],
    more: Evidence,
) -> Document:
    """How far a site has one item, from its records, `more` evidence, and the `files` attached under it.

    A signed paper bears out the records of its import. It is not the report or the certificate that an item asks for.
    """
    holds, lacks = entry.records(assessment, monitoring) if entry.records else ([], [])
    holds, lacks = holds + more[0], lacks + more[1]
    if number not in (MATERIALS_ITEM, TRIAL_ITEM):
        listed, unanswered = _listed_kinds(assessment, number)
        holds = holds + listed
        lacks = lacks + unanswered
    if entry.wanted and all(file.of_import for file in files):
        lacks.append(entry.wanted)
    elif absent := [SORTS[sort] for sort in entry.sorts if sort not in {file.sort for file in files}]:
        lacks.append(
            Text("No attachment is marked as: {sorts}.", "附件中还没有标为{sorts}的文件。").format(
                sorts=listing(absent)
            )
        )
    checkers = dict.fromkeys(file.checked_by for file in files if file.checked_by)
    if checkers:
        holds.append(Text("Checked by {names}.", "核查人：{names}。").format(names=listing(checkers)))
    status: DocumentStatus
    if holds or files:
        status = "partial" if lacks else "complete"
    else:
        status = "not_needed" if entry.optional and not lacks else "missing"
    return Document(number, entry.title, status=status, attachments=files, holds=tuple(holds), lacks=tuple(lacks))


def handover_list(
    assessment: Assessment,
    monitoring: MonitoringAssessment,
    lots: Sequence[LotHandover] = (),
    *,
    since_signing: Collection[Finding] = (),
) -> Handover:
    """One site's ten items, its verdict, and the clauses that are still to be confirmed.

    `lots` says where each lot stands. `since_signing` are the monitoring's shortfalls that came after all had signed.
    """
    more = {LOTS_ITEM: _lot_sheets(lots), _PROBLEMS_ITEM: _shortfalls(monitoring, since_signing)}
    attachments = assessment.records.attachments
    documents = (
        _document(
            number,
            entry,
            assessment=assessment,
            monitoring=monitoring,
            files=tuple(file for file in attachments if file.item == number),
            more=more.get(number, ([], [])),
        )
        for number, entry in ENTRIES.items()
    )
    return Handover(
        assessment.records.site.id,
        assessment.acceptance.verdict,
        documents=tuple(documents),
        unconfirmed=tuple(each.clause for each in assessment.clauses if not each.confirmation),
        since_signing=tuple(more[_PROBLEMS_ITEM][0]),
    )
