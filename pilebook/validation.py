"""The pandera schemas of the record kinds, for checking a DataFrame of one's own."""

from typing import TYPE_CHECKING

from schemas.records.kinds import kind_named
from schemas.records.validation import user_schema

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema


def schema(kind: str) -> "DataFrameSchema":
    """The pandera schema of one record kind, such as "rig_log", with the checks that every import must pass.

    It takes the standard column names and units. It checks what is physically possible, not what the standard allows:
    a table that passes may still hold piles that fail. Each call returns a new schema, which the caller may change.
    """
    return user_schema(kind_named(kind))
