"""The alert tables of release db82af7 keep working, with their targets and their waiting messages."""

import pytest
import sqlalchemy as sa

from data.db import service_tables
from data.db.backends import locate
from tests.alert_services import Webhook, WeCom

pytestmark = pytest.mark.both_databases

RELEASED_TABLES = """
service_sessions (sha256 TEXT PRIMARY KEY, account TEXT NOT NULL, expires DOUBLE PRECISION NOT NULL)
service_attempts (name TEXT NOT NULL, address TEXT NOT NULL, at DOUBLE PRECISION NOT NULL)
service_targets (id {key}, url TEXT NOT NULL UNIQUE, lang TEXT NOT NULL)
service_told (site TEXT, topic TEXT, state TEXT NOT NULL, PRIMARY KEY (site, topic))
service_messages (id {key}, target INTEGER NOT NULL, title TEXT NOT NULL, body TEXT NOT NULL, attempts INTEGER NOT NULL, error TEXT, queued DOUBLE PRECISION, tried DOUBLE PRECISION, leased DOUBLE PRECISION, sent DOUBLE PRECISION)
"""
TITLE, STOP = "Pilebook：Test，工点 A", "该工点已暂停施工，解除前不得继续。"


def as_released(job, url, *messages):
    with locate(job.folder).service.transaction(writing=True, create=True) as connection:
        key = "INTEGER PRIMARY KEY" if connection.dialect.name == "sqlite" else "SERIAL PRIMARY KEY"
        for table in RELEASED_TABLES.format(key=key).strip().splitlines():
            connection.exec_driver_sql(f"CREATE TABLE {table}")
        connection.execute(service_tables.TARGETS.insert().values(url=url.replace("http:", "json:"), lang="zh"))
        for message in messages:
            connection.execute(service_tables.MESSAGES.insert().values(target=1, title=TITLE, queued=1, **message))
        connection.commit()


def is_upgraded(job):
    with locate(job.folder).service.transaction() as connection:
        return sa.inspect(connection).has_table(service_tables.NEWEST.name)


def test_they_are_read_as_they_are_and_upgraded_by_the_first_write(job, start):
    hook = start(Webhook())
    as_released(
        job,
        f"{hook.url}?token=abc",
        {"body": "T1：逾期未测。", "sent": 2},
        {"body": "暂停已解除。\nT2：逾期未测。", "error": "error=500", "attempts": 9, "tried": 2},
        {"body": f"S1：超过控制值。\n{STOP}"},
    )
    (target,) = job.project.alerts.targets()
    assert (target.sent, target.waiting, target.error, target.name) == (1, 2, "error=500", "")
    assert not is_upgraded(job)
    assert [(t.sent, t.waiting, t.error) for t in job.project.alerts.send()] == [(3, 0, None)]
    assert hook.texts == [f"{STOP}\nS1：超过控制值。", "T2：逾期未测。"]
    assert hook.requests[0].query == {"token": "abc"}
    assert is_upgraded(job)
    assert job.project.alerts.add(start(WeCom()).url, name="新群")
    assert [(t.id, t.name) for t in job.project.alerts.targets()] == [(1, ""), (2, "新群")]


def test_an_address_that_cannot_be_read_fails_in_sight_and_stops_no_other(job, start):
    as_released(job, "json://")
    job.project.alerts.add(start(WeCom()).url)
    assert [(t.sent, bool(t.error)) for t in job.project.alerts.send(test=True)] == [(0, True), (1, False)]
