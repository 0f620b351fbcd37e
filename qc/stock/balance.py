"""Sets the stone and the sheet that a site has used against what was delivered."""

import datetime as dt
from functools import partial

from qc.engine.piles import Piles
from qc.rules import materials
from qc.stock.delivered import area_m2, comes_made_up, delivered, pieces
from qc.stock.used import Attempts
from schemas.results.materials import MaterialBalance


def material_balances(piles: Piles, until: dt.date | None = None) -> tuple[MaterialBalance, MaterialBalance]:
    """The balance of stone and that of sheet, for the whole site, up to the end of a day or else for all its records.

    Every attempt is counted, whether or not it is paid for. Nothing is allowed for waste.
    """
    site, attempts, made_up = piles.records.site, Attempts(piles, until), comes_made_up(piles)
    stone_used = attempts.stone_m3()
    volume_m3 = partial(materials.stone_m3, density_t_m3=site.stone_density_t_m3)
    stone = delivered(piles, until, of=("stone",), logged_as="stone_batch", measure=volume_m3)
    sheet_used = attempts.sleeves() if made_up else attempts.sheet_m2()
    measure = pieces if made_up else area_m2
    sheet = delivered(piles, until, of=materials.SHEETS, logged_as="sleeve_batch", measure=measure)
    return (
        MaterialBalance(site.id, "stone", "m3", *stone_used.bounds, *stone.bounds, stone_used.gaps + stone.gaps),
        MaterialBalance(
            site.id,
            "sheet",
            "pieces" if made_up else "m2",
            *sheet_used.bounds,
            *sheet.bounds,
            sheet_used.gaps + sheet.gaps,
        ),
    )
