"""The boxes of the settings forms that say where things are along the road: a site's chain breaks, and a zone's stretch."""

import re
from functools import partial
from typing import Any

import streamlit as st

from dashboards.components import drafts, ui
from dashboards.components.context import PageContext
from dashboards.components.setting_boxes import text_box


def breaks_typed(text: str) -> list[list[str]]:
    """The chain breaks of some lines of text. A line that is no pair is kept as it is, for the settings to refuse.

    >>> breaks_typed("K12+080 = K12+030\\n\\nK13+000＝K13+020")
    [['K12+080', 'K12+030'], ['K13+000', 'K13+020']]
    """
    lines = (line for line in re.split("[\n;；]", text) if line.strip())
    return [[part.strip() for part in re.split("[=＝]", line)] for line in lines]


def chain_break_fields(page: PageContext, initial: dict[str, Any], key: str) -> dict[str, Any]:
    """Draws the box for a site's chain breaks, and returns the setting as typed, or nothing if there is none."""
    stored = "\n".join(" = ".join(pair) for pair in initial.get("chain_breaks", ()))
    with st.expander(page.tr("Chain breaks", "断链"), expanded=bool(stored)):
        label = page.tr("One to a line, as back chainage = ahead chainage", "每行一处：断链前桩号 = 断链后桩号")
        typed = drafts.box(
            partial(st.text_area, label, placeholder="K12+080 = K12+030"),
            stored,
            f"{key}-chain_breaks",
            label=page.tr("Chain breaks", "断链"),
        )
        ui.hint(
            page.tr(
                "In a long chain some chainages occur twice. Write those as K12+050(back) or K12+050(ahead).",
                "长链重复段内的桩号有前后两处，请写成 K12+050(断链前) 或 K12+050(断链后)。",
            )
        )
    return {"chain_breaks": breaks} if (breaks := breaks_typed(typed)) else {}


def zone_stretch_fields(page: PageContext, initial: dict[str, Any], key: str) -> dict[str, Any]:
    """Draws the boxes for a zone's chainage, and returns the setting as typed, or nothing if both are empty."""
    labels = (
        page.tr("From chainage (optional)", "起点里程（可不填）"),
        page.tr("To chainage (optional)", "终点里程（可不填）"),
    )
    ends: list[str] = []
    for slot, label, end in zip(st.columns(2), labels, initial.get("chainage", ("", "")), strict=True):
        with slot:
            ends.append(text_box(label, end, f"{key}-chainage-{len(ends)}"))
    ui.hint(
        page.tr(
            "With these, the piles of that stretch are in the zone unless the schedule names another.",
            "填写后，该段内的桩即属于本分区（桩位表另有注明的除外），生成桩位表时也采用本分区的桩间距。",
        )
    )
    return {"chainage": ends} if any(ends) else {}
