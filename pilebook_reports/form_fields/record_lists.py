"""The lists of the construction's record kinds. A kind has its list, with every stored column, by being declared."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pilebook_reports.form_fields.declaration import ListField, RecordList, Superseded, stored_values
from pilebook_reports.form_fields.selection import SiteSelection, in_doubt
from pilebook_reports.tables.listings import ledger_statuses
from pilebook_reports.tables.results import result_status
from qc.acceptance.items import INSPECTED
from qc.engine.piles import Piles
from qc.rules.spacing import SPACING
from schemas.names import natural_key
from schemas.records.columns import Kind
from schemas.records.kinds import CONSTRUCTION_KINDS
from schemas.results.acceptance import LOAD_TEST_ITEMS
from schemas.wording.text import Text, figure, listing

ByPlace = Callable[[SiteSelection], Any]
"""Gives a value for each of a site's piles."""

_ITEMS_OF_KIND = {
    "inspections": tuple(INSPECTED),
    "dpt": ("density",),
    "load_tests": tuple(LOAD_TEST_ITEMS),
    "load_curves": tuple(LOAD_TEST_ITEMS),
    "cushion": ("cushion",),
}
_GRAVEST_FIRST = ("fail", "doubt", "replaced", "early", "uncounted", "closed", "pass")
_REDRIVEN = Text("Driven again", "已重打")
RESULT = Text("Result", "结论")


def _designed(attribute: str) -> ByPlace:
    return lambda site: site.piles.designed(attribute)


def _judged(rule: str, places: int) -> ByPlace:
    """The value that a rule judged. One that breaks its limit is not rounded as far, lest it look as if it met it."""

    def values(site: SiteSelection) -> list[Any]:
        evaluation = site.assessment.judged[rule]
        shown = evaluation.worst.shown(places)
        for finding in site.assessment.findings:
            if finding.rule == rule and finding.value is not None and not finding.written:
                shown[site.piles.position[finding.subject]] = float(figure(finding.value, finding.limit, places=places))
        return shown

    return values


def _statuses(site: SiteSelection) -> list[Text]:
    words = {status: site.word(status) for status in site.assessment.table["status"].unique()}
    return [words[status] for status in site.assessment.table["status"]]


def _open_findings(site: SiteSelection) -> list[Text | None]:
    assessment, titles = site.assessment, dict[str, dict[Text, None]]()
    for finding in assessment.findings_on(site.piles.position):
        if finding.open and finding.of == "pile":
            titles.setdefault(finding.subject, {})[finding.title] = None
    for finding, touched in assessment.file_doubts:
        for name in site.piles.names[touched]:
            titles.setdefault(name, {})[finding.title] = None
    return [listing(titles[name]) if name in titles else None for name in site.piles.name_list]


def _days(piles: Piles) -> "pd.Series[Any]":
    return pd.Series(piles.finished_day)


OF_THE_PILE: dict[str, tuple[Text, ByPlace]] = {
    "chainage": (Text("Chainage", "里程桩号"), lambda site: site.piles.chainages),
    "offset_m": (Text("Offset (m)", "偏距（m）"), lambda site: site.piles.offset_m.round(3)),
    "lot": (Text("Lot", "检验批"), lambda site: site.piles.lots.ids),
    "zone": (Text("Zone", "分区"), lambda site: site.piles.zones),
    "design_length_m": (Text("Design length (m)", "设计桩长（m）"), _designed("length_m")),
    "design_diameter_mm": (Text("Design diameter (mm)", "设计桩径（mm）"), _designed("diameter_mm")),
    "design_spacing_m": (Text("Design spacing (m)", "设计桩距（m）"), _designed("spacing_m")),
    "design_sleeve_m": (Text("Design sleeve (m)", "设计筋箍长度（m）"), _designed("sleeve_length_m")),
}
"""What holds for a pile whichever of its records is listed."""
AS_BUILT: dict[str, tuple[Text, ByPlace]] = {
    "day": (Text("Day finished", "成桩日期"), lambda site: _days(site.piles)),
    "built_length_m": (Text("Length as judged (m)", "判定桩长（m）"), _judged("log.depth", 3)),
    "filling": (Text("Filling coefficient, worked out", "计算充盈系数"), _judged("log.fill", 2)),
    "verdict": (RESULT, _statuses),
    "findings": (Text("Open findings", "未处理问题"), _open_findings),
}
"""What holds for a pile's last attempt."""


def by_place(site: SiteSelection, work: ByPlace, places: Sequence[int]) -> list[Any]:
    """The values of the piles at these places, with None for -1."""
    values = pd.Series(site.once(work), dtype=object).to_numpy()
    return [values[place] if place >= 0 else None for place in places]


def _of_piles(work: ByPlace, site: SiteSelection, rows: pd.DataFrame) -> list[Any]:
    return by_place(site, work, site.piles.names.get_indexer(pd.Index(rows["pile"])).tolist())


def _is_earlier(site: SiteSelection, rows: pd.DataFrame) -> Any:
    """Which rows are of an attempt that is not the pile's last."""
    places = site.piles.names.get_indexer(pd.Index(rows["pile"]))
    return rows["attempt"].to_numpy(dtype=np.int64) < site.piles.attempt[places]


def _as_built(key: str, site: SiteSelection, rows: pd.DataFrame) -> list[Any]:
    """One of the values of `AS_BUILT`. An earlier attempt has none, and says so in place of a result."""
    values = _of_piles(AS_BUILT[key][1], site, rows)
    earlier = _is_earlier(site, rows) if "attempt" in rows else [False] * len(rows)
    instead = _REDRIVEN if key == "verdict" else None
    return [instead if is_earlier else value for value, is_earlier in zip(values, earlier, strict=True)]


def _clock(column: str, site: SiteSelection, rows: pd.DataFrame) -> Any:
    """Times of day as text. A log that gives bare dates has none."""
    midnights = [rows[name].isna() | (rows[name] == rows[name].dt.normalize()) for name in ("start", "end")]
    return rows[column].dt.strftime("%H:%M").mask(midnights[0] & midnights[1])


def _duration_min(site: SiteSelection, rows: pd.DataFrame) -> Any:
    minutes = (rows["end"] - rows["start"]).dt.total_seconds() / 60
    return minutes.round(1).where((minutes > 0) & _clock("start", site, rows).notna())


LOG_TIMES = (
    ListField("start_clock", Text("Start, as a time of day", "开始时刻"), partial(_clock, "start")),
    ListField("end_clock", Text("End, as a time of day", "结束时刻"), partial(_clock, "end")),
    ListField("duration_min", Text("Duration (min)", "成桩历时（min）"), _duration_min),
)


def _test_statuses(kind: Kind, site: SiteSelection, rows: pd.DataFrame) -> list[str]:
    """For each row, the gravest result of its pile or spot on its day, among the items that its kind is judged under."""
    assessment, found = site.assessment, dict[tuple[Any, ...], set[str]]()
    for item in (item for item in assessment.items if item.item in _ITEMS_OF_KIND[kind.name]):
        for result in item.all_results:
            which = LOAD_TEST_ITEMS.get(item.item, (result.offset_m or 0) if item.item == "cushion" else None)
            found.setdefault((result.subject, result.date, which), set()).add(result_status(result))
    for finding in assessment.findings if kind.name == "inspections" else ():
        if finding.rule == SPACING.id:
            found.setdefault((finding.subject, finding.day, None), set()).add(finding.shown_as)
    whiches = next((rows[name] for name in ("type", "offset_m") if name in rows), [None] * len(rows))
    keys = zip(rows[kind.subject], rows["date"].dt.date, whiches, strict=True)
    return [next((word for word in _GRAVEST_FIRST if word in found.get(key, ())), "not_checked") for key in keys]


def _results(kind: Kind, site: SiteSelection, rows: pd.DataFrame) -> list[Text]:
    """The result of each row of tests, materials or checks. A pass that came with a doubtful file is in doubt."""
    assessment = site.assessment
    if kind.name in _ITEMS_OF_KIND:
        statuses = _test_statuses(kind, site, rows)
    else:
        statuses = np.array(ledger_statuses(assessment, kind.name), dtype=object)[rows.index].tolist()
    doubted = in_doubt(assessment.records.ledgers[kind.name], rows, assessment.findings)
    return [
        site.word("doubt" if is_doubted and status == "pass" else status)
        for status, is_doubted in zip(statuses, doubted, strict=True)
    ]


def in_order(rows: pd.DataFrame, columns: Sequence[str], site: SiteSelection) -> pd.DataFrame:
    """Rows sorted by these columns: names as people sort them, and chainages along the road."""

    def rank(values: "pd.Series[Any]") -> "pd.Series[Any]":
        if not pd.api.types.is_string_dtype(values):
            return values
        key: Any = site.site.station_m if values.name == "chainage" else natural_key
        return values.map({name: place for place, name in enumerate(sorted(values.dropna().unique(), key=key))})

    return rows.sort_values(list(columns), key=rank, kind="stable") if len(rows) else rows


def _dated_by(kind: Kind) -> str | None:
    """The column that says on which day a record counts, unless that is the day on which its pile was finished."""
    return next((name for name in ("date", "delivered") if name in kind.names), None)


def _rows(kind: Kind, site: SiteSelection) -> pd.DataFrame:
    rows, choice, dated_by = site.assessment.records[kind.name], site.choice, _dated_by(kind)
    if dated_by:
        rows = rows[site.within_days(rows[dated_by])]
    if kind.subject == "pile":
        if choice.pile or choice.lot or not dated_by:
            rows = rows[rows["pile"].isin(site.piles.names[site.placed if dated_by else site.chosen])]
    elif kind.name == "cushion" and site.lot:
        rows = rows[site.scope.has_spots(rows["chainage"].tolist(), rows["offset_m"].tolist())]
    if kind.name == "rig_log":
        return in_order(rows.assign(at=rows["start"].fillna(rows["end"])), ("at", *kind.key), site)
    return in_order(rows, kind.key, site)


def stored_fields(kind: Kind) -> list[ListField]:
    """A field for each stored column of a kind, under the name that `export` gives it."""
    return [ListField(column.name, column.heading, partial(stored_values, column)) for column in kind.columns]


def _or_worked_out(stored: ListField, work: ByPlace, site: SiteSelection, rows: pd.DataFrame) -> list[Any]:
    pairs = zip(stored.values(site, rows), _of_piles(work, site, rows), strict=True)
    return [other if pd.isna(own) else own for own, other in pairs]


def _fields(kind: Kind) -> Iterator[ListField]:
    of_piles = OF_THE_PILE if kind.subject == "pile" else {}
    for stored in stored_fields(kind):
        # A schedule or a log may leave blank what the settings and the coordinates give.
        same = {"length_m": "design_length_m", "spacing_m": "design_spacing_m", "sleeve_length_m": "design_sleeve_m"}
        key = same.get(stored.key, stored.key) if kind.reading.holds_design else stored.key
        if key in of_piles:
            stored = ListField(stored.key, stored.label, partial(_or_worked_out, stored, of_piles[key][1]))
        yield stored
    for key, (label, work) in of_piles.items():
        if key not in kind.names and not (kind.name == "piles" and key == "design_length_m"):
            yield ListField(key, label, partial(_of_piles, work))
    if kind.name == "rig_log":
        yield from LOG_TIMES
    if kind.name in ("piles", "rig_log"):
        yield from (ListField(key, label, partial(_as_built, key)) for key, (label, _) in AS_BUILT.items())
    elif kind.name in _ITEMS_OF_KIND or kind.listing:
        yield ListField("verdict", RESULT, partial(_results, kind))


_EARLIER_ATTEMPTS = Superseded(
    _is_earlier,
    told_by=("attempt",),
    note=Text(
        "Rows of earlier attempts were left out: {n}. A form that shows the attempt lists them.",
        "重打之前的 {n} 条记录未列出；表中加入“施打次数”字段即可列出。",
    ),
)


def _record_list(kind: Kind) -> RecordList:
    places = ("lot", "pile") if kind.subject == "pile" else ("lot",) if kind.name == "cushion" else ()
    return RecordList(
        kind.name,
        kind.label,
        rows=partial(_rows, kind),
        fields=list(_fields(kind)),
        narrowed_by=(*places, "days") if kind.subject == "pile" or _dated_by(kind) else places,
        superseded=_EARLIER_ATTEMPTS if "attempt" in kind.key else None,
    )


RECORD_LISTS = [_record_list(kind) for kind in CONSTRUCTION_KINDS]
