"""The charts of the design recalculation."""

from collections.abc import Sequence
from html import escape

import numpy as np
import plotly.graph_objects as go

from dashboards import ui
from dashboards.figures import blank, chainage_axis
from dashboards.view import Place
from design import ground
from design.column import sleeve_length_m, spacings_m
from design.stability import toe_m
from schemas.chainage import chainage_m, split_chainage
from schemas.design import CASE_TITLES, Bay, Check, LoadTest, Recalculation
from schemas.design_settings import DesignInputs
from schemas.settings import Site

_SOILS = ("#E9E2D0", "#DDD6C3", "#E4E0D8", "#D3CDBD")
_SLIPS = {"untreated": ui.GREY, "composite": ui.GREEN, "sleeve_only": ui.AMBER, "bending": ui.PURPLE}


def _area(figure: go.Figure, x: Sequence[float | None], y: Sequence[float | None], colour: str, name: str = "") -> None:
    figure.add_scatter(
        x=x,
        y=y,
        fill="toself",
        fillcolor=colour,
        mode="lines",
        line_width=0,
        name=name,
        showlegend=bool(name),
        hoverinfo="skip",
    )


def section(t: Place, site: Site, design: DesignInputs, result: Recalculation) -> go.Figure:
    """The left half of the embankment to scale, with its piles, sleeves and critical circles."""
    figure, fill, toe, pile = blank(440, showlegend=True), design.embankment, toe_m(design), site.pile
    left = min(-toe - design.treated_beyond_toe_m, *(slip.left_m for slip in result.stability.values())) - 3
    right = max(0, *(slip.right_m for slip in result.stability.values())) + 1
    for number, each in enumerate(ground.stretches(design)):
        _area(figure, [left, right, right, left], [-each.top] * 2 + [-each.bottom] * 2, _SOILS[number % len(_SOILS)])
        text = f"c {each.layer.cohesion_kpa:g} kPa, φ {each.layer.friction_deg:g}°"
        figure.add_annotation(
            x=left, y=-each.bottom, text=text, showarrow=False, xanchor="left", yanchor="bottom", font_size=11
        )
    x = [-toe, -fill.crest_m / 2, *(edge for edge in (fill.crest_m / 2, toe) if edge < right), right]
    _area(
        figure,
        [*x, right],
        [*np.interp(x, [-toe, -fill.crest_m / 2, fill.crest_m / 2, toe], [0, fill.height_m, fill.height_m, 0]), 0],
        "#C9B79C",
    )
    edge, radius = toe + design.treated_beyond_toe_m, pile.diameter_mm / 2000
    centres = np.arange(-edge + radius, min(right, edge), spacings_m(pile)[1])
    for length, colour, name in (
        (pile.length_m, "#A9B3BD", t("Stone", "碎石桩体")),
        (sleeve_length_m(pile), "#4F86B0", t("Sleeve", "套筒")),
    ):
        across = [value for c in centres for value in (c - radius, c + radius, c + radius, c - radius, None)]
        _area(figure, across, [0, 0, -length, -length, None] * len(centres), colour, name)
    for case, slip in result.stability.items():
        first, last = np.arcsin(np.clip((np.array([slip.left_m, slip.right_m]) - slip.x) / slip.r, -1, 1))
        angles = np.linspace(first, last, 80)
        line = (
            {"color": ui.RED, "width": 3}
            if case == result.governing
            else {"color": _SLIPS[case], "width": 1.5, "dash": "dash"}
        )
        figure.add_scatter(x=slip.x + slip.r * np.sin(angles), y=slip.y - slip.r * np.cos(angles), mode="lines", line=line,
                           name=f"{CASE_TITLES[case](t.lang)} {slip.fs:.2f}", hoverinfo="name")  # fmt: skip
    figure.update_xaxes(title=t("Offset (m)", "偏距（m）"), range=[left, right], constrain="domain", showgrid=False)
    return figure.update_yaxes(
        title=t("Height (m)", "高度（m）"), scaleanchor="x", constrain="domain", showgrid=False, zeroline=False
    )


def along(t: Place, site: Site, check: Check, field: str, bays: Sequence[Bay], tests: Sequence[LoadTest]) -> go.Figure:
    """One quantity along the road: required, designed, as built, and tested."""
    figure = blank(340, showlegend=True)
    (prefix, start), end = split_chainage(site.chainage[0]), chainage_m(site.chainage[1])
    limit = check.low or check.high
    for value, name, line in (
        (limit, t("Required", "要求"), {"color": ui.RED, "dash": "dash"}),
        (check.value, t("Design", "设计"), {"color": ui.GREY, "dash": "dot"}),
    ):
        if value is not None:
            figure.add_scatter(x=[start, end], y=[value] * 2, mode="lines", name=name, line=line)
    for complete, name, colour in (
        (True, t("As built", "实际施工"), ui.BLUE),
        (False, t("Under way", "施工中"), "#A9C3D8"),
    ):
        if own := [bay for bay in bays if bay.m is not None and bay.complete == complete]:
            x = [value for bay in own for value in (chainage_m(bay.start), chainage_m(bay.end), None)]
            y = [value for bay in own for value in (getattr(bay, field), getattr(bay, field), None)]
            figure.add_scatter(x=x, y=y, mode="lines", name=name, line={"color": colour, "width": 5})
    for passed, name, marker in (
        (True, t("Load test", "静载试验"), {"color": ui.GREEN}),
        (False, t("Failed test", "试验不合格"), {"color": ui.RED, "symbol": "x"}),
    ):
        if placed := [test for test in tests if test.passed == passed and test.chainage_m is not None]:
            figure.add_scatter(x=[test.chainage_m for test in placed], y=[test.value for test in placed], mode="markers", name=name,
                               text=[escape(test.pile) for test in placed], marker=marker | {"size": 8})  # fmt: skip
    figure.update_xaxes(chainage_axis(t, start, end, prefix))
    return figure.update_yaxes(title=check.rule.title(t.lang) + (f" ({check.unit})" if check.unit else ""))
