"""The fill records of each section: its heights, and which rows are layers."""

import datetime as dt
from dataclasses import dataclass, fields, replace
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
"""A rise of no more than this is a survey, not a layer. Pilebook's own choice."""
THICKEST_LAYER_M = 0.6
"""A rise of more than this is more than one layer. Pilebook's own choice."""
SURVEY_NOISE_M = 0.15
"""Surveyed heights wander by about this much under a constant load. Pilebook's own choice."""
_DECIMALS = 6


def _row_name(time: dt.datetime, section: str) -> str:
    return f"{time:%Y-%m-%dT%H:%M:%S}" + (f"@{section}" if section else "")


@dataclass(frozen=True, slots=True)
class Paving:
    """A record that paving began on a section. `row` is its position among the site's fill records."""

    section: str
    time: dt.datetime
    row: int

    @property
    def name(self) -> str:
        """The subject under which a finding names it: its time, and its section if it has one."""
        return _row_name(self.time, self.section)


@dataclass(frozen=True)
class Fill:
    """The fill records of one section, in time order. A `place` is a position in these arrays.

    - `section`: its name, and empty for records of the whole site.
    - `stated_height`, `thickness`: in m as recorded, and NaN where blank.
    - `unload`: whether the row records fill taken off.
    - `row`: the row's position among the site's fill records.
    - `read_beside`: the points whose readings stand in the same row of the sheet, or give this height themselves.
    - `among_readings`: whether the row comes from a sheet of readings.
    - `arrived`: the change that put the row on record.
    - `site_fill`: the whole site's fill, on which a section's thicknesses lie.
    """

    section: str
    time: Times
    stated_height: Numbers
    thickness: Numbers
    unload: Mask
    row: Places
    read_beside: list[frozenset[str]]
    among_readings: Mask
    arrived: npt.NDArray[np.int64]
    site_fill: "Fill | None" = None

    @cached_property
    def height(self) -> Numbers:
        """The height after each row: as stated, or the one before and the thickness. A row with neither leaves it as it
        was.
        """
        below = self.site_fill.height_at(self.time) if self.site_fill else np.zeros(len(self.time))
        heights, current = [], 0.0
        for stated_height, step, floor in zip(
            self.stated_height, np.where(self.unload, -1, 1) * self.thickness, below, strict=True
        ):
            if not np.isnan(stated_height):
                current = stated_height
            elif not np.isnan(step):
                current = max(max(current, floor) + step, 0)
            heights.append(current)
        return np.round(heights, _DECIMALS)

    @cached_property
    def known(self) -> Mask:
        """Whether `height` is known after each row. A row with no figure makes it unknown until a row states a
        height.
        """
        flags, is_known = [], True
        for stated_height, thickness in zip(self.stated_height, self.thickness, strict=True):
            if not np.isnan(stated_height):
                is_known = True
            elif np.isnan(thickness):
                is_known = False
            flags.append(is_known)
        return np.array(flags, dtype=bool)

    @cached_property
    def falls(self) -> Places:
        """The rows whose height is lower than the one before by more than a survey's noise, though no fill was taken
        off.
        """
        dropped = np.round(np.diff(self.height, prepend=0), _DECIMALS) < -SURVEY_NOISE_M
        after_unloading = np.concatenate([[False], (self.unload & ~self.known)[:-1]])
        if self.site_fill:
            site_unloadings = np.searchsorted(self.site_fill.time[self.site_fill.unload], self.time, side="right")
            after_unloading |= np.diff(site_unloadings, prepend=0) > 0
        return np.flatnonzero(dropped & ~self.unload & ~after_unloading)

    @cached_property
    def layers(self) -> Places:
        """The rows at which fill was placed, or may have been: a rise, a thickness, no figure at all, or an unexplained
        fall. A height among readings that the whole site's records already account for is only a survey.
        """
        is_layer = ~self.unload & ((self.thickness > 0) | (np.isnan(self.stated_height) & np.isnan(self.thickness)))
        is_layer[self.falls] = True
        is_accounted_for = np.zeros(len(self.time), dtype=bool)
        if self.site_fill:
            above_the_site = np.round(self.height - self.site_fill.height_at(self.time), _DECIMALS)
            is_accounted_for = self.among_readings & (above_the_site <= THINNEST_LAYER_M)
        top = 0.0
        for place, height in enumerate(self.height.tolist()):
            rise = round(height - top, _DECIMALS)
            is_layer[place] |= rise > THINNEST_LAYER_M and not is_accounted_for[place]
            if is_layer[place] or is_accounted_for[place] or self.unload[place] or rise < -SURVEY_NOISE_M:
                top = height
        return np.flatnonzero(is_layer)

    @cached_property
    def thickness_like_rows(self) -> Places:
        """The latest rows, if their heights look like thicknesses: each is one layer's, and they do not all rise.

        Rows from a sheet of readings are left out, since such a sheet repeats its height.
        """
        layer_sized = (self.stated_height > THINNEST_LAYER_M) & (self.stated_height <= THICKEST_LAYER_M)
        layer_sized &= np.isnan(self.thickness) & ~self.unload & ~self.among_readings
        run = np.flatnonzero(np.logical_and.accumulate(layer_sized[::-1])[::-1])
        no_rise = np.round(np.diff(self.stated_height[run]), _DECIMALS) <= THINNEST_LAYER_M
        has_grown = (
            len(run) and round(self.stated_height[run[-1]] - self.stated_height[run[0]], _DECIMALS) > SURVEY_NOISE_M
        )
        return run if no_rise.any() and not (has_grown and not no_rise[-1]) else run[:0]

    def name(self, place: int) -> str:
        """The subject under which a finding names a row: its time, and its section if it has one."""
        return _row_name(moment(self.time[place]), self.section)

    def readings_follow_from(self, places: Places, point: str) -> Times:
        """For each of these layers, the time from which a point's readings count as taken after it.

        A reading in the layer's own row counts. Any other must be later than the layer or, if the layer has no hour, of
        a later day.
        """
        beside = np.array([point in self.read_beside[place] for place in places], dtype=bool)
        time = self.time[places]
        return np.where(beside, time, time + np.where(at_midnight(time), DAY, INSTANT))

    def height_at(self, time: Times) -> Numbers:
        """The height in m at each time, and 0 before the first row."""
        return np.asarray(np.concatenate([[0], self.height])[np.searchsorted(self.time, time, side="right")])

    def known_at(self, time: Times) -> Mask:
        """Whether the height is known at each time."""
        return np.asarray(np.concatenate([[True], self.known])[np.searchsorted(self.time, time, side="right")])

    def before(self, time: dt.datetime) -> "Fill":
        """The rows that are earlier than a moment."""
        count = int(np.searchsorted(self.time, np.datetime64(time)))
        columns = (each.name for each in fields(self) if each.name not in ("section", "site_fill"))
        return replace(self, **{name: getattr(self, name)[:count] for name in columns})

    def constant_since(self) -> np.datetime64:
        """The time since which the load has been constant, within the noise of a survey."""
        return self._constant_since

    @cached_property
    def _constant_since(self) -> np.datetime64:
        start = len(self.height) - 1
        while start and abs(self.height[start - 1] - np.median(self.height[start:])) <= SURVEY_NOISE_M:
            start -= 1
        steps = np.diff(self.height[start:])
        # Heights that only ever rise are thin layers, not the scatter of a survey.
        if (steps >= 0).all() and steps.any():
            start += int(np.flatnonzero(steps)[-1]) + 1
        return np.datetime64(self.time[max([start, *np.flatnonzero(~self.known)])])


def section_name(section: str) -> str:
    """A section's name, in one spelling if it is a chainage."""
    try:
        return tidy_chainage(section)
    except ValueError:
        return section


def _with_readings(records: SiteRecords) -> pd.DataFrame:
    """The fill records, each with the `read_beside` and `among_readings` of a `Fill`."""
    ledger, readings = records.ledgers["fill"], records.ledgers["readings"].history
    rows, sheet = ledger.current, ["change_id", "source_file", "source_sheet", "time"]
    if readings["fill_height_m"].isna().all() and not readings["change_id"].isin(ledger.history["change_id"]).any():
        return rows.assign(read_beside=pd.Series([frozenset()] * len(rows), dtype=object), among_readings=False)
    sources = ledger.history.iloc[np.maximum(ledger.suppliers("height_m"), ledger.suppliers("thickness_m"))]
    sources = sources[[*sheet, "source_row"]].assign(place=np.arange(len(rows)))
    readings = readings.loc[readings["change_id"].isin(sources["change_id"]), [*sheet, "source_row", "point"]]
    pairs = sources.merge(readings, on=sheet, suffixes=("", "_read"))
    with_heights = records["readings"].loc[
        records["readings"]["fill_height_m"].notna(), ["time", "point", "fill_height_m"]
    ]
    under = rows[["time", "height_m"]].assign(place=np.arange(len(rows))).merge(with_heights, on="time")
    under = under[under["fill_height_m"] >= under["height_m"]]
    own_rows = pairs[pairs["source_row"] == pairs["source_row_read"]]
    beside = pd.concat([own_rows, under]).groupby("place")["point"].agg(frozenset)
    return rows.assign(
        read_beside=pd.Series([beside.get(place, frozenset()) for place in range(len(rows))], dtype=object),
        among_readings=np.isin(np.arange(len(rows)), [*pairs["place"], *under["place"]]),
    )


def pavings_of(records: SiteRecords, as_of: dt.datetime | None) -> list[Paving]:
    """The records of paving up to a moment, oldest first."""
    rows = records["fill"]
    if not rows["event"].count():
        return []
    rows = rows[(rows["event"] == "pave") & (rows["time"] <= (as_of or dt.datetime.max))].sort_values("time")
    return [
        Paving(section_name(section), moment(time), int(row))
        for row, section, time in zip(rows.index, rows["section"].fillna(""), rows["time"].to_numpy(), strict=True)
    ]


def fills_of(records: SiteRecords, as_of: dt.datetime | None) -> dict[str, Fill]:
    """Each section's fill up to a moment, without the rows that are void or record paving."""
    if records["fill"].empty:
        return {}
    rows = _with_readings(records).sort_values("time", kind="stable")
    rows = rows[~rows["event"].isin(["void", "pave"]) & (rows["time"] <= (as_of or dt.datetime.max))]
    fills: dict[str, Fill] = {}
    arrived = changes_of(records.ledgers["fill"], "time")
    for name, section_rows in rows.groupby(rows["section"].fillna("").map(section_name)):
        fills[str(name)] = Fill(
            section=str(name),
            time=section_rows["time"].to_numpy(),
            stated_height=section_rows["height_m"].to_numpy(),
            thickness=section_rows["thickness_m"].to_numpy(),
            unload=(section_rows["event"] == "unload").to_numpy(dtype=bool),
            row=section_rows.index.to_numpy(),
            read_beside=section_rows["read_beside"].tolist(),
            among_readings=section_rows["among_readings"].to_numpy(),
            arrived=arrived[section_rows.index.to_numpy()],
            site_fill=fills.get(""),
        )
    return fills
