"""The chart of the piles that each rig finished on each day."""

import datetime as dt
from collections.abc import Sequence
from html import escape

import plotly.graph_objects as go

from dashboards.charts.common import new_figure, series_style
from dashboards.components.context import VisitorContext
from pilebook import Output
from pilebook_reports.tables.progress import rig_series

_PATTERNS = ("", "/", ".", "\\", "x", "-")


def output_chart(page: VisitorContext, output: Sequence[Output], first: dt.date, last: dt.date) -> go.Figure:
    """A bar for each day from `first` to `last`, stacked by rig."""
    figure = new_figure(280, barmode="stack", showlegend=True, hovermode="x unified")
    figure.update_layout(legend_traceorder="normal")
    for number, (rig, by_day) in enumerate(rig_series(output, page.lang).items()):
        pattern = {"shape": _PATTERNS[number], "fillmode": "overlay", "fgcolor": "white", "size": 5}
        marker = {"color": series_style(number)["line"]["color"], "pattern": pattern}
        figure.add_bar(x=list(by_day), y=list(by_day.values()), name=escape(rig), marker=marker, width=0.8 * 86_400_000)
    half_day, days = dt.timedelta(hours=12), (last - first).days + 1
    ends = [dt.datetime.combine(day, dt.time()) + step for day, step in ((first, -half_day), (last, half_day))]
    figure.update_xaxes(
        type="date", range=ends, tickformat="%m-%d", hoverformat="%Y-%m-%d", dtick=-(-days // 10) * 86_400_000
    )
    return figure.update_yaxes(title=page.tr("Piles", "桩数（根）"), tickformat=",~g")
