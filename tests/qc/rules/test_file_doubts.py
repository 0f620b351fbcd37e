"""Doubts about files and about the stored record stay open until they are answered."""

from dataclasses import replace

import pytest

from schemas.results.doubts import Question
from schemas.results.journal import Fault
from schemas.wording.text import Text
from tests.qc.builders import answered, assessed, blocking, raised
from tests.sites import log, site

COLUMN = Question("column", "偏差", "", 1, "rig_log", "layout", 7, file="a.csv", change=1)
REMARK = Question("remark", "P1 堵管", "", 9, "rig_log", file="a.csv", change=1)


def fault(digest=""):
    return Fault(1, Text("A row was altered.", "有一行被改动。"), digest)


def asked(*questions, **more):
    return assessed(rig_log=[log()], questions=questions, **more)


@pytest.mark.parametrize(
    ("sort", "subject"), [("column", "偏差"), ("rows", "a.csv"), ("remark", "a.csv"), ("site", "a.csv")]
)
def test_each_question_is_a_doubt_until_it_is_answered(sort, subject):
    question = replace(COLUMN, sort=sort)
    found = asked(question)
    assert (raised(found), blocking(found)) == ([(f"file.{sort}", "doubt")], [(subject, f"file.{sort}")])
    assert raised(asked(question, answers=[answered(found, subject, f"file.{sort}")])) == [(f"file.{sort}", "closed")]


@pytest.mark.parametrize(
    ("read_by", "shown", "file"),
    [
        ((None, None), "doubt", "1.csv"),
        ((None, 3), "doubt", "0.csv"),
        ((3, None), "doubt", "1.csv"),
        ((3, 3), "closed", "1.csv"),
    ],
)
def test_a_column_is_one_doubt_which_is_open_while_any_file_has_it_unread(read_by, shown, file):
    found = asked(*(replace(COLUMN, file=f"{n}.csv", read_by=change) for n, change in enumerate(read_by)))
    assert [(f.shown_as, f.source.file) for f in found.findings] == [(shown, file)]


@pytest.mark.parametrize(
    ("first", "changes", "still_open"),
    [
        (COLUMN, {"file": "b.csv"}, False),
        (COLUMN, {"position": 8}, True),
        (COLUMN, {"layout": "another"}, True),
        (REMARK, {"file": "b.csv"}, False),
        (REMARK, {"text": "P2 堵管"}, True),
    ],
)
def test_an_answer_holds_for_the_same_question_in_the_next_file(first, changes, still_open):
    found = asked(first)
    assert (
        bool(blocking(asked(replace(first, **changes), answers=[answered(found, *blocking(found)[0])]))) is still_open
    )


def test_damage_is_a_doubt_until_a_decision_on_any_site_covers_all_of_it():
    found = asked(damage=(fault(),))
    assert raised(found) == [("record.damaged", "doubt")]
    answers = [replace(answered(found, "A", "record.damaged"), subject="B")]
    assert not blocking(asked(damage=(fault(),), answers=answers))
    assert blocking(asked(damage=(fault(), fault("altered again")), answers=answers))


def test_rows_that_an_undo_may_have_lost_are_a_doubt():
    assert raised(asked(replace(COLUMN, sort="repeats"))) == [("file.rows", "doubt")]


def test_giving_the_site_the_name_in_its_title_answers_that_question_and_no_other():
    questions = replace(COLUMN, sort="site", text="北段"), replace(REMARK, text="北段")
    assert len(blocking(asked(*questions, settings=site(name="南段")))) == 2
    assert blocking(asked(*questions, settings=site(name="北段"))) == [("a.csv", "file.remark")]
