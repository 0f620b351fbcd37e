"""Static load tests: from the steps of a curve to a characteristic value.

The method is that of JGJ 79, appendices B and C, as secondary sources give it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from qc.engine.caching import cached_per_site
from qc.engine.number_words import count_in_words
from qc.engine.piles import EPSILON, Numbers, Piles
from schemas.records.ledger import Source
from schemas.settings.site_tables import LoadTesting
from schemas.wording.text import Text, figure

PLUNGE_TIMES = 5
"""A step is steep if it settles more than this many times as much as the one before (JGJ 79)."""
WIDEST_PLATE_M = 2.0
"""A wider plate counts as this wide, in working out the allowed settlement (JGJ 79)."""
FAILED_SHARE = 0.06
"""Composite ground has failed once it settles this share of the plate's size (JGJ 79)."""
GAUGE_NOISE_MM = 2.0
"""A change of settlement up to this is not taken for a movement. Pilebook's own choice."""
SEATING_MM = 1.0
"""A settlement up to this only seats the plate. Pilebook's own choice."""
LEAST_STEPS = 4
"""The fewest loading steps with which a curve can pass. Pilebook's own choice."""

_BY_PLUNGE = Text("Half of {load}, after which the curve plunges.", "取陡降前一级荷载 {load} 的一半。")
_BY_GREATEST = Text("Half of the greatest load, {load}.", "取最大加载 {load} 的一半。")
_BY_PILE_SETTLEMENT = Text("Half of the load at {mm} mm.", "取沉降 {mm} mm 对应荷载的一半。")
_BY_PLATE_SETTLEMENT = Text("The pressure at {mm} mm.", "取沉降 {mm} mm 对应的压力。")


class Characteristic(NamedTuple):
    """A curve's characteristic `value`, and the `basis` that governs it.

    `ground_limit` is the value that the ground itself set: infinite if the test was sound to its end.
    """

    value: float
    ground_limit: float
    basis: Text


@dataclass(frozen=True)
class Curve:
    """One test. `load` is in kN for a pile and kPa for composite ground, and includes unloading.

    `value`, `ground_limit` and `basis` are those of its `Characteristic`. `doubt` says why it cannot pass.
    """

    pile: str
    date: pd.Timestamp
    type: str
    test: int
    load: Numbers
    settlement_mm: Numbers
    source: Source
    value: float | None
    ground_limit: float
    basis: Text
    doubt: Text | None
    party: str | None

    @property
    def unit(self) -> str:
        """The unit of its loads and of its value."""
        return _unit(self.type)


def _unit(kind: str) -> str:
    return "kN" if kind == "pile" else "kPa"


def _loading_steps(load: Numbers, settlement: Numbers) -> tuple[Numbers, Numbers]:
    """The origin, then each load greater than any before, with the most that it settled."""
    loads, settlements = [0.0], [0.0]
    for step_load, step_settlement in zip(load.tolist(), settlement.tolist(), strict=True):
        if step_load > loads[-1]:
            loads.append(step_load)
            settlements.append(max(step_settlement, settlements[-1]))
        elif step_load == loads[-1] > 0:
            settlements[-1] = max(step_settlement, settlements[-1])
    return np.array(loads), np.array(settlements)


def _plunges(step: int, load: Numbers, settlement: Numbers, *, rate: Numbers, failure_mm: float) -> bool:
    """Whether the curve plunges at a step, counted from 0. `rate` is each step's settlement for a unit of load.

    A steep step that ends short of `failure_mm` is a plunge only if the curve never recovers: it stays steep to its end,
    beside all the steps before as well as beside the last of them. So one stiff step cannot make the next a plunge.
    """
    steep = rate[step] > PLUNGE_TIMES * rate[step - 1] + EPSILON
    if not steep or settlement[step + 1] - settlement[step] <= GAUGE_NOISE_MM:
        return False
    if settlement[step + 1] > failure_mm:
        return True
    if settlement[step - 1] > 0 and settlement[step] > SEATING_MM:
        usual_rate = max(rate[step - 1], settlement[step - 1] / load[step - 1])
    elif 2 * settlement[-1] - settlement[-2] > failure_mm:
        # After one step, or steps that only seated the plate, nothing shows the usual slope. Only a curve near failure tells.
        usual_rate = rate[step - 1]
    else:
        return False
    return bool((rate[step:] > PLUNGE_TIMES * usual_rate + EPSILON).all())


def _load_before_plunge(load: Numbers, settlement: Numbers, *, furthest_mm: float, failure_mm: float) -> float | None:
    """The last load that the ground held; None if it held all. `furthest_mm` is the most that it settled, unloading included.

    Steps are compared for each unit of load, since not all tests keep them equal.
    """
    step_mm = np.diff(settlement)
    rate = step_mm / np.diff(load)
    # A gauge that has not yet moved says nothing of the next step.
    rate[settlement[1:] <= 0] = np.inf
    for step in range(1, len(rate)):
        if _plunges(step, load, settlement, rate=rate, failure_mm=failure_mm):
            return float(load[step])
    # A pile that sinks on while its load falls could not hold the last step.
    return float(load[-2]) if furthest_mm > settlement[-1] + max(step_mm[-1], GAUGE_NOISE_MM) else None


def _load_at(load: Numbers, settlement: Numbers, mm: float) -> float | None:
    """The load at which the curve reaches a settlement, by interpolation; None if it never does."""
    beyond = np.flatnonzero(settlement >= mm - EPSILON)
    if not len(beyond):
        return None
    step = slice(beyond[0] - 1, beyond[0] + 1)
    return float(np.interp(mm, settlement[step], load[step]))


def characteristic(
    load: npt.ArrayLike,
    settlement_mm: npt.ArrayLike,
    kind: str,
    plate_m: float = np.nan,
    settings: LoadTesting | None = None,
) -> Characteristic:
    """The characteristic value of a test of `kind` "pile" or "composite": the least that any criterion gives.

    `load` and `settlement_mm` are its steps in order. `plate_m` is the side or the diameter of a composite test's plate.

    >>> found = characteristic([50, 100, 150, 200, 250], [2, 4, 7, 11, 60], "pile")
    >>> found.value, found.basis.en
    (100.0, 'Half of 200 kN, after which the curve plunges.')
    >>> characteristic([100, 200, 300, 400], [6, 14, 24, 36], "composite", plate_m=1.0).value
    150.0
    """
    settings = settings or LoadTesting()
    readings_mm = np.asarray(settlement_mm, dtype=np.float64)
    loads, settlements = _loading_steps(np.asarray(load, dtype=np.float64), readings_mm)
    failure_mm = settings.pile_settlement_mm

    def half_of(load: float, basis: Text) -> tuple[float, Text]:
        return load / 2, basis.format(load=f"{figure(load, places=1)} {_unit(kind)}")

    by_greatest_load = half_of(float(loads[-1]), _BY_GREATEST)
    by_ground: list[tuple[float, Text]] = []
    last_held = _load_before_plunge(loads, settlements, furthest_mm=float(readings_mm.max()), failure_mm=failure_mm)
    if last_held is not None:
        by_ground.append(half_of(last_held, _BY_PLUNGE))
    if kind == "pile" and (ultimate := _load_at(loads, settlements, failure_mm)) is not None:
        by_ground.append((ultimate / 2, _BY_PILE_SETTLEMENT.format(mm=figure(failure_mm))))
    if kind == "composite" and plate_m > 0:
        allowed_mm = 1000 * settings.relative_settlement * min(plate_m, WIDEST_PLATE_M)
        if (pressure := _load_at(loads, settlements, allowed_mm)) is not None:
            by_ground.append((pressure, _BY_PLATE_SETTLEMENT.format(mm=figure(allowed_mm))))
        if settlements[-1] >= 1000 * FAILED_SHARE * plate_m:
            by_ground.append(by_greatest_load)
    value, basis = min([*by_ground, by_greatest_load], key=lambda criterion: criterion[0])
    return Characteristic(round(value, 9), min((limit for limit, _ in by_ground), default=np.inf), basis)


def _doubt(load: Numbers, settlement: Numbers, lacks_plate: bool) -> Text | None:
    """Why a curve cannot pass, whatever its value; None if it can."""
    complete = ~np.isnan(load + settlement)
    if lacks_plate:
        return Text("The plate's size is not given.", "未填写承压板尺寸。")
    if not complete[load != 0].all():
        return Text("A step lacks its load or its settlement.", "有的荷载级缺少荷载或沉降。")
    load_rises = np.diff(load[complete]) > 0
    if (np.diff(settlement[complete])[load_rises] < -GAUGE_NOISE_MM).any():
        return Text(
            "The settlement falls as the load rises. Check for a gauge that was reset.",
            "荷载增大而累计沉降减小。请核对是否调过表。",
        )
    loading_steps = len(np.unique(np.maximum.accumulate(np.append(0, load)))) - 1
    if loading_steps < LEAST_STEPS or settlement[complete].max() <= 0:
        text = Text(
            "The curve has under {count} loading steps, or shows no settlement.", "加载少于{count}级，或没有沉降读数。"
        )
        return text.format(count=count_in_words(LEAST_STEPS))
    return None


def _curve(piles: Piles, kind: str, steps: pd.DataFrame) -> Curve:
    """The curve that the rows of one test make. They are in order of their steps."""
    plate_m = float(steps["plate_m"].min())
    plate_m2 = plate_m**2 * (np.pi / 4 if (steps["plate_shape"] == "round").any() else 1)
    load = (steps["load_kn"] if kind == "pile" else steps["load_kpa"].fillna(steps["load_kn"] / plate_m2)).to_numpy()
    settlement = steps["settlement_mm"].to_numpy()
    complete = ~np.isnan(load + settlement)
    value: float | None = None
    ground_limit, basis = np.inf, Text("", "")
    if (load[complete] > 0).any():
        settings = piles.records.site.load_testing
        value, ground_limit, basis = characteristic(
            load[complete], settlement[complete], kind, plate_m=plate_m, settings=settings
        )
    greatest_step = steps.index[int(np.nan_to_num(load).argmax())]
    return Curve(
        pile=str(steps["pile"].iloc[0]),
        date=pd.Timestamp(steps["date"].iloc[0]),
        type=kind,
        test=int(steps["test"].iloc[0]),
        load=load[complete],
        settlement_mm=settlement[complete],
        source=piles.records.ledgers["load_curves"].sources([greatest_step])[0],
        value=value,
        ground_limit=ground_limit,
        basis=basis,
        doubt=_doubt(load, settlement, lacks_plate=kind == "composite" and bool(np.isnan(plate_m))),
        party=next(iter(steps["party"].dropna()), None),
    )


@cached_per_site
def curves(piles: Piles, only: str) -> list[Curve]:
    """The site's tests of one type, "pile" or "composite"."""
    ledger = piles.records.ledgers["load_curves"]
    if ledger.history.empty:
        return []
    rows = ledger.current[ledger.current["type"] == only].sort_values("step")
    return [_curve(piles, only, steps) for _, steps in rows.groupby(["pile", "date", "test"])]
