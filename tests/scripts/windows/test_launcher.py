"""The launcher's parts that have no window. `.ci/windows` tries the whole of it."""

import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from scripts.windows.launcher import instance
from scripts.windows.launcher.contents import damaged
from scripts.windows.launcher.instance import Instance
from scripts.windows.launcher.server import free_port


def launch(state, build, request="open", may_replace=None):
    launcher = Instance(state, build, state / build)
    try:
        return launcher.begin(request, may_replace)
    finally:
        launcher.release()


@contextmanager
def running(state):
    first = Instance(state, "old", state / "old")
    assert first.begin("open", None)
    with ThreadPoolExecutor() as pool:
        try:
            yield first, pool
        finally:
            first.release()


def requests_to(first, second):
    while not (taken := first.take_requests()) and not second.done():
        pass
    return taken


def test_a_second_launch_hands_its_request_to_the_first(tmp_path):
    with running(tmp_path) as (first, pool):
        second = pool.submit(launch, tmp_path, "old", "demo")
        assert requests_to(first, second) == ["demo"]
        assert second.result() is False


def test_another_build_runs_only_once_the_first_has_stopped(tmp_path):
    with running(tmp_path) as (first, pool):
        assert launch(tmp_path, "new", may_replace=lambda _: False) is False
        assert first.take_requests() == []
        second = pool.submit(launch, tmp_path, "new", may_replace=lambda folder: folder == str(tmp_path / "old"))
        assert requests_to(first, second) == ["stop"]
        assert not second.done()
    assert second.result() is True


def test_a_launcher_that_does_not_answer_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(instance, "_PATIENCE_S", 0)
    with running(tmp_path) as (first, _):
        with pytest.raises(TimeoutError):
            launch(tmp_path, "old")
        assert first.take_requests() == []


def test_what_an_ended_launcher_left_holds_nothing_up(tmp_path):
    assert launch(tmp_path, "old", "stop") is False
    (tmp_path / "request-stop-old").touch()
    with running(tmp_path) as (first, _):
        assert first.take_requests() == []


def test_a_busy_port_is_passed_over():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert free_port(range(port, port + 1)) != port
    assert free_port(range(port, port + 1)) == port


def test_files_that_are_lost_or_cut_short_are_named(tmp_path):
    (tmp_path / "python/Lib").mkdir(parents=True)
    (tmp_path / "python/Lib/whole.py").write_bytes(b"123")
    (tmp_path / "python/Lib/short.py").write_bytes(b"1")
    sizes = {"python/Lib/whole.py": 3, "python/Lib/short.py": 3, "python/lost.dll": 3}
    assert damaged(tmp_path, sizes) == ["python/Lib/short.py", "python/lost.dll"]
