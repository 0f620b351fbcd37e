"""The AGS4 format: groups of quoted lines, each line led by GROUP, HEADING, UNIT, TYPE or DATA."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from data.reading.formats.delimited import decode
from data.reading.formats.sheets import check_extent, check_size
from schemas.errors import Problem, Refusal
from schemas.wording.text import Text

_AGS4 = re.compile(rb'\s*"?GROUP"? *, *"?[A-Z0-9]{4}"?[ ,"]*[\r\n][\s,]*"?HEADING\b')
_AGS3 = re.compile(rb'\s*"\*\*[A-Z]{4}"')
_LEAD = re.compile(r'\s*"?(GROUP|HEADING|UNIT|TYPE|DATA)"?\s*,')
_OLD = Text(
    "This is an AGS3 file. Export it as AGS4, and upload that.", "这是 AGS3 格式的文件。请导出为 AGS4 后重新上传。"
)
_MALFORMED = Text(
    "This line of group {group} does not have one field for each heading, so its values may be cut short or in the "
    "wrong columns. Check its quotation marks and commas, or export the file again.",
    "{group} 组的这一行与表头的字段数不符，数值可能不完整或错列。请检查引号和逗号，或重新导出文件。",
)


@dataclass
class Group:
    """One group, on lines `first` to `last`. Lines count from 0; cell 0 of each is its leading word.

    `problems` matter only if the group is used.
    """

    name: str
    first: int
    last: int
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    unit_line: int | None = None
    rows: dict[int, list[str]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


def _start(content: bytes) -> bytes:
    """The first characters, whether the file is in UTF-8 or UTF-16."""
    return content[:1000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")


def is_ags(content: bytes) -> bool:
    """Whether a file is in the AGS format, of version 4 or 3."""
    return bool(_AGS4.match(_start(content)) or _AGS3.match(_start(content)))


def _entries(text: str) -> Iterator[tuple[int, int, str]]:
    """The first line, last line and text of each entry.

    A remark may break the rules and run over several lines, but a stray quotation mark never swallows the next entry.
    """
    lines = re.split(r"\r*\n|\r", text)
    check_extent(len(lines), 1)
    first, parts, is_open = 0, list[str](), False
    for number, line in enumerate(lines):
        if not is_open or _LEAD.match(line):
            if parts:
                yield first, number - 1, " ".join(parts)
            first, parts, is_open = number, [], False
        if line.strip(' \t,"') or is_open:
            parts.append(line.strip())
            is_open ^= line.count('"') % 2 == 1
    if parts:
        yield first, len(lines) - 1, " ".join(parts)


def _cells(entry: str) -> list[str] | None:
    """The fields of one entry; None if its quotation marks do not pair up."""
    try:
        return [cell.strip() for cell in next(csv.reader([entry], skipinitialspace=True, strict=True))]
    except csv.Error:
        # An inch mark in a remark, not doubled as it should be.
        closed = entry.startswith('"') and entry.endswith('"') and not entry.endswith(',"')
        return [cell.strip() for cell in entry[1:-1].split('","')] if closed else None


def read_groups(content: bytes) -> list[Group]:
    """Every group of the file, in order."""
    check_size(len(content))
    if _AGS3.match(_start(content)):
        raise Refusal(_OLD)
    groups: list[Group] = []
    for first, last, entry in _entries(decode(content)):
        lead, *cells = _cells(entry) or [""]
        if lead == "GROUP" and cells:
            groups.append(Group(cells[0], first, last))
            continue
        if not groups:
            continue
        group, row = groups[-1], [lead, *cells]
        group.last, width = last, len(group.headings)
        if lead == "HEADING" and not width and len(set(filter(None, row))) == sum(map(bool, row)):
            group.headings = row[: max(place + 1 for place, cell in enumerate(row) if cell)]
        # Excel pads every line to the width of the widest group.
        elif (
            lead not in ("UNIT", "TYPE", "DATA")
            or not 0 < width <= len(row)
            or any(row[width:])
            or (len(row) > width and entry.endswith('"'))
        ):
            group.problems.append(Problem(_MALFORMED.format(group=group.name), first + 1))
        elif lead == "UNIT":
            group.units, group.unit_line = row[:width], first
        elif lead == "DATA":
            group.rows[first] = row[:width]
    return groups
