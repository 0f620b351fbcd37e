"""The order of the sidebar's links."""

import pytest

from dashboards.navigation import PAGES, groups
from schemas.results.accounts import ROLES


@pytest.mark.parametrize("role", [None, *ROLES])
def test_every_role_finds_every_page_once(role):
    assert sorted(name for _, names in groups(role) for name in names) == sorted(PAGES)


@pytest.mark.parametrize(
    ("role", "heading", "second"),
    [(None, None, "upload"), ("viewer", None, "upload"), ("supervisor", "我的工作", "history")],
)
def test_a_role_has_its_own_pages_first(role, heading, second):
    found, names = groups(role)[0]
    assert (found and found.zh, names[:2]) == (heading, ["overview", second])
