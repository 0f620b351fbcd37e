"""The profile of settlement along the road."""

import plotly.graph_objects as go

from dashboards.charts.common import chainage_axis, new_figure
from dashboards.components import ui
from dashboards.components.context import VisitorContext
from pilebook_reports.settlement_profile import ProfileLines, ProfileWords


def profile(page: VisitorContext, lines: ProfileLines) -> go.Figure:
    """The centreline's settlement so far, and below it what is still to come beside the allowance."""
    lang, (low, high) = page.lang, lines.ends_m
    downward = {"autorange": "reversed", "rangemode": "tozero"}
    figure = new_figure(
        460,
        showlegend=True,
        xaxis=chainage_axis(page, low, high, lines.road) | {"anchor": "y2"},
        yaxis=downward | {"title": ProfileWords.SETTLED_AXIS(lang), "domain": (0.54, 1)},
        yaxis2=downward | {"title": ProfileWords.TO_COME_AXIS(lang), "domain": (0, 0.46)},
    )
    at_sections = {
        "x": lines.stations_m,
        "mode": "lines+markers",
        "text": [lines.road.chainage(station) for station in lines.stations_m],
        "hovertemplate": "%{text}: %{y:.1f} mm",
    }
    figure.add_scatter(y=lines.settled_mm, name=ProfileWords.SETTLED(lang), line_color=ui.BLUE, **at_sections)
    figure.add_scatter(
        y=lines.middle_mm,
        error_y={"array": lines.high_mm - lines.middle_mm, "arrayminus": lines.middle_mm - lines.low_mm},
        name=page.tr("Still to come, with its interval", "剩余沉降及预测区间"),
        line_color=ui.PURPLE,
        marker_symbol="square",
        yaxis="y2",
        **at_sections,
    )
    figure.add_scatter(
        x=lines.allowance[0],
        y=lines.allowance[1],
        name=ProfileWords.ALLOWED(lang),
        mode="lines",
        line={"color": ui.RED, "dash": "dash"},
        yaxis="y2",
        hoverinfo="y",
    )
    for station in lines.abutments_m:
        figure.add_shape(type="line", x0=station, x1=station, y0=0, y1=1, yref="paper", line_color=ui.GREY)
        figure.add_annotation(
            x=station, y=0.5, yref="paper", text=ProfileWords.ABUTMENT(lang), showarrow=False, bgcolor="white"
        )
    return figure
