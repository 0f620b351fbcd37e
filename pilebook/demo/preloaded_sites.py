"""The demo's sites D and E, which stand under a surcharge. D may be unloaded; E, at a bridge head, may not yet."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from monitoring.instruments import Numbers
from pilebook.demo.common import DAY, as_csv
from pilebook.demo.small_sites import build_piles
from pilebook.demo.synthetic_monitoring import Section
from pilebook.project import Project

_LAYERS = [2 + 4 * number for number in range(15)]
"""The days on which the layers go on. The last three are the surcharge."""


class _DrainedSection(Section):
    """A section that drains to its columns. It settles by `final_mm`, and what is left falls to 1/e every `time_d`."""

    final_mm = time_d = 0.0

    def _settlement_mm(self, age: Numbers) -> Numbers:
        return self.final_mm / len(self.layers) * (1 - np.exp(-age / self.time_d))


def _monitor(
    project: Project, site: str, today: pd.Timestamp, *, days: int, time_d: float, finals_mm: Sequence[float]
) -> None:
    """Imports three sections that were first read so many `days` ago, and last read yesterday.

    The middle one has every instrument. The others have plates at the centre and the shoulders.
    """
    visits = sorted({*range(0, 64, 2), *range(days - 1, 62, -7)})
    start = project.settings.site(site).chainage[0][:-3]
    points, readings = [], []
    for number, (metres, final_mm) in enumerate(zip((5, 15, 25), finals_mm, strict=True), 1):
        section = _DrainedSection(site, f"{start}{metres:03}", today - days * DAY, layers=_LAYERS, seed=days + number)
        section.final_mm, section.time_d = final_mm, time_d
        for tables, rows in ((points, section.points()), (readings, section.readings(visits))):
            kept = rows if number == 2 else rows[rows["point"].isin(["S1", "S2", "S3"])]
            tables.append(kept.assign(point=f"{site}{number}-" + kept["point"]))
    project.import_files(
        as_csv(f"{site}_points.csv", pd.concat(points)),
        as_csv(f"{site}_fill.csv", section.fill()),
        as_csv(f"{site}_readings.csv", pd.concat(readings)),
    )


def build_preloaded_sites(project: Project, today: pd.Timestamp) -> None:
    """Imports the records of site D, which has all but stopped settling, and of site E, which has months to go."""
    build_piles(project, "D", 2120, first_day=today - 398 * DAY)
    _monitor(project, "D", today, days=315, time_d=55, finals_mm=(285, 320, 300))
    build_piles(project, "E", 3070, first_day=today - 290 * DAY)
    _monitor(project, "E", today, days=205, time_d=90, finals_mm=(350, 335, 310))
