"""An xlsx file as the XML parts that it is made of. A part that is not edited is written back as it came."""

import io
import posixpath
import zipfile
import zlib
from dataclasses import dataclass
from typing import Any, TypeAlias
from urllib.parse import unquote

from lxml import etree

from schemas.errors import Refusal
from schemas.wording.text import Text

Element: TypeAlias = Any

MB = 1024 * 1024
MAX_FILE_BYTES = 30 * MB
MAX_UNPACKED_BYTES = 100 * MB
MAX_XML_BYTES = 20 * MB
MAX_PARTS = 3000
_CONTENT_TYPES = "[Content_Types].xml"
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

DAMAGED = Text(
    "The template is damaged or incomplete. Open it in Excel or WPS, save it again as .xlsx, and use that.",
    "模板已损坏或不完整。请用 Excel 或 WPS 打开，另存为 .xlsx 后再用。",
)
_EMPTY = Text("The template is an empty file. Check that it was saved.", "模板是空文件。请确认已保存。")
_TOO_LARGE = Text(
    "The template is too large for a form. Copy the form alone into a new workbook, and use that.",
    "模板过大。请只把表格本身复制到一个新工作簿后再用。",
)
_LOCKED = Text(
    "The template has a password. Save a copy without one, and use that.",
    "模板设有密码。请另存一份不带密码的副本后再用。",
)
_OTHER_FORMAT = Text(
    "The template is a workbook of another format, such as .xls, .et, .xlsb or .ods. Open it in Excel or WPS, save it as .xlsx, and use that. Renaming it is not enough.",
    "模板是 .xls、.et、.xlsb、.ods 等其他格式的工作簿。请用 Excel 或 WPS 打开，另存为 .xlsx 后再用；只改扩展名无效。",
)
_WORD = Text(
    "The template is a Word document. Copy its table into Excel or WPS, save that as .xlsx, and use it.",
    "模板是 Word 文档。请把其中的表格复制到 Excel 或 WPS 表格中，保存为 .xlsx 后再用。",
)
_NO_WORKBOOK = Text(
    "The template is not an Excel workbook. Make the form in Excel or WPS, and save it as .xlsx.",
    "模板不是 Excel 工作簿。请在 Excel 或 WPS 中制作表格，并保存为 .xlsx。",
)
_MACROS = Text(
    "The template can hold macros, and a template runs no code. Save it as an Excel workbook (.xlsx), which leaves them out, and use that.",
    "模板带有宏或是启用宏的格式，而模板不得运行代码。请另存为“Excel 工作簿（.xlsx）”以去掉宏后再用。",
)


@dataclass(frozen=True)
class Link:
    """A part's reference to another part or, if `external`, to something outside the file."""

    id: str
    kind: str
    target: str
    external: bool
    element: Element


def local_name(element: Element) -> str:
    """An element's tag without its namespace."""
    return str(element.tag).rpartition("}")[2]


def add_child(parent: Element, name: str, **attributes: str) -> Element:
    """A new last child, in its parent's namespace."""
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, name), attributes)


def remove(element: Element) -> None:
    """Take an element out of its tree, if it is still in one."""
    if (parent := element.getparent()) is not None:
        parent.remove(element)


def is_on(element: Element | None, attribute: str) -> bool:
    """Whether an element is there and has a yes-or-no attribute set."""
    return element is not None and element.get(attribute) in ("1", "true")


def _links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _unpack(content: bytes) -> dict[str, bytes]:
    if not content:
        raise Refusal(_EMPTY)
    if len(content) > MAX_FILE_BYTES:
        raise Refusal(_TOO_LARGE)
    if content.startswith(_OLE):
        streams = {"EncryptedPackage": _LOCKED, "Workbook": _OTHER_FORMAT, "WordDocument": _WORD}
        raise Refusal(
            next((why for name, why in streams.items() if name.encode("utf-16-le") in content), _OTHER_FORMAT)
        )
    if not content.startswith(_ZIP):
        raise Refusal(_NO_WORKBOOK)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            if len(entries) > MAX_PARTS or sum(entry.file_size for entry in entries) > MAX_UNPACKED_BYTES:
                raise Refusal(_TOO_LARGE)
            if any(entry.flag_bits & 1 for entry in entries):
                raise Refusal(_LOCKED)
            if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
                raise Refusal(DAMAGED)
            # Reading no more than the stated size also bounds an entry that understates it.
            return {e.filename.replace("\\", "/"): archive.open(e).read(e.file_size + 1) for e in entries}
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError) as error:
        raise Refusal(DAMAGED) from error


class Package:
    """The parts of a workbook by name. `workbook` names the part that lists the sheets."""

    def __init__(self, content: bytes) -> None:
        self.parts = _unpack(content)
        self._trees: dict[str, Element] = {}
        self._names = {name.lower(): name for name in self.parts}
        self._parsed_bytes = 0
        self.workbook = self._find_workbook()

    def _find_workbook(self) -> str:
        if "word/document.xml" in self.parts:
            raise Refusal(_WORD)
        if "xl/workbook.bin" in self.parts or "content.xml" in self.parts:
            raise Refusal(_OTHER_FORMAT)
        main = self.linked("", "officeDocument")
        if not main or local_name(self.xml(main[0])) != "workbook":
            raise Refusal(DAMAGED if any(name.startswith("xl/") for name in self.parts) else _NO_WORKBOOK)
        kinds = [link.kind for link in self.links(main[0])]
        for entry in self.xml(_CONTENT_TYPES).iterfind("{*}Override"):
            kinds.append(entry.get("ContentType", ""))
            entry.set("ContentType", kinds[-1].replace("spreadsheetml.template.main", "spreadsheetml.sheet.main"))
        if any(word in kind.lower() for kind in kinds for word in ("macro", "vbaproject", "jdecontrol")):
            raise Refusal(_MACROS)
        return main[0]

    def xml(self, part: str) -> Element:
        """The root of a part. Changes to it are saved."""
        if part not in self._trees:
            self._parsed_bytes += len(self.parts.get(part, b""))
            if self._parsed_bytes > MAX_XML_BYTES:
                raise Refusal(_TOO_LARGE)
            parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
            try:
                root = etree.fromstring(self.parts[part], parser)
            except (KeyError, etree.XMLSyntaxError) as error:
                raise Refusal(DAMAGED) from error
            if root.getroottree().docinfo.doctype:
                raise Refusal(DAMAGED)
            self._trees[part] = root
        return self._trees[part]

    def replace(self, part: str, content: bytes) -> None:
        """Set a part's bytes, in place of its tree."""
        self._trees.pop(part, None)
        self.parts[part] = content

    def links(self, part: str) -> list[Link]:
        """What a part refers to. The part "" is the file itself."""
        if _links_part(part) not in self.parts:
            return []
        found = []
        for element in self.xml(_links_part(part)):
            target, external = element.get("Target", ""), element.get("TargetMode") == "External"
            if not external:
                target = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), target)).lstrip("/")
                target = self._names.get(target.lower()) or self._names.get(unquote(target).lower(), target)
            kind = element.get("Type", "").rpartition("/")[2]
            found.append(Link(element.get("Id", ""), kind, target, external, element))
        return found

    def linked(self, part: str, kind: str) -> list[str]:
        """The parts of one kind that a part refers to."""
        return [link.target for link in self.links(part) if link.kind == kind and link.target in self.parts]

    def in_use(self) -> list[str]:
        """The parts that the file leads to, beginning with "" for the file itself."""
        found = [""]
        for part in found:
            targets = dict.fromkeys(link.target for link in self.links(part) if not link.external)
            found += [target for target in targets if target in self.parts and target not in found]
        return found

    def save(self) -> bytes:
        """The file, less the parts that nothing refers to. The same parts always give the same bytes."""
        used = self.in_use()
        kept = {*used, *map(_links_part, used)}
        lowered = {name.lower() for name in kept}
        for entry in self.xml(_CONTENT_TYPES).findall("{*}Override"):
            name = entry.get("PartName", "").lstrip("/").lower()
            if name not in lowered and unquote(name) not in lowered:
                remove(entry)
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for name in [_CONTENT_TYPES, *(name for name in self.parts if name in kept)]:
                content = serialised(self._trees[name]) if name in self._trees else self.parts[name]
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 3)
        return stream.getvalue()


def serialised(root: Element) -> bytes:
    """A part's bytes from its tree."""
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True))
