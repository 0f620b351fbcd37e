"""The factor of safety of a model, by strength reduction: meshes are refined in turn where the mechanism shears."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from design.elements import proof
from design.elements.body import Body
from design.elements.filling import Hold, body_of
from design.elements.kinematic import MOST_FACTOR, Flow, NotSolved, upper_bound
from design.elements.mesh import TooIntricate, first_mesh, refined
from design.elements.model import Model
from design.elements.outline import SNAP_M, depth_of, span_of
from design.elements.planes import Plane, worst_plane
from design.elements.triangulation import TangledLines, areas
from schemas.errors import Refusal
from schemas.results.collapse import HOLD_SHARE, Collapse, Mechanism, Refinement
from schemas.wording.text import Text

Progress = Callable[[int, int], None]

ELEMENTS = 1500
"""The triangles in the last mesh of a plain section. One with many boundaries gets more."""
MOST_ELEMENTS = 20_000
_REFINEMENTS = 4
_MOST_GROWTH = 1.7
"""A refinement that would multiply the triangles by more is made in parts, since each part halves a triangle only once."""
_ROOM = 2.0
"""The level ground that is meshed beyond each end, over the section's depth. It is trebled if a mechanism needs more."""
_MOST_WIDENINGS = 2
_MOVING = 0.05
"""The share of the greatest speed above which soil counts as moving."""
_HOLD_MARGINS = (0.1, 0.4, 1.0, math.inf)
"""The margins of a `Hold` that are tried in turn, over the height of the ground above the model's `reach`."""
_CLEARLY_SAFER = 1.3
"""An earthquake's direction is dropped once its factor is this many times the other's, after two refinements."""
_MOST_CROSSING = 0.005

_NOTHING_DRIVES = Text(
    "Nothing drives a slip here: the section stands with its strength divided by {most}. Check the ground line and the loads.",
    "该断面没有下滑力：强度折减 {most} 倍后仍然稳定。请核对地面线和荷载。",
).format(most=round(MOST_FACTOR))
_NOT_SOLVED = Text(
    "Strength reduction did not converge, so there is no factor of safety. Check for extreme strengths and for layers only millimetres thick, or use slip circles.",
    "强度折减计算未收敛，不能给出安全系数。请核对是否有异常的强度参数或仅数毫米厚的土层，或改用圆弧滑动法。",
)
_NOT_MESHED = Text(
    "The section could not be meshed. Give its lines fewer points, and make lines that nearly touch either meet or part.",
    "该断面无法划分网格。请减少各线的点数，并使几乎相接的线重合或分开。",
)


def _moving(body: Body, flow: Flow) -> np.ndarray:
    """The points that move."""
    speed = np.hypot(*flow.velocity.T)
    return np.asarray(body.points[speed >= _MOVING * speed.max()])


class _Analysis:
    """A model, shaken one way, on ever finer meshes. `body` and `flow` are those of the latest."""

    def __init__(self, model: Model, direction: int, divisor: float | None) -> None:
        self.model, self.direction, self._divisor = model, direction, divisor
        self._margins = list(_HOLD_MARGINS)
        self.refinements: list[Refinement] = []
        room, factor = _ROOM * depth_of(model.section), 1.0
        for _ in range(_MOST_WIDENINGS + 1):
            self.mesh = first_mesh(model, span_of(model, room))
            self._solve(factor, 0.05)
            if math.isinf(self.flow.factor) or not self._is_cramped(room / 8):
                break
            room, factor = 3 * room, self.flow.factor
        self.refinements.append(Refinement(len(self.mesh), self.flow.factor))

    def _is_cramped(self, near: float) -> bool:
        x, (left, right) = _moving(self.body, self.flow)[:, 0], self.mesh.span
        return bool(
            (self.model.left is None and x.min() < left + near) or (self.model.right is None and x.max() > right - near)
        )

    def _solve(self, start: float, tolerance: float) -> None:
        """Find the mechanism, holding a wider band of shallow soil for as long as it stays above the model's reach."""
        reach, section = self.model.reach, self.model.section
        while True:
            hold = None
            if self._divisor is not None and reach is not None:
                hold = Hold(self._divisor, self._margins[0] * (section.base + depth_of(section) - reach))
            self.hold, self.body = hold, body_of(self.model, self.mesh, self.direction, hold)
            self.flow = upper_bound(self.body, start, tolerance)
            if hold is None or reach is None or len(self._margins) == 1 or self._share_below(reach) > _MOVING:
                return
            start, self._margins = self.flow.factor, self._margins[1:]

    def _share_below(self, level: float) -> float:
        return float(self.flow.dissipation[self.body.points[self.body.triangles, 1].mean(axis=1) < level].sum())

    def refine(self, count: int, tolerance: float) -> None:
        """Go on to a mesh of about `count` triangles."""
        sheared = self.flow.shear * areas(self.mesh.points, self.mesh.triangles)
        self.mesh = refined(self.mesh, self.flow.dissipation + sheared / sheared.sum(), count)
        fall = self.refinements[-1].upper / self.refinements[-2].upper if len(self.refinements) > 1 else 0.93
        self._solve(self.flow.factor * (math.sqrt(fall) if 0.7 < fall < 1 else 1), tolerance)
        self.refinements.append(Refinement(len(self.mesh), self.flow.factor))


def _mechanism(body: Body, flow: Flow, plane: Plane | None) -> Mechanism:
    moving = _moving(body, flow) if plane is None else np.array(plane.ends)
    return Mechanism(
        points=body.points.round(3).tolist(),
        triangles=body.triangles.tolist(),
        velocity=(flow.velocity / max(np.hypot(*flow.velocity.T).max(), 1e-300)).round(3).tolist(),
        shear=(flow.shear / flow.shear.max()).clip(0).round(3).tolist(),
        left_m=float(moving[:, 0].min()),
        right_m=float(moving[:, 0].max()),
        lowest_m=float(moving[:, 1].min()),
        plane=None if plane is None else plane.ends,
    )


def _lower(analyses: list[_Analysis], upper: float, step: Callable[[], None]) -> float:
    """A factor at which the model stands, whichever way an earthquake pushes."""
    worst = analyses[0]
    prove = partial(proof.lower_bound, worst.model, elements=len(worst.mesh))
    lower = prove(worst.mesh.span, upper=upper, direction=worst.direction, hold=worst.hold, step=step)
    if not (worst.model.section.seismic and lower):
        return lower
    other = analyses[-1]
    return min(
        lower, prove(other.mesh.span, upper=lower, direction=-worst.direction, hold=other.hold, any_will_do=True)
    )


def _result(analyses: list[_Analysis], shallow: float | None, step: Callable[[], None]) -> Collapse:
    """The middle of the two bounds, which is the figure that can be least far from the truth."""
    analysis = analyses[0]
    body, flow = analysis.body, analysis.flow
    plane = worst_plane(analysis.model, body, analysis.mesh.span)
    if plane and plane.factor >= flow.factor:
        plane = None
    upper = plane.factor if plane else flow.factor
    proved = _lower(analyses, upper, step) if upper > 0 else 0.0
    # Bounds that meet may cross by the solver's tolerance. Further than that, one of them is wrong.
    if proved > upper * (1 + _MOST_CROSSING):
        raise NotSolved
    lower = min(proved, upper)
    return Collapse(
        fs=(lower + upper) / 2,
        error=(upper - lower) / 2,
        upper=upper,
        lower=lower,
        elements=len(analysis.mesh),
        refinements=(*analysis.refinements[:-1], replace(analysis.refinements[-1], lower=lower)),
        mechanism=_mechanism(body, flow, plane),
        shallow_fs=shallow,
    )


def _analyses(model: Model, elements: int | None, divisor: float | None, step: Callable[[], None]) -> list[_Analysis]:
    """The finished analysis for each direction of an earthquake that may govern, worst first; none if nothing drives."""
    analyses = [_Analysis(model, way, divisor) for way in ((1, -1) if model.section.seismic else (1,))]
    analyses = [each for each in analyses if math.isfinite(each.flow.factor)]
    step()
    for done in range(_REFINEMENTS):
        for each in analyses:
            first, now = each.refinements[0].elements, len(each.mesh)
            if first > MOST_ELEMENTS / 2:
                raise TooIntricate
            last = min(max(elements or max(ELEMENTS + first // 2, 2 * first), 1.3 * first), MOST_ELEMENTS)
            growth = max(last / now, 1) ** (1 / (_REFINEMENTS - done))
            parts = max(math.ceil(math.log(growth, _MOST_GROWTH)), 1)
            for part in range(1, parts + 1):
                is_last = done == _REFINEMENTS - 1 and part == parts
                each.refine(round(now * growth ** (part / parts)), 0.01 if is_last else 0.04)
        analyses = sorted((each for each in analyses if math.isfinite(each.flow.factor)), key=lambda a: a.flow.factor)
        analyses = [
            each for each in analyses if not done or each.flow.factor <= _CLEARLY_SAFER * analyses[0].flow.factor
        ]
        step()
    return analyses


def _shallow_factor(model: Model, elements: int | None, step: Callable[[], None]) -> float | None:
    """The factor of the soil above the model's reach, on hard ground; None if nothing drives it."""
    assert model.reach is not None
    above = replace(model, section=replace(model.section, base=model.reach), reach=None)
    analyses = _analyses(above, (elements or ELEMENTS) // 2, None, step)
    if not analyses:
        return None
    plane = worst_plane(above, analyses[0].body, analyses[0].mesh.span)
    return min(analyses[0].flow.factor, plane.factor if plane else math.inf)


def reduce_strength(model: Model, *, progress: Progress | None = None, elements: int | None = None) -> Collapse:
    """The factor by which c and tan φ must be divided for the model to collapse. Raises `Refusal` if there is none.

    `elements` is about how many triangles the last mesh has; None suits it to the model. `progress` is told how many
    steps are done, out of how many.
    """
    section = model.section
    if depth_of(section) < 10 * SNAP_M:
        raise Refusal(_NOTHING_DRIVES)
    if model.reach is not None:
        # As with circles, a reach below the base asks for slips that touch it.
        reach = max(model.reach, section.base + depth_of(section) / 50)
        model = replace(model, reach=reach if reach < section.base + depth_of(section) - 10 * SNAP_M else None)
    steps = (_REFINEMENTS + 1) * (1 if model.reach is None else 2) + proof.REFINEMENTS + 1
    done = iter(range(1, steps + 1))

    def step() -> None:
        if progress:
            progress(next(done), steps)

    try:
        shallow = None if model.reach is None else _shallow_factor(model, elements, step)
        analyses = _analyses(model, elements, None if shallow is None else max(HOLD_SHARE * shallow, 1e-3), step)
        if not analyses:
            raise Refusal(_NOTHING_DRIVES)
        result = _result(analyses, shallow, step)
    except NotSolved as error:
        raise Refusal(_NOT_SOLVED) from error
    except (TangledLines, TooIntricate) as error:
        raise Refusal(_NOT_MESHED) from error
    step()
    return result
