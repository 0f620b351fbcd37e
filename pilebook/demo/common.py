"""What the demo's sites share: the names of its parties, and the files that they send."""

import pandas as pd

from data.export.excel import TextTable, to_csv
from schemas.results.imports import Upload

SUPERVISOR = "监理（模拟） Supervisor (synthetic)"
CONTRACTOR = "施工单位（模拟） Contractor (synthetic)"
DAY = pd.Timedelta(days=1)
DESIGNER = "设计代表（模拟） Designer (synthetic)"


def as_csv(name: str, rows: pd.DataFrame) -> Upload:
    """A table as the file a site would send."""
    return Upload(name, to_csv(TextTable("", list(rows.columns), rows.astype(object).itertuples(index=False))))
