"""Checks a remedy against the site it is for, and says what it will and will not close."""

from collections.abc import Iterable
from dataclasses import replace

from data.db.repository import Repository
from pilebook.rules import REMEDIABLE, is_of_monitoring
from pilebook.services.assessments import assess_uncached, load_monitoring
from qc.acceptance.items import ITEMS
from qc.assessment import Assessment
from qc.engine.remedies import is_work_on_a_pile
from qc.engine.rows import RowRule
from qc.rules.construction import BAD_SLEEVE, COMPLETE
from qc.standards.registry import OTHER, RULES
from schemas.chainage import tidy_chainage
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.records.construction_kinds import CUSHION
from schemas.records.kinds import KINDS
from schemas.records.ledger import Remedy
from schemas.results.breaches import Breach
from schemas.results.findings import Finding
from schemas.results.quality import Defect
from schemas.settings.project import Site
from schemas.wording.text import Text, listing

_RESTARTS = Text(
    "This counts as work on the pile, and restarts its waiting time. If none was done, undo it and record a concession.",
    "该记录视为对桩体作了处理，检测间隔期重新起算。若未动桩体，请撤销后改记为让步接收。",
)
_COLUMNS = {"pile": ("pile",), "batch": ("batch", "sleeve_batch", "stone_batch"), "rig": ("rig",)}


def check_rule(rule: str, concession: bool) -> None:
    if rule not in REMEDIABLE:
        text = Text("A remedy cannot name “{rule}”. Use one of: {known}.", "处理记录不能针对“{rule}”。可选：{known}。")
        raise Refusal(text.format(rule=rule, known=listing(REMEDIABLE)))
    if concession and rule in ITEMS and ITEMS[rule].key:
        text = Text(
            "{title} is a key item (5.4.4) and cannot be conceded. Treat the pile and test it again.",
            "{title}为主控项目（5.4.4），不能让步接收。请处理后复检。",
        )
        raise Refusal(text.format(title=ITEMS[rule].title))


def _monitoring_findings(repository: Repository, site: Site, rule: str) -> list[Finding]:
    status = load_monitoring(repository, site).status(repository.clock().now())
    return [finding for finding in status.findings if finding.rule == rule]


def known_subjects(repository: Repository, site: Site, rule: str) -> list[str]:
    """What a remedy for this rule may name. For a rule of monitoring, that is only what breaks it."""
    if is_of_monitoring(rule):
        return [finding.subject for finding in _monitoring_findings(repository, site, rule)]
    declared = RULES.get(rule)
    subject = declared.of if declared else "pile"
    if subject == "spot" or rule == "cushion":
        return list(repository.ledger(CUSHION, site.id).current["chainage"])
    if subject == "site":
        return [site.id]
    if subject == "record" and isinstance(declared, RowRule):
        kind = KINDS[declared.kind]
        return list(repository.ledger(kind, site.id).current[kind.subject])
    return [name for column in _COLUMNS[subject] for name in repository.names(site.id, column) if name]


def _spot(name: str) -> str:
    try:
        return tidy_chainage(name)
    except ValueError:
        return name


def resolve_subjects(names: Iterable[str], known: Iterable[str], site: str) -> list[str]:
    """The stored spelling of each subject. A misspelt one is refused, since its remedy would close nothing."""
    spelling = {name_key(name): name for name in reversed(list(known))}
    keys = {name: name_key(name if name_key(name) in spelling else _spot(name)) for name in names}
    if not keys:
        raise Refusal(Text("Name at least one pile, spot, batch or rig.", "请至少选择一个桩位、测点、批次或桩机。"))
    if unknown := [name for name, key in keys.items() if key not in spelling]:
        text = Text(
            "Site {site} has no record of {names}. Check the spelling.", "工点 {site} 没有 {names} 的记录。请核对编号。"
        )
        raise Refusal(text.format(site=site, names=listing(unknown, 8)))
    return list(dict.fromkeys(spelling[key] for key in keys.values()))


def covering(repository: Repository, site: Site, remedies: list[Remedy]) -> list[Remedy]:
    """The remedies, each with what its subject now has against its rule."""
    found: dict[str, dict[str, list[Breach]]] = {}
    assessment = assess_uncached(repository, site)
    for rule in {remedy.rule for remedy in remedies}:
        if is_of_monitoring(rule):
            found[rule] = {}
            for finding in _monitoring_findings(repository, site, rule):
                found[rule].setdefault(name_key(finding.subject), []).extend(finding.breaches)
        else:
            found[rule] = assessment.breaches(rule)
    return [replace(each, covers=tuple(found[each.rule].get(name_key(each.subject), ()))) for each in remedies]


def advice(assessment: Assessment, remedies: list[Remedy]) -> list[Text]:
    """What is still to do once these remedies are stored."""
    rule, subjects = remedies[0].rule, [remedy.subject for remedy in remedies]
    rules = {rule, BAD_SLEEVE.id, "sleeve"} if rule in (BAD_SLEEVE.id, "sleeve") else {rule}
    findings = [f for f in assessment.findings if f.rule in rules and f.subject in subjects]
    tests = [r for item, r in assessment.failed_tests if item in rules and r.subject in subjects]
    late = {f.subject for f in findings if f.open} | {r.subject for r in tests if r.date > remedies[0].date}
    waiting = {r.subject for r in tests if r.standing == "counted" and not r.conceded} - late
    idle = set(subjects if rule != OTHER.id else ()) - {f.subject for f in findings} - {r.subject for r in tests}
    texts = (
        (
            idle,
            Text(
                "{names}: nothing fails this check, so the remedy closes nothing.",
                "{names}：该项并无不合格，此记录不消除任何问题。",
            ),
        ),
        (
            late,
            Text(
                "{names}: the remedy is dated before the fault, so it does not close it.",
                "{names}：处理日期早于问题发生的日期，问题仍未消除。",
            ),
        ),
        (
            waiting,
            Text(
                "{names}: the failed test stands until a retest replaces it.",
                "{names}：须经复检，原不合格结果才会被取代。",
            ),
        ),
    )
    notes = [text.format(names=listing([s for s in subjects if s in names], 8)) for names, text in texts if names]
    retests = [each for item in assessment.items if item.item in rules for each in item.retests]
    notes += [each.message for each in retests if each.answers.subject in subjects][:8]
    if is_work_on_a_pile(remedies[0]) and rule == COMPLETE.id:
        notes.append(_RESTARTS)
    return notes


def numbered(defects: Iterable[Defect], site: str, numbers: int | Iterable[int]) -> list[Defect]:
    known, wanted = (
        {defect.number: defect for defect in defects},
        dict.fromkeys([numbers] if isinstance(numbers, int) else numbers),
    )
    if not wanted or wanted.keys() - known.keys():
        text = Text(
            "Site {site} has no problem no. {numbers}. See the list of problems.",
            "工点 {site} 没有第 {numbers} 号质量问题。请查看问题台账。",
        )
        raise Refusal(text.format(site=site, numbers=listing(number for number in wanted if number not in known)))
    return [known[number] for number in wanted]
