"""Design changes, the designs that were built, and the effects of new settings, in words."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from qc.engine.designs import PileGroupDesign
from schemas.results.changes import BuiltDesign, SettingsEffect
from schemas.settings.change_scopes import in_order
from schemas.settings.change_words import change_text, new_values, scope_text, values_text
from schemas.settings.changes import value_at
from schemas.settings.site import Site
from schemas.wording.text import Lang, Text, figure, listing
from schemas.wording.words import WORDS

ORIGINAL = Text("Original design", "原设计")
USE_A_CHANGE = Text(
    "This edit corrects the design for every pile, including those already built. If the design was changed on site, put the old value back and add the new one under [[sites.changes]], with its ref and its first day, from.",
    "本次修改按“更正”处理，已施工的桩也按新值判定。若属设计变更，请改回原值，并登记一项设计变更，填写变更单号、起始日期和新值（文件中写作 [[sites.changes]] 下的 ref、from）。",
)
_SIZES = {("pile", name) for name in ("diameter_mm", "length_m", "spacing_m", "sleeve_length_m", "pattern")}


def design_name(zone: str | None, change: str | None) -> Text:
    """What a design is called: the original or its changes, and its zone if it has one."""
    name = Text("Change {refs}", "变更 {refs}").format(refs=change) if change else ORIGINAL
    return Text("{name}, zone {zone}", "{name}，分区 {zone}").format(name=name, zone=zone) if zone else name


def _span(ends: Sequence[object] | None) -> Text:
    parts = list(dict.fromkeys(map(str, ends or ())))
    return Text(" – ".join(parts), "～".join(parts))


def _dimensions(design: BuiltDesign) -> Text:
    pile = design.settings.pile
    text = Text(
        "{d} mm by {length_m} m, {pattern} at {spacing_m} m, sleeve {sleeve_length_m} m",
        "桩径 {d} mm，桩长 {length_m} m，{pattern}布桩，间距 {spacing_m} m，套筒 {sleeve_length_m} m",
    )
    sizes = {name: _span([figure(end) for end in ends]) for name, ends in design.sizes.items()}
    pattern = Text(WORDS[pile.pattern].en.lower(), WORDS[pile.pattern].zh)
    words = text.format(d=figure(pile.diameter_mm), pattern=pattern, **sizes)
    paths = (path for change in design.changes for path in change.values if path not in _SIZES)
    settings = design.settings.model_dump(mode="json")
    others = {path: value_at(settings, path) for path in paths}
    return Text("{a}; {b}", "{a}；{b}").format(a=words, b=values_text(others)) if others else words


def designs_table(designs: Iterable[BuiltDesign], lang: Lang) -> TextTable:
    """Each design with its reference, its first day, and the piles that were built to it."""
    headings = (
        Text("Design", "设计"),
        Text("In force from", "起始日期"),
        Text("Values", "设计参数"),
        Text("Built / piles", "已施工/桩数"),
        Text("Started", "开始施打日期"),
        Text("Chainage", "里程"),
        Text("Piles built", "已施工的桩"),
    )
    rows: list[list[Any]] = [
        [
            design_name(design.zone, design.change)(lang),
            str(design.changes[-1].first_day) if design.changes else "",
            _dimensions(design)(lang),
            f"{len(design.built)}/{len(design.built) + len(design.unbuilt)}",
            _span(design.days)(lang),
            _span(design.chainage)(lang),
            listing(design.built, 3)(lang),
        ]
        for design in designs
    ]
    return table_of(Text("Designs and their piles", "各设计及其适用的桩"), headings, rows, lang=lang)


def changes_table(site: Site, lang: Lang) -> TextTable:
    """A site's design changes, by their first days."""
    headings = (
        Text("Reference", "变更单号"),
        Text("First day", "起始日期"),
        Text("Covers", "适用范围"),
        Text("New values", "变更后的参数"),
    )
    changes = (site.changes[number] for number in in_order(site))
    rows = [[each.ref, str(each.first_day), scope_text(each)(lang), new_values(each)(lang)] for each in changes]
    return table_of(Text("Design changes", "设计变更"), headings, rows, lang=lang)


def pile_design_text(design: PileGroupDesign, *, is_built: bool) -> Text:
    """Which design one pile is judged by, on a site that has design changes."""
    if not design.changes:
        return Text("The original design applies to this pile.", "该桩按原设计判定。")
    text = Text("Judged under design change {changes}.", "该桩按设计变更判定：{changes}。")
    if not is_built:
        text = Text(
            "If started today, it is under design change {changes}.", "若今天施工，该桩按设计变更判定：{changes}。"
        )
    parts = [change_text(change) for change in design.changes]
    return text.format(changes=Text("; ".join(part.en for part in parts), "；".join(part.zh for part in parts)))


def effect_lines(effect: SettingsEffect) -> Iterator[Text]:
    """What new settings would do to a site, a sentence for each thing."""
    if not effect.rejudged:
        yield Text("Every built pile keeps its design.", "已施工的桩仍按原来的设计判定。")
    lines = (
        (
            effect.rejudged,
            "Built piles judged by other values: {n} ({names}).",
            "{n} 根已施工的桩改按新值判定（{names}）。",
        ),
        (
            effect.to_build,
            "Unbuilt piles with other values: {n} ({names}).",
            "{n} 根未施工的桩改按新值施工（{names}）。",
        ),
        (effect.failing, "These gain a failure: {n} ({names}).", "{n} 根桩（处）新增不合格项（{names}）。"),
        (effect.cleared, "These lose a failure: {n} ({names}).", "{n} 根桩（处）的不合格项消失（{names}）。"),
        (effect.doubted, "These come into doubt: {n} ({names}).", "{n} 根桩（处）新增待核实事项（{names}）。"),
    )
    for names, en, zh in lines:
        if names:
            yield Text(en, zh).format(n=f"{len(names):,}", names=listing(names, 3))
    if not effect.failing and not effect.cleared:
        yield Text("No failure is added or removed.", "不合格项没有增减。")
