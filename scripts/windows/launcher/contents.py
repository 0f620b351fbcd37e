"""Finds files of the package that unpacking, or antivirus software, has lost or cut short."""

import os
from pathlib import Path


def _sizes(folder: str, under: str) -> dict[str, int]:
    # Windows gives sizes with a folder's listing, which is many times quicker than asking for each file's.
    found = {}
    for entry in os.scandir(folder):
        if entry.is_dir():
            found.update(_sizes(entry.path, f"{under}{entry.name}/"))
        else:
            found[under + entry.name] = entry.stat().st_size
    return found


def damaged(package: Path, sizes: dict[str, int]) -> list[str]:
    """The files in `sizes` that are missing or have another size."""
    found = _sizes(str(package / "python"), "python/")
    return [name for name, size in sizes.items() if found.get(name) != size]
