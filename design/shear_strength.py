"""The shear strength of ground with stone columns: by clause 3.5.7, by JTJ 246-2004, and by Priebe.

Each method mixes the column's strength with the soil's in some share, one for friction and one for cohesion.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from design import sections
from design.sections import tan
from design.slices import Stratum
from schemas.results.design import Slip
from schemas.settings.methods import ShearInput, ShearSection


@dataclass(frozen=True)
class _Mix:
    friction_share: float
    cohesion_share: float
    column_cohesion_kpa: float = 0


def improvement_factor(m: float, friction_deg: float, poisson: float) -> float:
    """Priebe's basic factor. The active coefficient is the column's, not the soil's."""
    f = (1 - poisson) * (1 - m) / (1 - 2 * poisson + m)
    return 1 + m * ((0.5 + f) / (tan(45 - friction_deg / 2) ** 2 * f) - 1)


def _slip(given: ShearSection, stone_deg: float, mix: _Mix | None) -> Slip:
    section = sections.untreated(
        given.embankment, given.layers, cuts=[given.pile_length_m], beyond_m=given.treated_beyond_toe_m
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

    return sections.worst(
        replace(sections.treated(section, given.pile_length_m, treat), seismic=given.seismic_coefficient)
    )


def shear_strength(given: ShearInput) -> dict[str, Any]:
    m, n, section = given.replacement_ratio, given.stress_ratio, given.section
    friction = (
        section.layers[0].friction_deg if section and given.soil_friction_deg is None else given.soil_friction_deg or 0
    )
    cohesion = (
        section.layers[0].cohesion_kpa if section and given.soil_cohesion_kpa is None else given.soil_cohesion_kpa or 0
    )
    concentration, improvement = (
        n / (1 + (n - 1) * m),
        improvement_factor(m, given.stone_friction_deg, given.poisson_ratio),
    )
    load_share = (improvement - 1) / improvement
    mixes = {
        "standard": _Mix(m, m, given.column_cohesion_kpa),
        "jtj246": _Mix(m * concentration, m),
        "priebe": _Mix(load_share, m),
        "priebe_by_load": _Mix(load_share, load_share),
    }
    found: dict[str, Any] = {"soil": {"friction_deg": friction, "cohesion_kpa": cohesion}}
    for name, mix in mixes.items():
        mixed = mix.friction_share * tan(given.stone_friction_deg) + (1 - mix.friction_share) * tan(friction)
        found[name] = {
            "friction_deg": math.degrees(math.atan(mixed)),
            "cohesion_kpa": mix.cohesion_share * mix.column_cohesion_kpa + (1 - mix.cohesion_share) * cohesion,
            "friction_share": mix.friction_share,
            "cohesion_share": mix.cohesion_share,
        }
    found["jtj246"]["stress_concentration"], found["priebe"]["improvement_factor"] = concentration, improvement
    if section:
        for name, values in found.items():
            slip = _slip(section, given.stone_friction_deg, mixes.get(name))
            values |= slip.to_dict() | {"meets": slip.fs >= section.required_fs}
    return found
