"""The strip along the chainage as plain boxes and words, which the Overview and the progress report both draw."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import median
from typing import NamedTuple

from schemas.chainage import chainage_m
from schemas.results.progress import Extent, PileCount, Progress, SiteProgress
from schemas.results.stages import STAGE_WORDS
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.wording.text import Text, figure, listing
from schemas.wording.words import WORDS


class Look(NamedTuple):
    """How one kind of box is drawn. No two kinds differ by colour alone. A `level` box is coloured only so far up."""

    word: Text
    fill: str
    ink: str = "#1C2833"
    sign: str = ""
    hatched: bool = False
    level: float = 1.0


EMPTY = "#E3E8ED"
"""The colour of a box above its level."""
_BUILT = "#7FA9C9"
LOOKS = {
    "unbuilt": Look(Text("Not built", "未施工"), _BUILT, level=0),
    "partly_built": Look(Text("Partly built", "部分施工"), _BUILT, level=0.5),
    "built": Look(Text("Built", "已施工"), _BUILT),
    "unscheduled": Look(Text("Some built, of an unknown number", "已有施工，总数未知"), _BUILT, hatched=True),
    "failing": Look(Text("Piles that fail", "有不合格桩"), "#B3261E", "white", "×"),
    "in_doubt": Look(Text("Piles in doubt or with blanks", "有待核实或缺项的桩"), "#6B3FA0", "white", "?"),
    "untested": Look(Text("Not tested", "未检测"), "#F2F5F8", "#5B6B79", "○"),
    "testing": Look(Text("Tested but not yet passed", "已检测但尚未合格"), "#F6E3BC", "#6F4506", "◐"),
    "tested": Look(Text("Piles pass", "桩体检验合格"), "#CBE7D6", "#14532F", "✓"),
    "handed_over": Look(WORDS["lot_accepted"], "#93CCAB", "#14532F", "✓✓"),
    "accepted": Look(WORDS["accepted"], "#1B6E43", "white", "★"),
    "review": Look(Text("Returned or to be looked at again", "已退回或须重新验收"), "#96600A", "white", "▲"),
    "rejected": Look(WORDS["rejected"], "#B3261E", "white", "××"),
    "filling": Look(Text("Being filled", "填筑中"), "#E0D3BD", sign="↑"),
    "filled": Look(Text("Filled to its final height", "已填至设计高度"), "#B9A27E", sign="="),
    "unloaded": Look(STAGE_WORDS["unloaded"], "#7D6B4D", "white", "↓"),
    "paved": Look(STAGE_WORDS["paved"], "#4A4F55", "white", "≡"),
    "hold": Look(WORDS["hold"], "#E8857D", "#4A0C08", "!", hatched=True),
}
"""Each kind of box, in the order of the legend. The stages of a `JudgedStretch` are among them."""

_LINES = {"": Text("Main line", "主线"), "Z": Text("Left line", "左线"), "Y": Text("Right line", "右线")}
_RANKS = {line: rank for rank, line in enumerate(_LINES)}
_TICK_STEPS_M = (5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 100_000)
_TICKS_TO_A_ROW = 8
_SITES_TO_A_ROW = 7
_PARTLY = (0.2, 0.75)
"""The least and the most of its height that a partly built stretch fills, so that it never looks empty or full."""
_HALVES = {"left": (0.0, 0.5), "right": (0.5, 1.0), None: (0.0, 1.0)}
_NOTHING = Text("", "")


@dataclass(frozen=True)
class Box:
    """A box on a track. Its edges are shares of the track's length and height, and the left side of the road is on top."""

    look: str
    start: float
    end: float
    tip: Text
    side: str | None = None
    label: str = ""
    level: float | None = None

    @property
    def edges(self) -> tuple[float, float]:
        """Its top and its bottom."""
        return _HALVES[self.side]

    def covers(self, other: "Box") -> bool:
        """Whether the two would hide each other."""
        return self.start < other.end and other.start < self.end and {self.side, other.side} != {"left", "right"}


@dataclass(frozen=True)
class Track:
    """One line of a site's boxes. `flags` are signs of a fixed size, which stand at the middle of their boxes."""

    name: Text
    boxes: Sequence[Box]
    flags: Sequence[Box] = ()


@dataclass(frozen=True)
class Tile:
    """One site on the strip. `width` is its share of a row, and it is `apart` if other road lies before it.

    `ticks` are round chainages between its `ends`, each with its share of the way.
    """

    site: str
    title: str
    ends: tuple[str, str]
    width: float
    apart: bool
    tracks: Sequence[Track]
    notes: Sequence[Text]
    ticks: Sequence[tuple[float, str]]


def _box(site: SiteProgress, extent: Extent, look: str, what: Text) -> Box:
    whole = site.extent
    start, end = (
        min(max((at - whole.start_m) / (whole.end_m - whole.start_m), 0), 1) for at in (extent.start_m, extent.end_m)
    )
    tip = Text("{start}–{end}: {what}", "{start}–{end}：{what}").format(start=extent.start, end=extent.end, what=what)
    return Box(look, start, end, tip, extent.side)


def count_text(count: PileCount) -> Text:
    """How many piles are built, fail and are in doubt."""
    parts = [Text("{built} of {piles} built", "共 {piles} 根，已施工 {built} 根").format(**count.to_dict())]
    if count.failing:
        parts.append(Text("{n} failing", "不合格 {n} 根").format(n=count.failing))
    if count.in_doubt:
        parts.append(Text("{n} in doubt or with blanks", "待核实或缺项 {n} 根").format(n=count.in_doubt))
    return listing(parts)


def _piles_track(site: SiteProgress, name: Text, stretches: Iterable[tuple[Extent, PileCount]]) -> Track:
    boxes, flags = [], []
    for extent, count in stretches:
        box = _box(site, extent, "built", count_text(count))
        if not count.built:
            box = replace(box, look="unbuilt")
        elif not site.scheduled:
            box = replace(box, look="unscheduled", tip=LOOKS["unscheduled"].word)
        elif count.built < count.piles:
            low, high = _PARTLY
            box = replace(box, look="partly_built", level=low + (high - low) * count.built / count.piles)
        boxes.append(box)
        if count.failing or count.in_doubt:
            flags.append(replace(box, look="failing" if count.failing else "in_doubt", level=None))
    # A failure is drawn last, so that no doubt hides it.
    return Track(name, boxes, sorted(flags, key=lambda flag: flag.look == "failing"))


def _lanes(name: Text, boxes: Iterable[Box]) -> list[Track]:
    """As many tracks as it takes for no box to hide another."""
    lanes: list[list[Box]] = []
    for box in boxes:
        if (lane := next((lane for lane in lanes if not any(map(box.covers, lane))), None)) is None:
            lanes.append(lane := [])
        lane.append(box)
    return [Track(name, lane) for lane in lanes]


def _tracks(site: SiteProgress) -> Iterator[Track]:
    holds = (
        _box(site, each.extent, "hold", Text("on hold since {day}", "自 {day} 起暂停施工").format(day=each.since))
        for each in site.held
    )
    yield from _lanes(Text("Hold", "暂停"), holds)
    if site.piled or not site.unplaced.piles:
        yield _piles_track(site, Text("Piles", "成桩"), ((each.extent, each.count) for each in site.piled))
    if site.unplaced != PileCount():
        track = _piles_track(site, Text("Other", "未定位"), [(site.extent, site.unplaced)])
        tip = Text("With no chainage here: {count}", "没有本段里程的桩：{count}").format(
            count=count_text(site.unplaced)
        )
        yield Track(track.name, *([replace(box, tip=tip) for box in some] for some in (track.boxes, track.flags)))
    judged = []
    for each in site.judged:
        if each.extent:
            what = Text("{lot} {stage}", "{lot} {stage}").format(lot=each.lot or "", stage=LOOKS[each.stage].word)
            judged.append(replace(_box(site, each.extent, each.stage, what), label=each.lot or ""))
    yield from _lanes(Text("Tests", "检验"), judged)
    fills = []
    for fill in site.filled:
        if fill.extent:
            look, height = "filled" if fill.complete else "filling", fill.height_m
            look = fill.stage if fill.stage in ("unloaded", "paved") else look
            label = "? m" if height is None else f"{figure(height, places=1)} m"
            what = Text("{state}, {height}", "{state}，{height}").format(state=LOOKS[look].word, height=label)
            fills.append(replace(_box(site, fill.extent, look, what), label=label))
    yield from _lanes(Text("Fill", "填筑"), fills)


def _notes(site: SiteProgress, settings: Site) -> Iterator[Text]:
    """What the boxes cannot show."""
    if not site.scheduled:
        yield Text("No pile schedule", "没有桩位表")
    elif site.unplaced.piles:
        yield Text("Piles with no chainage here: {n}", "{n} 根桩没有本段里程").format(n=site.unplaced.piles)
    if site.in_no_lot:
        yield Text("Piles in no known lot: {n}", "{n} 根桩未划入检验批").format(n=site.in_no_lot)
    if site.other_open:
        yield Text("Other failures or doubts: {n}", "另有 {n} 项不合格或待核实").format(n=site.other_open)
    for each in site.judged:
        if not each.extent:
            text = Text("Lot {lot}, with no chainage: {stage}", "检验批 {lot}（无里程）：{stage}")
            yield text.format(lot=each.lot, stage=LOOKS[each.stage].word)
    if sections := [each.section for each in site.filled if not each.extent]:
        text = Text("Fill on sections with no chainage here: {names}", "断面 {names} 已填筑，但没有本段里程")
        yield text.format(names=listing(sections, 3))
    for back, ahead in settings.chain_breaks:
        yield Text("Chain break {back} = {ahead}", "断链 {back} = {ahead}").format(back=back, ahead=ahead)


def _length_m(site: SiteProgress) -> float:
    return site.extent.end_m - site.extent.start_m


def _ticks(site: SiteProgress, settings: Site, row_m: float) -> Iterator[tuple[float, str]]:
    """As many round chainages as there is room for, clear of the ends and of each other."""
    extent, room_m = site.extent, max(row_m, _length_m(site)) / _TICKS_TO_A_ROW
    step_m = next((step for step in _TICK_STEPS_M if step >= room_m), room_m)
    reached_m = extent.start_m
    for at in settings.road.round_stations_m(extent.start_m, extent.end_m - room_m * 1.2, step_m):
        if at - reached_m >= room_m:
            reached_m = at
            yield (at - extent.start_m) / _length_m(site), settings.road.chainage(at)


def _tiles(sites: Sequence[SiteProgress], settings: Settings, row_m: float) -> Iterator[Tile]:
    """The sites of one line. Each counts its own stations, so neighbours are compared by their chainages."""
    reached, reached_by = None, ""
    for site in sites:
        own = settings.site(site.site)
        start, end = chainage_m(site.extent.start), chainage_m(site.extent.end)
        notes = list(_notes(site, own))
        if reached is not None and start < reached:
            notes.append(Text("Overlaps {site}", "与 {site} 里程重叠").format(site=reached_by))
        yield Tile(
            site.site,
            f"{own.title} {site.lot or ''}".strip(),
            ends=(site.extent.start, site.extent.end),
            width=min(_length_m(site) / row_m, 1),
            apart=reached is not None and start > reached,
            tracks=list(_tracks(site)),
            notes=notes,
            ticks=list(_ticks(site, own, row_m)),
        )
        if reached is None or end > reached:
            reached, reached_by = end, site.site


def strip(progress: Progress, settings: Settings) -> list[tuple[Text, list[Tile]]]:
    """Each line of the road by its name, with its sites in the order of their chainage. A lone line needs no name."""
    in_order = sorted(
        progress.sites, key=lambda site: (_RANKS.get(site.line, len(_RANKS)), site.line, chainage_m(site.extent.start))
    )
    lines = {line: list(sites) for line, sites in groupby(in_order, key=lambda site: site.line)}
    if not lines:
        return []
    longest_m = max(sum(map(_length_m, sites)) for sites in lines.values())
    row_m = min(longest_m, median(map(_length_m, in_order)) * _SITES_TO_A_ROW)
    ramp = Text("Line {line}", "{line} 匝道或支线")
    return [
        (_LINES.get(line, ramp.format(line=line)) if len(lines) > 1 else _NOTHING, list(_tiles(sites, settings, row_m)))
        for line, sites in lines.items()
    ]


def looks_in(tiles: Iterable[Tile]) -> list[str]:
    """The kinds of box that these tiles have, in the order of the legend."""
    used = {box.look for tile in tiles for track in tile.tracks for box in (*track.boxes, *track.flags)}
    return [look for look in LOOKS if look in used]


HOW_TO_READ = Text(
    "Chainage rises to the right, and the left side is on top. “…” marks road between two sites, which is left out. A short site is drawn wider than to scale.",
    "里程自左向右增大，分幅时左幅在上。“…”表示省略了工点之间的路段；较短的工点未按比例绘制。",
)
