"""Document numbers are stable and unique, and give way to the employer's own."""

import datetime as dt

import pytest

from pilebook import Refusal
from pilebook_reports.documents.numbers import document_number
from schemas.settings.document_numbers import PAPERS
from schemas.settings.parsing import check_settings
from tests.sites import site


def settings(**more):
    return check_settings({"name": "Road", "sites": [site(), site(id="B", former_ids=["Old"])]} | more)


def test_a_number_names_the_prefix_the_site_the_kind_and_the_part():
    plain, section = settings(), settings(contract_section="TJ-1")
    own = settings(contract_section="TJ-1", document_prefix="沪高（2026）-")
    numbers = [document_number(each, "notice", each.site("A"), 7) for each in (plain, section, own)]
    assert numbers == ["A-TZ-007", "TJ-1-A-TZ-007", "沪高（2026）-A-TZ-007"]
    assert document_number(section, "weekly", None, dt.date(2026, 3, 2)) == "TJ-1-ZB-20260302"


def test_no_two_kinds_or_sites_share_a_number():
    project = settings()
    numbers = [document_number(project, paper, each) for paper in PAPERS for each in (None, *project.sites)]
    assert len(set(numbers)) == 3 * len(PAPERS)


def test_an_own_number_follows_a_renamed_site():
    project = settings(document_numbers=[{"paper": "old-ys", "number": "监验〔2026〕17号"}])
    assert [document_number(project, "acceptance", each) for each in project.sites] == ["A-YS", "监验〔2026〕17号"]


def test_two_papers_cannot_share_an_own_number():
    with pytest.raises(Refusal, match="no two papers share"):
        settings(document_numbers=[{"paper": "A-YS", "number": "17"}, {"paper": "B-YS", "number": "17"}])
