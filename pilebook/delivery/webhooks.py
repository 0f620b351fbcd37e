"""Plain webhooks. They take Apprise's options and get its payload; the request is made here so that the answer can be read."""

import json
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import unquote, urlencode, urlsplit

from apprise.plugins.custom_json import METHODS

from pilebook.delivery import web
from pilebook.delivery.addresses import apprise_plugin
from pilebook.delivery.channel import Channel, SendFailure, quotation
from schemas.wording.text import Text

_OPTIONS = ("verify", "redirect", "cto", "rto", "user", "pass", "password")
_PREFIXES = ("+", "-", ":")
"""Apprise's marks for a header, a query parameter and a change to the payload."""
_REFUSED = Text(
    "The webhook refused the message (errcode {answer}). Ask whoever runs it what that means.",
    "对方拒收（errcode {answer}）。请向该系统的管理员询问原因。",
)


def _is_option(pair: str) -> bool:
    key, _, value = unquote(pair).partition("=")
    return (
        key.startswith(_PREFIXES) or key.lower() in _OPTIONS or (key.lower() == "method" and value.upper() in METHODS)
    )


def parse(url: str) -> tuple[web.Endpoint, Any]:
    """The endpoint of a json:// or form:// address, and Apprise's reading of its options. The query is kept as typed."""
    place, _, query = url.partition("?")
    pairs = query.split("&")
    options = "&".join(filter(_is_option, pairs))
    plugin = apprise_plugin(f"{place}?{options}" if options else place)
    own_query = "&".join(pair for pair in pairs if not unquote(pair).startswith(_PREFIXES)).partition("#")[0]
    port = f":{plugin.port}" if plugin.port else ""
    connect_s, answer_s = map(max, plugin.request_timeout, web.TIMEOUTS_S)
    endpoint = web.Endpoint(
        f"{'https' if plugin.secure else 'http'}://{plugin.host}{port}{urlsplit(place).path}",
        method=plugin.method,
        headers=plugin.headers,
        login=plugin.request_auth,
        verify=plugin.verify_certificate,
        follows_redirects=plugin.redirects,
        timeouts_s=(connect_s, answer_s),
    )
    whole_query = "&".join(filter(None, (own_query, urlencode(plugin.params))))
    return replace(endpoint, url=endpoint.url_with(whole_query)), plugin


def _json_fields(plugin: Any, title: str, text: str) -> dict[str, Any]:
    """Apprise's JSON payload. An extra that has the name of a standard field renames it, or removes it if it is empty."""
    standard = {"version": plugin.json_version, "title": title, "message": text, "attachments": [], "type": "info"}
    extras = plugin.payload_extras
    renamed = {extras.get(key, key): value for key, value in standard.items() if extras.get(key, key)}
    return renamed | {key: value for key, value in extras.items() if key not in standard}


def _form_fields(plugin: Any, title: str, text: str) -> dict[str, str]:
    standard = {"version": plugin.form_version, "title": title, "message": text, "type": "info"}
    renamed = {plugin.payload_map[key]: value for key, value in standard.items() if plugin.payload_map[key]}
    return renamed | dict(plugin.payload_extras)


def _send(endpoint: web.Endpoint, plugin: Any, title: str, text: str) -> None:
    if plugin.protocol == "json":
        response = web.request(endpoint, json.dumps(_json_fields(plugin, title, text)).encode())
    else:
        form, content_type = urlencode(_form_fields(plugin, title, text)), "application/x-www-form-urlencoded"
        if endpoint.method == "GET":
            response = web.request(replace(endpoint, url=endpoint.url_with(form)), b"", content_type)
        else:
            response = web.request(endpoint, form.encode(), content_type)
    web.check_status(response)
    answer = web.json_object(response)
    if answer.get("errcode") not in (None, "", 0, "0"):
        quoted_answer = quotation(f"{answer['errcode']} {answer.get('errmsg', '')}", endpoint.secrets)
        raise SendFailure(_REFUSED.format(answer=quoted_answer), about_content=True)


def channel(url: str) -> Channel:
    """The way to a stored webhook. Each message is sent by itself."""
    return Channel(partial(_send, *parse(url)), destination=url)
