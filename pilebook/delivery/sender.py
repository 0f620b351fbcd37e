"""Sends the waiting messages. All that paces it is in the database, so any number of processes may send at once."""

from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from data.db import outbox, service_tables
from data.db.backends import Database
from data.db.outbox import Message, StoredTarget
from pilebook.delivery import batches, mail, robots, webhooks
from pilebook.delivery.addresses import service_of
from pilebook.delivery.batches import MessageBatch, rank
from pilebook.delivery.channel import Channel, Pace, SendFailure
from schemas.errors import Refusal
from schemas.wording.text import Text

ABANDONED_AFTER_S = 300
"""A send that has not ended by then belonged to a process that was stopped."""
_FIRST_RETRY_S, _SLOWEST_RETRY_S = 30, 300
_KEPT_FOR_HOLDS = 1 / 6
"""The share of a robot's allowance that lesser news may not use, so that a new hold need not wait."""
_REFUSALS_A_RANK = 4
"""How many refusals one round accepts among messages of one rank, before it goes on to the next rank."""
_SUSPECT_AFTER = 3
"""After this many failures of any kind a message may itself be the cause, as when a firewall drops it for its words."""
_UNEXPECTED = Text(
    "The message could not be sent ({error}). Check the address and add it again.",
    "消息未能发出（{error}）。请核对地址后重新添加。",
)


def open_channel(url: str, secret: str | None) -> Channel:
    """The way to a stored address. One that cannot be read is refused."""
    kind = service_of(url)
    if kind == "webhook":
        return webhooks.channel(url)
    return mail.channel(url, secret) if kind == "mail" else robots.channel(url, secret)


def _is_within(moment: float, seconds: float) -> bool:
    """Whether a moment is that near, on either side: setting the clock back must not stop the alerts."""
    return abs(outbox.now() - moment) <= seconds


def _has_room(paces: Sequence[Pace], sends: Sequence[Any], message: Message) -> bool:
    """Whether the service's limits on pace allow this message to be sent now."""
    share = 1 if rank(message) == batches.NEW_HOLD else 1 - _KEPT_FOR_HOLDS
    return all(
        sum(_is_within(send.ended or send.started, pace.seconds) for send in sends) < round(pace.sends * share)
        for pace in paces
    )


def _must_wait_to_retry(sends: Sequence[Any], waiting: Sequence[Message]) -> bool:
    """Whether the last send failed too recently to try again. The pause doubles with each failure, and news ends it."""
    if not sends or not sends[-1].failed or any(message.queued > sends[-1].started for message in waiting):
        return False
    failures = min((message.attempts for message in waiting if message.attempts), default=1)
    return _is_within(sends[-1].ended, min(_FIRST_RETRY_S * 2 ** (failures - 1), _SLOWEST_RETRY_S))


class _Round:
    """One pass over a target's messages.

    When a service refuses what may be the content, the messages of that send are tried one by one, the least often
    tried first, and those that it refuses alone are passed over. So no message can hold up the others for ever.
    """

    def __init__(self, database: Database, target: StoredTarget, patient: bool) -> None:
        self._database, self._target, self._may_wait = database, target, patient
        self._suspected: set[int] = set()
        self._passed_over: set[int] = set()
        self._refusals: Counter[int] = Counter()
        self._has_spare_try = True
        try:
            self._channel = open_channel(target.url, target.secret)
        except Refusal as refusal:
            self._channel = _broken_channel(refusal.text)

    def _candidates(self, waiting: Sequence[Message]) -> list[Message]:
        """The messages that may share the next send, in order."""
        untried = [m for m in waiting if m.id not in self._passed_over and self._refusals[rank(m)] < _REFUSALS_A_RANK]
        untried.sort(key=lambda m: (rank(m), m.attempts if self._refusals[rank(m)] else 0, m.id))
        return list(takewhile(lambda m: m.id not in self._suspected, untried)) or untried[:1]

    def _claim(self) -> tuple[int, MessageBatch] | None:
        """Start the next send, unless there is nothing to send, it is too soon, or another process is sending."""
        with service_tables.writing(self._database) as connection:
            waiting, sends = outbox.waiting(connection, self._target.id), outbox.sends(connection, self._target.id)
            candidates = self._candidates(waiting)
            if (
                not candidates
                or any(send.ended is None and _is_within(send.started, ABANDONED_AFTER_S) for send in sends)
                or not _has_room(self._channel.paces, sends, candidates[0])
                or (self._may_wait and _must_wait_to_retry(sends, waiting))
            ):
                return None
            self._may_wait = False
            batch = batches.combine(candidates, waiting, lang=self._target.lang, most_bytes=self._channel.most_bytes)
            # Before the send, because one that seems to fail may still have arrived.
            for message, body in batch.reworded.items():
                outbox.reword(connection, message, body)
            return outbox.start_send(connection, self._target.id, [m.id for m in batch.messages]), batch

    def _deliver(self, batch: MessageBatch) -> SendFailure | None:
        try:
            self._channel.send(batch.title, batch.text)
        except SendFailure as failure:
            return failure
        except Exception as error:  # Its words may hold the address, so only its type is kept.
            return SendFailure(_UNEXPECTED.format(error=type(error).__name__), about_content=True)
        return None

    def send_next(self) -> bool:
        """Make one send, and say whether the round goes on."""
        if not (claimed := self._claim()):
            return False
        send, batch = claimed
        failure = self._deliver(batch)
        with service_tables.writing(self._database) as connection:
            outbox.end_send(connection, send, failure.text if failure else None, rest=batch.rest)
            if not failure:
                waiting = outbox.waiting(connection, self._target.id)
                for message, body in batches.rewordings_after_release(batch, waiting).items():
                    outbox.reword(connection, message, body)
                return True
        self._refusals[rank(batch.messages[0])] += 1
        if len(batch.messages) > 1:
            self._suspected.update(message.id for message in batch.messages)
        else:
            self._passed_over.update(message.id for message in batch.messages)
        if failure.about_content:
            return True
        goes_on = self._has_spare_try and batch.messages[0].attempts >= _SUSPECT_AFTER
        self._has_spare_try = False
        return goes_on


def _broken_channel(cause: Text) -> Channel:
    """The channel of a stored address that can no longer be read. Every send fails, so that people see it."""

    def send(title: str, text: str) -> None:
        raise SendFailure(cause)

    return Channel(send, destination=None)


def send_waiting(database: Database, targets: Sequence[StoredTarget], *, patient: bool) -> None:
    """Send all that may go now. Targets take turns, so that one's backlog does not delay another's "stop work".

    A `patient` sender, such as the server, waits longer after each failure.
    """
    rounds = [_Round(database, target, patient) for target in targets]
    while rounds:
        rounds = [each for each in rounds if each.send_next()]
