"""Alembic migrations. A released one is never edited: a change to the tables is a new file in `versions`."""

from pathlib import Path

from sqlalchemy import Connection

HEAD = "0004"
"""The newest revision. It is a constant so that opening an up-to-date project need not import Alembic."""


def upgrade(connection: Connection, current: str | None) -> bool:
    """Bring the database to HEAD inside the caller's transaction. False if `current` is not a revision known here."""
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    if current and current not in {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}:
        return False
    command.upgrade(config, "head")
    return True
