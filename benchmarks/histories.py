"""Gives the first site of a stored synthetic contract a long history, through the public API.

python -m benchmarks.histories PROJECT FILES KIND COUNT
"""

import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pilebook import Project

_FEW = 3


def _revise(rows_of: Callable[[pd.DataFrame, int], pd.DataFrame], project: Project, files: Path, count: int) -> None:
    """Each revision gives every one of its piles a depth that it has not had before. Every other one makes a pile short."""
    log = pd.read_csv(files / "rig_log.csv")
    log = log[log["site"] == log["site"].iloc[0]]
    with tempfile.TemporaryDirectory() as folder:
        for number in range(count):
            rows, path = rows_of(log, number), Path(folder) / f"revision-{number}.csv"
            depth = rows["depth_m"] + (number + 1) / 1000
            depth.iloc[0] -= number % 2
            rows.assign(depth_m=depth.round(3)).to_csv(path, index=False)
            (report,) = project.import_files(path, revise="Corrected from the site diary")
            if report.change is None:
                sys.exit(f"Revision {number} was not stored.")


def _few_piles(log: pd.DataFrame, number: int) -> pd.DataFrame:
    return log.iloc[[(number * _FEW + each) % len(log) for each in range(_FEW)]]


def _a_day(log: pd.DataFrame, number: int) -> pd.DataFrame:
    days = log["start"].str[:10]
    return log[days == days.unique()[number % days.nunique()]]


def _edits(number: int) -> list[dict[str, Any]]:
    """Tables to lay over a site's, with values that no other `number` gives."""
    return [
        {"tolerance": {"length_mm": number / 10}},
        {"process": {"filling_coefficient": [1.15, 1.45 + number / 1000]}},
        {"required": {"pile_capacity_kn": 95 - number / 100}},
        {"monitoring": {"settlement_mm_d": 10 - number / 100}},
        {"design": {"soil_capacity_kpa": 65 + number / 100}},
    ]


def _configure(project: Project, _: Path, count: int) -> None:
    """Changes a tolerance, a range of the trial, a requirement, the monitoring plan and a design input, in turn."""
    for number in range(1, count + 1):
        settings, edits = project.settings.to_dict(), _edits(number)
        site = settings["sites"][0]
        for table, values in edits[number % len(edits)].items():
            site[table] = site.get(table, {}) | values
        if project.configure(settings, reason="As the designer instructed") is None:
            sys.exit(f"Settings change {number} was not stored.")


KINDS: dict[str, Callable[[Project, Path, int], None]] = {
    "piles": partial(_revise, _few_piles),
    "days": partial(_revise, _a_day),
    "again": partial(_revise, lambda log, _: _a_day(log, 0)),
    "settings": _configure,
}

if __name__ == "__main__":
    KINDS[sys.argv[3]](Project(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[4]))
