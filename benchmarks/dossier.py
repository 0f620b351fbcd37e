"""Times the dossier of one site of synthetic piles, at a quarter, a half and the whole of 14,000.

    python benchmarks/dossier.py

Exits 1 if the time grows faster than the pile count, or the memory passes 1 GB. Not for Windows.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks import contract
from pilebook import Project

MOST_GB = 1


def build(folder: Path, piles: int) -> None:
    """Creates a project of one site with this many piles."""
    contract.write(folder, 1, piles)
    kinds = ("piles", "rig_log", "inspections", "dpt", "load_tests")
    Project.create(folder, folder / "project.toml").import_files(*(folder / f"{kind}.csv" for kind in kinds))


def issue(folder: Path) -> tuple[int, float, float]:
    """Issues the project's dossier, and returns the piles built, the seconds taken and the peak memory in GB."""
    project, start = Project(folder), time.perf_counter()
    project.issue_dossier(folder / "dossier.zip")
    seconds = time.perf_counter() - start
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return project.accept()[0].built, seconds, peak_gb


def main() -> int:
    """Prints a line for each size, and returns the exit status."""
    runs = []
    for size in (3500, 7000, 14_000):
        # Each step has a new process, so that the peak is that of one dossier.
        with (
            tempfile.TemporaryDirectory() as scratch,
            ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool,
        ):
            pool.submit(build, Path(scratch), size).result()
            piles, seconds, peak_gb = pool.submit(issue, Path(scratch)).result()
        print(f"{piles:6} piles {seconds:6.1f} s {1000 * seconds / piles:5.1f} ms a pile {peak_gb:5.2f} GB")
        runs.append((seconds / piles, peak_gb))
    return runs[-1][0] > runs[0][0] or max(peak for _, peak in runs) > MOST_GB


if __name__ == "__main__":
    sys.exit(main())
