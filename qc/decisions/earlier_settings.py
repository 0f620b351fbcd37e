"""Judges a site's records under its earlier settings. Each part is judged again only for settings that can bear on it."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, Protocol

from qc.decisions.revisions import Failure
from qc.standards.registry import STANDARDS
from schemas.settings.site import Site

RECORDS, LOTS = "records", "lots"
"""The two parts of a site's failures that are not one acceptance item's, which goes by the item's id."""
_READ_BY_NONE: dict[str, Any] = {"name": True, "monitoring": True, "consolidation": True}


def unread_by(part: str) -> dict[str, Any]:
    """The tables of settings, or the keys within them, that no rule of a part reads. Any other is taken to bear on it."""
    if part == LOTS:
        return _READ_BY_NONE
    if part == RECORDS:
        of_tests = {"tolerance": {"length_mm", "diameter_mm"}, "required": {"pile_capacity_kn", "settlement_mm"}}
        return _READ_BY_NONE | of_tests | {"sampling": True, "load_testing": True}
    tables = ["sampling", "process", "design"]
    if part not in ("length", "diameter"):
        tables += ["tolerance"]
    if part in ("position", "verticality", "length", "diameter", "density", "sleeve"):
        tables += ["required", "load_testing"]
    return _READ_BY_NONE | dict.fromkeys(tables, True)


def parts_of(site: Site, *, with_lots: bool) -> list[str]:
    """The parts of a site's failures, in the order in which they are listed."""
    return [RECORDS, *STANDARDS[site.standard].items, *([LOTS] if with_lots else [])]


class Judged(Protocol):
    """A site's records under one version of its settings."""

    def failures_in(self, part: str) -> list[Failure]:
        """The failures and doubts of one part."""


class EarlierSettings:
    """What failed under earlier settings. `now` is under the present `site`, and `judge` gives the same under others."""

    def __init__(self, site: Site, now: Judged, judge: Callable[[Site], Judged]) -> None:
        self._site, self._judge = site, judge
        self._failures: dict[tuple[str, str], list[Failure]] = {
            self._terms(site, part): now.failures_in(part) for part in parts_of(site, with_lots=False)
        }
        self._remaining = {failure for failures in self._failures.values() for failure in failures}
        self._remaining_in_lots = cache(lambda: set(now.failures_in(LOTS)))

    @staticmethod
    def _terms(site: Site, part: str) -> tuple[str, str]:
        return part, site.model_dump_json(exclude=unread_by(part))

    def lost_since(self, earlier: Site) -> Iterator[Failure]:
        """What fails under earlier settings and not under the present ones. Doubts are left out."""
        then, lots_differ = cache(partial(self._judge, earlier)), earlier.lots != self._site.lots
        remaining = self._remaining | self._remaining_in_lots() if lots_differ else self._remaining
        for part in parts_of(earlier, with_lots=lots_differ):
            if (terms := self._terms(earlier, part)) not in self._failures:
                self._failures[terms] = then().failures_in(part)
            yield from (each for each in self._failures[terms] if not each.doubt and each not in remaining)
