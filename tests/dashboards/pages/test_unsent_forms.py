"""What is typed and never sent comes back: to its own site, pile, file and person, and without secrets."""

import datetime as dt

import pytest

from dashboards.components import drafts
from pilebook import Upload
from pilebook.auth.login_service import LoginService
from schemas.clock import Clock
from tests.alert_services import DingTalk
from tests.dashboards import steps
from tests.dashboards.screen import Screen
from tests.data.reading.forms import csv
from tests.sites import log, monitored, site
from tests.team import PASSWORD, staff

FILL = ("monitoring", "part=enter&kind=fill", "zh")
READ_AGAIN = "按此对应关系重新读取"
NO_POINT = "日期 | 累计沉降(mm)\n2026-03-01 | 0\n2026-03-02 | {}"


def pause(screen, label):
    """Stops typing in the form that has this box. The browser then presses the form's hidden button."""
    form = screen.box(label, "text_input", "text_area", "number_input", "selectbox").proto.form_id
    screen.app.button(key=f"{form}{drafts.KEEP}").click()
    screen.redraw()


def type_and_pause(screen, values):
    screen.fill(values)
    pause(screen, next(iter(values)))


def held(screen, *labels):
    return [screen.box(label, "text_input", "text_area", "number_input").value for label in labels]


def turn_to(screen, name):
    """Opens another page as the sidebar does, within the visitor's session."""
    screen.app.session_state["drawn"] = name
    screen.redraw()


@pytest.mark.parametrize(
    ("name", "query", "values"),
    [
        ("monitoring", "part=enter&kind=fill", {"层厚": "0.3"}),
        ("testing", "part=enter", {"桩位编号": "P7", "桩径": "0.8"}),
        ("monitoring", "part=alerts", {"发件服务器": "mail.example.invalid", "端口": 2525, "收件邮箱": "a@"}),
        ("settings", "part=people", {"用户名": "王工"}),
        ("settings", "part=schedule", {"中线左侧宽度": 12.5, "北坐标": 3000.25, "编号前缀": "Z"}),
        ("settings", "part=project", {"文件现有的编号": "A-1", "自定编号": "B-2"}),
    ],
)
def test_it_comes_back_at_its_own_site_and_is_not_stored(screen, job, name, query, values):
    job.project.configure({"name": "Test", "sites": [site(), site(id="B", chainage=["K20+000", "K20+200"])]})
    head = job.project.head
    screen.visit(name, query, "zh")
    blank = held(screen, *values)
    type_and_pause(screen, values)
    screen.visit(name, f"{query}&site=B", "zh")
    assert (held(screen, *values), "尚未保存" in screen.text) == (blank, False)
    screen.visit(name, query, "zh")
    assert (held(screen, *values), job.project.head) == (list(values.values()), head)
    screen.shown("填写的内容，尚未保存")
    screen.press("放弃修改")
    screen.visit(name, query, "zh")
    assert held(screen, *values) == blank


def test_a_pause_with_nothing_typed_leaves_no_draft(screen):
    screen.visit(*FILL)
    pause(screen, "层厚")
    screen.visit(*FILL)
    assert "尚未保存" not in screen.text


@pytest.mark.parametrize(
    ("name", "query", "label", "secrets"),
    [
        ("monitoring", "part=alerts", "名称（如群名）", ["Webhook 地址", "加签密钥"]),
        ("monitoring", "part=alerts", "发件服务器", ["密码或授权码"]),
        ("settings", "part=people", "用户名", ["新密码", "再输入一次"]),
    ],
)
def test_no_secret_is_in_a_draft(screen, name, query, label, secrets):
    screen.visit(name, query, "zh")
    type_and_pause(screen, {label: "plain"} | dict.fromkeys(secrets, PASSWORD))
    kept = [edit.value for draft in screen.app.session_state["drafts"].values() for edit in draft.edits.values()]
    assert ("plain" in kept, PASSWORD in kept) == (True, False)
    screen.visit(name, query, "zh")
    assert held(screen, label, *secrets) == ["plain", *[""] * len(secrets)]
    screen.shown("不会暂存")


def test_it_is_not_offered_to_another_account(draw, job):
    staff(job.project)
    job.project.accounts.add("second", "contractor", PASSWORD)
    logins = LoginService(job.folder)

    def opened_by(name):
        cookies = {logins.cookie: logins.log_in(name, PASSWORD, "here")}
        screen = Screen(lambda *where: draw(*where, cookies), job.folder)
        screen.visit(*FILL)
        return screen

    type_and_pause(opened_by("contractor"), {"层厚": "0.3"})
    assert [held(opened_by(name), "层厚") for name in ("second", "contractor")] == [[""], ["0.3"]]


def test_it_keeps_its_time_through_a_turn_of_the_page_and_is_gone_once_saved(screen, job, monkeypatch):
    screen.visit(*FILL)
    type_and_pause(screen, {"层厚": "0.3"})
    (offered,), tomorrow = held(screen, "时间"), Clock("Asia/Shanghai").now() + dt.timedelta(days=1)
    monkeypatch.setattr(Clock, "now", lambda _: tomorrow)
    turn_to(screen, "history")
    turn_to(screen, "monitoring")
    assert held(screen, "层厚", "时间") == ["0.3", offered]
    screen.press("保存")
    assert [f"{time:%Y-%m-%d %H:%M}" for time in job.project.records("fill")["time"]] == [offered]
    screen.visit(*FILL)
    assert held(screen, "层厚") == [""]


def test_a_tab_that_only_shows_a_draft_does_not_bring_it_back_after_it_is_saved(screen, draw, job):
    screen.visit(*FILL)
    type_and_pause(screen, {"层厚": "0.3"})
    other = Screen(draw, job.folder)
    other.visit(*FILL)
    screen.press("保存")
    pause(other, "层厚")
    other.redraw()
    other.shown("已在其他窗口保存")
    screen.visit(*FILL)
    assert held(screen, "层厚") == [""]


def test_a_notice_that_one_tab_has_given_is_not_given_again_by_another(screen, draw, job):
    job.put(log(depth_m=5))
    screen.visit("problems", "part=notice", "zh")
    type_and_pause(screen, {"问题描述": "桩长不足"})
    other = Screen(draw, job.folder)
    other.visit("problems", "part=notice", "zh")
    screen.press("发出通知")
    head = job.project.head
    other.press("发出通知")
    assert (job.project.head, "尚未保存" in other.text) == (head, False)


def test_a_refusal_puts_nothing_above_the_button(screen):
    def is_above():
        kinds = [getattr(each.proto, "label", "") for each in screen.app.main]
        return kinds.index("放弃修改") < kinds.index("保存")

    screen.visit(*FILL)
    screen.fill({"层厚": "x"})
    screen.press("保存")
    assert not is_above()
    screen.visit(*FILL)
    screen.press("保存")
    assert is_above()


def test_a_choice_that_has_gone_meanwhile_does_not_come_back(screen, job):
    job.put(*(log(f"P{n}", depth_m=5) for n in (1, 2, 3)))
    screen.visit("acceptance", lang="zh")
    screen.box("涉及的桩位", "multiselect").set_value(["P1", "P2"])
    type_and_pause(screen, {"处理措施": "补打"})
    job.project.remedy(["P1"], rule="log.depth", date="2026-03-05", action="driven again", approved_by="Supervisor")
    screen.visit("acceptance", lang="zh")
    assert (screen.box("涉及的桩位", "multiselect").value, held(screen, "处理措施")) == (["P2"], ["补打"])


def test_an_address_that_has_gone_meanwhile_is_not_swapped_for_another(screen, job):
    with DingTalk().running() as first, DingTalk().running() as second:
        for robot in (first, second):
            job.project.alerts.add(robot.url)
    screen.visit("monitoring", "part=alerts", "zh")
    screen.box("接收方", "selectbox").set_value(1)
    type_and_pause(screen, {"新名称": "总监办"})
    job.project.alerts.remove(1)
    screen.visit("monitoring", "part=alerts", "zh")
    assert (screen.box("接收方", "selectbox").value, held(screen, "新名称")) == (None, ["总监办"])


def test_readings_outlast_a_look_at_another_section(screen, job):
    points = [{"point": f"S{n}", "type": "settlement", "chainage": f"K12+0{n}0", "offset_m": 0} for n in (1, 5)]
    job.put_all({"points": points})
    query = "part=enter&kind=readings&section=K12%2B0{}0"
    screen.visit("monitoring", query.format(1), "zh")
    type_and_pause(screen, {"累计变形": "4"})
    screen.app.query_params["section"] = "K12+050"
    screen.redraw()
    assert held(screen, "累计变形") == [""]
    screen.visit("monitoring", query.format(1), "zh")
    assert held(screen, "累计变形") == ["4"]


def test_the_reason_for_cancelling_stays_with_its_piles(screen, job):
    job.put_all({"piles": [{"pile": f"P{n}", "chainage": f"K12+00{n}", "offset_m": 0} for n in (1, 2, 3)]})
    screen.visit("piles", lang="zh")
    screen.tick("选择要取消")
    screen.fill({"粘贴桩位编号": "P1"})
    type_and_pause(screen, {"取消原因": "管线"})
    for names, reason in (("P2", ""), ("P1 P3", "管线")):
        screen.fill({"粘贴桩位编号": names})
        assert held(screen, "取消原因") == [reason]


def test_a_mapping_comes_back_only_with_its_own_file(screen, job):
    job.put_all(monitored() | {"rig_log": [log()]})
    first, second = (Upload("观测.csv", csv(NO_POINT.format(value))) for value in (2, 3))
    screen.visit("upload", lang="zh")
    screen.drop(first)
    type_and_pause(screen, {"测点编号": "S1"})
    for file, point in ((second, ""), (first, "S1")):
        screen.visit("upload", lang="zh")
        screen.drop(file)
        assert (held(screen, "测点编号"), screen.box("保存", "button").disabled) == ([point], True)
    screen.shown("后才会采用")


@pytest.mark.parametrize("is_saved", [False, True])
def test_the_name_given_to_one_file_is_not_given_to_the_next(screen, job, is_saved):
    job.put_all({"points": [{"point": "S1", "type": "settlement"}]})
    screen.visit("upload", lang="zh")
    screen.drop(Upload("一.csv", csv(NO_POINT.format(2))))
    screen.fill({"测点编号": "S1"})
    screen.press(READ_AGAIN)
    assert not screen.box("保存", "button").disabled
    if is_saved:
        screen.press("保存")
    screen.drop(Upload("二.csv", csv(NO_POINT.replace("03-", "04-").format(3))))
    screen.shown("找不到测点编号列")


def test_the_browser_sends_what_is_typed_before_the_page_is_left(page, job):
    address = steps.address(job, "monitoring", "&part=enter&kind=fill")
    steps.visit(page, address)
    thickness = page.get_by_role("textbox", name="Layer thickness")
    thickness.press_sequentially("0.3")
    page.get_by_test_id("stSidebar").get_by_role("link", name="Approvals and history").click()
    steps.shown(page, "Verify")
    steps.turn_to(page, address)
    assert thickness.input_value() == "0.3"
    assert not page.get_by_text("Add to the draft").is_visible()
