"""Sites that are part of the way through their piling, for the tests of progress."""

import datetime as dt

from qc.progress.site import site_progress
from schemas.chainage import format_chainage
from tests.lots import LOTTED, first_lot_tested
from tests.sites import Job, assess, log, site

TODAY = dt.date(2026, 3, 10)


def row_of_piles(count, first_m=12002.5, step_m=5, prefix="", **more):
    return [
        {"pile": f"P{n + 1}", "chainage": format_chainage(first_m + n * step_m, prefix), "offset_m": 2} | more
        for n in range(count)
    ]


def log_on(pile, day, **changes):
    return log(pile, **{"start": f"{day} 08:00", "end": f"{day} 08:20", "rig": "R1"} | changes)


def daily_logs(count, last=TODAY, a_day=2):
    """Logs of the first `count` piles, so many a day, that end on the day `last`."""
    return [log_on(f"P{n + 1}", last - dt.timedelta(days=(count - 1 - n) // a_day)) for n in range(count)]


def progress_of(settings=None, lot=None, today=TODAY, held=(), **rows):
    assessment = assess(settings, **rows)
    return site_progress(assessment, assessment.lot(lot), today=today, held=held)


def build_contract(place):
    """On A, lot L1 was built on 2 March and tested on 1 June. B has built two piles a day for the last week."""
    job = Job(place, LOTTED, site(id="B", name="Ramp", chainage=["AK0+000", "AK0+200"]))
    job.put_all({kind: [row | {"site": "A"} for row in rows] for kind, rows in first_lot_tested().items()})
    job.put(*row_of_piles(34, 2.5, prefix="A"), site="B")
    job.put(*daily_logs(14, job.project.settings.clock.today() - dt.timedelta(days=1)), site="B")
