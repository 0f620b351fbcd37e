"""Times the dossier of a finished site of synthetic piles, at a quarter, a half and the whole of 14,000.

    python benchmarks/dossier.py

Exits 1 if the time grows faster than the pile count, or the memory passes 1 GB. Not for Windows.
"""

import multiprocessing
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from speed import build, timed

from pilebook import Project

MOST_GB = 1


def issue(folder: Path) -> tuple[int, float, float]:
    project = Project(folder)
    seconds = timed(lambda: project.issue_dossier(folder / "dossier.zip"), 1)
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return project.accept()[0].piles, seconds, peak_gb


def main() -> int:
    runs = []
    for length_m in (90, 180, 360):
        # Each step has a new process, so that the peak is that of one dossier.
        with (
            tempfile.TemporaryDirectory() as scratch,
            ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool,
        ):
            pool.submit(build, Path(scratch), length_m).result()
            piles, seconds, peak_gb = pool.submit(issue, Path(scratch)).result()
        print(f"{piles:6} piles {seconds:6.1f} s {1000 * seconds / piles:5.1f} ms a pile {peak_gb:5.2f} GB")
        runs.append((seconds / piles, peak_gb))
    return runs[-1][0] > runs[0][0] or max(peak for _, peak in runs) > MOST_GB


if __name__ == "__main__":
    sys.exit(main())
