"""Records a treatment or a concession."""

import datetime as dt
from collections.abc import Iterable

from pilebook.rules import is_of_monitoring
from pilebook.services import arguments, remedy_checks
from pilebook.services.session import Service
from schemas.records.ledger import Remedy
from schemas.wording.text import Text


class RemedyService(Service):
    """Records remedies."""

    def remedy(
        self,
        subjects: str | Iterable[str],
        *,
        rule: str,
        date: dt.date | str,
        action: str,
        approved_by: str | None = None,
        site: str | None = None,
        concession: bool = False,
    ) -> list[Text]:
        remedy_checks.check_rule(rule, concession)
        day = arguments.past_day(date, self._session.today())
        action = arguments.words(action, Text("The action", "处理措施"))
        approved_by = self._session.person(approved_by or "", Text("The approver", "批准人"))
        with self._session.writing("remedy") as repository:
            chosen = self._session.settings_in(repository).site(site).id
            known = remedy_checks.known_subjects(repository, self._session.settings_in(repository).site(site), rule)
            names = remedy_checks.resolve_subjects([subjects] if isinstance(subjects, str) else subjects, known, chosen)
            remedies = [Remedy(chosen, name, rule, day, action, approved_by, concession) for name in names]
            detail = {"sites": [chosen], "rule": rule, "subjects": names}
            remedies = remedy_checks.covering(repository, self._session.settings_in(repository).site(site), remedies)
            repository.add_remedies(
                repository.add_change(self._session.actor, "remedy", detail, reason=action), remedies
            )
        return [] if is_of_monitoring(rule) else remedy_checks.advice(self._session.assessment(chosen), remedies)
