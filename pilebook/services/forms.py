"""Fills the employer's forms, and lists their fields."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import PurePath
from typing import Any, TypeVar

from data.export.form_filling import FieldUse, Unknown, fill, read_template
from data.importing.file_collection import FileLike
from monitoring.assessment import MonitoringAssessment
from pilebook.services import arguments
from pilebook.services.form_templates import FormTemplateService
from pilebook.services.lot_filters import named_in_lot, points_elsewhere
from pilebook.services.lot_handovers import Day, LotHandoverService
from pilebook.services.pile_names import pile_directory
from pilebook.services.session import Service, Session
from pilebook.services.subjects import resolve_subjects
from pilebook_reports.form_fields.catalogue import BlankValues
from pilebook_reports.form_fields.selection import Selection
from pilebook_reports.form_fields.values import ProjectValues
from pilebook_reports.handover.dossier import safe_name
from qc.assessment import Assessment
from schemas.errors import Refusal
from schemas.results.forms import Form, FormChoice, FormField
from schemas.results.lot_handover import LotHandover
from schemas.settings.site import Site
from schemas.wording.text import Lang, Text, listing

T = TypeVar("T")


class _Sources:
    """The `Sources` of a session."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def assessment(self, site: str) -> Assessment:
        return self._session.assessment(site)

    def monitoring(self, site: str) -> MonitoringAssessment:
        return self._session.monitoring(site)

    def full_names(self, site: str) -> Callable[[str], str]:
        with self._session.store.read() as repository:
            return cache(pile_directory(repository, self._session.settings_in(repository).site(site)).full_name)

    def lot_handovers(self, site: str) -> Sequence[LotHandover]:
        return LotHandoverService(self._session).lot_handovers(site)

    def points_elsewhere(self, site: str, lot: str) -> set[str]:
        return points_elsewhere(self.assessment(site).scope(lot), self.monitoring(site).records["points"])


def _require_choices(values: ProjectValues, uses: Sequence[FieldUse]) -> None:
    """Refuse a choice that leaves a field without one value. Each thing to choose is said once, with the cells that need it."""
    places: dict[Text, list[str]] = {}
    for use in uses:
        if isinstance(meaning := values.resolve(use.name), Unknown) and meaning.reason:
            places.setdefault(meaning.reason, []).append(f"{use.cell} {use.name}".strip())
    if places:
        needs = Text("The form needs that for {places}.", "表中的 {places} 取决于此。")
        lines = [reason + needs.format(places=listing(own, 3)) for reason, own in places.items()]
        raise Refusal(sum(lines[1:], lines[0]))


class FormService(Service):
    """Fills forms from the records. It stores nothing."""

    def _days(self, day: Day, start: Day, end: Day) -> tuple[dt.date | None, dt.date | None]:
        if day is not None and (start is not None or end is not None):
            raise Refusal(Text("Choose one day or a period, and not both.", "某一天和起止日期只能选择其一。"))
        moments = (self._session.moment(each) for each in ((start, end) if day is None else (day, day)))
        first, last = (moment.date() if moment else None for moment in moments)
        if first and last and first > last:
            raise Refusal(Text("The period starts after it ends. Swap the two days.", "起始日期晚于截止日期。请对调。"))
        return first, last

    def _stored_pile(self, site: Site, name: str, lot: str | None) -> str:
        (name,) = named_in_lot(self._session, site.id, lot, name)[1]
        with self._session.store.read() as repository:
            name = pile_directory(repository, site).stored_name(name)
            known = repository.names(site.id, "pile")
        return resolve_subjects([name], known, site.id)[0]

    def _stored_point(self, site: Site, name: str) -> str:
        return resolve_subjects([name], (series.name for series in self._session.monitoring(site.id).series), site.id)[
            0
        ]

    def _at(self, site: Site, choice: FormChoice) -> FormChoice:
        """A choice on one site, with each name as it is stored. What the site lacks is refused."""
        return replace(
            choice,
            site=site.id,
            lot=None if choice.lot is None else site.lot(choice.lot).id,
            pile=None if choice.pile is None else self._stored_pile(site, choice.pile, choice.lot),
            point=None if choice.point is None else self._stored_point(site, choice.point),
        )

    def _matches(self, sites: Sequence[Site], choice: FormChoice) -> Iterator[FormChoice]:
        for site in sites:
            try:
                yield self._at(site, choice)
            except Refusal:
                continue

    def _choice(
        self, site: str | None, *, day: Day = None, start: Day = None, end: Day = None, **names: Any
    ) -> FormChoice:
        """What was chosen. The site may be left out where only one has the lot, the pile or the point."""
        settings, (first, last) = self._session.settings, self._days(day, start, end)
        choice = FormChoice(start=first, end=last, **names)
        if site is not None or len(settings.sites) == 1:
            return self._at(settings.site(site), choice)
        if not (named := [name for name in names.values() if name is not None]):
            return choice
        found = list(self._matches(settings.sites, choice))
        if len(found) != 1:
            several = Text(
                "Several sites have {names}. Choose one of: {known}.", "多个工点都有 {names}。请选择工点：{known}。"
            )
            none = Text(
                "No site has {names}. Check the spelling, or choose a site.",
                "各工点均没有 {names}。请核对编号，或指定工点。",
            )
            raise Refusal(
                (several if found else none).format(names=listing(named), known=listing(each.site for each in found))
            )
        return found[0]

    def _at_one_state(self, work: Callable[[Selection], T], site: str | None, lang: Lang, choice: dict[str, Any]) -> T:
        """What `work` makes of one state of the records, even while others are saving."""
        arguments.language(lang)
        while True:
            with self._session.store.read() as repository:
                head, settings = repository.head(), self._session.settings_in(repository)
            chosen, now = self._choice(site, **choice), settings.clock.now()
            result = work(Selection(settings, chosen, _Sources(self._session), lang=lang, now=now, change=head))
            with self._session.store.read() as repository:
                if repository.head() == head:
                    return result

    def fill_form(self, template: FileLike, site: str | None = None, *, lang: Lang = "zh", **choice: Any) -> Form:
        file = FormTemplateService(self._session).find(template, arguments.language(lang))
        uses = read_template(file.content, BlankValues()).fields

        def work(selection: Selection) -> Form:
            values = ProjectValues(selection, (use.name for use in uses))
            _require_choices(values, uses)
            filled = fill(file.content, values, lang)
            return Form(
                filled.content,
                file_name=safe_name(" ".join([*selection.choice.parts(lang), PurePath(file.name).stem]) + ".xlsx"),
                choice=selection.choice,
                pages=filled.pages,
                records=values.counts,
                notes=(*values.notes(), *filled.notes),
            )

        return self._at_one_state(work, site, lang, choice)

    def form_fields(self, site: str | None = None, *, lang: Lang = "zh", **choice: Any) -> list[FormField]:
        return self._at_one_state(lambda selection: ProjectValues(selection, ()).fields(), site, lang, choice)
