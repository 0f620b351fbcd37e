"""Everything that follows from one site's records. Each part is worked out when first asked for, and once."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain

import numpy as np
import pandas as pd

from qc.acceptance import verdict
from qc.acceptance.item_status import judge_item
from qc.acceptance.pile_statuses import pile_statuses
from qc.engine import pile_findings
from qc.engine.limits import LimitEvaluation
from qc.engine.piles import EPSILON, Mask, Piles
from qc.engine.remedies import Remedies, same_rule
from qc.engine.revisions import Failure, relaxed_away, revised_away
from qc.engine.rows import row_findings
from qc.field_tests import cushion_cover, sampling
from qc.field_tests.validity import TestValidity
from qc.rules import materials, process
from qc.rules.construction import BAD_SLEEVE, WIDE_PILE
from qc.rules.file_doubts import DAMAGED, file_doubts
from qc.rules.log_doubts import log_doubts
from qc.rules.plausibility import plausibility_findings
from qc.rules.shared_batches import failures_elsewhere
from qc.rules.trial import judge_trial, trial_findings
from qc.standards.registry import RULES, STANDARDS
from schemas.names import name_key, name_keys
from schemas.records.ledger import SiteRecords
from schemas.results.acceptance import Acceptance, Item, Result
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Origin, RuleCheck, quantity
from schemas.results.quality import Clause, SamplingPlan, Trial
from schemas.settings.limits import MOST_OVER_TUBE
from schemas.wording.text import Text

_STATUS_ORDER = {"fail": 0, "missing": 1, "advisory": 2}


def _failures_of(records: SiteRecords) -> list[Failure]:
    return Assessment(records).failures()


class Assessment:
    """The findings and the verdict of one site. `holds` gives what monitoring has against its acceptance,
    `borrowed` the trial of the other site that it relies on, and `breaches` the work that was done during a hold.
    """

    def __init__(
        self,
        records: SiteRecords,
        holds: Callable[[], list[Text]] = list,
        borrowed: Callable[[], Trial] | None = None,
        breaches: Callable[[], list[Finding]] = list,
    ) -> None:
        self.records, self._holds, self._borrowed, self._breaches = records, holds, borrowed, breaches
        self.standard = STANDARDS[records.site.standard]
        self.piles = Piles(records)
        self.remedies = Remedies(self.piles)
        self.standings = TestValidity(self.piles, self.remedies, self.standard.waiting_days)
        self._results: dict[str, list[Result]] = {}
        self._plan: tuple[tuple[int, bool], SamplingPlan] | None = None

    @cached_property
    def judged(self) -> dict[str, LimitEvaluation]:
        return pile_findings.evaluate_limits(self.piles, self.standard)

    def results(self, item: str) -> list[Result]:
        """Every test on record for one acceptance item, with its standing."""
        if item not in self._results:
            rule = self.standard.items.get(item)
            self._results[item] = self.standings.settle(rule, rule.results(self.piles)) if rule else []
        return self._results[item]

    @cached_property
    def items(self) -> list[Item]:
        rules = (rule for rule in self.standard.items.values() if rule.minimum or self.results(rule.id))
        return [
            judge_item(rule, self.piles, self.results(rule.id), self.standings.retests(rule, self.results(rule.id)))
            for rule in rules
        ]

    @property
    def _before_cushion(self) -> list[Item]:
        later = ("cushion", "composite_capacity") if self.standard.tested_on_cushion else ("cushion",)
        return [item for item in self.items if item.item not in later]

    def _inspection_findings(self) -> Iterator[Finding]:
        site = self.records.site.id
        text = Text("The sleeve was found unsound on {date}.", "{date} 检查发现套筒不合格。")
        for result in (result for result in self.results("sleeve") if not result.passed):
            note = text.format(date=result.date)
            finding = BAD_SLEEVE.finding(site, result.subject, "fail", note, result.source, *result.breaches)
            yield self.remedies.close(replace(finding, day=result.date))
        for result in self.results("diameter") if WIDE_PILE in self.standard.checks else ():
            tube = self.piles.design(result.subject).site.pile.tube_diameter_mm
            if tube and result.value and result.value > MOST_OVER_TUBE * tube + EPSILON:
                yield Finding(
                    site, result.subject, WIDE_PILE.id, WIDE_PILE.clause, "advisory", WIDE_PILE.title,
                    result.value, MOST_OVER_TUBE * tube, "mm", "standard", result.source,
                )  # fmt: skip

    @cached_property
    def _log_findings(self) -> list[Finding]:
        """Those of the logs and the small ledgers, and of piles that were built of a failed batch."""
        piles, close = self.piles, self.remedies.close
        rows = [(finding, None) for finding in row_findings(piles, self.standard.row_rules)]
        rows_closed = [
            materials.LedgerFinding(close(finding), material, of_sleeves=RULES[finding.rule].topic == "sleeves")
            for finding, material in (*rows, *failures_elsewhere(piles))
        ]
        found = [
            *pile_findings.log_findings(piles, self.standard, self.judged),
            *log_doubts(piles),
            *materials.traced(piles, rows_closed),
        ]
        return [*self.remedies.close_all(found), *(materials.with_users(piles, row) for row in rows_closed)]

    @cached_property
    def trial(self) -> Trial:
        if self._borrowed:
            return self._borrowed()
        standard, failures = self.standard, dict[str, bool]()
        if self.piles.trial.any():
            failures = {result.subject: False for _, result in self.failed_tests}
            for f in (*self._log_findings, *self._inspection_findings(), *self.test_findings()):
                if (f.status == "fail" or f.doubt) and f.of == "pile":
                    failures[f.subject] = f.open or failures.get(f.subject, False)
        tests = {standard.items[name].title: self.results(name) for name in standard.trial_tests}
        return judge_trial(self.piles, self.judged, failures, tests, standard.trial_columns, standard.trial_pattern)

    @property
    def clauses(self) -> list[Clause]:
        """Those that a person must confirm."""
        confirmed = {confirmation.clause: confirmation for confirmation in self.records.confirmations}
        return [Clause(clause, text, confirmed.get(clause)) for clause, text in self.standard.statements.items()]

    def sample(self, seed: int, so_far: bool) -> SamplingPlan:
        if (plan := self._plan) is None or plan[0] != (seed, so_far):
            self._plan = plan = (seed, so_far), self._draw(seed, so_far)
        return plan[1]

    def _draw(self, seed: int, so_far: bool) -> SamplingPlan:
        rules = [rule for rule in self.standard.items.values() if rule.minimum and rule.id != "cushion"]
        items = {item.item: item for item in self.items}
        planned = (
            sampling.followed(
                each, items[each.item], self.table["test_from" if items[each.item].key else "built"], self.piles
            )
            for each in sampling.draw_plan(self.piles, self.findings, rules, seed, so_far)
        )
        return SamplingPlan(self.records.site.id, seed, tuple(planned))

    def failures(self) -> list[Failure]:
        """Every failed rule and test on record, and every doubt about a log, whether or not it has been answered."""
        failures = [
            Failure(f.subject, f.rule, Text("{title} {value}", "{title} {value}").format(
                title=f.title, value=quantity(f.value, f.unit, f.limit)), f.source, f.doubt)
            for f in self._log_findings
            if f.status == "fail" or f.doubt
        ]  # fmt: skip
        text = Text("{title} on {date}", "{date} 的{title}检测")
        failed = [(name, r) for name in self.standard.items for r in self.results(name) if r.breaches]
        for item, result in failed:
            shown = text.format(title=self.standard.items[item].title, date=result.date)
            failures.append(Failure(result.subject, f"{item} {result.date}", shown, result.source))
            if result.valid:
                failures.append(Failure(result.subject, f"{item} {result.date} counted", shown, result.source))
            if result.valid and result.gross:
                failures.append(Failure(result.subject, f"{item} {result.date} gross", shown, result.source))
        return failures

    @cached_property
    def findings(self) -> list[Finding]:
        """Open failures first, then in the order of the piles."""
        piles, standard = self.piles, self.standard
        now = cache(lambda: set(self.failures()))
        found = [
            *self._log_findings,
            *self.remedies.close_all(
                chain(
                    plausibility_findings(piles),
                    file_doubts(self.records),
                    cushion_cover.unplaced_failures(self.records.site, self.results("cushion")),
                    trial_findings(piles, self.trial),
                    process.cushion_timing(piles, self._before_cushion),
                    sampling.swaps(piles, self.items),
                    *(check(piles) for check in standard.checks.values()),
                    revised_away(self.records, now, _failures_of),
                    relaxed_away(self.records, now, _failures_of),
                )
            ),
            *self._inspection_findings(),
        ]
        if standard.cites:
            found = [replace(finding, clause=standard.clause(finding.rule, finding.clause)) for finding in found]
        place, rules = piles.position, {rule: number for number, rule in enumerate(standard.rules)}
        return sorted(
            found, key=lambda f: (not f.open, _STATUS_ORDER[f.status], place.get(f.subject, -1), rules[f.rule])
        )

    def findings_about(self, *topics: str) -> list[Finding]:
        """The findings of the rules that have one of these topics."""
        rules = self.standard.rules
        return [finding for finding in self.findings if rules[finding.rule].topic in topics]

    @cached_property
    def acceptance(self) -> Acceptance:
        return verdict.decide(self.piles, self.findings, self.items, self._holds(), self._before_cushion)

    @cached_property
    def failed_tests(self) -> list[tuple[str, Result]]:
        """Each item and result that failed while it counted, whether or not it has been answered since."""
        return [(item, r) for item in self.standard.items for r in self.results(item) if r.valid and not r.passed]

    def test_findings(self) -> Iterator[Finding]:
        """Failed tests that nothing has answered, in the form of findings. A bad sleeve already is one.

        A test that failed inside its waiting time is missing its retest.
        """
        for line in self.items:
            for retest in (retest for retest in line.retests if retest.early):
                yield Finding(
                    self.records.site.id,
                    retest.answers.subject,
                    line.item,
                    self.standard.items_clause,
                    "missing",
                    line.title,
                    source=retest.answers.source,
                    note=retest.message,
                    retest=True,
                )
        text = Text("Tested on {date}.", "检测日期 {date}。")
        for name, result in self.failed_tests:
            if name != "sleeve" and result.standing == "counted" and not result.conceded:
                item, note = self.standard.items[name], text.format(date=result.date)
                thick_enough = name == "cushion" and not (result.value and result.limit and result.value < result.limit)
                origin: Origin = "standard" if name in ("position", "verticality", "density") else "design"
                yield Finding(
                    self.records.site.id, result.subject, name, self.standard.items_clause, "fail", item.title, result.value,
                    None if thick_enough else result.limit, item.unit, origin, result.source,
                    note + result.note if result.note else note, of="spot" if name == "cushion" else "pile",
                )  # fmt: skip

    def rule_checks(self, pile: str) -> list[RuleCheck]:
        """Every limit rule as it stands for one pile."""
        return [judged.rule_check(self.piles.position[pile]) for judged in self.judged.values()]

    def breaches(self, rule: str) -> dict[str, list[Breach]]:
        """What each subject now has against a rule or an item, and so what a decision made now covers, by the key of its name."""
        found: dict[str, list[Breach]] = {}
        tests = (result for item in self.standard.items if same_rule(item, rule) for result in self.results(item))
        pairs = [(f.subject, f.breaches) for f in self.findings if same_rule(f.rule, rule)]
        for subject, breaches in (*pairs, *((result.subject, result.breaches) for result in tests)):
            found.setdefault(name_key(subject), []).extend(breaches)
        return found

    @cached_property
    def file_doubts(self) -> list[tuple[Finding, Mask]]:
        """Each open doubt about a file or about the whole record, with the built piles whose records it touches."""
        piles, found = self.piles, []
        for finding in (f for f in self.findings if f.open and (f.of == "file" or f.rule == DAMAGED.id)):
            asked = [q for q in self.records.questions if q.read_by is None and Breach(q.key) in finding.breaches]
            touched = np.full(len(piles), finding.of != "file")
            if named := {name_key(question.subject) for question in asked if question.subject}:
                touched |= np.isin(name_keys(piles.name_list), list(named))
            for kind in {question.kind for question in asked if not question.subject} & {
                "rig_log",
                "lifts",
                "rig_trace",
            }:
                rows = self.records.ledgers[kind].history
                touched |= piles.names.isin(rows["pile"][rows["change_id"].isin([q.change for q in asked])])
            found.append((finding, touched & piles.built))
        return found

    def findings_on(self, names: Collection[str]) -> list[Finding]:
        """All that stands against these piles: failed tests, findings, work done during a hold, and doubts about their files."""
        places = [self.piles.position[name] for name in names if name in self.piles.position]
        own = (*self.test_findings(), *self.findings, *self._breaches())
        return [
            *(finding for finding in own if finding.of == "pile" and finding.subject in names),
            *(finding for finding, touched in self.file_doubts if touched[places].any()),
        ]

    def _statuses(self) -> list[str]:
        doubted = np.any([np.zeros(len(self.piles), dtype=bool), *(touched for _, touched in self.file_doubts)], axis=0)
        findings = (*self.findings, *self.test_findings(), *self._breaches())
        return pile_statuses(self.piles, findings, (result for _, result in self.failed_tests), doubted)

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each pile: its status, where and when it was built, and the value that each rule judged."""
        piles = self.piles
        columns = {
            "pile": pd.Series(piles.names),
            "status": pd.Series(self._statuses(), dtype="str"),
            "zone": piles.zones,
            "chainage_m": pd.Series(piles.chainage_m),
            "offset_m": piles.planned("offset_m"),
            "north_m": piles.planned("north_m").fillna(piles.logged("north_m")),
            "east_m": piles.planned("east_m").fillna(piles.logged("east_m")),
            "rig": piles.logged("rig"),
            "start": piles.logged("start"),
            "built": piles.finished,
            "test_from": self.standings.due_dates(),
        }
        return pd.DataFrame(columns | {rule: pd.Series(judged.value) for rule, judged in self.judged.items()})
