import datetime as dt
from concurrent.futures import ThreadPoolExecutor

import pytest

from pilebook import Project
from pilebook.alerts import send_unattended
from tests.sites import monitored

pytestmark = pytest.mark.both_databases


def recent(point, *values, ago=0):
    """Daily readings that end `ago` days before today."""
    last = dt.date.today() - dt.timedelta(ago)
    return [
        {"point": point, "time": last - dt.timedelta(len(values) - 1 - n), "value_mm": v} for n, v in enumerate(values)
    ]


@pytest.fixture
def alerts(job, hook):
    job.put(*monitored()["points"])
    job.project.alerts.add(hook.url, lang="en")
    return job.project.alerts


def bodies(hook):
    return [message["message"] for message in hook.messages]


def test_nothing_is_sent_until_a_target_is_added(job):
    job.put_all(monitored() | {"readings": recent("S1", 0, 14)})
    assert job.project.alerts.send() == []


def test_each_change_of_level_goes_out_once(job, hook, alerts):
    for values, ago in (((0, 1), 3), ((10,), 2), ((30,), 1), ((31,), 0)):
        job.put(*recent("S1", *values, ago=ago))
        alerts.send()
        alerts.send()
    levels = [
        line.split(" since")[0].split(",")[0]
        for body in bodies(hook)
        for line in body.splitlines()
        if "S1" in line and "overdue" not in line
    ]
    assert levels == ["S1: Warning", "S1: Alarm", "S1: now Normal"]


def test_a_spike_between_two_looks_is_still_told(job, hook, alerts):
    job.put(*recent("S1", 0, 14, 15))
    alerts.send()
    assert "Alarm" in bodies(hook)[0]
    assert "on hold" in bodies(hook)[0]


def test_an_overdue_point_is_told_once_for_each_lapse(job, hook, alerts):
    for ago in (9, 9, 5, 0):
        job.put(*recent("T1", 1, ago=ago))
        alerts.send()
    assert ["overdue" in body for body in bodies(hook)] == [True, True]


def test_a_failed_send_is_shown_and_retried_and_never_blocks_an_import(job, hook, alerts):
    hook.status = 500
    job.put(*recent("S1", 0, 14))
    (target,) = alerts.send()
    assert (target.sent, target.waiting, bool(target.error)) == (0, 1, True)
    assert "secret" not in str(target)
    assert job.put(*recent("T1", 0, 1)).added == 2
    hook.status = 200
    send_unattended(job.folder)
    assert alerts.targets()[0].waiting == 1
    assert [(t.sent, t.waiting, t.error) for t in alerts.send()] == [(1, 0, None)]


def test_the_server_and_a_scheduler_together_send_once(job, hook, alerts):
    job.put(*recent("S1", 0, 14))
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: Project(job.folder).alerts.send(), range(3)))
    assert len(hook.messages) == 1


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("https://qyapi.weixin.qq.com/cgi-bin/webhook/send?key=0000-secret-1234", "wecombot://…1234"),
        ("https://oapi.dingtalk.com/robot/send?access_token=00secret1234", "dingtalk://…1234"),
        ("https://open.feishu.cn/open-apis/bot/v2/hook/0000-secret-1234", "feishu://…1234"),
        ("mailtos://site:secret@example.invalid?to=a@example.invalid", "mailtos://a@example.invalid"),
    ],
)
def test_addresses_are_understood_and_their_secrets_stay_out_of_the_record(job, url, shown, tmp_path):
    """Only added and listed: nothing is sent to them."""
    job.project.alerts.add(url)
    (target,) = job.project.alerts.targets()
    assert target.address == shown
    job.project.backup(tmp_path / "backup")
    assert b"secret-" not in (stored := (tmp_path / "backup").read_bytes()) and url.encode() not in stored
    job.project.alerts.remove(target.id)
    assert job.project.alerts.targets() == []
