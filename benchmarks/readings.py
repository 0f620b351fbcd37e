"""Times the judging of a million synthetic readings: 100 points, read hourly for 417 days.

    python benchmarks/readings.py

Exits 1 if it takes more than three times as long as reading them into pandas, or more than 1.5 GB. Not for Windows.
"""

import multiprocessing
import resource
import sqlite3
import sys
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from speed import MOST_TIMES_READING, side_by_side, timed

from pilebook import Project, _assessments
from pilebook.demo import as_csv
from pilebook.synthetic import site_settings

POINTS, HOURS, MOST_GB = 100, 10_000, 1.5


def build(folder: Path) -> None:
    project = Project.create(folder, {"name": "Benchmark", "sites": [site_settings("A", "", "K12+000", "K12+360")]})
    random, hours = np.random.RandomState(1), np.arange(HOURS)
    names = [f"S{number}" for number in range(POINTS)]
    time = pd.Timestamp("2025-01-01") + pd.to_timedelta(hours, unit="h")
    points = pd.DataFrame(
        {"point": names, "type": ["settlement", "toe"] * (POINTS // 2), "chainage": "K12+100", "offset_m": 0}
    )
    project.import_files(
        as_csv("points.csv", points),
        as_csv("fill.csv", pd.DataFrame({"time": time[:4000:200], "height_m": range(1, 21)})),
    )
    for start in range(0, POINTS, 20):
        values = hours / 24 + random.normal(0, 0.3, (20, HOURS)) + 15 * (hours > random.randint(0, HOURS, (20, 1)))
        rows = pd.DataFrame(
            {
                "point": np.repeat(names[start : start + 20], HOURS),
                "time": np.tile(time, 20),
                "value_mm": values.ravel().round(2),
            }
        )
        seconds = timed(partial(project.import_files, as_csv("readings.csv", rows)), 1)
    print(f"{'import of 200,000 readings':34}{seconds:6.2f} s")


def read_table(folder: Path, columns: str) -> None:
    with closing(sqlite3.connect(folder / "pilebook.db")) as connection:
        pd.read_sql_query(f"SELECT {columns} FROM readings", connection)


def judge(folder: Path) -> int:
    _assessments._cache.clear()
    return len(Project(folder).monitor()[0].events)


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # Built in another process, so that this one's peak memory is that of judging.
        builder = multiprocessing.Process(target=build, args=(folder,))
        builder.start()
        builder.join()
        events = judge(folder)
        peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
        reading, judging = side_by_side(partial(read_table, folder, "*"), partial(judge, folder), 3)
        bare = timed(partial(read_table, folder, "point, time, value_mm"), 3)
    print(f"{'reading the table into pandas':34}{reading:6.2f} s  ({bare:.2f} s for its three filled columns)")
    print(
        f"{'judging, from cold':34}{judging:6.2f} s  ({judging / reading:.1f} times reading), {events} events, {peak_gb:.2f} GB"
    )
    return bool(builder.exitcode) or judging > MOST_TIMES_READING * reading or peak_gb > MOST_GB


if __name__ == "__main__":
    sys.exit(main())
