"""More ways to build a site in memory: rows that arrive in later changes, and decisions that say what they cover."""

import datetime as dt
from dataclasses import replace

from qc.assessment import Assessment
from schemas.names import name_key
from schemas.records.kinds import KINDS
from schemas.records.ledger import Ledger
from schemas.results.doubts import Answer
from tests.sites import TESTED, finished, joined, records, remedy

date = dt.date.fromisoformat


def stored(settings=None, **given):
    """Takes rows by kind, and any field of `SiteRecords`. A row arrives in change 1 unless it names its `change`."""
    tables = {kind: rows for kind, rows in given.items() if kind in KINDS}
    plain = records(settings, **tables)
    later = {
        kind: Ledger(KINDS[kind], plain.ledgers[kind].history.assign(change_id=[row.get("change", 1) for row in rows]))
        for kind, rows in tables.items()
        if any("change" in row for row in rows)
    }
    return replace(plain, ledgers=plain.ledgers | later, **{k: v for k, v in given.items() if k not in KINDS})


def assessed(settings=None, **given):
    return Assessment(stored(settings, **given))


def finished_with(settings=None, **given):
    """The finished site, with more rows."""
    return assessed(settings, **given | joined(finished(), {k: rows for k, rows in given.items() if k in KINDS}))


def gates(found):
    return found.acceptance.piles_verdict, found.acceptance.verdict


def item(found, name):
    return next(line for line in found.items if line.item == name)


def counts(found, name):
    line = item(found, name)
    return line.status, line.tested, line.passed


def raised(found):
    return [(finding.rule, finding.shown_as) for finding in found.findings]


def blocking(found):
    return [(finding.subject, finding.rule) for finding in found.findings if finding.open]


def remedied(found, subject, rule, day="2026-08-01", concession=False):
    """A remedy for all that the subject now has against the rule."""
    return replace(remedy(subject, rule, day, concession), covers=tuple(found.breaches(rule)[name_key(subject)]))


def answered(found, subject, rule):
    covers = tuple(found.breaches(rule)[name_key(subject)])
    return Answer(subject, rule, date("2026-08-01"), "Supervisor", "looked into", covers)


def load_test(pile="P1", day=TESTED, kn=95, **more):
    return {"pile": pile, "date": day, "type": "pile", "capacity_kn": kn} | more


def check(chainage="K12+020", day="2026-07-01", **more):
    """A sound check of the cushion."""
    return {"chainage": chainage, "date": day, "thickness_mm": 400, "as_designed": True} | more


def lifts(*depths, pile="P1", **columns):
    """Lifts between these depths. A column gives a value for each."""
    return [
        {"pile": pile, "lift": n + 1, "from_depth_m": depths[n], "to_depth_m": depths[n + 1]}
        | {name: values[n] for name, values in columns.items()}
        for n in range(len(depths) - 1)
    ]
