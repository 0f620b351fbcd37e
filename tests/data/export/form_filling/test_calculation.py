"""What formulas show in a viewer that does not calculate."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.export.form_filling.formulas import copied, tokens
from tests.data.export.form_filling.workbooks import filled, grid, notes, opened

GIVEN = ["{{x}}", 4, "合格", None, 0.1]
RESULTS = {
    "=SUM(A1:E1)": 6.6,
    "=AVERAGE(A1:D1)": 3.25,
    "=COUNT(A1:E1)&COUNTA(A1:E1)": "34",
    "=MAX(A1:B1)-MIN(A1:B1,3)": 1.5,
    "=MAX(D1)": 0,
    "=ROUND(A1,0)+ROUND(-1.005,2)": 1.99,
    "=ROUNDUP(A1,0)*ROUNDDOWN(149,-1)": 420,
    "=-2^2+2*3%": 4.06,
    "=(A1+B1)/2": 3.25,
    "=E1+0.2=0.3": True,
    '=IF(AND(A1>2,D1="",D1=0),"a""b",1/0)': 'a"b',
    "=C1>B1": True,
    '=COUNTIF(A1:E1,">=2.5")/COUNTIF(A1:E1,"合格")': 2,
    '=IFERROR(AVERAGE(D1),"/")': "/",
    "=A1/D1": "#DIV/0!",
    "=C1*2": "#VALUE!",
    "=ROUND(PI()*SQRT(ABS(-B1))*STDEV(A1:B1),3)": 6.664,
    "=B3+1": 5,
}


@pytest.mark.parametrize(("formula", "result"), RESULTS.items())
def test_a_plain_formula_has_its_result(formula, result):
    form = filled([GIVEN, [formula], [None, "=B1"]], x=2.5)
    assert grid(form, data_only=True)[1][0] == result
    assert len(form.notes) == (formula == "=C1>B1")


@pytest.mark.parametrize(
    "formula", ["=VLOOKUP(A1,A1:B1,2)", "=A2+1", "=TODAY()", "=SUM(A1:B1*2)", '=+"3"*2', "=SUM(A1"]
)
def test_any_other_has_none_rather_than_a_stale_one_and_nor_has_what_depends_on_it(formula):
    form = filled([GIVEN, [formula, "=SUM(A2:A2)"]], x=2.5)
    assert grid(form, data_only=True)[1][:2] == [None, None]
    assert grid(form)[1][0] == formula and opened(form).parent.calculation.fullCalcOnLoad
    assert "Form!A2, Form!B2 are worked out when" in notes(form)


def test_an_array_formula_leaves_no_old_result_in_its_other_cells():
    form = filled([GIVEN], lambda _, sheet: sheet.write_array_formula("A2:B2", "{=A1:B1*2}", None, 999), x=1)
    assert grid(form, data_only=True)[1][:2] == [None, None]
    assert opened(form)["A2"].value.ref == "A2:B2"


@given(st.text("AB1$:!'\"(),[] +表", max_size=25))
def test_any_formula_is_the_sum_of_its_tokens(formula):
    assert "".join(token.text for token in tokens(formula)) == formula


@given(st.integers(0, 50), st.integers(0, 50))
def test_a_formula_copied_away_and_back_is_the_same(down, across):
    formula = "SUM('A 1'!B2:$C$3,表1!D:D,4:5)+LOG10(E$6)&\"F7\"&T1[G8]"
    assert copied(copied(formula, down, across), -down, -across) == formula


def test_a_formula_that_passes_a_blank_or_a_range_is_named():
    log = [{"depth": 5.0}, {"depth": "5.0~5.2"}, {"depth": None}]
    row = ["{{log.depth}}", '=IF(A1>=5.5,"Pass","Fail")', '=IF(ISNUMBER(A1),IF(A1>=5.5,"Pass","Fail"),"?")']
    form = filled([row], log=log)
    assert [line[1:] for line in grid(form, data_only=True)] == [["Fail", "Fail"], ["Pass", "?"], ["Fail", "?"]]
    assert notes(form).startswith("The formulas of Form!B2, Form!B3 compare a number with a blank or a text")
