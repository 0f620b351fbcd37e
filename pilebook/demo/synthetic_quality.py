"""Synthetic materials, sleeves, tubes, traces and load curves, all of them sound unless asked otherwise."""

from collections.abc import Sequence

import numpy as np
import pandas as pd


def materials(site: str, day: pd.Timestamp, stone_m3: Sequence[float]) -> pd.DataFrame:
    """A batch of geogrid, one of cushion material, and these of stone."""
    grid = {
        "batch": "G-01",
        "material": "geogrid",
        "supplier": "模拟厂家 Synthetic maker",
        "certificate": "SYN-C-01",
        "area_m2": max(6000, round(2.5 * sum(stone_m3), -3)),
        "strength_along_kn_m": 43.1,
        "strength_across_kn_m": 41.8,
        "elongation_along_pct": 2.6,
        "elongation_across_pct": 2.8,
    }
    stones = [
        {
            "batch": f"S-{n:02}",
            "material": "stone",
            "volume_m3": volume,
            "max_size_mm": 40,
            "mud_pct": round(2.2 + n % 4 * 0.4, 1),
            "relative_density": 0.72,
        }
        for n, volume in enumerate(stone_m3, 1)
    ]
    rows = pd.DataFrame([grid, *stones, {"batch": "C-01", "material": "cushion"}])
    return rows.assign(
        site=site, delivered=day, tested=day + pd.Timedelta(days=2), report="SYN-R-" + rows["batch"], as_designed=True
    )


def sleeves(site: str, day: pd.Timestamp) -> pd.DataFrame:
    """Three checks of finished sleeves, made on this day."""
    rows = pd.DataFrame(
        {
            "test": [1, 2, 3],
            "overlap_mm": [165, 170, 158],
            "tie_spacing_mm": [180, 175, 190],
            "outer_diameter_mm": [475, 477, 473],
        }
    )
    return rows.assign(site=site, batch="G-01", date=day, seam="tied", length_m=2.02, seam_ok=True, surface_ok=True)


def tubes(site: str, rigs: Sequence[str], day: pd.Timestamp, days: int) -> pd.DataFrame:
    """Each rig's tube as fitted, then a check for wear every ten days."""
    fitted = {
        "outer_diameter_mm": 524,
        "wall_mm": 12,
        "bore_mm": 500,
        "length_m": 8,
        "shoe_flaps": 4,
        "shoe_length_mm": 420,
        "slot_bottom_m": 2.5,
        "slot_width_mm": 145,
        "slot_height_m": 2.1,
        "gate_gap_mm": 1,
        "gate_angle_deg": 110,
        "welds_ok": True,
        "test_run_ok": True,
    }
    rows = (
        {"site": site, "rig": rig, "date": day + pd.Timedelta(days=later), "shoe_ok": True, "gate_ok": True}
        | ({} if later else fitted)
        for rig in rigs
        for later in range(0, days + 1, 10)
    )
    return pd.DataFrame(rows)


def trace(
    depth_m: float,
    speeds: Sequence[float] = (1.3,) * 4,
    dwells: Sequence[float] = (42,) * 3,
    *,
    noise_m: float = 0.005,
    step_s: int = 1,
    surge_m: float | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """`seconds`, `depth_m` and `current_a` of a pile sunk at 1.2 m/min and drawn in equal lifts.

    It dwells 45 s at the bottom. After the second lift the vibrator stops for the sleeve, then runs for 40 s.
    """
    legs = [(depth_m * 50, depth_m, 70.0), (45, depth_m, 78)]
    for number, speed in enumerate(speeds, 1):
        level = depth_m * (1 - number / len(speeds))
        legs.append((60 * depth_m / len(speeds) / speed, level, 69))
        legs += [(dwell, level, 76) for dwell in dwells[number - 1 : number]]
        if number == 2:
            legs += [(150, level, 0), (40, level, 76)]
    ends, levels, currents = np.cumsum([leg[0] for leg in legs]), *np.array(legs).T[1:]
    random, seconds = np.random.RandomState(seed), np.arange(0, ends[-1], step_s)
    depth = np.interp(seconds, [0, *ends], [0, *levels])
    current = currents[np.searchsorted(ends, seconds, side="right")] * random.normal(1, 0.035, len(seconds))
    if surge_m:
        current[(seconds < ends[0]) & (depth > surge_m) & (depth < surge_m + 0.4)] *= 1.6
    return pd.DataFrame(
        {
            "seconds": seconds,
            "depth_m": (depth + random.normal(0, noise_m, len(seconds))).round(2),
            "current_a": current.round(1),
        }
    )


def as_samples(shape: pd.DataFrame, site: str, pile: str, start: pd.Timestamp) -> pd.DataFrame:
    """A `trace` as the records of one pile that was begun at `start`."""
    return shape.assign(site=site, pile=pile, time=start + pd.to_timedelta(shape["seconds"], unit="s")).drop(
        columns="seconds"
    )


def load_curves(tests: pd.DataFrame) -> pd.DataFrame:
    """For each reported test, ten steps up to twice its value and four back."""
    share = np.append(np.arange(1, 11) / 10, [0.75, 0.5, 0.25, 0])
    shape = np.where(np.arange(14) < 10, 0.6 * share + 0.4 * share**3, 0.72 + 0.28 * share**0.7)
    curves = []
    for number, test in enumerate(tests.to_dict("records")):
        single = test["type"] == "pile"
        load = (
            {"load_kn": 2 * test["capacity_kn"] * share}
            if single
            else {"load_kpa": 2 * test["capacity_kpa"] * share, "plate_m": 1.26}
        )
        steps = {"step": np.arange(1, 15), "settlement_mm": shape * (19 + number * 7 % 11)}
        curves.append(
            pd.DataFrame({name: test[name] for name in ("site", "pile", "date", "type")} | steps | load).round(
                {"settlement_mm": 2, "load_kn": 2, "load_kpa": 2}
            )
        )
    return pd.concat(curves, ignore_index=True)
