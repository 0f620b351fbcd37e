"""The standard's formulas for one column and the ground it improves (3.4, 3.5.2, 3.5.7, 3.5.8), on plain values.

Where a parameter is a `Quantity`, it may also be an array with an entry for each column. The examples use the
500 mm columns of Appendix A.
"""

import math
from typing import NamedTuple, TypeAlias

from scipy.optimize import brentq

from design.slices import Numbers

Quantity: TypeAlias = Numbers | float

USUAL_ALPHA = 0.301
"""The value of α that 3.5.8 offers for design."""


def design_strength_kn_m(ultimate_kn_m: float, reduction_factor: float) -> int:
    """The sleeve's design strength, rounded up to a whole kN/m (3.4.2): Ta = Tu / ψr.

    - `ultimate_kn_m`: Tu, the sleeve's ultimate tensile strength.
    - `reduction_factor`: ψr, the overall factor by which that is reduced.

    >>> design_strength_kn_m(40, 2), design_strength_kn_m(40, 3)
    (20, 14)
    """
    return math.ceil(ultimate_kn_m / reduction_factor - 1e-9)


def passive_coefficient(friction_deg: float) -> float:
    """The stone's coefficient of passive earth pressure (3.4.4): Kpp = tan²(45° + φp / 2), for its friction angle φp.

    >>> round(passive_coefficient(30), 3), round(passive_coefficient(38), 3)
    (3.0, 4.204)
    """
    return math.tan(math.radians(45 + friction_deg / 2)) ** 2


def encased_capacity_kn(
    *, area_m2: Quantity, confinement_kpa: float, safety_factor: float, ta_kn_m: float, radius_m: Quantity, kpp: float
) -> Quantity:
    """The capacity against bulging within the sleeve (3.4.4-2, 3.4.5-1): Ra1 = Ap (σru1 / Ks + Ta / rp) Kpp.

    - `area_m2`: Ap, the column's section.
    - `confinement_kpa`: σru1, the most lateral pressure that the soil round the sleeve can give.
    - `safety_factor`: Ks, the factor on that pressure.
    - `ta_kn_m`: Ta, from `design_strength_kn_m`.
    - `radius_m`: rp, the column's radius once the sleeve has stretched.
    - `kpp`: Kpp, from `passive_coefficient`.

    >>> column = {"area_m2": 0.1963, "ta_kn_m": 20, "radius_m": 0.2625, "kpp": 4.204}
    >>> round(encased_capacity_kn(confinement_kpa=90, safety_factor=2, **column), 1)
    100.0
    """
    return area_m2 * (confinement_kpa / safety_factor + ta_kn_m / radius_m) * kpp


def lower_capacity_kn(
    *, area_m2: Quantity, bearing_kpa: Quantity, girth_m: Quantity, side_friction_kn_m: Quantity
) -> Quantity:
    """The capacity from friction along the sleeve and bearing under it (3.4.4-3, 3.4.5-2): Ra2 = Ap q + Cp Σ τ h.

    - `area_m2`: Ap, the column's section.
    - `bearing_kpa`: q. On bare stone it is σru2 Kpp / Ks (3.4.4-4); at the tip of a full sleeve, αp qp.
    - `girth_m`: Cp, the column's perimeter.
    - `side_friction_kn_m`: Σ τ h, each layer's side friction times its thickness beside the sleeve.

    >>> bare_stone_kpa = 160 * 4.204 / 2
    >>> round(lower_capacity_kn(area_m2=0.1963, bearing_kpa=bare_stone_kpa, girth_m=1.571, side_friction_kn_m=20), 1)
    97.4
    """
    return area_m2 * bearing_kpa + girth_m * side_friction_kn_m


def composite_capacity_kpa(*, replacement_ratio: float, pile_kn: float, area_m2: float, soil_kpa: float) -> float:
    """The capacity of the treated ground (3.5.2-1): fspk = m Ra / Ap + (1 − m) fsk.

    - `replacement_ratio`: m, the share of the ground's area that the columns take.
    - `pile_kn`: Ra, one column's capacity.
    - `area_m2`: Ap, its section.
    - `soil_kpa`: fsk, the capacity of the soil between the columns.

    >>> round(composite_capacity_kpa(replacement_ratio=0.1575, pile_kn=97.4, area_m2=0.1963, soil_kpa=65), 1)
    132.9
    """
    return replacement_ratio * pile_kn / area_m2 + (1 - replacement_ratio) * soil_kpa


def equivalent_cohesion_kpa(*, ta_kn_m: float, radius_m: Quantity, kpp: float) -> Quantity:
    """The cohesion that the sleeve lends the stone (3.5.7-4): cp = Ta √Kpp / (2 rp).

    The symbols are those of `encased_capacity_kn`.

    >>> round(equivalent_cohesion_kpa(ta_kn_m=20, radius_m=0.2625, kpp=4.204), 1)
    78.1
    """
    return ta_kn_m / (2 * radius_m) * math.sqrt(kpp)


def compressive_strength_kpa(*, confinement_kpa: float, ta_kn_m: float, radius_m: Quantity, kpp: float) -> Quantity:
    """The encased stone's equivalent strength in compression (3.5.8-5): fc = (σru + Ta / rp) Kpp.

    The symbols are those of `encased_capacity_kn`.

    >>> round(compressive_strength_kpa(confinement_kpa=90, ta_kn_m=20, radius_m=0.2625, kpp=4.204))
    699
    """
    return (confinement_kpa + ta_kn_m / radius_m) * kpp


class Bending(NamedTuple):
    """A column at failure in bending. `alpha` is the share of its section that is in compression."""

    alpha: float
    beta1: float
    beta2: float
    moment_knm: float


def critical_moment(*, stone_kn: float, sleeve_kn: float, radius_m: float, solve_alpha: bool = False) -> Bending:
    """The moment at which a column fails in bending (3.5.8-4): Mu = β1 fc Ap rp + β2 Ta Cp rp.

    β1 = 2 sin³(πα) / 3π, and β2 = (sin πα + sin παt) / π with αt = 1.25 − 2α.

    - `stone_kn`: fc Ap, what the whole section can take in compression.
    - `sleeve_kn`: Ta Cp, what the whole sleeve can take in tension.
    - `radius_m`: rp, the column's radius once the sleeve has stretched.
    - `solve_alpha`: find α from the balance of axial forces, in place of `USUAL_ALPHA`.

    >>> [round(value, 3) for value in critical_moment(stone_kn=100, sleeve_kn=30, radius_m=0.25)]
    [0.301, 0.113, 0.543, 6.898]
    """

    def axial_force(alpha: float) -> float:
        return stone_kn * (alpha - math.sin(2 * math.pi * alpha) / (2 * math.pi)) + (3 * alpha - 1.25) * sleeve_kn

    alpha = brentq(axial_force, 1e-6, 0.5) if solve_alpha else USUAL_ALPHA
    beta1 = 2 * math.sin(math.pi * alpha) ** 3 / (3 * math.pi)
    beta2 = (math.sin(math.pi * alpha) + math.sin(math.pi * (1.25 - 2 * alpha))) / math.pi
    return Bending(alpha, beta1, beta2, moment_knm=(beta1 * stone_kn + beta2 * sleeve_kn) * radius_m)
