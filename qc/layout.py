"""Lays out a site's piles from its pattern and spacing."""

import math

import numpy as np
import pandas as pd

from qc.engine.piles import EPSILON
from schemas.chainage import format_chainage, split_chainage
from schemas.errors import Refusal
from schemas.settings.project import Site
from schemas.wording.text import Text

MOST_PILES, MOST_OFFSET_M = 400_000, 500
"""The largest layout that is made, and its furthest reach from the centreline. Pilebook's own guard against a mistyped width."""


def lay_out(
    site: Site, left_m: float, right_m: float, origin: tuple[float, float, float] | None = None, prefix: str = "P"
) -> pd.DataFrame:
    """A schedule in rows across the road, from `left_m` left of the centreline to `right_m` right of it.

    `origin` is the north, east and bearing in degrees of the centreline at the start; the road is taken as straight.
    """
    pile = site.pile
    across = pile.spacings_m[1]
    staggered = pile.pattern == "triangular"
    along = pile.spacing_m * (math.sqrt(3) / 2 if staggered else 1)
    width = left_m + right_m
    is_near_road = max(abs(left_m), abs(right_m)) <= MOST_OFFSET_M
    if not (width > 0 and is_near_road) or width / across * site.length_m / along > MOST_PILES:
        text = Text(
            "The width must be above 0, within {reach} m of the centreline, and give at most {most:,} piles. Check the two widths.",
            "处理宽度须大于 0、距中线不超过 {reach} m，且桩数不超过 {most:,} 根。请核对左右宽度。",
        )
        raise Refusal(text.format(reach=MOST_OFFSET_M, most=MOST_PILES))
    rows, columns = (int(length / step + EPSILON) + 1 for length, step in ((site.length_m, along), (width, across)))
    row, column = (grid.ravel() for grid in np.indices((rows, columns)))
    margin = (width - (columns - 1) * across) / 2
    shift = (row % 2) / 2 if staggered else 0
    offset = -left_m + margin + (column + shift) * across
    keep = offset <= right_m + EPSILON
    row, column, offset = row[keep], column[keep], offset[keep]
    line, start = split_chainage(site.chainage[0])
    chainages = [format_chainage(start + number * along, line) for number in range(rows)]
    schedule = pd.DataFrame(
        {
            "pile": [
                f"{prefix}{r + 1:0{len(str(rows))}}-{c + 1:0{len(str(columns))}}"
                for r, c in zip(row, column, strict=True)
            ],
            "chainage": [chainages[number] for number in row],
            "offset_m": offset.round(3) + 0.0,  # Adding 0 turns -0.0 into 0.0.
        }
    )
    if origin:
        north, east, bearing = origin[0], origin[1], math.radians(origin[2])
        schedule["north_m"] = (north + row * along * math.cos(bearing) - offset * math.sin(bearing)).round(3)
        schedule["east_m"] = (east + row * along * math.sin(bearing) + offset * math.cos(bearing)).round(3)
    return schedule


def plan_axes(piles: pd.DataFrame) -> tuple[str, str] | None:
    """The pair of columns that places most piles; None if none does."""
    pairs = (("chainage_m", "offset_m"), ("east_m", "north_m"))
    counts = [len(piles.dropna(subset=list(pair))) for pair in pairs]
    return pairs[counts.index(max(counts))] if max(counts) else None
