"""What a signature covers: a whole site, or the piles of one lot with the materials and the rigs that built them."""

import datetime as dt
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pilebook.rules import RULES, is_of_monitoring
from pilebook.services.since.interval import Interval, Reason, setting_differences
from pilebook.services.since.ledgers import edits
from qc.engine.piles import Mask, Piles
from qc.rules.file_doubts import piles_of_files
from schemas.names import loose_batch_key, name_key
from schemas.records.columns import Kind
from schemas.records.ledger import Ledger
from schemas.results.findings import Finding
from schemas.settings.site import Site

_LABELS = ("id", "name", "former_ids", "stone_density_t_m3", "consolidation")
"""These judge nothing that is signed for."""
_OF_THE_PROFILE = (
    "monitoring.abutment_chainage",
    "monitoring.second_abutment_chainage",
    "monitoring.approach_slab_m",
    "monitoring.gradient_limit_pct",
    "monitoring.base_width_m",
)
"""Settings for bridge heads and lost fill, which are no part of an acceptance."""
_OF_LATER_MONITORING = tuple(
    f"monitoring.{name}"
    for name in (
        "final_height_m",
        "surcharge_m",
        "monthly_intervals_d",
        "completed_interval_d",
        "fill_weight_kn_m3",
        "allowance_mm",
        "paving_mm_month",
    )
)
"""Settings for the filling and the paving that follow. They judge no reading that has been taken."""
_APPLIED_TO_PILES = ("zones", "changes")
"""These count by what they do to the design of a covered pile."""
_OF_THE_CUSHION = ("required.cushion_thickness_mm", "required.cushion_compaction")
_OF_THE_WHOLE_SITE = ("chainage", "chain_breaks", "lots", "monitoring")
_HOW_A_PILE_WAS_BUILT = ("piles", "rig_log", "lifts", "rig_trace")
_NEAR_M = 20
"""How far beyond a lot's last pile a monitoring point still speaks for it. Pilebook's own choice."""


def _changes_of_the_cushion(site: Site, day: dt.date) -> list[dict[str, Any]]:
    """The design changes that set what the cushion must be, and were in force by a day."""
    return [
        change.model_dump(mode="json")
        for change in site.changes
        if change.first_day <= day and any(f"required.{name}" in _OF_THE_CUSHION for name in change.required)
    ]


class Coverage:
    """What a signature on a whole site covers, of its construction. `day` is the day on which it was given."""

    def __init__(self, interval: Interval, day: dt.date) -> None:
        self.interval, self.day = interval, day

    def subjects(self, kind: Kind) -> Collection[str] | None:
        """The subjects whose records of a kind are covered, or None for all."""
        return None

    def bears(self, of: str, subject: str) -> bool:
        """Whether what is found against a subject, of a sort that `Finding.of` names, concerns the signature."""
        return True

    def bears_finding(self, finding: Finding) -> bool:
        """Whether a finding concerns the signature."""
        return True

    def bears_decision(self, rule: str, subject: str) -> bool:
        """Whether a decision on a subject, under a rule or an acceptance item, concerns the signature."""
        return True

    def bears_paper(self, item: int, piles: Collection[str]) -> bool:
        """Whether a paper is covered, by its item of clause 5.4.2 and the piles that it is evidence for."""
        return True

    def bears_point(self, point: str) -> bool:
        """Whether an alarm of a monitoring point concerns the signature."""
        return True

    def edited(self, ledger: Ledger, subjects: Collection[str] | None) -> Iterator[Reason]:
        """What was done to the covered records of these subjects.

        A check or a delivery that is dated after the signature is no part of what was signed. A pile's log always is.
        """
        kind, rows = ledger.kind, edits(ledger, self.interval.start, subjects)
        dates = [column.name for column in kind.columns if column.type in ("date", "time")]
        if len(rows) and dates and kind.name not in _HOW_A_PILE_WAS_BUILT:
            is_later = rows[dates].max(axis=1) >= pd.Timestamp(self.day + dt.timedelta(days=1))
            rows = rows[~(is_later & (rows["effect"] == "added"))]
        return self.interval.records_edited(kind, rows)

    def _pile_names(self) -> Collection[str]:
        return self.interval.now.piles.name_list

    def _design_differences(self, ignored: tuple[str, ...] = ()) -> dict[str, list[Any]]:
        """How the design that judges any covered pile differs from the one that judged it then."""
        then, now = self.interval.then.piles, self.interval.now.piles
        names = [name for name in self._pile_names() if name in then.position and name in now.position]
        pairs = {(then.design_of[then.position[name]], now.design_of[now.position[name]]) for name in names}
        ignored = (*ignored, *_LABELS, *_APPLIED_TO_PILES, *_OF_THE_WHOLE_SITE)
        found: dict[str, list[Any]] = {}
        for old, new in sorted(pairs):
            found |= setting_differences(then.designs[old].site, now.designs[new].site, ignored)
        return found

    def _setting_differences(self) -> dict[str, list[Any]]:
        """The cushion is laid after the piles, so a design change can reach it though it binds none of them."""
        now = self.interval.now.records.site
        then = self.interval.now.records.settings_at(self.interval.start)
        ignored = (*_LABELS, *_APPLIED_TO_PILES, *_OF_LATER_MONITORING, *_OF_THE_PROFILE)
        found = self._design_differences() | setting_differences(then, now, ignored)
        old, new = (_changes_of_the_cushion(site, self.day) for site in (then, now))
        return found if old == new else found | {"changes": [old, new]}

    def settings_edited(self) -> Iterator[Reason]:
        """What was done to the covered settings."""
        records = self.interval.now.records
        if setting_differences(records.settings_at(self.interval.start), records.site, _LABELS):
            yield from self.interval.settings_edited(self._setting_differences())

    @cached_property
    def _batch_names(self) -> str:
        piles = self.interval.now.piles
        logs = piles.records["rig_log"]
        logs = logs[logs["pile"].isin(self._pile_names())]
        names = (name for column in ("sleeve_batch", "stone_batch") for name in logs[column].dropna().unique())
        return " ".join(map(loose_batch_key, names))

    def names_batch(self, batch: str) -> bool:
        """Whether a covered pile's log may name a batch."""
        return loose_batch_key(batch) in self._batch_names


class PileCoverage(Coverage):
    """What a signature on some piles covers: a lot's, with the trial that it relies on, or with no `lot` the trial alone.

    The cushion and the monitoring come later, and are no part of it.
    """

    def __init__(self, interval: Interval, day: dt.date, lot: str | None) -> None:
        super().__init__(interval, day)
        self.lot = lot

    def members(self, piles: Piles) -> Mask:
        """The piles that are known to be in the lot."""
        return piles.lots.members(self.lot) if self.lot else np.zeros(len(piles), dtype=bool)

    @cached_property
    def _mask(self) -> Mask:
        """The covered piles among those of now. They include replacements, and those whose lot cannot be told."""
        piles = self.interval.now.piles
        return np.asarray(piles.trial | (self.interval.now.scope(self.lot).concerned if self.lot else False))

    @cached_property
    def _names(self) -> set[str]:
        then = self.interval.placed_then
        now = self.interval.now.piles
        return {*now.names[self._mask].tolist(), *then.names[self.members(then) | then.trial].tolist()}

    def _pile_names(self) -> Collection[str]:
        return self._names

    def _setting_differences(self) -> dict[str, list[Any]]:
        return self._design_differences(_OF_THE_CUSHION)

    def _unnamed(self, *columns: str) -> bool:
        """Whether a covered pile was built whose log leaves any of these columns blank."""
        piles = self.interval.now.piles
        return any(piles.logged(column)[self._mask & piles.built].isna().any() for column in columns)

    def _may_have_used_batch(self, batch: str) -> bool:
        """Whether a log names it or, where logs name none, it is for piles and had been delivered."""
        if self.names_batch(batch):
            return True
        piles = self.interval.now.piles
        rows = piles.records["materials"]
        rows = rows[rows["batch"] == batch]
        came_later = rows["delivered"].min() > piles.finished[self._mask].max()
        columns = ["stone_batch"] if (rows["material"] == "stone").any() else ["sleeve_batch"]
        return not came_later and not (rows["material"] == "cushion").any() and self._unnamed(*columns)

    @cached_property
    def _rigs(self) -> set[str]:
        return set(map(name_key, self.interval.now.piles.logged("rig")[self._mask].dropna().unique()))

    def bears(self, of: str, subject: str) -> bool:
        if of == "pile":
            return subject in self._names
        if of == "batch":
            return self._may_have_used_batch(subject)
        if of == "rig":
            return name_key(subject) in self._rigs or self._unnamed("rig")
        return of != "spot"

    def subjects(self, kind: Kind) -> Collection[str] | None:
        if kind.subject == "pile":
            return self._names
        if kind.subject not in ("batch", "rig"):
            return ()
        history = self.interval.now.records.ledgers[kind.name].history
        return [name for name in history[kind.subject].unique() if self.bears(kind.subject, name)]

    def bears_decision(self, rule: str, subject: str) -> bool:
        if is_of_monitoring(rule) or "cushion" in rule:
            return False
        return self.bears(RULES[rule].of if rule in RULES else "pile", subject)

    def bears_finding(self, finding: Finding) -> bool:
        if finding.of == "file":
            touched = piles_of_files(self.interval.now.piles, finding)
            return touched is None or bool((touched & self._mask).any())
        return "cushion" not in finding.rule and self.bears(finding.of, finding.subject)

    def bears_paper(self, item: int, piles: Collection[str]) -> bool:
        return not self._names.isdisjoint(piles) if piles else item not in (8, 10)

    def bears_point(self, point: str) -> bool:
        piles, points = self.interval.now.piles, self.interval.monitoring.records["points"]
        stations = piles.station_m[self.members(piles)]
        chainages = points["chainage"][points["point"] == point].dropna()
        if chainages.empty or not len(stations) or np.isnan(stations).any():
            return True
        station = self.interval.site.station_m(chainages.iloc[0])
        return bool(stations.min() - _NEAR_M <= station <= stations.max() + _NEAR_M)
