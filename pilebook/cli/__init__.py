"""The command line. Heavy libraries load inside the commands, so that --help is quick.

Each command is one function, which returns its exit status if that can be other than 0. Its help text in
`app.COMMANDS` defines it, in both languages, so it has no docstring of its own.
"""

import gc
import os
import sys
from pathlib import Path


def main() -> None:
    """The `pilebook` command."""
    # Pilebook's own data and schemas packages come before any of the same name on the user's path.
    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

    # Starting up makes millions of lasting objects, and the collector would go over them again and again.
    gc.set_threshold(500_000, 20, 100)
    # Pandera loads Hypothesis wherever it is installed, though only for making test data.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    # No matrix here is large enough to share out, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic would search every installed package for them.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")

    from pilebook.cli.app import run
    from pilebook.cli.streams import prepare_streams

    prepare_streams()
    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
