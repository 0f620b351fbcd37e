"""The question that a site's stage puts, its answer, and the sections' stages, in words."""

from dataclasses import dataclass
from typing import Any, Literal

from data.export.excel import TextTable
from monitoring.times import format_time
from pilebook_reports.tables.results import table_of
from pilebook_reports.tables.stretches import stop_on
from schemas.results.monitoring import Monitoring
from schemas.results.stages import STAGE_WORDS
from schemas.wording.text import Lang, Text, listing

_NOTHING = Text("", "")


@dataclass(frozen=True, slots=True)
class Lead:
    """What is said first about a site's monitoring.

    - `tone`: `go` if the work in question may go ahead, `wait` if all is well and it is only too soon or over, `act` if
      something must be put right, and `stop` on a hold.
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


def _once_filled(status: Monitoring) -> Lead:
    stage = Text("{stage}.", "{stage}。").format(stage=STAGE_WORDS[status.stage])
    if status.concerns:
        return Lead(stage + Text("Monitoring needs attention.", "监测有事项待处理。"), status.concerns, "act", None)
    return Lead(stage + Text("Go on reading as planned.", "请按计划继续观测。"), (), "wait", None)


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
    """What goes with the lead: a closing, the sections that take no more fill, and whether height may be topped up."""
    found = []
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
        if status.stage == "preloading" and not any(each.unloading_from for each in status.sections):
            found.append(Text("Height that is lost to settlement may be topped up.", "因沉降损失的高度可以补方。"))
    return found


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
