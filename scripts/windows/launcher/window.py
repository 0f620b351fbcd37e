"""The launcher's window and its questions, in Chinese and English at once."""

import logging
import os
import subprocess
import sys
import tkinter as tk
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tkinter import messagebox, ttk
from types import TracebackType

from .instance import Instance
from .server import Server

_TICK_MS = 250


def _show_file(path: Path) -> None:
    if sys.platform == "win32":
        os.startfile(path)


class Window:
    """Hidden until `run`. `home` holds the projects."""

    def __init__(self, package: Path, build: str, home: Path, log: Path) -> None:
        self._package, self._home, self._log = package, home, log
        # The demo is kept out of the projects' folder, where it would be taken for one of them.
        demo = home.parent / f"{home.name}-demo"
        self._servers = {
            "open": Server(["-p", str(home), "serve"], range(8501, 8550)),
            "demo": Server(["demo", str(demo)], range(8550, 8600)),
        }
        self._root = tk.Tk()
        self._root.withdraw()
        self._root.title(f"Pilebook {build}")
        self._root.iconbitmap(default=str(Path(__file__).with_name("pilebook.ico")))  # type: ignore[no-untyped-call]
        self._root.resizable(False, False)
        self._root.protocol("WM_DELETE_WINDOW", self._ask_to_stop)
        self._root.report_callback_exception = self._report
        self._states = {name: tk.StringVar() for name in self._servers}
        self._lay_out()

    def _lay_out(self) -> None:
        frame = ttk.Frame(self._root, padding="12p")
        frame.pack()
        for row, (name, label) in enumerate((("open", "打开我的项目  My projects"), ("demo", "打开演示  Demo"))):
            button = ttk.Button(frame, text=label, padding="5p", command=self._servers[name].open)
            button.grid(row=row, column=0, sticky="ew", pady="3p")
            state = ttk.Entry(frame, textvariable=self._states[name], state="readonly", width=44)
            state.grid(row=row, column=1, columnspan=3, sticky="ew", padx="3p")
        note = (
            "使用期间请保留此窗口，可最小化。关闭后 Pilebook 即停止，也不再发送报警。\n"
            "Keep this window open or minimised. Closing it stops Pilebook and its alerts."
        )
        ttk.Label(frame, text=note).grid(row=2, columnspan=4, sticky="w", pady="9p")
        actions: dict[str, Callable[[], None]] = {
            "项目文件夹  Projects' folder": self._show_home,
            "命令行  Command line": self._open_command_line,
            "运行记录  Log": partial(_show_file, self._log),
            "停止  Stop": self._ask_to_stop,
        }
        for column, (label, action) in enumerate(actions.items()):
            ttk.Button(frame, text=label, command=action).grid(row=3, column=column, sticky="ew", padx="1p")

    def _show_home(self) -> None:
        self._home.mkdir(parents=True, exist_ok=True)
        _show_file(self._home)

    def _open_command_line(self) -> None:
        self._home.mkdir(parents=True, exist_ok=True)
        environment = os.environ | {"PATH": f"{self._package / 'bin'}{os.pathsep}{os.environ.get('PATH', '')}"}
        command = [os.environ.get("COMSPEC", "cmd.exe"), "/k", "pilebook", "--help"]
        subprocess.Popen(
            command, cwd=self._home, env=environment, creationflags=getattr(subprocess, "CREATE_NEW_CONSOLE", 0)
        )

    def tell(self, message: str, details: str = "") -> None:
        """Shows a failure, and logs it."""
        logging.error("%s\n%s", message, details)
        messagebox.showerror("Pilebook", "\n\n".join(filter(None, (message, details, f"运行记录 Log: {self._log}"))))

    def _report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        logging.error("The launcher failed", exc_info=error)
        self.tell("操作未能完成。\nThat could not be done.", str(error))

    def may_replace(self, other_package: str) -> bool:
        """Asks whether the running launcher of another build may be stopped."""
        return messagebox.askyesno(
            "Pilebook",
            "另一个版本的 Pilebook 正在运行。是否停止它，改用此版本？页面上尚未保存的内容会丢失。\n"
            "Another version of Pilebook is running. Stop it and start this one? What is not yet saved on a page is lost."
            f"\n\n正在运行 Running: {other_package}\n此版本 This one: {self._package}",
        )

    def _ask_to_stop(self) -> None:
        question = (
            "是否停止 Pilebook？页面上尚未保存的内容会丢失。\nStop Pilebook? What is not yet saved on a page is lost."
        )
        if not any(server.started for server in self._servers.values()) or messagebox.askyesno("Pilebook", question):
            self._root.quit()

    def _tick(self, instance: Instance) -> None:
        self._root.after(_TICK_MS, self._tick, instance)
        for request in instance.take_requests():
            if request == "stop":
                self._root.quit()
                return
            self._servers[request].open()
        for name, server in self._servers.items():
            failure = server.take_failure()
            state = server.url or (
                "正在启动，请稍候…… Starting, please wait…" if server.started else "未运行 Not running"
            )
            if self._states[name].get() != state:
                self._states[name].set(state)
            if failure:
                self._root.deiconify()
                self.tell(
                    "Pilebook 未能启动，或意外停止。已保存的记录不受影响。请再点一次“打开”；如仍不行，请把运行记录交给管理员。\n"
                    "Pilebook could not start, or has stopped. What was saved is kept. "
                    "Open it again; if that fails, give the log to your administrator.",
                    failure,
                )

    def run(self, request: str, instance: Instance) -> None:
        """Opens the projects or the demo, and serves until it is stopped."""
        self._root.deiconify()
        try:
            self._servers[request].open()
            self._root.after_idle(self._tick, instance)
            self._root.mainloop()
        finally:
            self._root.withdraw()
            for server in self._servers.values():
                server.stop()
