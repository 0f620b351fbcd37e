"""The reference page of the Python API: every public name, with its types and its docstring."""

import dataclasses
import inspect
import re
import typing
from collections.abc import Iterator
from typing import Any

import pilebook
from scripts.docs.markdown import table

_LINE_WIDTH = 100
_INTRODUCTION = (
    "Start with the [recipes](../guides/python-recipes.md). Only the names listed on this page are kept for good: a "
    "program written against them keeps working in later releases. The constructors of `Accounts`, `Alerts` and `Backups` are not "
    "among them, so use `project.accounts`, `project.alerts` and `project.backups`. A result may hold others whose classes are not listed; "
    "those may change, as may everything else.",
    'A `File` is a path or an `Upload(name, content)`. Messages are `Text` objects: call one with `"en"` or `"zh"`. '
    "Where a result lists `to_dict`, that gives what `--json` prints for it, and takes `lang` only as shown.",
)
_ATTRIBUTES = {
    "path": ("Path | None", "The project's folder; None for a project in PostgreSQL."),
    "location": ("str", "Where the project is, as text to show. It holds no password."),
}


def type_name(annotation: Any) -> str:
    """An annotation as a programmer would write it, whichever version of Python runs this."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if isinstance(annotation, str | typing.ForwardRef):
        return re.sub(r"\b(?:\w+\.)+", "", getattr(annotation, "__forward_arg__", str(annotation)))
    if isinstance(annotation, list):
        return f"[{', '.join(map(type_name, annotation))}]"
    if annotation is None or annotation is type(None):
        return "None"
    if annotation is Ellipsis:
        return "..."
    if origin is typing.Literal:
        return " | ".join(f'"{value}"' for value in arguments)
    if origin is typing.Union or origin is type(int | str):
        return " | ".join(map(type_name, arguments)).replace("str | PathLike[str] | Upload", "File")
    if origin:
        return f"{origin.__name__}[{', '.join(map(type_name, arguments))}]"
    return str(getattr(annotation, "__name__", None) or annotation).removeprefix("typing.")


def _signature(name: str, function: Any) -> str:
    """A call with its types, as an indented block. A long one has a line for each parameter."""
    signature, parameters, starred = inspect.signature(function), [], False
    for each in signature.parameters.values():
        if each.name == "self":
            continue
        if each.kind is each.KEYWORD_ONLY and not starred:
            parameters.append("*")
        starred = each.kind in (each.VAR_POSITIONAL, each.KEYWORD_ONLY)
        star = "*" if each.kind is each.VAR_POSITIONAL else ""
        default = "" if each.default is each.empty else f" = {each.default!r}".replace("'", '"')
        parameters.append(f"{star}{each.name}: {type_name(each.annotation)}{default}")
    returns = "" if inspect.isclass(function) else f" -> {type_name(signature.return_annotation)}"
    line = f"    {name}({', '.join(parameters)}){returns}"
    if len(line) <= _LINE_WIDTH:
        return line
    return "\n".join([f"    {name}(", *(f"        {each}," for each in parameters), f"    ){returns}"])


def _property_type(member: property) -> str:
    return type_name(member.fget.__annotations__["return"])


def _entry(name: str, member: Any) -> list[str]:
    usage = f"    {name}: {_property_type(member)}" if isinstance(member, property) else _signature(name, member)
    return [f"### `{name}`", usage, inspect.getdoc(member) or ""]


def _members(cls: type, prefix: str = "") -> Iterator[str]:
    for name in vars(cls):
        if not name.startswith("_"):
            yield from _entry(prefix + name, getattr(cls, name))


def _fields(cls: type) -> Iterator[tuple[str, str]]:
    """The name and the type of each field and property of a result or an error."""
    if dataclasses.is_dataclass(cls):
        yield from ((each.name, type_name(each.type)) for each in dataclasses.fields(cls) if each.name != "secret")
    elif issubclass(cls, pilebook.Refusal):
        # An error keeps each argument of its constructor as an attribute.
        attributes = inspect.signature(cls).parameters
        yield from ((name, type_name(each.annotation)) for name, each in attributes.items())
    else:
        yield from ((name, type_name(each)) for name, each in inspect.get_annotations(cls).items())
    yield from ((name, _property_type(each)) for name, each in vars(cls).items() if isinstance(each, property))
    if to_dict := getattr(cls, "to_dict", None):
        call = 'to_dict(lang="en")' if "lang" in inspect.signature(to_dict).parameters else "to_dict()"
        yield call, "dict[str, Any]"


def _result(name: str, cls: type) -> list[str]:
    rows = [(f"`{field}`", f"`{kind}`") for field, kind in _fields(cls) if not field.startswith("_")]
    return [f"### `{name}`", inspect.getdoc(cls) or "", table(("Field", "Type"), rows) if rows else ""]


def api() -> list[str]:
    """The paragraphs of the page."""
    parts = ["# Python reference", *_INTRODUCTION, "## Project", *_entry("Project", pilebook.Project)]
    for name, (kind, about) in _ATTRIBUTES.items():
        parts += [f"### `{name}`", f"    {name}: {kind}", about]
    parts += _members(pilebook.Project)
    for cls in (pilebook.Alerts, pilebook.Accounts, pilebook.Backups):
        parts += [f"## {cls.__name__}", inspect.getdoc(cls) or "", *_members(cls, f"{cls.__name__.lower()}.")]
    others = {
        name: getattr(pilebook, name)
        for name in pilebook.__all__
        if name not in ("Project", "Alerts", "Accounts", "Backups")
    }
    parts.append("## Functions")
    for name, each in others.items():
        parts += _entry(name, each) if inspect.isfunction(each) else ()
    parts.append("## Results and errors")
    for name, each in others.items():
        parts += _result(name, each) if inspect.isclass(each) else ()
    return parts
