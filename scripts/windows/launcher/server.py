"""One Pilebook server in a process of its own, with its output in the log."""

import logging
import socket
import subprocess
import sys
import threading
import time
import webbrowser
from collections import deque
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path

_HOST = "127.0.0.1"
_STOP_S = 15


def _is_free(port: int) -> bool:
    try:
        # Windows would let a port be taken on loopback from under a program that has it on every address.
        for address in (_HOST, "") if sys.platform == "win32" else (_HOST,):
            with socket.socket() as probe:
                probe.bind((address, port))
    except OSError:
        return False
    return True


def free_port(ports: range) -> int:
    """The first of these ports that is free, or else any that is."""
    if port := next(filter(_is_free, ports), None):
        return port
    with socket.socket() as probe:
        probe.bind((_HOST, 0))
        return int(probe.getsockname()[1])


def _answers(port: int) -> bool:
    try:
        with closing(HTTPConnection(_HOST, port, timeout=5)) as connection:
            connection.request("GET", "/_stcore/health")
            return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False


class Server:
    """The server that the pilebook command with these `arguments` starts. `url` is set while it answers."""

    def __init__(self, arguments: list[str], ports: range) -> None:
        self._arguments, self._ports = arguments, ports
        self._process: subprocess.Popen[bytes] | None = None
        self._last_lines: deque[str] = deque(maxlen=4)
        self.url: str | None = None

    @property
    def started(self) -> bool:
        """Whether it is starting or running."""
        return self._process is not None

    def open(self) -> None:
        """Shows it in the browser, after starting it if need be."""
        if self.url:
            threading.Thread(target=webbrowser.open, args=(self.url,), daemon=True).start()
        if self._process:
            return
        port = free_port(self._ports)
        python = Path(sys.executable.replace("pythonw.exe", "python.exe"))
        command = [str(python), "-m", f"{__package__}.child", *self._arguments, "--no-browser", "--port", str(port)]
        logging.info("Starting %s", command)
        self._last_lines.clear()
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._reader = threading.Thread(target=self._follow, args=(self._process, port), daemon=True)
        self._reader.start()

    def _follow(self, process: subprocess.Popen[bytes], port: int) -> None:
        assert process.stdout
        with process.stdout:
            for line in process.stdout:
                if text := line.decode(errors="replace").rstrip():
                    logging.info("%s", text)
                    self._last_lines.append(text[:300])
                # Until it names its address, another server may have taken the port and would answer in its place.
                if text.startswith(f"Pilebook: http://{_HOST}:{port}"):
                    threading.Thread(target=self._open_when_up, args=(process, port), daemon=True).start()

    def _open_when_up(self, process: subprocess.Popen[bytes], port: int) -> None:
        while process.poll() is None:
            if _answers(port):
                self.url = f"http://{_HOST}:{port}"
                webbrowser.open(self.url)
                return
            time.sleep(0.2)

    def take_failure(self) -> str | None:
        """The last words of a server that has ended by itself, once. It can then be started again."""
        if not self._process or self._process.poll() is None:
            return None
        self._reader.join(2)
        words = "\n".join([*self._last_lines, f"({self._process.returncode:#x})"])
        self.stop()
        return words

    def stop(self) -> None:
        """Lets it finish what it is doing, and ends it."""
        if self._process and self._process.stdin:
            self._process.stdin.close()
            try:
                self._process.wait(_STOP_S)
            except subprocess.TimeoutExpired:
                self._process.kill()
            logging.info("The server ended with status %s", self._process.wait())
        self._process = self.url = None
