"""Quick questions about a whole column of text, answered from its bytes so that long columns cost little."""

from collections.abc import Iterator

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa


def _bytes_of(cells: "pd.Series[str]") -> Iterator[tuple[npt.NDArray[np.uint8], npt.NDArray[np.int64]]]:
    """Each piece of a column as its UTF-8 bytes, and the place at which each cell starts and the last ends."""
    for piece in pa.chunked_array(cells, pa.large_string()).chunks:
        _, offsets, content = piece.buffers()
        yield (
            np.frombuffer(content or b"", np.uint8),
            np.frombuffer(offsets, np.int64)[piece.offset : piece.offset + len(piece) + 1],
        )


def starts_with_digit(cells: "pd.Series[str]", digits: int = 1) -> npt.NDArray[np.bool_]:
    """Whether each cell starts with so many of 0 to 9."""
    found = []
    for content, starts in _bytes_of(cells):
        found.append(long := np.diff(starts) >= digits)
        for place in range(digits if len(content) else 0):
            long &= content.take(starts[:-1] + place, mode="clip") - np.uint8(ord("0")) < 10
    return np.concatenate([np.zeros(0, bool), *found])


def holds_any(cells: "pd.Series[str]", characters: str) -> bool:
    """Whether any cell has one of these characters."""
    pieces = (content[starts[0] : starts[-1]].tobytes() for content, starts in _bytes_of(cells))
    wanted = [each.encode() for each in characters]
    return any(
        each in piece
        for piece in pieces
        for each in ([w for w in wanted if len(w) == 1] if piece.isascii() else wanted)
    )
