"""Lists doubts, and answers them."""

from collections.abc import Iterable

from monitoring.assessment import MonitoringAssessment
from monitoring.rules import MISDATED
from pilebook.rules import RULES, is_of_monitoring, rule_choices
from pilebook.services import arguments
from pilebook.services.assessments import assess_monitoring, load_monitoring
from pilebook.services.lot_filters import lot_scope
from pilebook.services.pile_names import stored_names
from pilebook.services.session import Service
from pilebook.services.subjects import as_stored, resolve_subjects
from pilebook.services.verdicts import VerdictService
from qc.acceptance.concerns import findings_for
from qc.rules.construction import RELAXED, REVISED
from qc.rules.log_doubts import REMARK
from schemas.clock import Clock
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.records.columns import Kind
from schemas.results.doubts import DAMAGE, UNREAD_COLUMN, Answer
from schemas.results.findings import Finding, subjects_text
from schemas.wording.text import Text

ANSWERABLE = [rule.id for rule in RULES.values() if rule.doubts or rule in (REVISED, RELAXED)]


def readable_as(kind: Kind) -> list[str]:
    """The columns that an unread one can turn out to be.

    They are those that a check uses, and that do not say which record a row is.
    """
    return [name for name in kind.values if kind[name].type != "text"]


def _awaits_answer(finding: Finding) -> bool:
    return finding.closed_by is None and (finding.doubt or finding.rule in (REVISED.id, RELAXED.id, REMARK.id))


def _monitoring_findings(monitoring: MonitoringAssessment) -> list[Finding]:
    return [*monitoring.doubts, *monitoring.breaches]


def _check_past(doubts: Iterable[Finding], clock: Clock) -> None:
    """Nobody can vouch for a reading or a layer whose time has still not come."""
    latest = (clock.now() + clock.slack).isoformat()
    if ahead := [f.subject for f in doubts if f.rule == MISDATED.id and any(b.key > latest for b in f.breaches)]:
        text = Text(
            "{names}: that time has not come yet, so it cannot be right. Void the record, or correct the project's time zone.",
            "{names}：该时间尚未到来，不能确认无误。请作废该记录，或更正项目的时区。",
        )
        raise Refusal(text.format(names=subjects_text(ahead, 8)))


def no_such_doubt(names: Iterable[str], rule: str, site: str) -> Refusal:
    """The refusal for subjects that have no open doubt under this rule."""
    text = Text(
        "Site {site} has no open “{title}” for {names}, so nothing was recorded. See the list of doubts.",
        "工点 {site} 没有 {names} 的待核实事项“{title}”，未保存任何内容。请查看待核实事项列表。",
    )
    return Refusal(text.format(site=site, names=subjects_text(names, 8), title=RULES[rule].title))


class DoubtService(Service):
    """Lists what waits for an answer, and records a supervisor's."""

    def doubts(self, site: str | None = None, *, lot: str | None = None) -> list[Finding]:
        if lot is not None:
            scope = lot_scope(self._session, site, lot)
            return findings_for(scope, self.doubts(scope.site.id))
        found = VerdictService(self._session).check(site)
        found += [
            finding
            for each in assess_monitoring(self._session.store, site, every=True)
            for finding in _monitoring_findings(each)
        ]
        return list(filter(_awaits_answer, found))

    def answer(
        self, subjects: str | Iterable[str], *, rule: str, reason: str, by: str | None = None, site: str | None = None
    ) -> int:
        person = self._session.person(by, Text("The supervisor's name", "核实人"))
        if rule not in ANSWERABLE:
            text = Text(
                "“{rule}” raises no doubt; a failure needs a remedy. Use one of: {known}.",
                "“{rule}”不属于待核实事项；不合格项须登记处理措施。可选：{known}。",
            )
            raise Refusal(text.format(rule=rule, known=rule_choices(ANSWERABLE)))
        names = [subjects] if isinstance(subjects, str) else list(subjects)
        reason = arguments.required_text(reason, Text("What was found", "核实意见"))
        with self._session.writing("answer") as repository:
            settings = self._session.settings_in(repository)
            chosen = settings.site(site).id
            found = (
                _monitoring_findings(load_monitoring(repository, settings.site(chosen)))
                if is_of_monitoring(rule)
                else self._session.assessment_in(repository, chosen).findings
            )
            waiting = [f for f in found if f.rule == rule and _awaits_answer(f)]
            known = {name_key(finding.subject) for finding in waiting}
            names = as_stored(names, (finding.subject for finding in waiting))
            names = stored_names(repository, settings.site(chosen), names, known=known, at_stake=lambda: known)
            if without_doubt := [name for name in names if name_key(name) not in known]:
                raise no_such_doubt(without_doubt, rule, chosen)
            names = resolve_subjects(names, (finding.subject for finding in waiting), chosen)
            answered = [finding for finding in waiting if finding.subject in set(names)]
            _check_past(answered, settings.clock)
            keys = {breach.key for finding in answered for breach in finding.breaches}
            sites = {chosen}
            if rule == DAMAGE:
                sites.update(each.id for each in settings.sites)
            if rule == UNREAD_COLUMN:
                sites.update(*(question.sites for question in repository.questions() if question.key in keys))
            detail = {"sites": sorted(sites), "rule": rule, "subjects": names}
            change = repository.add_change(self._session.actor, "answer", detail, reason=reason)
            today = settings.clock.today()
            answers = (
                Answer(finding.subject, rule, date=today, person=person, reason=reason, covers=finding.breaches)
                for finding in answered
            )
            repository.add_answers(change, chosen, answers)
            return change
