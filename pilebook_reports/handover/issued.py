"""Reads back a document that Pilebook wrote, to see which state of the records it names."""

import hashlib
import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import pypdf

from pilebook_reports.handover.dossier import SUMS
from schemas.errors import Refusal
from schemas.results.journal import JournalPosition
from schemas.wording.causes import cause_of
from schemas.wording.text import Text

_MOST_BYTES = 64 * 2**20
_PARTS_WITH_FOOTER = re.compile(r"word/footer\d*\.xml|xl/sharedStrings\.xml|xl/worksheets/sheet1\.xml")


@dataclass(frozen=True)
class IssuedDocument:
    """What a file that Pilebook wrote shows of itself.

    `sha256` is that of the file or, for a `dossier`, of its list of checksums. `marks` are the journal heads that it
    names. `differing` are the files of a dossier that do not match its list.
    """

    sha256: str
    marks: list[JournalPosition]
    dossier: bool = False
    differing: tuple[str, ...] = ()


def parse_checksums(sums: bytes) -> dict[str, str]:
    """Each path and its checksum, from a list in the form that sha256sum writes."""
    return {line[66:]: line[:64] for line in sums.decode(errors="replace").split("\n") if line}


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as stream:
        return stream.read(_MOST_BYTES)


def _pdf_marks(content: bytes) -> list[JournalPosition]:
    try:
        return JournalPosition.find(pypdf.PdfReader(io.BytesIO(content)).pages[0].extract_text())
    except Exception:  # A damaged file can fail in any way, and then shows no mark.
        return []


def _dossier(archive: zipfile.ZipFile, folder: str) -> IssuedDocument:
    """Compare a dossier's files with its checksums. `folder` holds them all, if it was unpacked and zipped again."""
    sums = _read(archive, folder + SUMS)
    listed = parse_checksums(sums)
    found = set()
    for member in (member for member in archive.infolist() if not member.is_dir() and member.filename != folder + SUMS):
        with archive.open(member) as stream:
            found.add((member.filename.removeprefix(folder), hashlib.file_digest(stream, "sha256").hexdigest()))  # type: ignore[call-overload]
    differing = sorted({name for name, _ in found ^ listed.items()})
    top_pdfs = [name for name in listed if "/" not in name and name.endswith(".pdf")]
    intact = [name for name in top_pdfs if name not in differing and folder + name in archive.namelist()]
    marks = _pdf_marks(_read(archive, folder + intact[0])) if intact else []
    return IssuedDocument(hashlib.sha256(sums).hexdigest(), marks, dossier=True, differing=tuple(differing))


def examine(path: Path) -> IssuedDocument:
    """Read back a dossier's zip, or a PDF, Word or Excel file."""
    try:
        with path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
            stream.seek(0)
            if (content := stream.read(_MOST_BYTES)).startswith(b"%PDF") or not zipfile.is_zipfile(stream):
                return IssuedDocument(digest, _pdf_marks(content))
            with zipfile.ZipFile(stream) as archive:
                if lists := [name for name in archive.namelist() if name.rpartition("/")[2] == SUMS]:
                    return _dossier(archive, min(lists, key=len).removesuffix(SUMS))
                parts = (_read(archive, name) for name in archive.namelist() if _PARTS_WITH_FOOTER.fullmatch(name))
                return IssuedDocument(digest, JournalPosition.find(b"".join(parts).decode(errors="replace"))[:1])
    except (OSError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        text = Text(
            "{name} cannot be read ({cause}). Check its name, or get another copy.",
            "无法读取 {name}（{cause}）。请核对文件名，或另取一份。",
        )
        cause = cause_of(error) if isinstance(error, OSError) else Text("it is damaged", "文件已损坏")
        raise Refusal(text.format(name=path.name, cause=cause)) from error
