import ast
import re
from pathlib import Path
from string import Formatter

from tests.plain_words import JARGON

ROOT = Path(__file__).parents[3]
PACKAGES = [marker.parent.name for marker in ROOT.glob("*/__init__.py") if marker.parent.name != "scripts"]


def name_of(function):
    return getattr(function, "id", None) or getattr(function, "attr", None)


def phrases():
    for package in PACKAGES:
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                is_phrase = isinstance(node, ast.Call) and name_of(node.func) in ("Text", "tr", "helped")
                if is_phrase and all(isinstance(part, ast.Constant) for part in node.args[:2]):
                    yield f"{path.relative_to(ROOT).as_posix()}:{node.lineno}", node.args[0].value, node.args[1].value


def test_both_languages_have_the_same_placeholders():
    def names(text):
        return {name for _, name, _, _ in Formatter().parse(text) if name}

    found = list(phrases())
    assert {place.partition("/")[0] for place, _, _ in found} == set(PACKAGES)
    assert len(found) > 2500
    assert [place for place, en, zh in found if names(en) != names(zh)] == []


def test_no_sentence_is_left_in_english():
    def untranslated(en, zh):
        return len(re.findall(r"(?<![{\w])[A-Za-z]{3,}", re.sub("{{.*?}}", "", en))) > 1 and not re.search(
            "[\u4e00-\u9fff]", zh
        )

    assert [place for place, en, zh in phrases() if untranslated(en, zh)] == []


def test_no_message_has_a_word_that_only_programmers_use():
    assert [(place, zh) for place, _, zh in phrases() if re.search(JARGON, zh)] == []
