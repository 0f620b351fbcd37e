"""Says which models of a site are checked by strength reduction, and judges their results (3.5.5). It solves nothing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from design import wrapped_columns
from design.checks import RULES
from design.column import Column, confinement, encased_length_m
from design.wrapped_stability import horizontal_share
from schemas.results.design import Bay, DesignReview, Recalculation
from schemas.results.findings import Finding
from schemas.results.strength import CaseName, StrengthCase, StrengthCheck, StrengthResult
from schemas.settings.design import DesignInputs, Soil
from schemas.settings.sections import Columns, GroundSection, SiteSection
from schemas.settings.site import Site
from schemas.settings.site_tables import PileDesign
from schemas.wording.text import Text, figure, listing

_PLACES = 6
"""The columns' figures are rounded, so that a bay that is built as designed has the design's result."""
_LOWER = Text(
    "{name}: strength reduction gives {fs} ± {error}, below the governing circle's {governing}. Ask the designer to review it.",
    "{name}，强度折减法的安全系数为 {fs} ± {error}，低于控制滑弧的 {governing}。请设计单位复核。",
)
_NOT_RUN = Text(
    "The settings mark this stretch as high fill, a bridge approach or deep soft ground, and it has not been checked by strength reduction. Run it on the Design page.",
    "本工点设为高路堤、桥头或深厚软土路段，尚未用强度折减法验证。请在“设计复核”页计算。",
)
_LACKING = Text(
    "Strength reduction has no result for the present inputs and piles in these cases: {names}. Run it again on the Design page.",
    "以下工况没有对应于现有设计参数和施工记录的强度折减法结果：{names}。请在“设计复核”页重新计算。",
)


def _ground(site: Site) -> GroundSection:
    inputs = site.section_inputs
    assert inputs and inputs.embankment and inputs.layers
    layers = (Soil(**layer.model_dump(include=set(Soil.model_fields))) for layer in inputs.layers)
    sideways = site.design.seismic_coefficient if site.design else horizontal_share(site.wrapped)
    return GroundSection(embankment=inputs.embankment, layers=tuple(layers), horizontal_coefficient=sideways)


def _encased(pile: PileDesign, inputs: DesignInputs, design: Recalculation, bay: Bay | None) -> tuple[Columns, Columns]:
    """Encased columns as composite ground, with cp down to the tips (3.5.7), and with cp only where there is a sleeve."""
    designed = {"diameter_mm": pile.diameter_mm, "length_m": pile.length_m, "sleeve_length_m": encased_length_m(pile)}
    diameter_mm, length_m, sleeve_m = (bay.inputs[name].value if bay else size for name, size in designed.items())
    column = Column(inputs, pile, diameter_m=diameter_mm / 1000, sleeve_m=sleeve_m, soil=confinement(inputs, pile))
    sleeved = Columns(
        replacement_ratio=(bay.m if bay else design.values["m"]) or 0,
        length_m=length_m,
        friction_deg=inputs.stone_friction_deg,
        cohesion_kpa=float(column.cohesion),
        cohesive_m=min(sleeve_m, length_m),
        beyond_toe_m=inputs.treated_beyond_toe_m,
    )
    cohesion_kpa = (bay.cp_kpa or 0) if bay else sleeved.cohesion_kpa
    return sleeved.model_copy(update={"cohesion_kpa": cohesion_kpa, "cohesive_m": length_m}), sleeved


def _wrapped(site: Site, bay: Bay | None) -> tuple[Columns, Columns]:
    """The same for wrapped columns, which count only as deep as their sacks."""
    working = wrapped_columns.as_built(bay) if bay else wrapped_columns.as_designed(site)
    columns = Columns(
        replacement_ratio=working.replacement_ratio,
        length_m=working.length_m,
        friction_deg=site.wrapped.stone_friction_deg or 0,
        cohesion_kpa=site.wrapped.column_cohesion_kpa or 0,
        cohesive_m=working.length_m,
        beyond_toe_m=site.wrapped.beyond_edge_m or 0,
    )
    return columns, columns


def _columns(site: Site, design: Recalculation, bay: Bay | None) -> dict[CaseName, Columns]:
    """The columns of a design, or of a bay built to it, as composite ground and as walls."""
    composite, sleeved = _encased(site.pile, site.design, design, bay) if site.design else _wrapped(site, bay)
    widening = bay.inputs["spacing_m"].value / site.pile.spacing_m if bay else 1
    walls = sleeved.model_copy(update={"row_spacing_m": site.pile.spacings_m[1] * widening})

    def rounded(columns: Columns) -> Columns:
        return Columns(**{name: round(value, _PLACES) for name, value in columns if value is not None})

    return {"composite": rounded(composite), "walls": rounded(walls)}


def _as_designed(site: Site, design: Recalculation) -> Iterator[StrengthCase]:
    ground, slips = _ground(site), design.stability
    untreated = StrengthCase(
        subject=design.name,
        basis="designed",
        case="untreated",
        section=SiteSection(ground=ground),
        circle_fs=slips["untreated"].fs,
        governing_fs=None,
        face_fs=design.face_fs,
        doubted=design.doubted,
        required_fs=design.required_fs,
    )
    yield untreated
    for case, columns in _columns(site, design, None).items():
        yield replace(
            untreated,
            case=case,
            section=SiteSection(ground=ground, columns=columns),
            circle_fs=slips["sleeve_only" if case == "walls" and "sleeve_only" in slips else "composite"].fs,
            governing_fs=slips[str(design.governing)].fs,
        )


def _as_built(site: Site, design: Recalculation, bay: Bay) -> Iterator[StrengthCase]:
    """A bay's cases. One with no pile is untreated ground."""
    ground = _ground(site)
    untreated = StrengthCase(
        subject=bay.name,
        basis="built" if bay.complete else "under_way",
        case="untreated",
        section=SiteSection(ground=ground),
        circle_fs=bay.fs,
        governing_fs=bay.fs,
        face_fs=design.face_fs,
        doubted=bay.doubted or bay.unrecorded,
        required_fs=design.required_fs,
    )
    if not bay.m:
        yield untreated
        return
    for case, columns in _columns(site, design, bay).items():
        yield replace(untreated, case=case, section=SiteSection(ground=ground, columns=columns), circle_fs=None)


def _weakest_bays(review: DesignReview) -> list[tuple[Recalculation, Bay]]:
    """The weakest bay and, if capacity or settlement made it so, also the one whose stability has the least margin."""
    if not (weakest := review.weakest):
        return []

    def with_design(bay: Bay) -> tuple[Recalculation, Bay]:
        return next(filter(bay.is_of, review.designs)), bay

    def margin(pair: tuple[Recalculation, Bay]) -> float:
        return (pair[1].fs or 0) / (pair[0].required_fs or 1)

    first = with_design(weakest)
    rivals = (bay for bay in review.bays if bay.fs is not None and bay.complete == weakest.complete)
    least = min(map(with_design, rivals), key=margin, default=first)
    return [first, least] if margin(least) < margin(first) - 1e-3 else [first]


def cases_of(review: DesignReview) -> list[StrengthCase]:
    """The cases of each design in use, and of the weakest bay, without results; none if there are no slip circles."""
    cases: list[StrengthCase] = []
    for design in review.designs:
        if design.stability and design.settings and not design.superseded:
            cases += _as_designed(design.settings, design)
    for design, bay in _weakest_bays(review):
        if design.settings and bay.fs is not None:
            cases += _as_built(design.settings, design, bay)
    return cases


def _findings(check: StrengthCheck, important: bool) -> Iterator[Finding]:
    for case in check.cases:
        if case.result and case.is_lower:
            note = _LOWER.format(
                name=case.name,
                fs=figure(case.result.fs, case.governing_fs),
                error=figure(case.result.error),
                governing=figure(case.governing_fs or 0, case.result.fs),
            )
            rule = RULES["design.strength_reduction"]
            yield rule.finding(check.site, case.subject or check.site, "advisory", note=note, source=None)
    due = RULES["design.strength_due"]
    if check.state in ("incomplete", "out_of_date"):
        note = _LACKING.format(names=listing((case.name for case in check.cases if not case.result), 3))
        yield due.finding(check.site, check.site, "advisory", note=note, source=None)
    elif check.state == "not_run" and important:
        yield due.finding(check.site, check.site, "advisory", note=_NOT_RUN, source=None)


def judged(site: Site, review: DesignReview, results: Mapping[str, StrengthResult]) -> StrengthCheck | None:
    """A site's cases, each with the result that has its key, if any; None if it has no slip circles."""
    cases = tuple(replace(case, result=results.get(case.section.key)) for case in cases_of(review))
    if not cases:
        return None
    check = StrengthCheck(site.id, cases, has_others=bool(results.keys() - {case.section.key for case in cases}))
    if site.design:
        return replace(check, findings=tuple(_findings(check, site.monitoring.important)))
    # The code for wrapped columns asks for stability, and names no method.
    return replace(check, findings=tuple(replace(each, clause="3.0.7") for each in _findings(check, important=False)))
