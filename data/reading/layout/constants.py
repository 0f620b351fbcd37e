"""Values that a person supplies for columns that a file lacks. In a mapping they are written {"pile": "=P7"}."""

from collections.abc import Iterable, Mapping

from schemas.records.columns import Column, Kind


def split_mapping(mapping: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """The entries that send a heading to a column, and the constants by column. An empty constant says nothing."""
    columns = {name: target for name, target in mapping.items() if not target.startswith("=")}
    return columns, {
        name: text for name, target in mapping.items() if name not in columns and (text := target[1:].strip())
    }


def fillable(kind: Kind, fields: Iterable[str | None]) -> list[Column]:
    """The columns worth offering a box for, when a table's own columns were read as `fields`."""
    present = set(fields)
    # A step, a depth or a time differs from row to row, so no one value will do for it.
    same_on_every_row = [name for name in kind.required if not kind[name].holds_numbers and kind[name].type != "time"]
    return [kind[name] for name in (*same_on_every_row, *kind.reading.often_missing) if name not in present]
