"""Standard output and standard error, which write UTF-8 and never stop a command."""

import errno
import io
import os
import sys
from pathlib import Path
from typing import Any, TextIO

_READER_HAS_GONE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


class _Output(io.FileIO):
    """A pipe or a file that drops what it cannot write, so that the command ends with its own exit status.

    `failure` is why something was dropped, unless the reader had merely stopped reading, as `head` and `more` do.
    """

    failure: OSError | None = None
    _dropping = False

    def write(self, content: Any, /) -> int:
        if not self._dropping:
            try:
                return super().write(content)
            except OSError as error:
                self._dropping = True
                self.failure = None if error.errno in _READER_HAS_GONE else error
        return len(content)


def _prepared(stream: TextIO | None) -> TextIO:
    if stream is None:
        return Path(os.devnull).open("w", encoding="utf-8", errors="replace")
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    # A Windows console is no file, and shows every character whatever its code page.
    if not isinstance(getattr(stream.buffer, "raw", stream.buffer), io.FileIO):
        stream.reconfigure(encoding="utf-8", errors="replace")
        return stream
    return io.TextIOWrapper(
        io.BufferedWriter(_Output(os.dup(stream.fileno()), "w")),
        encoding="utf-8",
        errors="replace",
        line_buffering=stream.line_buffering or stream.write_through,
    )


def prepare_streams() -> None:
    """Put such streams in the place of `sys.stdout` and `sys.stderr`."""
    sys.stdout, sys.stderr = _prepared(sys.stdout), _prepared(sys.stderr)


def output_failure() -> OSError | None:
    """Flush standard output, and give the reason if some of it was lost, as on a full disk."""
    sys.stdout.flush()
    raw = getattr(getattr(sys.stdout, "buffer", None), "raw", None)
    return raw.failure if isinstance(raw, _Output) else None
