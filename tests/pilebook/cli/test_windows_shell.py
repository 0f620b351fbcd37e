"""What the shells of Windows leave to the program: wildcards, closed pipes and the code page."""

import json
import locale
import typing
from pathlib import Path

import pytest

from pilebook.cli.app import COMMANDS, _function, run
from pilebook.cli.shell import print_json
from pilebook.cli.wildcards import expanded
from tests.processes import python
from tests.sites import as_csv, log

RARE = "𠮷㐀ö.csv"
"""GBK has none of these three."""

CLOSED_PIPE = """
import os
from pilebook.cli import main

reader, writer = os.pipe()
os.close(reader)
told = os.dup(1)
os.dup2(writer, 1)
os.dup2(writer, 2)
try:
    main()
except SystemExit:
    os.write(told, b"ended")
    raise
"""


@pytest.fixture
def here(job, tmp_path, monkeypatch):
    (folder := tmp_path / "[三月] 日志").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PILEBOOK_PROJECT", str(job.folder))
    return folder


def logs(*names):
    for number, name in enumerate(names):
        Path(name).write_bytes(as_csv([log(f"P{number}")]).content)


def test_wildcards_are_expanded_in_natural_order_and_brackets_stay_literal(here):
    logs("d10.csv", "d2.csv", "d[2].csv", "~$d2.csv", "d2.txt")
    assert [path.name for path in expanded([here / "*.csv"])] == ["d2.csv", "d10.csv", "d[2].csv"]
    assert [path.name for path in expanded(map(Path, ["d[2].csv", "d[2].*", "d?.csv"]))] == [
        "d[2].csv",
        "d[2].csv",
        "d2.csv",
    ]


def test_import_takes_a_pattern_and_names_one_that_matches_nothing(here, job, capsys):
    logs("a.csv", "b.csv")
    assert run(["import", "*.csv", "*.xlsx"]) == 2
    assert "No file was found for *.xlsx" in capsys.readouterr().out
    assert len(job.project.records("rig_log")) == 2


@pytest.mark.parametrize(
    "line",
    ["attach *.pdf --item 1", "papers *.pdf --import 2", "import a.csv --paper *.pdf", "problems 1 --photo *.pdf"],
)
def test_every_command_that_takes_several_files_expands_them(here, monkeypatch, line):
    class Reached(Exception):
        pass

    def reached(_, *arguments, papers=(), **__):
        raise Reached([path.name for path in (*arguments, *papers) if str(path).endswith(".pdf")])

    for method in ("attach", "keep_papers", "import_files", "add_photos"):
        monkeypatch.setattr(f"pilebook.project.Project.{method}", reached)
    logs("1.pdf", "2.pdf")
    with pytest.raises(Reached) as raised:
        run(line.split())
    assert raised.value.args == (["1.pdf", "2.pdf"],)


def test_those_are_all_the_commands_that_take_several_files():
    several = (list[Path], list[Path] | None)
    found = [name for name in COMMANDS for hint in typing.get_type_hints(_function(name)).values() if hint in several]
    assert sorted(found) == ["attach", "import", "import", "papers", "problems"]


def test_out_spares_the_database_in_any_letter_case(here, job, capsys):
    logs("a.csv")
    assert run(["import", "a.csv"]) == 0
    assert run(["history", "2", "--out", str(job.folder / "Pilebook.db")]) == 2
    assert "project's database" in capsys.readouterr().err
    assert job.project.verify().intact


@pytest.mark.parametrize(("line", "status"), [("accept", 1), ("import a.csv b.csv", 0), ("no-such --json", 2)])
def test_a_closed_pipe_changes_neither_the_work_nor_the_exit_status(here, job, line, status):
    logs("a.csv", "b.csv")
    with python(CLOSED_PIPE, *line.split(), pipes=True) as process:
        said = process.stdout.read()
    assert (process.returncode, said) == (status, b"ended")
    assert len(job.project.records("rig_log")) == (2 if status == 0 else 0)


@pytest.mark.not_on_windows("Windows has no device that is always full")
def test_an_answer_lost_to_a_full_disk_is_no_success():
    code = (
        "import os; from pilebook.cli import main; os.dup2(1, 2); os.dup2(os.open('/dev/full', os.O_WRONLY), 1); main()"
    )
    with python(code, "--version", pipes=True) as process:
        said = process.stdout.read().decode()
    assert (process.returncode, "could not be written in full" in said, "Traceback" in said) == (2, True, False)


def test_what_gbk_lacks_is_printed_as_utf8(here):
    logs(RARE)
    code = "import sys; from pilebook.cli import main; sys.stdout.reconfigure(encoding='gbk'); main()"
    with python(code, "import", "*.csv", pipes=True) as process:
        said = process.stdout.read().decode()
    assert (process.returncode, RARE in said) == (0, True)


def test_json_can_be_read_as_gbk_or_as_utf8_on_a_chinese_windows(monkeypatch, capsys):
    monkeypatch.setattr(locale, "getencoding", lambda: "cp936")
    print_json(payload := {"file": RARE, "status": "不合格"})
    printed = capsys.readouterr().out.encode()
    assert json.loads(printed.decode("gbk")) == json.loads(printed) == payload
