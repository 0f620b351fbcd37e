"""What the server was started with, and the projects it can open."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from pilebook import Project, Refusal
from pilebook.auth.login_service import LoginService
from pilebook.page_access import projects_home
from schemas.database_urls import is_url
from schemas.wording.text import Lang


@dataclass
class Launch:
    """The options that the server was started with.

    `project` is the folder or URL that is served. A server is `shared` if other computers reach it, directly or at
    `url`, and `hosts` are the names that it then answers to. Without accounts there is one user, so `actor` is kept
    here and survives a refresh.
    """

    project: str = field(default=".", repr=False)
    lang: Lang = "zh"
    actor: str | None = None
    shared: bool = False
    url: str | None = None
    hosts: tuple[str, ...] = ()

    def language(self, asked: str | None) -> Lang:
        """The language that an address asks for, or else the server's own."""
        if asked == "zh":
            return "zh"
        return "en" if asked == "en" else self.lang


LAUNCH = Launch()


def serves_one_project() -> bool:
    """Whether the server offers the served project and no other, as one that a team shares must."""
    try:
        return LAUNCH.shared or is_url(LAUNCH.project) or LoginService(LAUNCH.project).guarded
    except Refusal:
        return False


def projects() -> dict[str, str]:
    """The projects on offer, by their name in the address. The served one's name is empty."""
    folders = sorted(projects_home().iterdir()) if projects_home().is_dir() and not serves_one_project() else []
    found = {"": LAUNCH.project} | {folder.name: str(folder) for folder in folders if str(folder) != LAUNCH.project}
    return {name: location for name, location in found.items() if Project.exists(location)}


def location_of(name: str | None) -> str | None:
    """The folder or URL of the project that an address names, or of the first on offer if it names none."""
    if serves_one_project():
        return LAUNCH.project if Project.exists(LAUNCH.project) else None
    offered = projects()
    return offered.get(next(iter(offered), "") if name is None else name)


def new_location(name: str) -> tuple[str, str]:
    """A new project's name in the address, and its folder: the served one if free, else one in `projects_home`."""
    if serves_one_project() or (not Project.exists(LAUNCH.project) and Path(LAUNCH.project) != projects_home()):
        return "", LAUNCH.project
    stem = re.sub(r"[^\w-]+", "-", name).strip("-")[:40] or "project"
    if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem, re.IGNORECASE):
        stem += "-project"  # Windows reserves these names.
    names = (stem if number == 1 else f"{stem}-{number}" for number in range(1, 10_000))
    return next((name, str(projects_home() / name)) for name in names if not (projects_home() / name).exists())
