"""The context that a page is drawn with: the language, the project and the site, all of which are kept in the URL."""

from dataclasses import dataclass
from typing import NoReturn
from urllib.parse import urlencode

import streamlit as st

from monitoring.assessment import MonitoringAssessment
from pilebook import Account, Project
from pilebook.page_access import PageAccess
from qc.assessment import Assessment
from schemas.clock import Clock
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.wording.text import Lang, Text


@dataclass(frozen=True)
class VisitorContext:
    """A visitor who may not have a project yet.

    `params` are the URL's parameters that every link carries on, and `pages` are Streamlit's pages by their name in the
    URL.
    """

    lang: Lang
    params: dict[str, str]
    pages: dict[str, st.Page]

    def tr(self, en: str, zh: str, /, **values: object) -> str:
        """Translates: the English or the Chinese phrase, with its values filled in, in the visitor's language."""
        return Text(en, zh).format(**values)(self.lang)

    def query(self, **params: str) -> dict[str, str]:
        """The parameters for a link: the visitor's own, overridden by these. An empty value removes one."""
        return {name: value for name, value in (self.params | params).items() if value}

    def url(self, page_name: str, /, **params: str) -> str:
        """The relative address of a page, such as "piles", with these parameters added to the visitor's own."""
        return f"./{'' if page_name == 'overview' else page_name}?{urlencode(self.query(**params))}"

    def go(self, page_name: str, **params: str) -> NoReturn:
        """Stops drawing this page, and opens another."""
        st.switch_page(self.pages[page_name], query_params=self.query(**params))


@dataclass(frozen=True)
class PageContext(VisitorContext):
    """A visitor with an open project.

    `site_id` is None until the project has a site, and `account` is None in a project without accounts. `saves` counts
    this visitor's own saves, so that nobody else's empties their forms.
    """

    project: Project
    settings: Settings
    site_id: str | None
    account: Account | None
    saves: int

    @property
    def site(self) -> Site:
        """The settings of the site that is chosen in the sidebar."""
        return self.settings.site(self.site_id)

    @property
    def clock(self) -> Clock:
        """The clock in the project's time zone."""
        return self.settings.clock

    def site_key(self, name: str) -> str:
        """The key of a form or a box whose input must not follow the visitor to another project or site."""
        return f"{name}-{self.params['project']}-{self.site_id}"

    def form_key(self, name: str) -> str:
        """The key of a form that starts afresh after this visitor saves, and not when somebody else does."""
        return f"{self.site_key(name)}-{self.saves}"

    def settings_key(self, name: str) -> str:
        """The key of something that holds only for the present settings. It is not for a box, whose input would be lost."""
        return f"{self.form_key(name)}-{hash(self.settings.model_dump_json())}"

    def assessment(self, site: str | None = None) -> Assessment:
        """The working behind a site's results. It is shared between visitors and must not be changed."""
        return PageAccess(self.project).assessment(site or self.site_id)

    def monitoring(self, site: str | None = None) -> MonitoringAssessment:
        """The working behind a site's monitoring. It too is shared and must not be changed."""
        return PageAccess(self.project).monitoring(site or self.site_id)
