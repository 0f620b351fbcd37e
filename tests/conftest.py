import ctypes
import gc
import json
import os
import sys
import threading
import uuid
from contextlib import closing, contextmanager
from functools import cache, partial
from http.server import BaseHTTPRequestHandler, HTTPServer

import argon2
import pytest
import sqlalchemy as sa
from hypothesis import settings

from dashboards.launch import LAUNCH, Launch
from data.db.store import Store
from pilebook import Project
from tests import team
from tests.places import Places
from tests.sites import Job

QUICK_FOLDERS = ("tests/qc/", "tests/monitoring/", "tests/schemas/", "tests/test_docs.py")

if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
    # Wine 8 ends a process that calls this. Without it, shutil copies a file by itself.
    vars(sys.modules["_winapi"]).pop("CopyFile2", None)

# The commands' help takes its language when they are imported, which is before any fixture runs.
os.environ["PILEBOOK_LANG"] = "en"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_ignore_collect(collection_path, config):
    """A quick run does not import the other tests, with their pages, servers and documents."""
    if config.option.markexpr == "quick" and collection_path.name.startswith("test_"):
        return not collection_path.relative_to(config.rootpath).as_posix().startswith(QUICK_FOLDERS) or None
    return None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks the quick tests: those of the rules, the schemas and the reader that work in memory on given examples.

    It also marks those that need a browser, and skips on Windows what cannot apply there.
    """
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if sys.platform == "win32" and (mark := item.get_closest_marker("not_on_windows")):
            item.add_marker(pytest.mark.skip(mark.args[0]))
        if (
            item.nodeid.startswith(QUICK_FOLDERS)
            and "database" not in item.fixturenames
            and not hasattr(item.obj, "hypothesis")
        ):
            item.add_marker("quick")


def pytest_collection_finish():
    """The libraries' objects last for the whole run, so the garbage collector need not go over them again and again."""
    gc.freeze()
    gc.set_threshold(100_000, 20, 100)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """In CI everything is installed, so a skip would hide a test that never ran."""
    report = yield
    cannot_apply = sys.platform == "win32" and item.get_closest_marker("not_on_windows")
    if os.environ.get("CI") and report.skipped and not cannot_apply:
        report.outcome = "failed"
    return report


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path_factory):
    for name in ("PILEBOOK_PROJECT", "PILEBOOK_ACTOR", "PILEBOOK_USER", "PILEBOOK_PASSWORD", "PILEBOOK_TOKEN"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PILEBOOK_LANG", "en")
    monkeypatch.setenv("PILEBOOK_HOME", str(tmp_path_factory.getbasetemp() / f"home-{uuid.uuid4().hex}"))
    # A test that calls `serve` in this process would leave its options to the pages of later tests.
    for name, value in vars(Launch()).items():
        monkeypatch.setattr(LAUNCH, name, value)


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_databases") and "database" in metafunc.fixturenames:
        metafunc.parametrize(
            "database", ["sqlite", pytest.param("postgresql", marks=pytest.mark.postgresql)], indirect=True
        )


@pytest.fixture
def database(request):
    return getattr(request, "param", "sqlite")


@pytest.fixture
def _places(tmp_path):
    with closing(Places(tmp_path)) as places:
        yield places


@pytest.fixture
def vacancy(database, _places):
    """Makes empty places for projects: folders, or databases on the test server."""
    return lambda sort=database, options="": _places.empty(sort, options)


@pytest.fixture(scope="session")
def _original(tmp_path_factory):
    """Gives the place of the project that `build(place)` makes in one sort of database. Each is built once."""
    with closing(Places(tmp_path_factory.mktemp("originals"))) as places:

        @cache
        def original(build, sort):
            build(place := places.empty(sort))
            return place

        yield original


@pytest.fixture
def copy_of(database, _places, _original):
    """Gives the place of a fresh copy of the project that `build(place)` makes. Use it for what many tests start from."""
    return lambda build: _places.copy(_original(build, database))


@pytest.fixture
def job(copy_of):
    """A stored project with one site and no records."""
    return Job.at(copy_of(Job))


@pytest.fixture(scope="session", autouse=True)
def _quick_hashes():
    """Tests log in hundreds of times. A hash carries its own cost, so a server checks these quickly too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            argon2, "PasswordHasher", partial(argon2.PasswordHasher, time_cost=1, memory_cost=8, parallelism=1)
        )
        yield


@pytest.fixture(scope="session", autouse=True)
def _statements_compiled_once():
    """Each test's PostgreSQL database gets an engine of its own, which would compile every statement again."""
    create_engine, dialects, compiled = sa.create_engine, [], {}

    def share(connection):
        # A compiled statement is found by its dialect, so all engines use that of the first which connected.
        dialects[:] = dialects or [connection.dialect]
        connection.dialect = dialects[0]
        connection.execution_options(compiled_cache=compiled)

    def sharing(*arguments, **options):
        engine = create_engine(*arguments, **options)
        if engine.dialect.name == "postgresql":
            sa.event.listen(engine, "engine_connect", share)
        return engine

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sa, "create_engine", sharing)
        yield


@pytest.fixture
def no_component_search(monkeypatch):
    """For AppTest, which would search every installed package for components at each run. Pilebook has none."""
    target = "streamlit.components.v2.component_manager.BidiComponentManager.discover_and_register_components"
    monkeypatch.setattr(target, lambda *_, **__: None)


@pytest.fixture(scope="session")
def busy_backup(tmp_path_factory, _original):
    """A backup of the busy project."""
    backup = tmp_path_factory.mktemp("busy") / "busy.pilebook"
    team.as_user(_original(team.busy, "sqlite"), "admin").backup(backup)
    return backup


@pytest.fixture
def busy(busy_backup, copy_of):
    """The place of a copy of the busy project."""
    return copy_of(_restoring(busy_backup))


@cache
def _restoring(backup):
    return partial(Project.restore, backup)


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
