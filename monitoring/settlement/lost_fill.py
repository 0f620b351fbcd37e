"""The fill lost to settlement (沉降补方): the area that each cross-section has sunk, and the volume along the road."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import fmean

import numpy as np

from monitoring.layout import CENTRE_M
from monitoring.settlement.cross_sections import CrossSection, Plate
from monitoring.times import DAY, moment
from schemas.results.settlement import LostFill, SunkSection, SunkStretch
from schemas.settings.site import Site
from schemas.wording.text import Text, figure, listing

SAME_SURVEY_D = 31
"""Plates whose latest readings are further apart than this are said to be of different surveys. Pilebook's own choice."""
_METHOD = Text(
    "This is compacted fill that has sunk since the plates were first read, over the embankment's whole width, by mean end areas. "
    "It is an estimate: the contract says what is paid.",
    "按平均断面法计算沉降板首次观测以来路堤全宽范围内沉入地基的压实方。本数量为估算值，计量支付以合同为准。",
)
_ENDS = Text(
    "{length} m of the road lies beyond the outermost sections, and is given the area of the nearest.",
    "最外侧断面以外的 {length} m 路段，按最近断面的面积计。",
)
_NO_AREA = Text(
    "No section has an area, so there is no volume. Give the plates their chainage and offset, and the monitoring plan the width of the base.",
    "没有可计算面积的断面，无法计算方量。请在测点表中填写沉降板的里程和偏距，并在监测方案中填写路堤底宽。",
)
_NO_STRETCH = Text("The lot has no chainage, so there is no volume.", "该检验批没有起止里程，无法计算方量。")
_ONE_PLATE = Text(
    "Only the centreline has a plate, so the trough is taken as a parabola: two thirds of the width times the settlement.",
    "仅路中有沉降板，沉降盆按抛物线计：面积取底宽与沉降量乘积的 2/3。",
)
_MIRRORED = Text("Only one side has plates, so the other is taken to settle alike.", "仅一侧有沉降板，另一侧按对称计。")
_NO_CENTRE = Text(
    "No plate stands on the centreline, so the area is probably too small.", "路中没有沉降板，面积可能偏小。"
)
_NO_WIDTH = Text(
    "The width of the base is not known, so nothing is counted beyond the outermost plates. Give it in the monitoring plan.",
    "路堤底宽未知，最外侧沉降板以外的部分未计入。请在监测方案中填写路堤底宽。",
)


def trough_area_m2(settled_mm: Mapping[float, float], toes_m: tuple[float, float] | None) -> float | None:
    """The area of a settlement trough, from the settlement at each offset and the offsets of the two toes.

    It runs straight from plate to plate, and to nothing at a toe. Plates on the centreline alone give a parabola, and
    no area without the toes. Heave counts as nothing.

    >>> trough_area_m2({-10: 200, 0: 300, 10: 200}, (-20, 20)), trough_area_m2({0: 300}, (-15, 15))
    (7.0, 6.0)
    """
    settled = {offset: max(mm, 0) for offset, mm in settled_mm.items()}
    if all(abs(offset) <= CENTRE_M for offset in settled):
        return None if toes_m is None else 2 * (toes_m[1] - toes_m[0]) * fmean(settled.values()) / 3000
    left, right = toes_m or (min(settled), max(settled))
    settled |= {toe: 0 for toe in (left, right) if not min(settled) <= toe <= max(settled)}
    offsets = sorted(settled)
    across = [left, *(offset for offset in offsets if left < offset < right), right]
    return float(np.trapezoid(np.interp(across, offsets, [settled[offset] for offset in offsets]), across)) / 1000


def _toes_m(site: Site, section: CrossSection) -> tuple[tuple[float, float] | None, Text]:
    """The offsets of a section's toes, and where they come from: the plan, else the toe stakes, else the design."""
    if width := site.monitoring.base_width_m:
        return (-width / 2, width / 2), Text("The width is the monitoring plan's.", "底宽取自监测方案。")
    left = [-offset for offset in section.stakes_m if offset < -CENTRE_M]
    right = [offset for offset in section.stakes_m if offset > CENTRE_M]
    if left and right:
        return (-min(left), min(right)), Text("The width is that between the toe stakes.", "底宽取两侧边桩的间距。")
    if left or right:
        half = min(left or right)
        return (-half, half), Text("The width is twice the offset of the toe stake.", "底宽取单侧边桩偏距的 2 倍。")
    zone = next((zone for start, end, zone in site.zone_stretches if start <= section.station_m <= end), None)
    if (inputs := site.in_zone(zone).section_inputs) and (fill := inputs.embankment):
        half = fill.crest_m / 2 + fill.slope * fill.height_m
        return (-half, half), Text("The width is that of the design's embankment.", "底宽按设计参数中的路堤断面计。")
    return None, _NO_WIDTH


def _by_offset(plates: Sequence[Plate]) -> dict[float, float]:
    """The settlement at each offset, from left to right. Plates at one offset are averaged."""
    offsets = sorted({plate.offset_m for plate in plates})
    return {at: fmean(plate.settled_mm for plate in plates if plate.offset_m == at) for at in offsets}


def _counted(plates: Sequence[Plate]) -> list[Plate]:
    """The plates in use, and each retired one whose last reading is still more than they give at its place."""
    in_use = _by_offset([plate for plate in plates if not plate.retired])
    return [
        plate
        for plate in plates
        if not (plate.retired and in_use)
        or plate.settled_mm > np.interp(plate.offset_m, list(in_use), list(in_use.values()))
    ]


def _plate_notes(plates: Sequence[Plate], counted: Sequence[Plate]) -> Iterator[Text]:
    """What was assumed about plates that were replaced, retired or not read lately."""
    names, latest = {plate.series.name for plate in counted}, max(plate.series.time[-1] for plate in plates)
    for plate in plates:
        name, last = plate.series.name, plate.series.time[-1]
        if plate.continues:
            text = Text(
                "{name} carries on from {earlier}; any settlement between their readings is not counted.",
                "{name} 接续 {earlier} 的沉降量，其间未观测的沉降未计入。",
            )
            yield text.format(name=name, earlier=listing(plate.continues))
        if name not in names:
            yield Text("{name} is retired, and left out.", "{name} 已停用，未计入。").format(name=name)
        elif plate.retired or (latest - last) / DAY > SAME_SURVEY_D:
            text = Text(
                "{name} counts as it stood on {day}, so the area is probably too small.",
                "{name} 按 {day} 的末次读数计，面积可能偏小。",
            )
            yield text.format(name=name, day=moment(last).date())


def sunk_section(site: Site, section: CrossSection) -> SunkSection:
    """The area by which a cross-section has sunk, with all that was assumed to find it."""
    counted = _counted(section.plates)
    settled, (toes_m, width_note) = _by_offset(counted), _toes_m(site, section)
    notes = [width_note]
    sides = {offset > 0 for offset in settled if abs(offset) > CENTRE_M}
    if not sides and toes_m:
        notes.append(_ONE_PLATE)
    if len(sides) == 1:
        settled = {-offset: mm for offset, mm in settled.items() if abs(offset) > CENTRE_M} | settled
        notes.append(_MIRRORED)
    if all(abs(offset) > CENTRE_M for offset in settled):
        notes.append(_NO_CENTRE)
    area_m2 = trough_area_m2(settled, toes_m)
    left, right = toes_m or (min(settled), max(settled))
    return SunkSection(
        section.chainage,
        section.station_m,
        points=tuple(plate.series.name for plate in sorted(counted, key=lambda plate: plate.offset_m)),
        width_m=None if area_m2 is None else right - left,
        area_m2=area_m2,
        assumptions=(*notes, *_plate_notes(section.plates, counted)),
    )


def lost_fill(site: Site, sections: Sequence[CrossSection], ends_m: tuple[float, float] | None) -> LostFill:
    """The fill lost between two stations. Sections beyond them count too, so that the lots of a site add up to it."""
    sunk = [sunk_section(site, section) for section in sections]
    areas = {section.station_m: section.area_m2 for section in sunk if section.area_m2 is not None}
    if not areas or ends_m is None:
        return LostFill(tuple(sunk), (), (_NO_STRETCH if areas else _NO_AREA,))
    first, last = ends_m
    cuts = [first, *(station for station in areas if first < station < last), last]
    stretches = tuple(
        SunkStretch(
            site.road.chainage(start),
            site.road.chainage(end),
            length_m=round(end - start, 3),
            mean_area_m2=float(np.interp([start, end], list(areas), list(areas.values())).mean()),
            extended=end <= min(areas) or start >= max(areas),
        )
        for start, end in pairwise(cuts)
    )
    extended_m = sum(stretch.length_m for stretch in stretches if stretch.extended)
    lowest = max((station for station in areas if station <= first), default=first)
    highest = min((station for station in areas if station >= last), default=last)
    return LostFill(
        tuple(section for section in sunk if lowest <= section.station_m <= highest),
        stretches,
        (_METHOD, _ENDS.format(length=figure(extended_m))) if extended_m else (_METHOD,),
    )
