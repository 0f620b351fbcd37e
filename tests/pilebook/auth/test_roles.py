"""Every action under every role. The table here is written out apart from the product's own."""

import inspect

import pytest

from pilebook import AwaitingApproval, Forbidden, ImportRefusal, LoginNeeded, Project, Upload
from pilebook.auth import roles as _roles
from schemas.records.kinds import KINDS
from tests.employer_forms import workbook
from tests.papers import picture
from tests.sites import GRID, SLEEVE, TUBE, as_csv, batch, inspection, log, probe, series
from tests.team import PASSWORD, PHOTO, STEPS, as_user

pytestmark = pytest.mark.both_databases

PARTIES = "contractor laboratory monitor designer supervisor owner"
UPLOADS = {
    "piles": ("contractor designer supervisor", [{"pile": "N1"}]),
    "rig_log": ("contractor", [log("N1")]),
    "lifts": ("contractor", [{"pile": "N1", "lift": 1, "from_depth_m": 5, "to_depth_m": 4}]),
    "rig_trace": ("contractor", [{"pile": "N1", "time": "2026-03-02 08:00:01", "depth_m": 1, "current_a": 50}]),
    "sleeves": ("contractor", [SLEEVE]),
    "tubes": ("contractor", [TUBE]),
    "rig_buckets": ("contractor supervisor", [{"rig": "R1", "bucket_m3": 0.25}]),
    "centreline": (
        "contractor designer supervisor",
        [{"chainage": f"K12+{at:03}", "north_m": 1000 + at, "east_m": 500} for at in (0, 20)],
    ),
    "materials": ("contractor laboratory", [batch(GRID)]),
    "inspections": ("laboratory supervisor", [inspection("P1")]),
    "dpt": ("laboratory supervisor", probe("P1")),
    "load_tests": ("laboratory supervisor", [{"pile": "P1", "date": "2026-06-01", "type": "pile", "capacity_kn": 95}]),
    "load_curves": (
        "laboratory supervisor",
        [{"pile": "P1", "date": "2026-06-01", "type": "pile", "step": 1, "load_kn": 20, "settlement_mm": 1}],
    ),
    "cushion": (
        "contractor laboratory supervisor",
        [{"chainage": "K12+020", "date": "2026-07-01", "thickness_mm": 400}],
    ),
    "points": ("monitor", [{"point": "S2", "type": "settlement"}]),
    "readings": ("monitor", series("T1", 3, start=3)),
    "point_events": (
        "monitor",
        [{"point": "T1", "time": "2026-07-20 08:00", "event": "datum", "shift": 1, "reason": "moved"}],
    ),
    "fill": ("contractor monitor", [{"time": "2026-06-20 08:00", "height_m": 0.3}]),
}


def uploading(kind):
    def upload(project):
        try:
            project.import_files(as_csv(UPLOADS[kind][1]), kind=kind, site="B")
        except ImportRefusal as refusal:
            if not refusal.reports[0].request:
                raise Forbidden(refusal.text) if refusal.reports[0].forbidden else refusal from None

    return upload


def stepping(step):
    measure = "treatment" if step == "plan" else None
    return lambda p: p.advance(STEPS.index(step) + 1, step, text="done", by="Designer", measure=measure, site="B")


def waiting(project):
    return project.requests()[0].number


ACTIONS = {
    **{f"upload {kind}": (roles, "import", uploading(kind)) for kind, (roles, _) in UPLOADS.items()},
    "upload point_events": (UPLOADS["point_events"][0], "request", uploading("point_events")),
    "schedule": ("contractor designer supervisor", "import", lambda p: p.generate_schedule("B", left_m=1, right_m=1)),
    "attach": (PARTIES, "attach", lambda p: p.attach(Upload("new.pdf", b"new"), item=1, site="B")),
    "keep a template": (PARTIES, "template", lambda p: p.keep_form_template(workbook(["{{site.id}}"]))),
    "keep a paper": (PARTIES, "attach", lambda p: p.keep_papers(2, picture())),
    "remedy": (
        "designer",
        "remedy",
        lambda p: p.remedy("P0", rule="log.depth", date="2026-04-01", action="x", approved_by="D", site="B"),
    ),
    "concession": (
        "designer",
        "remedy",
        lambda p: p.remedy("P0", rule="log.depth", date="2026-04-01", action="x", site="B", concession=True),
    ),
    "notice": (PARTIES, "problem", lambda p: p.notice("P0", text="short", site="B")),
    "cause": ("contractor designer supervisor", "problem", stepping("cause")),
    "plan": ("contractor designer supervisor", "problem", stepping("plan")),
    "confirm a plan": ("designer", "problem", stepping("confirm")),
    "treat": ("contractor supervisor", "problem", stepping("treat")),
    "reinspect": ("laboratory supervisor", "problem", stepping("reinspect")),
    "close": ("supervisor", "problem", stepping("close")),
    "photo": (PARTIES, "problem", lambda p: p.add_photos(1, PHOTO, site="B")),
    "sample": ("supervisor", "sample", lambda p: p.sample("B", issue=True)),
    "clauses": ("supervisor", "confirm", lambda p: p.confirm(p.clauses("B")[0].clause, site="B")),
    "ranges": ("supervisor", "configure", lambda p: p.confirm_ranges("A", ranges={"dwell_s": (10, 200)})),
    "acknowledge": (PARTIES, "acknowledged", lambda p: p.acknowledge("B")),
    "explain": ("contractor monitor designer supervisor", "explained", lambda p: p.explain("B", cause="soft")),
    "narrow": ("supervisor", "narrowed", lambda p: p.narrow("K12+000", "K12+100", "B", reason="local")),
    "release": ("supervisor", "released", lambda p: p.release("B", reason="calm")),
    "decide": ("designer supervisor", "decide", lambda p: p.decide("unload", "A", opinion="not yet", agrees=False)),
    "approve": ("supervisor", "approved", lambda p: p.approve(waiting(p))),
    "decline": ("supervisor", "declined", lambda p: p.decline(waiting(p), reason="no")),
    "sign": ("owner designer contractor supervisor", "sign", lambda p: p.sign("A")),
    "issue a statement": ("contractor supervisor", "statement", lambda p: p.issue_statement("A", end="2026-04-01")),
    "undo a confirmation": (
        "supervisor",
        "undo",
        lambda p: p.undo(next(c.id for c in p.history() if c.action == "confirm"), reason="x"),
    ),
    "add an account": ("admin", "account", lambda p: p.accounts.add("new", "supervisor", PASSWORD)),
    "change an account": ("admin", "account", lambda p: p.accounts.change("viewer", role="supervisor")),
    "set another's password": ("admin", "account", lambda p: p.accounts.set_password("spare", PASSWORD)),
    "issue a token": ("admin", "account", lambda p: p.accounts.issue_token("new", "monitor")),
    "revoke a token": ("admin", "account", lambda p: p.accounts.revoke_token("rig")),
}
CALLERS = [*PARTIES.split(), "viewer", "admin", "token", "nobody"]


@pytest.fixture(params=CALLERS)
def caller(request, busy):
    admin = as_user(busy, "admin")
    admin.accounts.add("spare", "viewer", PASSWORD)
    token = admin.accounts.issue_token("rig", "contractor")
    opened = {"token": lambda: Project(busy, token=token), "nobody": lambda: Project(busy)}
    return request.param, opened.get(request.param, lambda: as_user(busy, request.param))()


def test_each_action_is_stored_for_its_roles_and_refused_to_all_others(caller, attempts, tmp_path, hook, monkeypatch):
    (name, project), outcomes, expected = caller, {}, {}
    monkeypatch.setattr("pilebook_reports.handover.dossier.write_dossier", lambda *_: b"sums")
    actions = ACTIONS | {
        "dossier": (PARTIES, "dossier", lambda p: p.issue_dossier(tmp_path / "A.zip", "A")),
        "backup": ("admin", None, lambda p: p.backup(tmp_path / "backup")),
        "choose the backups' folder": ("admin", None, lambda p: p.backups.choose(tmp_path / "usb")),
        "back up now": ("admin", None, lambda p: p.backups.run()),
        "stop backing up": ("admin", None, lambda p: p.backups.stop()),
        "add an alert": ("monitor supervisor admin", None, lambda p: p.alerts.add(hook.url)),
        "settings": ("supervisor", "configure", lambda p: p.configure(p.settings.to_dict() | {"name": "Other"})),
    }
    for action, (roles, stores, act) in actions.items():
        uploads = stores == "import" and name == "token" and "contractor" in roles
        expected[action] = (
            [stores] * bool(stores)
            if name in roles.split() or uploads
            else "LoginNeeded"
            if name == "nobody"
            else "Forbidden"
        )
        attempts.clear()
        try:
            act(project)
            outcomes[action] = attempts[:1]
        except (Forbidden, LoginNeeded, AwaitingApproval) as refusal:
            outcomes[action] = type(refusal).__name__
            assert attempts == ["request"] * isinstance(refusal, AwaitingApproval)
    if name not in ("supervisor", "viewer", "token", "nobody"):
        expected["settings"] = "AwaitingApproval"
    assert outcomes == expected
    assert hook.messages == []


def test_the_table_covers_every_kind():
    assert UPLOADS.keys() == KINDS.keys()


def test_without_a_login_nothing_public_shows_a_record(busy, tmp_path):
    project, plan = Project(busy), as_user(busy, "viewer").sample("A")
    given = {
        "kind": "rig_log",
        "change": 2,
        "batch": "S1",
        "pile": "P1",
        "number": 1,
        "request": 1,
        "action": "sign",
        "plan": plan,
        "changes": {},
        "out": tmp_path / "a.zip",
        "settings": {"name": "x"},
        "subjects": "P1",
        "rule": "log.depth",
        "date": "2026-04-01",
        "item": 1,
        "numbers": 1,
        "step": "cause",
        "clauses": "4.1.1",
        "left_m": 1,
        "right_m": 1,
    }
    open_to_all = {"create", "exists", "restore", "verify", "accounts", "alerts", "backups", "actor", "read_only"}
    names = [name for name in dir(Project) if not name.startswith("_") and name not in open_to_all]
    for name in names:
        with pytest.raises(LoginNeeded):
            method = getattr(project, name)
            needed = [
                p.name
                for p in inspect.signature(method).parameters.values()
                if p.default is p.empty and p.kind != p.VAR_POSITIONAL
            ]
            method(
                **{each: given.get(each, "text") for each in needed}
                | ({"approved_by": "x"} if name == "remedy" else {})
            )
    for read in (project.accounts.all, project.alerts.targets, project.alerts.send, project.backups.status):
        with pytest.raises(LoginNeeded):
            read()
    assert len(names) > 40


def test_a_decision_carries_the_name_of_the_account_and_no_other(busy):
    designer = Project(busy, user="designer", password=PASSWORD, actor="supervisor")
    designer.remedy("P0", rule="log.depth", date="2026-04-01", action="x", approved_by="supervisor", site="B")
    designer.attach(Upload("new.pdf", b"new"), item=1, site="B", checked_by="supervisor")
    step = designer.advance(3, "confirm", text="agreed", by="supervisor", site="B")[0].steps[-1]
    records = designer._session.assessment("B").records
    assert {records.remedies[-1].approved_by, records.attachments[-1].checked_by, step.person} == {"designer"}
    assert {(change.actor, change.role) for change in designer.history()[-3:]} == {("designer", "designer")}


def test_a_party_undoes_its_own_changes_and_not_another_partys(busy):
    as_user(busy, "laboratory").attach(Upload("new.pdf", b"new"), item=6, site="B")
    change = len(as_user(busy, "viewer").history())
    with pytest.raises(Forbidden, match="another party"):
        as_user(busy, "contractor").undo(change, reason="inconvenient")
    assert as_user(busy, "laboratory").undo(change, reason="wrong file") == change + 1


def test_may_says_the_same(busy):
    viewer = as_user(busy, "viewer")
    assert [action for action in _roles.ACTIONS if viewer.may(action)] == ["password"]


def test_nobody_decides_on_unloading_for_the_other_party(busy):
    designer = as_user(busy, "designer")
    with pytest.raises(Forbidden, match="your own party"):
        designer.decide("unload", "A", party="supervisor", opinion="no", agrees=False)
    made = designer.decide("unload", "A", by="supervisor", opinion="no", agrees=False)
    assert (made.party, made.person) == ("designer", "designer")
