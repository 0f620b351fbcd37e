"""A site's settlement at one moment: by month, along the road, at its bridge heads, and as lost fill."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import pandas as pd

from monitoring.assessment import MonitoringAssessment
from monitoring.forecast import to_come
from monitoring.layout import CENTRE_M
from monitoring.months import Month, Readings
from monitoring.series import PointSeries
from monitoring.settlement.bridge_heads import APPROACH_M, gradients
from monitoring.settlement.cross_sections import CrossSection, cross_sections, station_of
from monitoring.settlement.lost_fill import lost_fill
from monitoring.times import moment
from monitoring.unloading.plates import Plates
from monitoring.works import Works
from schemas.results.monitoring import Monitoring
from schemas.results.settlement import Gradient, MonthCell, PlateMonths, ProfileSection, Settlement
from schemas.results.to_come import ToCome
from schemas.settings.site import Site
from schemas.wording.text import Text, listing

_RETIRED = Text("The plate is retired.", "该沉降板已停用。")
_STILL_FILLING = Text(
    "Filling is not shown to be complete, so what is still to come is not known.",
    "记录尚不能表明填筑已完成，无法推算剩余沉降。",
)
_NO_PLATES = Text("There is no settlement plate. Import the points first.", "没有沉降板。请先导入测点表。")
_LEFT_OUT = Text(
    "Left out of the profile and the lost fill, for want of a reading, an offset or a chainage on the site's line: {names}.",
    "以下沉降板缺少读数、偏距或本路线上的里程，未计入纵断面和沉降补方：{names}。",
)
_UNREGISTERED = Text(
    "These points have readings but no type, so they are left out: {names}. Add them to the points.",
    "以下测点有读数但未登记类型，未计入：{names}。请在测点表中登记。",
)
_IN_DOUBT = Text(
    "Some monitoring records are in doubt, and these figures with them. See the findings of monitoring.",
    "部分监测记录存疑，以上数值也随之存疑。请查看监测检查结果。",
)


def _cell(month: Month, limit_mm: float) -> MonthCell:
    return MonthCell(month.start, month.end, month.settled_mm, over=(month.settled_mm or 0) > limit_mm)


def _plate_months(series: PointSeries, works: Works, now: dt.datetime) -> PlateMonths:
    readings, limit_mm = Readings.of(series), works.site.monitoring.paving_mm_month
    unloaded_at, was_read = works.unloaded_at(series.point), len(series.time) > 0
    judged = readings.without_rebound(unloaded_at) if unloaded_at else readings
    return PlateMonths(
        series.name,
        chainage=series.point["chainage"] if pd.notna(series.point["chainage"]) else None,
        offset_m=float(series.point["offset_m"]) if pd.notna(series.point["offset_m"]) else None,
        retired=series.retired_by(now),
        read=moment(series.time[-1]) if was_read else None,
        total_mm=float(series.total[-1]) if was_read else None,
        months=tuple(_cell(month, limit_mm) for month in readings.calendar_months()),
        latest=tuple(_cell(month, limit_mm) for month in judged.running_months(2)),
    )


def monthly_settlement(assessment: MonitoringAssessment, now: dt.datetime) -> list[PlateMonths]:
    """Each settlement plate month by month, in order along the road and then from left to right."""
    site = assessment.records.site
    plates = [_plate_months(each, assessment.works, now) for each in assessment.series if each.type == "settlement"]
    return sorted(plates, key=lambda plate: (station_of(site, plate.chainage) or 0, plate.offset_m or 0))


def to_come_once_filled(series: PointSeries, works: Works, now: dt.datetime) -> ToCome:
    """A plate's settlement still to come, with no figures if it is retired or more fill may follow."""
    found = to_come(series, works)
    if series.retired_by(now):
        return ToCome("too_little", found.allowance_mm, reason=_RETIRED)
    if works.stage_of(series.point) in ("piling", "filling"):
        return ToCome("too_little", found.allowance_mm, reason=_STILL_FILLING)
    return found


def _profile_section(section: CrossSection, works: Works, plates: Plates, now: dt.datetime) -> ProfileSection:
    plate = section.central
    coming = to_come_once_filled(plate.series, works, now)
    if coming.reason is None and (stuck := plates.stuck(plate.series)):
        coming = ToCome("too_little", coming.allowance_mm, reason=stuck)
    return ProfileSection(
        section.chainage,
        section.station_m,
        point=plate.series.name,
        on_centreline=abs(plate.offset_m) <= CENTRE_M and not plate.retired,
        read=moment(plate.series.time[-1]),
        settled_mm=plate.settled_mm,
        to_come=coming,
    )


def _bears_on(site: Site, span: Gradient, ends_m: tuple[float, float]) -> bool:
    """Whether a span may lie on a stretch. One that has a single known end may reach along the whole approach."""
    stations = [at for chainage in (span.start, span.end) if (at := station_of(site, chainage)) is not None]
    reach_m = 0 if len(stations) == 2 else APPROACH_M
    return not stations or (min(stations) - reach_m <= ends_m[1] and ends_m[0] <= max(stations) + reach_m)


def _notes(all_series: Sequence[PointSeries], left_out: Collection[str], *, in_doubt: bool) -> Iterator[Text]:
    if all(series.type != "settlement" for series in all_series):
        yield _NO_PLATES
    if left_out:
        yield _LEFT_OUT.format(names=listing(left_out, 12))
    if unregistered := [series.name for series in all_series if series.type is None]:
        yield _UNREGISTERED.format(names=listing(unregistered, 12))
    if in_doubt:
        yield _IN_DOUBT


def site_settlement(assessment: MonitoringAssessment, status: Monitoring) -> Settlement:
    """The settlement of the whole site, whose monitoring has this `status`."""
    site = assessment.records.site
    return _settlement(assessment, status, (site.station_m(site.chainage[0]), site.station_m(site.chainage[1])))


def lot_settlement(
    assessment: MonitoringAssessment,
    status: Monitoring,
    lot: str,
    *,
    ends_m: tuple[float, float] | None,
    elsewhere: Collection[str],
) -> Settlement:
    """The settlement of a lot between two stations, if it has them, without the points that stand `elsewhere`."""
    found, site = _settlement(assessment, status, ends_m), assessment.records.site
    return replace(
        found,
        lot=lot,
        plates=tuple(plate for plate in found.plates if plate.point not in elsewhere),
        profile=tuple(section for section in found.profile if section.point not in elsewhere),
        gradients=tuple(span for span in found.gradients if ends_m is None or _bears_on(site, span, ends_m)),
    )


def _settlement(assessment: MonitoringAssessment, status: Monitoring, ends_m: tuple[float, float] | None) -> Settlement:
    site, now = assessment.records.site, status.as_of
    sections, left_out = cross_sections(site, assessment.series, now)
    plates = assessment.plates
    profile = [_profile_section(section, assessment.works, plates, now) for section in sections]
    in_doubt = any(not each.met for each in status.conditions if each.id in ("records", "fill_heights"))
    marked = [
        series.point["chainage"] if pd.notna(series.point["chainage"]) else None
        for series in assessment.series
        if series.point["location"] == "abutment" and not series.retired_by(now)
    ]
    return Settlement(
        site.id,
        lot=None,
        as_of=now,
        monthly_limit_mm=site.monitoring.paving_mm_month,
        plates=tuple(monthly_settlement(assessment, now)),
        profile=tuple(profile),
        gradients=tuple(gradients(site, profile, marked=marked, in_doubt=in_doubt)),
        lost_fill=lost_fill(site, sections, ends_m),
        notes=tuple(_notes(assessment.series, left_out, in_doubt=in_doubt)),
    )
