"""Text files: their encoding, and CSV or TSV."""

import codecs
import csv
import io
import re
from collections import Counter

from data.reading.formats.sheets import Sheet, check_extent
from schemas.errors import Refusal
from schemas.wording.text import Text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# More than Excel has columns. Such a line is refused before it is cut into millions of cells.
_MOST_SEPARATORS = 20_000
_NOT_TEXT = Text(
    "This is not a table that Pilebook can read. Save it from Excel as .xlsx or “CSV UTF-8”, and upload that.",
    "这不是 Pilebook 能读取的表格。请用 Excel 另存为 .xlsx 或“CSV UTF-8”后重新上传。",
)


def _looks_western(content: bytes) -> bool:
    """Whether a file's bytes beyond ASCII stand alone, as accented letters do, rather than in runs, as Chinese does.

    GB18030 swallows an accented letter with its neighbour, so it would decode "Müller" without error.
    """
    runs = re.findall(rb"[\x80-\xff]+", content)
    return sum(len(run) == 1 for run in runs) > len(runs) / 2


def _encodings(content: bytes) -> list[str]:
    """The encodings to try, the likeliest first."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    if b"\0" in content[:4000]:
        return ["utf-16-le" if content[1:4000:2].count(0) > content[:4000:2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252", "gb18030"] if _looks_western(content) else ["utf-8", "gb18030", "cp1252"]


def decode(content: bytes) -> str:
    """The text of a file: by its byte-order mark, else strict UTF-8, else GB18030 or cp1252."""
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding).rstrip("\x1a\0")
        except UnicodeDecodeError:
            continue
        if not re.search("[\0-\x08\x0e-\x1f]", text):
            return text
    raise Refusal(_NOT_TEXT)


def _delimiter(text: str) -> str:
    """The separator that cuts most lines into the same number of cells, with the headings among them."""
    lines = [line for line in text[:200_000].splitlines() if line.strip()][:200]

    def score(delimiter: str) -> tuple[bool, int]:
        rows = list(csv.reader((line[:20_000] for line in lines), delimiter=delimiter))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return False, 0
        width, count = max(widths.items(), key=lambda entry: (entry[0] - 1) * entry[1])
        # Decimal commas cut the data evenly too, but never the headings.
        headed = any(sum(cell.strip()[:1].isalpha() for cell in row) > max(1, width / 2) for row in rows)
        # A Chinese comma in one line is punctuation.
        return headed and (delimiter != "，" or count > len(rows) / 2), (width - 1) * count

    return max("\t;,|，", key=score) if any(mark in text for mark in "\t;,|，") else ","


def _holds_swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines is really rows that were caught between two stray quotes."""
    return any(
        re.search("[\r\n]", cell)
        and cell.count(delimiter) >= max(2, len(cells) - 1)
        and re.search(rf"\d{re.escape(delimiter)}|{re.escape(delimiter)}\d", cell)
        for cell in cells
    )


def read_delimited(text: str) -> list[Sheet]:
    """The one sheet of a CSV or TSV file. A cell in quotes may span lines and is still one row, as it is in Excel."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text)
    mark = re.escape(delimiter)
    check_extent(text.rstrip(f'{delimiter} "\r\n').count("\n") + 1, 1)
    if '"' in text and not re.search(rf'[^{mark}\r\n]"|"[^{mark}\r\n]', text):
        # Every quote stands alone in its cell: they are ditto marks, and two of them must not swallow a row.
        text = text.replace('"', "〃")
    if long := re.search(rf"^(?:[^{mark}\r\n]*+{mark}){{{_MOST_SEPARATORS}}}", text, re.MULTILINE):
        check_extent(text.count("\n", 0, long.start()) + 1, _MOST_SEPARATORS)
    rows: list[list[str]] = []
    number = width = line = 0
    # A quote that never closes would swallow the rest of the file; the extra last line shows whether one did.
    reader = csv.reader(io.StringIO(text + "\n\0", newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, cells in enumerate(reader, 1):
            if cells == ["\0"]:
                return [Sheet("", rows, separator=delimiter, ends_mid_line=not text.endswith(("\n", "\r")))]
            row = [cell.strip() for cell in cells]
            if reader.line_num > line + 1 and _holds_swallowed_rows(cells, delimiter):
                break
            line = reader.line_num
            if any(row):
                if len(row) > width or number % 1000 == 0 or number > len(rows) + 1:
                    width = max(width, len(row))
                    check_extent(number, width)
                rows += [[] for _ in range(number - 1 - len(rows))] + [row]
    except csv.Error:
        number += 1
    raise Refusal(
        Text(
            'Row {row} opens a quotation mark (") that is never closed. Remove it or close it.',
            '第 {row} 行的引号（"）没有闭合。请删除或补全引号。',
        ).format(row=number)
    )
