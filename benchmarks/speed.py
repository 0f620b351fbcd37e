"""Times a finished site of 14,000 synthetic piles: importing, judging, and drawing each page.

    python benchmarks/speed.py

Exits 1 if checking and accepting takes more than three times as long as reading the site's tables into pandas.
"""

import logging
import sqlite3
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

import pandas as pd

from pilebook import Project, Upload, _assessments
from pilebook.demo import as_csv
from pilebook.synthetic import Crew, site_settings
from schemas.kinds import CONSTRUCTION_KINDS

MOST_TIMES_READING = 3


def timed(action: Callable[[], object], runs: int = 7) -> float:
    """The median, in seconds."""
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def side_by_side(first: Callable[[], object], second: Callable[[], object], runs: int = 11) -> tuple[float, float]:
    """The median of each, taken in turns so that a busy machine slows both alike."""
    firsts, seconds = zip(*((timed(first, 1), timed(second, 1)) for _ in range(runs)), strict=True)
    return statistics.median(firsts), statistics.median(seconds)


def build(folder: Path, length_m: int = 360) -> Upload:
    """A finished site with its tests, and the log that it was built from."""
    site = site_settings("A", "", "K12+000", f"K12+{length_m:03}")
    project = Project.create(folder, {"name": "Benchmark", "sites": [site]})
    project.generate_schedule(left_m=24.3, right_m=24.3, origin=(3_120_000, 512_000, 72))
    crew = Crew(project.settings.site(), seed=1)
    log = crew.log(project.records("piles"), rigs=6, first_day="2026-03-02")
    crew.plant_faults(log, 0.03)
    file = as_csv("log.csv", log)
    tests = (
        crew.inspections(log, -(-len(log) // 50)),
        crew.probes(log, -(-len(log) // 100)),
        crew.load_tests(log[::198], "pile"),
        crew.load_tests(log[1::198], "composite"),
    )
    project.import_files(file, *(as_csv(f"{number}.csv", rows) for number, rows in enumerate(tests)))
    return file


def read_tables(folder: Path) -> None:
    with closing(sqlite3.connect(folder / "pilebook.db")) as connection:
        for kind in CONSTRUCTION_KINDS:
            pd.read_sql_query(f"SELECT * FROM {kind.name}", connection)


def judge(folder: Path) -> None:
    _assessments._cache.clear()
    project = Project(folder)
    project.check()
    project.accept()


def _page(folder: str, page: str) -> None:
    import streamlit as st

    from dashboards.frame import PAGES
    from dashboards.view import View
    from pilebook import Project

    project = Project(folder)
    st.query_params["pile"] = "P001-01"
    PAGES[page][2](View("zh", {"project": ""}, {}, project, project.settings, "A", None, 0))


def time_pages(folder: Path) -> None:
    """The server's share of drawing each page, once the site has been judged."""
    from streamlit.testing.v1 import AppTest

    from dashboards.frame import PAGES

    logging.disable(logging.WARNING)
    for page in PAGES:
        app = AppTest.from_function(_page, args=(str(folder), page), default_timeout=60)
        if app.run().exception:
            sys.exit(f"The {page} page failed: {app.exception[0].message}")
        print(f"{'page: ' + page:34}{timed(app.run, 3):6.2f} s")


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        log = build(folder)
        print(f"{Project(folder).accept()[0].piles} piles")
        seconds = timed(lambda: Project(folder).import_files(log, dry_run=True), 3)
        print(f"{'import of the log, dry run':34}{seconds:6.2f} s")
        reading, judging = side_by_side(partial(read_tables, folder), partial(judge, folder))
        print(f"{'reading the tables into pandas':34}{reading:6.2f} s")
        print(f"{'check and accept, from cold':34}{judging:6.2f} s  ({judging / reading:.1f} times reading)")
        print(f"{'design and as built, the first time':34}{timed(Project(folder).design, 1):6.2f} s")
        time_pages(folder)
    return judging > MOST_TIMES_READING * reading


if __name__ == "__main__":
    sys.exit(main())
