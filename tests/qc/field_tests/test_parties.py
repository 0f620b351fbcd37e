"""Each party's results are judged by themselves, as well as together."""

import pytest

from tests.qc.builders import assessed, item, load_test
from tests.sites import TESTED, log, probe

LOGS = [log(f"P{n}") for n in range(30)]


def position(*groups, **more):
    """Each group is a party, its passes and its failures. Every result is on another pile."""
    made = [(party, error) for party, good, bad in groups for error in [30] * good + [120] * bad]
    rows = [{"pile": f"P{n}", "date": TESTED, "party": party, "position_mm": mm} for n, (party, mm) in enumerate(made)]
    return item(assessed(rig_log=LOGS, inspections=rows, **more), "position")


def shares(line):
    return [(party.party("en"), party.side, party.tested, party.passed) for party in line.parties]


@pytest.mark.parametrize(
    ("passes", "failures", "status"),
    [
        (3, 2, "fail"),
        (7, 2, "fail"),
        (4, 1, "pass"),
        (3, 1, "incomplete"),
        (0, 1, "incomplete"),
        (0, 4, "incomplete"),
        (1, 0, "pass"),
    ],
)
@pytest.mark.parametrize("other", ["监理", None])
def test_one_partys_passes_do_not_outvote_anothers_failures(other, passes, failures, status):
    assert position(("自检", 20, 0), (other, passes, failures)).status == status


def test_they_are_judged_together_too():
    assert position(("自检", 2, 1), ("监理", 2, 1)).status == "fail"


def test_a_lone_party_fails_with_five_results_even_before_the_sample_is_full():
    schedule = [{"pile": f"P{n}"} for n in range(300)]
    assert position(("自检", 3, 2), piles=schedule).status == "fail"
    assert position(("自检", 2, 2), piles=schedule).status == "incomplete"
    assert len(position(("自检", 3, 2)).reasons) == 1


def test_where_a_lone_party_has_tested_every_pile_its_share_is_the_items():
    rows = [{"pile": f"P{n}", "date": TESTED, "party": "自检", "position_mm": 30 if n else 120} for n in range(4)]
    assert item(assessed(rig_log=LOGS[:4], inspections=rows), "position").status == "fail"


@pytest.mark.parametrize(
    ("written", "name", "side"),
    [
        ("自检", "Contractor", "own"),
        ("施工单位", "Contractor", "own"),
        ("监理抽检", "Supervisor", "independent"),
        ("抽检", "抽检", "independent"),
        ("Lab", "Laboratory", "independent"),
        ("业主", "Owner", "independent"),
        ("甲公司", "Contractor", "own"),
        ("第二驻地办", "第二驻地办", "independent"),
        ("施工二队", "施工二队", "own"),
        ("乙公司", "乙公司", None),
    ],
)
def test_a_partys_side(written, name, side):
    assert shares(position((written, 1, 0), parties={"甲公司": "contractor"})) == [(name, side, 1, 1)]


def test_spellings_of_one_party_are_joined_and_others_are_not():
    line = position(("监理", 1, 0), ("监理单位", 0, 1), ("Firm A", 1, 0), ("firm a", 1, 0), ("Firm B", 1, 0))
    assert shares(line) == [("Supervisor", "independent", 2, 1), ("Firm A", None, 2, 2), ("Firm B", None, 1, 1)]


def test_a_result_with_no_party_is_its_uploaders():
    assert shares(position((None, 5, 0))) == []
    assert shares(position((None, 2, 0), ("自检", 1, 0), uploaders={1: "supervisor"})) == [
        ("Supervisor", "independent", 2, 2),
        ("Contractor", "own", 1, 1),
    ]


def test_probes_and_load_tests_keep_their_party():
    found = assessed(
        rig_log=LOGS, dpt=probe("P1", party="自检") + probe("P2", party="监理"), load_tests=[load_test(party="监理")]
    )
    assert [party.side for party in item(found, "density").parties] == ["own", "independent"]
    assert [party.side for party in item(found, "pile_capacity").parties] == ["independent"]
