"""The lower bound of a model, on meshes that are refined where the field of stress is hindered.

They start from the upper bound's first mesh, but part from it: a field needs triangles where a mechanism has no use for
them.
"""

import math
from collections.abc import Callable

import numpy as np

from design.elements.fans import fanned, pivots, trisected
from design.elements.filling import Hold, body_of
from design.elements.mesh import first_mesh, refined
from design.elements.model import Model
from design.elements.outline import Span
from design.elements.static import Statics

REFINEMENTS = 4
_MOST_FURTHER = 4
_STUCK = 0.6
"""Up to `_MOST_FURTHER` small refinements follow, while the bound is under this share of the upper one."""
_LEAST_GROWTH = 1.12
_LEAST_AIM = 0.88
"""Meshes are refined for a factor of at least this share of the upper bound."""
_FIRST_FAN_DEG, _LAST_FAN_DEG = 30, 12
_HINDERING = 0.04
"""A pivot gets a finer fan once its triangles have this share of the hindrance."""


def lower_bound(
    model: Model,
    span: Span,
    *,
    upper: float,
    elements: int,
    direction: int = 1,
    hold: Hold | None = None,
    step: Callable[[], None] = lambda: None,
    any_will_do: bool = False,
) -> float:
    """A factor at which the model was shown to stand, on about this many `elements`; 0 if there is none.

    `upper` is the factor to aim for. If `any_will_do`, the search ends as soon as the model stands at it. `step` is
    called after each of the `REFINEMENTS`.
    """
    open_ends = [x for x, wall in zip(span, (model.left, model.right), strict=True) if wall is None]
    mesh = first_mesh(model, span)
    # Refinement adds points after the old ones, so these keep their numbers.
    centres = pivots(body_of(model, mesh, direction, hold))
    mesh, stood = fanned(mesh, centres, _FIRST_FAN_DEG), 0.0
    factor = upper if any_will_do else upper * (1 + _LEAST_AIM) / 2
    for left in range(REFINEMENTS, -_MOST_FURTHER - 1, -1):
        surface = body_of(model, mesh, direction, hold).surface
        cut, parents = trisected(mesh, np.isin(mesh.triangles, surface).sum(axis=1) > 0)
        statics = Statics(body_of(model, cut, direction, hold), open_ends)
        trial = statics.trial(factor)
        stood = max(stood, factor * trial.stands)
        if any_will_do and stood >= upper:
            return stood
        if left == -_MOST_FURTHER or (left <= 0 and (trial.stands or trial.estimate > _STUCK * upper)):
            break
        if not math.isnan(trial.estimate):
            factor = min(max(trial.estimate, _LEAST_AIM * upper), upper)
        hindrance = np.bincount(parents, trial.hindrance).astype(np.float64)
        about = np.bincount(mesh.triangles.ravel(), np.repeat(hindrance, 3))
        growth = max((elements / len(cut)) ** (1 / left) if left > 0 else 1, _LEAST_GROWTH)
        mesh = refined(mesh, hindrance, round(len(mesh) * growth))
        mesh = fanned(mesh, centres[about[centres] > _HINDERING], _LAST_FAN_DEG)
        if left > 0:
            step()
    return statics.highest(trial, stood)
