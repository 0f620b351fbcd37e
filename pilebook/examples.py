"""The worked examples of the related methods, with the figures of their papers.

The calculator's forms start from them, and the files in examples/ are written from them.
"""

from typing import Any

from schemas.wording.text import Text


def _soil(thickness: float, weight: float, cohesion: float, friction: float, **more: float) -> dict[str, float]:
    return {
        "thickness_m": thickness,
        "unit_weight_kn_m3": weight,
        "cohesion_kpa": cohesion,
        "friction_deg": friction,
        **more,
    }


def _fill(
    height: float, crest: float, weight: float, cohesion: float, friction: float, **more: float
) -> dict[str, float]:
    return {
        "height_m": height,
        "crest_m": crest,
        "slope": 1.5,
        "unit_weight_kn_m3": weight,
        "cohesion_kpa": cohesion,
        "friction_deg": friction,
        **more,
    }


# fmt: off
SHEAR: dict[str, Any] = {
    "method": "shear_strength", "replacement_ratio": 0.2, "stress_ratio": 2, "stone_friction_deg": 40, "column_cohesion_kpa": 0,
    "section": {
        "pile_length_m": 8, "treated_beyond_toe_m": 2, "embankment": _fill(4, 26, 19, 10, 25, traffic_kpa=10),
        "layers": [_soil(8, 17, 10, 4), _soil(4, 19, 30, 18)],
    },
}
RIGID: dict[str, Any] = {
    "method": "rigid_piles",
    "pile": {"diameter_m": 0.4, "length_m": 25, "spacing_m": 3.0, "cap_m": 1.5},
    "embankment": _fill(9, 26, 20, 20, 20),
    "cushion": _soil(0.5, 20, 0, 35),
    "platform": _soil(1, 18, 15, 15, side_resistance_kpa=30),
    "layers": [
        _soil(thickness, weight, strength, 0, side_resistance_kpa=strength, tip_resistance_kpa=tip)
        for thickness, weight, strength, tip in ((6, 15.6, 12, 0), (6, 16, 15, 0), (6, 16.3, 18, 600), (10, 18, 80, 2500))
    ],
}
_ZONE_KEYS = ("name", "from_m", "to_m", "tested", "defective", "multiple", "shallow", "middle", "deep", "short", "medium", "long", "snapped")
DEFECTS: dict[str, Any] = {
    "method": "defects", "diameter_m": 0.5, "spacing_m": 1.2, "pattern": "triangular",
    "zones": [
        dict(zip(_ZONE_KEYS, row, strict=True))
        for row in (
            ("1", -30, -27.25, 8, 4, 1, 4, 0, 0, 5, 0, 0, 1),
            ("2", -27.25, -12.25, 23, 10, 5, 8, 8, 2, 15, 1, 2, 1),
            ("3", -12.25, -6, 10, 5, 1, 3, 2, 1, 5, 1, 0, 0),
            ("4", -6, 6, 23, 14, 11, 14, 20, 6, 33, 6, 1, 7),
            ("5", 6, 12.25, 11, 6, 2, 4, 3, 1, 3, 5, 0, 1),
            ("6", 12.25, 27.25, 32, 18, 9, 14, 14, 3, 29, 3, 0, 3),
            ("7", 27.25, 30, 7, 5, 3, 4, 3, 3, 6, 2, 2, 0),
        )
    ],
    "section": {
        "pile_length_m": 10, "treated_beyond_toe_m": 2, "water_depth_m": 0.5, "bending_knm": 16, "strength_reduction": False,
        "pile": {"cohesion_kpa": 1250, "friction_deg": 37},
        "broken": {"cohesion_kpa": 10, "friction_deg": 35},
        "embankment": _fill(10, 24.5, 17.4, 13.7, 14.5, traffic_kpa=0),
        "cushion": _soil(0.3, 20.6, 10, 35),
        "layers": [_soil(7, 16.4, 7, 4.8), _soil(3, 15.3, 5, 4.2), _soil(6, 18.6, 38.2, 17.6), _soil(4, 18.8, 40.3, 18.7)],
        "anti_slide": [
            {"beyond_toe_m": at, "diameter_m": 0.4, "length_m": 12.5, "spacing_m": 1.8, "bending_knm": 104} for at in (0.65, 1.15)
        ],
        "geogrids": [{"height_m": height, "strength_kn_m": 30} for height in (0, 0.3)],
    },
}
# fmt: on
EXAMPLES: dict[str, tuple[dict[str, Any], Text]] = {
    "shear_strength": (SHEAR, Text("A synthetic embankment on stone columns.", "模拟的碎石桩路堤。")),
    "rigid_piles": (RIGID, Text("Scheme 7 of Liu and Zheng (2019).", "刘吉福、郑刚（2019）的方案 7。")),
    "defects": (
        DEFECTS,
        Text(
            "The case of Zhang and others (2013). The zones' offsets, the width beyond the toe, the piles' bending moment and the geogrids' strength are assumed.",
            "张锦华等（2013）的工程实例；各分区的偏距、坡脚外加固宽度、桩身极限弯矩和土工格栅强度为假定值。",
        ),
    ),
}
"""For each method, its inputs and a sentence on where they come from."""
