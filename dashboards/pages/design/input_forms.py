"""The forms of the Design page: the inputs that are stored, and those that are only tried."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.setting_boxes import count_box, fields, reason_box
from dashboards.pages.administration import design_question
from schemas.settings.base import SettingsTable
from schemas.settings.consolidation import ConsolidationInputs
from schemas.settings.design import CompressibleSoil, DesignInputs, Embankment, Layer
from schemas.settings.site_tables import PileDesign, Required, WrappedDesign

FORM = "design"
"""The name of the form of stored inputs, for its draft and for the edit that waits to be confirmed."""
_GROUND = ("hard_ground_m",)
_APART = ("embankment", "layers", "checked_values", *_GROUND)


def unsaved_notice(page: PageContext) -> None:
    """Says that the form holds inputs which are not saved, if it does."""
    text = page.tr(
        "The inputs have unsaved edits. The results shown are for the saved inputs.",
        "设计参数有修改尚未保存，本页显示的结果仍按已保存的参数计算。",
    )
    draw = drafts.notice_above if st.query_params.get("part") == "edit" else drafts.notice
    draw(page, FORM, text)


def other_designs_notice(page: PageContext) -> None:
    """Says that the form is of the site's original design, if a zone or a design change has inputs of its own."""
    for part, others, text in (
        ("zones", page.site.zones, page.tr("Zones' own values are in Settings.", "各分区单独设置的参数见“设置”。")),
        ("changes", page.site.changes, page.tr("Design changes are in Settings.", "设计变更的参数见“设置”。")),
    ):
        if any(each.values for each in others):
            lead = page.tr("This is the site's original design. ", "以下为本工点的原设计。")
            ui.notice(ui.BLUE, lead, ui.link(page.url("settings", part=part), text))


def layer_boxes(
    page: PageContext, model: type[SettingsTable], stored: Sequence[dict[str, Any]], key: str
) -> list[dict[str, Any]]:
    """Draws the soil's layers and how deep they reach. Returns them as typed, without any that is left empty."""
    count = count_box(
        page.tr("Number of layers above hard ground", "硬层以上的土层数"), len(stored) or 1, f"{key}-layers", 1, 30
    )
    layers = []
    for number in range(count):
        with st.container(border=True):
            ui.show(
                ui.tag("b", page.tr("Layer {n}, from the pile top down", "第 {n} 层土（自桩顶向下）", n=number + 1))
            )
            initial = stored[number] if number < len(stored) else {}
            layers.append(fields(page, model, model.model_fields, initial=initial, key=f"{key}-{number}", across=4))
    thicknesses = (layer.get("thickness_m") for layer in layers)
    depth, tip = sum(each for each in thicknesses if isinstance(each, int | float)), page.site.pile.length_m
    text = page.tr(
        "The layers add up to {depth:g} m, and the piles are {tip:g} m long. All ground below the layers is taken as hard.",
        "土层总厚度 {depth:g} m，设计桩长 {tip:g} m。土层以下均按硬层计算。",
        depth=depth,
        tip=tip,
    )
    ui.notice(ui.AMBER if 0 < round(depth, 6) < tip else ui.GREY, text)
    return [layer for layer in layers if layer]


def _design_boxes(page: PageContext, stored: dict[str, Any], key: str) -> dict[str, Any]:
    model, layer = (WrappedDesign, CompressibleSoil) if page.site.standard == "wrapped" else (DesignInputs, Layer)
    with st.expander(page.tr("Embankment", "路堤"), expanded=True):
        fill = fields(page, Embankment, Embankment.model_fields, stored.get("embankment", {}), f"{key}-fill", across=4)
    with st.expander(page.tr("Layers", "土层"), expanded=True):
        design = {"embankment": fill, "layers": layer_boxes(page, layer, stored.get("layers", []), key)}
        design |= fields(page, model, _GROUND, stored, key, across=3)
    with st.expander(page.tr("Materials and methods", "材料与计算方法"), expanded=True):
        names = [name for name in model.model_fields if name not in _APART]
        design |= fields(page, model, [*names, "checked_values"], stored, key, across=3)
    if model is WrappedDesign:
        return {name: value for name, value in design.items() if value not in ({}, [])}
    return design if any(design.values()) else {}


def stored_inputs_form(page: PageContext) -> None:
    """Draws the form that saves the site's requirements, embankment, soil layers and materials."""
    settings = page.settings.to_dict()
    site = settings["sites"][page.settings.sites.index(page.site)]
    is_wrapped = page.site.standard == "wrapped"
    inputs = "wrapped" if is_wrapped else "design"
    with drafts.form(page, FORM) as key:
        ui.hint(
            page.tr(
                "To clear a value, empty its box. The pile's own dimensions are in ",
                "清空某一栏即清除该数值。桩径、桩长和间距见",
            ),
            ui.link(page.url("settings"), page.tr("Settings.", "“设置”。")),
        )
        other_designs_notice(page)
        stored = {name: site.pop(name, {}) for name in ("required", inputs, "consolidation")}
        # Wrapped columns have a least factor of their own, so the one that refers to table 3.5.9 shows only if it is set.
        unused = "safety_factor" if is_wrapped and "safety_factor" not in stored["required"] else None
        required = [name for name in Required.model_fields if name != unused]
        with st.expander(page.tr("Requirements", "设计要求"), expanded=True):
            typed = {"required": fields(page, Required, required, stored["required"], f"{key}-required", across=3)}
        typed[inputs] = _design_boxes(page, stored[inputs], key)
        with st.expander(page.tr("Consolidation", "固结参数"), expanded=True):
            names = ConsolidationInputs.model_fields
            typed["consolidation"] = fields(
                page, ConsolidationInputs, names, stored["consolidation"], f"{key}-consolidation", across=3
            )
        site |= {name: table for name, table in typed.items() if table}
        reason = reason_box(page, key) if stored[inputs] else ""
        barred = not permissions.allowed(page, "propose")
        with st.container(horizontal=True):
            saves = st.button(page.tr("Save the design", "保存设计参数"), type="primary", disabled=barred)
            removes = bool(stored[inputs]) and st.button(
                page.tr("Remove the section and materials", "删除路堤、土层和材料参数"),
                type="tertiary",
                disabled=barred,
            )
        with ui.catch_refusals(page):
            if saves and design_question.save_or_ask(page, FORM, settings, reason):
                page.go("design")
            if removes:
                site.pop(inputs, None)
                design_question.hold(page, FORM, settings, reason)
    design_question.show(page, FORM)


def trial_inputs(page: PageContext) -> dict[str, Any]:
    """Draws the boxes for trying another design, and returns their values in the shape of a site's settings.

    A box that is emptied gives None, so that the stored value does not stand in for it.
    """
    stored, is_wrapped = page.site.model_dump(), page.site.standard == "wrapped"
    with drafts.kept(page, "try") as key:

        def boxes(model: type[SettingsTable], table: str, *names: str) -> dict[str, Any]:
            return dict.fromkeys(names) | fields(page, model, names, stored[table], key, across=4)

        sleeve = () if is_wrapped else ("sleeve_length_m", "encasement")
        pile = boxes(PileDesign, "pile", "spacing_m", "diameter_mm", "length_m", *sleeve, "pattern")
        if pile["pattern"] == "rectangular":
            pile |= boxes(PileDesign, "pile", "spacing_across_m")
        if is_wrapped:
            inputs = {"wrapped": boxes(WrappedDesign, "wrapped", "stress_ratio", "beyond_edge_m")}
        else:
            tip = ("tip_capacity_kpa", "tip_factor") if pile["encasement"] == "full" else ()
            inputs = {"design": boxes(DesignInputs, "design", "sleeve_strength_kn_m", "treated_beyond_toe_m", *tip)}
    drafts.discard_button(page, "try", page.tr("Back to the saved design", "恢复为已保存的设计"))
    return {"pile": pile, **inputs}
