"""Sets strength reduction against xslope's on two published slopes, and measures it on finer meshes and a large section.

    pip install -e ".[benchmark]"
    python benchmarks/strength_reduction.py [--peer PYTHON]

`--peer` names another Python that has xslope. Times are processor times on one thread, without imports. Exits 1 unless
it is 10 times as fast as xslope and no further from the published factor on each slope, and stays under 1 GB on the
section with defective piles. It needs Linux or macOS.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from design.elements.calculation import strength_reduction
from design.elements.reduction import reduce_strength
from design.wall_model import average_model
from design.wall_reduction import elements_for
from design.walls import Walls
from pilebook.examples import DEFECTS
from schemas.settings.calculations import ReductionInput
from schemas.settings.methods import DefectsInput

LEAST_TIMES_FASTER = 10
MOST_GB = 1.0
MESHES = (250, 500, None, 2000, 4000, 8000)


def slope(top: list[list[float]], base_m: float, cohesion_kpa: float) -> dict[str, Any]:
    layer = {"top": top, "unit_weight_kn_m3": 20, "cohesion_kpa": cohesion_kpa, "friction_deg": 20}
    return {"method": "strength_reduction", "base_m": base_m, "layers": [layer]}


# Each slope, with the least and the greatest of its published factors.
SLOPES = {
    "Griffiths and Lane's slope": (slope([[0, 10], [12, 10], [32, 0], [52, 0]], -5, 10), 1.38, 1.40),
    "45° slope": (slope([[0, 10], [10, 10], [20, 0], [26, 0]], -3, 12.38), 1.00, 1.00),
}


def ours(inputs: dict[str, Any], elements: int | None = None) -> dict[str, Any]:
    """Pilebook's result, with its `seconds`."""
    start = time.process_time()
    found = strength_reduction(ReductionInput.model_validate(inputs | {"elements": elements}))
    return found | {"seconds": time.process_time() - start}


def theirs(inputs: dict[str, Any], python: str) -> dict[str, float]:
    """xslope's `fs`, `elements` and `seconds`."""
    command = [python, str(Path(__file__).with_name("xslope_peer.py")), json.dumps(inputs)]
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, env=one_thread).stdout
    return dict(json.loads(printed.splitlines()[-1]))


def described(found: dict[str, Any]) -> str:
    return (
        f"{found['elements']:5} triangles   {found['lower']:.4f} to {found['upper']:.4f}"
        f"   fs {found['fs']:.4f} ± {found['error']:.4f}   {found['seconds']:.1f} s"
    )


def compare(name: str, python: str) -> list[str]:
    """Prints both programs' result and time on one slope, and returns the targets that are missed."""
    inputs, least, most = SLOPES[name]
    own, peer = ours(inputs), theirs(inputs, python)
    own_miss, peer_miss = (max(least - each["fs"], each["fs"] - most, 0) for each in (own, peer))
    times = peer["seconds"] / own["seconds"]
    print(f"{name}, published as {least:.2f} to {most:.2f}\n  Pilebook {described(own)}   off by {own_miss:.4f}")
    print(f"  xslope   {peer['elements']:5} triangles   fs {peer['fs']:.4f}   {peer['seconds']:.1f} s", end="")
    print(f"   off by {peer_miss:.4f}\n  {times:.0f} times as fast", flush=True)
    met = {"speed": times >= LEAST_TIMES_FASTER, "nearness to the published factor": own_miss <= peer_miss}
    return [f"{name}: {target}" for target, holds in met.items() if not holds]


def large_section() -> list[str]:
    """Prints the result and the peak memory on the section with defective piles, and returns the target if it is missed."""
    inputs = DefectsInput.model_validate(DEFECTS)
    assert inputs.section is not None
    walls, start = Walls(inputs, inputs.section), time.process_time()
    found = reduce_strength(average_model(inputs), elements=elements_for(walls)).to_dict()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    print(
        f"Defective piles\n  {described(found | {'seconds': time.process_time() - start})}   peak {peak:.2f} GB",
        flush=True,
    )
    return [] if peak < MOST_GB else ["Defective piles: memory"]


def main() -> bool:
    """Whether every target is met."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", default=sys.executable)
    python = parser.parse_args().peer
    missed = large_section() + [target for name in SLOPES for target in compare(name, python)]
    for name, (inputs, _, _) in SLOPES.items():
        print(f"{name}, by mesh")
        for elements in MESHES:
            print(f"  {described(ours(inputs, elements))}", flush=True)
    print("Missed:", "; ".join(missed) or "nothing")
    return not missed


if __name__ == "__main__":
    sys.exit(not main())
