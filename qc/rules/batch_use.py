"""What follows from the batches that the logs name: a failed one fails its piles, and an unknown one is missing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qc.engine.caching import cached_per_site
from qc.engine.piles import Mask, Piles
from qc.rules import materials
from schemas.names import name_key, name_keys
from schemas.records.ledger import Positions, Remedy
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule
from schemas.wording.text import Text

USED = Rule(
    id="process.batch",
    clause="5.1(1), 5.1(4)",
    title=Text("Built of a failed batch", "使用了不合格批次"),
    about=Text(
        "Fails for each pile whose log names a batch that failed, on any site, unless the designer conceded the batch for this one.",
        "施工记录所填批次（在任一工点）不合格的桩均不合格，除非设计单位就本工点对该批次作了让步接收。",
    ),
)
UNKNOWN = Rule(
    id="material.unknown",
    clause="5.1(1)",
    title=Text("Batch not in the ledger", "台账中无此批次"),
    about=Text(
        "Missing for a batch that logs name, but that an existing materials ledger lacks.",
        "已有原材料台账，但其中没有施工记录所填的批次时记为缺失。",
    ),
    of="batch",
    topic="materials",
)


class LedgerFinding(NamedTuple):
    """A finding of a row rule, with its remedy.

    `material` is given where another site's ledger names the batch's. With `of_sleeves`, it is the sleeves made up
    from a batch that are at fault, and not its sheet.
    """

    finding: Finding
    material: str | None
    of_sleeves: bool

    @property
    def is_failed_batch(self) -> bool:
        """Whether it is a failure of a batch, open or closed."""
        return self.finding.of == "batch" and self.finding.status == "fail"


def _piles_reached(piles: Piles, failure: LedgerFinding) -> Positions:
    """The piles that a batch's failure reaches, given its remedy.

    Sending a batch back does nothing for piles already built of it. Remaking its sleeves helps those built afterwards.
    """
    places, remedy = materials.users(piles, failure.finding.subject, failure.material), failure.finding.closed_by
    if isinstance(remedy, Remedy) and remedy.concession:
        return places[:0]
    if isinstance(remedy, Remedy) and failure.of_sleeves:
        built_afterwards = piles.finished_day[places] > np.datetime64(remedy.date)
        return places[~built_afterwards]
    return places


def built_of_failed_batches(piles: Piles, ledger_findings: Iterable[LedgerFinding]) -> Iterator[Finding]:
    """A failure for each pile that was built of a failed batch."""
    failures_by_pile: dict[int, list[Finding]] = {}
    for entry in ledger_findings:
        if entry.is_failed_batch:
            for place in _piles_reached(piles, entry).tolist():
                failures_by_pile.setdefault(place, []).append(entry.finding)
    text = Text(
        "The pile was built of batch {batch}, which failed: {title}.", "该桩使用的批次 {batch} 不合格：{title}。"
    )
    sources = piles.sources(np.array(list(failures_by_pile), dtype=np.intp))
    for (place, failures), source in zip(failures_by_pile.items(), sources, strict=True):
        breaches = (
            Breach(f"{name_key(failure.subject)} {failure.rule} {breach.key}", breach.excess)
            for failure in failures
            for breach in failure.breaches
        )
        note = text.format(batch=failures[0].subject, title=failures[0].title)
        yield USED.finding(piles.records.site.id, piles.name_list[place], "fail", note, source, *breaches)


def unknown_batches(piles: Piles) -> Iterator[Finding]:
    """A finding for each batch that the logs name and the ledger lacks, if there is a ledger."""
    in_ledger = materials.batches(piles)
    if not in_ledger:
        return
    text = Text(
        "Piles whose logs name it: {n}. Add the batch, or correct its name.",
        "有 {n} 根桩的记录填写了该批次。请补入台账或更正批号。",
    )
    for (_, key), (name, places) in materials.logged_batches(piles).items():
        if key not in in_ledger:
            note, source = text.format(n=len(places)), piles.source(places[0])
            yield UNKNOWN.finding(piles.records.site.id, name, status="missing", note=note, source=source)


def _count_without_batch(piles: Piles, material: str | None) -> int:
    """How many built piles name no batch of this material, and so may have used any."""
    if material == "cushion":
        return 0
    column = "sleeve_batch" if material in materials.SHEETS else "stone_batch"
    return int((piles.built & piles.logged(column).isna().to_numpy()).sum())


@cached_per_site
def may_be_built_of(piles: Piles, batch: str) -> Mask:
    """Every pile but those that are ruled out: by naming only other batches that are in the ledger, or by being finished
    before the day of this one's first delivery. A pile whose log names it is never ruled out.
    """
    material, in_ledger = materials.material_of({"batch": batch}, piles), materials.batches(piles)
    possible = np.ones(len(piles), dtype=bool)
    if material not in (None, "cushion"):
        column = "sleeve_batch" if material in materials.SHEETS else "stone_batch"
        named = [(key, places) for (of, key), (_, places) in materials.logged_batches(piles).items() if of == column]
        for key, places in sorted(named, key=lambda entry: entry[0] not in in_ledger):
            possible[places] = key not in in_ledger
        ledger = piles.records["materials"]
        delivered = ledger["delivered"][[key == name_key(batch) for key in name_keys(ledger["batch"].tolist())]]
        possible &= ~(piles.finished < delivered.min()).to_numpy()
        possible[materials.users(piles, batch)] = True
    return possible


def with_users(piles: Piles, entry: LedgerFinding) -> Finding:
    """The finding and, if it is a batch's failure, a note of how many piles it reaches."""
    finding = entry.finding
    if not entry.is_failed_batch:
        return finding
    users = materials.users(piles, finding.subject, entry.material)
    note = Text("Piles built of it: {n}.", "已用于 {n} 根桩。").format(n=len(users))
    material = entry.material or materials.material_of({"batch": finding.subject}, piles)
    if count := _count_without_batch(piles, "geogrid" if entry.of_sleeves else material):
        text = Text("Another {n} name no batch, so cannot be ruled out.", "另有 {n} 根桩未填批号，无法排除。")
        note += text.format(n=count)
    return replace(finding, note=finding.note + note if finding.note else note)
