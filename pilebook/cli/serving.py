"""Commands that open the dashboard: serve and demo."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from pilebook.cli.shell import Json, Shell, help_text, shell_of
from schemas.wording.text import Text

Host = Annotated[
    str,
    typer.Option(
        help=help_text(
            "The address to listen on. Any but loopback needs an administrator.",
            "监听地址；对其他计算机开放须先有管理员账户。",
        )
    ),
]
Port = Annotated[
    int | None,
    typer.Option(
        min=1,
        max=65535,
        help=help_text("The port; else the first free from 8501.", "端口；默认取 8501 起第一个空闲端口。"),
    ),
]
Browser = Annotated[bool, typer.Option(help=help_text("Open a browser.", "自动打开浏览器。"))]


def _serve(shell: Shell, project: str, host: str, port: int | None, browser: bool, url: str | None = None) -> None:
    # By its import string, since this floor may not import the one above.
    import_module("dashboards.server.start").serve(project, host, port, url, shell.asked_lang, shell.actor, browser)


def serve(
    context: typer.Context,
    host: Host = "127.0.0.1",
    port: Port = None,
    url: Annotated[
        str | None,
        typer.Option(
            help=help_text(
                "The address that people use, behind a proxy or a DNS name.", "用户访问的地址（经代理或使用域名时）。"
            )
        ),
    ] = None,
    browser: Browser = True,
) -> None:
    shell = shell_of(context)
    _serve(shell, shell.folder or ".", host=host, port=port, browser=browser, url=url)


def demo(
    context: typer.Context,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help=help_text("Where to build it.", "生成位置。"))
    ] = None,
    serving: Annotated[
        bool, typer.Option("--serve/--no-serve", help=help_text("Open the dashboard on it.", "生成后打开网页界面。"))
    ] = True,
    port: Port = None,
    browser: Browser = True,
    as_json: Json = False,
) -> None:
    from pilebook.demo import build_demo

    shell = shell_of(context)
    project = build_demo(folder or shell.folder or "pilebook-demo", shell.note)
    text = Text(
        "The synthetic demo is in {path}. Logs to try uploading are in its try-these folder.",
        "演示项目（模拟数据）位于 {path}。其中的 try-these 文件夹里有可供试传的施工记录。",
    )
    shell.answer(as_json, {"project": project.location}, text.format(path=project.location))
    if serving:
        _serve(shell, project.location, host="127.0.0.1", port=port, browser=browser)
