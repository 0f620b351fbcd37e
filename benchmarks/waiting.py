"""Times the commands that people wait for, on a synthetic contract, in turns with an earlier Pilebook.

    python -m benchmarks.waiting [--sites N] [--changes N] [--keep FOLDER] [--earlier COMMIT_OR_FOLDER] [--only PART]

It exits 1 if a target is missed. Times are the processor seconds of whole processes. Not for Windows.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from benchmarks.earlier import BASELINE, TODAY, Source, earlier, require_success

MOST_OF_EARLIER, MOST_AFTER_HISTORY, MOST_MEMORY = 0.2, 1.5, 1.1
"""The limits on the ratios. Memory counts as level within a tenth."""
KINDS = ("piles", "rig_log", "inspections", "dpt", "load_tests", "points", "fill", "readings")
HISTORIES = {
    "piles": "revisions of 3 piles",
    "days": "revisions of a day's log",
    "again": "revisions of the same day",
    "settings": "settings changes",
}
_WRITE = "import sys, pathlib, benchmarks.contract as c; c.write(pathlib.Path(sys.argv[1]), int(sys.argv[2]))"
_ACCEPT_RUNS = 3


class Cost(NamedTuple):
    """What one process took."""

    seconds: float
    peak_gb: float


class Row(NamedTuple):
    """One cost against another, with the most that the ratio of their times may be, if there is a limit."""

    name: str
    ours: Cost
    other: Cost
    most: float | None

    @property
    def misses(self) -> list[str]:
        """Which of time and memory is over its limit."""
        if self.most is None:
            return []
        over = {
            "time": self.ours.seconds > self.most * self.other.seconds,
            "memory": self.ours.peak_gb > MOST_MEMORY * self.other.peak_gb,
        }
        return [name for name, is_over in over.items() if is_over]

    def __str__(self) -> str:
        costs = "".join(f"{each.seconds:7.1f} s {each.peak_gb:5.2f} GB" for each in (self.ours, self.other))
        missed = f"MISSED: {', '.join(self.misses)}" if self.misses else ""
        return f"{self.name:56}{costs}{self.ours.seconds / self.other.seconds:7.2f}{self.most or '':>7}  {missed}"


@dataclass(frozen=True)
class Contract:
    """A folder with the contract's `files`, and a project for each source and history. What is there is used again."""

    folder: Path
    sources: dict[str, Source]

    def _python(self, *arguments: object) -> None:
        """Runs apart, since a child starts out with its parent's memory to its name."""
        subprocess.run([sys.executable, *map(str, arguments)], env=TODAY.environment, cwd=self.folder, check=True)

    def _make(self, name: str, fill: Callable[[str], object], copy_of: str | None = None) -> None:
        """A folder gets its name only when it is whole."""
        if not (self.folder / name).exists():
            shutil.rmtree(part := self.folder / f"{name}.part", ignore_errors=True)
            if copy_of:
                shutil.copytree(self.folder / copy_of, part)
            fill(part.name)
            part.rename(self.folder / name)

    def _store(self, source: Source, project: str) -> None:
        source.run("-p", project, "init", "files/project.toml", cwd=self.folder)
        for kind in KINDS:
            source.run("-p", project, "import", f"files/{kind}.csv", cwd=self.folder)

    def build(self, sites: int) -> None:
        """Write the files, and have each source store them."""
        self._make("files", lambda name: self._python("-c", _WRITE, name, sites))
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda name: self._make(name, partial(self._store, self.sources[name])), self.sources))

    def settings(self) -> dict[str, Any]:
        """The contract's settings."""
        return tomllib.loads((self.folder / "files/project.toml").read_text(encoding="utf-8"))

    def vary(self) -> None:
        """Give each source a copy in which no two sites have the same ground, so that they can share no search."""
        settings = self.settings()
        for number, site in enumerate(settings["sites"], 1):
            site["design"]["layers"][0]["cohesion_kpa"] += number / 10
        (self.folder / "varied.toml").write_text(tomli_w.dumps(settings), encoding="utf-8")

        def configure(source: Source, project: str) -> None:
            source.run("-p", project, "configure", "varied.toml", "--reason", "New boreholes", cwd=self.folder)

        with ThreadPoolExecutor() as pool:
            jobs = {name: partial(configure, source) for name, source in self.sources.items()}
            list(pool.map(lambda name: self._make(f"{name}-varied", jobs[name], copy_of=name), jobs))

    def add_histories(self, count: int) -> None:
        """Make a copy of today's project with each kind of history."""

        def add(kind: str) -> None:
            def fill(project: str) -> None:
                self._python("-m", "benchmarks.histories", project, kind, count)

            self._make(f"new-{kind}-{count}", fill, copy_of="new")

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(add, reversed(HISTORIES)))

    def cost(self, project: str, *arguments: str) -> Cost:
        """Run a command on a project, by the source that stored it."""
        source = self.sources[project.partition("-")[0]]
        with tempfile.TemporaryFile() as errors:
            command = source.command("-p", project, *arguments)
            process = subprocess.Popen(
                command, env=source.environment, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=errors
            )
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            errors.seek(0)
            require_success(command, process.returncode, errors.read())
        return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6))


def _calculations(contract: Contract) -> Iterator[Row]:
    contract.vary()
    for name, copy, command in (
        ("design, one section at all sites", "", "design"),
        ("design, other ground at each site", "-varied", "design"),
        ("forecast", "", "forecast"),
    ):
        old, new = (contract.cost(source + copy, command) for source in ("old", "new"))
        yield Row(f"{name}, against the earlier", new, old, MOST_OF_EARLIER)


def _histories(contract: Contract, count: int) -> Iterator[Row]:
    contract.add_histories(count)
    projects = ["old", "new", *(f"new-{kind}-{count}" for kind in HISTORIES)]
    turns = [[contract.cost(project, "accept") for project in projects] for _ in range(_ACCEPT_RUNS)]
    old, new, *others = (Cost(*map(statistics.median, zip(*runs, strict=True))) for runs in zip(*turns, strict=True))
    yield Row("accept, against the earlier", new, old, None)
    for about, cost in zip(HISTORIES.values(), others, strict=True):
        yield Row(f"accept after {count} {about}, against none", cost, new, MOST_AFTER_HISTORY)


def main() -> int:
    """Run the benchmark, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sites", type=int, default=40, help="how many sites of 5,000 piles a new contract has")
    parser.add_argument("--changes", type=int, default=100, help="how many changes each history has")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="build the contract here, or use the one that is")
    parser.add_argument("--earlier", default=BASELINE, metavar="COMMIT_OR_FOLDER")
    parser.add_argument("--only", choices=("calculations", "accept"))
    options, missed = parser.parse_args(), []
    with earlier(options.earlier) as old, tempfile.TemporaryDirectory() as scratch:
        contract = Contract((options.keep or Path(scratch)).resolve(), {"old": old, "new": TODAY.compiled()})
        contract.folder.mkdir(parents=True, exist_ok=True)
        contract.build(options.sites)
        title = f"Sites: {len(contract.settings()['sites'])}. Earlier: {options.earlier}"
        print(f"{title:56}{'Measured':>18}{'Against':>18}{'Ratio':>7}{'Limit':>7}", flush=True)
        parts = {"calculations": _calculations(contract), "accept": _histories(contract, options.changes)}
        for row in (row for name, rows in parts.items() if options.only in (None, name) for row in rows):
            print(row, flush=True)
            missed += [row.name] if row.misses else []
    print(f"Missed: {'; '.join(missed)}" if missed else "Every target is met.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
