"""Cross-sections as plain shapes, which the pages and the documents both draw."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from design.column import encased_length_m
from schemas.results.design import CASE_TITLES, Recalculation
from schemas.settings.design import DesignInputs, Fill, Soil
from schemas.settings.site import Site
from schemas.settings.site_tables import WrappedDesign
from schemas.wording.text import Lang, Text, figure

RED, AMBER, GREEN, BLUE, PURPLE, GREY = "#B3261E", "#96600A", "#1B6E43", "#1F5C8B", "#6B3FA0", "#5B6B79"
FILL, PILE, SLEEVE = "#C9B79C", "#A9B3BD", "#4F86B0"
SOILS = ("#E9E2D0", "#DDD6C3", "#E4E0D8", "#D3CDBD")
Points = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Shape:
    """Filled outlines, or lines if it has a `width`. One with a `name` is in the legend."""

    parts: Sequence[Points]
    colour: str
    name: str = ""
    width: float = 0
    dashed: bool = False


@dataclass
class Drawing:
    """Shapes to scale, in metres, in the order they are drawn.

    `span` is the stretch of offsets that is shown, and `labels` are texts to write at these levels.
    """

    lang: Lang
    caption: Text
    span: tuple[float, float]
    shapes: list[Shape] = field(default_factory=list)
    labels: list[tuple[float, str]] = field(default_factory=list)
    _slip_count: int = 0

    @property
    def axes(self) -> tuple[str, str]:
        """The titles of the horizontal and the vertical axis."""
        return Text("Offset (m)", "偏距（m）")(self.lang), Text("Height (m)", "高度（m）")(self.lang)

    def boxes(self, boxes: Iterable[tuple[float, float, float, float]], colour: str, name: Text | None = None) -> None:
        """Adds rectangles, each given as its middle, width, top and bottom."""
        parts = [[(x - w / 2, top), (x + w / 2, top), (x + w / 2, low), (x - w / 2, low)] for x, w, top, low in boxes]
        if parts:
            self.shapes.append(Shape(parts, colour, name(self.lang) if name else ""))

    def line(self, points: Points, colour: str, name: Text | None = None) -> None:
        """Adds a thin dashed line."""
        self.shapes.append(Shape([points], colour, name(self.lang) if name else "", width=1.2, dashed=True))

    def slip(self, slip: Mapping[str, Any], name: Text, governs: bool = False, required: float | None = None) -> None:
        """Adds a slip, as `Slip.to_dict` gives it. The one that governs is solid and red. No factor is rounded onto
        `required`.
        """
        x, y, r = (slip["circle"][part] for part in "xyr")
        first, last = np.arcsin(np.clip((np.array([slip["left_m"], slip["right_m"]]) - x) / r, -1, 1))
        angles = np.linspace(first, last, 80)
        arc = list(zip((x + r * np.sin(angles)).tolist(), (y - r * np.cos(angles)).tolist(), strict=True))
        colour = RED if governs else (GREY, GREEN, AMBER, PURPLE, BLUE)[self._slip_count % 5]
        if not governs:
            self._slip_count += 1
        label = f"{name(self.lang)} · {figure(slip['fs'], required, 2)}"
        self.shapes.append(Shape([arc], colour, name=label, width=2.4 if governs else 1.3, dashed=not governs))
        self.span = min(self.span[0], slip["left_m"] - 3), max(self.span[1], slip["right_m"] + 2)


def embankment(lang: Lang, fill: Fill, layers: Sequence[Soil], span: tuple[float, float]) -> Drawing:
    """The ground and the fill, to which piles and slips are added."""
    caption = Text(
        "Section and critical circles; the solid red one governs.", "横断面与最危险滑弧，红色实线为控制滑弧。"
    )
    drawing, top = Drawing(lang, caption, span), 0.0
    for number, layer in enumerate(layers):
        drawing.boxes([(0, 4000, top, top := top - layer.thickness_m)], SOILS[number % len(SOILS)])
        drawing.labels.append((top, f"c {layer.cohesion_kpa:g} kPa, φ {layer.friction_deg:g}°"))
    half = fill.crest_m / 2
    drawing.shapes.append(
        Shape([[(-fill.toe_m, 0), (-half, fill.height_m), (half, fill.height_m), (fill.toe_m, 0)]], FILL)
    )
    return drawing


def design_section(lang: Lang, site: Site, design: DesignInputs | WrappedDesign, result: Recalculation) -> Drawing:
    """The left half of a site's embankment, with its piles, sleeves and critical circles."""
    assert design.embankment and design.layers
    if isinstance(design, WrappedDesign):
        beyond_m, sleeve_m, sleeve = design.beyond_edge_m or 0, site.pile.length_m, Text("Sack", "土工布袋")
    else:
        beyond_m, sleeve_m, sleeve = design.treated_beyond_toe_m, encased_length_m(site.pile), Text("Sleeve", "套筒")
    edge, diameter = design.embankment.toe_m + beyond_m, site.pile.diameter_mm / 1000
    drawing = embankment(lang, design.embankment, design.layers, span=(-edge - 3, 1))
    centres = np.arange(-edge + diameter / 2, edge, site.pile.spacings_m[1]).tolist()
    drawing.boxes(((x, diameter, 0, -site.pile.length_m) for x in centres), PILE, Text("Stone", "碎石桩体"))
    drawing.boxes(((x, diameter, 0, -sleeve_m) for x in centres), SLEEVE, sleeve)
    for case, slip in result.stability.items():
        drawing.slip(slip.to_dict(), CASE_TITLES[case], governs=case == result.governing, required=result.required_fs)
    return drawing
