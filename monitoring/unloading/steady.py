"""What a plate's last four months show by themselves, where no curve ends or the curve assumes a slowing that is not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

from monitoring.curves import LIFE_D
from monitoring.months import MONTH, Month
from monitoring.trend import LEAST_NOISE_MM

MONTHS = 4
NEAR_MONTHS = 36
"""A rate that is not falling may well last this long. Pilebook's own choice."""
_SLOWING = 0.9


@dataclass(frozen=True, slots=True)
class Pace:
    """A plate's settlement in its last two months, and in the two before them."""

    earlier_mm: float
    later_mm: float

    @classmethod
    def of(cls, months: Sequence[Month]) -> "Pace | None":
        """The pace of these running months; None unless there are four, and the readings show each."""
        figures = [month.settled_mm for month in months[-MONTHS:] if month.settled_mm is not None]
        return cls(sum(figures[:2]), sum(figures[2:])) if len(figures) == MONTHS else None

    @property
    def lifelong_mm(self) -> float | None:
        """The most that would come in a pavement's life if the plate never slowed; None if it quickens or rises.

        >>> round(Pace(1, 1).lifelong_mm), Pace(0, 2.5).lifelong_mm, Pace(-1, -1).lifelong_mm
        (182, None, None)
        """
        whole_mm = self.earlier_mm + self.later_mm
        if whole_mm < 0 or self.later_mm > self.earlier_mm + LEAST_NOISE_MM:
            return None
        return max((whole_mm + LEAST_NOISE_MM) / MONTHS, self.later_mm / 2) * LIFE_D / MONTH.days

    @property
    def near_mm(self) -> float:
        """What would come in three years at the last two months' rate, if that has not fallen; else 0.

        >>> Pace(8, 8).near_mm, Pace(8, 6).near_mm
        (144.0, 0.0)
        """
        has_slowed = self.later_mm <= max(_SLOWING * self.earlier_mm, LEAST_NOISE_MM)
        return 0.0 if has_slowed else self.later_mm / 2 * NEAR_MONTHS
