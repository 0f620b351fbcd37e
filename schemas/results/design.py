"""What the design recalculation concludes."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from schemas.results.findings import Finding, Origin, Rule
from schemas.results.strength import StrengthCheck
from schemas.settings.site import Site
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
LAYERS_RULE, UNUSUAL_RULE = DOUBT_RULES = ("design.layers", "design.unusual")
"""The rules that doubt the inputs. While one is open, nothing that was calculated from them is shown to be met."""
COMPLETE_SHARE = 0.9
"""A bay with this share of its piles built or cancelled is judged; one with fewer is under way. Pilebook's own
choice.
"""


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
        """The form that `--json` prints, with its texts in `lang`."""
        return {name: getattr(self, name) for name in ("symbol", "clause", "formula", "numbers", "value", "unit")} | {
            "title": self.title(lang)
        }


@dataclass(frozen=True, slots=True)
class Slip:
    """A slip circle and its factor of safety, `fs`.

    - `x`, `y`, `r`: its centre and radius, in m. In a design, x is the offset from the centreline and y the height
      above the ground.
    - `left_m`, `right_m`: the x at which it meets the surface.
    - `lowest_m`: the y of its lowest point.
    - `bishop_fs`: for a design, the factor of the same circle by Bishop's method.
    - `driving_knm`, `fill_knm`, `ground_knm`: for a design, the driving moment and the resisting moments in the fill
      and in the ground, for each metre of road.
    """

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
        """The form that `--json` prints."""
        values = {name: value for name, value in asdict(self).items() if value is not None}
        return {"circle": {name: values.pop(name) for name in "xyr"}} | values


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
        """The check as a finding that names the limit it misses; None if it passes or was not checked."""
        if self.status in ("pass", "not_checked"):
            return None
        limit = self.low if self.low is not None and (self.value or 0) <= self.low + 1e-9 else self.high
        rule = self.rule
        return Finding(
            site=site,
            subject=subject,
            rule=rule.id,
            clause=rule.clause,
            status=self.status,
            title=rule.title,
            value=self.value,
            limit=limit,
            unit=self.unit,
            origin=self.origin,
            note=self.note,
        )


@dataclass(frozen=True, slots=True)
class Recalculation:
    """The design of a site, or of one `zone` of it, recalculated by chapter 3.

    - `values`: the results, under keys that carry their units, such as ra_kn, fspk_kpa and s_mm.
    - `stability`: the critical slip of each case: untreated, composite, sleeve_only and bending. Wrapped columns
      have the first two, or none without their inputs.
    - `governing`: the case that is judged against `required_fs`.
    - `face_fs`: the factor of safety of the fill's own face, if the fill has no cohesion.
    - `steps`: the working, formula by formula.
    - `checks`: every limit that applies, met or not.
    - `change`: the name of the design changes that it is under; None for the original design.
    - `settings`: the site's settings as they hold for it.
    - `superseded`: whether changes have replaced it before any pile was built to it. It then raises no finding.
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
    change: str | None = None
    settings: Site | None = field(default=None, compare=False, repr=False)
    superseded: bool = False

    @property
    def name(self) -> str:
        """Its zone and its changes, if it has any."""
        return " ".join(filter(None, (self.zone, self.change)))

    @property
    def doubted(self) -> bool:
        """Whether an input is in doubt."""
        return any(check.rule.id in DOUBT_RULES and check.status == "missing" for check in self.checks)

    @property
    def confirmations(self) -> list[Text]:
        """What would be in doubt, had the engineer not confirmed it."""
        confirmed = (check for check in self.checks if check.rule.id in DOUBT_RULES and check.status == "pass")
        return [check.note for check in confirmed if check.note]

    @property
    def findings(self) -> list[Finding]:
        """A finding for each check that fails, advises or lacks an input."""
        return [finding for check in self.checks if (finding := check.finding(self.site, self.name or self.site))]

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return dict(self.values) | {
            "stability": {case: slip.to_dict() for case, slip in self.stability.items()},
            "governing": self.governing,
            "fs": self.governing and self.stability[self.governing].fs,
            "required_fs": self.required_fs,
            "face_fs": self.face_fs,
            "superseded": self.superseded,
            "doubted": self.doubted,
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
    """A stretch of road between the chainages `start` and `end`, recalculated from the piles as they were built.

    - `piles`, `built`, `cancelled`: how many piles it is to have, has, and will not get.
    - `inputs`: the diameter, length, sleeve length and spacing used, and whether each was measured.
    - `m`: the replacement ratio.
    - `ra_kn`: the piles' mean capacity. `least_ra_kn` is that of the `weakest_pile`.
    - `fspk_kpa`, `s_mm`: the capacity of the treated ground, and its total settlement.
    - `fs`, `slip_depth_m`: the factor of safety, and the depth of its slip. `static_fs` is the factor without the
      earthquake, if one is counted.
    - `margin`: the least ratio of a result to its requirement. Below 1 is a miss.
    - `outlook`: for a bay that is under way and built worse than designed, the same bay finished in the same way.
    - `change`: the name of the design changes that its piles are under. A stretch with two designs makes two bays.
    - `cp_kpa`: the columns' equivalent cohesion, lowered by the share of the sleeves that was not built.
    - `deep_m`: the length that one in ten of its piles reach.
    - `missed`: the fields, such as ra_kn, whose values miss their requirements.
    - `doubted`: whether its design's inputs are in doubt, or its piles go well below the layers. For wrapped
      columns, also whether it has unplaced piles, or a requirement that could not be judged.
    - `unplaced`: for wrapped columns, how many of its piles have no chainage, on a site that is longer than one bay.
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
    change: str | None = None
    cp_kpa: float | None = None
    deep_m: float | None = None
    missed: tuple[str, ...] = ()
    doubted: bool = False
    unplaced: int = 0

    @property
    def name(self) -> str:
        """Its chainages, and its zone and its changes if it has any."""
        return " ".join(filter(None, (f"{self.start}–{self.end}", self.zone, self.change)))

    def is_of(self, design: Recalculation) -> bool:
        """Whether its piles have this design."""
        return (self.zone, self.change) == (design.zone, design.change)

    @property
    def unrecorded(self) -> bool:
        """Whether too many of its piles have no length for it to pass."""
        return bool(self.built) and self.inputs["length_m"].piles < COMPLETE_SHARE * self.built

    @property
    def complete(self) -> bool:
        """Whether enough of its piles are built or cancelled for it to be judged."""
        return self.built + self.cancelled >= COMPLETE_SHARE * self.piles > 0


@dataclass(frozen=True, slots=True)
class LoadTest:
    """A load test that counts, placed along the road."""

    pile: str
    type: str
    chainage_m: float | None
    value: float
    passed: bool
    change: str | None = None


@dataclass(frozen=True, slots=True)
class Plate:
    """A settlement plate on the centreline, beside what the design predicts for it.

    - `height_m`: the fill in place over it.
    - `measured_mm`, `final_mm`: its settlement so far, and the final settlement forecast from its readings.
    - `predicted_mm`: the design's settlement under that fill.
    - `modulus_mpa`: the layers' mean modulus. `implied_modulus_mpa` is the one at which the prediction meets the
      forecast.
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
    """A site's design, beside what was built, tested and measured.

    - `designs`: the site's own recalculation, then each zone's, then each under design changes. Empty if the site has no design inputs.
    - `findings`: those on the designs and on the bays.
    - `load_tests`: those that count, each with its place along the road.
    - `strength`: its strength reduction, if that has been run or the stretch is important.
    """

    site: str
    designs: tuple[Recalculation, ...]
    findings: tuple[Finding, ...]
    bays: tuple[Bay, ...] = ()
    load_tests: tuple[LoadTest, ...] = ()
    plates: tuple[Plate, ...] = ()
    strength: StrengthCheck | None = None

    @property
    def complies(self) -> bool:
        """Whether no finding is open."""
        return not any(finding.open for finding in self.findings)

    @property
    def doubts(self) -> list[Finding]:
        """The open findings that doubt the inputs."""
        return [finding for finding in self.findings if finding.rule in DOUBT_RULES and finding.open]

    @property
    def weakest(self) -> Bay | None:
        """The bay with the least margin: of the complete ones, or while there are none, of those begun."""
        begun = [bay for bay in self.bays if bay.margin is not None]
        return min(
            [bay for bay in begun if bay.complete] or begun,
            key=lambda bay: (bay.margin, bay.fspk_kpa or 0),
            default=None,
        )

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        site_design = self.designs[0].to_dict(lang) if self.designs else {}
        return {
            "site": self.site,
            "complies": self.complies,
            **site_design,
            "findings": [finding.to_dict(lang) for finding in self.findings],
            "zones": [{"zone": design.zone} | design.to_dict(lang) for design in self.designs[1:] if not design.change],
            "changes": [
                {"change": design.change, "zone": design.zone} | design.to_dict(lang)
                for design in self.designs
                if design.change
            ],
            "bays": [asdict(bay) | {"complete": bay.complete} for bay in self.bays],
            "weakest_bay": self.weakest and self.weakest.name,
            "load_tests": [asdict(test) for test in self.load_tests],
            "plates": [asdict(plate) for plate in self.plates],
            **({"strength_reduction": self.strength.to_dict(lang)} if self.strength else {}),
        }
