"""Real servers, through plain HTTP."""

import http.client
from urllib.parse import urlsplit

import pytest
import requests

from dashboards.frame import PAGES
from pilebook import Project
from pilebook.cli.app import run
from tests.dashboards.steps import serving
from tests.pilebook.auth.test_roles import UPLOADS
from tests.sites import as_csv, log, site
from tests.team import PASSWORD, as_user, staff

PUBLIC = "https://pilebook.example"
READS = ("status", "check", "accept", "monitor", "handover?site=A")


def client(**headers):
    session = requests.Session()
    session.trust_env = False
    session.headers.update(headers)
    return session


def bearer(token):
    return client(Authorization=f"Bearer {token}")


def log_in(address, name, password=PASSWORD, query=""):
    return client().post(f"{address}/login{query}", {"name": name, "password": password}, allow_redirects=False)


def cookie(response):
    return {"Cookie": response.headers["set-cookie"].partition(";")[0]}


def bare(address, method, path, headers):
    """The status of a request that has these headers and no body."""
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    connection.request(method, path, headers=headers)
    with connection.getresponse() as response:
        return response.status


def socket_status(address, **headers):
    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "c3ludGhldGljIGtleSAxNg==",
    }
    return bare(address, "GET", "/_stcore/stream", upgrade | headers)


@pytest.fixture(scope="module")
def shared(busy_backup, tmp_path_factory):
    """The address of the busy project, as it would be served behind a proxy, and its administrator."""
    place = tmp_path_factory.mktemp("shared")
    Project.restore(busy_backup, place)
    with serving(place, place, "--url", PUBLIC) as address:
        yield address, as_user(place, "admin")


@pytest.mark.parametrize("options", [["--host", "0.0.0.0"], ["--url", PUBLIC]])
def test_no_other_address_is_served_until_there_is_an_administrator(job, options, capsys):
    job.project.accounts.issue_token("rig", "contractor")
    assert run(["-p", str(job.folder), "serve", *options]) == 2
    assert "no administrator" in capsys.readouterr().err


def test_another_web_page_cannot_drive_a_local_server(server):
    address = server[0]
    assert (bare(address, "GET", "/", {}), socket_status(address, Origin=address)) == (200, 101)
    for headers in (
        {"Host": "rebound.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"X-Forwarded-For": "192.0.2.1"},
    ):
        statuses = {
            bare(address, "GET", "/", headers),
            bare(address, "POST", "/api/v1/import", headers),
            socket_status(address, **headers),
        }
        assert statuses == {403}, headers
    link = client().get(address, headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert (link.status_code, link.headers["x-frame-options"]) == (200, "DENY")


def test_a_team_server_gives_a_backup_only_to_its_administrator_and_restores_none(shared, tmp_path):
    address, admin = shared

    def post(path, name, **options):
        headers = cookie(log_in(address, name)) if name else {}
        return client(**headers).post(f"{address}/{path}", allow_redirects=False, **options)

    assert [post("backup", name).status_code for name in (None, "supervisor")] == [401, 303]
    (file := tmp_path / "backup").write_bytes(post("backup", "admin").content)
    assert Project.restore(file, tmp_path / "restored").verify().head == admin.head
    onward = post("restore?lang=en", "admin", files={"backup": file.read_bytes()}).headers["location"]
    assert "has its one project" in client().get(f"{address}{onward}").text


def test_a_file_that_is_no_backup_is_refused_by_its_own_name(server, job):
    address, home = server
    staff(job.project)
    before = sorted(home.iterdir())
    answer = client().post(f"{address}/restore?lang=en", files={"backup": ("<b>.xlsx", b"PK")}, allow_redirects=False)
    login_page = client().get(f"{address}/login?{urlsplit(answer.headers['location']).query}&project={job.folder.name}")
    assert '"alert">_b_.xlsx is absent, damaged or not a Pilebook backup' in login_page.text
    assert sorted(home.iterdir()) == before


def test_a_local_project_with_accounts_asks_for_its_own_login(server, job):
    staff(job.project)
    address, query = server[0], f"?project={job.folder.name}"
    assert (bare(address, "GET", f"/{query}", {}), bare(address, "GET", f"/piles/_stcore/health{query}", {})) == (
        303,
        404,
    )
    assert bare(address, "GET", f"/{query}", cookie(log_in(address, "viewer", query=query))) == 200
    assert bare(address, "GET", "/media/any.xlsx", {"Referer": f"{address}/{query}"}) == 401


def test_without_a_login_there_is_only_the_login_page(shared):
    address, admin = shared
    token = admin.accounts.issue_token("not a cookie", "viewer")
    name = cookie(log_in(address, "viewer"))["Cookie"].partition("=")[0]
    for headers in ({}, {"Cookie": f"{name}=pbs_guess"}, {"Cookie": f"{name}={token}"}):
        assert {bare(address, "GET", f"/{page}?project=other", headers) for page in (*PAGES, "", "new")} == {303}
        assert (
            bare(address, "GET", "/media/any.xlsx", headers),
            bare(address, "PUT", "/_stcore/upload_file/a/b", headers),
        ) == (401, 401)
        assert socket_status(address, **headers) == 403
        assert {bare(address, "GET", f"/api/v1/{route}", headers) for route in READS} | {
            bare(address, "POST", "/api/v1/import", headers)
        } == {401}
    assert "Test" not in client().get(address).text


def test_logging_in_and_out(shared):
    address = shared[0]
    response = log_in(address, "owner", query="?page=//other.example&site=B")
    assert response.headers["location"] == "/%2F%2Fother.example?site=B"
    assert {"HttpOnly", "Secure", "SameSite=lax", "Max-Age=43200"} <= set(response.headers["set-cookie"].split("; "))
    held = cookie(response)
    assert (
        bare(address, "GET", "/", held | {"Host": "pilebook.example"}),
        socket_status(address, Origin=PUBLIC, **held),
    ) == (200, 101)
    assert bare(address, "POST", "/logout", held | {"Origin": "https://other.example"}) == 403
    assert (bare(address, "POST", "/logout", held), bare(address, "GET", "/", held)) == (303, 303)


def test_failed_logins_are_throttled_and_what_was_typed_stays_text(shared):
    responses = [log_in(shared[0], '"><b>', "wrong password") for _ in range(6)]
    assert [response.status_code for response in responses] == [401] * 5 + [429]
    assert "<b>" not in responses[0].text
    assert log_in(shared[0], "viewer", "x" * 10_000).status_code == 413


@pytest.mark.parametrize("role", ["contractor", "laboratory", "monitor", "designer", "supervisor", "owner", "viewer"])
def test_a_token_reads_and_uploads_the_kinds_of_its_role_until_it_is_revoked(shared, role):
    address, admin = shared
    machine = bearer(admin.accounts.issue_token(f"{role} machine", role))
    assert {machine.get(f"{address}/api/v1/{route}").status_code for route in READS} == {200}
    statuses = {
        kind: machine.post(f"{address}/api/v1/import?site=B&kind={kind}&dry_run=1", as_csv(rows).content).status_code
        for kind, (_, rows) in UPLOADS.items()
    }
    expected = {kind: 200 if role in roles.split() else 403 for kind, (roles, _) in UPLOADS.items()}
    # An event needs approval, which a dry run does not ask for.
    assert statuses == expected | ({"point_events": 422} if role == "monitor" else {})
    admin.accounts.revoke_token(f"{role} machine")
    assert machine.get(f"{address}/api/v1/status").status_code == 401


def test_a_large_refusal_is_cut_short_unless_all_of_it_is_asked_for(shared):
    address, admin = shared
    rig = bearer(admin.accounts.issue_token("careless rig", "contractor"))
    content = as_csv([{"pile": f"N{n}", "depth_m": -n} for n in range(1, 1101)]).content
    brief, full = (rig.post(f"{address}/api/v1/import?site=B{more}", content).json() for more in ("", "&all=true"))
    (file,) = brief["files"]
    assert (len(file["problems"]), file["problem_count"], len(full["files"][0]["problems"])) == (1000, 1100, 1100)
    assert [group["count"] for group in file["problem_groups"]] == [1100]
    assert brief["error"].endswith("1,100, at B2, B3, B4, B5, B6 and 1,095 more.")


def test_an_upload_is_validated_limited_and_safe_to_retry(shared):
    address, admin = shared
    token, route = admin.accounts.issue_token("rig", "contractor"), f"{address}/api/v1/import?site=B"
    rig, before, short = bearer(token), len(admin.history()), as_csv([log("N1", depth_m=5)]).content
    first, again = (
        each.json()["files"][0]
        for each in (rig.post(f"{route}&name=日志.csv", short), rig.post(route, files={"file": ("a.csv", short)}))
    )
    assert (first["added"], first["findings"][0]["rule"], again["unchanged"], len(admin.history())) == (
        1,
        "log.depth",
        1,
        before + 1,
    )
    assert (admin.history()[-1].actor, admin.original(before + 1).name) == ("rig", "日志.csv")
    revisions = [rig.post(f"{route}&revise=mistyped", as_csv([log("N1")]).content) for _ in range(2)]
    assert {(each.status_code, each.json()["files"][0]["request"]) for each in revisions} == {(202, before + 2)}
    bad = rig.post(f"{route}&lang=zh", as_csv([log("N2", depth_m="deep")]).content)
    assert (bad.status_code, bad.json()["files"][0]["problems"][0]["row"], "拒收" in bad.json()["error"]) == (
        422,
        2,
        True,
    )
    for response in (
        rig.post(route),
        rig.post(f"{route}&dates=ymd", short),
        rig.post(route, {"site": "A"}, files={"file": short}),
    ):
        assert (response.status_code, "error" in response.json()) == (422, True)
    assert (
        bare(address, "POST", "/api/v1/import", {"Authorization": f"Bearer {token}", "Content-Length": str(2**30)})
        == 413
    )
    assert rig.post(route, (bytes(2**20) for _ in range(101))).status_code == 413
    assert len(admin.history()) == before + 2


def test_the_description_lists_every_route_with_its_token(shared):
    described = client().get(f"{shared[0]}/api/v1/openapi.json").json()
    assert set(described["paths"]) == {"/import", *(f"/{route.partition('?')[0]}" for route in READS)}
    assert all(operation["security"] for path in described["paths"].values() for operation in path.values())


@pytest.mark.both_databases
def test_two_server_processes_share_one_project(busy, tmp_path):
    rig = bearer(as_user(busy, "admin").accounts.issue_token("rig", "contractor"))
    with serving(busy, tmp_path) as first, serving(busy, tmp_path) as second:
        before = rig.get(f"{second}/api/v1/status").json()["sites"][1]
        rig.post(f"{first}/api/v1/import?site=B", as_csv([log("N1")]).content)
        assert (rig.get(f"{second}/api/v1/status").json()["sites"][1]["built"], before["hold"]) == (
            before["built"] + 1,
            True,
        )
        held = cookie(log_in(first, "viewer"))
        assert [
            bare(second, "GET", "/", held),
            bare(second, "POST", "/logout", held),
            bare(first, "GET", "/", held),
        ] == [200, 303, 303]


def test_an_import_takes_the_lot_from_its_address(server, job):
    job.project.configure({"name": "Test", "sites": [site(lots=[{"id": "L1"}, {"id": "L2"}])]})
    sender = bearer(job.project.accounts.issue_token("rig", "contractor"))
    address, body = f"{server[0]}/api/v1/import?project={job.folder.name}", as_csv([log("1")]).content
    assert [sender.post(f"{address}&lot={lot}", body).status_code for lot in ("L1", "L2", "L9")] == [200, 200, 422]
    assert job.project.records("rig_log")["pile"].tolist() == ["1", "L2/1"]
