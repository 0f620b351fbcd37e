"""Synthetic monitoring records for the demo: staged filling on ground that consolidates."""

import numpy as np
import pandas as pd

from monitoring.instruments import Numbers

LAYER_M = 0.3
_PLATES = {"S1": (0, 1.0), "S2": (-12, 0.82), "S3": (12, 0.85), "S4": (-20, 0.3), "S5": (20, 0.33)}
"""Each plate's offset in m, and its share of the settlement at the centre. The toe stakes follow in the same way."""
_TOES = {"T1": (-23, 0.9), "T2": (23, 1.0)}
_DEPTHS_M = np.arange(1, 13)


class Section:
    """One instrumented cross-section. Days count from `start`, and a layer goes on at 14:00 on each of `layers`."""

    def __init__(self, site: str, chainage: str, start: pd.Timestamp, layers: list[int], seed: int) -> None:
        self.site, self.chainage, self.start = site, chainage, start
        self.layers = np.array(layers) + 14 / 24
        self.random = np.random.RandomState(seed)
        self.slips: list[tuple[float, float]] = []

    def _time(self, days: "np.ndarray[tuple[int], np.dtype[np.float64]]") -> pd.DatetimeIndex:
        return self.start + pd.to_timedelta((days * 24).round(), unit="h")

    def _settlement_mm(self, age: Numbers) -> Numbers:
        """What each layer has added to the settlement at the centre, at these ages in days."""
        return 22 * age / (age + 30) + 2.5 * (age > 0)

    def points(self) -> pd.DataFrame:
        """The register: five plates, two toe stakes, an inclinometer and a pore pressure gauge."""
        rows = [(name, "settlement", offset) for name, (offset, _) in _PLATES.items()]
        rows += [(name, "toe", offset) for name, (offset, _) in _TOES.items()]
        rows += [("I1", "inclinometer", 24), ("U1", "pore_pressure", 0)]
        return pd.DataFrame(rows, columns=["point", "type", "offset_m"]).assign(site=self.site, chainage=self.chainage)

    def fill(self) -> pd.DataFrame:
        """The fill records, with a row for each layer."""
        heights = (np.arange(1, len(self.layers) + 1) * LAYER_M).round(1)
        return pd.DataFrame({"site": self.site, "time": self._time(self.layers), "height_m": heights})

    def readings(self, days: list[int]) -> pd.DataFrame:
        """Every point at 08:00 on these days. Each of `slips` is a day and the millimetres that the right toe moved on
        it.
        """
        when = np.array(days) + 8 / 24
        age = np.maximum(when[:, None] - self.layers, 0)
        settlement = self._settlement_mm(age).sum(axis=1)
        spread = (3.2 * age / (age + 6)).sum(axis=1)
        slipped = sum((moved * (when > day) for day, moved in self.slips), np.zeros(len(when)))

        def series(point: str, values: object, noise: float, column: str = "value_mm", **more: object) -> pd.DataFrame:
            measured = (np.asarray(values) + self.random.normal(0, noise, len(when)) * (when > when[0])).round(1) + 0.0
            return pd.DataFrame({"site": self.site, "point": point, "time": self._time(when), column: measured, **more})

        tables = [series(name, settlement * share, 0.35) for name, (_, share) in _PLATES.items()]
        tables += [series(name, spread * share + slipped * (name == "T2"), 0.2) for name, (_, share) in _TOES.items()]
        tables += [
            series("I1", (spread + slipped * 0.4) * np.exp(-(((depth - 3.5) / 3.2) ** 2)), 0.1, depth_m=depth)
            for depth in _DEPTHS_M
        ]
        tables.append(series("U1", (3.4 * np.exp(-age / 30) * (age > 0)).sum(axis=1), 0.15, "value_kpa"))
        return pd.concat(tables, ignore_index=True)
