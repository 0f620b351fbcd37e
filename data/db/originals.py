"""How an uploaded file is kept: as it came or, if it is long and shrinks to half, as one Zstandard frame."""

import hashlib
from typing import NamedTuple

import pyarrow as pa

LEAST_PACKED_BYTES = 2**20


class StoredFile(NamedTuple):
    """A row of the table of files. The digest and the size are those of the file as it came."""

    sha256: str
    size: int
    content: bytes


def pack(content: bytes) -> StoredFile:
    """A file in the form in which it is stored."""
    smaller = pa.Codec("zstd", 1).compress(content, asbytes=True) if len(content) >= LEAST_PACKED_BYTES else content
    stored = smaller if 2 * len(smaller) < len(content) else content
    return StoredFile(hashlib.sha256(content).hexdigest(), len(content), stored)


def unpack(stored: bytes, size: int) -> bytes:
    """The file as it came, which had `size` bytes. What has been damaged comes back as it is, and so does not match its digest."""
    if len(stored) == size:
        return stored
    try:
        content: bytes = pa.Codec("zstd").decompress(stored, size, asbytes=True)
    except (OSError, ValueError, TypeError, OverflowError, MemoryError):
        return stored
    return content
