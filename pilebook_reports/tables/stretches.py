"""A narrowed hold, and the answers for the stretches beside it, in words."""

from collections.abc import Iterable

from data.export.excel import TextTable
from monitoring.assessment import MonitoringAssessment
from monitoring.narrowing import cleared_by_narrowing
from pilebook_reports.tables.results import table_of
from qc.engine.pile_spans import lot_span
from qc.engine.scope import Scope
from schemas.results.monitoring import StretchAnswer
from schemas.results.progress import Extent
from schemas.results.reaches import extent_text
from schemas.wording.text import Lang, Text, listing


def stop_on(extent: Extent) -> Text:
    """The order to stop work on a stretch."""
    return Text("Stop work on {extent}, which is on hold.", "{extent} 暂停施工。").format(extent=extent_text(extent))


def _place(answer: StretchAnswer) -> Text:
    if answer.lot:
        return Text("Lot {lot}", "检验批 {lot}").format(lot=answer.lot)
    return Text("{extent}, outside the hold", "{extent}（暂停范围以外）").format(extent=extent_text(answer.extent))


def _verdict(answer: StretchAnswer) -> Text:
    if answer.may_fill:
        return Text("Monitoring allows the next layer here.", "监测方面允许本段填筑下一层。")
    if answer.hold:
        return Text("Stop work: the hold reaches it.", "位于暂停范围内，须暂停施工。")
    return Text("No hold reaches it, but do not place the next layer.", "不在暂停范围内，但暂不能填筑下一层。")


def stretch_line(answer: StretchAnswer) -> Text:
    """Whether the next layer may go on a stretch, and why not."""
    lead = Text("{place}: {verdict}", "{place}：{verdict}").format(place=_place(answer), verdict=_verdict(answer))
    return sum(answer.reasons, lead)


def answers_table(answers: Iterable[StretchAnswer], lang: Lang) -> TextTable:
    """Each stretch's answer, the points that it rests on, and what stands against it."""
    headings = Text("Stretch", "路段"), Text("Answer", "结论"), Text("Points that serve it", "所依据的测点")
    rows = [
        [
            _place(each)(lang),
            "\n".join(text(lang) for text in (_verdict(each), *each.reasons)),
            listing(each.points, 12)(lang),
        ]
        for each in answers
    ]
    return table_of(Text("By stretch", "分段结论"), headings, rows, lang=lang)


def narrowing_notes(monitoring: MonitoringAssessment, scope: Scope) -> list[Text]:
    """What those who sign for a lot must know: that a hold is open beside it, and which of its work a narrowing cleared."""
    steps = [step for step in monitoring.steps if any(map(scope.concerned_by_pile, step.cleared))]
    notes = [finding.message for finding in cleared_by_narrowing(scope.site.id, steps)]
    if (hold := monitoring.open_hold) and not hold.reach.touches(lot_span(scope)):
        text = Text(
            "A hold is open on this site. It is narrowed to {extent}, clear of this lot.",
            "本工点尚有未解除的预警，暂停范围已缩小为 {extent}，不涉及本检验批。",
        )
        notes.append(text.format(extent=extent_text(hold.extent)))
    return notes
