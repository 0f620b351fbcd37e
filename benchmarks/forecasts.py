"""Measures how often the forecast's interval holds, and how wide it is.

    python benchmarks/forecasts.py --seed 1        # synthetic plates
    python benchmarks/forecasts.py --folder DIR    # your own

Each CSV file in the folder is one plate, with the columns day, settlement_mm and height_m. Every load stage is forecast
from its first quarter, third, half and three quarters, and compared with its last reading.
"""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.settlement_series import Case, slowing_plates, unslowing_plates
from monitoring.fill import SURVEY_NOISE_M
from monitoring.trend import Record

CUTS = (1 / 4, 1 / 3, 1 / 2, 3 / 4)
SHORT_D = 60


def stages_of(plate: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The readings under each load. A stage ends where the height leaves its median by more than a survey's noise."""
    height, start = plate["height_m"].to_numpy(), 0
    for place in range(1, len(plate) + 1):
        if place == len(plate) or abs(height[place] - np.median(height[start:place])) > SURVEY_NOISE_M:
            yield plate.iloc[start:place]
            start = place


def cases_in(folder: Path) -> Iterator[Case]:
    """Each cut of each stage of each plate, if it has enough readings for a forecast."""
    for path in sorted(folder.glob("*.csv")):
        stages = list(stages_of(pd.read_csv(path).sort_values("day").drop_duplicates("day", keep="last")))
        for stage in stages:
            day, value = stage["day"].to_numpy(float) - stage["day"].iloc[0], stage["settlement_mm"].to_numpy(float)
            for used in (day <= cut * day[-1] for cut in CUTS):
                if not Record.of(day[used], value[used]).is_short:
                    group = "last stages" if stage is stages[-1] else "earlier stages"
                    yield Case(group, day[used], value[used], later_day=day[-1], later_mm=value[-1])


def outcomes(cases: Iterable[Case]) -> pd.DataFrame:
    """A row for each case and target: the true, low, recommended and high settlement to come. The last three are NaN
    where there is no forecast.
    """
    rows = []
    for case in cases:
        ensemble, last = Record.of(case.day, case.value).ensemble, case.value[-1]
        for target, day, true_mm in (("later day", case.later_day, case.later_mm), ("final", np.inf, case.final_mm)):
            if true_mm is not None:
                found = [ensemble.now + mm - last for mm in ensemble.to_come(day)] if ensemble else [np.nan] * 3
                rows.append([target, case.group, case.day[-1], true_mm - last, *found])
    return pd.DataFrame(rows, columns=["target", "group", "span_d", "true", "low", "middle", "high"])


def summary(rows: pd.DataFrame) -> dict[str, float]:
    """The counts, and the error and the interval's width as shares of the true settlement to come, or of 5 mm."""
    given = rows.dropna()
    size = given["true"].clip(lower=5)
    error = (given["middle"] - given["true"]).abs() / size
    return {
        "cases": len(rows),
        "forecast": len(given),
        "held": given["true"].between(given["low"], given["high"]).sum(),
        "above": (given["true"] > given["high"]).sum(),
        "median error": round(error.median(), 2),
        "worst error": round(error.max(), 2),
        "median width": round(((given["high"] - given["low"]) / size).median(), 2),
    }


def table(rows: pd.DataFrame) -> pd.DataFrame:
    """The summary for each target: of all cases, by the length of the record, and by group."""
    parts: dict[str, dict[str, float]] = {}
    for target, own in rows.groupby("target", sort=False):
        short = own["span_d"] < SHORT_D
        groups = {"all": own, f"under {SHORT_D} days": own[short], "longer": own[~short]}
        groups |= {str(name): part for name, part in own.groupby("group")}
        parts |= {f"{target}: {name}": summary(part) for name, part in groups.items()}
    return pd.DataFrame(list(parts.values()), index=list(parts))


def main() -> None:
    """Prints the table."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--folder", type=Path, help="a folder of CSV files, in place of synthetic plates")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=1000, help="how many synthetic plates")
    options = parser.parse_args()
    rows = outcomes(cases_in(options.folder) if options.folder else slowing_plates(options.count, options.seed))
    if rows.empty:
        parser.error("no CSV file there has a load stage with enough readings")
    print(table(rows).to_string())
    if not options.folder:
        given = [Record.of(*plate).ensemble is not None for plate in unslowing_plates(options.count, options.seed)]
        print(f"Wrongly given a forecast: {sum(given[::2])} of {len(given[::2])} steady plates,", end=" ")
        print(f"{sum(given[1::2])} of {len(given[1::2])} that speed up.")


if __name__ == "__main__":
    main()
