"""Keeps to one launcher for each user. A second one leaves its request for the first, and ends."""

import json
import sqlite3
import time
from collections.abc import Callable
from pathlib import Path

REQUESTS = ("open", "demo", "stop")
_PATIENCE_S = 40


class Instance:
    """The launcher of one build of the package. `state` is the folder that all of a user's launchers share."""

    def __init__(self, state: Path, build: str, package: Path) -> None:
        self._state = state
        self._identity = {"build": build, "package": str(package)}
        state.mkdir(parents=True, exist_ok=True)
        # SQLite's lock works on every system, and goes with a process however that ends.
        self._lock = sqlite3.connect(state / "lock", timeout=0, isolation_level=None)

    def _claim(self) -> bool:
        try:
            self._lock.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            return False
        for request in self._state.glob("request-*"):
            request.unlink(missing_ok=True)
        (self._state / "running.json").write_text(json.dumps(self._identity), encoding="utf-8")
        return True

    def release(self) -> None:
        """Lets another launcher run."""
        self._lock.close()

    def _running(self) -> dict[str, str]:
        try:
            return dict(json.loads((self._state / "running.json").read_bytes()))
        except (OSError, ValueError):
            return {}  # It is being written.

    def _file(self, request: str, build: str) -> Path:
        # It names the build that it is for, so no other can take it.
        return self._state / f"request-{request}-{build}"

    def begin(self, request: str, may_replace: Callable[[str], bool]) -> bool:
        """Whether this launcher is to run. If not, the running one has taken the request, or the user has kept it.

        `may_replace` is asked, with its folder, whether a launcher of another build may be stopped.
        Raises a TimeoutError if the running launcher does not answer.
        """
        left: Path | None = None
        replacing = False
        deadline = time.monotonic() + _PATIENCE_S
        while not self._claim():
            if left is None and (running := self._running()):
                replacing = request != "stop" and running["build"] != self._identity["build"]
                if replacing and not may_replace(running["package"]):
                    return False
                left = self._file("stop" if replacing else request, running["build"])
                left.touch()
                deadline = time.monotonic() + _PATIENCE_S
            elif left and not left.exists() and not replacing and request != "stop":
                return False
            if time.monotonic() > deadline:
                if left:
                    left.unlink(missing_ok=True)
                raise TimeoutError
            time.sleep(0.1)
        return request != "stop"

    def take_requests(self) -> list[str]:
        """What later launchers have asked for since the last call."""
        taken = []
        for request in REQUESTS:
            try:
                self._file(request, self._identity["build"]).unlink()
            except OSError:
                continue
            taken.append(request)
        return taken
