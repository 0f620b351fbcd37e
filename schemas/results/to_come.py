"""The settlement that a plate has still to undergo."""

from dataclasses import dataclass
from typing import Literal

from schemas.wording.text import Text

Trend = Literal["slowing", "still", "too_little", "rising", "not_slowing", "jump", "beyond_bound"]
"""What a plate's readings under the full load show.

- `slowing`: settlement is levelling off, and has a forecast.
- `still`: the plate was read often and long enough, and has not moved.
- `too_little`, `rising`, `not_slowing`: there is no forecast.
- `jump`: the latest reading lies far from the rest, so the forecast is not to be decided on.
- `beyond_bound`: after unloading the plate has settled past the forecast, which is therefore no bound.
"""


@dataclass(frozen=True, slots=True)
class ToCome:
    """The settlement still to come at a plate, from its latest reading on.

    - `low_mm`, `middle_mm`, `high_mm`: the recommended figure inside its interval. They are given if the `trend` is
      `slowing` or `still`, and are never negative.
    - `reason`: why there are no figures; None if there are.
    - `upper_bound`: whether fill has been taken off, so that these figures, which are for the full load, are a bound.
    """

    trend: Trend
    allowance_mm: float
    low_mm: float | None = None
    middle_mm: float | None = None
    high_mm: float | None = None
    reason: Text | None = None
    upper_bound: bool = False
