"""What is wrong with some settings, in a site's words. The keys of the file are given apart, for whoever edits one."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic_core import ErrorDetails

from schemas.settings.base import Label, SettingsTable
from schemas.settings.labels import fields_at, label_of
from schemas.settings.site import ChangeError, Site, ZoneError
from schemas.wording.text import Text, figure, listing
from schemas.wording.words import WORDS

_CAUSES = {
    "too_short": Text("needs at least {min_length}", "至少须有 {min_length} 项"),
    "missing": Text("is needed; add it", "必须填写"),
    "extra_forbidden": Text(
        "is not a known setting; remove it or correct its spelling", "不是有效的设置项，请删除或更正拼写"
    ),
    "greater_than_equal": Text("must be at least {ge}", "不得小于 {ge}"),
    "less_than_equal": Text("must be at most {le}", "不得大于 {le}"),
    "literal_error": Text("must be {expected}", "只能是 {expected}"),
    "float_type": Text("must be a number, without quotes or a unit", "须为数字，不带引号和单位"),
    "int_type": Text("must be a whole number, without quotes", "须为整数，不带引号"),
    "date_from_datetime_parsing": Text("must be a date, like 2026-03-15", "须为日期，如 2026-03-15"),
    "date_from_datetime_inexact": Text("must be a date with no time of day", "须为日期，不带时刻"),
    "finite_number": Text("must be a number", "须为数字"),
    "string_type": Text("must be text, in quotes", "须为文字，请加引号"),
    "string_too_long": Text("is longer than {max_length} characters", "不得超过 {max_length} 个字符"),
    "tuple_type": Text("must be a list in square brackets", "须为方括号中的列表"),
    "too_long": Text("may hold at most {max_length} values", "最多只能有 {max_length} 项"),
}
_WRONG_TYPE = Text("has the wrong kind of value", "填写的内容或写法不对")
_ENTRIES = {
    "sites": Text("Site", "工点"),
    "zones": Text("Zone", "分区"),
    "lots": Text("Lot", "检验批"),
    "changes": Text("Design change", "设计变更"),
}
"""What one entry is called, in the lists whose entries have an id."""
Location = Sequence[str | int]


@dataclass(frozen=True)
class SettingFault:
    """One thing that is wrong: where, from the site down to the setting, why, and the `keys` that a file has for it."""

    place: tuple[Text, ...]
    cause: Text
    keys: Text | None = None

    def line(self, *, with_keys: bool) -> Text:
        """The fault as an entry of a list."""
        names = self.place or (Text("The file", "文件"),)
        place = Text(", ".join(name.en for name in names), "，".join(name.zh for name in names))
        text = Text("\n- {place}: {cause}", "\n- {place}：{cause}")
        if with_keys and self.keys:
            text = Text("\n- {place}: {cause} (in the file: {keys})", "\n- {place}：{cause}（文件中写作 {keys}）")
        return text.format(place=place, cause=self.cause, keys=self.keys)


def _entry(raw: Any, part: str | int) -> Any:
    if isinstance(raw, Mapping):
        return raw.get(part)
    return raw[part] if isinstance(raw, list | tuple) and isinstance(part, int) and part < len(raw) else None


def _name(label: Label) -> Text:
    """A label without the advice that follows its semicolon."""
    return replace(label, en=label.en.partition(";")[0], zh=label.zh.partition("；")[0]).text


def _place(model: type[SettingsTable], raw: Any, location: Location) -> list[Text]:
    """The names of the tables that lead to a setting, and its own. An entry of a list goes by its id, else by its number."""
    names: list[Text] = []
    keys: list[str] = []
    for part in location:
        raw = _entry(raw, part)
        if isinstance(part, str):
            field = fields_at(model, keys).get(part) or fields_at(Site, keys[-1:]).get(part)
            label = label_of(field) if field else None
            names.append(_name(label) if label else _ENTRIES.get(part, Text(part, part)))
            keys.append(part)
        elif names:
            own = _entry(raw, "id") or _entry(raw, "ref") if keys[-1] in _ENTRIES else None
            text = Text("{name} {own}", "{name} {own}") if own else Text("{name} no. {n}", "{name}第 {n} 项")
            names[-1] = text.format(name=_ENTRIES.get(keys[-1], names[-1]), own=own, n=part + 1)
    return names


def _keys(location: Location, keys: str) -> Text | None:
    """Some keys with the heading of their table, as a TOML file has it. The table is what lies at `location`."""
    table = "" if keys.startswith("[") else ".".join(part for part in location if isinstance(part, str))
    heading = (f"[[{table}]]" if isinstance(location[-1], int) else f"[{table}]") if table else ""
    if heading and keys:
        return Text("{keys} under {heading}", "{heading} 下的 {keys}").format(keys=keys, heading=heading)
    return Text(keys or heading, keys or heading) if keys or heading else None


def _cause(error: ErrorDetails) -> Text:
    context: dict[str, Any] = {
        name: figure(each, places=6) if isinstance(each, float) else each for name, each in error.get("ctx", {}).items()
    }
    if error["type"] == "value_error":
        cause = context["error"].args[0]
        return cause if isinstance(cause, Text) else _WRONG_TYPE
    if error["type"] == "literal_error":
        choices = re.findall("'([^']*)'", context["expected"]) or re.findall(r"[\d.]+", context["expected"])
        named = listing(f"{each}（{WORDS[each].zh}）" if each in WORDS else each for each in choices)
        context["expected"] = Text(context["expected"], named.zh)
    return _CAUSES.get(error["type"], _WRONG_TYPE).format(**context)


def _part_of_site(error: Exception) -> list[Text]:
    """The zone or the design changes whose settings are wrong once they are laid over the site's."""
    named = Text("{name} {own}", "{name} {own}")
    *refs, zone, _ = error.args
    changes = [named.format(name=_ENTRIES["changes"], own=" + ".join(each)) for each in refs]
    return [*changes, named.format(name=_ENTRIES["zones"], own=zone)] if zone else changes


def _own_keys(error: ErrorDetails) -> str:
    """The keys that a check named when it failed: see `need`."""
    return ", ".join(getattr(error.get("ctx", {}).get("error"), "args", ())[1:])


def faults_of(model: type[SettingsTable], raw: Any, error: ErrorDetails) -> Iterator[SettingFault]:
    """The faults that one of pydantic's errors stands for, in the settings `raw`."""
    location, raised = error["loc"], error.get("ctx", {}).get("error")
    place = tuple(_place(model, raw, location))
    if isinstance(raised, ZoneError | ChangeError):
        table = (*location, "zones" if isinstance(raised, ZoneError) else "changes", 0)
        for detail in raised.args[-1].errors():
            keys = _own_keys(detail) or ".".join(part for part in detail["loc"] if isinstance(part, str))
            for fault in faults_of(Site, None, detail):
                yield SettingFault((*place, *_part_of_site(raised), *fault.place), fault.cause, _keys(table, keys))
        return
    cause, named = _cause(error), [number for number, part in enumerate(location) if isinstance(part, str)]
    if not named or (raised is not None and isinstance(error["input"], Mapping)):
        yield SettingFault(place, cause, _keys(location, _own_keys(error)))
        return
    key, within = str(location[named[-1]]), location[: named[-1]]
    known = fields_at(model, [part for part in within if isinstance(part, str)])
    if error["type"] == "extra_forbidden" and (near := difflib.get_close_matches(key, known, 1)):
        cause += Text("(did you mean {key}?)", "（是否为 {key}？）").format(key=near[0])
    yield SettingFault(place, cause, _keys(within, _own_keys(error) or key))
