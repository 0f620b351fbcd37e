"""A site under a surcharge, in memory. The full load goes on at day 0."""

import math
from dataclasses import replace

from monitoring.assessment import MonitoringAssessment
from schemas.results.unloading import DECIDING, Part, StageDecision
from tests.lots import LOTS
from tests.sites import Job, day, records, site

PLAN = {"final_height_m": 4, "surcharge_m": 1.2, "completed_interval_d": 15}
FULL = {"time": day(0, 6), "height_m": 5.2}


def curve(number, final_mm=200, days=60):
    return round(70 + final_mm * (1 - math.exp(-number / days)), 1)


def read(point="S1", values=curve, days=range(0, 301, 10)):
    return [{"point": point, "time": day(number), "value_mm": values(number)} for number in days]


def plate(point="S1", chainage="K12+100", offset_m=0, **more):
    return {"point": point, "type": "settlement", "chainage": chainage, "offset_m": offset_m} | more


def unload(number=301, height_m=4, **more):
    return {"time": day(number, 10), "height_m": height_m, "event": "unload"} | more


def decision(party, number=300, work="unload", **more):
    made = StageDecision(
        work, party, True, day(number, 20), "P", "agreed", Part(), change=100, recorded=day(number, 20)
    )
    return replace(made, **more)


def both(*args, **more):
    return [decision(party, *args, **more) for party in DECIDING]


def assessed(plan=None, decisions=(), steps=(), alarms=(), **tables):
    tables = {"points": [plate()], "readings": read(), "fill": [FULL]} | tables
    stored = records(site(monitoring=PLAN | (plan or {})), **tables)
    return MonitoringAssessment(replace(stored, stage_decisions=tuple(decisions)), alarms, steps)


def status(now=300, **more):
    return assessed(**more).status(day(now, 22))


def unmet(clearance):
    return [condition.id for condition in clearance.conditions if not condition.met]


def said(clearance):
    return " ".join(reason("en") for reason in clearance.reasons)


def build_settled(place):
    """A stored site with two lots, which may be unloaded on day 120, its last reading."""
    readings = read(values=lambda number: curve(number, 60, 20), days=range(0, 121, 10))
    Job(place, site(monitoring=PLAN, lots=LOTS)).put_all({"points": [plate()], "fill": [FULL], "readings": readings})
