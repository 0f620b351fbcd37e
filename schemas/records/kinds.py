"""The record kinds, each declared once.

Templates, heading recognition, validation, the tables and the reference page all come from here.
A change to `columns` or `key` needs a migration.
"""

from schemas.errors import Refusal
from schemas.records.columns import Kind
from schemas.records.construction_kinds import (
    CUSHION,
    DPT,
    INSPECTIONS,
    LIFTS,
    LOAD_CURVES,
    LOAD_TESTS,
    PILES,
    RIG_LOG,
    RIG_TRACE,
)
from schemas.records.cores import CORES
from schemas.records.monitoring_kinds import MONITORING_KINDS
from schemas.records.preparation_kinds import PREPARATION_KINDS
from schemas.wording.text import Text, listing

"""Each type of probe, and its other names. The European DPH is not the heavy probe of 63.5 kg."""

CONSTRUCTION_KINDS = (
    PILES,
    RIG_LOG,
    LIFTS,
    RIG_TRACE,
    INSPECTIONS,
    DPT,
    LOAD_TESTS,
    LOAD_CURVES,
    CUSHION,
    *PREPARATION_KINDS,
)
BATCH_KINDS = tuple(kind.name for kind in CONSTRUCTION_KINDS if kind.subject == "batch")
KINDS: dict[str, Kind] = {kind.name: kind for kind in CONSTRUCTION_KINDS + MONITORING_KINDS}
READABLE: dict[str, Kind] = KINDS | {CORES.name: CORES}
"""Also what a calculation reads from a sheet, which is never stored."""


def kind_named(name: str) -> Kind:
    """The kind with this name, or a refusal that lists the names."""
    if name not in KINDS:
        raise Refusal(
            Text(
                "There is no record kind “{name}”. Use one of: {known}.", "没有“{name}”这种记录。可选：{known}。"
            ).format(name=name, known=listing(KINDS))
        )
    return KINDS[name]
