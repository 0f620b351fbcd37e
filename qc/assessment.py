"""Everything that follows from one site's records. Each part is worked out when first asked for, and once.

Nothing is judged here. This module calls the rules in order, and hands what they find to `qc.acceptance.verdict`.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from qc.acceptance import verdict
from qc.acceptance.item_status import judge_item
from qc.acceptance.lot_items import judge_lot_item, with_lots
from qc.acceptance.lot_release import LotEvidence, early_cushion
from qc.acceptance.pile_statuses import pile_statuses
from qc.decisions.earlier_settings import LOTS, RECORDS, EarlierSettings, parts_of
from qc.decisions.remedies import Remedies, same_rule
from qc.decisions.revisions import Failure, item_failures, relaxed_away, revised_away, rule_failures, sample_failures
from qc.engine.limits import LimitEvaluation
from qc.engine.piles import Mask, Piles
from qc.engine.rows import row_findings
from qc.engine.scope import Scope
from qc.field_tests import cushion_cover, sampling
from qc.field_tests.findings import bad_sleeves, failed_test, missing_retests, wide_piles
from qc.field_tests.validity import TestValidity
from qc.pile_table import pile_table
from qc.rules import batch_use, completeness, design_changes, process
from qc.rules.construction import WIDE_PILE
from qc.rules.counted_stone import counted_stone_findings
from qc.rules.file_doubts import DAMAGED, file_doubts, piles_in_doubt
from qc.rules.level_doubts import level_doubts
from qc.rules.log_doubts import log_doubts
from qc.rules.mean_speeds import MeanEvaluation, disordered_times, mean_evaluations
from qc.rules.plausibility import plausibility_findings
from qc.rules.schedule_fit import misfits
from qc.rules.shared_batches import failures_elsewhere
from qc.rules.spacing import spacing_findings
from qc.rules.stated_failures import stated_in_logs
from qc.rules.trial import judge_trial, trial_findings
from qc.standards.registry import RULES, STANDARDS
from schemas.names import name_key
from schemas.records.ledger import SiteRecords
from schemas.results.acceptance import Acceptance, Item, Result, Retest
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, RuleCheck
from schemas.results.quality import Clause, SamplingPlan, Trial
from schemas.settings.site import Site
from schemas.wording.text import Text

_STATUS_ORDER = {"fail": 0, "missing": 1, "advisory": 2}


def _failures_of(records: SiteRecords) -> list[Failure]:
    return Assessment(records).failures()


class Assessment:
    """The findings and the verdict of one site.

    `holds` gives what monitoring has against its acceptance, `borrowed` the trial of the other site that it relies on,
    and `breaches` the work that was done during a hold. `lot_holds` gives the part of `holds` that bears on a lot;
    without it, all does. `piles` are those of the records, if they are at hand.
    """

    def __init__(
        self,
        records: SiteRecords,
        holds: Callable[[], list[Text]] = list,
        borrowed: Callable[[], Trial] | None = None,
        breaches: Callable[[], list[Finding]] = list,
        lot_holds: Callable[[Scope], list[Text]] | None = None,
        piles: Piles | None = None,
    ) -> None:
        self._lot_holds = lot_holds
        self.records = records
        self._holds, self._borrowed_trial, self._work_during_holds = holds, borrowed, breaches
        self.standard = STANDARDS[records.site.standard]
        self.piles = Piles(records) if piles is None else piles
        self.remedies = Remedies(self.piles)
        self.validity = TestValidity(self.piles, self.remedies, self.standard.waiting_days)
        self._results: dict[str, list[Result]] = {}
        self._last_plan: tuple[tuple[int, bool, str | None], SamplingPlan] | None = None

    @cached_property
    def acceptance(self) -> Acceptance:
        """The verdict, with its reasons, the items of the table, and the verdict on each lot."""
        holds, still_open = self._holds(), [finding for finding in self.findings if finding.open]

        def decide(scope: Scope, items: Sequence[Item], lots: Sequence[Acceptance] = ()) -> Acceptance:
            before = self.before_cushion(items)
            own = self._lot_holds(scope) if holds and scope.lot and self._lot_holds else holds
            return verdict.decide(
                scope, findings=still_open, items=items, items_before_cushion=before, holds=own, lots=lots
            )

        return decide(
            self.scope(), self.items, [decide(self.scope(lot), items) for lot, items in self.lot_items.items()]
        )

    def lot(self, lot: str | None) -> Acceptance:
        """The verdict on one lot; with None, on the whole site."""
        if lot is None:
            return self.acceptance
        return self.acceptance.lots[self.records.site.lots.index(self.records.site.lot(lot))]

    def scope(self, lot: str | None = None) -> Scope:
        """The piles and the stretch of one lot; with None, of the whole site."""
        return Scope(self.piles) if lot is None else self._lot_scopes[self.records.site.lot(lot).id]

    @cached_property
    def _lot_scopes(self) -> dict[str, Scope]:
        return {lot.id: Scope(self.piles, lot) for lot in self.records.site.lots}

    @cached_property
    def findings(self) -> list[Finding]:
        """What every rule finds: open failures first, then in the order of the piles. Failed tests are in `test_findings`."""
        standard = self.standard
        findings = [
            *self._record_findings,
            *self.remedies.close_all(self._site_findings()),
            *self._inspection_findings(),
        ]
        if standard.cites:
            findings = [replace(finding, clause=standard.clause(finding.rule, finding.clause)) for finding in findings]
        pile_order, rule_order = self.piles.position, {rule: number for number, rule in enumerate(standard.rules)}

        def order(finding: Finding) -> tuple[bool, int, int, int]:
            pile = pile_order.get(finding.subject, -1)
            return not finding.open, _STATUS_ORDER[finding.status], pile, rule_order[finding.rule]

        return sorted(findings, key=order)

    @cached_property
    def judged(self) -> dict[str, LimitEvaluation]:
        """Every limit rule as applied to the piles, by its id."""
        return {rule.id: LimitEvaluation(rule, self.piles) for rule in self.standard.limit_rules}

    @cached_property
    def means(self) -> dict[str, MeanEvaluation]:
        """The mean speeds that the piles' times give, by the id of the rule that judges the speed."""
        return mean_evaluations(self.judged)

    def _log_findings(self) -> Iterator[Finding]:
        """What the logs, lifts and traces raise, before any remedy is considered."""
        piles = self.piles
        if not piles.built.any():
            yield completeness.no_logs(self.records.site.id)
            return
        yield from completeness.incomplete_logs(piles, self.standard.needed, self.standard.wanted)
        for evaluation in self.judged.values():
            yield from evaluation.findings()
        for means in self.means.values():
            yield from means.findings()
        yield from disordered_times(piles)
        yield from level_doubts(piles)
        yield from counted_stone_findings(piles)
        yield from completeness.unscheduled_piles(piles)
        yield from completeness.partial_lifts(piles)
        yield from completeness.unexplained_cancellations(piles)

    @cached_property
    def _record_findings(self) -> list[Finding]:
        """The findings of the logs and the small ledgers, and of piles that were built of a failed batch, with their remedies."""
        piles = self.piles
        own_rows = [(finding, None) for finding in row_findings(piles, self.standard.row_rules)]
        of_ledgers = [
            batch_use.LedgerFinding(
                self.remedies.close(finding), material, of_sleeves=RULES[finding.rule].topic == "sleeves"
            )
            for finding, material in (*own_rows, *failures_elsewhere(piles))
        ]
        of_logs = [
            *self._log_findings(),
            *log_doubts(piles),
            *stated_in_logs(piles),
            *design_changes.unsettled_designs(piles),
            *batch_use.built_of_failed_batches(piles, of_ledgers),
            *batch_use.unknown_batches(piles),
            *spacing_findings(piles),
        ]
        return [*self.remedies.close_all(of_logs), *(batch_use.with_users(piles, entry) for entry in of_ledgers)]

    def _site_findings(self) -> Iterator[Finding]:
        """What the rules that look across records or back in time raise, before any remedy is considered."""
        piles, records = self.piles, self.records
        yield from plausibility_findings(piles)
        yield from file_doubts(records)
        yield from misfits(piles)
        yield from design_changes.change_findings(piles)
        yield from cushion_cover.unplaced_failures(records.site, self.results("cushion"))
        yield from trial_findings(piles, self.trial)
        yield from process.cushion_timing(piles, self.before_cushion(self.items))
        for each in records.site.lots:
            yield from early_cushion(self.lot_evidence(each.id))
        for lot, items in self.lot_items.items() or [(None, self.items)]:
            yield from sampling.swaps(self.scope(lot), items)
        for check in self.standard.checks.values():
            yield from check(piles)
        yield from revised_away(records, lambda: set(self.failures()), _failures_of)
        if records.earlier:
            yield from relaxed_away(records, EarlierSettings(records.site, self, self._under).lost_since)

    def _under(self, site: Site) -> "Assessment":
        piles = self.piles.under(site)
        return Assessment(piles.records, piles=piles)

    def _inspection_findings(self) -> Iterator[Finding]:
        """Unsound sleeves, with their remedies, and piles that are too wide."""
        yield from self.remedies.close_all(bad_sleeves(self.records.site.id, self.results("sleeve")))
        if WIDE_PILE in self.standard.checks:
            yield from wide_piles(self.piles, self.results("diameter"))

    def findings_about(self, *topics: str) -> list[Finding]:
        """The findings of the rules that have one of these topics."""
        rules = self.standard.rules
        return [finding for finding in self.findings if rules[finding.rule].topic in topics]

    def findings_on(self, names: Collection[str]) -> list[Finding]:
        """All that stands against these piles: failed tests, findings, work done during a hold, and doubts about their files."""
        places = [self.piles.position[name] for name in names if name in self.piles.position]
        findings = (*self.test_findings(), *self.findings, *self._work_during_holds())
        return [
            *(finding for finding in findings if finding.of == "pile" and finding.subject in names),
            *(finding for finding, touched in self.file_doubts if touched[places].any()),
        ]

    @cached_property
    def file_doubts(self) -> list[tuple[Finding, Mask]]:
        """Each open doubt about a file or about the whole record, with the built piles whose records it touches."""
        doubts = (f for f in self.findings if f.open and (f.of == "file" or f.rule == DAMAGED.id))
        return [(doubt, piles_in_doubt(self.piles, doubt)) for doubt in doubts]

    def rule_checks(self, pile: str) -> list[RuleCheck]:
        """Every limit rule as it stands for one pile. A speed that is not on record shows as its mean, if there is one."""
        place = self.piles.position[pile]
        checks = (evaluation.rule_check(place) for evaluation in self.judged.values())
        return [
            self.means[check.rule].rule_check(place, check) if check.rule in self.means else check for check in checks
        ]

    def results(self, item: str) -> list[Result]:
        """Every test on record for one acceptance item, with its standing."""
        if item not in self._results:
            rule = self.standard.items.get(item)
            self._results[item] = self.validity.settle(rule, rule.results(self.piles)) if rule else []
        return self._results[item]

    @cached_property
    def _retests(self) -> dict[str, list[Retest]]:
        return {rule.id: self.validity.retests(rule, self.results(rule.id)) for rule in self.standard.items.values()}

    @cached_property
    def items(self) -> list[Item]:
        """The lines of the acceptance table, each with its status. One that needs no sample appears once it has results."""
        lines = (
            judge_item(rule, self.scope(), results=self.results(rule.id), retests=self._retests[rule.id])
            for rule in self.standard.items.values()
            if rule.minimum or self.results(rule.id)
        )
        return [with_lots(line, self.lot_items) for line in lines]

    @cached_property
    def lot_items(self) -> dict[str, list[Item]]:
        """The lines of each lot's own table, by the lot's id."""
        return {
            lot: [
                line
                for rule in self.standard.items.values()
                if (line := judge_lot_item(rule, scope, results=self.results(rule.id), retests=self._retests[rule.id]))
            ]
            for lot, scope in self._lot_scopes.items()
        }

    def lot_evidence(self, lot: str) -> LotEvidence:
        """What the records of a lot's piles showed, day by day."""
        return LotEvidence(self.scope(lot), self.before_cushion(self.lot_items[lot]), self._record_findings)

    def before_cushion(self, items: Sequence[Item]) -> list[Item]:
        """Those of a table's lines that must pass before the cushion is laid."""
        later = ("cushion", "composite_capacity") if self.standard.tested_on_cushion else ("cushion",)
        return [item for item in items if item.item not in later]

    @cached_property
    def failed_tests(self) -> list[tuple[str, Result]]:
        """Each item and result that failed while it counted, whether or not it has been answered since."""
        return [(item, r) for item in self.standard.items for r in self.results(item) if r.valid and not r.passed]

    def test_findings(self) -> Iterator[Finding]:
        """Failed tests that nothing has answered, in the form of findings. A bad sleeve already is one.

        A test that failed inside its waiting time is missing its retest.
        """
        site, clause = self.records.site.id, self.standard.items_clause
        for item in self.items:
            yield from missing_retests(item, site=site, clause=clause)
        for name, result in self.failed_tests:
            if name != "sleeve" and result.standing == "counted" and not result.conceded:
                yield failed_test(self.standard.items[name], result, site=site, clause=clause)

    def failures_in(self, part: str) -> list[Failure]:
        """One part of the failures: those of the records, of one item's tests, or those that depend on the lots."""
        if part == RECORDS:
            return list(rule_failures(self._record_findings))
        if part != LOTS:
            return list(item_failures(self.standard.items[part], self.results(part)))
        samples = self.lot_items.items() or [(None, self.items)]
        early = [finding for each in self.records.site.lots for finding in early_cushion(self.lot_evidence(each.id))]
        return [
            *(failure for lot, items in samples for failure in sample_failures(items, lot)),
            *rule_failures((*process.cushion_timing(self.piles, self.before_cushion(self.items)), *early)),
        ]

    def failures(self) -> list[Failure]:
        """Every failed rule and test on record, and every doubt about a log, whether or not it has been answered."""
        return self.failures_beside(self.records.site)

    def failures_beside(self, other: Site) -> list[Failure]:
        """The `failures`, to set beside those under `other` settings.

        Where the lots differ, they include those that depend on the lots: a result that fails its sample, and early cushion.
        """
        parts = parts_of(self.records.site, with_lots=self.records.site.lots != other.lots)
        return [failure for part in parts for failure in self.failures_in(part)]

    def breaches(self, rule: str) -> dict[str, list[Breach]]:
        """What each subject now has against a rule or an item, and so what a decision made now covers, by the key of its name."""
        faults: list[Finding | Result] = [finding for finding in self.findings if same_rule(finding.rule, rule)]
        faults += [result for item in self.standard.items if same_rule(item, rule) for result in self.results(item)]
        by_subject: dict[str, list[Breach]] = {}
        for fault in faults:
            by_subject.setdefault(name_key(fault.subject), []).extend(fault.breaches)
        return by_subject

    def _piles_that_failed(self) -> dict[str, bool]:
        """Each pile that ever failed or was in doubt, and whether any of that is still open."""
        is_open = {result.subject: False for _, result in self.failed_tests}
        for finding in (*self._record_findings, *self._inspection_findings(), *self.test_findings()):
            if finding.of == "pile" and (finding.status == "fail" or finding.doubt):
                is_open[finding.subject] = finding.open or is_open.get(finding.subject, False)
        return is_open

    @cached_property
    def trial(self) -> Trial:
        """The trial that the site relies on: its own, or another site's."""
        if self._borrowed_trial:
            return self._borrowed_trial()
        standard = self.standard
        return judge_trial(
            self.piles,
            self.judged,
            failures=self._piles_that_failed() if self.piles.trial.any() else {},
            tests={standard.items[name].title: self.results(name) for name in standard.trial_tests},
            columns=standard.trial_columns,
            in_pattern=standard.trial_pattern,
        )

    @property
    def clauses(self) -> list[Clause]:
        """The clauses that a person must confirm, each with its confirmation if it has one."""
        confirmations = {confirmation.clause: confirmation for confirmation in self.records.confirmations}
        return [Clause(clause, text, confirmations.get(clause)) for clause, text in self.standard.statements.items()]

    def sample(self, seed: int, so_far: bool, lot: str | None = None) -> SamplingPlan:
        """Which piles to test. The same `seed` gives the same plan, and `so_far` asks only for the built piles' share."""
        if (last := self._last_plan) is None or last[0] != (seed, so_far, lot):
            self._last_plan = last = (seed, so_far, lot), self._draw_plan(self.scope(lot), seed, so_far)
        return last[1]

    def _draw_plan(self, scope: Scope, seed: int, so_far: bool) -> SamplingPlan:
        rules = [rule for rule in self.standard.items.values() if rule.minimum and rule.id != "cushion"]
        items = {item.item: item for item in self.items}
        plan = []
        for planned in sampling.draw_plan(scope, self.findings, rules, seed=seed, so_far=so_far):
            item = items[planned.item]
            earliest = self.table["test_from" if item.key else "built"]
            plan.append(sampling.with_progress(planned, item, piles=self.piles, earliest=earliest))
        return SamplingPlan(self.records.site.id, seed, tuple(plan), lot=scope.lot.id if scope.lot else None)

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each pile: its status, where and when it was built, and the value that each rule judged."""
        in_doubt = np.zeros(len(self.piles), dtype=bool)
        for _, touched in self.file_doubts:
            in_doubt |= touched
        statuses = pile_statuses(
            self.piles,
            findings=(*self.findings, *self.test_findings(), *self._work_during_holds()),
            failed=(result for _, result in self.failed_tests),
            in_doubt=in_doubt,
        )
        return pile_table(self.piles, statuses=statuses, test_from=self.validity.due_dates(), judged=self.judged)
