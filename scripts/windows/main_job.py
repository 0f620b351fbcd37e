"""Tries an unpacked package as a user would: the command line, the launcher, and what can go wrong at the start.

    Pilebook-VERSION\\python\\python.exe main_job.py

It works in a new folder within the current one, with a user folder of its own, so no real project is touched.
"""

import ctypes
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

Found = TypeVar("Found")
PACKAGE = Path(sys.executable).parents[1]
_LAUNCHED: "list[subprocess.Popen[bytes]]" = []
_PATIENCE_S = 900
_OK, _YES, _NO = 1, 6, 7
_WM_CLOSE, _WM_COMMAND = 0x10, 0x111


def _wait(what: str, look: Callable[[], Found]) -> Found:
    deadline = time.monotonic() + _PATIENCE_S
    while not (found := look()):
        assert time.monotonic() < deadline, f"Waited in vain for {what}."
        time.sleep(0.3)
    return found


def _pilebook(*arguments: str | Path, status: int = 0) -> Any:
    """The JSON that a command prints."""
    command = [PACKAGE / "bin/pilebook.exe", *arguments, "--json"]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8")
    assert done.returncode == status, f"{arguments} gave {done.returncode}:\n{done.stdout}\n{done.stderr}"
    return json.loads(done.stdout)


def _double_click(*arguments: str, package: Path = PACKAGE) -> "subprocess.Popen[bytes]":
    _LAUNCHED.append(subprocess.Popen([package / "Pilebook.exe", *arguments]))
    return _LAUNCHED[-1]


def _user32() -> Any:
    return ctypes.__dict__["windll"].user32


def _box() -> tuple[int, str] | None:
    """The message box that is showing, and its words."""
    box = _user32().FindWindowW("#32770", "Pilebook")
    words = ctypes.create_unicode_buffer(4000)
    shown = box and _user32().IsWindowVisible(box) and _user32().GetDlgItemTextW(box, 0xFFFF, words, len(words))
    return (box, words.value) if shown else None


def _answer(button: int, *expected: str) -> None:
    """Waits for a message box, checks its words, and presses a button."""
    found = _wait("a message box", _box)
    assert found and all(words in found[1] for words in expected), found
    _user32().PostMessageW(found[0], _WM_CLOSE if button == _OK else _WM_COMMAND, button, 0)
    _wait("the box to close", lambda: not _user32().IsWindow(found[0]))


def _log() -> str:
    return Path(os.environ["LOCALAPPDATA"], "Pilebook/log.txt").read_text(encoding="utf-8", errors="replace")


def _opened() -> str:
    """Waits for the browser to be opened once more, and gives the address."""
    record = Path("opened.txt")

    def address() -> str:
        assert not (box := _box()), box
        return record.read_text(encoding="ascii").strip() if record.exists() else ""

    url = _wait("the browser", address)
    time.sleep(1)
    record.unlink()
    return url


def _get(url: str, path: str) -> bytes:
    with closing(HTTPConnection(urlsplit(url).netloc, timeout=_PATIENCE_S)) as connection:
        connection.request("GET", path)
        response = connection.getresponse()
        assert response.status == 200, (path, response.status, response.read())
        return response.read()


def _is_up(url: str) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", urlsplit(url).port)) == 0


def _page(url: str) -> str:
    """What the server draws on the first page, asked for as a browser does."""
    from streamlit.proto.BackMsg_pb2 import BackMsg
    from streamlit.proto.ClientState_pb2 import ClientState
    from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
    from websockets.sync.client import connect

    assert b"<script" in _get(url, "/")
    drawn = b""
    with connect(f"ws://{urlsplit(url).netloc}/_stcore/stream", proxy=None, max_size=None, ping_interval=None) as line:
        line.send(BackMsg(rerun_script=ClientState()).SerializeToString())
        while True:
            message = ForwardMsg.FromString(bytes(line.recv(_PATIENCE_S, decode=False)))
            assert message.delta.new_element.WhichOneof("type") != "exception", message
            drawn += bytes(message.SerializeToString())
            if message.HasField("script_finished") and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                return drawn.decode(errors="ignore")


@contextmanager
def _changed(name: str, change: Callable[[bytes], bytes]) -> Iterator[None]:
    """Changes a file of the package for a while."""
    path = PACKAGE / name
    before = path.read_bytes()
    path.write_bytes(change(before))
    try:
        yield
    finally:
        path.write_bytes(before)


def the_command_line_takes_a_log_to_a_dossier_and_a_backup() -> None:
    project, restored = ("-p", Path.home() / "Pilebook/一 标段"), ("-p", "恢复 的 项目")
    _pilebook(*project, "init", PACKAGE / "examples/project.toml")
    _pilebook(*project, "import", shutil.copy(PACKAGE / "examples/2026-04-27_R2_short_pile.xlsx", "施工 记录.xlsx"))
    findings = _pilebook(*project, "check", status=1)["findings"]
    assert ("log.depth", "P094-39") in [(finding["rule"], finding["subject"]) for finding in findings], findings
    assert _pilebook(*project, "accept", status=1)["sites"][0]["verdict"] == "incomplete"
    assert _pilebook(*project, "monitor", status=1)["sites"][0]["may_fill"] is False
    _pilebook(*project, "handover", "--out", "交工 资料.zip", status=1)
    with zipfile.ZipFile("交工 资料.zip") as dossier:
        assert any(dossier.read(name).startswith(b"%PDF") for name in dossier.namelist())
    _pilebook(*project, "backup", "备份 一.pilebook")
    _pilebook(*restored, "restore", "备份 一.pilebook")
    _pilebook(*restored, "verify", "交工 资料.zip")
    assert _pilebook(*restored, "check", status=1)["findings"] == findings


def a_double_click_serves_the_project_beside_a_busy_port_and_a_second_finds_it() -> None:
    with socket.socket() as busy:
        with suppress(OSError):  # Then it is busy already.
            busy.bind(("127.0.0.1", 8501))
            busy.listen()
        first = _double_click()
        url = _opened()
    assert urlsplit(url).port != 8501
    assert "Example" in _page(url)
    assert _double_click().wait(_PATIENCE_S) == 0
    assert _opened() == url and first.poll() is None and _log().count("Starting [") == 1
    build = json.loads((PACKAGE / "python/contents.json").read_bytes())["build"]
    _user32().PostMessageW(_user32().FindWindowW(None, f"Pilebook {build}"), _WM_CLOSE, 0, 0)
    _answer(_YES, "是否停止", "Stop Pilebook?")
    assert first.wait(_PATIENCE_S) == 0 and not _is_up(url)
    assert "Traceback" not in _log()


def another_build_asks_before_it_replaces_the_running_one() -> None:
    older = _double_click()
    url = _opened()
    with _changed("python/contents.json", lambda contents: contents.replace(b'"build": "', b'"build": "next-')):
        declined = _double_click()
        _answer(_NO, "另一个版本", "Another version")
        assert declined.wait(_PATIENCE_S) == 0 and _is_up(url) and not Path("opened.txt").exists()
        newer = _double_click()
        _answer(_YES, "另一个版本", "Another version")
        assert older.wait(_PATIENCE_S) == 0
        url = _opened()
    assert _is_up(url)
    newer.kill()
    _wait("the server to end with its launcher", lambda: not _is_up(url))


def the_demo_opens() -> None:
    launcher = _double_click("demo")
    url = _opened()
    assert "演示项目" in _page(url)
    assert _double_click("stop").wait(_PATIENCE_S) == 0
    assert launcher.wait(_PATIENCE_S) == 0 and not _is_up(url)


def each_failure_to_start_is_shown_and_logged() -> None:
    # Explorer unpacks only the program that is double-clicked within a zip.
    for folder, words in (("未解压", ("请先解压", "Unpack the zip first")), ("长" * 130, ("路径太长", "too long"))):
        Path(folder).mkdir()
        shutil.copy(PACKAGE / "Pilebook.exe", folder)
        launcher = _double_click(package=Path(folder).absolute())
        _answer(_OK, *words)
        assert launcher.wait(_PATIENCE_S) == 2 and words[0] in _log()
    with _changed("python/Lib/site-packages/pandas/io/api.py", lambda _: b""):
        launcher = _double_click()
        _answer(_OK, "文件缺失", "Files are missing", "pandas/io/api.py")
        launcher.wait(_PATIENCE_S)
    with _changed("python/contents.json", lambda _: b""):
        launcher = _double_click()
        _answer(_OK, "未能运行", "could not run")
        assert launcher.wait(_PATIENCE_S) == 2 and "JSONDecodeError" in _log()
    shutil.rmtree(demo := Path.home() / "Pilebook-demo", ignore_errors=True)
    demo.touch()
    launcher = _double_click("demo")
    _answer(_OK, "未能启动", "could not start", "无法在")
    assert "无法在" in _log()
    assert _double_click("stop").wait(_PATIENCE_S) == 0 and launcher.wait(_PATIENCE_S) == 0


def _set_up(folder: Path) -> None:
    """A user with a Chinese name, a browser that notes what it is given, and another Python's variables."""
    os.chdir(folder)
    for name in [name for name in os.environ if name.startswith("PILEBOOK_")]:
        del os.environ[name]
    for name, place in (("USERPROFILE", "用户 甲"), ("LOCALAPPDATA", "用户 甲/AppData"), ("PYTHONPATH", "other")):
        (folder / place).mkdir()
        os.environ[name] = str(folder / place)
    Path("other/json.py").write_text("raise SystemExit('This belongs to another Python.')", encoding="ascii")
    for name in ("PYTHONHOME", "PYTHONEXECUTABLE", "PYTHONIOENCODING", "TCL_LIBRARY", "MPLBACKEND"):
        os.environ[name] = str(folder / "other")
    Path("browser.cmd").write_text('@echo %1>>"%~dp0opened.txt"\n', encoding="ascii")
    os.environ["BROWSER"] = str(folder / "browser.cmd")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    _set_up(Path(tempfile.mkdtemp(prefix="试用 ", dir=".")).absolute())
    for step in (
        the_command_line_takes_a_log_to_a_dossier_and_a_backup,
        a_double_click_serves_the_project_beside_a_busy_port_and_a_second_finds_it,
        another_build_asks_before_it_replaces_the_running_one,
        the_demo_opens,
        each_failure_to_start_is_shown_and_logged,
    ):
        began = time.monotonic()
        try:
            step()
        except BaseException:
            for launcher in _LAUNCHED:
                launcher.kill()
            if Path(os.environ["LOCALAPPDATA"], "Pilebook/log.txt").exists():
                print(_log())
            raise
        print(f"Passed in {time.monotonic() - began:.0f} s: {step.__name__.replace('_', ' ')}")


if __name__ == "__main__":
    main()
