import gc
import weakref
from types import SimpleNamespace

import pandas as pd
import pytest

from dashboards.server import garbage


@pytest.fixture
def clocks(monkeypatch):
    """The process's work and the time of day, which stand still until they are set. A full collection takes 1 s."""
    clocks, readings = SimpleNamespace(work_s=0, now_s=0), iter(range(100))
    time = SimpleNamespace(
        thread_time=lambda: next(readings), process_time=lambda: clocks.work_s, monotonic=lambda: clocks.now_s
    )
    monkeypatch.setattr(garbage, "time", time)
    gc.disable()
    yield clocks
    gc.enable()


def table_in_a_cycle():
    cycle = [pd.DataFrame({"depth_m": [5.5]})]
    cycle.append(cycle)
    return cycle, weakref.ref(cycle[0])


def test_a_table_in_a_new_cycle_is_freed_at_once(clocks):
    collector, table = garbage.Collector(), table_in_a_cycle()[1]
    assert table() is not None
    collector.collect()
    assert table() is None


@pytest.mark.parametrize(
    ("work_s", "now_s", "is_freed"), [(19, 30, False), (21, 30, True), (2, 61, True), (0, 61, False)]
)
def test_a_table_in_an_old_cycle_is_freed_after_much_work_or_after_some_and_a_minute(clocks, work_s, now_s, is_freed):
    cycle, table = table_in_a_cycle()
    collector = garbage.Collector()
    del cycle
    clocks.work_s, clocks.now_s = work_s, now_s
    collector.collect()
    assert (table() is None) == is_freed
