"""A site that goes through every stage: 2 m of fill, a surcharge of 1 m, and a whole section of calm points."""

from dataclasses import replace

from monitoring.assessment import MonitoringAssessment
from tests.monitoring.unloading.builders import both
from tests.sites import day, records, site, whole_section

PLAN = {
    "approved_by": "Supervisor",
    "approved_on": "2026-01-01",
    "final_height_m": 2,
    "surcharge_m": 1,
    "completed_interval_d": 15,
}


def row(number, height=None, event=None, **more):
    """A fill record at 10:00."""
    return {"time": day(number, 10), "height_m": height, "event": event} | more


FILLED = [row(0, 1), row(3, 2), row(6, 3)]
UNLOADED = [*FILLED, row(100, 2, "unload")]
PAVED = [*UNLOADED, row(130, event="pave")]


def tables(fill, until, days=None, **values):
    """Readings on `days`, or else as often as is asked up to day `until`. `values` replace a point's, by day."""
    points = whole_section()["points"]
    days = days or [number for number in (0, 3, 6, *range(9, 400, 15)) if number <= until]
    # With no scatter at all, the readings would look copied.
    calm = {number: number * 2 if number <= 9 else 18 + place % 2 / 10 for place, number in enumerate(days)}
    readings = [
        {"point": point["point"], "time": day(number), "value_mm": value}
        for point in points
        for number, value in (calm | values.get(point["point"], {})).items()
    ]
    return {"points": points, "readings": readings} | ({"fill": fill} if fill else {})


def staged(fill, until, plan=PLAN, steps=(), **more):
    """The monitoring at 20:00 on day `until`. Both parties agreed to each unloading and paving."""
    given = records(site(monitoring=plan), **tables(fill, until, **more))
    rows = (each for each in fill or () if each["event"] in ("unload", "pave"))
    agreed = [one for each in rows for one in both((each["time"] - day(0, 0)).days, each["event"])]
    given = replace(given, stage_decisions=tuple(agreed))
    return MonitoringAssessment(given, steps=steps, as_of=day(until, 20)).status(day(until, 20))
