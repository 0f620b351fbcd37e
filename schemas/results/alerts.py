"""Where monitoring alerts go."""

from dataclasses import dataclass
from typing import Any, Literal

from schemas.wording.text import Lang, Text

Service = Literal["wecom", "dingtalk", "feishu", "mail", "webhook"]
MailSecurity = Literal["ssl", "starttls", "none"]

SERVICES: dict[Service, Text] = {
    "wecom": Text("WeCom", "企业微信"),
    "dingtalk": Text("DingTalk", "钉钉"),
    "feishu": Text("Feishu", "飞书"),
    "mail": Text("Email", "邮件"),
    "webhook": Text("Webhook", "Webhook"),
}


@dataclass(frozen=True, slots=True)
class Target:
    """A chat group, mailbox or webhook that monitoring alerts are sent to.

    - `address`: where they go, without passwords or keys.
    - `service`: wecom, dingtalk, feishu, mail or webhook.
    - `sent`, `waiting`: how many messages have gone, and how many have not yet.
    - `error`, `failure`: why the waiting ones have not gone, in English and in both languages. With neither, they have
      not been tried yet.
    """

    id: int
    address: str
    lang: Lang
    sent: int
    waiting: int
    error: str | None
    name: str = ""
    service: Service = "webhook"
    failure: Text | None = None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {
            "id": self.id,
            "address": self.address,
            "lang": self.lang,
            "sent": self.sent,
            "waiting": self.waiting,
            "error": self.failure(lang) if self.failure else self.error,
            "name": self.name,
            "service": self.service,
        }
