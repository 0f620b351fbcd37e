"""The answers on unloading and paving, their plates and their decisions, as words and tables."""

from collections.abc import Iterable, Mapping
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from schemas.results.accounts import ROLES
from schemas.results.findings import quantity
from schemas.results.unloading import OPINIONS, OUTCOMES, WORKS, Clearance, Part, PlateCheck, StageDecision
from schemas.wording.text import Lang, Text, listing

_NOTHING = Text("", "")
_ANSWERS = {
    ("unload", "yes"): Text("The conditions for unloading are met.", "具备卸载条件。"),
    ("unload", "not_sure"): Text(
        "It is not yet sure that it may be unloaded. Do not unload.", "尚不能确定能否卸载，暂不卸载。"
    ),
    ("unload", "no"): Text("Do not unload yet.", "暂不能卸载。"),
    ("pave", "yes"): Text("The conditions for paving are met.", "具备铺筑路面条件。"),
    ("pave", "not_sure"): Text(
        "It is not yet sure that it may be paved. Do not pave.", "尚不能确定能否铺筑路面，暂不铺筑。"
    ),
    ("pave", "no"): Text("Do not pave yet.", "暂不能铺筑路面。"),
}
_NOT_DUE = {
    "unload": Text("Unloading is not the next step.", "当前不涉及卸载。"),
    "pave": Text("Paving is not the next step.", "当前不涉及开始铺筑路面。"),
}
CONDITIONS = {
    "unload": Text("Conditions for unloading", "卸载的条件"),
    "pave": Text("Conditions for paving", "铺筑路面的条件"),
}


def clearance_answer(clearance: Clearance) -> Text:
    """Whether the work may be done, in a sentence."""
    if not clearance.due:
        return sum(clearance.conditions[0].evidence[:1], _NOT_DUE[clearance.work])
    return _ANSWERS[clearance.work, clearance.outcome]


def clearance_remarks(clearance: Clearance) -> list[Text]:
    """What goes with the answer: when it may change, which sections are ready, and where the decisions stand."""
    found = []
    if day := clearance.likely_from:
        text = Text(
            "At the present trend the plates may pass from about {day}, or later.",
            "按目前趋势粗略估计，沉降最早约在 {day} 满足要求。",
        )
        found.append(text.format(day=day))
    if not clearance.allowed and (ready := [each.part.name for each in clearance.sections if each.allowed]):
        text = Text("These sections meet the conditions by themselves: {names}.", "以下断面已单独具备条件：{names}。")
        found.append(text.format(names=listing(ready, 8)))
    if clearance.decided and clearance.allowed:
        found.append(Text("The designer and the supervisor have agreed.", "设计和监理单位均已同意。"))
    elif clearance.decided and clearance.due:
        text = Text(
            "The designer and the supervisor have agreed, but the records do not show that the conditions are met.",
            "设计和监理单位均已同意，但记录未能证明具备条件。",
        )
        found.append(text)
    elif clearance.due and (clearance.allowed or clearance.decisions):
        text = Text("Work waits for the designer and the supervisor to agree.", "须经设计和监理单位同意后方可施工。")
        found.append(sum(clearance.undecided, text))
    return found


def _figure(value: float | None, limit: float) -> str:
    return quantity(value, "", limit, places=1)


def plates_table(plates: Iterable[PlateCheck], lang: Lang) -> TextTable:
    """Each plate's last two months, and its settlement still to come beside its allowance."""
    headings = (
        Text("Plate", "沉降板"),
        Text("Result", "结论"),
        Text("Month before (mm)", "前一月沉降（mm）"),
        Text("Last month (mm)", "近一月沉降（mm）"),
        Text("Still to come (mm)", "剩余沉降（mm）"),
        Text("Interval (mm)", "预测区间（mm）"),
        Text("Allowance (mm)", "容许值（mm）"),
        Text("Last read", "最近观测"),
        Text("Note", "说明"),
    )
    rows: list[list[Any]] = []
    for plate in plates:
        low, middle, high = (_figure(mm, plate.allowance_mm) for mm in (plate.low_mm, plate.to_come_mm, plate.high_mm))
        rows.append(
            [
                plate.point,
                OUTCOMES[plate.outcome](lang),
                *(_figure(mm, plate.monthly_limit_mm) for mm in plate.months_mm),
                middle,
                Text("{low} to {high}", "{low}～{high}").format(low=low, high=high)(lang) if high else "",
                f"{plate.allowance_mm:g}",
                plate.read_to.date() if plate.read_to else "",
                sum(plate.notes, _NOTHING)(lang),
            ]
        )
    return table_of(Text("The plates", "各沉降板的情况"), headings, rows, lang=lang)


def section_answers_table(clearance: Clearance, lang: Lang) -> TextTable:
    """Each section's own answer, and whether both parties have agreed to it."""
    headings = (
        Text("Section", "断面"),
        Text("Result", "结论"),
        Text("Both parties agree", "设计、监理均同意"),
        Text("What stands in the way", "未满足的条件"),
    )
    rows: list[list[Any]] = [
        [
            each.part.name(lang),
            OUTCOMES[each.outcome](lang),
            (Text("Yes", "是") if each.decided else Text("No", "否"))(lang) if each.due else "",
            "\n".join(reason(lang) for reason in each.reasons[: 3 if each.due else 1]),
        ]
        for each in clearance.sections
    ]
    return table_of(Text("By section", "各断面的结论"), headings, rows, lang=lang)


def _answer_then(decision: StageDecision) -> Text:
    text = OUTCOMES[decision.outcome]
    if decision.unmet:
        text = Text("{outcome}: {why}", "{outcome}：{why}").format(outcome=text, why=sum(decision.unmet[:3], _NOTHING))
    return text


def decisions_table(decisions: Iterable[StageDecision], lang: Lang) -> TextTable:
    """Each decision, with what the answer was on its day."""
    headings = (
        Text("Day", "日期"),
        Text("Work and extent", "事项及范围"),
        Text("Party", "单位及签署人"),
        Text("Decision", "是否同意"),
        Text("Opinion", "意见"),
        Text("The answer then", "当时的结论"),
        Text("Reason given", "所述理由"),
        Text("Entered on", "录入日期"),
    )
    pair = Text("{one}, {other}", "{one}，{other}")
    rows: list[list[Any]] = [
        [
            each.date,
            pair.format(one=WORKS[each.work], other=each.part.name)(lang),
            pair.format(one=ROLES[each.party], other=each.person)(lang),
            OPINIONS[each.agrees](lang),
            each.opinion,
            _answer_then(each)(lang),
            each.reason or "",
            each.recorded.date() if each.recorded else "",
        ]
        for each in decisions
    ]
    return table_of(Text("Decisions of the designer and the supervisor", "设计、监理意见"), headings, rows, lang=lang)


def decision_summary(detail: Mapping[str, Any]) -> Text:
    """A decision as the history words it."""
    text = Text(
        "{work}, {part}: {party} ({person}), {date}: {opinion}", "{part}{work}：{party}（{person}）于 {date} {opinion}"
    )
    if detail["agrees"] and detail["outcome"] != "yes":
        text += Text("(the answer was “{outcome}”)", "（当时的结论为“{outcome}”）")
    return text.format(
        work=WORKS[detail["work"]],
        part=Part(*detail["part"]).name,
        party=ROLES[detail["party"]],
        person=detail["person"],
        date=detail["date"],
        opinion=OPINIONS[detail["agrees"]],
        outcome=OUTCOMES[detail["outcome"]],
    )
