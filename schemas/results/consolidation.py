"""The design's prediction of a plate's settlement with time, and what it is made from."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from schemas.results.quality import plain
from schemas.wording.text import Lang, Text

Curve = tuple[tuple[dt.datetime, float], ...]


@dataclass(frozen=True, slots=True)
class Implied:
    """A value that the readings imply, within its range.

    `value` is None while the readings do not fix it within a factor of ten, and an end is None if they set no bound there.
    """

    value: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True, slots=True)
class Prediction:
    """A plate's settlement by the design, under the fill on record. It stands beside the forecast, and decides nothing.

    A value is None where something that it needs is lacking, and `notes` then say what.

    - `on`: the time of the latest reading, or the present if there is none.
    - `settled_mm`, `at_mm`, `final_mm`: the design's settlement `on` that day, on the forecast's day, and in the end.
    - `below_mm`: the part of `final_mm` that lies below the piles.
    - `consolidation`: the share of the final settlement that the design expects `on` that day.
    - `radial_cm2_s`, `vertical_cm2_s`, `stress_ratio`: the design's values that were used.
    - `implied_radial`, `implied_vertical`: the soil's coefficients in cm²/s that fit the readings, between the piles and below them.
    - `implied_overall`: the radial coefficient that fits if all the settlement is taken to drain to the piles.
    - `implied_scale`: the settlement that fits the readings, over the design's.
    - `curve`, `fitted_curve`: the times and settlements by the design and by the implied values, for drawing.
    """

    on: dt.datetime
    notes: tuple[Text, ...] = ()
    settled_mm: float | None = None
    at_mm: float | None = None
    final_mm: float | None = None
    below_mm: float | None = None
    consolidation: float | None = None
    radial_cm2_s: float | None = None
    vertical_cm2_s: float | None = None
    stress_ratio: float | None = None
    implied_radial: Implied | None = None
    implied_vertical: Implied | None = None
    implied_overall: Implied | None = None
    implied_scale: Implied | None = None
    curve: Curve = ()
    fitted_curve: Curve = ()

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        implied = {
            "radial_cm2_s": self.implied_radial,
            "vertical_cm2_s": self.implied_vertical,
            "overall_cm2_s": self.implied_overall,
            "scale": self.implied_scale,
        }
        settlements = ("on", "settled_mm", "at_mm", "final_mm", "below_mm", "consolidation")
        return plain(self, *settlements, "radial_cm2_s", "vertical_cm2_s", "stress_ratio") | {
            "implied": {name: each and plain(each, "value", "low", "high") for name, each in implied.items()},
            "notes": [note(lang) for note in self.notes],
        }


@dataclass(frozen=True, slots=True)
class PlateHistory:
    """What monitoring knows of a plate: its offset, its `readings` in mm, and each height in m of the `fill` over it.

    `doubts` say where that fill may not be what stood there.
    """

    offset_m: float | None
    readings: Curve
    fill: Curve
    doubts: tuple[Text, ...] = ()
