"""Finds the fields in a text, and asks what they stand for."""

import difflib
import re
import unicodedata
from dataclasses import dataclass

from data.export.form_filling.values import OWN_FIELDS, Column, FormValues, OwnField, Series, Single, Unknown
from schemas.wording.text import Text, listing

_PLAIN_BRACES = str.maketrans("｛｝﹛﹜", "{}{}")
_FIELD = re.compile(r"\{\s?\{([^{}]*)\}\s?\}")
_BROKEN = re.compile(r"\{\{[^{}]{0,40}\}?|\{?[^{}]{0,40}\}\}|\{%[^{}]{0,40}%\}")
_SINGLE_BRACES = re.compile(r"\{([^{}]{1,80})\}")
_NUMBERED = (
    re.compile(r"(?P<name>.+?)(?:[.#_:-]?(?P<number>\d{1,6})|[\[(【](?P<bracketed>\d{1,6})[\])】])(?P<rest>)"),
    re.compile(r"(?P<name>[^.]+?)(?:[.#_]?(?P<number>\d{1,6})|[\[(【](?P<bracketed>\d{1,6})[\])】])(?P<rest>\..+)"),
)
_OWN = {name: own for own in OWN_FIELDS for name in (own.name, own.chinese_name)}
_LONGEST_NAME = 100

_MALFORMED = Text(
    "“{written}” is not a whole field. Write two braces on each side of the name.",
    "“{written}”不是完整的字段。字段名两侧应各写两个花括号。",
)
_NO_NAME = Text("There is no name between the braces. Write one, or delete them.", "花括号中没有字段名。请补上或删去。")
_UNKNOWN = Text("There is no field “{name}”.", "没有“{name}”这个字段。")
_UNFILLED = Text("“{name}” cannot be filled yet.", "“{name}”暂时无法填写。")
_NEAR = Text("Did you mean {names}?", "是否应为 {names}？")
_SEE_LIST = Text("Copy its name from the list of fields.", "请从字段列表中复制字段名。")
_ONE_VALUE = Text("“{name}” has one value, so it takes no number.", "“{name}”只有一个值，后面不能加编号。")


@dataclass(frozen=True)
class Field:
    """A field at `start:end` of a text. `number` is the 3 of `{{name.3}}`."""

    start: int
    end: int
    name: str
    meaning: Single | Column | Series | OwnField
    number: int | None = None


def has_braces(text: str) -> bool:
    """Whether a text may hold a field."""
    return bool(re.search("[{}｛｝﹛﹜]", text))


def has_field(text: str) -> bool:
    """Whether a text holds something in double braces."""
    return bool(_FIELD.search(text.translate(_PLAIN_BRACES)))


def plain_name(written: str) -> str:
    """A name without spaces, invisible characters or the full-width forms that a Chinese keyboard gives.

    >>> plain_name(" ｓｉｔｅ。id ")
    'site.id'
    """
    name = unicodedata.normalize("NFKC", written.replace("_x000D_", "")).replace("。", ".").replace("——", "_")
    return "".join(letter for letter in name if not letter.isspace() and unicodedata.category(letter) != "Cf")


class FieldReader:
    """Reads fields, and asks `values` once about each name."""

    def __init__(self, values: FormValues) -> None:
        self._values = values
        self._known: dict[str, Single | Column | Series | OwnField | Unknown] = {}

    def _ask(self, name: str) -> Single | Column | Series | OwnField | Unknown:
        if name not in self._known:
            too_long = len(name) > _LONGEST_NAME
            self._known[name] = Unknown() if too_long else _OWN.get(name) or self._values.resolve(name)
        return self._known[name]

    def _field(self, start: int, end: int, name: str) -> Field | Text:
        if not name:
            return _NO_NAME
        readings: list[tuple[str, int | None]] = [(name, None), (name.lower(), None)]
        for pattern in _NUMBERED:
            if match := pattern.fullmatch(name[:_LONGEST_NAME]):
                base, number = match["name"] + match["rest"], int(match["number"] or match["bracketed"])
                readings += [(base, number), (base.lower(), number)]
        for base, place in readings:
            meaning = self._ask(base)
            if isinstance(meaning, Unknown):
                continue
            if place is not None and isinstance(meaning, Single):
                return _ONE_VALUE.format(name=base)
            return Field(start, end, meaning.name if isinstance(meaning, OwnField) else base, meaning, place)
        unknowns = [meaning for base, _ in readings if isinstance(meaning := self._ask(base), Unknown)]
        if reason := next((unknown.reason for unknown in unknowns if unknown.reason), None):
            return _UNFILLED.format(name=name) + reason
        near = [other for unknown in unknowns for other in unknown.near]
        near = difflib.get_close_matches(name, _OWN, cutoff=0.8) + near
        advice = _NEAR.format(names=listing(list(dict.fromkeys(near))[:3])) if near else _SEE_LIST
        return _UNKNOWN.format(name=name[:_LONGEST_NAME]) + advice

    def read(self, text: str) -> tuple[list[Field], list[Text]]:
        """The fields of a text, and what is wrong with those that cannot be used."""
        text = text.translate(_PLAIN_BRACES)
        found = [self._field(match.start(), match.end(), plain_name(match[1])) for match in _FIELD.finditer(text)]
        faults = [fault for fault in found if isinstance(fault, Text)]
        for rest in _FIELD.split(text)[::2]:
            broken = _BROKEN.findall(rest) or [
                match[0]
                for match in _SINGLE_BRACES.finditer(rest)
                if isinstance(self._field(0, 0, plain_name(match[1])), Field)
            ]
            faults += [_MALFORMED.format(written=written.strip()) for written in broken]
        return [field for field in found if isinstance(field, Field)], faults
