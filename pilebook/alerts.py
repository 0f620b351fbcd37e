"""Sets up and sends monitoring alerts. Nothing is sent until a target is added, and nothing here runs in an import."""

import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from data.db import outbox, service_tables
from data.db.backends import locate
from data.db.outbox import StoredTarget
from data.db.store import Store
from monitoring.notices import new_notices
from pilebook.delivery import addresses
from pilebook.delivery.mail_form import mail_addresses
from pilebook.services import arguments
from pilebook.services.assessments import assess_monitoring
from schemas.errors import Refusal
from schemas.results.alerts import MailSecurity, Target
from schemas.settings.project import Settings
from schemas.wording.text import Lang, Text

_LONGEST_NAME = 40
_TITLE = Text("Pilebook: {project}, site {site}", "Pilebook：{project}，工点 {site}")
_TEST = Text("This is a test. Monitoring alerts will come here.", "这是一条测试消息。监测通知将发送到这里。")


def _checked_name(name: str) -> str:
    name = " ".join(name.split())
    if len(name) > _LONGEST_NAME or not name.isprintable() or "://" in name:
        text = Text(
            "The name must be plain text of at most {n} characters, such as the group's name, and not an address.",
            "名称须为不超过 {n} 个字的普通文字（如群名），不能填地址。",
        )
        raise Refusal(text.format(n=_LONGEST_NAME))
    return name


def _checked_secret(url: str, secret: str) -> str:
    """A mailbox's password as it is, or a robot's signing secret without the spaces around it."""
    kind = addresses.service_of(url)
    if kind == "mail":
        if any(character < " " or "\ud800" <= character <= "\udfff" for character in secret):
            raise Refusal(
                Text("The password holds a control character. Type it again.", "密码中含有控制字符。请重新输入。")
            )
        return secret
    if not (secret := secret.strip()):
        return ""
    if kind not in ("dingtalk", "feishu"):
        raise Refusal(
            Text(
                "Only DingTalk and Feishu robots have a signing secret. Leave it empty for this address.",
                "只有钉钉和飞书机器人才有加签密钥。该地址请不要填写密钥。",
            )
        )
    if not (secret.isascii() and secret.isprintable()) or "://" in secret or " " in secret:
        raise Refusal(
            Text(
                "That is not a signing secret. Copy it from the robot's security settings; DingTalk's begins with SEC.",
                "这不是加签密钥。请到机器人的安全设置中复制（钉钉的密钥以 SEC 开头）。",
            )
        )
    return secret


def _destination(url: str, secret: str | None) -> Hashable:
    from pilebook.delivery.sender import open_channel

    return open_channel(url, secret).destination


def _by_destination(targets: Iterable[StoredTarget]) -> dict[Hashable, StoredTarget]:
    found = {}
    for target in targets:
        try:
            found[_destination(target.url, target.secret)] = target
        except Refusal:  # An address that cannot be read is the same as no other.
            continue
    return found


def _require_target(targets: Iterable[StoredTarget], number: int) -> StoredTarget:
    for target in targets:
        if target.id == int(number):
            return target
    text = Text("There is no target {n}. List them first.", "没有第 {n} 个接收方。请先查看列表。")
    raise Refusal(text.format(n=number))


def _target_of(row: Any) -> Target:
    return Target(
        id=row.id,
        address=addresses.masked(row.url),
        lang=row.lang,
        sent=row.sent,
        waiting=row.waiting,
        error=row.error,
        name=row.name or "",
        service=addresses.service_of(row.url),
        failure=Text(row.error, row.error_zh or f"发送失败（{row.error}）。") if row.error else None,
    )


class Alerts:
    """A project's alerts: `project.alerts`. They are kept beside the project's record, and are no part of it or of a backup."""

    def __init__(self, store: Store, require: Callable[[str | None], object]) -> None:
        self._store = store
        self._database = store.database
        self._require = require

    def targets(self) -> list[Target]:
        """Where alerts go, and how sending has fared. Empty while alerts are off."""
        self._require(None)
        return [_target_of(row) for row in outbox.progress(self._database)]

    def add(self, url: str, *, lang: Lang = "zh", name: str = "", secret: str = "") -> bool:
        """Send alerts to a WeCom, DingTalk or Feishu robot's address, a webhook, or an Apprise mailto:// address.

        `secret` is a DingTalk or Feishu robot's signing secret, or a mailbox's password. The next send tells the address
        of every open hold. Adding an address again corrects it, and keeps its waiting messages.
        Returns whether anything changed.
        """
        self._require("alerts")
        lang = arguments.language(lang)
        return self._add(addresses.to_store(url), lang=lang, name=name, secret=secret)

    def add_mail(
        self,
        to: str | Iterable[str],
        *,
        server: str,
        port: int | None = None,
        security: MailSecurity = "ssl",
        user: str = "",
        password: str = "",
        sender: str = "",
        lang: Lang = "zh",
        name: str = "",
    ) -> bool:
        """Send alerts by email, with one target for each recipient in `to`. Returns whether anything changed.

        `security` is ssl, starttls or none, and the port is then 465, 587 or 25 unless it is given. `sender` is needed
        only if `user` is not an email address. A server that needs no login takes neither `user` nor `password`.
        """
        self._require("alerts")
        lang = arguments.language(lang)
        urls = mail_addresses(to, server=server, port=port, security=security, user=user, sender=sender)
        if bool(user.strip()) != bool(password):
            raise Refusal(
                Text(
                    "Give both the account and its password, or neither if the server needs no login.",
                    "账号和密码（授权码）须同时填写；服务器无需登录时两项都不填。",
                )
            )
        return self._add(urls, lang=lang, name=name, secret=password)

    def _add(self, urls: Sequence[str], *, lang: Lang, name: str, secret: str) -> bool:
        name = _checked_name(name)
        secret = _checked_secret(urls[0], secret)
        wanted = {_destination(url, secret): url for url in urls}
        sites = [site.id for site in self._settings().sites]
        with service_tables.writing(self._database) as connection:
            before = outbox.targets(connection)
            by_url = {target.url: target for target in before}
            by_destination = _by_destination(before)
            for destination, url in wanted.items():
                if not (old := by_url.get(url) or by_destination.get(destination)):
                    outbox.add_target(connection, sites, url=url, lang=lang, name=name or None, secret=secret or None)
                    continue
                # A robot that is pasted again without its secret keeps it, wherever it is stored.
                bare_robot = addresses.scheme_of(url) in addresses.ROBOT_SCHEMES and not set("@?") & set(url)
                url = old.url if bare_robot else url
                new_secret = secret or (old.secret if url == old.url else None)
                outbox.change_target(connection, old.id, url=url, lang=lang, name=name or old.name, secret=new_secret)
                if (url, new_secret) != (old.url, old.secret):
                    outbox.forget_failures(connection, old.id)
            return outbox.targets(connection) != before

    def rename(self, target: int, name: str) -> bool:
        """Name a target, by its id. An empty name removes the name. Returns whether anything changed."""
        self._require("alerts")
        name = _checked_name(name)
        with service_tables.writing(self._database) as connection:
            old = _require_target(outbox.targets(connection), target)
            outbox.change_target(connection, old.id, name=name or None)
        return name != (old.name or "")

    def remove(self, target: int) -> None:
        """Stop sending to a target, by its id. Its waiting messages are dropped."""
        self._require("alerts")
        with service_tables.writing(self._database) as connection:
            outbox.remove_target(connection, _require_target(outbox.targets(connection), target).id)

    def _settings(self) -> Settings:
        with self._store.read() as repository:
            settings = repository.settings()
        assert settings
        return settings

    def _queue_news(self) -> None:
        """Queue for every target what has changed in each site's monitoring since the last send."""
        settings = self._settings()
        for site in settings.sites:
            title = _TITLE.format(project=settings.name, site=site.title)
            # Worked out first, so that logins do not wait for it; and read again inside the lock, so that two senders
            # cannot report the records out of order.
            _ = assess_monitoring(self._store, site.id)[0].raised
            with service_tables.writing(self._database) as connection:
                outbox.follow_rename(connection, site.id, site.ids[1:])
                (monitoring,) = assess_monitoring(self._store, site.id)
                status = monitoring.status(settings.clock.now())
                changes, states = new_notices(monitoring, status, outbox.reported_states(connection, site.id))
                outbox.record_states(connection, site.id, states)
                newcomers = outbox.take_newcomers(connection, site.id)
                for target in outbox.targets(connection):
                    needs_whole_story = status.hold and target.id in newcomers
                    for notice in new_notices(monitoring, status, {})[0] if needs_whole_story else changes:
                        outbox.queue(
                            connection, target, site=site.id, title=title, body=notice.body, urgent=notice.urgent
                        )

    def send(self, *, test: bool = False) -> list[Target]:
        """Send what is new and retry what failed, then return `targets`. A failure is recorded, never raised.

        What a robot's rate limit leaves over goes on `waiting` until a later send. `test` adds a trial message, which
        has gone to every target that has nothing waiting.
        """
        return self._send(test=test, patient=False)

    def _send(self, *, test: bool, patient: bool) -> list[Target]:
        """A `patient` sender, such as the server, waits longer after each failure."""
        self._require("alerts" if test else None)
        if not self.targets():
            return []
        from pilebook.delivery.sender import send_waiting

        self._store.check_writable()
        self._queue_news()
        with service_tables.writing(self._database) as connection:
            targets = outbox.targets(connection)
            for target in targets:
                if test and all(message.site != "" for message in outbox.waiting(connection, target.id)):
                    outbox.queue(connection, target, site="", title=Text("Pilebook", "Pilebook"), body=_TEST)
        send_waiting(self._database, targets, patient=patient)
        return self.targets()


def send_unattended(location: str | os.PathLike[str]) -> None:
    """Send a project's alerts as the server does: with no login, and waiting longer after each failure.

    A read-only project sends none, since it cannot note what was sent.
    """
    if not (database := locate(location)).write_refusal:
        Alerts(Store(database), lambda _: None)._send(test=False, patient=True)
