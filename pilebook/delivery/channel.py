"""What every way of sending has in common."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from urllib.parse import quote, unquote

from schemas.wording.text import Text

_LONGEST_QUOTATION = 160


class SendFailure(Exception):
    """A send that was not clearly accepted. `text` gives the cause and the remedy, and holds no secret.

    It is `about_content` if the service might accept a different message.
    """

    def __init__(self, text: Text, *, about_content: bool = False) -> None:
        super().__init__(text)
        self.text, self.about_content = text, about_content


@dataclass(frozen=True, slots=True)
class Pace:
    """A limit on sending: at most `sends` requests in any `seconds`."""

    sends: int
    seconds: float


@dataclass(frozen=True, slots=True, repr=False)
class Channel:
    """The way to one target. `send` takes a title and a text, and raises `SendFailure` unless they are accepted.

    Addresses with the same `destination` reach the same readers. Messages are combined into one text of up to
    `most_bytes`; with None, each goes by itself under its own title.
    """

    send: Callable[[str, str], None]
    destination: Hashable
    most_bytes: int | None = None
    paces: tuple[Pace, ...] = ()


def quotation(answer: object, secrets: Iterable[str | None]) -> str:
    """A service's own words on one short line, without any secret that it repeated."""
    text = str(answer)
    spellings = {each for secret in secrets if secret for each in (secret, unquote(secret), quote(secret, safe=""))}
    for spelling in sorted(spellings, key=len, reverse=True):
        text = text.replace(spelling, "…")
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:_LONGEST_QUOTATION]
