"""The one word that each pile is shown under: on the plan, on its page and on its sheet."""

from collections.abc import Iterable

import numpy as np

from qc.engine.piles import Mask, Piles
from schemas.results.acceptance import Result
from schemas.results.findings import Finding

_GRAVITY = ("advisory", "closed", "missing", "retest", "doubt", "fail")
_MINOR = ("advisory", "closed")


def pile_statuses(piles: Piles, findings: Iterable[Finding], failed: Iterable[Result], doubted: Mask) -> list[str]:
    """The gravest of each pile's findings and failed tests. `doubted` are those whose file, or the whole record, is in doubt.

    A pile that is unbuilt or cancelled stays so, unless something on it is open.
    """
    status = np.where(piles.cancelled, "cancelled", np.where(piles.built, "clear", "unbuilt")).astype(object)
    marks = [(finding.subject, finding.shown_as) for finding in findings if finding.of == "pile"]
    marks += [(r.subject, "closed" if r.conceded or r.standing == "replaced" else "fail") for r in failed]
    marks += [(name, "doubt") for name in piles.names[doubted & ~piles.cancelled]]
    for subject, mark in sorted(marks, key=lambda entry: _GRAVITY.index(entry[1])):
        place = piles.position.get(subject)
        if place is not None and (mark not in _MINOR or (piles.built[place] and not piles.cancelled[place])):
            status[place] = mark
    return list(status)
