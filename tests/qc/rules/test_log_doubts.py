"""What a rig log says against itself or against the settings."""

import pytest

from tests.qc.builders import assessed, raised
from tests.sites import log, site

PLATFORM = site(depth_datum="platform", platform_height_m=0.5)
DEEPER = {"depth_m": 6.1, "fill_m3": 1.55}


@pytest.mark.parametrize(
    ("settings", "changes", "expected"),
    [
        (None, {"remark": "堵管，疑似断桩"}, [("log.remark", "doubt")]),
        (None, {"remark": "正常"}, []),
        (None, {"remark": "无异常"}, []),
        (None, {"remark": "夜班"}, [("log.remark", "advisory")]),
        (None, {"top_level_m": 8, "tip_level_m": 2.45}, []),
        (None, {"top_level_m": 8, "tip_level_m": 2.35}, []),
        (None, {"top_level_m": 8, "tip_level_m": 2.45001}, [("log.levels", "doubt")]),
        (None, {"top_level_m": 8, "tip_level_m": 2.34999}, [("log.levels", "doubt")]),
        (None, {"top_level_m": 8}, []),
        (PLATFORM, DEEPER | {"top_level_m": 8.5, "tip_level_m": 2.4}, []),
        (PLATFORM, DEEPER | {"top_level_m": 8, "tip_level_m": 2.4}, []),
        (PLATFORM, DEEPER | {"top_level_m": 9, "tip_level_m": 2.4}, [("log.levels", "doubt")]),
        (None, {"design_length_m": 5.5}, []),
        (PLATFORM, DEEPER | {"design_length_m": 6}, [("log.design_length", "advisory")]),
        (PLATFORM, DEEPER | {"design_length_m": 5.99}, [("log.design_length", "doubt")]),
        (PLATFORM, DEEPER | {"design_length_m": 6.01}, [("log.design_length", "doubt")]),
        (None, {"design_length_m": 5.51}, [("log.design_length", "doubt")]),
        (None, {"design_length_m": 5.49}, [("log.design_length", "advisory")]),
    ],
)
def test_doubts_about_a_log(settings, changes, expected):
    sound = log("P0", **DEEPER)
    found = assessed(settings, rig_log=[sound, log(**changes)])
    assert raised(found) == expected
    assert all((f.subject, f.source.row) == ("P1", 3) for f in found.findings)
    assert all((f.status, f.open) == ("missing", True) for f in found.findings if f.doubt)


def test_the_design_length_is_the_piles_own():
    assert raised(assessed(piles=[{"pile": "P1", "length_m": 5.6}], rig_log=[log(design_length_m=5.6)])) == []


def test_only_the_last_attempts_remark_counts():
    assert raised(assessed(rig_log=[log(remark="堵管"), log(attempt=2)])) == []


def test_the_finding_quotes_the_remark():
    (finding,) = assessed(rig_log=[log(remark="堵管")]).findings
    assert "“堵管”" in finding.message("en")
