"""The inputs of the design's prediction of settlement with time: [sites.consolidation]."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from schemas.settings.base import Label, SettingsTable, need, number

LEAST_CM2_S, MOST_CM2_S = 0.00001, 0.1
"""The coefficients that soft ground may have. Pilebook's own choice, which shuts out the usual figures in other units."""
M2_YEAR_IN_A_CM2_S = 1e-4 * 86_400 * 365.25


def _in_cm2_s(value: Any) -> Any:
    """Refuses a coefficient that looks to be in another unit, and says what it would be in cm²/s."""
    if type(value) in (int, float) and 0 < value < 1e6:
        scaled, yearly, metric = (f"{each:.3g}" for each in (value / 1000, value / M2_YEAR_IN_A_CM2_S, value * 1e4))
        need(
            value <= MOST_CM2_S,
            f"{value:g} cm²/s is too high for soft ground; if the report gives 10⁻³ cm²/s, enter {scaled}, and if m²/year, {yearly}",
            f"{value:g} cm²/s 对软土而言过大；若勘察报告的单位为 10⁻³ cm²/s，请填 {scaled}；若为 m²/年，请填 {yearly}",
        )
        need(
            value >= LEAST_CM2_S,
            f"{value:g} cm²/s is too low for soft ground; if the report gives m²/s, enter {metric}",
            f"{value:g} cm²/s 对软土而言过小；若勘察报告的单位为 m²/s，请填 {metric}",
        )
    return value


Coefficient = Annotated[float | None, number(LEAST_CM2_S, MOST_CM2_S), BeforeValidator(_in_cm2_s)]


class ConsolidationInputs(SettingsTable):
    """How fast the ground drains, for the design's prediction beside each forecast. No verdict depends on it."""

    radial_cm2_s: Annotated[Coefficient, Label("Radial coefficient of consolidation", "径向固结系数", "cm²/s")] = None
    vertical_cm2_s: Annotated[
        Coefficient, Label("Vertical coefficient below the piles", "下卧层竖向固结系数", "cm²/s")
    ] = None
    stress_ratio: Annotated[
        float | None,
        number(1, 50),
        Label("Steady stress ratio; else from the moduli", "稳定桩土应力比（不填按模量比）"),
    ] = None
    drains_below: Annotated[bool, Label("The ground under the last layer drains", "最下层土的底面可排水")] = False
