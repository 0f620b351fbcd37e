"""What the command, the page and the calculation sheet all show of one calculation."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from data.export.excel import TextTable
from pilebook_reports.drawings import Drawing
from pilebook_reports.tables.results import table_of
from schemas.settings.base import SettingsTable
from schemas.settings.labels import label_of
from schemas.wording.text import Lang, Text, figure
from schemas.wording.words import WORDS

QUANTITY, VALUE, METHOD, FS = (
    Text("Quantity", "项目"),
    Text("Value", "结果"),
    Text("Method", "方法"),
    Text("Fs", "安全系数"),
)
CIRCLE = Text("Centre x, y and radius (m)", "圆心 x、y 及半径（m）")


@dataclass(frozen=True)
class Spread:
    """Histograms of a factor of safety, each as its name, edges and counts, beside the `limit`."""

    series: Sequence[tuple[str, Sequence[float], Sequence[int]]]
    limit: float


@dataclass(frozen=True)
class CalculationReport:
    """One calculation's result, ready to be shown.

    `status` is "not_checked" when there is no requirement to judge by. `answer` is the conclusion in words, and `pages`
    are the tables. `mechanisms` are further drawings, of strength reduction.
    """

    status: Literal["pass", "fail", "advisory", "not_checked"]
    answer: Text
    pages: Sequence[TextTable]
    notes: Sequence[Text] = ()
    drawing: Drawing | None = None
    spread: Spread | None = None
    mechanisms: Sequence[Drawing] = ()


def factor(value: float | None, beside: float | None = None) -> float | None:
    """A factor of safety in three decimals, or as many more as keep it off its limit."""
    return None if value is None else float(figure(value, beside))


def circle(slip: Mapping[str, Any]) -> str:
    """A slip's centre and radius, as a table gives them."""
    return ", ".join(f"{slip['circle'][part]:.2f}" for part in "xyr")


def _cell(value: Any, lang: Lang) -> Any:
    if isinstance(value, tuple):
        return " ".join(
            f"({', '.join(map(figure, each))})" if isinstance(each, tuple) else figure(each) for each in value
        )
    return round(value, 4) if isinstance(value, float) else value


def _values_by_label(table: SettingsTable, lang: Lang) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, field in type(table).model_fields.items():
        value, label = getattr(table, name), label_of(field)
        if isinstance(value, SettingsTable):
            values |= _values_by_label(value, lang)
        elif value is not None and name != "method":
            values[label.text(lang) if label else name] = _cell(value, lang)
    return values


def _required_labels(table: SettingsTable, lang: Lang) -> set[str]:
    """The labels of the values that must be given. A nought in one of them, such as φ = 0, is worth printing."""
    fields = type(table).model_fields.values()
    return {label.text(lang) for field in fields if field.is_required() and (label := label_of(field))}


def input_tables(inputs: SettingsTable, lang: Lang, title: Text = Text("Inputs", "计算参数")) -> Iterator[TextTable]:  # noqa: B008
    """Everything that the calculation was given or took by default: single values first, then each table and list."""
    rows: list[list[Any]] = []
    inner_tables: list[TextTable] = []
    for name, field in type(inputs).model_fields.items():
        value, label = getattr(inputs, name), label_of(field)
        heading = label.text if label else Text(name, name)
        if isinstance(value, SettingsTable):
            inner_tables += input_tables(value, lang, heading)
        elif isinstance(value, tuple) and value and isinstance(value[0], SettingsTable):
            entries = [_values_by_label(each, lang) for each in value]
            required = _required_labels(value[0], lang)
            names = [
                name
                for name in dict.fromkeys(key for each in entries for key in each)
                if name in required or any(each.get(name) for each in entries)
            ]
            inner_tables.append(
                TextTable(
                    heading(lang), ["#", *names], [[n, *map(each.get, names)] for n, each in enumerate(entries, 1)]
                )
            )
        elif isinstance(value, bool):
            rows.append([heading(lang), WORDS["yes" if value else "no"](lang)])
        elif value not in (None, ()) and name != "method":
            rows.append([heading(lang), WORDS[value](lang) if isinstance(value, str) else _cell(value, lang)])
    if rows:
        yield table_of(title, (QUANTITY, Text("Value", "取值")), rows, lang=lang)
    yield from inner_tables
