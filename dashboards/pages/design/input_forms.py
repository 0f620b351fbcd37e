"""The forms of the Design page: the inputs that are stored, and those that are only tried."""

from functools import partial
from typing import Any

import streamlit as st

from dashboards.components import permissions, ui
from dashboards.components.context import PageContext
from dashboards.pages.administration import design_question
from dashboards.pages.administration.site_form import fields
from schemas.settings.consolidation import ConsolidationInputs
from schemas.settings.design import DesignInputs, Embankment, Layer
from schemas.settings.site_tables import PileDesign, Required

_INNER_TABLES = ("embankment", "layers")


def stored_inputs_form(page: PageContext) -> None:
    """Draws the form that saves the site's requirements, embankment, soil layers and materials."""
    settings = page.settings.to_dict()
    site = settings["sites"][page.settings.sites.index(page.site)]
    stored = site.get("design", {})
    layers = stored.get("layers", [])
    ui.hint(
        page.tr("The pile's own dimensions are in ", "桩径、桩长和间距见"),
        ui.link(page.url("settings"), page.tr("Settings.", "“设置”。")),
    )
    count = st.number_input(
        page.tr("Number of layers above hard ground", "硬层以上的土层数"),
        min_value=1,
        max_value=30,
        value=len(layers) or 1,
        width=260,
    )
    key = page.settings_key("design")
    with st.form(key, enter_to_submit=False):
        with st.expander(page.tr("Requirements", "设计要求"), expanded=True):
            site["required"] = fields(
                page, Required, Required.model_fields, initial=site.get("required", {}), key=f"{key}-required"
            )
        with st.expander(page.tr("Embankment", "路堤"), expanded=True):
            design: dict[str, Any] = {
                "embankment": fields(
                    page, Embankment, Embankment.model_fields, initial=stored.get("embankment", {}), key=f"{key}-fill"
                ),
                "layers": [],
            }
        for number in range(count):
            with st.expander(
                page.tr("Layer {n}, from the pile top down", "第 {n} 层土（自桩顶向下）", n=number + 1), expanded=True
            ):
                layer = layers[number] if number < len(layers) else {}
                design["layers"].append(fields(page, Layer, Layer.model_fields, initial=layer, key=f"{key}-{number}"))
        with st.expander(page.tr("Materials and methods", "材料与计算方法"), expanded=True):
            site["design"] = design | fields(
                page,
                DesignInputs,
                [name for name in DesignInputs.model_fields if name not in _INNER_TABLES],
                initial=stored,
                key=key,
            )
        with st.expander(page.tr("Consolidation", "固结参数"), expanded=True):
            site["consolidation"] = fields(
                page,
                ConsolidationInputs,
                ConsolidationInputs.model_fields,
                initial=site.get("consolidation", {}),
                key=f"{key}-consolidation",
            )
        reason = st.text_input(page.tr("Reason for the change", "修改原因")) if stored else ""
        if st.form_submit_button(
            page.tr("Save the design", "保存设计参数"),
            type="primary",
            disabled=not permissions.allowed(page, "propose"),
        ):
            with ui.catch_refusals(page):
                if design_question.save_or_ask(page, "design", settings, reason):
                    page.go("design")
    design_question.show(page, "design")


def trial_inputs(page: PageContext) -> dict[str, Any]:
    """Draws the boxes for trying another design, and returns their values in the shape of a site's settings."""
    stored = page.site.model_dump()
    boxes = partial(fields, page, key=f"try-{page.params['project']}-{page.site_id}", optional=True, across=4)
    pile_names = ("spacing_m", "diameter_mm", "length_m", "sleeve_length_m", "encasement", "pattern")
    pile = boxes(PileDesign, pile_names, stored["pile"])
    if pile.get("pattern") == "rectangular":
        pile |= boxes(PileDesign, ["spacing_across_m"], stored["pile"])
    design_names = ["sleeve_strength_kn_m", "treated_beyond_toe_m"]
    if pile.get("encasement") == "full":
        design_names += ["tip_capacity_kpa", "tip_factor"]
    return {"pile": pile, "design": boxes(DesignInputs, design_names, stored["design"])}
