"""Which waiting messages go next, and the text that they make together."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from data.db.outbox import Message
from monitoring.notices import reassures, says_released, says_stop
from schemas.wording.text import Lang, Text

NEW_HOLD, STILL_ON_HOLD, OTHER_NEWS = range(3)
"""The ranks of messages, in the order in which they go."""
_STOP_WORK = Text("[STOP WORK] ", "【暂停施工】")
_LONGEST_TITLE = 120
_LONGEST_LINE = 300
"""In characters. A heading, the order to stop and one such line fit in the smallest message, which is WeCom's."""


@dataclass(slots=True)
class MessageBatch:
    """What one send carries. `rest` is what did not fit of its only message.

    `reworded` has the new body of each older message that it overtakes and makes untrue.
    """

    messages: list[Message] = field(default_factory=list)
    title: str = ""
    text: str = ""
    rest: str = ""
    reworded: dict[int, str] = field(default_factory=dict)


def _any_line(body: str, matches: Callable[[str], bool]) -> bool:
    return any(map(matches, body.split("\n")))


def rank(message: Message) -> int:
    """How urgent a message is: `NEW_HOLD`, `STILL_ON_HOLD` or `OTHER_NEWS`."""
    if not _any_line(message.body, says_stop):
        return OTHER_NEWS
    return STILL_ON_HOLD if message.urgent is False else NEW_HOLD


def _older_of_same_site(message: Message, others: Sequence[Message]) -> list[Message]:
    """Those of `others` that are older than a message and about its site."""

    def same_site(other: Message) -> bool:
        if other.site is not None:
            return other.site == message.site
        # An earlier release named the site only in the title.
        names_site = message.site and re.search(f"(, site|，工点) {re.escape(message.site)}( |$)", other.title)
        return bool(names_site) or other.title == message.title

    return [other for other in others if other.id < message.id and same_site(other)]


def _without_lines(body: str, untrue: Callable[[str], bool]) -> str:
    """A body less its untrue lines. It is empty if they were all its news."""
    lines = [line for line in body.split("\n") if not untrue(line)]
    return "" if all(map(says_stop, lines)) else "\n".join(lines)


def rewordings_after_release(batch: MessageBatch, waiting: Sequence[Message]) -> dict[int, str]:
    """The new bodies of the messages that still say "stop work" after a batch has delivered the release."""
    return {
        older.id: _without_lines(older.body, says_stop)
        for message in batch.messages
        if _any_line(message.body, says_released)
        for older in _older_of_same_site(message, waiting)
    }


def _shorten(text: str, longest: int) -> str:
    """Cut in the middle, so that a title keeps its site and a line its figures."""
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[-longest // 2 :]}"


def _heading(message: Message, lang: Lang) -> str:
    title = _shorten(message.title, _LONGEST_TITLE)
    return title if rank(message) == OTHER_NEWS else _STOP_WORK(lang) + title


def _block(heading: str, lines: Sequence[str]) -> str:
    """One message's part of a text. Chat programs read <…> as a mention or a link, so no name may hold one."""
    return "\n".join([heading, *(_shorten(line, _LONGEST_LINE) for line in lines)]).replace("<", "＜")


def _size_bytes(text: str) -> int:
    """The bytes that a text takes in a request."""
    return len(json.dumps(text, ensure_ascii=False).encode())


def _first_part(heading: str, lines: list[str], most_bytes: int) -> tuple[str, str]:
    """As much of one message as fits, and the body that is left. Both parts keep the order to stop."""
    stop = [line for line in lines if says_stop(line)]
    count = len(lines)
    while count > len(stop) + 1 and _size_bytes(_block(heading, lines[:count])) > most_bytes:
        count -= 1
    return _block(heading, lines[:count]), "\n".join(stop + lines[count:]) if lines[count:] else ""


def combine(
    candidates: Sequence[Message], waiting: Sequence[Message], *, lang: Lang, most_bytes: int | None
) -> MessageBatch:
    """As many of `candidates` as fit in one send, in their order. `waiting` is every unsent message of the target."""
    batch = MessageBatch()
    for message in candidates:
        if not (body := batch.reworded.get(message.id, message.body)):
            continue
        lines = sorted(body.split("\n"), key=lambda line: not says_stop(line))
        heading = _heading(message, lang)
        if most_bytes is None:
            batch.title, batch.text = message.title, "\n".join(lines)
        elif not batch.messages:
            batch.title, (batch.text, batch.rest) = heading, _first_part(heading, lines, most_bytes)
        elif _size_bytes(longer := f"{batch.text}\n\n{_block(heading, lines)}") <= most_bytes:
            batch.text = longer
        else:
            break
        batch.messages.append(message)
        if rank(message) != OTHER_NEWS:
            for older in _older_of_same_site(message, waiting):
                if older not in batch.messages and _any_line(older.body, reassures):
                    batch.reworded[older.id] = _without_lines(older.body, reassures)
        if most_bytes is None or batch.rest:
            break
    return batch
