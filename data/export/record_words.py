"""Records as people read them: each coded value, and each yes or no, in the words that its column declares."""

from typing import Any

import pandas as pd

from schemas.records.columns import Column, Kind
from schemas.wording.text import Lang
from schemas.wording.words import WORDS


def value_words(column: Column, lang: Lang) -> dict[Any, str]:
    """The word for each value that a column stores as a code or as a yes or no. Other columns have none."""
    if column.type == "yes_no":
        return {True: WORDS["yes"](lang), False: WORDS["no"](lang)}
    return {value: label(lang) for value, (label, _) in column.choices.items()}


def in_words(kind: Kind, rows: pd.DataFrame, lang: Lang) -> pd.DataFrame:
    """Rows of a kind with words in place of codes. The reader takes these words back."""
    words = {column.name: value_words(column, lang) for column in kind.columns if column.name in rows}
    return rows.assign(**{name: rows[name].astype(object).map(own) for name, own in words.items() if own})
