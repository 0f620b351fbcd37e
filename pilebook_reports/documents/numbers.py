"""Document numbers. A number says what a paper is about, so every printing of it has the same one."""

import datetime as dt

from data.export.excel import TextTable
from schemas.names import name_key
from schemas.settings.document_numbers import PAPERS
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.wording.text import Lang, Text

Part = str | int | dt.date | None


def _part_text(part: Part) -> str | None:
    if isinstance(part, dt.date):
        return f"{part:%Y%m%d}"
    return f"{part:03}" if isinstance(part, int) else part


def paper_key(paper: str, site_id: str | None, *parts: Part) -> str:
    """Pilebook's number for a paper, without the project's prefix.

    >>> paper_key("notice", "A", 7), paper_key("weekly", None, dt.date(2026, 3, 2))
    ('A-TZ-007', 'ZB-20260302')
    """
    return "-".join(filter(None, (site_id, PAPERS[paper][0], *map(_part_text, parts))))


def with_prefix(settings: Settings, key: str) -> str:
    """A `paper_key` behind the project's prefix, which is its contract section unless it has one of its own."""
    prefix = " ".join((settings.document_prefix or settings.contract_section or "").split()).rstrip("-")
    return f"{prefix}-{key}" if prefix else key


def own_numbers_table(settings: Settings, lang: Lang) -> TextTable:
    """Each paper that has a number of the employer's own."""
    headings = Text("Default number", "默认编号"), Text("Own number", "自定编号")
    rows = [[with_prefix(settings, own.paper), own.number] for own in settings.document_numbers]
    return TextTable(Text("Own numbers", "自定文件编号")(lang), [heading(lang) for heading in headings], rows)


def document_number(settings: Settings, paper: str, site: Site | None, *parts: Part) -> str:
    """The number to print on a paper: the employer's own if it was given one, or else one such as TJ1-A-TZ-007.

    `paper` is one of `PAPERS`, and `site` is None for a paper about the whole contract. `parts` tell it from others of
    its kind: a lot, a pile, a serial number, or the days of a period.
    """
    keys = [paper_key(paper, site_id, *parts) for site_id in (site.ids if site else (None,))]
    own = {name_key(each.paper): each.number for each in settings.document_numbers}
    return next((own[key] for key in map(name_key, keys) if key in own), with_prefix(settings, keys[0]))
