"""The boxes of a table of settings, drawn from its declaration. Every box can be emptied again.

In a browser, Streamlit's number box and its choice go back to their first value when they are emptied. So a number is
typed as text, and a choice that may be left out has a blank among its options.
"""

import datetime as dt
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any, Literal, get_args, get_origin

import streamlit as st

from dashboards.components import drafts
from dashboards.components.context import PageContext
from schemas.settings.base import SettingsTable
from schemas.settings.labels import label_of
from schemas.settings.site import Site
from schemas.wording.words import WORDS


def _types_in(annotation: Any) -> Iterator[Any]:
    """A type annotation, and every type nested in it."""
    yield annotation
    if get_origin(annotation) is not Literal:
        for part in get_args(annotation):
            yield from _types_in(part)


def number_typed(text: str) -> float | str | None:
    """The number in a box, or None if it is empty. What is no number is kept as text, for the settings to refuse.

    >>> [number_typed(text) for text in ("5.5", " ５。５", "−2", "", "5,5", "5.5m")]
    [5.5, 5.5, -2.0, None, '5,5', '5.5m']
    """
    typed = unicodedata.normalize("NFKC", text).strip().replace("。", ".").replace("−", "-")
    try:
        return typed if "_" in typed else float(typed)
    except ValueError:
        return typed or None


def _written(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_written, value))
    return f"{value:.12g}" if isinstance(value, float) else "" if value is None else str(value)


def text_box(label: str, initial: Any, key: str, **options: Any) -> str:
    """Draws a box for one line of text, and returns the text."""
    draw = partial(st.text_input, label, autocomplete="off", **options)
    return str(drafts.box(draw, _written(initial), key, label=label)).strip()


def reason_box(page: PageContext, key: str) -> str:
    """Draws the box for why settings are changed, in the form with this key, and returns the reason."""
    return text_box(page.tr("Reason for the change", "修改原因"), "", f"{key}-reason")


def number_box(label: str, initial: Any, key: str, **options: Any) -> Any:
    """Draws a box for a number, and returns it as `number_typed` does."""
    typed = text_box(label, initial, key, **options)
    return initial if typed == _written(initial) else number_typed(typed)


def choice_box(label: str, options: Mapping[str, str], initial: str | None, key: str, placeholder: str = "") -> Any:
    """Draws a choice among `options`, which are labels by value, and returns the value."""
    values = list(options)

    def draw(value: str | None, **more: Any) -> Any:
        index = values.index(str(value)) if value in options else None
        return st.selectbox(label, values, index, options.__getitem__, placeholder=placeholder, **more)

    return drafts.box(
        draw, initial if initial in options else None, key, label=label, words=lambda value: options.get(value, "")
    )


def count_box(label: str, initial: int, key: str, least: int, most: int) -> int:
    """Draws a box for how many entries a list has, and returns that."""
    return int(drafts.box(partial(st.number_input, label, least, most, width=260), initial, key, label=label))


def _range_boxes(page: PageContext, label: str, initial: Any, key: str) -> list[Any] | None:
    pair, ends = [], {"low": page.tr(", low", "下限"), "high": page.tr(", high", "上限")}
    for slot, (end, words), value in zip(st.columns(2), ends.items(), initial or (None, None), strict=True):
        with slot:
            pair.append(number_box(label + words, value, f"{key}-{end}"))
    return None if pair == [None, None] else pair


def _chainage_boxes(page: PageContext, initial: Any, key: str) -> list[str]:
    left, right = st.columns(2)
    start, end = initial or (None, None)
    with left:
        start = text_box(page.tr("From chainage \\*", "起点里程 \\*"), start, f"{key}-low", placeholder="K12+000")
    with right:
        end = text_box(page.tr("To chainage \\*", "终点里程 \\*"), end, f"{key}-high", placeholder="K12+360")
    return [start, end]


def _box(page: PageContext, model: type[SettingsTable], name: str, initial: Any, key: str, optional: bool) -> Any:
    """Draws the input that suits one setting's type, and returns its value, or None if it is left empty."""
    field = model.model_fields[name]
    label, types = label_of(field), list(_types_in(field.annotation))
    text, blank = label.text(page.lang) if label else name, page.tr("(not set)", "（不指定）")
    if needed := not optional and (field.is_required() or (model is Site and name == "depth_datum")):
        text += " \\*"
    if choices := [choice for each in types if get_origin(each) is Literal for choice in get_args(each)]:
        options = {choice: WORDS[choice](page.lang) for choice in choices}
        if needed:
            return choice_box(text, options, initial, key, page.tr("Choose", "请选择"))
        if field.default in choices and not optional:
            blank = page.tr("Default: {value}", "默认：{value}", value=options[field.default])
        return choice_box(text, {"": blank} | options, initial or "", key) or None
    if bool in types and optional:
        answers = {"": None, "yes": True, "no": False}
        options = {word: WORDS[word](page.lang) if word else blank for word in answers}
        return answers[choice_box(text, options, next(word for word in answers if answers[word] is initial), key)]
    if bool in types:
        default = field.default is True
        ticked = drafts.box(partial(st.checkbox, text), default if initial is None else initial, key)
        return None if ticked == default and ticked != initial else ticked
    if Ellipsis in types:
        return text_box(text, initial, key) or None
    if any(get_origin(each) is tuple for each in types):
        return _chainage_boxes(page, initial, key) if name == "chainage" else _range_boxes(page, text, initial, key=key)
    if str in types or dt.date in types:
        return text_box(text, initial, key, disabled=name == "id" and bool(initial)) or None
    has_default = isinstance(field.default, int | float) and not optional
    value = number_box(text, initial, key, placeholder=f"{field.default:g}" if has_default else None)
    return int(value) if int in types and isinstance(value, float) and value.is_integer() else value


def fields(
    page: PageContext,
    model: type[SettingsTable],
    names: Iterable[str],
    initial: dict[str, Any],
    key: str,
    optional: bool = False,
    across: int = 2,
) -> dict[str, Any]:
    """Draws inputs for the named settings of a table, `across` to a row, and returns the values that are filled in.

    They start from `initial`. With `optional`, none is required and none has a default.
    """
    values = {}
    for number, name in enumerate(names):
        if number % across == 0:
            slots = st.columns(across)
        with slots[number % across]:
            values[name] = _box(page, model, name, initial=initial.get(name), key=f"{key}-{name}", optional=optional)
    return {name: value for name, value in values.items() if value is not None}
