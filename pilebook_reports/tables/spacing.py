"""Measured pile spacing as a line beside those of table 5.4.3, for the papers and the employer's forms."""

from dataclasses import dataclass

from qc.acceptance.concerns import findings_for
from qc.assessment import Assessment
from qc.engine.scope import Scope
from qc.rules.spacing import SPACING, USUAL_TOLERANCE_MM, spacings
from schemas.results.acceptance import Item, Result
from schemas.wording.text import Text, figure, listing

TAPED = Text("Steel tape; no frequency is set", "钢尺量测；规程未规定频率")
"""Its method and frequency."""
_USUAL = Text("±{mm} mm (unconfirmed)", "±{mm} mm（暂定）").format(mm=USUAL_TOLERANCE_MM)
_GRAVEST_FIRST = ("fail", "doubt", "closed", "pass", "not_checked")


@dataclass(frozen=True, slots=True)
class SpacingItem(Item):
    """The deviation of each spacing. It is `shown_as` a status that no item of the table has, such as a doubt."""

    shown_as: str = "not_checked"


def spacing_item(assessment: Assessment, scope: Scope) -> SpacingItem:
    """The spacings of a lot or a site. One that is beyond its tolerance keeps the line from passing, even once it is answered."""
    piles = assessment.piles
    # A pass speaks only for a pile that is known to be built.
    built = set(piles.names[piles.built])
    own = (each for each in spacings(piles) if scope.has_pile(each.pile))
    measured = [each for each in own if each.pile in built or not each.passed]
    findings = findings_for(scope, (each for each in assessment.findings if each.rule == SPACING.id))
    results = tuple(
        Result(each.pile, each.date, each.deviation_mm, each.tolerance_mm, each.passed, gross=False, source=each.source)
        for each in measured
    )
    tolerances = dict.fromkeys(each.set_tolerance_mm for each in measured) or [piles.records.site.tolerance.spacing_mm]
    words = {finding.shown_as for finding in findings} | {"pass" if results else "not_checked"}
    return SpacingItem(
        "spacing",
        Text("Spacing deviation", "桩距偏差"),
        listing(_USUAL if mm is None else f"±{figure(mm)} mm" for mm in tolerances),
        "mm",
        key=False,
        required=0,
        tested=len(results),
        passed=sum(result.passed for result in results),
        early=0,
        status="incomplete",
        reasons=tuple(Text(f"{f.subject}:", f"{f.subject}：") + f.message for f in findings),
        results=results,
        all_results=results,
        shown_as=next(word for word in _GRAVEST_FIRST if word in words),
    )
