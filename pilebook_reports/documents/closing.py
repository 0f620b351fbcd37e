"""The end of a document that is signed: its conclusion and each party's opinion, in a block that always fits one page."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from data.export.excel import shown_width
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Block, Heading, Paragraph, plain_text

_WIDTH_OF_A_LINE = 96
_MOST_DETAIL_LINES = 8
_LONGEST_REMARK, _LONGEST_NAME = 120, 50


@dataclass(frozen=True)
class Opinion:
    """What one party has put on record: the `act`, such as a sign-off, by whom and when, and any remark.

    One that was first given on paper was `recorded` later than its `date`.
    """

    act: str
    person: str
    date: dt.date
    remark: str | None = None
    recorded: dt.datetime | None = None


def _cut(text: str, most: int) -> str:
    """A text on one line, of at most so many characters and a mark that there are more."""
    line = " ".join(plain_text(text).split())
    return line if len(line) <= most else f"{line[:most]}…"


def is_cut(opinion: Opinion) -> bool:
    """Whether an opinion is too long for its box, so that the document must give it in full beforehand."""
    return len(opinion.remark or "") > _LONGEST_REMARK or len(opinion.person) > _LONGEST_NAME


def _opinion_text(report: ReportContext, opinion: Opinion | None) -> str:
    label = report.tr("Opinion: ", "意见：")
    if opinion is None:
        return label
    entered = opinion.recorded.date() if opinion.recorded else opinion.date
    later = report.tr("; recorded on {day}", "，{day} 补录", day=entered) if entered != opinion.date else ""
    recorded = report.tr(
        "({act}: {person}, {date}{later})",
        "（{person}，{date} {act}{later}）",
        later=later,
        act=opinion.act,
        person=_cut(opinion.person, _LONGEST_NAME),
        date=opinion.date,
    )
    more = report.tr(" (in full above)", "（全文见前）") if is_cut(opinion) else ""
    return f"{label}{_cut(opinion.remark or '', _LONGEST_REMARK)}{more}\n{recorded}"


def acceptance_date_text(report: ReportContext, day: dt.date | None, *, may_be_accepted: bool) -> str:
    """The day of an acceptance; else a blank to fill in, unless the work is not fit to be accepted."""
    if not may_be_accepted:
        return report.tr("None: not accepted", "尚未验收合格，不填")
    return str(day) if day else report.blank_date


def closing_blocks(
    report: ReportContext,
    *,
    lines: Sequence[str],
    details: Sequence[str],
    opinions: Mapping[str, Opinion | None],
    heading: str = "",
) -> Iterator[Block]:
    """The conclusion, and a box for each party in `opinions`, under a `heading` that by default is an acceptance's.

    `lines` are the conclusion itself, and are short. Its `details` follow them if they are few. Otherwise they go
    before it, and it refers to them.
    """
    height = sum(math.ceil(shown_width(line) / _WIDTH_OF_A_LINE) or 1 for line in "\n".join(details).splitlines())
    if height > _MOST_DETAIL_LINES:
        title = report.tr("Grounds of the conclusion", "结论说明")
        yield Heading(title)
        yield Paragraph("\n".join(details))
        details = [report.tr("See “{title}” above, which is part of it.", "详见前文“{title}”。", title=title)]
    yield replace(
        report.signatures(*opinions, seal=True),
        heading=heading or report.tr("Conclusion and opinions", "验收结论及各方意见"),
        conclusion="\n".join([*lines, *details]),
        opinions=[_opinion_text(report, opinion) for opinion in opinions.values()],
    )
