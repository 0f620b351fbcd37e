"""Alembic migrations. Each is one storage format, and `python -m scripts.migration` writes them.

A migration may add tables, and columns that are blank in the old rows. It may not change a stored value or rename
anything, since the journal has sealed them.
"""

import threading
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from schemas.errors import Refusal
from schemas.tables import METADATA
from schemas.wording.text import Text

if TYPE_CHECKING:
    from alembic.config import Config

RELEASED: tuple[str, ...] = ("0001",)
"""The formats that users may have. Their migrations and test fixtures are never edited. A release adds `HEAD` here."""
HEAD = "0002"
"""The newest revision. It is a constant so that opening an up-to-date project need not import Alembic."""
SCRIPTS = Path(__file__).parent
_ONE_AT_A_TIME = threading.Lock()
"""Alembic keeps its connection in a global."""


def revision(connection: sa.Connection) -> str | None:
    """The format of a database; None if it holds no project."""
    inspector = sa.inspect(connection)
    if not (inspector.has_table("alembic_version") and inspector.has_table("changes")):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def is_early_0002(connection: sa.Connection) -> bool:
    """Whether a project was stored while format 0002 had fewer tables and columns. It lacks the table that came last."""
    return revision(connection) == "0002" and not sa.inspect(connection).has_table("stage_decisions")


def add_lacking(connection: sa.Connection) -> None:
    """Add each declared table and column that a database lacks, inside the caller's transaction."""
    from alembic.migration import MigrationContext
    from alembic.operations import Operations

    stored = {name: columns for (_, name), columns in sa.inspect(connection).get_multi_columns().items()}
    operations = Operations(MigrationContext.configure(connection))
    for table in METADATA.sorted_tables:
        if table.name not in stored:
            table.create(connection)
            continue
        names = {column["name"] for column in stored[table.name]}
        for column in (column for column in table.c if column.name not in names):
            operations.add_column(table.name, sa.Column(column.name, column.type))


def _config(connection: sa.Connection | None = None) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    return config


def check_known(current: str) -> None:
    """Refuse a format that no migration of this release has."""
    from alembic.script import ScriptDirectory

    if current not in {script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()}:
        raise Refusal(
            Text(
                "This project was saved by a newer Pilebook. Upgrade Pilebook to open it; nothing was changed.",
                "该项目由更新版本的 Pilebook 保存。请升级 Pilebook 后再打开；项目未被改动。",
            )
        )


def upgrade(connection: sa.Connection, to: str) -> None:
    """Bring the database to a revision, inside the caller's transaction."""
    from alembic import command

    with _ONE_AT_A_TIME:
        command.upgrade(_config(connection), to)
