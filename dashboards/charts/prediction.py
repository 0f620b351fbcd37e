"""The design's prediction on a plate's forecast chart."""

import plotly.graph_objects as go

from dashboards.components.context import VisitorContext
from schemas.results.consolidation import Prediction


def add_prediction(page: VisitorContext, figure: go.Figure, prediction: Prediction | None) -> None:
    """Adds the design's curve, and the one that the implied coefficients give, where there are any."""
    if prediction is None:
        return
    lines = (
        (prediction.curve, page.tr("By design", "理论值（设计参数）"), {"color": "#6B3FA0", "dash": "dashdot"}),
        (
            prediction.fitted_curve,
            page.tr("By implied values", "理论值（反算参数）"),
            {"color": "#7A8B3A", "dash": "dot"},
        ),
    )
    for curve, name, line in lines:
        if curve:
            time, settlement = zip(*curve, strict=True)
            figure.add_scatter(x=time, y=settlement, mode="lines", name=name, line=line | {"width": 1.5})
