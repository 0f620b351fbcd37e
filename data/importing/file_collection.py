"""Collects the files that a person points at: single files, folders, and zips of them."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from data.reading.formats.sheets import DAMAGED, MAX_FILE_BYTES, MAX_FILES, MAX_UNPACKED_BYTES, check_size
from schemas.errors import Refusal
from schemas.results.imports import Upload
from schemas.wording.text import Text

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
    ".dxf",
    ".ags",
    ".zip",
)

_NAME_IS_UTF8 = 0x800
"""The flag by which a zip says so of an entry."""

_NOT_A_TABLE = Text("It is not a table or a drawing, and was left out.", "不是表格或图纸文件，未导入。")
_NO_TABLES = Text(
    "It holds no table to import. Check that it is the right one.", "其中没有可导入的表格。请确认是否选对。"
)


@dataclass(frozen=True)
class SkippedFile:
    """A file that was not opened. If it is `refused`, the import as a whole has failed."""

    name: str
    reason: Text
    refused: bool = True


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
        text = Text(
            "{path} cannot be opened ({cause}). Check the name, and close it in other programs.",
            "无法打开 {path}（{cause}）。请核对文件名，并在其他程序中关闭它。",
        )
        raise Refusal(text.format(path=safe_name(str(path)), cause=error.strerror)) from error
    check_size(len(content))
    return Upload(safe_name(path.name), content)


def _is_clutter(parts: tuple[str, ...]) -> bool:
    """Whether a path is one that Excel, Windows or macOS leaves beside people's files."""
    return any(part.startswith((".", "~$", "__MACOSX")) or part in ("Thumbs.db", "desktop.ini") for part in parts)


def _natural_order(name: str) -> list[str]:
    """A sort key that puts day 2 before day 10."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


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


def _open_archive(file: Upload) -> zipfile.ZipFile | None:
    """The file as a zip of other files; None if it is anything else, a workbook or a document included."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.content)) if file.content.startswith(b"PK") else None
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None
    office = {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}
    return archive if archive and office.isdisjoint(archive.namelist()) else None


def _read_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> Upload | SkippedFile:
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


def _unpack(file: Upload) -> Iterator[Upload | SkippedFile]:
    archive = _open_archive(file)
    if archive is None:
        yield file
        return
    members = [(_member_name(entry), entry) for entry in archive.infolist() if not entry.is_dir()]
    members = [(name, entry) for name, entry in members if not _is_clutter(PurePosixPath(name).parts[-2:])]
    _check_count(len(members))
    check_size(sum(entry.file_size for _, entry in members), MAX_UNPACKED_BYTES)
    if not any(name.lower().endswith(SUFFIXES) for name, _ in members):
        raise Refusal(_NO_TABLES)
    for name, entry in sorted(members, key=lambda pair: _natural_order(pair[0])):
        name = safe_name(name)
        if name.lower().endswith(SUFFIXES):
            yield _read_member(archive, entry, name)
        else:
            yield SkippedFile(name, _NOT_A_TABLE, refused=False)


def _files_in_folder(folder: Path) -> Iterator[Upload | SkippedFile]:
    paths = [path for path in folder.rglob("*") if path.is_file() and not _is_clutter(path.relative_to(folder).parts)]
    _check_count(len(paths))
    if not any(path.suffix.lower() in SUFFIXES for path in paths):
        raise Refusal(_NO_TABLES)
    for path in sorted(paths, key=lambda path: _natural_order(path.as_posix())):
        name = safe_name(path.relative_to(folder).as_posix())
        try:
            if path.suffix.lower() in SUFFIXES:
                yield from _unpack(Upload(name, load(path).content))
            else:
                yield SkippedFile(name, _NOT_A_TABLE, refused=False)
        except Refusal as refusal:
            yield SkippedFile(name, refusal.text)


def collect_files(file: FileLike) -> Iterator[Upload | SkippedFile]:
    """The files in `file`, one in memory at a time. Nothing is unpacked to disk."""
    try:
        if not isinstance(file, Upload) and Path(file).is_dir():
            yield from _files_in_folder(Path(file))
        else:
            yield from _unpack(load(file))
    except Refusal as refusal:
        yield SkippedFile(safe_name(file.name if isinstance(file, Upload) else Path(file).name), refusal.text)
