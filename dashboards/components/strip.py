"""The strip along the chainage, as HTML that folds to the width of the window."""

from dashboards.components import ui
from dashboards.components.context import PageContext
from pilebook import Progress
from pilebook_reports.tables.strip import EMPTY, HOW_TO_READ, LOOKS, Box, Look, Tile, Track, looks_in, strip
from schemas.wording.text import Text, listing

_GREEN_LOOKS = ("tested", "handed_over", "accepted")
_NOT_TO_BE_RELIED_ON = Look(
    Text("Not to be relied on: the record was altered", "记录被改动，不可依据"), EMPTY, sign="?"
)


def _look(name: str) -> Look:
    return _NOT_TO_BE_RELIED_ON if name in _GREEN_LOOKS and ui.is_false_green(ui.GREEN) else LOOKS[name]


def _element(
    look: Look, css: str, *, place: str = "", level: float | None = None, label: str = "", tip: str = ""
) -> str:
    style = f"{place}--fill:{look.fill};--level:{level or look.level:.0%};color:{look.ink}"
    words = ui.tag("b", look.sign).markup + (ui.tag("i", label).markup if label else "") if look.sign else ""
    return f'<span class="{css}{" hatched" * look.hatched}" style="{style}" title="{ui.to_markup(tip)}">{words}</span>'


def _box(page: PageContext, box: Box) -> str:
    look, (top, bottom) = _look(box.look), box.edges
    place = f"left:{box.start:.2%};width:{box.end - box.start:.2%};top:{top:.0%};height:{bottom - top:.0%};"
    tip = look.word if look is _NOT_TO_BE_RELIED_ON else box.tip
    label = look.word(page.lang) if box.look == "hold" else box.label
    return _element(look, "box", place=place, level=box.level, label=label, tip=tip(page.lang))


def _track(page: PageContext, track: Track) -> ui.Html:
    flags = (
        _element(LOOKS[flag.look], "flag", place=f"left:{(flag.start + flag.end) / 2:.2%};", tip=flag.tip(page.lang))
        for flag in track.flags
    )
    boxes = "".join([*(_box(page, box) for box in track.boxes), *flags])
    return ui.tag("div", ui.tag("small", track.name(page.lang)), ui.tag("div", ui.Html(boxes)), css="track")


def _tile(page: PageContext, tile: Tile) -> ui.Html:
    ticks = (ui.Html(f'<i style="left:{share:.2%}">{ui.to_markup(text)}</i>') for share, text in tile.ticks)
    parts = (
        ui.tag("p", "… " if tile.apart else "", ui.link(page.url("piles", site=tile.site), tile.title), css="name"),
        *(_track(page, track) for track in tile.tracks),
        ui.tag("p", *(ui.tag("span", end) for end in tile.ends), *ticks, css="ends"),
        ui.tag("p", listing(tile.notes)(page.lang), css="notes") if tile.notes else "",
    )
    return ui.Html(f'<div class="tile" style="--share:{tile.width:.2%}">{"".join(map(ui.to_markup, parts))}</div>')


def show_strip(page: PageContext, progress: Progress) -> None:
    """Draws every site along its line of the road, under a legend of what is drawn."""
    lines = strip(progress, page.settings)
    looks = dict.fromkeys(map(_look, looks_in(tile for _, tiles in lines for tile in tiles)))
    legend = (ui.tag("span", ui.Html(_element(look, "key")), look.word(page.lang)) for look in looks)
    parts: list[object] = [ui.tag("p", *legend, css="legend")]
    for name, tiles in lines:
        parts += [ui.tag("h3", name(page.lang))] if len(lines) > 1 else []
        parts.append(ui.tag("div", *(_tile(page, tile) for tile in tiles), css="tiles"))
    ui.show(ui.tag("div", *parts, css="strip"), ui.tag("p", HOW_TO_READ(page.lang), css="quiet"))
