"""The forms for a site, a zone and a design change, drawn from the declaration of the settings."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import streamlit as st

from dashboards.components import drafts, ui
from dashboards.components.chain_breaks import chain_break_fields, zone_stretch_fields
from dashboards.components.context import PageContext
from dashboards.components.setting_boxes import fields, text_box
from schemas.settings.base import SettingsTable
from schemas.settings.changes import Overrides
from schemas.settings.design import DesignInputs
from schemas.settings.labels import inner_tables, path_label, site_tables
from schemas.settings.site import Site
from schemas.wording.text import Text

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
            if inner:
                ui.hint(
                    page.tr("The embankment and the layers are on the Design page.", "路堤和土层请在“设计复核”页填写。")
                )
            names = [each for each in model.model_fields if each not in inner]
            table = fields(page, model, names, initial=stored, key=f"{key}-{name}")
            table |= {each: value for each, value in stored.items() if each in inner}
            if table or name == "pile":
                site[name] = table
    drawn = {*_SITE_FIELDS, "chain_breaks", *(name for name, _, _ in site_tables())}
    return {name: value for name, value in initial.items() if name not in drawn} | site


def zone_fields(page: PageContext, initial: dict[str, Any], key: str) -> dict[str, Any]:
    """Draws the inputs for one zone, and returns its settings as typed. Whatever is left empty is the site's."""
    label = page.tr("Zone id, as in the schedule", "分区编号（与桩位表一致）")
    zone: dict[str, Any] = {"id": text_box(label, initial.get("id"), f"{key}-id")}
    zone |= zone_stretch_fields(page, initial, key)
    return zone | override_fields(page, initial, key)


def _own_inner_tables(
    page: PageContext, name: str, model: type[SettingsTable], stored: dict[str, Any], key: str
) -> dict[str, Any]:
    """Draws the layers and the embankment that a zone or a change has of its own, and returns those that it keeps."""
    kept: dict[str, Any] = {}
    for each, inner, many in (entry for entry in inner_tables(model) if entry[0] in stored):
        keep = page.tr("Keep its own: {name}", "保留单独设置的{name}", name=path_label((name, each)))
        if not drafts.box(partial(st.checkbox, keep), True, f"{key}-{each}"):
            continue
        entries = []
        for number, entry in enumerate(stored[each] if many else [stored[each]]):
            with st.container(border=True):
                if many:
                    ui.hint(page.tr("Layer {n}", "第 {n} 层土", n=number + 1))
                typed = fields(page, inner, inner.model_fields, entry, f"{key}-{each}-{number}", not many, across=4)
                entries += [typed] if typed else []
        if entries:
            kept[each] = entries if many else entries[0]
    return kept


def override_fields(page: PageContext, initial: dict[str, Any], key: str, opened: Iterable[str] = ()) -> dict[str, Any]:
    """Draws the inputs for what a zone or a design change sets, and returns those that are filled in.

    The tables that are `opened`, and those with a value, start unfolded. Its own layers and embankment are drawn only if it has them.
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
            table |= _own_inner_tables(page, name, model, stored, f"{key}-{name}")
        if table:
            values[name] = table
    return values
