"""Wrapped columns as settlement and stability see them. Clauses are those of their own code."""

from dataclasses import dataclass

from design.column import served_diameter_m
from schemas.results.design import Bay
from schemas.settings.site import Site


@dataclass(frozen=True)
class Columns:
    """The share of the ground that the columns take, and the depth in m to which they work."""

    replacement_ratio: float
    length_m: float


NO_COLUMNS = Columns(0, 0)


def as_designed(site: Site) -> Columns:
    """The columns that a site's settings describe."""
    return Columns((site.pile.diameter_mm / 1000 / served_diameter_m(site.pile)) ** 2, site.pile.length_m)


def as_built(bay: Bay) -> Columns:
    """The columns of a recalculated bay. They work only as deep as their sacks."""
    if not bay.m:
        return NO_COLUMNS
    return Columns(bay.m, min(bay.inputs["length_m"].value, bay.inputs["sleeve_length_m"].value))


def improvement(replacement_ratio: float, stress_ratio: float) -> float:
    """What the columns multiply the soil's capacity and modulus by (4.0.10, 4.0.11): 1 + m (n − 1).

    m is the share of the area that the columns take, and n the stress on a column over that on the soil.

    >>> improvement(0.125, stress_ratio=3)
    1.25
    """
    return 1 + replacement_ratio * (stress_ratio - 1)
