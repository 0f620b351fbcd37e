"""The dossiers that have been issued: which there are, whether each is stale, and another copy of one."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from data.db.output_files import output_file
from data.db.repository import Repository
from pilebook.services.session import Service, Session
from pilebook.services.since.dossier import reasons_to_issue_again
from pilebook.services.site_changes import changes_since
from schemas.errors import Refusal
from schemas.results.accounts import Signoff
from schemas.results.handover import NOT_KEPT, Dossier
from schemas.results.imports import Change
from schemas.settings.site import Site
from schemas.wording.text import Text, listing


def issues_of(repository: Repository, site: Site) -> list[Change]:
    """The changes that issued a site's dossiers, oldest first."""
    return [change for change in repository.changes("dossier") if change.concerns(site.id)]


def dossier_of(
    session: Session, repository: Repository, site: Site, issue: Change, *, signoffs: Sequence[Signoff]
) -> Dossier:
    """The dossier that a change issued, as it stands beside the records and the latest `signoffs`."""
    detail = issue.detail
    reasons = reasons_to_issue_again(session, repository, site, issue, signoffs=signoffs)
    since = tuple(dict.fromkeys(reason.change for reason in reasons if reason.change))
    return Dossier(
        issue.id,
        issue.local_at,
        ready=detail["ready"],
        up_to=detail["up_to"],
        since=since or (changes_since(repository, site, detail["up_to"]) if reasons else ()),
        reasons=tuple(reason.text for reason in reasons),
        by=issue.actor,
        lang=detail.get("lang"),
        sha256=detail.get("sha256"),
        size=detail.get("size"),
    )


def zip_path(out: str | os.PathLike[str]) -> Path:
    """Where a dossier is to be written."""
    if Path(out).suffix.lower() != ".zip":
        raise Refusal(Text("The dossier's name must end in .zip.", "验收资料包的文件名须以 .zip 结尾。"))
    return Path(out)


def _chosen_issue(repository: Repository, site: Site, change: int | None) -> Change:
    issues = {issue.id: issue for issue in issues_of(repository, site)}
    if not issues:
        text = Text(
            "No dossier of site {site} has been issued. Build one first.", "工点 {site} 尚未生成验收资料包。请先生成。"
        )
        raise Refusal(text.format(site=site.id))
    if not (issue := issues.get(max(issues) if change is None else change)):
        text = Text(
            "Change {n} issued no dossier of site {site}. Choose one of: {known}.",
            "第 {n} 次变更不是工点 {site} 的验收资料包。请从中选择：{known}。",
        )
        raise Refusal(text.format(n=change, site=site.id, known=listing(issues)))
    if "sha256" not in issue.detail:
        raise Refusal(NOT_KEPT)
    return issue


class DossierService(Service):
    """Gives another copy of a dossier that was issued."""

    def copy_dossier(self, out: str | os.PathLike[str], site: str | None = None, *, change: int | None = None) -> int:
        target, digest = zip_path(out), hashlib.sha256()
        with self._session.store.read() as repository:
            issue = _chosen_issue(repository, self._session.settings_in(repository).site(site), change)
            with output_file(target) as copy:
                with copy.open("wb") as stream:
                    for piece in repository.dossier_pieces(issue.id):
                        stream.write(piece)
                        digest.update(piece)
                if digest.hexdigest() != issue.detail["sha256"]:
                    text = Text(
                        "The dossier of change {n} was altered outside Pilebook, so no copy is given. Run “verify”, and restore a backup.",
                        "第 {n} 次变更的验收资料包在 Pilebook 之外被改动，不能下载。请进行记录校验（“审批与历史”页，或“verify”命令），并从备份恢复。",
                    )
                    raise Refusal(text.format(n=issue.id))
        return issue.id
