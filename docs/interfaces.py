"""The references for the command line and for Python, which generate.py writes."""

import inspect
import os
import re
from typing import Any

import typer

from docs import table


def commands() -> list[str]:
    os.environ["PILEBOOK_LANG"] = "en"
    from pilebook.cli.app import COMMANDS, application

    def options(command: Any) -> str:
        rows = [
            (f"`{', '.join(p.opts + p.secondary_opts) if p.opts[0].startswith('-') else p.metavar or p.name.upper()}`",
             "Required. " * p.required + (getattr(p, "help", None) or ""))
            for p in command.params
        ]  # fmt: skip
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
    ]
    for name, (_, about) in COMMANDS.items():
        parts += [f"## `{name}`", about.en, options(root.commands[name])]
    return parts


def api() -> list[str]:
    import pilebook

    def entry(name: str, member: Any) -> list[str]:
        if not callable(member):
            return [f"### `{name}`", inspect.getdoc(member) or ""]
        signature = inspect.signature(member)
        bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
        returns = re.sub(r"\b(?:\w+\.)+|'", "", inspect.formatannotation(signature.return_annotation))
        arrow = f" -> {returns}" if returns not in ("None", "_empty") else ""
        return [f"### `{name}`", f"    {name}{inspect.Signature(bare)}{arrow}", inspect.getdoc(member) or ""]

    project = pilebook.Project
    parts = [
        "# Python reference",
        "Only the names listed on this page are kept for good: a program written against them keeps working in later "
        "releases. The constructors of `Accounts` and `Alerts` are not among them, so use `project.accounts` and "
        "`project.alerts`. A result may hold others whose classes are not listed; those may change, as may everything else. "
        "Run programs in Pilebook's own environment, from a folder with no "
        "`data.py`, `schemas.py` or `qc.py` of its own.",
        '```python\nfrom pilebook import Project\n\nproject = Project.create("my-site", "examples/project.toml")\n'
        'project.import_files("examples/2026-04-27_R2_short_pile.xlsx")\nfor finding in project.check():\n'
        '    print(finding.subject, finding.clause, finding.message("zh"), finding.source.row)\n'
        "print(project.accept()[0].verdict)\n```",
        'A file is a path or an `Upload(name, content)`. Messages are `Text` objects: call one with `"en"` or `"zh"`. '
        "Where a result lists `to_dict`, that gives what `--json` prints for it, and takes `lang` only as shown.",
        "## Project",
        *entry("Project", project),
        "### `path`",
        "The project's folder, as a `Path`; None for a project in PostgreSQL.",
        "### `location`",
        "Where the project is, as text to show. It holds no password.",
        "### `actor`",
        "The name that the history gives for this object's changes: the account's, once logged in.",
    ]
    for name in (name for base in project.__mro__ for name in vars(base) if not name.startswith("_")):
        parts += entry(name, getattr(project, name))
    others = {name: getattr(pilebook, name) for name in pilebook.__all__ if name != "Project"}
    parts += [
        "## Functions",
        *(part for name, each in others.items() if inspect.isfunction(each) for part in entry(name, each)),
    ]
    parts.append("## Results and errors")
    for name, each in others.items():
        if inspect.isclass(each):
            fields = [
                *(field for field in getattr(each, "__dataclass_fields__", ()) if field != "secret"),
                *(n for n, m in vars(each).items() if isinstance(m, property)),
            ]
            if to_dict := getattr(each, "to_dict", None):
                fields.append("to_dict(lang='en')" if "lang" in inspect.signature(to_dict).parameters else "to_dict()")
            parts += [f"### `{name}`", inspect.getdoc(each) or "", ", ".join(f"`{field}`" for field in fields)]
    for part in (pilebook.Alerts, pilebook.Accounts):
        for name in (name for name in vars(part) if not name.startswith("_")):
            parts += entry(f"{part.__name__.lower()}.{name}", getattr(part, name))
    return parts
