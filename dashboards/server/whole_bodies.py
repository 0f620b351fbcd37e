"""Refuses a request whose body is cut short, on every route: those for rigs, the pages' uploads and the login."""

from python_multipart.multipart import parse_options_header
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pilebook import Refusal, Text

_CUT_SHORT = Text(
    "The upload was cut short, so nothing of it was stored. Send it again whole; a form must end with its closing boundary.",
    "上传的内容不完整，未保存其中任何内容。请重新完整发送；表单须以结束分隔符结尾。",
)


class CutShort(Refusal):
    """The sender left before the end of the body, or a form lacks its closing boundary."""


def form_boundary(headers: Headers) -> bytes | None:
    """The boundary of a multipart form, which is empty if it names none. None for any other body."""
    media_type, options = parse_options_header(headers.get("content-type"))
    return options.get(b"boundary", b"") if media_type.lower() == b"multipart/form-data" else None


class _Body:
    """Passes a body on, but raises `CutShort` in place of an end that comes too early."""

    def __init__(self, receive: Receive, boundary: bytes | None) -> None:
        self._receive = receive
        self._awaited = b"\r\n--" + boundary + b"--" if boundary else b""
        self._tail = b"\r\n"
        self._has_ended = False

    async def receive(self) -> Message:
        message = await self._receive()
        if self._has_ended:
            return message
        if message["type"] == "http.disconnect":
            raise CutShort(_CUT_SHORT)
        if self._awaited:
            seen = self._tail + message.get("body", b"")
            self._tail = seen[-len(self._awaited) :]
            if self._awaited in seen:
                self._awaited = b""
        self._has_ended = not message.get("more_body")
        if self._has_ended and self._awaited:
            raise CutShort(_CUT_SHORT)
        return message


class WholeBodies:
    """ASGI middleware. Starlette's form parser would drop an unfinished file without a word, and pass on those before it."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") not in ("POST", "PUT"):
            return await self._app(scope, receive, send)
        try:
            return await self._app(scope, _Body(receive, form_boundary(Headers(scope=scope))).receive, send)
        except CutShort as refusal:
            return await PlainTextResponse(f"{refusal.text.zh}\n{refusal.text.en}\n", 422)(scope, receive, send)
