"""Trial piles (4.1.4, 4.4): those that the schedule marks as such, with their ordinary logs and tests."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from qc.engine.limits import LimitEvaluation
from qc.engine.piles import Mask, Numbers, Piles
from qc.rules import measures
from schemas.records.construction_kinds import RIG_LOG
from schemas.records.ledger import Positions
from schemas.results.acceptance import Result
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule
from schemas.results.quality import Trial, TrialPile
from schemas.wording.text import Text, listing

# Each range that a trial fixes: the rule that measures it, and the step to which it is rounded outward.
RANGES = {
    "filling_coefficient": ("log.fill", 0.05), "sink_speed_m_min": ("log.sink_speed", 0.1),
    "extract_speed_m_min": ("log.extract_speed", 0.1), "dwell_s": ("log.dwell", 5), "frequency_hz": ("process.frequency", 1),
}  # fmt: skip

# fmt: off
NOT_PASSED = Rule(
    "trial.passed", "4.4.1, 4.4.2, 4.4.3, 4.4.4", Text("Trial piles", "成桩试验"),
    Text("Once the schedule has trial piles: missing until 7 in a hexagon, or 9 in three rows, have full records and have passed each test. "
         "An important site needs more; wrapped columns need 3, in any pattern.",
         "桩位表中有试桩时：正三角形布置的 7 根（或三排三列的 9 根）试桩记录齐全且各项检测合格之前记为缺失；重要路段须多于此数；裹体桩须 3 根，布置不限。"), of="site", topic="trial", remediable=False)
TOO_SOON = Rule(
    "trial.first", "4.1.4", Text("Production before the trial had passed", "试桩合格前即大面积施工"),
    Text("Fails when another pile was started before the day of the trial's last test.", "工程桩的开工日期早于试桩最后一项检测的日期时不合格。"), of="site", topic="trial")
# fmt: on


def _points(piles: Piles, places: Positions) -> Numbers:
    for x, y in (
        (piles.chainage_m, piles.planned("offset_m")), (piles.planned("north_m"), piles.planned("east_m")),
        (piles.logged("north_m"), piles.logged("east_m")),
    ):  # fmt: skip
        points = np.column_stack([x, y])[places]
        if not np.isnan(points).any():
            break
    return points


def _in_pattern(piles: Piles, places: Positions) -> bool:
    """Whether one of them has a full ring of the others around it, at the design's spacing."""
    points = _points(piles, places)
    for place, centre in zip(places.tolist(), points, strict=True):
        pile = piles.design(piles.name_list[place]).site.pile
        spacings = pile.spacings_m
        count, reach = (6, pile.spacing_m) if pile.pattern == "triangular" else (8, math.hypot(*spacings))
        distance = np.hypot(*(points - centre).T)
        ring = points[(distance > 0.8 * min(spacings)) & (distance < 1.15 * reach)]
        if len(ring) >= count and np.hypot(*(ring.mean(axis=0) - centre)) < 0.25 * min(spacings):
            return True
    return False


def _blanks(piles: Piles, columns: Sequence[str]) -> dict[Text, Mask]:
    found = {}
    for name in columns:
        if name == "lifts":
            found[Text("Fill of each lift", "各段填料量")] = np.isnan(
                measures.per_pile(piles, piles.lifts("fill_m3"), "sum")
            )
        elif name in ("start", "end"):
            found[RIG_LOG[name].label] = piles.logged(name).isna().to_numpy()
        elif name == "north_m":
            found[Text("Coordinates", "桩位坐标")] = piles.logged(name).fillna(piles.planned(name)).isna().to_numpy()
        else:
            found[RIG_LOG[name].label] = np.isnan(measures.summary(piles, name))
    return found


def _proposal(judged: Mapping[str, LimitEvaluation], sound: Positions) -> Iterator[tuple[str, tuple[float, float]]]:
    for name, (rule, step) in RANGES.items():
        if rule in judged and len(values := judged[rule].values_of(sound)):
            low, high = math.floor(values.min() / step + 1e-9), math.ceil(values.max() / step - 1e-9)
            yield name, (round(low * step, 2), round(high * step, 2))


def judge_trial(
    piles: Piles,
    judged: Mapping[str, LimitEvaluation],
    failures: Mapping[str, bool],
    tests: Mapping[Text, Sequence[Result]],
    columns: Sequence[str],
    in_pattern: bool,
) -> Trial:
    """`failures` has each pile that ever failed, and whether a failure is still open. Each trial pile needs these `tests`, and these `columns` of its log."""
    site, places = piles.records.site, np.flatnonzero(piles.trial)
    needed = ((7 if site.pile.pattern == "triangular" else 9) + site.monitoring.important) if in_pattern else 3
    if not len(places):
        lack = Text(
            "Mark the trial piles in the schedule, and upload their logs and tests.",
            "请在桩位表中标出试桩，并上传其施工记录和检测结果。",
        )
        return Trial(site.id, needed, (), (lack,), None, {})
    blanks, found = _blanks(piles, columns), []
    for place in places.tolist():
        name = piles.name_list[place]
        passes = {
            title: min(
                (r.date for r in results if r.subject == name and r.passed and r.standing == "counted"), default=None
            )
            for title, results in tests.items()
        }
        lacks = [label for label, blank in blanks.items() if blank[place]] + [
            title for title, day in passes.items() if day is None
        ]
        days = [day for day in passes.values() if day] + [time.date() for time in piles.finished[[place]].dropna()]
        found.append(TrialPile(name, failures.get(name, False), tuple(lacks), max(days, default=None)))
    sound = places[[pile.sound for pile in found]]
    reasons = []
    if names := [pile.pile for pile in found if pile.failed]:
        reasons.append(
            Text("Trial piles with an open failure: {names}.", "试桩 {names} 有未处理的不合格项。").format(
                names=listing(names, 5)
            )
        )
    if len(sound) < needed:
        text = Text(
            "{n} of the {needed} trial piles needed have full records and have passed.",
            "应有 {needed} 根试桩记录齐全且检测合格，现有 {n} 根。",
        )
        reasons.append(text.format(n=len(sound), needed=needed))
        if short := next((pile for pile in found if pile.lacks), None):
            reasons[-1] += Text("{pile} lacks: {lacks}.", "{pile} 缺少：{lacks}。").format(
                pile=short.pile, lacks=listing(short.lacks)
            )
    elif in_pattern and not _in_pattern(piles, sound):
        reasons.append(Text(
            "The trial piles do not stand at the design's spacing as one with six around it, or in three rows of three.",
            "试桩未按设计间距布置成“中间 1 根、周围 6 根”或三排三列。"))  # fmt: skip
    # Values that needed a remedy propose no range, and a pile added later does not move the day of passing.
    faultless = sound[~piles.names[sound].isin(failures)]
    days = sorted(pile.passed_on for pile in found if pile.sound and pile.passed_on)
    return Trial(
        site.id,
        needed,
        tuple(found),
        tuple(reasons),
        None if reasons else days[needed - 1],
        dict(_proposal(judged, faultless)),
    )


def trial_findings(piles: Piles, trial: Trial) -> Iterator[Finding]:
    site = piles.records.site.id
    if trial.piles and trial.site == site:
        yield from (NOT_PASSED.finding(site, site, "missing", reason, None) for reason in trial.reasons)
    if trial.passed_on is None:
        return
    started = piles.logged("start").fillna(piles.finished)[~piles.trial & ~piles.cancelled]
    early = started[started < pd.Timestamp(trial.passed_on)]
    if len(early):
        text = Text(
            "The trial passed on {day}; piles started before then: {n}, from {first}.",
            "试桩于 {day} 合格，而 {first} 起已有 {n} 根工程桩施工。",
        )
        note = text.format(day=trial.passed_on, n=len(early), first=early.min().date())
        yield TOO_SOON.finding(
            site, site, "fail", note, piles.sources(np.array([early.idxmin()]))[0], Breach("piles", len(early))
        )
