"""The profile of settlement along the road, for documents."""

import numpy as np
from matplotlib.figure import Figure

from pilebook_reports.documents.canvas import chart
from pilebook_reports.drawings import BLUE, GREY, PURPLE, RED
from pilebook_reports.settlement_profile import ProfileLines, ProfileWords
from schemas.wording.text import Lang, Text


@chart(85)
def profile(figure: Figure, lang: Lang, lines: ProfileLines) -> Text:
    """The centreline's settlement so far, and below it what is still to come beside the allowance."""
    settled, to_come = figure.subplots(2, sharex=True)
    settled.plot(lines.stations_m, lines.settled_mm, marker="o", color=BLUE, gid=ProfileWords.SETTLED(lang))
    to_come.plot(lines.stations_m, lines.middle_mm, marker="s", color=PURPLE, gid=ProfileWords.TO_COME(lang))
    to_come.plot(
        np.repeat(lines.stations_m, 3),
        np.column_stack([lines.low_mm, lines.high_mm, np.full(len(lines.low_mm), np.nan)]).ravel(),
        color=PURPLE,
        alpha=0.35,
        linewidth=3,
        gid=ProfileWords.INTERVAL(lang),
    )
    to_come.plot(*lines.allowance, color=RED, linestyle="--", gid=ProfileWords.ALLOWED(lang))
    for number, station in enumerate(lines.abutments_m):
        settled.axvline(station, color=GREY, linewidth=2)
        to_come.axvline(station, color=GREY, linewidth=2, gid=None if number else ProfileWords.ABUTMENT(lang))
    for axes, label in ((settled, ProfileWords.SETTLED_AXIS), (to_come, ProfileWords.TO_COME_AXIS)):
        top, bottom = axes.get_ylim()
        axes.set(ylabel=label(lang), ylim=(bottom * 1.05 + 1, min(top, 0)))
    low, high = lines.ends_m
    step = next((step for step in (5, 10, 20, 50, 100, 200, 500, 1000, 5000) if (high - low) / step <= 8), 1e6)
    ticks = lines.road.round_stations_m(low, high, step)
    to_come.set_xticks(ticks, [lines.road.chainage(tick) for tick in ticks])
    to_come.set(xlabel=Text("Chainage", "里程")(lang))
    return Text("Settlement of the centreline along the road.", "路中沉降纵断面图。")
