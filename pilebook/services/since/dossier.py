"""Whether what an issued dossier prints has changed. No document is made to find out.

Most of what is stored is printed as it is, so any difference in it counts. The rest, such as a recorder's trace or a
tolerance, shows only in what it does to the results, and counts only if they differ. Both states are judged on the same
day, so the passing of time is no change.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from data.db.repository import Repository
from monitoring.assessment import MonitoringAssessment
from pilebook.services.cache import cached
from pilebook.services.session import Session
from pilebook.services.since.interval import Interval, Reason, in_order, setting_differences
from pilebook.services.since.ledgers import edits
from pilebook.services.site_changes import changes_since, is_of_batches, touches
from pilebook_reports.documents.numbers import paper_key
from pilebook_reports.tables import results
from pilebook_reports.tables.methods import frequency_text, method_text
from qc.assessment import Assessment
from qc.rules.file_doubts import DAMAGED
from schemas.names import name_key
from schemas.records.construction_kinds import RIG_TRACE
from schemas.records.monitoring_kinds import MONITORING_KINDS
from schemas.results.accounts import ROLES, Signoff
from schemas.results.imports import Change
from schemas.settings.document_numbers import FILED
from schemas.settings.site import Site
from schemas.wording.text import Text, listing

_PRINTED_DECISIONS = (
    "remedy",
    "answer",
    "confirm",
    "problem",
    "acknowledged",
    "explained",
    "narrowed",
    "released",
    "monitoring_closed",
    "alarm",
    "lot",
    "decide",
)
_PRINTED_OF_PROJECT = (
    "name",
    "contract_section",
    "owner",
    "designer",
    "contractor",
    "supervisor",
    "monitor",
    "document_prefix",
)
_SHOWN_ONLY_IN_RESULTS = (
    "sampling",
    "tolerance",
    "density",
    "load_testing",
    "pile.tube_diameter_mm",
    "stone_density_t_m3",
    "process.wear_check_d",
    "process.structure_side",
    "monitoring.approved_by",
    "monitoring.approved_on",
    "monitoring.critical_height_m",
    "monitoring.completed_interval_d",
    "monitoring.monthly_intervals_d",
    "monitoring.rebound_mm",
    "monitoring.fill_weight_kn_m3",
    "monitoring.important",
    "monitoring.near_structures",
    "monitoring.abutment_chainage",
    "monitoring.second_abutment_chainage",
    "monitoring.approach_slab_m",
    "monitoring.gradient_limit_pct",
    "monitoring.base_width_m",
)
"""The settings of a site that no document prints. Any other is taken to be printed."""


def _records(interval: Interval) -> Iterator[Reason]:
    ledgers = [ledger for ledger in interval.now.records.ledgers.values() if ledger.kind is not RIG_TRACE]
    ledgers += [interval.monitoring.records.ledgers[kind.name] for kind in MONITORING_KINDS]
    for ledger in ledgers:
        yield from interval.records_edited(ledger.kind, edits(ledger, interval.start))


def _decisions(interval: Interval) -> Iterator[Reason]:
    """Printed decisions, and the changes that took away a file's question or a sampling plan, whose findings are printed."""
    yield from map(interval.decision_made, interval.made(*_PRINTED_DECISIONS))
    yield from map(interval.decision_withdrawn, interval.withdrawn(*_PRINTED_DECISIONS, "sample"))
    for change in interval.made("import"):
        if change.detail.get("dismisses") or change.detail.get("reads"):
            yield interval.decision_made(change)
    for change in interval.withdrawn("import"):
        if change.detail.get("questions"):
            yield interval.decision_withdrawn(change)


def _papers(interval: Interval) -> Iterator[Reason]:
    """Papers that were filed or withdrawn, but for one that was withdrawn and then filed again just as before."""
    filed, withdrawn = interval.made("attach"), interval.withdrawn("attach")
    digests = interval.repository.file_digests() if filed and withdrawn else {}

    def printed(change: Change) -> object:
        if not digests or "imports" in change.detail:  # A signed paper is named after its own change.
            return change.id
        return change.file, digests[change.id], interval.repository.filing(change.id)

    unchanged = set(map(printed, filed)) & set(map(printed, withdrawn))
    yield from (interval.decision_made(change) for change in filed if printed(change) not in unchanged)
    yield from (interval.decision_withdrawn(change) for change in withdrawn if printed(change) not in unchanged)


def _filed_numbers(site: Site, entries: Sequence[dict[str, str]]) -> list[dict[str, str]]:
    """The own numbers of papers that a site's dossier holds."""
    heads = tuple(name_key(f"{paper_key(paper, each)}-") for paper in FILED for each in site.ids)
    return [entry for entry in entries if name_key(f"{entry['paper']}-").startswith(heads)]


def _settings(interval: Interval) -> Iterator[Reason]:
    records = interval.now.records
    old = records.settings_at(interval.start)
    # The design recalculation says whether an important stretch has had its strength reduction.
    unprinted = set(_SHOWN_ONLY_IN_RESULTS) - ({"monitoring.important"} if records.site.design else set())
    yield from interval.settings_edited(setting_differences(old, records.site, unprinted))
    of_project: dict[str, list[Any]] = {}
    for change in interval.later.values():
        for path, (before, after) in change.detail["differences"].items() if change.action == "configure" else ():
            of_project[path] = [of_project.get(path, [before])[0], after]
    # The laboratory's name shows in whose tests are counted as its own.
    by_party = "laboratory" in of_project and any(item.parties for item in interval.now.items)
    printed = (*_PRINTED_OF_PROJECT, "laboratory") if by_party else _PRINTED_OF_PROJECT
    changed = {path: values for path, values in of_project.items() if path in printed and values[0] != values[1]}
    filed = [_filed_numbers(records.site, entries) for entries in of_project.get("document_numbers", ())]
    if filed and filed[0] != filed[1]:
        changed["document_numbers"] = filed
    yield from interval.settings_edited(changed, of_site=False)


def _construction_results(assessment: Assessment) -> Iterator[object]:
    """What the documents print of the judging of the piles, part by part."""
    yield results.findings_table((f for f in assessment.findings if f.rule != DAMAGED.id), "en").rows
    site = assessment.records.site
    yield [(method_text(rule, site), frequency_text(rule, site, 0)) for rule in assessment.standard.items.values()]
    for items in (assessment.items, *assessment.lot_items.values()):
        yield [(item.requirement, item.required, item.tested, item.passed, item.status, item.reasons) for item in items]
    yield results.results_table(((item, each) for item in assessment.items for each in item.all_results), "en").rows
    yield assessment.trial.to_dict()
    yield assessment.table.drop(columns="status").to_csv()


def _monitoring_results(monitoring: MonitoringAssessment, interval: Interval) -> object:
    status = monitoring.status(interval.repository.clock().now().replace(hour=0, minute=0, second=0))
    return [point.to_dict() for point in status.points], results.findings_table(status.findings, "en").rows


def _results(interval: Interval) -> Iterator[Reason]:
    """That the results differ, put down to the latest change that can have altered them."""
    site = interval.site
    suspects = [change for change in interval.later.values() if touches(change, site) or is_of_batches(change)]
    if not suspects:
        return
    parts = zip(_construction_results(interval.then), _construction_results(interval.now), strict=True)
    differ = any(old != new for old, new in parts)
    if differ or _monitoring_results(interval.monitoring_then, interval) != _monitoring_results(
        interval.monitoring, interval
    ):
        records = interval.now.records
        causes = [
            *interval.records_edited(RIG_TRACE, edits(records.ledgers[RIG_TRACE.name], interval.start)),
            *interval.settings_edited(setting_differences(records.settings_at(interval.start), records.site, ())),
        ]
        text = Text("The findings or the results are different.", "检查结果或判定有变化。")
        yield from causes or [
            interval.reason(max(changes_since(interval.repository, site, interval.start), default=0), text)
        ]


def _signoffs_printed(repository: Repository, site: Site, issue: Change) -> set[int]:
    """The sign-offs that a dossier lists. Before that was stored, it listed those after which nothing had changed."""
    if "signoffs" in issue.detail:
        return set(issue.detail["signoffs"])
    up_to = issue.detail["up_to"]
    latest = {
        change.detail["party"]: change.id
        for change in repository.changes("sign")
        if change.id <= up_to and not 0 < (change.undone_by or 0) <= up_to and change.concerns(site.id)
    }
    return {n for n in latest.values() if all(later > up_to for later in changes_since(repository, site, n))}


def _signoffs(interval: Interval, printed: set[int], signoffs: Sequence[Signoff]) -> Iterator[Reason]:
    """The sign-offs that stand and are not listed, and those that are listed and no longer stand."""
    standing = {signoff.change: signoff for signoff in signoffs if not signoff.stale}
    new = Text("It lacks the sign-off of the {party}, by {person}.", "其中缺少{party}（{person}）的签认。")
    for number in standing.keys() - printed:
        yield interval.reason(number, new.format(party=ROLES[standing[number].party], person=standing[number].person))
    signed_again = {signoff.party for signoff in standing.values() if signoff.change not in printed}
    gone: dict[int | None, list[Text]] = {}
    for change in interval.repository.changes("sign") if printed - standing.keys() else ():
        if change.id in printed - standing.keys() and change.detail["party"] not in signed_again:
            gone.setdefault(change.undone_by, []).append(ROLES[change.detail["party"]])
    text = Text("It lists sign-offs that no longer stand: {parties}.", "其中所列{parties}的签认已失效。")
    yield from (interval.reason(undo, text.format(parties=listing(parties))) for undo, parties in gone.items())


def _renamed(interval: Interval, issue: Change) -> Iterator[Reason]:
    """That the site has another id. None could be given one before a dossier's `printed_id` was stored."""
    site = interval.site
    if (printed := issue.detail.get("printed_id", site.first_id)) != site.id:
        yield from interval.settings_edited({"id": [printed, site.id]})


def reasons_to_issue_again(
    session: Session, repository: Repository, site: Site, issue: Change, *, signoffs: Sequence[Signoff]
) -> tuple[Reason, ...]:
    """How what the dossier of a change prints has changed, in the order of the history. `signoffs` are the site's latest."""
    up_to = issue.detail["up_to"]

    def work(reading: Repository, chosen: Site) -> list[Reason]:
        interval = Interval(session, reading, chosen, up_to)
        found = [reason for look in (_records, _decisions, _papers, _settings) for reason in look(interval)]
        return found or list(_results(interval))

    of_records = cached(session.store, site.id, every=False, name=f"dossier {up_to}", work=work)[0]
    printed = _signoffs_printed(repository, site, issue)
    interval = Interval(session, repository, site, up_to)
    runs = map(interval.decision_made, interval.made("strength_reduction"))
    return in_order([*of_records, *runs, *_renamed(interval, issue), *_signoffs(interval, printed, signoffs)])
