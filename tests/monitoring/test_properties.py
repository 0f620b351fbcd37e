"""Ground whose movement is known, observed as a site would: on irregular days, with and without hours, with blanks and late rows."""

import datetime as dt
import itertools
import tempfile
from dataclasses import dataclass

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.monitoring.builders import assess
from tests.sites import Job, day, monitored

LIMITS = {"S1": 10, "T1": 5}
HOURS = range(6, 22)


@dataclass(frozen=True)
class Seen:
    """A reading or a layer: when it really was, and whether its hour was written down."""

    time: dt.datetime
    timed: bool

    @property
    def written(self):
        return self.time if self.timed else dt.datetime.combine(self.time.date(), dt.time())


def moments(fewest, most):
    seen = st.builds(Seen, st.builds(day, st.integers(0, 6), st.sampled_from(HOURS)), st.booleans())
    return st.lists(seen, min_size=fewest, max_size=most, unique_by=(lambda s: s.written, lambda s: s.time))


@dataclass(frozen=True)
class Ground:
    """It creeps at a share of each point's limit, and slips by shares of it at some moments."""

    creep: float
    slips: list[tuple[dt.datetime, float]]

    def moved(self, point, time):
        share = self.creep * (time - day(0)) / dt.timedelta(days=1) + sum(by for at, by in self.slips if at <= time)
        return round(share * LIMITS[point], 2)


SLIP = st.tuples(st.builds(day, st.integers(0, 6), st.integers(0, 23)), st.sampled_from([-1.3, 0.3, 0.6, 1.1, 2]))
GROUND = st.builds(Ground, st.sampled_from([0, 0.2, 0.5, 0.7, 1.05]), st.lists(SLIP, max_size=2))


@st.composite
def observed(draw):
    """The records of a site, the moment of asking, and whether the truth forbids the next layer."""
    ground, visits, layers = draw(GROUND), draw(moments(2, 9)), sorted(draw(moments(0, 3)), key=lambda s: s.written)
    readings, forbidden = [], False
    for point, limit in LIMITS.items():
        blank = draw(st.sets(st.sampled_from(visits), max_size=1))
        read = [visit.time for visit in visits if visit not in blank]
        readings += [
            {"point": point, "time": v.written, "value_mm": None if v in blank else ground.moved(point, v.time)}
            for v in visits
        ]
        forbidden |= any(
            abs(one - other) <= dt.timedelta(days=1)
            and abs(ground.moved(point, one) - ground.moved(point, other)) > limit
            for one, other in itertools.combinations(read, 2)
        )
        forbidden |= any(layer.time > max(read) for layer in layers)
    figures = [st.sampled_from([{"height_m": 1 + n}, {"thickness_m": 0.3}, {"height_m": None}]) for n in range(3)]
    fill = [{"time": layer.written} | draw(figures[n]) for n, layer in enumerate(layers)]
    now = max(each.time for each in (*visits, *layers)) + dt.timedelta(hours=1)
    return {"readings": draw(st.permutations(readings)), "fill": fill}, now, forbidden


@settings(max_examples=300)
@given(observed())
def test_the_answer_is_no_whenever_the_truth_forbids_the_next_layer(site):
    tables, now, forbidden = site
    assert not (forbidden and assess(**tables).status(now).may_fill)


@settings(max_examples=12)
@given(observed().filter(lambda site: site[2]), st.integers(1, 3))
def test_it_is_still_no_when_rows_arrive_late(site, late):
    tables, now, _ = site
    with tempfile.TemporaryDirectory() as folder:
        job = Job(folder)
        job.put(*monitored()["points"])
        for kind, rows in (
            ("readings", tables["readings"][late:]),
            ("fill", tables["fill"]),
            ("readings", tables["readings"][:late]),
        ):
            if rows:
                job.put(*rows, kind=kind)
        assert not job.project.monitor(as_of=now)[0].may_fill


@given(
    st.sampled_from([0, 0.2, 0.35]),
    st.lists(st.tuples(st.integers(1, 3), st.sampled_from(HOURS), st.booleans()), min_size=3, max_size=8),
    st.booleans(),
)
def test_calm_ground_that_is_read_as_the_standard_asks_gets_a_yes(creep, steps, timed):
    days = list(itertools.accumulate(gap for gap, _, _ in steps))
    visits = [Seen(day(number, hour), has_hour) for number, (_, hour, has_hour) in zip(days, steps, strict=True)]
    ground = Ground(creep, [])
    readings = [{"point": p, "time": v.written, "value_mm": ground.moved(p, v.time)} for p in LIMITS for v in visits]
    fill = [{"time": Seen(day(days[0], 14), timed).written, "thickness_m": 0.3}]
    assert assess(readings=readings, fill=fill).status(day(days[-1], 23)).reasons == ()
