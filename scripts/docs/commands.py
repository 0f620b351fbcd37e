"""The reference page of the command line."""

import os
from typing import Any

import typer

from scripts.docs.markdown import table


def commands() -> list[str]:
    os.environ["PILEBOOK_LANG"] = "en"
    from pilebook.cli.app import COMMANDS, application

    def options(command: Any) -> str:
        rows = []
        for each in command.params:
            is_option = each.opts[0].startswith("-")
            name = ", ".join(each.opts + each.secondary_opts) if is_option else each.metavar or each.name.upper()
            rows.append((f"`{name}`", ("Required. " if each.required else "") + (each.help or "")))
        return table(("Argument", "Meaning"), rows)

    root: Any = typer.main.get_command(application())
    parts = [
        "# Command reference",
        "    pilebook [OPTIONS] COMMAND",
        "In a checkout, write `python run.py` for `pilebook`. The project is `-p`, else `$PILEBOOK_PROJECT`, else the "
        "current folder. The language is `--lang`, else `$PILEBOOK_LANG`, else the system's; the dashboard starts in "
        "Chinese unless told otherwise. Projects started in the browser go in `$PILEBOOK_HOME`, else `Pilebook` in your home folder.",
        options(root),
        "The exit status is 0 when done, 1 when done and the work does not comply, and 2 when refused. With `--json` "
        "there is one object on standard output, which has `error` on a refusal; notes go to standard error. "
        "Times are the site's wall-clock times.",
        "Output to a pipe or a file is UTF-8. Where the system's own encoding is another, as on Chinese Windows, JSON is "
        "escaped to ASCII, so it parses in either. If a pipe's reader stops early, the command still finishes, with its "
        "usual exit status.",
        "A command that takes several files expands `*` and `?` itself; brackets stand for themselves. A file is written "
        "whole or not at all, and never over a project's database or a backup. One that is open in Excel is refused, "
        "and stays as it was.",
    ]
    for name, (_, about) in COMMANDS.items():
        parts += [f"## `{name}`", about.en, options(root.commands[name])]
    return parts
