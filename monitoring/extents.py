"""Where along a site fill is being placed, and where work is on hold."""

from collections.abc import Iterator

from monitoring.assessment import MonitoringAssessment
from monitoring.fill import section_name
from monitoring.works import SECTION_REACH_M
from schemas.names import name_key
from schemas.results.progress import Extent, FilledStretch, HeldStretch
from schemas.results.stages import STAGES, least_advanced
from schemas.settings.site import Site


def _station_m(site: Site, chainage: object) -> float | None:
    """The station of a chainage on the site; None for anything else."""
    try:
        return site.station_m(str(chainage)) if site.contains(str(chainage)) else None
    except ValueError:
        return None


def _section_stations(monitoring: MonitoringAssessment) -> dict[str, float]:
    """Where each section is, by the key of its name: at the chainage that names it, or else at that of its points."""
    site, points = monitoring.records.site, monitoring.records["points"].dropna(subset="chainage")
    named = [
        *zip(points["section"].fillna(points["chainage"]), points["chainage"], strict=True),
        *((name, name) for name in monitoring.works.fills),
    ]
    stations = ((name_key(section_name(name)), _station_m(site, chainage)) for name, chainage in named)
    return {key: station for key, station in stations if station is not None}


def _round_section(site: Site, station_m: float, others: list[float]) -> Extent:
    whole = Extent.of(site)
    before = ((other + station_m) / 2 for other in others if other < station_m)
    after = ((other + station_m) / 2 for other in others if other > station_m)
    return Extent.between(
        site,
        max(whole.start_m, station_m - SECTION_REACH_M, *before),
        min(whole.end_m, station_m + SECTION_REACH_M, *after),
    )


def filled_stretches(monitoring: MonitoringAssessment) -> Iterator[FilledStretch]:
    """The stretch of each section on which fill has been placed, with that of the whole site's records first."""
    site, fills = monitoring.records.site, monitoring.works.fills
    stations = _section_stations(monitoring) if any(fills) else {}
    site_stage = least_advanced(section.stage for section in monitoring.works.stages)
    for name, fill in fills.items():
        if not len(fill.layers):
            continue
        extent = None if name else Extent.of(site)
        if (station := stations.get(name_key(name))) is not None:
            extent = _round_section(site, station, list(stations.values()))
        now = monitoring.works.history(name).now
        stage = now.stage if name else max(now.stage, site_stage, key=STAGES.index)
        yield FilledStretch(name, extent, now.height_m, complete=stage not in ("piling", "filling"), stage=stage)


def held_stretches(monitoring: MonitoringAssessment) -> Iterator[HeldStretch]:
    """The stretches on which work is stopped. An open hold stops the whole site until it is narrowed."""
    if hold := monitoring.open_hold:
        yield HeldStretch(hold.extent or Extent.of(monitoring.records.site), hold.start.date())
