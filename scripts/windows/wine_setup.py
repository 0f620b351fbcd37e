"""What `.ci/windows` fetches that the package does not hold. None of it reaches a user."""

import argparse
import shutil
import tomllib
from importlib.metadata import distributions
from pathlib import Path

from scripts.windows import environments
from scripts.windows.environments import ROOT


def add_c_runtime(cache: Path, system: Path) -> None:
    """Puts Microsoft's C runtime, which Windows 10 has, in Wine's system folder."""
    if not (cache / "conda/ucrtbase.dll").exists():
        environments.create_environment(cache / "conda", "--platform", "win-64")
    shutil.copy(cache / "conda/ucrtbase.dll", system)


def make_python_for_tests(cache: Path, python: Path) -> None:
    """Gives an unpacked package's Python the tests' libraries, and lets it take Pilebook from a checkout."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    libraries = python / "Lib/site-packages"
    environments.remove(python, "*._pth")
    environments.remove(libraries, *project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"])
    pins = python / "pins.txt"
    kept = [f"{library.name}=={library.version}\n" for library in distributions(path=[str(libraries)])]
    pins.write_text("".join(kept), encoding="utf-8")
    wanted = project["project"]["optional-dependencies"]["test"]
    # odfpy is plain Python, and is published as source only.
    options = ("--no-binary", "odfpy", "--link-mode", "copy", "--constraints", pins, "--target", libraries)
    environments.for_windows(environments.tools(cache), "install", *options, *wanted)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("part", choices=["runtime", "python"])
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    (add_c_runtime if options.part == "runtime" else make_python_for_tests)(options.cache, options.folder)
