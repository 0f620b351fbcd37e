"""Writes the reference pages, and the examples of calculations, from the declarations in the code.

python -m scripts.docs.generate
"""

import tomli_w

from pilebook.examples import EXAMPLES
from scripts.docs.api import api
from scripts.docs.appendix_a import appendix_a
from scripts.docs.commands import commands
from scripts.docs.form_fields import form_fields
from scripts.docs.markdown import ROOT
from scripts.docs.records import records
from scripts.docs.rules import clauses, roles, rules, wrapped
from scripts.docs.settings import calc, settings

NOTICE = "<!-- Written by python -m scripts.docs.generate. Change the code, then run it again. -->"
_WRITERS = {
    "docs/reference/rules.md": rules,
    "docs/reference/clauses.md": clauses,
    "docs/reference/wrapped.md": wrapped,
    "docs/reference/records.md": records,
    "docs/reference/form-fields.md": form_fields,
    "docs/reference/settings.md": settings,
    "docs/reference/calc.md": calc,
    "docs/reference/roles.md": roles,
    "docs/reference/commands.md": commands,
    "docs/reference/api.md": api,
    "docs/explanations/appendix-a.md": appendix_a,
}
"""Each page, and the function that gives its paragraphs."""


def pages() -> dict[str, str]:
    """The text of each generated file, by its path in the checkout."""
    files = {path: "\n\n".join(filter(None, [NOTICE, *write()])) + "\n" for path, write in _WRITERS.items()}
    for name, (inputs, about) in EXAMPLES.items():
        heading = f"# {about.en}\n# docs/reference/calc.md lists every key.\n"
        files[f"examples/{name}.toml"] = heading + tomli_w.dumps(inputs)
    return files


if __name__ == "__main__":
    for path, text in pages().items():
        (ROOT / path).write_text(text, encoding="utf-8", newline="\n")
