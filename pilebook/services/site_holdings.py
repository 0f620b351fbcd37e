"""Says what a site holds, and refuses settings that would part it from that or give it another site's."""

from collections import Counter

from data.db.repository import Repository
from pilebook.services.requests import requests_by_number
from schemas.errors import Refusal
from schemas.records.kinds import KINDS
from schemas.settings.project import Settings
from schemas.wording.text import Text, listing
from schemas.wording.words import action_word

_NOT_HELD = (
    "configure",
    "import",
    "attach",
    "answer",
    "undo",
    "request",
    "approved",
    "declined",
    "dossier",
    "strength_reduction",
)
"""The changes that hold nothing by themselves. Records and documents are counted as they now stand."""
_COUNT = Text("{what} ({n:,})", "{what}（{n:,} 条）")
_NOT_EMPTY = Text(
    "Site {site} has records, so it cannot be removed. It holds: {held}. Keep it in the settings. To give it another id, rename it: "
    "under Settings, or with “pilebook rename-site”.",
    "工点 {site} 已有以下内容，不能删除：{held}。请在设置中保留该工点。如需更改编号，请在“设置”中为工点更名，"
    "或运行“pilebook rename-site”。",
)
_OF_REMOVED_SITE = Text(
    "{id} was the id of a site that was removed, and its undone records stay in the history. Choose another id.",
    "{id} 是已删除工点的编号，其已撤销的记录仍保留在修改历史中。请另取编号。",
)


def holdings(repository: Repository, site: str) -> list[Text]:
    """Each sort of record, decision or document that stands on a site, with how many there are."""
    counts = Counter({kind.label: len(repository.ledger(kind, site).current) for kind in KINDS.values()})
    counts[action_word("attach")] = len(repository.attachments(site))
    counts.update(
        action_word(change.action)
        for change in repository.changes()
        if change.action not in _NOT_HELD and not change.undone_by and change.concerns(site)
    )
    counts[Text("Files that wait for approval", "待审批的文件")] = sum(
        request.status == "waiting" and request.action == "import" and site in request.sites
        for request, _ in requests_by_number(repository).values()
    )
    return [_COUNT.format(what=what, n=count) for what, count in counts.items() if count]


def check_sites_kept(repository: Repository, old: Settings, new: Settings) -> None:
    """Refuse settings that drop a site that is not empty, or rename one to the id of a removed site's rows."""
    for site in old.sites:
        successor = new.known_as(site.id)
        if successor is None:
            if held := holdings(repository, site.id):
                raise Refusal(_NOT_EMPTY.format(site=site.id, held=listing(held)))
        elif successor.id not in site.ids and any(repository.holds(kind, successor.id) for kind in KINDS.values()):
            raise Refusal(_OF_REMOVED_SITE.format(id=successor.id))
