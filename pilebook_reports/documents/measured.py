"""The form's table of acceptance items with their measured values, and the annexes that hold those of a large sample."""

from collections.abc import Iterator, Sequence

from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import (
    VALUES_IN_A_LINE,
    Block,
    Heading,
    Paragraph,
    Table,
    ValuesRow,
    ValuesTable,
    plain_text,
)
from pilebook_reports.tables.methods import frequency_text, method_text
from pilebook_reports.tables.results import pass_rate, unit_text
from pilebook_reports.tables.spacing import TAPED, SpacingItem, spacing_item
from schemas.results.acceptance import Item, Result
from schemas.results.findings import quantity
from schemas.wording.text import figure, listing
from schemas.wording.words import WORDS

MOST_IN_THE_FORM = 50
"""An item with more values than this has them in an annex."""
MOST_IN_AN_ANNEX = 2000
"""An annex stops here, at about seven pages, and says how many values it leaves to the workbook."""
_MOST_FAILURES_BESIDE_ANNEX = 20
_WIDTHS_MM = {"zh": (6, 20, 25, 31, 70, 12, 10), "en": (6, 19, 24, 27, 68, 12, 18)}


def _limit_text(report: ReportContext, item: Item) -> str:
    """An item's requirement in words, followed by its limits unless the words already give them."""
    limits = sorted({result.limit for result in item.results if result.limit is not None})
    words = item.requirement(report.lang)
    figures = listing((quantity(limit, item.unit) for limit in limits), 3)(report.lang)
    return f"{words} [{figures}]" if item.unit and not isinstance(item, SpacingItem) and figures not in words else words


def _value_text(report: ReportContext, result: Result) -> str:
    """A result's value, with a star if it fails."""
    if isinstance(result.value, bool):
        value = report.tr("OK", "完好") if result.value else report.tr("Bad", "缺陷")
    else:
        value = "–" if result.value is None else figure(result.value, result.limit, 2)
    return value if result.passed else f"{value}*"


def _item_title(report: ReportContext, item: Item) -> str:
    title = f"△{item.title(report.lang)}" if item.key else item.title(report.lang)
    unit = unit_text(item.item, item.unit, report.lang)
    return f"{title} ({unit})" if unit else title


def _annexed(items: Sequence[Item]) -> dict[str, int]:
    """The number of the annex of each item that has one."""
    large = (item for item in items if len(item.results) > MOST_IN_THE_FORM)
    return {item.item: number for number, item in enumerate(large, 1)}


def _values(report: ReportContext, item: Item, annex: str | None) -> tuple[str, list[str]]:
    """The note and the values in an item's cell. With an `annex`, they are its failures alone."""
    if not annex:
        note = "" if item.results else report.tr("No result counts yet.", "尚无有效检测结果。")
        return note, [_value_text(report, result) for result in item.results]
    failures = [_value_text(report, result) for result in item.results if not result.passed]
    note = report.tr("{n} values: see {annex}. ", "共 {n} 个实测值，见{annex}。", n=len(item.results), annex=annex)
    if len(failures) > _MOST_FAILURES_BESIDE_ANNEX:
        text = ("{n} fail, of which the first are:", "其中 {n} 个不合格，前 {most} 个为：")
    else:
        text = ("These fail:", "其中不合格值为：") if failures else ("None fails.", "无不合格值。")
    note += report.tr(*text, n=len(failures), most=_MOST_FAILURES_BESIDE_ANNEX)
    return note, failures[:_MOST_FAILURES_BESIDE_ANNEX]


def _annex_name(report: ReportContext, number: int) -> str:
    return report.tr("Annex {n}", "附表 {n}", n=number)


def with_spacing(report: ReportContext, items: Sequence[Item], lot: str | None = None) -> list[Item]:
    """The items of a lot or a site, followed by its pile spacing if any was measured."""
    spacing = spacing_item(report.assessment, report.assessment.scope(lot))
    return [*items, spacing] if spacing.results else [*items]


def _method(report: ReportContext, item: Item, of_lot: bool) -> str:
    if isinstance(item, SpacingItem):
        return TAPED(report.lang)
    rule = report.assessment.standard.items[item.item]
    return report.tr(
        "{method}; {frequency}",
        "{method}；{frequency}",
        method=method_text(rule, report.site),
        frequency=frequency_text(rule, report.site, item.required, of_lot=of_lot),
    )


def items_blocks(
    report: ReportContext, items: Sequence[Item], *, of_lot: bool = False, listed_below: bool = False
) -> Iterator[Block]:
    """The form's table of these acceptance items, and the note that explains its signs.

    The document must end with `annex_blocks`, unless it has every result `listed_below` in tables of its own.
    """
    headings = (
        report.tr("#", "项次"),
        report.tr("Item", "检查项目"),
        report.tr("Limit", "规定值或允许偏差"),
        report.tr("Method and frequency", "检查方法和频率"),
        report.tr("Measured values", "实测值或实测偏差值"),
        report.tr("Pass rate", "合格率"),
        report.tr("Result", "判定"),
    )
    annexes = {
        name: report.tr("the list below", "下表") if listed_below else _annex_name(report, number)
        for name, number in _annexed(items).items()
    }
    rows = []
    for number, item in enumerate(items, 1):
        status = item.shown_as if isinstance(item, SpacingItem) else item.status
        rate = f"{pass_rate(item.passed, item.tested)}%\n{item.passed}/{item.tested}" if item.tested else "–"
        note, values = _values(report, item, annexes.get(item.item))
        before = (str(number), _item_title(report, item), _limit_text(report, item), _method(report, item, of_lot))
        rows.append(ValuesRow(before, values, (rate, WORDS[status](report.lang)), note))
    if rows:
        yield ValuesTable(headings, rows, _WIDTHS_MM[report.lang])
    note = report.tr(
        "△ marks a key item, and * a result that fails. Below each rate is passed/tested. {rule}",
        "△ 为主控项目，* 为不合格值，合格率下方为合格数/已检数。{rule}",
        rule=report.assessment.standard.passing,
    )
    if any(isinstance(item, SpacingItem) for item in items):
        note += report.tr(
            " Spacing is no item of the standard's table: each value beyond its tolerance must be settled.",
            "桩距为规程表外项目，超出允许偏差的须逐一核实或处理。",
        )
    yield Paragraph(note, small=True)


def annex_lines(report: ReportContext, items: Sequence[Item]) -> list[str]:
    """For a conclusion: the sentence that brings the annexes under its signatures, if there are any."""
    count = len(_annexed(items))
    text = report.tr(
        "The annexes of measured values that follow ({n}) are part of this document.",
        "后附实测值附表 {n} 份，为本文件的组成部分。",
        n=count,
    )
    return [text] if count else []


def _printed_in_annex(item: Item) -> list[Result]:
    """An item's results in their order. Where there are too many, passes are left out before any failure is."""
    places = sorted(range(len(item.results)), key=lambda place: item.results[place].passed)
    return [item.results[place] for place in sorted(places[:MOST_IN_AN_ANNEX])]


def annex_blocks(report: ReportContext, items: Sequence[Item]) -> Iterator[Block]:
    """A numbered annex for each item with too many values for the form: each value under its pile, ten to a line."""
    annexes = _annexed(items)
    for item in (item for item in items if item.item in annexes):
        title = report.tr(
            "{annex}. {item}: piles and their measured values",
            "{annex}　{item}：桩位（测点）及实测值",
            annex=_annex_name(report, annexes[item.item]),
            item=_item_title(report, item),
        )
        yield Heading(title, new_page=annexes[item.item] == 1)
        printed = _printed_in_annex(item)
        if left_out := len(item.results) - len(printed):
            text = report.tr(
                "Of {n} values, {left} are not printed, and {failing} of those fail. The workbook of the handover list has them all.",
                "共 {n} 个实测值，本表未列出 {left} 个，其中不合格 {failing} 个。全部实测值见验收资料清单（Excel）。",
                n=len(item.results),
                left=left_out,
                failing=sum(not each.passed for each in item.results) - sum(not each.passed for each in printed),
            )
            yield Paragraph(text)
        cells = [f"{plain_text(result.subject)}\n{_value_text(report, result)}" for result in printed]
        cells += [""] * (-len(cells) % VALUES_IN_A_LINE)
        rows = [
            [f"{start + 1}–{min(start + VALUES_IN_A_LINE, len(printed))}", *cells[start : start + VALUES_IN_A_LINE]]
            for start in range(0, len(cells), VALUES_IN_A_LINE)
        ]
        yield Table([report.tr("Nos.", "序号"), *map(str, range(1, VALUES_IN_A_LINE + 1))], rows)
