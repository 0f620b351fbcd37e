"""A site's section checked by strength reduction, beside its slip circles (3.5.5)."""

import datetime as dt
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from schemas.results.collapse import HOLD_SHARE, Collapse
from schemas.results.findings import Finding
from schemas.settings.sections import SiteSection
from schemas.wording.text import Lang, Text

CaseName = Literal["untreated", "composite", "walls"]
CASE_NAMES: dict[CaseName, Text] = {
    "untreated": Text("Untreated", "天然地基"),
    "composite": Text("Composite ground", "复合土体"),
    "walls": Text("Columns as walls", "等效桩墙"),
}
_SAME_AS_FACE = 0.999


@dataclass(frozen=True, slots=True)
class StrengthResult:
    """A factor of safety `fs`, which is within `error` of the converged one.

    - `upper`, `lower`: the factors at which the section was shown to collapse, and to stand.
    - `elements`: the number of triangles. `depth_m`: how far the mechanism reaches into the ground.
    - `shallow_fs`: the factor of the slips that are too shallow to count, such as those of the fill's face.
    - `change`, `day`: the change of the history that keeps it, and its day. None if it is not kept.
    - `collapse`: the whole result, with its mechanism. A design review leaves it out.
    """

    fs: float
    error: float
    upper: float
    lower: float | None
    elements: int
    depth_m: float
    shallow_fs: float | None
    change: int | None = None
    day: dt.date | None = None
    collapse: Collapse | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, found: Collapse) -> "StrengthResult":
        """A result that has just been found."""
        return cls(
            fs=found.fs,
            error=found.error,
            upper=found.upper,
            lower=found.lower,
            elements=found.elements,
            depth_m=-found.mechanism.lowest_m,
            shallow_fs=found.shallow_fs,
            collapse=found,
        )

    @property
    def figures(self) -> dict[str, Any]:
        """Its numbers, by the names of their fields."""
        names = ("fs", "error", "upper", "lower", "elements", "depth_m", "shallow_fs")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True, slots=True)
class StrengthCase:
    """One model of a design, or of a bay as built.

    - `subject`: the name of the design or the bay; empty for the site's own design.
    - `basis`: designed, built, or under_way for a bay that is not finished.
    - `case`: untreated, composite or walls. `section`: its inputs.
    - `circle_fs`: the slip circles' factor for the same ground, where they have one.
    - `governing_fs`: the factor of the governing circle, which it is set against; None for ground that was treated, taken
      as untreated.
    - `face_fs`: the factor of the fill's own face, tan φ / tan β, if the fill has no cohesion.
    - `doubted`: whether an input is in doubt, or too few of the bay's piles have a recorded length.
    - `result`: None unless it has been run on exactly these inputs.
    """

    subject: str
    basis: Literal["designed", "built", "under_way"]
    case: CaseName
    section: SiteSection = field(repr=False)
    circle_fs: float | None
    governing_fs: float | None
    required_fs: float | None
    face_fs: float | None = None
    doubted: bool = False
    result: StrengthResult | None = None

    @property
    def name(self) -> Text:
        """What it is a model of, and which model."""
        basis = {
            "designed": Text("As designed", "按设计"),
            "built": Text("As built", "按实际施工"),
            "under_way": Text("As built so far", "按目前已施工的桩"),
        }[self.basis]
        text = Text("{basis}{subject}: {case}", "{basis}{subject}：{case}")
        return text.format(basis=basis, subject=self.subject and f" {self.subject}", case=CASE_NAMES[self.case])

    @property
    def is_lower(self) -> bool:
        """Whether its factor is below the governing circle's by more than its error."""
        return bool(self.result and self.governing_fs and self.result.fs + self.result.error < self.governing_fs)

    @property
    def is_short(self) -> bool:
        """Whether it is judged, and its factor less its error is below the required one."""
        if not (self.result and self.governing_fs and self.required_fs):
            return False
        return self.result.fs - self.result.error < self.required_fs

    @property
    def shallow_is_short(self) -> bool:
        """Whether it is judged, and its shallow slips are below the requirement."""
        shallow_fs = self.result.shallow_fs if self.result and self.governing_fs else None
        return shallow_fs is not None and shallow_fs < (self.required_fs or 0)

    @property
    def shallow_is_unproven(self) -> bool:
        """Whether it is judged, and its shallow slips are not shown to meet the requirement.

        The slip of a face without cohesion is exact and has its own advisory, so it counts only if another is worse.
        """
        shallow_fs = self.result.shallow_fs if self.result and self.governing_fs else None
        if shallow_fs is None or (self.face_fs is not None and shallow_fs >= _SAME_AS_FACE * self.face_fs):
            return False
        return HOLD_SHARE * shallow_fs < (self.required_fs or 0)

    @property
    def circle_fails(self) -> bool:
        """Whether the governing circle is below the requirement."""
        return bool(self.governing_fs and self.required_fs and self.governing_fs < self.required_fs - 1e-9)

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        names = ("subject", "basis", "case", "circle_fs", "governing_fs", "required_fs", "face_fs", "doubted")
        result = self.result and self.result.figures | {
            "lower_than_governing": self.is_lower,
            "change": self.result.change,
            "day": self.result.day and self.result.day.isoformat(),
        }
        if result and self.result and self.result.collapse:
            result["refinements"] = [asdict(each) for each in self.result.collapse.refinements]
        return {name: getattr(self, name) for name in names} | {"inputs": self.section.model_dump(), "result": result}


@dataclass(frozen=True, slots=True)
class StrengthCheck:
    """A site's strength reduction, for its inputs and its piles as they are now.

    - `cases`: each design that is in use, and then the weakest bay.
    - `has_others`: whether there are results for inputs that no longer hold.
    - `findings`: its advisories.
    - `not_kept`: why some of its results are not in the project, if so. They last until Pilebook is closed.
    """

    site: str
    cases: tuple[StrengthCase, ...]
    has_others: bool
    findings: tuple[Finding, ...] = ()
    not_kept: Text | None = None

    @property
    def was_run(self) -> bool:
        """Whether it has ever been run, on these inputs or on others."""
        return self.has_others or any(case.result for case in self.cases)

    @property
    def state(self) -> Literal["not_run", "incomplete", "out_of_date", "current"]:
        """It is current when every case has a result. It is incomplete after a run that was cut short, or with a new case."""
        if all(case.result for case in self.cases):
            return "current"
        if self.has_others:
            return "out_of_date"
        return "incomplete" if self.was_run else "not_run"

    @property
    def bears_out(self) -> bool:
        """Whether every case has a result on sound inputs, and both methods show that the requirement is met."""
        faults = (case.is_lower or case.is_short or case.circle_fails or case.doubted for case in self.cases)
        shallow = (case.shallow_is_unproven for case in self.cases)
        return self.state == "current" and not any(faults) and not any(shallow)

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {
            "site": self.site,
            "state": self.state,
            "bears_out": self.bears_out,
            "cases": [case.to_dict() for case in self.cases],
            "findings": [finding.to_dict(lang) for finding in self.findings],
            "not_kept": self.not_kept and self.not_kept(lang),
        }
