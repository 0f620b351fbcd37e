import datetime as dt
import html
import re

import pytest

from pilebook import Project
from pilebook.auth.login_service import LoginService
from schemas.clock import Clock
from tests.dashboards.steps import text_of
from tests.papers import HEIC, picture
from tests.sites import SOUND, Job, as_csv, log
from tests.team import PASSWORD, staff

TYPED = {name: str(value) for name, value in SOUND.items()} | {"date": "2026-03-02", "start": "09:00", "end": "09:20"}
CHECK = "Check against the limits"


def under_way(place):
    """Rig R1 has built P1, which is short, and P2. P5 is longer than the rest."""
    schedule = [{"pile": f"P{n}", "length_m": 7 if n == 5 else None} for n in range(1, 6)]
    logs = [log("P1", depth_m=5.2, start="2026-03-02 07:00", end="2026-03-02 07:20"), log("P2", depth_m=5.62)]
    Job(place).put_all({"piles": schedule, "rig_log": [row | {"rig": "R1", "operator": "Crew 1"} for row in logs]})


@pytest.fixture
def job(copy_of):
    return Job.at(copy_of(under_way))


@pytest.fixture
def at_rig(draw, job):
    """Opens the page with these boxes filled in, as a refresh does."""
    return lambda cookies=None, **params: draw(job.folder, "rig", {"lang": "en", "rig": "R1"} | params, cookies)


def words(app):
    return " ".join(html.unescape(re.sub("<style>.*?</style>|<[^>]+>", " ", text_of(app), flags=re.DOTALL)).split())


def box(app, label):
    return next(each for each in app.text_input if re.match(rf"{label}($| \()", each.label))


def button(app, label):
    return next(each for each in app.button if each.label.replace("\\", "") == label)


def press(app, label):
    return button(app, label).click().run()


def stored(job, pile):
    rows = job.project.records("rig_log")
    return [row.dropna().to_dict() for _, row in rows[rows["pile"] == pile].iterrows()]


def test_hints_are_never_stored_and_the_next_pile_starts_empty(at_rig, job):
    app = at_rig()
    assert [each.value for each in app.main.text_input if each.value] == ["R1"]
    assert (box(app, "Depth").placeholder, box(app, "Depth").label) == ("last pile: 5.62", "Depth (m) :gray[· by pile]")
    press(app, "P3")
    assert "≥ 5.5" in box(app, "Depth").label
    assert "Fill in at least one value" in words(press(app, CHECK))
    box(app, "Depth").set_value("560cm")
    press(app, CHECK)
    assert "not shown to pass" in words(app)
    assert re.findall(r"(Depth|Current|Dwell|Start) (\S+(?: m)?) . (Passes|Missing)", words(app)) == [
        ("Dwell", "–", "Missing"),
        ("Start", "–", "Missing"),
        ("Current", "–", "Missing"),
        ("Depth", "5.6 m", "Passes"),
    ]
    assert stored(job, "P3") == []
    press(app, "Save")
    assert stored(job, "P3") == [{"site": "A", "pile": "P3", "attempt": 1, "rig": "R1", "depth_m": 5.6}]
    assert [each.value for each in app.main.text_input if each.value] == ["R1"]
    assert set(app.query_params) == {"lang", "site", "rig"}


def test_a_failing_pile_is_shown_by_its_own_limit_and_can_be_saved(at_rig, job):
    app = at_rig(pile="p5", step="check", **TYPED)
    assert "Depth 5.6 m ✕ Fails shall be ≥ 7 m" in words(app)
    assert "P5 is saved. ✕ Fails" in words(press(app, "Save as it is"))
    assert ("P5", "log.depth", "fail") in job.findings()
    assert job.project.history()[-1].file == "At the rig R1 p5.csv"


def test_a_value_changed_after_the_check_is_checked_again(at_rig, job):
    app = at_rig(pile="P3", step="check", **TYPED)
    assert "Every value that was checked is within its limit" in words(app)
    assert not app.main.text_input
    press(app, "Change a value")
    assert box(app, "Fill").value == "1.43"
    assert "Save" not in [each.label for each in app.button]
    box(app, "Dwell").set_value("20")
    assert "Dwell is 20 s, below the limit of 30 s" in words(press(app, CHECK))
    assert stored(job, "P3") == []


def test_a_check_that_others_have_outdated_is_not_saved_unseen(at_rig, job):
    app = at_rig(pile="P3", step="check", **TYPED)
    job.put({"pile": "P3", "length_m": 6}, kind="piles")
    press(app, "Save")
    assert "This pile fails" in words(app)
    assert stored(job, "P3") == []


def test_a_pile_that_another_phone_has_just_logged_is_asked_about(at_rig, job):
    app = at_rig(pile="P3", step="check", **TYPED)
    job.put({"pile": "P3", "frequency_hz": 17}, kind="rig_log")
    assert "whether it was driven again" in words(press(app, "Save"))
    assert "depth_m" not in stored(job, "P3")[0]


def test_an_old_address_saves_nothing_twice_and_fills_no_form(at_rig, job):
    app = at_rig(pile="P3", step="check", **TYPED)
    old = dict(app.query_params)
    press(app, "Save")
    head = job.project.head
    app.query_params.update(old)
    assert [each.value for each in app.run().main.text_input if each.value] == ["R1"]
    assert "on record already" in words(at_rig(pile="P3", step="check", **TYPED))
    assert job.project.head == head


def test_a_logged_pile_is_driven_again_only_when_the_crew_says_so(at_rig, job):
    app = at_rig(pile="P1", **TYPED)
    assert app.radio[0].value is None
    assert "whether it was driven again" in words(press(app, CHECK))
    app.radio[0].set_value("2").run()
    assert box(app, "Pile").set_value("P2").run().radio[0].value is None
    box(app, "Pile").set_value("P1").run().radio[0].set_value("2")
    assert "P1 · attempt 2" in words(press(app, CHECK))
    press(app, "Save")
    assert [(row["attempt"], row["depth_m"]) for row in stored(job, "P1")] == [(1, 5.2), (2, 5.6)]


def test_shorthand_goes_through_the_reader_and_a_word_or_a_zero_is_no_pass(at_rig, job):
    short = {
        "start": "9.00",
        "end": "9.20",
        "fill_m3": "6斗",
        "bucket_m3": "0.24",
        "dwell_s": "25~40",
        "depth_m": "合格",
    }
    app = at_rig(pile="P3", step="check", **TYPED | short | {"verticality_pct": "<1", "extract_speed_m_min": "0"})
    for line in (
        "Dwell 25~40 ✕ Fails",
        "Verticality <1 ✓ Passes",
        "Depth “合格” (not measured) ? Missing",
        "speed 0 m/min ? Missing",
    ):
        assert line in words(app)
    assert "Current 70 A ○ Not checked" in words(app)
    press(app, "Save as it is")
    (row,) = stored(job, "P3")
    assert (str(row["end"]), row["fill_m3"]) == ("2026-03-02 09:20:00", 1.44)
    assert box(app, "Dwell").placeholder == "last pile: 25~40"


@pytest.mark.parametrize("day", ["", "2026-03-02"])
def test_an_end_that_is_added_later_leaves_the_start_as_it_was(at_rig, job, day):
    job.put({"pile": "P3", "start": "2026-03-02 23:50"}, kind="rig_log")
    press(at_rig(pile="P3", attempt="1", date=day, end="00:10", step="check"), "Save")
    assert [str(stored(job, "P3")[0][name]) for name in ("start", "end")] == [
        "2026-03-02 23:50:00",
        "2026-03-03 00:10:00",
    ]


def test_a_correction_needs_its_reason_and_then_the_supervisor(at_rig, job):
    staff(job.project)
    logins = LoginService(job.folder)
    cookies = {role: {logins.cookie: logins.log_in(role, PASSWORD, "127.0.0.1")} for role in ("contractor", "viewer")}
    assert not at_rig(cookies["viewer"]).main.text_input
    app = at_rig(cookies["contractor"], pile="P1", attempt="1", depth_m="5.6", step="check")
    assert "is stored as 5.2; the new value is 5.6" in words(app)
    assert "Give the reason" in words(press(app, "Send for approval"))
    box(app, "Reason for the correction").set_value("mistyped")
    assert "kept as request" in words(press(app, "Send for approval"))
    viewer = Project(job.folder, user="viewer", password=PASSWORD)
    assert [(each.status, each.reason) for each in viewer.requests()] == [("waiting", "mistyped")]
    assert viewer.records("rig_log")["depth_m"].tolist() == [5.2, 5.62]


def test_a_pile_outside_the_schedule_is_pointed_out_and_a_bad_cell_names_its_box(at_rig, job):
    app = at_rig(pile="<b>Q1", **TYPED | {"depth_m": "deep"})
    assert "&lt;b&gt;Q1 is not in the schedule" in text_of(app)
    assert "Depth: “deep”" in words(press(app, CHECK))
    box(app, "Depth").set_value("5.6")
    assert "not in the schedule" in words(press(app, CHECK))
    press(app, "Save")
    assert ("<b>Q1", "record.unscheduled", "advisory") in job.findings()


def test_a_night_shift(at_rig, job, monkeypatch):
    monkeypatch.setattr(Clock, "now", lambda _: dt.datetime(2026, 3, 3, 0, 15))
    app = at_rig(pile="P3", **TYPED | {"date": "", "start": "23:55", "end": "00:15"})
    assert "date" in words(press(app, CHECK)).partition("Nothing is saved")[2]
    assert "its day is yesterday" in words(press(press(app, "Today"), CHECK))
    press(press(press(app, "Change a value"), "Yesterday"), CHECK)
    assert "2026-03-02 23:55 → 2026-03-03 00:15" in words(app)
    press(app, "Save")
    late = at_rig(pile="P4", step="check", **TYPED | {"start": "00:20", "end": "00:40"})
    assert "its day is 2026-03-03" in words(late)


def drop(app, *files):
    return app.file_uploader[0].set_value([(file.name, file.content, "application/octet-stream") for file in files])


def test_the_paper_comes_with_the_pile_and_opens_from_its_page(at_rig, job, draw):
    app = at_rig(pile="P3", step="check", **TYPED)
    drop(app, HEIC)
    assert "HEIC" in words(press(app, "Save"))
    assert stored(job, "P3") == []
    drop(app, picture())
    assert "Kept with it as its signed paper: page.jpg" in words(press(app, "Save"))
    app = draw(job.folder, "pile", {"lang": "en", "pile": "P3"})
    assert "page.jpg · with import 4, At the rig R1 P3.csv" in words(app)
    for toggle in app.toggle:
        toggle.set_value(True)
    assert 'src="data:image/jpeg' in text_of(app.run())
    box(app, "Reason for withdrawing it .*").set_value("blurred")
    assert "No photo or scan is kept" in words(press(app, "Withdraw it"))


def test_one_signed_sheet_is_offered_for_all_the_piles_of_the_rigs_last_day(at_rig, job):
    for name in ("P3", "P4"):
        job.put(log(name, rig="R1", start="2026-03-03 08:00", end=None))
    job.put(log("P5", rig="R2", start="2026-03-03 08:00", end=None))
    app = at_rig()
    app.session_state["day-paper"] = True
    drop(app.run(), picture())
    app.session_state["day-paper"] = True
    press(app, "Keep the paper")
    assert [paper.piles for paper in job.project.papers()] == [("P3",), ("P4",)]


def test_photos_dropped_among_logs_are_kept_only_with_the_log_that_is_theirs(draw, job):
    app = draw(job.folder, "upload", {"lang": "en"})
    logs = as_csv([log("P3")], "three.csv"), as_csv([log("P4")], "four.csv")
    drop(app, *logs, picture("mine.jpg"), picture("stray.jpg", 9), HEIC).run()
    assert "Most Compatible" in words(app)
    app.multiselect[0].set_value([1])
    assert "stray.jpg was not kept" in words(press(app, "Save"))
    assert [(each.file, each.piles) for each in job.project.papers()] == [("mine.jpg", ("P4",))]

    assert "is not a log" in words(drop(app, picture("late.png")).run())
    app.multiselect[0].set_value([3])
    assert "Signed paper kept: late.png" in words(press(app, "Keep the paper"))
    assert [each.file for each in job.project.papers(pile="P1")] == ["late.png"]


def test_the_check_marks_a_word_as_no_measurement_and_names_no_row(at_rig):
    said = words(at_rig(**TYPED | {"pile": "P3", "dwell_s": "合格", "current_a": "55~70"}, step="check", lang="zh"))
    assert "“合格”（非实测值）" in said
    assert "密实电流“55~70”" in said
    assert "第 2 行" not in said
