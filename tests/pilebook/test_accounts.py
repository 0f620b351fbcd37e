import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from pilebook import LoginNeeded, Project, Refusal
from pilebook.auth.login_service import LoginService
from tests.sites import as_csv, log
from tests.team import PASSWORD, as_user, staff

pytestmark = pytest.mark.both_databases


@pytest.fixture
def team(job):
    staff(job.project)
    return job


def later(monkeypatch, seconds):
    now = time.time()
    monkeypatch.setattr("data.db.logins.time.time", lambda: now + seconds)


def test_the_first_account_is_an_administrator_and_there_is_always_one(job):
    with pytest.raises(Refusal, match="needs an administrator"):
        job.project.accounts.add("first", "supervisor", PASSWORD)
    assert (job.project.account, job.project.accounts.all()) == (None, [])
    job.project.accounts.add("first", "supervisor", PASSWORD, admin=True)
    for change in ({"admin": False}, {"disabled": True}):
        with pytest.raises(Refusal, match="needs an administrator"):
            job.project.accounts.change("first", **change)


def test_a_project_that_was_open_before_the_first_account_is_shut_out(job):
    earlier = Project(job.folder)
    staff(job.project)
    with pytest.raises(LoginNeeded):
        earlier.import_files(as_csv([log()]))


@pytest.mark.parametrize(
    ("name", "role", "password", "says"),
    [
        ("new", "viewer", "short", "10 to 200"),
        ("new", "viewer", "aaaaaaaaaaaa", "four or more"),
        ("ＶIEWER ", "viewer", PASSWORD, "taken"),
        ("new", "king", PASSWORD, "role must be"),
        ("\u200b", "viewer", PASSWORD, "1 to 60"),
    ],
)
def test_bad_accounts_are_refused(team, name, role, password, says):
    with pytest.raises(Refusal, match=says):
        team.project.accounts.add(name, role, password)


def test_only_hashes_are_stored(team, tmp_path):
    token = team.project.accounts.issue_token("rig", "contractor")
    team.project.backup(tmp_path / "backup")
    stored = (tmp_path / "backup").read_bytes()
    assert b"$argon2id$" in stored
    assert PASSWORD.encode() not in stored and token.encode() not in stored
    assert {account.secret for account in [*team.project.accounts.all(), team.project.account]} == {""}


def test_a_wrong_name_and_a_wrong_password_read_alike(team):
    said = set()
    for user, password in (("viewer", "wrong password"), ("nobody", PASSWORD), ("viewer", "")):
        with pytest.raises(LoginNeeded) as refusal:
            Project(team.folder, user=user, password=password)
        said.add(refusal.value.text)
    assert len(said) == 1


def test_guessing_is_throttled_even_all_at_once_and_does_not_lock_the_owner_out(team, monkeypatch):
    logins = LoginService(team.folder)

    def guess(password, address="guesser"):
        try:
            return logins.log_in("viewer", password, address)[:3]
        except LoginNeeded as refusal:
            return type(refusal).__name__

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(guess, map(str, range(12)))) == ["LoginNeeded"] * 5 + ["Throttled"] * 7
    assert (guess(PASSWORD), guess(PASSWORD, "owner")) == ("Throttled", "pbs")
    later(monkeypatch, 901)
    assert guess(PASSWORD) == "pbs"


@pytest.mark.parametrize("end", ["logout", "expiry", "disabled and enabled", "new password", "new role"])
def test_a_browser_login_ends(team, end, monkeypatch):
    logins, accounts = LoginService(team.folder), team.project.accounts
    cookie = logins.log_in("Viewer", PASSWORD, "here")
    project = Project(team.folder, token=cookie)
    assert (project.account.name, LoginService(team.folder).admits(cookie)) == ("viewer", True)
    {
        "logout": lambda: logins.log_out(cookie),
        "expiry": lambda: later(monkeypatch, 12 * 3600 + 1),
        "disabled and enabled": lambda: [accounts.change("viewer", disabled=state) for state in (True, False)],
        "new password": lambda: accounts.set_password("viewer", "another password"),
        "new role": lambda: accounts.change("viewer", role="owner"),
    }[end]()
    assert not logins.admits(cookie)
    with pytest.raises(LoginNeeded):
        project.history()


def test_disabling_and_revoking_take_effect_on_what_is_already_open(team):
    token = team.project.accounts.issue_token("rig", "contractor")
    opened = as_user(team.folder, "contractor"), Project(team.folder, token=token)
    team.project.accounts.change("contractor", disabled=True)
    team.project.accounts.revoke_token("rig")
    for again in (
        *(project.check for project in opened),
        lambda: as_user(team.folder, "contractor"),
        lambda: Project(team.folder, token=token),
    ):
        with pytest.raises(LoginNeeded):
            again()


def test_ones_own_password_needs_the_current_one(team):
    viewer = as_user(team.folder, "viewer")
    with pytest.raises(LoginNeeded):
        viewer.accounts.set_password("viewer", "another password")
    viewer.accounts.set_password("viewer", "ａnother password", current=PASSWORD)
    assert viewer.account == Project(team.folder, user="viewer", password="another password").account


def test_recovery_is_for_administrators_and_shows_in_the_history(team):
    with pytest.raises(Refusal, match="not an administrator"):
        Project(team.folder).accounts.recover("supervisor", "another password")
    Project(team.folder).accounts.recover("admin", "another password")
    assert Project(team.folder, user="admin", password="another password").history()[-1].detail["what"] == "recovered"


def test_a_token_alone_does_not_end_the_one_person_use(job):
    rig = Project(job.folder, token=job.project.accounts.issue_token("rig", "contractor"))
    rig.import_files(as_csv([log()]))
    assert Project(job.folder).history()[-1].actor == "rig"
