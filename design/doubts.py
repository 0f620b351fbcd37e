"""Inputs that may be slips of the pen, and that would flatter a design if they were.

Each is a check whose status is "missing" until the input is corrected or confirmed. A confirmation repeats the value, so
it does not cover a later slip. The limits here are Pilebook's own choice.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from schemas.results.design import LAYERS_RULE, UNUSUAL_RULE, Check
from schemas.results.findings import Rule
from schemas.settings.base import SettingsTable
from schemas.settings.change_scopes import stacks
from schemas.settings.design import CompressibleSoil, Course, DesignInputs
from schemas.settings.labels import label_of
from schemas.settings.methods import DefectSection, ShearSection
from schemas.settings.site import Site
from schemas.settings.site_tables import WrappedDesign
from schemas.wording.text import Text

OVERDRIVE_M = 0.5
"""How far below the last layer piles may be driven before that casts doubt on the layers."""
MOST_EMBEDMENT_M = 2.0
"""A pile that enters confirmed hard ground by more than this draws an advisory."""
MOST_OVER_ESTIMATE = 3
"""An adopted confinement of more than this many times the highest estimate is unusual."""
THIN_M = 1.0
"""A soft layer that is thinner than this may be a tenth of what was meant."""
_SAME_M = 0.005

# fmt: off
RULES = {rule.id: rule for rule in (
    Rule(LAYERS_RULE, "3.1.2", Text("Depth of the layers", "土层总厚度"), Text(f"Missing when the layers end above the pile's tip, or over {OVERDRIVE_M} m above the piles as built, until the depth of hard ground confirms them. Missing when they end above that depth. Advisory for piles over {MOST_EMBEDMENT_M:g} m into hard ground.", f"土层未达设计桩端（或比实际桩端浅 {OVERDRIVE_M} m 以上）且未以硬层顶面深度确认，或土层未达所填硬层顶面时，记为缺失；桩进入硬层超过 {MOST_EMBEDMENT_M:g} m 时提示。")),
    Rule(UNUSUAL_RULE, "3.1.2", Text("Unusual input", "异常的设计参数"), Text("Missing for each input that is far from usual on the favourable side, until it is corrected or listed as checked.", "参数明显偏离常见范围且偏于不安全时记为缺失，更正或列为已核对后消除。")),
)}
# fmt: on

_SHORT = Text(
    "The layers end at {depth:g} m, above the piles' tips at {tip:g} m, and all below them is taken as hard. Check each thickness and add any missing layer. If hard ground does begin there, enter that depth as “Depth of hard ground”.",
    "土层总厚度只有 {depth:g} m，未达桩端（{tip:g} m），其下均按硬层计算。请核对各层厚度、补全土层；若该深度以下确为硬层，请将其填入“硬层顶面深度”。",
)
_ABOVE_HARD = Text(
    "The layers end at {depth:g} m, but hard ground begins at {hard:g} m. Check each thickness and add any missing layer.",
    "土层总厚度只有 {depth:g} m，而硬层顶面深度为 {hard:g} m。请核对各层厚度、补全土层。",
)
_EMBEDDED = Text(
    "The piles enter hard ground by {by:g} m. The design confirms that it begins at {depth:g} m.",
    "桩端进入硬层 {by:g} m；设计已确认硬层顶面深度为 {depth:g} m。",
)
_UNUSUAL = Text(
    "{name} is {value:g}, which is unusually {side}. Check its decimal point and unit. If it is right, enter {value:g} in “Unusual values that were checked”.",
    "{name}为 {value:g}，明显{side}。请核对小数点和单位；确认无误的，请将 {value:g} 填入“已核对的异常数值”。",
)
_CONFIRMED = Text("{name} is {value:g}: unusual, but checked.", "{name}为 {value:g}，数值异常，已核对。")


def layers_check(layers: Sequence[Course], tip_m: float, hard_ground_m: float | None, *, slack_m: float = 0) -> Check:
    """Whether the layers are shown to reach down to piles whose tips are at `tip_m`, or to within `slack_m` of them.

    `hard_ground_m` is the depth at which the engineer says that hard ground begins, if they have said.

    >>> clay = [Course(thickness_m=5, unit_weight_kn_m3=17, cohesion_kpa=20, friction_deg=0)]
    >>> [layers_check(clay, *case).status for case in [(5, None), (5.5, None), (5.5, 5), (4, 9)]]
    ['pass', 'missing', 'pass', 'missing']
    """
    depth = round(sum(layer.thickness_m for layer in layers), 6)
    check = partial(Check, RULES[LAYERS_RULE], value=depth, unit="m", high=None, origin="default")
    if hard_ground_m is not None and depth < hard_ground_m - _SAME_M:
        return check(status="missing", low=hard_ground_m, note=_ABOVE_HARD.format(depth=depth, hard=hard_ground_m))
    if depth >= tip_m - slack_m - _SAME_M:
        return check(status="pass", low=tip_m)
    if hard_ground_m is None or depth > hard_ground_m + _SAME_M:
        return check(status="missing", low=tip_m, note=_SHORT.format(depth=depth, tip=tip_m))
    note = _EMBEDDED.format(by=round(tip_m - depth, 2), depth=depth)
    if tip_m - depth > MOST_EMBEDMENT_M + _SAME_M:
        return check(status="advisory", low=tip_m - MOST_EMBEDMENT_M, note=note)
    return check(status="pass", low=hard_ground_m, note=note)


def section_doubt(section: ShearSection | DefectSection) -> Text | None:
    """Why the layers of a stand-alone calculation are in doubt, if they are."""
    check = layers_check(section.layers, section.pile_length_m, section.hard_ground_m)
    return check.note if check.status == "missing" else None


@dataclass(frozen=True)
class Usual:
    """The usual range of the setting `name`. Only the end beyond which a slip would flatter the design is given."""

    name: str
    low: float | None = None
    high: float | None = None


_REQUIRED = (Usual("pile_capacity_kn", 30), Usual("composite_capacity_kpa", 50), Usual("settlement_mm", high=1000))
_EMBANKMENT = (
    Usual("height_m", 1.5),
    Usual("crest_m", 5),
    Usual("slope", high=4),
    Usual("unit_weight_kn_m3", 12),
    Usual("cohesion_kpa", high=60),
    Usual("friction_deg", high=45),
    Usual("traffic_kpa", 5),
)
_MATERIALS = (
    Usual("sleeve_strength_kn_m", high=200),
    Usual("sleeve_strain", 0.01),
    Usual("stone_friction_deg", high=50),
    Usual("stone_modulus_mpa", high=250),
    Usual("encased_modulus_mpa", high=500),
    Usual("soil_capacity_kpa", high=250),
    Usual("treated_beyond_toe_m", high=8),
    Usual("tip_capacity_kpa", high=800),
    Usual("settlement_factor", 0.2),
    Usual("seismic_coefficient", 0.0125),
)


def _usual_for(layer: CompressibleSoil) -> tuple[Usual, ...]:
    """Strong ground is also stiff, so a layer's strength is judged by its modulus, and its modulus by its strength."""
    most_kpa = max(50, 20 * layer.modulus_mpa)
    strength_kpa = max(layer.cohesion_kpa, getattr(layer, "vane_strength_kpa", None) or 0)
    return (
        Usual("unit_weight_kn_m3", 4),
        Usual("cohesion_kpa", high=most_kpa),
        Usual("vane_strength_kpa", high=most_kpa),
        Usual("friction_deg", high=30 if layer.modulus_mpa < 5 else 45),
        Usual("cohesion_gain_kpa_m", high=8),
        Usual("modulus_mpa", high=max(12, 0.6 * strength_kpa + 2.5 * max(layer.friction_deg - 10, 0))),
        Usual("side_friction_kpa", high=max(40, 10 * layer.modulus_mpa)),
    )


def unusual_checks(
    table: SettingsTable, ranges: Iterable[Usual], checked: Collection[float], where: Text | str = ""
) -> Iterator[Check]:
    """A check for each value of a table that is outside its usual range. It passes if the value is among the `checked`.

    A blank or a zero is no slip of a decimal point. `where` is put before the setting's name.
    """
    for usual in ranges:
        value = getattr(table, usual.name, None)
        if not value or (usual.low or 0) <= value <= (usual.high or value):
            continue
        label = label_of(type(table).model_fields[usual.name])
        assert label is not None
        name = Text("{where}“{label}”", "{where}“{label}”").format(where=where, label=Text(label.en, label.zh))
        check = partial(Check, RULES[UNUSUAL_RULE], value=value, unit=label.unit, origin="default")
        if value in checked:
            yield check(status="pass", low=None, high=None, note=_CONFIRMED.format(name=name, value=value))
        else:
            side = Text("low", "偏小") if usual.low else Text("high", "偏大")
            note = _UNUSUAL.format(name=name, value=value, side=side)
            yield check(status="missing", low=usual.low, high=usual.high, note=note)


def section_checks(site: Site, inputs: DesignInputs | WrappedDesign) -> Iterator[Check]:
    """The doubts on what every kind of column has: its requirements, and its embankment and ground if they are given.

    Firmer layers beneath can make up the depth that a mistyped soft one has lost. So a thin layer on stiffer ground is
    unusual, unless the depth of hard ground bears out the total.
    """
    layers, checked = inputs.layers or (), inputs.checked_values or ()
    may_hide_a_slip = False
    if layers:
        yield (depth := layers_check(layers, site.pile.length_m, inputs.hard_ground_m))
        may_hide_a_slip = depth.status == "pass" and abs((depth.value or 0) - (inputs.hard_ground_m or 0)) > _SAME_M
    yield from unusual_checks(site.required, _REQUIRED, checked, Text("The required ", "设计要求的"))
    if inputs.embankment:
        yield from unusual_checks(inputs.embankment, _EMBANKMENT, checked, Text("The embankment's ", "路堤的"))
    for number, layer in enumerate(layers, 1):
        on_stiffer = all(below.modulus_mpa > layer.modulus_mpa for below in layers[number : number + 1])
        thin = (Usual("thickness_m", THIN_M),) if may_hide_a_slip and on_stiffer else ()
        where = Text(f"Layer {number}'s ", f"第 {number} 层土的")
        yield from unusual_checks(layer, (*thin, *_usual_for(layer)), checked, where)


def input_checks(site: Site, design: DesignInputs, known: Mapping[str, float]) -> Iterator[Check]:
    """The checks on the inputs of a design of RESC columns. `known` holds its recalculated values by their symbols."""
    checked, estimate = design.checked_values or (), max(known["σB"], known["σC"], known["σH"])
    confinements = (
        Usual("confinement_kpa", high=max(MOST_OVER_ESTIMATE * estimate, 1)),
        Usual("confinement_below_kpa", high=MOST_OVER_ESTIMATE * max(known.get("σB2", 0), estimate, 1)),
    )
    yield from section_checks(site, design)
    yield from unusual_checks(design, (*_MATERIALS, *confinements), checked)


def has_doubtful_section(site: Site) -> bool:
    """Whether the layers, the embankment or the requirements of any of a site's designs are in doubt. It solves nothing."""
    for zone, stack in {(None, ()), *((zone.id, ()) for zone in site.zones), *stacks(site)}:
        own = site.changed_by(zone, [site.changes[number] for number in stack])
        inputs = own.wrapped if own.standard == "wrapped" else own.design
        if inputs and any(check.status == "missing" for check in section_checks(own, inputs)):
            return True
    return False
