"""The verdicts on a site's lots, in words."""

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from schemas.results.acceptance import Acceptance
from schemas.wording.text import Lang, Text, listing
from schemas.wording.words import WORDS, gate_title

_SIDES = {"left": Text("left side", "左幅"), "right": Text("right side", "右幅")}


def stretch_text(lot: Acceptance) -> Text:
    """Where a lot is: its chainages and its side, as far as it has them."""
    ends = "–".join(lot.chainage or ())
    if lot.side:
        return Text("{ends}, {side}", "{ends} {side}").format(ends=ends, side=_SIDES[lot.side])
    return Text(ends, ends)


def lacking_text(lot: Acceptance) -> Text:
    """The items of a lot that fail or, if none does, its first reason; empty once it is accepted."""
    if failed := [item.title for item in lot.items if item.status == "fail"]:
        return Text("Fails: {items}.", "不合格项目：{items}。").format(items=listing(failed))
    return lot.reasons[0] if lot.reasons else Text("", "")


def lot_verdicts_table(site: Acceptance, lang: Lang) -> TextTable:
    """Each lot of a site, with its two verdicts and what first stands against it."""
    headings = (
        Text("Lot", "检验批"),
        Text("Chainage", "起止里程"),
        Text("Piles", "桩数"),
        Text("Logged", "已施工"),
        gate_title("piles", site.standard),
        gate_title("quality", site.standard),
        Text("First thing lacking", "首要待办"),
    )
    rows = [
        [
            lot.lot,
            stretch_text(lot)(lang),
            lot.piles,
            lot.built,
            WORDS[lot.piles_verdict](lang),
            WORDS[lot.verdict](lang),
            lacking_text(lot)(lang),
        ]
        for lot in site.lots
    ]
    return table_of(Text("Lots", "检验批汇总"), headings, rows, lang=lang)


def lot_samples_table(site: Acceptance, lang: Lang) -> TextTable:
    """For each lot and item, how many results passed, were tested and are required."""
    rows = []
    for lot in site.lots:
        counts = {item.item: f"{item.passed} / {item.tested} / {item.required}" for item in lot.items}
        rows.append([lot.lot, *(counts.get(item.item, "–") for item in site.items)])
    name = Text("Samples by lot: passed / tested / required", "各检验批抽检数量：合格 / 已检 / 应检")
    return table_of(name, (Text("Lot", "检验批"), *(item.title for item in site.items)), rows, lang=lang)


def beyond_lots(site: Acceptance) -> Text | None:
    """The tests that a site's minimums will still need when every lot has its own; None if there are none."""
    more = []
    for item in site.items if site.lots else ():
        lines = [line for lot in site.lots for line in lot.items if line.item == item.item]
        if (count := item.required - item.tested - sum(max(line.required - line.tested, 0) for line in lines)) > 0:
            more.append(Text("{title} {n}", "{title} {n}").format(title=item.title, n=count))
    text = Text(
        "Beyond its lots' shares, the site's minimums need more tests: {more}. Make them before the last cushion is laid.",
        "除各检验批应检数量外，工点最少检验数量还需：{more}。请在最后一段褥垫层铺设前安排。",
    )
    return text.format(more=listing(more)) if more else None
