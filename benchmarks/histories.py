"""Gives the first site of a stored synthetic contract a long history.

    python -m benchmarks.histories PROJECT KIND COUNT

The changes are written straight to the repository, as an import or `configure` stores them. Those would take minutes to
report what each change does.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from data.db.backends import locate
from data.db.repository import Repository
from data.db.store import Store
from schemas.records.construction_kinds import RIG_LOG
from schemas.results.imports import Upload
from schemas.settings.project import Settings

_FEW = 3
_ACTOR, _REASON = "Benchmark", "Corrected from the site diary"
Choice = Callable[[pd.DataFrame, int], pd.DataFrame]
"""Picks from a log the rows that the revision of some number corrects."""


def _revise(choose: Choice, repository: Repository, settings: Settings, count: int) -> None:
    """Each revision gives every one of its piles a depth that it has not had before. Every other one makes a pile short."""
    site = settings.sites[0].id
    log = repository.ledger(RIG_LOG, site).current
    for number in range(count):
        rows = choose(log, number)
        depth = rows["depth_m"].to_numpy() + (number + 1) / 1000
        depth[0] -= number % 2 == 0
        rows = rows.assign(depth_m=depth.round(3))
        file = Upload(f"revision-{number}.csv", rows.to_csv(index=False).encode())
        counts = {"added": 0, "filled": 0, "revised": len(rows), "unchanged": 0}
        detail = counts | {"how": {"layouts": {}}, "kinds": [RIG_LOG.name], "sites": [site]}
        change = repository.add_change(_ACTOR, "import", detail, reason=_REASON, file=file)
        repository.add_records(change, RIG_LOG, rows.assign(source_sheet="", source_row=np.arange(len(rows)) + 2))


def _few_piles(log: pd.DataFrame, number: int) -> pd.DataFrame:
    return log.iloc[[(number * _FEW + each) % len(log) for each in range(_FEW)]]


def _a_day(log: pd.DataFrame, number: int) -> pd.DataFrame:
    days = pd.factorize(log["start"].dt.normalize())[0]
    return log.iloc[np.flatnonzero(days == number % (days.max() + 1))]


def _edits(number: int) -> list[dict[str, Any]]:
    """Tables to lay over a site's, with values that no other `number` gives."""
    return [
        {"tolerance": {"length_mm": number / 10}},
        {"process": {"filling_coefficient": [1.15, 1.45 + number / 1000]}},
        {"required": {"pile_capacity_kn": 95 - number / 100}},
        {"monitoring": {"settlement_mm_d": 10 - number / 100}},
        {"design": {"soil_capacity_kpa": 65 + number / 100}},
    ]


def _configure(repository: Repository, settings: Settings, count: int) -> None:
    """Changes a tolerance, a range of the trial, a requirement, the monitoring plan and a design input, in turn."""
    for number in range(1, count + 1):
        tables, edits = settings.to_dict(), _edits(number)
        site = tables["sites"][0]
        for table, values in edits[number % len(edits)].items():
            site[table] = site.get(table, {}) | values
        old, settings = settings, Settings.model_validate(tables)
        detail = {"differences": old.differences(settings), "sites": [site["id"]], "removed": {}}
        repository.add_settings(repository.add_change(_ACTOR, "configure", detail, reason=_REASON), settings)


KINDS: dict[str, Callable[[Repository, Settings, int], None]] = {
    "piles": partial(_revise, _few_piles),
    "days": partial(_revise, _a_day),
    "again": partial(_revise, lambda log, _: _a_day(log, 0)),
    "settings": _configure,
}

if __name__ == "__main__":
    with Store(locate(sys.argv[1])).write() as stored:
        KINDS[sys.argv[2]](stored, stored.settings() or sys.exit("The project has no settings."), int(sys.argv[3]))
