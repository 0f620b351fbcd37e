"""A designed site, and a stand-in for the finite elements that answers at once."""

from types import SimpleNamespace

from pilebook import Refusal, Text
from pilebook.demo.synthetic import DESIGN
from schemas.results.collapse import Collapse, Mechanism, Refinement
from tests.sites import log, site

SETTINGS = site(
    design=DESIGN | {"sleeve_strain": 0.03, "stability_method": "composite"}, required={"settlement_mm": 300}
)
_MECHANISM = Mechanism(
    points=[[-25, 0], [-20, -4], [-12, 6]],
    triangles=[[0, 1, 2]],
    velocity=[[-1, 0], [0, 0], [0, -1]],
    shear=[1.0],
    left_m=-25,
    right_m=-12,
    lowest_m=-4,
)


def stand_in_solver(monkeypatch):
    """It gives each case its entry in `factors`, with an error of 0.02, and lists the cases that it has `solved`."""
    stand_in = SimpleNamespace(factors={"untreated": 0.9, "composite": 1.5, "walls": 1.5}, shallow=0.87, solved=[])

    def solve(case, progress):
        if (fs := stand_in.factors[case.case]) is None:
            raise Refusal(Text("No factor.", "无解。"))
        stand_in.solved.append(case.case)
        progress(1, 1)
        return Collapse(fs, 0.02, fs + 0.02, fs - 0.02, 1, (Refinement(1, fs + 0.02),), _MECHANISM, stand_in.shallow)

    monkeypatch.setattr("pilebook.services.strength._solve", solve)
    monkeypatch.setattr("pilebook.services.strength._unkept", {})
    return stand_in


def build_bays(job):
    """Two bays of ten piles, P0 to P9 and Q0 to Q9, built as designed."""
    places = {f"{bay}{n}": start + 1.2 * n for bay, start in (("P", 0), ("Q", 20)) for n in range(10)}
    job.put(
        *({"pile": name, "chainage": f"K12+{at:05.1f}", "offset_m": 0} for name, at in places.items()), kind="piles"
    )
    job.put(*(log(name, depth_m=5.5) for name in places))
