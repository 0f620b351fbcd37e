"""Turns what a person wrote into settings, or into a refusal that names every setting at fault."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from schemas.errors import Refusal
from schemas.settings.base import SettingsTable
from schemas.settings.faults import faults_of
from schemas.settings.project import Settings
from schemas.wording.text import Text

T = TypeVar("T", bound=SettingsTable)


class FromFile(dict[str, Any]):
    """Settings as a TOML file has them. Their writer needs its keys to find a fault."""


class SettingsRefusal(Refusal):
    """Settings are wrong. `on_page` says so without the keys of a file, unless they came from one."""

    def __init__(self, text: Text, on_page: Text | None = None) -> None:
        super().__init__(text)
        self.on_page = on_page or text


def checked(model: type[T], raw: Mapping[str, Any], lead: Text) -> T:
    """A validated table, or a refusal that starts with `lead`. Its English, which programs raise, always has the keys."""
    try:
        return model.model_validate(raw)
    except ValidationError as error:
        # A list whose entries were refused is also too short, which is no news.
        details = [detail for detail in error.errors() if detail["type"] != "too_short" or error.error_count() == 1]
    faults = [fault for detail in details for fault in faults_of(model, raw, detail)]

    def text(with_keys: bool) -> Text:
        lines = [lead, *(fault.line(with_keys=with_keys) for fault in faults)]
        return Text("".join(line.en for line in lines), "".join(line.zh for line in lines))

    on_page = text(isinstance(raw, FromFile))
    raise SettingsRefusal(Text(text(True).en, on_page.zh), on_page)


def check_settings(raw: Mapping[str, Any]) -> Settings:
    """A project's settings, validated; or a refusal that names each setting at fault."""
    return checked(Settings, raw, Text("The settings were not saved. Correct these:", "设置未保存。请更正以下各项："))
