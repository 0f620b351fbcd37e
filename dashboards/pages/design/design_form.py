"""The forms of the Design page: the inputs that are stored, and those that are only tried."""

from typing import Any

import streamlit as st

from dashboards.components import shared, ui
from dashboards.components.context import PageContext
from dashboards.pages.administration.site_form import fields
from schemas.settings.design import DesignInputs, Embankment, Layer
from schemas.settings.project import PileDesign, Required

_NESTED = ("embankment", "layers")


def edit(page: PageContext) -> None:
    settings = page.settings.to_dict()
    site = settings["sites"][page.settings.sites.index(page.site)]
    held = site.get("design", {})
    layers = held.get("layers", [])
    ui.quiet(
        page.tr("The pile's own dimensions are in ", "桩径、桩长和间距见"),
        ui.link(page.url("settings"), page.tr("Settings.", "“设置”。")),
    )
    count = st.number_input(
        page.tr("Number of layers above hard ground", "硬层以上的土层数"), 1, 30, len(layers) or 1, width=260
    )
    key = page.settings_key("design")
    with st.form(key, enter_to_submit=False):
        with st.expander(page.tr("Requirements", "设计要求"), expanded=True):
            site["required"] = fields(
                page, Required, Required.model_fields, site.get("required", {}), f"{key}-required"
            )
        with st.expander(page.tr("Embankment", "路堤"), expanded=True):
            design: dict[str, Any] = {
                "embankment": fields(
                    page, Embankment, Embankment.model_fields, held.get("embankment", {}), f"{key}-fill"
                ),
                "layers": [],
            }
        for number in range(count):
            with st.expander(
                page.tr("Layer {n}, from the pile top down", "第 {n} 层土（自桩顶向下）", n=number + 1), expanded=True
            ):
                design["layers"].append(
                    fields(
                        page,
                        Layer,
                        Layer.model_fields,
                        layers[number] if number < len(layers) else {},
                        f"{key}-{number}",
                    )
                )
        with st.expander(page.tr("Materials and methods", "材料与计算方法"), expanded=True):
            site["design"] = design | fields(
                page, DesignInputs, [name for name in DesignInputs.model_fields if name not in _NESTED], held, key
            )
        reason = st.text_input(page.tr("Reason for the change", "修改原因")) if held else ""
        if st.form_submit_button(
            page.tr("Save the design", "保存设计参数"), type="primary", disabled=not shared.allowed(page, "propose")
        ):
            with ui.refusals(page):
                shared.save_settings(page, settings, reason)
                page.go("design")


def trial(page: PageContext) -> dict[str, Any]:
    """The changes that are being tried, in the shape of the settings."""
    held, key = page.site.model_dump(), f"try-{page.params['project']}-{page.site_id}"
    pile = fields(
        page,
        PileDesign,
        ("spacing_m", "diameter_mm", "length_m", "sleeve_length_m", "encasement", "pattern"),
        held["pile"],
        key,
        True,
        4,
    )
    names = [
        "sleeve_strength_kn_m",
        "treated_beyond_toe_m",
        *("tip_capacity_kpa", "tip_factor") * (pile.get("encasement") == "full"),
    ]
    if pile.get("pattern") == "rectangular":
        pile |= fields(page, PileDesign, ["spacing_across_m"], held["pile"], key, True, 4)
    return {"pile": pile, "design": fields(page, DesignInputs, names, held["design"], key, True, 4)}
