"""The day that an acceptance report gives as that of the acceptance."""

import datetime as dt
from collections.abc import Sequence

from pilebook.services import arguments
from qc.assessment import Assessment
from schemas.errors import Refusal
from schemas.results.accounts import Signoff, signed_on
from schemas.wording.text import Text


def _last_day_of_work(assessment: Assessment) -> dt.date:
    """The day of the last pile, or of the last test that the verdict rests on."""
    built = assessment.piles.finished.dropna()
    tested = [result.date for item in assessment.acceptance.items for result in item.results]
    return max([*tested, built.max().date()] if len(built) else tested, default=dt.date.min)


def checked_day(
    given: dt.date | str, assessment: Assessment, signoffs: Sequence[Signoff], *, today: dt.date
) -> dt.date:
    """The day that a user gives for a site's acceptance, refused unless the records allow that it is true."""
    day, signed = arguments.past_day(given, today), signed_on(signoffs)
    if assessment.acceptance.verdict != "accepted":
        raise Refusal(
            Text(
                "The site is not accepted, so its report can have no date of acceptance. Leave the date out.",
                "该工点尚未验收合格，报告不能填写验收日期。请不要填写日期。",
            )
        )
    if signed and day > signed:
        text = Text(
            "All four parties had signed by {signed}, so the acceptance was not as late as {day}. Correct the date, or leave it out.",
            "四方已于 {signed} 完成签认，验收日期不能是其后的 {day}。请更正日期，或不填。",
        )
        raise Refusal(text.format(signed=signed, day=day))
    if day != signed and day < (last := _last_day_of_work(assessment)):
        text = Text(
            "The piles and tests in the report run to {last}, so they were not accepted on {day}. Correct the date.",
            "报告所列的施工和检测至 {last} 才完成，验收日期不能是此前的 {day}。请更正日期。",
        )
        raise Refusal(text.format(last=last, day=day))
    return day
