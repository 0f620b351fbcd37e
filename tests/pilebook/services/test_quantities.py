"""Statements in a stored project: issuing, withdrawing, and what outlives a change."""

import io
import json
import random

import openpyxl
import pytest

from pilebook import Forbidden, Project, Refusal, Tally
from pilebook.cli.app import run
from tests.sites import STONE, Job, batch, site
from tests.statements import built
from tests.team import as_user, behind_its_back, staff

ONE = Tally(1, 5.5, 5.6, 1.43, 2.0)


def build_issued(place):
    """P1 and P2 are counted in statement 1, of 2 to 5 March, and P3 is held back."""
    job = Job(place)
    job.put(built("P1", 2), built("P2", 3), built("P3", 3, depth_m=5.2))
    job.project.issue_statement(end="2026-03-05", by="Clerk", note="=March")


@pytest.fixture
def issued(copy_of):
    return Job.at(copy_of(build_issued))


def cells(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return {sheet.title: [[cell for cell in row if cell is not None] for row in sheet.values] for sheet in book}


def carried(project, **period):
    return [(line.pile.pile, line.cause) for line in project.quantities(**period).sites[0].lines if line.reason]


@pytest.mark.both_databases
def test_what_was_issued_outlives_corrections_a_rename_and_a_backup(issued, tmp_path):
    project = issued.project
    workbook = project.quantities_workbook(project.statement(1))
    issued.put(built("P1", 2, depth_m=5.7), revise="misread")
    issued.put(built("P4", 4), built("P5", 7))
    project.remedy("P3", rule="log.depth", date="2026-03-06", action="accepted", approved_by="D", concession=True)
    project.rename_site("A", "East")
    project.backup(tmp_path / "backup")
    project = Project.restore(tmp_path / "backup", tmp_path / "restored")

    assert project.quantities_workbook(project.statement(1, "East")) == workbook
    assert carried(project) == [("P3", "released"), ("P4", "late"), ("P1", "corrected")]
    shown = project.quantities(end="2026-03-10")
    second = project.issue_statement(end="2026-03-10", seen=shown)
    assert (second.number, second.quantities, str(shown.start)) == (2, shown, "2026-03-06")
    assert shown.total().payable_to_date == shown.total().cumulative == Tally(5, 27.5, 27.7, 7.15, 10)
    assert project.verify().intact


def test_a_second_click_a_stale_page_and_impossible_days_store_nothing(issued):
    project = issued.project
    issued.put(built("P4", 7))
    seen = project.quantities(end="2026-03-10")
    issued.put(built("P5", 8))
    head = project.head
    for words, period in {
        "issued already": {"start": "2026-03-02", "end": "2026-03-05"},
        "goes up to 2026-03-05": {"end": "2026-03-04"},
        "after its end": {"start": "2026-03-09", "end": "2026-03-07"},
        "has not come yet": {"end": "2199-01-01"},
        "is not a date": {"end": "2026-02-30"},
        "not as they were": {"end": "2026-03-10", "seen": seen},
    }.items():
        with pytest.raises(Refusal, match=words):
            project.issue_statement(**period)
    assert project.head == head


def test_only_the_latest_statement_is_withdrawn_and_its_piles_are_then_counted_again(issued):
    project = issued.project
    issued.put(built("P4", 7))
    first, second = project.statement(), project.issue_statement(end="2026-03-10")
    with pytest.raises(Refusal, match="Statement 2 builds on statement 1"):
        project.undo(first.change, reason="wrong")
    assert "(1 piles)" in project.preview_undo(second.change)[0].en
    project.undo(second.change, reason="wrong day")
    again = project.issue_statement(end="2026-03-12")
    assert (again.number, again.quantities.total().payable, project.statement(2)) == (2, ONE, again)
    void = str(cells(project.quantities_workbook(project.statement(change=second.change)))["计量单"])
    assert "作废" in void
    assert "总监理工程师" not in void


def test_an_open_problem_and_a_doubt_about_the_file_hold_back_until_they_are_answered(issued):
    project = issued.project
    issued.put(built("P4", 7, mystery_kpa=3.5), name="day.csv")
    project.notice("P1", text="Leans", rule="other", by="Supervisor")
    held = {each.pile.pile: each.reasons[0].zh for each in project.quantities().sites[0].held}
    assert held["P1"] == "第 1 号质量问题尚未关闭。"
    assert "尚待监理核实" in held["P4"]
    assert carried(project) == [("P1", "held")]
    (doubt,) = project.doubts()
    project.answer(doubt.subject, rule=doubt.rule, reason="not ours", by="Supervisor")
    project.undo(project.defects()[0].steps[0].change, reason="wrong pile")
    assert project.quantities().total().payable == ONE


def test_sites_are_issued_apart_or_together_and_a_log_on_the_wrong_site_is_paid_once(tmp_path):
    job = Job(tmp_path / "two", site(), site(id="B"), site(id="C"))
    project = job.project
    wrong = job.put(built("P1", 2), site="A").change
    job.put(built("Q1", 3), site="B")
    project.issue_statement("A", end="2026-03-05")
    with pytest.raises(Refusal, match="goes up to 2026-03-05"):
        project.issue_statement(start="2026-03-01", end="2026-03-10")
    assert project.quantities(start="2026-03-04").sites[1].unstated == Tally()
    with pytest.raises(Refusal, match="1 on site B"):
        project.issue_statement(end="2026-03-10")
    project.issue_statement("B", end="2026-03-05")
    with pytest.raises(Refusal, match="Choose one of: A, B"):
        project.statement(1)

    project.undo(wrong, reason="wrong site")
    job.put(built("P1", 2), site="B")
    assert "site A has counted too" in project.quantities("B").sites[0].queries[0].en
    second = project.issue_statement(end="2026-03-10")
    assert (second.number, second.sites) == (2, ("A", "B"))
    assert [each.working.payable for each in second.quantities.sites] == [Tally() - ONE, ONE]
    assert "counted too" not in str(second.quantities.sites[1].queries)

    job.put(built("R1", 4), site="C")
    assert project.issue_statement(end="2026-03-11").of_site("C").working.brought_forward == ONE


def test_the_contractor_cannot_withdraw_the_supervisors_statement(issued):
    issued.put(built("P4", 7))
    staff(issued.project)
    statement = as_user(issued.folder, "supervisor").issue_statement(end="2026-03-10", by="Somebody else")
    assert statement.person == "supervisor"
    with pytest.raises(Forbidden):
        as_user(issued.folder, "contractor").undo(statement.change, reason="too little")


def test_a_statement_altered_outside_is_found_and_not_built_on(issued):
    with behind_its_back(issued.folder) as execute:
        execute(
            "UPDATE files SET content = zeroblob(size) WHERE sha256 = (SELECT file_sha256 FROM changes WHERE action = 'statement')"
        )
    assert not issued.project.verify().intact
    with pytest.raises(Refusal, match="cannot be read"):
        issued.project.quantities()


def test_ranges_count_at_their_lower_end_and_buckets_as_their_volume(job):
    job.put(built("P1", 2, depth_m="5.6~5.8"), built("P2", 2, fill_m3=None, buckets=6, bucket_m3=0.25))
    (found,) = job.project.quantities().sites
    assert found.working.period == Tally(2, 11, 11.2, 2.93, 4)
    assert "counted at its lower end: 1 (P1)" in found.notes[0].en


def test_the_workbook_is_one_page_to_sign_with_the_lists_behind_it(issued):
    project = issued.project
    content = project.quantities_workbook(project.statement())
    sheets, front = cells(content), openpyxl.load_workbook(io.BytesIO(content)).worksheets[0]
    assert (front.page_setup.paperSize, front.page_setup.orientation) == (9, "landscape")
    assert all(
        words in str(sheets["计量单"])
        for words in ("第 1 期", "JL-001", "2026-03-02 至 2026-03-05", "总监理工程师", "=March")
    )
    assert ["工程桩", "桩数（根）", 0, 3, 3, 1, 0, 0, 2, 0, 2, 1] in sheets["计量单"]
    assert sheets["本期计量明细"][-1][:6] == ["合计", "", "工程桩", *[""] * 3]
    assert sheets["本期计量明细"][-1][6:] == [2, 11, 11.2, 2.86, 4]
    assert "沉管深度 5.2 m" in sheets["暂缓计量"][2][-1]
    draft = str(cells(project.quantities_workbook(project.quantities()))["工程量"])
    assert "未签发" in draft
    assert "总监理工程师" not in draft


def test_the_commands_show_issue_list_write_and_withdraw(issued, capsys, tmp_path):
    def cli(*arguments):
        status = run(["--project", str(issued.folder), *map(str, arguments)])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in arguments else out + err

    issued.put(built("P4", 7), built("P5", 4))
    issued.put(batch(STONE, volume_m3=2))
    (shown,) = cli("quantities", "--to", "2026-03-10", "--json")[1]["sites"]
    assert (shown["payable"]["piles"], shown["carried"][0]["cause"], shown["held_piles"][0]["pile"]) == (
        2,
        "late",
        "P3",
    )
    assert shown["materials"][0]["status"] == "exceeded"
    assert all(
        words in cli("quantities")[1] for words in ("after the statement for its day", "P3", "more was used than")
    )
    assert (
        cli("quantities", "--issue")[0] == cli("quantities", "--issue", "--to", "2026-03-10", "--out", "a.pdf")[0] == 2
    )
    status, said = cli("quantities", "--issue", "--to", "2026-03-10", "--out", tmp_path / "none" / "a.xlsx")
    assert (status, "is issued all the same" in said) == (2, True)
    assert cli("statements", 2, "--out", tmp_path / "a.xlsx", "--json")[1]["sites"] == [shown]
    assert "quantities no. 2" in str(cells((tmp_path / "a.xlsx").read_bytes()))
    assert "is void" in cli("statements", 2, "--withdraw", "wrong day")[1]
    assert [bool(each["withdrawn_by"]) for each in cli("statements", "--json")[1]["statements"]] == [False, True]
    assert "No. 2: 2026-03-06 to 2026-03-10" in cli("history")[1]


@pytest.mark.parametrize("seed", range(2))
def test_stored_statements_add_up_through_late_logs_corrections_and_undos(job, seed):
    chance, project, imports = random.Random(seed), job.project, []
    for today in (5, 10, 15, 20):
        names = chance.sample(range(8), 3)
        rows = [built(f"P{n}", chance.randint(1, today), depth_m=chance.choice([5.2, 5.55, 5.6, 5.7])) for n in names]
        imports.append(job.put(*rows, built(f"N{today}", today), revise="corrected").change)
        if len(imports) > 1 and chance.random() < 0.7:
            project.undo(imports.pop(chance.randrange(len(imports) - 1)), reason="wrong file")
        project.issue_statement(end=f"2026-03-{today:02}")
        sound = project.records("rig_log").query("depth_m >= 5.5")
        total = sum((each.quantities.total().payable for each in project.statements()), Tally())
        assert (total.piles, total.driven_m) == (len(sound), pytest.approx(sound["depth_m"].sum()))


def test_one_log_on_two_sites_is_noted_though_neither_has_a_statement(tmp_path):
    job = Job(tmp_path / "project", site(), site(id="B"))
    job.put(built("P1", 2, rig="R1"), built("P2", 2, rig="R1"), site="A")
    job.put(built("P1", 2, rig="R1"), built("P2", 2, rig="R2"), site="B")
    note = job.project.quantities().sites[1].queries[0].en
    assert "count here and on site A too" in note
    assert ": 1 (P1)" in note

    job.project.issue_statement("A", end="2026-03-05")
    with pytest.raises(
        Refusal, match=r"2 on site B\. First issue a statement for each of those sites alone, up to 2026-03-05"
    ):
        job.project.issue_statement(end="2026-03-10")


def test_a_pile_dated_in_a_wrong_year_does_not_drop_out_unremarked(job):
    job.put(built("P1", 2), built("P2", 2, start="2062-03-02 08:00", end="2062-03-02 08:20"))
    found = job.project.quantities().sites[0]
    assert found.working.cumulative == ONE
    assert "dated after today, which no statement counts until that day: 1 (P2)" in found.notes[0].en


def test_the_list_of_piles_totals_trial_piles_apart(job):
    job.put({"pile": "T1", "status": "trial"}, kind="piles")
    job.put(built("T1", 2), built("P1", 3), built("P2", 4))
    book = openpyxl.load_workbook(io.BytesIO(job.project.quantities_workbook(job.project.quantities())))
    totals = [(row[2], *row[6:8]) for row in book["本期计量明细"].values if row[0] == "合计"]
    assert totals == [("工程桩", 2, 11), ("试桩", 1, 5.5)]


def test_a_slipped_decimal_point_is_issued_only_once_someone_says_what_was_checked(issued):
    project = issued.project
    issued.put(built("P4", 7, fill_m3=14.3))
    for checked in (None, " "):
        with pytest.raises(Refusal, match=r"Nothing was issued.* stone is over 3 times .*\(P4\)"):
            project.issue_statement(end="2026-03-08", by="Clerk", note="April", checked=checked)
    assert len(project.statements()) == 1
    statement = project.issue_statement(end="2026-03-08", by="Clerk", checked="a cavity")
    assert statement.to_dict()["checked"] == "a cavity"
    assert "核对说明：a cavity" in str(cells(project.quantities_workbook(statement, lang="zh")))
    issued.put(built("P5", 9))
    assert project.issue_statement(end="2026-03-09", by="Clerk").quantities.sites[0].queries == ()
