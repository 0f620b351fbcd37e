"""Cushion (褥垫层) checks: from layers to one result for each spot and day."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from qc.piles import EPSILON, Piles
from schemas.chainage import chainage_m
from schemas.results import Result
from schemas.text import Text, figure

NO_DESIGN_VALUE = Text("The design value is not set. Enter it in the settings.", "尚未填写设计值。请在设置中填写。")


def _judged(result: Result, layers: list[tuple[float, float]], whole: bool) -> Result | None:
    """`layers` has each layer's thickness, and 1 or 0 for as designed. Until the top one is laid, only a 0 tells."""
    thickness, as_designed = np.array(layers).T
    total = None if np.isnan(thickness).any() else float(thickness.sum())
    result = replace(result, value=total)
    if (as_designed == 0).any():
        return replace(result, note=Text("Not as designed, or not compacted enough.", "不符合设计，或压实不足。"))
    if not whole:
        return None
    if result.limit is None:
        return replace(result, standing="uncounted", note=NO_DESIGN_VALUE)
    if total is not None and total < result.limit - EPSILON:
        return result
    if total is None or np.isnan(as_designed).any():
        blank = Text(
            "The thickness, “as designed” or a required compaction is blank.",
            "厚度、“符合设计”或规程要求的压实度未填写。",
        )
        return replace(result, standing="uncounted", note=blank)
    return replace(result, passed=True)


def cushion_results(piles: Piles, compaction: float = 0, least_mm: float = 0) -> Iterator[Result]:
    """Each layer counts as last measured by that day, and of two checks on one day the worse.

    A standard may set a least `compaction` and thickness. A layer below that compaction is not as designed.
    """
    site, ledger = piles.records.site, piles.records.ledgers["cushion"]
    if ledger.history.empty:
        return
    wanted = max(zone.required.cushion_thickness_mm or 0 for zone in (site, *(d.site for d in piles.designs))) or None
    wanted = wanted and max(wanted, least_mm)
    ok = ledger.current["as_designed"].astype("float64")
    if compaction:
        reached = ledger.current["compaction"].where(
            ledger.current["compaction"] <= 1.5, ledger.current["compaction"] / 100
        )
        ok = ok.mask(reached < compaction - EPSILON, 0).mask(reached.isna() & (ok == 1))
    rows = ledger.current.assign(ok=ok, row=ledger.current.index)
    checks = rows.groupby(["chainage", "offset_m", "date", "layer"]).agg(
        {"thickness_mm": "min", "ok": "min", "row": "max"}
    )
    spots: dict[tuple[str, float], dict[pd.Timestamp, list[tuple[int, float, float, int]]]] = {}
    for chainage, offset, date, layer, thickness, ok, row in checks.reset_index().itertuples(index=False):
        spots.setdefault((chainage, offset), {}).setdefault(date, []).append((layer, thickness, ok, row))
    first_pile = piles.finished.min()
    for (chainage, offset), days in spots.items():
        top = max(check[0] for day in days.values() for check in day)
        layers: dict[int, tuple[float, float]] = {}
        for date, day in days.items():
            layers |= {layer: (thickness, ok) for layer, thickness, ok, _ in day}
            blank = Result(
                chainage, date.date(), None, wanted, False, False, ledger.sources([day[-1][3]])[0], offset_m=offset
            )
            result = _judged(blank, list(layers.values()), top in layers)
            if result is None:
                continue
            if not chainage_m(site.chainage[0]) <= chainage_m(chainage) <= chainage_m(site.chainage[1]):
                result = replace(
                    result, standing="uncounted", note=Text("The spot is outside the site.", "测点不在工点范围内。")
                )
            elif result.passed and pd.notna(first_pile) and date < first_pile.normalize():
                text = Text("The check is dated before any pile was built.", "检测日期早于第一根桩的成桩日期。")
                result = replace(result, standing="uncounted", note=text)
            where = Text("Offset {offset} m.", "偏距 {offset} m。").format(offset=figure(offset))
            yield replace(result, note=where + result.note if result.note else where) if offset else result
