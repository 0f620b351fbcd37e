"""An amount that the records give only within bounds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from schemas.wording.text import Text, listing

_MOST_NAMED = 5


class Amount(NamedTuple):
    """The `least` and the `most` that it can be, which may be infinite, and the `gaps` in the records that part them."""

    least: float
    most: float
    gaps: tuple[Text, ...] = ()

    @property
    def bounds(self) -> tuple[float, float | None]:
        """Both ends, rid of floating-point error, with None for no bound."""
        return round(float(self.least), 3), None if math.isinf(self.most) else round(float(self.most), 3)


def gap(text: Text, names: Sequence[str]) -> tuple[Text, ...]:
    """The sentence with the first few `names` in it, or nothing if there are none."""
    return (text.format(names=listing(list(dict.fromkeys(names)), _MOST_NAMED)),) if len(names) else ()
