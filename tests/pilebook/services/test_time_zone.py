import datetime as dt
import time

import pytest

from pilebook import Project, Refusal
from schemas.clock import Clock
from tests.sites import SITE, Job, monitored

EAST = "Pacific/Kiritimati"
"""Fourteen hours ahead of UTC."""


@pytest.fixture(autouse=True)
def on_a_utc_server(monkeypatch):
    # Windows has no tzset. There the process keeps the computer's zone, on which no test here may depend.
    tzset = getattr(time, "tzset", lambda: None)
    monkeypatch.setenv("TZ", "UTC")
    monkeypatch.setattr("pilebook.project.computer_zone", lambda: "UTC")
    tzset()
    yield
    monkeypatch.undo()
    tzset()


def moved(job, zone):
    return job.project.configure(job.project.settings.to_dict() | {"time_zone": zone})


def hours_ago(hours, zone=EAST):
    return Clock(zone).now() - dt.timedelta(hours=hours)


def test_a_new_project_takes_the_computers_zone_unless_it_is_told(tmp_path):
    assert Job(tmp_path / "a").project.settings.time_zone == "UTC"
    assert Project.create(tmp_path / "b", {"name": "B", "time_zone": EAST}).settings.time_zone == EAST


def test_an_unknown_zone_is_refused_with_an_example(tmp_path):
    with pytest.raises(Refusal, match="Asia/Shanghai"):
        Project.create(tmp_path, {"name": "B", "time_zone": "北京"})


def test_settings_that_name_no_zone_keep_it(job):
    moved(job, EAST)
    assert job.project.configure({"name": "Test", "sites": [SITE]}) is None


def test_a_release_is_stamped_on_the_sites_clock_and_so_keeps_a_layer_placed_during_the_hold(job):
    moved(job, EAST)
    readings = [{"point": "S1", "time": hours_ago(h), "value_mm": v} for h, v in ((52, 0), (28, 14), (3, 15))]
    job.put_all(monitored() | {"readings": readings, "fill": [{"time": hours_ago(2), "height_m": 0.3}]})
    job.project.release(reason="calm")
    status = job.project.monitor()[0]
    assert abs(status.holds[0].release.at - hours_ago(0)) < dt.timedelta(minutes=5)
    assert "monitor.fill_during_hold" in [finding.rule for finding in status.findings]


@pytest.mark.parametrize("zone", [EAST, "Etc/GMT+12"])
def test_today_and_the_history_are_the_sites(job, zone):
    moved(job, zone)
    today, latest = Clock(zone).today(), job.project.history()[-1]
    assert job.project.monitor()[0].as_of.date() == today == job.project._session.assessment("A").records.today
    assert latest.at.utcoffset() == dt.timedelta(0)
    assert latest.to_dict()["at"] == Clock(zone).wall(latest.at).isoformat()
    with pytest.raises(Refusal, match="in the future"):
        job.project.attach(item=1, dated=today + dt.timedelta(days=1))
    assert job.project.attach(item=1, dated=today) == []


def test_a_time_that_names_its_zone_is_converted(job):
    moved(job, "Asia/Shanghai")
    assert job.project.monitor(as_of=dt.datetime(2026, 7, 1, 20, tzinfo=dt.UTC))[0].as_of == dt.datetime(2026, 7, 2, 4)


def test_setting_the_zone_does_not_outdate_a_dossier(job, tmp_path):
    job.project.issue_dossier(tmp_path / "out.zip")
    moved(job, EAST)
    assert not job.project.handover().dossier.stale


def test_only_a_named_place_ends_the_question():
    assert [Clock(zone).in_doubt for zone in (None, "UTC", "Etc/UTC", "Asia/Shanghai")] == [True, True, True, False]
