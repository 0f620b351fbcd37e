"""Fitting the command line's messages to the browser."""

import re

from schemas.errors import Refusal
from schemas.settings.parsing import SettingsRefusal
from schemas.wording.text import Text

_FLAG = re.compile(r" ?[(（]--[^()（）]*[)）]")
_ROW = re.compile(r" \(rows? 2\)| on rows? 2\b|（第 2 行）|第 2 行的?")


def without_row(text: str) -> str:
    """A message about one typed record, without its row: the file that the record went through is not the visitor's."""
    return _ROW.sub("", text)


def without_flags(text: Text) -> Text:
    """A message without its hints such as "(--site)": the browser has controls where the command line has flags."""
    return Text(_FLAG.sub("", text.en), _FLAG.sub("", text.zh))


def refusal_text(refusal: Refusal) -> Text:
    """A refusal as a page shows it: without the command line's flags, or the keys of a file that nobody wrote."""
    return refusal.on_page if isinstance(refusal, SettingsRefusal) else without_flags(refusal.text)
