"""One statement after another: nothing is counted twice, and nothing is lost."""

import json
import random
import zlib
from collections import Counter
from pathlib import Path

import pytest

from data.db.statements import decode, encode
from schemas.results.quantities import PILE_SORTS, Figures, Tally
from tests.sites import assess, site
from tests.statements import Statements, built

ONE = Tally(1, 5.5, 5.6, 1.43, 2.0)
NONE = Tally()
LOTS = site(lots=[{"id": "L1"}, {"id": "L2"}])


@pytest.fixture
def paid():
    """P1 is counted and P2 is held back, in the statement of 1 to 5 March."""
    statements = Statements()
    statements.issue(
        assess(LOTS, piles=[{"pile": "P1", "lot": "L1"}], rig_log=[built("P1", 2), built("P2", 2, depth_m=5)]), 1, 5
    )
    return statements


def next_period(paid, logs, **schedule):
    assessment = assess(LOTS, piles=[{"pile": "P1", "lot": "L1"} | schedule], rig_log=logs)
    return paid.look(assessment, 6, 10).sites[0]


def test_a_released_pile_and_a_late_one_come_into_the_next_statement(paid):
    found = next_period(paid, [built("P1", 2), built("P2", 2), built("P3", 4), built("P4", 6)])
    assert [(line.pile.pile, line.cause) for line in found.lines] == [
        ("P4", "built"),
        ("P2", "released"),
        ("P3", "late"),
    ]
    assert (found.working.issued, found.working.brought_forward, found.working.payable.piles) == (ONE, ONE + ONE, 3)


@pytest.mark.parametrize(
    ("logs", "schedule", "cause", "adjustment", "payable", "words"),
    [
        (
            [built("P1", 2, depth_m=5.7)],
            {},
            "corrected",
            Tally(0, 0, 0.1),
            Tally(0, 0, 0.1),
            "沉管深度（m）由 5.6 改为 5.7",
        ),
        ([built("P1", 2)], {"length_m": 5}, "design", Tally(0, -0.5), Tally(0, -0.5), "设计桩长（m）由 5.5 改为 5"),
        ([], {}, "withdrawn", NONE - ONE, NONE - ONE, "已撤销"),
        ([built("P1", 2)], {"status": "cancelled"}, "cancelled", NONE - ONE, NONE - ONE, "已取消"),
        ([built("P1", 2, current_a=None)], {}, "held", NONE - ONE, NONE - ONE, "施工记录缺少"),
        ([built("P1", 2), built("P1", 7, attempt=2)], {}, "redriven", NONE - ONE, NONE, "改在本期"),
        ([built("P1", 2), built("P1", 12, attempt=2)], {}, "redriven", NONE - ONE, NONE - ONE, "待新日期"),
        ([built("P1", 7)], {}, "moved", NONE - ONE, NONE, "成桩日期由 2026-03-02 改为 2026-03-07"),
        ([built("P1", 3)], {}, "moved", NONE, NONE, "成桩日期"),
        ([built("P1", 2)], {"lot": "L2"}, "moved", NONE, NONE, "检验批由 L1 改为 L2"),
    ],
)
def test_a_change_to_a_counted_pile_is_an_adjustment_with_its_cause(
    paid, logs, schedule, cause, adjustment, payable, words
):
    found = next_period(paid, logs, **schedule)
    (line,) = (line for line in found.lines if line.sort == "adjustment")
    assert (line.cause, line.amount) == (cause, adjustment)
    assert (found.working.adjustments, found.working.payable) == (adjustment, payable)
    assert line.reason.zh.startswith("第 1 期已计量。")
    assert words in line.reason.zh


def test_a_pile_that_changes_its_lot_or_its_sort_leaves_the_one_and_enters_the_other(paid):
    moved = assess(LOTS, piles=[{"pile": "P1", "lot": "L2"}], rig_log=[built("P1", 2)])
    assert [paid.look(moved, 6, 10, each).total().payable for each in ("L1", "L2")] == [NONE - ONE, ONE]
    found = next_period(paid, [built("P1", 2)], status="trial")
    assert (found.working.payable, found.trial.payable) == (NONE - ONE, ONE)


@pytest.mark.parametrize(
    ("first", "last", "lot", "words"),
    [
        (1, 5, None, "has been issued already"),
        (5, 10, None, "the next begins on 2026-03-06"),
        (6, 31, None, "has not come yet"),
        (9, 10, None, "in no statement: 1 on site A"),
        (6, 6, None, "nothing to issue"),
        (6, 10, "L1", "Leave the lot out"),
    ],
)
def test_a_period_that_would_count_twice_or_pass_over_a_pile_is_refused(paid, first, last, lot, words):
    now = assess(LOTS, piles=[{"pile": "P1", "lot": "L1"}], rig_log=[built("P1", 2), built("P3", 8), built("P4", 9)])
    assert words in paid.refusal(now, first, last, lot).en


def test_idle_days_may_be_skipped_and_a_late_log_of_them_is_still_counted():
    statements = Statements()
    statements.issue(assess(rig_log=[built("P1", 2)]), 2, 3)
    statements.issue(assess(rig_log=[built("P1", 2), built("P2", 9)]), 8, 10)
    found = statements.issue(assess(rig_log=[built("P1", 2), built("P2", 9), built("P3", 5), built("P4", 1)]), 11, 11)
    assert found.working.payable == ONE + ONE


def test_days_that_were_issued_are_shown_by_themselves(paid):
    found = paid.look(assess(rig_log=[built("P1", 2), built("P3", 4)]), 3, 8)
    assert (found.overlaps, found.total().payable, found.sites[0].unstated) == ((1,), ONE, NONE)


def test_a_statement_in_the_first_stored_form_reads_whole():
    stored = json.loads(Path(__file__).with_name("statement.json").read_text(encoding="utf-8"))
    found = decode(zlib.compress(json.dumps(stored).encode()))
    assert json.loads(zlib.decompress(encode(found))) == stored
    assert (found.number, found.total().payable) == (2, Tally(1, 5.5, 5.7, 1.43, 2))


def _disturb(chance, logs, schedule, today):
    """One thing that happens on a site: a log, early or late, a correction, a re-drive, an undo, or a new entry in the schedule."""
    name = f"P{chance.randrange(12)}"
    fresh = {
        "depth_m": chance.choice([5.55, 5.6, 5.7, 5.2]),
        "fill_m3": chance.choice([1.5, 1.523, 1.6]),
        "sleeve_length_m": chance.choice([2.0, 2.02, None]),
        "rig": chance.choice(["R1", "R2", None]),
    }
    attempts, what = logs.setdefault(name, []), chance.random()
    if what < 0.45 or not attempts:
        attempts.append(built(name, chance.randint(max(1, today - 6), today + 2), attempt=len(attempts) + 1, **fresh))
    elif what < 0.65:
        day = chance.randint(1, today + 2)
        attempts[-1] = chance.choice([attempts[-1] | fresh, built(name, day, attempt=len(attempts), **fresh)])
    elif what < 0.8:
        attempts.pop()
    else:
        status = chance.choice(["planned", "planned", "cancelled", "trial", "replacement"])
        schedule[name] = {
            "pile": name,
            "status": status,
            "lot": chance.choice(["L1", "L2", None]),
            "length_m": chance.choice([5.4, 5.5]),
        }


def _owed(logs, schedule, last):
    """What is payable by a day, for each sort and pile, worked out from the rows alone."""
    for name, attempts in logs.items():
        entry = schedule.get(name, {"status": "planned", "length_m": 5.5})
        row = attempts[-1] if attempts else None
        if row and entry["status"] != "cancelled" and row["depth_m"] > 5.5 and int(row["end"][8:10]) <= last:
            figures = Tally(1, entry["length_m"], row["depth_m"], row["fill_m3"], row["sleeve_length_m"] or 0)
            yield entry["status"].replace("planned", "working"), name, figures


@pytest.mark.parametrize("seed", range(12))
def test_the_statements_of_any_run_of_periods_add_up_to_the_total(seed):
    chance, statements, logs, schedule = random.Random(seed), Statements(), {}, {}
    for today in range(4, 29, 4):
        for _ in range(chance.randint(3, 10)):
            _disturb(chance, logs, schedule, today)
        if statements.standing and chance.random() < 0.2:
            statements.standing.pop()
        now = assess(LOTS, piles=list(schedule.values()), rig_log=[row for rows in logs.values() for row in rows])
        first = statements.standing[-1].quantities.end.day + 1 if statements.standing else 1
        last = today - chance.randint(0, 2)
        if statements.refusal(now, first + 1, last) is None and chance.random() < 0.5:
            first += 1
        if refusal := statements.refusal(now, first, last):
            assert "nothing to issue" in refusal.en
        else:
            latest = statements.issue(now, first, last)
            assert decode(encode(statements.standing[-1].quantities)) == statements.standing[-1].quantities
            total = latest.all_piles
            assert total.payable_to_date + total.held_to_date == total.cumulative
            assert sum((line.amount for line in latest.lines), NONE) == total.payable
            for parts in (latest.by_lot, latest.by_rig, latest.by_day):
                assert sum((part.figures for part in parts), Figures()).payable == total.payable

        issued, owed = [each.quantities for each in statements.standing], list(_owed(logs, schedule, last))
        for sort in PILE_SORTS:
            expected = sum((figures for own, _, figures in owed if own == sort), NONE)
            assert sum((each.total(sort).payable for each in issued), NONE) == expected
        times_counted = Counter()
        for line in (line for each in issued for line in each.sites[0].lines):
            times_counted[line.pile.pile] += line.amount.piles
        assert {name: n for name, n in times_counted.items() if n} == {name: 1 for _, name, _ in owed}
