"""Reads the project's settings. Each change of them is stored as a whole new version."""

import json
from functools import lru_cache
from itertools import pairwise

from sqlmodel import Session, col, select

from schemas.clock import Clock
from schemas.settings.project import Settings, Site
from schemas.tables import SettingsRow

_NEWEST = select(SettingsRow).order_by(col(SettingsRow.change_id).desc()).limit(1)


@lru_cache(maxsize=64)
def _parse(body: str) -> Settings:
    return Settings.model_validate(json.loads(body))


def current(session: Session) -> Settings | None:
    """The latest settings; None before the project's first change."""
    row = session.exec(_NEWEST).first()
    return _parse(row.body) if row else None


def clock(session: Session) -> Clock:
    """The clock of the project's time zone."""
    settings = current(session)
    return settings.clock if settings else Clock()


def earlier(session: Session, site: str) -> dict[int, Site]:
    """A site's former settings, each by the number of the change that replaced it."""
    versions = [
        (row.change_id, next((each for each in _parse(row.body).sites if each.id == site), None))
        for row in session.exec(select(SettingsRow).order_by(col(SettingsRow.change_id)))
    ]
    return {change: old for (_, old), (change, new) in pairwise(versions) if old and old != new}
