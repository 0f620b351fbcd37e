import re
import shutil
from pathlib import Path

import pytest
import typer

from scripts.docs import generate, rules

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/*.md")]
RETOLD = (
    "backups",
    "forms",
    "handover",
    "installing",
    "progress",
    "quantities",
    "supervising",
    "uploading",
    "user-guide",
)
"""The guides whose Chinese has its own examples, or more or less detail. Every other twin under docs/ says the same."""
TWINS = sorted(set(ROOT.glob("docs/**/*.zh.md")) - {ROOT / f"docs/guides/{name}.zh.md" for name in RETOLD})


def test_the_reference_pages_are_current():
    stale = [path for path, text in generate.pages().items() if (ROOT / path).read_text(encoding="utf-8") != text]
    assert stale == [], "run python -m scripts.docs.generate"


def test_no_clause_is_left_over():
    assert len(rules.CLAUSES) == 79
    assert [clause for clause in rules.CLAUSES if not any(rules.coverage(clause))] == []


def test_the_api_reference_gives_the_types_of_fields_and_arguments():
    reference = (ROOT / "docs/reference/api.md").read_text(encoding="utf-8")
    assert '| `verdict` | `"accepted" \\| "incomplete" \\| "rejected"` |' in reference
    assert "| `reports` | `list[FileReport]` |" in reference
    assert "    check(site: str | None = None, *, lot: str | None = None) -> list[Finding]" in reference


def test_the_files_that_the_developers_page_names_exist():
    named = re.findall(r"`([\w./]+/[\w.]*)`", (ROOT / "docs/development.md").read_text(encoding="utf-8"))
    paths = [path for path in named if not path.startswith(".venv") and "COMMIT" not in path]
    assert len(paths) > 30
    assert [path for path in paths if not (ROOT / path).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_links_to_a_heading_find_it():
    def anchors(page):
        headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    links = [
        (page, page.parent / (target or page.name), anchor)
        for page in PAGES
        for target, anchor in re.findall(r"\]\(([^)#:]*)#([^)]*)\)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 30
    assert [(page.name, anchor) for page, target, anchor in links if anchor not in anchors(target)] == []


def test_a_chinese_page_links_to_the_chinese_twin_unless_it_says_english():
    astray = [
        (page.name, target)
        for page in PAGES
        if ".zh." in page.name
        for words, target in re.findall(r"\[([^]]*)\]\(([^)#:]+)\.md[#)]", page.read_text(encoding="utf-8"))
        if (page.parent / f"{target}.zh.md").exists() and words not in ("English", "英文文档", "README")
    ]
    assert astray == []


def test_every_command_and_option_is_explained():
    from pilebook.cli.app import application

    reference = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    commands = typer.main.get_command(application()).commands
    assert [name for name in commands if f"## `{name}`" not in reference] == []
    assert [(name, p.name) for name, command in commands.items() for p in command.params if not p.help] == []


@pytest.mark.parametrize("chinese", [page for page in PAGES if ".zh." in page.name], ids=lambda page: page.name)
def test_both_languages_show_the_same_pictures(chinese):
    def pictures(page, lang):
        return re.findall(rf"images/(\w+)\.{lang}\.png", page.read_text(encoding="utf-8"))

    assert pictures(chinese, "zh") == pictures(chinese.with_name(chinese.name.replace(".zh", "")), "en")


@pytest.mark.parametrize("chinese", TWINS, ids=lambda page: page.name)
def test_both_languages_explain_with_the_same_figures_and_names(chinese):
    def facts(page):
        text = re.sub(r"\]\([^)]*\)|--(reason|by|opinion) \"[^\"]*\"", "", page.read_text(encoding="utf-8"))
        return set(re.findall(r"`[^`\n]+`|\d+(?:\.\d+)*", text))

    assert facts(chinese) == facts(chinese.with_name(chinese.name.replace(".zh", "")))


def test_each_recipe_prints_what_the_page_shows(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "logs").mkdir()
    for log in ROOT.glob("examples/2026-*"):
        shutil.copy(log, tmp_path / "logs")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/guides/python-recipes.md").read_text(encoding="utf-8")
    recipes, names = re.findall(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", page, re.DOTALL), {}
    assert len(recipes) == 6
    for code, printed in recipes:
        exec(code, names)
        assert capsys.readouterr().out == printed
