import os

import pytest
from hypothesis import settings

from tests.sites import Job

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI everything is installed, so a skip would hide a test that never ran."""
    report = yield
    if os.environ.get("CI") and report.skipped:
        report.outcome = "failed"
    return report


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path):
    for name in ("PILEBOOK_PROJECT", "PILEBOOK_ACTOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PILEBOOK_LANG", "en")
    monkeypatch.setenv("PILEBOOK_HOME", str(tmp_path / "home"))


@pytest.fixture
def job(tmp_path):
    return Job(tmp_path / "project")
