"""The pictures of the progress report: the strip along the chainage, and the output by day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter, DayLocator, date2num
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from data.export.excel import shown_width
from pilebook_reports.documents.canvas import chart
from pilebook_reports.documents.model import Picture, plain_text
from pilebook_reports.drawings import GREY
from pilebook_reports.tables.progress import piles_by_day, rig_series
from pilebook_reports.tables.strip import EMPTY, HOW_TO_READ, LOOKS, Box, Look, Tile, looks_in
from qc.progress.periods import Period
from schemas.results.progress import Output
from schemas.wording.text import Lang, Text

# The strip is drawn in millimetres, down from its top left corner.
_WIDTH, _LEAST_TILE, _GAP, _NAMES, _LINE, _TRACK, _MOST_HEIGHT = 172.0, 32.0, 2.5, 7.5, 3.2, 4.6, 115.0
_CHARACTER = 1.05
_LEGEND_COLUMNS = 4
_RIG_LOOKS = (
    ("#7FA9C9", ""),
    ("#E8B98F", "////"),
    ("#B9D0A0", "...."),
    ("#C9B6E0", "\\\\\\\\"),
    ("#F0E0A0", "xxxx"),
    ("#D9E0E7", "----"),
)


@dataclass
class _Row:
    """The tiles that stand side by side, each with its width. The first row of a line has the line's name."""

    name: str
    tiles: list[tuple[Tile, float]] = field(default_factory=list)

    @property
    def height(self) -> float:
        tracks = max(len(tile.tracks) for tile, _ in self.tiles)
        return tracks * _TRACK + (2.7 + 1.3 * bool(self.name)) * _LINE


def _rows(lines: Sequence[tuple[Text, list[Tile]]], lang: Lang) -> Iterator[_Row]:
    for name, tiles in lines:
        row = _Row(name(lang))
        for tile in tiles:
            width = max(tile.width * (_WIDTH + _GAP) - _GAP, _LEAST_TILE)
            if row.tiles and sum(taken + _GAP for _, taken in row.tiles) + width > _WIDTH + 0.01:
                yield row
                row = _Row("")
            row.tiles.append((tile, width))
        yield row


def _cut(text: str, width: float) -> str:
    """As much of a text as fits a width."""
    text = plain_text(text)
    while text and shown_width(text) * _CHARACTER > width:
        text = text[:-1]
    return text


def _draw_box(axes: Axes, look: Look, place: tuple[float, float, float, float], level: float, label: str = "") -> None:
    x, y, width, height = place
    if level < 1:
        axes.add_artist(Rectangle((x, y), width, height, facecolor=EMPTY, linewidth=0))
    corner, hatch = (x, y + height * (1 - level)), "///" if look.hatched else None
    axes.add_artist(
        Rectangle(
            corner,
            width,
            height * level,
            facecolor=look.fill,
            edgecolor="white",
            linewidth=0.2 if look.sign else 0,
            hatch=hatch,
        )
    )
    if look.sign:
        text = f"{look.sign} {label}".strip()
        text = text if text == _cut(text, width - 1) else look.sign
        axes.text(x + width / 2, y + height / 2, text, color=look.ink, size=5.5, ha="center", va="center_baseline")


def _place(box: Box, x: float, y: float, width: float) -> tuple[float, float, float, float]:
    (top, bottom), height = box.edges, _TRACK - 0.5
    return x + box.start * width, y + top * height, max((box.end - box.start) * width, 0.5), (bottom - top) * height


def _draw_tile(axes: Axes, lang: Lang, tile: Tile, corner: tuple[float, float], width: float) -> None:
    x, y = corner
    axes.text(x, y, _cut(("… " if tile.apart else "") + tile.title, width / 1.2), size=7, va="top")
    y, left, inner = y + _LINE, x + _NAMES, width - _NAMES
    for track in tile.tracks:
        axes.text(x, y + _TRACK / 2, track.name(lang), size=5.5, color=GREY, va="center")
        axes.add_artist(Rectangle((left, y), inner, _TRACK - 0.5, fill=False, edgecolor=EMPTY, linewidth=0.4))
        for box in track.boxes:
            look = LOOKS[box.look]
            label = look.word(lang) if box.look == "hold" else box.label
            _draw_box(axes, look, _place(box, left, y, inner), box.level or look.level, label)
        for flag in track.flags:
            _draw_box(axes, LOOKS[flag.look], (left + (flag.start + flag.end) / 2 * inner - 1, y + 0.7, 2, 2.6), 1)
        y += _TRACK
    for share, text in tile.ticks:
        axes.text(left + share * inner, y, f"|{text}", size=5, color=GREY, va="top")
    axes.text(left, y, tile.ends[0], size=5, color=GREY, va="top")
    axes.text(x + width, y, tile.ends[1], size=5, color=GREY, va="top", ha="right")


def _legend_height(looks: Sequence[str]) -> float:
    return -(-len(looks) // _LEGEND_COLUMNS) * _TRACK + 1


def _draw_strip(figure: Figure, lang: Lang, rows: Sequence[_Row], looks: Sequence[str], caption: Text) -> Text:
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(0, _WIDTH), ylim=(figure.get_figheight() * 25.4, 0))
    axes.set_axis_off()
    for number, name in enumerate(looks):
        x, y = number % _LEGEND_COLUMNS * _WIDTH / _LEGEND_COLUMNS, number // _LEGEND_COLUMNS * _TRACK
        _draw_box(axes, LOOKS[name], (x, y, 5, 3.4), LOOKS[name].level)
        axes.text(x + 6, y + 1.7, LOOKS[name].word(lang), size=6, va="center_baseline")
    y = _legend_height(looks)
    for row in rows:
        axes.text(0, y, plain_text(row.name), size=8, va="top")
        x = 0.0
        for tile, width in row.tiles:
            _draw_tile(axes, lang, tile, (x, y + 1.3 * _LINE * bool(row.name)), width)
            x += width + _GAP
        y += row.height
    return caption


def strip_pictures(lines: Sequence[tuple[Text, list[Tile]]], caption: Text, lang: Lang) -> Iterator[Picture]:
    """The strip, in as many pictures as it takes for each to fit half a page."""
    parts: list[list[_Row]] = []
    for row in _rows(lines, lang):
        if not parts or sum(each.height for each in parts[-1]) + row.height > _MOST_HEIGHT:
            parts.append([])
        parts[-1].append(row)
    for rows in parts:
        looks = looks_in(tile for row in rows for tile, _ in row.tiles)
        height = _legend_height(looks) + sum(row.height for row in rows)
        yield chart(height)(_draw_strip)(lang, rows, looks, caption + HOW_TO_READ)


@chart(55)
def output_chart(figure: Figure, lang: Lang, output: Sequence[Output], period: Period) -> Text:
    """The piles that were finished on each day of a period, stacked by rig."""
    axes, days = figure.subplots(), sorted(piles_by_day(output))
    below, places = np.zeros(len(days)), date2num(days)
    for (rig, by_day), (colour, hatch) in zip(rig_series(output, lang).items(), _RIG_LOOKS, strict=False):
        piles = [by_day[day] for day in days]
        bars = axes.bar(places, piles, bottom=below, color=colour, hatch=hatch, edgecolor=GREY, linewidth=0.3)
        bars[0].set_gid(rig)
        below += piles
    axes.set_xlim(date2num(period.first) - 0.6, date2num(period.last) + 0.6)
    axes.xaxis.set_major_locator(DayLocator() if period.days <= 14 else AutoDateLocator())
    axes.xaxis.set_major_formatter(DateFormatter("%m-%d" if period.days <= 366 else "%Y-%m"))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(False, axis="x")
    axes.set_ylabel(Text("Piles", "桩数（根）")(lang))
    return Text("Piles finished each day, by rig.", "每日各桩机成桩数。")
