"""Batches of material (3.2, 5.1(1)): what the ledger knows of each, which piles used it, and what it must meet."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from qc.engine.caching import cached_per_site
from qc.engine.designs_in_force import designs_between, designs_on
from qc.engine.limits import Limit
from qc.engine.piles import Piles
from qc.engine.rows import Bound, MustBeTrue, RequiredColumns, Row, RowRule, Term, rows_of
from schemas.names import loose_batch_key, name_key
from schemas.records.ledger import Positions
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
"""The materials that sleeves are made of."""
STRENGTHS = ("strength_along_kn_m", "strength_across_kn_m")
ELONGATIONS = ("elongation_along_pct", "elongation_across_pct")
_BETWEEN_BATCHES = r"[/、,，;；+&和及]|(?<=\d) (?=[A-Za-z])"
_BATCH_COLUMNS = {"sleeve_batch": SHEETS, "stone_batch": ("stone", "cushion")}
"""The columns of the log that name batches, and the materials that each may name."""
_NO_PILES = np.array([], dtype=np.intp)


class LoggedBatch(NamedTuple):
    """A batch's `name` as the logs write it, and the places of the piles whose logs do."""

    name: str
    places: Positions


@cached_per_site
def batches(piles: Piles) -> dict[str, Row]:
    """What is known of each batch from all its rows, by the key of its name. Where rows differ, the first counts."""
    by_key: dict[str, Row] = {}
    for row in rows_of(piles, "materials"):
        key = name_key(row["batch"])
        by_key[key] = {**row, **by_key.get(key, {})}
    return by_key


def batch_of(row: Row, piles: Piles) -> Row:
    """What the ledger knows of the batch that a row names; empty if it lacks the batch."""
    return batches(piles).get(name_key(row["batch"]), {})


def material_of(row: Row, piles: Piles) -> str | None:
    """The material that a row states, or else that of its batch in the ledger."""
    material: str | None = row.get("material") or batch_of(row, piles).get("material")
    return material


def stone_m3(row: Row, density_t_m3: float | None) -> float | None:
    """The stone that a row delivers: its volume, or else its weight over its own bulk density or this one."""
    density = row.get("bulk_density_t_m3", density_t_m3)
    volume: float | None = row.get("volume_m3", row["mass_t"] / density if "mass_t" in row and density else None)
    return volume


@cached_per_site
def logged_batches(piles: Piles) -> dict[tuple[str, str], LoggedBatch]:
    """Each batch that the logs name, by the column of the log and the key of its name."""
    logged: dict[tuple[str, str], LoggedBatch] = {}
    for column in _BATCH_COLUMNS:
        cells = piles.logged(column).dropna()
        if cells.empty:
            continue
        for cell, places in cells.groupby(cells).groups.items():
            # A pile may have had two batches, but a batch's own name may hold a slash too.
            names = [str(cell)] if name_key(str(cell)) in batches(piles) else re.split(_BETWEEN_BATCHES, str(cell))
            for name in filter(None, map(str.strip, names)):
                key = column, name_key(name)
                earlier = logged[key].places if key in logged else _NO_PILES
                logged[key] = LoggedBatch(name, np.union1d(earlier, places.to_numpy()))
    return logged


@cached_per_site
def _unknown_spellings(piles: Piles) -> dict[str, list[str]]:
    """The keys of the names in the logs that the ledger lacks, by their loose key."""
    spellings: dict[str, list[str]] = {}
    for _, key in logged_batches(piles):
        if key not in batches(piles):
            spellings.setdefault(loose_batch_key(key), []).append(key)
    return spellings


def users(piles: Piles, batch: str, material: str | None = None) -> Positions:
    """The piles whose logs name this batch. Its `material` is that of the site's ledger, unless one is given."""
    material = material or material_of({"batch": batch}, piles)
    columns = [column for column, materials in _BATCH_COLUMNS.items() if material is None or material in materials]
    # A name that the ledger lacks may be a careless spelling of this one.
    keys = [name_key(batch), *_unknown_spellings(piles).get(loose_batch_key(batch), ())]
    logged = logged_batches(piles)
    places = [logged[column, key].places for column in columns for key in keys if (column, key) in logged]
    return np.unique(np.concatenate([_NO_PILES, *places]))


def _designs(row: Row, piles: Piles) -> list[DesignInputs]:
    """The designs of the piles that used the batch, or all those of the site until one has.

    Under design changes, a batch that no log names is held to those in force on its delivery, and to those of the piles
    that were started before the next delivery of its material.
    """
    site = piles.records.site
    settings = [piles.designs[number].site for number in np.unique(piles.design_of[users(piles, row["batch"])])]
    if site.changes and not settings:
        batch = batch_of(row, piles)
        delivered = batch.get("delivered", pd.Timestamp.min)
        alike = (each for each in batches(piles).values() if each.get("material") == batch.get("material"))
        until = min((each["delivered"] for each in alike if each.get("delivered", delivered) > delivered), default=None)
        unnamed = piles.logged("sleeve_batch").isna().to_numpy()
        designs = (*designs_on(piles, delivered.date()), *designs_between(piles, unnamed, delivered, until))
        settings = [design.site for design in designs]
    settings = settings or [site, *(site.in_zone(zone.id) for zone in site.zones)]
    return [each.design for each in settings if each.design]


def complete(**tested: Iterable[str]) -> RowRule:
    """The rule that a batch has its papers, and the results that are `tested` for its material."""

    def terms(row: Row, piles: Piles) -> Iterator[Term]:
        batch = batch_of(row, piles)
        is_first_row = row["test"] == batch["test"]
        if is_first_row:
            material = batch.get("material", "")
            papers = ("supplier", "certificate", "report") if material in SHEETS else ("report",)
            yield RequiredColumns(("material", "delivered", *papers, *tested.get(material, ()), "as_designed"), batch)

    return RowRule(
        id="material.complete",
        clause="3.2.2, 5.1(1)",
        title=Text("Batch's papers and tests", "材料资料与检验"),
        about=Text(
            "Missing when a batch lacks its delivery date, retest report, results or “as designed”; a sheet also needs its maker and certificate.",
            "批次缺少进场日期、复验报告编号、检验结果或“符合设计”时记为缺失；筋材还须有厂家和合格证编号。",
        ),
        kind="materials",
        terms=terms,
    )


def _sheet_terms(row: Row, piles: Piles) -> Iterator[Term]:
    """Any sheet has the design's strength. The figures of 3.2.2 hold for all but wire mesh (3.2.3)."""
    is_mesh = material_of(row, piles) == "wire_mesh"
    design_strength = max((design.sleeve_strength_kn_m for design in _designs(row, piles)), default=0)
    for column in STRENGTHS:
        yield Bound(column, Limit("fail", "below", design_strength, origin="design"))
        if not is_mesh:
            yield Bound(column, Limit("fail", "below", LEAST_GRID_KN_M))
    if not is_mesh:
        for column in ELONGATIONS:
            yield Bound(column, Limit("fail", "above", MOST_GRID_STRAIN_PCT))


def _stone_terms(row: Row, piles: Piles) -> Iterator[Term]:
    """The design's own limits, then those of 3.2.4. Neither is about the stone of the cushion."""
    if material_of(row, piles) == "cushion":
        return
    for design in _designs(row, piles):
        for column, limit in (("max_size_mm", design.stone_max_size_mm), ("mud_pct", design.stone_mud_pct)):
            if limit is not None:
                yield Bound(column, Limit("fail", "above", limit, origin="design"))
        yield Bound("relative_density", Limit("fail", "below", design.stone_relative_density or 0, origin="design"))
    yield Bound("max_size_mm", Limit("advisory", "above", MOST_STONE_MM))
    yield Bound("mud_pct", Limit("fail", "above", MOST_MUD_PCT), strict=True)
    yield Bound("relative_density", Limit("fail", "below", LEAST_RELATIVE_DENSITY), strict=True)


AS_DESIGNED = RowRule(
    id="material.as_designed",
    clause="3.2.1, 3.2.3, 3.3.3, 4.6(3), 5.1(1)",
    title=Text("Batch as designed", "材料符合设计"),
    about=Text("Fails when a test finds that the batch does not meet the design.", "检验结论为不符合设计时不合格。"),
    kind="materials",
    terms=lambda row, piles: [MustBeTrue("as_designed")],
)
RULES = (
    complete(
        geogrid=STRENGTHS + ELONGATIONS, wire_mesh=STRENGTHS, stone=("max_size_mm", "mud_pct", "relative_density")
    ),
    RowRule(
        id="material.sheet",
        clause="3.2.2, 3.2.3",
        title=Text("Strength and elongation", "筋材强度与延伸率"),
        about=Text(
            "Fails below the design's strength, either way. Geogrid also fails below {strength} kN/m or above {strain}%.",
            "任一方向的强度低于设计值不合格；土工格栅强度小于 {strength} kN/m 或延伸率大于 {strain}% 亦不合格。",
        ).format(strength=LEAST_GRID_KN_M, strain=MOST_GRID_STRAIN_PCT),
        kind="materials",
        terms=_sheet_terms,
    ),
    RowRule(
        id="material.stone",
        clause="3.2.4",
        title=Text("Stone", "桩体填料"),
        about=Text(
            "Fails with {mud}% of mud or more, a relative density of {density} or less, or beyond the design's own limits. Advisory above {size} mm.",
            "含泥量不小于 {mud}%、相对密实度不大于 {density} 或超出设计限值不合格；最大粒径大于 {size} mm 提示。",
        ).format(mud=MOST_MUD_PCT, density=LEAST_RELATIVE_DENSITY, size=MOST_STONE_MM),
        kind="materials",
        terms=_stone_terms,
    ),
    AS_DESIGNED,
)
