"""Fitting the command line's messages to the browser."""

import re

from schemas.wording.text import Text

_FLAG = re.compile(r" ?[(（]--[^()（）]*[)）]")


def without_flags(text: Text) -> Text:
    """A message without its hints such as "(--site)": the browser has controls where the command line has flags."""
    return Text(_FLAG.sub("", text.en), _FLAG.sub("", text.zh))
