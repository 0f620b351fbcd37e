"""The methods of a Project that list doubts, and answer them."""

from collections.abc import Iterable
from dataclasses import replace

from data.db.repository import Repository
from monitoring.assessment import MonitoringAssessment
from monitoring.rules import MISDATED
from monitoring.rules import RULES as MONITORING_RULES
from pilebook.services import arguments, remedy_checks
from pilebook.services.approvals import Approving
from pilebook.services.assessments import assess, assess_monitoring, load_monitoring
from qc.rules.construction import RELAXED, REVISED
from qc.rules.log_doubts import REMARK
from qc.standards.registry import RULES as CONSTRUCTION_RULES
from schemas.clock import Clock
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.records.columns import Kind
from schemas.records.kinds import KINDS
from schemas.results.doubts import DAMAGE, UNREAD_COLUMN, Answer
from schemas.results.findings import Finding
from schemas.results.imports import Change, FileReport, Layout
from schemas.wording.text import Text, listing

RULES = CONSTRUCTION_RULES | MONITORING_RULES
ANSWERABLE = [rule.id for rule in RULES.values() if rule.doubts or rule in (REVISED, RELAXED)]


def readable_as(kind: Kind) -> list[str]:
    """The columns that an unread one can turn out to be: those that a check uses, and that do not say which record a row is."""
    return [name for name in kind.values if kind[name].type != "text"]


def _awaits_answer(finding: Finding) -> bool:
    return finding.closed_by is None and (finding.doubt or finding.rule in (REVISED.id, RELAXED.id, REMARK.id))


def _of_monitoring(watched: MonitoringAssessment) -> list[Finding]:
    return [*watched.doubts, *watched.breaches]


def _check_past(doubts: Iterable[Finding], clock: Clock) -> None:
    """Nobody can vouch for a reading or a layer whose time has still not come."""
    latest = (clock.now() + clock.slack).isoformat()
    if ahead := [f.subject for f in doubts if f.rule == MISDATED.id and any(b.key > latest for b in f.breaches)]:
        text = Text(
            "{names}: that time has not come yet, so it cannot be right. Void the record, or correct the project's time zone.",
            "{names}：该时间尚未到来，不能确认无误。请作废该记录，或更正项目的时区。",
        )
        raise Refusal(text.format(names=listing(ahead, 8)))


def _unread_imports(repository: Repository, site: str) -> list[Change]:
    """Only imports since format 0001 keep `how` they were read. Uploading the same file again also counts as reading it."""
    imports = [
        c
        for c in repository.changes("import")
        if not c.undone_by and c.concerns(site) and "rig_log" in c.detail["kinds"]
    ]
    digests = repository.file_digests()
    since = {digests[change.id] for change in imports if "how" in change.detail and "only" not in change.detail["how"]}
    return [change for change in imports if "how" not in change.detail and digests[change.id] not in since]


def _none_waiting(names: Iterable[str], rule: str, site: str) -> Refusal:
    text = Text(
        "Site {site} has no open “{title}” for {names}, so nothing was recorded. See the list of doubts.",
        "工点 {site} 没有 {names} 的待核实事项“{title}”，未保存任何内容。请查看待核实事项列表。",
    )
    return Refusal(text.format(site=site, names=listing(names, 8), title=RULES[rule].title))


class Answering(Approving):
    def doubts(self, site: str | None = None) -> list[Finding]:
        """What waits for an answer, on one site or on all: open doubts, other remarks that are not routine, and notes of failures that were removed."""
        found = [finding for each in assess(self._store, site, every=True) for finding in each.findings]
        found += [
            finding for each in assess_monitoring(self._store, site, every=True) for finding in _of_monitoring(each)
        ]
        return list(filter(_awaits_answer, found))

    def answer(
        self, subjects: str | Iterable[str], *, rule: str, reason: str, by: str | None = None, site: str | None = None
    ) -> int:
        """Record a supervisor's decision that these `doubts` need no correction, and return the change's number.

        It covers them only as they now stand. A column is thereby dismissed for every file of its layout, on every site.
        """
        person = self._person(by, Text("The supervisor's name", "核实人"))
        if rule not in ANSWERABLE:
            text = Text(
                "“{rule}” raises no doubt; a failure needs a remedy. Use one of: {known}.",
                "“{rule}”不属于待核实事项；不合格项须登记处理措施。可选：{known}。",
            )
            raise Refusal(text.format(rule=rule, known=listing(ANSWERABLE)))
        names = [subjects] if isinstance(subjects, str) else list(subjects)
        reason = arguments.words(reason, Text("What was found", "核实意见"))
        with self._writing("answer") as repository:
            settings = self._settings(repository)
            chosen = settings.site(site).id
            found = (
                _of_monitoring(load_monitoring(repository, settings.site(chosen)))
                if rule in MONITORING_RULES
                else self._within(repository, chosen).findings
            )
            waiting = [f for f in found if f.rule == rule and _awaits_answer(f)]
            known = {name_key(finding.subject) for finding in waiting}
            if idle := [name for name in names if name_key(name) not in known]:
                raise _none_waiting(idle, rule, chosen)
            names = remedy_checks.resolve_subjects(names, (finding.subject for finding in waiting), chosen)
            answered = [finding for finding in waiting if finding.subject in set(names)]
            _check_past(answered, settings.clock)
            keys = {breach.key for finding in answered for breach in finding.breaches}
            sites = {chosen} | {each.id for each in settings.sites if rule == DAMAGE}
            sites |= {own for q in repository.questions() if rule == UNREAD_COLUMN and q.key in keys for own in q.sites}
            detail = {"sites": sorted(sites), "rule": rule, "subjects": names}
            change = repository.add_change(self.actor, "answer", detail, reason=reason)
            repository.add_answers(
                change,
                chosen,
                (Answer(f.subject, rule, settings.clock.today(), person, reason, f.breaches) for f in answered),
            )
            return change

    def map_column(
        self, heading: str, column: str, *, site: str | None = None, revise: str | None = None
    ) -> list[FileReport]:
        """Read an unread column from the stored files that have it, as `column`, and remember that for their layout.

        `column` is written as in the `mapping` of `import_files`. No other value is taken from the files again.
        """
        from pilebook.services.import_batch import ImportBatch, raise_if_refused
        from pilebook.services.import_options import ImportOptions

        reason = None if revise is None else arguments.words(revise, arguments.REASON)
        reports: list[FileReport] = []
        with self._writing("import") as repository:
            settings, imports = (
                self._settings(repository),
                {change.id: change for change in repository.changes("import")},
            )
            chosen = settings.site(site).id
            asked = [
                q for q in repository.questions() if q.sort == "column" and q.text == heading and chosen in q.sites
            ]
            for question in asked:
                # A cumulative sheet that was read just before may have settled this one too.
                if not any(other.id == question.id and other.read_by is None for other in repository.questions()):
                    continue
                options = ImportOptions.of_import(repository, imports[question.change])
                kept = {**options.layouts.get(question.layout, Layout("", {})).mapping, **options.mapping}
                layout = Layout(question.kind, kept | {f"#{question.position}": column})
                only = [column.partition(":")[0]]
                if only[0] not in readable_as(KINDS[question.kind]):
                    text = Text(
                        "“{column}” cannot take that column. Use one of: {known}.",
                        "不能按“{column}”读取该列。可选：{known}。",
                    )
                    raise Refusal(text.format(column=column, known=listing(readable_as(KINDS[question.kind]))))
                options = replace(
                    options, mapping={}, layouts=options.layouts | {question.layout: layout}, remember=True, only=only
                )
                batch = ImportBatch(
                    repository, settings, self.actor, self._caller(repository), self._gate(repository), options, reason
                )
                reports += batch.run(filter(None, [repository.original(question.change)]))
        if not reports:
            raise _none_waiting([heading], UNREAD_COLUMN, chosen)
        raise_if_refused(reports)
        return reports

    def unread_imports(self, site: str | None = None) -> list[Change]:
        """The site's imports of rig logs in storage format 0001, which read no remarks, levels or design lengths, and asked nothing."""
        with self._store.read() as repository:
            return _unread_imports(repository, self._settings(repository).site(site).id)

    def read_again(self, site: str | None = None) -> list[FileReport]:
        """Read the stored files of the `unread_imports` as they would be read today. Later corrections stay as they are."""
        from pilebook.services.import_batch import ImportBatch, raise_if_refused
        from pilebook.services.import_options import ImportOptions

        reports: list[FileReport] = []
        with self._writing("import.rig_log") as repository:
            settings = self._settings(repository)
            for change in _unread_imports(repository, settings.site(site).id):
                options, reason = (
                    replace(ImportOptions.of_import(repository, change), again=change.id),
                    f"重新读取 / read again: #{change.id}",
                )
                batch = ImportBatch(
                    repository, settings, self.actor, self._caller(repository), self._gate(repository), options, reason
                )
                reports += batch.run(filter(None, [repository.original(change.id)]))
        raise_if_refused(reports)
        return reports
