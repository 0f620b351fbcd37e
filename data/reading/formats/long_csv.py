"""Opens a long, regular text file by whole columns. It gives what reading row by row would, many times faster."""

import codecs
import itertools
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from data.reading.cells.columns import holds_any
from data.reading.formats.delimited import decode, read_delimited
from data.reading.formats.sheets import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS, Irregular, Sheet
from schemas.errors import Refusal

HEAD_ROWS, LEAST_BYTES = 300, 200_000


def _utf8(content: bytes) -> bytes:
    """The text, if it has no control characters."""
    if content.isascii() or content.startswith(codecs.BOM_UTF8):
        pieces = np.array_split(np.frombuffer(content, np.uint8), 1 + len(content) // 2**19)
        if np.isin(np.concatenate([codes[codes < 32] for codes in pieces]), (9, 10, 13)).all():
            return content.removeprefix(codecs.BOM_UTF8)
    return decode(content).encode()


def open_long(content: bytes) -> Sheet:
    """Raises `Irregular` for anything else: a short file, a workbook, quotes, ragged rows, or one that breaks a limit."""
    if not LEAST_BYTES < len(content) <= MAX_FILE_BYTES or content.startswith((b"PK", b"\xd0\xcf", b"%PDF")):
        raise Irregular
    try:
        text = _utf8(content)
        size = len(text) - len(text[-999:]) + len(text[-999:].rstrip(b"\r\n"))
        ends = [match.end() for match in itertools.islice(re.finditer(b"\n", text), HEAD_ROWS)]
        if (
            len(ends) < HEAD_ROWS
            or size <= ends[-1]
            or b'"' in text
            or text.lstrip()[:1] == b"<"
            or text.startswith(b"sep=")
        ):
            raise Irregular
        (head,) = read_delimited(text[: ends[-1]].decode())
        if len(head.rows) != HEAD_ROWS or not head.separator.isascii():
            raise Irregular
        names = [str(position) for position in range(len(head.rows[-1]))]
        table = csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)[ends[-1] : size]),
            csv.ReadOptions(column_names=names, block_size=2**22),
            csv.ParseOptions(delimiter=head.separator, quote_char=False, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except (Refusal, UnicodeError, pa.ArrowInvalid) as error:
        raise Irregular from error
    if (rows := HEAD_ROWS + len(table)) > MAX_ROWS or rows * len(names) > MAX_CELLS:
        raise Irregular
    wide, columns = not text.isascii(), [pd.Series(column, dtype="str") for column in table.columns]
    return replace(
        head, tail=[column.str.strip() if wide or holds_any(column, " \t") else column for column in columns]
    )
