"""Makes the test fixture of the newest storage format: a small project, and a JSON file of what it holds and says.

The tests open the fixture of every format, to show that stored projects survive later releases. What the project
holds is in tests/data/db/stored_project.py.
"""

import argparse
import gzip
import importlib
import json
import sqlite3
import sys
import tempfile
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from data import migrations
from data.db.backends import DATABASE
from scripts.migration import advice
from scripts.table_differences import compare_migrations

FOLDER = Path(__file__).parents[1] / "tests/data/db/formats"


def _compacted(database: Path) -> bytes:
    """The database as one file, without a write-ahead log and with small pages."""
    with closing(sqlite3.connect(database)) as connection:
        connection.executescript("PRAGMA journal_mode = DELETE; PRAGMA page_size = 4096; VACUUM")
    return database.read_bytes()


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command. It exits with status 1, and writes nothing, if the fixture may not or cannot be made."""
    argparse.ArgumentParser(prog="python -m scripts.format_fixture", description=__doc__).parse_args(arguments)
    fixture, summary = FOLDER / f"{migrations.HEAD}.db.gz", FOLDER / f"{migrations.HEAD}.json"
    if migrations.HEAD in migrations.RELEASED and fixture.exists():
        sys.exit(
            f"Format {migrations.HEAD} is released, so {fixture} is never overwritten: it stands for users' projects.\n"
            "A change to the tables needs a new format. Run: python -m scripts.migration"
        )
    if differences := compare_migrations():
        sys.exit(advice(differences))
    # Imported by name, so that mypy does not follow it into the tests, which have no types.
    stored_project = importlib.import_module("tests.data.db.stored_project")
    with tempfile.TemporaryDirectory() as folder:
        contents = stored_project.contents(stored_project.build(Path(folder)))
        fixture.write_bytes(gzip.compress(_compacted(Path(folder) / DATABASE), mtime=0))
    summary.write_text(json.dumps(contents, ensure_ascii=False, indent=2) + "\n", encoding="utf-8")
    print(f"Wrote {fixture} and {summary.name}.")


if __name__ == "__main__":
    main()
