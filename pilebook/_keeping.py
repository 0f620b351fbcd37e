"""The methods of a Project that keep the record safe: verify, backup and restore."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Self

from data import backups
from data.book import Book
from data.databases import locate
from pilebook import _inputs
from pilebook._core import Core
from pilebook.accounts import Accounts
from schemas.errors import Refusal
from schemas.journal import Fault, Mark, Verification
from schemas.text import Text, listing


def _judge_mark(book: Book, mark: Mark) -> Fault | Text:
    if str(book.mark(mark.change)) != str(mark):
        text = Text(
            "The journal does not hold {mark}. Its history was rewritten or cut short, or the mark is another project’s.",
            "日志中没有 {mark}：历史被重写或截断，或该标记属于另一个项目。",
        )
        return Fault(mark.change, text.format(mark=mark))
    text = Text("The journal holds {mark}. Changes since then: {n}.", "日志中有 {mark}，其后另有 {n} 次变更。")
    return text.format(mark=mark, n=book.head() - mark.change)


def _judge_document(book: Book, path: Path) -> Iterator[Fault | Text]:
    from handover.issued import examine, listed_in

    found = examine(path)
    lists = {change.id: file.content for change in book.changes("dossier") if (file := book.original(change.id))}
    same = [
        n for n, sums in lists.items() if found.sha256 in (hashlib.sha256(sums).hexdigest(), *listed_in(sums).values())
    ]
    if found.differing:
        text = Text(
            "These files of the dossier were altered, added or removed: {names}.",
            "资料包中的以下文件被改动、增加或删除：{names}。",
        )
        yield Fault(None, text.format(names=listing(found.differing, 8)))
    elif same:
        yield Text(
            "{name} holds, byte for byte, what change {n} issued.", "{name} 的内容与第 {n} 次变更签发的逐字节一致。"
        ).format(name=path.name, n=same[-1])
    elif found.dossier:
        yield Fault(None, Text("The journal has no record of issuing this dossier.", "日志中没有签发该资料包的记录。"))
    elif found.marks:
        yield Text(
            "{name} is not a file of an issued dossier, so only its mark is checked, not its figures.",
            "{name} 不是已签发资料包中的原文件，因此只核对其标记，不核对其中的数据。",
        ).format(name=path.name)
    else:
        text = Text(
            "{name} shows no journal mark. Give a dossier or a report that Pilebook wrote, or type the mark from its footer (--head).",
            "{name} 中没有日志标记。请提供 Pilebook 生成的资料包或报表，或输入其页脚的标记（--head）。",
        )
        raise Refusal(text.format(name=path.name))
    for mark in found.marks:
        yield _judge_mark(book, mark)


class Kept(Core):
    @property
    def accounts(self) -> Accounts:
        """The people and tokens that may use the project."""
        return Accounts(self)

    def verify(self, document: str | os.PathLike[str] | None = None, *, head: str | None = None) -> Verification:
        """Check every row, file and entry against the journal; and that the journal holds a document's mark, or a `head` noted earlier.

        It shows no records, and needs no login, since the accounts may be what was altered.
        """
        marks = [] if head is None else _inputs.marks(head)
        with self._unguarded.read() as book:
            result = book.verify()
            if not result.head:
                return result
            said = [_judge_mark(book, mark) for mark in marks]
            said += _judge_document(book, Path(document)) if document else ()
        faults = (*result.faults, *(each for each in said if isinstance(each, Fault)))
        return replace(result, faults=faults, notes=tuple(each for each in said if isinstance(each, Text)))

    def _check_intact(self) -> None:
        if faults := self.verify().faults:
            text = Text(
                "The record was altered outside Pilebook, so nothing is issued or signed. Run “verify”, and restore a backup.",
                "记录在 Pilebook 之外被改动，不能签发或签认。请运行“verify”校验，并从备份恢复。",
            )
            raise Refusal(text + faults[0].message)

    def backup(self, out: str | os.PathLike[str]) -> str:
        """Write the whole record as one new file, while others go on working, and return the head that it holds.

        Accounts and tokens are in it. Alert addresses and browser logins are not.
        """
        with self._unguarded.database.transaction() as connection:
            book = Book(connection)
            self._caller(book, "backup")
            backups.write(connection, Path(out))
            return str(book.mark())

    @classmethod
    def restore(cls, backup: str | os.PathLike[str], path: str | os.PathLike[str]) -> Self:
        """Fill an empty folder or PostgreSQL database from a backup. It never overwrites. The project comes back not logged in."""
        backups.restore(Path(backup), locate(path))
        return cls(path)
