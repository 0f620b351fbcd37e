"""The loading of each section, stage by stage."""

import datetime as dt
from collections.abc import Sequence
from itertools import groupby, zip_longest

from data.export.excel import TextTable
from monitoring.series import PointSeries
from monitoring.works import Works
from pilebook_reports.tables.results import table_of
from schemas.results.stages import STAGE_WORDS
from schemas.wording.text import Lang, Text


def load_history_table(works: Works, plates: Sequence[PointSeries], now: dt.datetime, lang: Lang) -> TextTable:
    """Each stage that the sections under these plates have been through, with its days and its last height."""
    headings = (
        Text("Section", "断面"),
        Text("Stage", "阶段"),
        Text("From", "开始"),
        Text("To", "结束"),
        Text("Days", "历时（天）"),
        Text("Fill height (m)", "填筑高度（m）"),
    )
    under = {works.history_of(plate.point).section for plate in plates}
    rows = []
    for history in (each for each in works.histories if each.section in under or not under):
        stages = [list(run) for _, run in groupby(history.phases, key=lambda phase: (phase.stage, phase.since))]
        name = history.section or Text("Whole site", "全工点")(lang)
        for run, following in zip_longest(stages, stages[1:]):
            stage, start, end = run[0].stage, run[0].since, following[0].time if following else now
            if start is not None:
                # The layer that ends filling is the first record of preloading.
                height_m = (following[0] if following and stage == "filling" else run[-1]).height_m
                last = end.date() if following else Text("Now", "至今")(lang)
                days = (end.date() - start.date()).days
                rows.append([name, STAGE_WORDS[stage](lang), start.date(), last, days, height_m])
    return table_of(Text("Load history", "加载历程"), headings, rows, lang=lang)
