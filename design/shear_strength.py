"""The shear strength of ground with stone columns: by clause 3.5.7, by JTJ 246-2004, and by Priebe.

Each method mixes the column's strength with the soil's in some share, one for friction and one for cohesion.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from design import doubts, sections
from design.sections import tan
from design.slices import Stratum
from schemas.results.design import Slip
from schemas.settings.methods import ShearInput, ShearSection


@dataclass(frozen=True)
class _Mix:
    """The column's share in the mixed friction and in the mixed cohesion, and the column's own cohesion."""

    friction_share: float
    cohesion_share: float
    column_cohesion_kpa: float = 0


def improvement_factor(m: float, friction_deg: float, poisson: float) -> float:
    """Priebe's basic improvement factor: 1 + m ((0.5 + f) / (Kac f) − 1).

    f = (1 − ν)(1 − m) / (1 − 2ν + m), for the replacement ratio m and the soil's Poisson's ratio ν. Kac = tan²(45° − φp
    / 2) is the active coefficient of the column, whose friction angle φp is `friction_deg`.

    >>> round(improvement_factor(0.2, friction_deg=40, poisson=1 / 3), 2)
    2.18
    """
    f = (1 - poisson) * (1 - m) / (1 - 2 * poisson + m)
    return 1 + m * ((0.5 + f) / (tan(45 - friction_deg / 2) ** 2 * f) - 1)


def stress_concentration(m: float, stress_ratio: float) -> float:
    """The stress on a column over the mean stress, by JTJ 246: μp = n / (1 + (n − 1) m).

    m is the replacement ratio, and n the stress on a column over that on the soil.

    >>> stress_concentration(0.25, stress_ratio=3)
    2.0
    """
    return stress_ratio / (1 + (stress_ratio - 1) * m)


def _slip(inputs: ShearSection, stone_deg: float, mix: _Mix | None) -> Slip:
    section = sections.untreated(
        inputs.embankment, inputs.layers, cuts=[inputs.pile_length_m], beyond_m=inputs.treated_beyond_toe_m
    )

    def treat(stratum: Stratum, _: float) -> Stratum:
        if mix is None:
            return stratum
        # The engine mixes both in one share, so the column's friction is scaled to make up its own.
        friction = (
            stratum.tan_friction + (tan(stone_deg) - stratum.tan_friction) * mix.friction_share / mix.cohesion_share
        )
        return replace(
            stratum, share=mix.cohesion_share, column_cohesion=mix.column_cohesion_kpa, column_tan_friction=friction
        )

    return sections.critical_slip(
        replace(sections.treated(section, inputs.pile_length_m, treat), seismic=inputs.seismic_coefficient)
    )


def shear_strength(inputs: ShearInput) -> dict[str, Any]:
    """The mixed friction angle and cohesion by each method and, with a section, each one's critical slip.

    tan φ = k tan φp + (1 − k) tan φs, and the cohesion is mixed likewise, where k is the column's share. In 3.5.7-2 and
    3.5.7-3, k is the replacement ratio m.
    """
    m, n, section = inputs.replacement_ratio, inputs.stress_ratio, inputs.section
    friction = (
        section.layers[0].friction_deg
        if section and inputs.soil_friction_deg is None
        else inputs.soil_friction_deg or 0
    )
    cohesion = (
        section.layers[0].cohesion_kpa
        if section and inputs.soil_cohesion_kpa is None
        else inputs.soil_cohesion_kpa or 0
    )
    concentration = stress_concentration(m, n)
    improvement = improvement_factor(m, inputs.stone_friction_deg, inputs.poisson_ratio)
    load_share = (improvement - 1) / improvement
    mixes = {
        "standard": _Mix(m, m, inputs.column_cohesion_kpa),
        "jtj246": _Mix(m * concentration, m),
        "priebe": _Mix(load_share, m),
        "priebe_by_load": _Mix(load_share, load_share),
    }
    results: dict[str, Any] = {"soil": {"friction_deg": friction, "cohesion_kpa": cohesion}}
    for name, mix in mixes.items():
        mixed_tan = mix.friction_share * tan(inputs.stone_friction_deg) + (1 - mix.friction_share) * tan(friction)
        results[name] = {
            "friction_deg": math.degrees(math.atan(mixed_tan)),
            "cohesion_kpa": mix.cohesion_share * mix.column_cohesion_kpa + (1 - mix.cohesion_share) * cohesion,
            "friction_share": mix.friction_share,
            "cohesion_share": mix.cohesion_share,
        }
    results["jtj246"]["stress_concentration"], results["priebe"]["improvement_factor"] = concentration, improvement
    if section:
        for name, values in results.items():
            slip = _slip(section, inputs.stone_friction_deg, mixes.get(name))
            values |= slip.to_dict() | {"meets": slip.fs >= section.required_fs and not doubts.section_doubt(section)}
    return results
