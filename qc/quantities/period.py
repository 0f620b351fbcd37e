"""The quantities of a period: of each site, by lot, rig and day, with what its statement would count."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace

from qc.assessment import Assessment
from qc.quantities.counting import held_piles, site_piles
from qc.quantities.lines import Issued, adjustments, brought_forward, issued_on, lines_of_lot
from qc.quantities.notes import dated_ahead, site_notes
from qc.quantities.queries import counted_elsewhere, perhaps_overpaid
from qc.stock.balance import material_balances
from schemas.names import name_key
from schemas.results.quantities import (
    MEASURES,
    PILE_SORTS,
    CountedPile,
    Figures,
    Part,
    PileSort,
    Quantities,
    SiteQuantities,
    Statement,
    StatementLine,
    Tally,
)

_ONE_DAY = dt.timedelta(days=1)
_TAKEN_BACK = "taken_back"

_Sets = Mapping[str, Sequence[CountedPile]]
"""The piles behind each field of `Figures`, and those that the adjustments take back."""
_Key = Callable[[CountedPile], str | None]


def _figures(sets: _Sets) -> Figures:
    tallies = {field.name: Tally.of(sets.get(field.name, ())) for field in fields(Figures)}
    tallies["adjustments"] -= Tally.of(sets.get(_TAKEN_BACK, ()))
    return Figures(**tallies)


def _parts(sets: _Sets, key: _Key) -> list[Part]:
    """The figures of each sort of pile under each name that `key` gives, in the order in which the names are met."""
    groups: dict[tuple[str | None, PileSort], dict[str, list[CountedPile]]] = {}
    for name, piles in sets.items():
        for pile in piles:
            groups.setdefault((key(pile), pile.sort), {}).setdefault(name, []).append(pile)
    return [Part(name, sort, _figures(group)) for (name, sort), group in groups.items()]


def _in_order(parts: Iterable[Part], place: Callable[[str], tuple[int, str]]) -> tuple[Part, ...]:
    """Sort by sort, and then by the `place` of each name. The part with no name is last."""
    sorts = list(PILE_SORTS)
    return tuple(sorted(parts, key=lambda part: (sorts.index(part.sort), not part.name, place(part.name or ""))))


def _by_lot(sets: _Sets, lots: Sequence[str]) -> tuple[Part, ...]:
    parts = _parts(sets, lambda pile: pile.lot)
    if not lots and not any(part.name for part in parts):
        return ()
    return _in_order(parts, lambda name: (lots.index(name) if name in lots else len(lots), name))


def _by_rig(sets: _Sets) -> tuple[Part, ...]:
    """Spellings of one rig are one rig. The schedule names none."""
    built = {name: piles for name, piles in sets.items() if name != "scheduled"}
    first: dict[str, str] = {}
    spellings = dict.fromkeys(pile.rig for piles in built.values() for pile in piles if pile.rig)
    names = {rig: first.setdefault(name_key(rig), rig) for rig in spellings}
    return _in_order(_parts(built, lambda pile: names.get(pile.rig or "")), lambda name: (len(name), name))


def _by_day(sets: _Sets) -> tuple[Part, ...]:
    of_statement = {name: sets[name] for name in ("period", "held_back", "brought_forward", "adjustments", _TAKEN_BACK)}
    return _in_order(_parts(of_statement, lambda pile: str(pile.day)), lambda name: (0, name))


def _sides(lines: Iterable[StatementLine], sort: str, side: str) -> list[CountedPile]:
    return [pile for line in lines if line.sort == sort and (pile := getattr(line, side))]


def site_quantities(
    assessment: Assessment,
    start: dt.date,
    end: dt.date,
    *,
    statements: Sequence[Statement] = (),
    carry: bool = True,
    lot: str | None = None,
    today: dt.date = dt.date.max,
) -> SiteQuantities:
    """The quantities of a site, or of one `lot`, after the `statements` that stand, which are given oldest first.

    Without `carry` the period is shown by itself, and nothing is brought forward or adjusted.
    """
    site, piles, held = assessment.records.site, site_piles(assessment.piles), held_piles(assessment)
    issued = issued_on(site.id, [each for each in statements if each.covers(site.id) and each.quantities.end < start])
    carried = issued if carry else Issued()

    def in_scope(some: Iterable[CountedPile]) -> list[CountedPile]:
        return [pile for pile in some if lot is None or pile.lot == lot]

    built = in_scope(piles.built)
    previous = [pile for pile in built if pile.day and pile.day < start]
    period = [pile for pile in built if pile.day and start <= pile.day <= end]
    undated = [pile for pile in built if not pile.day]
    payable_before = [pile for pile in previous if pile.pile not in held]
    unstated = [p for p in payable_before if p.day and p.day > carried.end and p.pile not in carried.piles]
    adjusted = adjustments(carried, piles, held=held, start=start, end=end)
    lines = (
        *(StatementLine("period", "built", None, pile) for pile in period if pile.pile not in held),
        *brought_forward(carried, payable_before),
        *(adjusted if lot is None else lines_of_lot(adjusted, lot)),
    )
    to_date = previous + period
    sets = {
        "scheduled": in_scope(piles.scheduled),
        "previous": previous,
        "period": period,
        "held_back": [pile for pile in period if pile.pile in held],
        "held_to_date": [pile for pile in to_date if pile.pile in held],
        "brought_forward": _sides(lines, "brought_forward", "now"),
        "adjustments": _sides(lines, "adjustment", "now"),
        _TAKEN_BACK: _sides(lines, "adjustment", "was"),
        "issued": in_scope(issued.piles.values()),
    }
    by_sort = {part.sort: part.figures for part in _parts(sets, lambda _: None)}
    cancelled = [pile for pile in in_scope(piles.cancelled) if not pile.day or pile.day <= end]
    return SiteQuantities(
        site=site.id,
        name=site.name,
        chainage=assessment.scope(lot).stretch or site.chainage,
        working=by_sort.get("working", Figures()),
        trial=by_sort.get("trial", Figures()),
        replacement=by_sort.get("replacement", Figures()),
        by_lot=_by_lot(sets, [each.id for each in site.lots]),
        by_rig=_by_rig(sets),
        by_day=_by_day(sets),
        lines=lines,
        held=tuple(held[pile.pile] for pile in (*sets["held_to_date"], *undated)),
        undated=Tally.of(undated),
        cancelled=Tally.of(cancelled),
        unstated=Tally.of(unstated if carry else ()),
        blanks={name: sum(getattr(pile, name) is None for pile in to_date) for name in MEASURES[1:]},
        notes=(
            *dated_ahead(built, today),
            *site_notes(assessment, to_date, undated=undated, cancelled=cancelled, lot=lot),
        ),
        queries=tuple(perhaps_overpaid(assessment.piles, [line.now for line in lines if line.now], held)),
        materials=material_balances(assessment.piles, end),
    )


def _days(assessments: Iterable[Assessment]) -> Iterator[dt.date]:
    return (pile.day for each in assessments for pile in site_piles(each.piles).built if pile.day)


def usual_start(
    assessments: Iterable[Assessment], statements: Iterable[Statement], end: dt.date | None
) -> dt.date | None:
    """The day after the last statement that ends before `end`, or else the day of the first pile, if there is one."""
    ends = [each.quantities.end for each in statements if end is None or each.quantities.end < end]
    return max(ends) + _ONE_DAY if ends else min(_days(assessments), default=None)


def quantities(
    assessments: Sequence[Assessment],
    start: dt.date,
    end: dt.date,
    *,
    statements: Sequence[Statement] = (),
    whole: bool = True,
    lot: str | None = None,
    today: dt.date = dt.date.max,
) -> Quantities:
    """The quantities of these sites, after the project's `statements`. `whole` says that it has no other sites."""
    own = [each for each in statements if any(each.covers(one.records.site.id) for one in assessments)]
    # What is still to be carried belongs to a period after the last statement.
    overlaps = tuple(sorted({each.number for each in own if each.quantities.end >= start}))
    sites = [
        site_quantities(each, start, end, statements=own, carry=not overlaps, lot=lot, today=today)
        for each in assessments
    ]
    twice = counted_elsewhere(sites, statements)
    return Quantities(
        start,
        end,
        sites=tuple(replace(site, queries=(*twice[site.site], *site.queries)) for site in sites),
        number=max((each.number for each in own), default=0) + 1,
        whole=whole,
        lot=lot,
        overlaps=overlaps,
    )
