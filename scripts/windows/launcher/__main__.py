"""Pilebook.exe [open | demo | stop]. An exit status other than 0 makes Pilebook.exe show that this has failed."""

import ctypes
import io
import json
import logging
import os
import sys
from contextlib import suppress
from pathlib import Path

from .contents import damaged
from .instance import REQUESTS, Instance
from .window import Window


def main(arguments: list[str]) -> None:
    if isinstance(sys.stderr, io.TextIOWrapper):
        sys.stderr.reconfigure(encoding="utf-8")
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    package, state = Path(sys.executable).parents[1], Path(os.environ["PILEBOOK_LAUNCHER_STATE"])
    contents = json.loads((package / "python/contents.json").read_bytes())
    # A file that is dropped on Pilebook.exe arrives as an argument too.
    request = arguments[0] if arguments and arguments[0] in REQUESTS else "open"
    logging.info("Pilebook %s in %s: %s", contents["build"], package, request)
    os.environ["TCL_LIBRARY"] = str(package / "python/Library/lib/tcl8.6")
    if sys.platform == "win32":
        with suppress(OSError):
            ctypes.windll.shcore.SetProcessDpiAwareness(1)  # Sharp text on a dense screen.
    home = Path(os.environ.get("PILEBOOK_HOME") or Path.home() / "Pilebook").absolute()
    window = Window(package, contents["build"], home=home, log=state / "log.txt")
    instance = Instance(state, contents["build"], package)
    try:
        runs = instance.begin(request, window.may_replace)
    except TimeoutError:
        window.tell(
            "正在运行的 Pilebook 没有响应。请关闭它的窗口，或在任务管理器中结束 Pilebook.exe，然后重试。\n"
            "The Pilebook that is running does not answer. Close its window, or end Pilebook.exe in Task Manager, and try again."
        )
        return
    if runs and (lost := damaged(package, contents["sizes"])):
        window.tell(
            f"有 {len(lost)} 个文件缺失或不完整。请重新解压并等待解压完成；如仍不行，请检查杀毒软件是否删除了文件。\n"
            f"Files are missing or cut short: {len(lost)}. Unpack the zip again, and wait until that is done. "
            "If that does not help, see whether antivirus software removed them.",
            "\n".join(lost[:3]),
        )
    elif runs:
        window.run(request, instance)
    instance.release()


if __name__ == "__main__":
    main(sys.argv[1:])
