"""What only a programmer would write, and the texts of papers and workbooks in which to look for it."""

import io
import re
import zipfile

import openpyxl
import pypdf

from pilebook.rules import RULES
from schemas.records.kinds import KINDS
from schemas.wording.words import WORDS
from tests.papers import docx_text

JARGON = "对象|链头|日志|哈希|散列|字符串|布尔|数组|空值|枚举|主键|键值|键名|时间戳|序列化|随机种子"
_CODES = {*WORDS, *KINDS, *(code for kind in KINDS.values() for column in kind.columns for code in column.choices)}
_PROGRAMMERS = re.compile(
    "|".join(
        (
            JARGON,
            r"\d{4}-\d\d-\d\dT\d\d\S*",
            r"\w+\[\d+\]\S*",
            r"\b[a-z]+(?:_[a-z0-9]+)+\b",
            r"\b(?:None|nan|NaN|NaT|inf|True|False|TRUE|FALSE)\b|<NA>",
            r"\w+\(\w+=|\['|\{'|\{[a-z]+\}|\d\.\d{9}",
            *(rf"\b{re.escape(rule)}\b" for rule in RULES if "." in rule),
            rf"\b(?:{'|'.join(code for code in _CODES if len(code) > 3)})\b",
        )
    ),
    re.ASCII,
)
_AS_GIVEN = re.compile(
    r"[!-~]+\.(?:csv|xlsx|pdf|png|toml|json|zip|dat)\b|\{\{.*?\}\}|:\w+\[|:material/\w+:|\S*pytest-\S+|\b[a-z]+(?:-[a-z]+)+\b"
)
"""The names of files and of the test's folder, the names and fields of templates, and Streamlit's markup."""


def programmers_words(text):
    """Whatever a Chinese text has of them, each with the words around it."""
    text = _AS_GIVEN.sub("", text)
    return [text[max(found.start() - 15, 0) : found.end() + 15] for found in _PROGRAMMERS.finditer(text)]


def text_of(content):
    """The words of a PDF, a Word document, a workbook, or a zip of them. Any other file has none."""
    if content.startswith(b"%PDF-"):
        return "\n".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages)
    if not content.startswith(b"PK"):
        return ""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "word/document.xml" in archive.namelist():
            return docx_text(content)
        if "xl/workbook.xml" not in archive.namelist():
            return "\n".join(f"{name}\n{text_of(archive.read(name))}" for name in archive.namelist())
    sheets = openpyxl.load_workbook(io.BytesIO(content))
    cells = (cell for sheet in sheets for row in ([sheet.title], *sheet.values) for cell in row)
    return "\n".join(str(cell) for cell in cells if isinstance(cell, str | bool))
