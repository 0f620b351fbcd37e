"""An embankment on rigid piles, by the modified weight method of Liu and Zheng (2019), and their four comparisons.

The soil is taken to flow past the piles, so these add no strength. They only change what the soil weighs.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from design import sections
from design.rigid_loads import Zone, zone_of
from design.search import QUICK, THOROUGH
from design.sections import tan
from design.slices import Numbers, Section, Slices
from schemas.errors import Refusal
from schemas.results.design import Slip
from schemas.settings.design import Fill
from schemas.settings.methods import RigidInput
from schemas.wording.text import Text

_BELOW_THE_CAPS_M = 0.5
"""How far below the caps a slip must reach to count as the soil flowing. Pilebook's own choice."""
_FLOW_TOLERANCE, _LEAST_FACTOR, _MOST_FACTOR = 0.002, 0.01, 20.0
"""The trials end when Ff is this near to 1, and keep Fs within these bounds. Pilebook's own choice."""
_FIRM_KPA = 100
"""A cohesion that keeps slips out of the ground while the fill alone is checked. Pilebook's own choice."""


def _without_piles(inputs: RigidInput, zones: Sequence[Zone], factor: float = 1, fill: Fill | None = None) -> Section:
    """The section with no piles, and with everything above the ground made heavier by a factor."""
    courses = [course for course in (inputs.cushion, inputs.platform) if course]
    beyond = max(0, *(max(-zone.start, zone.end) - inputs.embankment.toe_m for zone in zones))
    section = sections.untreated(fill or inputs.embankment, inputs.layers, courses=courses, beyond_m=beyond)
    strata = (
        replace(each, weight=each.weight * factor) if n <= len(courses) else each
        for n, each in enumerate(section.strata)
    )
    return replace(section, strata=tuple(strata), only_leftward=True)


def _weight_above(section: Section, levels: Numbers) -> Numbers:
    """The weight of a full column of the section, from the crest down to each level."""
    tops = np.array([*(stratum.top[:, 1].max() for stratum in section.strata), section.base - 1e3])
    totals = np.cumsum([0, *(-np.diff(tops) * [stratum.weight for stratum in section.strata])])
    return np.asarray(np.interp(-levels, -tops, totals))


def _share_among_piles(slices: Slices, zone: Zone, head_m: float) -> Numbers:
    """The share of each slice's base that lies among a zone's piles."""
    deep = slices.below(head_m)[0] - slices.below(head_m - zone.pile.length_m)[0]
    return np.asarray(deep * slices.within(zone.start, zone.end) / slices.width)


def _added_stresses(
    inputs: RigidInput, section: Section, zone: Zone, factor: float
) -> tuple[Numbers, Numbers, Numbers]:
    """Depths below the crest, and the stress that the piles add at each: on the embankment's side of the centre, and
    beyond it.

    These are the corrected weights of equations 5 to 8, summed down from the crest.
    """
    length, crest, head = zone.pile.length_m, inputs.embankment.height_m, inputs.head_m
    head_kn, drag, held_down = zone.head_kn(factor), zone.drag_kn(factor), zone.held_down_kn
    planes = [zone.depth_of(friction) for friction in (drag, held_down, min(2 * held_down, zone.shaft[-1]))]
    tops = [head - stratum.top[:, 1].max() for stratum in section.strata]
    below = np.unique([*zone.depths, *planes, *tops, length + inputs.tip_soil_m])
    shaft, weight = np.interp(below, zone.depths, zone.shaft), _weight_above(section, head - below)
    on_caps, at_tips = _weight_above(section, np.array([head, head - length]))
    displaced = zone.replacement * (np.clip(weight, on_caps, at_tips) - on_caps)
    carried = np.minimum(weight, on_caps) * head_kn / (factor * zone.load_kn) if zone.load_kn else 0
    tip = (head_kn + 2 * drag - zone.shaft[-1]) * np.clip((below - length) / inputs.tip_soil_m, 0, 1)
    inner = (np.abs(shaft - drag) - drag + tip) / zone.area_m2 - carried - displaced
    outer = np.maximum(held_down - np.abs(shaft - held_down), 0) / zone.area_m2 - displaced
    return below + crest - head, inner, outer


def with_corrected_weights(
    inputs: RigidInput, zones: Sequence[Zone], factor: float, whole_width: bool = False
) -> Section:
    """The section whose weights are corrected for the piles (steps 1 to 6), with the fill made heavier by a factor.

    With `whole_width`, the weights for the embankment's side of the circle's centre also apply beyond it.
    """
    section, crest = _without_piles(inputs, zones, factor), inputs.embankment.height_m
    profiles = [_added_stresses(inputs, section, zone, factor=factor) for zone in zones]

    def amend(slices: Slices) -> None:
        for zone, (depths, inner, outer) in zip(zones, profiles, strict=True):
            centre = zone.start if whole_width else np.clip(slices.circles.x[:, None], zone.start, zone.end)
            for stress, width in ((inner, slices.within(centre, zone.end)), (outer, slices.within(zone.start, centre))):
                slices.weight += width * (
                    np.interp(crest - slices.level, depths, stress) - np.interp(crest - slices.top, depths, stress)
                )
            slices.cohesion = slices.cohesion * (1 - zone.replacement * _share_among_piles(slices, zone, inputs.head_m))
        # Friction can take a slice's whole weight, and no more.
        np.maximum(slices.weight, 0, out=slices.weight)

    return replace(section, amend=amend)


def _reach(inputs: RigidInput) -> float:
    return inputs.head_m - _BELOW_THE_CAPS_M


def _iterate(inputs: RigidInput, section_at: Callable[[float], Section]) -> tuple[Slip, list[dict[str, float]]]:
    """Steps 7 and 8: the slip, whose `fs` is the factor on the fill at which the soil just flows, and each trial on the
    way.
    """
    factor, low, high, effort, trials, seeds = (
        1.0,
        _LEAST_FACTOR,
        _MOST_FACTOR,
        QUICK,
        list[dict[str, float]](),
        list[list[float]](),
    )
    for count in range(40):
        slip, minima = sections.left_slips(section_at(factor), _reach(inputs)).run(effort if count else THOROUGH, seeds)
        flow, seeds = min(slip.fs, 100) if slip else 100, [*minima, *seeds][:30]
        trials.append({"fs": factor, "ff": flow})
        if abs(flow - 1) < _FLOW_TOLERANCE or high / low < 1.0005:
            if effort is THOROUGH and slip:
                return replace(slip, fs=factor), trials
            # Only a thorough search may end it, and that may find a worse circle.
            effort, low = THOROUGH, _LEAST_FACTOR
            trials.pop()
            continue
        low, high = (factor, high) if flow > 1 else (low, factor)
        before = trials[-2] if len(trials) > 1 else trials[-1]
        # 1/Ff is nearly straight in Fs.
        slope = (
            (1 / flow - 1 / before["ff"]) / (factor - before["fs"]) if factor != before["fs"] else 1 / (flow * factor)
        )
        guess = factor + (1 - 1 / flow) / slope if slope > 0 else 0
        factor = guess if low < guess < high and count % 8 < 6 else math.sqrt(low * high)
    raise Refusal(
        Text(
            "The trials of Fs do not settle. Check the weights and strengths.", "Fs 试算不收敛。请核对重度和强度参数。"
        )
    )


def _composite_shear(
    inputs: RigidInput, zones: Sequence[Zone], cohesion_kpa: float, friction_deg: float, stress_ratio: float
) -> Section:
    """Equation 11: the piles shear together with the soil."""

    def amend(slices: Slices) -> None:
        for zone in zones:
            m, among = zone.replacement, _share_among_piles(slices, zone, inputs.head_m)
            share = m * stress_ratio / (1 - m + m * stress_ratio)
            slices.cohesion = slices.cohesion + m * among * (cohesion_kpa - slices.cohesion)
            slices.tan = slices.tan + share * among * (tan(friction_deg) - slices.tan)

    return replace(_without_piles(inputs, zones), amend=amend)


def _reduced_load(inputs: RigidInput, zones: Sequence[Zone]) -> Slip | None:
    """The embankment lowered to the soil's share of its load, on untreated ground. That needs one zone from toe
    to toe.
    """
    fill, (zone, *others) = inputs.embankment, zones
    if others or max(zone.start, -zone.end) > -fill.toe_m + 1e-6:
        return None
    return sections.critical_slip(
        _without_piles(inputs, zones, fill=fill.model_copy(update={"height_m": fill.height_m * (1 - zone.share)})),
        -_BELOW_THE_CAPS_M,
    )


def _fill_alone(inputs: RigidInput, zones: Sequence[Zone]) -> Slip:
    """Step 9: the embankment at its own weight, on ground that holds."""
    section = _without_piles(inputs, zones)
    strata = (
        replace(s, cohesion=max(s.cohesion, _FIRM_KPA)) if s.top[:, 1].max() <= inputs.head_m else s
        for s in section.strata
    )
    return sections.critical_slip(replace(section, strata=tuple(strata)), None)


def _one_side(inputs: RigidInput, zones: Sequence[Zone]) -> tuple[dict[str, Slip | None], list[dict[str, float]]]:
    (slip, trials), comparison = _iterate(inputs, partial(with_corrected_weights, inputs, zones)), inputs.comparison
    return {
        "modified_weight": slip,
        "whole_width": _iterate(inputs, partial(with_corrected_weights, inputs, zones, whole_width=True))[0],
        "fill_alone": _fill_alone(inputs, zones),
        "modified_density": sections.left_slips(with_corrected_weights(inputs, zones, 1), _reach(inputs)).run()[0],
        "composite_shear": sections.critical_slip(
            _composite_shear(inputs, zones, cohesion_kpa=comparison.pile_cohesion_kpa, friction_deg=0, stress_ratio=1),
            None,
        ),
        "sand_pile": sections.critical_slip(
            _composite_shear(
                inputs,
                zones,
                cohesion_kpa=0,
                friction_deg=comparison.sand_friction_deg,
                stress_ratio=comparison.stress_ratio,
            ),
            None,
        ),
        "reduced_load": _reduced_load(inputs, zones),
    }, trials


def _zone_values(zone: Zone, factor: float) -> dict[str, float]:
    on_soil = zone.load_kn * (1 - zone.share) / (zone.area_m2 - zone.cap_m**2)
    return {
        "from_m": zone.start,
        "to_m": zone.end,
        "fill_m": zone.height_m,
        "cap_m": zone.cap_m,
        "replacement_ratio": zone.replacement,
        "arch_friction_deg": zone.friction_deg,
        "arching_share": zone.share,
        "area_load_kn": zone.load_kn,
        "pile_load_kn": zone.share * zone.load_kn,
        "soil_load_kpa": on_soil,
        "side_kn": float(zone.shaft[-1]),
        "tip_kn": zone.tip_kn,
        "quk_kn": zone.quk_kn,
        "head_kn": zone.head_kn(factor),
        "drag_kn": zone.drag_kn(factor),
        "neutral_m": zone.depth_of(zone.drag_kn(factor)),
        "held_down_kn": zone.held_down_kn,
        "outer_neutral_m": zone.depth_of(zone.held_down_kn),
    }


def rigid_piles(inputs: RigidInput) -> dict[str, Any]:
    """The factor of safety by each method, on the worse side of the section, with each zone's loads.

    The verdict is on the least of three: both readings of the modified weight method, and the fill alone.
    """
    zones = [zone_of(inputs, *each) for each in inputs.treated]
    slips, trials = _one_side(inputs, zones)
    if inputs.treated != [(-end, -start, pile) for start, end, pile in reversed(inputs.treated)]:
        right, right_trials = _one_side(inputs, [replace(zone, start=-zone.end, end=-zone.start) for zone in zones])
        for name, slip in right.items():
            if slip and ((left := slips[name]) is None or slip.fs < left.fs):
                slips[name] = slip.mirrored()
                if name == "modified_weight":
                    trials = right_trials
    methods = {name: slip and slip.to_dict() for name, slip in slips.items()}
    judged = {name: slip.fs for name in ("modified_weight", "whole_width", "fill_alone") if (slip := slips[name])}
    factor, governing = judged["modified_weight"], min(judged, key=judged.__getitem__)
    values = [_zone_values(zone, factor) for zone in zones]
    return {name: values[0][name] for name in ("quk_kn", "pile_load_kn", "soil_load_kpa")} | {
        "fs": factor,
        "least_fs": judged[governing],
        "governing": governing,
        "required_fs": inputs.required_fs,
        "meets": judged[governing] >= inputs.required_fs,
        "zones": values,
        "trials": trials,
        "methods": methods,
    }
