"""Chain breaks (断链), and the stations that run on unbroken across them.

At a break the chainage jumps from `back` to `ahead`. A jump backward is a long chain (长链), and the chainages between the
two occur twice. A jump forward is a short chain (短链), and those between do not exist.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate, pairwise

from schemas.chainage import (
    AHEAD,
    BACK,
    alignment,
    chainage_m,
    format_chainage,
    same_road,
    side_of_break,
    split_chainage,
)
from schemas.wording.text import Text

_IN_GAP = Text(
    "{chainage} does not exist: the chainage jumps from {back} to {ahead} at a short chain. Correct it, or the site's chain breaks.",
    "{chainage} 不存在：该处为短链，{back} = {ahead}。请更正桩号，或核对工点的断链设置。",
)
_TWICE = Text(
    "{chainage} occurs twice, on either side of the long chain {back} = {ahead}. Write {chainage}(back) or {chainage}(ahead).",
    "{chainage} 位于长链 {back} = {ahead} 的重复段内，有前后两处。请写成 {chainage}(断链前) 或 {chainage}(断链后)。",
)
_NO_BREAK = Text(
    "{chainage} is written as a chainage at a chain break, but the site has no such break. Correct it, or add the break to the site's settings.",
    "{chainage} 是断链处的写法，但工点没有相应的断链。请更正桩号，或先在工点设置中添加断链。",
)
_NO_JUMP = Text("the two chainages of a chain break must differ", "断链前后的桩号不能相同")
_OVERLAP = Text(
    "two chain breaks concern the same chainages; give each break once, as back = ahead",
    "两处断链涉及的桩号范围重叠；每处断链只填一次，先填断链前桩号，再填断链后桩号",
)


class Stationing:
    """Turns the chainages of one road into stations and back. At `start`, the station equals the chainage.

    >>> road = Stationing("K12+000", [("K12+080", "K12+030")])
    >>> road.stations_m("K12+050"), road.stations_m("K12+050(长链)"), road.stations_m("K12+100")
    ((12050.0, 12100.0), (12100.0,), (12150.0,))
    >>> road.chainage(12100), road.chainage(12150)
    ('K12+050(断链后)', 'K12+100')
    """

    def __init__(self, start: str, breaks: Iterable[tuple[str, str]] = ()) -> None:
        self._prefix, self._line = split_chainage(start)[0], alignment(start)
        self.breaks = sorted((chainage_m(back), chainage_m(ahead)) for back, ahead in breaks)
        """The back and the ahead chainage of each break in metres, in order along the road."""
        if any(back == ahead for back, ahead in self.breaks):
            raise ValueError(_NO_JUMP)
        if any(max(one) >= min(other) for one, other in pairwise(self.breaks)):
            raise ValueError(_OVERLAP)
        # A run is the road from one break to the next. Its shift is what its chainages lack of their stations.
        self._shifts = list(accumulate((back - ahead for back, ahead in self.breaks), initial=0.0))
        first = self._shifts[self._runs(start)[0] if self._runs(start) else 0]
        self._shifts = [shift - first for shift in self._shifts]
        self.break_stations_m = [
            round(back + shift, 3) for (back, _), shift in zip(self.breaks, self._shifts, strict=False)
        ]

    def _break_at(self, metres: float) -> int | None:
        """The number of the break whose two chainages have this one between them."""
        return next((at for at, pair in enumerate(self.breaks) if min(pair) <= metres <= max(pair)), None)

    def _runs(self, chainage: str) -> list[int]:
        """The numbers of the runs on which a chainage can lie."""
        metres = chainage_m(chainage)
        if (at := self._break_at(metres)) is None:
            return [sum(back < metres for back, _ in self.breaks)]
        (back, ahead), side = self.breaks[at], side_of_break(chainage)
        fits = {at: metres <= back and side != AHEAD, at + 1: metres >= ahead and side != BACK}
        return [run for run, is_on in fits.items() if is_on]

    def stations_m(self, chainage: str) -> tuple[float, ...]:
        """Each station that a chainage can mean: two if it is doubled and does not say which, none in a short chain's gap."""
        metres = chainage_m(chainage)
        if not self.breaks or not same_road(alignment(chainage), self._line):
            return (metres,)
        return tuple(round(metres + self._shifts[run], 3) for run in self._runs(chainage))

    def station_m(self, chainage: str) -> float:
        """The first of `stations_m`. A chainage that does not exist is put at its break."""
        stations = self.stations_m(chainage)
        return stations[0] if stations else self.break_stations_m[self._break_at(chainage_m(chainage)) or 0]

    def chainage(self, station_m: float, prefix: str | None = None) -> str:
        """The chainage of a station, marked if it occurs twice. A break itself has its back chainage."""
        run = bisect_left(self.break_stations_m, round(station_m, 3))
        metres = round(station_m - self._shifts[run], 3)
        text = format_chainage(max(metres, 0), self._prefix if prefix is None else prefix)
        at = self._break_at(metres)
        if at is None or self.breaks[at][0] < self.breaks[at][1]:
            return text
        return f"{text}({BACK if run == at else AHEAD})"

    def round_stations_m(self, low_m: float, high_m: float, step_m: float) -> list[float]:
        """The stations from `low_m` to `high_m` whose chainages are multiples of `step_m`.

        >>> Stationing("K0+000", [("K0+130", "K0+150")]).round_stations_m(0, 300, step_m=100)
        [0.0, 100.0, 180.0, 280.0]
        """
        ends = pairwise([-math.inf, *self.break_stations_m, math.inf])
        return [
            round(step * step_m + shift, 3)
            for (first, last), shift in zip(ends, self._shifts, strict=True)
            for step in range(
                math.ceil((max(first + 0.001, low_m) - shift) / step_m),
                math.floor((min(last, high_m) - shift) / step_m) + 1,
            )
        ]

    def fault(self, chainage: str) -> Text | None:
        """Why a chainage names no one place, or is marked for a break that is not declared. None if it is sound."""
        count, metres = len(self.stations_m(chainage)), chainage_m(chainage)
        if (at := self._break_at(metres)) is None:
            # A sheet may mark every chainage near a break, but metres that run past 1000 are else a slip of the pen.
            is_slip = not self.breaks or "(" not in chainage
            return _NO_BREAK.format(chainage=chainage) if side_of_break(chainage) and is_slip else None
        if count == 1:
            return None
        back, ahead = (format_chainage(each, self._prefix) for each in self.breaks[at])
        return (_TWICE if count else _IN_GAP).format(chainage=chainage, back=back, ahead=ahead)


@lru_cache(maxsize=256)
def stationing(start: str, breaks: tuple[tuple[str, str], ...]) -> Stationing:
    """The `Stationing` of a site's settings, made once."""
    return Stationing(start, breaks)
