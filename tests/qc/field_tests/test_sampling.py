from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import hypergeom

from qc.field_tests.sampling import defect_bound
from tests.sites import assess, inspection, log


def road(count=600, short=()):
    schedule = [
        {"pile": f"P{n}", "chainage": f"K12+{n // 4:03}", "zone": "north" if n < count - 10 else "south"}
        for n in range(count)
    ]
    logs = [
        log(f"P{n}", rig=f"R{n % 3}", start="2026-03-02", end=None, depth_m=5 if n in short else 5.6)
        for n in range(count)
    ]
    return {"piles": schedule, "rig_log": logs}


ROAD = assess(**road(short=[77, 78]))


def numbers(plan, item):
    return [int(pile[1:]) for each in plan.items if each.item == item for pile in each.piles]


@given(st.integers(0, 10**6))
def test_every_plan_meets_the_table_and_covers_the_site(seed):
    plan = ROAD.sample(seed, so_far=False)
    assert [len(set(item.piles)) for item in plan.items] == [12, 12, 6, 6, 6, 3, 3, 3]
    assert all(max(numbers(plan, item.item)) >= 590 for item in plan.items)
    position = numbers(plan, "position")
    assert {77, 78} <= set(position)
    assert min(Counter(n % 3 for n in position).values()) >= 2
    assert len({n // 200 for n in position}) == 3
    disturbed = [n for item in ("density", "pile_capacity", "composite_capacity") for n in numbers(plan, item)]
    assert len(set(disturbed)) == 12


def test_a_plan_depends_on_its_seed_and_not_on_the_order_of_files():
    backwards = assess(**{kind: rows[::-1] for kind, rows in road(short=[77, 78]).items()})
    assert backwards.sample(7, False) == ROAD.sample(7, False) != ROAD.sample(8, False)


def test_each_pick_has_its_earliest_day():
    assert {item.item: str(item.picks[0].earliest) for item in ROAD.sample(1, False).items}.items() >= {
        "position": "2026-03-02",
        "density": "2026-03-30",
    }.items()


def test_important_areas_get_a_third():
    rows = road()
    rows["piles"] = [row | {"important": n < 30} for n, row in enumerate(rows["piles"])]
    assert [pick.why for pick in assess(**rows).sample(1, False).items[0].picks].count("important") == 4


@pytest.mark.parametrize(("tested", "piles"), [(3, 300), (141, 14054), (5, 5), (1, 10)])
def test_the_bound_is_exact(tested, piles):
    bad = round(defect_bound(tested, piles) * piles)
    assert hypergeom.pmf(0, piles, bad, tested) > 0.05 >= hypergeom.pmf(0, piles, bad + 1, tested)


def test_an_issued_plan_stays_grows_with_the_work_and_shows_a_swap(job):
    rows = road()
    job.put_all(rows | {"rig_log": rows["rig_log"][:300]})
    first = numbers(job.project.sample(seed=1, so_far=True, issue=True), "position")
    assert (len(first), max(first) < 300) == (6, True)
    assert not job.project.sample(seed=2, so_far=True).unissued
    job.put(*rows["rig_log"][300:])
    whole = numbers(job.project.sample(seed=2, issue=True), "position")
    assert (whole[:6], len(whole), min(whole[6:]) >= 300) == (first, 12, True)
    other = next(f"P{n}" for n in range(600) if n not in whole)
    job.put(
        *(
            {"pile": name, "date": "2026-06-01", "position_mm": inspection(name)["position_mm"]}
            for name in (f"P{first[0]}", other)
        )
    )
    assert [subject for subject, rule, _ in job.findings() if rule == "sample.swapped"] == [other]
    assert [pick.tested for pick in job.project.sample().items[0].picks].count(True) == 1
