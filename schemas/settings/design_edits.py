"""Finds where new settings edit a site's design, and turns such an edit into a dated design change."""

from collections.abc import Mapping
from typing import Any

from schemas.errors import Refusal
from schemas.settings.changes import Overrides, Path, leaves, nested
from schemas.settings.labels import path_label
from schemas.settings.site import Site, overlaid
from schemas.wording.text import Text, listing

Edits = dict[str | None, dict[Path, tuple[Any, Any]]]
"""By zone, or None for the site itself, the old and the new value of each setting of the design that differs."""

NOT_OF_THE_DESIGN = {
    ("process", "confirmed_by"),
    ("process", "trial_site"),
    ("process", "wear_check_d"),
    ("process", "structure_side"),
    ("design", "bay_m"),
    ("design", "checked_values"),
    ("wrapped", "bay_m"),
    ("wrapped", "checked_values"),
}
"""The settings that stand in the design's tables, but hold for the whole site at all times."""


def design_values(site: Site) -> dict[Path, Any]:
    """Each value of a site's design, by its path. How fast the ground drains asks nothing of a pile, and is left out."""
    values = leaves(site.model_dump(mode="json", include=set(Overrides.model_fields) - {"consolidation"}))
    return {path: value for path, value in values if value is not None and path not in NOT_OF_THE_DESIGN}


def _differing(old: Site, new: Site) -> dict[Path, tuple[Any, Any]]:
    """Design inputs that are entered for the first time describe the design, and do not edit it."""
    before, after = design_values(old), design_values(new)
    paths = (path for path in before | after if old.design or path[0] != "design")
    return {path: (before.get(path), after.get(path)) for path in paths if before.get(path) != after.get(path)}


def design_edits(old: Site, new: Site) -> Edits:
    """Where the original design differs between two versions of a site. A zone has only the edits that are its own."""
    edits: Edits = {None: _differing(old, new)}
    for zone in new.zones:
        own = {*zone.values, *(path for each in old.zones if each.id == zone.id for path in each.values)}
        differing = _differing(old.in_zone(zone.id), new.in_zone(zone.id))
        edits[zone.id] = {path: pair for path, pair in differing.items() if path in own}
    return {zone: values for zone, values in edits.items() if values}


def alters_design(old: Site, new: Site) -> bool:
    """Whether a value of the design is replaced or cleared. Filling in a blank alters nothing."""
    return any(was is not None for values in design_edits(old, new).values() for was, _ in values.values())


def _restored(table: dict[str, Any], earlier: Mapping[str, Any], paths: Mapping[Path, object]) -> dict[str, Any]:
    """A site's or a zone's table, with the `earlier` one's values at some paths."""
    values = {path: value for path, value in leaves(table) if path not in paths}
    restored: dict[str, Any] = overlaid(
        nested(values), nested({path: value for path, value in leaves(dict(earlier)) if path in paths})
    )
    return restored


def as_design_change(old: Site, new: Site, notice: Mapping[str, Any]) -> dict[str, Any]:
    """The `new` site's settings with its `old` design, and with the edits as design changes instead.

    `notice` has the keys of a change other than its values: `ref`, `from`, and perhaps what it covers.
    """
    edits = design_edits(old, new)
    earlier, site = (each.model_dump(mode="json", exclude_unset=True, exclude_none=True) for each in (old, new))
    changes = list(site.get("changes", ()))
    for zone, edited in edits.items():
        values = {path: value for path, (_, value) in edited.items() if value is not None}
        follows_pile = {("pile", "sleeve_length_m")} if ("pile", "encasement") in values else set()
        unused = {("pile", "spacing_across_m")} if ("pile", "pattern") in values else set()
        if cleared := edited.keys() - values.keys() - follows_pile - unused:
            text = Text(
                "A design change gives new values, and cannot leave one blank: {names}. Fill it in, or save this as a correction.",
                "设计变更须给出新值，不能留空：{names}。请填写，或按“更正”保存。",
            )
            raise Refusal(text.format(names=listing(map(path_label, sorted(cleared)))))
        changes.append({**notice, **({"zone": zone} if zone else {}), **nested(values)})
    site = _restored(site, earlier, edits.get(None, {}))
    if "zones" in site:
        before = {zone["id"]: zone for zone in earlier.get("zones", ())}
        site["zones"] = [_restored(z, before.get(z["id"], {}), edits.get(z["id"], {})) for z in site["zones"]]
    return site | {"changes": changes}
