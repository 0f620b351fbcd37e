"""What the design recalculation concludes."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from schemas.results.findings import Finding, Origin, Rule
from schemas.wording.text import Lang, Text

CASE_TITLES = {
    "untreated": Text("Untreated", "天然地基"),
    "composite": Text("Composite soil", "复合土体法"),
    "sleeve_only": Text("Composite, sleeved length only", "复合土体法（仅计套筒段黏聚力）"),
    "bending": Text("Pile bending", "桩体弯曲破坏法"),
}
MAIN_CHECKS = {
    "design.pile_capacity": "ra_kn",
    "design.composite_capacity": "fspk_kpa",
    "design.settlement": "s_mm",
    "design.stability": "fs",
}
"""The four requirements, and the field of a bay that answers each."""
COMPLETE_SHARE = 0.9
"""A bay with this share of its piles built or cancelled is judged; one with fewer is taken to be under way."""


@dataclass(frozen=True, slots=True)
class Step:
    """One formula: in symbols, with its numbers, and its value. An adopted value has no formula."""

    symbol: str
    title: Text
    clause: str
    formula: str
    numbers: str
    value: float
    unit: str

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("symbol", "clause", "formula", "numbers", "value", "unit")} | {
            "title": self.title(lang)
        }


@dataclass(frozen=True, slots=True)
class Slip:
    """A circle and its factor of safety. For a design, also Bishop's value on it, and the moments for each metre of road."""

    fs: float
    x: float
    y: float
    r: float
    left_m: float
    right_m: float
    lowest_m: float
    bishop_fs: float | None = None
    driving_knm: float | None = None
    fill_knm: float | None = None
    ground_knm: float | None = None

    def mirrored(self) -> "Slip":
        """The same slip on the other side of the centreline."""
        return replace(self, x=-self.x, left_m=-self.right_m, right_m=-self.left_m)

    def to_dict(self) -> dict[str, Any]:
        known = {name: value for name, value in asdict(self).items() if value is not None}
        return {"circle": {name: known.pop(name) for name in "xyr"}} | known


@dataclass(frozen=True, slots=True)
class Check:
    """One limit of chapter 3, whether or not it is met."""

    rule: Rule
    status: Literal["pass", "fail", "missing", "advisory", "not_checked"]
    value: float | None
    unit: str
    low: float | None
    high: float | None
    origin: Origin
    note: Text | None = None

    def finding(self, site: str, subject: str) -> Finding | None:
        if self.status in ("pass", "not_checked"):
            return None
        limit = self.low if self.low is not None and (self.value or 0) <= self.low + 1e-9 else self.high
        rule = self.rule
        return Finding(
            site,
            subject,
            rule.id,
            rule.clause,
            self.status,
            rule.title,
            self.value,
            limit,
            self.unit,
            self.origin,
            note=self.note,
        )


@dataclass(frozen=True, slots=True)
class Recalculation:
    """Chapter 3 for a site, or for one `zone` of it. `values` has keys such as ra_kn; `governing` names a case of `stability`.

    Wrapped columns have no stability.
    """

    site: str
    zone: str | None
    values: Mapping[str, float | None]
    stability: Mapping[str, Slip]
    governing: str | None
    required_fs: float | None
    face_fs: float | None
    steps: tuple[Step, ...]
    checks: tuple[Check, ...]

    @property
    def findings(self) -> list[Finding]:
        return [finding for check in self.checks if (finding := check.finding(self.site, self.zone or self.site))]

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        return dict(self.values) | {
            "stability": {case: slip.to_dict() for case, slip in self.stability.items()},
            "governing": self.governing,
            "fs": self.governing and self.stability[self.governing].fs,
            "required_fs": self.required_fs,
            "face_fs": self.face_fs,
            "working": [step.to_dict(lang) for step in self.steps],
            "not_checked": [check.rule.id for check in self.checks if check.status == "not_checked"],
        }


@dataclass(frozen=True, slots=True)
class Input:
    """A dimension of a bay's piles: whether it was measured or assumed from the design, and on how many piles."""

    value: float
    basis: Literal["measured", "partly", "assumed"]
    piles: int


@dataclass(frozen=True, slots=True)
class Bay:
    """A stretch of road as built. `ra_kn` is its piles' mean, and `margin` its least result over its requirement.

    One that is under way and built worse than designed has an `outlook`: itself, finished in the same way.
    """

    start: str
    end: str
    zone: str | None
    piles: int
    built: int
    cancelled: int = 0
    inputs: Mapping[str, Input] = field(default_factory=dict)
    m: float | None = None
    ra_kn: float | None = None
    least_ra_kn: float | None = None
    weakest_pile: str | None = None
    fspk_kpa: float | None = None
    s_mm: float | None = None
    fs: float | None = None
    static_fs: float | None = None
    slip_depth_m: float | None = None
    margin: float | None = None
    outlook: "Bay | None" = None

    @property
    def name(self) -> str:
        return f"{self.start}–{self.end}" + (f" {self.zone}" if self.zone else "")

    @property
    def unrecorded(self) -> bool:
        """Whether too many of its piles have no length for it to pass."""
        return bool(self.built) and self.inputs["length_m"].piles < COMPLETE_SHARE * self.built

    @property
    def complete(self) -> bool:
        return self.built + self.cancelled >= COMPLETE_SHARE * self.piles > 0


@dataclass(frozen=True, slots=True)
class LoadTest:
    """A load test that counts, placed along the road."""

    pile: str
    type: str
    chainage_m: float | None
    value: float
    passed: bool


@dataclass(frozen=True, slots=True)
class Plate:
    """A plate on the centreline: predicted for the fill in place, measured, and forecast.

    `modulus_mpa` is the layers' mean, and `implied_modulus_mpa` the one at which the prediction meets the forecast.
    """

    point: str
    chainage: str | None
    height_m: float | None
    measured_mm: float | None
    final_mm: float | None
    predicted_mm: float | None = None
    modulus_mpa: float | None = None
    implied_modulus_mpa: float | None = None


@dataclass(frozen=True, slots=True)
class DesignReview:
    """A site's design and its zones', beside what was built, tested and measured. It `complies` when no finding is open."""

    site: str
    designs: tuple[Recalculation, ...]
    findings: tuple[Finding, ...]
    bays: tuple[Bay, ...] = ()
    load_tests: tuple[LoadTest, ...] = ()
    plates: tuple[Plate, ...] = ()

    @property
    def complies(self) -> bool:
        return not any(finding.open for finding in self.findings)

    @property
    def weakest(self) -> Bay | None:
        """The bay with the least margin: of the complete ones, or while there are none, of those begun."""
        begun = [bay for bay in self.bays if bay.margin is not None]
        return min(
            [bay for bay in begun if bay.complete] or begun, key=lambda bay: (bay.margin, bay.fspk_kpa), default=None
        )

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        return {"site": self.site, "complies": self.complies} | (self.designs[0].to_dict(lang) if self.designs else {}) | {
            "findings": [finding.to_dict(lang) for finding in self.findings],
            "zones": [{"zone": design.zone} | design.to_dict(lang) for design in self.designs[1:]],
            "bays": [asdict(bay) | {"complete": bay.complete} for bay in self.bays],
            "weakest_bay": self.weakest and self.weakest.name,
            "load_tests": [asdict(test) for test in self.load_tests],
            "plates": [asdict(plate) for plate in self.plates],
        }  # fmt: skip
