"""A site's design beside what was built, tested and measured."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from design import doubts, ground, wrapped, wrapped_as_built, wrapped_columns, wrapped_settlement
from design.as_built import bays
from design.checks import BELOW_SLIP_M, RULES
from design.column import encased_length_m
from design.recalculation import solve
from schemas.results.design import LAYERS_RULE, MAIN_CHECKS, Bay, Check, DesignReview, LoadTest, Plate, Recalculation
from schemas.results.findings import Finding, Rule, quantity
from schemas.settings.change_scopes import Stack, stack_name, stacks
from schemas.settings.design import CompressibleSoil
from schemas.settings.site import Site
from schemas.wording.text import Text, listing

_BAY_FIELDS = MAIN_CHECKS | {"design.static": "static_fs"}
_NO_INPUTS = Text(
    "The site has no design inputs, so nothing was recalculated. Enter them on the Design page, or in the settings file.",
    "该工点没有设计参数，未作任何复核。请在“设计复核”页或设置文件中填写。",
)


def _rule(site: Site, rule_id: str) -> Rule:
    """A rule as the site's own standard has it."""
    return (wrapped.RULES if site.standard == "wrapped" else RULES)[rule_id]


def _margins(design: Recalculation, bay: Bay) -> Iterator[tuple[Check, float, float]]:
    """Each requirement, the bay's value for it, and its margin: the ratio of the two, in which below 1 is a miss."""
    for check in design.checks:
        value, low = getattr(bay, _BAY_FIELDS.get(check.rule.id, ""), None), check.low
        if check.rule.id == "design.below_slip" and bay.slip_depth_m:
            value = min(bay.inputs["sleeve_length_m"].value, bay.inputs["length_m"].value)
            low = bay.slip_depth_m + BELOW_SLIP_M
        if value is None:
            continue
        if low:
            yield check, value, value / low
        elif check.high and value:
            yield check, value, check.high / value


def _layers_as_built(site: Site, design: Recalculation, bay: Bay) -> Finding | None:
    """A finding if the bay's piles went well below the layers, unless the design already has that finding."""
    inputs = site.section_inputs
    if inputs is None or bay.deep_m is None or any(each.rule == LAYERS_RULE for each in design.findings):
        return None
    check = doubts.layers_check(inputs.layers or (), bay.deep_m, inputs.hard_ground_m, slack_m=doubts.OVERDRIVE_M)
    return replace(check, rule=_rule(site, LAYERS_RULE)).finding(site.id, bay.name)


def _judged(site: Site, design: Recalculation, bay: Bay) -> Bay:
    """The bay with its margin, the values that miss, and whether it is in doubt."""
    margins = {_BAY_FIELDS.get(check.rule.id, "slip_depth_m"): margin for check, _, margin in _margins(design, bay)}
    layers = _layers_as_built(site, design, bay)
    return replace(
        bay,
        margin=min(margins.values(), default=None),
        missed=tuple(name for name, margin in margins.items() if margin < 1 - 1e-9),
        doubted=bay.doubted or design.doubted or bool(layers and layers.open),
    )


def _bay_findings(site: Site, design: Recalculation, bay: Bay) -> Iterator[Finding]:
    rule, required_kn = _rule(site, "design.as_built"), site.required.pile_capacity_kn or 0
    judged = bay if bay.complete else bay.outlook
    misses = [
        Text("{title} {value}", "{title} {value}").format(
            title=check.rule.title, value=quantity(value, check.unit, check.low or check.high)
        )
        for check, value, margin in (_margins(design, judged) if judged else ())
        if check.status == "pass" and margin < 1 - 1e-9
    ]
    if misses:
        text = Text(
            "As built, {bay} misses what the design meets: {misses}.",
            "{bay} 按实际施工复核不满足（原设计满足）：{misses}。",
        )
        if not bay.complete:
            text = Text(
                "Finished as it was begun, {bay} will miss: {misses}.", "{bay} 照目前的做法完成后将不满足：{misses}。"
            )
        yield rule.finding(
            site.id,
            bay.name,
            "fail" if bay.complete else "advisory",
            note=text.format(bay=bay.name, misses=listing(misses)),
            source=None,
        )
    elif bay.complete and bay.unrecorded:
        text = Text(
            "Too few piles of {bay} have a recorded length to recalculate it.", "{bay} 有桩长记录的桩太少，无法复核。"
        )
        yield rule.finding(site.id, bay.name, "missing", note=text.format(bay=bay.name), source=None)
    if layers := _layers_as_built(site, design, bay):
        yield layers
    if site.standard == "wrapped":
        yield from wrapped_as_built.doubts(site, design, bay)
    if bay.least_ra_kn and bay.ra_kn and bay.least_ra_kn < required_kn - 1e-9 <= bay.ra_kn:
        text = Text(
            "As built, pile {pile} would carry {value}, below the {needed} required.",
            "按实际施工，{pile} 号桩的承载力为 {value}，低于要求的 {needed}。",
        )
        note = text.format(
            pile=bay.weakest_pile,
            value=quantity(bay.least_ra_kn, "kN", required_kn, places=1),
            needed=quantity(required_kn, "kN"),
        )
        yield RULES["design.weak_pile"].finding(site.id, bay.name, "advisory", note=note, source=None)


def _mean_modulus_mpa(layers: Sequence[CompressibleSoil]) -> float:
    return sum(layer.thickness_m for layer in layers) / sum(layer.thickness_m / layer.modulus_mpa for layer in layers)


def _on_wrapped_columns(site: Site, plate: Plate, bay: Bay | None) -> Plate:
    """Esp is a multiple of Es, so at a fixed ψs the settlement is in inverse proportion to the soil's modulus."""
    columns = wrapped_columns.as_built(bay) if bay else wrapped_columns.as_designed(site)
    predicted_mm = float(np.sum(wrapped_settlement.under_fill(site.wrapped, columns, np.array([plate.height_m]))))
    modulus_mpa, final_mm = _mean_modulus_mpa(site.wrapped.layers or ()), plate.final_mm or 0
    implied_mpa = modulus_mpa * predicted_mm / final_mm if final_mm > 0 else None
    return replace(plate, predicted_mm=predicted_mm, modulus_mpa=modulus_mpa, implied_modulus_mpa=implied_mpa)


def _with_prediction(site: Site, plate: Plate, all_bays: Sequence[Bay], designs: Sequence[Recalculation]) -> Plate:
    """The plate with its predicted settlement: for the fill in place, without traffic, on the piles of its bay."""
    plate_m = None if plate.chainage is None else site.station_m(plate.chainage)
    containing = [
        bay
        for bay in all_bays
        if bay.built and plate_m is not None and site.station_m(bay.start) <= plate_m <= site.station_m(bay.end)
    ]
    bay = max(containing, key=lambda bay: bay.built, default=None)
    site = next((design.settings for design in designs if bay and bay.is_of(design)), None) or site
    if plate.height_m and wrapped_settlement.applies(site):
        return _on_wrapped_columns(site, plate, bay)
    if site.design is None or not plate.height_m:
        return plate
    fill = site.design.embankment
    # Part-way up, the fill has the finished embankment's toes and a wider top.
    crest = max(fill.crest_m + 2 * fill.slope * (fill.height_m - plate.height_m), 1)
    design = site.design.model_copy(
        update={"embankment": fill.model_copy(update={"height_m": plate.height_m, "crest_m": crest, "traffic_kpa": 0})}
    )
    if bay and bay.m:
        columns = bay.m, bay.inputs["sleeve_length_m"].value, bay.inputs["length_m"].value
    else:
        columns = solve(site).result.values["m"] or 0, encased_length_m(site.pile), site.pile.length_m
    parts = ground.compressions(design, *columns)
    softening = ground.implied_softening(design, *columns, plate.final_mm) if plate.final_mm else None
    mean_modulus_mpa = _mean_modulus_mpa(design.layers)
    return replace(
        plate,
        predicted_mm=sum(part.mm for part in parts),
        modulus_mpa=mean_modulus_mpa,
        implied_modulus_mpa=softening and softening * mean_modulus_mpa,
    )


def _in_use(site: Site, piles: pd.DataFrame) -> list[tuple[str | None, Stack]]:
    """The zone and the changes of each design that a pile has or will have, or of every one while there is no pile."""
    if not site.changes:
        return []
    if "changes" not in piles or piles.empty:
        return [(zone if site.zones else None, stack) for zone, stack in stacks(site)]
    zones, to_build = piles["zone"].where(piles["zone"].isin([zone.id for zone in site.zones]), ""), ~piles["built"]
    pairs = {*zip(zones, piles["changes"], strict=True)}
    pairs |= {*zip(zones[to_build], piles["last_changes"][to_build], strict=True)}
    ordered = sorted(pairs, key=lambda pair: ([site.changes[n].first_day for n in pair[1]][::-1], pair))
    return [(zone or None, stack) for zone, stack in ordered]


def _recalculations(site: Site, piles: pd.DataFrame) -> Iterator[Recalculation]:
    """The original design and each zone's, and then those under changes."""
    in_use = _in_use(site, piles)
    originals: list[tuple[str | None, Stack]] = [(None, ()), *((zone.id, ()) for zone in site.zones)]
    for zone, stack in dict.fromkeys([*originals, *in_use]):
        settings = site.changed_by(zone, [site.changes[number] for number in stack])
        result = solve(settings).result if site.design else wrapped.recalculate(settings)
        superseded = bool(site.changes) and not piles.empty and (zone, stack) not in in_use
        yield replace(result, zone=zone, change=stack_name(site, stack), settings=settings, superseded=superseded)


def review(site: Site, piles: pd.DataFrame, tests: Sequence[LoadTest], plates: Sequence[Plate]) -> DesignReview:
    """Recalculates a site's design, then each zone's and each change's, then each bay as built, and predicts each plate's settlement.

    `piles` is the table that `design.as_built` describes.
    """
    if site.design is None and site.standard != "wrapped":
        no_inputs = RULES["design.inputs"].finding(site.id, site.id, "missing", note=_NO_INPUTS, source=None)
        return DesignReview(site.id, (), (no_inputs,))
    designs = tuple(_recalculations(site, piles))
    findings = [finding for design in designs if not design.superseded for finding in design.findings]
    all_bays = []
    for bay in bays(site, piles) if site.design else wrapped_as_built.bays(site, piles):
        design = next(filter(bay.is_of, designs))
        all_bays.append(_judged(design.settings or site, design, bay))
        findings += _bay_findings(design.settings or site, design, bay)
    return DesignReview(
        site=site.id,
        designs=designs,
        findings=tuple(findings),
        bays=tuple(all_bays),
        load_tests=tuple(tests),
        plates=tuple(_with_prediction(site, plate, all_bays, designs) for plate in plates),
    )
