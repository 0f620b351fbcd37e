"""The fill records of each section: its heights, and which rows are layers."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import numpy.typing as npt
import pandas as pd

from monitoring.instruments import Numbers
from monitoring.times import DAY, INSTANT, Mask, Times, at_midnight, moment
from monitoring.voids import changes_of
from schemas.chainage import tidy_chainage
from schemas.records.ledger import SiteRecords

Places = npt.NDArray[np.intp]

THINNEST_LAYER_M = 0.05
THICKEST_LAYER_M = 0.6
SURVEY_NOISE_M = 0.15
"""Surveyed heights wander by about this much under a constant load."""
_DECIMALS = 6


@dataclass(frozen=True)
class Fill:
    """The rows of one section in time order. The name of the whole site's is empty.

    `stated` and `thickness` are as recorded, and `row` is each one's place among the site's records. `read_beside` names
    the points whose readings stand in the same row of the sheet, and `among_readings` marks a row of a sheet of readings.
    `arrived` is the change that put each on record. `under` is the whole site's fill, on which a section's thicknesses lie.
    """

    section: str
    time: Times
    stated: Numbers
    thickness: Numbers
    unload: Mask
    row: Places
    read_beside: list[frozenset[str]]
    among_readings: Mask
    arrived: npt.NDArray[np.int64]
    under: "Fill | None" = None

    @cached_property
    def height(self) -> Numbers:
        """The height after each row: as stated, or the one before and the thickness. A row with neither leaves it as it was."""
        below = self.under.height_at(self.time) if self.under else np.zeros(len(self.time))
        heights, present = [], 0.0
        for stated, step, floor in zip(self.stated, np.where(self.unload, -1, 1) * self.thickness, below, strict=True):
            if not np.isnan(stated):
                present = stated
            elif not np.isnan(step):
                present = max(max(present, floor) + step, 0)
            heights.append(present)
        return np.round(heights, _DECIMALS)

    @cached_property
    def known(self) -> Mask:
        """Where `height` is known: not from a row with no figure until the next that states a height."""
        says = pd.Series(np.where(np.isnan(self.stated), np.where(np.isnan(self.thickness), 0, np.nan), 1))
        return np.asarray(says.ffill().fillna(1) == 1)

    @cached_property
    def falls(self) -> Places:
        """The rows whose height is lower than the one before by more than a survey's noise, though no fill was taken off."""
        dropped = np.round(np.diff(self.height, prepend=0), _DECIMALS) < -SURVEY_NOISE_M
        after_unloading = np.concatenate([[False], (self.unload & ~self.known)[:-1]])
        return np.flatnonzero(dropped & ~self.unload & ~after_unloading)

    @cached_property
    def layers(self) -> Places:
        """The rows at which fill was placed, or may have been: a rise, a thickness, no figure at all, or an unexplained fall."""
        placed = ~self.unload & ((self.thickness > 0) | (np.isnan(self.stated) & np.isnan(self.thickness)))
        placed[self.falls] = True
        top = 0.0
        for place, height in enumerate(self.height.tolist()):
            rise = round(height - top, _DECIMALS)
            placed[place] |= rise > THINNEST_LAYER_M
            if placed[place] or self.unload[place] or rise < -SURVEY_NOISE_M:
                top = height
        return np.flatnonzero(placed)

    @cached_property
    def like_thicknesses(self) -> Places:
        """The latest rows, if their heights are each one layer's and do not all rise. A sheet of readings repeats its height."""
        alike = (self.stated > THINNEST_LAYER_M) & (self.stated <= THICKEST_LAYER_M)
        alike &= np.isnan(self.thickness) & ~self.unload & ~self.among_readings
        run = np.flatnonzero(np.logical_and.accumulate(alike[::-1])[::-1])
        level = np.round(np.diff(self.stated[run]), _DECIMALS) <= THINNEST_LAYER_M
        outgrown = len(run) and round(self.stated[run[-1]] - self.stated[run[0]], _DECIMALS) > SURVEY_NOISE_M
        return run if level.any() and not (outgrown and not level[-1]) else run[:0]

    def name(self, place: int) -> str:
        """A row as a subject: its time, and its section if it has one."""
        return f"{moment(self.time[place]):%Y-%m-%dT%H:%M:%S}" + (f"@{self.section}" if self.section else "")

    def placed_by(self, places: Places, point: str) -> Times:
        """From when a point's readings follow these layers: from its own row, or else after the layer's time or, with no hour, its day."""
        beside = np.array([point in self.read_beside[place] for place in places], dtype=bool)
        time = self.time[places]
        return np.where(beside, time, time + np.where(at_midnight(time), DAY, INSTANT))

    def height_at(self, time: Times) -> Numbers:
        return np.asarray(np.concatenate([[0], self.height])[np.searchsorted(self.time, time, side="right")])

    def known_at(self, time: Times) -> Mask:
        return np.asarray(np.concatenate([[True], self.known])[np.searchsorted(self.time, time, side="right")])

    def constant_since(self) -> np.datetime64:
        """When the present load went on."""
        start = len(self.height) - 1
        while start and abs(self.height[start - 1] - np.median(self.height[start:])) <= SURVEY_NOISE_M:
            start -= 1
        steps = np.diff(self.height[start:])
        # Heights that only ever rise are thin layers, not the scatter of a survey.
        if (steps >= 0).all() and steps.any():
            start += int(np.flatnonzero(steps)[-1]) + 1
        return np.datetime64(self.time[max([start, *np.flatnonzero(~self.known)])])


def spelt(section: str) -> str:
    """A section's name, in one spelling if it is a chainage."""
    try:
        return tidy_chainage(section)
    except ValueError:
        return section


def _with_readings(records: SiteRecords) -> pd.DataFrame:
    """The fill records, each with the `read_beside` and `among_readings` of a `Fill`."""
    ledger, readings = records.ledgers["fill"], records.ledgers["readings"].history
    rows, sheet = ledger.current, ["change_id", "source_file", "source_sheet", "time"]
    sources = ledger.history.iloc[np.maximum(ledger.suppliers("height_m"), ledger.suppliers("thickness_m"))]
    sources = sources[[*sheet, "source_row"]].assign(place=np.arange(len(rows)))
    readings = readings.loc[readings["change_id"].isin(sources["change_id"]), [*sheet, "source_row", "point"]]
    pairs = sources.merge(readings, on=sheet, suffixes=("", "_read"))
    beside = pairs[pairs["source_row"] == pairs["source_row_read"]].groupby("place")["point"].agg(frozenset)
    return rows.assign(
        read_beside=pd.Series([beside.get(place, frozenset()) for place in range(len(rows))], dtype=object),
        among_readings=np.isin(np.arange(len(rows)), pairs["place"]),
    )


def fills_of(records: SiteRecords, as_of: dt.datetime | None) -> dict[str, Fill]:
    """Each section's fill up to a moment, without the rows that are void."""
    if records["fill"].empty:
        return {}
    rows = _with_readings(records).sort_values("time", kind="stable")
    rows = rows[(rows["event"] != "void") & (rows["time"] <= (as_of or dt.datetime.max))]
    fills: dict[str, Fill] = {}
    arrived = changes_of(records.ledgers["fill"], "time")
    for name, own in rows.groupby(rows["section"].fillna("").map(spelt)):
        fills[str(name)] = Fill(
            section=str(name),
            time=own["time"].to_numpy(),
            stated=own["height_m"].to_numpy(),
            thickness=own["thickness_m"].to_numpy(),
            unload=(own["event"] == "unload").to_numpy(dtype=bool),
            row=own.index.to_numpy(),
            read_beside=own["read_beside"].tolist(),
            among_readings=own["among_readings"].to_numpy(),
            arrived=arrived[own.index.to_numpy()],
            under=fills.get(""),
        )
    return fills
