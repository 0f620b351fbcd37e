"""Material used, set against material delivered."""

from dataclasses import dataclass
from typing import Any, Literal

from schemas.wording.text import Text

BalanceStatus = Literal["within", "exceeded", "unknown", "none"]


@dataclass(frozen=True)
class MaterialBalance:
    """One site's stone, or the sheet that its sleeves or sacks are made of.

    - `unit`: "m3" for stone. For sheet it is "m2", or "pieces" where only made-up sleeves are delivered.
    - `used`, `delivered`: the least that the records show.
    - `used_at_most`, `delivered_at_most`: the most that they allow, or None if they set no bound.
    - `gaps`: each thing that keeps an amount from being known, with its remedy.
    """

    site: str
    material: Literal["stone", "sheet"]
    unit: Literal["m3", "m2", "pieces"]
    used: float
    used_at_most: float | None
    delivered: float
    delivered_at_most: float | None
    gaps: tuple[Text, ...] = ()

    @property
    def status(self) -> BalanceStatus:
        """It is "within" or "exceeded" only if every amount that the records allow says so, and "none" if nothing is used."""
        if self.used_at_most == 0:
            return "none"
        if self.delivered_at_most is not None and self.used > self.delivered_at_most:
            return "exceeded"
        return "within" if self.used_at_most is not None and self.used_at_most <= self.delivered else "unknown"

    @property
    def left(self) -> float | None:
        """The least that is left or, as a negative amount, the least that is lacking. None if they cannot be compared."""
        if self.status == "exceeded":
            return round((self.delivered_at_most or 0) - self.used, 3)
        return None if self.status == "unknown" else round(self.delivered - (self.used_at_most or 0), 3)

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        names = ("site", "material", "unit", "status", "used", "used_at_most", "delivered", "delivered_at_most", "left")
        return {name: getattr(self, name) for name in names} | {"gaps": [gap("en") for gap in self.gaps]}
