"""The reference page of the fields that a form may hold."""

from itertools import groupby

from pilebook_reports.form_fields.catalogue import ENTRIES
from pilebook_reports.form_fields.values import described, own_fields
from pilebook_reports.tables.forms import SORTS, written
from scripts.docs.markdown import table

_ONE_ITEM = "item.position."


def form_fields() -> list[str]:
    fields = [*map(described, ENTRIES), *own_fields()]
    items = [field for field in fields if field.name.startswith("item.") and field.name.endswith(".values")]
    parts = [
        "# Form fields",
        "Every field that a template may hold, under its English and its Chinese name. Either name works in either language. "
        "[The employer's forms](../guides/forms.md) says how to use them, and `pilebook form-fields` lists them with their present values.",
    ]
    listed = (field for field in fields if not field.name.startswith("item.") or field.name.startswith(_ONE_ITEM))
    for group, own in groupby(listed, key=lambda field: field.group):
        rows = [(f"`{written(f.name)}`", f"`{written(f.chinese_name)}`", f.label.en, SORTS[f.sort].en) for f in own]
        parts += [f"## {group.en} ({group.zh})", table(("Field", "In Chinese", "Meaning", "Holds"), rows)]
        if _ONE_ITEM in rows[0][0]:
            starts = [
                (f.group.en, *(f"`{name.rpartition('.')[0]}`" for name in (f.name, f.chinese_name))) for f in items
            ]
            parts += ["Every item has those fields, after its own name:", table(("Item", "Name", "In Chinese"), starts)]
    return parts
