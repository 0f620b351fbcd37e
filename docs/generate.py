"""Writes the reference pages from the declarations in the code.

python docs/generate.py
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import tomli_w

from data.export.templates import guidance
from design.checks import RULES as DESIGN_RULES
from design.recalculation import solve
from design.wrapped import RULES as WRAPPED_DESIGN_RULES
from docs import table
from docs.interfaces import api, commands
from monitoring.rules import RULES as MONITORING_RULES
from pilebook.calculations import METHODS
from pilebook.demo.synthetic import site_settings
from pilebook.examples import EXAMPLES
from qc.rules.clauses import BY_VERDICT, CLAUSES, NOT_APPLICABLE
from qc.standards.registry import OTHER, STANDARDS, Standard
from schemas.records.columns import Column
from schemas.records.kinds import KINDS
from schemas.results.findings import Rule
from schemas.settings.base import SettingsTable
from schemas.settings.calculations import Block, Load, SlopeInput, SlopeLayer, TransferInput
from schemas.settings.design import DesignInputs, Embankment, Layer
from schemas.settings.parsing import inner_tables, label_of, site_tables
from schemas.settings.project import Sampling, Settings, Site
from schemas.wording.text import Text

RESC = STANDARDS["resc"]
NOTICE = "<!-- Written by docs/generate.py. Change the code, then run it again. -->"


def both(text: Text) -> str:
    return f"{text.en}<br>{text.zh}"


def _spare(column: Column) -> list[str]:
    """A few of a column's spare headings, of which there may be hundreds, from all along their list."""
    names = [name for name in dict.fromkeys(column.spare.split("|")) if name and name not in column.headings.split("|")]
    step = max(len(names) // 8, 1) | 1
    return [f"*{name}*" for name in names[::step]] + ["and their like"] * (step > 1)


def _rule_table(rules: Iterable[Rule], standard: Standard) -> str:
    rows = ((f"`{r.id}`", both(r.title), standard.clause(r.id, r.clause), both(r.about)) for r in rules)
    return table(("Id", "Name", "Clause", "Raised"), rows)


def _item_table(standard: Standard) -> list[str]:
    def sample(name: str, minimum: int) -> str:
        share = Sampling.model_fields.get(f"{name}_pct")
        return (
            f"{f'{share.default}% of the piles' if share else 'One for each 100 m'}, at least {minimum}"
            if minimum
            else "None required"
        )

    rows = (
        (f"`{i.id}`", both(i.title), "key" if i.key else "general", both(i.requirement), sample(i.id, i.minimum))
        for i in standard.items.values()
    )
    waits = ", ".join(f"{days} days in {soil}" for soil, days in standard.waiting_days.items())
    return [
        table(("Id", "Name", "Class", "Passes when", "Sample"), rows),
        f"{standard.passing} Key items are tested after a waiting time: {waits}.",
    ]


def rules() -> list[str]:
    return [
        "# Rule reference",
        "What each finding and acceptance item means. The ids are those of `check --json`, `remedy --rule` and `answer --rule`. "
        "These are Pilebook's readings of the standard; [How verdicts are reached](verdicts.md) explains them. "
        "[Wrapped columns](wrapped.md) have rules of their own.",
        "## Findings",
        _rule_table((RESC.rules | MONITORING_RULES | DESIGN_RULES).values(), RESC),
        "## Acceptance items (table 5.4.3)",
        *_item_table(RESC),
    ]


def wrapped() -> list[str]:
    standard = STANDARDS["wrapped"]
    return [
        "# Wrapped stone columns",
        '`standard = "wrapped"` judges a site by the code for stone columns in geotextile sacks (裹体碎石桩), and clauses here are that code\'s. '
        "The sack goes in the sleeve's columns, and the design in `[sites.wrapped]`. A log needs its start, depth and fill. "
        "The rules on doubtful records, batches and problems, the monitoring and the ten-item handover list are as for any site.",
        "Where the code is silent or unclear, this is Pilebook's reading:",
        "- There is no density item, since a probe would tear the sack.\n"
        "- The text of 4.0.10's formula is garbled. The capacity is inferred to be [1 + m (n − 1)] fsk, times k on saline ground only: "
        "the lower of two readings. Settlement and stability are not recalculated.\n"
        "- The cushion's count is borrowed from table 5.4.3. Load tests stand on the cushion, so the piles' gate does not wait for them.\n"
        "- The trial needs three piles with a passed load test, as the commentary on 4.0.1 asks.",
        "## Findings",
        _rule_table((*standard.limit_rules, *standard.row_rules, *WRAPPED_DESIGN_RULES.values()), standard),
        "## Acceptance items",
        *_item_table(standard),
        "## Confirmed by a person",
        table(("Clause", "Statement"), ((clause, both(text)) for clause, text in standard.statements.items())),
    ]


def coverage(clause: str) -> tuple[str, str, str]:
    """What checks a clause, what a person confirms of it, and why it does not apply."""
    cited = (r for r in (RESC.rules | MONITORING_RULES | DESIGN_RULES).values() if r is not OTHER)
    checks = [f"`{r.id}`" for r in cited if any(clause in (each, each.split("(")[0]) for each in r.clause.split(", "))]
    checks += [BY_VERDICT[clause]] if clause in BY_VERDICT else []
    confirmed, reason = RESC.statements.get(clause), NOT_APPLICABLE.get(clause)
    return ", ".join(checks), both(confirmed) if confirmed else "", both(reason) if reason else ""


def clauses() -> list[str]:
    return [
        "# Clause by clause",
        "Every clause of chapters 3 to 5: the [rules](rules.md) that check it, what a person confirms on the Handover page or with "
        "`pilebook confirm`, or why it asks nothing of a site. A handover is not ready until each confirmation is made.",
        table(
            ("Clause", "Checked by", "Confirmed by a person", "Not applicable"),
            ((clause, *coverage(clause)) for clause in CLAUSES),
        ),
    ]


def records() -> list[str]:
    parts = [
        "# Record reference",
        "The columns of each record kind. **Bold** columns identify a record within its site. The ranges are what is "
        "physically possible: a value outside them refuses the file. A heading may be the column's name, its label, or "
        "any of the other headings; those in *italics* are used only when no clearer one is present. "
        "[Importing files](importing.md) covers units, layouts and limits.",
    ]
    for kind in KINDS.values():
        rows = [
            (
                f"**`{c.name}`**" if c.name in kind.key else f"`{c.name}`" + " (not stored)" * (c in kind.helpers),
                both(c.heading),
                guidance(kind, c).en,
                ", ".join(
                    [
                        *filter(None, c.headings.split("|")),
                        *(f"*{name}*" for name in c.loose.split("|") if name),
                        *_spare(c),
                    ]
                ),
            )
            for c in kind.columns + kind.helpers
        ]
        parts += [
            f"## `{kind.name}`: {kind.label.en} ({kind.label.zh})",
            kind.about.en,
            table(("Column", "Label", "Values", "Other headings"), rows),
        ]
    return parts


def _values(schema: dict[str, Any]) -> str:
    schema = schema.get("anyOf", [schema])[0]
    if choices := schema.get("enum") or ([schema["const"]] if "const" in schema else []):
        return ", ".join(f'`"{choice}"`' for choice in choices)
    if schema.get("format") == "date":
        return "a date"
    if "minimum" in schema:
        return f"{schema['minimum']:g} to {schema['maximum']:g}" if "maximum" in schema else "a whole number"
    return {
        "array": "`[[x, y], …]`" if "items" in schema else "`[low, high]`",
        "boolean": "`true`, `false`",
        "string": "text",
    }[schema["type"]]


def _keys(model: type[SettingsTable], skip: Iterable[str] = ()) -> str:
    schemas = model.model_json_schema()["properties"]
    rows = [
        (
            f"`{name}`",
            both(label.text),
            _values(schemas[name]),
            "required"
            if field.is_required()
            else f"{field.default:g}"
            if isinstance(field.default, float)
            else field.default or "",
        )
        for name, field in model.model_fields.items()
        if name not in skip and (label := label_of(field))
    ]
    return table(("Key", "Meaning", "Values", "Default"), rows)


def settings() -> list[str]:
    tables = list(site_tables())
    parts = [
        "# Settings reference",
        "The keys of the TOML file that `init` and `configure` take; the Settings page has the same. "
        "[examples/project.toml](../examples/project.toml) is a whole file. An unknown key is refused.",
        _keys(Settings),
        "## `[[sites]]`",
        _keys(Site, ["design", "zones", *(name for name, _, _ in tables)]),
        'Without `depth_datum`, depths are taken from the design pile top. `"platform"` needs `platform_height_m`.',
    ]
    for name, label, model in tables:
        parts += [f"## `[sites.{name}]`: {label.en}", _keys(model)]
    parts += ["## `[sites.design]`: Design inputs", _keys(DesignInputs, ["embankment", "layers"])]
    parts += [
        "## `[sites.design.embankment]`",
        _keys(Embankment),
        "## `[[sites.design.layers]]`",
        Layer.__doc__ or "",
        _keys(Layer),
    ]
    return [
        *parts,
        "## `[[sites.zones]]`",
        "A zone has an `id`, which the schedule's `zone` column names. It may set its own `soil_class` and "
        "`platform_height_m`, and any key of `pile`, `required`, `process`, `tolerance`, `design` and `wrapped`, such as `pile.length_m = 8`. "
        "Once a site declares one zone, every zone in its schedule must be declared.",
    ]


def _tables(model: type[SettingsTable], path: str = "") -> Iterator[str]:
    """A table's keys, then those of each table within it."""
    inner = list(inner_tables(model))
    yield _keys(model, [name for name, _, _ in inner])
    for name, each, many in inner:
        field, key = model.model_fields[name], path + name
        about = f"{label.en}{'' if field.is_required() else ' (optional)'}" if (label := label_of(field)) else ""
        yield f"### `{f'[[{key}]]' if many else f'[{key}]'}`: {about}"
        yield from ["As `[pile]`."] if key == "zones.pile" else _tables(each, f"{key}.")


def calc() -> list[str]:
    related = [
        part
        for name in EXAMPLES
        for part in (
            f'## `method = "{name}"`',
            f"See [{name}.toml](../examples/{name}.toml).",
            *_tables(METHODS[name].inputs),
        )
    ]
    return [
        "# Stand-alone calculations",
        "`pilebook calc FILE.toml`, or **Design → Other methods**, needs no project. The file's `method` chooses the calculation, "
        "and `--out` writes its calculation sheet. [Design recalculation](design.md#the-slice-engine) and [Related methods](methods.md) "
        "explain them. See [slope.toml](../examples/slope.toml) and [transfer.toml](../examples/transfer.toml).",
        '## `method = "slope"`',
        "Gives `ordinary` and `bishop`, each with its `fs` and `circle`: the critical one, or the one given as "
        "`circle = { x = …, y = …, r = … }`. The slope may face either way.",
        _keys(SlopeInput, ["layers", "loads", "circle"]), "Each of `[[layers]]`, from the top down:", _keys(SlopeLayer), "Each of `[[loads]]`:", _keys(Load),
        '## `method = "transfer"`',
        "Gives `thrust_kn_m`, the explicit thrust out of each block, and `fs`, the implicit factor of safety.",
        _keys(TransferInput, ["blocks"]), "Each of `[[blocks]]`, from the top of the slide down:", _keys(Block),
        *related,
    ]  # fmt: skip


def appendix_a() -> list[str]:
    example = site_settings("A", "", "K0+000", "K0+360")
    initial, deformed = (
        solve(Site.model_validate(example | {"design": example["design"] | {"area": area}})).result
        for area in ("initial", "deformed")
    )
    printed = {
        "Ap (m²)": ("ap_m2", "0.2165", "3.4.4 uses the initial radius, and the example the deformed one"),
        "σru1, Brauns (kPa)": ("brauns_kpa", "100", ""),
        "σru2, Brauns (kPa)": (
            "brauns_below_kpa",
            "162.6",
            "The example puts its adopted 90 kPa in place of Brauns's first term",
        ),
        "Ra1 (kN)": ("ra1_kn", "109.2", "The example's own factors multiply to 110.2"),
        "Ra (kN)": ("ra_kn", "104.1", ""),
        "fspk (kPa)": ("fspk_kpa", "130.5", ""),
        "cp (kPa)": ("cp_kpa", "78.1", ""),
        "s11 (mm)": ("s11_mm", "9.1", ""),
        "s12 (mm)": ("s12_mm", "23.5", ""),
    }
    rows = [
        (name, shown, *(f"{r.values[key]:.4g}" for r in (deformed, initial)), why)
        for name, (key, shown, why) in printed.items()
    ]
    factors = (
        ("composite", "composite soil", "5.43", f"The printed MRe is 12,800.7 kN·m; on the critical circle it is {initial.stability['composite'].fill_knm:.0f}"),
        ("bending", "pile bending", "3.82", "**Below the example's own 1.2**"),
        ("sleeve_only", "sleeve's cohesion only where there is a sleeve", "", ""),
        ("untreated", "untreated", "", ""),
    )  # fmt: skip
    rows += [
        (f"**Fs, {name}**", shown, *(f"**{r.stability[case].fs:.2f}**" for r in (deformed, initial)), why)
        for case, name, shown, why in factors
    ]
    return [
        "# Appendix A, printed and recomputed",
        "The standard's worked example is far closer to its limit than it says. Pilebook computes from the standard's equations, "
        "and nothing is tuned to match the printed answers. Site A of the demo has this design.",
        table(("Quantity", "Printed", 'With `area = "deformed"`', "With the default", "Remark"), rows),
        "The example does not state three inputs. They are taken as 5.5 m piles, 10 kPa of traffic, and treatment to 1.2 m past the toe. "
        "Its 5% strain also exceeds the 3% that 3.2.2 allows a geogrid.",
    ]


def roles() -> list[str]:
    from pilebook.auth.roles import ACTIONS

    rows = [
        (f"`{name}`", f"{action.label.en}<br>{action.label.zh}", f"{action.who.en}<br>{action.who.zh}")
        for name, action in ACTIONS.items()
    ]
    return [
        "# Roles",
        "Who may do what in a [project with accounts](team.md). Everyone who is logged in may read and download. `Project.may` takes the ids.",
        table(("Id", "Action", "For"), rows),
    ]


def pages() -> dict[str, str]:
    """The text of each generated page, by its file name."""
    writers = rules, clauses, wrapped, records, settings, calc, appendix_a, roles, commands, api
    return {
        f"{write.__name__.replace('_', '-')}.md": "\n\n".join(filter(None, [NOTICE, *write()])) + "\n"
        for write in writers
    } | {
        f"../examples/{name}.toml": f"# {about.en}\n# docs/calc.md lists every key.\n{tomli_w.dumps(inputs)}"
        for name, (inputs, about) in EXAMPLES.items()
    }


if __name__ == "__main__":
    for file, text in pages().items():
        (Path(__file__).parent / file).write_text(text, encoding="utf-8", newline="\n")
