"""The inspection items of a lot or a site, and pile spacing: each one's limit, measured values, counts and result."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from pilebook_reports.form_fields.declaration import Group, ListField, RecordList, SingleField
from pilebook_reports.form_fields.selection import Selection, SiteSelection
from pilebook_reports.tables.methods import frequency_text, method_text
from pilebook_reports.tables.results import pass_rate, result_status, result_value
from pilebook_reports.tables.spacing import TAPED, spacing_item
from qc.acceptance.items import ITEMS
from qc.rules.spacing import SPACING
from schemas.names import natural_key
from schemas.results.acceptance import Item, Result
from schemas.wording.text import Text, figure, listing
from schemas.wording.words import WORDS

_CHINESE_NAMES = {
    "position": "桩位",
    "verticality": "垂直度",
    "length": "桩长",
    "diameter": "桩径",
    "density": "密实度",
    "sleeve": "套筒",
    "pile_capacity": "单桩承载力",
    "composite_capacity": "复合地基承载力",
    "cushion": "褥垫层",
    "spacing": "桩距",
}
_FAILED_MARK = "△"
_NOTHING = Text("", "")


class Line(NamedTuple):
    """One line of a form: an item with its results in order, and the status that it is shown under."""

    item: Item
    status: str


def _untested(name: str, title: Text, requirement: Text, unit: str) -> Item:
    counts = dict.fromkeys(("required", "tested", "passed", "early"), 0)
    rest: dict[str, Any] = dict.fromkeys(("reasons", "results", "all_results"), ()) | counts
    return Item(name, title, requirement, unit, key=False, status="incomplete", **rest)


def _lines(site: SiteSelection) -> dict[str, Line]:
    """Every item that the site's standard has, then spacing. A pass is in doubt while a file that it rests on is."""
    lines = {item.item: Line(item, item.status) for item in site.acceptance.items}
    spacing = spacing_item(site.assessment, site.scope)
    lines["spacing"] = Line(spacing, spacing.shown_as)
    doubted = {f.source.change for f, _ in site.assessment.file_doubts if f.source}
    for name, (item, status) in lines.items():
        along = (lambda r: site.site.station_m(r.subject)) if name == "cushion" else (lambda r: natural_key(r.subject))
        is_doubted = status == "pass" and any(result.source.change in doubted for result in item.results)
        item = replace(item, results=tuple(sorted(item.results, key=along)))
        lines[name] = Line(item, "doubt" if is_doubted else status)
    return lines


def _line(name: str, site: SiteSelection) -> Line:
    if line := site.once(_lines).get(name):
        return Line(*line)
    rule = site.assessment.standard.items.get(name, ITEMS[name])
    return Line(_untested(name, rule.title, rule.requirement, rule.unit), "not_checked")


def _name(site: SiteSelection, item: Item, result: Result) -> str:
    return result.subject if item.item == "cushion" else site.full_name(result.subject)


def _limit(site: SiteSelection, line: Line) -> Any:
    """The figures that the results were judged against."""
    limits = sorted({result.limit for result in line.item.results if result.limit is not None})
    return limits[0] if len(limits) == 1 else listing(map(figure, limits)) if limits else None


def _marked(site: SiteSelection, line: Line) -> list[Any]:
    """The values, with a triangle before each that failed."""
    unitless = replace(line.item, unit="")
    return [
        result.value if result.passed else _FAILED_MARK + result_value(unitless, result, site.lang)
        for result in line.item.results
    ]


def _failed(site: SiteSelection, line: Line) -> Text:
    """Every failed result on record, with what became of one that no longer decides."""

    def told(result: Result) -> Text:
        text = f"{_name(site, line.item, result)} {result_value(line.item, result, site.lang)}".strip()
        if result.standing == "counted" and not result.conceded:
            return Text(text, text)
        fate = Text("conceded", "让步接收") if result.conceded else WORDS[result_status(result)]
        return Text("{text} ({fate})", "{text}（{fate}）").format(text=text, fate=fate)

    return listing(told(result) for result in line.item.all_results if not result.passed)


def _method(site: SiteSelection, line: Line) -> Text:
    if (rule := site.assessment.standard.items.get(line.item.item)) is None:
        return TAPED if line.item.item == "spacing" else _NOTHING
    frequency = frequency_text(rule, site.site, line.item.required, of_lot=bool(site.lot))
    return Text("{how}; {often}", "{how}；{often}").format(how=method_text(rule, site.site), often=frequency)


def _class(site: SiteSelection, line: Line) -> Text:
    return (
        Text("Outside the table", "表外项目")
        if line.item.item == "spacing"
        else WORDS["key" if line.item.key else "general_item"]
    )


_ATTRIBUTES: dict[str, tuple[Text, Callable[[SiteSelection, Line], Any]]] = {
    "title": (Text("Item", "项目"), lambda _, line: line.item.title),
    "class": (Text("Class", "类别"), _class),
    "unit": (Text("Unit", "单位"), lambda _, line: line.item.unit or None),
    "requirement": (Text("Requirement", "质量要求"), lambda _, line: line.item.requirement),
    "limit": (Text("Limit applied", "限值"), _limit),
    "method": (Text("Method and frequency", "检查方法和频率"), _method),
    "values": (Text("Measured values", "实测值"), lambda _, line: [result.value for result in line.item.results]),
    "marked_values": (Text("Measured values, with △ before a failed one", "标注实测值（不合格的前加 △）"), _marked),
    "piles": (
        Text("The pile or spot of each value", "桩位编号"),
        lambda site, line: [_name(site, line.item, result) for result in line.item.results],
    ),
    "required": (Text("Tests required", "应检数"), lambda _, line: line.item.required or None),
    "tested": (Text("Tested", "已检数"), lambda _, line: line.item.tested),
    "passed": (Text("Passed", "合格数"), lambda _, line: line.item.passed),
    "pass_rate": (
        Text("Pass rate (%)", "合格率（%）"),
        lambda _, line: float(pass_rate(line.item.passed, line.item.tested)) if line.item.tested else None,
    ),
    "verdict": (Text("Result", "结论"), lambda site, line: site.word(line.status)),
    "failed": (Text("Failed results", "不合格点"), _failed),
    "reasons": (Text("Why it does not pass", "原因"), lambda _, line: sum(line.item.reasons, _NOTHING)),
}
_SERIES = ("values", "marked_values", "piles")


def _of_item(name: str, key: str, selection: Selection) -> Any:
    return _ATTRIBUTES[key][1](selection.one, _line(name, selection.one))


def _of_lines(key: str, site: SiteSelection, rows: pd.DataFrame) -> list[Any]:
    return [_ATTRIBUTES[key][1](site, _line(name, site)) for name in rows["item"]]


ITEM_GROUPS = [
    Group(
        f"item.{name}",
        f"检验.{chinese}",
        Text("Item: {title}", "检验项目：{title}").format(title=ITEMS[name].title if name in ITEMS else SPACING.title),
        [
            SingleField(key, label, partial(_of_item, name, key), series=key in _SERIES)
            for key, (label, _) in _ATTRIBUTES.items()
        ],
    )
    for name, chinese in _CHINESE_NAMES.items()
]
ITEM_LIST = RecordList(
    "items",
    Text("Inspection items", "检验项目"),
    rows=lambda site: pd.DataFrame({"item": list(site.once(_lines))}),
    fields=[
        ListField("site", Text("Site", "工点"), lambda site, rows: [site.site.id] * len(rows)),
        *(
            ListField(key, label, partial(_of_lines, key), series=key in _SERIES)
            for key, (label, _) in _ATTRIBUTES.items()
        ),
    ],
    narrowed_by=("lot",),
)
