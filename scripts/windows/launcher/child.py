"""Runs the pilebook command until its standard input closes, so that no server outlives its launcher."""

import os
import signal
import sys
import threading
import time

_GRACE_S = 10


def _stop_at_end_of(line: int) -> None:
    os.read(line, 1)
    signal.raise_signal(signal.SIGINT)
    time.sleep(_GRACE_S)
    os._exit(1)


if __name__ == "__main__":
    # On Windows, a library that looks at standard input as it loads would wait for ever behind a read of it.
    _line = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_stop_at_end_of, args=(_line,), daemon=True).start()
    for _stream in (sys.stdout, sys.stderr):
        _stream.reconfigure(encoding="utf-8", errors="replace", line_buffering=True)  # type: ignore[union-attr]

    from pilebook.cli import main

    main()
