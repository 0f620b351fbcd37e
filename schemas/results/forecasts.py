"""A plate's forecast settlement."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from schemas.results.consolidation import Prediction
from schemas.results.quality import plain
from schemas.results.to_come import Trend
from schemas.wording.text import Lang, Text


@dataclass(frozen=True, slots=True)
class Estimate:
    """One method's forecast of a plate's total settlement. Its values are None if the method does not fit.

    - `final_mm`, `at_mm`: in the end, and on the day asked for.
    - `low_mm`, `high_mm`: the interval round `at_mm`. Only the recommended estimate has one.
    - `final_low_mm`, `final_high_mm`: the same round `final_mm`.
    """

    final_mm: float | None = None
    at_mm: float | None = None
    low_mm: float | None = None
    high_mm: float | None = None
    final_low_mm: float | None = None
    final_high_mm: float | None = None


@dataclass(frozen=True, slots=True)
class Forecast:
    """A plate's settlement under its present load, forecast for the day `at` and for the end.

    - `allowance_mm`: the settlement allowed after paving.
    - `methods`: the hyperbolic, asaoka and three_point estimates, for comparison.
    - `recommended`: the estimate to use. None if the readings cannot carry a forecast, and `notes` then say why.
    - `settled_mm`: the total at the latest reading.
    - `fitted_from`: the time of the first reading under the present load.
    - `paving_from`: the likely first day on which paving may start, if one can be given.
    - `curve`: the time and the low, recommended and high values, for drawing.
    - `prediction`: the settlement by the design, and the coefficients that the readings imply.
    - `trend`: what the readings show, such as slowing, still or too_little.
    - `unloaded_at`: when the full load began to come off, if the forecast is for that load and so an `upper_bound`.
    """

    site: str
    point: str
    at: dt.datetime
    allowance_mm: float
    methods: dict[str, Estimate]
    notes: tuple[Text, ...]
    recommended: Estimate | None = None
    settled_mm: float | None = None
    fitted_from: dt.datetime | None = None
    paving_from: dt.date | None = None
    curve: tuple[tuple[dt.datetime, float, float, float], ...] = ()
    prediction: Prediction | None = None
    trend: Trend = "too_little"
    unloaded_at: dt.datetime | None = None

    @property
    def upper_bound(self) -> bool:
        """Whether fill has been taken off since, so that less is to come than is forecast."""
        return self.unloaded_at is not None

    def _left_until(self, final: float | None) -> float | None:
        return None if final is None or self.settled_mm is None else max(final - self.settled_mm, 0)

    @property
    def remaining_low_mm(self) -> float | None:
        """The low end of the interval round `remaining_mm`."""
        return self._left_until(self.recommended.final_low_mm if self.recommended else None)

    @property
    def remaining_high_mm(self) -> float | None:
        """The high end of the interval round `remaining_mm`."""
        return self._left_until(self.recommended.final_high_mm if self.recommended else None)

    @property
    def remaining_mm(self) -> float | None:
        """Settlement still to come under the present load."""
        return self._left_until(self.recommended.final_mm if self.recommended else None)

    @property
    def consolidation(self) -> float | None:
        """The share of the final settlement that has happened."""
        if self.remaining_mm is None or self.settled_mm is None or self.settled_mm <= 0:
            return None
        return self.settled_mm / (self.settled_mm + self.remaining_mm)

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        names = (
            "site",
            "point",
            "at",
            "fitted_from",
            "settled_mm",
            "remaining_mm",
            "remaining_low_mm",
            "remaining_high_mm",
            "trend",
            "upper_bound",
            "unloaded_at",
            "allowance_mm",
            "consolidation",
            "paving_from",
        )
        return plain(self, *names) | {
            "recommended": self.recommended
            and plain(self.recommended, "final_mm", "at_mm", "low_mm", "high_mm", "final_low_mm", "final_high_mm"),
            "prediction": self.prediction and self.prediction.to_dict(lang),
            "methods": {name: plain(estimate, "final_mm", "at_mm") for name, estimate in self.methods.items()},
            "notes": [note(lang) for note in self.notes],
        }
