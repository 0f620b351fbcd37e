"""The forms for a site and for a zone, drawn from the declaration of the settings."""

import datetime as dt
from collections.abc import Iterable, Iterator
from typing import Any, Literal, get_args, get_origin

import streamlit as st

from dashboards.components import ui
from dashboards.components.context import PageContext
from schemas.settings.base import SettingsTable
from schemas.settings.parsing import label_of, site_tables
from schemas.settings.project import Site, Zone
from schemas.wording.text import Text
from schemas.wording.words import WORDS

_OPEN_TABLES = ("pile", "required")
_ASKED = {
    "tolerance": Text(
        "Enter the design's for measured length and diameter, or 0 where it gives none. With no tolerance, one pile measured at 498 mm against 500 rejects the site. Left blank, the sleeve's is the standard's 100 mm.",
        "实测桩长、桩径的允许负偏差请按设计文件填写，设计未规定的填 0。没有允许偏差时，设计桩径 500 mm 的桩只要有一根实测 498 mm，整个工点即判为不合格。套筒长度不填则按规程的 100 mm。",
    ),
    "density": Text(
        "Enter the depth of loose stone at the top that is dug off before the cushion, or 0. Otherwise one loose increment there rejects the site.",
        "请填写铺褥垫层前要清除、触探不计入的桩顶松散段深度，没有则填 0。否则桩顶一个贯入段松散，整个工点即判为不合格。",
    ),
}
"""The tables that stay open until they are filled in, each with why."""


def _leaves(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for part in get_args(annotation):
            yield from _leaves(part)


def _widget(page: PageContext, model: type[SettingsTable], name: str, held: Any, key: str, optional: bool) -> Any:
    field = model.model_fields[name]
    label, leaves = label_of(field), list(_leaves(field.annotation))
    needed = not optional and (field.is_required() or (model is Site and name == "depth_datum"))
    text = (label.text(page.lang) if label else name) + " \\*" * needed
    choices = [choice for leaf in leaves if get_origin(leaf) is Literal for choice in get_args(leaf)]
    if choices:
        return st.selectbox(text, choices, index=choices.index(held) if held in choices else None, key=key,
                            format_func=lambda choice: WORDS[choice](page.lang), placeholder=WORDS[field.default](page.lang) if field.default in choices and not optional else page.tr("Choose", "请选择"))  # fmt: skip
    if bool in leaves:
        return st.checkbox(text, bool(held), key=key) or None
    if any(get_origin(leaf) is tuple for leaf in leaves):
        (left, right), (low, high) = st.columns(2), held or (None, None)
        if name == "chainage":
            return [left.text_input(page.tr("From chainage \\*", "起点里程 \\*"), low or "", key=f"{key}-low", placeholder="K12+000"),
                    right.text_input(page.tr("To chainage \\*", "终点里程 \\*"), high or "", key=f"{key}-high", placeholder="K12+360")]  # fmt: skip
        pair = [left.number_input(text + page.tr(", low", "下限"), value=low, format="%g", key=f"{key}-low"),
                right.number_input(text + page.tr(", high", "上限"), value=high, format="%g", key=f"{key}-high")]  # fmt: skip
        return None if pair == [None, None] else pair
    if str in leaves or dt.date in leaves:
        return st.text_input(text, held or "", key=key, disabled=name == "id" and bool(held)).strip() or None
    default = f"{field.default:g}" if isinstance(field.default, int | float) else None
    return st.number_input(text, value=None if held is None else float(held), format="%g", key=key, placeholder=default)


def fields(
    page: PageContext,
    model: type[SettingsTable],
    names: Iterable[str],
    held: dict[str, Any],
    key: str,
    optional: bool = False,
    across: int = 2,
) -> dict[str, Any]:
    values = {}
    for number, name in enumerate(names):
        if number % across == 0:
            slots = st.columns(across)
        with slots[number % across]:
            values[name] = _widget(page, model, name, held.get(name), f"{key}-{name}", optional)
    return {name: value for name, value in values.items() if value is not None}


def site_fields(page: PageContext, held: dict[str, Any], key: str) -> dict[str, Any]:
    """The inputs for one site, and what they now say."""
    site = fields(
        page, Site, ("id", "name", "soil_class", "standard", "chainage", "depth_datum", "platform_height_m"), held, key
    )
    ui.quiet(page.tr("If crews measure from the working platform and it is not entered here, a short pile will pass.",
               "若现场自工作面起算深度而此处未填写，短桩会被误判为合格。"))  # fmt: skip
    for name, label, model in site_tables():
        with st.expander(label.text(page.lang), expanded=name in _OPEN_TABLES or (name in _ASKED and name not in held)):
            if name in _ASKED:
                ui.quiet(_ASKED[name](page.lang))
            if (
                table := fields(page, model, model.model_fields, held.get(name, {}), f"{key}-{name}")
            ) or name == "pile":
                site[name] = table
    return {name: held[name] for name in ("design", "zones") if name in held} | site


def zone_fields(page: PageContext, held: dict[str, Any], key: str) -> dict[str, Any]:
    """The inputs for one zone. Whatever is left empty is the site's."""
    zone: dict[str, Any] = {
        "id": st.text_input(
            page.tr("Zone id, as in the schedule", "分区编号（与桩位表一致）"), held.get("id", ""), key=f"{key}-id"
        )
    }
    zone |= fields(page, Site, ("soil_class", "platform_height_m"), held, key, optional=True)
    for name, label, model in site_tables():
        if name in Zone.model_fields:
            with st.expander(label.text(page.lang)):
                if table := fields(page, model, model.model_fields, held.get(name, {}), f"{key}-{name}", optional=True):
                    zone[name] = table
    return zone | {name: held[name] for name in ("design",) if name in held}
