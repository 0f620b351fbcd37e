"""The demo's sites D and E, which stand under a surcharge. D may be unloaded; E, at a bridge head, may not yet."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from monitoring.instruments import Numbers
from pilebook.demo.common import DAY, as_csv
from pilebook.demo.synthetic import Crew
from pilebook.demo.synthetic_monitoring import Section
from pilebook.project import Project
from schemas.results.imports import Upload

_LAYERS = [2 + 4 * number for number in range(15)]
"""The days on which the layers go on. The last three are the surcharge."""


class _DrainedSection(Section):
    """A section whose clay consolidates by Terzaghi's series, to `final_mm`. Its slowest term falls to 1/e every `time_d`."""

    final_mm = time_d = 0.0

    def _settlement_mm(self, age: Numbers) -> Numbers:
        terms = (8 / (np.pi * n) ** 2 * (1 - np.exp(-(n**2) * age / self.time_d)) for n in range(1, 40, 2))
        return np.asarray(self.final_mm / len(self.layers) * sum(terms))


def _rig_log(project: Project, site: str, seed: int, first_day: pd.Timestamp) -> Upload:
    """Sets out a site's piles, and returns their log. These sites are there for their monitoring, so none is tested."""
    project.generate_schedule(site, left_m=9, right_m=9, origin=(3_120_309, 512_951 + seed, 72), prefix=site)
    log = Crew(project.settings.site(site), seed).log(project.records("piles", site), rigs=2, first_day=str(first_day))
    return as_csv(f"{site}_rig_log.csv", log)


def _monitoring(
    project: Project, site: str, today: pd.Timestamp, *, days: int, time_d: float, finals_mm: Sequence[float]
) -> tuple[Upload, ...]:
    """The records of three sections that were first read so many `days` ago, and last read yesterday.

    The middle one has every instrument. The others have plates at the centre and the shoulders.
    """
    visits = sorted({*range(0, 64, 2), *range(days - 1, 62, -7)})
    start = project.settings.site(site).chainage[0][:-3]
    points: list[pd.DataFrame] = []
    readings: list[pd.DataFrame] = []
    for number, (metres, final_mm) in enumerate(zip((5, 15, 25), finals_mm, strict=True), 1):
        section = _DrainedSection(site, f"{start}{metres:03}", today - days * DAY, layers=_LAYERS, seed=days + number)
        section.final_mm, section.time_d = final_mm, time_d
        for tables, rows in ((points, section.points()), (readings, section.readings(visits))):
            kept = rows if number == 2 else rows[rows["point"].isin(["S1", "S2", "S3"])]
            tables.append(kept.assign(point=f"{site}{number}-" + kept["point"]))
    return (
        as_csv(f"{site}_points.csv", pd.concat(points)),
        as_csv(f"{site}_fill.csv", section.fill()),
        as_csv(f"{site}_readings.csv", pd.concat(readings)),
    )


def build_preloaded_sites(project: Project, today: pd.Timestamp) -> None:
    """Imports the records of site D, which has all but stopped settling, and of site E, which has months to go."""
    project.import_files(
        _rig_log(project, "D", 2120, first_day=today - 375 * DAY),
        _rig_log(project, "E", 3070, first_day=today - 290 * DAY),
        *_monitoring(project, "D", today, days=315, time_d=58, finals_mm=(285, 320, 300)),
        *_monitoring(project, "E", today, days=205, time_d=90, finals_mm=(350, 335, 310)),
    )
