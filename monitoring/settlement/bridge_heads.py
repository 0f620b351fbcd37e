"""The change of gradient that the settlement still to come will cause at a bridge head. The abutment is taken to stand still."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from monitoring.settlement.cross_sections import station_of
from schemas.results.settlement import Gradient, GradientResult, ProfileSection
from schemas.settings.site import Site
from schemas.wording.text import Text

Interval = tuple[float, float, float]
"""The low, the recommended and the high figure."""

GRADIENT_LIMIT_PCT = 0.4
"""The limit unless the plan gives one. It is a figure in common use, and no code that sets it was at hand."""
NEAREST_M, APPROACH_M = 20.0, 50.0
"""The first section must be this near the abutment, and the approach reaches this far. Pilebook's own choices."""
_NO_ABUTMENT = Text(
    "The abutment's chainage is not known. Give it in the monitoring plan.", "桥台里程未知。请在监测方案中填写。"
)
_OTHER_LINE = Text(
    "The abutment is not on the site's line. Correct its chainage in the monitoring plan.",
    "桥台里程与工点不在同一条路线上。请在监测方案中更正。",
)
_TOO_FAR = Text(
    "No plate that has been read stands within {most:g} m of the abutment. Check the chainages, or add a plate.",
    "桥台 {most:g} m 范围内没有已观测的沉降板。请核对里程，或增设沉降板。",
).format(most=NEAREST_M)
_NO_SLAB = Text(
    "The length of the approach slab is not known, and a mean over the distance to the plate may hide a step. Give it in the monitoring plan.",
    "搭板长度未知，按桥台至沉降板的距离平均可能掩盖错台。请在监测方案中填写搭板或过渡段长度。",
)
_OFF_CENTRE = Text(
    "{chainage} has no plate in use on the centreline. Add one.", "{chainage} 路中没有在用的沉降板。请增设。"
)
_IN_DOUBT = Text(
    "Some monitoring records are in doubt. Correct or answer them first.", "部分监测记录存疑。请先更正或答复。"
)


def abutments_of(site: Site) -> list[str]:
    """The chainages of the abutments that the site's plan gives."""
    plan = site.monitoring
    return list(dict.fromkeys(filter(None, (plan.abutment_chainage, plan.second_abutment_chainage))))


def is_on_an_approach(site: Site, chainage: object) -> bool:
    """Whether a chainage lies within `APPROACH_M` of an abutment that the site's plan gives."""
    abutments = [at for each in abutments_of(site) if (at := station_of(site, each)) is not None]
    station = station_of(site, chainage) if abutments else None
    return station is not None and any(abs(station - at) <= APPROACH_M for at in abutments)


def gradient_pct(one_mm: Interval, other_mm: Interval, length_m: float) -> Interval:
    """The change of gradient between two places that have this much to settle, with the least and the most it may be.

    >>> gradient_pct((0, 0, 0), (16, 24, 40), 8), gradient_pct((16, 24, 40), (30, 44, 56), 20)
    ((0.2, 0.3, 0.5), (0.0, 0.1, 0.2))
    """
    least = max(one_mm[0] - other_mm[2], other_mm[0] - one_mm[2], 0)
    most = max(one_mm[2] - other_mm[0], other_mm[2] - one_mm[0])
    low, middle, high = (mm / (10 * length_m) for mm in (least, abs(one_mm[1] - other_mm[1]), most))
    return low, middle, high


def _to_come_mm(section: ProfileSection) -> Interval | Text:
    """What the centreline has still to settle at a section, or why that is not known."""
    to_come = section.to_come
    if not section.on_centreline:
        return _OFF_CENTRE.format(chainage=section.chainage)
    if to_come.low_mm is None or to_come.middle_mm is None or to_come.high_mm is None:
        return Text("{point}: {why}", "{point}：{why}").format(point=section.point, why=to_come.reason)
    # A bound says only how much may come, and all of it may fail to.
    return 0 if to_come.upper_bound else to_come.low_mm, to_come.middle_mm, to_come.high_mm


def _judged(span: Gradient, one: Interval | Text, other: Interval | Text, length_m: float) -> Gradient:
    if isinstance(one, Text) or isinstance(other, Text):
        return replace(span, length_m=length_m, note=next(end for end in (one, other) if isinstance(end, Text)))
    low, middle, high = gradient_pct(one, other, length_m)
    result: GradientResult = "within" if high <= span.limit_pct else "over" if low > span.limit_pct else "unsure"
    return replace(span, result=result, length_m=length_m, low_pct=low, middle_pct=middle, high_pct=high)


def _unless_over(span: Gradient, why: Text) -> Gradient:
    """The span as not known, unless it is over its limit even so."""
    return span if span.result == "over" else replace(span, result="unknown", note=span.note or why)


def _approach(site: Site, abutment: str, profile: Sequence[ProfileSection], limit_pct: float) -> Iterator[Gradient]:
    """The span of the approach slab, whose far end settles as the nearest section does, and those between the next sections."""
    station, slab_m = station_of(site, abutment), site.monitoring.approach_slab_m
    if station is None:
        yield Gradient(abutment, None, limit_pct, note=_OTHER_LINE)
        return
    near = [section for section in profile if abs(section.station_m - station) <= max(APPROACH_M, slab_m or 0)]
    near.sort(key=lambda section: abs(section.station_m - station))
    sides = [[section for section in near if (section.station_m >= station) == ahead] for ahead in (False, True)]
    for sections in [side for side in sides if side] or [[]]:
        distance_m = abs(sections[0].station_m - station) if sections else float("inf")
        if distance_m > max(NEAREST_M, slab_m or 0):
            yield Gradient(abutment, None, limit_pct, note=_TOO_FAR)
        else:
            span = Gradient(abutment, sections[0].chainage, limit_pct)
            if length_m := slab_m or distance_m:
                span = _judged(span, (0, 0, 0), _to_come_mm(sections[0]), length_m)
            yield span if slab_m else _unless_over(span, _NO_SLAB)
        for one, other in pairwise(sections):
            span = Gradient(one.chainage, other.chainage, limit_pct)
            yield _judged(span, _to_come_mm(one), _to_come_mm(other), abs(other.station_m - one.station_m))


def gradients(
    site: Site, profile: Sequence[ProfileSection], *, marked: Sequence[str | None], in_doubt: bool
) -> list[Gradient]:
    """Every span at the site's bridge heads. `marked` has the chainage of each point whose location is an abutment.

    A bridge head that the plan does not place is given as not known, and so is every span while records are `in_doubt`.
    """
    plan = site.monitoring
    limit_pct = plan.gradient_limit_pct or GRADIENT_LIMIT_PCT
    abutments = abutments_of(site)
    spans = [span for abutment in abutments for span in _approach(site, abutment, profile, limit_pct)]
    placed = [station for abutment in abutments if (station := station_of(site, abutment)) is not None]
    for chainage in dict.fromkeys(marked):
        station = station_of(site, chainage)
        is_far = station is not None and all(abs(station - each) > 2 * APPROACH_M for each in placed)
        if not abutments or (placed and is_far):
            spans.append(Gradient(None, chainage, limit_pct, note=_NO_ABUTMENT))
    if not spans and plan.location == "abutment":
        spans.append(Gradient(None, None, limit_pct, note=_NO_ABUTMENT))
    return [_unless_over(span, _IN_DOUBT) for span in spans] if in_doubt else spans
