"""Calculations that need no project."""

from typing import Any

from pilebook._inputs import SettingsLike, read_toml
from schemas.calculations import SlopeInput, TransferInput
from schemas.errors import Refusal
from schemas.settings_check import checked
from schemas.text import Text

_LEAD = Text("Nothing was calculated. Correct these:", "未作计算。请更正以下各项：")


def calculate(inputs: SettingsLike) -> dict[str, Any]:
    """One stand-alone calculation from a TOML file or a mapping, chosen by its `method`. Returns what `calc --json` prints."""
    from design import calculations

    raw = read_toml(inputs)
    if raw.get("method") == "slope":
        return {"method": "slope"} | calculations.slope(checked(SlopeInput, raw, _LEAD))
    if raw.get("method") == "transfer":
        return {"method": "transfer"} | calculations.transfer(checked(TransferInput, raw, _LEAD))
    raise Refusal(
        Text(
            'The file needs method = "slope" or method = "transfer".',
            '文件中须有 method = "slope" 或 method = "transfer"。',
        )
    )
