"""Words in both languages, kept side by side so that neither can be forgotten."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Lang = Literal["en", "zh"]


@dataclass(frozen=True, slots=True)
class Text:
    """A phrase in English and Chinese. Call it with a language to get a string."""

    en: str
    zh: str

    def __call__(self, lang: Lang = "en") -> str:
        return self.zh if lang == "zh" else self.en

    def __str__(self) -> str:
        return self.en

    def __add__(self, other: "Text") -> "Text":
        """One sentence after another."""
        return Text(f"{self.en} {other.en}".strip(), self.zh + other.zh)

    def format(self, **values: object) -> "Text":
        """Fill the placeholders. A value that is itself a Text follows the language."""
        return Text(
            self.en.format(**{key: say(value, "en") for key, value in values.items()}),
            self.zh.format(**{key: say(value, "zh") for key, value in values.items()}),
        )


def say(value: object, lang: Lang) -> object:
    """A Text in one language; any other value as it is."""
    return value(lang) if isinstance(value, Text) else value


def listing(parts: Iterable[object], most: int | None = None) -> Text:
    """A comma-separated list, cut to `most` entries with a mark that there are more."""
    every = list(parts)
    shown = every[:most]
    en = ", ".join(str(say(part, "en")) for part in shown)
    zh = "、".join(str(say(part, "zh")) for part in shown)
    if len(shown) < len(every):
        return Text(f"{en} and {len(every) - len(shown)} more", f"{zh} 等")
    return Text(en, zh)


def figure(value: float, beside: float | None = None, places: int = 3) -> str:
    """A number in few digits, yet never so few that it looks equal to the limit it stands `beside`."""
    shown = ""
    for digits in range(places, 10):
        shown = f"{value:.{digits}f}"
        if beside is None or value == beside or shown != f"{beside:.{digits}f}":
            break
    shown = shown.rstrip("0").rstrip(".")
    return "0" if shown == "-0" else shown
