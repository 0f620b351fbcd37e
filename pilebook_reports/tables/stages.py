"""The question that a site's stage puts, its answer, and the sections' stages, in words."""

from dataclasses import dataclass
from typing import Any, Literal

from data.export.excel import TextTable
from monitoring.fill import SURVEY_NOISE_M
from monitoring.times import format_time
from pilebook_reports.tables.results import table_of
from pilebook_reports.tables.stretches import stop_on
from pilebook_reports.tables.unloading import CONDITIONS, clearance_answer, clearance_remarks
from schemas.results.conditions import Condition
from schemas.results.monitoring import Monitoring
from schemas.results.stages import STAGE_WORDS
from schemas.results.unloading import Clearance
from schemas.wording.text import Lang, Text, listing

_NOTHING = Text("", "")


@dataclass(frozen=True, slots=True)
class Lead:
    """What is said first about a site's monitoring.

    - `tone`: `go` if the work in question may go ahead, `wait` if all is well and it is only too soon, not yet agreed
      or over, `act` if something must be put right, and `stop` on a hold.
    - `question`: the work in question, and None if there is no more.
    """

    answer: Text
    reasons: tuple[Text, ...]
    tone: Literal["go", "wait", "act", "stop"]
    question: Literal["fill", "unload", "pave"] | None


def _of_filling(status: Monitoring) -> Lead:
    if status.may_fill:
        return Lead(Text("The next layer may go on.", "可以填筑下一层。"), (), "go", "fill")
    return Lead(Text("Do not place the next layer.", "暂不能填筑下一层。"), status.reasons, "act", "fill")


def _clearance(status: Monitoring) -> Clearance | None:
    """The answer on unloading while a surcharge may still be on, then that on paving. In other stages there is none."""
    if status.closed or status.stage not in ("preloading", "unloaded"):
        return None
    surcharges = (each.surcharge_m for each in status.sections if each.stage == "preloading")
    is_loaded = any(height is None or height > SURVEY_NOISE_M for height in surcharges)
    return status.unloading if is_loaded else status.paving


def _in_brief(clearance: Clearance) -> tuple[Text, ...]:
    """Why the work may not be done. Where many plates fail one condition, the first stands for them all."""
    more = Text("Other plates also fail: {title}.", "另有沉降板不满足“{title}”。")
    reasons: list[Text] = []
    for condition in (each for each in clearance.conditions if not each.met):
        if condition.id in ("two_months", "to_come") and len(condition.evidence) > 3:
            reasons.append(condition.evidence[0] + more.format(title=condition.title))
        else:
            reasons += condition.evidence
    return tuple(dict.fromkeys(reasons))


def _once_filled(status: Monitoring) -> Lead:
    stage = Text("{stage}.", "{stage}。").format(stage=STAGE_WORDS[status.stage])
    clearance = _clearance(status)
    work = clearance.work if clearance else None
    if status.concerns:
        answer = clearance_answer(clearance) if clearance and not clearance.allowed else _NOTHING
        attention = Text("Monitoring needs attention.", "监测有事项待处理。")
        return Lead(stage + answer + attention, status.concerns, "act", work)
    if clearance is None:
        return Lead(stage + Text("Go on reading as planned.", "请按计划继续观测。"), (), "wait", None)
    answer = stage + clearance_answer(clearance)
    if not clearance.allowed:
        return Lead(answer, _in_brief(clearance), "wait", work)
    if not clearance.decided:
        return Lead(answer + Text("It is not yet agreed.", "尚未获同意。"), (), "wait", work)
    return Lead(answer, (), "go", work)


def lead(status: Monitoring) -> Lead:
    """The answer to the question of the site's stage."""
    if status.closing and status.closed:
        text = Text("Monitoring was closed on {day}.", "监测已于 {day} 结束。").format(day=status.closing.at.date())
        return Lead(text, status.concerns, "wait" if status.calm else "act", None)
    found = _of_filling(status) if status.stage in ("piling", "filling") else _once_filled(status)
    if status.held_extent:
        return Lead(stop_on(status.held_extent), status.concerns, "stop", found.question)
    if status.hold:
        return Lead(Text("Stop work: the site is on hold.", "暂停施工。"), status.concerns, "stop", found.question)
    return found


def remarks(status: Monitoring) -> list[Text]:
    """What goes with the lead: the decisions, open findings, a closing, the sections that take no more fill, and topping up."""
    clearance = _clearance(status)
    found = clearance_remarks(clearance) if clearance else []
    if status.stage not in ("piling", "filling") and (count := sum(finding.open for finding in status.findings)):
        found.append(Text("Open findings in monitoring: {n}.", "监测方面有 {n} 个问题待处理。").format(n=count))
    if closing := status.closing:
        text = Text("Closed by {actor}: {reason}", "{actor} 登记的理由：{reason}")
        if closing.reopened_by:
            text = (
                Text("Monitoring was closed on {day}, and is open again.", "监测曾于 {day} 结束，现已恢复。")
                + closing.reopened_by
            )
        found.append(text.format(day=closing.at.date(), actor=closing.actor, reason=closing.reason))
    if status.may_fill:
        done = [each.name for each in status.sections if each.stage in ("unloaded", "paved")]
        if done:
            text = Text("No more fill goes on {names}.", "{names} 已卸载或铺筑路面，不再填筑。")
            found.append(text.format(names=listing(done, 8)))
        is_ending = any(each.unloading_from for each in status.sections) or (clearance and clearance.allowed)
        if status.stage == "preloading" and not is_ending:
            found.append(Text("Height that is lost to settlement may be topped up.", "因沉降损失的高度可以补方。"))
    elif status.stage == "preloading" and not (status.closed or status.concerns):
        found.append(sum(status.reasons[:1], Text("Do not top up the fill.", "暂不能补方。")))
    return found


def condition_lists(status: Monitoring) -> dict[Text, tuple[Condition, ...]]:
    """The conditions of the stage's question under their title, and those of the monitoring itself where they matter."""
    if status.closed:
        return {}
    if status.stage in ("piling", "filling"):
        return {Text("Conditions for the next layer", "填筑下一层的条件"): status.conditions}
    clearance = _clearance(status)
    lists = {CONDITIONS[clearance.work]: clearance.conditions} if clearance else {}
    if status.concerns or not clearance:
        own = tuple(condition for condition in status.conditions if condition.id != "stage")
        lists[Text("The state of the monitoring", "监测情况")] = own
    return lists


def sections_table(status: Monitoring, lang: Lang) -> TextTable:
    """Each section's stage, since when it has been in it, and its height."""
    headings = (
        Text("Section", "断面"),
        Text("Stage", "阶段"),
        Text("Since", "起始时间"),
        Text("Fill height (m)", "填筑高度（m）"),
        Text("Surcharge in place (m)", "现有超载（m）"),
        Text("Note", "说明"),
    )
    rows: list[list[Any]] = [
        [
            section.name(lang),
            STAGE_WORDS[section.stage](lang),
            format_time(section.since) if section.since else "",
            section.height_m,
            section.surcharge_m or None,
            sum(section.notes, _NOTHING)(lang),
        ]
        for section in status.sections
    ]
    return table_of(Text("Stages of the sections", "各断面所处阶段"), headings, rows, lang=lang)
