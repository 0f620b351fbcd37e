"""A doubt blocks acceptance until a correction or a supervisor answers it."""

import json

import pytest

from pilebook import AwaitingApproval, Forbidden, ImportRefusal, Project, Refusal, Upload
from pilebook.cli.app import run
from tests.sites import Job, as_csv, build_finished, inspection, log, monitored, probe, site
from tests.team import as_user, behind_its_back, make_ready, staff

CHECKED = {"reason": "looked into", "by": "Supervisor"}


@pytest.fixture
def done(copy_of):
    return Job.at(copy_of(build_finished))


def verdict(job):
    return job.project.accept()[0].verdict


def doubts(project):
    return [(finding.subject, finding.rule) for finding in project.doubts()]


def titled(title, pile="P1"):
    return Upload("log.csv", f"{title}\n".encode() + as_csv([log(pile)]).content)


@pytest.mark.both_databases
def test_an_answer_covers_the_remark_that_it_read_and_no_later_one(done):
    done.put({"pile": "P1", "remark": "堵管"})
    assert (verdict(done), doubts(done.project)) == ("incomplete", [("P1", "log.remark")])
    answer = done.project.answer("p1", rule="log.remark", **CHECKED)
    assert verdict(done) == "accepted"
    revised = done.put({"pile": "P1", "remark": "堵管，断桩"}, revise="the crew added to it")
    assert verdict(done) == "incomplete"
    done.project.undo(revised.change, reason="another pile's")
    assert verdict(done) == "accepted"
    done.project.undo(answer, reason="too hasty")
    assert verdict(done) == "incomplete"


@pytest.mark.parametrize(("subject", "rule"), [("P2", "log.remark"), ("P1", "log.levels"), ("P1", "log.depth")])
def test_an_answer_to_nothing_is_refused(job, subject, rule):
    job.put(log(remark="堵管", depth_m=5.4), log("P2"))
    with pytest.raises(Refusal):
        job.project.answer(subject, rule=rule, **CHECKED)
    assert len(job.project.history()) == 2


def test_with_accounts_only_a_supervisor_answers_or_lets_a_doubt_be_revised_away(done):
    done.put({"pile": "P1", "remark": "堵管"})
    staff(done.project)
    contractor = as_user(done.folder, "contractor")
    with pytest.raises(Forbidden):
        contractor.answer("P1", rule="log.remark", reason="fine")
    with pytest.raises(ImportRefusal) as refusal:
        contractor.import_files(as_csv([{"pile": "P1", "remark": "正常"}]), revise="mistyped")
    supervisor = as_user(done.folder, "supervisor")
    supervisor.approve(refusal.value.reports[0].request)
    assert (supervisor.accept()[0].verdict, doubts(supervisor)) == ("accepted", [("P1", "record.revised")])
    supervisor.answer("P1", rule="record.revised", reason="the paper log says so")
    assert doubts(supervisor) == []


@pytest.mark.both_databases
def test_an_unread_column_waits_and_marks_its_piles_until_it_is_read(done):
    first = done.put(log("P11", CH7=1.4, 序号=1), name="monday.csv")
    done.put(log("P12", CH7=0.4, 序号=1), name="tuesday.csv")
    done.put({"pile": "P12", "current_a": 75}, kind="rig_log", revise="mistyped")
    assert (first.unread_columns, verdict(done)) == (["CH7"], "incomplete")
    assert doubts(done.project) == [("CH7", "file.column")]
    assert done.project._session.assessment("A").table["status"].tolist()[-3:] == ["clear", "doubt", "doubt"]
    assert [report.filled for report in done.project.map_column("CH7", "verticality_pct")] == [1, 1]
    assert [(f.subject, f.rule) for f in done.project.check() if f.open] == [("P11", "log.verticality")]
    assert done.project.records("rig_log")["current_a"].iloc[-1] == 75
    assert done.put(log("P13", CH7=0.3, 序号=1)).unread_columns == []


def test_mapping_a_later_file_does_not_read_an_earlier_one(done):
    done.put(log("P1", CH7=1.4))
    done.put(log("P2", CH7=0.4), mapping={"CH7": "verticality_pct"}, remember=True)
    assert doubts(done.project) == [("CH7", "file.column")]


def test_the_same_cells_under_a_known_heading_answer_the_question(done):
    done.put(log("P1", CH7=0.4))
    corrected = done.put(log("P1", 垂直度=0.4), log("P2", 垂直度=0.5))
    assert verdict(done) == "accepted"
    done.project.undo(corrected.change, reason="wrong file")
    assert verdict(done) == "incomplete"


@pytest.mark.parametrize("remember", [False, True])
def test_a_dismissal_in_the_mapping(done, remember):
    done.put(log("P1", CH7=1.4))
    assert (done.put(log("P1", CH7=1.4), mapping={"CH7": "-"}, remember=remember).unread_columns, verdict(done)) == (
        [],
        "accepted",
    )
    assert done.put(log("P2", CH7=1.4)).unread_columns == ([] if remember else ["CH7"])


def test_a_supervisor_dismisses_a_column_for_its_layout_on_every_site(tmp_path):
    job = Job(tmp_path, site(), site(id="B"))
    for name in "AB":
        job.put(log(CH7=1), site=name)
    assert len(job.project.doubts()) == 2
    job.project.answer("CH7", rule="file.column", site="A", **CHECKED)
    assert (job.put(log("P2", CH7=1), site="B").unread_columns, job.project.doubts()) == ([], [])
    assert job.put(log("P3", other=2, CH7=1), site="B").unread_columns == ["other", "CH7"]


def test_a_contractor_does_not_dismiss_a_question_that_is_waiting(done):
    done.put(log(CH7=1.4))
    staff(done.project)
    contractor = as_user(done.folder, "contractor")
    with pytest.raises(ImportRefusal, match="this doubt disappears"):
        contractor.import_files(as_csv([log(CH7=1.4)]), mapping={"CH7": "-"})
    with pytest.raises(Refusal, match="cannot take that column"):
        contractor.map_column("CH7", "remark")
    assert contractor.map_column("CH7", "verticality_pct")[0].filled == 1


@pytest.mark.parametrize(
    ("title", "doubted"),
    [
        ("K12+000~K12+200 碎石桩施工记录", False),
        ("K10+000～K20+000 碎石桩施工记录", False),
        ("ZK12+020-ZK12+100 左幅", False),
        ("工点：涵洞段", False),
        ("碎石来源：K8+200料场 水准点：BM3（K11+950）", False),
        ("K12+000～K12+200（A匝道桥头）", False),
        ("工点：K12+000~+200", False),
        ("碎石桩施工记录 2026-03-02", False),
        ("K12+200~K12+400 碎石桩施工记录", True),
        ("BK12+000~BK12+200 碎石桩施工记录", True),
        ("K10+000～K20+000 合同段 K15+000～K15+200", True),
        ("B匝道碎石桩施工记录", True),
        ("高填方碎石桩施工记录", True),
        ("B工点施工记录", True),
        ("工点：二号桥头", True),
    ],
)
def test_a_title_that_names_another_place(tmp_path, title, doubted):
    job = Job(tmp_path, site(name="涵洞"), site(id="B", name="高填方", chainage=["K14+000", "K14+200"]))
    (report,) = job.project.import_files(titled(title), site="A")
    assert [finding.rule for finding in report.findings if finding.open] == ["file.site"] * doubted


def test_an_answer_on_a_title_holds_for_the_next_days_file(job):
    job.project.import_files(titled("工点：一工区 施工日期：2026-03-02"))
    job.project.answer("log.csv", rule="file.site", **CHECKED)
    job.project.import_files(titled("工点：一工区 施工日期：2026-03-03", "P2"))
    assert job.project.doubts() == []


def test_a_name_that_two_sites_share_places_no_row(tmp_path):
    job = Job(tmp_path, site(name="桥头"), site(id="B", name="桥头"))
    with pytest.raises(ImportRefusal, match="Sites A, B are all called"):
        job.put(log(site="桥头"))
    assert job.put(log(site="桥头"), site="A").sites == ("A",)


def test_an_upload_says_what_it_has_no_data_for_and_which_tests_are_early(done):
    assert {"log.verticality", "log.position"} < {rule.id for rule in done.put(log("P11")).unchecked}
    assert [rule.id for rule in done.put(inspection("P9", length_m=None)).unchecked] == ["length"]
    early = done.put(*probe("P9", "2026-03-10"))
    assert (early.uncounted, early.notes[-1]("en")[-30:]) == (1, "a test counts from 2026-03-30.")


def test_settings_that_remove_a_failure_say_so(job):
    job.put(log(depth_m=5.4))
    shorter = {"name": "Test", "sites": [site(pile={"length_m": 5.4})]}
    assert [text("en") for text in job.project.preview_settings(shorter)] == [
        "Site A, P1: this failure disappears: Depth 5.4 m."
    ]
    job.project.configure(shorter)
    change = job.project.history()[-1]
    assert (change.concerns("A"), change.detail["removed"], doubts(job.project)) == (
        True,
        {"A": 1},
        [("A", "record.settings")],
    )


@pytest.mark.parametrize(
    ("rows", "change", "needs_supervisor"),
    [
        ([log("P1"), log("P2", current_a=None)], None, True),
        ([log("P1"), log("P2", current_a=0)], [{"pile": "P2", "current_a": 70}], False),
        ([log("P1"), log("P2", current_a=None)], [{"pile": "P2", "current_a": 70}], False),
        ([log("P1", stone_batch="S9")], [{"pile": "P1", "stone_batch": "(clear)"}], True),
        ([log("P1")], None, False),
    ],
)
def test_a_lack_goes_without_a_supervisor_only_by_being_supplied(job, rows, change, needs_supervisor):
    job.put({"batch": "S1", "material": "stone"})
    job.put(log("P0"))
    staff(job.project)
    contractor = as_user(job.folder, "contractor")
    (report,) = contractor.import_files(as_csv(rows))
    try:
        if change:
            contractor.import_files(as_csv(change), kind="rig_log", revise="corrected")
        else:
            contractor.undo(report.change, reason="wrong file")
    except (AwaitingApproval, ImportRefusal) as refusal:
        assert "this lack disappears" in str(refusal)
    assert len(contractor.requests()) == needs_supervisor


def tamper(place, statement="UPDATE rig_log SET current_a = 71"):
    with behind_its_back(place) as sql:
        sql(statement)


@pytest.mark.both_databases
def test_known_damage_leaves_no_green_until_a_supervisor_answers_it(job, tmp_path, vacancy, capsys):
    make_ready(project := job.project)
    assert project.handover().ready
    tamper(job.folder)
    assert run(["-p", str(job.folder), "backup", str(tmp_path / "backup"), "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["intact"] is False
    for damaged in (project, Project.restore(tmp_path / "backup", vacancy())):
        (acceptance,) = damaged.accept()
        assert (damaged.damaged, acceptance.verdict, acceptance.piles_verdict) == (True, "incomplete", "incomplete")
        assert set(damaged._session.assessment("A").table["status"]) == {"doubt"}
    project.answer("A", rule="record.damaged", **CHECKED)
    assert project.sign(party="owner").party == "owner"
    tamper(job.folder, "UPDATE rig_log SET current_a = 72")
    assert (project.verify().intact, project.damaged, verdict(job)) == (False, True, "incomplete")


def test_known_damage_stops_the_filling_and_goes_once_the_record_verifies_again(job):
    job.put_all({"rig_log": [log()]} | monitored())

    def may_fill():
        job.project.verify()
        return job.project.monitor(as_of="2026-07-03")[0].may_fill

    tamper(job.folder)
    assert not may_fill()
    tamper(job.folder, "UPDATE rig_log SET current_a = 70")
    assert may_fill()


@pytest.mark.both_databases
@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM changes WHERE id = 2",
        "DELETE FROM files",
        "DELETE FROM seals WHERE change_id = 2",
        "UPDATE journal_head SET digest = 'x'",
        "DROP TABLE picks",
        "ALTER TABLE rig_log DROP COLUMN dwell_s",
    ],
)
def test_a_backup_is_written_whatever_was_altered(job, tmp_path, statement):
    job.put(log())
    tamper(job.folder, statement)
    assert run(["-p", str(job.folder), "backup", str(tmp_path / "backup")]) == 1
    assert (tmp_path / "backup").stat().st_size > 0


def test_the_command_lists_and_answers(done, capsys):
    done.put({"pile": "P1", "top_level_m": 2.6, "tip_level_m": -1.7, "depth_m": 5.6}, kind="rig_log")
    command = ["-p", str(done.folder), "answer"]
    assert (run(command), "log.levels" in capsys.readouterr().out) == (1, True)
    assert run([*command, "P1", "--rule", "log.levels"]) == 2
    assert run([*command, "P1", "--rule", "log.levels", "--reason", "the level was misread"]) == 0
    assert (run(command), verdict(done)) == (0, "accepted")


def test_a_column_that_format_0001_left_out_by_default_is_still_asked_about(job):
    job.put(log(CH7=1.4), mapping={"#11": "-"}, remember=True)
    tamper(job.folder, """UPDATE changes SET detail = replace(detail, '"how"', '"not_kept"')""")
    assert job.put(log("P2", CH7=1.4)).unread_columns == ["CH7"]


def test_a_left_out_column_that_names_another_place(job):
    assert job.put(log(里程桩号="K12+203")).findings == ()
    assert [finding.rule for finding in job.put(log("P2", 里程桩号="K15+020")).findings] == ["file.site"]


def test_naming_the_site_as_its_sheets_do_answers_the_question(job):
    job.project.import_files(titled("工点：一工区"))
    assert doubts(job.project) == [("log.csv", "file.site")]
    job.project.configure({"name": "Test", "sites": [site(name="一工区")]})
    assert doubts(job.project) == []


def test_trouble_on_an_inspection_sheet_marks_its_own_pile(done):
    done.put(inspection("P9", 备注="开挖发现断桩"))
    assert done.project._session.assessment("A").table["status"].tolist()[-3:] == ["clear", "doubt", "clear"]


def test_logs_of_format_0001_are_read_again_without_losing_a_correction(job):
    rows = [{"桩号": name, "桩长": 5.5, "沉桩深度": 4.2, "灌入量": 1.1, "备注": "堵管"} for name in ("P1", "P2")]
    job.put(*rows, kind="rig_log", mapping={"沉桩深度": "-", "备注": "-"})
    job.put({"pile": "P2", "depth_m": 5.7}, kind="rig_log", revise="measured again", name="correction.csv")
    tamper(job.folder, """UPDATE changes SET detail = replace(detail, '"how"', '"not_kept"') WHERE id = 2""")
    assert [change.id for change in job.project.unread_imports()] == [2]
    job.project.read_again()
    assert job.project.records("rig_log")[["depth_m", "remark"]].to_numpy().tolist() == [[4.2, "堵管"], [5.7, "堵管"]]
    assert job.project.unread_imports() == []


@pytest.mark.parametrize(
    ("lengths", "short"),
    [
        ({"有效桩长": 5.6}, False),
        ({"沉管深度": 5.6, "有效桩长": 5.6}, True),
        ({"沉管深度": 6.1, "有效桩长": 5.4}, True),
    ],
)
def test_no_platform_comes_off_an_effective_length(tmp_path, lengths, short):
    job = Job(tmp_path, site(depth_datum="platform", platform_height_m=0.5))
    job.put({"桩号": "P1", "灌入量": 1.55, "设计沉管深度": 6} | lengths)
    assert [rule for _, rule, status in job.findings() if status != "advisory"] == ["log.depth"] * short + [
        "log.complete"
    ]


def test_an_effective_length_that_is_the_only_depth_is_corrected_as_the_depth(job):
    job.put({"桩号": "P1", "灌入量": 1.4, "有效桩长": 5.2})
    job.put({"pile": "P1", "depth_m": 5.6}, kind="rig_log", revise="mistyped")
    assert "log.depth" not in [rule for _, rule, _ in job.findings()]
