import json
import os
import threading
import uuid
from contextlib import contextmanager
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer

import argon2
import psycopg
import pytest
from hypothesis import settings

from data.db.store import Store
from pilebook import Project
from tests import team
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
    for name in ("PILEBOOK_PROJECT", "PILEBOOK_ACTOR", "PILEBOOK_USER", "PILEBOOK_PASSWORD", "PILEBOOK_TOKEN"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PILEBOOK_LANG", "en")
    monkeypatch.setenv("PILEBOOK_HOME", str(tmp_path / "home"))


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_databases") and "database" in metafunc.fixturenames:
        metafunc.parametrize("database", ["sqlite", "postgresql"], indirect=True)


@pytest.fixture
def database(request):
    return getattr(request, "param", "sqlite")


@pytest.fixture
def vacancy(database, tmp_path):
    """Makes empty places for projects: folders, or databases on the test server."""
    server, made = os.environ.get("PILEBOOK_TEST_POSTGRESQL"), []

    def place(sort=database, options=""):
        name = f"test_{uuid.uuid4().hex}"
        if sort == "sqlite":
            return tmp_path / name
        if not server:
            pytest.skip("PILEBOOK_TEST_POSTGRESQL does not name a server")
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        made.append(name)
        return f"{server.rpartition('/')[0]}/{name}"

    yield place
    for name in made:
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def job(vacancy):
    return Job(vacancy())


@pytest.fixture(scope="session", autouse=True)
def _quick_hashes():
    """Tests log in hundreds of times. A hash carries its own cost, so a server checks these quickly too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            argon2, "PasswordHasher", partial(argon2.PasswordHasher, time_cost=1, memory_cost=8, parallelism=1)
        )
        yield


@pytest.fixture(scope="session")
def busy_backup(tmp_path_factory):
    """A backup of the busy project."""
    folder = tmp_path_factory.mktemp("busy")
    team.busy(folder)
    team.as_user(folder, "admin").backup(folder / "busy.pilebook")
    return folder / "busy.pilebook"


@pytest.fixture
def busy(busy_backup, vacancy):
    """The place of a copy of it."""
    Project.restore(busy_backup, place := vacancy())
    return place


@pytest.fixture
def attempts(monkeypatch):
    """Rolls every write back, so that one project serves for many. It lists the actions that each would have stored."""
    stored, write = [], Store.write

    @contextmanager
    def rehearsed(self, dry_run=False):
        with write(self, dry_run=True) as repository:
            before = repository.head()
            yield repository
            stored.extend(change.action for change in repository.changes(after=before) if not dry_run)

    monkeypatch.setattr(Store, "write", rehearsed)
    return stored


@pytest.fixture
def hook():
    """A webhook on loopback. It keeps what it is sent while its `status` is 200."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if server.status == 200:
                server.messages.append(message)
                server.arrived.set()
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.status, server.messages, server.arrived = 200, [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/secret-token"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()
