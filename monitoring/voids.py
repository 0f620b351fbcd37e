"""Voided readings: which they are, and what is left of a point's readings without them."""

from itertools import pairwise
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from monitoring.instruments import Restart, at_depth
from monitoring.times import Mask
from schemas.records.ledger import Ledger
from schemas.records.monitoring_kinds import READINGS

_SORTS = ("value_mm", "value_kpa", "elevation_m", "frequency_hz")
ROD_STEP_MM = 50
"""Extension rods come in whole multiples of this length."""
_LEVELLING_ERROR_MM = 2


def changes_of(ledger: Ledger, column: str | None = None) -> npt.NDArray[np.int64]:
    """For each current record, the change that gave a column its value. For a key, that is when the record arrived."""
    return np.asarray(ledger.history["change_id"].to_numpy()[ledger.suppliers(column)])


def voided(readings: Ledger, events: Ledger) -> tuple[pd.DataFrame, Mask]:
    """The current readings, and which of them are void.

    A void answers for what was on record. Once a value of that point and time is corrected, the reading counts again,
    in the sort of value that the correction gave.
    """
    rows, voids = readings.current, events.current.assign(change=changes_of(events))
    voids = voids[voids["event"] == "void"]
    if voids.empty:
        return rows, np.zeros(len(rows), dtype=bool)
    key = ["point", "time"]
    voided_by = rows[key].merge(voids[[*key, "change"]], how="left", on=key)["change"].to_numpy()
    arrived = changes_of(readings, "time")
    given = np.max([np.where(rows[name].notna(), changes_of(readings, name), 0) for name in READINGS.values], axis=0)
    corrected = (given > voided_by) | ((given == voided_by) & (given > arrived))
    counts = pd.Series(corrected).groupby([rows[name] for name in key]).transform("any").to_numpy()
    latest = readings.history[list(_SORTS)].iloc[readings.suppliers()]
    superseded = counts & latest.notna().any(axis=1).to_numpy()
    rows = rows.assign(**{name: rows[name].mask(superseded & latest[name].isna().to_numpy()) for name in _SORTS})
    return rows, ~np.isnan(voided_by) & ~counts


def is_borne_out(extension_m: float, rise_m: float) -> bool:
    """Whether a voided visit's extension can be trusted: it is a rod's length, and explains the `rise_m` of the rod's top.

    >>> is_borne_out(1.0, 0.994), is_borne_out(1.1, 0.994), is_borne_out(1.013, 0.994)
    (True, False, False)
    """
    rods = extension_m * 1000 / ROD_STEP_MM
    whole = round(abs(rods - np.round(rods)) * ROD_STEP_MM, 6) <= _LEVELLING_ERROR_MM
    return bool(whole and abs(extension_m - rise_m) * 1000 < ROD_STEP_MM / 2)


def without(rows: dict[str, Any], void: Mask) -> tuple[dict[str, Any], list[Restart]]:
    """One point's readings less the voided ones, and the levels that this leaves untied.

    A rod that was extended on a voided visit stays extended. By how much comes from the rod's lengths, or else from
    that visit's two levels if they are borne out.
    """
    level, after = rows["elevation_m"], rows["elevation_after_m"].copy()
    rod, restarts = pd.Series(rows["rod_length_m"]).ffill().to_numpy(), []
    extended = void & ~np.isnan(after)
    for depth in np.unique(rows["depth_m"][extended]):
        own = at_depth(rows, depth)
        kept = np.flatnonzero(own & ~void & ~np.isnan(level))
        for before, then in pairwise(kept):
            visits = before + np.flatnonzero((own & extended)[before:then])
            if not len(visits) or abs(rod[then] - rod[before]) > 0:
                continue
            left_at = level[before] if np.isnan(after[before]) else after[before]
            extension = float((after - level)[visits].sum())
            if is_borne_out(extension, level[then] - left_at):
                after[before] = left_at + extension
            else:
                after[before] = level[then]
                restarts.append(Restart(rows["time"][then], int(rows["row"][then]), "voided_extension"))
    left = rows | {"elevation_after_m": after, "rod_length_m": rod}
    return {name: values[~void] for name, values in left.items()}, restarts
