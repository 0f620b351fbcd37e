"""What every command shares: the project, the language, the options, and how to answer."""

import codecs
import datetime as dt
import gc
import getpass
import json
import locale
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from schemas.errors import Refusal
from schemas.wording.text import Lang, Text
from schemas.wording.words import WORDS

if TYPE_CHECKING:
    from data.export.excel import TextTable
    from pilebook.project import Project

DONE, DOES_NOT_COMPLY, REFUSED = 0, 1, 2
_MOST_FOLDED = 300


def asked_language(arguments: Sequence[str]) -> Lang | None:
    """The language from --lang or $PILEBOOK_LANG. It is needed before the arguments are parsed, for the help."""
    words = [
        part
        for argument in arguments
        for part in (argument.split("=") if argument.startswith("--lang=") else [argument])
    ]
    asked = words[words.index("--lang") + 1] if "--lang" in words[:-1] else os.environ.get("PILEBOOK_LANG")
    if asked == "zh":
        return "zh"
    return "en" if asked == "en" else None


def language(arguments: Sequence[str]) -> Lang:
    """The language asked for, else the system's."""
    system = os.environ.get("LC_ALL") or os.environ.get("LANG") or locale.setlocale(locale.LC_CTYPE)
    return asked_language(arguments) or ("zh" if system.lower().startswith(("zh", "chinese")) else "en")


def help_text(en: str, zh: str) -> str:
    """A help text in the language of this run."""
    return Text(en, zh)(language(sys.argv))


Json = Annotated[
    bool, typer.Option("--json", help=help_text("Print one JSON object.", "以 JSON 格式输出，供其他程序读取。"))
]
SiteId = Annotated[str | None, typer.Option("--site", help=help_text("The site's id.", "工点编号。"))]
LotId = Annotated[str | None, typer.Option("--lot", help=help_text("Only this lot of the site.", "只针对该检验批。"))]
Out = Annotated[Path | None, typer.Option("--out", help=help_text("The file to write.", "要写入的文件。"))]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help=help_text("Report, but store nothing.", "只报告结果，不保存。"))
]


@cache
def _project_class() -> "type[Project]":
    from pilebook.project import Project

    # What the libraries have made is there for good, so the collector need never look at it.
    gc.freeze()
    return Project


@dataclass
class Shell:
    """One run of the command line. `folder` is None when no project was named."""

    lang: Lang
    asked_lang: Lang | None = None
    folder: str | None = None
    actor: str | None = None
    user: str | None = None
    password: str | None = field(default=None, repr=False)

    def project(self, *, login: bool = True) -> "Project":
        """Open the project: as the user or the token that was given, unless `login` is off."""
        if not login:
            return _project_class()(self.folder or ".")
        if self.user and self.password is None:
            asks = sys.stdin.isatty() and not os.environ.get("PILEBOOK_PASSWORD")
            self.password = (
                getpass.getpass(Text("Password: ", "密码：")(self.lang))
                if asks
                else os.environ.get("PILEBOOK_PASSWORD")
            )
            if self.password is None:
                raise Refusal(
                    Text(
                        "There is no terminal to ask for the password. Put it in PILEBOOK_PASSWORD.",
                        "无法在终端询问密码。请将密码放入环境变量 PILEBOOK_PASSWORD。",
                    )
                )
        return _project_class()(
            self.folder or ".",
            actor=self.actor,
            user=self.user,
            password=self.password,
            token=os.environ.get("PILEBOOK_TOKEN"),
        )

    def say(self, text: Text | str) -> None:
        """Print a line for people, on standard output."""
        print(_printable(text if isinstance(text, str) else text(self.lang)))

    def note(self, text: Text) -> None:
        """Print a remark that is not part of the answer, on standard error."""
        print(_printable(text(self.lang)), file=sys.stderr)

    def answer(self, as_json: bool, payload: dict[str, Any], text: Text) -> None:
        """Print `payload` as JSON if that was asked for, and otherwise `text`."""
        if as_json:
            print_json(payload)
        else:
            self.say(text)

    def table(self, table: "TextTable", columns: Sequence[int] | None = None) -> None:
        """Print a table, with only these of its columns. It is folded to fit a terminal, unless it is long."""
        places = columns or range(len(table.headings))
        headings = [table.headings[place] for place in places]
        rows = [[_printable(_cell(row[place], self.lang)) for place in places] for row in table.rows]
        if sys.stdout.isatty() and len(rows) <= _MOST_FOLDED:
            _print_folded(headings, rows)
        else:
            _print_plain(headings, rows)

    def write(self, path: Path, content: bytes, suffixes: Sequence[str] = ()) -> None:
        """Write a result file, whose name must end in one of `suffixes`."""
        from data.db.output_files import write_file

        if suffixes and path.suffix.lower() not in suffixes:
            text = Text("The file's name must end in {suffixes}.", "文件名须以 {suffixes} 结尾。")
            raise Refusal(text.format(suffixes=" / ".join(suffixes)))
        write_file(path, content)
        self.note(Text("Wrote {path}", "已写入 {path}").format(path=path))


def _cell(value: object, lang: Lang) -> str:
    """A table's value as people write it."""
    if value is None or (str(value) in ("nan", "NaT", "<NA>") and not isinstance(value, str)):
        return ""
    if isinstance(value, bool):
        return WORDS["yes" if value else "no"](lang)
    if isinstance(value, dt.datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _print_folded(headings: list[str], rows: list[list[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text as Literal

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in headings:
        table.add_column(Literal(heading), overflow="fold")
    for row in rows:
        table.add_row(*map(Literal, row))
    Console(highlight=False).print(table)


def _print_plain(headings: list[str], rows: list[list[str]]) -> None:
    """One line to a row, as other programs and long lists need."""
    from data.export.excel import shown_width

    lines = [[" ".join(cell.split()) for cell in line] for line in (headings, *rows)]
    sizes = [[len(cell) if cell.isascii() else shown_width(cell) for cell in line] for line in lines]
    widths = [min(max(column), 60) for column in zip(*sizes, strict=True)]
    for line, own in zip(lines, sizes, strict=True):
        print(
            "  ".join(cell + " " * (width - size) for cell, size, width in zip(line, own, widths, strict=True)).rstrip()
        )
    print()


def _printable(text: str) -> str:
    """The text with "?" for each control character, since text from users' files must not steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() or c.isspace() else "?" for c in text)


@contextmanager
def progress_bar() -> Iterator[Callable[..., None]]:
    """A bar on a terminal, and a line for each step elsewhere."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    if not sys.stderr.isatty():
        yield lambda done, total, name="": print(f"[{done}/{total}] {_printable(name)}", file=sys.stderr)
        return
    with Progress(
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total, name="": bar.update(task, completed=done, total=total, description=_printable(name))


def print_json(payload: dict[str, Any]) -> None:
    """Print one JSON object on one line of standard output.

    Where the system's encoding is not UTF-8 it is plain ASCII, since a reader that took it for GBK would lose quotes.
    """
    escaped = codecs.lookup(locale.getencoding()).name != "utf-8"
    print(json.dumps(payload, ensure_ascii=escaped, allow_nan=False))


def shell_of(context: typer.Context) -> Shell:
    """The `Shell` of the run that a command is part of."""
    shell: Shell = context.obj
    return shell
