"""Cushion (褥垫层) checks: from layers to one result for each spot, day and party."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from qc.engine.piles import EPSILON, Piles
from schemas.results.acceptance import Result
from schemas.results.breaches import Breach
from schemas.wording.text import Text, figure

NO_DESIGN_VALUE = Text("The design value is not set. Enter it in the settings.", "尚未填写设计值。请在设置中填写。")
_NOT_AS_DESIGNED = Text("Not as designed.", "不符合设计。")
_LOOSE = Text("Compacted to {value}, below the {limit} required.", "压实度 {value}，低于要求的 {limit}。")
_BLANK = Text(
    "The thickness, “as designed” or a required compaction is blank.", "厚度、“符合设计”或要求检测的压实度未填写。"
)
_OUTSIDE = Text("The spot is outside the site, or on another alignment.", "测点不在工点范围内，或属于其他线路。")
_TOO_SOON = Text("The check is dated before any pile was built.", "检测日期早于第一根桩的成桩日期。")
_MOST_AS_A_RATIO = 1.5
"""A compaction above this is written as a percentage."""


class _Layer(NamedTuple):
    """One layer as measured. `as_designed` is 1 or 0, and any of the three may be NaN."""

    thickness_mm: float
    as_designed: float
    compaction: float


def required(piles: Piles, name: str) -> float:
    """The most that the site or any of its zones requires of the cushion; 0 if none says."""
    sites = (piles.records.site, *(design.site for design in piles.designs))
    return max(getattr(site.required, name) or 0 for site in sites)


def _judged(result: Result, layers: Iterable[_Layer], whole: bool, least_compaction: float) -> Result | None:
    """Until the top layer is laid the cushion is not `whole`, and only a fault in a layer tells."""
    thickness, as_designed, compaction = np.array(list(layers)).T
    total = None if np.isnan(thickness).any() else float(thickness.sum())
    spot, breaches, notes = f"{result.date} {figure(result.offset_m or 0)}", [], []
    if (as_designed == 0).any():
        breaches.append(Breach(f"{spot} as_designed"))
        notes.append(_NOT_AS_DESIGNED)
    if (compaction < least_compaction - EPSILON).any():
        loosest = float(np.nanmin(compaction))
        breaches.append(Breach(f"{spot} compaction", least_compaction - loosest))
        notes.append(_LOOSE.format(value=figure(loosest, least_compaction), limit=figure(least_compaction)))
    if whole and total is not None and result.limit is not None and total < result.limit - EPSILON:
        breaches.append(Breach(f"{spot} thickness", result.limit - total))
    result = replace(result, value=total)
    if breaches:
        return replace(result, breaches=tuple(breaches), note=sum(notes[1:], notes[0]) if notes else None)
    if not whole:
        return None
    if result.limit is None:
        return replace(result, standing="uncounted", note=NO_DESIGN_VALUE)
    if total is None or np.isnan(as_designed).any() or (least_compaction and np.isnan(compaction).any()):
        return replace(result, standing="uncounted", note=_BLANK)
    return replace(result, passed=True)


def _placed(piles: Piles, result: Result) -> Result:
    """The result, uncounted if it is of the wrong place or time, and with its offset in its note."""
    if not piles.records.site.contains(result.subject):
        result = replace(result, standing="uncounted", note=_OUTSIDE)
    elif result.passed and pd.Timestamp(result.date) < piles.once(_first_day):
        result = replace(result, standing="uncounted", note=_TOO_SOON)
    if not result.offset_m:
        return result
    where = Text("Offset {offset} m.", "偏距 {offset} m。").format(offset=figure(result.offset_m))
    return replace(result, note=where + result.note if result.note else where)


def _first_day(piles: Piles) -> pd.Timestamp:
    return piles.finished.dt.normalize().min()


def cushion_results(piles: Piles, compaction: float = 0, least_mm: float = 0) -> Iterator[Result]:
    """Each layer counts as last measured by that day, and of two checks on one day the worse.

    A party's result takes the layers that it measured itself that day. A standard may set a least `compaction` and thickness.
    """
    ledger = piles.records.ledgers["cushion"]
    if ledger.history.empty:
        return
    designed_mm = required(piles, "cushion_thickness_mm")
    wanted_mm = max(designed_mm, least_mm) if designed_mm else None
    compaction = max(compaction, required(piles, "cushion_compaction"))
    rows, reached = ledger.current, ledger.current["compaction"]
    rows = rows.assign(
        as_designed=rows["as_designed"].astype("float64"),
        compaction=reached.where(reached <= _MOST_AS_A_RATIO, reached / 100),
        party=rows["party"].fillna(""),
        row=rows.index,
    )
    worst = dict.fromkeys(_Layer._fields, "min") | {"row": "max"}
    checks = rows.groupby(["chainage", "offset_m", "date", "layer", "party"]).agg(worst).reset_index()
    spots: dict[tuple[str, float], dict[pd.Timestamp, list[tuple[int, str, _Layer, int]]]] = {}
    for chainage, offset, date, number, party, *measured, row in checks.itertuples(index=False):
        spots.setdefault((chainage, offset), {}).setdefault(date, []).append((number, party, _Layer(*measured), row))
    for (chainage, offset), days in spots.items():
        top, layers = max(check[0] for day in days.values() for check in day), dict[int, _Layer]()
        for date, day in days.items():
            for number in {check[0] for check in day}:
                layers[number] = _Layer(*np.fmin.reduce([layer for n, _, layer, _ in day if n == number]))
            for party, row in {party: row for _, party, _, row in day}.items():
                own = layers | {number: layer for number, by, layer, _ in day if by == party}
                source = ledger.sources([row])[0]
                blank = Result(
                    chainage, date.date(), None, wanted_mm, False, False, source, offset_m=offset, party=party or None
                )
                if result := _judged(blank, own.values(), top in layers, compaction):
                    yield _placed(piles, result)
