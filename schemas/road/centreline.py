"""A site's centreline from its table of points: puts them in order, checks them, and places coordinates along them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from schemas.chainage import alignment
from schemas.road.curve import Curve, Feet, Numbers, Points
from schemas.road.stationing import Stationing
from schemas.wording.text import Text, figure

# These limits are Pilebook's own choice.
REACH_M = 200
"""How far beyond a site's ends its centreline is checked and used."""
SLACK_M, SLACK_PER_M = 0.03, 0.001
"""How far the distance between two points may be from what their chainages give."""
MOST_KINK_M = 0.05
"""How far one point may stand off the curve through its neighbours."""
MOST_TURN_DEG = 45
"""How far the road may turn from one point to the next."""
_MOST_KINK_STEP_M = 50
_SAME_GROUND_M = 25
"""A point this near a second part of the centreline, as under a loop ramp's bridge, could belong to either."""

_DISTANCE = Text(
    "{one} and {other} are {true} m apart by their coordinates, but {stated} m by their chainages. Check both points for "
    "a mistyped figure or swapped X and Y. If there is a chain break between them, add it to the site's chain breaks in the settings.",
    "{one} 与 {other} 按坐标相距 {true} m，按桩号却相距 {stated} m。请核对这两点是否抄错数字或 X、Y 填反；"
    "如其间有断链，请先在工点设置的“断链”中添加。",
)
_KINK = Text(
    "{one} stands about {off} m off the curve through its neighbours. Check its coordinates.",
    "{one} 偏离前后各点连成的曲线约 {off} m。请核对该点坐标。",
)
_SHARP = Text(
    "The road turns by {turn}° at {one}, so its shape there is not known. Check the point, or add more points around it.",
    "路线在 {one} 处转折 {turn}°，无法确定该处线形。请核对该点，或在其前后加密桩号。",
)


class Fault(NamedTuple):
    """What is wrong at a point of a centreline. `row` is the point's label in its table."""

    row: int
    chainage: str
    text: Text


def points_of(rows: pd.DataFrame) -> Points:
    """The coordinates of a table's rows, as `Curve` takes them."""
    return np.asarray(rows["north_m"].to_numpy(dtype=np.float64) + 1j * rows["east_m"].to_numpy(dtype=np.float64))


def stations_of(rows: pd.DataFrame, road: Stationing) -> Numbers:
    """The station of each point of one line. Of a doubled chainage's two, it is the one that the nearest sure points bear out."""
    candidates, points = [road.stations_m(text) for text in rows["chainage"]], points_of(rows)
    stations = np.array([each[0] if len(each) == 1 else np.nan for each in candidates])
    unsure = [at for at, each in enumerate(candidates) if len(each) > 1]
    while unsure and len(sure := np.flatnonzero(~np.isnan(stations))):
        distances = np.abs(points[unsure, None] - points[sure])
        nearest = int(distances.min(axis=1).argmin())
        at, witnesses = unsure.pop(nearest), np.argsort(distances[nearest])[:3]
        misfits = [
            np.abs(np.abs(stations[sure[witnesses]] - station) - distances[nearest, witnesses]).sum()
            for station in candidates[at]
        ]
        stations[at] = candidates[at][int(np.argmin(misfits))]
    return stations


def near_stretch(stations: Numbers, start_m: float, end_m: float) -> npt.NDArray[np.bool_]:
    """The points that a stretch needs: those within `REACH_M` of it, and one more where these stop short of its end."""
    near = (start_m - REACH_M <= stations) & (stations <= end_m + REACH_M)
    before, after = stations[stations <= start_m], stations[stations >= end_m]
    if len(before) and (stations > start_m).any():
        near |= stations == before.max()
    if len(after) and (stations < end_m).any():
        near |= stations == after.min()
    return near


def _misfits(stations: Numbers, points: Points, names: list[str]) -> Iterator[tuple[int, range, Text]]:
    """Each fault among points in order: the point to name, the steps that it spoils, and what is wrong."""
    steps, chords = np.diff(stations), np.diff(points)
    turns = np.angle(chords[1:] * chords[:-1].conj())
    curvatures = 2 * turns / np.maximum(steps[1:] + steps[:-1], 0.001)
    bends = np.abs(np.concatenate([[0], curvatures, [0]]))
    half_turns = np.minimum(np.maximum(bends[1:], bends[:-1]) * steps, np.radians(MOST_TURN_DEG)) / 2
    slack, lengths = SLACK_M + SLACK_PER_M * steps, np.abs(chords)
    is_wrong = (lengths > steps + slack) | (lengths < steps * np.sinc(half_turns / np.pi) - slack)
    for at in np.flatnonzero(is_wrong).tolist():
        distances = {"true": figure(round(lengths[at], 2)), "stated": figure(round(steps[at], 2))}
        yield at + 1, range(at, at + 1), _DISTANCE.format(one=names[at], other=names[at + 1], **distances)

    is_telling = ~is_wrong & (steps > 1)
    for at in np.flatnonzero(is_telling[1:] & is_telling[:-1] & (np.abs(turns) > np.radians(MOST_TURN_DEG))).tolist():
        yield at + 1, range(at, at + 2), _SHARP.format(one=names[at + 1], turn=round(abs(np.degrees(turns[at]))))

    # A point that is off to one side bends the line one way at itself, and the other way at both its neighbours.
    for at in range(1, len(curvatures) - 1):
        around = slice(max(at - 2, 0), at + 4)
        if not is_telling[around].all() or steps[around].max() > _MOST_KINK_STEP_M:
            continue
        side = np.sign(curvatures[at] - curvatures[at - 1])
        peak = (side * (curvatures[at] - curvatures[[at - 1, at + 1]])).min()
        rebounds = [
            side * (curvatures[at + 2 * way] - curvatures[at + way])
            for way in (-1, 1)
            if 0 <= at + 2 * way < len(curvatures)
        ]
        off = peak * steps[at] * steps[at + 1] / 3
        if off > MOST_KINK_M and rebounds and min(rebounds) > peak / 10:
            yield at + 1, range(at, at + 2), _KINK.format(one=names[at + 1], off=figure(round(off, 2)))


class Centreline:
    """One line's centreline near the stretch from `start_m` to `end_m`, from `rows` of the kind `centreline`.

    `faults` are the points that do not fit. The line is cut at each, and `curves` are the sound parts that remain.
    """

    def __init__(self, rows: pd.DataFrame, road: Stationing, start_m: float, end_m: float) -> None:
        rows = rows.dropna(subset=["north_m", "east_m"])
        stations = stations_of(rows, road)
        self.faults = [
            Fault(row, text, fault)
            for row, text in zip(rows.index[np.isnan(stations)], rows["chainage"][np.isnan(stations)], strict=True)
            if (fault := road.fault(text))
        ]
        near = np.flatnonzero(near_stretch(stations, start_m, end_m))
        near = near[np.argsort(stations[near], kind="stable")]
        rows, stations = rows.iloc[near], stations[near]
        points, names = points_of(rows), rows["chainage"].tolist()
        cuts: set[int] = set()
        for at, steps, text in _misfits(stations, points, names) if len(rows) > 1 else ():
            self.faults.append(Fault(rows.index[at], names[at], text))
            cuts.update(step + 1 for step in steps)
        bearings = rows["bearing_deg"].to_numpy(dtype=np.float64)
        parts = [part for part in np.split(np.arange(len(rows)), sorted(cuts)) if len(part) > 1]
        self.curves = [
            Curve(stations[part], points[part], bearings[part]) for part in parts if np.ptp(stations[part]) > 0
        ]

    def covers(self, stations: Numbers) -> npt.NDArray[np.bool_]:
        """Which stations are on a sound part."""
        return ~np.isnan(self.point(stations, np.zeros(len(stations))))

    def point(self, stations: Numbers, offsets: Numbers) -> Points:
        """The points at these stations and offsets, or NaN where the centreline is not known."""
        points = np.full(len(stations), complex(np.nan, np.nan))
        for curve in self.curves:
            own = curve.covers(stations)
            points[own] = curve.point(stations[own], offsets[own])
        return points

    def locate(self, points: Points) -> Feet:
        """The station and offset of each point. They are NaN beyond the ends, far off, and where two parts are as near."""
        nowhere = np.full(len(points), np.nan)
        feet = [Feet(nowhere, nowhere), *(each for curve in self.curves for each in curve.feet(points))]
        stations, offsets = (np.array(column) for column in zip(*feet, strict=True))
        distances = np.nan_to_num(np.abs(offsets), nan=np.inf)
        best = distances.argmin(axis=0), np.arange(len(points))
        is_rival = (np.abs(stations - stations[best]) > 1) & (
            distances <= np.maximum(distances[best] + 1, _SAME_GROUND_M)
        )
        return Feet(*(np.where(is_rival.any(axis=0), np.nan, column[best]) for column in (stations, offsets)))


def by_line(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each line that a table's chainages name, such as the two carriageways."""
    return {str(line): own for line, own in rows.groupby(rows["chainage"].map(alignment), sort=True)}
