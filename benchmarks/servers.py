"""Starts a server for a benchmark, and reads its processor time and memory from /proc, so needs Linux."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from benchmarks.earlier import Source


@dataclass(frozen=True)
class Server:
    """A running `pilebook serve`."""

    address: str
    pid: int

    def _told(self, name: str) -> str:
        return Path(f"/proc/{self.pid}/{name}").read_text(encoding="utf-8")

    def processor_s(self) -> float:
        """The processor time that all its threads have used so far."""
        user, system = self._told("stat").rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    def memory_gb(self, *, peak: bool = False) -> float:
        """The memory that it holds now, or the most that it has held."""
        return int(self._told("status").partition("VmHWM:" if peak else "VmRSS:")[2].split()[0]) / 1e6


@contextmanager
def serving(source: Source, place: str | Path) -> Iterator[Server]:
    """That source's server for the project at `place`, in English, on a free port of this computer."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = source.command("-p", place, "--lang", "en", "serve", "--port", port, "--no-browser")
    with (
        tempfile.TemporaryDirectory() as home,
        subprocess.Popen(command, env=source.environment | {"PILEBOOK_HOME": home}, cwd=home) as process,
    ):
        try:
            while process.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            else:
                sys.exit(f"The server of {source.folder} did not start.")
            yield Server(f"http://127.0.0.1:{port}", process.pid)
        finally:
            process.kill()
