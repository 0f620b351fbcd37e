"""The inputs of the related methods, as a site's own design and tests give them."""

from itertools import pairwise
from typing import Any

import numpy as np

from qc.assessment import Assessment
from qc.field_tests.probes import loose_zones
from schemas.errors import Refusal
from schemas.results.design import Recalculation
from schemas.settings.design import Soil
from schemas.settings.site import Site
from schemas.wording.text import Text

_ZONES, _FAR_M = 7, 500.0


def shear_inputs(site: Site, design: Recalculation | None) -> dict[str, Any]:
    """The inputs of the shear strength calculation, from a site's section and its recalculated design."""
    if site.design is None or design is None or not design.stability:
        text = Text(
            "Site {site} has no section. Enter its design inputs first.", "工点 {site} 没有横断面。请先填写设计参数。"
        )
        raise Refusal(text.format(site=site.id))
    inputs = site.design
    section = {
        "pile_length_m": site.pile.length_m,
        "treated_beyond_toe_m": inputs.treated_beyond_toe_m,
        "seismic_coefficient": inputs.seismic_coefficient,
        "required_fs": design.required_fs,
        "embankment": inputs.embankment.model_dump(),
        "layers": [layer.model_dump(include=set(Soil.model_fields)) for layer in inputs.layers],
    } | inputs.model_dump(include={"hard_ground_m"}, exclude_none=True)
    return {
        "method": "shear_strength",
        "replacement_ratio": round(design.values["m"] or 0, 5),
        "stone_friction_deg": inputs.stone_friction_deg,
        "column_cohesion_kpa": round(design.values["cp_kpa"] or 0, 2),
        "section": section,
    }


def _zone_edges(site: Site, offsets: list[float]) -> list[float]:
    """Beyond each toe, each slope and three strips of the crest; or, with no design, equal strips of the piles' width."""
    if site.design:
        toe = site.design.embankment.toe_m
        half = site.design.embankment.crest_m / 2
        return [-_FAR_M, -toe, -half, -half / 2, half / 2, half, toe, _FAR_M]
    edges: list[float] = np.linspace(min(offsets) - 0.01, max(offsets) + 0.01, _ZONES + 1).round(3).tolist()
    return edges


def probe_inputs(assessment: Assessment) -> dict[str, Any]:
    """The inputs of the calculation for defective piles, from a site's dynamic probes.

    Each probed pile is a core, with the loose runs of its first failed probe as its broken zones. A later treatment
    does not hide them.
    """
    site = assessment.records.site
    piles = assessment.piles
    results = sorted(
        (r for r in assessment.results("density") if r.valid),
        key=lambda r: (r.passed, r.date),
    )
    first = {result.subject: result for result in reversed(results)}
    if not first:
        text = Text(
            "Site {site} has no dynamic probe that counts. Upload them first.",
            "工点 {site} 还没有可计入的动力触探记录。请先上传。",
        )
        raise Refusal(text.format(site=site.id))
    offsets = assessment.table.set_index("pile")["offset_m"].dropna()
    edges = _zone_edges(site, offsets.tolist()) if len(offsets) else []
    zones: list[dict[str, Any]] = [
        {"name": str(n), "from_m": start, "to_m": end} for n, (start, end) in enumerate(pairwise(edges), 1)
    ]
    if any(pile not in offsets for pile in first):
        zones.append({"name": "?"})
    cores: list[dict[str, Any]] = []
    for name, result in first.items():
        core = {"pile": name, "offset_m": float(offsets[name])} if name in offsets else {"pile": name, "zone": "?"}
        if result.passed:
            cores.append(core)
        else:
            cores += [core | {"depth_m": top, "length_m": length} for top, length in loose_zones(piles, result)]
    pile = site.pile
    pattern = "triangular" if site.pile.pattern == "triangular" else "square"
    spacing = float(np.prod(pile.spacings_m)) ** 0.5
    return {
        "method": "defects",
        "diameter_m": pile.diameter_mm / 1000,
        "spacing_m": spacing,
        "pattern": pattern,
        "zones": zones,
        "cores": cores,
    }
