"""Static load tests: from the steps of a curve to a characteristic value, after JGJ 79 appendices B and C."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qc.engine.piles import EPSILON, Numbers, Piles
from schemas.records.ledger import Source
from schemas.settings.project import LoadTesting
from schemas.wording.text import Text, figure

PLUNGE_TIMES, GAUGE_NOISE_MM = 5, 2.0
_SEATING_MM = 1.0
_WIDEST_PLATE_M, _FAILED_SHARE = 2.0, 0.06

_BY_PLUNGE = Text("Half of {load}, after which the curve plunges.", "取陡降前一级荷载 {load} 的一半。")
_BY_GREATEST = Text("Half of the greatest load, {load}.", "取最大加载 {load} 的一半。")


@dataclass(frozen=True)
class Curve:
    """One test. `load` is in kN for a pile and kPa for composite ground, and includes unloading.

    `shown` is the value that the ground itself set: infinite if the test was sound to its end. `doubt` says why it cannot pass.
    """

    pile: str
    date: pd.Timestamp
    type: str
    test: int
    load: Numbers
    settlement_mm: Numbers
    source: Source
    value: float | None
    shown: float
    basis: Text
    doubt: Text | None
    party: str | None

    @property
    def unit(self) -> str:
        return "kN" if self.type == "pile" else "kPa"


def _loading(load: Numbers, settlement: Numbers) -> tuple[Numbers, Numbers]:
    """The origin, then each load greater than any before, with the most that it settled."""
    loads, settlements = [0.0], [0.0]
    for step, settled in zip(load.tolist(), settlement.tolist(), strict=True):
        if step > loads[-1]:
            loads.append(step)
            settlements.append(max(settled, settlements[-1]))
        elif step == loads[-1] > 0:
            settlements[-1] = max(settled, settlements[-1])
    return np.array(loads), np.array(settlements)


def _plunges(step: int, rate: Numbers, settlement: Numbers, load: Numbers, failure_mm: float) -> bool:
    """Whether the curve plunges at a step, counted from 0. `rate` is each step's settlement for a unit of load.

    A steep step that ends short of `failure_mm` is a plunge only if the curve never recovers: it stays steep to its end,
    beside all the steps before as well as beside the last of them. So one stiff step cannot make the next a plunge.
    """
    steep = rate[step] > PLUNGE_TIMES * rate[step - 1] + EPSILON
    if not steep or settlement[step + 1] - settlement[step] <= GAUGE_NOISE_MM:
        return False
    if settlement[step + 1] > failure_mm:
        return True
    if settlement[step - 1] > 0 and settlement[step] > _SEATING_MM:
        usual = max(rate[step - 1], settlement[step - 1] / load[step - 1])
    elif 2 * settlement[-1] - settlement[-2] > failure_mm:
        # After one step, or steps that only seated the plate, nothing shows the usual slope. Only a curve near failure tells.
        usual = rate[step - 1]
    else:
        return False
    return bool((rate[step:] > PLUNGE_TIMES * usual + EPSILON).all())


def _before_plunge(load: Numbers, settlement: Numbers, went_on_to: float, failure_mm: float) -> float | None:
    """Steps are compared for each unit of load, since not all tests keep them equal."""
    settled = np.diff(settlement)
    rate = settled / np.diff(load)
    # A gauge that has not yet moved says nothing of the next step.
    rate[settlement[1:] <= 0] = np.inf
    for step in range(1, len(rate)):
        if _plunges(step, rate, settlement, load, failure_mm):
            return float(load[step])
    # A pile that sinks on while its load falls could not hold the last step.
    return float(load[-2]) if went_on_to > settlement[-1] + max(settled[-1], GAUGE_NOISE_MM) else None


def _load_at(load: Numbers, settlement: Numbers, mm: float) -> float | None:
    beyond = np.flatnonzero(settlement >= mm - EPSILON)
    return (
        float(np.interp(mm, settlement[beyond[0] - 1 : beyond[0] + 1], load[beyond[0] - 1 : beyond[0] + 1]))
        if len(beyond)
        else None
    )


def characteristic(
    load: Numbers, settlement: Numbers, kind: str, plate_m: float, terms: LoadTesting
) -> tuple[float, float, Text]:
    """The value, the value that the ground itself set, and what governs."""
    unit, furthest = "kN" if kind == "pile" else "kPa", float(settlement.max())
    load, settlement = _loading(load, settlement)
    greatest = float(load[-1]) / 2, _BY_GREATEST.format(load=f"{figure(load[-1], places=1)} {unit}")
    limits: list[tuple[float, Text]] = []
    if (held := _before_plunge(load, settlement, furthest, terms.pile_settlement_mm)) is not None:
        limits.append((held / 2, _BY_PLUNGE.format(load=f"{figure(held, places=1)} {unit}")))
    if kind == "pile" and (at := _load_at(load, settlement, terms.pile_settlement_mm)) is not None:
        text = Text("Half of the load at {mm} mm.", "取沉降 {mm} mm 对应荷载的一半。")
        limits.append((at / 2, text.format(mm=figure(terms.pile_settlement_mm))))
    if kind == "composite" and plate_m > 0:
        mm = 1000 * terms.relative_settlement * min(plate_m, _WIDEST_PLATE_M)
        if (at := _load_at(load, settlement, mm)) is not None:
            limits.append((at, Text("The pressure at {mm} mm.", "取沉降 {mm} mm 对应的压力。").format(mm=figure(mm))))
        if settlement[-1] >= 1000 * _FAILED_SHARE * plate_m:
            limits.append(greatest)
    value, basis = min([*limits, greatest], key=lambda limit: limit[0])
    return round(value, 9), min((limit for limit, _ in limits), default=np.inf), basis


def curves(piles: Piles, only: str) -> list[Curve]:
    """The tests of one type."""
    return list(_curves(piles, only))


def _curves(piles: Piles, only: str) -> Iterator[Curve]:
    ledger = piles.records.ledgers["load_curves"]
    if ledger.history.empty:
        return
    for (pile, date, kind, test), steps in (
        ledger.current[ledger.current["type"] == only].sort_values("step").groupby(["pile", "date", "type", "test"])
    ):
        plate = float(steps["plate_m"].min())
        area = plate**2 * (np.pi / 4 if (steps["plate_shape"] == "round").any() else 1)
        load = (steps["load_kn"] if kind == "pile" else steps["load_kpa"].fillna(steps["load_kn"] / area)).to_numpy()
        settlement = steps["settlement_mm"].to_numpy()
        read = ~np.isnan(load + settlement)
        value, shown, basis, doubt = None, np.inf, Text("", ""), None
        if (load[read] > 0).any():
            value, shown, basis = characteristic(
                load[read], settlement[read], str(kind), plate, piles.records.site.load_testing
            )
        if kind == "composite" and np.isnan(plate):
            doubt = Text("The plate's size is not given.", "未填写承压板尺寸。")
        elif not read[load != 0].all():
            doubt = Text("A step lacks its load or its settlement.", "有的荷载级缺少荷载或沉降。")
        elif (np.diff(settlement[read])[np.diff(load[read]) > 0] < -GAUGE_NOISE_MM).any():
            doubt = Text(
                "The settlement falls as the load rises. Check for a gauge that was reset.",
                "荷载增大而累计沉降减小。请核对是否调过表。",
            )
        elif len(np.unique(np.maximum.accumulate(np.append(0, load)))) < 5 or settlement[read].max() <= 0:
            doubt = Text(
                "The curve has under four loading steps, or shows no settlement.", "加载少于四级，或没有沉降读数。"
            )
        source = ledger.sources([steps.index[int(np.nan_to_num(load).argmax())]])[0]
        yield Curve(
            str(pile),
            pd.Timestamp(str(date)),
            str(kind),
            int(str(test)),
            load[read],
            settlement[read],
            source,
            value,
            shown,
            basis,
            doubt,
            next(iter(steps["party"].dropna()), None),
        )
