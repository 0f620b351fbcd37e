"""Collects the files that a person points at: single files, folders, and zips of them."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from data.db.output_files import has_database_name
from data.reading.formats.sheets import DAMAGED, MAX_FILE_BYTES, MAX_FILES, MAX_UNPACKED_BYTES, check_size
from schemas.errors import Refusal
from schemas.names import natural_key
from schemas.results.imports import Upload
from schemas.wording.causes import cause_of
from schemas.wording.text import Text, listing

FileLike = str | os.PathLike[str] | Upload
SUFFIXES = (
    ".xlsx",
    ".xlsm",
    ".xls",
    ".et",
    ".ods",
    ".csv",
    ".tsv",
    ".txt",
    ".htm",
    ".html",
    ".xml",
    ".landxml",
    ".dxf",
    ".ags",
    ".zip",
)
"""A file so named is taken for a table, and refused if it is none."""
_NEVER_TABLES = re.compile(
    r"\.(?:jpe?g|png|gif|bmp|tiff?|heic|webp|mp4|mov|avi|mp3|amr|m4a|pdf|docx?|wps|pptx?|md|toml|py|exe|dll|lnk|bak|old|tmp"
    r"|db|sqlite3?|pilebook)$",
    re.IGNORECASE,
)
"""Pictures, documents, programs, backups and databases, which are not opened."""
_LOGGER_FILE = re.compile(rb'(?:\xef\xbb\xbf)?"?TOA5\b')

_NAME_IS_UTF8 = 0x800
"""The flag by which a zip says so of an entry."""

_NOT_A_TABLE = Text("It is not a table or a drawing, and was left out.", "不是表格或图纸文件，未导入。")
NO_RECORDS_FOUND = Text(
    "No table of records was found in it, so it was left out. If it holds records, upload it by itself to see why.",
    "未在其中找到记录表格，未导入。如果其中有记录，请单独上传该文件，查看原因。",
)
_HIDDEN = Text(
    "It is hidden, and was left out. If it holds records, upload it by itself.",
    "该文件是隐藏文件，未导入。如果其中有记录，请单独上传。",
)
_LINKED_FOLDER = Text(
    "It is a link to another folder, and was left out. Import that folder by itself.",
    "这是指向其他文件夹的链接，未导入。请单独导入该文件夹。",
)
_CANNOT_OPEN = Text(
    "{path} cannot be opened ({cause}). Check the name, and close it in other programs.",
    "无法打开 {path}（{cause}）。请核对文件名，并在其他程序中关闭它。",
)
_NO_MATCH = Text(
    "No file was found for {path}. Check the folder, and the ending of the names.",
    "未找到 {path} 所指的文件。请核对文件夹和文件的扩展名。",
)
_LEFT_OUT = Text("Left out: {names}.", "未导入的文件：{names}。")
_PAPER_APART = Text(
    "If it is a signed paper, upload it by itself to keep it with its import (--paper).",
    "如果是签字原件，请单独上传，随所属的导入留存（--paper）。",
)
_NO_TABLES = Text(
    "It holds no table to import. Check that it is the right one.", "其中没有可导入的表格。请确认是否选对。"
)


@dataclass(frozen=True)
class SkippedFile:
    """A file that was not opened. If it is `refused`, the import as a whole has failed."""

    name: str
    reason: Text
    refused: bool = True


class UnsureFile(Upload):
    """A file in a folder or a zip whose name does not say what it is, such as a .dat. It is read if it holds a table."""


Collected = Upload | SkippedFile


def no_tables_text(names: list[str]) -> Text:
    """Why a folder or a zip is refused whose files, of these names, were all left out."""
    return _NO_TABLES + _LEFT_OUT.format(names=listing(names, 8)) if names else _NO_TABLES


def safe_name(name: str) -> str:
    """A file name that can be stored and shown."""
    return re.sub("[\0-\x1f\ud800-\udfff]", "_", name)[-255:] or "_"


def load(file: FileLike) -> Upload:
    """One file's name and bytes."""
    if isinstance(file, Upload):
        check_size(len(file.content))
        return Upload(safe_name(file.name), file.content)
    path = Path(file)
    try:
        check_size(path.stat().st_size)
        with path.open("rb") as stream:
            content = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        if re.search(r"[*?]", str(path).removeprefix(path.anchor)) and not os.path.lexists(path):
            raise Refusal(_NO_MATCH.format(path=safe_name(str(path)))) from error
        raise Refusal(_CANNOT_OPEN.format(path=safe_name(str(path)), cause=cause_of(error))) from error
    check_size(len(content))
    return Upload(safe_name(path.name), content)


def _is_hidden(name: str) -> bool:
    return any(part.startswith(".") and part != ".." for part in PurePosixPath(name).parts)


def _is_clutter(name: str) -> bool:
    """Whether a path is one that Excel, the system or another program leaves beside people's files."""
    parts = PurePosixPath(name).parts
    if any(part.startswith(("._", "~$", "__MACOSX")) or part in ("Thumbs.db", "desktop.ini") for part in parts):
        return True
    return _is_hidden(name) and not name.lower().endswith((*SUFFIXES, ".dat"))


def _why_not_opened(name: str) -> Text | None:
    """Why a file of a folder or a zip is left out by its name alone; None if it is to be opened."""
    if name.lower().endswith((".jpg", ".jpeg", ".png", ".pdf", ".heic")):
        return _NOT_A_TABLE + _PAPER_APART
    # To open and close a project's database would release the locks that this process holds on it.
    if _NEVER_TABLES.search(name) or has_database_name(PurePosixPath(name).name):
        return _NOT_A_TABLE
    return _HIDDEN if _is_hidden(name) else None


def _by_name_and_content(found: Collected) -> Collected:
    """A file of a folder or a zip. One that neither its name nor its first line shows to be a table fails no import."""
    if found.name.lower().endswith(SUFFIXES):
        return found
    if isinstance(found, SkippedFile):
        return replace(found, refused=found.name.lower().endswith(".dat"))
    return found if _LOGGER_FILE.match(found.content) else UnsureFile(found.name, found.content)


def _check_count(count: int) -> None:
    if count > MAX_FILES:
        text = Text("It holds more than {n} files. Import it in parts.", "其中的文件超过 {n} 个。请分批导入。")
        raise Refusal(text.format(n=MAX_FILES))


def _member_name(entry: zipfile.ZipInfo) -> str:
    """The name of a file in a zip. Windows writes Chinese names as GBK, without saying so."""
    if not entry.flag_bits & _NAME_IS_UTF8:
        for encoding in ("utf-8", "gb18030"):
            try:
                return entry.filename.encode("cp437").decode(encoding).replace("\\", "/")
            except UnicodeError:
                continue
    return entry.filename


def _own_path(name: str) -> str:
    """A zipped file's folder and name. The folders above may be those of the computer on which the zip was made."""
    return "/".join(PurePosixPath(name).parts[-2:])


def _open_archive(file: Upload) -> zipfile.ZipFile | None:
    """The file as a zip of other files; None if it is anything else, a workbook or a document included."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.content)) if file.content.startswith(b"PK") else None
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None
    office = {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}
    return archive if archive and office.isdisjoint(archive.namelist()) else None


def _read_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> Collected:
    try:
        check_size(entry.file_size)
        with archive.open(entry) as stream:
            return Upload(name, stream.read(entry.file_size + 1))
    except Refusal as refusal:
        return SkippedFile(name, refusal.text)
    except RuntimeError:
        return SkippedFile(
            name,
            Text(
                "It is locked or packed in an unusual way. Unpack it first.",
                "文件已加密或压缩方式特殊。请先解压再上传。",
            ),
        )
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError):
        return SkippedFile(name, DAMAGED)


def _unpack(file: Upload) -> Iterator[Collected]:
    archive = _open_archive(file)
    if archive is None:
        yield file
        return
    members = [(_member_name(entry), entry) for entry in archive.infolist() if not entry.is_dir()]
    members = [(name, entry) for name, entry in members if not _is_clutter(_own_path(name))]
    _check_count(len(members))
    check_size(sum(entry.file_size for _, entry in members), MAX_UNPACKED_BYTES)
    if not members:
        raise Refusal(_NO_TABLES)
    for name, entry in sorted(members, key=lambda pair: natural_key(pair[0])):
        if reason := _why_not_opened(_own_path(name)):
            yield SkippedFile(safe_name(name), reason, refused=False)
        else:
            yield _by_name_and_content(_read_member(archive, entry, safe_name(name)))


def _paths_in(folder: Path) -> Iterator[Path]:
    """Each file in a folder and those below it, and each folder that cannot be looked into."""
    errors: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=errors.append):
        yield from (path for name in folders if (path := Path(parent, name)).is_symlink())
        # A pipe or a device is no file, and to read one could wait for ever.
        yield from (path for name in files if (path := Path(parent, name)).is_file() or not path.exists())
    yield from (Path(error.filename) for error in errors)


def _file_in_folder(path: Path, name: str) -> Iterator[Collected]:
    if path.is_dir() and path.is_symlink():
        yield SkippedFile(name, _LINKED_FOLDER, refused=False)
    elif reason := _why_not_opened(name):
        yield SkippedFile(name, reason, refused=False)
    else:
        try:
            found = _by_name_and_content(Upload(name, load(path).content))
            yield from [found] if isinstance(found, UnsureFile | SkippedFile) else _unpack(found)
        except Refusal as refusal:
            yield _by_name_and_content(SkippedFile(name, refusal.text))


def _files_in_folder(folder: Path) -> Iterator[Collected]:
    names = {path: path.relative_to(folder).as_posix() for path in _paths_in(folder)}
    paths = [path for path, name in names.items() if not _is_clutter(name)]
    _check_count(len(paths))
    if not paths:
        raise Refusal(_NO_TABLES)
    for path in sorted(paths, key=lambda path: natural_key(path.as_posix())):
        yield from _file_in_folder(path, safe_name(names[path]))


def name_of(file: FileLike) -> str:
    """The name under which a file, a folder or a zip is reported."""
    return safe_name(file.name if isinstance(file, Upload) else Path(file).name)


def collect_files(file: FileLike) -> Iterator[Collected]:
    """The files in `file`, one in memory at a time. Nothing is unpacked to disk."""
    try:
        if not isinstance(file, Upload) and Path(file).is_dir():
            yield from _files_in_folder(Path(file))
        else:
            yield from _unpack(load(file))
    except Refusal as refusal:
        yield SkippedFile(name_of(file), refusal.text)
