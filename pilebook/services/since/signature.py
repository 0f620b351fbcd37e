"""Whether a signature still stands.

A signature is a fact about the records up to its moment. It is asked for again when something that it covered is
different now, or when a later failure, problem, doubt or alarm concerns it. What was changed and put back is no reason.
"""

import datetime as dt
from collections.abc import Iterator

import pandas as pd

from data.db.repository import Repository
from pilebook.rules import is_of_monitoring
from pilebook.services.cache import cached
from pilebook.services.session import Session
from pilebook.services.since.coverage import Coverage, PileCoverage
from pilebook.services.since.interval import Interval, Reason, in_order
from pilebook.services.since.ledgers import edits, has_moved
from pilebook.services.site_changes import is_of_batches
from qc.engine.pile_spans import lot_span
from schemas.records.kinds import BATCH_KINDS, KINDS
from schemas.records.monitoring_kinds import FILL, POINT_EVENTS, POINTS, READINGS
from schemas.results.breaches import covers
from schemas.results.findings import Finding, subject_text
from schemas.results.imports import Change
from schemas.results.reaches import extent_text
from schemas.settings.site import Site
from schemas.wording.text import Text, listing
from schemas.wording.words import WORDS

_UPKEEP_OF_A_POINT = {"retired", "retired_reason", "channel"}


def _records(coverage: Coverage) -> Iterator[Reason]:
    for ledger in coverage.interval.now.records.ledgers.values():
        if has_moved(ledger.history, coverage.interval.start).any():
            yield from coverage.edited(ledger, coverage.subjects(ledger.kind))


def _batches_elsewhere(coverage: Coverage) -> Iterator[Reason]:
    """What other sites have recorded of the batches that the covered logs name."""
    interval = coverage.interval
    sites = {site for change in interval.later.values() if is_of_batches(change) for site in change.detail["sites"]}
    for site in sorted(sites - {interval.site.id}):
        for ledger in (interval.repository.ledger(KINDS[kind], site) for kind in BATCH_KINDS):
            yield from coverage.edited(ledger, list(filter(coverage.names_batch, ledger.history["batch"].unique())))


def _moved_piles(coverage: PileCoverage) -> Iterator[Reason]:
    """The piles that have joined or left the lot."""
    interval = coverage.interval
    if not interval.construction_may_differ:
        return
    then, now = (
        set(piles.names[coverage.members(piles)].tolist()) for piles in (interval.placed_then, interval.now.piles)
    )
    if then != now:
        text = Text("These piles have joined or left the lot: {names}.", "以下桩已划入或划出本检验批：{names}。")
        yield Reason(None, text.format(names=listing(sorted(then ^ now), 5)))


def _monitoring_records(interval: Interval) -> Iterator[Reason]:
    """What was done to the monitoring that was on record. A series that only goes on is no reason, whenever it is uploaded."""
    edited = {
        kind.name: rows
        for kind in (READINGS, FILL, POINT_EVENTS, POINTS)
        if len(rows := edits(interval.monitoring.records.ledgers[kind.name], interval.start))
    }
    if not edited:
        return
    then = interval.monitoring_records_then
    last_read = then["readings"].groupby("point")["time"].max()
    for name, rows in edited.items():
        added = rows["effect"] == "added"
        if name == FILL.name:
            goes_on = added & ~(rows["time"] < pd.concat([last_read, then["fill"]["time"]]).max())
        elif name == POINTS.name:
            is_upkeep = rows["columns"].map(lambda names: set(names.split()) <= _UPKEEP_OF_A_POINT)
            retired_earlier = rows["retired"] < last_read.dt.normalize().reindex(rows["point"]).to_numpy()
            is_new = added & ~rows["point"].isin(last_read.index)
            goes_on = is_new | ((rows["effect"] == "revised") & is_upkeep & ~retired_earlier)
        else:
            covered_to = last_read.reindex(rows["point"]).fillna(last_read.max()).to_numpy()
            goes_on = added & ~(rows["time"] <= covered_to)
        yield from interval.records_edited(KINDS[name], rows[~goes_on])


def _bears_on(coverage: Coverage, change: Change) -> bool:
    """Whether a remedy, an answer or a step of a problem is about anything that is covered."""
    if change.action != "problem":
        return any(coverage.bears_decision(change.detail["rule"], name) for name in change.detail["subjects"])
    defects = [each for each in coverage.interval.now.records.defects if each.number in change.detail["numbers"]]
    # The subjects of a notice that was withdrawn are not known.
    return not defects or any(coverage.bears_decision(rule, name) for each in defects for name, rule in each.subjects)


def _decisions(coverage: Coverage) -> Iterator[Reason]:
    """Covered decisions that were withdrawn, and later notices and treatments of covered work."""
    interval = coverage.interval
    for change in interval.withdrawn("remedy", "answer", "problem"):
        if _bears_on(coverage, change):
            yield interval.decision_withdrawn(change)
    for change in interval.made("remedy", "problem"):
        is_news = change.detail.get("step", "notice") == "notice" and not is_of_monitoring(
            change.detail.get("rule", "")
        )
        if is_news and _bears_on(coverage, change):
            yield interval.decision_made(change)


def _site_decisions(interval: Interval) -> Iterator[Reason]:
    """Decisions on the whole site, its holds, its load or its lots that were withdrawn. A clause that has been confirmed again is no reason."""
    confirmed = {each.clause for each in interval.now.records.confirmations}
    for change in interval.withdrawn("confirm", "narrowed", "released", "monitoring_closed", "lot", "decide"):
        if change.action != "confirm" or not confirmed.issuperset(change.detail["clauses"]):
            yield interval.decision_withdrawn(change)


def _papers(coverage: Coverage) -> Iterator[Reason]:
    """Covered papers that were withdrawn, or replaced by another file of the same name under the same item."""
    interval = coverage.interval
    for change in interval.papers_withdrawn():
        piles = [pile for entry in change.detail.get("imports", ()) for pile in entry["piles"]]
        if coverage.bears_paper(change.detail["item"], piles):
            yield interval.decision_withdrawn(change)
    # Phones give every photo of a signed log the same name, so those replace nothing.
    filed = [paper for paper in interval.papers_filed() if not paper.of_import and coverage.bears_paper(paper.item, ())]
    covered = [
        change
        for change in (interval.repository.changes("attach") if filed else ())
        if change.id <= interval.start and not change.undone_by and change.concerns(interval.site.id)
    ]
    digests = interval.repository.file_digests() if filed else {}
    text = Text(
        "It replaces the paper of the same name under item {item}, filed by change {n}.",
        "替换了第 {item} 项资料中的同名文件（第 {n} 次变更所附）。",
    )
    for new in filed:
        namesakes = {
            digests[old.id]: old.id for old in covered if (old.detail["item"], old.file) == (new.item, new.file)
        }
        if namesakes and new.sha256 not in namesakes:
            yield interval.reason(new.change, text.format(item=new.item, n=max(namesakes.values())))


def _worded(interval: Interval, findings: list[Finding]) -> Iterator[Reason]:
    """One reason for each rule that these findings break, in each change."""
    groups: dict[tuple[int, Text, bool], list[str]] = {}
    for finding in findings:
        change = finding.source.change if finding.source else 0
        groups.setdefault((change, finding.title, finding.status == "fail"), []).append(subject_text(finding.subject))
    failure = Text("A later failure: {title} ({names}).", "其后出现不合格项：{title}（{names}）。")
    doubt = Text("Missing or in doubt since: {title} ({names}).", "其后出现缺项或疑问：{title}（{names}）。")
    for (change, title, fails), names in groups.items():
        text = (failure if fails else doubt).format(title=title, names=listing(dict.fromkeys(names), 5))
        yield interval.reason(change, text)


def _findings(coverage: Coverage) -> Iterator[Reason]:
    """What stands against the covered work and did not then, and later failures even if they have been closed."""
    interval = coverage.interval

    def counts(finding: Finding) -> bool:
        """A blank in a shared ledger casts no doubt on the piles, and only holds up the handover."""
        if finding.status == "fail":
            return finding.open or (finding.source is not None and finding.source.change > interval.start)
        return finding.open and (finding.doubt or finding.of == "pile")

    found = [finding for finding in interval.now.findings if counts(finding) and coverage.bears_finding(finding)]
    known: dict[tuple[str, str, str], list[Finding]] = {}
    for old in interval.then.findings if found else ():
        known.setdefault((old.subject, old.rule, old.status), []).append(old)

    def was_known(new: Finding) -> bool:
        alike = known.get((new.subject, new.rule, new.status), ())
        return any((old.open or not new.open) and covers(old.breaches, new.breaches) for old in alike)

    yield from _worded(interval, [finding for finding in found if not was_known(finding)])


def _failed_tests(coverage: Coverage) -> Iterator[Reason]:
    """Later tests of the covered work that failed, whether or not they count or have been answered."""
    interval = coverage.interval
    text = Text("A later test failed: {title} ({names}).", "其后检测不合格：{title}（{names}）。")
    for item, rule in interval.now.standard.items.items():
        later = [each for each in interval.now.results(item) if not each.passed and each.source.change > interval.start]
        known = {(old.subject, old.date, old.value) for old in interval.then.results(item)} if later else set()
        by_change: dict[int, dict[str, None]] = {}
        for each in later:
            if (each.subject, each.date, each.value) not in known and coverage.bears_decision(item, each.subject):
                by_change.setdefault(each.source.change, {})[each.subject] = None
        for change, names in by_change.items():
            yield interval.reason(change, text.format(title=rule.title, names=listing(names, 5)))


def _alarms(coverage: Coverage) -> Iterator[Reason]:
    """Later warnings and alarms. A release does not take one back, unless its readings proved to be mistaken."""
    interval = coverage.interval
    text = Text("{level} at {point} from {day}.", "测点 {point} 自 {day} 起{level}。")
    released = Text("Its hold has been released.", "该预警已解除。")
    for hold in interval.monitoring.holds if interval.made("alarm") else ():
        for event in hold.events:
            is_later = (event.recorded or 0) > interval.start
            if is_later and not (event.withdrawn and hold.release) and coverage.bears_point(event.point):
                said = text.format(level=WORDS[event.level], point=event.point, day=event.start.date())
                yield interval.reason(event.recorded, said + released if hold.release else said)


def _holds_on_lot(interval: Interval, lot: str) -> Iterator[Reason]:
    """A hold that was on record when a lot was signed for and has come to reach it, and its piles' work during a hold."""
    if not interval.repository.alarms(interval.site.id):
        return
    monitoring, scope = interval.monitoring, interval.now.scope(lot)
    hold = monitoring.open_hold
    was_on_record = hold and any(
        alarm.change <= interval.start for raised in monitoring.unreleased for alarm in raised.alarms
    )
    if hold and was_on_record and hold.reach.touches(lot_span(scope)):
        text = Text(
            "The hold of {day} now covers {extent}, and so reaches this lot.",
            "{day} 起的暂停范围现为 {extent}，涉及本检验批。",
        )
        yield Reason(None, text.format(day=hold.start.date(), extent=extent_text(hold.extent)))
    of_piles = (finding for finding in monitoring.breaches if finding.open and finding.of == "pile")
    yield from _worded(interval, [finding for finding in of_piles if scope.concerned_by_pile(finding.subject)])


def _monitoring_findings(interval: Interval) -> Iterator[Reason]:
    """Doubts about the monitoring that are open, and work during a hold that has no remedy."""
    monitoring = interval.monitoring
    return _worded(interval, [finding for finding in (*monitoring.doubts, *monitoring.breaches) if finding.open])


def _verdict(interval: Interval) -> Iterator[Reason]:
    """Why a site that was accepted no longer is."""
    acceptance = interval.now.acceptance
    if acceptance.verdict != "accepted" and interval.then.acceptance.verdict == "accepted":
        lead = Text("The site is no longer accepted.", "本工点已不满足验收条件。")
        yield Reason(None, sum(acceptance.reasons[:3], lead))


def _of_construction(coverage: Coverage) -> Iterator[Reason]:
    if not coverage.interval.construction_may_differ:
        return
    for look in (_records, _batches_elsewhere, Coverage.settings_edited, _decisions, _findings, _failed_tests):
        yield from look(coverage)


def _reasons(interval: Interval, day: dt.date, lot: str | None) -> Iterator[Reason]:
    coverage = PileCoverage(interval, day, lot) if lot else Coverage(interval, day)
    yield from _of_construction(coverage)
    yield from _papers(coverage)
    yield from _alarms(coverage)
    if host := interval.trial_host:
        lead = Text("The trial at site {site}:", "工点 {site} 的试桩：").format(site=host.site.id)
        yield from (Reason(change, lead + text) for change, text in _of_construction(PileCoverage(host, day, None)))
    if isinstance(coverage, PileCoverage):
        yield from _moved_piles(coverage)
        yield from _holds_on_lot(interval, str(lot))
    else:
        yield from _site_decisions(interval)
        yield from _monitoring_records(interval)
        yield from _monitoring_findings(interval)


def reasons_to_sign_again(
    session: Session, site: str, change: int, *, day: dt.date, lot: str | None = None
) -> tuple[Text, ...]:
    """Why a signature no longer stands, in the order of the history; nothing if it does.

    It was given on `day`, on the records up to `change`, for the whole site or for the piles of one `lot`.
    It reads what has been committed, so within a write it must be called before anything is added.
    """

    def work(repository: Repository, chosen: Site) -> tuple[Text, ...]:
        interval = Interval(session, repository, chosen, change)
        if not interval.later and not repository.damage:
            return ()
        reasons = in_order(_reasons(interval, day, lot and chosen.lot(lot).id))
        return tuple(reason.text for reason in reasons or (() if lot else _verdict(interval)))

    return cached(session.store, site, every=False, name=f"signature {change} {day} {lot}", work=work)[0]


def later_shortfalls(session: Session, site: str, change: int) -> list[Finding]:
    """Where the monitoring has fallen short only since a change, such as by a gap in the readings. Doubts are not among them."""

    def work(repository: Repository, chosen: Site) -> list[Finding]:
        interval = Interval(session, repository, chosen, change)
        found = [finding for finding in interval.monitoring.shortfalls if not finding.doubt]
        earlier = {(old.subject, old.rule) for old in interval.monitoring_then.shortfalls} if found else set()
        return [finding for finding in found if (finding.subject, finding.rule) not in earlier]

    return cached(session.store, site, every=False, name=f"shortfalls {change}", work=work)[0]
