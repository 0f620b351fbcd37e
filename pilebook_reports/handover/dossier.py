"""The zip of clause 5.4.2: ten numbered folders, the acceptance report, an index, and checksums."""

import hashlib
import re
import unicodedata
import zipfile
from collections.abc import Callable
from dataclasses import replace
from typing import IO

from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import ReportDocument
from pilebook_reports.documents.pdf import page_count, to_pdf
from pilebook_reports.handover.contents import dossier_files
from pilebook_reports.handover.index import IndexEntry, index_files

SUMS = "SHA256SUMS"
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
Progress = Callable[[int, int, str], None]
"""Told how many files are done, out of how many, and the name of the next."""


def safe_name(name: str, longest: int = 70) -> str:
    """A name that Windows accepts, and that cannot lead out of its folder. Its stem is cut to `longest`.

    >>> safe_name("../a:b.pdf"), safe_name("con.txt")
    ('_a_b.pdf', '_con.txt')
    """
    printable = "".join(c if c.isprintable() else "_" for c in unicodedata.normalize("NFC", name))
    name = re.sub(r'[\\/:*?"<>|]', "_", printable).strip(" .")
    stem, dot, suffix = name.rpartition(".") if "." in name[-12:] else (name, "", "")
    prefix = "_" if not name or _RESERVED.match(name) else ""
    return prefix + stem[:longest] + dot + suffix


def write_dossier(report: ReportContext, stream: IO[bytes], progress: Progress) -> bytes:
    """Write the zip to `stream`, and return its list of checksums."""
    files = dossier_files(report)
    documents = {document.item: document for document in report.handover.documents}
    sums: dict[str, str] = {}
    entries: list[IndexEntry] = []
    next_page = 1
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:

        def add(folder: str, name: str, content: bytes, as_it_came: bool = False) -> str:
            stem, dot, suffix = name.rpartition(".") if "." in name else (name, "", "")
            endings = ["", *(f" ({n})" for n in range(2, len(sums) + 2))]
            paths = (f"{folder}{stem}{ending}{dot}{suffix}" for ending in endings)
            # Windows takes names that differ only in case for the same file.
            path = next(path for path in paths if path.casefold() not in map(str.casefold, sums))
            sums[path] = hashlib.sha256(content).hexdigest()
            # An attachment is not compressed, so that keeping the dossier does not store it a second time.
            archive.writestr(path, content, zipfile.ZIP_STORED if as_it_came else None)
            return path

        for done, file in enumerate(files):
            progress(done, len(files) + 1, file.name)
            content = file.content()
            if isinstance(content, ReportDocument):
                content = to_pdf(replace(content, number=file.number, volume_page=next_page))
            document = documents.get(file.item)
            folder = f"{file.item:02} {safe_name(document.title(report.lang))}/" if document else ""
            path = add(folder, safe_name(file.name), content, as_it_came=file.attached)
            entries.append(IndexEntry(file, path, next_page, page_count(content)))
            next_page += entries[-1].pages or 0
        progress(len(files), len(files) + 1, report.tr("Index", "卷内目录"))
        for name, content in index_files(report, entries):
            add("", name, content)
        checksum_list = "".join(f"{digest}  {path}\n" for path, digest in sums.items()).encode()
        archive.writestr(SUMS, checksum_list)
    progress(len(files) + 1, len(files) + 1, SUMS)
    return checksum_list
