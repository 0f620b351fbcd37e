"""The settlement of an embankment on wrapped columns (4.0.11): the layer summation of GB 50007, with Esp beside them."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from design.fill_settlement import fill_stress
from design.ground import SUBLAYER_M, added_stress
from design.slices import Numbers
from design.wrapped_columns import Columns, improvement
from schemas.settings.design import Embankment
from schemas.settings.site import Site
from schemas.settings.site_tables import WrappedDesign

NEEDED = ("embankment", "layers", "stress_ratio")
"""The inputs without which there is no settlement."""
_MODULI_MPA = (2.5, 4, 7, 15, 20)
_FACTORS_HEAVY, _FACTORS_LIGHT = (1.4, 1.3, 1.0, 0.4, 0.2), (1.1, 1.0, 0.7, 0.4, 0.2)
_LIGHT_SHARE = 0.75
"""Table 5.3.5 of GB 50007, from secondary sources: ψs by modulus, for p0 ≥ fak and for p0 ≤ 0.75 fak."""


@dataclass(frozen=True)
class Part:
    """A layer, or the part of it above or below the columns' tips, between two depths in m.

    `modulus_mpa` is Esp where it is `treated`, and otherwise the soil's own, `soil_mpa`.
    """

    top: float
    bottom: float
    treated: bool
    soil_mpa: float
    modulus_mpa: float

    @property
    def thickness_m(self) -> float:
        """Its thickness h."""
        return self.bottom - self.top

    @property
    def depths(self) -> Numbers:
        """The edges of its sublayers."""
        return np.linspace(self.top, self.bottom, math.ceil(self.thickness_m / SUBLAYER_M - 1e-9) + 1)

    def stress_kpa(self, fill: Embankment) -> float:
        """The mean added stress Δp under the centreline. Δp h is what GB 50007 writes as p0 (z ᾱ − z′ ᾱ′)."""
        return float(_mean(added_stress(fill, self.depths)))

    def mm(self, fill: Embankment) -> float:
        """Its compression, Δp h / E."""
        return self.stress_kpa(fill) * self.thickness_m / self.modulus_mpa


@dataclass(frozen=True)
class Settlement:
    """The compressions within the columns' depth and below it, the equivalent modulus Ēs, and the factor ψs."""

    parts: tuple[Part, ...]
    within_mm: float
    below_mm: float
    modulus_mpa: float
    factor: float

    @property
    def mm(self) -> float:
        """The final settlement."""
        return self.factor * (self.within_mm + self.below_mm)


def _mean(at_edges: Numbers) -> Numbers:
    return np.asarray((at_edges[..., 1:] + at_edges[..., :-1]).mean(axis=-1) / 2)


def can_calculate(inputs: WrappedDesign) -> bool:
    """Whether every input that is `NEEDED` is given."""
    return all(getattr(inputs, name) is not None for name in NEEDED)


def applies(site: Site) -> bool:
    """Whether a site has wrapped columns, and the inputs for their settlement."""
    return site.standard == "wrapped" and can_calculate(site.wrapped)


def base_pressure_kpa(fill: Embankment) -> float:
    """The pressure p0 that fill and traffic put on the ground at the centreline."""
    return fill.unit_weight_kn_m3 * fill.height_m + fill.traffic_kpa


def table_factor(modulus_mpa: float, pressure_kpa: float, capacity_kpa: float | None) -> float:
    """The factor ψs, interpolated in table 5.3.5 of GB 50007. Without the soil's capacity it is the higher row's.

    >>> [round(table_factor(5.5, pressure, 80), 3) for pressure in (90, 70, 50)]
    [1.15, 1.0, 0.85]
    """
    light, heavy = (np.interp(modulus_mpa, _MODULI_MPA, row) for row in (_FACTORS_LIGHT, _FACTORS_HEAVY))
    return float(np.interp(pressure_kpa / capacity_kpa if capacity_kpa else 1, (_LIGHT_SHARE, 1), (light, heavy)))


def _parts(inputs: WrappedDesign, columns: Columns) -> Iterator[Part]:
    assert inputs.layers and inputs.stress_ratio
    gain, tip = improvement(columns.replacement_ratio, inputs.stress_ratio), columns.length_m
    tops = itertools.accumulate((layer.thickness_m for layer in inputs.layers), initial=0.0)
    for layer, (top, bottom) in zip(inputs.layers, itertools.pairwise(tops), strict=True):
        soil = layer.modulus_mpa
        if tip > top + 1e-6:
            yield Part(top, min(tip, bottom), treated=True, soil_mpa=soil, modulus_mpa=gain * soil)
        if tip < bottom - 1e-6:
            yield Part(max(tip, top), bottom, treated=False, soil_mpa=soil, modulus_mpa=soil)


def settlement(inputs: WrappedDesign, columns: Columns) -> Settlement:
    """The final settlement under the centreline: ψs Σ Δp h / E, down to the foot of the last layer."""
    fill, parts = inputs.embankment, tuple(_parts(inputs, columns))
    assert fill is not None
    within, below = (sum(part.mm(fill) for part in parts if part.treated is treated) for treated in (True, False))
    modulus = sum(part.stress_kpa(fill) * part.thickness_m for part in parts) / (within + below)
    factor = inputs.settlement_factor or table_factor(modulus, base_pressure_kpa(fill), inputs.soil_capacity_kpa)
    return Settlement(parts, within_mm=within, below_mm=below, modulus_mpa=modulus, factor=factor)


def under_fill(
    inputs: WrappedDesign, columns: Columns, heights_m: Numbers, offset_m: float = 0
) -> tuple[Numbers, Numbers]:
    """The final settlement in mm under each height of fill, without traffic: within the columns' depth, and below.

    ψs is that of the finished embankment.
    """
    fill, finished = inputs.embankment, settlement(inputs, columns)
    assert fill is not None
    within, below = np.zeros(len(heights_m)), np.zeros(len(heights_m))
    for part in finished.parts:
        total = within if part.treated else below
        stress = _mean(fill_stress(fill, heights_m[:, None], offset_m, part.depths))
        total += finished.factor * stress * part.thickness_m / part.modulus_mpa
    return within, below
