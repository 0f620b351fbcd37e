"""The reference pages of a project's settings and of the inputs of calculations."""

from collections.abc import Iterable, Iterator
from typing import Any

from pilebook.calculations import METHODS
from pilebook.examples import EXAMPLES
from schemas.settings.base import SettingsTable
from schemas.settings.calculations import Block, Load, ReductionInput, SlopeInput, SlopeLayer, TransferInput
from schemas.settings.design import DesignInputs, Embankment, Layer
from schemas.settings.document_numbers import OwnNumber
from schemas.settings.labels import inner_tables, label_of, site_tables
from schemas.settings.project import Settings
from schemas.settings.site import Site
from scripts.docs.markdown import both, table


def _values(schema: dict[str, Any]) -> str:
    schema = schema.get("anyOf", [schema])[0]
    if choices := schema.get("enum") or ([schema["const"]] if "const" in schema else []):
        return ", ".join(f'`"{choice}"`' for choice in choices)
    if schema.get("format") == "date":
        return "a date"
    if "minimum" in schema:
        return f"{schema['minimum']:g} to {schema['maximum']:g}" if "maximum" in schema else "a whole number"
    if schema.get("items", {}).get("type") == "integer":
        return "a list of whole numbers"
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
        "[examples/project.toml](../../examples/project.toml) is a whole file. An unknown key is refused.",
        _keys(Settings, ["document_numbers"]),
        "## `[[document_numbers]]`: The employer's own document numbers",
        _keys(OwnNumber),
        "## `[[sites]]`",
        _keys(Site, ["design", "zones", "changes", *(name for name, _, _ in tables)]),
        'Without `depth_datum`, depths are taken from the design pile top. `"platform"` needs `platform_height_m`. '
        'A pile\'s [own levels](../explanations/shorthand.md#each-piles-levels) overrule both, but not `"pile_top"`.',
    ]
    for name, label, model in tables:
        parts += [f"## `[sites.{name}]`: {label.en}", _keys(model, [inner for inner, _, _ in inner_tables(model)])]
        if name == "wrapped":
            parts.append(
                "`[sites.wrapped.embankment]` has the keys of `[sites.design.embankment]`, and `[[sites.wrapped.layers]]` those of "
                "`[[sites.design.layers]]` but for the side friction and the vane strength. See [the method](../explanations/wrapped-design.md)."
            )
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
        "`platform_height_m`, and any key of `pile`, `required`, `process`, `tolerance`, `design`, `wrapped` and `consolidation`, such as `pile.length_m = 8`. "
        "Once a site declares one zone, every zone in its schedule must be declared.",
        "## `[[sites.changes]]`",
        "A [design change](../explanations/design-changes.md) has a reference, `ref`, and a first day, `from`. It covers the whole site, "
        'unless it is held to a stretch by `chainage = ["K12+100", "K12+200"]` and perhaps `side`, to a `lot`, or to a `zone`. '
        "It may set whatever a zone may, such as `pile.length_m = 7.5`.",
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
            f"See [{name}.toml](../../examples/{name}.toml).",
            *_tables(METHODS[name].inputs),
        )
    ]
    return [
        "# Stand-alone calculations",
        "`pilebook calc FILE.toml`, or **Design → Other methods**, needs no project. The file's `method` chooses the calculation, "
        "and `--out` writes its calculation sheet. [Design recalculation](../explanations/design.md#the-slice-engine) and [Related methods](../explanations/methods.md) "
        "explain them. See [slope.toml](../../examples/slope.toml) and [transfer.toml](../../examples/transfer.toml).",
        '## `method = "slope"`',
        "Gives `ordinary` and `bishop`, each with its `fs` and `circle`: the critical one, or the one given as "
        "`circle = { x = …, y = …, r = … }`. The slope may face either way.",
        _keys(SlopeInput, ["layers", "loads", "circle"]),
        "Each of `[[layers]]`, from the top down:",
        _keys(SlopeLayer),
        "Each of `[[loads]]`:",
        _keys(Load),
        '## `method = "strength_reduction"`',
        "Gives `fs`, the `error` within which the converged value lies, the bounds `lower` and `upper`, and the `mechanism`. "
        "It takes the keys of `slope`, but no `circle`, and two more. See [Strength reduction](../explanations/strength-reduction.md) "
        "and [strength_reduction.toml](../../examples/strength_reduction.toml).",
        _keys(ReductionInput, list(SlopeInput.model_fields)),
        '## `method = "transfer"`',
        "Gives `thrust_kn_m`, the explicit thrust out of each block, and `fs`, the implicit factor of safety.",
        _keys(TransferInput, ["blocks"]),
        "Each of `[[blocks]]`, from the top of the slide down:",
        _keys(Block),
        *related,
    ]
