"""Chapter 3 for one design, from its equations."""

import math
from dataclasses import dataclass
from functools import lru_cache

from design import checks, ground, stability
from design.column import Column, bending, confinement, encased_length_m
from design.working import Working, working
from schemas.results.design import CASE_TITLES, Recalculation, Slip
from schemas.settings.design import DesignInputs
from schemas.settings.project import Site
from schemas.wording.text import Text

_PARTS = {
    "s11": (Text("Compression within the sleeve", "筋箍段压缩量"), "3.5.3-3", "Σ Δp × h / (m × Epg + (1 − m) × Es)"),
    "s12": (Text("Compression below the sleeve", "非筋箍段压缩量"), "3.5.3-5", "Σ Δp × h / (m × Ep + (1 − m) × Es)"),
    "s2": (Text("Compression below the piles", "下卧层压缩量"), "3.5.3-7", "ψs × Σ Δp × h / Es"),
}
_KEYS = {
    "m": "m", "Ta": "ta_kn_m", "Kpp": "kpp", "Ap": "ap_m2", "σB": "brauns_kpa", "σC": "cavity_expansion_kpa",
    "σH": "hughes_withers_kpa", "σB2": "brauns_below_kpa", "σru1": "confinement_kpa", "σru2": "confinement_below_kpa",
    "Ra1": "ra1_kn", "Ra2": "ra2_kn", "Ra": "ra_kn", "fspk": "fspk_kpa", "cp": "cp_kpa", "Mu": "mu_knm",
    "s11": "s11_mm", "s12": "s12_mm", "s2": "s2_mm", "s": "s_mm",
}  # fmt: skip


@dataclass(frozen=True)
class SolvedDesign:
    """A recalculation, with the minima of its searches, from which those of the bays start."""

    result: Recalculation
    minima: dict[str, list[list[float]]]


def governing_cases(design: DesignInputs) -> tuple[str, ...]:
    return (design.stability_method,) if design.stability_method else ("composite", "bending")


def treatment(
    site: Site, design: DesignInputs, column: Column, share: float, sleeve_m: float, length_m: float, density: float = 1
) -> stability.Treatment:
    """Mu is for one column, so it is divided by the spacing along the road; `density` scales their number."""
    moment = bending(column, design.solve_alpha)[3]
    per_m2 = density / math.prod(site.pile.spacings_m)
    return stability.Treatment(share, length_m, sleeve_m, float(column.cohesion), float(column.ap), moment, per_m2)


def _settlement(w: Working, design: DesignInputs, sleeve_m: float, length_m: float) -> None:
    found = ground.compressions(design, w.known["m"], sleeve_m, length_m)
    for part, (title, clause, formula) in _PARTS.items():
        own = [each for each in found if each.part == part]
        terms = (
            " + ".join(
                f"{e.stress_kpa:.4g} × {e.stretch.bottom - e.stretch.top:.4g} / {e.modulus_mpa:.4g}" for e in own
            )
            or "0"
        )
        numbers = f"{design.settlement_factor:g} × ({terms})" if part == "s2" and own else terms
        w.add(part, title, clause, formula, sum(each.mm for each in own), "mm", numbers=numbers)
    w.add(
        "s", Text("Total settlement", "总沉降"), "3.5.3-1", "{s11} + {s12} + {s2}", sum(each.mm for each in found), "mm"
    )


@lru_cache(maxsize=64)
def _solve(site_json: str) -> SolvedDesign:
    site = Site.model_validate_json(site_json)
    design, pile = site.design, site.pile
    assert design is not None
    sleeve_m, soil = encased_length_m(pile), confinement(design, pile)
    column = Column(design, pile, pile.diameter_mm / 1000, sleeve_m, soil)
    w = working(design, pile, soil, column)
    _settlement(w, design, sleeve_m, pile.length_m)
    columns = treatment(site, design, column, w.known["m"], sleeve_m, pile.length_m)
    slips: dict[str, Slip] = {}
    minima: dict[str, list[list[float]]] = {}
    for case in stability.CASES:
        same = case == "sleeve_only" and sleeve_m == pile.length_m
        slip, minima[case] = (
            (slips["composite"], minima["composite"]) if same else stability.critical(design, columns, case)
        )
        slips[case] = slip = stability.with_details(design, columns, case, slip)
        moments = f"({slip.fill_knm:.0f} + {slip.ground_knm:.0f}) / {slip.driving_knm:.0f}"
        w.add(
            "Fs",
            CASE_TITLES[case],
            "3.5.8" if case == "bending" else "3.5.6" if case == "untreated" else "3.5.7",
            "(MRe + MRc) / MD",
            slip.fs,
            numbers=moments,
        )
    governing = min(governing_cases(design), key=lambda case: slips[case].fs)
    still = design.model_copy(update={"seismic_coefficient": 0})
    static = (
        min(stability.critical(still, columns, case)[0].fs for case in governing_cases(design))
        if design.seismic_coefficient
        else None
    )
    result = Recalculation(
        site.id, None, {key: w.known.get(symbol) for symbol, key in _KEYS.items()}, slips, governing, checks.required_factor(site, design)[0],
        stability.face_factor(design), tuple(w.steps), tuple(checks.checks(site, design, w.known, slips, governing, static)),
    )  # fmt: skip
    return SolvedDesign(result, minima)


def solve(site: Site) -> SolvedDesign:
    """A site that has design inputs. Only what the design depends on is in the key, so other settings cost no search."""
    return _solve(site.model_dump_json(include={"id", "soil_class", "chainage", "pile", "required", "design"}))
