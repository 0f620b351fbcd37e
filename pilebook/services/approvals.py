"""Undoes a change, and answers the requests that wait for a supervisor."""

import json
from functools import partial

from data.db.repository import Repository
from pilebook.auth import roles
from pilebook.services import arguments, requests
from pilebook.services.defects import check_undo
from pilebook.services.lot_handovers import check_lot_undo
from pilebook.services.monitoring import record_alarms
from pilebook.services.quantities import check_statement_undo, effects_of_withdrawing
from pilebook.services.session import Service
from pilebook.services.settings import store_settings
from pilebook.services.sites import effects_of_undoing_rename, undo_rename
from schemas.errors import Refusal
from schemas.results.accounts import Account, AwaitingApproval, Forbidden, Request
from schemas.results.imports import Change
from schemas.settings.project import Settings
from schemas.wording.text import Text


def _undoable_change(repository: Repository, number: int) -> Change:
    target = next((entry for entry in repository.changes() if entry.id == number), None)
    if target is None or not target.can_undo:
        text = Text(
            "Change {n} is not one that can be undone, or no longer stands. See the history.",
            "第 {n} 次变更不可撤销，或已被撤销。请查看修改历史。",
        )
        raise Refusal(text.format(n=number))
    check_undo(repository, target)
    check_lot_undo(repository, target)
    check_statement_undo(repository, target)
    return target


def _may_undo(account: Account | None, change: Change) -> bool:
    """A party takes back its own changes, and a supervisor anyone's but a sign-off."""
    if account is None:
        return True
    if change.action == "configure":
        return roles.allows(account, "approve")
    if change.action == "sign":
        return bool(account.role == change.detail["party"])
    if change.action == "import":
        needed = [f"import.{kind}" for kind in change.detail["kinds"]]
    elif change.action in ("problem", "lot"):
        needed = [f"{change.action}.{change.detail['step']}"]
    else:
        needed = [change.action]
    own = change.role in (None, account.role) and all(roles.allows(account, action) for action in needed)
    return own or roles.allows(account, "approve")


def _withdraw(
    repository: Repository,
    settings: Settings,
    actor: str,
    target: Change,
    reason: str | None,
    policy: requests.ApprovalPolicy,
) -> tuple[int, list[Text]]:
    """Undo a change unless the policy holds it back. Returns the undo's number, and any effects that need approval."""
    from pilebook.services.undo import Undo

    if target.action == "configure":
        return undo_rename(repository, settings, target, actor=actor, reason=reason), []
    undo = Undo(repository, settings, target)
    if target.action == "statement":
        return undo.store(actor, reason), []
    sites = undo.sites
    number, effects = policy.attempt(repository, sites, kinds=None, change=partial(undo.store, actor, reason))
    if not effects:
        for site in sites:
            record_alarms(repository, site, actor)
    return number, effects


def _waiting_request(repository: Repository, number: int) -> Change:
    request, change = requests.requests_by_number(repository).get(number, (None, None))
    if request is None or change is None or request.status != "waiting":
        text = Text(
            "No request {n} is waiting. See the list of requests.", "没有待审批的第 {n} 号申请。请查看申请列表。"
        )
        raise Refusal(text.format(n=number))
    return change


class ApprovalService(Service):
    """Undoes changes, and approves or declines requests."""

    def preview_undo(self, change: int) -> list[Text]:
        from pilebook.services.undo import Undo

        with self._session.writing("undo", dry_run=True) as repository:
            settings = self._session.settings_in(repository)
            target = _undoable_change(repository, change)
            if target.action == "configure":
                return effects_of_undoing_rename(settings, target)
            if target.action == "statement":
                return effects_of_withdrawing(repository, target)
            return Undo(repository, settings, target).rehearse(self._session.actor)

    def undo(self, change: int, *, reason: str) -> int:
        reason = arguments.required_text(reason, arguments.REASON)
        with self._session.writing("undo") as repository:
            target = _undoable_change(repository, change)
            if not _may_undo(self._session.caller(repository), target):
                text = Text(
                    "Change {n} is another party’s. Ask that party to undo it, or the supervisor.",
                    "第 {n} 次变更不是本单位所作。请由该单位或监理撤销。",
                )
                raise Forbidden(text.format(n=change))
            number, effects = _withdraw(
                repository,
                self._session.settings_in(repository),
                actor=self._session.actor,
                target=target,
                reason=reason,
                policy=self._session.approval_policy(repository),
            )
            if not effects:
                return number
            number = requests.store_request(
                repository,
                self._session.actor,
                what="undo",
                options={"change": target.id},
                effects=effects,
                sites=target.detail["sites"],
                reason=reason,
            )
        raise AwaitingApproval(requests.waiting_text(effects, number), number)

    def requests(self) -> list[Request]:
        with self._session.store.read() as repository:
            return [request for request, _ in requests.requests_by_number(repository).values()]

    def approve(self, request: int, *, note: str | None = None) -> int:
        from pilebook.services.import_batch import ImportBatch, raise_if_refused
        from pilebook.services.import_options import ImportOptions

        note = arguments.required_text(note, Text("The note", "说明")) if note else None
        with self._session.writing("approve") as repository:
            entry = _waiting_request(repository, request)
            settings = self._session.settings_in(repository)
            detail = entry.detail
            file = repository.original(entry.id)
            number = repository.add_change(
                self._session.actor, "approved", {"request": entry.id, "sites": detail["sites"]}, reason=note
            )
            repository.role = entry.role
            policy = requests.ApprovalPolicy(approved=detail["fingerprint"])
            if file is None:
                target = _undoable_change(repository, detail["how"]["change"])
                _withdraw(repository, settings, actor=entry.actor, target=target, reason=entry.reason, policy=policy)
            elif detail["what"] == "import":
                options = ImportOptions.from_stored(detail["how"])
                raise_if_refused(
                    ImportBatch(
                        repository,
                        settings,
                        actor=entry.actor,
                        account=None,
                        policy=policy,
                        options=options,
                        reason=entry.reason,
                    ).run([file])
                )
            else:
                new = arguments.read_settings(json.loads(file.content))
                if settings.differences(new) != detail["how"]["differences"]:
                    raise Refusal(requests.OUTDATED)
                store_settings(repository, entry.actor, old=settings, new=new, reason=entry.reason)
            return number

    def decline(self, request: int, *, reason: str) -> int:
        reason = arguments.required_text(reason, Text("The remark", "审批意见"))
        with self._session.writing("approve") as repository:
            entry = _waiting_request(repository, request)
            return repository.add_change(
                self._session.actor, "declined", {"request": entry.id, "sites": entry.detail["sites"]}, reason=reason
            )
