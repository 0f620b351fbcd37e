"""Says what a remedy will and will not close."""

from qc.assessment import Assessment
from qc.decisions.remedies import is_work_on_a_pile
from qc.rules.construction import BAD_SLEEVE, COMPLETE
from qc.standards.registry import OTHER
from schemas.records.ledger import Remedy
from schemas.wording.text import Text, listing

_CLOSES_NOTHING = Text(
    "{names}: nothing fails this check, so the remedy closes nothing.",
    "{names}：该项并无不合格，此记录不消除任何问题。",
)
_DATED_TOO_EARLY = Text(
    "{names}: the remedy is dated before the fault, so it does not close it.",
    "{names}：处理日期早于问题发生的日期，问题仍未消除。",
)
_NEEDS_RETEST = Text(
    "{names}: the failed test stands until a retest replaces it.", "{names}：须经复检，原不合格结果才会被取代。"
)
_RESTARTS = Text(
    "This counts as work on the pile, and restarts its waiting time. If none was done, undo it and record a concession.",
    "该记录视为对桩体作了处理，检测间隔期重新起算。若未动桩体，请撤销后改记为让步接收。",
)


def remedy_advice(assessment: Assessment, remedies: list[Remedy]) -> list[Text]:
    """What is still to do once these remedies are stored."""
    rule = remedies[0].rule
    subjects = [remedy.subject for remedy in remedies]
    rules = {rule, BAD_SLEEVE.id, "sleeve"} if rule in (BAD_SLEEVE.id, "sleeve") else {rule}
    findings = [f for f in assessment.findings if f.rule in rules and f.subject in subjects]
    tests = [r for item, r in assessment.failed_tests if item in rules and r.subject in subjects]
    failed_later = {f.subject for f in findings if f.open} | {r.subject for r in tests if r.date > remedies[0].date}
    awaiting_retest = {r.subject for r in tests if r.standing == "counted" and not r.conceded} - failed_later
    not_failing = set(subjects if rule != OTHER.id else ()) - {f.subject for f in findings} - {r.subject for r in tests}
    texts = ((not_failing, _CLOSES_NOTHING), (failed_later, _DATED_TOO_EARLY), (awaiting_retest, _NEEDS_RETEST))
    notes = [text.format(names=listing([s for s in subjects if s in names], 8)) for names, text in texts if names]
    retests = [each for item in assessment.items if item.item in rules for each in item.retests]
    notes += [each.message for each in retests if each.answers.subject in subjects][:8]
    if is_work_on_a_pile(remedies[0]) and rule == COMPLETE.id:
        notes.append(_RESTARTS)
    return notes
