"""Pile schedules from DXF plans."""

import io

import ezdxf
import pytest

from tests.data.reading.forms import notes, refusal, values

PILES = [(f"P{n + 1}", 3100200 + 1.2 * (n // 3), 500100 + 1.2 * (n % 3)) for n in range(6)]


def plan(scale=1, blocks=False, unnamed=(), more=(), version="R2010", binary=False):
    drawing = ezdxf.new(version)
    space = drawing.modelspace()
    drawing.blocks.new("Z").add_circle((0, 0), 0.25 * scale)
    for name, north, east in PILES:
        x, y = east * scale, north * scale
        if blocks:
            space.add_blockref("Z", (x, y), {"layer": "碎石桩"}).add_attrib("编号", name, (x, y))
            continue
        for radius in (0.25, 0.27):
            space.add_circle((x, y), radius * scale, {"layer": "碎石桩"})
        space.add_text("L=5.5m", dxfattribs={"insert": (x, y - 0.3 * scale)})
        if name not in unnamed:
            space.add_text(name, dxfattribs={"layer": "桩号", "insert": (x + 0.3 * scale, y + 0.2 * scale)})
    for layer in more:
        space.add_circle((500110 * scale, 3100210 * scale), scale, {"layer": layer})
    stream = io.BytesIO() if binary else io.StringIO()
    drawing.write(stream, "bin" if binary else "asc")
    return stream.getvalue() if binary else drawing.encode(stream.getvalue())


@pytest.mark.parametrize(
    "options", [{}, {"scale": 1000}, {"blocks": True}, {"version": "R2000"}, {"binary": True}, {"more": ["井"]}]
)
def test_circles_or_blocks_with_their_labels(options):
    assert values(plan(**options), "pile north_m east_m", "piles") == PILES


def test_the_unit_and_the_layer_are_reported():
    assert "6 piles were read from layer 碎石桩, in mm, 1.2 m apart" in notes(plan(1000))


def test_a_pile_without_a_label_refuses_the_plan():
    assert "x = 500101.2, y = 3100200 has no name" in refusal(plan(unnamed=["P2"]))


def test_two_sorts_of_pile_need_the_layer():
    content = plan(more=["管桩"])
    assert "Say which layers" in refusal(content)
    assert len(values(content, "pile", "piles", layers=("碎石桩",))) == 6


def test_a_plan_cut_short_is_refused():
    assert "damaged or incomplete" in refusal(plan()[:-300])
