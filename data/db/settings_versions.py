"""Reads the project's settings. Each change of them is stored as a whole new version."""

import json
from functools import lru_cache
from itertools import pairwise
from typing import Any

from sqlmodel import Session, col, select

from schemas.clock import Clock
from schemas.errors import Unavailable
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.tables import SettingsRow
from schemas.wording.text import Text

_NEWEST = select(SettingsRow).order_by(col(SettingsRow.change_id).desc()).limit(1)
_ALL = select(SettingsRow.change_id, SettingsRow.body).order_by(col(SettingsRow.change_id))
_UNREADABLE = Text(
    "The project’s stored settings are damaged, so it cannot be opened. Restore a sound backup.",
    "项目中保存的设置已损坏，项目无法打开。请从一份完好的备份恢复。",
)


@lru_cache(maxsize=64)
def _parse(body: str) -> Settings:
    try:
        return Settings.model_validate(json.loads(body))
    except ValueError as error:
        raise Unavailable(_UNREADABLE) from error


def current(session: Session) -> Settings | None:
    """The latest settings; None before the project's first change."""
    row = session.exec(_NEWEST).first()
    return _parse(row.body) if row else None


def clock(session: Session) -> Clock:
    """The clock of the project's time zone."""
    settings = current(session)
    return settings.clock if settings else Clock()


def _as_called_now(site: Site, now: Site, settings: Settings) -> Site:
    """A site's former settings under the ids that the latest `settings` give to it and to the site of its trial."""
    host = settings.known_as(site.process.trial_site) if site.process.trial_site else None
    if host and host.former_ids:
        site = site.model_copy(update={"process": site.process.model_copy(update={"trial_site": host.id})})
    return site.model_copy(update={"id": now.id, "former_ids": now.former_ids}) if now.former_ids else site


@lru_cache(maxsize=2)
def _sites_of(bodies: tuple[str, ...]) -> list[dict[str, Site]]:
    """The sites of each version, by their first ids. A site that is as it was in the version before is not parsed again."""
    versions, last = [], dict[str, tuple[Any, Site]]()
    for body in bodies:
        sites = []
        for stored in json.loads(body).get("sites", ()):
            if stored["id"] not in last or last[stored["id"]][0] != stored:
                last[stored["id"]] = stored, Site.model_validate(stored)
            sites.append(last[stored["id"]][1])
        versions.append({site.first_id: site for site in sites})
    return versions


def _versions(session: Session) -> list[tuple[int, dict[str, Site]]]:
    """The sites of each version, beside the change that stored it. They are read once in a transaction."""
    newest = session.exec(_NEWEST).one()
    key = _versions, newest.change_id, newest.body
    if key not in session.info:
        changes, bodies = zip(*session.exec(_ALL), strict=True)
        session.info[key] = list(zip(changes, _sites_of(bodies), strict=True))
    versions: list[tuple[int, dict[str, Site]]] = session.info[key]
    return versions


def earlier(session: Session, site: str) -> dict[int, Site]:
    """A site's former settings, each by the number of the change that replaced it. They have its present id."""
    latest = current(session)
    if latest is None or (now := latest.known_as(site)) is None:
        return {}
    versions = []
    for change, sites in _versions(session):
        own = sites.get(now.first_id)
        versions.append((change, _as_called_now(own, now, latest) if own and own.id in now.ids else None))
    return {change: old for (_, old), (change, new) in pairwise(versions) if old and old is not new and old != new}
