"""A condition that the records must show before work goes on."""

from dataclasses import dataclass
from typing import Any

from schemas.results.quality import plain
from schemas.wording.text import Lang, Text


@dataclass(frozen=True, slots=True)
class Condition:
    """One thing that must be shown before work goes on. `evidence` shows it, or says why it is not `met`."""

    id: str
    clause: str
    title: Text
    met: bool
    evidence: tuple[Text, ...]

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        words = {"title": self.title(lang), "evidence": [each(lang) for each in self.evidence]}
        return plain(self, "id", "clause", "met") | words
