"""A complete site, spoilt at random, is never green; and undos leave the verdict of the files that stand."""

import copy
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pilebook import Project
from schemas.records.kinds import KINDS
from tests.sites import SLEEVE, STONE, TUBE, Job, assess, batch, finished, inspection, joined, log, probe

PILES = st.sampled_from([f"P{number}" for number in range(1, 11)])
ANY_PILE = PILES | st.just("P404")
ANY_DAY = st.sampled_from(
    ["2026-01-15", "2026-03-02", "2026-03-10", "2026-03-29", "2026-03-30", "2026-08-01", "2099-01-01"]
)
PARTIES = st.sampled_from([None, "自检", "监理"])
BAD_IN_A_LOG = {
    "depth_m": 5.49,
    "fill_m3": 1.0,
    "dwell_s": 29,
    "bottom_dwell_s": 29,
    "sleeve_dwell_s": 29,
    "sleeve_length_m": 1.89,
    "sleeve_top_m": 0.11,
    "overfill_mm": 49,
    "verticality_pct": 1.01,
    "position_mm": 126,
    "effective_length_m": 5.49,
    "design_length_m": 5.6,
    "remark": "堵管",
    "current_a": 0,
}
GROSS = {"position_mm": 151, "verticality_pct": 1.51, "length_m": 5.49, "diameter_mm": 499, "sleeve_ok": False}


def one_of(table):
    return st.sampled_from([{name: value} for name, value in table.items()])


@st.composite
def failing_records(draw):
    """One record that the standard does not allow, of any kind, day and party. General items get one beyond their allowance."""
    pile, date, by = draw(ANY_PILE), draw(ANY_DAY), {"test": 2, "party": draw(PARTIES)}
    # A test inside the waiting time is answered by a later one of the same pile, which is its retest.
    retested = {row["pile"] for kind in ("dpt", "load_tests") for row in finished()[kind]}
    tested = {"pile": pile, "date": date} | by
    curve = [
        tested | {"type": "pile", "step": n, "load_kn": 40 * n, "settlement_mm": mm}
        for n, mm in enumerate((1, 2, 3, 60), 1)
    ]
    spot = draw(st.sampled_from(["K12+020", "K12+021", "K12+140", "K13+000", "BK12+020", "ZK12+100"]))
    kind, rows = draw(
        st.sampled_from(
            [
                ("rig_log", [log(pile, attempt=2, **draw(one_of(BAD_IN_A_LOG)))]),
                ("rig_log", [log(pile, attempt=2, top_level_m=2.6, tip_level_m=-1.7)]),
                ("lifts", [{"pile": pile, "attempt": 2, "lift": 1, "from_depth_m": 5.6, "to_depth_m": 3.5}]),
                ("inspections", [tested | draw(one_of(GROSS))]),
                ("dpt", probe(pile, date, blows={draw(st.sampled_from([0.1, 2.0, 5.5])): 4}, **by)),
                ("load_tests", [tested | {"type": "pile", "capacity_kn": 94}]),
                ("load_tests", [tested | {"type": "composite", "capacity_kpa": 124}]),
                ("load_curves", curve),
                ("cushion", [{"chainage": spot, "date": date, "thickness_mm": 399, "as_designed": True} | by]),
                ("materials", [batch(STONE, mud_pct=5)]),
                ("sleeves", [SLEEVE | {"date": date, "seam_ok": False}]),
                ("tubes", [TUBE | {"date": date, "gate_gap_mm": 2.1}]),
            ]
        )
    )
    assume(not (kind in ("dpt", "load_tests", "load_curves") and pile in retested and date < "2026-03-30"))
    return {kind: rows}


def green(tables):
    return assess(**tables).acceptance.verdict == "accepted"


def test_the_site_that_is_spoilt_starts_out_green():
    assert green(finished())


@settings(max_examples=150)
@given(failing_records(), st.randoms())
def test_no_failing_record_leaves_it_green(failing, random):
    tables = joined(finished(), failing)
    for rows in tables.values():
        random.shuffle(rows)
    assert not green(tables)


SPOILERS = {
    "rig_log": [
        *({name: None} for name in ("depth_m", "fill_m3", "current_a", "extract_speed_m_min", "dwell_s")),
        {"start": None, "end": None},
        {"start": "2026-07-02", "end": "2026-07-02"},
        {"pile": "P404"},
    ],
    "inspections": [{"position_mm": None}, {"verticality_pct": None}, {"date": "2026-03-01"}, {"pile": "P404"}],
    "dpt": [{"blows": None}, {"date": "2026-03-29"}, {"pile": "P404"}, {"probe": "light"}],
    "load_tests": [
        {"capacity_kn": None, "capacity_kpa": None},
        {"date": "2026-03-29"},
        {"date": "2026-02-01"},
        {"pile": "P404"},
    ],
    "cushion": [
        {"thickness_mm": None},
        {"as_designed": None},
        {"date": "2026-03-01"},
        {"chainage": "K12+201"},
        {"chainage": "BK12+060"},
    ],
}


@settings(max_examples=150)
@given(st.data())
def test_blanking_misdating_or_misplacing_what_it_needs_leaves_it_not_green(data):
    """The site has exactly the evidence that it needs, so any row will do, but for a probe's last half metre."""
    tables, kind = finished(), data.draw(st.sampled_from(list(SPOILERS)))
    row = data.draw(st.sampled_from([row for row in tables[kind] if kind != "dpt" or row["depth_m"] <= 5]))
    row.update(data.draw(st.sampled_from(SPOILERS[kind])))
    assert not green(tables)


FEW = st.sampled_from(["P6", "P7"])
LOG_ROWS = st.fixed_dictionaries(
    {"pile": FEW},
    optional={
        "depth_m": st.sampled_from([5.4, 5.6]),
        "verticality_pct": st.sampled_from([0.5, 1.5, "(clear)"]),
        "remark": st.sampled_from(["正常", "断桩"]),
    },
).map(lambda row: {"current_a": 70} | row)
TEST_ROWS = st.builds(inspection, FEW, length_m=st.sampled_from([5.5, 5.0, None]))
FILES = st.one_of(
    *(
        st.tuples(st.just(kind), st.lists(rows, min_size=1, max_size=2, unique_by=lambda row: row["pile"]))
        for kind, rows in (("rig_log", LOG_ROWS), ("inspections", TEST_ROWS))
    )
)


def outcome(job):
    (acceptance,) = job.project.accept()
    records = [
        job.project.records(kind).sort_values(list(KINDS[kind].key)).to_csv(index=False)
        for kind in ("rig_log", "inspections")
    ]
    return (
        acceptance.verdict,
        [item.status for item in acceptance.items],
        {(f.subject, f.rule) for f in job.project.check() if f.open},
        records,
    )


def put(job, kind, rows):
    return job.put(*rows, kind=kind, revise="corrected").change


@pytest.fixture(scope="module")
def complete(tmp_path_factory):
    job = Job(tmp_path_factory.mktemp("complete"))
    job.put_all(finished())
    return job


def copied(job, folder):
    other = copy.copy(job)
    other.project = Project(shutil.copytree(job.folder, folder))
    return other


@settings(max_examples=12)
@given(st.lists(FILES, min_size=3, max_size=5), st.data())
def test_after_imports_and_undos_the_verdict_is_that_of_the_standing_files(complete, files, data):
    with tempfile.TemporaryDirectory() as scratch:
        job, alone = (copied(complete, Path(scratch) / name) for name in "ab")
        standing = {}
        for number, (kind, rows) in enumerate(files):
            # A cumulative sheet repeats the last file of its kind.
            before = [earlier for own, earlier in files[:number] if own == kind][-1:] * data.draw(st.booleans())
            rows = list({row["pile"]: row for row in (*rows, *(row for earlier in before for row in earlier))}.values())
            if change := put(job, kind, rows):
                standing[change] = kind, rows
            while len(standing) > 1 and data.draw(st.booleans()):
                job.project.undo(change := data.draw(st.sampled_from(sorted(standing))), reason="withdrawn")
                del standing[change]
        for kind, rows in standing.values():
            put(alone, kind, rows)
        assert outcome(job) == outcome(alone)
