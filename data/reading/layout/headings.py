"""Recognises one heading: which column it names, how surely, and in what unit.

Names match whole, so 设计桩长 can never be taken for 桩长.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from data.reading.cells.numbers import plain
from data.reading.cells.units import NEWTON, SPELLINGS, Unit, factor, unit_named
from schemas.records.columns import Column, Kind
from schemas.records.kinds import READABLE

STANDARD, NAMED, MEASURED, SPARE, LOOSE = 4, 3, 2, 1.5, 1
"""How surely a heading names a column: by its standard name, a glossary name, 实测 with a name, a spare name, or a loose name."""

_BRACKETS = re.compile(r"[(\[【〔{]([^()\[\]【】〔〕{}]*)[)\]】〕}]")
_UNIT = "|".join(re.escape(spelling) for spelling in SPELLINGS)
_TRAILING_UNIT = re.compile(rf"(.+?)(?:[ _/,:]+(?:in )?|(?<=[\u4e00-\u9fff])(?=[a-z%‰°])|(?=[%‰°]))({_UNIT})")
_UNIT_AFTER_FIGURES = re.compile(rf"(?:[<>≤≥=±]*|不[大小少低]于|不超过)[\d.~\- ]+({_UNIT})")
_MEASURED = re.compile(
    "^(?:实际|实测|平均|actual|measured|asbuilt|mean|average)值?|(?:实际|实测|平均|actual|measured|asbuilt)值?$"
)
DESIGN = re.compile(
    "设计|理论|规定|要求|允许|计划|标准值|控制值|限值|design|required|theoretical|target|planned|limit|allowed|specified"
)
_NARROWING = re.compile(
    "套筒|筋箍|箍筋|格栅|桩底|孔底|反插|垫层|空载|修正|校正|极限|sleeve|bottom|encase|reinsert|corrected|ultimate"
)

_QUALIFIERS = ("x", "y", "纵向", "横向", "经向", "纬向", "md", "cd", "累计", "cumulative")
_IN_NEWTONS = re.compile(r"[(\[【] ?n ?[)\]】]|(?:^|[ _/,]+(?:in )?|(?<=[\u4e00-\u9fff]))n$")
_ONE_STEP = re.compile(r"本级|本次|每级|分级|增量|级差|回弹|残余|最大|[δ△∆]|increment|step|stage|rebound|residual|max")


@dataclass(frozen=True)
class HeadingMatch:
    """A heading read as `column`. `doubt` is a part of it, perhaps a unit, that is not understood, and `name` the rest."""

    column: Column
    rank: float
    unit: Unit | None = None
    doubt: str = ""
    name: str = ""

    @property
    def is_spare(self) -> bool:
        return LOOSE < self.rank < MEASURED


@dataclass(frozen=True)
class _Parts:
    name: str
    unit: Unit | None
    asides: tuple[str, ...]


@lru_cache(maxsize=8192)
def key(text: str) -> str:
    """What is left of a heading without case, width, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", plain(text).lower())


def lone_unit(cell: str) -> Unit | None:
    """The unit of a cell that holds nothing else, such as (m) or 单位：cm."""
    unit = unit_named(re.sub(r"^(?:单位|units?)\s*:|^[(\[【/]|[)\]】]$", "", plain(cell).lower()))
    return None if unit is NEWTON else unit


@lru_cache(maxsize=4096)
def _split(text: str) -> _Parts:
    text = plain(text).lower()
    unit, asides = None, []
    for inner in _BRACKETS.findall(text):
        after_figures = _UNIT_AFTER_FIGURES.fullmatch(inner.strip())
        if found := lone_unit(after_figures[1] if after_figures else inner):
            unit = found
        elif key(inner) and key(inner) not in ("必填", "选填", "optional"):
            asides.append(inner.strip())
    text = _BRACKETS.sub(" ", text).strip(" *:")
    if unit is None and (trailing := _TRAILING_UNIT.fullmatch(text)):
        text, unit = trailing[1], unit_named(trailing[2])
    return _Parts(key(text), unit, tuple(asides))


@cache
def _names(kind_name: str) -> dict[str, list[tuple[Column, float]]]:
    names: dict[str, list[tuple[Column, float]]] = {}
    kind = READABLE[kind_name]
    for column in kind.columns + kind.helpers:
        loose = [key(name) for name in column.loose.split("|") if name]
        sure = {
            _split(column.name).name,
            key(column.label.en),
            key(column.label.zh),
            *map(key, column.headings.split("|")),
        }
        for name in sure - {""}:
            names.setdefault(name, []).append((column, NAMED))
        for place, name in enumerate(loose):
            # Of two loose names for a pile or a time the earlier wins; two loose measurements compete.
            names.setdefault(name, []).append((column, LOOSE - (0 if column.type == "number" else place / 100)))
    for column in kind.columns:
        for place, name in enumerate(filter(None, column.spare.split("|"))):
            names.setdefault(key(name), [(column, SPARE - place / 10_000)])
    return names


def _lookup(name: str, kind: Kind) -> list[tuple[Column, float]]:
    names = _names(kind.name)
    if name in names:
        return names[name]
    # The schedule holds the design, so nothing measured belongs in it.
    bare = _MEASURED.sub("", name, count=1)
    found = names.get(bare, []) if bare != name and kind.name != "piles" else []
    return [(column, rank + 0.25 if LOOSE < rank < MEASURED else MEASURED) for column, rank in found]


def _spellings(parts: list[_Parts]) -> Iterator[tuple[str, bool]]:
    """Names that the stacked parts of a heading could spell, the fullest first, and whether a loose match will do."""
    names = list(dict.fromkeys(part.name for part in parts if part.name))
    names += [key(aside) for part in parts for aside in part.asides if _qualifies(aside)]
    if not names:
        return
    *groups, last = names
    yield "".join(names), True
    if groups:
        yield last + groups[-1], True
        if any(DESIGN.search(name) for name in groups[:-1]):
            return
        yield groups[-1] + last, True
        edge = last.removesuffix("时间")
        if edge in ("开始", "结束", "起", "止", "start", "end", "from", "to") and re.search(
            "时间|time", groups[-1] + last
        ):
            # A pile starts when sinking starts, and ends when drawing ends.
            stage, starts = groups[-1][:2], edge in ("开始", "起", "start", "from")
            if stage in ("留振", "反插", "加料", "投料", *(("拔管", "提管") if starts else ("沉管", "成孔"))):
                return
            if not DESIGN.search(groups[-1]):
                yield "开始时间" if starts else "结束时间", True
        if not any(DESIGN.search(name) or _NARROWING.search(name) for name in groups):
            yield (
                last,
                bool(_MEASURED.search(groups[-1]))
                or groups[-1] in ("坐标", "施工记录", "施工参数", "现场记录", "沉管"),
            )
    elif not DESIGN.search(last) and (
        both := re.fullmatch(r"([\u4e00-\u9fff]{2,})([a-z]+)|([a-z]{3,})([\u4e00-\u9fff]{2,})", last)
    ):
        # One heading in two languages, or a name with its symbol.
        yield both[1] or both[4], True


def _qualifies(aside: str) -> bool:
    """Whether words in brackets are part of the name, as in 桩长(设计), rather than a remark or a unit."""
    name = key(aside)
    return bool(DESIGN.search(name) or _NARROWING.search(name) or _MEASURED.fullmatch(name)) or name in _QUALIFIERS


def _without_newtons(heading: tuple[str, ...]) -> tuple[str, ...] | None:
    cells = [plain(cell).lower() for cell in heading]
    bare = [_IN_NEWTONS.sub("", cell) for cell in cells]
    return tuple(filter(None, bare)) or None if bare != cells else None


def _of_curve(match: HeadingMatch, heading: tuple[str, ...]) -> HeadingMatch | None:
    """A curve holds totals. The load or settlement of one step alone is never taken for them."""
    if match.column.name not in ("load_kn", "load_kpa", "settlement_mm") or heading[0] == match.column.name:
        return match
    text = plain(" ".join(heading)).lower()
    if _ONE_STEP.search(text):
        return None
    if match.unit and match.unit.symbol == "s":
        match = replace(match, unit=None)  # The symbol for settlement.
    vague = match.column.name == "settlement_mm" and not re.search("累|总|total|cumul", text)
    return replace(match, rank=LOOSE) if vague else match


def matches(heading: tuple[str, ...], kind: Kind) -> list[HeadingMatch]:
    """The columns of `kind` that a heading could name. `heading` holds its stacked cells, from the top."""
    found = _matches(heading, kind)
    if bare := _without_newtons(heading):
        forces = [m for m in _matches(bare, kind) if m.unit is None and factor(NEWTON, m.column.unit)]
        found = [replace(match, unit=NEWTON) for match in forces] or found
    if kind.name == "load_curves":
        return [total for match in found if (total := _of_curve(match, heading))]
    return found


def _matches(heading: tuple[str, ...], kind: Kind) -> list[HeadingMatch]:
    units = [lone_unit(cell) for cell in heading[1:]]
    parts = [_split(cell) for cell, unit in zip(heading, [None, *units], strict=True) if unit is None]
    unit = next((unit for unit in reversed([part.unit for part in parts] + units) if unit), None)
    for column in kind.columns + kind.helpers:
        if key(heading[0]) == key(column.name) and len(parts) == 1:
            # In Sink Speed M Min the unit is all of M Min, as the standard name has it.
            spelt_out = not any(units) and re.fullmatch(r"[\w ]+", heading[0])
            return [HeadingMatch(column, STANDARD, unit if unit and not spelt_out else unit_named(column.unit))]
    for name, loosely in _spellings(parts):
        found = [(column, rank) for column, rank in _lookup(name, kind) if loosely or rank > LOOSE]
        asides = [
            aside for part in parts for aside in part.asides if not _qualifies(aside) and not _lookup(key(aside), kind)
        ]
        # A count for each 30 cm is not a count for the standard 10 cm.
        per = next((aside for aside in asides if re.search(r"(?:/|每|per) ?(?!10 ?cm|100 ?mm|0\.10? ?m)\d", aside)), "")
        if found:
            return [
                HeadingMatch(column, rank, unit, asides[0] if asides and column.unit else per, name)
                for column, rank in found
            ]
    return []


def says_measured(heading: tuple[str, ...]) -> bool:
    """Whether a heading says in so many words that its values were measured."""
    return bool(re.search("实[际测长打]|actual|measured|asbuilt|installed", key("".join(heading))))


def heading_unit(heading: tuple[str, ...], column: Column | None = None) -> Unit | None:
    """The unit that a heading states, whatever it names. N counts only if the heading is of a `column` of forces."""
    if column and factor(NEWTON, column.unit) and _without_newtons(heading):
        return heading_unit(heading) or NEWTON
    units = [(lone_unit(cell) if place else None) or _split(cell).unit for place, cell in enumerate(heading)]
    return next((unit for unit in reversed(units) if unit), None)


@lru_cache(maxsize=8192)
def is_heading(cell: str) -> bool:
    """Whether a cell names a column of any kind."""
    if not 0 < len(cell) < 80 or (
        re.fullmatch(r"[A-Za-z]{0,3}[\d#.:/ -]+|\d[\d.,:/ T年月日+-]+", cell) and cell.upper() != "N63.5"
    ):
        return False
    # 备注 labels a form's footnote as often as it heads a column.
    return any(match.column.name != "remark" for kind in READABLE.values() for match in matches((cell,), kind))
