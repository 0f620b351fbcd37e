"""Values that a person supplies for columns that a file lacks. In a mapping they are written {"pile": "=P7"}."""

from collections.abc import Iterable, Mapping

from schemas.records.columns import Column, Kind

# Not part of the key, but a test cannot be judged without them, and instruments seldom export them.
_OFTEN_UNSAID = {"load_curves": ("plate_m", "plate_shape"), "dpt": ("probe",), "rig_trace": ("date",)}


def split_mapping(mapping: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """The entries that send a heading to a column, and the constants by column. An empty constant says nothing."""
    columns = {name: target for name, target in mapping.items() if not target.startswith("=")}
    return columns, {
        name: text for name, target in mapping.items() if name not in columns and (text := target[1:].strip())
    }


def fillable(kind: Kind, fields: Iterable[str | None]) -> list[Column]:
    """The columns worth offering a box for, when a table's own columns were read as `fields`."""
    has = set(fields)
    names = [name for name in kind.required if name not in ("step", "lift", "depth_m", "time")]
    return [kind[name] for name in (*names, *_OFTEN_UNSAID.get(kind.name, ())) if name not in has]
