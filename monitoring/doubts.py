"""Finds the readings and layers that cannot be relied on: their date, their total or their height is in doubt."""

from collections.abc import Iterator, Sequence

import numpy as np
import numpy.typing as npt
import pandas as pd

from monitoring import voids
from monitoring.fill import SURVEY_NOISE_M, THICKEST_LAYER_M, THINNEST_LAYER_M, Fill, Places, fills_of, pavings_of
from monitoring.instruments import Numbers
from monitoring.rules import FILL_HEIGHT, MISDATED, UNTIED
from monitoring.series import PointSeries
from monitoring.times import DAY, Mask, Times, format_time, moment
from monitoring.works import Works
from schemas.records.ledger import SiteRecords
from schemas.records.monitoring_kinds import MONITORING_KINDS
from schemas.results.breaches import Breach
from schemas.results.findings import Finding
from schemas.wording.text import Text, figure, listing

WRONG_MONTH_D, WRONG_YEAR_D = 21, 180
"""A record that precedes the others by more than this many days may have had its month, or its year, mistyped.

Both figures are Pilebook's own choice.
"""

_AHEAD = Text("Dated later than it was recorded: {times}.", "记录的时间晚于录入时间：{times}。")
_EARLY = Text("Dated long before the others: {times}.", "记录的时间远早于其他记录：{times}。")
_REDATE = Text(
    "If the date is wrong, enter the right one, and void any record already saved with it.",
    "若日期有误，请按正确日期录入；已保存的错误记录须作废。",
)
_CHECK_ZONE = Text("If it is right, check the project's time zone.", "若日期无误，请核对项目的时区设置。")
_UNTIED = {
    "first_level": Text(
        "The level of {time} follows cumulative values, so the total lacks what moved in between. Give that reading its cumulative value too.",
        "{time} 起由累计值改记高程，其间的沉降未计入累计值。请为该次观测补填累计值。",
    ),
    "voided_extension": Text(
        "The rod was extended on a voided visit before {time}, so the total lacks what moved in between. Enter that visit's right levels.",
        "{time} 之前接管的那次读数已作废，其间的沉降未计入累计值。请重新录入该次接管前后的正确高程。",
    ),
}
_FALLS = Text(
    "The height falls from {before} m to {height} m. If that is the layer's thickness, enter it as such. If fill was taken off, mark the row as unloading.",
    "填筑高度由 {before} m 降为 {height} m。若填的是层厚，请改填到“本层厚度”；若为卸载，请将“事件”填为“卸载”。",
)
_REPEATS = Text(
    "The last {n} heights ({heights} m) look like thicknesses. If they are, enter them as such.",
    "最近 {n} 行的填筑高度（{heights} m）像是层厚。若是层厚，请改填到“本层厚度”。",
)
_NO_LAYER = Text(
    "The height before was {before} m, so {height} m is taken as a survey and not as a new layer. For a layer, enter its thickness or the new height.",
    "此前的填筑高度为 {before} m，因此 {height} m 将视为高度复测，不计为新的一层。若新填了一层，请填写层厚或填筑后的高度。",
)
_JUMPS = Text(
    "The height rises from {before} m to {height} m, which is more than one layer.",
    "填筑高度由 {before} m 增至 {height} m，超过一层的厚度。",
)


def unlike_a_layer(fill: Fill, time: np.datetime64, height: float) -> Text | None:
    """Why a height that is about to be entered for one layer does not look like one. A greater fall is a doubt of its
    own.
    """
    place = int(np.searchsorted(fill.time, time)) - 1
    if place < 0 or not fill.known[place]:
        return None
    rise = round(height - fill.height[place], 6)
    figures = {"before": figure(fill.height[place]), "height": figure(height)}
    if rise > THICKEST_LAYER_M:
        return _JUMPS.format(**figures)
    return _NO_LAYER.format(**figures) if -SURVEY_NOISE_M <= rise <= THINNEST_LAYER_M else None


def dated_too_early(time: Times, arrived: npt.NDArray[np.int64], value: Numbers) -> int:
    """How many of a series' first records are dated long before the rest. `arrived` is the change that brought each.

    They are those before a gap of over `WRONG_MONTH_D` that all arrived after the record which ends it. So is a lone
    first record before such a gap, if the gap is over `WRONG_YEAR_D` or the series runs back from it before going on.

    >>> time = np.array(["2025-07-15", "2026-07-13", "2026-07-14"], dtype="datetime64[us]")
    >>> dated_too_early(time, arrived=np.array([3, 1, 2]), value=np.array([4.0, 0, 2]))
    1
    """
    gaps_d = np.diff(time) / DAY
    arrived_later = np.minimum.accumulate(arrived)[:-1] > arrived[1:]
    suspect_gaps = np.flatnonzero((gaps_d > WRONG_MONTH_D) & arrived_later)
    if len(suspect_gaps):
        return int(suspect_gaps[-1]) + 1
    if len(time) < 2 or gaps_d[0] <= WRONG_MONTH_D:
        return 0
    runs_back = (value[1] - value[0]) * (value[-1] - value[1]) < 0
    return 1 if gaps_d[0] > WRONG_YEAR_D or runs_back else 0


class MonitoringDoubts:
    """The doubts about one site's monitoring records."""

    def __init__(self, records: SiteRecords, works: Works, all_series: Sequence[PointSeries]) -> None:
        self._records, self._works, self._all_series = records, works, all_series
        self._arrived = {kind: voids.changes_of(records.ledgers[kind], "time") for kind in ("readings", "fill")}

    def _dated_ahead(self, kind: str) -> Mask:
        """The records of a kind whose time had not come when they were stored. The passing of that time answers
        nothing.
        """
        latest = pd.Series(self._records.imported_at, dtype="datetime64[us]") + self._records.clock.slack
        return np.asarray(self._records[kind]["time"].to_numpy() > latest.reindex(self._arrived[kind]).to_numpy())

    def _misdated_finding(self, kind: str, subject: str, ahead: Places, early: Places) -> Finding:
        time, note = self._records[kind]["time"].to_numpy(), Text("", "")
        for text, rows in ((_AHEAD, ahead), (_EARLY, early)):
            if len(rows):
                note += text.format(times=listing(map(format_time, np.unique(time[rows])), 3))
        note += _REDATE + _CHECK_ZONE if len(ahead) else _REDATE
        rows = np.concatenate([ahead, early])
        source = self._records.ledgers[kind].sources([rows.max()], "time")[0]
        breaches = (Breach(moment(each).isoformat()) for each in np.unique(time[rows]))
        return MISDATED.finding(self._records.site.id, subject, "missing", note, source, *breaches)

    def _misdated_readings(self) -> Iterator[Finding]:
        """A doubt for each point with readings that are dated ahead, or long before the others.

        A reading dated ahead counts here even when it is after the moment asked about, since it belongs somewhere
        before.
        """
        readings, void = voids.voided(self._records.ledgers["readings"], self._records.ledgers["point_events"])
        is_ahead = self._dated_ahead("readings") & ~void
        ahead, time = readings[is_ahead].groupby("point").groups, readings["time"].to_numpy()
        early = {}
        for series in self._all_series:
            rows = series.values.row[np.unique(series.values.time, return_index=True)[1]]
            rows, total = rows[~is_ahead[rows]], series.total[~is_ahead[rows]]
            if count := dated_too_early(time[rows], self._arrived["readings"][rows], total):
                early[series.name] = rows[:count]
        for name in dict.fromkeys([*map(str, ahead), *early]):
            ahead_and_early = (np.asarray(by_point.get(name, ()), dtype=np.intp) for by_point in (ahead, early))
            yield self._misdated_finding("readings", name, *ahead_and_early)

    def _misdated_layers(self) -> Iterator[Finding]:
        ahead = self._dated_ahead("fill")
        for fill in fills_of(self._records, None).values():
            past = ~ahead[fill.row]
            early = np.arange(len(past)) < dated_too_early(
                fill.time[past], self._arrived["fill"][fill.row[past]], fill.height[past]
            )
            for place in np.flatnonzero(~past | early):
                row = fill.row[[place]]
                yield self._misdated_finding("fill", fill.name(int(place)), row[ahead[row]], early=row[early[[place]]])

    def _misdated_pavings(self) -> Iterator[Finding]:
        ahead = self._dated_ahead("fill")
        for paving in (paving for paving in pavings_of(self._records, None) if ahead[paving.row]):
            row = np.array([paving.row])
            yield self._misdated_finding("fill", paving.name, row, early=row[:0])

    def _untied_totals(self) -> Iterator[Finding]:
        for series in (series for series in self._all_series if series.values.restarts):
            restarts = series.values.restarts
            notes = dict.fromkeys(
                _UNTIED[restart.cause].format(time=format_time(restart.time)) for restart in restarts[:3]
            )
            source = self._records.ledgers["readings"].sources([restarts[-1].row])[0]
            breaches = (Breach(moment(restart.time).isoformat()) for restart in restarts)
            yield UNTIED.finding(
                self._records.site.id, series.name, "missing", sum(notes, Text("", "")), source, *breaches
            )

    def _doubtful_heights(self, fill: Fill) -> Iterator[Finding]:
        def doubt(place: int, note: Text, newest: int, breach: Breach) -> Finding:
            source = self._records.ledgers["fill"].sources([fill.row[newest]])[0]
            return FILL_HEIGHT.finding(self._records.site.id, fill.name(place), "missing", note, source, breach)

        for place in fill.falls.tolist():
            before, height = fill.height[place - 1 : place + 1].tolist()
            note = _FALLS.format(before=figure(before), height=figure(height))
            yield doubt(place, note, place, Breach("fall", before - height))
        if run := fill.thickness_like_rows.tolist():
            note = _REPEATS.format(n=len(run), heights=listing(map(figure, fill.stated_height[run]), 5))
            yield doubt(run[0], note, run[-1], Breach("rows", len(run)))

    def findings(self) -> Iterator[Finding]:
        """Every doubt about a date, a total or a height, answered or not."""
        yield from self._misdated_readings()
        yield from self._misdated_layers()
        yield from self._misdated_pavings()
        yield from self._untied_totals()
        for fill in self._works.fills.values():
            yield from self._doubtful_heights(fill)


def doubtful_files(records: SiteRecords) -> list[str]:
    """The files of monitoring records that name another place or have unread rows, and that nobody has answered for."""
    answered = {breach.key for answer in records.answers for breach in answer.covers}
    unanswered = [
        question
        for question in records.questions
        if question.sort in ("site", "rows") and question.read_by is None and question.key not in answered
        if not question.names(records.site.name)
    ]
    imports = {
        change
        for kind in MONITORING_KINDS
        if unanswered
        for change in records.ledgers[kind.name].history["change_id"].unique()
    }
    return list(dict.fromkeys(question.file for question in unanswered if question.change in imports))
