"""Monitoring records in memory, and what is concluded from them."""

from monitoring.assessment import MonitoringAssessment
from tests.sites import day, monitored, records, site


def assess(plan=None, as_of=None, **tables):
    return MonitoringAssessment(records(site(monitoring=plan or {}), **monitored() | tables), as_of=as_of)


def status(now=2, plan=None, **tables):
    """A calm plate and toe stake, with these tables in place of theirs, at 20:00 on a day."""
    return assess(plan, **tables).status(day(now, 20))


def plate(*readings, column="value_mm", **more):
    """The series of S1, from pairs of a time and a value."""
    rows = [{"point": "S1", "time": time, column: value} for time, value in readings]
    return assess(readings=rows, **more).series[0]


def unmet(result):
    return [condition.id for condition in result.conditions if not condition.met]


def found(result, rule):
    return [finding for finding in result.findings if finding.rule == f"monitor.{rule}"]


def bare(number):
    """A date with no hour."""
    return day(number, 0)
