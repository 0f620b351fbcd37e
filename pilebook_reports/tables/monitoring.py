"""Monitoring results as tables of words."""

from collections.abc import Iterable
from typing import Any

from data.export.excel import TextTable
from monitoring.rules import type_label
from monitoring.times import written
from pilebook_reports.tables.results import table_of
from schemas.results.acceptance import Acceptance
from schemas.results.findings import quantity
from schemas.results.monitoring import Condition, Forecast, Hold, Monitoring, PointStatus
from schemas.wording.text import Lang, Text, listing
from schemas.wording.words import WORDS

METHODS = {
    "hyperbolic": Text("Hyperbolic", "双曲线法"),
    "asaoka": Text("Asaoka", "浅冈法"),
    "three_point": Text("Three-point", "三点法"),
}


def answer(status: Monitoring) -> Text:
    """Whether the next layer may go on, in a sentence."""
    if status.may_fill:
        return Text("The next layer may go on.", "可以填筑下一层。")
    return (
        Text("Stop work: the site is on hold.", "暂停施工。")
        if status.hold
        else Text("Do not place the next layer.", "暂不能填筑下一层。")
    )


def before_filling(status: Monitoring, acceptance: Acceptance) -> Text:
    """Monitoring's yes is about the ground. It does not stand in for the acceptance of the piles."""
    if not status.may_fill or acceptance.piles_verdict == "accepted":
        return Text("", "")
    return Text(
        "This is monitoring's answer alone: the piles are not accepted yet.", "这只是监测方面的结论：桩体检验尚未合格。"
    )


def conditions_table(conditions: Iterable[Condition], lang: Lang) -> TextTable:
    """Each condition for the next layer, whether it is met, and the evidence."""
    headings = Text("Condition", "条件"), Text("Clause", "条文"), Text("Result", "结论"), Text("Evidence", "依据")
    rows: list[list[Any]] = [
        [c.title(lang), c.clause, WORDS["met" if c.met else "not_met"](lang), "\n".join(e(lang) for e in c.evidence)]
        for c in conditions
    ]
    return table_of(Text("Conditions for the next layer", "填筑下一层的条件"), headings, rows, lang)


def point_flags(point: PointStatus) -> list[str]:
    """The words that a point is shown under."""
    if point.retired:
        return ["retired"]
    return [
        "no_rate" if point.level == "unrated" and point.rate_limit is not None else point.level,
        *["overdue"] * point.overdue,
        *["unread"] * bool(point.unread and point.time and not point.overdue),
    ]


def points_table(points: Iterable[PointStatus], lang: Lang) -> TextTable:
    headings = (
        Text("Point", "测点"), Text("Type", "类型"), Text("Status", "状态"), Text("Rate", "速率"), Text("Limit", "控制值"),
        Text("Total", "累计"), Text("Last read", "最近观测"), Text("Read every (days)", "观测间隔（天）"),
    )  # fmt: skip
    rows: list[list[Any]] = [
        [p.point, type_label(p.type)(lang) if p.type else "", listing(WORDS[flag] for flag in point_flags(p))(lang),
         quantity(p.rate, f"{p.unit}/d", p.rate_limit, 1),
         listing(filter(None, (quantity(p.rate_limit, f"{p.unit}/d"), quantity(p.total_limit, p.unit))))(lang),
         quantity(p.total, p.unit, p.total_limit, 1), written(p.time) if p.time else "", p.interval_d]
        for p in points
    ]  # fmt: skip
    return table_of(Text("Points", "测点状态"), headings, rows, lang)


def events_table(holds: Iterable[Hold], lang: Lang) -> TextTable:
    headings = (
        Text("Point", "测点"), Text("Level", "级别"), Text("From", "开始"), Text("Peak rate", "最大速率"), Text("Hold", "暂停状态"),
        Text("What was done", "处理经过"),
    )  # fmt: skip
    withdrawn = Text("The reading was later corrected, voided or undone.", "该读数其后已被更正、作废或撤销。")
    as_cause = Text("The reason for the release stands as the cause.", "以解除理由作为原因分析。")
    rows: list[list[Any]] = []
    for hold in holds:
        story = [f"{s.at:%Y-%m-%d} {s.actor} · {WORDS[s.step](lang)}{' · ' * bool(s.text)}{s.text}" for s in hold.steps]
        if hold.release and all(step.step != "explained" for step in hold.steps):
            story.append(as_cause(lang))
        for number, e in enumerate(hold.events):
            told = "\n".join([withdrawn(lang)] * e.withdrawn + story * (number == 0))
            rate = quantity(e.rate, f"{e.unit}/d", places=2)
            rows.append([e.point, WORDS[e.level](lang), written(e.start), rate, WORDS[hold.stage_of(e)](lang), told])
    return table_of(Text("Warnings and alarms", "预警记录"), headings, rows, lang)


def _mm(value: float | None) -> int | None:
    return None if value is None else round(value)


def forecasts_table(forecasts: Iterable[Forecast], lang: Lang) -> TextTable:
    final = Text("Final, {method} (mm)", "最终沉降：{method}（mm）")
    headings = (
        Text("Plate", "沉降板"), Text("Settled (mm)", "已沉降（mm）"), Text("Final (mm)", "推荐最终沉降（mm）"), Text("Consolidation", "固结度"),
        Text("To come (mm)", "剩余沉降（mm）"), Text("Allowed (mm)", "容许值（mm）"), Text("Paving from", "预计可铺筑"),
        Text("Forecast and interval (mm)", "预测值及区间（mm）"), *(final.format(method=name) for name in METHODS.values()), Text("Note", "说明"),
    )  # fmt: skip
    rows: list[list[Any]] = [
        [f.point, _mm(f.settled_mm), r and _mm(r.final_mm), f.consolidation and f"{f.consolidation:.0%}", _mm(f.remaining_mm),
         _mm(f.allowance_mm), f.paving_from, r and f"{f.at:%Y-%m-%d}: {_mm(r.at_mm)} ({_mm(r.low_mm)}–{_mm(r.high_mm)})",
         *(_mm(f.methods[name].final_mm) for name in METHODS), "\n".join(note(lang) for note in f.notes)]
        for f, r in ((forecast, forecast.recommended) for forecast in forecasts)
    ]  # fmt: skip
    return table_of(Text("Forecasts", "沉降预测"), headings, rows, lang)
