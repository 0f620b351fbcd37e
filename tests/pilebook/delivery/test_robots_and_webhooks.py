import base64
import json
import logging
import threading
from urllib.parse import parse_qsl

import apprise
import pytest

from pilebook import Refusal
from pilebook.cli.app import run
from pilebook.delivery import addresses, web
from tests.alert_services import KEY, SECRET, DingTalk, Feishu, Webhook, WeCom

ROBOTS = [WeCom, DingTalk, Feishu]


def tried(job, url, **options):
    job.project.alerts.add(url, **options)
    (target,) = job.project.alerts.send(test=True)
    return target


@pytest.mark.parametrize(("kind", "secret"), [(WeCom, ""), (DingTalk, SECRET), (Feishu, SECRET), (Feishu, "")])
def test_a_robot_gets_its_own_format_and_signature(job, start, kind, secret):
    robot = start(kind())
    robot.secret, robot.keyword = secret, "Pilebook"
    target = tried(job, robot.url, secret=secret, name="监理群")
    assert (target.sent, target.waiting, target.error) == (1, 0, None)
    assert (target.name, target.service) == ("监理群", kind.__name__.lower())
    assert robot.texts == ["Pilebook\n这是一条测试消息。监测通知将发送到这里。"]


@pytest.mark.parametrize(
    ("kind", "spelling", "secret"),
    [
        (WeCom, f"wecombot://{KEY}", None),
        (DingTalk, f"dingtalk://{SECRET}@{KEY}/13800000000", SECRET),
        (Feishu, f"feishu://{KEY}", None),
        (Feishu, f"feishu://{SECRET}@{KEY}", SECRET),
    ],
)
def test_the_stored_spellings_reach_their_robots(job, start, monkeypatch, kind, spelling, secret):
    robot = start(kind())
    robot.secret = secret
    monkeypatch.setitem(addresses.WEBHOOKS, kind.__name__.lower(), robot.url.removesuffix(KEY))
    assert tried(job, spelling).sent == len(robot.texts) == 1
    assert (b"13800000000" in robot.requests[0].body) == (kind is DingTalk)


@pytest.mark.parametrize(
    ("kind", "setting", "code", "english", "chinese"),
    [
        (WeCom, {"key": "other"}, 93000, "does not exist", "不存在"),
        (WeCom, {"times": [float("inf")] * 20}, 45009, "too many", "限流"),
        (DingTalk, {"key": "other"}, 400101, "does not exist", "不存在"),
        (DingTalk, {"keyword": "告警"}, 310000, "keyword Pilebook", "关键词 Pilebook"),
        (DingTalk, {"secret": "SECother"}, 310000, "signature is missing or wrong", "签名校验未通过"),
        (DingTalk, {"secret": SECRET, "clock_ahead_s": 8 * 3600}, 310000, "over an hour out", "超过 1 小时"),
        (DingTalk, {"allows_ip": False}, 310000, "IP address is not allowed", "不在机器人的白名单"),
        (DingTalk, {"banned": "测试"}, 430102, "not allowed", "未通过审核"),
        (DingTalk, {"times": [float("inf")] * 20}, 410100, "too many", "限流"),
        (Feishu, {"key": "other"}, 19001, "does not exist", "不存在"),
        (Feishu, {"secret": "other"}, 19021, "signing secret", "加签密钥"),
        (Feishu, {"secret": SECRET, "clock_ahead_s": 8 * 3600}, 19021, "clock", "时区"),
        (Feishu, {"allows_ip": False}, 19022, "IP address", "白名单"),
        (Feishu, {"keyword": "告警"}, 19024, "keyword Pilebook", "关键词 Pilebook"),
        (Feishu, {"times": [float("inf")] * 5}, 11232, "too many", "限流"),
    ],
)
def test_a_refusal_is_explained_and_retried(job, start, kind, setting, code, english, chinese):
    robot = start(kind())
    usual = {name: getattr(robot, name) for name in setting}
    vars(robot).update(setting)
    target = tried(job, robot.url, secret="" if kind is WeCom else SECRET)
    assert (target.sent, target.waiting, robot.texts) == (0, 1, [])
    assert str(code) in target.error and english in target.error
    assert chinese in target.to_dict("zh")["error"]
    vars(robot).update(usual)
    assert [(t.sent, t.waiting, t.error) for t in job.project.alerts.send()] == [(1, 0, None)]


@pytest.mark.parametrize("kind", ROBOTS)
@pytest.mark.parametrize(
    "answer",
    [
        (200, b"<html>Log in to the guest network</html>", {}),
        (200, b"", {}),
        (200, [0], {}),
        (200, {"errcode": None, "code": None}, {}),
        (200, {"errcode": False, "code": False}, {}),
        (200, {"errcode": 7, "code": 0}, {}),
        (502, {"errcode": 0, "code": 0}, {}),
        (307, {"errcode": 0, "code": 0}, {"Location": "/elsewhere"}),
    ],
)
def test_only_a_clear_success_counts_as_sent(job, start, kind, answer):
    robot = start(kind())
    robot.forced = lambda _: answer
    target = tried(job, robot.url)
    assert (target.sent, target.waiting, bool(target.error), len(robot.requests)) == (0, 1, True, 1)


@pytest.mark.parametrize(("status", "sent"), [(0, 1), (9499, 0)])
def test_the_older_answer_of_feishu_is_read(job, start, status, sent):
    robot = start(Feishu())
    robot.forced = lambda _: (200, {"StatusCode": status}, {})
    assert tried(job, robot.url).sent == sent


def test_a_service_that_does_not_answer_has_not_been_sent_to(job, start, monkeypatch):
    robot, given_up = start(WeCom()), threading.Event()
    robot.forced = lambda _: given_up.wait() and (500, b"", {})
    monkeypatch.setattr(web, "TIMEOUTS_S", (5, 0.05))
    try:
        target = tried(job, f"{robot.url}&rto=0.05")
    finally:
        given_up.set()
    assert (target.sent, "did not answer" in target.error) == (0, True)


def test_a_service_that_has_stopped_cannot_be_reached(job):
    with WeCom().running() as robot:
        job.project.alerts.add(robot.url)
    assert "could not be reached" in job.project.alerts.send(test=True)[0].error


def test_a_webhook_keeps_its_query(job, start):
    hook, query = start(Webhook()), "/?token=a%2Bb%3D&Group=1&Group=2&method=send&format=json&port=7&flag"
    assert tried(job, hook.url + query).sent == 1
    assert hook.requests[0].target == hook.path + query


@pytest.mark.parametrize("scheme", ["json", "form"])
@pytest.mark.parametrize("options", ["", "?+X-Token=abc&-group=7&:message=text&:version=&:site=A"])
def test_a_webhook_gets_what_apprise_would_send(job, start, scheme, options):
    hook = start(Webhook())
    url = hook.url.replace("http://", f"{scheme}://user:p%40ss@") + options
    assert apprise.Apprise(url).notify(title="Pilebook", body="This is a test. Monitoring alerts will come here.")
    assert tried(job, url, lang="en").sent == 1
    read = json.loads if scheme == "json" else lambda body: dict(parse_qsl(body))
    theirs, ours = (
        (r.method, r.target, read(r.body), *map(r.headers.get, ("X-Token", "Content-Type", "Authorization")))
        for r in hook.requests
    )
    assert ours == theirs
    assert ours[-1] == "Basic " + base64.b64encode(b"user:p@ss").decode()


@pytest.mark.parametrize(
    ("answer", "sent"),
    [
        ((200, {"errcode": 40001, "errmsg": "no"}, {}), 0),
        ((200, '{"errcode": "1", "errmsg": "拒收"}'.encode("gbk"), {}), 0),
        ((302, b"", {"Location": "/login"}), 0),
        ((307, b"", {"Location": "/moved"}), 1),
        ((200, {"errcode": 0}, {}), 1),
        ((200, {"code": 200}, {}), 1),
        ((204, b"", {}), 1),
    ],
)
def test_what_a_plain_webhook_may_answer(job, start, answer, sent):
    hook = start(Webhook())
    hook.forced = lambda request: answer if request.target == hook.path else None
    assert tried(job, hook.url).sent == sent


@pytest.mark.parametrize("kind", [Webhook, DingTalk])
def test_a_secret_that_the_service_repeats_is_shown_nowhere(job, start, kind, caplog, capsys, monkeypatch, tmp_path):
    service = start(kind())
    service.forced = lambda request: (200, {"errcode": 1, "errmsg": f"bad {request.target}"}, {})
    monkeypatch.setenv("PILEBOOK_ALERT_SECRET", SECRET)
    adding = ["--add", service.url, *["--secret"] * (kind is DingTalk)]
    with caplog.at_level(logging.DEBUG):
        assert run(["-p", str(job.folder), "notify", *adding, "--test", "--json"]) == 2
    job.project.backup(tmp_path / "backup")
    seen = repr(capsys.readouterr()) + caplog.text + (tmp_path / "backup").read_bytes().decode("latin-1")
    assert "bad /" in seen
    assert KEY not in seen and SECRET not in seen


@pytest.mark.both_databases
def test_adding_an_address_again_corrects_it_and_keeps_what_waits(job, start):
    robot, alerts = start(Feishu()), job.project.alerts
    robot.secret = SECRET
    assert tried(job, robot.url, name="项目群").waiting == 1
    assert alerts.add(robot.url, secret=f" {SECRET}\n")
    assert not alerts.add(robot.url)
    assert [(t.id, t.name, t.sent, t.error) for t in alerts.send()] == [(1, "项目群", 1, None)]
    assert (alerts.rename(1, "监理群"), alerts.rename(1, "监理群")) == (True, False)
    assert alerts.targets()[0].name == "监理群"


def test_two_spellings_of_one_robot_are_one_target(job):
    """Only added and listed: nothing is sent to them."""
    assert job.project.alerts.add(f"dingtalk://{SECRET}@{KEY}")
    assert not job.project.alerts.add(addresses.WEBHOOKS["dingtalk"] + KEY)
    assert len(job.project.alerts.targets()) == 1


@pytest.mark.parametrize(
    ("url", "options", "says"),
    [
        ("", {}, "not an address"),
        ("someone@example.invalid", {}, "Email has a form"),
        (f"Webhook: http://127.0.0.1/{KEY}", {}, "not an address"),
        ("http://", {}, "not an address"),
        (addresses.WEBHOOKS["wecom"], {}, "whole webhook"),
        ((addresses.WEBHOOKS["wecom"] + KEY) * 2, {}, "paste it once"),
        (f"https://work.weixin.qq.com/wework_admin/common/openBotProfile/{KEY}", {}, "whole webhook"),
        (f"mailtos://user:{KEY}#1@example.invalid", {}, "email form"),
        (f"wecombot://{KEY}", {"secret": SECRET}, "Only DingTalk and Feishu"),
        (f"feishu://{KEY}", {"secret": f"密钥：{SECRET}"}, "not a signing secret"),
        (f"feishu://{KEY}", {"name": f"feishu://{KEY}"}, "not an address"),
    ],
)
def test_a_mistake_is_refused_without_repeating_it(job, url, options, says):
    with pytest.raises(Refusal, match=says) as refused:
        job.project.alerts.add(url, **options)
    assert KEY not in repr(refused.value.text)
    assert job.project.alerts.targets() == []


@pytest.mark.parametrize("words", [["--name", "x"], ["--secret"], ["--rename", "1"], ["--rename", "9", "--name", "x"]])
def test_the_command_refuses_options_that_would_do_nothing(job, hook, words):
    job.project.alerts.add(hook.url)
    assert run(["-p", str(job.folder), "notify", *words]) == 2
