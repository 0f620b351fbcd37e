"""The fields that have one value: of the project, the site, the lot, the days, the totals, one pile and one point."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pilebook_reports.form_fields.declaration import Group, ListField, SingleField
from pilebook_reports.form_fields.monitoring_lists import MONITORING_LISTS
from pilebook_reports.form_fields.record_lists import (
    AS_BUILT,
    LOG_TIMES,
    OF_THE_PILE,
    ByPlace,
    by_place,
    stored_fields,
)
from pilebook_reports.form_fields.selection import Selection, SiteSelection
from pilebook_reports.tables.lot_handovers import GATE_STATUS, extent_text, state_word
from qc.engine.designs import PileGroupDesign
from schemas.errors import Refusal
from schemas.names import natural_key
from schemas.records.construction_kinds import RIG_LOG
from schemas.records.spans import Spans
from schemas.results.acceptance import Acceptance
from schemas.results.stages import STAGE_WORDS, least_advanced
from schemas.settings.base import Label
from schemas.settings.project import PARTIES, Settings
from schemas.settings.site import Site
from schemas.wording.text import Text, figure, listing
from schemas.wording.words import WORDS

_DESIGN_TABLES = ("pile", "required", "process", "tolerance")
_NOT_PRINTED = ("confirmed_by", "trial_site", "wear_check_d", "structure_side")


def _label(model: Any, name: str) -> Text:
    return next(entry.text for entry in model.model_fields[name].metadata if isinstance(entry, Label))


def _of_project(name: str, selection: Selection) -> Any:
    return getattr(selection.settings, name)


def _each_once(values: Iterable[Any]) -> Any:
    """The one value that there is, or all of them in a list where they differ."""
    distinct = list(dict.fromkeys(value for value in values if value is not None))
    if len(distinct) < 2:
        return next(iter(distinct), None)
    return listing(figure(value) if isinstance(value, float) else value for value in distinct)


def _designs(site: SiteSelection) -> list[PileGroupDesign]:
    """The designs of the chosen piles. Where the chosen days have none, those of the lot or the site."""
    piles = site.piles
    for chosen in (site.chosen & ~piles.cancelled, site.placed & ~piles.cancelled, site.placed):
        if chosen.any():
            return [piles.designs[number] for number in np.unique(piles.design_of[chosen])]
    return [piles.design("")]


def _designed(table: str, name: str, selection: Selection) -> Any:
    def shown(design: PileGroupDesign) -> Any:
        is_own = table == "pile" and name in ("length_m", "sleeve_length_m")
        value = getattr(design if is_own else getattr(design.site, table), name)
        if isinstance(value, tuple):
            return "～".join(map(figure, value))
        return WORDS[value] if isinstance(value, str) else value

    return _each_once(map(shown, _designs(selection.one)))


def _design_fields() -> Iterator[SingleField]:
    for table in _DESIGN_TABLES:
        model: Any = Site.model_fields[table].annotation
        for name in (name for name in model.model_fields if name not in _NOT_PRINTED):
            label = _label(model, name)
            if table == "tolerance":
                label = Text(f"Tolerance: {label.en.lower()}", label.zh)
            yield SingleField(f"{table}.{name}", label, partial(_designed, table, name))


def _verdict_fields(of: Callable[[Selection], tuple[SiteSelection, Acceptance]]) -> Iterator[SingleField]:
    """The extent and the verdict of a site or a lot."""
    fields: dict[str, tuple[Text, Callable[[SiteSelection, Acceptance], Any]]] = {
        "chainage": (Text("Chainage", "起止里程"), lambda _, own: "～".join(own.chainage or ()) or None),
        "start": (Text("First chainage", "起点里程"), lambda _, own: own.chainage and own.chainage[0]),
        "end": (Text("Last chainage", "终点里程"), lambda _, own: own.chainage and own.chainage[1]),
        "length_m": (Text("Length of road (m)", "路段长度（m）"), lambda _, own: own.length_m or None),
        "piles": (Text("Piles", "总桩数"), lambda _, own: own.piles),
        "built": (Text("Piles built", "已施工桩数"), lambda _, own: own.built),
        "first_day": (Text("Day of the first pile", "开工日期"), lambda site, own: _days(site, own).min()),
        "last_day": (Text("Day of the latest pile", "最近成桩日期"), lambda site, own: _days(site, own).max()),
        "verdict": (Text("Verdict", "验收结论"), lambda site, own: site.word(own.verdict)),
        "piles_verdict": (
            Text("Verdict on the piles, before the cushion", "桩体检验结论"),
            lambda site, own: site.word(GATE_STATUS[own.piles_verdict]),
        ),
        "reasons": (Text("Why it is not accepted", "未合格原因"), lambda _, own: sum(own.reasons, Text("", ""))),
    }
    for key, (label, value) in fields.items():
        yield SingleField(key, label, partial(lambda value, selection: value(*of(selection)), value))


def _days(site: SiteSelection, acceptance: Acceptance) -> "pd.Series[Any]":
    return pd.Series(site.piles.finished_day[site.assessment.scope(acceptance.lot).standing])


def _lot_state(selection: Selection) -> Text | None:
    site = selection.lot()
    handovers = site.sources.lot_handovers(site.site.id) if site.lot else ()
    return next((state_word(each.state) for each in handovers if each.lot == site.lot), None)


def _day(selection: Selection) -> Any:
    if selection.choice.day:
        return selection.choice.day
    if selection.choice.pile:
        return _of_pile(AS_BUILT["day"][1], selection)
    raise Refusal(Text("Choose one day.", "请选择某一天。"))


def _bound(name: str, selection: Selection) -> dt.date:
    day: dt.date | None = getattr(selection.choice, name)
    if day is None:
        raise Refusal(Text("Choose a day, or the first and the last day.", "请选择某一天，或选择起止日期。"))
    return day


def _count(chosen: Callable[[SiteSelection], Any], selection: Selection) -> int:
    return sum(int(np.sum(chosen(site))) for site in selection.sites)


def _with_status(*statuses: str) -> Callable[[Selection], int]:
    return partial(_count, lambda site: site.built & site.assessment.table["status"].isin(statuses).to_numpy())


def _to_date(site: SiteSelection) -> Any:
    by_then = site.piles.finished_day <= np.datetime64(site.choice.end) if site.choice.end else True
    return site.placed & site.piles.built & by_then


def _sum(of: Callable[[SiteSelection], Spans], selection: Selection) -> Any:
    """A total over the built piles of the choice. It says so if some of them have no value."""
    parts = [of(site)[site.built] for site in selection.sites]
    spans = Spans.joined(parts or [Spans.of([])])
    total, lacking = spans.total().shown(places=3)[0], int((~spans.given).sum())
    if not lacking:
        return total
    text = Text("{total} (not recorded for {n})", "{total}（{n} 根未记录）")
    return text.format(total=total if isinstance(total, str) else figure(total), n=lacking)


def _logged_sum(column: str) -> Callable[[Selection], Any]:
    return partial(_sum, lambda site: site.piles.spans(column))


def _named_in_logs(column: str, selection: Selection) -> Text:
    names = {name for site in selection.sites for name in site.piles.logged(column)[site.built].dropna()}
    return listing(sorted(names, key=natural_key))


def _place(selection: Selection) -> int:
    if not selection.choice.pile:
        raise Refusal(Text("Choose a pile.", "请选择桩位。"))
    return selection.one.piles.position.get(selection.choice.pile, -1)


def _of_pile(work: ByPlace, selection: Selection) -> Any:
    place = _place(selection)
    return by_place(selection.one, work, [place])[0]


def _of_log(field: ListField, selection: Selection) -> Any:
    """A value of the log of the chosen pile's last attempt."""
    place, site = _place(selection), selection.one
    row = site.piles.log_row[place] if place >= 0 else -1
    return None if row < 0 else next(iter(field.values(site, site.piles.records["rig_log"].iloc[[row]])))


def _pile_fields() -> Iterator[SingleField]:
    yield SingleField(
        "id", Text("Pile", "编号"), lambda s: _of_pile(lambda site: list(map(site.full_name, site.piles.name_list)), s)
    )
    worked_out = OF_THE_PILE | AS_BUILT
    for key, (label, work) in worked_out.items():
        yield SingleField(key, label, partial(_of_pile, work))
    for field in (*stored_fields(RIG_LOG), *LOG_TIMES):
        if field.key not in ("site", "pile", *worked_out):
            yield SingleField(field.key, field.label, partial(_of_log, field))


def _of_point(field: ListField, selection: Selection) -> Any:
    site = selection.one
    names = [series.name for series in site.monitoring.series]
    name = selection.choice.point or (names[0] if len(names) == 1 else None)
    if name is None:
        text = Text("Choose a monitoring point: {known}.", "请选择测点：{known}。")
        none = Text("Site {site} has no monitoring point yet.", "工点 {site} 还没有测点。")
        raise Refusal((text if names else none).format(known=listing(names, 8), site=site.site.id))
    register = site.monitoring.records["points"].set_index("point").reindex([name]).reset_index()
    return next(iter(field.values(site, register)))


def _point_fields() -> Iterator[SingleField]:
    for field in MONITORING_LISTS["points"].fields:
        if field.key == "point":
            yield SingleField("id", Text("Point", "编号"), partial(_of_point, field))
        elif field.key != "site":
            yield SingleField(field.key, field.label, partial(_of_point, field))


_PARTIES = [SingleField(role, label, partial(_of_project, role)) for role, label in PARTIES.items()]
_PROJECT = [
    SingleField("name", Text("Project name", "名称"), partial(_of_project, "name")),
    SingleField("contract_section", _label(Settings, "contract_section"), partial(_of_project, "contract_section")),
    *_PARTIES,
]


def _stage(selection: Selection) -> Text:
    """The site's stage at the end of the chosen days."""
    end = selection.choice.end
    works = selection.one.monitoring.at(dt.datetime.combine(end, dt.time(23, 59, 59)) if end else None).works
    return STAGE_WORDS[least_advanced(section.stage for section in works.stages)]


_SITE = [
    SingleField("id", Text("Site id", "编号"), lambda s: s.one.site.id),
    SingleField("name", Text("Site name", "名称"), lambda s: s.one.site.name or None),
    SingleField("title", Text("Site id and name", "编号及名称"), lambda s: s.one.site.title),
    SingleField("work", Text("Item of work", "分项工程"), lambda s: s.one.assessment.standard.work),
    SingleField("standard", _label(Site, "standard"), lambda s: WORDS[s.one.site.standard]),
    SingleField(
        "soil_class",
        _label(Site, "soil_class"),
        lambda s: _each_once(WORDS[design.site.soil_class] for design in _designs(s.one)),
    ),
    *_verdict_fields(lambda s: (s.one, s.one.assessment.acceptance)),
    *_design_fields(),
    *_PROJECT[1:],
    SingleField("stage", Text("Stage of the embankment", "路堤施工阶段"), _stage),
]
_LOT = [
    SingleField("id", Text("Lot", "编号"), lambda s: s.lot().lot or s.one.site.id),
    SingleField("extent", Text("Chainage and side", "范围"), lambda s: extent_text(s.lot().acceptance)),
    SingleField("side", Text("Side", "左右幅"), lambda s: WORDS.get(s.lot().acceptance.side or "")),
    *_verdict_fields(lambda s: (s.lot(), s.lot().acceptance)),
    SingleField("state", Text("Intermediate handover", "交工状态"), _lot_state),
]
_DAYS = [
    SingleField("date", Text("The chosen day, or the chosen pile's", "当日"), _day),
    SingleField("start", Text("First day", "起始日期"), partial(_bound, "start")),
    SingleField("end", Text("Last day", "截止日期"), partial(_bound, "end")),
    SingleField("period", Text("The chosen days, in words", "期间"), lambda s: s.choice.period),
    SingleField("today", Text("The day of filling", "填表日期"), lambda s: s.now.date()),
]
_TOTALS = [
    SingleField("piles", Text("Piles built", "完成桩数"), partial(_count, lambda site: site.built)),
    SingleField("piles_to_date", Text("Piles built to date", "累计桩数"), partial(_count, _to_date)),
    SingleField(
        "piles_in_all",
        Text("Piles in all, built or not", "总桩数"),
        partial(_count, lambda site: site.placed & ~site.piles.cancelled),
    ),
    SingleField(
        "design_m",
        Text("Design lengths (m)", "设计桩长（m）"),
        partial(_sum, lambda site: Spans.of(site.piles.designed("length_m"))),
    ),
    SingleField("depth_m", Text("Logged depths (m)", "沉管深度（m）"), _logged_sum("depth_m")),
    SingleField("fill_m3", Text("Stone (m³)", "填料量（m³）"), _logged_sum("fill_m3")),
    SingleField("sleeve_length_m", Text("Sleeve (m)", "套筒长度（m）"), _logged_sum("sleeve_length_m")),
    SingleField("failing", Text("Piles that fail", "不合格桩数"), _with_status("fail")),
    SingleField(
        "unsettled",
        Text("Piles in doubt, incomplete or due a retest", "待核实桩数（含记录缺项、待复检）"),
        _with_status("doubt", "missing", "retest"),
    ),
    SingleField("rigs", Text("Rigs", "桩机编号"), partial(_named_in_logs, "rig")),
    SingleField("operators", Text("Operators", "操作人员"), partial(_named_in_logs, "operator")),
]
_FORM = [
    SingleField("choice", Text("All that was chosen", "填表范围"), lambda s: " ".join(s.choice.parts(s.lang))),
    SingleField("change", Text("The latest change on record", "依据的变更序号"), lambda s: s.change),
]

GROUPS = [
    Group("project", "项目", Text("Project", "项目"), _PROJECT, other_names=("工程",)),
    Group("site", "工点", Text("Site", "工点"), _SITE),
    Group("lot", "检验批", Text("Lot", "检验批"), _LOT),
    Group("day", "日期", Text("Days", "日期"), _DAYS),
    Group("total", "合计", Text("Totals of the chosen piles", "所选桩合计"), _TOTALS),
    Group("pile", "单桩", Text("One pile", "单桩"), list(_pile_fields())),
    Group("point", "测点", Text("One point", "测点"), list(_point_fields())),
    Group("form", "本表", Text("This form", "本表"), _FORM),
]
