"""The command line. Heavy libraries load inside the commands, so that --help is quick."""

import io
import sys
from pathlib import Path


def main() -> None:
    """The `pilebook` command."""
    # Pilebook's own data and schemas packages come before any of the same name on the user's path.
    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")

    from pilebook.cli.app import run

    sys.exit(run(sys.argv[1:]))
