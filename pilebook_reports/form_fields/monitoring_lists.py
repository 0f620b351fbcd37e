"""The lists of monitoring: the points, their readings with what follows from each, the fill and the instruments' events."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from monitoring.doubts import doubtful_files
from monitoring.series import LEVELS, PointSeries
from monitoring.voids import voided
from pilebook_reports.form_fields.declaration import ListField, RecordList, Superseded
from pilebook_reports.form_fields.record_lists import in_order, stored_fields
from pilebook_reports.form_fields.selection import SiteSelection, in_doubt
from schemas.records.columns import Kind
from schemas.records.monitoring_kinds import FILL, MONITORING_KINDS, POINTS, READINGS
from schemas.wording.text import Text, listing

_STATUS = Text("Status", "状态")


def _rated(site: SiteSelection, series: PointSeries) -> pd.DataFrame:
    """What follows from each of a point's readings, by its row. A reading of two axes has the greater."""
    values, fill = series.values, site.monitoring.works.fill_over(series.point)
    place = np.searchsorted(series.time, values.time)
    rows = pd.DataFrame(
        {
            "time": values.time,
            "total": values.value,
            "rate": series.rate[place],
            "level": [LEVELS[code] for code in series.level[place].tolist()],
            "unit": series.unit,
            "height": np.where(fill.known_at(values.time), fill.height_at(values.time), np.nan) if fill else np.nan,
            "line": np.nan_to_num(values.depth, nan=-1) + 1000 * values.axis_b,
        },
        index=values.row,
    ).sort_values("time", kind="stable")
    earlier = rows.groupby("line")
    rows = rows.assign(change=earlier["total"].diff(), days=earlier["time"].diff().dt.total_seconds() / 86400)
    rows = rows.sort_values("total", key=abs, kind="stable")
    return rows[~rows.index.duplicated(keep="last")]


def _ratings(site: SiteSelection) -> pd.DataFrame:
    """`_rated` for every chosen point."""
    chosen = (series for series in site.monitoring.series if site.choice.point in (None, series.name))
    parts = [_rated(site, series) for series in chosen if len(series.time)]
    columns = ["total", "rate", "level", "unit", "height", "change", "days"]
    return pd.concat(parts) if parts else pd.DataFrame(columns=columns)


def _rating(column: str, places: int | None, site: SiteSelection, rows: pd.DataFrame) -> Any:
    values = site.once(_ratings)[column].reindex(rows.index)
    return values if places is None else values.astype(float).round(places)


def _void(site: SiteSelection) -> Any:
    ledgers = site.monitoring.records.ledgers
    return voided(ledgers["readings"], ledgers["point_events"])[1]


def _is_void(site: SiteSelection, rows: pd.DataFrame) -> Any:
    return site.once(_void)[rows.index]


def _reading_statuses(site: SiteSelection, rows: pd.DataFrame) -> list[Text]:
    records = site.monitoring.records
    doubted = in_doubt(records.ledgers["readings"], rows, (*site.monitoring.doubts, *_file_doubts(site)))
    levels, rates = _rating("level", None, site, rows).fillna("no_data"), _rating("rate", 2, site, rows)
    levels = levels.mask((levels == "unrated") & rates.isna(), "no_rate").mask(doubted & (levels == "normal"), "doubt")
    return [site.word(level, records) for level in levels.mask(_is_void(site, rows), "voided")]


def _file_doubts(site: SiteSelection) -> list[Any]:
    return site.assessment.findings if doubtful_files(site.monitoring.records) else []


def _fill_heights(site: SiteSelection, rows: pd.DataFrame) -> Any:
    return rows["fill_height_m"].fillna(_rating("height", 3, site, rows))


def _of_point(key: str, site: SiteSelection, rows: pd.DataFrame) -> Any:
    register = site.monitoring.records["points"].set_index("point", drop=False).reindex(rows["point"])
    return next(each for each in stored_fields(POINTS) if each.key == key).values(site, register)


_OF_READINGS = (
    ListField("fill_height_m", READINGS["fill_height_m"].heading, _fill_heights),
    ListField("date", Text("Day read", "观测日期"), lambda _, rows: rows["time"].dt.normalize()),
    ListField("change", Text("Movement since the last reading", "本次变化量"), partial(_rating, "change", 2)),
    ListField("total", Text("Total, on the original datum", "累计变化量"), partial(_rating, "total", 2)),
    ListField("rate", Text("Rate, for a day", "速率（每天）"), partial(_rating, "rate", 2)),
    ListField("days", Text("Days since the last reading", "间隔天数"), partial(_rating, "days", 1)),
    ListField("unit", Text("Unit of the movement", "单位"), partial(_rating, "unit", None)),
    ListField("status", _STATUS, _reading_statuses),
    *(ListField(key, POINTS[key].heading, partial(_of_point, key)) for key in ("type", "chainage", "offset_m")),
)


def _latest(site: SiteSelection) -> dict[str, Any]:
    """Each point as it stood at the end of the chosen days."""
    end = dt.datetime.combine(site.choice.end, dt.time(23, 59, 59)) if site.choice.end else None
    now = site.monitoring.records.clock.now()
    return {point.point: point for point in site.monitoring.at(end).status(now).points}


def _of_latest(read: Callable[[Any], Any], site: SiteSelection, rows: pd.DataFrame) -> list[Any]:
    latest = site.once(_latest)
    return [read(latest[name]) if name in latest else None for name in rows["point"]]


def _point_statuses(site: SiteSelection, rows: pd.DataFrame) -> list[Text | None]:
    """A point is normal only if it has been read when it should, and nothing about its readings is in doubt."""
    monitoring = site.monitoring
    doubted = {finding.subject for finding in monitoring.doubts if finding.open}

    def status(point: Any) -> Text:
        marks = {"retired": point.retired, "overdue": point.overdue, "unread": point.unread}
        marks["monitoring_closed"] = point.closed
        marks["doubt"] = point.point in doubted or bool(doubtful_files(monitoring.records))
        instead = next((word for word, holds in marks.items() if holds), None)
        return site.word(instead if instead and point.level == "normal" else point.level, monitoring.records)

    return _of_latest(status, site, rows)


def _rounded(name: str) -> Callable[[Any], float | None]:
    return lambda point: None if (value := getattr(point, name)) is None else round(value, 2)


_OF_POINTS = (
    ListField("last_read", Text("Last read", "最近观测时间"), partial(_of_latest, lambda p: pd.Timestamp(p.time))),
    ListField("total", Text("Latest total", "累计变化量"), partial(_of_latest, _rounded("total"))),
    ListField("rate", Text("Latest rate, for a day", "速率（每天）"), partial(_of_latest, _rounded("rate"))),
    ListField("rate_limit", Text("Rate limit in force", "现行速率控制值"), partial(_of_latest, _rounded("rate_limit"))),
    ListField("unit", Text("Unit of the movement", "单位"), partial(_of_latest, lambda point: point.unit)),
    ListField("status", _STATUS, _point_statuses),
)


def _heights_reached(site: SiteSelection, rows: pd.DataFrame) -> list[float | None]:
    fills = site.monitoring.works.fills.values()
    heights = {row: height for f in fills for row, height in zip(f.row[f.known], f.height[f.known], strict=True)}
    return [heights.get(row) for row in rows.index]


def _rows(kind: Kind, site: SiteSelection) -> pd.DataFrame:
    rows, choice = site.monitoring.records[kind.name], site.choice
    if "time" in rows:
        rows = rows[site.within_days(rows["time"])]
    if "point" in rows and choice.point:
        rows = rows[rows["point"] == choice.point]
    elif "point" in rows and choice.lot:
        rows = rows[~rows["point"].isin(site.sources.points_elsewhere(site.site.id, choice.lot))]
    return in_order(rows, kind.key, site)


def _settlement_rows(site: SiteSelection) -> pd.DataFrame:
    """The readings of the settlement plates alone."""
    rows, points = _rows(READINGS, site), site.monitoring.records["points"]
    return rows[rows["point"].isin(points.loc[points["type"] == "settlement", "point"])]


def _untyped_points(site: SiteSelection) -> list[Text]:
    text = Text(
        "These points have readings but no type, so they are not listed as settlement plates: {names}. Give their type in the list of points.",
        "以下测点有读数但未登记测点类型，未列入沉降观测：{names}。请在测点表中补填。",
    )
    untyped = (each for each in site.monitoring.series if each.type is None and len(each.time))
    names = [each.name for each in untyped if site.choice.point in (None, each.name)]
    return [text.format(names=listing(names, 8))] if names else []


_OF_SETTLEMENT = (
    *("site", "point", "chainage", "offset_m", "time", "date", "days", "fill_height_m"),
    *("elevation_m", "elevation_after_m", "rod_length_m", "change", "total", "rate", "status"),
)
_WORKED_OUT = {
    READINGS.name: _OF_READINGS,
    POINTS.name: _OF_POINTS,
    FILL.name: (ListField("reached_m", Text("Height reached (m)", "累计高度（m）"), _heights_reached),),
}
_SUPERSEDED = {
    READINGS.name: Superseded(
        _is_void,
        told_by=("status",),
        note=Text(
            "Voided readings were left out: {n}. A form that shows the status lists them.",
            "已作废的 {n} 条读数未列出；表中加入“状态”字段即可列出。",
        ),
    ),
    FILL.name: Superseded(
        lambda _, rows: (rows["event"] == "void").to_numpy(dtype=bool),
        told_by=("event",),
        note=Text(
            "Voided layers were left out: {n}. A form that shows the event lists them.",
            "已作废的 {n} 条填筑记录未列出；表中加入“事件”字段即可列出。",
        ),
    ),
}


def _monitoring_list(kind: Kind) -> RecordList:
    fields = {each.key: each for each in (*stored_fields(kind), *_WORKED_OUT.get(kind.name, ()))}
    return RecordList(
        kind.name,
        kind.label,
        rows=partial(_rows, kind),
        fields=list(fields.values()),
        narrowed_by=("lot", "point", "days") if "point" in kind.names else ("days",),
        superseded=_SUPERSEDED.get(kind.name),
    )


MONITORING_LISTS = {kind.name: _monitoring_list(kind) for kind in MONITORING_KINDS}
MONITORING_LISTS["settlement"] = replace(
    MONITORING_LISTS[READINGS.name],
    name="settlement",
    title=Text("Settlement readings", "沉降观测"),
    rows=_settlement_rows,
    notes=_untyped_points,
    fields=[MONITORING_LISTS[READINGS.name].by_key[key] for key in _OF_SETTLEMENT],
)
