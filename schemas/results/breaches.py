"""What exactly is wrong in a finding, so that a decision about it can be held to what it answered."""

import json
from collections.abc import Collection, Iterable
from typing import NamedTuple

_EPSILON = 1e-9


class Breach(NamedTuple):
    """One shortfall. `key` says which, such as the dwell of lift 3, and `excess` how far it is beyond its limit.

    Keys are stored with decisions, so the way that a rule spells them never changes.
    """

    key: str
    excess: float = 0.0


def covers(answered: Collection[Breach], breaches: Iterable[Breach]) -> bool:
    """Whether each of the `breaches` is among those `answered`, and no larger than it was.

    >>> covers([Breach("lift 3", 20)], [Breach("lift 3", 15)]), covers([Breach("lift 3", 20)], [Breach("lift 1", 15)])
    (True, False)
    """
    return all(any(old.key == new.key and new.excess <= old.excess + _EPSILON for old in answered) for new in breaches)


def to_json(breaches: Iterable[Breach]) -> str:
    """Breaches as they are stored with a decision."""
    return json.dumps(list(breaches), ensure_ascii=False)


def from_json(text: str) -> tuple[Breach, ...]:
    """The breaches that `to_json` stored."""
    return tuple(Breach(*pair) for pair in json.loads(text))
