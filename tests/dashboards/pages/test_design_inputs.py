"""Clearing saved values, and keeping unsaved ones. Streamlit's boxes do both differently in a real browser."""

import io

import openpyxl
from playwright.sync_api import expect

from pilebook.demo.synthetic import CONSOLIDATION, DESIGN, SOFT_CLAY
from pilebook_reports.tables.design import marked_bays_table
from pilebook_reports.tables.imports import differences
from tests.dashboards.steps import address, choose, fill, press, settled, shown, visit
from tests.design.test_as_built import SETTINGS, build
from tests.sites import site

SAVED = DESIGN | {"stability_method": "composite", "sleeve_strain": 0.03}
UNSAVED = "The inputs have unsaved edits"


def configure(job, **settings):
    own = site(design=SAVED, required={"settlement_mm": 300}, depth_datum="pile_top", **settings)
    job.project.configure({"name": "Test", "sites": [own, site(id="B", design=SAVED)]})


def test_values_are_cleared_and_drafts_are_kept_in_a_browser(page, job):
    configure(job, process={"sink_speed_m_min": [1, 2]}, platform_height_m=0.5)
    visit(page, address(job, "design", "&part=edit"))
    shown(page, "meets every requirement")
    choose(page, "Stability method", "(not set)")
    fill(page, {"Adopted σru1": "", "Soil capacity fsk": "66"})
    page.get_by_text("Formulas", exact=True).click()
    shown(page, "With numbers")
    shown(page, UNSAVED)
    visit(page, address(job, "design", "&part=edit").replace("lang=en", "lang=zh"))
    expect(page.get_by_label("桩间土承载力特征值 fsk")).to_have_value("66")
    press(page, "保存设计参数")
    shown(page, "设置已保存")
    design = job.project.settings.site("A").design
    assert (design.stability_method, design.confinement_kpa, design.soil_capacity_kpa) == (None, None, 66)
    expect(page.get_by_test_id("stMain")).to_contain_text("不满足：稳定安全系数")
    expect(page.get_by_test_id("stMain")).not_to_contain_text("尚未保存")
    page.get_by_role("link", name="设置").first.click()
    shown(page, "本工点")
    page.get_by_text("试桩确定的").first.click()
    fill(page, {"工作面高出": "", "沉管速度（m/min）下限": "", "沉管速度（m/min）上限": ""})
    press(page, "保存工点")
    settled(page)
    saved = job.project.settings.site("A")
    assert (saved.platform_height_m, saved.process.sink_speed_m_min) == (None, None)


def test_a_draft_stays_with_its_site_and_can_be_discarded(screen, job):
    configure(job)
    screen.visit("design", "part=edit")
    screen.fill({"Soil capacity fsk": "40"})
    screen.visit("design", "part=edit&site=B")
    assert UNSAVED not in screen.text
    assert screen.box("Soil capacity fsk", "text_input").value == "65"
    screen.visit("design", "site=A")
    screen.shown(UNSAVED)
    screen.press("Discard the edits")
    screen.tab("edit")
    assert UNSAVED not in screen.text
    assert screen.box("Soil capacity fsk", "text_input").value == "65"


def test_a_unit_typed_with_a_number_is_refused_and_whole_tables_are_cleared(screen, job):
    configure(job, consolidation={"radial_cm2_s": CONSOLIDATION["radial_cm2_s"]})
    screen.visit("design", "part=edit")
    screen.fill({"Thickness (m)": "5.5m"})
    screen.press("Save the design")
    screen.shown("must be a number")
    screen.fill({"Thickness (m)": "５。５", "radial": ""})
    screen.press("Remove the section")
    screen.press("Confirm and save")
    assert not {"design", "consolidation"} & job.project.settings.to_dict()["sites"][0].keys()


def test_a_zones_own_values_are_cleared(screen, job):
    own = {"stability_method": "bending", "site_trial_confirmed": False, "layers": [SOFT_CLAY]}
    configure(job, zones=[{"id": "south", "soil_class": "sand", "pile": {"length_m": 5}, "design": own}])
    screen.visit("settings", "part=zones")
    screen.fill({"Pile length": ""})
    screen.box("Keep its own", "checkbox").set_value(False)
    for label in ("Soil", "Stability method", "A site trial"):
        screen.box(label, "selectbox").set_value("")
    screen.press("Save the zone")
    assert job.project.settings.site("A").zones[0].values == {}


def test_the_weakest_bay_and_its_failing_value_are_marked(screen, job):
    job.project.configure({"name": "Test", "sites": [SETTINGS]})
    review = build(job, sleeve_length_m=1.0)
    screen.visit("design", "part=built")
    sound, weak = screen.rows[:2]
    assert "✕" not in sound
    assert "▶ Weakest bay" in weak
    assert f"✕ {review.bays[1].ra_kn:.1f}" in weak
    rows = list(openpyxl.load_workbook(io.BytesIO(screen.downloads["bays-excel"]())).active.values)
    assert rows[-2][-1] is None
    assert rows[-1][-1].startswith("Weakest bay; Fails: pile capacity")
    assert marked_bays_table(review, "zh").rows[1][3] == f"{rows[-1][3]}（不合格）"


def test_a_slip_in_a_changes_own_layers_is_corrected(screen, job):
    own = {"layers": [SOFT_CLAY | {"thickness_m": 0.55}]}
    configure(job, changes=[{"ref": "BG-01", "from": "2026-03-01", "design": own}])
    screen.visit("design", "part=edit")
    screen.shown("BG-01: The layers end at 0.55 m")
    screen.follow("Design changes are in Settings")
    screen.choose("Add a change", screen.box("Add a change", "selectbox").options[1])
    screen.fill({"Thickness (m)": "5.5"})
    screen.press("See its effects")
    screen.press("Confirm and save")
    assert job.project.design("A")[0].complies


def test_an_edit_of_a_layer_names_only_what_differs():
    (line,) = differences({"A.design.layers": ([SOFT_CLAY], [SOFT_CLAY | {"thickness_m": 0.55}])})
    assert line("zh") == "工点 A 土层，第 1 层，厚度（m）：5.5 → 0.55"
