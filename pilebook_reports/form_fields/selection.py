"""A project, narrowed to the site, lot, days, pile or point that a form is filled for."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import numpy.typing as npt
import pandas as pd

from monitoring.assessment import MonitoringAssessment
from qc.assessment import Assessment
from qc.engine.piles import Mask, Piles
from qc.engine.scope import Scope
from schemas.errors import Refusal
from schemas.records.ledger import Ledger
from schemas.results.acceptance import Acceptance
from schemas.results.doubts import unanswered_damage
from schemas.results.findings import Finding
from schemas.results.forms import FormChoice
from schemas.results.lot_handover import LotHandover
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.wording.text import Lang, Text, listing
from schemas.wording.words import WORDS

_GREEN = ("pass", "clear", "normal", "accepted")


class Sources(Protocol):
    """What a form reads of a project. Each is asked for only if a field needs it."""

    def assessment(self, site: str) -> Assessment:
        """A site's construction."""

    def monitoring(self, site: str) -> MonitoringAssessment:
        """A site's monitoring."""

    def full_names(self, site: str) -> Callable[[str], str]:
        """What gives each of a site's piles the name that no other has."""

    def lot_handovers(self, site: str) -> Sequence[LotHandover]:
        """Where each of a site's lots stands with the supervisor."""

    def points_elsewhere(self, site: str, lot: str) -> set[str]:
        """The monitoring points that are known to stand on another stretch than a lot's."""


@dataclass
class SiteSelection:
    """One site under a choice, whose lot, pile and point are spelt as they are stored."""

    site: Site
    choice: FormChoice
    sources: Sources
    lang: Lang
    _worked_out: dict[object, Any] = field(default_factory=dict)

    def once(self, work: Callable[["SiteSelection"], Any]) -> Any:
        """`work(self)`, worked out only the first time."""
        if work not in self._worked_out:
            self._worked_out[work] = work(self)
        return self._worked_out[work]

    @cached_property
    def assessment(self) -> Assessment:
        """The site's construction."""
        return self.sources.assessment(self.site.id)

    @cached_property
    def monitoring(self) -> MonitoringAssessment:
        """The site's monitoring."""
        return self.sources.monitoring(self.site.id)

    @cached_property
    def full_name(self) -> Callable[[str], str]:
        """Gives a pile the name that no other has."""
        return self.sources.full_names(self.site.id) if self.site.lots else str

    @property
    def piles(self) -> Piles:
        """All the site's piles."""
        return self.assessment.piles

    @cached_property
    def lot(self) -> str | None:
        """The chosen lot, or else that of the chosen pile."""
        place = self.piles.position.get(self.choice.pile) if self.choice.pile else None
        return self.choice.lot or (None if place is None else self.piles.lots.ids[place])

    @property
    def scope(self) -> Scope:
        """That lot, or else the whole site."""
        return self.assessment.scope(self.lot)

    @property
    def acceptance(self) -> Acceptance:
        """The verdict on the `scope`. Days and piles have none of their own."""
        return self.assessment.lot(self.lot)

    def within_days(self, times: npt.ArrayLike) -> Mask:
        """Which times are on the chosen days. One that is not known is on none, unless no day is chosen."""
        days = np.asarray(times).astype("datetime64[D]")
        inside = np.ones(len(days), dtype=bool)
        if self.choice.start:
            inside &= days >= np.datetime64(self.choice.start)
        if self.choice.end:
            inside &= days <= np.datetime64(self.choice.end)
        return inside

    @cached_property
    def placed(self) -> Mask:
        """The piles of the chosen lot, or the chosen pile, on whichever day they were built."""
        if self.choice.pile:
            return np.asarray(self.piles.names == self.choice.pile)
        return self.scope.members

    @cached_property
    def chosen(self) -> Mask:
        """Those of the `placed` piles that were finished on the chosen days."""
        return self.placed & self.within_days(self.piles.finished_day)

    @property
    def built(self) -> Mask:
        """The `chosen` piles that are built."""
        return self.chosen & self.piles.built

    def word(self, status: str, records: Any = None) -> Text:
        """The word for a status. Nothing is sound while the record is known to have been altered outside Pilebook."""
        records = records or self.assessment.records
        return WORDS["doubt" if status in _GREEN and unanswered_damage(records.damage, records.answers) else status]


def in_doubt(ledger: Ledger, rows: pd.DataFrame, findings: Iterable[Finding]) -> Mask:
    """Which of a ledger's current rows came with a file that is in doubt, as a whole or about the row's subject."""
    doubts = {
        (f.source.change, None if f.of == "file" else f.subject) for f in findings if f.doubt and f.open and f.source
    }
    if not doubts:
        return np.zeros(len(rows), dtype=bool)
    changes = ledger.history["change_id"].to_numpy()[ledger.suppliers()[rows.index]].tolist()
    pairs = zip(changes, rows[ledger.kind.subject], strict=True)
    return np.array([(change, None) in doubts or (change, name) in doubts for change, name in pairs], dtype=bool)


@dataclass
class Selection:
    """A whole project under a choice. `now` is on the site's clock, and `change` is the journal's latest."""

    settings: Settings
    choice: FormChoice
    sources: Sources
    lang: Lang
    now: dt.datetime
    change: int = 0

    @cached_property
    def sites(self) -> list[SiteSelection]:
        """The chosen site, or else every site."""
        sites = [self.settings.site(self.choice.site)] if self.choice.site else self.settings.sites
        return [SiteSelection(site, self.choice, self.sources, self.lang) for site in sites]

    @property
    def one(self) -> SiteSelection:
        """The one site, or a refusal that says which there are to choose from."""
        self.settings.site(self.choice.site)
        return self.sites[0]

    def lot(self) -> SiteSelection:
        """`one`, refused unless it is narrowed to a lot. A site that has no lots stands for its own."""
        site = self.one
        if site.site.lots and not site.lot:
            text = Text("Choose a lot: {known}.", "请选择检验批：{known}。")
            raise Refusal(text.format(known=listing((lot.id for lot in site.site.lots), 8)))
        return site
