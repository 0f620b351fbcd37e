"""Real Python processes that start quickly.

Loading the libraries takes several seconds, and most of these processes then work for less than one. So on Linux one
parent loads them, and each process is forked from it. That parent has opened no project and runs no thread of ours.
"""

import atexit
import gc
import os
import pickle
import signal
import socket
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
_AS_THE_COMMAND_LINE = 'import gc, sys; gc.set_threshold(500_000); sys.modules["hypothesis"] = None\n'
"""What `pilebook.cli.main` does to start sooner."""


def python(code, *arguments, environment=None, folder=None, pipes=False):
    """Starts `python -c code arguments`. With `pipes`, the caller writes its `stdin` and reads its `stdout`."""
    environment = (environment or os.environ) | {"PYTHONPATH": str(ROOT)}
    arguments = [*map(str, arguments)]
    if sys.platform == "linux":
        return _Forked(code, arguments, environment, folder or Path.cwd(), pipes)
    pipe = subprocess.PIPE if pipes else None
    command = [sys.executable, "-c", _AS_THE_COMMAND_LINE + code, *arguments]
    return subprocess.Popen(command, env=environment, cwd=folder, stdin=pipe, stdout=pipe)


class _Forked:
    """As much of `subprocess.Popen` as the tests use."""

    def __init__(self, code, arguments, environment, folder, pipes):
        self.returncode = self.stdin = self.stdout = None
        if pipes:
            (its_input, ours_out), (ours_in, its_output) = os.pipe(), os.pipe()
            self.stdin, self.stdout = os.fdopen(ours_out, "wb"), os.fdopen(ours_in, "rb")
        else:
            its_input, its_output = os.open(os.devnull, os.O_RDONLY), os.dup(1)
        self.pid = _ask((code, arguments, environment, folder), [its_input, its_output, 2])
        os.close(its_input)
        os.close(its_output)

    def poll(self):
        if self.returncode is None:
            self.returncode = _ask(self.pid)
        return self.returncode

    def wait(self):
        while self.poll() is None:
            time.sleep(0.02)
        return self.returncode

    def kill(self):
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pipe in filter(None, (self.stdin, self.stdout)):
            pipe.close()
        self.wait()


@cache
def _line_to_parent():
    ours, its = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with its:
        parent = subprocess.Popen(
            [sys.executable, "-m", "tests.processes", str(its.fileno())], cwd=ROOT, pass_fds=[its.fileno()]
        )
    atexit.register(parent.wait)
    atexit.register(ours.close)
    return ours


def _ask(request, files=()):
    socket.send_fds(_line_to_parent(), [pickle.dumps(request)], files)
    return pickle.loads(_line_to_parent().recv(100))


def _load_libraries():
    gc.disable()
    # As the command line does, since pandera would load it only for making test data.
    sys.modules["hypothesis"] = None
    import psycopg  # noqa: F401
    import sqlalchemy.dialects.postgresql  # noqa: F401

    import dashboards.frame
    import dashboards.server.start
    import pilebook.cli.app  # noqa: F401

    dashboards.server.start.validation.preload()
    gc.freeze()
    gc.enable()


def _answer(line):
    """Forks for each request that brings files, and gives the exit status for each that is a process's id.

    It returns only in a new process, with that one's request.
    """
    while True:
        message, files, _, _ = socket.recv_fds(line, 2**17, 3)
        if not message:
            os._exit(0)
        request = pickle.loads(message)
        if not files:
            ended, status = os.waitpid(request, os.WNOHANG)
            line.send(pickle.dumps(os.waitstatus_to_exitcode(status) if ended else None))
            continue
        pid = os.fork()
        for standard, file in enumerate(files):
            if not pid:
                os.dup2(file, standard)
            os.close(file)
        if not pid:
            return request
        line.send(pickle.dumps(pid))


def _main():
    _load_libraries()
    with socket.socket(fileno=int(sys.argv[1])) as line:
        code, sys.argv[1:], environment, folder = _answer(line)
    # The parent's streams remember what kind of file they were opened on.
    sys.stdin, sys.stdout, sys.stderr = os.fdopen(0), os.fdopen(1, "w", 1), os.fdopen(2, "w", 1)
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    exec(code, {"__name__": "__main__"})


if __name__ == "__main__":
    _main()
