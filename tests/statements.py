"""Sites whose quantities are measured and issued in memory."""

import datetime as dt

from qc.quantities.issuing import why_not_issue
from qc.quantities.period import quantities
from schemas.results.quantities import Statement
from tests.sites import log


def march(day):
    return dt.date(2026, 3, day)


def built(pile, day, **changes):
    """A sound log of a day in March."""
    return log(pile, **{"start": f"{march(day)} 08:00", "end": f"{march(day)} 08:20"} | changes)


class Statements:
    """The statements of site A. Each call takes the site as it is then."""

    def __init__(self):
        self.standing = []

    def look(self, assessment, first, last, lot=None):
        return quantities([assessment], march(first), march(last), statements=self.standing, lot=lot)

    def refusal(self, assessment, first, last, lot=None):
        return why_not_issue(self.look(assessment, first, last, lot), self.standing, today=march(30))

    def issue(self, assessment, first, last):
        found = self.look(assessment, first, last)
        assert why_not_issue(found, self.standing, today=march(30)) is None
        self.standing.append(Statement(found, ("A",), change=found.number, date=march(30), person="Clerk"))
        return found.sites[0]
