"""The stability of an embankment on wrapped columns (3.0.7). Their code names no method, so this is Pilebook's reading.

The treated ground is a composite soil, on slip circles by the ordinary method, in total stress.
"""

from dataclasses import replace
from functools import lru_cache

from design import sections
from design.search import QUICK
from design.slices import Section, Stratum
from design.stability import detailed
from design.wrapped_columns import NO_COLUMNS, Columns, as_designed
from schemas.results.design import Slip
from schemas.results.findings import Origin
from schemas.settings.site import Site
from schemas.settings.site_tables import WrappedDesign

NEEDED = ("embankment", "layers", "stone_friction_deg", "beyond_edge_m")
"""The inputs without which there is no section."""
LEAST_FACTOR = 1.2
"""The least factor of safety where the settings give none: that of GB 50007 for a slip circle. It is unconfirmed."""
_QUICK_ERROR = 0.02
"""The share by which a quick search may overstate the factor."""


def is_asked(site: Site) -> bool:
    """Whether stability must be checked. An embankment asks for it: its sides are slopes, and it pushes the ground apart."""
    inputs = site.wrapped
    loads = inputs.stability_required, inputs.embankment, inputs.ground_slope_deg, inputs.horizontal_coefficient
    return any(loads) or bool(site.required.safety_factor or inputs.least_safety_factor)


def can_calculate(inputs: WrappedDesign) -> bool:
    """Whether every input that is `NEEDED` is given."""
    return all(getattr(inputs, name) is not None for name in NEEDED)


def required_factor(site: Site) -> tuple[float, Origin]:
    """The factor of safety to meet, and who set it."""
    least, required = site.wrapped.least_safety_factor, site.required.safety_factor or 0
    if least is None and required < LEAST_FACTOR:
        return LEAST_FACTOR, "default"
    return max(least or 0, required), "design"


def horizontal_share(inputs: WrappedDesign) -> float:
    """The force along the ground over the weight. Ground that slopes at β tilts the whole section, which adds tan β."""
    return (inputs.horizontal_coefficient or 0) + sections.tan(inputs.ground_slope_deg or 0)


def section_for(inputs: WrappedDesign, columns: Columns) -> Section:
    """The cross-section as the slice engine takes it, with the columns as a share of each stratum that they cross."""
    assert inputs.embankment and inputs.layers and inputs.stone_friction_deg and inputs.beyond_edge_m is not None
    bare = sections.untreated(inputs.embankment, inputs.layers, cuts=(columns.length_m,), beyond_m=inputs.beyond_edge_m)
    friction = sections.tan(inputs.stone_friction_deg)

    def with_columns(stratum: Stratum, _: float) -> Stratum:
        return replace(
            stratum,
            share=columns.replacement_ratio,
            column_cohesion=inputs.column_cohesion_kpa or 0,
            column_tan_friction=friction,
        )

    return replace(sections.treated(bare, columns.length_m, with_columns), seismic=horizontal_share(inputs))


@lru_cache(maxsize=64)
def _critical(inputs: WrappedDesign, columns: Columns) -> tuple[Slip, list[list[float]]]:
    """The critical slip with its moments, and the minima of the search."""
    section = section_for(inputs, columns)
    slip, minima = sections.left_slips(section).run()
    assert slip is not None, "an embankment always drives some slip"
    return detailed(section, slip), minima


def _cases(site: Site) -> dict[str, Columns]:
    return {"untreated": NO_COLUMNS, "composite": as_designed(site)}


def design_slips(site: Site) -> dict[str, Slip]:
    """The critical slip of the design, untreated and as composite ground."""
    return {case: _critical(site.wrapped, columns)[0] for case, columns in _cases(site).items()}


def built_slip(site: Site, columns: Columns) -> Slip:
    """The critical slip on other columns than the design's, by a quick search that starts from the design's slips.

    One that only just passes is searched for thoroughly too.
    """
    seeds = [seed for each in _cases(site).values() for seed in _critical(site.wrapped, each)[1]]
    slip = sections.left_slips(section_for(site.wrapped, columns)).run(QUICK, seeds)[0]
    assert slip is not None, "an embankment always drives some slip"
    if 1 <= slip.fs / required_factor(site)[0] < 1 + _QUICK_ERROR:
        return min(slip, _critical(site.wrapped, columns)[0], key=lambda each: each.fs)
    return slip
