"""The people and machines that share a project, and what passes between them."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from schemas.errors import Refusal
from schemas.results.journal import local_time
from schemas.wording.text import Lang, Text

Role = Literal["contractor", "laboratory", "monitor", "designer", "supervisor", "owner", "viewer"]
ROLES: dict[str, Text] = {
    "contractor": Text("Contractor", "施工单位"),
    "laboratory": Text("Laboratory", "检测单位"),
    "monitor": Text("Monitoring firm", "监测单位"),
    "designer": Text("Designer", "设计单位"),
    "supervisor": Text("Supervisor", "监理单位"),
    "owner": Text("Owner", "建设单位"),
    "viewer": Text("Viewer", "只读"),
}
SIGNING = ("owner", "designer", "contractor", "supervisor")
"""The four parties of clause 5.4.6."""


class LoginNeeded(Refusal):
    """The project has accounts, and the login is absent, wrong, expired or disabled."""


class Forbidden(Refusal):
    """The account's role does not allow this."""


class AwaitingApproval(Refusal):
    """The change needs a supervisor. It has not taken effect, and is kept as `request`."""

    def __init__(self, text: Text, request: int) -> None:
        super().__init__(text)
        self.request = request


@dataclass(frozen=True, slots=True)
class Account:
    """A person who can log in or, with `token`, a rig or logger that uploads.

    - `role`: contractor, laboratory, monitor, designer, supervisor, owner or viewer.
    - `admin`: it may also manage accounts and backups.
    - `change`: the entry of the history that last changed it.
    - `secret`: what its password or token is checked against. `to_dict` leaves it out.
    """

    name: str
    role: str
    admin: bool = False
    disabled: bool = False
    token: bool = False
    change: int = 0
    secret: str = field(default="", repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return {name: getattr(self, name) for name in ("name", "role", "admin", "disabled", "token")}


@dataclass(frozen=True, slots=True)
class Request:
    """An import, an undo or new settings that need a supervisor's approval before they take effect.

    - `number`: its entry in the history, by which it is approved or declined.
    - `at`, `by`, `reason`: when it was asked for, in the project's time zone, by whom, and why.
    - `effects`: the consequences that need the approval.
    - `status`: waiting, approved or declined. `decided_by` and `remark` are the supervisor's name and words.
    """

    number: int
    at: dt.datetime
    by: str
    action: str
    reason: str | None
    file: str | None
    sites: tuple[str, ...]
    effects: tuple[Text, ...]
    status: Literal["waiting", "approved", "declined"] = "waiting"
    decided_by: str | None = None
    remark: str | None = None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        plain = ("number", "by", "action", "reason", "file", "sites", "status", "decided_by", "remark")
        return {name: getattr(self, name) for name in plain} | {
            "at": local_time(self.at),
            "effects": [effect(lang) for effect in self.effects],
        }


@dataclass(frozen=True, slots=True)
class Signoff:
    """One party's sign-off on a site's records (5.4.6).

    - `party`: owner, designer, contractor or supervisor.
    - `head`: the journal's head that was signed, which fixes the records as they then stood.
    - `change`: the sign-off's own entry in the history.
    - `stale`: it must be given again, since something that it covered has changed or gone wrong. `reasons` say what.
    """

    party: str
    person: str
    at: dt.datetime
    head: str
    note: str | None
    change: int
    stale: bool
    reasons: tuple[Text, ...] = ()

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        plain = {name: getattr(self, name) for name in ("party", "person", "head", "note", "change", "stale")}
        return plain | {"at": local_time(self.at), "reasons": [reason(lang) for reason in self.reasons]}


def signed_on(signoffs: Iterable[Signoff]) -> dt.date | None:
    """The day on which the last of the four parties signed, if the latest `signoffs` of them all stand."""
    days = [signoff.at.date() for signoff in signoffs if not signoff.stale]
    return max(days) if len(days) == len(SIGNING) else None
