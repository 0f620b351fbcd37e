"""What the server was started with, and the projects it can open."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from pilebook import Project
from schemas.text import Lang


@dataclass
class Launch:
    """The server has one user, so `actor` is kept here and survives a refresh."""

    folder: Path = Path()
    lang: Lang = "zh"
    actor: str | None = None


LAUNCH = Launch()


def home() -> Path:
    """Where projects that are started in the browser are kept."""
    return Path(os.environ.get("PILEBOOK_HOME") or Path.home() / "Pilebook").absolute()


def projects() -> dict[str, Path]:
    """The projects on offer, by their name in the URL. The served folder's name is empty."""
    folders = sorted(home().iterdir()) if home().is_dir() else []
    found = {"": LAUNCH.folder} | {folder.name: folder for folder in folders if folder != LAUNCH.folder}
    return {name: folder for name, folder in found.items() if Project.exists(folder)}


def folder_for(name: str) -> tuple[str, Path]:
    """The URL name and folder of a new project: the served folder if it is free, else a new one in `home`."""
    if not Project.exists(LAUNCH.folder) and LAUNCH.folder != home():
        return "", LAUNCH.folder
    stem = re.sub(r"[^\w-]+", "-", name).strip("-")[:40] or "project"
    if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem, re.IGNORECASE):
        stem += "-project"  # Windows reserves these names.
    names = (stem if number == 1 else f"{stem}-{number}" for number in range(1, 10_000))
    return next((name, home() / name) for name in names if not (home() / name).exists())
