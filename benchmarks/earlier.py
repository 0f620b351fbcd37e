"""Runs an earlier Pilebook beside today's, with the same Python and libraries, so that both are measured in one run."""

import compileall
import io
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BASELINE = "db82af7"
"""The commit against which the targets of speed are set."""


@dataclass(frozen=True)
class Source:
    """A folder that holds Pilebook's packages."""

    folder: Path

    def command(self, *arguments: object) -> list[str]:
        """The command line of `pilebook` with these arguments. Start it with `environment`, from outside any other source."""
        return [sys.executable, "-m", "pilebook", *map(str, arguments)]

    @property
    def environment(self) -> dict[str, str]:
        """The variables under which Python imports this source, and not the installed one."""
        return os.environ | {"PYTHONPATH": str(self.folder)}

    def run(self, *arguments: object, cwd: Path) -> bytes:
        """What `pilebook` prints. Status 1, which says that the work does not comply, is no error."""
        done = subprocess.run(self.command(*arguments), env=self.environment, cwd=cwd, capture_output=True, check=False)
        require_success(arguments, done.returncode, done.stderr)
        return done.stdout

    def compiled(self) -> "Source":
        """This source with its bytecode written, as that of an installed wheel is."""
        for marker in self.folder.glob("*/__init__.py"):
            compileall.compile_dir(marker.parent, quiet=1)
        return self


TODAY = Source(ROOT)


def require_success(arguments: object, status: int, errors: bytes) -> None:
    """Ends the benchmark if a command crashed or was refused."""
    if status not in (0, 1) or b"Traceback" in errors:
        sys.exit(f"{arguments} failed with status {status}: {errors.decode(errors='replace')[-2000:]}")


@contextmanager
def earlier(commit_or_folder: str = BASELINE) -> Iterator[Source]:
    """The source in that folder, or else that of the commit, unpacked from git's history for as long as it is needed."""
    if (Path(commit_or_folder) / "pilebook").is_dir():
        yield Source(Path(commit_or_folder).resolve()).compiled()
        return
    remedy = "Give a commit of this repository's history, or a folder that holds the earlier source."
    try:
        archive = subprocess.run(
            ["git", "archive", "--format=zip", commit_or_folder], cwd=ROOT, capture_output=True, check=True
        )
    except FileNotFoundError:
        sys.exit(f"git is not installed. {remedy}")
    except subprocess.CalledProcessError as error:
        sys.exit(f"git cannot unpack {commit_or_folder}: {error.stderr.decode(errors='replace').strip()}\n{remedy}")
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(io.BytesIO(archive.stdout)) as files:
        files.extractall(folder)
        yield Source(Path(folder)).compiled()
