"""Loopback stand-ins for the services that alerts go to. Each checks a request as the service's documentation says."""

import base64
import email
import email.policy
import hashlib
import hmac
import json
import socketserver
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

from data.db import outbox

KEY, SECRET = "0a1b2c3d4e5f6789", "SEC9f8e7d6c5b4a"
HOUR_S = 3600


@contextmanager
def _running(server):
    with server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


class Webhook:
    """Accepts anything. `forced`, given a request, may return a status, a body and headers to answer with instead."""

    path = f"/in/{KEY}"

    def __init__(self):
        self.requests, self.texts, self.forced = [], [], lambda request: None

    def answer(self, request):
        with suppress(ValueError, KeyError):
            self.texts.append(json.loads(request.body)["message"])
        return {}

    @contextmanager
    def running(self):
        service = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                request = SimpleNamespace(
                    method=self.command,
                    target=self.path,
                    query=dict(parse_qsl(urlsplit(self.path).query)),
                    headers=self.headers,
                    body=self.rfile.read(int(self.headers.get("Content-Length", 0))),
                )
                service.requests.append(request)
                status, body, headers = service.forced(request) or (200, service.answer(request), {})
                self.send_response(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                with suppress(ConnectionError):  # The sender may have given up.
                    self.end_headers()
                    self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

            do_GET = do_PUT = do_POST

            def log_message(self, *_):
                pass

        with _running(HTTPServer(("127.0.0.1", 0), Handler)) as port:
            self.url = f"http://127.0.0.1:{port}{self.path}"
            yield self


class Robot(Webhook):
    """What the three chat services share: a key, optional security settings, and a limit on the rate."""

    def __init__(self):
        super().__init__()
        self.key, self.secret, self.keyword, self.allows_ip, self.clock_ahead_s = KEY, None, None, True, 0
        self.times, self.throttled, self.arrived = [], 0, threading.Event()

    def too_fast(self, most, seconds):
        over = sum(moment > outbox.now() - seconds for moment in self.times) >= most
        self.throttled += over
        return over

    def expired(self, seconds):
        return abs(time.time() + self.clock_ahead_s - seconds) > HOUR_S

    def accept(self, text):
        self.times.append(outbox.now())
        self.texts.append(text)
        self.arrived.set()


class WeCom(Robot):
    path = f"/cgi-bin/webhook/send?key={KEY}"

    def answer(self, request):
        sent = json.loads(request.body)
        if request.query.get("key") != self.key:
            return {"errcode": 93000, "errmsg": "invalid webhook url"}
        if sent.get("msgtype") != "text":
            return {"errcode": 40008, "errmsg": "invalid message type"}
        if len(sent["text"]["content"].encode()) > 2048:
            return {"errcode": 40058, "errmsg": "text.content exceed max length 2048"}
        if self.too_fast(20, 60):
            return {"errcode": 45009, "errmsg": "api freq out of limit"}
        self.accept(sent["text"]["content"])
        return {"errcode": 0, "errmsg": "ok"}


class DingTalk(Robot):
    path = f"/robot/send?access_token={KEY}"
    banned = None

    def security_fault(self, query, text):
        if self.secret:
            if self.expired(int(query.get("timestamp", 0)) / 1000):
                return "invalid timestamp"
            signed = hmac.new(self.secret.encode(), f"{query['timestamp']}\n{self.secret}".encode(), hashlib.sha256)
            if base64.b64decode(query.get("sign", "")) != signed.digest():
                return "sign not match"
        if self.keyword and self.keyword not in text:
            return "keywords not in content"
        return None if self.allows_ip else "ip 127.0.0.1 not in whitelist"

    def answer(self, request):
        sent = json.loads(request.body)
        if request.query.get("access_token") != self.key:
            return {"errcode": 400101, "errmsg": "access_token不存在"}
        if sent.get("msgtype") != "text" or len(request.body) > 20_000:
            return {"errcode": 400105, "errmsg": "不支持的消息类型"}
        text = sent["text"]["content"]
        if fault := self.security_fault(request.query, text):
            return {"errcode": 310000, "errmsg": fault}
        if self.banned and self.banned in text:
            return {"errcode": 430102, "errmsg": "含有不合适的文本"}
        if self.too_fast(20, 60):
            return {"errcode": 410100, "errmsg": "发送速度太快而限流"}
        self.accept(text)
        return {"errcode": 0, "errmsg": "ok"}


class Feishu(Robot):
    path = f"/open-apis/bot/v2/hook/{KEY}"

    def is_signed(self, sent):
        signed = hmac.new(f"{sent.get('timestamp')}\n{self.secret}".encode(), b"", hashlib.sha256)
        return base64.b64decode(sent.get("sign", "")) == signed.digest() and not self.expired(int(sent["timestamp"]))

    def answer(self, request):
        sent = json.loads(request.body)
        if not request.target.endswith(self.key):
            return {"code": 19001, "msg": "param invalid: incoming webhook access token invalid"}
        if sent.get("msg_type") != "text" or len(request.body) > 20_000:
            return {"code": 9499, "msg": "Bad Request"}
        if self.secret and not self.is_signed(sent):
            return {"code": 19021, "msg": "sign match fail or timestamp is not within one hour from current time"}
        if not self.allows_ip:
            return {"code": 19022, "msg": "Ip Not Allowed"}
        if self.keyword and self.keyword not in sent["content"]["text"]:
            return {"code": 19024, "msg": "Key Words Not Found"}
        if self.too_fast(5, 1) or self.too_fast(100, 60):
            return {"code": 11232, "msg": "frequency limited"}
        self.accept(sent["content"]["text"])
        return {"StatusCode": 0, "StatusMessage": "success", "code": 0, "data": {}, "msg": "success"}


class _MailSession(socketserver.BaseRequestHandler):
    def say(self, line):
        self.request.sendall(line.encode() + b"\r\n")

    def hear(self):
        return self.lines.readline().decode().rstrip("\r\n")

    def secure(self):
        self.request = self.server.service.context.wrap_socket(self.request, server_side=True)
        self.lines = self.request.makefile("rb")

    def credentials(self, words):
        if words[1].upper() == "PLAIN":
            return base64.b64decode(words[2]).decode().split("\0")[1:]
        given = words[2:]
        while len(given) < 2:
            self.say("334 " + base64.b64encode((b"Username:", b"Password:")[len(given)]).decode())
            given.append(self.hear())
        return [base64.b64decode(each).decode() for each in given]

    def converse(self, service):
        self.lines, allowed = self.request.makefile("rb"), service.password is None
        if service.security == "ssl":
            self.secure()
        self.say("220 ready")
        while words := self.hear().split():
            match words[0].upper():
                case "EHLO":
                    starttls = "250-STARTTLS\r\n" * (service.security == "starttls")
                    self.say(f"250-mock\r\n{starttls}250 AUTH {service.mechanism}")
                case "STARTTLS":
                    self.say("220 go ahead")
                    self.secure()
                case "AUTH":
                    user, password = self.credentials(words)
                    allowed = (user, password) == (service.user, service.password)
                    self.say("235 welcome" if allowed else f"535 {password} is wrong")
                case "MAIL":
                    self.say("250 ok" if allowed else "530 log in first")
                case "RCPT":
                    self.say("550 no such mailbox" if "nobody@" in words[1] else "250 ok")
                case "DATA":
                    self.say("354 go ahead")
                    content = b"".join(iter(self.lines.readline, b".\r\n"))
                    if not service.sees_spam:
                        service.mails.append(email.message_from_bytes(content, policy=email.policy.default))
                        service.arrived.set()
                    self.say("554 spam" if service.sees_spam else "250 queued")
                case _:
                    self.say("250 ok")

    def handle(self):
        with suppress(OSError):
            self.converse(self.server.service)
        self.request.close()


class MailServer:
    """An SMTP server. It repeats a wrong password in its refusal, as a careless server might."""

    user = "site@example.invalid"

    def __init__(self, password, security="none", context=None, mechanism="PLAIN LOGIN"):
        self.password, self.security, self.context, self.mechanism = password, security, context, mechanism
        self.mails, self.sees_spam, self.arrived = [], False, threading.Event()

    @contextmanager
    def running(self):
        server = socketserver.TCPServer(("127.0.0.1", 0), _MailSession)
        server.service = self
        with _running(server) as self.port:
            yield self
