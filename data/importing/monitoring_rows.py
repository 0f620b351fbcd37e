"""What incoming readings and events mean, given those that a site already has."""

from functools import cache, partial

import numpy as np
import pandas as pd

from data.db.repository import Repository
from data.importing.drafts import ImportDraft, Origins, as_written
from data.importing.settlement_signs import Sign, settle_sign
from data.reading.tables import Table
from schemas.records.columns import Kind
from schemas.records.monitoring_kinds import POINTS, READINGS
from schemas.wording.text import Text

_SINKING = ("settlement", "layered")


def _known(
    repository: Repository, kind: Kind, site: str, draft: ImportDraft, points: set[str] | None = None
) -> pd.DataFrame:
    """A site's stored records, with those of the file in hand."""
    stored, new = repository.ledger(kind, site, points).current, draft.rows.get(kind.name)
    return stored if new is None else pd.concat([stored, new[new["site"] == site]], ignore_index=True)


def _habit(repository: Repository, site: str, points: set[str]) -> Sign | None:
    """How the latest sheet that gave these points any movement wrote settlement."""
    rows = repository.ledger(READINGS, site, points).history
    moved = rows.loc[rows["point"].isin(points) & (rows["value_mm"].abs() > 0) & (rows["undone_by"] == 0), "change_id"]
    if moved.empty:
        return None
    return (
        "negative" if repository.changes("import", after=int(moved.max()) - 1)[0].detail.get("negative") else "positive"
    )


def settle_signs(
    repository: Repository, rows: pd.DataFrame, tables: list[Table], draft: ImportDraft, sign: Sign | None
) -> None:
    """Turn the settlements of a sheet that writes them as negative. `sign` is what the person said of it."""
    table_of = np.repeat(np.arange(len(tables)), [len(table.records) for table in tables])
    ever_turned = cache(lambda: any(change.detail.get("negative") for change in repository.changes("import")))
    for (site, number), part in rows.groupby([rows["site"], table_of]):
        table, points = tables[int(str(number))], _known(repository, POINTS, str(site), draft)
        plates = part[~part["point"].isin(points.loc[~points["type"].isin(_SINKING) & points["type"].notna(), "point"])]
        habit = partial(_habit, repository, str(site), set(plates["point"].dropna()))
        turn, note = settle_sign(
            plates["value_mm"], sign or table.sign, table.raw.is_standard("value_mm"), habit, ever_turned
        )
        if turn:
            draft.negative = True
            rows.loc[plates.index, "value_mm"] = 0.0 - plates["value_mm"]
        draft.notes += [note] if note and plates["value_mm"].notna().any() else []


def check_voids(repository: Repository, rows: pd.DataFrame, origins: Origins, draft: ImportDraft) -> None:
    """Only a reading that exists can be voided."""
    text = Text(
        "{point} has no reading at {time} to void. Give the reading's own time.",
        "{point} 在 {time} 没有可作废的读数。请填写该次读数的观测时间。",
    )
    for site, voids in rows[rows["event"] == "void"].dropna(subset=["point", "time"]).groupby("site"):
        read = pd.MultiIndex.from_frame(
            _known(repository, READINGS, str(site), draft, set(voids["point"]))[["point", "time"]]
        )
        for index, point, time in voids[["point", "time"]].itertuples():
            if (point, time) not in read:
                draft.problems.append(origins.problem(index, "time", text.format(point=point, time=as_written(time))))


def check_layers(rows: pd.DataFrame, origins: Origins, draft: ImportDraft) -> None:
    """Two thicknesses with the same time would be taken for one layer written twice, and the fill would come out too low."""
    text = Text(
        "Another layer has the same time and section. Give each its hour, or remove the repeat.",
        "另有一层的填筑时间和断面与此相同。请分别注明时刻，或删去重复的行。",
    )
    thick = rows[rows["thickness_m"].notna() & rows["height_m"].isna() & rows["time"].notna()]
    for index in thick.index[thick.duplicated(["site", "time", "section", "source_sheet"])]:
        draft.problems.append(origins.problem(index, "time", text))
