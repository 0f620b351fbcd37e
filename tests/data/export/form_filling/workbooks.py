"""Templates and values for the tests of the form filler."""

import difflib
import io
import zipfile

import openpyxl
import xlsxwriter

from data.export.form_filling import Column, Series, Single, Unknown, fill


class Values:
    """A list of mappings gives `name.key` fields, a tuple is a series, and anything else is one value."""

    KEYS = ("pile", "depth", "stone", "remark")

    def __init__(self, **given):
        self.given = {"site": "K23+420", "log": [], "tests": [], "d": (), **given}

    def resolve(self, name):
        head, _, key = name.partition(".")
        value = self.given.get(head)
        if isinstance(value, list):
            if key in (*self.KEYS, "values"):
                return Column(head, key, series=key == "values")
        elif head in self.given and not key:
            return Series(value) if isinstance(value, tuple) else Single(value)
        return Unknown(difflib.get_close_matches(name, [*self.given, *(f"log.{key}" for key in self.KEYS)], 1))

    def records(self, name):
        return self.given[name]


def logs(count):
    return [{"pile": f"P{n}", "depth": float(n), "stone": 10.0 * n} for n in range(1, count + 1)]


def template(rows, prepare=None, **options):
    """A workbook whose sheet "Form" has these rows. `prepare(book, sheet)` adds to it. Formulas were saved as 999."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, **options}) as book:
        sheet = book.add_worksheet("Form")
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                if str(value).startswith("="):
                    sheet.write_formula(number, column, value, None, 999)
                else:
                    sheet.write(number, column, value)
        if prepare:
            prepare(book, sheet)
    return stream.getvalue()


def filled(rows, prepare=None, **given):
    return fill(template(rows, prepare), Values(**given), "en")


def opened(form, name="Form", **options):
    return openpyxl.load_workbook(io.BytesIO(form.content), **options)[name]


def grid(form, name="Form", **options):
    return [list(row) for row in opened(form, name, **options).iter_rows(values_only=True)]


def merges(form):
    return sorted(map(str, opened(form).merged_cells.ranges))


def notes(form):
    return " ".join(note.en for note in form.notes)


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(content, name, old, new):
    files = parts(content)
    assert old in files[name]
    return packed(files | {name: files[name].replace(old, new)})
