"""Changes that wait for a supervisor. A request and its answer are entries of the journal, like any other."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from data.db.repository import Repository
from pilebook.services.effects import effects, open_failures
from schemas.errors import Refusal
from schemas.results.accounts import Request
from schemas.results.imports import Change, Upload
from schemas.settings.project import Site
from schemas.wording.text import Text

if TYPE_CHECKING:
    from data.importing.drafts import Revision

T = TypeVar("T")
_MOST_LISTED = 200
OUTDATED = Text(
    "The records have changed since this was asked, and it would now do something else. Decline it, and ask for it to be sent again.",
    "提出申请后记录已有变化，现在批准的后果与申请时不同。请驳回，并请申请人重新提交。",
)


def fingerprint(found: Iterable[Text]) -> str:
    return hashlib.sha256(json.dumps(sorted(text.en for text in found)).encode()).hexdigest()


@dataclass(frozen=True)
class ApprovalPolicy:
    """Holds back what needs a supervisor. An `open` one holds nothing, and one that is `approved` lets exactly those effects pass."""

    open: bool = False
    approved: str | None = None

    def attempt(
        self,
        repository: Repository,
        sites: Sequence[Site],
        kinds: set[str] | None,
        change: Callable[[], T],
        revisions: Sequence["Revision"] | None = None,
    ) -> tuple[T, list[Text]]:
        """Make the change, and take it back if it has effects that need approval. Those are returned with its result.

        An import gives its `revisions`, and an undo none.
        """
        if self.open:
            return change(), []
        stands = partial(open_failures, repository, kinds=kinds, withdraws=revisions is None or bool(revisions))
        before = [stands(site) for site in sites]
        with repository.savepoint() as take_back:
            result = change()
            found = [
                text
                for each in before
                for text in effects(
                    each, stands(each.site) if each.at_stake else each, revisions or (), repository.role
                )
            ]
            if not found or fingerprint(found) == self.approved:
                return result, []
            if self.approved:
                raise Refusal(OUTDATED)
            take_back()
        return result, found


def requests(repository: Repository) -> dict[int, tuple[Request, Change]]:
    """Each request by its number, with its entry."""
    changes = repository.changes("request", "approved", "declined")
    answers = {change.detail["request"]: change for change in changes if change.action != "request"}
    found = {}
    for change in (change for change in changes if change.action == "request"):
        detail, answer = change.detail, answers.get(change.id)
        listed = tuple(Text(*pair) for pair in detail["effects"])
        decided: Any = (answer.action, answer.actor, answer.reason) if answer else ()
        request = Request(
            change.id,
            change.local_at,
            change.actor,
            detail["what"],
            change.reason,
            change.file,
            tuple(detail["sites"]),
            listed,
            *decided,
        )
        found[change.id] = request, change
    return found


def ask(
    repository: Repository, actor: str, what: str, options: Mapping[str, Any], found: Sequence[Text], sites: Iterable[str], reason: str | None,
    file: Upload | None = None,
) -> int:  # fmt: skip
    """Keep a request, unless the same one is waiting already, and return its number."""
    content = hashlib.sha256(file.content if file else b"").hexdigest()
    same = hashlib.sha256(json.dumps([what, options, fingerprint(found), content], sort_keys=True).encode()).hexdigest()
    for request, change in requests(repository).values():
        if request.status == "waiting" and change.detail["same"] == same:
            return request.number
    more = [Text("And {n} more.", "另有 {n} 项。").format(n=len(found) - _MOST_LISTED)] * (len(found) > _MOST_LISTED)
    listed = [[text.en, text.zh] for text in (*found[:_MOST_LISTED], *more)]
    detail = {
        "what": what,
        "how": options,
        "sites": list(sites),
        "effects": listed,
        "fingerprint": fingerprint(found),
        "same": same,
    }
    return repository.add_change(actor, "request", detail, reason=reason, file=file)


def waiting_text(found: Sequence[Text], number: int | None) -> Text:
    """What the person who asked is told."""
    lead = (
        Text(
            "This takes effect only once a supervisor approves it; it is kept as request {n}.",
            "须经监理批准后方可生效，已登记为第 {n} 号申请。",
        ).format(n=number)
        if number
        else Text("This would need a supervisor’s approval.", "此项须经监理批准。")
    )
    return sum(found[:3], lead) + (Text("…", "……") if len(found) > 3 else Text("", ""))
