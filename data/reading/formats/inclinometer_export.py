"""An inclinometer probe's own export: pairs of heading and value rows, then a table of depths for each survey."""

from dataclasses import replace

from data.reading.formats.sheets import Sheet
from schemas.errors import Refusal
from schemas.wording.text import Text

_ADDED = ["point", "time", "probe_constant"]


def is_probe_export(sheet: Sheet) -> bool:
    """Whether a sheet is in the layout of an inclinometer probe's export."""
    return any(row[:1] == ["Headings"] and "Installation" in row for row in sheet.rows[:3])


def as_table(sheet: Sheet) -> Sheet:
    """The same rows, with each survey's point, time and constant written beside its depths."""
    survey: dict[str, str] = {}
    rows: list[list[str]] = []
    for above, row in zip([[], *sheet.rows], sheet.rows, strict=False):
        cells = row[: max((place + 1 for place, cell in enumerate(row) if cell), default=0)]
        if above[:1] == ["Headings"]:
            survey |= dict(zip(above, row, strict=False))
        if "Headings" in (*above[:1], *row[:1]) or not cells:
            rows.append(row[:1])
        elif cells[0] == "Depth":
            if survey.get("DepthUnits", "Meters").lower() not in ("meters", "metres", "m"):
                raise Refusal(
                    Text(
                        "The survey's depths are not in metres. Export it in metres.",
                        "测斜深度的单位不是米。请按米重新导出。",
                    )
                )
            rows.append([*_ADDED, *cells])
        else:
            # The readings are scaled by the constant of the probe that was used, not by the installation's nominal one.
            constant = survey.get("Actl Cnst") or survey.get("Instrument Constant", "")
            rows.append([survey.get("Installation", ""), survey.get("Survey DateTime", ""), constant, *cells])
    # Moved to the end, so that every column of the file keeps its letter.
    width = max(map(len, rows))
    rows = [[*row[3:], *[""] * (width - len(row)), *row[:3]] if len(row) > 3 else row for row in rows]
    return replace(sheet, rows=rows)
