"""Reads a template and fills it."""

import io
import re
from typing import Any

from data.export.form_filling.results import FieldUse, FilledForm, Template
from data.export.form_filling.values import OWN_FIELDS, Column, FormValues, Series, Single, Unknown
from schemas.errors import Refusal
from schemas.wording.text import Text, listing

_FIELD = re.compile(r"\{\{\s*(.*?)\s*\}\}")
_OWN = {own.name for own in OWN_FIELDS}


def _open(content: bytes) -> Any:
    import openpyxl

    try:
        return openpyxl.load_workbook(io.BytesIO(content))
    except Exception as error:
        raise Refusal(Text("Save the template as .xlsx.", "请将模板另存为 .xlsx。")) from error


def read_template(content: bytes, values: FormValues) -> Template:
    """The fields that a template uses, or a refusal that names each faulty cell."""
    uses = tuple(
        FieldUse(sheet.title, cell.coordinate, name)
        for sheet in _open(content)
        for row in sheet.iter_rows()
        for cell in row
        for name in _FIELD.findall(str(cell.value))
    )
    unknown = [use for use in uses if use.name not in _OWN and isinstance(values.resolve(use.name), Unknown)]
    if unknown:
        cells = listing(f"{use.sheet}!{use.cell} {use.name}" for use in unknown)
        raise Refusal(Text("Unknown fields: {cells}.", "无法识别的字段：{cells}。").format(cells=cells))
    return Template(uses)


def fill(content: bytes, values: FormValues, lang: str = "zh") -> FilledForm:
    """A template filled with `values`. `lang` is the language of yes and no."""
    template, book = read_template(content, values), _open(content)

    def value_of(name: str, index: int) -> Any:
        meaning = Single(index + 1) if name in _OWN else values.resolve(name)
        if isinstance(meaning, Column):
            records = values.records(meaning.records)
            return records[index].get(meaning.key) if records and not meaning.series else None
        if isinstance(meaning, Series):
            return " ".join(map(str, meaning.values))
        return meaning.value if isinstance(meaning, Single) else None

    for sheet in book:
        for row in reversed(list(sheet.iter_rows())):
            texts = {cell.column: cell.value for cell in row if isinstance(cell.value, str) and "{{" in cell.value}
            meanings = [values.resolve(name) for text in texts.values() for name in _FIELD.findall(text)]
            count = max([1, *(len(values.records(m.records)) for m in meanings if isinstance(m, Column))])
            top = row[0].row
            if count > 1:
                sheet.insert_rows(top + 1, count - 1)
            for index in range(count):
                for column, text in texts.items():
                    parts = [value_of(p, index) if n % 2 else p for n, p in enumerate(_FIELD.split(text)) if p or n % 2]
                    cell = sheet.cell(top + index, column)
                    cell.value = parts[0] if len(parts) == 1 else "".join(str(p) for p in parts if p is not None)
                    if isinstance(cell.value, str):
                        cell.data_type = "s"
    stream = io.BytesIO()
    book.save(stream)
    return FilledForm(stream.getvalue(), 1, template.notes)
