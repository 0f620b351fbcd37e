"""The register of record kinds: every `Kind` that is declared in one of the three `*_kinds.py` files beside this one.

Templates, heading recognition, validation, the tables and the reference page all come from here.
A new kind, or a change to a kind's `columns` or `key`, needs a migration.
"""

from types import ModuleType

from schemas.errors import Refusal
from schemas.records import construction_kinds, monitoring_kinds, preparation_kinds
from schemas.records.columns import Kind
from schemas.records.cores import CORES
from schemas.wording.text import Text, listing


def _declared_in(*modules: ModuleType) -> dict[str, Kind]:
    """The kinds of these modules by name, in the order of their declarations."""
    return {value.name: value for module in modules for value in vars(module).values() if isinstance(value, Kind)}


KINDS = _declared_in(construction_kinds, preparation_kinds, monitoring_kinds)
"""Every kind that is stored, by its name."""
READABLE = KINDS | {CORES.name: CORES}
"""The stored kinds, and the sheet of cores that a calculation reads without storing it."""
CONSTRUCTION_KINDS = tuple(kind for kind in KINDS.values() if kind not in monitoring_kinds.MONITORING_KINDS)
"""The kinds that the rules of `qc` are given."""
BATCH_KINDS = tuple(kind.name for kind in CONSTRUCTION_KINDS if kind.subject == "batch")
"""The names of the kinds whose subject is a batch of material, which any site may build with."""
LISTINGS = {name: kind.listing for name, kind in KINDS.items() if kind.listing}
"""Where each kind that has no pages of its own is listed, by the kind's name."""


def kind_named(name: str) -> Kind:
    """The kind with this name, or a refusal that lists the names."""
    if name not in KINDS:
        raise Refusal(
            Text(
                "There is no record kind “{name}”. Use one of: {known}.", "没有“{name}”这种记录。可选：{known}。"
            ).format(name=name, known=listing(KINDS))
        )
    return KINDS[name]
