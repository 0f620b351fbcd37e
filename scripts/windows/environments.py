"""Fetches what the package is made of: Python from conda-forge, and the libraries as wheels."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PYTHON = "3.12"
_TOOLS = ("uv>=0.14,<0.15", "ziglang>=0.17,<0.18")
# Libraries' own tests, and what serves only a compiler, a notebook or a coding assistant.
_UNUSED_IN_LIBRARIES = (
    "bin",
    "etc",
    "share",
    "**/tests",
    "**/*.lib",
    "**/*.pyi",
    "pyarrow/include",
    "pyarrow/src",
    "pydeck/nbextension",
    "plotly/labextension",
    "streamlit/.agents",
)
_UNUSED_IN_PYTHON = (
    "Lib/test",
    "Lib/idlelib",
    "Lib/lib2to3",
    "Lib/turtledemo",
    "Lib/site-packages",
    "**/__pycache__",
    "DLLs/_test*",
    "Library/lib/tk8.6/demos",
    # Windows 10 has the universal C runtime, and uses its own whatever a program brings.
    "**/api-ms-win-*.dll",
    "**/ucrtbase.dll",
)
LEFT_OUT_OF_PYTHON = ("pip", "setuptools", "wheel", "packaging", "tzdata", "ca-certificates", "ucrt", "vc")


def run(*command: str | Path) -> None:
    """Runs a tool, and ends the build if it fails."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    if subprocess.run(command, env=environment).returncode:
        sys.exit(f"The build stopped, because this failed: {' '.join(map(str, command))}")


def remove(folder: Path, *patterns: str) -> None:
    """Deletes the files and folders that match."""
    for path in [path for pattern in patterns for path in folder.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def create_environment(folder: Path, *options: str) -> None:
    """Makes a conda environment with Python and pip, in place of any that is there."""
    if not (micromamba := shutil.which("micromamba")):
        sys.exit(
            "The build needs micromamba on the PATH, to fetch Python from conda-forge. "
            "Install it with a package manager (winget, Homebrew or conda), or as its own manual says."
        )
    remove(folder.parent, folder.name)
    channel = ("--channel", "conda-forge", "--override-channels")
    run(micromamba, "create", "--quiet", "--yes", "--prefix", folder, *channel, *options, f"python={PYTHON}", "pip")


def tools(cache: Path) -> Path:
    """A Python for this computer of the package's version, with uv for the wheels and Zig for the C compiler."""
    folder = cache / "tools"
    python = folder / ("python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = folder / "ready", " ".join((PYTHON, *_TOOLS, str(folder)))
    if not stamp.exists() or stamp.read_text(encoding="utf-8") != wanted:
        create_environment(folder)
        run(python, "-m", "pip", "install", "--quiet", "--root-user-action=ignore", *_TOOLS)
        stamp.write_text(wanted, encoding="utf-8")
    return python


def for_windows(python: Path, action: str, *arguments: str | Path) -> None:
    """Runs uv's `install` or `compile` for Windows. pip would choose dependencies for the system that it runs on."""
    target = ("--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON, "--only-binary", ":all:")
    run(python, "-m", "uv", "pip", action, "--quiet", "--python", python, *target, *arguments)


def byte_compile(python: Path, folder: Path) -> None:
    """Compiles ahead, since the package's folder may be read-only. Unpacking changes the times of files, so a hash is used."""
    checked = ("--invalidation-mode", "unchecked-hash")
    run(python, "-W", "ignore", "-m", "compileall", "-q", "-f", *checked, "-s", folder, folder)


def _copy_python(conda: Path, folder: Path) -> None:
    for part in ("Lib", "DLLs", "Library/lib/tcl8", "Library/lib/tcl8.6", "Library/lib/tk8.6"):
        shutil.copytree(conda / part, folder / part)
    for file in [*conda.glob("*.exe"), *conda.glob("*.dll")]:
        shutil.copy(file, folder)
    # Beside the modules that use them, these are found before any other program's copy on the PATH.
    for file in conda.glob("Library/bin/*.dll"):
        if not (folder / file.name).exists():
            shutil.copy(file, folder / "DLLs")
    remove(folder, *_UNUSED_IN_PYTHON)
    # With this file, Python takes its path from nowhere else: not the registry, nor a variable, nor the user's folder.
    (folder / f"python{PYTHON.replace('.', '')}._pth").write_text("DLLs\nLib\nLib/site-packages\n", encoding="utf-8")


def runtime(cache: Path, python: Path) -> tuple[Path, Path]:
    """The conda environment of Windows Python, and the package's own Python made from it, with the libraries.

    Both are kept until the versions that pyproject.toml resolves to, or this file, change.
    """
    conda, folder, pins, stamp = cache / "conda", cache / "runtime", cache / "pins.txt", cache / "runtime-ready"
    pins.unlink(missing_ok=True)
    for_windows(python, "compile", "--no-header", "--no-annotate", "--output-file", pins, ROOT / "pyproject.toml")
    wanted = hashlib.sha256(pins.read_bytes() + Path(__file__).read_bytes()).hexdigest()
    if not stamp.exists() or stamp.read_text(encoding="utf-8") != wanted:
        remove(cache, stamp.name, folder.name)
        create_environment(conda, "--platform", "win-64")
        _copy_python(conda, folder)
        libraries = folder / "Lib/site-packages"
        for_windows(python, "install", "--link-mode", "copy", "--target", libraries, "--requirements", pins)
        remove(libraries, *_UNUSED_IN_LIBRARIES)
        byte_compile(python, folder)
        stamp.write_text(wanted, encoding="utf-8")
    return conda, folder
