import json
import math

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from dashboards.charts.lots import add_lots
from tests.sites import assess, site

SCHEDULE = [
    {"pile": f"P{at}{side}", "chainage": f"K12+{at:03}", "offset_m": offset}
    for at in (10, 90, 150)
    for side, offset in (("L", -3), ("R", 3))
]


def lots(job):
    return job.project.settings.to_dict()["sites"][0].get("lots")


def test_a_site_is_divided_edited_and_saved(screen, job):
    job.put(*SCHEDULE)
    screen.visit("settings", "part=lots")
    screen.fill({"Lots, or metres": 2})
    screen.press("Divide")
    screen.shown("Piles: 4 Piles: 2 Every pile is in a lot.")
    screen.fill({"To chainage": "K12+50x"})
    screen.shown("write a chainage such as K12+340")
    screen.fill({"To chainage": "K12+050"})
    screen.shown("Piles in no lot: 2 (P90L, P90R).")
    screen.press("Remove")
    assert lots(job) is None
    screen.press("Save the lots")
    assert lots(job) == [{"id": "L2", "chainage": ["K12+100", "K12+200"]}]
    screen.visit("piles")
    layout = json.loads(screen.app.main.get("plotly_chart")[0].proto.spec)["layout"]
    # The id stands outside the lot, where it hides no pile.
    assert [(each["text"], each["y"], each["yanchor"]) for each in layout["annotations"]] == [("L2", -3.6, "bottom")]
    assert layout["shapes"][0]["path"].startswith("M12100.000,-3.600L12200.000,")


def test_a_box_on_one_side_makes_a_lot_of_that_side(screen, job, monkeypatch):
    job.put(*SCHEDULE)
    boxes = [[{"x": [11998, 12095.2], "y": [-4, -0.5]}]]
    monkeypatch.setattr(st, "plotly_chart", lambda *_, **__: {"selection": {"box": boxes.pop() if boxes else []}})
    screen.visit("settings", "part=lots")
    screen.press("Save the lots")
    assert lots(job) == [{"id": "L1", "chainage": ["K12+000", "K12+095"], "side": "left"}]


def test_an_outline_in_coordinates_follows_the_curve():
    rows = [{"pile": f"P{at}/{o}", "chainage": f"K12+{at:03}", "offset_m": o} for at in range(200) for o in (-3, 0, 3)]
    piles = assess(site(lots=[{"id": "<L1>", "chainage": ["K12+000", "K12+200"]}]), piles=rows).piles
    angle, radius = (piles.station_m - 12000) / 100, 100 + piles.offset_m
    figure = go.Figure()
    add_lots(figure, piles, np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]), by_station=False)
    radii = [round(math.hypot(*map(float, each.split(",")))) for each in figure.layout.shapes[0].path[1:-1].split("L")]
    assert radii == [97] * 24 + [103] * 24
    assert figure.layout.annotations[0].text == "&lt;L1&gt;"
