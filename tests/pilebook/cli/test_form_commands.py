"""The commands form, form-fields and form-templates."""

from pathlib import Path

import pytest

from tests.employer_forms import cells, workbook
from tests.pilebook.cli import test_lot_option

cli, job = test_lot_option.cli, test_lot_option.job
TEMPLATE = workbook(["{{lot.id}}", "{{day.date}}"], ["{{rig_log.pile}}", "{{rig_log.rig}}"]).content


@pytest.fixture(autouse=True)
def _template(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.xlsx").write_bytes(TEMPLATE)


def test_a_form_is_written_and_says_what_it_holds(cli):
    status, answer = cli("form", "t.xlsx", "--lot", "L1", "--date", "2026-03-02", "--out", "o.xlsx", "--json")
    assert (status, answer["file"], answer["from"], answer["records"]) == (0, "o.xlsx", "2026-03-02", {"rig_log": 10})
    assert cells(Path("o.xlsx").read_bytes())[10] == ["P10", "R1"]
    assert cli("form", "t.xlsx", "--lot", "L2", "--day", "2026-03-02", "--out", "o.xlsx")[0] == 0
    assert "no record matches A L2 2026-03-02" in cli.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("t.xlsx --lot L1 --day 2026-03-02 --out ./t.xlsx", "overwrite the template"),
        ("t.xlsx --lot L1 --day 2026-03-02 --out pilebook.db", "must end in .xlsx"),
        ("t.xlsx --day 2026-03-02 --out o.xlsx", "Choose a lot: L1, L2"),
        ("u.xlsx --out o.xlsx", "no template “u.xlsx”"),
    ],
)
def test_a_refused_form_writes_nothing(cli, arguments, message):
    assert cli("form", *arguments.split())[0] == 2
    assert message in cli.err
    assert (Path("t.xlsx").read_bytes(), Path("o.xlsx").exists()) == (TEMPLATE, False)


def test_a_kept_template_is_used_by_its_name_until_it_is_removed(cli):
    assert cli("form-templates", "日报", "--keep", "t.xlsx", "--json")[1]["templates"][0]["name"] == "日报"
    assert cli("form", "日报", "--pile", "P3", "--out", "o.xlsx")[0] == 0
    assert cli("form-templates", "日报", "--out", "copy.xlsx")[0] == 0
    assert Path("copy.xlsx").read_bytes() == TEMPLATE
    assert cli("form-templates", "--remove")[0] == 2
    assert all(each["shipped"] for each in cli("form-templates", "日报", "--remove", "--json")[1]["templates"])


def test_fields_are_searched_and_listed_with_their_values(cli):
    (field,) = cli("form-fields", "检验批.起止里程", "--lot", "L2", "--json")[1]["fields"]
    assert (field["name"], field["value"]) == ("lot.chainage", "K12+100～K12+200")
