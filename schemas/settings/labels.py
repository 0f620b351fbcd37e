"""What each setting is called, by its declaration."""

from collections.abc import Iterator, Sequence
from typing import get_args

from pydantic.fields import FieldInfo

from schemas.settings.base import Label, SettingsTable
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.wording.text import Text


def label_of(field: FieldInfo) -> Label | None:
    """The label that a setting was declared with."""
    return next((entry for entry in field.metadata if isinstance(entry, Label)), None)


def inner_tables(model: type[SettingsTable]) -> Iterator[tuple[str, type[SettingsTable], bool]]:
    """The tables within a table, and whether each is a list of them."""
    for name, field in model.model_fields.items():
        parts: list[object] = [field.annotation]
        for part in parts:
            parts += get_args(part)
        for inner in (part for part in parts if isinstance(part, type) and issubclass(part, SettingsTable)):
            yield name, inner, Ellipsis in parts


def site_tables() -> Iterator[tuple[str, Label, type[SettingsTable]]]:
    """The tables that every site has, such as `pile` and `required`."""
    for name, inner, _ in inner_tables(Site):
        if (field := Site.model_fields[name]).annotation is inner and (label := label_of(field)):
            yield name, label, inner


def fields_at(model: type[SettingsTable], keys: Sequence[str]) -> dict[str, FieldInfo]:
    """The keys of the table that lies at this path."""
    for key in keys:
        annotations = [model.model_fields[key].annotation] if key in model.model_fields else []
        for annotation in annotations:
            annotations += get_args(annotation)
        model = next(
            (each for each in annotations if isinstance(each, type) and issubclass(each, SettingsTable)), model
        )
    return {field.alias or name: field for name, field in model.model_fields.items()}


def key_label(keys: Sequence[str]) -> Text:
    """The name of the setting that these keys lead to from the top, such as ("sites", "zones", "pile", "length_m")."""
    *tables, key = keys
    # A zone and a design change set a site's own settings, which are declared on the site.
    on_site = ["sites", *tables[2:]] if tables[1:2] in (["zones"], ["changes"]) else tables
    fields = (fields_at(Settings, path).get(key) for path in ((tables, on_site) if len(tables) < 3 else (on_site,)))
    labels = [label for field in fields if field and (label := label_of(field))]
    if key == "id" and tables != ["sites"]:
        return Text("Id", "编号")
    return labels[0].text if labels else Text(key, key)


def _site_and_keys(path: str) -> tuple[str, list[str]]:
    """The site and the keys of a path such as A.pile.length_m. A site's id may have dots of its own."""
    parts = path.split(".")
    start = next((place for place, part in enumerate(parts) if place and part in Site.model_fields), 0)
    return ".".join(parts[:start]), ["sites", *parts[start:]] if start else parts


def setting_keys(path: str) -> list[str]:
    """The keys that lead to a setting that `Settings.differences` gives as A.pile.length_m."""
    return _site_and_keys(path)[1]


def setting_label(path: str) -> Text:
    """The name of a setting that `Settings.differences` gives as A.pile.length_m."""
    site, keys = _site_and_keys(path)
    return (
        Text("{site} {label}", "工点 {site} {label}").format(site=site, label=key_label(keys))
        if site
        else key_label(keys)
    )


def path_label(path: Sequence[str]) -> Text:
    """The name of a site's setting, such as ("pile", "length_m"). A tolerance is named as one."""
    field = fields_at(Site, path[:-1]).get(path[-1])
    label = label_of(field) if field else None
    if label and path[0] == "tolerance":
        return Text(f"Tolerance: {label.text.en}", label.text.zh)
    return label.text if label else Text(path[-1], path[-1])
