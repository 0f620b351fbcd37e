"""What every kind of test uses to make its results."""

import datetime as dt
from dataclasses import replace

from schemas.records.ledger import Source
from schemas.results.acceptance import Result
from schemas.wording.text import Text

NO_DESIGN_VALUE = Text("The design value is not set. Enter it in the settings.", "尚未填写设计值。请在设置中填写。")


def unjudged_result(
    subject: str, date: dt.date, source: Source, *, value: float | None, limit: float | None, party: str | None
) -> Result:
    """A test as it was recorded. It has not passed until something judges that it has."""
    return Result(subject, date, value=value, limit=limit, passed=False, gross=False, source=source, party=party)


def with_note(result: Result, note: Text) -> Result:
    """The result, with a sentence added to its note."""
    return replace(result, note=result.note + note if result.note else note)
