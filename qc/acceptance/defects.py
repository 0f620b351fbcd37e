"""What the problem register needs to know of the records: what still fails, and whether a step may be taken."""

import datetime as dt
from itertools import islice

from qc.assessment import Assessment
from qc.rules.construction import BAD_SLEEVE
from schemas.results.findings import Finding
from schemas.results.quality import STEPS, Defect, DefectStep
from schemas.wording.text import Text, listing


def unanswered(assessment: Assessment) -> list[Finding]:
    """Every open failure, of a rule or of a test, and every open doubt about a pile.

    A bad sleeve is among the findings until its remedy, and among the tests after.
    """
    findings = (*assessment.test_findings(), *assessment.findings)
    open_findings = [f for f in findings if f.shown_as == "fail" or (f.shown_as == "doubt" and f.of == "pile")]
    return list({(finding.subject, finding.rule): finding for finding in open_findings}.values())


def unnoticed(assessment: Assessment) -> list[Finding]:
    """The open failures that no open problem covers."""
    covered = {pair for defect in assessment.records.defects if defect.open for pair in defect.subjects}
    return [finding for finding in unanswered(assessment) if (finding.subject, finding.rule) not in covered]


def still_failing(assessment: Assessment, defect: Defect) -> list[str]:
    """A problem's subjects, and their replacements, that no remedy has closed or whose failed test no sound retest has replaced."""
    failing = {(finding.subject, finding.rule) for finding in unanswered(assessment)}
    failing |= {
        (result.subject, BAD_SLEEVE.id)
        for item, result in assessment.failed_tests
        if item == "sleeve" and result.standing == "counted" and not result.conceded
    }
    names = (name for name, rule in _subjects_and_replacements(assessment, defect) if (name, rule) in failing)
    return list(dict.fromkeys(names))


def _subjects_and_replacements(assessment: Assessment, defect: Defect) -> list[tuple[str, str]]:
    """Each subject of a problem, and each pile that replaces it, with the rule that the subject broke."""
    replacements = assessment.piles.replacements
    return [(name, rule) for subject, rule in defect.subjects for name in (subject, *replacements.get(subject, ()))]


def _test_days(assessment: Assessment, defect: Defect) -> list[dt.date]:
    """The days of the counted tests of a problem's subjects and their replacements."""
    return [
        result.date
        for name, rule in _subjects_and_replacements(assessment, defect)
        for result in assessment.results(rule)
        if result.standing == "counted" and result.subject == name
    ]


def objection(assessment: Assessment, defect: Defect, step: DefectStep) -> Text | None:
    """Why this step cannot be taken now; None if it can. A plan can be made again until the problem is closed."""
    latest, expected = defect.latest(), defect.next_step
    if step.step == "photo":
        return None
    if expected is None:
        return Text("It is closed. Undo its closure, or give a new notice.", "该问题已关闭。请撤销关闭，或另发通知。")
    if step.step != expected and not (step.step == "plan" and defect.latest("cause")):
        return Text("Its next step is: {step}.", "下一步应为：{step}。").format(step=STEPS[expected])
    if latest and step.date < latest.date:
        return Text(
            "Its last step is dated {date}. Give that day or a later one.",
            "上一步的日期为 {date}。请填写该日或之后的日期。",
        ).format(date=latest.date)
    key_items = [
        item.title for _, rule in defect.subjects if (item := assessment.standard.items.get(rule)) and item.key
    ]
    if step.measure == "concession" and key_items:
        return Text(
            "{title} is a key item and cannot be conceded. Treat or replace the pile.",
            "{title}为主控项目，不能让步接收。请加强处理或补桩。",
        ).format(title=key_items[0])
    if step.step == "treat" and defect.measure == "replacement" and (names := assessment.piles.unreplaced(defect)):
        text = Text(
            "{names}: no replacement is built since the notice. Add one to the schedule with “Replaces” filled in, and upload its log.",
            "{names} 在通知之后尚无已施工的补桩。请在桩位表中增加补桩并填写“被替代桩”，再上传其施工记录。",
        )
        return text.format(names=listing(names, 5))
    if step.step in ("reinspect", "close") and (names := still_failing(assessment, defect)):
        text = Text(
            "{names} still fails. Upload a retest made after the treatment and its waiting time, or make a new plan.",
            "{names} 仍不合格。请上传处理后（且间隔期已满）的复检结果，或重新制定处理方案。",
        )
        due = (each.message for item in assessment.items for each in item.retests if each.answers.subject in names)
        return sum(islice(due, 5), text.format(names=listing(names, 5)))
    if step.step == "reinspect" and (day := max(_test_days(assessment, defect), default=step.date)) > step.date:
        return Text(
            "The retest is dated {date}. Give that day or a later one.", "复检日期为 {date}。请填写该日或之后的日期。"
        ).format(date=day)
    return None
