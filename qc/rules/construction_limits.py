"""The limits that the T/CECS G standard sets on building a pile, and how a design or a trial changes them.

A pair is the low and the high end of a range. Each function lists its limits with the gravest first.
"""

from fractions import Fraction

from qc.engine.limits import Limit

Range = tuple[float, float]

LEAST_FILLING = 1.0
"""Under this filling coefficient there is less stone than hole, whatever a trial found. Pilebook's own limit."""
USUAL_FILLING = (1.2, 1.4)
"""The filling coefficient to start from, until a trial fixes it (4.4.1)."""
SINK_SPEED_M_MIN = (0.8, 1.5)
"""The recommended speed of sinking the tube (4.5.2)."""
EXTRACT_SPEED_M_MIN = (1.2, 1.5)
"""The recommended speed of raising the tube (4.5.3)."""
DWELL_S = (30, 60)
"""How long the tube vibrates at rest: at the bottom (4.5.2), after a lift (4.5.3), and to fix the sleeve (4.5.5)."""
MOST_LIFT_M = 2.0
"""The most that the tube may rise between two dwells (4.5.3)."""
REINSERTION_M = (0.3, 0.5)
"""How far the tube is pushed back in, where that is done (4.5.3)."""
SLEEVE_TOLERANCE_MM = 100
"""How far a sleeve's length may be from the design's (4.2.3). Pilebook also applies it to the level of its top."""
OVERFILL_MM = (50, 100)
"""How far the stone stands above the design pile top (4.5.6)."""
VERTICALITY_LIMIT_PCT = 1.0
"""The most that a pile may lean (5.1(2), table 5.4.3)."""
POSITION_SHARE = Fraction(1, 4)
"""The most that a pile may be out of position, as a share of its diameter (5.1(2), table 5.4.3)."""
POSITION_LIMIT_MM = 100
"""The most that a pile of any diameter may be out of position at acceptance (table 5.4.3)."""


def filling_limits(trial: Range | None = None) -> list[Limit]:
    """The limits on the filling coefficient, given the range that a `trial` has fixed, if any.

    >>> [(limit.status, limit.side, limit.value) for limit in filling_limits((1.25, 1.35))]
    [('fail', 'below', 1.25), ('advisory', 'above', 1.35)]
    """
    least = Limit("fail", "below", LEAST_FILLING, origin="default")
    if not trial:
        return [least, Limit("advisory", "below", USUAL_FILLING[0]), Limit("advisory", "above", USUAL_FILLING[1])]
    low, high = trial
    if low >= LEAST_FILLING:
        least = Limit("fail", "below", low, origin="trial")
    return [least, Limit("advisory", "above", high, origin="trial")]


def sink_speed_limits(trial: Range | None = None) -> list[Limit]:
    """The limit on the sinking speed, in m/min. Going slower raises nothing.

    >>> sink_speed_limits()
    [Limit(status='advisory', side='above', value=1.5, origin='standard')]
    """
    if trial:
        return [Limit("advisory", "above", trial[1], origin="trial")]
    return [Limit("advisory", "above", SINK_SPEED_M_MIN[1])]


def extract_speed_limits(trial: Range | None = None) -> list[Limit]:
    """The limit on the extraction speed, in m/min. The standard only recommends one, but a trial's is binding.

    >>> extract_speed_limits()[0].status, extract_speed_limits((1.0, 1.3))[0].status
    ('advisory', 'fail')
    """
    if trial:
        return [Limit("fail", "above", trial[1], origin="trial")]
    return [Limit("advisory", "above", EXTRACT_SPEED_M_MIN[1])]


def trial_limits(trial: Range | None) -> list[Limit]:
    """The limits of a range that only a trial can fix: too little fails, and too much is an advisory (5.1(3)).

    >>> [limit.value for limit in trial_limits((16, 18))], trial_limits(None)
    ([16, 18], [])
    """
    if not trial:
        return []
    return [Limit("fail", "below", trial[0], origin="trial"), Limit("advisory", "above", trial[1], origin="trial")]


def dwell_limits(trial: Range | None = None) -> list[Limit]:
    """The limits on a dwell, in seconds: the trial's, or else the standard's.

    >>> [(limit.status, limit.side, limit.value) for limit in dwell_limits()]
    [('fail', 'below', 30), ('advisory', 'above', 60)]
    """
    return trial_limits(trial) or [Limit("fail", "below", DWELL_S[0]), Limit("advisory", "above", DWELL_S[1])]


def sleeve_length_limits(design_m: float, tolerance_mm: float | None = None) -> list[Limit]:
    """The limits on a sleeve's length, in metres. `tolerance_mm` is the design's own, if it has one.

    >>> [limit.value for limit in sleeve_length_limits(2.0)]
    [1.9, 2.1]
    """
    tolerance_m = (SLEEVE_TOLERANCE_MM if tolerance_mm is None else tolerance_mm) / 1000
    return [
        Limit("fail", "below", round(design_m - tolerance_m, 10), origin="design"),
        Limit("fail", "above", round(design_m + tolerance_m, 10), origin="design"),
    ]


def position_allowance_mm(diameter_mm: float) -> float:
    """How far out of position a pile of this diameter may be built.

    >>> position_allowance_mm(500)
    125.0
    """
    return float(diameter_mm * POSITION_SHARE)


def position_limits(diameter_mm: float) -> list[Limit]:
    """The limits on a logged position, in mm. The limit that holds only at acceptance gives an advisory.

    >>> [(limit.status, limit.value) for limit in position_limits(600)]
    [('fail', 150.0), ('advisory', 100)]
    """
    return [Limit("fail", "above", position_allowance_mm(diameter_mm)), Limit("advisory", "above", POSITION_LIMIT_MM)]
