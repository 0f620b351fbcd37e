import re
import runpy
import shutil
from pathlib import Path

import pytest
import typer

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.md")]


def test_the_reference_pages_are_current():
    pages = runpy.run_path(ROOT / "docs/generate.py")["pages"]()
    stale = [name for name, text in pages.items() if (ROOT / "docs" / name).read_text(encoding="utf-8") != text]
    assert stale == [], "run python docs/generate.py"


def test_no_clause_is_left_over():
    generator = runpy.run_path(ROOT / "docs/generate.py")
    assert len(generator["CLAUSES"]) == 79
    assert [clause for clause in generator["CLAUSES"] if not any(generator["coverage"](clause))] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_command_and_option_is_explained():
    from pilebook.cli.app import application

    reference = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    commands = typer.main.get_command(application()).commands
    assert [name for name in commands if f"## `{name}`" not in reference] == []
    assert [(name, p.name) for name, command in commands.items() for p in command.params if not p.help] == []


@pytest.mark.parametrize("chinese", [page for page in PAGES if ".zh." in page.name], ids=lambda page: page.name)
def test_both_languages_show_the_same_pictures(chinese):
    def pictures(page, lang):
        return re.findall(rf"images/(\w+)\.{lang}\.png", page.read_text(encoding="utf-8"))

    assert pictures(chinese, "zh") == pictures(chinese.with_name(chinese.name.replace(".zh", "")), "en")


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.DOTALL)[1])
    assert capsys.readouterr().out == "P094-39 5.1(2) 沉管深度 5.21 m，低于限值 5.5 m（依据：设计）。 10\nincomplete\n"
