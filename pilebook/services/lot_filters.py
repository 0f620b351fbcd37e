"""Narrows what a site has on record to one of its lots."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from pilebook.services.pile_names import pile_directory
from pilebook.services.session import Session
from qc.engine.scope import Scope
from schemas.errors import Refusal
from schemas.records.kinds import kind_named
from schemas.results.design import DesignReview
from schemas.results.unloading import Part
from schemas.wording.text import Text, listing


def lot_scope(session: Session, site: str | None, lot: str) -> Scope:
    """The piles and the stretch of a lot. `site` may be left out when no other has a lot of that id."""
    return session.assessment(session.settings.site_with_lot(site, lot).id).scope(lot)


def lot_part(scope: Scope) -> Part:
    """The stretch of a lot, or the whole site if the lot has no place."""
    return Part(None, *map(scope.site.road.chainage, scope.stations_m)) if scope.stations_m else Part()


def named_in_lot(
    session: Session, site: str | None, lot: str | None, subjects: str | Iterable[str]
) -> tuple[str | None, list[str]]:
    """The site of a lot, and these subjects with each number taken as that lot's pile. A pile of another lot is refused."""
    names = [subjects] if isinstance(subjects, str) else list(subjects)
    if lot is None:
        return site, names
    scope = lot_scope(session, site, lot)
    lot = scope.site.lot(lot).id
    with session.store.read() as repository:
        directory = pile_directory(repository, scope.site)
    stored = [
        next((pile.name for pile in directory.in_lot(lot, name)), None) or directory.stored_name(name) for name in names
    ]
    if others := [name for name in stored if not scope.concerned_by_pile(name)]:
        text = Text(
            "These piles are not in lot {lot}: {names}. Correct the names or the lot.",
            "{names} 不属于检验批 {lot}。请更正桩位编号或检验批。",
        )
        raise Refusal(text.format(lot=lot, names=listing(others, 8)))
    return scope.site.id, list(map(directory.full_name, stored))


def rows_in(scope: Scope, kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The records that are known to be of a lot's piles or of its cushion. Any other kind is refused."""
    if "pile" in rows:
        inside = rows["pile"].isin(scope.piles.names[scope.members]).to_numpy()
    elif kind == "cushion":
        inside = scope.has_spots(rows["chainage"].tolist(), rows["offset_m"].tolist())
    else:
        text = Text(
            "“{kind}” is kept for the whole site. Leave the lot out.",
            "“{kind}”按工点记录，不分检验批。请不要指定检验批。",
        )
        raise Refusal(text.format(kind=kind_named(kind).label))
    return rows[inside].reset_index(drop=True)


def _is_elsewhere(scope: Scope, start: str, end: str) -> bool:
    """Whether the road between two chainages is known to lie clear of a lot's stretch."""
    ends, site = scope.stations_m, scope.site
    return ends is not None and (site.station_m(end) < ends[0] or ends[1] < site.station_m(start))


def points_elsewhere(scope: Scope, points: pd.DataFrame) -> set[str]:
    """The names of the monitoring points that are known to stand on another stretch than a lot's."""
    placed = points.dropna(subset="chainage")
    return {name for name, at in zip(placed["point"], placed["chainage"], strict=True) if _is_elsewhere(scope, at, at)}


def review_of(scope: Scope, review: DesignReview) -> DesignReview:
    """A site's design review, less the bays, load tests and plates that are known to be on another stretch."""
    other_bays = {bay.name for bay in review.bays if _is_elsewhere(scope, bay.start, bay.end)}
    return replace(
        review,
        bays=tuple(bay for bay in review.bays if bay.name not in other_bays),
        findings=tuple(finding for finding in review.findings if finding.subject not in other_bays),
        load_tests=tuple(test for test in review.load_tests if scope.concerned_by_pile(test.pile)),
        plates=tuple(p for p in review.plates if not (p.chainage and _is_elsewhere(scope, p.chainage, p.chainage))),
    )
