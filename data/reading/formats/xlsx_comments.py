"""The comments that people attach to the cells of an xlsx workbook."""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from data.reading.formats.sheets import MB

_LARGEST_PART = 20 * MB
_AUTHOR = re.compile(r"<author(?:/>|>([^<]*))")
_OPENING = re.compile(r'<comment (?=[^>]*\bref="([A-Z]+)([0-9]{1,7})")(?=[^>]*\bauthorId="([0-9]{1,5})")')
_TEXT = re.compile(r"<t(?: [^<>]*)?>([^<]*)")


def _parts(content: bytes) -> list[str]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            entries = [e for e in book.infolist() if re.fullmatch(r"xl/comments.*\.xml", e.filename)]
            return [book.read(e).decode(errors="replace") for e in entries if e.file_size < _LARGEST_PART]
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
        return []


def cell_comments(content: bytes) -> Iterator[tuple[int, str]]:
    """Each comment's row, and its text after its cell's address. Those with which Pilebook marked a refused file are left out."""
    for part in _parts(content) if content.startswith(b"PK") else ():
        own = {str(place) for place, name in enumerate(_AUTHOR.findall(part)) if name == "Pilebook"}
        for piece in part.split("</comment>"):
            if (opening := _OPENING.search(piece)) and opening[3] not in own:
                text = " ".join(html.unescape("".join(_TEXT.findall(piece))).split())
                yield int(opening[2]), f"{opening[1]}{opening[2]} {text}"
