"""Each standard as a set of rules. No rule asks which standard it belongs to."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from qc.acceptance.item_status import PASS_PERCENT
from qc.acceptance.items import ITEMS, ItemRule
from qc.engine.limits import LimitRule
from qc.engine.piles import Piles
from qc.engine.rows import RowRule
from qc.field_tests import cushion_cover, sampling
from qc.field_tests.inspections import GROSS
from qc.rules import (
    batch_use,
    clauses,
    completeness,
    construction,
    counted_stone,
    design_changes,
    file_doubts,
    level_doubts,
    log_doubts,
    materials,
    mean_speeds,
    placing,
    plausibility,
    process,
    schedule_fit,
    sleeves,
    spacing,
    stated_failures,
    trial,
    tubes,
)
from qc.standards import wrapped
from schemas.results.findings import Finding, Rule
from schemas.wording.text import Text

OTHER = Rule(
    id="other",
    clause="5.2.2",
    title=Text("Another problem", "其他问题"),
    about=Text(
        "Never raised by Pilebook. A notice may name it, for a defect that no record shows.",
        "Pilebook 不会自动提出；记录中看不出的缺陷可用它发出通知。",
    ),
)
_SHARED = (
    completeness.NO_LOGS,
    completeness.UNSCHEDULED,
    completeness.LIFTS_DISAGREE,
    completeness.CANCELLED,
    construction.REVISED,
    construction.RELAXED,
    *plausibility.RULES,
    construction.BAD_SLEEVE,
    batch_use.UNKNOWN,
    batch_use.USED,
    trial.NOT_PASSED,
    trial.TOO_SOON,
    sampling.SWAPPED,
    process.TIMING,
    OTHER,
    *log_doubts.RULES,
    level_doubts.GROUND,
    *counted_stone.RULES,
    *mean_speeds.RULES,
    stated_failures.IN_LOG,
    *file_doubts.RULES,
    cushion_cover.UNPLACED,
    *design_changes.RULES,
    *schedule_fit.RULES,
    spacing.SPACING,
)
"""The rules that every standard has, beside `construction.COMPLETE`."""

WAITING_DAYS = {"clay": 28, "silt": 14, "sand": 7}
"""The wait before a density or load test under the T/CECS G standard, by class of soil (5.2.1(3))."""


@dataclass(frozen=True)
class Standard:
    """All that differs from one standard to another.

    Attributes:
        work: What the standard is about, as a document names it.
        limit_rules: Its limits on the log.
        row_rules: Its rules on the small ledgers.
        checks: Further rules of its own, each with the function that applies it.
        needed: The columns without which a log is incomplete.
        wanted: The columns whose lack is only an advisory.
        items: Its acceptance items, by id.
        items_clause: The clause that lists them.
        passing: What it takes to pass them, in words.
        waiting_days: The wait before a test of a key item, by class of soil.
        tested_on_cushion: Whether composite load tests are made on top of the cushion.
        trial_columns: What the record of a trial pile needs.
        trial_tests: The items that a trial pile must pass.
        trial_pattern: Whether trial piles must stand in a set pattern.
        trial_ranges: The process settings that a trial must fix.
        statements: What a person must confirm, by clause.
        cites: Its own clause for each rule that all standards share, by rule id.
    """

    work: Text
    limit_rules: tuple[LimitRule, ...]
    row_rules: tuple[RowRule, ...]
    checks: Mapping[Rule, Callable[[Piles], Iterable[Finding]]]
    needed: tuple[str, ...]
    wanted: tuple[str, ...]
    items: Mapping[str, ItemRule]
    items_clause: str
    passing: Text
    waiting_days: Mapping[str, int]
    tested_on_cushion: bool
    trial_columns: tuple[str, ...]
    trial_tests: tuple[str, ...]
    trial_pattern: bool
    trial_ranges: tuple[str, ...]
    statements: Mapping[str, Text]
    cites: Mapping[str, str]

    @property
    def rules(self) -> dict[str, Rule]:
        """All its rules by id, in the order in which a pile's findings are listed."""
        rules = (construction.COMPLETE, *self.limit_rules, *_SHARED, *self.row_rules, *self.checks)
        return {rule.id: rule for rule in rules}

    def clause(self, rule: str, own: str) -> str:
        """The clause that this standard cites for a rule, whose `own` is that of the T/CECS G standard."""
        return self.cites.get(rule, own)


STANDARDS = {
    "resc": Standard(
        work=Text("geogrid-encased stone columns", "筋箍碎石桩复合地基"),
        limit_rules=construction.LIMIT_RULES,
        row_rules=(*materials.RULES, *sleeves.RULES, *tubes.RULES, process.SPREAD, *stated_failures.ROW_RULES),
        checks={
            **placing.CHECKS,
            tubes.UNCHECKED: tubes.unchecked_rigs,
            process.ORDER: process.driving_order,
            process.SURGES: process.surges,
            # Judged from the settled results for the diameter, in `Assessment`.
            construction.WIDE_PILE: lambda _: (),
            cushion_cover.UNJUDGED: cushion_cover.unjudged_compaction,
        },
        needed=("start", "depth_m", "fill_m3", "current_a", "extract_speed_m_min", "dwell_s"),
        wanted=("sleeve_length_m", "sleeve_top_m"),
        items=ITEMS,
        items_clause="5.4.3",
        passing=Text(
            "Key items must all pass; general items need {percent}%, with none beyond {times} times its limit.",
            "主控项目须全部合格；一般项目合格率不低于 {percent}%，且偏差均不超过限值的 {times} 倍。",
        ).format(percent=PASS_PERCENT, times=GROSS),
        waiting_days=WAITING_DAYS,
        tested_on_cushion=False,
        trial_columns=(
            "start",
            "end",
            "north_m",
            "depth_m",
            "fill_m3",
            "lifts",
            "frequency_hz",
            "extract_speed_m_min",
            "dwell_s",
        ),
        trial_tests=("verticality", "position", "diameter", "density", "sleeve"),
        trial_pattern=True,
        trial_ranges=("filling_coefficient", "frequency_hz", "extract_speed_m_min", "dwell_s"),
        statements=clauses.STATEMENTS,
        cites={},
    ),
    "wrapped": Standard(
        work=Text("wrapped stone columns", "裹体碎石桩复合地基"),
        limit_rules=wrapped.LIMIT_RULES,
        row_rules=wrapped.ROW_RULES,
        checks=placing.CHECKS,
        needed=("start", "depth_m", "fill_m3"),
        wanted=("sleeve_length_m",),
        items=wrapped.ITEMS,
        items_clause="6.0.1–6.0.5",
        passing=Text("Every result must pass.", "所有检测结果均须合格。"),
        waiting_days=dict.fromkeys(WAITING_DAYS, wrapped.WAITING_DAYS),
        tested_on_cushion=True,
        trial_columns=("start", "depth_m", "fill_m3"),
        trial_tests=("composite_capacity",),
        trial_pattern=False,
        trial_ranges=("filling_coefficient",),
        statements=clauses.WRAPPED_STATEMENTS,
        cites={
            **{rule.id: "5.0.9" for rule in (construction.COMPLETE, *_SHARED, *placing.CHECKS)},
            trial.NOT_PASSED.id: "3.0.5, 5.0.3",
            trial.TOO_SOON.id: "3.0.5, 5.0.3",
            construction.BAD_SLEEVE.id: "6.0.2",
            batch_use.UNKNOWN.id: "6.0.1",
            batch_use.USED.id: "6.0.1",
            sampling.SWAPPED.id: "6.0.5",
            process.TIMING.id: "5.0.6",
            cushion_cover.UNPLACED.id: "5.0.6",
        },
    ),
}
RULES: dict[str, Rule] = STANDARDS["wrapped"].rules | STANDARDS["resc"].rules
"""Every rule by its id, under its name in the T/CECS G standard where both have it."""
