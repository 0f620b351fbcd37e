"""A plate's readings and the steps of the fill over it, as the design's prediction takes them."""

import numpy as np
import pandas as pd

from monitoring.fill import SURVEY_NOISE_M, THINNEST_LAYER_M, Fill
from monitoring.series import PointSeries
from monitoring.times import moment
from monitoring.works import Works
from schemas.results.consolidation import Curve, PlateHistory
from schemas.wording.text import Text, figure

_LATE_START_M = 1.0
"""Fill records that start above this have missed the first layers. Pilebook's own choice."""
_NO_HEIGHT = Text(
    "A fill record gives neither height nor thickness, so the prediction leaves it out. Complete it.",
    "有填筑记录未填写填高和层厚，理论计算未计入该层。请补填。",
)
_LATE_START = Text(
    "The fill records start at {height} m, which the prediction takes as placed that day. Enter the earlier layers.",
    "填筑记录从 {height} m 开始，理论计算按当天一次填成处理。请补录此前各层。",
)


def _steps(fill: Fill) -> Curve:
    """Each change of height that is more than a survey's noise, starting with the whole site's fill under a section's."""
    rows = [(fill, place) for place in range(len(fill.time))]
    if whole := fill.site_fill:
        rows = [(whole, int(place)) for place in np.flatnonzero(whole.time < fill.time[0])] + rows
    steps, top = [], 0.0
    for each, place in rows:
        rise = round(float(each.height[place]) - top, 6)
        is_stated = each.unload[place] or each.thickness[place] > 0
        if rise > THINNEST_LAYER_M or rise < -SURVEY_NOISE_M or (rise and is_stated):
            top = float(each.height[place])
            steps.append((moment(each.time[place]), top))
    return tuple(steps)


def plate_history(series: PointSeries, works: Works) -> PlateHistory:
    """What a plate has read, and what has stood on it."""
    fill, offset = works.fill_over(series.point), series.point["offset_m"]
    steps = _steps(fill) if fill else ()
    doubts = [_NO_HEIGHT] if fill and not fill.known[-1] else []
    if steps and steps[0][1] > _LATE_START_M:
        doubts.append(_LATE_START.format(height=figure(steps[0][1])))
    return PlateHistory(
        offset_m=float(offset) if pd.notna(offset) else None,
        readings=tuple(zip(series.time.astype("datetime64[us]").tolist(), series.total.tolist(), strict=True)),
        fill=steps,
        doubts=tuple(doubts),
    )
