"""Files that are no template, and templates that could run code."""

import io
import zipfile

import docx
import openpyxl
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from data.export.form_filling import fill, package, read_template
from schemas.errors import Refusal
from tests.data.export.form_filling.workbooks import (
    Values,
    edited,
    filled,
    grid,
    logs,
    notes,
    opened,
    packed,
    parts,
    template,
)

GOOD = template([["{{site}}"], ["{{log.pile}}"]])
SHEET, LINKS = "xl/worksheets/sheet1.xml", "xl/_rels/workbook.xml.rels"
KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def saved(document):
    document.save(stream := io.BytesIO())
    return stream.getvalue()


def old_workbook():
    book = xlwt.Workbook()
    book.add_sheet("Form").write(0, 0, "{{site}}")
    return saved(book)


def with_link(content, kind, target):
    link = f'<Relationship Id="rId99" Type="{KINDS}/{kind}" Target="{target}"/></Relationships>'
    return packed(parts(edited(content, LINKS, b"</Relationships>", link.encode())) | {f"xl/{target}": b"<a/>"})


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: b"", "empty file"),
        (lambda: b"pile,depth", "not an Excel workbook"),
        (lambda: packed({"a.txt": "a"}), "not an Excel workbook"),
        (old_workbook, "save it as .xlsx"),
        (lambda: saved(docx.Document()), "Word document"),
        (lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (lambda: edited(GOOD, "[Content_Types].xml", b"sheet.main", b"sheet.macroEnabled.main"), "macros"),
        (lambda: with_link(GOOD, "vbaProject", "vbaProject.bin"), "macros"),
        (lambda: with_link(GOOD, "xlMacrosheet", "macrosheets/sheet1.xml"), "macros"),
        (lambda: GOOD[:-100], "damaged"),
        (lambda: edited(GOOD, SHEET, b"</sheetData>", b""), "damaged"),
        (lambda: edited(GOOD, SHEET, b"<v>0</v>", b"<v>77</v>"), "damaged"),
        (lambda: edited(GOOD, SHEET, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "damaged"),
        (lambda: template([["Pile"]]), "has no fields"),
    ],
)
def test_a_file_that_is_no_template_is_refused_with_the_remedy(make, words):
    with pytest.raises(Refusal, match=words):
        read_template(make(), Values())


def test_a_file_that_unpacks_to_too_much_is_refused_before_it_is_unpacked(monkeypatch):
    content = packed(parts(GOOD) | {"xl/media/image1.png": bytes(2 * package.MB)})
    monkeypatch.setattr(package, "MAX_UNPACKED_BYTES", package.MB)
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(Refusal, match="too large"):
        read_template(content, Values())


@pytest.mark.parametrize(
    "formula",
    [
        "=[1]Rates!A1",
        "='[1]a b'!A1",
        "=[1]!Rate",
        "=app|'topic'!A1",
        '=_xlfn.WEBSERVICE("a")',
        "=HYPERLINK(A1)",
        "=Twice",
    ],
)
def test_a_formula_that_reaches_outside_is_removed_and_reported(formula):
    def prepare(book, _):
        book.define_name("Result", "=EVALUATE(Form!$A$1)")
        book.define_name("Twice", "=Result*2")

    form = filled([["{{site}}", formula, "=1+1"]], prepare)
    assert grid(form) == [["K23+420", None, "=1+1"]]
    assert "the defined names Result, Twice, the formulas of Form!B1." in notes(form)
    assert b"definedName" not in parts(form.content)["xl/workbook.xml"]


def test_links_to_other_files_are_removed_and_reported_on_reading():
    content = template([["{{site}}"]], lambda _, sheet: sheet.write_url("B1", "external:other.xlsx"))
    content = with_link(content, "externalLink", "externalLinks/externalLink1.xml")
    reference = b'</sheets><externalReferences><externalReference r:id="rId99"/></externalReferences>'
    content = edited(content, "xl/workbook.xml", b"</sheets>", reference)
    assert "links to other files" in notes(read_template(content, Values()))
    after = parts(fill(content, Values()).content)
    assert not [name for name, part in after.items() if b"xternal" in name.encode() + part or b"<hyperlink" in part]


def test_a_workbook_from_another_program_is_filled():
    book = openpyxl.Workbook()
    book.active.title, book.active["A1"], book.template = "Form", "{{log.pile}}", True
    form = fill(saved(book), Values(log=logs(2)))
    assert grid(form) == [["P1"], ["P2"]] and not opened(form).parent.template


def test_the_same_values_give_the_same_bytes_and_no_field_is_left_in_them():
    first, second = (fill(GOOD, Values(log=logs(2))).content for _ in range(2))
    assert first == second and b"{{" not in b"".join(parts(first).values())


@given(st.sampled_from(sorted(parts(GOOD))), st.floats(0, 1), st.sampled_from([b"", b"x", b"9", b"-"]))
def test_a_damaged_part_is_refused_or_filled_but_never_crashes(name, place, new):
    files = parts(GOOD)
    at = int(len(files[name]) * place)
    try:
        form = fill(packed(files | {name: files[name][:at] + new + files[name][at + 1 :]}), Values(log=logs(2)))
    except Refusal as refusal:
        assert refusal.text.zh.startswith("模板")
    else:
        assert form.pages == 1 and SHEET in parts(form.content)


def test_a_button_calls_no_macro_and_a_chart_reads_no_other_file():
    def prepare(book, sheet):
        sheet.insert_button("B1", {"macro": "go"})
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Form!$A$1:$A$2"})
        sheet.insert_chart("B5", chart)

    content = edited(template([["{{site}}"]], prepare), "xl/charts/chart1.xml", b"Form!", b"[1]Form!")
    form = fill(content, Values())
    assert not [part for part in parts(form.content).values() if b"FmlaMacro" in part or b"[1]" in part]
    assert "the macros that buttons call" in notes(form) and "links to other files" in notes(form)


@pytest.mark.parametrize("kind", ["oleObject", "package"])
def test_an_embedded_object_is_removed_and_reported(kind):
    files = parts(template([["{{site}}"]], lambda _, sheet: sheet.write_url("B1", "https://example.com")))
    link = f'<Relationship Id="rId99" Type="{KINDS}/{kind}" Target="../embeddings/object1.bin"/></Relationships>'
    links = "xl/worksheets/_rels/sheet1.xml.rels"
    files[links] = files[links].replace(b"</Relationships>", link.encode())
    objects = b'<oleObjects><oleObject progId="Equation.3" shapeId="1025" r:id="rId99"/></oleObjects></worksheet>'
    files[SHEET] = files[SHEET].replace(b"</worksheet>", objects)
    form = fill(packed(files | {"xl/embeddings/object1.bin": b"embedded"}), Values())
    assert not [name for name, part in parts(form.content).items() if b"embed" in part or b"oleObject" in part]
    assert grid(form) == [["K23+420", "https://example.com"]]
    assert "embedded files and equations" in notes(form)
