"""Batches of material (3.2, 5.1(1)), and the piles that were built of them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qc.engine.limits import Limit
from qc.engine.piles import Piles
from qc.engine.rows import Bound, MustBeTrue, RequiredColumns, Row, RowRule, Term, rows_of
from schemas.names import loose_batch_key, name_key
from schemas.records.ledger import Positions, Remedy
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule
from schemas.settings.design import DesignInputs
from schemas.settings.limits import (
    LEAST_GRID_KN_M,
    LEAST_RELATIVE_DENSITY,
    MOST_GRID_STRAIN_PCT,
    MOST_MUD_PCT,
    MOST_STONE_MM,
)
from schemas.wording.text import Text

SHEETS = ("geogrid", "wire_mesh", "geotextile")
STRENGTHS = ("strength_along_kn_m", "strength_across_kn_m")
ELONGATIONS = ("elongation_along_pct", "elongation_across_pct")
_BETWEEN_BATCHES = r"[/、,，;；+&和及]|(?<=\d) (?=[A-Za-z])"
_BATCH_COLUMNS = {"sleeve_batch": SHEETS, "stone_batch": ("stone", "cushion")}


def batches(piles: Piles) -> dict[str, Row]:
    """What is known of each batch from all its rows, by the key of its name."""
    found: dict[str, Row] = {}
    for row in piles.once(rows_of, "materials"):
        key = name_key(row["batch"])
        found[key] = {**row, **found.get(key, {})}
    return found


def batch_of(row: Row, piles: Piles) -> Row:
    return piles.once(batches).get(name_key(row["batch"]), {})


def material_of(row: Row, piles: Piles) -> str | None:
    material: str | None = row.get("material") or batch_of(row, piles).get("material")
    return material


def _users(piles: Piles) -> dict[tuple[str, str], tuple[str, Positions]]:
    """For each column of the log and each batch that it names, the name as written and the piles."""
    found: dict[tuple[str, str], tuple[str, Positions]] = {}
    for column in _BATCH_COLUMNS:
        names = piles.logged(column).dropna()
        for name, places in names.groupby(names).groups.items() if len(names) else ():
            # A pile may have had two batches, but a batch's own name may hold a slash too.
            parts = [str(name)] if name_key(str(name)) in piles.once(batches) else re.split(_BETWEEN_BATCHES, str(name))
            for part in filter(None, map(str.strip, parts)):
                _, known = found.get(key := (column, name_key(part)), ("", np.array([], dtype=np.intp)))
                found[key] = part, np.union1d(known, places.to_numpy())
    return found


def _unknown_spellings(piles: Piles) -> dict[str, list[str]]:
    """The keys of the names in the logs that the ledger lacks, by their loose key."""
    found: dict[str, list[str]] = {}
    for _, key in piles.once(_users):
        if key not in piles.once(batches):
            found.setdefault(loose_batch_key(key), []).append(key)
    return found


def users(piles: Piles, batch: str, material: str | None = None) -> Positions:
    """The piles whose logs name this batch. Its `material` is that of the site's ledger, unless one is given."""
    material = material or material_of({"batch": batch}, piles)
    columns = [column for column, sorts in _BATCH_COLUMNS.items() if material in (*sorts, None)]
    # A name that the ledger lacks may be a careless spelling of this one.
    keys = [name_key(batch), *piles.once(_unknown_spellings).get(loose_batch_key(batch), ())]
    found = (piles.once(_users).get((column, key)) for column in columns for key in keys)
    return np.unique(np.concatenate([np.array([], dtype=np.intp), *(entry[1] for entry in found if entry)]))


def untraced(piles: Piles, material: str | None) -> int:
    """How many built piles name no batch of this material, and so may have used any."""
    column = "sleeve_batch" if material in SHEETS else "stone_batch"
    return 0 if material == "cushion" else int((piles.built & piles.logged(column).isna().to_numpy()).sum())


def _designs(row: Row, piles: Piles) -> list[DesignInputs]:
    """Those of the piles that used the batch, or of the whole site until one has."""
    used = [piles.designs[place].site for place in np.unique(piles.design_of[users(piles, row["batch"])])]
    site = piles.records.site
    return [each.design for each in used or (site, *(site.in_zone(zone.id) for zone in site.zones)) if each.design]


def complete(**tested: Iterable[str]) -> RowRule:
    """The rule that a batch has its papers, and the results that are `tested` for its material."""

    def terms(row: Row, piles: Piles) -> Iterator[Term]:
        batch = batch_of(row, piles)
        if row["test"] == batch["test"]:
            material = batch.get("material", "")
            papers = ("supplier", "certificate") * (material in SHEETS)
            yield RequiredColumns(
                ("material", "delivered", *papers, "report", *tested.get(material, ()), "as_designed"), batch
            )

    about = Text(
        "Missing when a batch lacks its delivery date, retest report, results or “as designed”; a sheet also needs its maker and certificate.",
        "批次缺少进场日期、复验报告编号、检验结果或“符合设计”时记为缺失；筋材还须有厂家和合格证编号。",
    )
    return RowRule(
        "material.complete",
        "3.2.2, 5.1(1)",
        Text("Batch's papers and tests", "材料资料与检验"),
        about,
        "materials",
        terms,
    )


def _sheet(row: Row, piles: Piles) -> Iterator[Term]:
    material = material_of(row, piles)
    designed = max((design.sleeve_strength_kn_m for design in _designs(row, piles)), default=0)
    for column in STRENGTHS:
        yield Bound(column, Limit("fail", "below", designed, "design"))
        if material != "wire_mesh":
            yield Bound(column, Limit("fail", "below", LEAST_GRID_KN_M))
    for column in ELONGATIONS if material != "wire_mesh" else ():
        yield Bound(column, Limit("fail", "above", MOST_GRID_STRAIN_PCT))


def _stone(row: Row, piles: Piles) -> Iterator[Term]:
    if material_of(row, piles) == "cushion":
        return
    for design in _designs(row, piles):
        for column, limit in (("max_size_mm", design.stone_max_size_mm), ("mud_pct", design.stone_mud_pct)):
            if limit is not None:
                yield Bound(column, Limit("fail", "above", limit, "design"))
        yield Bound("relative_density", Limit("fail", "below", design.stone_relative_density or 0, "design"))
    yield Bound("max_size_mm", Limit("advisory", "above", MOST_STONE_MM))
    yield Bound("mud_pct", Limit("fail", "above", MOST_MUD_PCT), strict=True)
    yield Bound("relative_density", Limit("fail", "below", LEAST_RELATIVE_DENSITY), strict=True)


# fmt: off
AS_DESIGNED = RowRule(
    "material.as_designed", "3.2.1, 3.2.3, 3.3.3, 4.6(3), 5.1(1)", Text("Batch as designed", "材料符合设计"),
    Text("Fails when a test finds that the batch does not meet the design.", "检验结论为不符合设计时不合格。"),
    "materials", lambda *_: [MustBeTrue("as_designed")])
RULES = (
    complete(geogrid=STRENGTHS + ELONGATIONS, wire_mesh=STRENGTHS, stone=("max_size_mm", "mud_pct", "relative_density")),
    RowRule("material.sheet", "3.2.2, 3.2.3", Text("Strength and elongation", "筋材强度与延伸率"),
            Text("Fails below the design's strength, either way. Geogrid also fails below 30 kN/m or above 3%.",
                 "任一方向的强度低于设计值不合格；土工格栅强度小于 30 kN/m 或延伸率大于 3% 亦不合格。"), "materials", _sheet),
    RowRule("material.stone", "3.2.4", Text("Stone", "桩体填料"),
            Text("Fails with 5% of mud or more, a relative density of 0.6 or less, or beyond the design's own limits. Advisory above 50 mm.",
                 "含泥量不小于 5%、相对密实度不大于 0.6 或超出设计限值不合格；最大粒径大于 50 mm 提示。"), "materials", _stone),
    AS_DESIGNED,
)
USED = Rule(
    "process.batch", "5.1(1), 5.1(4)", Text("Built of a failed batch", "使用了不合格批次"),
    Text("Fails for each pile whose log names a batch that failed, on any site, unless the designer conceded the batch for this one.",
         "施工记录所填批次（在任一工点）不合格的桩均不合格，除非设计单位就本工点对该批次作了让步接收。"))
UNKNOWN = Rule(
    "material.unknown", "5.1(1)", Text("Batch not in the ledger", "台账中无此批次"),
    Text("Missing for a batch that logs name, but that an existing materials ledger lacks.", "已有原材料台账，但其中没有施工记录所填的批次时记为缺失。"), of="batch", topic="materials")
# fmt: on


class LedgerFinding(NamedTuple):
    """A finding of a row rule, with its remedy.

    `material` is given where another site's ledger names the batch's. With `of_sleeves`, it is the sleeves made up
    from a batch that are at fault, and not its sheet.
    """

    finding: Finding
    material: str | None
    of_sleeves: bool


def _built_of(piles: Piles, failure: LedgerFinding) -> Positions:
    """The piles that a batch's failure reaches, given its remedy.

    Sending a batch back does nothing for piles already built of it. Remaking its sleeves helps those built afterwards.
    """
    places, remedy = users(piles, failure.finding.subject, failure.material), failure.finding.closed_by
    if isinstance(remedy, Remedy) and remedy.concession:
        return places[:0]
    if isinstance(remedy, Remedy) and failure.of_sleeves:
        return places[~(piles.finished.to_numpy()[places].astype("datetime64[D]") > np.datetime64(remedy.date))]
    return places


def traced(piles: Piles, findings: Iterable[LedgerFinding]) -> Iterator[Finding]:
    """A failure for each pile that was built of a failed batch, and a finding for each batch that the ledger lacks."""
    site, failures = piles.records.site.id, dict[int, list[Finding]]()
    for each in findings:
        finding = each.finding
        if finding.of == "batch" and finding.status == "fail":
            for place in _built_of(piles, each).tolist():
                failures.setdefault(place, []).append(finding)
    text = Text(
        "The pile was built of batch {batch}, which failed: {title}.", "该桩使用的批次 {batch} 不合格：{title}。"
    )
    for (place, own), source in zip(
        failures.items(), piles.sources(np.array(list(failures), dtype=np.intp)), strict=True
    ):
        breaches = (
            Breach(f"{name_key(f.subject)} {f.rule} {each.key}", each.excess) for f in own for each in f.breaches
        )
        note = text.format(batch=own[0].subject, title=own[0].title)
        yield USED.finding(site, piles.name_list[place], "fail", note, source, *breaches)
    text = Text(
        "Piles whose logs name it: {n}. Add the batch, or correct its name.",
        "有 {n} 根桩的记录填写了该批次。请补入台账或更正批号。",
    )
    for (_, key), (name, places) in piles.once(_users).items() if piles.once(batches) else ():
        if key not in piles.once(batches):
            yield UNKNOWN.finding(site, name, "missing", text.format(n=len(places)), piles.sources(places[:1])[0])


def with_users(piles: Piles, found: LedgerFinding) -> Finding:
    """The finding and, if it is a batch's failure, a note of how many piles it reaches."""
    finding, material, of_sleeves = found
    if finding.of != "batch" or finding.status != "fail":
        return finding
    note = Text("Piles built of it: {n}.", "已用于 {n} 根桩。").format(n=len(users(piles, finding.subject, material)))
    material = "geogrid" if of_sleeves else material or material_of({"batch": finding.subject}, piles)
    if count := untraced(piles, material):
        note += Text("Another {n} name no batch, so cannot be ruled out.", "另有 {n} 根桩未填批号，无法排除。").format(
            n=count
        )
    return replace(finding, note=finding.note + note if finding.note else note)
