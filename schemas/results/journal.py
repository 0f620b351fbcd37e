"""What Pilebook says about the journal: its head, and whether anything was altered."""

import datetime as dt
import re
from dataclasses import dataclass, field
from typing import Any

from schemas.wording.text import Lang, Text

_PRINTED_DIGITS = 32


def local_time(at: dt.datetime) -> str:
    """A time that is already in the project's zone, as JSON gives it."""
    return f"{at:%Y-%m-%dT%H:%M:%S}"


@dataclass(frozen=True, slots=True)
class JournalPosition:
    """One state of the records: a change, and the digest of everything up to it. It prints as #12-3fa9…"""

    change: int
    digest: str

    def __str__(self) -> str:
        return f"#{self.change}-{self.digest[:_PRINTED_DIGITS]}"

    @classmethod
    def find(cls, text: str) -> list["JournalPosition"]:
        """The positions that are printed in a text, however its lines were broken."""
        matches = re.findall(rf"#(\d{{1,9}})-([0-9a-f]{{{_PRINTED_DIGITS}}})", re.sub(r"\s", "", text.lower()))
        return [cls(int(change), digest) for change, digest in dict.fromkeys(matches)]


@dataclass(frozen=True, slots=True)
class Fault:
    """Something that differs from what the journal sealed, and the change that it belongs to, if any.

    `digest` stands for what is stored there now, so that a further alteration of the same rows is another fault.
    """

    change: int | None
    message: Text
    digest: str = field(default="", compare=False)

    @property
    def key(self) -> str:
        """What a decision on it covers."""
        return f"{self.message.en} {self.digest}"


@dataclass(frozen=True, slots=True)
class Verification:
    """The outcome of checking the stored records against the journal.

    - `head`: the journal's latest position, as it is printed on documents.
    - `entries`: how many entries of the journal were checked.
    - `faults`: whatever differs from what the journal sealed.
    - `notes`: what was established about a document or a head that was given.
    """

    head: str
    entries: int
    faults: tuple[Fault, ...]
    notes: tuple[Text, ...] = ()

    @property
    def intact(self) -> bool:
        """Whether no fault was found."""
        return not self.faults

    @property
    def summary(self) -> Text:
        """The outcome in a sentence or two."""
        if self.intact:
            text = Text(
                "Intact: entries checked: {n}. The verification code is {head}",
                "校验通过：共 {n} 次变更，校验码为 {head}",
            )
            return text.format(n=self.entries, head=self.head)
        return Text(
            "Verification failed. Do not rely on what is listed; compare it with a backup or an issued dossier.",
            "校验未通过。下列内容不可作为依据，请与备份或已签发的资料包核对。",
        )

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {
            "intact": self.intact,
            "head": self.head,
            "entries": self.entries,
            "faults": [{"change": fault.change, "message": fault.message(lang)} for fault in self.faults],
            "notes": [note(lang) for note in self.notes],
        }
