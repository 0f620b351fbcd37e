"""What is remembered of a site must be what working it out again would give."""

from unittest import mock

from pilebook.page_access import PageAccess
from pilebook.services import cache
from tests.pilebook.auth.test_roles import ACTIONS
from tests.team import as_user

_IN_TURN = (
    "sign",
    "decline",
    "decide",
    "issue a statement",
    "narrow",
    "release",
    "upload rig_log",
    "upload materials",
    "upload readings",
    "attach",
    "notice",
    "close",
    "remedy",
    "sample",
    "clauses",
    "undo a confirmation",
    "ranges",
    "add an account",
)


def remembered(project, site):
    return PageAccess(project).brief(site), project.accept(site)[0], project.progress(site).sites[0]


def test_after_each_action_a_result_that_is_still_remembered_is_right(busy):
    viewer, outlasted = as_user(busy, "viewer"), set()
    results = {site: remembered(viewer, site) for site in "AB"}
    for name in _IN_TURN:
        roles, _, act = ACTIONS[name]
        act(as_user(busy, roles.split()[0]))
        for site, before in results.items():
            results[site] = remembered(viewer, site)
            if results[site][0] is before[0]:
                outlasted.add((site, name))
                with mock.patch.object(cache, "_cache", {}):
                    assert remembered(viewer, site) == before, name
    assert {("A", "remedy"), ("A", "upload rig_log"), ("B", "sign")} <= outlasted
