"""Keeps the record safe: verifying and backups."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from data.db import backups, damage
from data.db.backends import Database
from data.db.repository import Repository
from pilebook.services import arguments
from pilebook.services.session import Service
from schemas.errors import Refusal
from schemas.results.doubts import unanswered_damage
from schemas.results.journal import Fault, JournalPosition, Verification
from schemas.wording.text import Text, listing


def _check_position(repository: Repository, position: JournalPosition) -> Fault | Text:
    """A note if the journal holds this position, and a fault if it does not."""
    if str(repository.position(position.change)) != str(position):
        text = Text(
            "The journal does not hold {mark}. Its history was rewritten or cut short, or the code is another project’s.",
            "修改历史中没有校验码 {mark}：历史被重写或截断，或该校验码属于另一个项目。",
        )
        return Fault(position.change, text.format(mark=position))
    text = Text(
        "The journal holds {mark}. Changes since then: {n}.", "修改历史中有校验码 {mark}，其后另有 {n} 次变更。"
    )
    return text.format(mark=position, n=repository.head() - position.change)


def _check_document(repository: Repository, path: Path) -> Iterator[Fault | Text]:
    """Notes and faults on whether a file is one that was issued, and whether the journal holds the head that it names."""
    from pilebook_reports.handover.issued import examine, parse_checksums

    document = examine(path)
    checksum_lists = {
        change.id: file.content for change in repository.changes("dossier") if (file := repository.original(change.id))
    }
    issued_by = [
        n
        for n, sums in checksum_lists.items()
        if document.sha256 in (hashlib.sha256(sums).hexdigest(), *parse_checksums(sums).values())
    ]
    if document.differing:
        text = Text(
            "These files of the dossier were altered, added or removed: {names}.",
            "资料包中的以下文件被改动、增加或删除：{names}。",
        )
        yield Fault(None, text.format(names=listing(document.differing, 8)))
    elif issued_by:
        yield Text(
            "{name} holds, byte for byte, what change {n} issued.", "{name} 的内容与第 {n} 次变更签发的逐字节一致。"
        ).format(name=path.name, n=issued_by[-1])
    elif document.dossier:
        yield Fault(
            None, Text("The journal has no record of issuing this dossier.", "修改历史中没有签发该资料包的记录。")
        )
    elif document.marks:
        yield Text(
            "{name} is not a file of an issued dossier, so only its verification code is checked, not its figures.",
            "{name} 不是已签发资料包中的原文件，因此只核对其校验码，不核对其中的数据。",
        ).format(name=path.name)
    else:
        text = Text(
            "{name} shows no verification code. Give a dossier or a report that Pilebook wrote, or type the code from its footer (--head).",
            "{name} 中没有校验码。请提供 Pilebook 生成的资料包或报表，或输入其页脚的校验码（--head）。",
        )
        raise Refusal(text.format(name=path.name))
    for position in document.marks:
        yield _check_position(repository, position)


def verify_and_remember(database: Database, repository: Repository) -> Verification:
    """Verify the record, and remember what was found."""
    result = repository.verify()

    def holds(head: str) -> bool:
        return bool(result.head) and any(
            str(repository.position(position.change)) == head for position in JournalPosition.find(head)
        )

    damage.remember(database, result.faults, head=result.head, holds=holds)
    return result


class BackupService(Service):
    """Verifies the record and backs it up."""

    def verify(self, document: str | os.PathLike[str] | None = None, *, head: str | None = None) -> Verification:
        positions = [] if head is None else arguments.journal_positions(head)
        with self._session.unguarded_store.read() as repository:
            result = verify_and_remember(self._session.unguarded_store.database, repository)
            if not result.head:
                return result
            outcomes = [_check_position(repository, position) for position in positions]
            outcomes += _check_document(repository, Path(document)) if document else ()
        faults = (*result.faults, *(each for each in outcomes if isinstance(each, Fault)))
        return replace(result, faults=faults, notes=tuple(each for each in outcomes if isinstance(each, Text)))

    def check_intact(self) -> None:
        """Refuse to go on if the record was altered outside Pilebook, and no supervisor has answered for that."""
        faults = self.verify().faults
        with self._session.unguarded_store.read() as repository:
            if faults and unanswered_damage(faults, repository.answers()):
                text = Text(
                    "The record was altered outside Pilebook, so nothing is issued or signed. Run “verify”, then restore a backup or have the supervisor answer for it.",
                    "记录在 Pilebook 之外被改动，不能签发或签认。请进行记录校验（“审批与历史”页，或“verify”命令），然后从备份恢复，或由监理核实。",
                )
                raise Refusal(text + faults[0].message)

    @property
    def damaged(self) -> bool:
        with self._session.store.read() as repository:
            return bool(repository.damage) and unanswered_damage(repository.damage, repository.answers())

    def verified_backup(self, out: str | os.PathLike[str]) -> Verification:
        with self._session.unguarded_store.connection() as connection:
            repository = Repository(connection)
            self._session.caller(repository, "backup")
            backups.write(connection, Path(out))
            result = verify_and_remember(self._session.unguarded_store.database, repository)
            return replace(result, head=result.head or str(repository.position()))

    def backup(self, out: str | os.PathLike[str]) -> str:
        return self.verified_backup(out).head
