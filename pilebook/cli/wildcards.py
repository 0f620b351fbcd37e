"""Expands * and ? in the names of files, which the shells of Windows leave to the program."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from schemas.names import natural_key


def _matches(pattern: Path) -> list[Path]:
    if os.path.lexists(pattern):
        return [pattern]
    # Brackets are common in names, and Windows gives them no meaning.
    found = glob.glob(str(pattern).replace("[", "[[]"))  # noqa: PTH207 - Path.glob takes no absolute pattern
    # Excel keeps a hidden ~$ file beside each open workbook.
    paths = [Path(name) for name in sorted(found, key=natural_key) if not Path(name).name.startswith("~$")]
    return paths or [pattern]


def expanded(files: Iterable[Path] | None) -> list[Path]:
    """The files that the names stand for. A name that matches none is kept, to be refused as any missing file is."""
    return [path for pattern in files or () for path in _matches(pattern)]
