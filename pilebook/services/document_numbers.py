"""Giving papers the employer's own numbers, which are kept in the settings."""

import re

from pilebook.services.defects import DefectService
from pilebook.services.session import Service
from pilebook.services.settings import SettingsService
from pilebook.services.subjects import resolve_defects
from pilebook_reports.documents.numbers import paper_key, with_prefix
from schemas.errors import Refusal
from schemas.names import name_key, tidy_name
from schemas.settings.document_numbers import PAPERS
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.wording.text import Text

_OF_WHOLE_CONTRACT = ("weekly", "monthly", "progress", "statement")
_ONE_TO_A_SITE = ("acceptance", "index", "trial", "problems", "design", "confirmations")
_UNKNOWN = Text(
    "“{paper}” is not the number of a paper of this project. Copy it from the head of the paper, such as {example}.",
    "“{paper}”不是本项目文件的编号。请照抄文件页眉上的编号，如 {example}。",
)


def _may_follow(paper: str, rest: str) -> bool:
    """Whether the number of this kind of paper can end so."""
    if paper in _OF_WHOLE_CONTRACT:
        return bool(re.fullmatch(r"(.+-)?\d{8}|\d{3}", rest))
    return rest.isdecimal() if paper == "notice" else not (rest and paper in _ONE_TO_A_SITE)


def _parse(settings: Settings, number: str) -> tuple[str, Site | None, str] | None:
    """The kind, the site and the rest of one of Pilebook's numbers, which may lack the prefix. None for any other text."""
    typed, prefix = tidy_name(number), tidy_name(with_prefix(settings, ""))
    texts = [typed[len(prefix) :], typed] if typed.casefold().startswith(prefix.casefold()) else [typed]
    heads: list[tuple[str, Site | None, str | None]] = [(paper, None, None) for paper in _OF_WHOLE_CONTRACT]
    heads[:0] = [(paper, site, site_id) for site in settings.sites for site_id in site.ids for paper in PAPERS]
    for text in texts:
        for paper, site, site_id in heads:
            head = f"{paper_key(paper, site_id)}-"
            if f"{text}-".casefold().startswith(head.casefold()) and _may_follow(paper, text[len(head) :]):
                return paper, site, text[len(head) :]
    return None


class DocumentNumberService(Service):
    """Sets the prefix of document numbers, and the own number of a paper."""

    def _keys(self, settings: Settings, paper: str) -> list[str]:
        """The `paper_key` of the paper that bears this number, under its site's present id and then each former one."""
        own = {name_key(each.number): each.paper for each in settings.document_numbers}
        found = _parse(settings, own.get(name_key(paper), paper))
        if not found:
            example = with_prefix(settings, paper_key("acceptance", settings.sites[0].id if settings.sites else "A"))
            raise Refusal(_UNKNOWN.format(paper=paper, example=example))
        kind, site, rest = found
        part: str | int = rest
        if site and kind == "lot":
            part = site.lot(rest).id
        if site and kind == "notice":
            part = resolve_defects(DefectService(self._session).defects(site.id), site.id, int(rest))[0].number
        return [paper_key(kind, site_id, part) for site_id in (site.ids if site else (None,))]

    def number_document(self, paper: str, number: str | None) -> int | None:
        settings = self._session.settings
        keys = self._keys(settings, paper)
        number = (number or "").strip()
        if name_key(number) == name_key(with_prefix(settings, keys[0])):
            number = ""
        elif name_key(number).startswith(name_key(with_prefix(settings, ""))) and _parse(settings, number):
            text = Text(
                "{number} has the form that Pilebook gives to another paper. Choose a different number.",
                "{number} 与 Pilebook 给其他文件的默认编号冲突。请换一个编号。",
            )
            raise Refusal(text.format(number=number))
        mine = set(map(name_key, keys))
        entries = {
            keys[0] if name_key(own.paper) in mine else own.paper: own.number for own in settings.document_numbers
        }
        listed = [{"paper": key, "number": own} for key, own in (entries | {keys[0]: number}).items() if own]
        return self._configure(settings, "document_numbers", listed)

    def prefix_documents(self, prefix: str | None) -> int | None:
        return self._configure(self._session.settings, "document_prefix", (prefix or "").strip())

    def _configure(self, settings: Settings, key: str, value: object) -> int | None:
        others = {name: stored for name, stored in settings.to_dict().items() if name != key}
        return SettingsService(self._session).configure(others | ({key: value} if value else {}))
