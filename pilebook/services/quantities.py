"""Works out a period's quantities, and issues and lists its statements."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from data.db import statements as stored
from data.db.repository import Repository
from pilebook.services import arguments
from pilebook.services.assessments import assess
from pilebook.services.backup import BackupService
from pilebook.services.session import Service
from pilebook_reports.documents.numbers import document_number
from pilebook_reports.tables.quantities import queries
from qc.quantities import issuing, period
from schemas.errors import Refusal
from schemas.results.imports import Change
from schemas.results.quantities import Quantities, Statement
from schemas.wording.text import Lang, Text, listing

Day = dt.date | str | None

_PRINTED_OF_PROJECT = {"name", "contract_section", "owner", "contractor", "supervisor"}
_REVERSED = Text(
    "The period starts on {start}, after its end on {end}. Correct one of the two days.",
    "起始日期 {start} 晚于截止日期 {end}。请更正其中一个日期。",
)
_NOT_AS_SEEN = Text(
    "The quantities are not as they were when you looked. Look at them again, then issue the statement.",
    "工程量与所查看时的不一致，尚未签发。请重新查看后再签发。",
)
_UNCHECKED = Text(
    "Nothing was issued. Correct the following or, if it is right, say what was checked (with a command, in --checked).",
    "尚未签发。请先更正下列问题；确属无误的，请填写核对说明（命令行用 --checked）。",
)
_NO_STATEMENT = Text("There is no such statement. Those that stand: {known}.", "没有这一期计量单。现有：{known}。")
_NONE_YET = Text("There is no such statement. None stands yet.", "没有这一期计量单：目前还没有有效的计量单。")
_SEVERAL = Text(
    "Several sites have a statement {number}. Choose one of: {sites}.",
    "多个工点都有第 {number} 期计量单。请指定工点：{sites}。",
)
_UNCOUNTED = Text(
    "Statement {number} is withdrawn. What it counted ({n} piles) will come into the next statement that is issued, so take back any copy that was sent for payment.",
    "第 {number} 期计量单作废，其所计的 {n} 根桩将在下次签发时重新计入。已报出的纸质计量单请一并收回。",
)


def check_statement_undo(repository: Repository, change: Change) -> None:
    """Refuse to withdraw a statement while a later one stands on it."""
    if change.action == stored.ACTION:
        reason = issuing.why_not_withdraw(stored.read(repository, change), stored.standing(repository))
        if reason:
            raise Refusal(reason)


def effects_of_withdrawing(repository: Repository, change: Change) -> list[Text]:
    """What undoing the change that issued a statement does."""
    statement = stored.read(repository, change)
    piles = sum(site.all_piles.payable.piles for site in statement.quantities.sites)
    return [_UNCOUNTED.format(number=statement.number, n=piles)]


def _without_idle_sites(quantities: Quantities) -> Quantities:
    """A site with no piles is left out of what is stored, so that it can still be removed."""
    return replace(quantities, sites=tuple(site for site in quantities.sites if site.all_piles or site.notes))


class QuantityService(Service):
    """Gives quantities and statements, and records that a statement is issued."""

    def _day(self, value: Day) -> dt.date | None:
        moment = self._session.moment(value)
        return moment and moment.date()

    def _after(
        self, statements: Sequence[Statement], site: str | None, *, start: Day, end: Day, lot: str | None = None
    ) -> Quantities:
        """The quantities of a period, after the `statements` that stand."""
        settings, first, last = self._session.settings, self._day(start), self._day(end)
        if site is not None or lot is not None:
            chosen = settings.site_with_lot(site, lot)
            site, lot = chosen.id, None if lot is None else chosen.lot(lot).id
        assessments = assess(self._session.store, site, every=True)
        own = [each for each in statements if site is None or each.covers(site)]
        today = self._session.today()
        if first is None:
            first = period.usual_start(assessments, own, last) or today
            first = min(first, last or first) if own else min(first, last or today)
        last = last or max(first, today)
        if first > last:
            raise Refusal(_REVERSED.format(start=first, end=last))
        whole = len(assessments) == len(settings.sites)
        found = period.quantities(assessments, first, last, statements=statements, whole=whole, lot=lot, today=today)
        return replace(
            found,
            parties=settings.model_dump(include=_PRINTED_OF_PROJECT, exclude_none=True),
            reference=document_number(settings, "statement", None if whole else settings.site(site), found.number),
        )

    def _standing(self) -> list[Statement]:
        with self._session.store.read() as repository:
            return stored.standing(repository)

    def quantities(self, site: str | None, *, start: Day, end: Day, lot: str | None) -> Quantities:
        return self._after(self._standing(), site, start=start, end=end, lot=lot)

    def why_not_issue(self, quantities: Quantities) -> Text | None:
        """What `issue_statement` would refuse these quantities for, if anything."""
        return issuing.why_not_issue(quantities, self._standing(), self._session.today())

    def issue_statement(
        self,
        site: str | None,
        *,
        start: Day,
        end: Day,
        lot: str | None,
        by: str | None,
        note: str | None,
        checked: str | None,
        seen: Quantities | None,
    ) -> Statement:
        session = self._session
        session.require(stored.ACTION)
        person = session.person(by, Text("The person's name", "经办人"))
        note = arguments.required_text(note, Text("The note", "说明")) if note and note.strip() else None
        checked = (
            arguments.required_text(checked, Text("What was checked", "核对说明"))
            if checked and checked.strip()
            else None
        )
        BackupService(session).check_intact()
        with session.writing(stored.ACTION) as repository:
            # No other writer can get in now, so this reads the very state that is recorded.
            standing = stored.standing(repository)
            found = self._after(standing, site, start=start, end=end, lot=lot)
            if reason := issuing.why_not_issue(found, standing, session.today()):
                raise Refusal(reason)
            if seen is not None and seen != found:
                raise Refusal(_NOT_AS_SEEN)
            if (to_check := queries(found)) and not checked:
                raise Refusal(sum(to_check, _UNCHECKED))
            found = _without_idle_sites(found)
            number = stored.add(repository, found, actor=session.actor, person=person, note=note, checked=checked)
            return stored.read(repository, repository.changes(after=number - 1)[0])

    def statements(self, site: str | None) -> list[Statement]:
        with self._session.store.read() as repository:
            chosen = None if site is None else self._session.settings_in(repository).site(site).id
            changes = repository.changes(stored.ACTION)
            return [stored.read(repository, each) for each in changes if chosen is None or each.concerns(chosen)]

    def statement(self, number: int | None, site: str | None, *, change: int | None) -> Statement:
        every = self.statements(site)
        standing = [each for each in every if each.withdrawn_by is None]
        found = standing if change is None else [each for each in every if each.change == change]
        found = found[-1:] if number is None else [each for each in found if each.number == number]
        if not found:
            known = listing(dict.fromkeys(each.number for each in standing))
            raise Refusal(_NO_STATEMENT.format(known=known) if standing else _NONE_YET)
        if len(found) > 1:
            raise Refusal(_SEVERAL.format(number=number, sites=listing(each.sites[0] for each in found)))
        return found[0]

    def quantities_workbook(self, quantities: Quantities | Statement, *, lang: Lang) -> bytes:
        from pilebook_reports.documents.statement import statement_workbook

        self._session.require(None)
        return statement_workbook(quantities, arguments.language(lang))
