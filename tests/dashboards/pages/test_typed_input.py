"""Forms keep what was typed, never overwrite another's change unseen, and refuse a blank box under its own label."""

import datetime as dt
import re

import pytest

from dashboards.components import drafts, ui
from dashboards.frame import PAGES
from dashboards.launch import LAUNCH
from pilebook import LoginNeeded, Project, Text
from schemas.clock import Clock
from tests.dashboards import steps
from tests.dashboards.pages.test_plain_words import troubled
from tests.dashboards.screen import Screen
from tests.plain_words import programmers_words
from tests.sites import Job, as_csv, log, monitored, site

LOT = {"id": "L1", "chainage": ["K12+000", "K12+100"]}


def configure(job, **values):
    job.project.configure({"name": "Test", "sites": [site(depth_datum="pile_top", **values)]})


def typed(screen, label):
    return screen.box(label, "text_input", "text_area").value


@pytest.fixture
def other(draw, job):
    """A second tab."""
    return Screen(draw, job.folder)


def test_two_tabs_save_different_values_of_one_site(screen, other, job):
    configure(job)
    screen.visit("settings", lang="zh")
    other.visit("settings", lang="zh")
    screen.fill({"工点名称": "桥头", "修改原因": "改名"})
    other.fill({"设计桩长": "6"})
    other.press("保存工点")
    assert job.project.settings.site().name != "桥头"
    screen.press("保存工点")
    saved = job.project.settings.site()
    assert (saved.name, saved.pile.length_m, job.project.history()[-1].reason) == ("桥头", 6, "改名")
    screen.visit("settings", lang="zh")
    assert "尚未保存" not in screen.text


@pytest.mark.parametrize(("choice", "length"), [("保留本页填写的", 7), ("采用已保存的", 6)])
def test_a_conflict_is_not_saved_until_one_value_is_chosen(screen, job, choice, length):
    configure(job)
    screen.visit("settings", lang="zh")
    screen.fill({"设计桩长": "7", "工点名称": "桥头"})
    configure(job, pile=site()["pile"] | {"length_m": 6})
    for _ in range(2):
        screen.press("保存工点")
        screen.shown("现已保存为 6；本页填写的是 7")
        assert job.project.settings.site().pile.length_m == 6
    screen.press(choice)
    screen.press("保存工点")
    assert (job.project.settings.site().pile.length_m, job.project.settings.site().name) == (length, "桥头")


@pytest.mark.parametrize(
    ("name", "query", "label", "english"),
    [
        ("settings", "part=project", "项目名称", "Project name"),
        ("settings", "part=changes", "变更单号", "Reference of the change"),
        ("settings", "part=rename", "工点名称", "Site name"),
        ("settings", "part=zones", "分区编号", "Zone id"),
        ("settings", "part=lots", "检验批编号", "Lot"),
    ],
)
def test_settings_outlast_another_save_and_a_change_of_language_but_stay_with_their_site(
    screen, job, name, query, label, english
):
    sites = [site(lots=[LOT]), site(id="B", chainage=["K20+000", "K20+200"])]
    job.project.configure({"name": "Test", "sites": sites})
    screen.visit(name, query, "zh")
    screen.fill({label: "Z9"})
    job.project.configure({"name": "Test", "owner": "业主", "sites": sites})
    screen.redraw()
    assert typed(screen, label) == "Z9"
    screen.visit(name, query)
    assert typed(screen, english) == "Z9"
    screen.visit(name, f"{query}&site=B")
    assert "Z9" not in [box.value for box in screen.app.main.text_input]


def test_a_new_zone_does_not_become_an_edit_of_one_that_was_added_meanwhile(screen, job):
    configure(job)
    screen.visit("settings", "part=zones")
    screen.fill({"Zone id": "Z2", "Pile length": "7"})
    configure(job, zones=[{"id": "Z1", "pile": {"length_m": 6}}])
    screen.press("Save the zone")
    zones = job.project.settings.to_dict()["sites"][0]["zones"]
    assert [(zone["id"], zone["pile"]["length_m"]) for zone in zones] == [("Z1", 6), ("Z2", 7)]


def test_lots_follow_another_save_unless_they_are_edited(screen, job):
    configure(job, lots=[LOT])
    screen.visit("settings", "part=lots")
    configure(job, lots=[LOT | {"id": "L2"}])
    screen.redraw()
    assert typed(screen, "Lot") == "L2"
    screen.fill({"Lot": "Mine"})
    configure(job, lots=[LOT | {"id": "L3"}])
    screen.press("Save the lots")
    screen.shown("now saved as L3")
    assert job.project.settings.site().lots[0].id == "L3"
    screen.press("Keep what I typed")
    screen.press("Save the lots")
    assert job.project.settings.site().lots[0].id == "Mine"


def test_an_edit_that_waits_to_be_confirmed_goes_back_to_its_form(screen, job):
    job.put(log())
    screen.visit("settings", "part=changes")
    screen.fill({"Reference": "BG-01", "Pile length": "7.5"})
    screen.press("See its effects")
    configure(job, name="Theirs")
    screen.press("Confirm and save")
    screen.shown("Another tab or person has saved settings meanwhile")
    screen.press("See its effects")
    screen.press("Confirm and save")
    assert (job.project.settings.site().name, job.project.settings.site().changes[0].ref) == ("Theirs", "BG-01")


def lapse(*_):
    raise LoginNeeded(Text("Log in.", "请登录。"))


@pytest.mark.parametrize(
    ("name", "query", "values", "button"),
    [
        ("monitoring", "part=enter&kind=fill", {"层厚": "0.3", "时间": "2026-07-09 08:00"}, "保存"),
        ("problems", "part=notice", {"问题描述": "漏振", "桩位编号": "P1"}, "发出通知"),
    ],
)
def test_what_is_sent_after_the_login_has_lapsed_is_there_after_the_next(
    screen, job, monkeypatch, name, query, values, button
):
    job.put_all(monitored() | {"rig_log": [log()]})
    screen.visit(name, query, "zh")
    screen.fill(values)
    head = job.project.head
    with monkeypatch.context() as patch:
        patch.setattr(Project, "account", property(lapse))
        screen.press(button)
        screen.shown("登录已失效")
    screen.visit(name, query, "zh")
    assert ({label: typed(screen, label) for label in values}, job.project.head) == (values, head)
    screen.press(button)
    assert job.project.head != head
    screen.visit(name, query, "zh")
    assert (typed(screen, next(iter(values))), "尚未保存" in screen.text) == ("", False)


@pytest.mark.parametrize(
    ("name", "query", "label", "when"),
    [("monitoring", "part=enter&kind=fill", "层厚", "时间"), ("testing", "part=enter", "桩径", "日期")],
)
def test_a_refused_record_comes_back_under_the_day_on_which_it_was_typed(screen, monkeypatch, name, query, label, when):
    screen.visit(name, query, "zh")
    screen.fill({label: "x"})
    screen.press("保存")
    screen.shown("尚未保存")
    offered, tomorrow = typed(screen, when), Clock.now(Clock("Asia/Shanghai")) + dt.timedelta(days=1)
    monkeypatch.setattr(Clock, "now", lambda _: tomorrow)
    screen.visit(name, query, "zh")
    assert (typed(screen, label), typed(screen, when)) == ("x", offered)
    screen.press("放弃修改")
    assert (typed(screen, label), typed(screen, when)[:10]) == ("", str(tomorrow.date()))


def test_the_operator_is_known_after_a_restart(screen, job, monkeypatch):
    monkeypatch.setattr(LAUNCH, "actor", None)
    configure(job)
    screen.visit("settings", lang="zh")
    screen.app.sidebar.text_input(key="actor").set_value("王工").run()
    LAUNCH.actor = None
    screen.visit("settings", lang="zh")
    screen.fill({"工点名称": "桥头"})
    screen.press("保存工点")
    assert job.project.history()[-1].actor == "王工"


def test_a_stored_file_with_a_failure_is_not_said_to_be_savable(screen, job):
    file = as_csv([log(depth_m=5.2)], "log.csv")
    job.project.import_files(file)
    screen.visit("upload", lang="zh")
    screen.drop(file)
    assert (screen.box("保存", "button").disabled, "可以保存" in screen.text) == (True, False)
    screen.shown("所有记录均已保存过")


@pytest.mark.parametrize("name", PAGES)
def test_every_form_that_is_sent_blank_is_refused_in_its_own_words(draw, copy_of, monkeypatch, name):
    job = Job.at(copy_of(troubled))
    screen, parts, tabs = Screen(draw, job.folder), [], ui.tabs
    monkeypatch.setattr(ui, "tabs", lambda page, own: (parts.extend(own), tabs(page, own)))

    def send_each(query):
        screen.visit(name, f"pile=P2&{query}", "zh")
        keys = [button.key for button in screen.app.main.button if button.proto.form_id and not button.disabled]
        for key in (key for key in keys if not key.endswith(drafts.KEEP)):
            for box in (*screen.app.main.text_input, *screen.app.main.text_area):
                if box.proto.form_id and not box.disabled:
                    box.set_value("")
            before, head = screen.markup, job.project.head
            screen.app.button(key=key).click()
            screen.redraw()
            labels = " ".join(getattr(each.proto, "label", "") for each in screen.app.main)
            said = [text for text in re.findall('class="notice".*?>(.*?)</div>', screen.markup) if text not in before]
            assert said, f"{key} says nothing"
            for text in said:
                names = re.findall("“(.*?)”", text) if text.startswith("请填写：") else re.findall("(.*)不能为空", text)
                assert ([each for each in names if f" {each}" not in f" {labels}"], programmers_words(text)) == ([], [])
            if job.project.head != head:
                return

    send_each("")
    for part in parts[1:]:
        send_each(f"part={part}")


def test_two_tabs_and_a_double_click_in_a_browser(page, job, server):
    configure(job)
    second = steps.followed(page.context.new_page())
    for tab in (page, second):
        steps.visit(tab, steps.address(job, "settings").replace("lang=en", "lang=zh"))
    steps.fill(page, {"工点名称": "桥头", "设计桩长": "7"})
    steps.fill(second, {"设计桩长": "6"})
    steps.press(second, "保存工点")
    steps.shown(second, "设置已保存")
    steps.press(page, "保存工点")
    steps.shown(page, "现已保存为 6；本页填写的是 7")
    steps.press(page, "保留本页填写的")
    steps.settled(page)
    steps.press(page, "保存工点")
    steps.shown(page, "设置已保存")
    assert (job.project.settings.site().name, job.project.settings.site().pile.length_m) == ("桥头", 7)
    steps.turn_to(second, "/new?lang=zh")
    steps.fill(second, {"项目名称": "Twice"})
    second.get_by_role("button", name="创建项目").dblclick(delay=30)
    steps.shown(second, "填写第一个工点")
    assert [folder.name for folder in server[1].glob("Twice*")] == ["Twice"]


def test_the_first_edit_does_not_move_the_button_that_saves(page, job):
    steps.visit(page, steps.address(job, "settings"))
    main = page.get_by_test_id("stMain")
    button = main.get_by_role("button", name="Save the site")

    def place():
        return button.bounding_box()["y"] + main.evaluate("main => main.scrollTop")

    before = place()
    steps.fill(page, {"Site name": "Bridge head"})
    page.keyboard.press("Tab")
    steps.shown(page, "unsaved edits")
    assert place() == pytest.approx(before, abs=2)
