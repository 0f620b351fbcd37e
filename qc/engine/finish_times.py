"""When a pile was finished, from whichever times its records give."""

from typing import TypeAlias

import numpy as np
import pandas as pd

from qc.engine.change_reach import LONGEST_PILE

Times: TypeAlias = "pd.Series[pd.Timestamp]"
STAGE_TIMES = ("sink_start", "sink_end", "extract_start", "extract_end")
"""The log's columns for the times between a pile's start and its end."""


def finish_times(start: Times, end: Times, *, last_stage: Times, trace_end: Times) -> Times:
    """Each pile's logged end; with none, its start; with neither, the last time of its stages or its trace.

    A start gives way to that last time where it shows that the work ran on past midnight.
    """
    last_seen = pd.Series(np.fmax(last_stage.to_numpy(), trace_end.to_numpy()), start.index).astype(start.dtype)
    if last_seen.isna().all():
        return end.fillna(start)
    midnight = start.dt.normalize() + pd.Timedelta(days=1)
    # A bare date may stand for any time of its day.
    latest_start = start.mask(start == start.dt.normalize(), midnight)
    ran_on = (last_seen >= midnight) & (last_seen - latest_start <= LONGEST_PILE)
    return end.fillna(start.mask(ran_on, last_seen)).fillna(last_seen)
