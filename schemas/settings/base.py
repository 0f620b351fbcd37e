"""The terms in which settings and the inputs of calculations are declared."""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from schemas.wording.text import Text


@dataclass(frozen=True)
class Label:
    """What a setting is called, and its unit."""

    en: str
    zh: str
    unit: str = ""

    @property
    def text(self) -> Text:
        """The name with its unit, in both languages."""
        return Text(f"{self.en} ({self.unit})", f"{self.zh}（{self.unit}）") if self.unit else Text(self.en, self.zh)


def need(condition: object, en: str, zh: str, *keys: str) -> None:
    """Refuses a setting, with this message in English and Chinese, unless the condition is true.

    The message names settings by their labels. `keys` are those that the writer of a file must look for.
    """
    if not condition:
        raise ValueError(Text(en, zh), *keys)


def number(low: float, high: float) -> Any:
    """The constraint of a finite number from `low` to `high`. Text that looks like a number is refused."""
    return Field(ge=low, le=high, strict=True, allow_inf_nan=False)


class SettingsTable(BaseModel):
    """A table of settings. An unknown key is refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
