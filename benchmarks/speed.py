"""Times Pilebook on a synthetic highway contract, at a tenth of its size and in full, against plain pandas in the same run.

    python benchmarks/speed.py [--postgresql URL] [--no-browser] [--only-pandas]

It exits 1 if a target is missed. URL names a server on which it may create and drop databases. Not for Windows.
"""

import argparse
import compileall
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SITES, MOST_GB = 40, 1.5
MOST_IMPORT_RATIO, MOST_ACCEPT_RATIO = 3, 2
"""How many times as long as bare pandas the import of 200,000 rows, and their acceptance, may take."""
WRITE = "import sys, pandas; pandas.read_csv(sys.argv[1]).to_sql('log', {connection}, index=False)"
READ = "import sys, pandas; pandas.read_sql('SELECT * FROM log', {connection})"
KINDS = ("piles", "rig_log", "inspections", "dpt", "load_tests", "points", "fill", "readings")
COMMANDS = ("check", "accept", "monitor", "forecast", "design", "export rig_log", "verify", "handover --site S01")
Work = Callable[[], float]


@dataclass
class Bench:
    """Runs whole processes, and prints each result beside its target."""

    folder: Path
    stack: ExitStack
    server: str | None = None
    missed: list[str] = field(default_factory=list)
    peak_gb: float = 0

    def run(self, *arguments: object, ours: bool = True) -> float:
        """The seconds that Python takes with these arguments. `ours` is false for a yardstick."""
        start = time.perf_counter()
        with tempfile.TemporaryFile() as errors:
            process = subprocess.Popen(
                [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=errors, cwd=self.folder
            )
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode, seconds = os.waitstatus_to_exitcode(status), time.perf_counter() - start
            errors.seek(0)
            # Pilebook exits with 1 when the work does not comply.
            expected = (0, 1) if ours else (0,)
            if b"Traceback" in (output := errors.read()) or process.returncode not in expected:
                sys.exit(f"{arguments[-2:]} failed: {output.decode()[-2000:]}")
        if ours:
            self.peak_gb = max(self.peak_gb, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6))
        return seconds

    def pilebook(self, place: str, *arguments: object) -> float:
        """The seconds that one command takes on the project at `place`."""
        return self.run("-m", "pilebook", "-p", place, *arguments)

    def place(self) -> str:
        """An empty folder or database."""
        name = f"benchmark_{uuid.uuid4().hex}"
        if self.server is None:
            return str(self.folder / name)
        import psycopg

        connection = self.stack.enter_context(psycopg.connect(self.server, autocommit=True))
        connection.execute(f"CREATE DATABASE {name}")
        self.stack.callback(connection.execute, f"DROP DATABASE {name} WITH (FORCE)")
        return f"{self.server.rpartition('/')[0]}/{name}"

    def project(self, data: str) -> str:
        """The place of a new project with the settings in the folder `data`."""
        self.pilebook(place := self.place(), "init", f"{data}/project.toml")
        return place

    def report(self, name: str, value: float, most: float, detail: str = "") -> None:
        """Print a result beside the `most` that its target allows."""
        if value > most:
            self.missed.append(name)
        print(f"{name:58}{value:6.2f} {'>' if value > most else '≤'} {most:<5g}{detail}", flush=True)

    def compare(self, name: str, ours: Work, other: Work, *, most: float, runs: int = 21) -> None:
        """Report the ratio of two medians. The runs are taken in turns, so that a busy machine slows both alike."""
        first, second = map(statistics.median, zip(*((ours(), other()) for _ in range(runs)), strict=True))
        self.report(name, first / second, most=most, detail=f"{first:6.2f} s against {second:.2f} s")


def _against_pandas(bench: Bench, data: str, about: str) -> None:
    places: dict[str, str] = {}
    engine = "__import__('sqlalchemy').create_engine(sys.argv[2].replace(':', '+psycopg:', 1))"
    connection = engine if bench.server else "__import__('sqlite3').connect(sys.argv[2])"

    def ours() -> float:
        places["ours"] = bench.project(data)
        return bench.pilebook(places["ours"], "import", f"{data}/rig_log.csv")

    def plain(code: str) -> float:
        places["plain"] = bench.place() if code == WRITE else places["plain"]
        return bench.run("-c", code.format(connection=connection), f"{data}/rig_log.csv", places["plain"], ours=False)

    bench.compare(
        f"import of 200,000 log rows, {about}",
        ours,
        partial(plain, WRITE),
        most=MOST_IMPORT_RATIO,
        runs=3 if bench.server else 15,
    )
    bench.compare(
        f"accept on them, {about}",
        partial(bench.pilebook, places["ours"], "accept"),
        partial(plain, READ),
        most=MOST_ACCEPT_RATIO,
    )


def _tenfold(bench: Bench) -> str:
    """Fills a project with everything but the daily logs. Each command on it runs amid the same on four of a tenth the size."""
    full, tenths = bench.project("full"), [bench.project("tenth") for _ in range(4)]

    def timed(command: str, place: str) -> float:
        data = "full" if place == full else "tenth"
        files = {f"import {kind}": ("import", f"{data}/{kind}.csv") for kind in KINDS}
        files["backup"] = "backup", f"{uuid.uuid4().hex}.pilebook"
        return bench.pilebook(place, *files.get(command, command.split()))

    for command in (*(f"import {kind}" for kind in KINDS), *COMMANDS, "backup"):
        times = [timed(command, place) for place in (*tenths[:2], full, *tenths[2:])]
        large, small = times.pop(2), statistics.median(times)
        bench.report(
            f"ten times the data: {command}", large / small, most=11, detail=f"{large:6.2f} s against {small:.2f} s"
        )
    return full


def _database_rows(bench: Bench) -> str:
    full = _tenfold(bench)
    days = sorted(bench.folder.glob("full/daily-*.csv"), reverse=True)
    daily = partial(bench.pilebook, full, "import")
    bench.compare(
        "a daily log into the full project",
        lambda: daily(days.pop()),
        lambda: bench.pilebook(bench.project("full"), "import", "full/daily-0.csv"),
        most=1.5,
        runs=len(days),
    )
    bench.report("peak memory of any command, GB", bench.peak_gb, MOST_GB)
    return full


def _other_targets(bench: Bench, *, with_browser: bool) -> None:
    show_help = partial(bench.run, "-m", "pilebook", "--help")
    bench.compare("--help", show_help, partial(bench.run, "-c", "import pandas", ours=False), most=0.25)
    full = _database_rows(bench)
    if with_browser:
        from benchmarks import pages

        bench.run("-m", "pilebook", "demo", "demo", "--no-serve")
        pages.measure(full, str(bench.folder / "demo"), bench.report)


def _write(folder: Path) -> None:
    from benchmarks import contract

    contract.write(folder / "tenth", SITES // 10)
    contract.write(folder / "full", SITES)
    contract.write(folder / "one", 1, SITES * contract.PILES_A_SITE)


def main() -> int:
    """Run the benchmark, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--postgresql", metavar="URL")
    parser.add_argument("--no-browser", action="store_true")
    parser.add_argument("--only-pandas", action="store_true", help="only import and accept 200,000 log rows")
    options = parser.parse_args()
    # As an installed wheel is.
    for marker in ROOT.glob("*/__init__.py"):
        compileall.compile_dir(marker.parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        # Apart, since a child starts out with its parent's memory to its name.
        (writer := multiprocessing.get_context("spawn").Process(target=_write, args=(Path(scratch),))).start()
        writer.join()
        bench = Bench(Path(scratch), stack, options.postgresql)
        print("PostgreSQL" if bench.server else "SQLite")
        _against_pandas(bench, "full", f"{SITES} sites")
        _against_pandas(bench, "one", "one site")
        if not options.only_pandas:
            _other_targets(bench, with_browser=not options.no_browser)
    print(f"Missed: {'; '.join(bench.missed)}" if bench.missed else "Every target is met.")
    return bool(bench.missed)


if __name__ == "__main__":
    sys.exit(main())
