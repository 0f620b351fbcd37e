"""Synthetic site records for the demo and the benchmark. The same seed always gives the same figures."""

import math
from typing import Any

import numpy as np
import pandas as pd

from schemas.settings.site import Site

PILES_A_DAY = 26
SOFT_CLAY = {
    "thickness_m": 5.5,
    "unit_weight_kn_m3": 17,
    "cohesion_kpa": 20,
    "friction_deg": 0,
    "modulus_mpa": 4,
    "side_friction_kpa": 10,
}
DESIGN: dict[str, Any] = {
    "sleeve_strength_kn_m": 40,
    "reduction_factor": 2.0,
    "sleeve_strain": 0.05,
    "stone_friction_deg": 38,
    "stone_modulus_mpa": 100,
    "encased_modulus_mpa": 160,
    "confinement_kpa": 90,
    "confinement_below_kpa": 160,
    "soil_capacity_kpa": 65,
    "treated_beyond_toe_m": 1.2,
    "strength_test": "CU",
    "layers": [SOFT_CLAY],
    "embankment": {
        "height_m": 6.0,
        "crest_m": 28,
        "slope": 1.5,
        "unit_weight_kn_m3": 20,
        "cohesion_kpa": 0,
        "friction_deg": 30,
        "traffic_kpa": 10,
    },
}
"""The inputs of the standard's Appendix A."""
CONSOLIDATION = {"radial_cm2_s": 0.002, "vertical_cm2_s": 0.02, "stress_ratio": 4, "drains_below": True}


def site_settings(site: str, name: str, start: str, end: str) -> dict[str, Any]:
    """A site with the pile design of the standard's worked example."""
    return {
        "id": site,
        "name": name,
        "soil_class": "clay",
        "chainage": [start, end],
        "depth_datum": "pile_top",
        "pile": {
            "diameter_mm": 500,
            "length_m": 5.5,
            "pattern": "triangular",
            "spacing_m": 1.2,
            "encasement": "top",
            "sleeve_length_m": 2.0,
            "tube_diameter_mm": 500,
        },
        "required": {
            "pile_capacity_kn": 95,
            "composite_capacity_kpa": 125,
            "cushion_thickness_mm": 400,
            "settlement_mm": 300,
        },
        "design": DESIGN,
        "tolerance": {"length_mm": 0, "diameter_mm": 0},
        "density": {"ignore_top_m": 0},
        "process": {"filling_coefficient": [1.15, 1.45], "extract_speed_m_min": [1.2, 1.5]},
    }


class Crew:
    """Makes up the logs and tests of one site, all within their limits. Faults are planted afterwards."""

    def __init__(self, site: Site, seed: int) -> None:
        self.site = site
        # RandomState, unlike Generator, gives the same numbers in every NumPy version.
        self.random = np.random.RandomState(seed)

    def _normal_values(self, mean: float, spread: float, count: int, places: int) -> "np.ndarray[Any, Any]":
        return np.asarray((mean + spread * self.random.standard_normal(count).clip(-2.5, 2.5)).round(places) + 0.0)

    def log(self, schedule: pd.DataFrame, rigs: "int | pd.Series[int]", first_day: str) -> pd.DataFrame:
        """A log of every pile, in the schedule's order. Each rig works along its own stretch.

        `rigs` is how many share the piles equally, or else each pile's rig, counted from 0.
        """
        count, pile = len(schedule), self.site.pile
        rig = np.arange(count) // math.ceil(count / rigs) if isinstance(rigs, int) else rigs.to_numpy()
        turn = pd.Series(rig).groupby(rig).cumcount().to_numpy()
        day, slot = np.divmod(turn, PILES_A_DAY)
        minutes = day * 1440 + 390 + slot * 27 + self.random.randint(0, 4, count)
        start = pd.Timestamp(first_day) + pd.to_timedelta(minutes, unit="min")
        depth = self._normal_values(pile.length_m + 0.13, 0.045, count, places=2)
        section = math.pi * (pile.diameter_mm / 1000) ** 2 / 4
        columns = {
            "site": self.site.id,
            "pile": schedule["pile"].to_numpy(),
            "rig": [f"R{number + 1}" for number in rig],
            "start": start,
            "end": start + pd.to_timedelta(self.random.randint(17, 23, count), unit="min"),
            "depth_m": depth,
            "fill_m3": (self._normal_values(1.3, 0.035, count, places=3) * section * depth).round(3),
            "current_a": self._normal_values(74, 6, count, places=0),
            "sink_speed_m_min": self._normal_values(1.2, 0.09, count, places=2),
            "bottom_dwell_s": self._normal_values(44, 5, count, places=0),
            "extract_speed_m_min": self._normal_values(1.33, 0.045, count, places=2),
            "dwell_s": self._normal_values(45, 5, count, places=0),
            "sleeve_length_m": self._normal_values(2.0, 0.025, count, places=2),
            "sleeve_top_m": self._normal_values(0.02, 0.02, count, places=2),
            "sleeve_dwell_s": self._normal_values(44, 5, count, places=0),
            "overfill_mm": self._normal_values(75, 9, count, places=0),
            "verticality_pct": self._normal_values(0.5, 0.16, count, places=2),
            "north_m": (schedule["north_m"].to_numpy() + self._normal_values(0, 0.022, count, places=3)).round(3),
            "east_m": (schedule["east_m"].to_numpy() + self._normal_values(0, 0.022, count, places=3)).round(3),
        }
        return pd.DataFrame(columns)

    def plant_faults(self, log: pd.DataFrame, share: float, among: "pd.Index[int] | None" = None) -> None:
        """Spoil one value in about this share of the rows, choosing them `among` these if they are given."""
        faults = (
            ("depth_m", 5.28, 0.07, 2),
            ("fill_m3", 1.17, 0.03, 3),
            ("dwell_s", 22, 3, 0),
            ("verticality_pct", 1.3, 0.1, 2),
            ("sleeve_length_m", 1.8, 0.03, 2),
            ("current_a", math.nan, 0, 0),
            ("dwell_s", 72, 4, 0),
            ("overfill_mm", 125, 8, 0),
            ("sink_speed_m_min", 1.7, 0.06, 2),
            ("fill_m3", 1.72, 0.03, 3),
        )
        rows = self.random.permutation((log.index if among is None else among).to_numpy())[: round(len(log) * share)]
        for number, (column, mean, spread, places) in enumerate(faults):
            faulty_rows = rows[number :: len(faults)]
            log.loc[faulty_rows, column] = self._normal_values(mean, spread, len(faulty_rows), places=places)

    def lifts(self, log: pd.DataFrame) -> pd.DataFrame:
        """Four equal lifts for each of these piles."""
        rows = log.loc[log.index.repeat(4), ["site", "pile", "depth_m", "fill_m3"]].reset_index(drop=True)
        lift = np.tile(np.arange(4), len(log))
        return rows[["site", "pile"]].assign(
            lift=lift + 1,
            from_depth_m=(rows["depth_m"] * (4 - lift) / 4).round(2),
            to_depth_m=(rows["depth_m"] * (3 - lift) / 4).round(2),
            fill_m3=(rows["fill_m3"] / 4).round(3),
            extract_speed_m_min=self._normal_values(1.33, 0.04, len(rows), places=2),
            dwell_s=self._normal_values(45, 4, len(rows), places=0),
        )

    def _sample(self, log: pd.DataFrame, count: int, days: int) -> pd.DataFrame:
        chosen = log.iloc[np.sort(self.random.permutation(len(log))[:count])].reset_index(drop=True)
        return chosen[["site", "pile"]].assign(date=chosen["end"].dt.normalize() + pd.Timedelta(days=days))

    def inspections(self, log: pd.DataFrame, count: int) -> pd.DataFrame:
        """Inspections of this many of the logged piles, three days after each was built."""
        return self._sample(log, count, 3).assign(
            position_mm=self._normal_values(42, 15, count, places=0),
            verticality_pct=self._normal_values(0.5, 0.15, count, places=2),
            length_m=self._normal_values(5.62, 0.04, count, places=2),
            diameter_mm=self._normal_values(545, 14, count, places=0),
            sleeve_ok=True,
        )

    def probes(self, log: pd.DataFrame, count: int) -> pd.DataFrame:
        """Dynamic probes of this many of the logged piles, with a blow count for every 0.1 m."""
        steps = round(self.site.pile.length_m * 10)
        tests = self._sample(log, count, 29)
        depth = np.tile(np.arange(1, steps + 1) / 10, count)
        rows = tests.loc[tests.index.repeat(steps)].reset_index(drop=True)
        return rows.assign(
            depth_m=depth, blows=(self._normal_values(10, 1.6, len(rows), places=0) + depth * 0.7).astype(int)
        )

    def load_tests(self, log: pd.DataFrame, kind: str) -> pd.DataFrame:
        """A test of this type on each of these piles."""
        column, mean = ("capacity_kn", 108) if kind == "pile" else ("capacity_kpa", 141)
        return self._sample(log, len(log), 30).assign(
            type=kind, **{column: self._normal_values(mean, 4, len(log), places=0)}
        )

    def cushion(self, chainages: list[str], day: str) -> pd.DataFrame:
        """A check of the cushion at each of these chainages."""
        thickness = self._normal_values(418, 6, len(chainages), places=0)
        columns = {"site": self.site.id, "chainage": chainages, "date": pd.Timestamp(day), "thickness_mm": thickness}
        return pd.DataFrame(columns).assign(overhang_mm=520, passes=4, as_designed=True)
