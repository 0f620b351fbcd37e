import ast
import re
from pathlib import Path
from string import Formatter

ROOT = Path(__file__).parents[3]


def phrases():
    for package in ("schemas", "data", "qc", "monitoring", "design", "handover", "pilebook", "dashboards"):
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                is_phrase = isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("Text", "t", "helped")
                if is_phrase and all(isinstance(part, ast.Constant) for part in node.args[:2]):
                    yield f"{path.name}:{node.lineno}", node.args[0].value, node.args[1].value


def test_both_languages_have_the_same_placeholders():
    def names(text):
        return {name for _, name, _, _ in Formatter().parse(text) if name}

    found = list(phrases())
    assert len(found) > 300
    assert [place for place, en, zh in found if names(en) != names(zh)] == []


def test_no_sentence_is_left_in_english():
    def untranslated(en, zh):
        return len(re.findall(r"(?<![{\w])[A-Za-z]{3,}", en)) > 1 and not re.search("[\u4e00-\u9fff]", zh)

    assert [place for place, en, zh in phrases() if untranslated(en, zh)] == []
