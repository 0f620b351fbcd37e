"""The fields of forms and a project's templates, as tables of words."""

from collections.abc import Iterable

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from schemas.results.forms import FieldSort, FormField, FormTemplate
from schemas.wording.text import Lang, Text

SORTS: dict[FieldSort, Text] = {
    "single": Text("One value", "单个值"),
    "column": Text("A row for each record", "每条记录一行"),
    "series": Text("Measured values", "一组实测值"),
}
_SHIPPED = Text("Comes with Pilebook", "内置")


def written(name: str) -> str:
    """A field as it is typed in a cell.

    >>> written("site.id")
    '{{site.id}}'
    """
    return "{{" + name + "}}"


def present_text(field: FormField, lang: Lang) -> str:
    """A field's present value, with how many there are, or what it lacks."""
    if field.lack:
        return Text("({lack})", "（{lack}）").format(lack=field.lack)(lang)
    if field.count is None or (field.count and not field.value):
        return field.value
    return Text("{value} ({n} in all)", "{value}（共 {n} 个）").format(value=field.value, n=field.count)(lang).strip()


def matching(fields: Iterable[FormField], search: str) -> list[FormField]:
    """The fields in whose names, group or meaning, in either language, each word of a search is found."""
    words = search.casefold().replace("{", " ").replace("}", " ").split()

    def text(field: FormField) -> str:
        return " ".join(
            (field.name, field.chinese_name, field.group.en, field.group.zh, field.label.en, field.label.zh)
        )

    return [field for field in fields if all(word in text(field).casefold() for word in words)]


def fields_table(fields: Iterable[FormField], lang: Lang) -> TextTable:
    """Each field under both its names, with its meaning and its present value."""
    headings = (
        Text("Group", "类别"),
        Text("Chinese name", "中文字段"),
        Text("English name", "英文字段"),
        Text("Meaning", "含义"),
        Text("Holds", "取值方式"),
        Text("Present value", "当前值"),
    )
    rows = [
        [
            f.group(lang),
            written(f.chinese_name),
            written(f.name),
            f.label(lang),
            SORTS[f.sort](lang),
            present_text(f, lang),
        ]
        for f in fields
    ]
    return table_of(Text("Form fields", "表格字段"), headings, rows, lang=lang)


def templates_table(templates: Iterable[FormTemplate], lang: Lang) -> TextTable:
    """Each template, with who kept it and when."""
    headings = (Text("Name", "名称"), Text("Template", "模板"), Text("Kept by", "保存人"), Text("Kept on", "保存日期"))
    rows = [[each.name, each.title(lang), each.kept_by or _SHIPPED(lang), each.kept_on] for each in templates]
    return table_of(Text("Form templates", "表格模板"), headings, rows, lang=lang)
