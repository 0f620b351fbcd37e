"""Remembers the traces that were read. Each upload has its whole site judged again, though few of its traces change."""

import hashlib

import numpy as np

from qc.engine.traces import Numbers, Trace, read_trace

_MOST_TRACES = 50_000
_TRACES: dict[bytes, Trace] = {}


def cached_trace(seconds: Numbers, depth_m: Numbers, current_a: Numbers, top_m: float) -> Trace:
    """What `read_trace` gives for these samples, without reading the same ones twice."""
    digest = hashlib.sha256(np.concatenate([seconds, depth_m, current_a, [top_m]]).tobytes()).digest()
    if len(_TRACES) > _MOST_TRACES:
        _TRACES.clear()
    trace = _TRACES.get(digest)
    if trace is None:
        trace = _TRACES[digest] = read_trace(seconds, depth_m, current_a, top_m=top_m)
    return trace
