"""Which findings and quality problems bear on a lot.

One is left out only when it is known to be about other piles or another stretch. So what is found against the
trial or the record as a whole bears on every lot, and so does a batch unless the lot's logs rule it out.
"""

from collections.abc import Iterable

import numpy as np

from qc.engine.caching import cached_per_site
from qc.engine.piles import Mask, Piles
from qc.engine.scope import Scope
from qc.rules.batch_use import may_be_built_of
from qc.rules.file_doubts import piles_of_files
from qc.standards.registry import RULES
from schemas.names import name_key, name_keys
from schemas.results.findings import Finding, Subject
from schemas.results.quality import Defect


@cached_per_site
def _rigs(piles: Piles) -> "np.ndarray[tuple[int], np.dtype[np.object_]]":
    """By place, the key of the name of the rig that built each pile; empty if the log names none."""
    return np.array(name_keys(piles.logged("rig").fillna("").tolist()), dtype=object)


def _may_be_built_by(piles: Piles, rig: str) -> Mask:
    """The piles of a rig and those whose rig is not named; every pile, if no log names that rig."""
    own = _rigs(piles) == name_key(rig)
    return np.asarray(own | (piles.built & (_rigs(piles) == ""))) if own.any() else np.ones(len(piles), dtype=bool)


def _concerned_by_chainage(scope: Scope, chainage: str) -> bool:
    """Whether any check of the cushion at a chainage bears on the scope."""
    checks = scope.piles.records["cushion"]
    offsets = checks["offset_m"][checks["chainage"] == chainage].unique().tolist()
    return not offsets or bool(scope.concerned_by_spots([chainage] * len(offsets), offsets).any())


def _concerned_by(scope: Scope, of: Subject, subject: str) -> bool:
    if of == "pile":
        return scope.concerned_by_pile(subject)
    if of == "spot":
        return _concerned_by_chainage(scope, subject)
    if of == "rig":
        return bool((_may_be_built_by(scope.piles, subject) & scope.concerned).any())
    if of == "batch":
        return bool(
            (
                may_be_built_of(scope.piles, subject) & scope.concerned & (scope.piles.built | ~scope.piles.cancelled)
            ).any()
        )
    return True


def findings_for(scope: Scope, findings: Iterable[Finding]) -> list[Finding]:
    """The findings that bear on a scope."""

    def bears(finding: Finding) -> bool:
        if finding.lot and scope.lot:
            return finding.lot == scope.lot.id
        if finding.of == "file":
            touched = piles_of_files(scope.piles, finding)
            return touched is None or bool((touched & scope.concerned).any())
        return _concerned_by(scope, finding.of, finding.subject)

    return list(filter(bears, findings) if scope.lot else findings)


def subject_of(rule: str) -> Subject:
    """What the subjects of a rule, or of an acceptance item, are."""
    return RULES[rule].of if rule in RULES else "spot" if rule == "cushion" else "pile"


def is_of_cushion(defect: Defect) -> bool:
    """Whether a quality problem is about the cushion alone."""
    return all(subject_of(rule) == "spot" for _, rule in defect.subjects)


def problems_for(scope: Scope) -> list[Defect]:
    """The quality problems, open or closed, of which any subject bears on a scope."""

    def bears(subject: str, rule: str) -> bool:
        return not scope.lot or _concerned_by(scope, subject_of(rule), subject)

    return [defect for defect in scope.piles.records.defects if any(bears(*entry) for entry in defect.subjects)]
