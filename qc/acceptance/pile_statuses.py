"""The one word that each pile is shown under: on the plan, on its page and on its sheet."""

from collections.abc import Iterable

import numpy as np

from qc.engine.piles import Mask, Piles
from schemas.results.acceptance import Result
from schemas.results.findings import Finding

_GRAVEST_LAST = ("advisory", "closed", "missing", "retest", "doubt", "fail")
_NOT_OPEN = ("advisory", "closed")


def pile_statuses(piles: Piles, *, findings: Iterable[Finding], failed: Iterable[Result], in_doubt: Mask) -> list[str]:
    """The gravest of each pile's findings and `failed` tests. `in_doubt` are those whose file, or the whole record, is.

    A pile that is unbuilt or cancelled stays so, unless something on it is open.
    """
    statuses = np.select([piles.cancelled, piles.built], ["cancelled", "clear"], default="unbuilt").astype(object)
    candidates = [(finding.subject, finding.shown_as) for finding in findings if finding.of == "pile"]
    candidates += [(r.subject, "closed" if r.conceded or r.standing == "replaced" else "fail") for r in failed]
    candidates += [(name, "doubt") for name in piles.names[in_doubt & ~piles.cancelled]]
    in_use = piles.built & ~piles.cancelled
    for subject, status in sorted(candidates, key=lambda candidate: _GRAVEST_LAST.index(candidate[1])):
        place = piles.position.get(subject)
        if place is not None and (in_use[place] or status not in _NOT_OPEN):
            statuses[place] = status
    return list(statuses)
