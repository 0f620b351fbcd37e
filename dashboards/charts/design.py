"""The charts of the design recalculation."""

from collections.abc import Sequence
from html import escape

import plotly.graph_objects as go

from dashboards.charts.common import blank, chainage_axis
from dashboards.components import ui
from dashboards.components.context import VisitorContext
from pilebook_reports.calculations.model import Spread
from pilebook_reports.drawings import Drawing
from schemas.chainage import chainage_m, split_chainage
from schemas.results.design import Bay, Check, LoadTest
from schemas.settings.project import Site


def section(drawing: Drawing) -> go.Figure:
    """A cross-section to scale."""
    figure = blank(440, showlegend=True)
    for shape in drawing.shapes:
        x, y = (
            [value for part in shape.parts for value in (*(point[axis] for point in part), None)] for axis in (0, 1)
        )
        line = {"color": shape.colour, "width": shape.width, "dash": "dash" if shape.dashed else "solid"}
        look = (
            {"hoverinfo": "name"} if shape.width else {"fill": "toself", "fillcolor": shape.colour, "hoverinfo": "skip"}
        )
        figure.add_scatter(x=x, y=y, mode="lines", line=line, name=shape.name, showlegend=bool(shape.name), **look)
    for level, text in drawing.labels:
        figure.add_annotation(
            x=drawing.span[0], y=level, text=text, showarrow=False, xanchor="left", yanchor="bottom", font_size=11
        )
    figure.update_xaxes(title=drawing.axes[0], range=drawing.span, constrain="domain", showgrid=False, zeroline=False)
    return figure.update_yaxes(
        title=drawing.axes[1], scaleanchor="x", constrain="domain", showgrid=False, zeroline=False
    )


def spread(page: VisitorContext, found: Spread) -> go.Figure:
    """How often each factor of safety came up."""
    figure = blank(300, showlegend=True)
    for (name, edges, counts), colour in zip(found.series, (ui.BLUE, ui.GREEN, ui.PURPLE, ui.AMBER), strict=False):
        figure.add_scatter(
            x=[edges[0], *edges], y=[0, *counts, 0], mode="lines", name=name, line={"shape": "hv", "color": colour}
        )
    most = max(max(counts) for _, _, counts in found.series)
    figure.add_scatter(
        x=[found.limit] * 2,
        y=[0, most],
        mode="lines",
        name=page.tr("Required", "要求"),
        line={"color": ui.RED, "dash": "dash"},
    )
    return figure.update_xaxes(title=page.tr("Factor of safety", "安全系数")).update_yaxes(
        title=page.tr("Arrangements", "出现次数")
    )


def along(
    page: VisitorContext, site: Site, check: Check, field: str, bays: Sequence[Bay], tests: Sequence[LoadTest]
) -> go.Figure:
    """One quantity along the road: required, designed, as built, and tested."""
    figure = blank(340, showlegend=True)
    (prefix, start), end = split_chainage(site.chainage[0]), chainage_m(site.chainage[1])
    limit = check.low or check.high
    for value, name, line in (
        (limit, page.tr("Required", "要求"), {"color": ui.RED, "dash": "dash"}),
        (check.value, page.tr("Design", "设计"), {"color": ui.GREY, "dash": "dot"}),
    ):
        if value is not None:
            figure.add_scatter(x=[start, end], y=[value] * 2, mode="lines", name=name, line=line)
    for complete, name, colour in (
        (True, page.tr("As built", "实际施工"), ui.BLUE),
        (False, page.tr("Under way", "施工中"), "#A9C3D8"),
    ):
        if own := [bay for bay in bays if bay.m is not None and bay.complete == complete]:
            x = [value for bay in own for value in (chainage_m(bay.start), chainage_m(bay.end), None)]
            y = [value for bay in own for value in (getattr(bay, field), getattr(bay, field), None)]
            figure.add_scatter(x=x, y=y, mode="lines", name=name, line={"color": colour, "width": 5})
    for passed, name, marker in (
        (True, page.tr("Load test", "静载试验"), {"color": ui.GREEN}),
        (False, page.tr("Failed test", "试验不合格"), {"color": ui.RED, "symbol": "x"}),
    ):
        if placed := [test for test in tests if test.passed == passed and test.chainage_m is not None]:
            figure.add_scatter(x=[test.chainage_m for test in placed], y=[test.value for test in placed], mode="markers", name=name,
                               text=[escape(test.pile) for test in placed], marker=marker | {"size": 8})  # fmt: skip
    figure.update_xaxes(chainage_axis(page, start, end, prefix))
    return figure.update_yaxes(title=check.rule.title(page.lang) + (f" ({check.unit})" if check.unit else ""))
