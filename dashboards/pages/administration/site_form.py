"""The forms for a site, a zone and a design change, drawn from the declaration of the settings."""

import datetime as dt
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any, Literal, get_args, get_origin

import streamlit as st

from dashboards.components import ui
from dashboards.components.chain_breaks import chain_break_fields, zone_stretch_fields
from dashboards.components.context import PageContext
from schemas.settings.base import SettingsTable
from schemas.settings.changes import Overrides
from schemas.settings.design import DesignInputs
from schemas.settings.labels import inner_tables, label_of, site_tables
from schemas.settings.site import Site
from schemas.wording.text import Text
from schemas.wording.words import WORDS

_SITE_FIELDS = (
    "id",
    "name",
    "soil_class",
    "standard",
    "chainage",
    "depth_datum",
    "platform_height_m",
    "stone_density_t_m3",
)
_OPEN_TABLES = ("pile", "required")
_PROMPTS = {
    "tolerance": Text(
        "Enter the design's for measured length and diameter, or 0 where it gives none. With no tolerance, one pile measured at 498 mm against 500 rejects the site. Left blank, the sleeve's is the standard's 100 mm, and the spacing's is an unconfirmed ±150 mm.",
        "实测桩长、桩径的允许负偏差请按设计文件填写，设计未规定的填 0。没有允许偏差时，设计桩径 500 mm 的桩只要有一根实测 498 mm，整个工点即判为不合格。套筒长度不填则按规程的 100 mm；桩距不填则暂按 ±150 mm（出自二手资料，未经核实）。",
    ),
    "density": Text(
        "Enter the depth of loose stone at the top that is dug off before the cushion, or 0. Otherwise one loose increment there rejects the site.",
        "请填写铺褥垫层前要清除、触探不计入的桩顶松散段深度，没有则填 0。否则桩顶一个贯入段松散，整个工点即判为不合格。",
    ),
}
"""The tables that stay open until they are filled in, each with why."""


def _types_in(annotation: Any) -> Iterator[Any]:
    """A type annotation, and every type nested in it."""
    yield annotation
    if get_origin(annotation) is not Literal:
        for part in get_args(annotation):
            yield from _types_in(part)


def _optional_number(label: str, initial: Any, key: str, placeholder: str | None = None) -> float | str | None:
    """Draws a box for a number that may be left out. What is no number comes back as typed, for the settings to refuse.

    A number box that starts with a value puts it back when it is emptied, so a stored value gets a text box.
    """
    if initial is None:
        return st.number_input(label, value=None, format="%g", key=key, placeholder=placeholder)
    typed = st.text_input(label, f"{float(initial):.15g}", key=f"{key}-stored", placeholder=placeholder).strip()
    try:
        return float(unicodedata.normalize("NFKC", typed).replace("。", "."))
    except ValueError:
        return typed or None


def _range_boxes(page: PageContext, label: str, initial: Any, key: str) -> list[float | str | None] | None:
    left, right = st.columns(2)
    low, high = initial or (None, None)
    with left:
        low = _optional_number(label + page.tr(", low", "下限"), low, f"{key}-low")
    with right:
        high = _optional_number(label + page.tr(", high", "上限"), high, f"{key}-high")
    return None if low is None and high is None else [low, high]


def _chainage_boxes(page: PageContext, initial: Any, key: str) -> list[str | None]:
    left, right = st.columns(2)
    start, end = initial or (None, None)
    start_label = page.tr("From chainage \\*", "起点里程 \\*")
    end_label = page.tr("To chainage \\*", "终点里程 \\*")
    return [
        left.text_input(start_label, start or "", key=f"{key}-low", placeholder="K12+000"),
        right.text_input(end_label, end or "", key=f"{key}-high", placeholder="K12+360"),
    ]


def _widget(page: PageContext, model: type[SettingsTable], name: str, initial: Any, key: str, optional: bool) -> Any:
    """Draws the input that suits one setting's type, and returns its value, or None if it is left empty."""
    field = model.model_fields[name]
    label, types = label_of(field), list(_types_in(field.annotation))
    text = label.text(page.lang) if label else name
    if not optional and (field.is_required() or (model is Site and name == "depth_datum")):
        text += " \\*"
    if choices := [choice for each in types if get_origin(each) is Literal for choice in get_args(each)]:
        has_default = field.default in choices and not optional
        return st.selectbox(
            text,
            choices,
            index=choices.index(initial) if initial in choices else None,
            key=key,
            format_func=lambda choice: WORDS[choice](page.lang),
            placeholder=WORDS[field.default](page.lang) if has_default else page.tr("Choose", "请选择"),
        )
    if bool in types:
        return st.checkbox(text, bool(initial), key=key) or None
    if Ellipsis in types:
        listed = initial if isinstance(initial, str) else ", ".join(map(str, initial or ()))
        return st.text_input(text, listed, key=key).strip() or None
    if any(get_origin(each) is tuple for each in types):
        return _chainage_boxes(page, initial, key) if name == "chainage" else _range_boxes(page, text, initial, key=key)
    if str in types or dt.date in types:
        return st.text_input(text, initial or "", key=key, disabled=name == "id" and bool(initial)).strip() or None
    default = f"{field.default:g}" if isinstance(field.default, int | float) else None
    if optional or not field.is_required():
        return _optional_number(text, initial, key, placeholder=default)
    return st.number_input(text, value=None if initial is None else float(initial), format="%g", key=key)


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

    They start from `initial`. With `optional`, none is starred as required.
    """
    values = {}
    for number, name in enumerate(names):
        if number % across == 0:
            slots = st.columns(across)
        with slots[number % across]:
            values[name] = _widget(page, model, name, initial=initial.get(name), key=f"{key}-{name}", optional=optional)
    return {name: value for name, value in values.items() if value is not None}


def site_fields(page: PageContext, initial: dict[str, Any], key: str) -> dict[str, Any]:
    """Draws the inputs for one site, and returns its settings as typed. What has no input here is carried over."""
    site = fields(page, Site, _SITE_FIELDS, initial=initial, key=key)
    ui.hint(
        page.tr(
            "If crews measure from the working platform and it is not entered here, a short pile will pass.",
            "若现场自工作面起算深度而此处未填写，短桩会被误判为合格。",
        )
    )
    site |= chain_break_fields(page, initial, key)
    for name, label, model in site_tables():
        with st.expander(
            label.text(page.lang), expanded=name in _OPEN_TABLES or (name in _PROMPTS and name not in initial)
        ):
            if name in _PROMPTS:
                ui.hint(_PROMPTS[name](page.lang))
            stored, inner = initial.get(name, {}), {inner for inner, _, _ in inner_tables(model)}
            names = [each for each in model.model_fields if each not in inner]
            table = fields(page, model, names, initial=stored, key=f"{key}-{name}")
            table |= {each: value for each, value in stored.items() if each in inner}
            if table or name == "pile":
                site[name] = table
    drawn = {*_SITE_FIELDS, "chain_breaks", *(name for name, _, _ in site_tables())}
    return {name: value for name, value in initial.items() if name not in drawn} | site


def zone_fields(page: PageContext, initial: dict[str, Any], key: str) -> dict[str, Any]:
    """Draws the inputs for one zone, and returns its settings as typed. Whatever is left empty is the site's."""
    zone: dict[str, Any] = {
        "id": st.text_input(
            page.tr("Zone id, as in the schedule", "分区编号（与桩位表一致）"), initial.get("id", ""), key=f"{key}-id"
        )
    }
    zone |= zone_stretch_fields(page, initial, key)
    return zone | override_fields(page, initial, key)


def override_fields(page: PageContext, initial: dict[str, Any], key: str, opened: Iterable[str] = ()) -> dict[str, Any]:
    """Draws the inputs for what a zone or a design change sets, and returns those that are filled in.

    The tables that are `opened`, and those with a value, start unfolded. The soil's layers and the embankment are carried over.
    """
    values = fields(page, Site, ("soil_class", "platform_height_m"), initial=initial, key=key, optional=True)
    tables = [(name, label.text, model) for name, label, model in site_tables() if name in Overrides.model_fields]
    if page.site.design:
        tables.append(("design", Text("Materials and methods", "材料与计算方法"), DesignInputs))
    for name, label, model in tables:
        stored, inner = initial.get(name, {}), {inner for inner, _, _ in inner_tables(model)}
        with st.expander(label(page.lang), expanded=name in opened or bool(stored)):
            names = [each for each in model.model_fields if each not in inner]
            table = fields(page, model, names, initial=stored, key=f"{key}-{name}", optional=True)
        # A box that is not ticked says nothing, so a value that was stored as false stays.
        if table := {each: value for each, value in stored.items() if each in inner or value is False} | table:
            values[name] = table
    return values
