"""Runs xslope's strength reduction on a slope of one soil, for `strength_reduction.py`.

It takes the slope as JSON in its one argument, and prints its result as JSON on its last line. It imports nothing of
Pilebook's, so xslope can live in an environment of its own.
"""

import json
import sys
import time
from typing import Any

from xslope.fem import build_fem_data, solve_ssrm
from xslope.mesh import build_mesh_from_polygons

TRIANGLES = 850
# Griffiths and Lane's nominal stiffness, which has little bearing on the factor of safety.
MODULUS_KPA, POISSON = 1e5, 0.3


def mesh_of(outline: list[tuple[float, float]]) -> tuple[dict[str, Any], float]:
    """A mesh of about `TRIANGLES` six-node triangles, and the processor time of making that one mesh."""
    size = 1.0
    for _ in range(4):
        start = time.process_time()
        mesh = build_mesh_from_polygons([{"coords": outline, "mat_id": 0}], size, element_type="tri6")
        size *= (len(mesh["elements"]) / TRIANGLES) ** 0.5
    return mesh, time.process_time() - start


def run(slope: dict[str, Any]) -> dict[str, float]:
    """xslope's factor with its defaults, but without the further solve that it makes only to draw the failure."""
    (layer,) = slope["layers"]
    top = [(x, y) for x, y in layer["top"]]
    mesh, meshing = mesh_of([*top, (top[-1][0], slope["base_m"]), (top[0][0], slope["base_m"])])
    soil = {"name": "soil", "option": "mc", "u": "none", "E": MODULUS_KPA, "nu": POISSON}
    soil |= {"c": layer["cohesion_kpa"], "phi": layer["friction_deg"], "gamma": layer["unit_weight_kn_m3"]}
    start = time.process_time()
    data = {"materials": [soil], "gamma_water": 9.81, "k_seismic": 0.0, "max_depth": slope["base_m"]}
    result = solve_ssrm(build_fem_data(data, mesh), capture_failure_state=False)
    return {"fs": result["FS"], "elements": len(mesh["elements"]), "seconds": meshing + time.process_time() - start}


if __name__ == "__main__":
    print(json.dumps(run(json.loads(sys.argv[1]))))
