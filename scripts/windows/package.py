"""Builds the Windows package: one zip with Python, the libraries, Pilebook, their licences and the launcher.

python -m scripts.windows.package [--out FOLDER] [--cache FOLDER]

It needs micromamba and the network, and prints the path of the zip.
"""

import argparse
import hashlib
import json
import shutil
import struct
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from pilebook import __version__
from scripts.windows import environments, licences
from scripts.windows.environments import ROOT

_HERE = Path(__file__).parent
_LIBRARIES = "python/Lib/site-packages"
# Windows opens no path over 259 characters, unless an administrator allows it. This leaves 128 for the user's folder.
_LONGEST_PATH = 130
_ICON, _ICON_GROUP = 3, 14


def _files(folder: Path, under: str = "") -> dict[str, Path]:
    """A folder's files, by their paths in the package."""
    return {under + path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*")) if path.is_file()}


def _copy_pilebook(stage: Path) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    copies = {
        ROOT / name: f"{_LIBRARIES}/{name}"
        for name in project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    }
    copies |= {
        _HERE / "launcher": f"{_LIBRARIES}/pilebook_launcher",
        ROOT / "examples": "examples",
        ROOT / "docs": "docs",
    }
    for source, place in copies.items():
        shutil.copytree(source, stage / place, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    # The mark at its start tells an older Notepad that the file is UTF-8.
    readme = (_HERE / "README.txt").read_text(encoding="utf-8")
    (stage / "使用说明 README.txt").write_text(readme, encoding="utf-8-sig", newline="\r\n")


def _write_licences(stage: Path, *, conda: Path, runtime: Path, tools: Path) -> None:
    mingw = next(tools.rglob("ziglang/lib/libc/mingw/COPYING"))
    parts = [
        licences.Part("mingw-w64", "(in the two programs)", "ZPL-2.1", {"COPYING": mingw.read_bytes()}),
        licences.Part(
            "libpq", "(in psycopg-binary)", "PostgreSQL", {"COPYRIGHT": (_HERE / "libpq-licence.txt").read_bytes()}
        ),
        licences.Part("pilebook", __version__, "MIT", {"LICENSE.txt": (ROOT / "LICENSE").read_bytes()}),
        *licences.conda_packages(conda, environments.LEFT_OUT_OF_PYTHON),
        *licences.libraries(runtime / "Lib/site-packages"),
    ]
    try:
        licences.write(parts, stage / "licences")
    except ValueError as error:
        sys.exit(f"The build stopped, because of these licences:\n{error}")


def _icon_resource(icon: bytes) -> bytes:
    """An .ico file as the .res file that a linker takes: an empty entry, each image, and then their directory."""

    def entry(kind: int, number: int, data: bytes) -> bytes:
        return struct.pack("<IIHHHH16x", len(data), 32, 0xFFFF, kind, 0xFFFF, number) + data + bytes(-len(data) % 4)

    entries, directory = entry(0, 0, b""), icon[:6]
    for number, (shape, size, start) in enumerate(struct.iter_unpack("<8sII", icon[6 : 6 + 16 * icon[4]]), 1):
        entries += entry(_ICON, number, icon[start : start + size])
        directory += struct.pack("<8sIH", shape, size, number)
    return entries + entry(_ICON_GROUP, 1, directory)


def _compile_programs(python: Path, stage: Path, longest: int) -> None:
    compiler = (python, "-m", "ziglang", "cc", "-target", "x86_64-windows-gnu", "-Os", "-s", f"-DLONGEST={longest}")
    (stage / "bin").mkdir()
    icon = stage / "icon.res"
    icon.write_bytes(_icon_resource((_HERE / "launcher/pilebook.ico").read_bytes()))
    for program, option in (("Pilebook.exe", "-Wl,--subsystem,windows"), ("bin/pilebook.exe", "-DCONSOLE")):
        environments.run(*compiler, option, _HERE / "start.c", icon, "-lshlwapi", "-o", stage / program)
    environments.remove(stage, icon.name, "*.lib", "bin/*.lib")


def _identity(files: dict[str, Path]) -> str:
    """The version, and a digest that tells two builds of one version apart."""
    digest = hashlib.sha256((_HERE / "start.c").read_bytes())
    for name, path in sorted(files.items()):
        if not name.endswith(".pyc"):
            digest.update(name.encode() + hashlib.sha256(path.read_bytes()).digest())
    return f"{__version__}-{digest.hexdigest()[:6]}"


def build(out: Path, cache: Path) -> Path:
    """Builds the zip in the folder `out`. It appears only once it is whole."""
    cache.mkdir(parents=True, exist_ok=True)
    out.mkdir(parents=True, exist_ok=True)
    python = environments.tools(cache)
    conda, runtime = environments.runtime(cache, python)
    with tempfile.TemporaryDirectory(dir=cache) as scratch:
        stage = Path(scratch)
        _copy_pilebook(stage)
        environments.byte_compile(python, stage / "python")
        _write_licences(stage, conda=conda, runtime=runtime, tools=cache / "tools")
        files = _files(runtime, "python/") | _files(stage)
        if len(longest := max(files, key=len)) > _LONGEST_PATH:
            sys.exit(f"The build stopped, because this path is over {_LONGEST_PATH} characters: {longest}")
        identity = _identity(files)
        _compile_programs(python, stage, len(longest))
        needed = {name: path.stat().st_size for name, path in files.items() if name.startswith("python/")}
        contents = {"build": identity, "sizes": needed}
        (stage / "python/contents.json").write_text(json.dumps(contents, indent=0), encoding="utf-8")
        # Each build has a folder of its own, so unpacking a newer zip never mixes it with an older one.
        folder = f"Pilebook-{identity}"
        partial = out / f"{folder}.part"
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for name, path in sorted((files | _files(stage)).items()):
                archive.write(path, f"{folder}/{name}")
    return partial.replace(out / f"{folder}.zip")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Builds the Windows package, and prints the path of the zip.")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder for the zip")
    parser.add_argument("--cache", type=Path, default=ROOT / "build/windows", help="what is kept between builds")
    options = parser.parse_args()
    print(build(options.out.absolute(), options.cache.absolute()))
