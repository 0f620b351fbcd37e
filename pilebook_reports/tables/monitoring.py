"""Monitoring results as tables of words."""

from collections.abc import Iterable
from typing import Any

from data.export.excel import TextTable
from monitoring.rules import type_label
from monitoring.times import format_time
from pilebook_reports.tables.results import table_of
from pilebook_reports.tables.stages import lead
from schemas.results.acceptance import Acceptance
from schemas.results.findings import quantity
from schemas.results.forecasts import Forecast
from schemas.results.monitoring import Condition, Hold, Monitoring, PointStatus
from schemas.wording.text import Lang, Text, listing
from schemas.wording.words import WORDS

METHODS = {
    "hyperbolic": Text("Hyperbolic", "双曲线法"),
    "asaoka": Text("Asaoka", "浅冈法"),
    "three_point": Text("Three-point", "三点法"),
}


def answer(status: Monitoring) -> Text:
    """The answer to the question of the site's stage, in a sentence."""
    return lead(status).answer


def before_filling(status: Monitoring, acceptance: Acceptance) -> Text:
    """A warning to add when monitoring allows the next layer but the piles are not accepted; otherwise empty."""
    if not status.may_fill or lead(status).question != "fill" or acceptance.piles_verdict == "accepted":
        return Text("", "")
    if acceptance.lot:
        text = Text(
            "This is monitoring's answer alone: the piles of lot {lots} are not accepted yet.",
            "这只是监测方面的结论：检验批 {lots} 的桩体检验尚未合格。",
        )
        return text.format(lots=acceptance.lot)
    if accepted := [lot.lot for lot in acceptance.lots if lot.piles_verdict == "accepted"]:
        text = Text(
            "This is monitoring's answer alone: the piles are accepted only in lot {lots}.",
            "这只是监测方面的结论：仅检验批 {lots} 的桩体检验已合格。",
        )
        return text.format(lots=listing(accepted, 8))
    return Text(
        "This is monitoring's answer alone: the piles are not accepted yet.", "这只是监测方面的结论：桩体检验尚未合格。"
    )


def conditions_table(conditions: Iterable[Condition], lang: Lang, title: Text | None = None) -> TextTable:
    """Each condition for the next layer, or for what `title` says, whether it is met, and the evidence."""
    headings = Text("Condition", "条件"), Text("Clause", "条文"), Text("Result", "结论"), Text("Evidence", "依据")
    rows: list[list[Any]] = [
        [c.title(lang), c.clause, WORDS["met" if c.met else "not_met"](lang), "\n".join(e(lang) for e in c.evidence)]
        for c in conditions
    ]
    return table_of(title or Text("Conditions for the next layer", "填筑下一层的条件"), headings, rows, lang=lang)


def point_flags(point: PointStatus) -> list[str]:
    """The words that a point is shown under. An overdue one is not called normal, since nobody knows that it is."""
    if point.retired:
        return ["retired"]
    if point.closed:
        return ["monitoring_closed"]
    flags: list[str] = ["no_rate" if point.level == "unrated" and point.rate_limit is not None else point.level]
    if point.rebound:
        flags.append("rebound")
    if point.overdue:
        flags.append("overdue")
    elif point.unread and point.time:
        flags.append("unread")
    return flags[1:] if point.overdue and point.level == "normal" else flags


def points_table(points: Iterable[PointStatus], lang: Lang) -> TextTable:
    """Each monitoring point's status, latest rate and total, limits, and how often it must be read."""
    headings = (
        Text("Point", "测点"),
        Text("Type", "类型"),
        Text("Status", "状态"),
        Text("Rate", "速率"),
        Text("Limit", "控制值"),
        Text("Total", "累计"),
        Text("Last read", "最近观测"),
        Text("Read every (days)", "观测间隔（天）"),
    )
    rows: list[list[Any]] = []
    for point in points:
        rate_unit = f"{point.unit}/d"
        limits = quantity(point.rate_limit, rate_unit), quantity(point.total_limit, point.unit)
        rows.append(
            [
                point.point,
                type_label(point.type)(lang) if point.type else "",
                listing(WORDS[flag] for flag in point_flags(point))(lang),
                quantity(point.rate, rate_unit, point.rate_limit, places=1),
                listing(filter(None, limits))(lang),
                quantity(point.total, point.unit, point.total_limit, places=1),
                format_time(point.time) if point.time else "",
                point.interval_d,
            ]
        )
    return table_of(Text("Points", "测点状态"), headings, rows, lang=lang)


def events_table(holds: Iterable[Hold], lang: Lang) -> TextTable:
    """Each warning or alarm of these holds. The steps of a hold stand beside its first event."""
    headings = (
        Text("Point", "测点"),
        Text("Level", "级别"),
        Text("From", "开始"),
        Text("Peak rate", "最大速率"),
        Text("Hold", "暂停状态"),
        Text("What was done", "处理经过"),
    )
    withdrawn = Text("The reading was later corrected, voided or undone.", "该读数其后已被更正、作废或撤销。")
    as_cause = Text("The reason for the release stands as the cause.", "以解除理由作为原因分析。")
    rows: list[list[Any]] = []
    for hold in holds:
        step_lines = []
        for step in hold.steps:
            line = f"{step.at:%Y-%m-%d} {step.actor} · {WORDS[step.step](lang)}"
            if step.stretch:
                line = f"{step.at:%Y-%m-%d %H:%M} {step.actor} · {WORDS[step.step](lang)} {'–'.join(step.stretch)}"
            step_lines.append(f"{line} · {step.text}" if step.text else line)
        step_lines += [reach.widening(lang) for reach in hold.reaches if reach.widening]
        if hold.release and all(step.step != "explained" for step in hold.steps):
            step_lines.append(as_cause(lang))
        for number, event in enumerate(hold.events):
            notes = [withdrawn(lang)] if event.withdrawn else []
            if number == 0:
                notes += step_lines
            rate = quantity(event.rate, f"{event.unit}/d", places=2)
            rows.append(
                [
                    event.point,
                    WORDS[event.level](lang),
                    format_time(event.start),
                    rate,
                    WORDS[hold.stage_of(event)](lang),
                    "\n".join(notes),
                ]
            )
    return table_of(Text("Warnings and alarms", "预警记录"), headings, rows, lang=lang)


def _mm(value: float | None) -> int | None:
    return None if value is None else round(value)


def forecasts_table(forecasts: Iterable[Forecast], lang: Lang) -> TextTable:
    """Each plate's recommended forecast, what follows from it, and the final settlement by each method."""
    final = Text("Final, {method} (mm)", "最终沉降：{method}（mm）")
    headings = (
        Text("Plate", "沉降板"),
        Text("Settled (mm)", "已沉降（mm）"),
        Text("Final (mm)", "推荐最终沉降（mm）"),
        Text("Consolidation", "固结度"),
        Text("To come (mm)", "剩余沉降（mm）"),
        Text("Allowed (mm)", "容许值（mm）"),
        Text("Paving from", "预计可铺筑"),
        Text("Forecast and interval (mm)", "预测值及区间（mm）"),
        *(final.format(method=name) for name in METHODS.values()),
        Text("Note", "说明"),
        Text("To come, interval (mm)", "剩余沉降区间（mm）"),
        Text("Final, interval (mm)", "最终沉降区间（mm）"),
    )
    rows: list[list[Any]] = []
    for forecast in forecasts:
        final_mm = interval = to_come_range = final_range = None
        if best := forecast.recommended:
            final_mm = _mm(best.final_mm)
            interval = f"{forecast.at:%Y-%m-%d}: {_mm(best.at_mm)} ({_mm(best.low_mm)}–{_mm(best.high_mm)})"
            to_come_range = f"{_mm(forecast.remaining_low_mm)}–{_mm(forecast.remaining_high_mm)}"
            final_range = f"{_mm(best.final_low_mm)}–{_mm(best.final_high_mm)}"
        rows.append(
            [
                forecast.point,
                _mm(forecast.settled_mm),
                final_mm,
                forecast.consolidation and f"{forecast.consolidation:.0%}",
                _mm(forecast.remaining_mm),
                _mm(forecast.allowance_mm),
                forecast.paving_from,
                interval,
                *(_mm(forecast.methods[name].final_mm) for name in METHODS),
                "\n".join(note(lang) for note in forecast.notes),
                to_come_range,
                final_range,
            ]
        )
    return table_of(Text("Forecasts", "沉降预测"), headings, rows, lang=lang)
