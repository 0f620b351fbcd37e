"""Describes what Pilebook offers to programs, in plain values that can be kept and compared.

Run in a checkout of a release, it records that release:  python -m tests.release.surface tests/release/COMMIT.json
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import shlex
import shutil
import sys
import tempfile
import typing
from importlib import import_module
from pathlib import Path

import typer

import pilebook
from dashboards import frame
from dashboards.server import api, login
from pilebook.auth.roles import ACTIONS
from pilebook.cli.app import application, run
from pilebook_reports.tables.results import TITLES
from schemas.records.kinds import KINDS
from schemas.settings.project import Settings
from tests import team
from tests.sites import as_csv, log, series

EXAMPLES = Path(pilebook.__file__).parents[1] / "examples"
MODULES = ("project", "accounts", "alerts", "calculations", "forms", "demo")

# Each line is the account that runs it, and the command. Together they reach every JSON answer.
SCRIPT = """
- init examples/project.toml
- schedule --left 2 --right 2 --dry-run
- import examples/2026-04-27_R2_short_pile.xlsx
- import examples/2026-04-27_R4_bad_cells.csv
- configure designed.toml
- design
- calc examples/defects.toml
- calc examples/slope.toml
- calc examples/transfer.toml
- calc examples/shear_strength.toml
- calc examples/rigid_piles.toml
- template rig_log --out form.xlsx
- check --site nowhere
viewer check
viewer accept
viewer trial --site A
viewer batch S1 --site A
viewer problems
viewer confirm --site A
viewer monitor
viewer forecast
viewer handover --site B
viewer requests
viewer history
viewer settings
viewer verify
viewer report daily --site A --out daily.docx
admin accounts
admin backup copy.pilebook
admin add-token rig --role contractor
admin revoke-token rig
admin add-user clerk --role viewer
admin edit-user clerk --role monitor
admin password clerk
admin notify
supervisor sample --site A --issue
supervisor sign --site A
supervisor handover --site A
supervisor notice P0 --site B --text short
supervisor problems 1 --site B --step cause --text worn
supervisor confirm 4.1.1 --site B
supervisor acknowledge --site B
supervisor explain --site B --cause rain
supervisor release --site B --reason calm
designer remedy P0 --site B --rule log.depth --date 2026-04-01 --action deepened
contractor attach examples/README.md --item 10 --site B
contractor import deeper.csv --site B --revise mistyped
contractor configure examples/project.toml
monitor import readings.csv --site A
viewer forecast --site A
supervisor approve {request}
supervisor undo 3 --reason wrong
"""


def _parameters(function):
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]


def _class(cls):
    """Its base classes, its fields, and its members with the parameters of those that are called."""
    own = [base for base in cls.__mro__ if base.__module__ != "builtins"]
    members = {name: getattr(cls, name) for base in own for name in vars(base) if not name.startswith("_")}
    built_by_users = cls.__name__ not in ("Accounts", "Alerts")
    return {
        "is_a": sorted(name for name in pilebook.__all__ if getattr(pilebook, name) in cls.__mro__),
        "fields": sorted(field.name for field in dataclasses.fields(cls)) if dataclasses.is_dataclass(cls) else [],
        "members": sorted(members),
        "calls": {name: _parameters(member) for name, member in members.items() if inspect.isroutine(member)}
        | ({"__init__": _parameters(cls.__init__)} if built_by_users else {}),
    }


def python_api():
    named = {name: getattr(pilebook, name) for name in pilebook.__all__}
    found = {
        name: _class(each) if inspect.isclass(each) else {"calls": {name: _parameters(each)}}
        for name, each in named.items()
    }
    for name in MODULES:
        module = import_module(f"pilebook.{name}")
        found[module.__name__] = {
            "members": sorted(
                n for n in named if vars(module).get(n) is named[n] and named[n].__module__ == module.__name__
            )
        }
    return found


def choices(annotation):
    inner = typing.get_args(annotation)
    return inner if typing.get_origin(annotation) is typing.Literal else [c for each in inner for c in choices(each)]


def commands():
    def described(command):
        options = [p for p in command.params if p.opts[0].startswith("-")]
        return {
            "arguments": [
                [p.nargs, "required" if p.required else "optional"] for p in command.params if p not in options
            ],
            "options": {
                flag: {
                    "values": 0 if p.is_flag else p.nargs,
                    "choices": sorted(map(str, choices(p.type_descriptor.annotation))),
                }
                for p in options
                for flag in (*p.opts, *p.secondary_opts)
            },
            "required": sorted(p.opts[0] for p in options if p.required),
        }

    root = typer.main.get_command(application())
    return {"pilebook": described(root)} | {name: described(command) for name, command in root.commands.items()}


def routes():
    found = {
        f"{method} {path}": {
            "parameters": sorted(p["name"] for p in about.get("parameters", ())),
            "required": sorted(p["name"] for p in about.get("parameters", ()) if p["required"]),
            "statuses": sorted(about["responses"]),
        }
        for path, methods in api.API.openapi()["paths"].items()
        for method, about in methods.items()
    }
    return found | {"pages": sorted(frame.PAGES), "login": sorted(route.path for route in login.ROUTES)}


def names():
    """The identifiers that users' files and programs hold."""
    tables = Settings.model_json_schema()
    tables = {"Settings": tables, **tables["$defs"]}
    return {
        "columns": {name: sorted(c.name for c in kind.columns + kind.helpers) for name, kind in KINDS.items()},
        "rules": sorted(TITLES),
        "actions": sorted(ACTIONS),
        "settings": {
            name: {"keys": sorted(table["properties"]), "required": sorted(table.get("required", ()))}
            for name, table in tables.items()
        },
    }


def keys_of(value, path=""):
    """Every path in a JSON value, with the type of each value that is not null."""
    if isinstance(value, dict):
        return {found for key, inner in value.items() for found in keys_of(inner, f"{path}.{key}")} | {path}
    if isinstance(value, list):
        return {found for inner in value for found in keys_of(inner, f"{path}[]")} | {path}
    sort = "bool" if isinstance(value, bool) else "text" if isinstance(value, str) else "number"
    return {path} if value is None else {path, f"{path}: {sort}"}


def answers(folder):
    """The exit status and the JSON keys of each line of the script, and of the one route that no command mirrors."""
    shutil.copytree(EXAMPLES, folder / "examples")
    shutil.copy(Path(__file__).with_name("designed.toml"), folder)
    request = team.busy(folder / "team")
    settling = series("S1", *(round(4 + 60 * day / (day + 30), 1) for day in range(1, 60)), start=3)
    for file in (as_csv([log("P1")], "deeper.csv"), as_csv(settling, "readings.csv")):
        (folder / file.name).write_bytes(file.content)
    found = {}
    lines = [*SCRIPT.strip().splitlines(), *(f"viewer export {kind}" for kind in KINDS)]
    with contextlib.chdir(folder):
        for line in lines:
            user, *words = shlex.split(line.format(request=request))
            where = ["-p", "alone"] if user == "-" else ["-p", "team", "--user", user]
            with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()):
                status = run([*where, *words, "--json"])
            found[line] = {"exit": status, "keys": sorted(keys_of(json.loads(printed.getvalue())) - {""})}
    found["GET /status"] = {"keys": sorted(keys_of(api.status(team.as_user(folder / "team", "viewer"))) - {""})}
    return found


ENVIRONMENT = {"PILEBOOK_PASSWORD": team.PASSWORD, "PILEBOOK_NEW_PASSWORD": team.PASSWORD, "PILEBOOK_LANG": "en"}


def surface(folder):
    return {
        "python": python_api(),
        "commands": commands(),
        "routes": routes(),
        "names": names(),
        "answers": answers(folder),
    }


if __name__ == "__main__":
    os.environ.update(ENVIRONMENT)
    with tempfile.TemporaryDirectory() as scratch:
        parts = surface(Path(scratch))
    lines = (
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(name)}: {json.dumps(each)}" for name, each in entries.items())
        + "\n}"
        for part, entries in parts.items()
    )
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
