import shutil
import socket
import ssl
import subprocess

import pytest

from pilebook import Refusal
from tests.alert_services import MailServer
from tests.sites import monitored, series

PASSWORD = " p@ss#1&a%40/?: 密码+ "


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """The file of a certificate for 127.0.0.1, and a server's context that uses it."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is needed to make a certificate")
    folder = tmp_path_factory.mktemp("certificate")
    # The settings that openssl would otherwise read are missing from most copies for Windows.
    (folder / "settings").write_text("[req]\ndistinguished_name = req\n", encoding="utf-8")
    command = "openssl req -config settings -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=mock"
    subprocess.run([*command.split(), "-addext", "subjectAltName=IP:127.0.0.1"], cwd=folder, check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "cert.pem", folder / "key.pem")
    return folder / "cert.pem", context


def add(job, mock, to="a@example.invalid", **changes):
    form = {"server": "127.0.0.1", "port": mock.port, "security": mock.security}
    return job.project.alerts.add_mail(to, **form | {"user": mock.user, "password": mock.password} | changes)


@pytest.mark.parametrize("security", ["ssl", "starttls", "none"])
@pytest.mark.parametrize(
    ("password", "mechanism"), [(PASSWORD, "PLAIN"), (PASSWORD, "LOGIN"), ("a@b#c&d%41/e?f:g h", "PLAIN LOGIN")]
)
def test_mail_goes_with_any_password(job, start, certificate, monkeypatch, security, password, mechanism):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate[0]))
    mock = start(MailServer(password, security, certificate[1], mechanism))
    add(job, mock)
    job.put_all(monitored() | {"readings": series("S1", 0, 14)})
    assert [(t.address.partition("://")[2], t.sent, t.error) for t in job.project.alerts.send()] == [
        ("a@example.invalid", 1, None)
    ]
    (mail,) = mock.mails
    assert (mail["To"], mail["Subject"]) == ("a@example.invalid", "【暂停施工】Pilebook：Test，工点 A")
    assert "超过控制值" in mail.get_content()


def test_an_address_in_the_spelling_of_apprise_works_from_a_computer_with_a_chinese_name(job, start, monkeypatch):
    mock = start(MailServer("p@ss"))
    for name in ("gethostname", "getfqdn"):
        monkeypatch.setattr(socket, name, lambda: "项目部.local")
    login = f"site%40example.invalid:p%40ss@example.invalid:{mock.port}"
    job.project.alerts.add(f"mailto://{login}?smtp=127.0.0.1&to=a@example.invalid,b@example.invalid")
    assert [t.sent for t in job.project.alerts.send(test=True)] == [1, 1]
    assert [mail["To"] for mail in mock.mails] == ["a@example.invalid", "b@example.invalid"]


def test_a_server_may_need_no_login(job, start):
    mock = start(MailServer(None))
    add(job, mock, user="", password="", sender=mock.user)
    assert job.project.alerts.send(test=True)[0].sent == len(mock.mails) == 1


@pytest.mark.parametrize("wrong", ["wrong-one", "错误的密码"])
def test_a_wrong_password_is_explained_but_not_shown_and_can_be_corrected(job, start, wrong):
    mock = start(MailServer(PASSWORD))
    add(job, mock, password=wrong)
    (target,) = job.project.alerts.send(test=True)
    assert "535" in target.error and "授权码" in target.failure.zh
    assert wrong not in repr(target)
    assert (add(job, mock), add(job, mock)) == (True, False)
    assert [(t.sent, t.error) for t in job.project.alerts.send()] == [(1, None)]


def test_a_bad_mailbox_does_not_hold_up_the_others(job, start):
    add(job, start(MailServer(PASSWORD)), "nobody@example.invalid，ａ+b＠example。invalid")
    bad, good = job.project.alerts.send(test=True)
    assert (bad.sent, "refused the recipient (550" in bad.error) == (0, True)
    assert (good.sent, good.address) == (1, "mailto://a+b@example.invalid")


@pytest.mark.parametrize(
    ("offered", "chosen", "says"),
    [
        ("none", "starttls", "No secure connection"),
        ("none", "ssl", "No secure connection"),
        ("ssl", "ssl", "not trusted"),
        ("starttls", "starttls", "not trusted"),
        ("none", "none", "spam"),
    ],
)
def test_other_refusals_are_explained(job, start, certificate, offered, chosen, says):
    mock = start(MailServer(PASSWORD, offered, certificate[1]))
    mock.sees_spam = True
    add(job, mock, security=chosen)
    (target,) = job.project.alerts.send(test=True)
    assert target.sent == 0
    assert says in target.error


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"to": " "}, "no recipient"),
        ({"to": "张工"}, "not an email address"),
        ({"server": "127.0.0.1:465"}, "name alone"),
        ({"port": 70000}, "1 to 65535"),
        ({"port": 465}, "does not go with"),
        ({"security": "tls"}, "ssl, starttls or none"),
        ({"user": "site"}, "sender's email address"),
        ({"password": ""}, "both the account and its password"),
        ({"password": "a\0b"}, "control character"),
    ],
)
def test_a_mistake_in_the_form_is_refused(job, start, changes, says):
    with pytest.raises(Refusal, match=says):
        add(job, start(MailServer(PASSWORD)), **changes)
    assert job.project.alerts.targets() == []
