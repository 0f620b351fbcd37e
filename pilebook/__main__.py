"""Runs the command line as `python -m pilebook`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # Python puts the current folder first, where a user's own data.py or csv.py would hide the real one.
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != Path.cwd()]
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

    from pilebook.cli import main

    main()
