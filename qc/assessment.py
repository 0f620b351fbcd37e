"""Everything that follows from one site's records. Each part is worked out when first asked for, and once."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain

import numpy as np
import pandas as pd

from qc import acceptance, construction, materials, process, sampling
from qc.doubts import doubts
from qc.limits import Judged
from qc.piles import EPSILON, Piles
from qc.remedies import Remedies
from qc.revisions import Failure, relaxed_away, revised_away
from qc.rows import row_findings
from qc.rules import BAD_SLEEVE, WIDE_PILE
from qc.standards import STANDARDS
from qc.standing import Standings
from qc.trial import judge_trial, trial_findings
from schemas.ledger import SiteRecords
from schemas.limits import MOST_OVER_TUBE
from schemas.quality import Clause, SamplingPlan, Trial
from schemas.results import Acceptance, Finding, Item, Origin, Result, RuleCheck, quantity
from schemas.text import Text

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
        self.standings = Standings(self.piles, self.remedies, self.standard.waiting_days)
        self._results: dict[str, list[Result]] = {}
        self._plan: tuple[tuple[int, bool], SamplingPlan] | None = None

    @cached_property
    def judged(self) -> dict[str, Judged]:
        return construction.judge(self.piles, self.standard)

    def results(self, item: str) -> list[Result]:
        """Every test on record for one acceptance item, with its standing."""
        if item not in self._results:
            rule = self.standard.items.get(item)
            self._results[item] = self.standings.settle(rule, rule.results(self.piles)) if rule else []
        return self._results[item]

    @cached_property
    def items(self) -> list[Item]:
        rules = (rule for rule in self.standard.items.values() if rule.minimum or self.results(rule.id))
        return [acceptance.judge_item(rule, self.piles, self.results(rule.id)) for rule in rules]

    @property
    def _before_cushion(self) -> list[Item]:
        later = ("cushion", "composite_capacity") if self.standard.tested_on_cushion else ("cushion",)
        return [item for item in self.items if item.item not in later]

    def _inspection_findings(self) -> Iterator[Finding]:
        site = self.records.site.id
        text = Text("The sleeve was found unsound on {date}.", "{date} 检查发现套筒不合格。")
        for result in (result for result in self.results("sleeve") if not result.passed and result.value is False):
            finding = BAD_SLEEVE.finding(site, result.subject, "fail", text.format(date=result.date), result.source)
            yield self.remedies.close(finding, since=result.date)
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
        rows = self.remedies.close_all(row_findings(self.piles, self.standard.row_rules))
        found = [
            *construction.log_findings(self.piles, self.standard, self.judged),
            *materials.traced(self.piles, rows),
        ]
        return [*self.remedies.close_all(found), *(materials.with_users(self.piles, finding) for finding in rows)]

    @cached_property
    def trial(self) -> Trial:
        if self._borrowed:
            return self._borrowed()
        standard, failures = self.standard, dict[str, bool]()
        if self.piles.trial.any():
            failures = {result.subject: False for _, result in self.failed_tests}
            for f in (*self._log_findings, *self._inspection_findings(), *self.test_findings()):
                if f.status == "fail" and f.of == "pile":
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
        """Every failed rule and test on record, whether or not it has been answered."""
        failures = [
            Failure(f.subject, f.rule, Text("{title} {value}", "{title} {value}").format(
                title=f.title, value=quantity(f.value, f.unit, f.limit)), f.source)
            for f in self._log_findings
            if f.status == "fail"
        ]  # fmt: skip
        text = Text("{title} on {date}", "{date} 的{title}检测")
        for item, result in self.failed_tests:
            shown = text.format(title=self.standard.items[item].title, date=result.date)
            failures.append(Failure(result.subject, f"{item} {result.date}", shown, result.source))
            if result.gross:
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
                    doubts(piles),
                    trial_findings(piles, self.trial),
                    process.cushion_timing(piles, self._before_cushion),
                    sampling.swaps(piles, self.items),
                    *(check(piles) for check in standard.checks.values()),
                )
            ),
            *self._inspection_findings(),
            *revised_away(self.records, now, _failures_of),
            *relaxed_away(self.records, now, _failures_of),
        ]
        if standard.cites:
            found = [replace(finding, clause=standard.clause(finding.rule, finding.clause)) for finding in found]
        place, rules = piles.position, {rule: number for number, rule in enumerate(standard.rules)}
        return sorted(
            found, key=lambda f: (not f.open, _STATUS_ORDER[f.status], place.get(f.subject, -1), rules[f.rule])
        )

    @cached_property
    def acceptance(self) -> Acceptance:
        return acceptance.decide(self.piles, self.findings, self.items, self._holds(), self._before_cushion)

    @cached_property
    def failed_tests(self) -> list[tuple[str, Result]]:
        """Each item and result that failed while it counted, whether or not it has been answered since."""
        return [(item, r) for item in self.standard.items for r in self.results(item) if r.valid and not r.passed]

    def test_findings(self) -> Iterator[Finding]:
        """Failed tests that nothing has answered, in the form of findings. A bad sleeve already is one."""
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

    def _statuses(self) -> list[str]:
        piles = self.piles
        status = np.where(piles.cancelled, "cancelled", np.where(piles.built, "clear", "unbuilt")).astype(object)
        marks = [
            (f.subject, f.status if f.open or f.status == "advisory" else "closed")
            for f in (*self.findings, *self._breaches())
            if f.of == "pile"
        ]
        marks += [
            (r.subject, "closed" if r.conceded or r.standing == "replaced" else "fail") for _, r in self.failed_tests
        ]
        rank = {"advisory": 0, "closed": 1, "missing": 2, "fail": 3}
        for subject, mark in sorted(marks, key=lambda entry: rank[entry[1]]):
            place = piles.position.get(subject)
            if place is not None and (rank[mark] >= rank["missing"] or not piles.cancelled[place]):
                status[place] = mark
        return list(status)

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
