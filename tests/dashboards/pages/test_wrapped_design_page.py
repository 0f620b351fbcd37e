from tests.design.test_wrapped_design import CLAY, COLUMNS, SOUND
from tests.qc.standards.test_wrapped import log


def configure(job, **changes):
    job.project.configure({"name": "Test", "sites": [SOUND | {"depth_datum": "pile_top"} | changes]})


def test_a_section_is_entered_and_then_judged(screen, job):
    configure(job, wrapped=COLUMNS)
    screen.visit("design")
    screen.shown("It cannot be calculated without: Embankment, Layers")
    screen.visit("design", "part=edit")
    screen.fill({"Stone's friction": "38"})
    screen.press("Save the design")
    assert job.project.settings.to_dict()["sites"][0]["wrapped"] == COLUMNS | {"stone_friction_deg": 38}
    configure(job)
    screen.visit("design", "part=edit")
    screen.fill({"Thickness (m)": "0.6"})
    screen.press("Save the design")
    assert job.project.settings.site("A").wrapped.layers[0].thickness_m == 0.6
    screen.visit("design")
    screen.shown("The layers end at 2.6 m")


def test_each_tab_shows_its_own_code(screen, job):
    configure(job)
    job.put({"pile": "P1", "chainage": "K12+010"}, kind="piles")
    job.put(log("P1", depth_m=3))
    for part, text in {"result": "names no method", "built": "Sack in the pile", "working": "Ēs", "try": "now"}.items():
        screen.visit("design", f"part={part}")
        screen.shown(text)
        assert not any(word in screen.text for word in ("chapter 3", "3.5.", "Ra (kN)", "could not be finished"))


def test_a_failure_as_built_is_named_and_marked_and_its_sheet_downloads(screen, job):
    configure(job)
    job.put({"pile": "P1", "chainage": "K12+010"}, kind="piles")
    job.put(log("P1", depth_m=3))
    screen.visit("design")
    screen.shown("K12+000–K12+020, which fails on")
    assert ["✕" in row for row in screen.rows[:3]] == [False, False, True]
    assert screen.downloads["design-sheet-pdf"]().startswith(b"%PDF")
    screen.tab("built")
    assert screen.box("Along the road", "selectbox").value == "design.stability"


def test_saving_the_site_keeps_its_section(screen, job):
    configure(job)
    screen.visit("settings")
    screen.fill({"Site name": "East"})
    screen.press("Save the site")
    saved = job.project.settings.site("A")
    assert (saved.name, saved.wrapped.embankment.height_m) == ("East", 4)
    assert saved.wrapped.layers[0].modulus_mpa == CLAY["modulus_mpa"]
