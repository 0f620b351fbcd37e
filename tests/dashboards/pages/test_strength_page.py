"""The Design page's tab of strength reduction."""

from schemas.settings.site import overlaid
from tests.strength import SETTINGS, stand_in_solver


def test_it_runs_on_request_is_seen_elsewhere_and_goes_out_of_date(screen, job, monkeypatch):
    solver = stand_in_solver(monkeypatch)
    job.project.configure({"name": "Test", "sites": [SETTINGS]})
    solver.factors["walls"] = 1.111
    screen.visit("design", lang="zh")
    screen.follow("用强度折减法验证")
    screen.shown("尚未用强度折减法计算")
    assert solver.solved == []
    screen.press("开始计算")
    screen.shown("提示：低于控制滑弧")
    assert screen.charts == 1
    for name in ("design", "acceptance"):
        screen.visit(name, lang="zh")
        screen.shown("强度折减法的安全系数为 1.111 ± 0.02")
    screen.visit("history", lang="zh")
    screen.shown("强度折减法计算")
    job.project.configure({"name": "Test", "sites": [overlaid(SETTINGS, {"pile": {"spacing_m": 1.1}})]})
    screen.visit("design", "part=strength", lang="zh")
    screen.shown("3 个工况中有 2 个没有")
    assert "1.111" not in screen.text and len(solver.solved) == 3
