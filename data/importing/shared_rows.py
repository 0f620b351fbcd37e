"""Finds the rows that undoing an import would take from later files.

An import stores only the rows that say something new, so a cumulative sheet leans on the imports before it.
"""

import pandas as pd

from data.importing.differences import compare
from schemas.records.ledger import Ledger


class SharedRows:
    """The records of one site and kind that the import numbered `undone` touched, followed through the later files in order.

    `kept` collects the rows that the undo must store again for those files.
    """

    def __init__(self, ledger: Ledger, undone: int) -> None:
        self.kind, self._undone = ledger.kind, undone
        history = ledger.history[ledger.history["undone_by"] == 0]
        self._keys = history.loc[history["change_id"] == undone, ["site", *self.kind.key]].drop_duplicates()
        self._history = self.touched(history)
        self.kept: list[pd.DataFrame] = []
        self.settled = self._keys.empty
        """Whether the records have come to say the same with the import as without, so that no later file can lean on it."""

    def touched(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Those of the rows that belong to a record which the import touched."""
        return rows.merge(self._keys, on=list(self._keys.columns))

    def _records_after(self, up_to: int, *, undone: bool) -> pd.DataFrame:
        """What the records said after a change: as they do now, or with the import `undone` and the kept rows in its place."""
        rows = self._history[self._history["change_id"] <= up_to]
        if undone:
            kept = (each.assign(change_id=each["held_by"], undone_by=0) for each in self.kept)
            rows = pd.concat([rows[rows["change_id"] != self._undone], *kept]).sort_values("change_id", kind="stable")
        return Ledger(self.kind, rows.reset_index(drop=True)).said

    def follow(self, change: int, rows: pd.DataFrame) -> bool:
        """Keep those of a later import's rows that the undo would make new. `rows` are all that its file holds.

        None of them contradicted the record once the file was stored. False means that some do, so that the file
        was not read as it was then; those are not kept.
        """
        rows, now = self.touched(rows), self._records_after(change, undone=False)
        found = compare(self.kind, now, rows)
        misread = found.added | found.revised
        rows = rows[~misread]
        if len(lost := rows[compare(self.kind, self._records_after(change, undone=True), rows).news]):
            self.kept.append(lost.assign(held_by=change))
        self.settled = not compare(self.kind, self._records_after(change, undone=True), now).news.any()
        return not misread.any()
