"""What went into the ground: in every attempt at every pile, trial and cancelled piles included."""

import datetime as dt
import math

import numpy as np

from qc.engine.designs import PileGroupDesign
from qc.engine.piles import Mask, Piles
from qc.engine.rows import ends_of, rows_of
from qc.rules import measures, sleeves
from qc.standards import wrapped
from qc.stock.amounts import Amount, gap
from schemas.records.shorthand import Shorthand
from schemas.records.spans import Spans
from schemas.wording.text import Text

_UNDATED = Text(
    "The logs of {names} have no date, so they may belong to a later day. Add it.",
    "{names} 的施工记录没有日期，无法确定是否应计入。请补填。",
)
_UNLOGGED = Text(
    "An earlier attempt at {names} has no log. Add it, with what it used.",
    "{names} 此前的施打没有施工记录。请补录，并填写其用量。",
)
_NO_FILL = Text(
    "A log of {names} gives no fill, or no upper limit to it. Fill it in, with 0 if no stone was used.",
    "{names} 的施工记录未填填料量，或只写了下限。请补填，未投料的填 0。",
)
_NO_LENGTH = Text(
    "A log of {names} gives no sleeve length, so only the design length is counted, for the last attempt. "
    "Fill it in, with 0 if no sleeve was used.",
    "{names} 的施工记录未填套筒长度，暂仅按设计长度计最后一次施打。请补填，未下套筒的填 0。",
)
_NO_CHECK = Text(
    "No sleeve check gives the diameter and overlap for piles of {names} mm, so the least allowed is counted. Upload one.",
    "桩径 {names} mm 的套筒没有写明外径和搭接宽度的制作检查记录，暂按允许的最小值计。请上传检查记录。",
)


class Attempts:
    """Each attempt that was, or may have been, finished by a day: the piles' last ones, and then the earlier ones."""

    def __init__(self, piles: Piles, until: dt.date | None) -> None:
        self._piles, log = piles, piles.records["rig_log"]
        self._last = np.flatnonzero(piles.built)
        self._earlier = np.flatnonzero(log["attempt"].to_numpy(dtype=np.int64) < piles.attempt[piles.log_pile])
        self._places = np.concatenate([self._last, piles.log_pile[self._earlier]])
        earlier_days = log["end"].fillna(log["start"]).to_numpy().astype("datetime64[D]")[self._earlier]
        days = np.concatenate([piles.finished_day[self._last], earlier_days])
        self._sure = days <= np.datetime64(until) if until else np.ones(len(days), dtype=bool)
        self._possible = self._sure | np.isnat(days)
        self._unlogged = piles.names[np.bincount(self._places, minlength=len(piles)) < piles.attempt].tolist()

    def _names(self, chosen: Mask) -> list[str]:
        return [self._piles.name_list[place] for place in self._places[chosen & self._possible].tolist()]

    def _logged(self, column: str) -> Spans:
        earlier = self._piles.records.ledgers["rig_log"].spans(column)[self._earlier]
        return Spans.joined([measures.summary_spans(self._piles, column)[self._last], earlier]).at_least(0)

    def _total(self, each: Spans, gaps: tuple[Text, ...]) -> Amount:
        """The sum of an amount for each attempt, in which a blank may be anything."""
        most = np.where(each.given, each.high, np.inf)[self._possible].sum()
        gaps += gap(_UNDATED, self._names(~self._sure)) + gap(_UNLOGGED, self._unlogged)
        return Amount(np.nansum(each.low[self._sure]), math.inf if self._unlogged else most, gaps)

    def stone_m3(self) -> Amount:
        """The fill."""
        fill = self._logged("fill_m3")
        return self._total(fill, gap(_NO_FILL, self._names(~np.isfinite(fill.high))))

    def sleeves(self) -> Amount:
        """The number of sleeves: one for each attempt whose log does not say that it had none."""
        length = self._logged("sleeve_length_m")
        is_last = np.arange(len(length)) < len(self._last)
        return self._total(Spans.between(np.where(length.given, length.high > 0, is_last), length.high != 0), ())

    def sheet_m2(self) -> Amount:
        """Each sleeve's length, times the width of the sheet that it is rolled from."""
        piles, length = self._piles, self._logged("sleeve_length_m")
        designed = np.concatenate([piles.designed("sleeve_length_m")[self._last], np.zeros(len(self._earlier))])
        widths = np.array([_width_m(piles, design) for design in piles.designs]).reshape(-1, 2)
        narrowest, widest = widths[piles.design_of[self._places]].T
        longest = np.where(length.given, length.high, np.inf)
        area = Spans.between(
            np.where(length.given, length.low, designed) * narrowest, longest * np.where(longest > 0, widest, 0)
        )
        unchecked = piles.designed("diameter_mm")[self._places[np.isinf(widest) & self._possible]]
        gaps = gap(_NO_LENGTH, self._names(np.isinf(longest)))
        return self._total(area, gaps + gap(_NO_CHECK, [f"{size:g}" for size in np.unique(unchecked)]))


def _bounds(value: float | Shorthand) -> tuple[float, float]:
    return (max(value.low, 0), value.high) if isinstance(value, Shorthand) else (value, value)


def _width_m(piles: Piles, design: PileGroupDesign) -> tuple[float, float]:
    """The least and the most girth, with its overlap, that the checks of sleeves show for a design.

    A check is for the piles whose diameter is nearest to its own. A sack with no diameter has that of its pile.
    With no check, the least is that of the narrowest sleeve allowed, and there is no most.
    """
    is_sack = design.site.standard == "wrapped"
    sizes, widths = {each.diameter_mm for each in piles.designs}, []
    for check in piles.cached(rows_of, "sleeves"):
        diameter = check.get("outer_diameter_mm", design.diameter_mm if is_sack else None)
        if diameter is None or "overlap_mm" not in check:
            continue
        diameters, overlaps = _bounds(diameter), _bounds(check["overlap_mm"])
        off = {size: abs(size - max(ends_of(diameter))) for size in sizes}
        if off[design.diameter_mm] == min(off.values()):
            widths += [math.pi * across + lap for across, lap in zip(diameters, overlaps, strict=True)]
    if widths:
        return min(widths) / 1000, max(widths) / 1000
    if is_sack:
        return (math.pi * design.diameter_mm + wrapped.LEAST_OVERLAP_MM) / 1000, math.inf
    bore = design.site.pile.tube_diameter_mm or design.diameter_mm
    return (math.pi * (bore - max(sleeves.CLEARANCE_MM)) + sleeves.LEAST_MESH_OVERLAP_MM) / 1000, math.inf
