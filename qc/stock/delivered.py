"""What the ledger of materials says was delivered to a site for its piles."""

import datetime as dt
import math
from collections.abc import Callable, Collection

import pandas as pd

from qc.engine.piles import Piles
from qc.engine.rows import Row, rows_of
from qc.rules import materials
from qc.stock.amounts import Amount, gap
from schemas.names import name_key
from schemas.wording.text import Text

_NOTHING = Text("No delivery is on record. Upload the ledger of materials.", "没有进场记录。请上传原材料台账。")
_NO_AMOUNT = Text(
    "The ledger gives no amount for {names}. Fill it in, with its unit.",
    "台账未填 {names} 的进场数量。请补填并注明单位。",
)
_NOT_CONVERTED = {
    "mass_t": Text(
        "{names} came by weight. Give the bulk density of stone in the ledger or the site's settings, or the area of sheet.",
        "{names} 按吨进场，无法换算。碎石请在台账或工点设置中填写堆积密度，筋材请填写进场面积。",
    ),
    "rolls": Text(
        "{names} came in rolls. Give the area of a roll in the ledger.", "{names} 按卷进场。请在台账中填写每卷面积。"
    ),
    "pieces": Text(
        "{names} came as made-up sleeves and the rest by area, so they cannot be added. Give their area in the ledger.",
        "{names} 按条进场，其余按面积进场，单位不同，无法合计。请在台账中填写其进场面积。",
    ),
}
_UNNAMED = Text(
    "The ledger does not say what material {names} is. Fill it in.", "台账未填 {names} 的材料名称。请补填。"
)
_UNDATED = Text("The ledger gives no day of delivery for {names}. Fill it in.", "台账未填 {names} 的进场日期。请补填。")
_REJECTED = Text(
    "{names} did not meet the design, and may have been sent back. If so, give its volume or area as 0.",
    "{names} 检验不符合设计，可能已退场。如已退场，请将进场方量或进场面积填为 0。",
)
_TWICE = Text(
    "{names} has amounts on several rows, which may be one delivery or more. Give the whole amount on its first row alone.",
    "{names} 有多行填了数量，无法确定是一次还是多次进场。请只在第一行填写总数量。",
)
_NOT_LISTED = Text(
    "The logs name {names}, which this site's ledger lacks. Add what this site received of it.",
    "施工记录中的批号 {names} 不在本工点台账中。请补登本工点的进场数量。",
)
Measure = Callable[[Row], float | None]


def area_m2(row: Row) -> float | None:
    """A row's sheet: its area, or else its rolls times the area of one."""
    in_rolls = row["rolls"] * row["roll_area_m2"] if "rolls" in row and "roll_area_m2" in row else None
    area: float | None = row.get("area_m2", in_rolls)
    return area


def pieces(row: Row) -> float | None:
    """A row's made-up sleeves. An area of 0 says that none was kept."""
    return 0 if row.get("area_m2") == 0 else row.get("pieces")


def comes_made_up(piles: Piles) -> bool:
    """Whether the sheet is counted in made-up sleeves: some batch is, and none that is not has an area or rolls."""
    sheets = [batch for batch in materials.batches(piles).values() if batch.get("material") in materials.SHEETS]
    by_area = any(batch.keys() & {"area_m2", "rolls"} for batch in sheets if "pieces" not in batch)
    return any("pieces" in batch and area_m2(batch) is None for batch in sheets) and not by_area


def delivered(piles: Piles, until: dt.date | None, *, of: Collection[str], logged_as: str, measure: Measure) -> Amount:
    """The deliveries `of` these materials up to a day. `logged_as` is the column in which logs name their batches.

    A batch is counted once, however often it is tested. One that is in any doubt adds only to the most.
    """
    rows: dict[str, list[Row]] = {}
    for row in rows_of(piles, "materials"):
        rows.setdefault(name_key(row["batch"]), []).append(row)
    batches = materials.batches(piles)
    named = [each.name for (column, key), each in materials.logged_batches(piles).items() if column == logged_as]
    doubts = {_NOT_LISTED: [name for name in named if name_key(name) not in batches]}
    least, most, is_listed = 0.0, math.inf if doubts[_NOT_LISTED] else 0.0, False
    for key, batch in batches.items():
        if "material" in batch and batch["material"] not in of:
            continue
        is_listed = True
        if until and batch.get("delivered", pd.Timestamp.min) > pd.Timestamp(until):
            continue
        amount, own = measure(batch), _own_deliveries(batch, rows[key], measure)
        verdicts = [row["as_designed"] for row in rows[key] if "as_designed" in row]
        reasons = {
            _UNNAMED: "material" not in batch,
            _UNDATED: until is not None and "delivered" not in batch,
            _REJECTED: bool(verdicts) and not verdicts[-1] and amount != 0,
        }
        if amount is None:
            reasons[next((text for name, text in _NOT_CONVERTED.items() if name in batch), _NO_AMOUNT)] = True
        least += 0 if any(reasons.values()) else amount or 0
        most += math.inf if amount is None else max(amount, sum(own))
        for text in (text for text, holds in (reasons | {_TWICE: len(own) > 1}).items() if holds):
            doubts.setdefault(text, []).append(batch["batch"])
    if not is_listed:
        return Amount(0, math.inf, (_NOTHING,))
    return Amount(least, most, tuple(each for text, names in doubts.items() for each in gap(text, names)))


def _own_deliveries(batch: Row, rows: list[Row], measure: Measure) -> list[float]:
    """The amount of each row of a batch that has one. A row that repeats another's day and amount is only a retest."""
    factors = {name: batch[name] for name in ("bulk_density_t_m3", "roll_area_m2") if name in batch}
    stated = {(row.get("delivered", batch.get("delivered")), measure({**factors, **row})) for row in rows}
    return [amount for _, amount in stated if amount]
