"""The clauses that no record can show, which a person confirms."""

from collections.abc import Iterable

from pilebook.services import arguments
from pilebook.services.session import Service
from schemas.errors import Refusal
from schemas.results.quality import Clause, Confirmation
from schemas.wording.text import Text, listing


class ClauseService(Service):
    """Lists and confirms clauses."""

    def clauses(self, site: str | None = None) -> list[Clause]:
        return self._session.assessment(site).clauses

    def confirm(
        self, clauses: str | Iterable[str], *, by: str | None = None, site: str | None = None, note: str | None = None
    ) -> int:
        named = list(dict.fromkeys([clauses] if isinstance(clauses, str) else clauses))
        known = [each.clause for each in self.clauses(site)]
        if not named or set(named) - set(known):
            text = Text("Name one or more of these clauses: {known}.", "请从以下条文中选择：{known}。")
            raise Refusal(text.format(known=listing(known)))
        by = self._session.person(by, arguments.CONFIRMER)
        note = arguments.required_text(note, Text("The note", "备注")) if note else None
        with self._session.writing("confirm") as repository:
            chosen = self._session.settings_in(repository).site(site)
            change = repository.add_change(
                self._session.actor, "confirm", {"sites": [chosen.id], "clauses": named}, reason=note
            )
            repository.add_confirmations(
                change,
                chosen,
                (Confirmation(clause, by, date=repository.clock().today(), note=note) for clause in named),
            )
            return change
