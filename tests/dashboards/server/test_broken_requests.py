"""What a real server answers when an upload is cut short, or its database is read-only or out of reach."""

import asyncio
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import urlsplit

import pytest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from dashboards.server.whole_bodies import CutShort, _Body
from tests.dashboards.server.test_routes import bearer, client
from tests.dashboards.steps import address, serving
from tests.links import Link
from tests.read_only import reading_role
from tests.sites import Job, as_csv, log

FORM = {"Content-Type": "multipart/form-data; boundary=edge"}
END = b"--edge--\r\n"


def part(*piles):
    head = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="day.csv"\r\n\r\n'
    return head + as_csv([log(pile) for pile in piles]).content + b"\r\n"


def leave_early(address, path, headers, sent):
    """Sends the start of a request, and waits for the server to hang up in turn."""
    place = urlsplit(address)
    lines = [f"POST {path} HTTP/1.1", f"Host: {place.netloc}", *(f"{name}: {value}" for name, value in headers.items())]
    with socket.create_connection((place.hostname, place.port), 60) as line:
        line.sendall("\r\n".join([*lines, "", ""]).encode() + sent)
        line.shutdown(socket.SHUT_WR)
        return line.recv(100)


def test_nothing_is_stored_of_an_upload_that_is_cut_short(server, job):
    token, path = job.project.accounts.issue_token("rig", "contractor"), f"/api/v1/import?project={job.folder.name}"
    rig, whole, head = bearer(token), part("P1", "P2") + part("P3") + END, job.project.head
    for cut in (part("P1", "P2")[:-2], part("P1") + part("P3")[:30], part("P1") + b"--edge\r\n", whole[:-4], b""):
        for body in (cut, iter([cut[:50], cut[50:]])):
            answer = rig.post(server[0] + path, body, headers=FORM)
            assert (answer.status_code, "cut short" in answer.json()["error"]) == (422, True)
    login = {"Authorization": f"Bearer {token}"}
    for kind, sent in ((FORM, part("P1")), (FORM, whole), ({}, as_csv([log()]).content)):
        assert not leave_early(server[0], path, login | kind | {"Content-Length": len(sent) + 9}, sent)
        chunk = b"%x\r\n%s\r\n" % (len(sent), sent)
        assert not leave_early(server[0], path, login | kind | {"Transfer-Encoding": "chunked"}, chunk)
    assert job.project.head == head
    stored = rig.post(server[0] + path, iter([whole[:-5], whole[-5:]]), headers=FORM)
    assert [file["added"] for file in stored.json()["files"]] == [2, 1]


def test_the_pages_own_upload_route_refuses_it_too(server, job, page):
    sessions = []

    def note(frame):
        if session := ForwardMsg.FromString(frame).new_session.initialize.session_id:
            sessions.append(session)

    page.on("websocket", lambda opened: opened.on("framereceived", note))
    page.goto(address(job, "upload"))
    page.locator("input[type=file]").first.wait_for(state="attached")
    cookies = {each["name"]: each["value"] for each in page.context.cookies()}
    browser = client(**FORM, **{"X-Xsrftoken": cookies["_streamlit_xsrf"]})
    route = f"{server[0]}/_stcore/upload_file/{sessions[0]}/file"
    statuses = [browser.put(route, body, cookies=cookies).status_code for body in (part("P1"), part("P1") + END)]
    assert statuses == [422, 204]


def test_a_backup_that_is_cut_short_is_not_restored(server, job, tmp_path):
    job.project.backup(tmp_path / "backup")
    head = b'--edge\r\nContent-Disposition: form-data; name="backup"; filename="a.pilebook"\r\n\r\n'
    body, before = head + (tmp_path / "backup").read_bytes() + b"\r\n--edge", set(server[1].iterdir())
    answer = client().post(f"{server[0]}/restore", body, headers=FORM, allow_redirects=False)
    assert (answer.headers["location"].startswith("/new?"), set(server[1].iterdir())) == (True, before)


def test_a_closing_boundary_is_found_however_the_body_is_divided():
    async def read(content):
        messages = [{"type": "http.request", "body": bytes([byte]), "more_body": True} for byte in content]
        messages.append({"type": "http.request"})
        body = _Body(lambda: asyncio.sleep(0, messages.pop(0)), b"edge")
        return b"".join([(await body.receive()).get("body", b"") for _ in range(len(messages))])

    with ThreadPoolExecutor() as threads:  # Playwright keeps a loop running in this thread.
        assert threads.submit(asyncio.run, read(part("P1") + END)).result() == part("P1") + END
        assert isinstance(threads.submit(asyncio.run, read(part("P1") + END[:-3])).exception(), CutShort)


@pytest.mark.postgresql
def test_a_rig_is_told_the_truth_about_a_link_lost_at_commit(vacancy, tmp_path):
    job = Job(vacancy("postgresql"))
    rig = bearer(job.project.accounts.issue_token("rig", "contractor"))
    hurry = "from data.db import server_writers; server_writers.INQUIRY_S = 2"
    with closing(Link(job.folder)) as link, serving(link.url, tmp_path, first=hurry) as served:
        answers = []
        for pile, how, stay_down in (("P1", "after", False), ("P2", "before", False), ("P3", "after", True)):
            link.fail(b"COMMIT\0", how, stay_down=stay_down)
            answers.append(rig.post(f"{served}/api/v1/import", as_csv([log(pile)]).content))
    said = [(each.status_code, "nothing was changed" in each.text, each.json().get("outcome")) for each in answers]
    assert said == [(200, False, None), (503, True, None), (503, False, "unknown")]
    assert list(job.project.records("rig_log")["pile"]) == ["P1", "P3"]


@pytest.mark.postgresql
def test_a_rig_reads_a_read_only_project_and_keeps_its_file_for_later(vacancy, tmp_path):
    job = Job(vacancy("postgresql"))
    rig = bearer(job.project.accounts.issue_token("rig", "contractor"))
    with reading_role(job.folder) as url, serving(url, tmp_path) as served:
        assert rig.get(f"{served}/api/v1/status").json()["head"] == job.project.head
        refused = rig.post(f"{served}/api/v1/import", as_csv([log()]).content)
    assert (refused.status_code, "read-only" in refused.json()["error"]) == (503, True)
