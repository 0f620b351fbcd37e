"""When load was put on a section, and when it was taken off."""

import datetime as dt
from collections.abc import Iterable, Iterator

import numpy as np

from monitoring.fill import SURVEY_NOISE_M, Fill
from monitoring.stages import Phase, StageHistory
from monitoring.times import moment
from monitoring.works import Works


def fills_under(works: Works, history: StageHistory) -> list[Fill]:
    """A section's own fill records, and the whole site's."""
    return [fill for name, fill in works.fills.items() if name in ("", history.section)]


def loadings(fills: Iterable[Fill], history: StageHistory) -> Iterator[tuple[dt.datetime, int]]:
    """The time of each layer or top-up, with the change that put it on record.

    Left out are heights beside readings that only wander as surveys do, and fill that makes an unloaded section up to
    its final height.
    """
    for fill in fills:
        for place in fill.layers:
            time, earlier = moment(fill.time[place]), fill.height[max(place - 3, 0) : place]
            is_survey = bool(fill.among_readings[place] and len(earlier) and np.isnan(fill.thickness[place]))
            wanders = is_survey and round(abs(fill.height[place] - np.median(earlier)), 6) <= SURVEY_NOISE_M
            if not wanders and history.at(time).stage not in ("unloaded", "paved"):
                yield time, int(fill.arrived[place])


def removals(works: Works, history: StageHistory) -> list[Phase]:
    """Each record with which some of a section's surcharge came off. Fill taken off while filling is not among them."""
    rows = {int(row) for fill in fills_under(works, history) for row in fill.row[fill.unload]}
    return [phase for phase in history.phases if phase.row in rows and phase.unloading_from and phase.stage != "paved"]
