"""A pile schedule from a DXF plan: circles or blocks, with their labels. The drawing's y is north and its x east."""

import io
import logging
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from scipy.spatial import KDTree

from data.reading.formats.sheets import Sheet, check_extent
from schemas.errors import Problem, Refusal
from schemas.names import name_key, tidy_name
from schemas.records.construction_kinds import PILES
from schemas.wording.text import Text, figure, listing

DRAWING_KIND = PILES
"""The kind of record that a drawing gives."""
_PILE_LAYER = re.compile("桩(?!号)|pile|column|zhuang", re.IGNORECASE)
_NAME_TAG = re.compile(r"编号|桩号|name|label|number|(?<![a-z])(?:no|num|id|pile|zh|bh)(?![a-z])", re.IGNORECASE)
# A pile's name has a digit and is no dimension, level, chainage or remark.
_NAME = re.compile(r"(?!.*[=ΦφØ@×%\s:,，])(?![-+]?\d+\.\d+[a-z]*$)(?![A-Z]*K\d+\+[\d.]+$).{0,15}\d.{0,15}")
_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_DEEPEST_NESTING = 6
_SEVERAL_NAMES = Text(
    "The pile at x = {x}, y = {y} has several names beside it: {names}. Move each nearer to its own pile.",
    "x = {x}、y = {y} 处的桩旁有多个编号：{names}。请将编号移近各自的桩。",
)
_DAMAGED = Text(
    "The drawing is damaged or incomplete. Save it again from CAD as DXF.",
    "图纸已损坏或不完整。请在 CAD 中重新另存为 DXF。",
)


@dataclass
class _Mark:
    """A circle, a block or a text. `label` is the text, or the block's naming attribute."""

    x: float
    y: float
    layer: str
    label: str = ""


def _open(content: bytes) -> Drawing:
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    if content.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(content))
    if not content.rstrip(b"\r\n \t\x1a\0").endswith(b"EOF"):
        raise Refusal(_DAMAGED)
    return recover.read(io.BytesIO(content))[0]


def _attribute(block: Any) -> str:
    """The name that a block's attributes give its pile, if any."""
    values = [(entry.dxf.tag, tidy_name(entry.plain_text())) for entry in block.attribs]
    named = [text for tag, text in values if text and _NAME_TAG.search(tag)]
    likely = [text for _, text in values if _NAME.fullmatch(text)]
    if named:
        return named[0]
    return likely[0] if len(likely) == 1 else ""


def _marks(entities: Iterable[Any], layer: str = "", depth: int = 0) -> Iterator[tuple[bool, _Mark]]:
    """Whether each mark is a text, and the mark. Within a block, layer 0 means the block's own layer."""
    for entity in entities:
        kind = entity.dxftype()
        if kind not in ("CIRCLE", "TEXT", "MTEXT", "INSERT"):
            continue
        own = layer if layer and entity.dxf.layer == "0" else entity.dxf.layer
        if kind == "CIRCLE":
            point = entity.ocs().to_wcs(entity.dxf.center)
            yield False, _Mark(point.x, point.y, own)
        elif kind != "INSERT":
            point = entity.dxf.insert if kind == "MTEXT" else entity.ocs().to_wcs(entity.get_placement()[1])
            yield True, _Mark(point.x, point.y, layer=own, label=tidy_name(entity.plain_text()))
        elif depth < _DEEPEST_NESTING and entity.block() is not None:
            check_extent(entity.mcount, 1)
            for block in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _block_marks(block, own, depth)


def _block_marks(block: Any, layer: str, depth: int) -> Iterator[tuple[bool, _Mark]]:
    """The marks of one inserted block: those of its piles if it has several, or else the block as one pile."""
    inner = []
    for count, mark in enumerate(_marks(block.virtual_entities(), layer, depth + 1)):
        check_extent(count, 1)
        inner.append(mark)
    centres = {(round(mark.x, 6), round(mark.y, 6)) for is_text, mark in inner if not is_text}
    if len(centres) > 1:
        # A group of piles, or the whole plan, made into one block.
        yield from inner
        return
    point = block.ocs().to_wcs(block.dxf.insert)
    x, y = centres.pop() if centres else (point.x, point.y)
    yield False, _Mark(x, y, layer=layer, label=_attribute(block))
    yield from ((True, mark) for is_text, mark in inner if is_text)


def _pile_layers(shapes: list[_Mark], asked: Collection[str]) -> set[str]:
    """The layers that hold the piles: those `asked` for, else the one named like piles, else the one with nearly all shapes."""
    counts = Counter(shape.layer for shape in shapes)
    if not counts:
        raise Refusal(
            Text(
                "The drawing has no circles or blocks in model space. Draw the piles as either.",
                "图纸的模型空间中没有圆或图块。请用圆或图块绘制桩位。",
            )
        )
    by_key = {name_key(layer): layer for layer in counts}
    if asked and all(name_key(layer) in by_key for layer in asked):
        return {by_key[name_key(layer)] for layer in asked}
    likely = {layer for layer in counts if _PILE_LAYER.search(layer)}
    (largest, most), *_ = counts.most_common(1)
    if not asked and len(likely) == 1:
        return likely
    if not asked and not likely and most >= 0.8 * len(shapes):
        return {largest}
    text = Text(
        "Say which layers hold this site's stone columns (--layer). Circles and blocks are on: {layers}.",
        "请指定本工点碎石桩所在的图层（--layer）。含有圆或图块的图层：{layers}。",
    )
    raise Refusal(text.format(layers=listing((f"{layer} ({count})" for layer, count in counts.most_common()), 12)))


def _distinct(shapes: list[_Mark]) -> list[_Mark]:
    """One shape for each centre, since a pile and its sleeve are often two circles."""
    found: dict[tuple[float, float], _Mark] = {}
    for shape in shapes:
        first = found.setdefault((round(shape.x, 2), round(shape.y, 2)), shape)
        first.label = first.label or shape.label
    return list(found.values())


def _unit(spacing: float) -> str:
    """The drawing's unit, by the spacing of the piles, because the unit in its header is so often left at its default."""
    for unit, size in _UNITS.items():
        if 0.5 <= spacing * size < (5 if unit == "cm" else 30):
            return unit
    text = Text(
        "The piles are {spacing} drawing units apart, which is not plausible in m, cm or mm. Draw the plan at full size.",
        "桩间距为 {spacing} 个图形单位，按 m、cm 或 mm 计均不合理。请按实际尺寸绘图。",
    )
    raise Refusal(text.format(spacing=figure(spacing)))


def _nearby_labels(piles: list[_Mark], tree: KDTree, *, texts: list[_Mark], spacing: float) -> list[list[str]]:
    """The names beside each pile. A name belongs to its nearest pile, and only the layers that hold names count."""
    texts = [text for text in texts if _NAME.fullmatch(text.label)]
    distance, nearest = map(np.asarray, tree.query(np.array([(text.x, text.y) for text in texts]).reshape(-1, 2)))
    near = [(text, int(pile)) for text, pile, far in zip(texts, nearest, distance, strict=True) if far <= spacing]
    names: dict[str, set[str]] = {}
    for text, _ in near:
        names.setdefault(text.layer, set()).add(text.label)
    labels: list[list[str]] = [[] for _ in piles]
    for layer in sorted(names, key=lambda layer: (bool(_NAME_TAG.search(layer)), len(names[layer])), reverse=True):
        own = [(text.label, pile) for text, pile in near if text.layer == layer]
        # A further layer may name further piles; one that speaks of piles already named holds something else.
        if not any(labels[pile] for _, pile in own):
            for label, pile in dict.fromkeys(own):
                labels[pile].append(label)
    return labels


def read_drawing(content: bytes, layers: Collection[str] = ()) -> tuple[Sheet, list[Problem], list[Text]]:
    """The plan as a sheet of pile, north and east; what is wrong with it; and how it was read."""
    try:
        marks = []
        for count, mark in enumerate(_marks(_open(content).modelspace())):
            check_extent(count // 2, 1)
            marks.append(mark)
    except Refusal:
        raise
    except Exception as error:
        raise Refusal(_DAMAGED) from error
    marks = [(is_text, mark) for is_text, mark in marks if abs(mark.x) + abs(mark.y) < 1e13]
    shapes, texts = ([mark for is_text, mark in marks if is_text == wanted] for wanted in (False, True))
    chosen = _pile_layers(shapes, layers)
    piles = _distinct([shape for shape in shapes if shape.layer in chosen])
    if len(piles) < 2:
        raise Refusal(
            Text(
                "The drawing shows fewer than two piles. Check the layer (--layer).",
                "图中的桩少于两根。请核对图层（--layer）。",
            )
        )
    tree = KDTree([(pile.x, pile.y) for pile in piles])
    gaps = np.asarray(tree.query(tree.data, k=2)[0])[:, 1]
    spacing = float(np.median(gaps))
    unit = _unit(spacing)
    rows, problems, strays = [["pile", "north_m", "east_m"]], [], 0
    for pile, beside, gap in zip(piles, _nearby_labels(piles, tree, texts=texts, spacing=spacing), gaps, strict=True):
        names, place = [pile.label] if pile.label else beside, {"x": figure(pile.x), "y": figure(pile.y)}
        if len(names) == 1:
            rows.append([names[0], f"{pile.y * _UNITS[unit]:.4f}", f"{pile.x * _UNITS[unit]:.4f}"])
        elif names:
            problems.append(Problem(_SEVERAL_NAMES.format(names=listing(names, 4), **place)))
        elif gap > 5 * spacing:
            strays += 1
        else:
            text = Text(
                "The pile at x = {x}, y = {y} has no name beside it. Label it.",
                "x = {x}、y = {y} 处的桩没有编号。请标注。",
            )
            problems.append(Problem(text.format(**place)))
    summary = Text(
        "{n} piles were read from layer {layers}, in {unit}, {spacing} m apart, with y as north and x as east.",
        "从图层 {layers} 读取 {n} 根桩，单位 {unit}，桩间距 {spacing} m；图形的 y 为北坐标，x 为东坐标。",
    )
    notes = [
        summary.format(
            n=len(rows) - 1, layers=listing(sorted(chosen)), unit=unit, spacing=figure(spacing * _UNITS[unit])
        )
    ]
    if others := Counter(shape.layer for shape in shapes if shape.layer not in chosen):
        text = Text(
            "Circles and blocks on other layers were left out (--layer): {layers}.",
            "其他图层上的圆和图块未导入（--layer）：{layers}。",
        )
        notes.append(text.format(layers=listing((f"{layer} ({count})" for layer, count in others.most_common()), 8)))
    if strays:
        text = Text(
            "Unnamed symbols far from the piles, as in a legend, were left out: {n}.",
            "{n} 个远离桩群且没有编号的符号（如图例）未导入。",
        )
        notes.append(text.format(n=strays))
    return Sheet("", rows), problems, notes
