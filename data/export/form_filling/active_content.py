"""Removes from a template whatever could run code or reach outside the file when the filled form is opened."""

import re
from collections.abc import Iterator

from data.export.form_filling.addresses import address
from data.export.form_filling.formulas import function_name, tokens
from data.export.form_filling.package import Element, Link, Package, local_name, remove
from data.export.form_filling.sheets import Cell, Sheet
from schemas.wording.text import Text, listing

_ACTIVE_FUNCTIONS = re.compile(
    r"CALL|REGISTER(?:\.ID)?|EXEC(?:UTE)?|RUN|EVALUATE|GET\..*|FOPEN|FILES|DDE|RTD|SQL\.REQUEST|WEBSERVICE|HYPERLINK"
    r"|IMAGE|IMPORT.*|STOCKHISTORY|TRANSLATE|COPILOT|CUBE.*|PY|_XLL\..*|_XLUDF\..*"
)
_OTHER_FILES = Text("links to other files", "指向其他文件的链接")
_BUTTON_MACRO = re.compile(rb"<(\w+:|)FmlaMacro>[^<]*</\1FmlaMacro>")
_MACRO_CALLS = Text("the macros that buttons call", "按钮所调用的宏")
_OBJECTS = Text("embedded files and equations", "嵌入的文件和公式编辑器公式")
_CONTROLS = Text("ActiveX controls and add-ins", "ActiveX 控件和加载项")
_CONNECTIONS = Text("data connections", "数据连接")
_PIVOTS = Text("the links of pivot tables, which keep their old figures", "数据透视表的关联（其中仍是原来的数字）")
_REMOVED_KINDS = {
    "externalLink": _OTHER_FILES,
    "oleObject": _OBJECTS,
    "package": _OBJECTS,
    "control": _CONTROLS,
    "webextension": _CONTROLS,
    "webextensiontaskpanes": _CONTROLS,
    "extensibility": _CONTROLS,
    "connections": _CONNECTIONS,
    "queryTable": _CONNECTIONS,
    "pivotTable": _PIVOTS,
    "pivotCacheDefinition": _PIVOTS,
}
_LISTS = {"externalReferences", "oleObjects", "controls", "hyperlinks", "pivotCaches", "definedNames", "Choice"}
_LISTS |= {"Fallback", "AlternateContent", "dataValidations", "conditionalFormattings", "ext", "extLst"}
"""Elements that may not be left empty."""
_REMOVED = Text(
    "A template runs no code and reaches nothing outside itself, so the filled form leaves out: {things}.",
    "模板不得运行代码或读取外部内容，因此填好的表格中已去掉：{things}。",
)
_FORMULAS = Text("the formulas of {cells}", "{cells} 中的公式")
_NAMES = Text("the defined names {names}", "定义的名称 {names}")
_RULES = Text("validations or conditional formats on sheet {sheet}", "工作表“{sheet}”的部分数据验证或条件格式")


def is_active(formula: str, names: frozenset[str] = frozenset()) -> bool:
    """Whether a formula calls a program, reads another file or the network, or uses one of `names`, in lower case.

    >>> is_active("[1]Sheet1!A1"), is_active("cmd|'x'!A1"), is_active('SUM(Piles[Depth])&"|"')
    (True, True, False)
    """
    for token in tokens(formula):
        if token.kind == "function" and _ACTIVE_FUNCTIONS.fullmatch(function_name(token)):
            return True
        if token.kind in ("name", "function") and token.text.lower().removesuffix("(") in names:
            return True
        sheet = token.text.rpartition("!")[0] if token.kind in ("name", "reference") else ""
        if token.text == "|" or re.search(r"[\[\\/]|\.xl\w+'?$", sheet, re.IGNORECASE):
            return True
        if token.kind == "name" and re.match(r"\[\d+\]", token.text):
            return True
    return False


def _prune(element: Element) -> None:
    """Remove an element, and the lists that it leaves empty."""
    parent = element.getparent()
    remove(element)
    if parent is not None and parent.get("count"):
        parent.set("count", str(len(parent)))
    if parent is not None and local_name(parent) in _LISTS and all(local_name(child) == "Fallback" for child in parent):
        _prune(parent)


def _unlink(package: Package, part: str, link: Link) -> None:
    remove(link.element)
    if not part.endswith(".xml"):
        return
    root = package.xml(part)
    for element in list(root.iter()):
        for name, value in element.items():
            if value == link.id and "/relationships}" in name:
                if local_name(element) == "blip" or element is root:
                    del element.attrib[name]
                else:
                    _prune(element)
        if link.kind == "queryTable":
            for name in ("tableType", "queryTableFieldId", "connectionId"):
                element.attrib.pop(name, None)


def _remove_parts(package: Package) -> Iterator[Text]:
    for part in package.in_use():
        for link in package.links(part):
            is_web_link = link.kind == "hyperlink" and re.match("https?://|mailto:|#", link.target, re.IGNORECASE)
            if link.kind in _REMOVED_KINDS or (link.external and not is_web_link):
                _unlink(package, part, link)
                yield _REMOVED_KINDS.get(link.kind, _OTHER_FILES)


def _disarm_shapes(package: Package) -> Iterator[Text]:
    """Take the macros off shapes and buttons, and other files' cells out of charts and text boxes."""
    links = (link for part in package.in_use() for link in package.links(part) if link.target in package.parts)
    for part, kind in {link.target: link.kind for link in links}.items():
        if kind == "vmlDrawing" and _BUTTON_MACRO.search(package.parts[part]):
            package.replace(part, _BUTTON_MACRO.sub(b"", package.parts[part]))
            yield _MACRO_CALLS
        if kind not in ("worksheet", "drawing", "chart"):
            continue
        for element in package.xml(part).iter():
            if element.get("macro"):
                element.set("macro", "")
                yield _MACRO_CALLS
            if is_active(element.get("textlink", "")):
                element.set("textlink", "")
                yield _OTHER_FILES
            if kind == "chart" and local_name(element) == "f" and is_active(element.text or ""):
                element.text = "#REF!"
                yield _OTHER_FILES


def _remove_names(package: Package) -> list[str]:
    removed: list[str] = []
    while True:
        known = frozenset(name.lower() for name in removed)
        found = [
            name
            for name in package.xml(package.workbook).iter("{*}definedName")
            if is_active(name.text or "", known)
            or re.match(r"(?i)(_xlnm\.)?auto_(open|close|\w*activate)", name.get("name"))
        ]
        if not found:
            return removed
        for name in found:
            removed.append(name.get("name"))
            _prune(name)


def remove_active_content(package: Package, sheets: list[Sheet]) -> list[Text]:
    """Remove it, and give a note of what was removed if there was any."""
    things = [*_remove_parts(package), *_disarm_shapes(package)]
    if names := _remove_names(package):
        things.append(_NAMES.format(names=listing(dict.fromkeys(names), 5)))
    gone, cells = frozenset(name.lower() for name in names), []
    for sheet in sheets:
        for number, row in sheet.rows.items():
            for column, cell in row.cells.items():
                if cell.formula and is_active(cell.formula, gone):
                    row.cells[column] = Cell(cell.style)
                    cells.append(f"{sheet.name}!{address(number, column)}")
        for rule in list(sheet.root.iter("{*}conditionalFormatting", "{*}dataValidation")):
            if any(is_active(text, gone) for text in rule.itertext()):
                _prune(rule)
                things.append(_RULES.format(sheet=sheet.name))
    if cells:
        things.append(_FORMULAS.format(cells=listing(cells, 10)))
    return [_REMOVED.format(things=listing(dict.fromkeys(things)))] if things else []
