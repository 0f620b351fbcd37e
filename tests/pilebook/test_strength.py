"""Strength reduction on a site's own section: what is run, what is kept, and when it is out of date."""

import io
import json

import docx
import pytest

from data.db.store import Store
from design.sections import critical_slip
from design.site_models import model_of
from pilebook import Project, Refusal, Text, Unavailable
from pilebook.cli.app import run
from pilebook_reports.tables.strength import answer
from schemas.settings.site import overlaid
from tests.sites import Job, log, site
from tests.strength import SETTINGS, build_bays, stand_in_solver
from tests.team import as_user, brief_dossiers, make_ready, staff


@pytest.fixture(autouse=True)
def solver(monkeypatch):
    return stand_in_solver(monkeypatch)


@pytest.fixture
def job(job):
    configure(job)
    return job


def configure(job, **changes):
    job.project.configure({"name": "Test", "sites": [overlaid(SETTINGS, changes)]})


def advisories(project):
    return [(f.rule, f.subject) for f in project.design()[0].findings if f.rule.startswith("design.strength")]


def test_the_design_solves_nothing_and_says_nothing_until_it_is_run(job, solver):
    review = job.project.design()[0]
    assert review.strength is None and "strength_reduction" not in review.to_dict()
    assert job.project.strength_reduction(run=False).state == "not_run"
    assert solver.solved == []
    with pytest.raises(Refusal, match="Run it first"):
        job.project.strength_sheet()


def test_an_important_stretch_is_told_to_run_it(job):
    configure(job, monitoring={"important": True})
    assert advisories(job.project) == [("design.strength_due", "A")]
    assert job.project.design()[0].complies
    assert job.project.strength_reduction().bears_out
    assert advisories(job.project) == []


@pytest.mark.parametrize(("below", "advised"), [(0.019, False), (0.021, True)])
def test_an_advisory_needs_more_than_the_error(job, solver, below, advised):
    governing = job.project.design()[0].designs[0].stability["composite"].fs
    solver.factors["walls"] = governing - below
    check = job.project.strength_reduction()
    assert [case.is_lower for case in check.cases] == [False, False, advised]
    assert advisories(job.project) == [("design.strength_reduction", "A")] * advised
    assert job.project.design()[0].complies and check.bears_out is not advised


def test_it_does_not_bear_out_a_design_that_it_leaves_short_or_that_is_in_doubt(job, solver):
    configure(job, required={"safety_factor": 1.34})
    solver.factors["walls"] = 1.35
    check = job.project.strength_reduction()
    assert not check.findings and not check.bears_out
    solver.factors["walls"] = 1.5
    layer = SETTINGS["design"]["layers"][0] | {"thickness_m": 0.55}
    configure(job, design={"layers": [layer]})
    check = job.project.strength_reduction()
    assert all(case.doubted for case in check.cases) and not check.bears_out


@pytest.mark.both_databases
def test_results_are_kept_in_the_journal_and_survive_a_backup(job, solver, tmp_path):
    project = job.project
    steps = []
    first = project.strength_reduction(progress=lambda done, total, name: steps.append((done, total)))
    assert steps == sorted(steps) and steps[-1] == (30, 30)
    assert project.strength_reduction() == first and len(solver.solved) == 3
    assert [change.action for change in project.history()].count("strength_reduction") == 1
    project.backup(tmp_path / "backup")
    Project.restore(tmp_path / "backup", tmp_path / "copy")
    again = Project(tmp_path / "copy").strength_reduction(run=False)
    assert again == first and again.cases[2].result.collapse == first.cases[2].result.collapse


def test_a_result_is_never_shown_for_other_inputs(job, solver):
    job.project.strength_reduction()
    configure(job, pile={"sleeve_length_m": 3})
    check = job.project.design()[0].strength
    assert [bool(case.result) for case in check.cases] == [True, True, False]
    assert (check.state, advisories(job.project)) == ("out_of_date", [("design.strength_due", "A")])
    assert job.project.strength_reduction().state == "current" and solver.solved[3:] == ["walls"]
    configure(job, design={"embankment": {"traffic_kpa": 20}})
    assert not any(case.result for case in job.project.strength_reduction(run=False).cases)
    configure(job, name="Another name")
    assert job.project.design()[0].strength.state == "current"


def test_the_weakest_bay_is_run_and_goes_out_of_date_with_its_piles(job, solver):
    build_bays(job)
    assert job.project.strength_reduction().cases[-1].basis == "built" and len(solver.solved) == 3
    job.put(*(log(f"Q{n}", attempt=2, depth_m=4, sleeve_length_m=1) for n in range(10)), name="again.csv")
    *designed, composite, walls = job.project.design()[0].strength.cases
    assert all(case.result for case in designed) and not composite.result and not walls.result
    assert (walls.subject, walls.section.columns.length_m, walls.section.columns.cohesive_m) == (
        "K12+020–K12+040",
        4,
        1,
    )
    full = designed[1].section.columns.cohesion_kpa
    assert (composite.section.columns.cohesion_kpa, walls.section.columns.cohesion_kpa) == pytest.approx(
        (0.55 * full, full)
    )
    solver.factors["walls"] = 0.7
    job.project.strength_reduction()
    assert advisories(job.project) == [("design.strength_reduction", "K12+020–K12+040")]


def test_each_zone_has_its_cases_and_equal_models_are_solved_once(job, solver):
    configure(job, zones=[{"id": "Z", "pile": {"spacing_m": 1.1}}])
    check = job.project.strength_reduction()
    assert [case.subject for case in check.cases] == [""] * 3 + ["Z"] * 3
    assert solver.solved == ["untreated", "composite", "walls", "composite", "walls"]


def test_a_viewer_sees_a_run_that_only_a_party_can_save(job, solver):
    staff(job.project)
    viewer = as_user(job.folder, "viewer")
    check = viewer.strength_reduction()
    assert check.state == "current" and "not allowed" in check.not_kept("en")
    assert viewer.strength_reduction(run=False).cases == check.cases and viewer.design()[0].strength is None
    assert as_user(job.folder, "designer").strength_reduction().not_kept is None
    assert viewer.design()[0].strength.state == "current" and len(solver.solved) == 3


def test_a_project_that_cannot_be_written_still_shows_the_result(job, monkeypatch):
    def refuse(*_, **__):
        raise Unavailable(Text("The disk is read-only.", "磁盘只读。"))

    monkeypatch.setattr(Store, "write", refuse)
    check = job.project.strength_reduction()
    assert check.state == "current" and "read-only" in check.not_kept("en")


def test_a_run_that_is_cut_short_keeps_what_it_finished(job, solver):
    def interrupt(done, total, name):
        if "walls" in name("en"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        job.project.strength_reduction(progress=interrupt)
    assert job.project.design()[0].strength.state == "incomplete"
    assert advisories(job.project) == [("design.strength_due", "A")]
    assert job.project.strength_reduction().state == "current" and len(solver.solved) == 3


def test_a_high_factor_does_not_excuse_a_circle_that_fails(job):
    configure(job, required={"safety_factor": 1.4})
    check = job.project.strength_reduction()
    assert not check.bears_out and "still judged by the governing circle" in answer(check)("en")


def test_a_cohesive_fill_that_slips_above_the_ground_is_not_borne_out(job):
    configure(job, design={"embankment": {"cohesion_kpa": 1}})
    check = job.project.strength_reduction()
    assert not check.bears_out and "shallow slips have only 0.87" in answer(check)("en")


@pytest.mark.parametrize(
    ("fill", "shallow", "bears_out", "said"),
    [
        ({"friction_deg": 40}, 0.95, False, "have only 0.95"),
        ({"friction_deg": 40}, 1.259, True, "bears out"),
        ({"cohesion_kpa": 5}, 1.22, False, "at most 1.22, which is too near"),
        ({"cohesion_kpa": 5}, 1.3, True, "bears out"),
    ],
)
def test_shallow_slips_other_than_a_loose_face_must_be_shown_to_stand(job, solver, fill, shallow, bears_out, said):
    """At 40°, the face has 1.259 and no advisory."""
    solver.shallow, solver.factors = shallow, dict.fromkeys(solver.factors, 2.0)
    configure(job, design={"embankment": fill})
    check = job.project.strength_reduction()
    assert check.bears_out == bears_out and said in answer(check)("en")


def test_a_case_that_cannot_be_solved_is_named_and_the_others_are_kept(job, solver):
    solver.factors["untreated"] = None
    with pytest.raises(Refusal, match="As designed: Untreated: No factor"):
        job.project.strength_reduction()
    assert [bool(case.result) for case in job.project.design()[0].strength.cases] == [False, True, True]


def test_a_run_dates_the_dossier_but_no_signature(job, tmp_path):
    project = job.project
    make_ready(project)
    project.sign(party="supervisor", by="Supervisor")
    with brief_dossiers():
        project.issue_dossier(tmp_path / "a.zip")
    project.strength_reduction()
    handover = project.handover()
    assert handover.dossier.stale and not handover.signoffs[0].stale


def test_a_site_without_a_section_is_refused(tmp_path):
    with pytest.raises(Refusal, match="no section to analyse"):
        Job(tmp_path / "bare", site()).project.strength_reduction()


def test_the_command_and_the_sheet(job, solver, capsys, tmp_path):
    solver.factors["walls"] = 1.0
    start = ["-p", str(job.folder), "--lang", "en"]
    assert run([*start, "strength-reduction", "--json", "--out", str(tmp_path / "s.docx")]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [case["result"]["fs"] for case in printed["cases"]] == [0.9, 1.5, 1.0]
    sheet = docx.Document(io.BytesIO((tmp_path / "s.docx").read_bytes()))
    assert len(sheet.inline_shapes) == 3 and "gives 1 ± 0.02" in sheet.element.xml
    assert run([*start, "design", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["sites"][0]["strength_reduction"]["findings"] == printed["findings"]


def test_wrapped_columns_are_checked_under_their_own_clause(tmp_path, solver):
    inputs = {key: SETTINGS["design"][key] for key in ("embankment", "stone_friction_deg")}
    layer = {key: value for key, value in SETTINGS["design"]["layers"][0].items() if key != "side_friction_kpa"}
    wrapped = inputs | {"layers": [layer], "beyond_edge_m": 1.2, "column_cohesion_kpa": 30, "ground_slope_deg": 2}
    settings = site(standard="wrapped", wrapped=wrapped, pile={"encasement": "full"}, monitoring={"important": True})
    job = Job(tmp_path / "wrapped", settings)
    assert advisories(job.project) == []
    build_bays(job)
    solver.factors["walls"] = 0.5
    check = job.project.strength_reduction()
    assert [case.case for case in check.cases] == ["untreated", "composite", "walls", "composite", "walls"]
    assert [finding.clause for finding in check.findings] == ["3.0.7"] * 2
    composite = check.cases[1]
    assert critical_slip(model_of(composite.section).section).fs == pytest.approx(composite.circle_fs, rel=1e-4)
