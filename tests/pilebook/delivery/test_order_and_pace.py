from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from data.db import outbox, service_tables
from data.db.backends import locate
from monitoring.notices import new_notices
from pilebook import Project
from pilebook.alerts import send_unattended
from pilebook.cli.app import run
from pilebook.delivery.sender import ABANDONED_AFTER_S
from schemas.wording.text import Text
from tests.alert_services import DingTalk, Feishu, Webhook, WeCom
from tests.sites import day, monitored, series

pytestmark = [pytest.mark.both_databases, pytest.mark.usefixtures("clock")]

STOP, RELEASED = "The site is on hold: stop work until it is released.", "The hold is released."
NORMAL = "S1: now Normal, at 1 mm/d on 2026-04-03 08:00."


def queue(job, site, *lines, urgent=False):
    """Puts a message in the first target's queue, as news of a site would."""
    with service_tables.writing(locate(job.folder)) as connection:
        title, body = Text(f"Pilebook: Test, site {site}", ""), Text("\n".join(lines), "")
        outbox.queue(connection, outbox.targets(connection)[0], site=site, title=title, body=body, urgent=urgent)


def lines_of(mock):
    return [line for text in mock.texts for line in text.splitlines() if line and "Pilebook" not in line]


@pytest.fixture
def added(job, start):
    """Starts a service, and makes it a target."""

    def add(kind):
        mock = start(kind())
        job.project.alerts.add(mock.url, lang="en")
        return mock

    return add


def raise_hold(job):
    job.put_all(monitored() | {"readings": series("S1", 0, 14, 15, 16) + series("T1", 0, 1, 2, 3)})


def release(job):
    job.project.acknowledge(at=day(3, 10))
    job.project.explain(cause="rain", at=day(3, 11))
    return job.project.release(reason="calm", at=day(3, 12))


@pytest.mark.parametrize("kind", [WeCom, DingTalk, Feishu])
def test_several_senders_clear_a_backlog_within_the_limits(job, added, clock, kind):
    robot, width = added(kind), 4 if kind is WeCom else 50
    backlog = [[f"{site}-{n} {'测' * 200}" for n in range(width // 2)] for site in range(40)]
    for site, lines in enumerate(backlog):
        queue(job, f"K{site}", *lines)
    for _ in range(14):
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda _: Project(job.folder).alerts.send(), range(2)))
        clock.now += 20
    assert robot.throttled == 0
    assert lines_of(robot) == [line for lines in backlog for line in lines]
    assert [(t.sent, t.waiting) for t in job.project.alerts.targets()] == [(40, 0)]


def test_waiting_messages_are_combined_with_stop_work_first(job, added):
    robot = added(WeCom)
    for site in range(10):
        queue(job, f"K{site}", "T1: overdue.")
    raise_hold(job)
    assert job.project.alerts.send()[0].sent == 11
    (text,) = robot.texts
    assert text.startswith(f"[STOP WORK] Pilebook: Test, site A\n{STOP}\nS1: Alarm")


def test_a_backlog_shows_as_waiting_and_leaves_room_for_a_new_hold(job, added, capsys):
    robot = added(WeCom)
    for site in range(20):
        queue(job, f"K{site}", *["测" * 200] * 3)
    assert run(["-p", str(job.folder), "notify"]) == 0
    assert "Waiting for its turn" in capsys.readouterr().out
    assert [(t.sent, t.waiting, t.error) for t in job.project.alerts.targets()] == [(15, 5, None)]
    assert run(["-p", str(job.folder), "notify", "--test"]) == 2
    assert "Not everything has gone" in capsys.readouterr().err
    raise_hold(job)
    job.project.alerts.send()
    assert robot.texts[15].startswith("[STOP WORK]")


def test_a_message_too_long_for_the_service_goes_in_parts(job, added):
    robot, lines = added(WeCom), [f"{n} {'测' * 200}" for n in range(12)]
    queue(job, "长" * 900, STOP, *lines, "<@all>" + "测" * 3000, urgent=True)
    assert [(t.sent, t.waiting) for t in job.project.alerts.send()] == [(1, 0)]
    assert [line for line in lines_of(robot) if line != STOP][:-1] == lines
    assert all(text.splitlines()[1] == STOP and "<" not in text for text in robot.texts)


@pytest.mark.parametrize("kind", [WeCom, Webhook])
def test_stale_good_news_never_follows_a_newer_stop(job, added, kind):
    mock = added(kind)
    queue(job, "A", STOP, NORMAL)
    queue(job, "A", RELEASED, NORMAL, "T1: overdue.")
    queue(job, "B", RELEASED)
    queue(job, "A", STOP, "S1: Alarm", urgent=True)
    assert job.project.alerts.send()[0].waiting == 0
    assert lines_of(mock) == [STOP, "S1: Alarm", "T1: overdue.", RELEASED]


def test_a_hold_and_its_release_arrive_in_order_after_an_outage(job, added):
    robot = added(WeCom)
    robot.forced = lambda _: (500, b"", {})
    raise_hold(job)
    job.project.alerts.send()
    release(job)
    job.project.alerts.send()
    robot.forced = lambda _: None
    job.project.alerts.send()
    assert [line for line in lines_of(robot) if line in (STOP, RELEASED)] == [STOP, RELEASED]


def test_a_hold_whose_release_is_undone_is_told_again(job, added):
    robot = added(WeCom)
    raise_hold(job)
    job.project.alerts.send()
    released = release(job)
    job.project.alerts.send()
    job.project.undo(released, reason="released by mistake")
    job.project.alerts.send()
    assert [text.splitlines()[1] for text in robot.texts] == [STOP, RELEASED, STOP]
    assert "S1: Alarm" in robot.texts[2]


def test_messages_that_are_never_accepted_hold_up_nothing_else(job, added, clock):
    robot = added(DingTalk)
    robot.banned = "banned"
    for site in range(25):
        queue(job, f"K{site}", STOP, "banned", urgent=True)
    job.project.alerts.send()
    clock.now += 1
    queue(job, "A", STOP, "S1: Alarm", urgent=True)
    queue(job, "K0", RELEASED)
    send_unattended(job.folder)
    assert lines_of(robot) == [STOP, "S1: Alarm", RELEASED]
    assert [(t.waiting, "430102" in t.error) for t in job.project.alerts.targets()] == [(25, True)]
    robot.banned, robot.texts = None, []
    job.project.alerts.send()
    assert "Pilebook: Test, site K0\nbanned" in robot.texts[0]
    assert robot.texts[0].count(STOP) == 24


def test_a_message_that_a_firewall_drops_does_not_block_a_later_stop_for_ever(job, added):
    hook = added(Webhook)
    hook.forced = lambda request: (403, b"", {}) if b"banned" in request.body else None
    queue(job, "B", STOP, "banned", urgent=True)
    queue(job, "A", STOP, "S1: Alarm", urgent=True)
    for _ in range(4):
        job.project.alerts.send()
    assert lines_of(hook) == [STOP, "S1: Alarm"]


def test_the_server_waits_longer_after_each_failure(job, added, clock):
    robot, tries = added(WeCom), []
    robot.key = "other"
    queue(job, "A", "T1: overdue.")
    for wait in (0, 29, 2, 59, 2):
        clock.now += wait
        send_unattended(job.folder)
        tries.append(len(robot.requests))
    assert tries == [1, 1, 2, 2, 3]


@pytest.mark.parametrize("jump", [ABANDONED_AFTER_S + 1, -1800])
def test_a_send_that_a_stopped_process_began_is_made_again(job, added, clock, jump):
    added(WeCom)
    queue(job, "A", "T1: overdue.")
    with service_tables.writing(locate(job.folder)) as connection:
        outbox.start_send(connection, 1, [1])
    assert job.project.alerts.send()[0].waiting == 1
    clock.now += jump
    assert job.project.alerts.send()[0].sent == 1


def test_a_send_to_a_removed_target_marks_no_other_message_as_sent(job, added):
    first, second = added(WeCom), added(WeCom)

    def meanwhile(_):
        job.project.alerts.remove(1)
        queue(job, "A", STOP, urgent=True)

    first.forced, second.key = meanwhile, "other"
    queue(job, "A", "T1: overdue.")
    assert [(t.id, t.sent, t.waiting) for t in job.project.alerts.send()] == [(2, 0, 1)]


def test_a_new_address_alone_is_told_of_an_open_hold_once(job, added):
    first = added(WeCom)
    raise_hold(job)
    job.project.alerts.send()
    second = added(DingTalk)
    job.project.alerts.send()
    job.project.alerts.send()
    assert (len(first.texts), len(second.texts)) == (1, 1)
    assert second.texts[0].startswith(f"[STOP WORK] Pilebook: Test, site A\n{STOP}\nS1: Alarm")
    release(job)
    job.project.alerts.send()
    third = added(Feishu)
    job.project.alerts.send()
    assert third.texts == []


def test_a_level_without_a_rate_is_told_without_one(job):
    job.put_all(monitored())
    (status,) = job.project.monitor("A")
    status = replace(status, points=(replace(status.points[0], rate=None, overdue=False),))
    (notice,), _ = new_notices(job.project._session.monitoring("A"), status, {"level S1": "warning"})
    assert notice.body.en == f"S1: now Normal, as read on {status.points[0].time:%Y-%m-%d %H:%M}."
